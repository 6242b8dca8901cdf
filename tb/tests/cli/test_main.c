#include "fixtures/shell.h"

#include <criterion/criterion.h>

TestSuite(cli_main, .init = shell_open, .fini = shell_close);

Test(cli_main, version_and_help) {
    shell_expect(0, "ccdtg " CCDTG_VERSION "\n", "ccdtg --version");
    shell_expect(0, "  sim ", "ccdtg --help");
    shell_expect(0, "--wave-lines N", "ccdtg help sim");
    shell_expect(2, "Usage: ccdtg COMMAND", "ccdtg");
}

Test(cli_main, every_command_has_help) {
#define CCDTG_COMMAND(name, summary) shell_expect(0, "Usage: ccdtg ", "ccdtg " #name " --help");
#include "cli/commands.def"
#undef CCDTG_COMMAND
}

Test(cli_main, bad_calls_exit_2_with_the_cause) {
    shell_expect(2, "no command 'simulate'", "ccdtg simulate");
    shell_expect(2, "expected FILE.ini", "ccdtg sim");
    shell_expect(2, "no option '--fast'", "ccdtg sim small.ini --fast");
    shell_expect(2, "--out needs a value", "ccdtg sim small.ini --out");
    shell_expect(2, "--out needs a value", "ccdtg sim small.ini --out ''");
    shell_expect(2, "--out is given twice", "ccdtg sim small.ini --out a --out b");
    shell_expect(2, "unexpected argument 'dB'", "ccdtg sim small.ini --set afe.gain=6 dB");
}

Test(cli_main, options_may_come_first) {
    shell_expect(0, "lm9810", "cp small.ini ./-x.ini; ccdtg plan --set=afe.part=lm9810 -- -x.ini");
}

Test(cli_main, a_failed_write_to_standard_output_is_an_error) {
    shell_expect(2, "cannot write to standard output", "ccdtg plan small.ini >/dev/full");
}
