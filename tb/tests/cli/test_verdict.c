/* What `check` makes of traces in which the chip cannot convert, or that show too little. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(verdict, .init = shell_open, .fini = shell_close);

/* From `from` to `until` the pin leaves `rest` for `width` in each `period`. All in ns. With no
 * period it does so once, and stays. */
struct wire {
    const char *name;
    int rest;
    long period;
    long width;
    long from;
    long until;
};

static int level_at(const struct wire *wire, long now) {
    const bool within = now >= wire->from && (wire->until == 0 || now < wire->until);
    const bool away =
        wire->period > 0 ? (now - wire->from) % wire->period < wire->width : wire->from > 0;
    return wire->rest ^ (within && away);
}

static void write_trace(long end, const struct wire *wires) {
    FILE *const file = fopen(shell_path("t.vcd"), "w");
    cr_assert_not_null(file);
    (void)fputs("$timescale 1ns $end\n", file);
    for (int i = 0; wires[i].name != NULL; i++) {
        (void)fprintf(file, "$var wire 1 %c %s $end\n", 'a' + i, wires[i].name);
    }
    (void)fputs("$enddefinitions $end\n", file);
    for (long now = 0; now < end; now += 2) {
        for (int i = 0; wires[i].name != NULL; i++) {
            if (now == 0 || level_at(&wires[i], now) != level_at(&wires[i], now - 2)) {
                (void)fprintf(file, "#%ld %d%c\n", now, level_at(&wires[i], now), 'a' + i);
            }
        }
    }
    (void)fprintf(file, "#%ld\n", end);
    (void)fclose(file);
}

#define TRACE(end, ...) write_trace(end, (const struct wire[]){__VA_ARGS__, {0}})
#define CHECK "ccdtg check t.vcd --out o --part "
#define WIRE(pin, ...) ((struct wire){.name = pin, __VA_ARGS__})
#define CLK WIRE("clk", .period = 60, 30, 10)
#define LINES(pin, width, from) WIRE(pin, .period = 6000, width, from)
#define FRAME(at)                                                                                  \
    WIRE("ce_n", .rest = 1, 0, 0, at, (at) + 1400),                                                \
        WIRE("sclk", .period = 100, 50, (at) + 50, (at) + 1350)
#define CDS                                                                                        \
    WIRE("rstccd", .period = 100, 10, 10), WIRE("shp", .period = 100, 20, 30),                     \
        WIRE("shd", .period = 100, 20, 70)

Test(verdict, a_clock_that_is_dead_or_stops_is_named) {
    TRACE(9000, WIRE("mclk"), WIRE("sampclk", .rest = 1, 200, 100, 30));
    shell_expect(1, "mclk never runs, while sampclk goes on", CHECK "lm9820");
    TRACE(9000, WIRE("mclk", .period = 48, 24, 2, 8000), WIRE("sampclk", .rest = 1, 192, 96, 26));
    shell_expect(1, "mclk stops, and is idle for the last", CHECK "lm9820");
    TRACE(9000, WIRE("mclk", .period = 48, 24, 2), WIRE("sampclk", .rest = 1));
    shell_expect(1, "sampclk never runs", CHECK "lm9820");
    TRACE(9000, WIRE("clk", .period = 60, 30, 10, 7800));
    shell_expect(1, "its longest period is 1.000 us", CHECK "lm98503");
    TRACE(9000, WIRE("clk", .period = 60, 30, 10, 8100));
    shell_expect(0, "PARTIAL", CHECK "lm98503");
    TRACE(30000, WIRE("rstccd"), WIRE("shp"), WIRE("shd"), LINES("clamp", 900, 100));
    shell_expect(1, "rstccd never runs, while clamp goes on", CHECK "xrd9853");
}

Test(verdict, clocks_may_rest_in_stand_by) {
    TRACE(9000, WIRE("rstccd", .period = 100, 10, 10), WIRE("shp", .period = 100, 20, 30, 4000),
          WIRE("shd", .period = 100, 20, 70, 4000), WIRE("stby1_n", .rest = 1, .from = 4000));
    shell_expect(0, "PARTIAL", CHECK "xrd9853");
}

