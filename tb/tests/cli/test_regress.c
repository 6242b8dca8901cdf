#include "fixtures/shell.h"

#include <criterion/criterion.h>

static void open_with_scanner(void) {
    shell_open();
    (void)shell("mkdir s; printf "
                "'[afe]\\npart=lm9810\\n[sensor]\\npreset=cis\\nwidth=16\\nheight=2\\n' >s/a.ini");
}

TestSuite(regress_command, .init = open_with_scanner, .fini = shell_close);

Test(regress_command, a_baseline_must_exist_and_lies_beside_its_scenario) {
    shell_expect(1, "no baseline at s/a.timing", "ccdtg regress s");
    shell_expect(0, "1 updated", "ccdtg regress s --update");
    shell_expect(0, "1 unchanged, 0 updated", "ccdtg regress s s/a.ini --update");
    shell_expect(0, "mclk: rises ", "cat s/a.timing");
    shell_expect(0, " every 41.67; falls ", "cat s/a.timing");
}

Test(regress_command, a_legal_move_fails_and_names_the_pin) {
    shell_expect(0, "", "ccdtg regress s --update --baselines b");
    shell_expect(0, "PASS", "ccdtg sim s/a.ini --set fault.d2_delay=2.604ns");
    shell_expect(1, "a.ini: d2 rises 2.6 ns later; d2 falls 2.6 ns later; t_dh margin",
                 "ccdtg regress s --baselines b --set fault.d2_delay=2.604ns");
    shell_expect(1, "picture 2 frames of 16 x 2, digest",
                 "ccdtg regress s --baselines b --set scene.pattern=ramp");
    shell_expect(1, "serial write green_gain", "ccdtg regress s --baselines b --set afe.gain=1x");
    shell_expect(0, "1 unchanged", "ccdtg regress s --baselines b --set run.seed=7");
}

Test(regress_command, a_broken_rule_is_never_made_the_baseline) {
    shell_expect(0, "", "ccdtg regress s --update && cp s/a.timing before");
    shell_expect(1, "it breaks", "ccdtg regress s --update --set fault.ck_stuck=0");
    shell_expect(0, "", "cmp s/a.timing before");
}

Test(regress_command, a_failed_write_leaves_the_baseline_whole) {
    shell_expect(0, "", "ccdtg regress s --update && cp s/a.timing before");
    shell_expect(2, "a.timing", SHELL_DISK(1) "ccdtg regress s --update --set afe.gain=1x");
    shell_expect(0, "", "cmp s/a.timing before");
}

Test(regress_command, junit_has_a_case_for_each_outcome) {
    shell_expect(0, "",
                 "ccdtg regress s --update && cp s/a.ini 's/b<&.ini' && echo nonsense >s/c.ini");
    shell_expect(2, "s/c.ini:1", "ccdtg regress s --jobs 2 --junit j.xml");
    shell_expect(0, "tests=\"3\" failures=\"1\" errors=\"1\"", "cat j.xml");
    shell_expect(0, "classname=\"timing.s/b&lt;&amp;.ini\" name=\"s/b&lt;&amp;.ini\"", "cat j.xml");
}

Test(regress_command, nothing_to_run_is_no_success) {
    shell_expect(2, "no scenario", "mkdir empty; ccdtg regress empty");
    shell_expect(2, "absent: cannot read it", "ccdtg regress absent");
    shell_expect(2, "would share the baseline", "cp -r s t; ccdtg regress s t --baselines b");
    shell_expect(2, "--jobs 0", "ccdtg regress s --jobs 0");
}

Test(regress_command, a_baseline_of_another_version_says_so_only_if_it_differs) {
    shell_expect(0, "", "ccdtg regress s --update && sed -i /t_dh:/d s/a.timing");
    shell_expect(1, "t_dh margin none", "ccdtg regress s");
    shell_expect(0, "1 failed",
                 "ccdtg regress s >said; ! grep 'wrote this baseline' said && cat said");
    shell_expect(0, "1 unchanged", "sed -i /^version/d s/a.timing && ccdtg regress s");
    shell_expect(1, "ccdtg 0.1.0 wrote this baseline", "ccdtg regress s --set afe.gain=1x");
}
