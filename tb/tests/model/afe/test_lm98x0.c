/* What the LM9810 and LM9820 do. Expected values are typed from the datasheet. */
#include "model/afe/lm98x0_bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define MCLK LM98X0_BENCH_MCLK_PS

enum { MONO_RED = 3, POSITIVE = 0x10, CIS = 0x20 };

static struct afe_bench bench;
static struct ccdtg_afe_config config;

static void set_up(void) {
    config = afe_ideal(&ccdtg_lm98x0_family);
}

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(lm98x0, .init = set_up, .fini = tear_down);

static void use_lm9820(void) {
    config.part = &ccdtg_lm98x0_family.parts[1];
}

static void begin(unsigned mode, unsigned offset, unsigned gain) {
    lm98x0_start(&bench, &config);
    lm98x0_configure(&bench, mode, offset, gain);
    lm98x0_line(&bench);
}

/* For a signal that falls from 3.5 V. */
static unsigned code_of(double signal_v) {
    lm98x0_pixel(&bench, 3.5, 3.5 - signal_v);
    return bench.code;
}

static double mean_of(double signal_v) {
    double sum = 0;
    for (unsigned i = 0; i < 64; i++) {
        sum += code_of(signal_v);
    }
    return sum / 64;
}

Test(lm98x0, gain_table) {
    /* The datasheet misprints rows 2, 61 and 62 as 1.13, 3.60 and 3.80. */
    static const struct {
        unsigned setting;
        double gain;
    } rows[] = {{0, 0.93},  {1, 1.00},  {2, 1.07},  {29, 2.87}, {30, 2.93}, {31, 3.00},
                {32, 2.80}, {33, 3.00}, {34, 3.20}, {61, 8.60}, {62, 8.80}, {63, 9.00}};
    use_lm9820();
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        begin(MONO_RED, 0, rows[i].setting);
        cr_expect_float_eq(code_of(0.2) / (0.2 * 2048), rows[i].gain, 0.006, "row %zu", i);
    }
}

Test(lm98x0, offset_table) {
    static const int rows[][2] = {{0, 0},  {1, 5},   {2, 10},   {30, 150},  {31, 155},
                                  {32, 0}, {33, -5}, {34, -10}, {62, -150}, {63, -155}};
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        config.part = &ccdtg_lm98x0_family.parts[0];
        begin(MONO_RED, (unsigned)rows[i][0], 1);
        cr_expect_eq((int)code_of(1.0) - 512, rows[i][1], "row %zu", i);
        cr_expect_float_eq(bench.afe->dac_v[0], rows[i][1] / 5.0 * 9.75e-3, 1e-9);
        use_lm9820();
        begin(MONO_RED, (unsigned)rows[i][0], 1);
        /* The table rounds a step of 19.96 codes to 20. */
        cr_expect_float_eq(code_of(1.0) - 2047.4, 4 * rows[i][1], 1.8, "row %zu", i);
    }
}

Test(lm98x0, the_dac_lies_between_boost_and_pga) {
    begin(MONO_RED, 10, 0x20 | 16);
    cr_expect_eq(code_of(0.1), lround((0.1 * 3 + 10 * 9.75e-3) * (0.933 + 16 * 0.0667) * 512));
}

Test(lm98x0, codes_stop_at_the_ends) {
    begin(MONO_RED, 0, 1);
    cr_expect_eq(code_of(-0.5), 0);
    cr_expect_eq(code_of(2.5), 1023);
}

Test(lm98x0, cds_and_cis_in_both_polarities) {
    static const struct {
        unsigned mode, holds;
        double reference_v, video_v, clamp_v;
    } cases[] = {{0, 2, 3.2, 2.7, 3.5},
                 {POSITIVE, 2, 1.7, 2.2, 1.5},
                 {CIS, 1, 0.0, 3.0, 3.5},
                 {CIS | POSITIVE, 1, 0.0, 2.0, 1.5}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        begin(cases[i].mode | MONO_RED, 0, 1);
        lm98x0_pixel(&bench, cases[i].reference_v, cases[i].video_v);
        cr_expect_eq(bench.code, 256, "case %zu", i);
        cr_expect_eq(bench.holds[LM98X0_OS_R], cases[i].holds);
        cr_expect_eq(bench.held_ps[LM98X0_OS_R][CCDTG_HOLD_VIDEO], bench.now_ps - 2 * MCLK);
        cr_expect_eq(bench.loads[LM98X0_OS_G].volts, cases[i].clamp_v);
    }
}

