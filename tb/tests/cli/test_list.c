#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(cli_list, .init = shell_open, .fini = shell_close);

Test(cli_list, parts_have_their_bits_and_rates) {
    shell_expect(0, "lm9820    12 bits   6 MHz", "ccdtg list parts");
    shell_expect(0, "xrd98l53  10 bits  18 MHz", "ccdtg list PARTS");
}

Test(cli_list, sensors_keep_what_is_known_apart_from_what_is_assumed) {
    const char *const entry = "ccdtg list sensors | sed -n '/^upd3798/,/^$/p'";
    shell_expect(0, "Known: kind = linear; width = 5348; colour_rows = 3; row_spacing = 4;", "%s",
                 entry);
    shell_expect(0, "lead_black", "%s | sed -n '/Assumed:/,$p'", entry);
    cr_expect_eq(shell("%s | sed -n '/Assumed:/,$p' | grep 5348", entry)->status, 1);
}

Test(cli_list, rules_are_the_chips_the_boards_and_the_runs_each_once) {
    shell_expect(0, "at least 14.000 ns", "ccdtg list rules | grep '^lm98503.t_shd  *error'");
    shell_expect(0, "error", "ccdtg list rules | grep '^capture.window'");
    shell_expect(0, "advisory", "ccdtg list rules | grep '^adc.clipped'");
    cr_expect_str_empty(shell("ccdtg list rules | cut -d ' ' -f 1 | sort | uniq -d")->out);
}

Test(cli_list, assumptions_say_how_to_confirm_them) {
    shell_expect(0, "To confirm:", "ccdtg list assumptions | grep -A 4 '^xrd9853: '");
}

Test(cli_list, keys_have_their_range_and_default) {
    shell_expect(0, "free, single, external; default: free",
                 "ccdtg list keys | grep -A 1 '^readout.trigger'");
}

Test(cli_list, a_wrong_topic_is_refused) {
    shell_expect(2, "did you mean sensors?", "ccdtg list sensor");
    shell_expect(2, "parts | sensors", "ccdtg list");
}
