/* The AD9826 at its pins. Figures, tables and values are those of its datasheet, revision B. */
#include "model/afe/ad9826_bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define NS CCDTG_NS
enum { R, G, B };

static struct afe_bench bench;

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(ad9826, .fini = tear_down);

/* The input that gives this code at a gain of 1 in the 4 V range, in either mode. */
static void show(unsigned input, double code, bool cds) {
    bench.volts[input][CCDTG_HOLD_REFERENCE] = 4.0;
    bench.volts[input][CCDTG_HOLD_VIDEO] = cds ? 4.0 - code / 16384.0 : code / 16384.0;
}

/* Plays pixels n - 5 to n + 3, whose high and low bytes each say what they are, and expects the
 * figure's labels from the edge of ADCCLK that comes `before` edges ahead of the first rise after
 * pixel n's CDSCLK2 rise. "R-2h" is the high byte of R(n-2). */
static void expect_figure(struct ad9826_pixel pixel, unsigned configuration, unsigned mux,
                          unsigned before, const char *labels) {
    const bool cds = (configuration & 0x10) != 0;
    struct ad9826_bytes bytes = {0};
    ccdtg_ps n_rises_ps = 0;
    pixel.cdsclk1.fall_ps = cds ? pixel.cdsclk1.fall_ps : pixel.cdsclk1.rise_ps;
    ad9826_start(&bench, configuration, mux);
    for (unsigned n = 0; n < 9; n++) {
        for (unsigned input = R; input <= B; input++) {
            const unsigned byte = input << 4 | n;
            show(input, (byte | 0x80) << 8 | byte, cds);
        }
        n_rises_ps = n == 5 ? bench.now_ps + pixel.cdsclk2.rise_ps : n_rises_ps;
        ad9826_play(&bench, &pixel, 1, &bytes);
    }
    unsigned first = 0;
    while (bytes.edge_ps[first] < n_rises_ps) {
        first++;
    }
    cr_assert(bytes.after_rise[first]);
    char found[256] = "";
    for (unsigned i = first - before; strlen(found) < strlen(labels); i++) {
        const unsigned byte = bytes.bytes[i];
        (void)snprintf(found + strlen(found), 8, "%s%c%+d%c", found[0] != '\0' ? " " : "",
                       "RGB?"[byte >> 4 & 3], (int)(byte & 15) - 5, (byte & 0x80) != 0 ? 'h' : 'l');
    }
    cr_expect_str_eq(found, labels);
    cr_expect_str_empty(afe_broken(&bench));
}

Test(ad9826, figures_1_5_and_11_three_channels) {
    static const char labels[] =
        "R-2l G-2h G-2l B-2h B-2l R-1h R-1l G-1h G-1l B-1h B-1l R+0h R+0l G+0h G+0l";
    expect_figure(ad9826_three, 0xf8, 0xc0, 5, labels);
    expect_figure(ad9826_three, 0xe8, 0xc0, 5, labels);
}

Test(ad9826, figures_2_and_6_one_channel) {
    expect_figure(ad9826_one, 0xd8, 0xc0, 2, "R-4h R-4l R-3h R-3l R-2h R-2l");
    expect_figure(ad9826_one, 0xc8, 0xa0, 2, "G-4h G-4l G-3h G-3l G-2h G-2l");
    expect_figure(ad9826_one, 0xd8, 0x10, 2, "B-4h B-4l B-3h B-3l B-2h B-2l");
}

Test(ad9826, figures_3_and_4_two_channels) {
    static const char labels[] = "R-2h R-2l G-2h G-2l R-1h R-1l G-1h G-1l R+0h R+0l";
    expect_figure(ad9826_two, 0xd8, 0xe0, 2, labels);
    expect_figure(ad9826_two, 0xc8, 0xe0, 2, labels);
}

/* As figures 2, 3, 4 and 6 draw it, against the advice on page 18. */
Test(ad9826, a_hold_after_adcclk_s_rise_is_converted_in_that_period) {
    struct ad9826_pixel late = ad9826_one;
    struct ad9826_bytes bytes = {0};
    late.cdsclk2.fall_ps = late.adcclk.rise_ps + NS(20);
    ad9826_start(&bench, 0xd8, 0xc0);
    for (unsigned n = 0; n < 4; n++) {
        show(R, n == 0 ? 0x1234 : 0, true);
        ad9826_play(&bench, &late, 1, &bytes);
    }
    cr_expect(bytes.after_rise[6] && bytes.bytes[6] == 0x12 && bytes.bytes[7] == 0x34);
    cr_expect_str_eq(afe_broken(&bench), "early_hold");
}