/* Spells four lines of six pixels: the input that was sampled, then the sets that were used. */
static const char *spell_lines(void) {
    static char text[64];
    char *at = text;
    for (unsigned line = 0; line < 4; line++) {
        lm98x0_line(&bench);
        memset(bench.holds, 0, sizeof bench.holds);
        char *const input = at++;
        for (unsigned pixel = 0; pixel < 6; pixel++) {
            const unsigned code = code_of(0.5);
            *at++ = (char)(code == 256 + 5    ? 'R'
                           : code == 512 + 20 ? 'G'
                           : code == 768 + 45 ? 'B'
                                              : '?');
        }
        *input = (char)(bench.holds[0] == 12   ? 'r'
                        : bench.holds[1] == 12 ? 'g'
                        : bench.holds[2] == 12 ? 'b'
                                               : '?');
        *at++ = ' ';
    }
    at[-1] = '\0';
    return text;
}

static void begin_colours(void) {
    lm98x0_start(&bench, &config);
    for (unsigned colour = 0; colour < 3; colour++) {
        lm98x0_write(&bench, 1 + colour, 1 + colour);
        lm98x0_write(&bench, 4 + colour, 1 + 15 * colour);
    }
}

Test(lm98x0, colour_modes_start_anew_at_each_write) {
    static const char *const expected[8] = {
        [0] = "rRRRRRR gGGGGGG bBBBBBB rRRRRRR", [1] = "bRGBRGB bRGBRGB bRGBRGB bRGBRGB",
        [3] = "rRRRRRR rRRRRRR rRRRRRR rRRRRRR", [4] = "gGGGGGG gGGGGGG gGGGGGG gGGGGGG",
        [5] = "bBBBBBB bBBBBBB bBBBBBB bBBBBBB", [6] = "bGRGRGR bBGBGBG bGRGRGR bBGBGBG",
        [7] = "bRGBGRG bBGRGBG bRGBGRG bBGRGBG"};
    begin_colours();
    for (unsigned mode = 0; mode < 8; mode++) {
        if (expected[mode] != NULL) {
            lm98x0_write(&bench, 0, mode | 0x08); /* bit 3 has no use */
            cr_expect_str_eq(spell_lines(), expected[mode]);
            lm98x0_line(&bench);
        }
    }
    cr_expect_str_eq(afe_broken(&bench), "");
}

Test(lm98x0, other_writes_keep_the_line_count) {
    begin_colours();
    lm98x0_write(&bench, 0, 0);
    lm98x0_line(&bench);
    lm98x0_write(&bench, 1, 1);
    cr_expect_str_eq(spell_lines(), "gGGGGGG bBBBBBB rRRRRRR gGGGGGG");
}

Test(lm98x0, assumed_control_delay) {
    config.assume[LM98X0_CONTROL_DELAY] = 1;
    begin_colours();
    lm98x0_write(&bench, 0, 1);
    cr_expect_str_eq(spell_lines(), "bBRGBRG bBRGBRG bBRGBRG bBRGBRG");
}

Test(lm98x0, a_code_comes_out_in_halves_eight_pixels_later) {
    for (unsigned variant = 0; variant < 2; variant++) {
        config.part = &ccdtg_lm98x0_family.parts[variant];
        begin(MONO_RED, 0, 1);
        const double signal_v = (variant == 0 ? 0x2a5 / 512.0 : 0xa97 / 2048.0) / 0.9997;
        for (unsigned pixel = 0; pixel < 12; pixel++) {
            const unsigned word = lm98x0_pixel(&bench, 3.5, pixel == 0 ? 3.5 - signal_v : 3.5);
            cr_expect_eq(word, pixel != 8 ? 0 : variant == 0 ? 0xa94 : 0xa97, "pixel %u", pixel);
        }
        cr_expect_str_eq(afe_broken(&bench), "");
    }
}

/* Returns at the SampCLK fall that brings out a code of 0x3f0. */
static void lead_up_to_a_code(void) {
    begin(MONO_RED, 0, 1);
    for (unsigned pixel = 0; pixel < 8; pixel++) {
        code_of(pixel == 0 ? 0x3f0 / 512.0 / 0.9997 : 0);
    }
}

static void expect_bus(ccdtg_ps at_ps, enum ccdtg_bus_state state, int value) {
    const struct ccdtg_bus_reading reading = ccdtg_bus_read(&bench.afe->bus, at_ps);
    cr_expect_eq(reading.state, state, "at %lld", (long long)at_ps);
    cr_expect(value < 0 || reading.value == value, "at %lld", (long long)at_ps);
}