Test(verdict, reset_stand_by_and_outputs_off_are_named) {
    TRACE(9000, CLK, WIRE("reset", .from = 7000), FRAME(7200));
    shell_expect(1, "reset is high to the end, and holds it in reset through serial frames",
                 CHECK "lm98503");
    TRACE(9000, CLK, WIRE("reset", .from = 4000));
    shell_expect(1, "reset is high to the end", CHECK "lm98503");
    TRACE(9000, CLK, WIRE("reset", .rest = 1, .from = 7000), FRAME(7200));
    shell_expect(0, "PARTIAL", CHECK "lm98503");
    shell_expect(1, "power-down (register 0xC bit 0) is on throughout",
                 "sed -i '/[01][bcd]$/d' t.vcd; " CHECK "lm98503 --set registers.12=0x4f");
    TRACE(9000, CDS);
    shell_expect(1, "stby1_n is low throughout, and keeps it in stand-by",
                 CHECK "xrd9853 --map stby1_n=low");
    shell_expect(1, "stby2_n is low throughout", CHECK "xrd9853 --map stby2_n=low");
    shell_expect(0, "PARTIAL", CHECK "xrd9853 --map stby2_n=low --set registers.2=0x18");
    shell_expect(1, "oe_n is high throughout, and keeps its outputs off",
                 CHECK "xrd9853 --map oe_n=high");
}

Test(verdict, a_clamp_or_loop_pin_must_work_in_whole_lines) {
    TRACE(13000, CLK, LINES("aclp", 600, 100), WIRE("blkclp"));
    shell_expect(1, "blkclp stays low over whole lines", CHECK "lm98503");
    shell_expect(0, "PARTIAL", CHECK "lm98503 --set registers.12=0x46");
    TRACE(11000, CLK, LINES("aclp", 600, 100), WIRE("blkclp"));
    shell_expect(0, "left out: no whole line is seen", CHECK "lm98503");
    TRACE(130000, CLK, WIRE("aclp", .rest = 1, 40000, 900, 100));
    shell_expect(1, "aclp looks inverted", CHECK "lm98503");
    TRACE(820000, WIRE("mclk", .period = 40, 20, 10), WIRE("clpin"));
    shell_expect(1, "clpin stays low over whole lines", CHECK "lm98513");
}

Test(verdict, only_a_trace_of_every_pin_over_whole_lines_is_a_plain_pass) {
    TRACE(13000, CLK, LINES("aclp", 600, 100), LINES("blkclp", 1260, 800));
    shell_expect(0, "left out: the trace lacks shp, shd, bol, ce_n, sclk, sdi, reset",
                 CHECK "lm98503 --junit j.xml --set registers.12=0x4e");
    shell_expect(0, "<skipped message=\"left out: the trace lacks shp", "cat j.xml");
    json_t *const report = shell_json("o/report.json");
    cr_expect(json_is_true(json_object_get(report, "passed")));
    cr_expect_str_eq(json_string_value(json_object_get(report, "verdict")), "PARTIAL");
    cr_expect_eq(json_array_size(json_object_get(report, "left_out")), 1);
    json_decref(report);
    shell_expect(0, "PASS  lm98503",
                 CHECK "lm98503 --map shp=high --map shd=high --map bol=low --map ce_n=high --map "
                       "sclk=low --map sdi=low --map reset=low --set registers.12=0x4e");
    TRACE(9000, WIRE("mclk", .period = 48, 24, 2));
    shell_expect(0, "left out: not one pixel was converted", CHECK "lm9820");
    shell_expect(1, "<failure message=\"the chip gives no codes",
                 CHECK "lm9820 --map newline=high --junit j.xml; cat j.xml; exit 1");
}

Test(verdict, a_reset_that_ends_too_late_is_no_pass) {
    TRACE(9000, CLK, WIRE("reset", .rest = 1, .from = 5000), FRAME(1000));
    shell_expect(1, "reset held it in reset through the last serial frames", CHECK "lm98503");
    TRACE(13000, CLK, LINES("aclp", 600, 100), WIRE("reset", .rest = 1, .from = 12300));
    shell_expect(0, "left out: no whole line is seen", CHECK "lm98503");
}

Test(verdict, a_clamp_must_close_and_not_only_have_its_pin_pulsed) {
    TRACE(30000, CLK, LINES("aclp", 20, 14));
    shell_expect(1, "needs aclp over a sampling edge", CHECK "lm98503");
    TRACE(30000, CLK, LINES("aclp", 20, 34));
    shell_expect(0, "PARTIAL", CHECK "lm98503");
    TRACE(7000, WIRE("mclk", .period = 48, 24, 2), WIRE("sampclk", .rest = 1, 1920, 96, 1178),
          WIRE("newline", .period = 1920, 960, 26));
    shell_expect(1, "needs sampclk low under newline", CHECK "lm9820");
}

