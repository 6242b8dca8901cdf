/* Which scenario `make synth` would build. Nothing is built. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(make_synth, .init = shell_open, .fini = shell_close);

/* Prints the scenario and the folder that the planning step is given. */
#define PLANNED(scenario)                                                                          \
    "env -i PATH=\"$PATH\" make -n -C \"$ROOT\" synth BUILD=unbuilt SCENARIO=\"" scenario "\" "    \
    "| grep plan.sh"

Test(make_synth, a_name_is_a_shipped_scenario) {
    shell_expect(0, "'tb/scenarios/lm98503.ini' unbuilt/synth/hx8k/lm98503 ", PLANNED(""));
    shell_expect(0, "'tb/scenarios/lm9820.ini' unbuilt/synth/hx8k/lm9820 ", PLANNED("lm9820"));
}

Test(make_synth, a_path_is_never_taken_for_a_shipped_scenario) {
    shell_expect(0, "", "cp small.ini lm9820.INI && cp small.ini lm9820");
    shell_expect(0, "/lm9820.INI' unbuilt/synth/hx8k/lm9820 ", PLANNED("$PWD/lm9820.INI"));
    shell_expect(0, "/lm9820' unbuilt/synth/hx8k/lm9820 ", PLANNED("$PWD/lm9820"));
    shell_expect(0, "'missing/lm9820' ", PLANNED("missing/lm9820"));
}

Test(make_synth, a_path_may_hold_spaces) {
    shell_expect(0, "", "mkdir 'my dir' && cp small.ini 'my dir/my cam.ini'");
    shell_expect(0, "/my dir/my cam.ini' unbuilt/synth/hx8k/my_cam ",
                 PLANNED("$PWD/my dir/my cam.ini"));
}
