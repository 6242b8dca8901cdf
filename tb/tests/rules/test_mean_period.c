/* A clock that is rated from 1 to 20 MHz. */
#include "base/noise.h"
#include "fixtures/scratch.h"
#include "rules/tally.h"

#include <math.h>

static const struct ccdtg_rule rated = {.name = "t",
                                        .unit = CCDTG_UNIT_PS,
                                        .min = CCDTG_NS(50),
                                        .max = CCDTG_US(1),
                                        .what = "period",
                                        .cure = "slow down"};
static struct ccdtg_tally tally;
static struct ccdtg_noise noise;
static double ideal_ps;
static ccdtg_ps edge_ps;

static void start(ccdtg_ps resolution_ps) {
    ccdtg_tally_init(&tally, &rated);
    tally.mean.used = true;
    tally.doubt = resolution_ps;
    noise = ccdtg_noise_stream(7, 1);
    ideal_ps = 0.0;
    edge_ps = CCDTG_LONG_AGO;
}

static void run(unsigned edges, double period_ps, double jitter_ps) {
    for (unsigned i = 0; i < edges; i++) {
        ideal_ps += period_ps;
        ccdtg_ps now_ps = llround(ideal_ps + jitter_ps * ccdtg_noise_normal(&noise));
        now_ps -= tally.doubt > 0 ? now_ps % tally.doubt : 0;
        (void)ccdtg_tally_since(&tally, now_ps, edge_ps);
        edge_ps = now_ps;
    }
}

static const char *verdict(void) {
    static char text[256];
    ccdtg_tally_conclude(&tally);
    ccdtg_tally_message(&tally, text, sizeof text);
    cr_expect_eq(tally.margin<0, tally.violations> 0);
    return tally.violations > 0 ? text : tally.undecided > 0 ? "undecided" : "passed";
}

Test(mean_period, jitter_passes_at_either_limit) {
    for (int slow = 0; slow <= 1; slow++) {
        start(0);
        run(300000, slow ? 1e6 : 50e3, 100.0);
        cr_expect_str_eq(verdict(), "passed");
        cr_expect(slow ? tally.max > 1000400 : tally.min < 49600);
    }
}

Test(mean_period, jitter_passes_in_short_bursts) {
    start(0);
    for (int burst = 0; burst < 5000; burst++) {
        edge_ps = CCDTG_LONG_AGO;
        run(4, 50e3, 100.0);
    }
    cr_expect_str_eq(verdict(), "passed");
}

Test(mean_period, a_steady_excess_fails_with_or_without_jitter) {
    start(0);
    run(200, 49900.0, 0.0);
    EXPECT_HOLDS(verdict(), "is 49.900 ns, under the minimum of 50.000 ns (the mean of 199");
    start(0);
    run(5000, 55e3, 100.0);
    run(40, 49900.0, 100.0);
    EXPECT_HOLDS(verdict(), "under the minimum of");
    start(0);
    run(40, 1002e3, 100.0);
    EXPECT_HOLDS(verdict(), "over the maximum of");
}

Test(mean_period, a_clock_with_no_jitter_is_judged_to_the_picosecond) {
    for (unsigned edges = 2; edges < 40; edges++) {
        start(0);
        run(edges, 50000.0, 0.0);
        cr_expect_str_eq(verdict(), "passed");
        start(0);
        run(edges, 49999.0, 0.0);
        EXPECT_HOLDS(verdict(), "is 49.999 ns");
    }
}

Test(mean_period, one_runt_or_pause_fails_however_good_the_mean) {
    start(0);
    run(1000, 60e3, 0.0);
    run(1, 47e3, 0.0);
    run(1000, 60e3, 0.0);
    EXPECT_HOLDS(verdict(), "is 47.000 ns, under the minimum of 50.000 ns, first at 60.047");
    cr_expect_eq(tally.violations, 1);
    start(0);
    run(1000, 60e3, 0.0);
    run(1, 1.06e6, 0.0);
    EXPECT_HOLDS(verdict(), "is 1060.000 ns");
}

Test(mean_period, many_sampled_periods_decide_what_one_cannot) {
    static const struct {
        unsigned edges;
        double period_ps;
        const char *verdict;
    } cases[] = {
        {3, 41667.0, "undecided"},  {241, 41667.0, "is 41.667 ns"}, {2, 55556.0, "undecided"},
        {20, 55556.0, "passed"},    {100, 50001.0, "undecided"},    {1000, 50001.0, "passed"},
        {1000, 49900.0, "is 49.9"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        start(CCDTG_NS(20));
        run(cases[i].edges, cases[i].period_ps, 0.0);
        const char *const found = verdict();
        EXPECT_HOLDS(found, cases[i].verdict);
    }
}

Test(mean_period, under_two_samples_a_period_decide_nothing) {
    start(CCDTG_NS(40));
    run(1000, 60e3, 0.0);
    cr_expect_str_eq(verdict(), "undecided");
}
