/* The baseline: the Verilated core runs a scenario's program with no models and no edges, and its
 * video is only counted. Usage: bare SCENARIO PIXEL_PERIODS
 * Prints the family's id and the core clocks in a pixel. */
#include "plan/plan.h"
#include "scenario/reader.h"
#include "sim/host.h"

#include <stdio.h>
#include <stdlib.h>

static void count_beats(void *context, const struct ccdtg_beat *beats, size_t count) {
    (void)beats;
    *(uint64_t *)context += count;
}

/* No chip is there to answer, so each VERIFY gets a mask of no bits. */
static void accept_any_reply(struct ccdtg_plan *plan) {
    for (size_t at = 1; at < plan->image_words; at++) {
        const uint32_t operation = plan->image[at] >> CCDTG_OP_SHIFT;
        if (operation == CCDTG_OP_WRITE) {
            at += (plan->image[at] >> 16) & 0xfffU;
        } else if (operation == CCDTG_OP_VERIFY) {
            plan->image[++at] = 0;
        }
    }
}

static bool run(struct ccdtg_engine *engine, const struct ccdtg_plan *plan, uint64_t periods,
                struct ccdtg_error *error) {
    const uint64_t clocks = periods * plan->pixel_clocks;
    uint64_t beats = 0;
    struct ccdtg_host host;
    ccdtg_host_init(&host, engine, count_beats, &beats);
    ccdtg_host_set_poll_budget(&host, clocks);
    ccdtg_host_reset(&host);
    if (!ccdtg_host_check(&host, ccdtg_driver_load(&host.driver, plan->image, plan->image_words),
                          error)) {
        return false;
    }
    ccdtg_host_run(&host, clocks > engine->clocks ? clocks - engine->clocks : 0);
    return beats >= (uint64_t)plan->frame.width * plan->frame.stream_rows ||
           CCDTG_FAIL(error, "no whole frame came; the scenario must run free, and long enough");
}

int main(int argc, char **argv) {
    static struct ccdtg_scenario scenario;
    static struct ccdtg_plan plan;
    struct ccdtg_error error;
    struct ccdtg_engine *engine = NULL;
    if ((argc == 3 || CCDTG_FAIL(&error, "usage: bare SCENARIO PIXEL_PERIODS")) &&
        ccdtg_scenario_read(argv[1], NULL, 0, &scenario, &error) &&
        ccdtg_plan(&scenario, &plan, &error)) {
        accept_any_reply(&plan);
        engine =
            ccdtg_verilator_engine.create(scenario.afe.part->family, plan.slot_clock, NULL, &error);
    }
    const bool ok = engine != NULL && run(engine, &plan, strtoull(argv[2], NULL, 10), &error);
    ccdtg_verilator_engine.destroy(engine);
    if (!ok) {
        (void)fprintf(stderr, "bare: %s\n", error.text);
        return 2;
    }
    (void)printf("%u %u\n", scenario.afe.part->family->id, plan.pixel_clocks);
    return 0;
}