/* 18 MHz at 50 MS/s shows periods of 40 and 60 ns, and 20 clocks take 1111 ns. */
Test(verdict, many_periods_decide_a_limit_in_clocks) {
    for (int clocks = 19; clocks <= 21; clocks += 2) {
        FILE *const file = fopen(shell_path("t.vcd"), "w");
        cr_assert_not_null(file);
        (void)fputs("$timescale 1ns $end $var wire 1 a clk $end $var wire 1 b blkclp $end "
                    "$enddefinitions $end\n",
                    file);
        for (int half = 0; half < 80; half++) {
            (void)fprintf(file, "#%d %da %db\n", half * 250 / 9 / 20 * 20, half % 2,
                          half >= 10 && half < 10 + 2 * clocks);
        }
        (void)fclose(file);
        const struct shell_result *const result = shell(CHECK "lm98503 --resolution 20ns");
        cr_expect_eq(result->status, clocks < 20, "%s", result->out);
        cr_expect_null(strstr(result->out, "undecided lm98503.t_blkclp"));
    }
}

Test(verdict, a_sensors_clock_may_not_stop_within_the_last_line) {
    for (int stops = 0; stops <= 1; stops++) {
        TRACE(60000, WIRE("ck", .rest = 1, 500, 250, 1250, stops ? 40000 : 0),
              WIRE("start", .rest = 1, .from = 1100, .until = 5100),
              WIRE("shutter", .from = 1600, .until = 3600));
        shell_expect(stops, stops ? "ck stops after" : "PARTIAL",
                     "ccdtg check t.vcd --out o --sensor tcd1304");
    }
}

Test(verdict, undecided_timing_is_no_pass) {
    TRACE(9000, CLK);
    shell_expect(0, "left out: 1 rule is undecided", CHECK "lm98503 --resolution 4ns");
    shell_expect(2, "no timing can be decided", CHECK "lm98503 --resolution 100ns");
}

#define TIED                                                                                       \
    CHECK "lm98503 --map shp=high --map shd=high --map bol=low --map ce_n=high --map sclk=low "    \
          "--map sdi=low --set registers.12=0x4e"
#define ACLP LINES("aclp", 600, 100)
#define BLKCLP LINES("blkclp", 1260, 800)

Test(verdict, a_reset_over_most_of_the_run_fails_though_lines_came_before_it) {
    TRACE(40000, CLK, ACLP, BLKCLP, WIRE("reset", .from = 15000));
    shell_expect(1, "reset is high to the end", TIED);
}

Test(verdict, a_pin_that_fails_for_part_of_the_time_is_no_plain_pass) {
    TRACE(70000, CLK, ACLP, BLKCLP, WIRE("reset"));
    shell_expect(0, "PASS  lm98503", TIED);
    shell_expect(0, "meant that aclp is active for most of each line", TIED " --map 'aclp=!aclp'");
    shell_expect(0, "meant that aclp is active for most of each line", TIED " --map aclp=clk");
    shell_expect(0, "left out: the times at which these are x or z: reset",
                 "echo '#70000 zd' >>t.vcd; " TIED);
    TRACE(70000, CLK, ACLP, WIRE("blkclp", .period = 6000, 1260, 800, 16000), WIRE("reset"));
    shell_expect(0, "meant that blkclp is idle from 14.060 us to the end", TIED);
    TRACE(70000, CDS, LINES("clamp", 900, 100), LINES("enablecal", 1200, 2000),
          WIRE("oe_n", .from = 20000, .until = 50000));
    shell_expect(0, "meant that oe_n is active over whole lines, from 20.000 us", CHECK "xrd9853");
    TRACE(70000, CDS, WIRE("stby1_n", .rest = 1, .from = 20000));
    shell_expect(0, "meant that stby1_n is active from 20.000 us to the end", CHECK "xrd9853");
}

Test(verdict, registers_that_are_lost_or_unsure_are_no_plain_pass) {
    TRACE(9000, CLK, FRAME(1000), WIRE("sdi"), WIRE("reset", .from = 4000, .until = 4500));
    shell_expect(0, "the reset at 4.000 us clears gain_0, which is not written again",
                 CHECK "lm98503");
    TRACE(9000, CLK, FRAME(1000), WIRE("sdi", .from = 1950, .until = 2000));
    shell_expect(0, "sdi changes, or is x or z, at the very rise of sclk, first at 1.950 us",
                 CHECK "lm98503");
    TRACE(9000, WIRE("mclk", .period = 48, 24, 2), WIRE("sampclk", .rest = 1, 192, 96, 26));
    shell_expect(0, "are never written: red_offset, green_offset, blue_offset, red_gain,",
                 CHECK "lm9820 --set registers.0=4");
}

