/* How check chooses among signals that could be a pin, on a TCD1304 of 32 pixels whose master clock
 * runs at 2 MHz. */
#include "fixtures/shell.h"

#include <criterion/criterion.h>
#include <stdio.h>

TestSuite(check_pins, .init = shell_open, .fini = shell_close);

#define SENSOR "ccdtg check t.vcd --sensor tcd1304 --set sensor.width=32 --out o "
#define BOTH SENSOR "--part adc "

enum { LINE_NS = 200000, MAX_SIGNALS = 20 };

/* A wave is one of these, or a clock's period in ns. */
enum { SH = -1, ICG = -2, STROBE = -3, STUCK = -4, FM = 500, FPGA = 50, PIXEL = 2000 };

struct signal {
    const char *name;
    int wave;
};

static int level_at(int wave, int now_ns) {
    const int into_ns = (now_ns + LINE_NS - 11100) % LINE_NS;
    return wave == SH       ? into_ns >= 400 && into_ns < 2200
           : wave == ICG    ? into_ns >= 5000
           : wave == STROBE ? now_ns >= 100 && now_ns < 150
                            : wave != STUCK && (now_ns + 500) % wave < wave / 2;
}

static void write_trace(const struct signal *signals) {
    FILE *const file = fopen(shell_path("t.vcd"), "w");
    (void)fputs("$timescale 1ns $end $scope module tb $end\n", file);
    for (int i = 0; signals[i].name != NULL; i++) {
        (void)fprintf(file, "$var wire 1 %c %s $end\n", 'a' + i, signals[i].name);
    }
    (void)fputs("$upscope $end $enddefinitions $end\n", file);
    for (int now_ns = 0; now_ns <= 4 * LINE_NS; now_ns += 25) {
        (void)fprintf(file, "#%d\n", now_ns);
        for (int i = 0; signals[i].name != NULL; i++) {
            const int level = level_at(signals[i].wave, now_ns);
            if (now_ns == 0 || level != level_at(signals[i].wave, now_ns - 25)) {
                (void)fprintf(file, "%d%c\n", level, 'a' + i);
            }
        }
    }
    (void)fclose(file);
}

#define TRACE(...) write_trace((const struct signal[MAX_SIGNALS]){__VA_ARGS__})

Test(check_pins, prefers_the_pins_to_the_benchs_clock_and_strobe_and_says_so) {
    TRACE({"clk", FPGA}, {"start", STROBE}, {"sh", SH}, {"icg", ICG}, {"mclk", FM});
    shell_expect(0, "ck         tb.mclk\n  shutter    tb.sh\n  start      tb.icg\n", SENSOR);
    shell_expect(0, "\nPASS", SENSOR);
    shell_expect(0,
                 "tb.clk behaves like the FPGA's own, so it is not taken for ck. If it is "
                 "that pin, give --map 'ck=tb.clk'",
                 SENSOR);
    shell_expect(0, "give --map 'start=tb.start'", SENSOR);
    shell_expect(1, "error sensor.rate", SENSOR "--map ck=clk");
    TRACE({"clk", FPGA}, {"start", STROBE}, {"sh", SH}, {"o_start", ICG}, {"o_clk", FM});
    shell_expect(0, "\nPASS", SENSOR);
    TRACE({"i_clk", FPGA}, {"i_start", STROBE}, {"o_icg", ICG}, {"o_clk", FM}, {"ccd", SH});
    shell_expect(0, "\nPASS", SENSOR "--map shutter=ccd");
}

Test(check_pins, a_pin_that_is_too_fast_fails_beside_a_clock_that_would_pass) {
    TRACE({"clk", FM}, {"fm", FPGA}, {"sh", SH}, {"icg", ICG});
    shell_expect(1, "error sensor.rate", SENSOR);
    TRACE({"clk", FPGA}, {"o_clk", 100}, {"sh", SH}, {"icg", ICG}, {"uart_clk", FM});
    shell_expect(1, "element period is 400.000 ns", SENSOR);
    TRACE({"clk", FPGA}, {"sh", SH}, {"icg", ICG}, {"uart_clk", FM});
    shell_expect(1, "error sensor.rate", SENSOR);
    shell_expect(1, "give --map 'ck=tb.clk' or --map 'ck=tb.uart_clk'", SENSOR);
}

