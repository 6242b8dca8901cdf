/* The rule checker by itself, on a rule that allows 10 to 20 ns. */
#include "rules/tally.h"

#include <criterion/criterion.h>

static struct ccdtg_tally tally;

static void start(void) {
    static const struct ccdtg_rule rule = {
        .unit = CCDTG_UNIT_PS, .min = 10000, .max = 20000, .what = "the width", .cure = "mend it"};
    ccdtg_tally_init(&tally, &rule);
}

static const char *message(void) {
    static char text[200];
    ccdtg_tally_message(&tally, text, sizeof text);
    return text;
}

TestSuite(checker, .init = start);

Test(checker, a_limit_is_legal_and_one_unit_past_it_is_not) {
    cr_expect(ccdtg_tally_value(&tally, 0, 10000));
    cr_expect(ccdtg_tally_value(&tally, 0, 20000));
    cr_expect_not(ccdtg_tally_value(&tally, 0, 9999));
    cr_expect_not(ccdtg_tally_value(&tally, 0, 20001));
    cr_expect(tally.checks == 4 && tally.violations == 2 && tally.margin == -1);
    cr_expect(tally.min == 9999 && tally.max == 20001);
}

Test(checker, the_message_names_the_first_violation_and_the_limit_it_broke) {
    (void)ccdtg_tally_value(&tally, 1500000, 21000);
    (void)ccdtg_tally_value(&tally, 2500000, 1000);
    cr_expect_str_eq(message(), "the width is 21.000 ns, over the maximum of 20.000 ns, first "
                                "at 1.500 us: mend it");
    start();
    (void)ccdtg_tally_value(&tally, 0, 9000);
    ccdtg_tally_detail(&tally, "on %s", "rg");
    cr_expect_str_eq(message(), "the width is 9.000 ns, under the minimum of 10.000 ns (on "
                                "rg), first at 0.000 us: mend it");
}

Test(checker, a_value_that_passed_is_judged_again_under_new_limits) {
    cr_expect(ccdtg_tally_value(&tally, 0, 15000));
    ccdtg_tally_limits(&tally, 15001, 20000);
    cr_expect_not(ccdtg_tally_value(&tally, 0, 15000));
    cr_expect(ccdtg_tally_value(&tally, 0, 16000));
    ccdtg_tally_limits(&tally, 15001, 15999);
    cr_expect_not(ccdtg_tally_value(&tally, 0, 16000));
}

Test(checker, each_clock_of_a_limit_may_be_rounded_by_one_picosecond) {
    cr_expect(ccdtg_tally_clocks(&tally, 0, 1111120 - 20, 20, 55556));
    cr_expect_not(ccdtg_tally_clocks(&tally, 0, 1111120 - 21, 20, 55556));
}

Test(checker, a_value_within_the_doubt_of_a_limit_is_undecided) {
    tally.doubt = 100;
    cr_expect(ccdtg_tally_value(&tally, 0, 10100));
    cr_expect_eq(tally.undecided, 0);
    cr_expect(ccdtg_tally_value(&tally, 0, 10099) && ccdtg_tally_value(&tally, 0, 9901));
    cr_expect_eq(tally.undecided, 2);
    cr_expect_not(ccdtg_tally_value(&tally, 0, 9900));
}