Test(verdict, a_reset_gate_that_dies_within_the_last_line_is_no_plain_pass) {
#define LINEAR(end)                                                                                \
    TRACE(130000, WIRE("sh", .from = 2000, .until = 6000), WIRE("h1", .rest = 1, 100, 50, 10050),  \
          WIRE("h2", .period = 100, 50, 10050), WIRE("rg", .period = 100, 16, 10000, end))
    LINEAR(0);
    shell_expect(0, "PASS  linear", "ccdtg check t.vcd --out o --sensor linear");
    LINEAR(60000);
    shell_expect(0, "over 256 packets of a lit line pass with no pulse on rg",
                 "ccdtg check t.vcd --out o --sensor linear");
}

Test(verdict, a_picture_that_can_hide_a_fault_is_no_plain_pass) {
#define SIM "ccdtg sim small.ini --set afe.part=lm9820 --set "
    shell_expect(0, "left out: the gain and the exposure", SIM "scene.pattern=dark");
    shell_expect(1, "picture.misplaced", SIM "scene.pattern=dark --set timing.latency=1");
    shell_expect(1, "picture.misplaced", SIM "scene.pattern=flat --set fault.step_stuck=0");
    shell_expect(0, "PASS  lm9820", SIM "scene.pattern=impulse");
    shell_expect(0, "left out: the picture, since the test input",
                 SIM "afe.part=xrd9853 --set afe.input=test --set fault.db_stuck=0");
}

Test(verdict, a_sampling_clock_that_drops_out_and_returns_is_no_plain_pass) {
    TRACE(180000, WIRE("adcclk", .period = 100, 46, 80), WIRE("cdsclk2", .period = 100, 20, 56),
          WIRE("cdsclk1", .period = 100, 20, 26));
#define AD9826 CHECK "ad9826 --set registers.0=0x58"
    shell_expect(0, "rules checked", AD9826 " >said && ! grep meant said && cat said");
    shell_expect(0, "meant that cdsclk1 is idle from 9.946 us, while the clocks beside it run on",
                 "sed -i -E '/^#[1-7][0-9]{4} .c$/d' t.vcd; " AD9826);
}

Test(verdict, a_fault_that_is_not_added_to_a_trace_is_noted) {
    shell_expect(0, "the faults on wires under [fault] are not added",
                 "s='small.ini --set afe.part=lm9820'; ccdtg sim $s --wave w.fst >sim.txt && "
                 "ccdtg check w.fst --scenario $s --set fault.mclk_stuck=0");
}

Test(verdict, a_calibration_keeps_its_white_within_the_inputs_range) {
    shell_expect(0, "PASS  xrd9853",
                 "ccdtg sim small.ini --set afe.part=xrd9853 --set scene.white=1V "
                 "--set run.calibrate=yes");
}

Test(verdict, a_chip_alone_takes_the_keys_that_a_plan_takes) {
    TRACE(9000, CLK);
    shell_expect(2, "1.2 to 1.8 V", CHECK "lm98503 --set board.ladder=4V");
    shell_expect(0, "PARTIAL",
                 CHECK "lm98503 --set board.ladder=1.8V --set board.dac_resistor=yes");
    shell_expect(0, "no such option", CHECK "lm9820 --map mclk=clk --set board.ladder=1V 2>&1");
    shell_expect(0, "no such option",
                 CHECK "lm9820 --map mclk=clk --set board.dac_resistor=yes 2>&1");
}

Test(verdict, a_plan_names_a_clamp_on_dummies_that_are_far_from_black) {
    shell_expect(0, "no room for ACLP",
                 "ccdtg plan small.ini --set sensor.preset=full_frame "
                 "--set sensor.trail_black=0 --set sensor.dummy_offset=-40mV");
}

Test(verdict, a_lone_clamp_pin_that_sticks_for_a_while_is_no_plain_pass) {
    TRACE(130000, WIRE("mclk", .period = 40, 20, 10), WIRE("clpin", .period = 2000, 1000, 100));
    shell_expect(0, "rules checked",
                 CHECK "lm98513"
                       " >said && ! grep meant said && cat said");
    shell_expect(0, "meant that clpin stays active for 325 pixels, from 108.100 us",
                 "sed -i -E '/^#(109|11.)100 .b$/d' t.vcd; " CHECK "lm98513");
    shell_expect(0, "meant that clpin stays idle for 525 pixels, from 19.100 us",
                 "sed -i -E '/^#[23].100 .b$/d' t.vcd; " CHECK "lm98513");
    TRACE(130000, WIRE("mclk", .period = 40, 20, 10),
          WIRE("clpin", .period = 2000, 1000, 100, 110000));
    shell_expect(0, "meant that clpin stays idle for 522 pixels, from 109.100 us", CHECK "lm98513");
}

