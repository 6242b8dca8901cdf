/* The instants that a plan publishes for its timing diagram. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>

static struct bench *bench;

static void tear_down(void) {
    bench_free(bench);
}

TestSuite(plan_signals, .fini = tear_down);

static const struct ccdtg_planned_signals *signals_of(const char *part, const char *overrides) {
    bench = bench_create();
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench), "%s",
              bench->error.text);
    return &bench->plan.signals;
}

/* Apertures of 4 and 3 ns; data valid 25 ns after RSTCCD rises, and held 5 ns past the next. */
Test(plan_signals, follow_edges_placed_by_hand) {
    const struct ccdtg_planned_signals *const signals = signals_of(
        "xrd9853", "afe.pixel_rate=10 MHz; board.slots=40; sensor.delay=3 ns; "
                   "timing.rg=0 ns, 10 ns; timing.h1=0 ns, 50 ns; timing.rstccd=5 ns, 15 ns; "
                   "timing.shp=20 ns, 40 ns; timing.shd=60 ns, 90 ns; timing.capture=70 ns");
    cr_expect_eq(signals->reset_ps, 3000);
    cr_expect_eq(signals->reference_ps, 13000);
    cr_expect_eq(signals->video_ps, 53000);
    cr_expect_eq(signals->reference_held_ps.value, 44000);
    cr_expect_eq(signals->video_held_ps, 93000);
    cr_assert_eq(signals->word_count, 1);
    cr_expect_eq(signals->words[0].valid_ps, 30000);
    cr_expect_eq(signals->words[0].invalid_ps, 110000);
    cr_expect_eq(signals->words[0].capture_ps, 70000);
}

/* At 1 MHz the high half stands for 2 MCLK and the low half for 22, each less 40 - 15 ns. */
Test(plan_signals, a_split_bus_has_two_words) {
    const struct ccdtg_planned_signals *const signals =
        signals_of("lm9810", "sensor.preset=cis; afe.pixel_rate=1 MHz");
    cr_expect_not(signals->reference_held_ps.given);
    cr_assert_eq(signals->word_count, 2);
    for (size_t i = 0; i < 2; i++) {
        const struct ccdtg_planned_word word = signals->words[i];
        cr_expect_float_eq((double)(word.invalid_ps - word.valid_ps), i == 0 ? 58333 : 891667, 2);
        cr_expect(word.valid_ps < word.capture_ps && word.capture_ps < word.invalid_ps);
    }
}
