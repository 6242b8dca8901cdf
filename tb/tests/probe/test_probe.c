/* What `ccdtg board probe` says and writes, on sound, dead and dark boards. */
#include "fixtures/emulated.h"

#include <criterion/criterion.h>

TestSuite(probe, .init = shell_open, .fini = emulated_close);

#define PROBE BOARD "probe known.ini --out found.ini"
#define TINY "sensor.width = 24\nsensor.height = 4\n"

static void start(const char *known, const char *hidden) {
    emulated_write("known.ini", TINY "%s\n", known);
    emulated_write("hidden.ini", TINY "%s\n%s\n", known, hidden);
    emulated_start("hidden.ini", (struct emulated_options){0});
}

Test(probe, writes_the_scenario_again_with_what_it_found) {
    emulated_write("white.pgm", "P2 2 1 9 9 6\n");
    start("afe.part = lm9820 ; my chip\nassume.control_delay = 2\nboard.d_delay = 1 ns\n"
          "scene.image = white.pgm",
          "fault.assume_control_delay = 5\nfault.d_delay = 14 ns");
    shell_expect(0, "control_delay = 5          measured",
                 BOARD "probe known.ini --out new/found.ini --set run.seed=7");
    shell_expect(0, "afe.part = lm9820 ; my chip\n", "cat new/found.ini");
    shell_expect(0, "2", "grep -cxE 'seed = 7|control_delay = 5' new/found.ini");
    shell_expect(0, "ns", "grep -xE 'd_delay = 1[2-7][.0-9]* ns' new/found.ini");
    shell_expect(0, "PASS", "ccdtg sim new/found.ini --out simulated");
}

Test(probe, names_the_step_and_the_wires_of_a_dead_board) {
    static const char *const rows[][3] = {
        {"afe.part = lm98503", "fault.sclk_stuck = 0", "\"serial port\" failed.*sclk"},
        {"afe.part = lm9820", "fault.d_stuck = 1", "\"data window\" failed.*the data bus"},
        {"afe.part = lm9820", "fault.sh_stuck = 0", "\"light\" failed.*sh, "},
        {"afe.part = xrd9853\nreadout.exposure = 30 us", "fault.load_stuck = 1",
         "\"gain\" failed.*load"},
        {"afe.part = xrd9853\nreadout.exposure = 30 us",
         "fault.enablecal_stuck = 0\nsensor.black_offset = 50 mV",
         "\"black level\" failed.*enablecal"},
        {"afe.part = lm9820\nafe.gain = 8x", "scene.pattern = flat", "\"light\" failed.*top of"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        start(rows[i][0], rows[i][1]);
        shell_expect(1, "No working setting",
                     "echo good >found.ini; " PROBE " >said; s=$?; cat said; exit $s");
        shell_expect(0, "good", "grep -q '%s' said && cat found.ini || cat said", rows[i][2]);
    }
}

#define SHORT "\nreadout.exposure = 30 us"

/* Simulates found.ini on the true wires: the video is so late, and the front end's pins are not. */
static void expect_sound(int video_ns, const char *options) {
    shell_expect(
        0, "PASS",
        "ccdtg sim found.ini --out simulated %s $(awk '/_delay =.*ns/ && !/^db?_/ { printf "
        "\"--set fault.%%s=%%.3fns \", $1, (/^video/ ? %d : 0) - $3 }' found.ini)",
        options, video_ns);
}

/* At 18 MHz the other phase gives a picture too. */
Test(probe, does_not_take_a_late_video_for_the_other_phase) {
    start("afe.part = lm98503" SHORT, "fault.video_delay = 18 ns");
    shell_expect(0, "2", PROBE " | grep -cE '^(sample_clk_high = 1|control_delay_clocks = 0) '");
    expect_sound(18, "");
    expect_sound(18, "--set afe.pixel_rate=9MHz");
}

/* The bus is late by about a pixel, as it would be with one more rise of latency. */
Test(probe, centres_a_late_video_and_does_not_take_a_late_bus_for_latency) {
    start("afe.part = xrd9853" SHORT, "fault.video_delay = 25 ns\nfault.db_delay = 55 ns");
    shell_expect(0, "latency_rises = 4          measured", PROBE);
    expect_sound(25, "");
}

/* The probe's steps are 3.5 ns. */
Test(probe, finds_one_sampling_pin_that_is_later_than_the_other) {
    start("afe.part = xrd9853" SHORT, "fault.shp_delay = 12 ns");
    shell_expect(0, "Wrote found.ini", PROBE);
    shell_expect(0, "",
                 "awk '/^shp_delay/ { ns += $3 } /^shd_delay/ { ns -= $3 } END { exit !(ns > 8 && "
                 "ns < 16) }' found.ini");
    shell_expect(0, "captured", BOARD "capture found.ini --out taken");
}

/* At the scenario's rate, each of these wires is late by what looks like one clock. */
Test(probe, does_not_take_a_late_control_wire_for_a_count_of_clocks) {
    static const char *const rows[][2] = {
        {"afe.part = lm98503" SHORT, "fault.bol_delay = 30 ns"},
        {"afe.part = lm98513\nboard.coupling = 6.8 nF\nscene.pattern = flat",
         "fault.blkclp_delay = 30 ns"},
        {"afe.part = lm9820", "fault.newline_delay = 100 ns"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        start(rows[i][0], rows[i][1]);
        shell_expect(0, "could not tell: 1 works at this rate and 0 at a slower one",
                     PROBE " | grep ^control_delay");
    }
}

Test(probe, slows_the_serial_clock_for_a_late_answer) {
    start("afe.part = lm98503" SHORT, "fault.sdo_delay = 150 ns");
    shell_expect(0, "read_first_clock = 0       measured", PROBE);
    shell_expect(0, "sdo_delay", "cat found.ini");
    shell_expect(0, "captured", BOARD "capture found.ini --out taken");
}

Test(probe, names_the_timing_if_only_a_slower_rate_gives_a_picture) {
    start("afe.part = ad9826\nboard.coupling = 1 nF", "fault.assume_output_max_ns = 28");
    shell_expect(1, "\"data window\" failed: there is a picture at", PROBE);
    shell_expect(0, "Wrote found.ini", PROBE " --set afe.pixel_rate=6.25MHz");
}

Test(probe, says_that_a_video_which_never_settles_leaves_no_margin) {
    start("afe.part = xrd9853\nboard.core_clock = 36 MHz" SHORT,
          "afe.pixel_rate = 6 MHz\nsensor.settle = 45 ns");
    shell_expect(1, "no margin", PROBE);
}

Test(probe, does_without_a_sensor_the_steps_that_need_none) {
    start("afe.part = lm98513\nboard.coupling = 4.7 nF",
          "scene.pattern = dark\nfault.assume_serial_order = 2\nfault.assume_odd_on_fall = 0\n"
          "fault.assume_format_set_is_binary = 0");
    shell_expect(0, "even_hold_lag              could not tell", PROBE " --no-sensor");
    shell_expect(0, "3",
                 "grep -cxE 'serial_order = 2|(odd_on_fall|format_set_is_binary) = 0' found.ini");
    (void)emulated_stop();
    cr_expect_null(emulated_broken("reserved"));
}

Test(probe, refuses_what_it_cannot_do) {
    start("afe.part = lm9820", "");
    shell_expect(2, "--out found.ini", BOARD "probe known.ini");
    shell_expect(2, "known.ini", BOARD "probe known.ini --out known.ini");
    shell_expect(2, "timing.latency: the probe must be free", PROBE " --set timing.latency=0");
}
