/* No result takes the place of what a user wrote, or of another result of the same call. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(overwrite, .init = shell_open, .fini = shell_close);

Test(overwrite, an_output_option_spares_the_input_under_any_name) {
    static const char *const calls[] = {"plan mine --hex mine",
                                        "plan mine --header ./mine",
                                        "plan mine --svg link",
                                        "plan link --svg mine",
                                        "regress mine --junit mine",
                                        "sim mine --wave link.vcd",
                                        "plan mine --set board.fpga=hx8k --verilog mine"};
    shell_expect(0, "", "cp small.ini mine && ln -s mine link && ln -s mine link.vcd");
    for (size_t i = 0; i < CCDTG_COUNT(calls); i++) {
        shell_expect(2, "would replace the input", "ccdtg %s", calls[i]);
        shell_expect(0, "", "cmp small.ini mine");
    }
}

Test(overwrite, a_forgotten_value_spares_the_scenario_or_baseline_after_it) {
    shell_expect(0, "", "cp small.ini a.ini && echo kept >small.timing");
    shell_expect(2, "--junit a.ini would replace a scenario", "ccdtg regress --junit *.ini");
    shell_expect(2, "would replace a baseline", "ccdtg regress . --junit small.timing");
    shell_expect(0, "kept", "cmp small.ini a.ini && cat small.timing");
}

Test(overwrite, two_results_need_two_files_unless_they_go_to_a_device) {
    shell_expect(2, "--hex and --svg", "ccdtg plan small.ini --hex x --svg ./x");
    shell_expect(2, "--hex and --svg", "ccdtg plan small.ini --hex new/x --svg new/x");
    shell_expect(0, "", "test ! -e x -a ! -e new");
    shell_expect(0, "", "mkdir d && ccdtg plan small.ini --hex x --svg d/x");
    shell_expect(2, "--hex and --svg", "ccdtg plan small.ini --hex x --svg d/../x");
    shell_expect(0, "", "ccdtg plan small.ini --hex /dev/null --svg /dev/null");
}

Test(overwrite, a_run_spares_its_own_scene) {
    shell_expect(0, "", "ccdtg sim small.ini --out o --set run.frames=2 && cp -r o before");
    shell_expect(2, "--out", "ccdtg sim small.ini --out o --set scene.image=o/preview.png");
    shell_expect(2, "--out", "ccdtg sim small.ini --out o --set scene.image=o/frame_001.pgm");
    shell_expect(0, "", "diff -r o before && cp o/preview.png o/photo.png");
    shell_expect(0, "PASS", "ccdtg sim small.ini --out o --set scene.image=o/photo.png");
    shell_expect(0, "PASS", "ccdtg sim small.ini --out o --set scene.image=before/preview.png");
}

Test(overwrite, no_result_of_any_command_replaces_the_scene) {
    static const char *const calls[] = {"plan small.ini --svg a.png",
                                        "plan small.ini --hex new --header ./a.png",
                                        "regress small.ini --junit a.png",
                                        "sim small.ini --wave a.vcd",
                                        "sweep small.ini --vary run.seed=1,2 --out s",
                                        "sweep small.ini --assumptions --out s"};
    shell_expect(0, "", "ccdtg sim small.ini --out o && cp o/preview.png a.png && mkdir s");
    shell_expect(0, "", "for name in a.vcd s/sweep.csv s/assumptions.csv; do ln a.png $name; done");
    for (size_t i = 0; i < CCDTG_COUNT(calls); i++) {
        shell_expect(2, "would replace the input", "ccdtg %s --set scene.image=a.png", calls[i]);
        shell_expect(0, "", "cmp a.png o/preview.png && test ! -e new");
    }
}
