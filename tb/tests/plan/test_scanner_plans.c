/* Plans for the LM98x0 and the XRD9853, against their datasheets and assumptions. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <string.h>

static struct ccdtg_plan plan_of(const char *part, const char *overrides) {
    struct bench *bench = bench_create();
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench), "%s",
              bench->error.text);
    const struct ccdtg_plan plan = bench->plan;
    bench_free(bench);
    return plan;
}

static ccdtg_ps margin_of(const struct ccdtg_plan *plan, const char *what) {
    size_t i = 0;
    while (i < plan->margin_count && strstr(plan->margins[i].what, what) == NULL) {
        i++;
    }
    cr_assert_lt(i, plan->margin_count, "%s", what);
    return plan->margins[i].margin_ps;
}

Test(scanner_plans, the_lm98x0_takes_jitter_at_its_rated_speed) {
    struct bench *bench = bench_run_small("lm9820", "afe.pixel_rate=6 MHz; fault.jitter=50 ps");
    bench_expect_passed(bench);
    bench_free(bench);
}

Test(scanner_plans, the_xrd9853s_capacitor_follows_the_assumed_droop) {
    const struct ccdtg_plan plan =
        plan_of("xrd9853", "assume.droop_limit_v=0.02; assume.leakage_na=1000");
    const double open_s = (double)(plan.line.pixels - plan.line.clamp.count) / plan.pixel_rate_hz;
    cr_expect_float_eq(plan.coupling.min_farads / (1e-6 * open_s / 0.02), 1.0, 1e-3);
}

Test(scanner_plans, the_xrd9853s_clamp_is_closed_while_rstccd_allows) {
    const char *const pixel = "afe.pixel_rate=10 MHz; timing.rstccd=0 ns, 25 ns";
    struct ccdtg_error always;
    ccdtg_error_set(&always, "%s; assume.rstccd_opens_clamp=0", pixel);
    cr_expect_float_eq(plan_of("xrd9853", pixel).coupling.max_farads /
                           plan_of("xrd9853", always.text).coupling.max_farads,
                       0.75, 1e-3);
}

/* The datasheet's longest aperture for the video is 5 ns, and 6 ns at 3 V. */
Test(scanner_plans, the_xrd9853s_margins_allow_for_its_longest_aperture) {
    const char *const edges = "afe.pixel_rate=10 MHz; board.slots=40; timing.rstccd=0 ns, 12.5 ns; "
                              "timing.shd=62.5 ns, 92.5 ns";
    const struct ccdtg_plan fast = plan_of("xrd9853", edges);
    const struct ccdtg_plan slow = plan_of("xrd98l53", edges);
    cr_expect_float_eq((double)margin_of(&fast, "before RSTCCD rises"), 7500 - 5000, 2);
    cr_expect_float_eq((double)margin_of(&slow, "before RSTCCD rises"), 7500 - 6000, 2);
}

/* Without CDS the level at which the clamp is closed is the picture's black. */
Test(scanner_plans, the_lm98x0s_clamp_closes_after_the_reset_feedthrough) {
    static const char *const keys = "sensor.preset=tcd2905; afe.cds=no; afe.pixel_rate=6 MHz; "
                                    "afe.gain=0 dB; scene.pattern=flat; sensor.feedthrough";
    struct bench *const with = bench_run_small("lm9810", "%s=300 mV", keys);
    struct bench *const without = bench_run_small("lm9810", "%s=0 mV", keys);
    bench_expect_passed(with);
    cr_expect_float_eq(bench_mean(with, 0), bench_mean(without, 0), 2.0);
    bench_free(with);
    bench_free(without);
}