Test(ad9826, figure_9_s_dashed_clocks_are_outside_the_frame) {
    ad9826_start(&bench, 0xd8, 0xc0);
    for (unsigned frame = 0; frame < 2; frame++) {
        afe_pulse(&bench, AD9826_SCLK, NS(60));
        ad9826_write(&bench, 5 + frame, 0x155);
    }
    cr_expect(bench.afe->registers[5] == 0x155 && bench.afe->registers[6] == 0x155);
    cr_expect_str_empty(afe_broken(&bench));
}

Test(ad9826, table_3_orders_the_channels) {
    expect_figure(ad9826_three, 0xf8, 0x40, 0, "B-1h B-1l G-1h G-1l R-1h R-1l");
    expect_figure(ad9826_two, 0xd8, 0xd0, 2, "R-2h R-2l B-2h B-2l");
    expect_figure(ad9826_two, 0xd8, 0xb0, 2, "G-2h G-2l B-2h B-2l");
    expect_figure(ad9826_two, 0xd8, 0x60, 2, "G-2h G-2l R-2h R-2l");
    expect_figure(ad9826_two, 0xd8, 0x50, 2, "B-2h B-2l R-2h R-2l");
    expect_figure(ad9826_two, 0xd8, 0x30, 2, "B-2h B-2l G-2h G-2l");
}

Test(ad9826, figure_8_one_byte_for_a_whole_period) {
    expect_figure(ad9826_three, 0xf9, 0xc0, 0, "R-1h R-1h G-1h G-1h B-1h B-1h R+0h R+0h");
}

Test(ad9826, figure_11_red_follows_cdsclk2_whatever_came_before) {
    struct ad9826_pixel lone = ad9826_one;
    lone.cdsclk1.fall_ps = lone.cdsclk1.rise_ps;
    lone.cdsclk2.fall_ps = lone.cdsclk2.rise_ps;
    for (unsigned wraps = 0; wraps < 2; wraps++) {
        ad9826_start(&bench, 0xf8, 0xc0);
        bench.afe->config.assume[AD9826_SURPLUS_WRAPS] = wraps;
        ad9826_play(&bench, &ad9826_one, 1, NULL);
        cr_expect_eq(bench.channel, R);
        ad9826_play(&bench, &lone, 4, NULL);
        cr_expect_eq(bench.channel, wraps ? G : B);
        ad9826_play(&bench, &ad9826_one, 1, NULL);
        cr_expect_eq(bench.channel, R);
    }
}

static double code_of(double signal_v) {
    bench.volts[R][CCDTG_HOLD_REFERENCE] = 4.0;
    bench.volts[R][CCDTG_HOLD_VIDEO] = 4.0 - signal_v;
    ad9826_play(&bench, &ad9826_one, 1, NULL);
    return bench.code;
}

Test(ad9826, table_4_gains_and_both_ranges) {
    /* The table prints 63 on the row of 5.56, which is 62. */
    static const double gains[][2] = {{0, 1.0}, {1, 1.013}, {62, 5.56}, {63, 6.0}};
    for (size_t i = 0; i < CCDTG_COUNT(gains); i++) {
        ad9826_start(&bench, 0xd8, 0xc0);
        ad9826_write(&bench, 2, (unsigned)gains[i][0]);
        cr_expect_float_eq(code_of(0.25) / 4096.0, gains[i][1], 0.002);
        ad9826_write(&bench, 0, 0x58);
        cr_expect_float_eq(code_of(0.25) / 8192.0, gains[i][1], 0.002);
    }
    cr_expect_eq(code_of(0.4), 65535.0);
    cr_expect_eq(code_of(-0.01), 0.0);
}

Test(ad9826, table_5_offsets_come_ahead_of_the_gain) {
    static const double offsets[][2] = {{0x000, 0}, {0x001, 1.2},  {0x0ff, 300},
                                        {0x100, 0}, {0x101, -1.2}, {0x1ff, -300}};
    ad9826_start(&bench, 0xd8, 0xc0);
    ad9826_write(&bench, 2, 63);
    for (size_t i = 0; i < CCDTG_COUNT(offsets); i++) {
        ad9826_write(&bench, 5, (unsigned)offsets[i][0]);
        cr_expect_float_eq(code_of(0.33) / 6.0 / 16.384 - 330.0, offsets[i][1], 0.04);
    }
    bench.afe->config.assume[AD9826_OFFSET_RAISES] = 0;
    ad9826_write(&bench, 5, 0x1ff);
    cr_expect_float_eq(code_of(0.33) / 6.0 / 16.384, 630.0, 0.04);
}