Test(lm98x0, bus_window_and_assumed_half_clocks) {
    for (unsigned half_clocks = 1; half_clocks <= 4; half_clocks++) {
        config.assume[LM98X0_OUTPUT_HALF_CLOCKS] = half_clocks;
        lead_up_to_a_code();
        const ccdtg_ps launch_ps = bench.now_ps + (1 + half_clocks) * MCLK / 2;
        code_of(0);
        afe_falls(&bench, 4, 0);
        expect_bus(launch_ps + 15000, CCDTG_BUS_VALID, 0);
        expect_bus(launch_ps + 15001, CCDTG_BUS_CHANGING, -1);
        expect_bus(launch_ps + 39999, CCDTG_BUS_CHANGING, -1);
        expect_bus(launch_ps + 40000, CCDTG_BUS_VALID, 0x3f);
        expect_bus(launch_ps + 2 * MCLK + 15000, CCDTG_BUS_VALID, 0x3f);
        expect_bus(launch_ps + 2 * MCLK + 40000, CCDTG_BUS_VALID, 0);
    }
}

Test(lm98x0, newline_loses_the_pipeline_unless_assumed_otherwise) {
    for (unsigned flushes = 0; flushes < 2; flushes++) {
        config.assume[LM98X0_NEWLINE_FLUSHES] = flushes;
        lead_up_to_a_code();
        lm98x0_line(&bench);
        cr_expect_eq(lm98x0_pixel(&bench, 3.5, 3.5), flushes ? 0 : 0xfc0);
    }
}

Test(lm98x0, the_bus_is_driven_only_while_newline_is_low) {
    config.assume[LM98X0_BUS_RELEASE_NS] = 25;
    begin(MONO_RED, 0, 1);
    expect_bus(bench.now_ps, CCDTG_BUS_VALID, 0);
    afe_set(&bench, LM98X0_NEWLINE, true);
    expect_bus(bench.now_ps + 24999, CCDTG_BUS_CHANGING, -1);
    expect_bus(bench.now_ps + 25000, CCDTG_BUS_UNDRIVEN, -1);
    code_of(1.0);
    expect_bus(bench.now_ps, CCDTG_BUS_UNDRIVEN, -1);
}

Test(lm98x0, inputs_clamp_while_newline_is_high_and_sampclk_low) {
    begin(CIS | MONO_RED, 0, 1);
    for (unsigned levels = 0; levels < 4; levels++) {
        afe_set(&bench, LM98X0_NEWLINE, (levels & 2) != 0);
        afe_set(&bench, LM98X0_SAMPCLK, (levels & 1) != 0);
        for (unsigned input = 0; input < 3; input++) {
            cr_expect_eq(bench.loads[input].kind,
                         levels == 2 ? CCDTG_LOAD_CLAMPED : CCDTG_LOAD_OPEN);
            cr_expect_eq(bench.loads[input].ohm, 50);
        }
        afe_falls(&bench, 4, 0);
    }
    cr_expect_eq(bench.blacks[LM98X0_OS_R], 1);
    lm98x0_write(&bench, 0, MONO_RED);
    code_of(0);
    cr_expect_eq(bench.blacks[LM98X0_OS_R], 1, "with CDS the clamp takes nothing for black");
}

Test(lm98x0, leakage_follows_the_mode) {
    begin(MONO_RED, 0, 1);
    cr_expect_eq(bench.loads[0].leakage_a, 0);
    config.ideal = false;
    begin(MONO_RED, 0, 1);
    cr_expect(bench.loads[0].leakage_a == 20e-9 && bench.loads[0].sampling_f == 0);
    begin(CIS | MONO_RED, 0, 1);
    cr_expect(bench.loads[0].leakage_a == 0 && bench.loads[0].sampling_f == 2e-12);
    cr_expect_eq(bench.loads[0].droop_limit_v, 0.1);
}

Test(lm98x0, power_down_and_recovery) {
    config.ideal = false;
    begin(MONO_RED, 0, 1);
    const double awake = code_of(1.0);
    lm98x0_write(&bench, 7, 1);
    afe_set(&bench, LM98X0_SAMPCLK, false);
    cr_expect_eq(bench.loads[0].kind, CCDTG_LOAD_OPEN);
    afe_falls(&bench, 2, 0);
    afe_set(&bench, LM98X0_SAMPCLK, true);
    lm98x0_line(&bench);
    for (unsigned pixel = 0; pixel < 10; pixel++) {
        cr_expect_eq(lm98x0_pixel(&bench, 3.5, 2.5), 0);
    }
    lm98x0_write(&bench, 7, 0);
    lm98x0_line(&bench);
    cr_expect_gt(code_of(1.0), awake + 100);
    afe_falls(&bench, 1200, 0);
    cr_expect_float_eq(code_of(1.0), awake, 1.01);
}

