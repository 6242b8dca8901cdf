/* `ccdtg emulate` as a program. */
#include "fixtures/shell.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

TestSuite(emulate, .init = shell_open, .fini = shell_close);

#define BOARD "ccdtg board --port port "

/* Runs the commands while an emulator, whose process is $e, serves `port`. */
#define WHILE_EMULATING(arguments, commands)                                                       \
    "\"$CCDTG\" emulate " arguments " --port port & e=$!; "                                        \
    "while [ ! -c port ] && kill -0 $e; do sleep 0.02; done; " commands                            \
    "; s=$?; kill $e; wait $e && [ ! -L port ] && exit $s; exit 9"

Test(emulate, boots_the_scenario_and_ends_cleanly) {
    shell_expect(
        0, "board       ulx3s\nfamily      lm98503\ncore clock  71.875 MHz\nstate       running",
        "ln -s gone port; " WHILE_EMULATING("small.ini --set board.fpga=ulx3s", BOARD "status"));
    shell_expect(0, "32\nstopped after", WHILE_EMULATING("small.ini", BOARD "line 7 | wc -l"));
}

Test(emulate, serves_a_board_of_the_users_own) {
    char *const file = realpath("tb/checks/boards/ulx3s_fifo.board", NULL);
    shell_expect(0, "", "cp '%s' own.board; mkdir found", file);
    free(file);
    const char *const own = "small.ini --set board.file=own.board";
    shell_expect(0, "board       custom board", WHILE_EMULATING("%s", BOARD "status"), own);
    shell_expect(0, "over a FIFO", WHILE_EMULATING("%s", BOARD "capture small.ini --out taken"),
                 own);
    shell_expect(2, "no pad for trigger;",
                 WHILE_EMULATING("%s", BOARD "load small.ini --set readout.trigger=external"), own);
    shell_expect(2, "no pad for cp;",
                 WHILE_EMULATING("%s", BOARD "load small.ini --set sensor.preset=tcd1209"), own);
    shell_expect(2, "is a FIFO; remove --baud", WHILE_EMULATING("%s", BOARD "--baud 9600 status"),
                 own);
    shell_expect(0, "", "ccdtg list boards hx8k >own.board");
    shell_expect(0, "36 MHz on own",
                 WHILE_EMULATING("%s", BOARD "probe %s --out found/found.ini && "
                                             "ccdtg plan found/found.ini"),
                 own, own);
}

Test(emulate, refuses_a_converter_wider_than_the_bitstreams_bus) {
    shell_expect(0, "",
                 "ccdtg list boards hx8k | sed '/^bus_i.\\([89]\\|1.\\)]/d' >own.board && cp "
                 "\"$ROOT\"/tb/scenarios/adc.ini .");
    shell_expect(2, "no pad for d[8];",
                 WHILE_EMULATING("adc.ini --set board.file=own.board --set afe.bits=8",
                                 BOARD "load adc.ini --set afe.bits=12"));
}

/* The program is stopped for longer than it waits for any reply. The offset is set by hand, because
 * an OB clamp may come to rest on either of two steps after a reset. */
Test(emulate, keeps_a_frame_whole_while_the_host_is_stopped_or_the_board_is_reset) {
    static const char *const cases[][2] = {{"kill -STOP $c; sleep 2.5; kill -CONT $c", "captured"},
                                           {"kill -USR2 $e", "because the board was reset"}};
    shell_expect(
        0, "",
        "printf 'afe.part = lm98503\\nsensor.height = 200\\nrun.ideal = yes\\nrun.frames = 2\\n"
        "afe.offset = 4\\nboard.fpga = hx8k\\n' >tall.ini; ccdtg sim tall.ini --out simulated");
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        shell_expect(0, cases[i][1],
                     "rm -rf taken; " WHILE_EMULATING(
                         "tall.ini",
                         "{ \"$CCDTG\" board --port port capture tall.ini --out taken & c=$!; }; "
                         "while [ ! -f taken/frame_000.pgm ] && kill -0 $c; do sleep 0.01; done; "
                         "%s; wait $c && cmp taken/frame_001.pgm simulated/frame_001.pgm"),
                     cases[i][0]);
    }
}

