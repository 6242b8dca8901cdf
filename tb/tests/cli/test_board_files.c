/* Board files as a user meets them: `ccdtg list boards`, board.file, and each mistake's message. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(board_files, .init = shell_open, .fini = shell_close);

#define UP5K "cat \"$ROOT\"/tb/tests/stored/format1/0.3.0/camera.board", "ad9826.ini"
#define ECP5 "cat \"$ROOT\"/tb/checks/boards/ulx3s_fifo.board", "lm98503.ini"
#define GW1N "ccdtg list boards tangnano9k", "lm98503.ini"
#define HX8K "ccdtg list boards hx8k", "lm9820.ini"

/* Edits a file with sed, and plans a shipped scenario for it. */
static const struct shell_result *plan(const char *source, const char *scenario, const char *edit) {
    return shell("%s | sed '%s' >a.board && ccdtg plan --set board.file=a.board "
                 "\"$ROOT\"/tb/scenarios/%s",
                 source, edit, scenario);
}

Test(board_files, a_mistake_is_told_by_its_line_its_cause_and_its_fix) {
    // clang-format off
    static const char *const cases[][6] = { /* the edit, how the line to blame begins, two phrases */
        {UP5K, "/^format/d", NULL, "board.format is missing", "format = 1"},
        {UP5K, "s/^format = 1/format = 2\\nnew = 1/", "format", "reads format 1", "newer"},
        {UP5K, "s/^.pins./[pin]/", ".pin", "no section [pin]", "[pins]"},
        {UP5K, "s/^device/devise/", "devise", "no such key", "did you mean device?"},
        {UP5K, "s/^link.*/id = 1/", "id", "no such key", "use one of"},
        {UP5K, "s/ice40up5k/ice40up5/", "device", "not a device", "did you mean ice40up5k?"},
        {UP5K, "/^device/d", NULL, "board.device is missing", "lfe5u-25f"},
        {UP5K, "s/sg48/ct256/", "package", "not a package of this device", "sg48"},
        {UP5K, "s/12 MHz/9.99 MHz/", "clock = 9", "cannot use 9.99 MHz", "10 MHz to 133 MHz"},
        {UP5K, "s/12 MHz/134 MHz/", "clock = 1", "cannot use 134 MHz", "10 MHz to 133 MHz"},
        {UP5K, "/12 MHz/d", NULL, "board.clock is missing", "such as 12 MHz"},
        {UP5K, "s/= uart/= usb/", "link", "not a kind of link", "fifo, uart"},
        {UP5K, "s/3000000/9599/", "baud", "out of range", "9600 to 12000000"},
        {UP5K, "s/3000000/12000001/", "baud", "out of range", "9600 to 12000000"},
        {UP5K, "s/3000000/12000000/; s/12 MHz/19.9 MHz/", "baud", "2 core clocks", "give at most"},
        {UP5K, "s/= uart/= fifo/", "baud", "no baud rate", "remove the key"},
        {UP5K, "s/= uart/= fifo/; /^baud/d", "uart_rx", "link is a FIFO", "link = uart"},
        {UP5K, "/^uart_tx/d", NULL, "needs a pad for uart_tx", "under [pins]"},
        {UP5K, "s/^uart_tx/uart_txd/", NULL, "needs a pad for uart_tx", "uart_txd on line 14"},
        {UP5K, "/^clock = 35/d", NULL, "needs a pad for clock", "under [pins]"},
        {UP5K, "s/^trigger/video_valid/", NULL, "needs a pad for video_clock", "under [pins]"},
        {UP5K, "/^rg/d; /^sload/d", NULL, "need a pad for rg, sload;", "under [pins]"},
        {UP5K, "/^d7/d", NULL, "need a pad for d[7];", "under [pins]"},
        {UP5K, "/^sdata/d", NULL, "need a pad for sdata;", "under [pins]"},
        {UP5K, "/^oeb/d", NULL, "need a pad for oeb;", "may be none"},
        {UP5K, "$a sdo = 47", NULL, "need a pad for sdata_dir;", "under [pins]"},
        {UP5K, "$a sdo = 47\\nsdata_dir = none", "sdata_dir", "cannot be none", "give it a pad"},
        {UP5K, "s/^adcclk/mclk/", NULL, "need a pad for adcclk;", "pins.mclk: neither"},
        {UP5K, "$a summary = mine", "summary = mine", "no pin", "under [board]"},
        {UP5K, "s/^rg.*/rg = none/", "rg", "cannot be none", "give it a pad"},
        {UP5K, "s/^adcclk/adclk/", "adclk", "nor the ad9826 has this pin", "did you mean adcclk?"},
        {UP5K, "$a d[16] = 47", "d.16", "has this pin", "remove it"},
        {UP5K, "s/^d.6./d[x]/", "d.x", "pins.d[x]", "as d[3]"},
        {UP5K, "s/10, 11/10,, 11/", "d =", "missing from the list", "none"},
        {UP5K, "s/^uart_rx.*/uart_rx = 6, 47/", "uart_rx", "uart_rx is one pin", "a single pad"},
        {UP5K, "s/^rg.*/rg = 3, 47/", "rg", "rg is one pin", "a single pad"},
        {UP5K, "s/^sclk = /sclk[1] = /", "sclk", "sclk is one pin", "no index"},
        {UP5K, "s/3000000/3M/", "baud", "'3M'", "such as 115200 or 3000000"},
        {UP5K, "/^uart/d; /^clock = 35/d", NULL, "needs a pad for clock, uart_rx, uart_tx;", "under [pins]"},
        {ECP5, "/^fifo_[crw]/d", NULL, "needs a pad for fifo_clock, fifo_rxf, fifo_rd, fifo_wr;", "under [pins]"},
        {UP5K, "s/^h1.*/h1 = 5/", "h1", "no I/O pad '5'", "such as 2"},
        {UP5K, "s/^h1.*/h1 = 3\\/4/", "h1", "no I/O pad '3/4'", "such as 2"},
        {UP5K, "s/^sh.*/sh = 2/", "sh", "pad 2 is used twice", "h1 on line 21"},
        {UP5K, "$a sensor_o[0] = 47", "sensor_o.0", "same pin as h1 on line 21", "remove one"},
        {UP5K, "/^status/d; s/^sh.*/sh = 39/", "sh", "open-drain", "such as 26,"},
        {UP5K, "s/^status_leds_n/status_leds/", "status", "open-drain", "another pad"},
        {UP5K, "s/^clock = 35/clock = 47/; s/^d7.*/d7 = 35/", "d7", "PLL's own", "such as 21,"},
        {UP5K, "s/^d7.*/d7 = 17/", "d7", "configuration pin", "such as 21,"},
        {HX8K, "s/= F2 /= P14 /", "sensor_o.1] ", "shares an I/O tile", "video_clock on line"},
        {GW1N, "s/= 25 /= 79 /", "sensor_o.0", "bank of 1.8 V", "such as 19,"},
        {GW1N, "s/^reset_button = 4/reset_button = 5/", "reset_b", "JTAG", "such as 3,"},
        {ECP5, "s/^h1.*/h1 = B15/", "h1", "no gearbox", "such as A3,"},
        {ECP5, "s/^d = A4/d = B15/", "d =", "pins.d[0]: pad B15 is on a bank with no gearbox", "such as A3,"},
        {ECP5, "s/^clock = G2/clock = A3/", "clock = A3", "not a clock input", "such as F2,"},
        {ECP5, "s/^fifo_clock.*/fifo_clock = B15/", "fifo_clock", "not a clock input", "F2"},
        {ECP5, "s/, C7$//", NULL, "needs a pad for fifo_d[7]", "under [pins]"},
        {ECP5, "s/^v1.*/v1 = M5/", "v1", "lfe5u-25f in its cabga381 package", "'M5'"},
    };
    // clang-format on
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        const char *const *const of = cases[i];
        const struct shell_result told = *plan(of[0], of[1], of[2]);
        const char *const place =
            of[3] == NULL
                ? "ccdtg: a.board: "
                : shell("grep -n '^%s' a.board | awk -F: '{ printf \"ccdtg: a.board:%%d: \", $1 }'",
                        of[3])
                      ->out;
        cr_expect(told.status == 2 && place[0] != '\0' && strstr(told.err, place) == told.err &&
                      strstr(told.err, of[4]) != NULL && strstr(told.err, of[5]) != NULL,
                  "%s: %s", of[2], told.err);
    }
}

