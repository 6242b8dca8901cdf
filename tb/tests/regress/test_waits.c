/* A baseline whose waits were skipped, against one for which every clock was simulated. */
#include "base/digest.h"
#include "fixtures/bench.h"
#include "regress/baseline.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static char full[CCDTG_BASELINE_SIZE];
static char skipped[CCDTG_BASELINE_SIZE];

/* Returns the share of the run that was skipped. */
static double measure(struct bench *bench, bool no_skip, char *text) {
    const struct ccdtg_sim sim = {&bench->scenario, &bench->plan, .no_skip = no_skip,
                                  .least_skip_clocks = 8192};
    cr_assert(ccdtg_baseline_measure(&sim, text, &bench->report, &bench->error), "%s",
              bench->error.text);
    return (double)bench->report.skipped_periods / (double)bench->report.pixel_periods;
}

static struct bench *planned(const char *part, const char *keys) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, part, keys) && bench_plan(bench), "%s; %s: %s", part, keys,
              bench->error.text);
    return bench;
}

Test(regress_waits, a_skip_changes_no_byte_of_a_baseline) {
    static const char *const cases[][2] = {
        {"lm98503", "readout.exposure=10 ms"},
        {"lm98503", "readout.exposure=30 ms; board.sub_delay=4 us; board.h1_delay=3 ns"},
        {"xrd9853", "readout.exposure=12 ms; afe.pixel_rate=14.31818 MHz"},
        {"lm98513", "readout.trigger=single; run.pause=10 ms"},
        {"lm9810", "sensor.preset=cis; sensor.height=2; readout.exposure=20 ms"},
        {"ad9826", "sensor.preset=full_frame; readout.exposure=30 ms; readout.bin_x=2"},
        {"lm9820", "sensor.preset=linear; sensor.height=2; readout.exposure=20 ms"},
        {"lm98513", "sensor.preset=odd_even; sensor.height=2; readout.exposure=20 ms"},
        {"adc", "sensor.preset=tcd1304; sensor.width=32; sensor.height=2; afe.pixel_rate=500 kHz; "
                "readout.exposure=60 ms"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench = planned(cases[i][0], cases[i][1]);
        cr_expect_eq(measure(bench, true, full), 0.0);
        cr_expect_gt(measure(bench, false, skipped), 0.4, "%s; %s: too little was skipped: %s",
                     cases[i][0], cases[i][1], bench->report.skip_hindrance);
        cr_expect_str_eq(skipped, full, "%s; %s:\n%s\nis not\n%s", cases[i][0], cases[i][1],
                         skipped, full);
        bench_free(bench);
    }
}

Test(regress_waits, an_hours_exposure_is_skipped_and_its_edges_are_counted) {
    struct bench *const bench =
        planned("ad9826", "sensor.preset=full_frame; afe.pixel_rate=1 MHz; sensor.dark=0 V/s; "
                          "readout.exposure=3600 s");
    cr_expect_gt(measure(bench, false, skipped), 0.9999);
    const char *const frame = strstr(strstr(skipped, "[frame]"), "adcclk: edges ");
    cr_assert_not_null(frame, "%s", skipped);
    /* A microsecond has two, and the readout takes under 0.1 s. */
    cr_expect_float_eq(strtod(frame + strlen("adcclk: edges "), NULL), 2 * 3600.05e6, 1e5);
    bench_free(bench);
}

Test(regress_waits, a_digest_is_moved_on_as_if_the_numbers_had_come) {
    uint64_t after = CCDTG_DIGEST_START;
    uint64_t numbers = 0;
    do {
        after = ccdtg_digest_number(ccdtg_digest_number(after, 16), 70001);
        numbers += 2;
    } while ((uint8_t)after != (uint8_t)CCDTG_DIGEST_START);
    uint64_t expected = after;
    for (uint64_t times = 0; times < 20; times++) {
        cr_expect_eq(ccdtg_digest_again(CCDTG_DIGEST_START, after, numbers, times), expected);
        for (uint64_t i = 0; i < numbers; i += 2) {
            expected = ccdtg_digest_number(ccdtg_digest_number(expected, 16), 70001);
        }
    }
}

Test(regress_waits, one_run_serves_only_where_ideal_parts_hide_nothing) {
    static const struct {
        const char *keys;
        bool covers;
    } cases[] = {
        {"run.ideal=yes", true},
        {"run.ideal=no", false},
        {"run.ideal=yes; fault.jitter=20 ps", false},
        {"run.ideal=yes; readout.trigger=single", false},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench = planned("lm98503", cases[i].keys);
        const struct ccdtg_sim sim = {.scenario = &bench->scenario, .plan = &bench->plan};
        cr_expect_eq(ccdtg_baseline_covers(&sim), cases[i].covers, "%s", cases[i].keys);
        bench_free(bench);
    }
}
