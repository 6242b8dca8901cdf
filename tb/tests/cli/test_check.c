#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(check_command, .init = shell_open, .fini = shell_close);

#define TRACE "\"$ROOT/tb/tests/check/traces/icarus.vcd\""

Test(check_command, a_simulated_run_reads_back_with_its_verdict_and_words) {
    shell_expect(1, "lm98x0.t_scnl",
                 "ccdtg sim small.ini --set afe.part=lm9810 --set fault.newline_delay=60ns "
                 "--out sim --wave pins.fst");
    shell_expect(1, "error lm98x0.t_scnl", "ccdtg check pins.fst --part LM9810 --out check");
    json_t *const simulated = shell_json("sim/report.json");
    json_t *const checked = shell_json("check/report.json");
    cr_expect_eq(json_array_size(json_object_get(checked, "serial")), 8);
    static const char *const fields[] = {"serial", "registers", "pixel_period_ps"};
    for (size_t i = 0; i < CCDTG_COUNT(fields); i++) {
        cr_expect(
            json_equal(json_object_get(simulated, fields[i]), json_object_get(checked, fields[i])),
            "%s", fields[i]);
    }
    json_decref(simulated);
    json_decref(checked);
    shell_expect(0, ",0,0,0,mode,", "cat check/serial.csv");
}

Test(check_command, it_says_what_it_could_not_decide_or_check) {
    shell_expect(0, "undecided lm98503.t_shd",
                 "ccdtg check " TRACE " --part lm98503 --resolution 2ns");
    shell_expect(1, "needs blkclp", "cat " TRACE " | ccdtg check /dev/stdin --part lm98503");
    shell_expect(0, "35000,0,128", "cat build/check/icarus/codes.csv");
}

Test(check_command, assumptions_and_registers_can_be_set) {
    shell_expect(0, "35000,0,64",
                 "ccdtg check " TRACE
                 " --part lm98503 --out o --set assume.codes_per_volt=512; cat o/codes.csv");
    shell_expect(0, "35000,0,255",
                 "ccdtg check " TRACE
                 " --part lm98503 --out o --set registers.0=48; cat o/codes.csv");
}

Test(check_command, a_truncated_trace_leaves_earlier_results_whole) {
    shell_expect(1, "FAIL",
                 "ccdtg check " TRACE " --part lm98503 --out o && exit 9; cp -r o before; exit 1");
    shell_expect(
        2, "cut.vcd:", "head -c -3 " TRACE " >cut.vcd; ccdtg check cut.vcd --part lm98503 --out o");
    shell_expect(0, "", "diff -r o before");
}

Test(check_command, unusable_calls_are_refused) {
    shell_expect(2, "--part PART", "ccdtg check " TRACE);
    shell_expect(2, "did you mean lm98503", "ccdtg check " TRACE " --part lm98504");
    shell_expect(2, "--resolution 2:", "ccdtg check " TRACE " --part lm98503 --resolution 2");
    shell_expect(2, "sample period", "ccdtg check " TRACE " --part lm98503 --resolution -2ns");
    shell_expect(2, "it holds tb.clk", "ccdtg check " TRACE " --part lm9810");
}

Test(check_command, a_trace_that_tests_no_rule_is_no_pass) {
    shell_expect(0, "", "ccdtg sim small.ini --wave w.vcd --wave-lines 1");
    shell_expect(2, "It lacks mclk, ", "ccdtg check w.vcd --part lm98513 --out o");
    shell_expect(0, "", "sed '/^.enddefinitions/q' w.vcd >empty.vcd; echo '#0' >>empty.vcd");
    shell_expect(2, "empty.vcd", "ccdtg check empty.vcd --part lm98503 --out o");
    shell_expect(
        2, "no rule",
        "ccdtg check " TRACE
        " --part lm98503 --out o --map clk=low --map shp=high --map shd=high --map sdi=shd");
    shell_expect(0, "", "test ! -e o/report.json");
}