Test(ad9826, table_1_gives_each_colour_its_registers) {
    ad9826_start(&bench, 0xf8, 0xc0);
    ad9826_write(&bench, 3, 63);
    ad9826_write(&bench, 7, 255);
    for (unsigned input = R; input <= B; input++) {
        show(input, 1000, true);
    }
    ad9826_play(&bench, &ad9826_three, 3, NULL);
    cr_expect_arr_eq(bench.codes, ((uint16_t[]){1000, 6000, 5915}), 3 * sizeof(uint16_t));
}

Test(ad9826, figure_14_subtracts_the_offset_pin_and_never_clamps) {
    ad9826_start(&bench, 0xc8, 0xc0);
    bench.volts[R][CCDTG_HOLD_VIDEO] = 1.7;
    bench.volts[AD9826_OFFSET][CCDTG_HOLD_VIDEO] = 0.7;
    ad9826_play(&bench, &ad9826_one, 1, NULL);
    cr_expect_eq(bench.code, 16384);
    afe_set(&bench, AD9826_CDSCLK1, true);
    cr_expect_eq(bench.loads[R].kind, CCDTG_LOAD_DC);
}

Test(ad9826, figure_12_clamps_all_inputs_through_5_kohm_under_cdsclk1) {
    for (unsigned high = 0; high < 2; high++) {
        ad9826_start(&bench, high ? 0xd8 : 0xd0, 0xc0);
        cr_expect_eq(bench.loads[B].kind, CCDTG_LOAD_OPEN);
        afe_set(&bench, AD9826_CDSCLK1, true);
        cr_expect(bench.loads[B].kind == CCDTG_LOAD_CLAMPED && bench.loads[B].ohm == 5000.0);
        cr_expect_eq(bench.loads[B].volts, high ? 4.0 : 3.0);
        cr_expect_eq(bench.loads[AD9826_OFFSET].volts, high ? 4.0 : 3.0);
    }
}

Test(ad9826, holds_2_ns_after_each_fall) {
    ad9826_start(&bench, 0xd8, 0xc0);
    const ccdtg_ps start_ps = bench.now_ps;
    ad9826_play(&bench, &ad9826_one, 1, NULL);
    cr_expect_eq(bench.held_ps[R][CCDTG_HOLD_REFERENCE] - start_ps, NS(52));
    cr_expect_eq(bench.held_ps[R][CCDTG_HOLD_VIDEO] - start_ps, NS(122));
    cr_expect_eq(bench.holds[G], 0);
}

Test(ad9826, figure_7_output_delay_and_oeb) {
    ad9826_start(&bench, 0xd8, 0xc0);
    show(R, 0x1234, true);
    ad9826_play(&bench, &ad9826_one, 4, NULL);
    afe_set(&bench, AD9826_ADCCLK, true);
    cr_expect_eq(afe_bus(&bench, NS(2)).value, 0x34);
    cr_expect_eq(afe_bus(&bench, NS(12) - 1).state, CCDTG_BUS_CHANGING);
    cr_expect(afe_bus(&bench, NS(12)).state == CCDTG_BUS_VALID &&
              afe_bus(&bench, NS(12)).value == 0x12);
    afe_wait(&bench, NS(50));
    afe_set(&bench, AD9826_OEB, true);
    cr_expect_neq(afe_bus(&bench, NS(10) - 1).state, CCDTG_BUS_UNDRIVEN);
    cr_expect_eq(afe_bus(&bench, NS(10)).state, CCDTG_BUS_UNDRIVEN);
    afe_wait(&bench, NS(50));
    afe_set(&bench, AD9826_ADCCLK, false);
    afe_wait(&bench, NS(50));
    cr_expect_eq(afe_bus(&bench, 0).state, CCDTG_BUS_UNDRIVEN);
    afe_set(&bench, AD9826_OEB, false);
    cr_expect_neq(afe_bus(&bench, NS(10) - 1).state, CCDTG_BUS_VALID);
    cr_expect(afe_bus(&bench, NS(10)).state == CCDTG_BUS_VALID &&
              afe_bus(&bench, NS(10)).value == 0x34);
}

/* afe_frame() looks at SDATA before each fall, so this follows figure 10 itself. */
static unsigned read_register(unsigned address) {
    unsigned value = 0;
    afe_set(&bench, AD9826_SLOAD, false);
    for (unsigned clock = 1; clock <= 16; clock++) {
        afe_set(&bench, AD9826_SDATA, clock <= 4 && ((8 | address) >> (4 - clock) & 1) != 0);
        afe_wait(&bench, NS(10));
        const struct ccdtg_bus_reading sdata = ccdtg_bus_read(&bench.afe->sdo, bench.now_ps);
        cr_expect_eq(sdata.state, clock < 8 ? CCDTG_BUS_UNDRIVEN : CCDTG_BUS_VALID, "%u", clock);
        value = value << 1 | sdata.value;
        afe_wait(&bench, NS(50));
        afe_pulse(&bench, AD9826_SCLK, NS(60));
    }
    afe_set(&bench, AD9826_SLOAD, true);
    afe_wait(&bench, NS(10));
    cr_expect_eq(ccdtg_bus_read(&bench.afe->sdo, bench.now_ps).state, CCDTG_BUS_UNDRIVEN);
    return value;
}

