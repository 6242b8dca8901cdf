/* What one command calls broken, no other passes. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(agreement, .init = shell_open, .fini = shell_close);

static const char *const broken_plans[] = {
    "--set timing.shp=2ns,6ns",
    "--set timing.rg=0ns,3.5ns --set run.ideal=yes",
    "--set afe.part=lm9810 --set sensor.preset=cis --set board.coupling=100pF",
    "--set afe.part=lm9810 --set sensor.width=2000 --set sensor.height=1 --set board.coupling=20pF",
};

Test(agreement, a_broken_plan_fails_plan_sim_and_regress) {
    for (size_t i = 0; i < CCDTG_COUNT(broken_plans); i++) {
        shell_expect(1, "BROKEN: ", "ccdtg plan small.ini %s", broken_plans[i]);
        shell_expect(1, "error plan.broken", "ccdtg sim small.ini %s", broken_plans[i]);
        shell_expect(1, "plan.broken", "ccdtg regress small.ini --update %s", broken_plans[i]);
        shell_expect(0, "", "test ! -e small.timing");
    }
}

Test(agreement, regress_fails_what_only_real_parts_show) {
    shell_expect(0, "", "ccdtg regress small.ini --update");
    shell_expect(1, "FAIL", "ccdtg sim small.ini --set fault.jitter=3ns");
    shell_expect(1, "it breaks", "ccdtg regress small.ini --set fault.jitter=3ns");
}

Test(agreement, a_broken_plan_replaces_no_file_unless_forced) {
    const char *const plan = "ccdtg plan small.ini --set board.fpga=hx8k";
    shell_expect(0, "", "mkdir o && %s --hex o/p.hex --header o/p.h && cp -r o good", plan);
    shell_expect(1, "--force", "%s %s --hex o/p.hex --verilog o/p.vh", plan, broken_plans[0]);
    shell_expect(1, "--force", "%s %s --header o/p.h", plan, broken_plans[0]);
    shell_expect(0, "", "diff -r o good");
    shell_expect(1, "BROKEN", "%s %s --hex o/p.hex --force", plan, broken_plans[0]);
    shell_expect(1, "differ", "cmp o/p.hex good/p.hex");
}

Test(agreement, synthesis_refuses_a_broken_plan_and_keeps_the_last_bitstream) {
    const char *const step = "sh \"$ROOT\"/.make/synth/plan.sh \"$CCDTG\" hx8k small.ini o seed";
    shell_expect(0, "", "%s && echo bits >o/ccdtg.bin && cp -r o good", step);
    shell_expect(2, "Nothing was built", "printf '[timing]\\nshp=2ns,6ns\\n' >>small.ini; %s",
                 step);
    shell_expect(0, "", "diff -r -x plan.txt o good");
}

Test(agreement, sweep_and_regress_say_when_a_run_is_only_partial) {
#define DARK " small.ini --set afe.part=lm9820 --set scene.pattern=dark"
    for (unsigned run = 0; run < 2; run++) { /* the second comes from the journal */
        shell_expect(0, "At 3 of those the verdict is only PARTIAL",
                     "ccdtg sweep" DARK " --vary afe.black_level=100:120:10");
    }
    shell_expect(0, "It may rest on more", "ccdtg sweep" DARK " --assumptions");
    shell_expect(
        0, "PARTIAL small.ini: left out: ", "ccdtg regress" DARK " --update && ccdtg regress" DARK);
    shell_expect(0, "left out: the fault on strobe",
                 "ccdtg sim small.ini --set readout.strobe=yes --set fault.strobe_stuck=0");
}

Test(agreement, strict_fails_a_partial_verdict_and_junit_agrees) {
    static const char *const calls[] = {"regress" DARK,
                                        "check whole.vcd --part lm98503 --resolution 5ns"};
    shell_expect(0, "PARTIAL", "ccdtg sim" DARK);
    shell_expect(1, "PARTIAL", "ccdtg sim" DARK " --strict");
    shell_expect(1, "1 updated", "ccdtg regress" DARK " --strict --update");
    shell_expect(0, "PASS", "ccdtg sim small.ini --strict --wave whole.vcd");
    for (size_t i = 0; i < CCDTG_COUNT(calls); i++) {
        shell_expect(0, "PARTIAL", "ccdtg %s --junit lax.xml", calls[i]);
        shell_expect(0, "<skipped message=\"left out",
                     "grep -q 'failures=\"0\"' lax.xml && cat lax.xml");
        shell_expect(1, "PARTIAL", "ccdtg %s --junit strict.xml --strict", calls[i]);
        shell_expect(0, "<failure message=\"left out",
                     "grep -q 'failures=\"1\"' strict.xml && cat strict.xml");
    }
    shell_expect(0, "PASS", "ccdtg check whole.vcd --part lm98503 --strict");
    shell_expect(0, "1 updated", "ccdtg regress small.ini --strict --update");
}
