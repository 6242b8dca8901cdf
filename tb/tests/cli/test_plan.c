#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(cli_plan, .init = shell_open, .fini = shell_close);

Test(cli_plan, prints_clock_edges_line_gains_and_registers) {
    const struct shell_result *const result = shell("ccdtg plan small.ini --set afe.gain=6dB");
    cr_expect_eq(result->status, 0);
    cr_expect_str_empty(result->err);
    /* 6 dB is 48 steps of 0.125 dB. */
    const char *const expected[] = {
        "18 MHz, 55.556 ns", "shp        falls", "capture", "32 x 8", "lm98503.t_ch", "6.000",
        "0x0  0x30"};
    for (size_t i = 0; i < CCDTG_COUNT(expected); i++) {
        cr_expect(strstr(result->out, expected[i]), "no '%s' in\n%s", expected[i], result->out);
    }
}

Test(cli_plan, an_illegal_edge_placed_by_hand_is_kept_and_exits_1) {
    shell_expect(1, "(BROKEN)", "ccdtg plan small.ini --set timing.rg=0ns,3.5ns");
    shell_expect(1, "(by hand)", "ccdtg plan small.ini --set timing.rg=0ns,3.5ns");
}

Test(cli_plan, no_legal_timing_exits_2_and_writes_nothing) {
    shell_expect(2, "afe.pixel_rate",
                 "ccdtg plan small.ini --set afe.pixel_rate=30MHz --hex a.hex");
    shell_expect(0, "", "test ! -e a.hex");
}

Test(cli_plan, writes_the_register_image) {
    shell_expect(0, "", "ccdtg plan small.ini --hex a.hex --header camera.h");
    shell_expect(0, "ccd71a01", "head -1 a.hex");
    shell_expect(0, "camera_image[", "cat camera.h");
    shell_expect(2, "small.ini", "ccdtg plan small.ini --hex small.ini/a.hex");
}

Test(cli_plan, judges_the_coupling_capacitor) {
    const char *const scanner =
        "ccdtg plan small.ini --set afe.part=lm9810 --set sensor.width=2000";
    shell_expect(1, "too small", "%s --set board.coupling=20pF", scanner);
    shell_expect(0, "more than the clamp charges", "%s --set board.coupling=100nF", scanner);
}

Test(cli_plan, the_capacitor_that_it_asks_for_is_the_smallest_that_works) {
#define COUPLED                                                                                    \
    "ccdtg plan small.ini --set afe.part=lm9820 --set sensor.preset=tcd1304 "                      \
    "--set sensor.width=3648 --set board.coupling="
    shell_expect(1, "Use 1.8 µF or more", COUPLED "100nF");
    shell_expect(1, "use at least 1.8 µF", COUPLED "1.79µF");
    shell_expect(0, "", COUPLED "1.8µF");
}

Test(cli_plan, promises_only_the_signal_that_dark_current_leaves_room_for) {
    static const char plan[] =
        "ccdtg plan small.ini --set afe.part=adc --set sensor.preset=tcd1304 "
        "--set scene.white=500mV --set sensor.dark=400mV/s --set readout.exposure=1s";
    shell_expect(0, "in which white gives 200 mV", "%s", plan);
    shell_expect(0, "saturates at 600 mV", "%s", plan);
}

/* Of 120,000 samples the buffer takes 65,000. The others take 95 ms at 12 Mbaud, or 9.5 mV. */
Test(cli_plan, tells_what_a_slow_link_and_a_real_shutter_cost) {
#define PLAN                                                                                       \
    "ccdtg plan small.ini --set afe.part=ad9826 --set sensor.preset=full_frame --set "             \
    "sensor.width=400 --set sensor.height=300 --set board.fpga=icebreaker "
    shell_expect(0, "so the last gathers 9.", PLAN "--set sensor.dark=100mV/s");
    shell_expect(1, "", PLAN "--set sensor.dark=0V/s | grep 'last gathers'");
    shell_expect(0, "set sensor.gate_hold to its closing time", PLAN);
    shell_expect(1, "", PLAN "--set sensor.gate_hold=5ms | grep 'closing time'");
}

Test(cli_plan, shading_sees_a_clipped_white_in_one_byte_mode) {
    shell_expect(0, "advisory calibration.reach",
                 "ccdtg sim $ROOT/tb/scenarios/ad9826.ini --out o --set sensor.width=48 --set "
                 "sensor.height=4 --set afe.span=2V --set afe.gain=5x --set run.shading=yes --set "
                 "afe.bits=8");
}