Test(board_files, what_lies_just_inside_is_taken_without_a_word) {
    static const char *const cases[][3] = {
        {UP5K, ""},
        {UP5K, "s/12 MHz/10 MHz/; s/3000000/9600/"},
        {UP5K, "s/12 MHz/133 MHz/; /^link/d; /^baud/d"},
        {UP5K, "s/3000000/12000000/"},
        {UP5K, "s/^clock = 35/clock = 47/; s/^sh.*/SH = 35/"},
        {UP5K, "/^status/d; s/^d7.*/d7 = 39/; s/^trigger.*/trigger = 17/"},
        {UP5K, "$a sdo = 47\\nsdata_dir = 48"},
        {HX8K, "/^afe_o.[6-9]/d"},
        {HX8K, "/^afe_o.10/d; s/= R5 /= R9 /"},
        {ECP5, "s/25f/45F/; s/^v1.*/v1 = m5/; /^strobe/d"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        const struct shell_result *const told = plan(cases[i][0], cases[i][1], cases[i][2]);
        cr_expect(told->status == 0 && told->err[0] == '\0', "%s: %s", cases[i][2], told->err);
    }
}

Test(board_files, a_pin_of_another_sensor_gets_a_warning) {
    const struct shell_result *const told = plan(UP5K, "$a v1 = 47");
    cr_expect(told->status == 0 && strstr(told->err, "warning: a.board:37: pins.v1") != NULL &&
                  strstr(told->err, "nothing drives pad 47") != NULL,
              "%s", told->err);
}

Test(board_files, an_optional_pin_is_needed_once_the_scenario_uses_it) {
    (void)plan(ECP5, "/^strobe/d");
    shell_expect(2, "a pad for strobe;",
                 "ccdtg plan small.ini --set board.file=a.board --set readout.strobe=yes");
    shell_expect(2, "a pad for trigger;",
                 "ccdtg plan small.ini --set board.file=a.board --set readout.trigger=external");
}

Test(board_files, a_motor_that_the_scenario_sets_up_needs_its_pad) {
    cr_assert_eq(plan(UP5K, "/^sensor_o.10/d")->status, 0);
    shell_expect(2, "a pad for step;",
                 "ccdtg plan \"$ROOT\"/tb/scenarios/ad9826.ini --set board.file=a.board --set "
                 "readout.steps=2");
}

Test(board_files, a_sensors_pins_go_by_the_datasheets_names) {
    shell_expect(
        0, "set_io pad_2 2 # ck\nset_io pad_3 3 # shutter\nset_io pad_4 4 # start",
        "printf '[board]\\nformat = 1\\ndevice = ice40up5k\\npackage = sg48\\nclock = 12 MHz\\n"
        "[pins]\\nclock = 35\\nuart_rx = 6\\nuart_tx = 9\\nfM = 2\\nSH = 3\\nICG = 4\\nclk = 25\\n"
        "d = 10 11 12 13 18 19 20 21\\n' >a.board && ccdtg plan \"$ROOT\"/tb/scenarios/adc.ini "
        "--set sensor.preset=tcd1304 "
        "--set afe.bits=8 --set board.file=a.board --constraints pads >plan.txt && cat pads");
}

Test(board_files, one_of_ours_names_the_pins_that_it_lacks) {
    shell_expect(2, "v3 (sensor_o[7]), v4", "ccdtg plan small.ini --set board.fpga=icebreaker");
    shell_expect(2, "(aux_o[5])",
                 "ccdtg plan \"$ROOT\"/tb/checks/boards/tiny_lm9820.ini --set board.fpga=ulx3s");
}

Test(board_files, a_saved_copy_plans_as_the_preset_does) {
    shell_expect(0, "hx8k\nulx3s\narty\nicebreaker\ntangnano9k\n",
                 "ccdtg list boards | cut -d' ' -f1");
    shell_expect(
        0, "",
        "for b in $(ccdtg list boards | cut -d' ' -f1); do ccdtg list boards $b >$b.board && "
        "cmp $b.board \"$ROOT\"/constraints/$b.board && for k in fpga=$b file=$b.board; do "
        "ccdtg plan \"$ROOT\"/tb/scenarios/ad9826.ini --set board.$k --hex h --verilog v "
        ">p && cat p h v >${k%%=*} || exit 1; done && cmp fpga file || exit 1; done");
    shell_expect(2, "did you mean hx8k?", "ccdtg list boards hx1k");
}

Test(board_files, the_file_is_relative_to_the_scenario_and_an_override_replaces_it) {
    shell_expect(0, "",
                 "mkdir d && ccdtg list boards arty >'d/my #1.board' && "
                 "printf '[board]\\nfile = \"my #1.board\"\\n' | cat small.ini - >d/a.ini");
    shell_expect(0, " on my #1", "ccdtg plan d/a.ini");
    shell_expect(0, " on hx8k", "ccdtg plan d/a.ini --set board.fpga=hx8k");
    shell_expect(0, " on my #1",
                 "ccdtg plan small.ini --set board.fpga=hx8k --set 'board.file=d/my #1.board'");
    shell_expect(2, "my #1.board", "ccdtg plan d/a.ini --hex 'd/my #1.board'");
    shell_expect(2, "both set", "echo 'fpga = hx8k' >>d/a.ini && ccdtg plan d/a.ini");
    shell_expect(2, "--set board.file=gone", "ccdtg plan small.ini --set board.file=gone");
    shell_expect(2, "use board.file", "ccdtg plan small.ini --set board.fpga=my.board");
}

Test(board_files, the_top_and_the_constraints_put_each_pin_on_its_pad) {
    static const char *const cases[][5] = {
        {UP5K, "set_io pad_23 23 # sdata", "assign pad_23 = afe_o[10] ? afe_o[8] : 1'bz;",
         ".PLL_PAD("},
        {HX8K, "set_io -pullup yes pad_R5 R5 # reset_button", "assign pad_P16 = sensor_o[0];",
         ".BOARD(0)"},
        {ECP5, "FREQUENCY PORT \"pad_B11\" 60.0", "assign fifo_in[7] = pad_C7;",
         ".FIFO_LINK(1'b1)"},
        {GW1N, "\"pad_4\" IO_TYPE=LVCMOS18 PULL_MODE=UP", "assign pad_13 = status_leds_n[2];",
         ".WIRED(29'h0c001fff)"},
        {"ccdtg list boards arty", "ad9826.ini", "pad pad_V10 video {PACKAGE_PIN V10 ",
         "assign bus_i[12] = 1'b0;", ".TOP_BAUD(12000000)"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        shell_expect(0, cases[i][2],
                     "%s >a.board && ccdtg plan \"$ROOT\"/tb/scenarios/%s --set board.file=a.board "
                     "--top top.v --constraints pads >plan.txt && cat pads",
                     cases[i][0], cases[i][1]);
        shell_expect(0, cases[i][3], "cat top.v");
        shell_expect(0, cases[i][4], "cat top.v");
    }
    shell_expect(2, "set board.file", "ccdtg plan small.ini --top none.v");
}

static void write_design(const char *source, const char *scenario, const char *edit,
                         const char *options) {
    shell_expect(0, "",
                 "%s | sed '%s' >a.board && ccdtg plan \"$ROOT\"/tb/scenarios/%s --set "
                 "board.file=a.board --top top.v --constraints pads %s",
                 source, edit, scenario, options);
}

/* The button is active low, and the trigger's rise counts. */
Test(board_files, an_input_that_nothing_drives_is_idle) {
    write_design(UP5K, "/^reset_button/d; /^trigger/d", "");
    shell_expect(0, "assign reset_button = 1'b1;", "cat top.v");
    shell_expect(0, "assign trigger = 1'b0;", "cat top.v");
    write_design(ECP5, "$a trigger = A3", "");
    shell_expect(0, "PULLMODE=UP; # reset_button", "cat pads");
    shell_expect(0, "PULLMODE=DOWN; # trigger", "cat pads");
}

Test(board_files, the_ice40s_fast_clock_is_timed_at_four_times_the_cores) {
    write_design(UP5K, "", "--set board.core_clock=24MHz");
    shell_expect(0, "set_frequency clk 24.000000\nset_frequency clk_fast 96.000000\n", "cat pads");
}

/* parameters.vh has the 12 sensor pins first, and then aux_o. */
Test(board_files, the_top_hands_on_each_safe_level) {
    write_design(HX8K, "", "");
    shell_expect(0, ".SENSOR_SAFE(SENSOR_SAFE[11:0]), .AUX_SAFE(SENSOR_SAFE[19:12])", "cat top.v");
}