Test(lm98x0, the_last_nine_bits_count) {
    lm98x0_start(&bench, &config);
    lm98x0_send(&bench, &lm98x0_easy_frame, 0x7e00 | 5 << 6 | 0x2b, 15);
    cr_expect_eq(bench.afe->registers[5], 0x2b);
    cr_expect(bench.words == 1 && bench.word.address == 5 && bench.word.data == 0x2b);
    afe_falls(&bench, 12, 0);
    afe_set(&bench, LM98X0_NEWLINE, false);
    lm98x0_send(&bench, &lm98x0_easy_frame, 5 << 6, 9);
    cr_expect_eq(bench.afe->registers[5], 0x2b, "the port is closed while NewLine is low");
}

Test(lm98x0, real_registers_power_up_with_harmless_junk) {
    uint8_t last[8] = {0};
    config.ideal = false;
    for (config.seed = 1; config.seed <= 20; config.seed++) {
        lm98x0_start(&bench, &config);
        cr_expect_arr_neq(bench.afe->registers, last, 8);
        memcpy(last, bench.afe->registers, 8);
        lm98x0_line(&bench);
        code_of(0.1);
        lm98x0_configure(&bench, MONO_RED, 0, 1);
        lm98x0_line(&bench);
        code_of(0.1);
        cr_expect_str_eq(afe_broken(&bench), "");
    }
    config.preset_mask = 1 << 4;
    config.presets[4] = 0x15;
    lm98x0_start(&bench, &config);
    cr_expect_eq(bench.afe->registers[4], 0x15);
}

/* Equation 5 at the top gain setting. INL is nil near the ends of the range, so it is read there.
 */
Test(lm98x0, corners_follow_equation_5) {
    static const struct {
        unsigned variant, mode;
        enum ccdtg_corner corner;
        double c, vos1, vos2, vos3, boost, pga;
    } rows[] = {{0, 0, CCDTG_CORNER_TYPICAL, 502, 4.4, -10, -11, 3, 3},
                {0, 0, CCDTG_CORNER_MIN, 468, -7.2, -28, -30.6, 2.93, 2.96},
                {0, 0, CCDTG_CORNER_MAX, 532, 15.7, 5.3, 7.3, 3.05, 3.15},
                {0, CIS, CCDTG_CORNER_MIN, 468, -6.5, -28, -30.6, 2.93, 2.96},
                {1, 0, CCDTG_CORNER_TYPICAL, 2008, 17.6, -40, -44, 3, 3},
                {1, 0, CCDTG_CORNER_MIN, 1873, -32.1, -94.3, -121, 2.93, 2.96},
                {1, 0, CCDTG_CORNER_MAX, 2129, 68.9, 16.4, 28, 3.05, 3.15},
                {1, CIS, CCDTG_CORNER_MAX, 2129, 57, 16.4, 28, 3.05, 3.15}};
    config.ideal = false;
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        config.part = &ccdtg_lm98x0_family.parts[rows[i].variant];
        config.corner = rows[i].corner;
        begin(rows[i].mode | MONO_RED, 0, 63);
        const double codes[] = {10, (1 << config.part->adc_bits) - 10};
        for (size_t k = 0; k < 2; k++) {
            const double boosted = (codes[k] - rows[i].vos3) / rows[i].pga - rows[i].vos2;
            const double signal_v = (boosted / rows[i].boost - rows[i].vos1) / rows[i].c;
            cr_expect_float_eq(mean_of(signal_v), codes[k], 1.5, "row %zu", i);
        }
    }
}

Test(lm98x0, random_parts_spread_within_the_limits) {
    double least = INFINITY;
    double most = 0;
    config.ideal = false;
    config.corner = CCDTG_CORNER_RANDOM;
    for (config.seed = 1; config.seed <= 40; config.seed++) {
        begin(MONO_RED, 0, 0);
        const double codes_per_v = (double)code_of(1.5) - code_of(0.5);
        least = fmin(least, codes_per_v);
        most = fmax(most, codes_per_v);
    }
    cr_expect(least > 468 * 0.90 - 3 && least < 450, "%g", least);
    cr_expect(most < 532 * 0.96 + 3 && most > 485, "%g", most);
}

Test(lm98x0, assumed_noise) {
    double squares = 0;
    config.ideal = false;
    config.assume[LM98X0_NOISE_MV] = 5;
    use_lm9820();
    begin(MONO_RED, 0, 1);
    for (unsigned i = 0; i < 1000; i++) {
        const double first = code_of(1.0);
        squares += pow(first - code_of(1.0), 2);
    }
    cr_expect_float_eq(sqrt(squares / 2000), 5e-3 * 2008, 0.8);
}