Test(verdict, clamp_pins_may_rest_between_frames_but_not_for_a_quarter_of_the_trace) {
    TRACE(200000, CLK, ACLP, BLKCLP, WIRE("reset"));
    shell_expect(0, "PASS  lm98503", "sed -i -E '/^#[6-8][0-9]{4} .c$/d' t.vcd; " TIED);
    shell_expect(0, "meant that blkclp stays idle for",
                 "sed -i -E '/^#[3-5][0-9]{4} .c$/d' t.vcd; " TIED);
}

Test(verdict, outputs_that_are_off_for_a_while_are_no_plain_pass_though_no_pin_shows_lines) {
#define OEB(...)                                                                                   \
    TRACE(180000, WIRE("adcclk", .period = 100, 46, 80), WIRE("cdsclk2", .period = 100, 20, 56),   \
          WIRE("cdsclk1", .period = 100, 20, 26), WIRE("oeb", __VA_ARGS__))
    OEB(.from = 50000, .until = 77000);
    shell_expect(0, "meant that oeb stays active for 270 pixels, from 50.000 us", AD9826);
    OEB(.from = 153000);
    shell_expect(0, "meant that oeb stays active for 270 pixels, from 153.000 us", AD9826);
    OEB(.rest = 1, .from = 90000);
    shell_expect(0, "meant that oeb stays active for 900 pixels, from 0.000 us", AD9826);
    OEB(.rest = 1, .from = 9000);
    shell_expect(0, "rules checked", AD9826 " >said && ! grep meant said && cat said");
}

Test(verdict, a_plain_converters_clock_may_rest_between_lines_but_not_for_good) {
    TRACE(9000, CLK);
    shell_expect(0, "PASS  adc", CHECK "adc");
    shell_expect(0, "PASS  adc",
                 "sed -i -E '/^#[2-4][0-9]{3} /d' t.vcd; echo '#12000' >>t.vcd; " CHECK "adc");
    TRACE(9000, WIRE("clk", .period = 60, 30, 10, 6010));
    shell_expect(0, "meant that clk is idle from 5.980 us to the end", CHECK "adc");
    shell_expect(1, "error afe.clock_stopped",
                 "ccdtg sim small.ini --set afe.part=adc --set fault.clk_stuck=0");
}

Test(verdict, a_sensors_gate_that_stops_or_lamp_that_is_inverted_is_no_plain_pass) {
#define GATED(until)                                                                               \
    TRACE(400000, WIRE("ck", .period = 1000, 500, 500),                                            \
          WIRE("start", .period = 40000, 1000, 1250, until),                                       \
          WIRE("led_r", .period = 120000, 30000, 5000),                                            \
          WIRE("led_g", .period = 120000, 30000, 45000),                                           \
          WIRE("led_b", .period = 120000, 30000, 85000))
#define CIS "ccdtg check t.vcd --out o --sensor cis --set sensor.width=16 --set sensor.leds=3"
    GATED(0);
    shell_expect(0, "PASS  cis", CIS);
    shell_expect(0, "meant that two LEDs shine in one exposure", CIS " --map 'led_g=!led_g'");
    GATED(200000);
    shell_expect(0, "meant that start is idle from 162.250 us to the end", CIS);
}

Test(verdict, levels_in_volts_are_said_not_to_be_judged) {
    shell_expect(
        0, "the logic levels are not judged",
        "(echo 'Time [s],clk'; for i in $(seq 10 49); do echo ${i}e-7,$(((i & 1) * 12)).1; "
        "done) >t.csv; ccdtg check t.csv --out o --part adc --resolution 0");
}

Test(verdict, a_register_that_undoes_the_plan_breaks_it) {
#define PLAN "ccdtg plan small.ini --set afe.part="
    shell_expect(1, "error plan.broken",
                 "ccdtg sim small.ini --set afe.part=ad9826 --set registers.0=0x59");
    shell_expect(1, "relies on; make it 0x58", PLAN "ad9826 --set registers.0=0x5c");
    shell_expect(0, "[registers]", PLAN "ad9826 --set registers.0=0xd8");
    shell_expect(1, "registers.12 changes the power-down bit",
                 PLAN "lm98503 --set registers.12=0x4f");
    shell_expect(1, "registers.6 changes the power-down bit", PLAN "lm98513 --set registers.6=8");
    shell_expect(1, "registers.7 changes the power-down bit", PLAN "lm9820 --set registers.7=1");
}