Test(check_pins, a_sound_clk_gives_no_pass_beside_a_pin_that_is_stuck_or_too_fast) {
    static const int waves[] = {STUCK, FPGA};
    for (size_t i = 0; i < CCDTG_COUNT(waves); i++) {
        TRACE({"clk", FM}, {"sh", SH}, {"icg", ICG}, {"mclk", waves[i]});
        shell_expect(0, "\nPARTIAL", SENSOR);
        shell_expect(0, "give --map 'ck=tb.clk' or --map 'ck=tb.mclk'", SENSOR);
        shell_expect(0, "\nPARTIAL",
                     "cat t.vcd | ccdtg check /dev/stdin --sensor tcd1304 --set sensor.width=32 "
                     "--out o");
        shell_expect(0, "\nPASS", SENSOR "--map ck=clk");
    }
}

Test(check_pins, the_fpgas_clock_gives_no_pass_as_the_converters) {
    TRACE({"clk", FPGA}, {"fm", FM}, {"sh", SH}, {"icg", ICG}, {"convert", 2 * PIXEL});
    shell_expect(0, "left out: it is not clear which signal is clk", BOTH);
    shell_expect(0, "give --map 'clk=tb.clk' or --map 'clk=tb.convert'", BOTH);
    shell_expect(1, "error video.missed", BOTH "--map clk=convert");
    TRACE({"clk", FPGA}, {"fm", FM}, {"sh", SH}, {"icg", ICG}, {"adclk", FM});
    shell_expect(0, "give --map 'clk=tb.clk' or --map 'clk=tb.adclk'", BOTH);
}

Test(check_pins, does_not_guess_between_two_signals_that_are_named_and_behave_like_the_pin) {
    TRACE({"clk", FPGA}, {"sh", SH}, {"icg", ICG}, {"mclk", FM}, {"o_clk", 100});
    shell_expect(1, "--map 'ck=tb.clk' or --map 'ck=tb.mclk' or --map 'ck=tb.o_clk'", SENSOR);
    TRACE({"x_fm", FPGA}, {"x_clk", 100}, {"x_sh", SH}, {"x_icg", ICG}, {"o_clk", FM});
    shell_expect(0, "the trace lacks ck", SENSOR);
    shell_expect(0, "--map 'ck=tb.x_fm' or --map 'ck=tb.x_clk' or --map 'ck=tb.o_clk'", SENSOR);
}

Test(check_pins, copies_of_one_signal_raise_no_doubt) {
    TRACE({"clk", FM}, {"sh", SH}, {"icg", ICG}, {"mclk", FM}, {"copy", FM});
    shell_expect(0, "\nPASS", SENSOR);
    TRACE({"fm_o", FM}, {"fm_r", FM}, {"sh_o", SH}, {"sh_r", SH}, {"icg_o", ICG});
    shell_expect(0, "\nPASS", SENSOR);
}

Test(check_pins, tells_a_sensors_clk_from_a_converters) {
    TRACE({"ccd_clk", FM}, {"ccd_sh", SH}, {"ccd_icg", ICG}, {"adc_clk", PIXEL}, {"clk", FPGA});
    shell_expect(0, "clk        tb.adc_clk\n  ck         tb.ccd_clk\n", BOTH);
    shell_expect(0, "Converter\n  locked to the sensor, with 1 sample", BOTH);
}

Test(check_pins, offers_what_behaves_like_an_absent_pin_among_many_signals) {
    TRACE({"osc", FPGA}, {"sh", SH}, {"icg", ICG}, {"a", STUCK}, {"b", STUCK}, {"c", STUCK},
          {"d", STUCK}, {"e", STUCK}, {"f", STROBE}, {"g", SH}, {"master", FM}, {"h", FM});
    shell_expect(0, "the trace lacks ck", SENSOR);
    shell_expect(0, "give --map 'ck=tb.master'.\n", SENSOR);
}