Test(ad9826, figure_10_reads_the_power_on_values_and_what_was_written) {
    const struct ccdtg_afe_config config = afe_ideal(&ccdtg_ad9826_family);
    afe_bench_start(&bench, &ccdtg_ad9826_model, &config, CCDTG_BIT(AD9826_SLOAD));
    for (unsigned address = 0; address < 8; address++) {
        cr_expect_eq(read_register(address), address == 0 ? 0xf8 : address == 1 ? 0xc0 : 0);
    }
    (void)afe_frame(&bench, &ad9826_easy_frame, 0x6f5a, 16); /* with the idle bits high */
    cr_expect_eq(read_register(6), 0x15a);
    cr_expect(bench.word.read && bench.word.address == 6 && bench.word.data == 0x15a);
    cr_expect_eq(read_register(6), 0x15a, "a read writes nothing");
    cr_expect_str_empty(afe_broken(&bench));
}

Test(ad9826, power_down_converts_nothing_and_keeps_the_registers) {
    struct ad9826_bytes bytes = {0};
    ad9826_start(&bench, 0xd8, 0xc0);
    ad9826_write(&bench, 2, 63);
    ad9826_write(&bench, 0, 0xdc);
    show(R, 1000, true);
    ad9826_play(&bench, &ad9826_one, 6, &bytes);
    cr_expect(bench.holds[R] == 0 && bytes.bytes[10] == 0 && bytes.bytes[11] == 0);
    (void)ccdtg_afe_conclude(bench.afe, &(struct ccdtg_run_end){.now_ps = bench.now_ps});
    const struct ccdtg_tally *const needs = &bench.afe->tallies[ccdtg_ad9826_family.rule_count];
    cr_expect(strstr(needs[CCDTG_CHIP_DISABLED].detail, "power-down") != NULL);
    ad9826_write(&bench, 0, 0xd8);
    ad9826_play(&bench, &ad9826_one, 1, NULL);
    cr_expect_eq(bench.code, 6000);
}

static void start_real(enum ccdtg_corner corner) {
    struct ccdtg_afe_config config = ccdtg_afe_default_config(&ccdtg_ad9826_family.parts[0]);
    config.corner = corner;
    afe_bench_start(&bench, &ccdtg_ad9826_model, &config, CCDTG_BIT(AD9826_SLOAD));
    ad9826_write(&bench, 0, 0xd8);
}

Test(ad9826, noise_is_3_codes_at_the_least_gain_and_9_at_the_most) {
    enum { SAMPLES = 4000 };
    for (unsigned most = 0; most < 2; most++) {
        double sum = 0.0;
        double squares = 0.0;
        start_real(CCDTG_CORNER_TYPICAL);
        ad9826_write(&bench, 2, most ? 63 : 0);
        for (unsigned i = 0; i < SAMPLES; i++) {
            const double code = code_of(0.1);
            sum += code / SAMPLES;
            squares += code * code / SAMPLES;
        }
        cr_expect_float_eq(sqrt(squares - sum * sum), most ? 9.0 : 3.0, most ? 0.45 : 0.15);
    }
}

Test(ad9826, inl_reaches_16_codes_and_no_more) {
    double worst = 0.0;
    start_real(CCDTG_CORNER_TYPICAL);
    for (unsigned step = 1; step < 64; step++) {
        double error = 0.0;
        for (unsigned i = 0; i < 100; i++) {
            error += (code_of(step / 16.0) - step * 1024.0) / 100.0;
        }
        worst = fmax(worst, fabs(error));
    }
    cr_expect_float_eq(worst, 16.0, 1.2);
}

Test(ad9826, a_conversion_too_soon_after_the_hold_keeps_some_of_the_pixel_before) {
    struct ad9826_pixel hurried = ad9826_one;
    hurried.cdsclk2.fall_ps = hurried.adcclk.fall_ps - NS(10);
    start_real(CCDTG_CORNER_TYPICAL);
    (void)code_of(0.5);
    show(R, 60000, true);
    ad9826_play(&bench, &hurried, 1, NULL);
    cr_expect(bench.code > 50000 && bench.code < 59500, "%u", bench.code);
}