/* Its three rows lie further apart than the scan is long. */
Test(emulate, a_white_card_lights_every_row_of_a_colour_scan) {
    shell_expect(0, "",
                 "printf 'afe.part = lm9820\\nsensor.preset = trilinear\\nsensor.width = "
                 "8\\nsensor.height = 2\\n' >a.ini; echo white >light");
    shell_expect(0, "captured",
                 WHILE_EMULATING("a.ini --light light", BOARD "capture a.ini --out o"));
    shell_expect(
        0, "48",
        "tail -c 96 o/frame_000.ppm | od -An -v -tu2 -w2 --endian=big | awk '$1 > 3000' | wc -l");
}

Test(emulate, a_capture_tells_of_clipped_samples) {
    shell_expect(
        0, "may be clipped",
        WHILE_EMULATING("small.ini", BOARD "capture small.ini --out o --set afe.gain=20dB"));
    shell_expect(
        0, "captured",
        WHILE_EMULATING("small.ini", BOARD
                        "capture small.ini --out o >said && ! grep clipped said && cat said"));
}

Test(emulate, warns_of_a_fault_that_no_board_has) {
    shell_expect(0, "fault.stall has no effect",
                 WHILE_EMULATING("small.ini --set fault.stall=5%% 2>&1", "true"));
}

Test(emulate, has_the_faults_that_the_host_does_not_know) {
    shell_expect(
        1, "the boot failed",
        WHILE_EMULATING("small.ini --set fault.sdo_stuck=0", BOARD "restart; " BOARD "status"));
    shell_expect(0, "broken: capture.window",
                 WHILE_EMULATING("small.ini --set fault.d_delay=25ns", BOARD "line >row"));
}

Test(emulate, puts_the_page_back_at_each_load) {
    shell_expect(
        0, "",
        "printf 'afe.part = lm9820\\nsensor.width = 16\\nsensor.height = 7\\n"
        "run.ideal = yes\\nscene.pattern = random\\nreadout.trigger = single\\n' >page.ini; " //
        WHILE_EMULATING("page.ini", BOARD "line >first && " BOARD "load page.ini --set "
                                          "sensor.height=3 && " BOARD "line >top && " BOARD
                                          "line >fourth && " BOARD "load page.ini && " BOARD
                                          "line | cmp - first && "
                                          "cmp top first && ! cmp fourth first"));
}

Test(emulate, pulses_the_trigger_on_a_signal) {
    shell_expect(0, "captured 32 x 8",
                 WHILE_EMULATING("small.ini",
                                 "(while kill -USR1 $e; do sleep 0.1; done) 2>/dev/null & " BOARD
                                 "capture small.ini --set readout.trigger=external --out taken"));
}

/* The weakest chip is 16 % short of its gain. */
Test(emulate, shows_dark_and_white_to_a_calibration) {
    shell_expect(0, "calibrated blue",
                 "printf 'afe.part = lm9820\\nsensor.preset = trilinear\\nsensor.width = 16\\n"
                 "sensor.height = 6\\nscene.pattern = flat\\nrun.corner = min\\n' >weak.ini; " //
                 WHILE_EMULATING("weak.ini --light light",
                                 BOARD "capture weak.ini --out taken "
                                       "--set run.calibrate=yes --lamp 'echo $1 >light'"));
    struct ccdtg_picture picture;
    struct ccdtg_error error;
    cr_assert(ccdtg_picture_read(shell_path("taken/frame_000.ppm"), &picture, &error));
    for (size_t i = 0; i < (size_t)16 * 6 * 3; i++) {
        cr_assert(fabs(picture.samples[i] / 4095.0 - 0.9) < 0.04, "%zu: %u", i, picture.samples[i]);
    }
    ccdtg_picture_free(&picture);
}

Test(emulate, refuses_what_it_cannot_do) {
    shell_expect(2, "--port build/board", "ccdtg emulate small.ini");
    shell_expect(2, "remove it, or name another",
                 "echo mine >kept; ccdtg emulate small.ini --port kept");
    shell_expect(0, "mine", "cat kept");
    shell_expect(2, "cannot make the link", "ccdtg emulate small.ini --port none/port");
}
