#include "regress/baseline.h"

#include "base/digest.h"
#include "plan/verdict.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct measurement {
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_edge_log log;
    uint32_t width;
    uint32_t height;
    uint64_t digest;
};

static bool on_board(void *context, struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    const struct ccdtg_circuit_observer observer =
        ccdtg_edge_log_observer(&((struct measurement *)context)->log);
    return ccdtg_circuit_observe(circuit, &observer) || CCDTG_FAIL(error, "too many observers");
}

static bool on_frame(void *context, const struct ccdtg_frame *frame, struct ccdtg_error *error) {
    struct measurement *const measurement = context;
    const struct ccdtg_picture *const picture = frame->picture;
    (void)error;
    measurement->width = picture->width;
    measurement->height = picture->height;
    for (size_t i = 0; i < (size_t)picture->width * picture->height * picture->channels; i++) {
        measurement->digest = ccdtg_digest_number(measurement->digest, picture->samples[i]);
    }
    return true;
}

static void put_serial(FILE *stream, const struct ccdtg_report *report) {
    (void)fputs("\n[serial]\n", stream);
    for (size_t i = 0; i < report->serial_words && i < CCDTG_REPORT_SERIAL_WORDS; i++) {
        const struct ccdtg_serial_word *const word = &report->serial[i];
        (void)fprintf(stream, "%s %s", word->read ? "read" : "write",
                      ccdtg_register_name(report->part->family, word->address));
        if (word->chip != 0) {
            (void)fprintf(stream, " of chip %u", word->chip);
        }
        (void)fprintf(stream, ": 0x%02x\n", word->data);
    }
}

static void put_margins(FILE *stream, const struct ccdtg_report *report) {
    (void)fputs("\n[margin]\n", stream);
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_tally *const tally = &report->tallies[i];
        const enum ccdtg_rule_unit unit = tally->rule->unit;
        char margin[32] = "broken";
        if (unit == CCDTG_UNIT_NONE ? tally->violations == 0
                                    : tally->checks == 0 || tally->margin > CCDTG_NEVER / 2) {
            continue;
        }
        if (unit == CCDTG_UNIT_PS) {
            (void)snprintf(margin, sizeof margin, "%.2f ns", (double)tally->margin / 1e3);
        } else if (unit != CCDTG_UNIT_NONE) {
            ccdtg_rule_format(unit, tally->margin, margin, sizeof margin);
        }
        (void)fprintf(stream, "%s: %s\n", tally->rule->name, margin);
    }
}

static bool describe(const struct measurement *measurement, const struct ccdtg_report *report,
                     char text[CCDTG_BASELINE_SIZE], struct ccdtg_error *error) {
    FILE *const stream = fmemopen(text, CCDTG_BASELINE_SIZE, "w");
    if (stream == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    (void)fprintf(
        stream,
        "# Measured from the simulated pins by `ccdtg regress --update`.\n"
        "format: %d\nversion: " CCDTG_VERSION "\npart: %s\npixel period: %.3f ns\nslot: %.3f ns\n"
        "picture: %" PRIu32 " frames of %" PRIu32 " x %" PRIu32 ", digest %016" PRIx64 "\n",
        CCDTG_BASELINE_FORMAT, report->part->name, (double)report->pixel_period_ps / 1e3,
        ccdtg_slot_ps(measurement->log.clock) / 1e3, report->frames, measurement->width,
        measurement->height, measurement->digest);
    ccdtg_baseline_put_edges(stream, &measurement->log, &measurement->scenario, &measurement->plan);
    put_serial(stream, report);
    put_margins(stream, report);
    const bool fits = fflush(stream) == 0 && ftell(stream) < CCDTG_BASELINE_SIZE - 1;
    (void)fclose(stream);
    return fits || CCDTG_FAIL(error, "the baseline would be longer than 128 KiB");
}

bool ccdtg_baseline_covers(const struct ccdtg_sim *given) {
    const struct ccdtg_scenario *const scenario = given->scenario;
    return scenario->run.ideal && scenario->fault.jitter_ps == 0 &&
           (scenario->readout.trigger == CCDTG_FREE_RUNNING || given->plan->lead_in_pixels == 0) &&
           (scenario->change.after_frames == 0 || scenario->run.frames >= 2);
}

bool ccdtg_baseline_measure(const struct ccdtg_sim *given, char text[CCDTG_BASELINE_SIZE],
                            struct ccdtg_report *report, struct ccdtg_error *error) {
    const struct ccdtg_scenario *const scenario = given->scenario;
    struct measurement *const measurement = calloc(1, sizeof *measurement);
    if (measurement == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    measurement->digest = CCDTG_DIGEST_START;
    measurement->scenario = *scenario;
    measurement->scenario.run.ideal = true;
    measurement->scenario.run.frames = scenario->run.frames < 2 ? 2 : scenario->run.frames;
    measurement->scenario.fault.jitter_ps = 0;
    const struct ccdtg_sim sim = {.scenario = &measurement->scenario,
                                  .plan = &measurement->plan,
                                  .no_skip = given->no_skip,
                                  .late_first_shot = true,
                                  .least_skip_clocks = given->least_skip_clocks,
                                  .context = measurement,
                                  .on_board = on_board,
                                  .on_frame = on_frame};
    /* Of what is changed here, a plan depends only on run.ideal. */
    measurement->plan = *given->plan;
    bool ok = scenario->run.ideal || ccdtg_plan(&measurement->scenario, &measurement->plan, error);
    if (ok && !ccdtg_run_fits(&measurement->scenario, &measurement->plan, 0.0, error)) {
        measurement->scenario.run.frames = scenario->run.frames; /* no time for a second */
    }
    measurement->log.clock = measurement->plan.slot_clock;
    ok = ok && ccdtg_sim_run(&sim, report, error) &&
         (measurement->log.failure == NULL || CCDTG_FAIL(error, "%s", measurement->log.failure)) &&
         describe(measurement, report, text, error);
    ccdtg_edge_log_free(&measurement->log);
    free(measurement);
    return ok;
}
