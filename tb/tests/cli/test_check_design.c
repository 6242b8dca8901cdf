/* check on somebody else's spectrometer: a TCD1304 of 32 pixels and a plain converter, with a
 * designer's own names and clocks. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>

TestSuite(check_design, .init = shell_open, .fini = shell_close);

#define SENSOR "ccdtg check t.vcd --sensor tcd1304 --set sensor.width=32 --out o "
#define BOTH SENSOR "--part adc "

enum { LINE_NS = 200000, SIGNALS = 7 };

static struct design {
    const char
        *names[SIGNALS]; /* fM, SH, ICG, the converter's clock, and three of the FPGA's own */
    int sample_ns;
    int short_line; /* its SH pulse is too short */
} design = {{"fM", "SH", "ICG", "clk"}, 2000, -1};

/* An element lasts 2 us, and ICG rises on a rise of fM. */
static void write_trace(void) {
    FILE *const file = fopen(shell_path("t.vcd"), "w");
    (void)fputs("$timescale 1ns $end $scope module tb $end\n", file);
    for (int i = 0; i < SIGNALS && design.names[i] != NULL; i++) {
        (void)fprintf(file, "$var wire 1 %c %s $end\n", 'a' + i, design.names[i]);
    }
    (void)fputs("$upscope $end $enddefinitions $end\n", file);
    int last[SIGNALS] = {-1, -1, -1, -1, -1, -1, -1};
    for (int now = 0; now <= 4 * LINE_NS; now += 10) {
        const int into = (now + LINE_NS - 11100) % LINE_NS;
        const int sh_ns = now / LINE_NS == design.short_line ? 700 : 1800;
        const int levels[SIGNALS] = {
            now % 500 < 250, into >= 400 && into < 400 + sh_ns,
            into >= 5000,    (now + 500) % design.sample_ns < design.sample_ns / 2,
            now % 40 < 20,   now == 100,
            now % 1000 < 500};
        (void)fprintf(file, "#%d\n", now);
        for (int i = 0; i < SIGNALS && design.names[i] != NULL; i++) {
            if (levels[i] != last[i]) {
                (void)fprintf(file, "%d%c\n", last[i] = levels[i], 'a' + i);
            }
        }
    }
    (void)fclose(file);
}

