/* The LM98503's plans follow its assumptions. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <string.h>

Test(national_plans, a_bus_that_is_valid_before_it_changes_is_refused) {
    struct bench *bench = bench_create();
    cr_assert(bench_read_small(bench, "lm98503", "assume.output_hold_ns=34"));
    cr_expect_not(bench_plan(bench));
    cr_expect(strstr(bench->error.text, "output_valid_ns"), "%s", bench->error.text);
    bench_free(bench);
}

Test(national_plans, shp_and_shd_are_used_with_either_phase_of_clk) {
    static const char *const edges[] = {"falling", "rising"};
    for (size_t i = 0; i < CCDTG_COUNT(edges); i++) {
        struct bench *bench =
            bench_run_small("lm98503", "assume.sample_clk_high=0; afe.sample_edge=%s", edges[i]);
        bench_expect_passed(bench);
        cr_expect_gt(ccdtg_report_find(&bench->report, "lm98503.t_shp")->checks, 0);
        cr_expect_gt(ccdtg_report_find(&bench->report, "lm98503.t_shd")->checks, 0);
        bench_free(bench);
    }
}

/* The core reads SDO in the last core clock before SCLK falls. */
Test(national_plans, a_slow_sdo_is_still_read_back) {
    struct bench *bench =
        bench_run_small("lm98503", "assume.sdo_valid_ns=50; afe.pixel_rate=18 MHz; board.slots=32");
    bench_expect_passed(bench);
    bench_free(bench);
}
