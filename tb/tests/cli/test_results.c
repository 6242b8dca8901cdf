/* A results folder holds one run, and the user's own files. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>

#define SIM "ccdtg sim small.ini --out o "
#define WAVE "o/my wave.vcd"
#define CHECK "ccdtg check pins.vcd --out o "

/* A run with every kind of file is in o/, and a copy of it in before/. */
static void fill_folder(void) {
    shell_expect(0, "3 frames",
                 "rm -rf before; " SIM "--set run.frames=3 --set run.seed=5 --html --fits "
                 "--wave '" WAVE "' --wave-lines 1 && cp -r o before");
}

static void open_with_a_run(void) {
    shell_open();
    fill_folder();
}

TestSuite(results, .init = open_with_a_run, .fini = shell_close);

static void expect_files(const char *names) {
    cr_expect_str_eq(shell("LC_ALL=C ls -A o | tr '\\n' ' '")->out, names);
}

Test(results, a_run_removes_the_earlier_one_and_nothing_else) {
    shell_expect(0, "",
                 "cp '" WAVE
                 "' o/copy.vcd && echo mine | tee 'o/my wave.gtkw' o/serial.csv >mine && "
                 "touch o/frame_001.ppm o/frame_001.pgm.keep o/frame_7.pgm && "
                 "ln -s ../mine o/frame_000.ppm && " SIM "&& test -s mine");
    expect_files("copy.vcd frame_000.pgm frame_001.pgm.keep frame_7.pgm my wave.gtkw preview.png "
                 "report.json serial.csv ");
}

Test(results, the_commands_remove_each_others_files) {
    shell_expect(0, "", "ccdtg sim small.ini --wave pins.vcd --wave-lines 1");
    shell_expect(0, "", CHECK "--part lm98503 --junit o/rules.xml");
    expect_files(".ccdtg-results codes.csv report.json rules.xml serial.csv ");
    shell_expect(0, "", SIM);
    expect_files("frame_000.pgm preview.png report.json ");
}

Test(results, a_waveform_stays_while_it_is_checked) {
    shell_expect(0, "", "ccdtg check '" WAVE "' --part lm98503 --out o");
    expect_files(".ccdtg-results codes.csv my wave.vcd report.json serial.csv ");
    shell_expect(0, "", SIM);
    expect_files("frame_000.pgm preview.png report.json ");
}

/* A limit on the size of files stands in for a full disk. */
Test(results, a_run_that_fails_before_its_first_frame_leaves_the_earlier_one_whole) {
    static const char *const calls[][2] = {
        {"afe.gain", SIM "--set afe.gain=90dB"},
        {"frame_000.pgm", SHELL_DISK(1) SIM "--set sensor.width=64"},
        {"frame_000.fits", SHELL_DISK(4) SIM "--fits"},
        {"w.vcd", SHELL_DISK(40) SIM "--wave o/w.vcd"},
        {"w.fst", SHELL_DISK(40) SIM "--wave o/w.fst --set sensor.width=640"},
        {"codes.csv", SHELL_DISK(4) CHECK "--part lm98503"},
        {"two results", CHECK "--part lm98503 --junit o/report.json"},
        {"--out", CHECK "--scenario small.ini --set scene.image=o/frame_002.pgm"},
        {"did not write",
         "echo mine | tee o/serial.csv >before/serial.csv; " CHECK "--part lm98503"},
    };
    shell_expect(0, "", "ccdtg sim small.ini --wave pins.vcd --wave-lines 4");
    for (size_t i = 0; i < CCDTG_COUNT(calls); i++) {
        shell_expect(2, calls[i][0], "%s", calls[i][1]);
        shell_expect(0, "", "diff -r o before");
    }
}

Test(results, a_run_that_fails_later_leaves_only_its_frames) {
    static const char *const calls[][2] = {
        {"report.json", SHELL_DISK(4) SIM},
        {"the run ended at", SIM "--html --wave o/w.fst --wave-from 10s"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(calls); i++) {
        fill_folder();
        shell_expect(2, calls[i][0], "%s", calls[i][1]);
        expect_files("frame_000.pgm preview.png ");
        shell_expect(1, "differ", "cmp o/frame_000.pgm before/frame_000.pgm");
    }
}

Test(results, a_result_is_written_through_a_link) {
    shell_expect(0, "PASS",
                 "ln -sf ../shown.json o/report.json && ln -sf ../shown.png o/preview.png && " SIM
                 "&& " SIM "&& test -L o/report.json -a -L o/preview.png -a -s shown.png");
    shell_expect(0, "PASS", "cat shown.json");
}

Test(results, a_sweep_replaces_its_table_and_its_plot_together) {
    const char *const sweep = "ccdtg sweep small.ini --out o --vary run.seed=";
    shell_expect(0, "", "%s1,2 && diff -r -x 's*' -x points o before && cp o/s* before", sweep);
    shell_expect(2, "shmoo.svg", SHELL_DISK(1) "%s3,4", sweep);
    shell_expect(0, "", "diff -r -x points o before");
}

/* A run that outlasts the test. What follows begins once it has written some frames. */
#define WHILE_A_RUN_WRITES                                                                         \
    "env --default-signal \"$CCDTG\" sim small.ini --out o --wave o/x.vcd --wave-to 1us "          \
    "--set run.frames=10000 --set sensor.height=64 & run=$!; "                                     \
    "until test -e o/frame_003.pgm || ! kill -0 $run; do sleep 0.05; done; "

Test(results, a_signal_leaves_only_new_frames) {
    static const char *const signals[] = {"INT", "TERM", "HUP", "KILL"};
    for (size_t i = 0; i < CCDTG_COUNT(signals); i++) {
        fill_folder();
        shell_expect(0, signals[i], WHILE_A_RUN_WRITES "kill -%s $run; wait $run; kill -l $?",
                     signals[i]);
        const bool may_litter = i + 1 == CCDTG_COUNT(signals);
        cr_expect_str_eq(shell("ls %s o | grep -v '^frame_.*pgm$'", may_litter ? "" : "-A")->out,
                         "preview.png\n");
    }
    shell_expect(0, "", "ls o/.ccdtg-*.tmp && " SIM);
    expect_files("frame_000.pgm preview.png report.json ");
}

Test(results, a_second_run_into_the_same_folder_is_refused) {
    shell_expect(2, "another run is writing here",
                 WHILE_A_RUN_WRITES
                 "ccdtg sim small.ini --out ./o/; status=$?; kill $run; wait; exit $status");
    shell_expect(0, "PASS", SIM);
}