Test(check_design, tells_how_the_converter_stands_to_the_sensor) {
    static const struct {
        int sample_ns, status;
        const char *words, *verdict;
    } cases[] = {{2000, 0, "locked to the sensor, with 1 sample to", "\nPASS"},
                 {500, 0, "locked to the sensor, with 4 samples to", "\nPASS"},
                 {4000, 1, "missing elements, with 0.5 samples", "error video.missed"},
                 {20000, 1, "missing elements, with 0.1 samples", "error video.missed"},
                 {40000, 0, "no whole frame is converted", "\nPARTIAL"},
                 {2400, 1, "missing elements", "error video.missed"},
                 {1960, 1, "drifting, with 1.02", "error video.unlocked"},
                 {2020, 1, "drifting", "error video.unlocked"},
                 {540, 0, "drifting, with 3.7", "\nPASS"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        design.sample_ns = cases[i].sample_ns;
        write_trace();
        shell_expect(cases[i].status, cases[i].words, BOTH);
        shell_expect(cases[i].status, cases[i].verdict, BOTH);
    }
}

Test(check_design, finds_pins_under_affixes_and_passes_over_the_fpgas_own) {
    design = (struct design){
        {"o_ccd_fm", "o_ccd_sh", "o_ccd_icg_o", "adc_clk", "clk", "start", "next_ccd_fm"},
        2000,
        -1};
    write_trace();
    shell_expect(0,
                 "clk        tb.adc_clk\n  ck         tb.o_ccd_fm\n  shutter    tb.o_ccd_sh\n  "
                 "start      tb.o_ccd_icg_o\n",
                 BOTH);
    shell_expect(0, "\nPASS", BOTH);
}

Test(check_design, keeps_the_converters_own_clock_beside_others_of_its_block) {
    design = (struct design){{"fM", "SH", "ICG", "clk", "adc_spi_clk"}, 4000, -1};
    write_trace();
    shell_expect(1, "video.missed", BOTH);
    design = (struct design){{"fM_o", "SH_o", "ICG_o", "clk_o"}, 2000, -1};
    write_trace();
    shell_expect(0, "\nPASS", BOTH);
}

Test(check_design, takes_mclk_for_a_sensors_master_clock) {
    design = (struct design){
        {"o_pin_mclk", "o_pin_sh", "o_pin_icg", "tick", "i_clk", "i_start"}, 2000, -1};
    write_trace();
    shell_expect(0, "\nPASS", SENSOR);
}

Test(check_design, in_doubt_it_offers_maps_and_does_not_guess) {
    design = (struct design){{"ccd_fm", "ccd_sh", "gate", "tick", "ccd_clk"}, 2000, -1};
    write_trace();
    shell_expect(0, "--map 'ck=tb.ccd_fm' or --map 'ck=tb.ccd_clk'", SENSOR);
    shell_expect(0, "the trace lacks ck, start", SENSOR);
    design = (struct design){{"fM", "SH", "icg_n", "sys_start"}, 2000, -1};
    write_trace();
    shell_expect(0, "give --map 'start=tb.sys_start'", SENSOR "| grep Note");
    design.names[3] = "tick";
    write_trace();
    shell_expect(0, "give --map 'start=tb.icg_n'.", SENSOR "| grep Note");
    shell_expect(
        0, "give --map start=SIGNAL; it also has icg_n, tick",
        "cat t.vcd | ccdtg check /dev/stdin --sensor tcd1304 --set sensor.width=32 --out o");
}

/* The datasheet gives SH's width, but not how soon the output settles. */
Test(check_design, a_violation_says_whether_its_figure_is_assumed) {
    design.short_line = 1;
    write_trace();
    shell_expect(0, "", SENSOR "| grep 'error sensor.gate_width' | grep -v assumed");
    design = (struct design){{"fM", "SH", "ICG", "clk"}, 1960, -1};
    write_trace();
    shell_expect(1, "by clk; sensor.delay, sensor.settle, assume.aperture_ns are assumed)", BOTH);
    shell_expect(
        0, "(sensor.t_x is assumed)",
        "{ sed 's/^assumed =/& t_x/' $ROOT/tb/sensors/tcd1304.sensor; printf '[limits]\\nt_x = "
        "start falls -> start rises >= 6 us\\nt_y = start falls -> start rises >= 7 us\\n'; } "
        ">x.sensor; "
        "ccdtg check t.vcd --sensor x.sensor --set sensor.width=32 --out o >said; grep "
        "'error sensor.t_y' said | grep -v assumed && cat said");
}

Test(check_design, judges_only_the_stretch_that_is_asked_for) {
    design.short_line = 1;
    write_trace();
    shell_expect(1, "sensor.gate_width", BOTH);
    shell_expect(0, "\nPASS", BOTH "--to 205us");
    shell_expect(0, "from 300.000 us to 800.000 us",
                 "cat t.vcd | ccdtg check /dev/stdin --part adc --sensor tcd1304 --set "
                 "sensor.width=32 --out o --from 300us");
    shell_expect(1, "sensor.gate_width", BOTH "--from 190us --to 400us --html");
    shell_expect(2, "t.vcd ends at 800 ", BOTH "--from 1ms");
    shell_expect(2, "--to 1us: give a time after", BOTH "--from 2us --to 1us");
    shell_expect(2, "--from soon", BOTH "--from soon");
}

Test(check_design, hints_at_an_inverting_driver_beside_another_fault) {
    design.short_line = 1;
    write_trace();
    shell_expect(
        1, "look inverted: the other way round, the trace's start still breaks sensor.gate_width",
        SENSOR "--map 'ck=!fM' --map 'shutter=!SH' --map 'start=!ICG'");
}
