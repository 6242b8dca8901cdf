/* Waits that are too long to simulate in full, and what must keep a wait from being skipped. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *part;
    const char *keys;
} setups[] = {
    {"lm98503", "sensor.preset=area"},
    {"xrd9853", "sensor.preset=area; afe.pixel_rate=14.31818 MHz"},
    {"lm98503", "sensor.preset=full_frame"},
    {"lm98513", "sensor.preset=odd_even; sensor.height=2"},
    {"lm9820", "sensor.preset=tcd1304; sensor.height=2"},
};

/* scene.white is the signal at the end of any exposure, so an hour must give the usual picture. */
Test(long_waits, gather_an_hour_of_light) {
    for (size_t i = 0; i < CCDTG_COUNT(setups); i++) {
        const char *const keys = "run.ideal=yes; scene.pattern=random";
        struct bench *const usual =
            bench_run_small(setups[i].part, "%s; %s; readout.exposure=3 ms", setups[i].keys, keys);
        struct bench *const hour = bench_run_small(
            setups[i].part, "%s; %s; readout.exposure=3600 s", setups[i].keys, keys);
        bench_expect_passed(hour);
        cr_expect_geq((double)hour->report.pixel_periods, 3600.0 * hour->plan.pixel_rate_hz);
        for (uint32_t x = 0; x < 32; x++) {
            cr_expect_leq(abs(bench_code(hour, x, 1) - bench_code(usual, x, 1)),
                          1 + ceil(hour->plan.channels[0].codes_per_dac_step), "%s, x = %u",
                          setups[i].keys, x);
        }
        bench_free(usual);
        bench_free(hour);
    }
}

Test(long_waits, gather_an_hour_of_dark_signal_and_count_every_clock) {
    struct bench *const bench =
        bench_run_small("lm98503", "scene.pattern=flat; scene.white=100 mV; sensor.dark=0.05 mV/s; "
                                   "readout.exposure=3600 s");
    const struct ccdtg_tally *const peak = ccdtg_report_find(&bench->report, "sensor.saturation");
    struct bench *const undarkened = bench_run_small(
        "lm98503",
        "scene.pattern=flat; scene.white=100 mV; sensor.dark=0; readout.exposure=3600 s");
    const int64_t dark_uv =
        peak->max - ccdtg_report_find(&undarkened->report, "sensor.saturation")->max;
    cr_expect_leq(llabs(dark_uv - 180000), 5000, "%" PRId64 " uV", dark_uv);
    const uint64_t periods = ccdtg_report_find(&bench->report, "lm98503.t_clk")->checks;
    cr_expect_leq(bench->report.pixel_periods - periods, 1000, "all but those before the commit");
    bench_free(bench);
    bench_free(undarkened);
}

Test(long_waits, pause_for_an_hour) {
    for (size_t i = 0; i < CCDTG_COUNT(setups); i++) {
        struct bench *const bench = bench_run_small(
            setups[i].part, "%s; readout.trigger=external; run.pause=3600 s", setups[i].keys);
        bench_expect_passed(bench);
        cr_expect_geq((double)bench->report.skipped_periods, 3599.0 * bench->plan.pixel_rate_hz);
        bench_free(bench);
    }
}

Test(long_waits, that_add_up_to_more_than_picoseconds_can_count_are_refused) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(
        bench, "lm9820", "sensor.preset=tcd1304; sensor.height=300; readout.exposure=3600 s"));
    cr_expect(!(bench_plan(bench) && bench_simulate(bench)));
    cr_expect(strstr(bench->error.text, "readout.exposure") != NULL &&
                  strstr(bench->error.text, "1000000 s") != NULL,
              "%s", bench->error.text);
    bench_free(bench);
}

/* The usual engine, with a device of the test's own beside it. */
static struct {
    uint64_t clocks_seen; /* only if `counts` */
    uint64_t alarm_clock; /* when it found the time-out passed */
    bool counts;
    bool declares;
} device;
static struct ccdtg_engine_type with_device;

enum { TIME_OUT_CLOCKS = 2000000 };

static size_t stream(struct ccdtg_engine *engine, size_t clocks, struct ccdtg_beat *beats) {
    const size_t count = ccdtg_verilator_engine.stream(engine, clocks, beats);
    device.clocks_seen += device.counts ? clocks : 0;
    if (device.alarm_clock == 0 && engine->clocks >= TIME_OUT_CLOCKS) {
        device.alarm_clock = engine->clocks;
    }
    return count;
}

static void describe(struct ccdtg_engine *engine, struct ccdtg_state *state) {
    ccdtg_verilator_engine.describe_clock(engine, state);
    ccdtg_state_block(state, "the device", &device, sizeof device);
    if (device.declares) {
        CCDTG_STATE_COUNT(state, device.clocks_seen);
    }
}

static struct ccdtg_engine *create(const struct ccdtg_family *family, struct ccdtg_slot_clock clock,
                                   struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    struct ccdtg_engine *const engine =
        ccdtg_verilator_engine.create(family, clock, circuit, error);
    cr_assert_not_null(engine);
    engine->type = &with_device;
    return engine;
}

static struct bench *run_with_device(const char *keys) {
    with_device = ccdtg_verilator_engine;
    with_device.create = create;
    with_device.stream = stream;
    with_device.describe_clock = describe;
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "lm98503", keys) && bench_plan(bench));
    const struct ccdtg_sim sim = {&bench->scenario, &bench->plan, &with_device,
                                  .least_skip_clocks = 8192};
    cr_assert(ccdtg_sim_run(&sim, &bench->report, &bench->error), "%s", bench->error.text);
    return bench;
}

Test(long_waits, are_not_skipped_over_a_count_that_nobody_described) {
    device.counts = true;
    struct bench *const unknown = run_with_device("readout.exposure=5 ms");
    const uint64_t clocks_seen = device.clocks_seen;
    cr_expect_eq(unknown->report.skipped_periods, 0);
    cr_expect_str_eq(unknown->report.skip_hindrance,
                     "the device does not repeat itself, at byte 0");
    device.clocks_seen = 0;
    device.declares = true;
    struct bench *const known = run_with_device("readout.exposure=5 ms");
    cr_expect_gt(known->report.skipped_periods, 40000);
    cr_expect_eq(device.clocks_seen, clocks_seen);
    bench_free(unknown);
    bench_free(known);
}

Test(long_waits, are_not_skipped_over_a_time_out) {
    struct bench *const bench = run_with_device("readout.exposure=1 s");
    cr_expect_gt(bench->report.skipped_periods, 17000000);
    cr_expect(device.alarm_clock >= TIME_OUT_CLOCKS && device.alarm_clock < TIME_OUT_CLOCKS + 2048,
              "it was noticed at clock %" PRIu64, device.alarm_clock);
    bench_free(bench);
}
