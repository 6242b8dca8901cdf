#include "fixtures/shell.h"
#include "picture/file.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(cli_sim, .init = shell_open, .fini = shell_close);

Test(cli_sim, leaves_frame_preview_and_report_and_is_quiet_on_standard_error) {
    const struct shell_result *const result = shell("ccdtg sim small.ini");
    cr_expect_eq(result->status, 0);
    cr_expect(strstr(result->out, "PASS") && strstr(result->out, "Tightest margins"));
    cr_expect_str_empty(result->err);
    cr_expect_str_eq(shell("ls -A build/sim/small")->out,
                     "frame_000.pgm\npreview.png\nreport.json\n");
    struct ccdtg_picture frame;
    struct ccdtg_error error;
    cr_assert(ccdtg_picture_read(shell_path("build/sim/small/frame_000.pgm"), &frame, &error));
    cr_expect(frame.width == 32 && frame.height == 8 && frame.full_scale == 1023);
    ccdtg_picture_free(&frame);
}

Test(cli_sim, a_broken_rule_exits_1_and_an_advisory_0) {
    shell_expect(1, "error picture.mismatch", "ccdtg sim small.ini --out a --set fault.h1_stuck=1");
    json_t *const report = shell_json("a/report.json");
    cr_expect(json_is_false(json_object_get(report, "passed")));
    json_decref(report);
    shell_expect(0, "advisory adc.clipped", "ccdtg sim small.ini --set afe.gain=12dB");
}

Test(cli_sim, unusable_input_exits_2_and_writes_nothing) {
    shell_expect(2, "missing.ini", "ccdtg sim missing.ini");
    shell_expect(2, "bad.ini:6", "(cat small.ini; echo widht = 3) >bad.ini; ccdtg sim bad.ini");
    shell_expect(2, "a.png", "echo junk >a.png; ccdtg sim small.ini --set scene.image=a.png");
    shell_expect(2, "has only verilator", "ccdtg sim small.ini --engine spice");
    shell_expect(2, ".fst or .vcd", "ccdtg sim small.ini --wave a.txt");
    shell_expect(2, "add --wave", "ccdtg sim small.ini --wave-lines 2");
    shell_expect(2, "--wave-lines 0", "ccdtg sim small.ini --wave a.vcd --wave-lines 0");
    shell_expect(2, "--wave-to 5", "ccdtg sim small.ini --wave a.vcd --wave-to 5");
    shell_expect(2, "later than", "ccdtg sim small.ini --wave a.vcd --wave-from 2us --wave-to 1us");
    shell_expect(2, "either", "ccdtg sim small.ini --wave a.vcd --wave-lines 1 --wave-to 1us");
    cr_expect_str_eq(shell("ls")->out, "a.png\nbad.ini\nsmall.ini\n");
}

Test(cli_sim, the_same_seed_gives_the_same_bytes) {
    shell_expect(0, "",
                 "for d in a b; do ccdtg sim small.ini --out $d --wave $d/w.fst --wave-lines 2; "
                 "done; diff -r a b");
    shell_expect(
        1, "differ",
        "ccdtg sim small.ini --out c --set run.seed=2; cmp a/frame_000.pgm c/frame_000.pgm");
}

Test(cli_sim, recording_a_waveform_changes_no_result) {
    shell_expect(0, "",
                 "for p in lm98503 lm9810; do ccdtg sim small.ini --set afe.part=$p --out a && "
                 "ccdtg sim small.ini --set afe.part=$p --out b --wave w.vcd && diff -r a b || "
                 "exit 1; done");
}

Test(cli_sim, an_unwritable_folder_is_an_error) {
    shell_expect(2, "small.ini: cannot make the folder", "ccdtg sim small.ini --out small.ini/a");
    shell_expect(2, "frame_000.pgm", "mkdir -p a/frame_000.pgm; ccdtg sim small.ini --out a");
}

Test(cli_sim, a_waveform_that_would_begin_after_the_run_is_an_error) {
    shell_expect(2, "the run ended at", "ccdtg sim small.ini --wave w.fst --wave-from 10s");
    shell_expect(0, "", "test ! -e w.fst");
}

Test(cli_sim, a_view_that_somebody_saved_is_kept) {
    shell_expect(0, "", "echo mine >w.gtkw; ccdtg sim small.ini --wave w.fst --wave-to 1us");
    cr_expect_str_eq(shell("cat w.gtkw")->out, "mine\n");
}

/* GTKWave drops a signal that it cannot find, and says nothing. */
Test(cli_sim, every_signal_of_each_shipped_view_is_in_its_waveform) {
    static const char *const names[] = {"lm98503", "lm98513", "lm9810",
                                        "lm9820",  "xrd9853", "xrd98l53"};
    for (size_t i = 0; i < CCDTG_COUNT(names); i++) {
        shell_expect(0, "PASS",
                     "ccdtg sim \"$ROOT\"/tb/scenarios/%s.ini --set sensor.width=32 "
                     "--set sensor.height=4 --wave w.vcd --wave-to 1us",
                     names[i]);
        shell_expect(0, "",
                     "awk '/^.scope/ { s = $3 } /^.var/ { print s \".\" $5 ($3 > 1 && $2 == "
                     "\"wire\" ? $6 : \"\") }' w.vcd | sort >traced; test -s traced && "
                     "for view in w.gtkw \"$ROOT\"/waves/%s.gtkw; do "
                     "grep '^[a-z]' \"$view\" | sort | diff - traced || exit 1; done",
                     names[i]);
    }
}

Test(cli_sim, a_design_note_is_in_the_plan_and_the_reports_and_not_under_the_run) {
    static const char *const notes[][2] = {
        {"lm98503", "Schottky"}, {"lm98513", "black clamp"}, {"adc", "The buffer must give"}};
    for (size_t i = 0; i < CCDTG_COUNT(notes); i++) {
        shell_expect(0, notes[i][1], "ccdtg plan small.ini --set afe.part=%s", notes[i][0]);
        const struct shell_result *const run =
            shell("ccdtg sim small.ini --out o --html --set afe.part=%s", notes[i][0]);
        cr_expect(run->status == 0 && strstr(run->out, "Note") == NULL, "%s", run->out);
        shell_expect(0, "json\no/report.html", "grep -l '%s' o/report.json o/report.html",
                     notes[i][1]);
    }
    shell_expect(0, "Note: Binning sums", "ccdtg sim small.ini --set readout.bin_y=2");
}
