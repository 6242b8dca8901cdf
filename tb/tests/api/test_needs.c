/* A stand-alone model that cannot convert says so. */
#include "api/ccdtg.h"
#include "fixtures/scratch.h"

static int64_t clock_for(ccdtg_model *chip, const char *pin, int64_t from_ps, int64_t half_ps,
                         int edges) {
    for (int edge = 1; edge <= edges; edge++) {
        cr_assert(ccdtg_model_advance(chip, from_ps + edge * half_ps));
        cr_assert(ccdtg_model_set_pin(chip, pin, edge % 2 == 1));
    }
    return from_ps + edges * half_ps;
}

static const char *next_message(ccdtg_model *chip, bool at_end) {
    const int32_t rule = ccdtg_model_next_broken(chip, at_end);
    return rule < 0 ? "none" : ccdtg_model_rule_message(chip, (uint32_t)rule);
}

Test(model_needs, a_clock_may_start_late_but_not_stop) {
    ccdtg_model *const chip = ccdtg_model_open("lm98503", NULL);
    cr_assert(ccdtg_model_advance(chip, 50000000));
    cr_expect_str_eq(next_message(chip, false), "none");
    const int64_t now_ps = clock_for(chip, "clk", 50000000, 30000, 100);
    cr_expect_str_eq(next_message(chip, true), "none");
    cr_assert(ccdtg_model_advance(chip, now_ps + 2000000));
    const char *const message = next_message(chip, false);
    EXPECT_HOLDS(message, "clk stops, and is idle for the last 2.000 us");
    ccdtg_model_close(chip);
}

Test(model_needs, only_the_end_shows_a_reset_that_lasts) {
    ccdtg_model *const chip = ccdtg_model_open("lm98513", NULL);
    cr_assert(ccdtg_model_set_pin(chip, "reset_n", false));
    (void)clock_for(chip, "mclk", 0, 20000, 100);
    cr_expect_str_eq(next_message(chip, false), "none");
    const char *const message = next_message(chip, true);
    EXPECT_HOLDS(message, "reset_n is low throughout, and holds it in reset");
    cr_expect_str_eq(next_message(chip, true), "none");
    ccdtg_model_close(chip);
}

/* The LM9820 runs from 5 V, and its pins may go from -0.3 V to 0.3 V over that. */
Test(model_needs, an_input_beyond_the_absolute_ratings_is_named) {
    static const double volts[] = {-0.301, -0.3, 5.3, 5.301};
    for (int i = 0; i < 8; i++) {
        ccdtg_model *const chip = ccdtg_model_open("lm9820", i < 4 ? NULL : "board.coupling=1nF");
        cr_assert(ccdtg_model_set_volts(chip, "os_g", volts[i % 4]) &&
                  ccdtg_model_advance(chip, 1000));
        const char *const message = next_message(chip, true);
        EXPECT_HOLDS(message, i % 4 % 3 == 0 ? "(os_g)" : "none");
        ccdtg_model_close(chip);
    }
}
