/* The LM98513's signal path. At 25 MHz its bench has MCLK low and high for 20 ns each. */
#include "model/afe/national_bench.h"

#define CODES(count) ((count)*1.64 / 1024.0)

static void start(void) {
    national_start(NATIONAL_513);
}

TestSuite(lm98513, .init = start, .fini = national_stop);

static void assume(enum lm98513_assumption assumption, double value) {
    national_start_assuming(NATIONAL_513, assumption, value);
}

static void pairs(unsigned count, double even_codes, double odd_codes) {
    national.volts[LM98513_EVEN][CCDTG_HOLD_VIDEO] = 1.5 - CODES(even_codes);
    national.volts[LM98513_ODD][CCDTG_HOLD_VIDEO] = 1.5 - CODES(odd_codes);
    afe_falls(&national, count, 5000);
}

Test(lm98513, the_ladder_spans_the_codes) {
    EXPECT_IS(national_pixels(1, 0.82), 512);
    EXPECT_IS(national_pixels(1, 1.7), 1023);
    EXPECT_IS(national_pixels(1, -0.1), 0);
    assume(LM98513_INPUT_FALLS, 0);
    EXPECT_IS(national_pixels(1, -0.82), 512);

    struct ccdtg_afe_config config = national_config(NATIONAL_513);
    config.ladder_v = 2.0;
    national_start_with(&config);
    EXPECT_IS(national_pixels(1, 0.5), 256);
}

Test(lm98513, each_channel_has_its_gain_and_offset) {
    national_write(0, 128);
    national_write(1, 255);
    pairs(1, 100, 100);
    EXPECT_IS(national.codes[LM98513_EVEN], 316);
    EXPECT_IS(national.codes[LM98513_ODD], 991);
    national_write(1, 0);
    national_write(5, 0x52);
    national_write(8, 128 - 40);
    national_write(9, 128 + 40);
    pairs(1, 100, 100);
    EXPECT_IS(national.codes[LM98513_EVEN], 255);
    EXPECT_IS(national.codes[LM98513_ODD], 120); /* the datasheet: 40 gives 20 codes */
}

/* The datasheet's table calls 127 steps 100 mV and 126 steps 99.2 mV: one step more than they are.
 */
Test(lm98513, dac_format_table) {
    static const struct {
        unsigned code;
        double mv[2]; /* default, optional */
    } rows[] = {{0x00, {-100, 0}},     {0x01, {-99.2, 0.78}}, {0x7f, {-0.78, 100}}, {0x80, {0, 0}},
                {0x81, {0.78, -0.78}}, {0xfe, {99.2, -99.2}}, {0xff, {100, -100}}};
    for (unsigned mode = 0; mode < 4; mode++) {
        const bool bit = (mode & 1) != 0;
        const bool set_is_default = mode >= 2;
        assume(LM98513_FORMAT_SET_IS_BINARY, set_is_default);
        national_write(5, bit ? 0x40 : 0);
        for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
            const double mv = rows[i].mv[bit != set_is_default];
            national_write(8, rows[i].code);
            cr_expect_float_eq(national.afe->dac_v[LM98513_EVEN] * 1e3, mv,
                               mv > 1 || mv < -1 ? 0.79 : 0.01);
        }
    }
}

Test(lm98513, the_resistor_doubles_the_dac) {
    struct ccdtg_afe_config config = national_config(NATIONAL_513);
    config.dac_range_doubled = true;
    national_start_with(&config);
    national_write(5, 0x40);
    national_write(9, 0);
    cr_expect_float_eq(national.afe->dac_v[LM98513_ODD], -0.2, 1e-12);
}

/* Pulses SHD high for 3 ns, this long after a fall; gives the time from that fall to a hold. */
static ccdtg_ps hold_time(ccdtg_ps edge_ps, enum lm98513_input input) {
    afe_falls(&national, 1, edge_ps);
    const ccdtg_ps fall_ps = national.now_ps - edge_ps;
    afe_pulse(&national, LM98513_SHD, 3000);
    afe_falls(&national, 1, 30000);
    return national.held_ps[input][CCDTG_HOLD_VIDEO] - fall_ps;
}

Test(lm98513, shd_ends_sample_early) {
    EXPECT_IS(hold_time(10000, LM98513_ODD), 42000);
    EXPECT_IS(hold_time(35000, LM98513_ODD), 37000);
    EXPECT_IS(hold_time(35000, LM98513_EVEN), 37000);
    national_write(6, 1);
    EXPECT_IS(hold_time(35000, LM98513_ODD), 40000);
    assume(LM98513_EVEN_HOLD_LAG, 1);
    EXPECT_IS(hold_time(35000, LM98513_ODD), 37000);
    EXPECT_IS(hold_time(35000, LM98513_EVEN), 57000);
}

static void expect_launches(ccdtg_ps odd_ps) {
    pairs(1, 200, 100);
    pairs(1, 0, 0);
    afe_wait(&national, odd_ps - 45000);
    for (unsigned half = 0; half < 3; half++) {
        EXPECT_IS(afe_bus(&national, 7000).state, CCDTG_BUS_VALID);
        EXPECT_IS(afe_bus(&national, 7000).value, 100 * half);
        EXPECT_IS(afe_bus(&national, 7001).state, CCDTG_BUS_CHANGING);
        EXPECT_IS(afe_bus(&national, 10999).state, CCDTG_BUS_CHANGING);
        EXPECT_IS(afe_bus(&national, 11000).value, 100 * ((half + 1) % 3));
        afe_wait(&national, 20000);
    }
}

Test(lm98513, odd_comes_after_six_clocks_and_even_after_six_and_a_half) {
    expect_launches(240000);
    assume(LM98513_CONTROL_DELAY, -5);
    expect_launches(240000);
    assume(LM98513_ODD_ON_FALL, 0);
    expect_launches(260000);
}

Test(lm98513, oe_low_lets_go_of_the_bus) {
    national_pixels(8, 0.82);
    afe_set(&national, LM98513_OE, false);
    EXPECT_IS(afe_bus(&national, 11000).state, CCDTG_BUS_UNDRIVEN);
    national_pixels(20, 0.41);
    EXPECT_IS(afe_bus(&national, 4000).state, CCDTG_BUS_UNDRIVEN);
    afe_set(&national, LM98513_OE, true);
    EXPECT_IS(afe_bus(&national, 11000).value, 256);
}

static bool clamped(void) {
    EXPECT_IS(national.loads[LM98513_EVEN].kind, national.loads[LM98513_ODD].kind);
    return national.loads[LM98513_ODD].kind == CCDTG_LOAD_CLAMPED;
}

Test(lm98513, clamp_modes) {
    static const struct {
        unsigned input_control;
        const char *closed; /* MCLK low, /PULSE low, SAMPLE, after SHD */
    } modes[] = {{0x00, "0100"}, {0x02, "1111"}, {0x04, "0000"}, {0x06, "0010"}, {0x0a, "0000"}};
    for (size_t i = 0; i < 2 * CCDTG_COUNT(modes); i++) {
        const bool clpin = i % 2 != 0;
        char closed[5] = "";
        national_write(6, modes[i / 2].input_control);
        afe_set(&national, LM98513_CLPIN, clpin);
        closed[0] = (char)('0' + clamped());
        afe_set(&national, LM98513_PULSE_N, false);
        closed[1] = (char)('0' + clamped());
        afe_set(&national, LM98513_PULSE_N, true);
        afe_wait(&national, 30000);
        closed[2] = (char)('0' + clamped());
        afe_pulse(&national, LM98513_SHD, 1000);
        closed[3] = (char)('0' + clamped());
        cr_expect_str_eq(closed, clpin ? modes[i / 2].closed : "0000", "case %zu", i);
    }
}

Test(lm98513, loads) {
    const struct ccdtg_input_load *const load = &national.loads[LM98513_EVEN];
    cr_expect(load->volts == 1.5 && load->ohm == 100 && load->droop_limit_v == 0.1);
    cr_expect(load->leakage_a == 0);
    EXPECT_IS(national.loads[LM98513_VIN_TEST].kind, CCDTG_LOAD_DIRECT);
    struct ccdtg_afe_config config = national_config(NATIONAL_513);
    config.ideal = false;
    config.assume[LM98513_CLAMP_OHM] = 250;
    national_start_with(&config);
    cr_expect(load->leakage_a == 500e-9 && load->ohm == 250);
}

Test(lm98513, the_clamp_shows_only_as_a_load) {
    national_write(6, 0x02);
    national_pixels_under(LM98513_CLPIN, 8, 0.0);
    EXPECT_IS(national.blacks[LM98513_ODD], 0);
}

Test(lm98513, vin_test_feeds_both_channels) {
    national_write(6, 0x10);
    national.holds[LM98513_EVEN] = national.holds[LM98513_ODD] = 0;
    national.volts[LM98513_VIN_TEST][CCDTG_HOLD_VIDEO] = 1.5 - 0.41;
    pairs(1, 10, 20);
    cr_expect(national.codes[LM98513_EVEN] == 256 && national.codes[LM98513_ODD] == 256);
    EXPECT_IS(national.holds[LM98513_EVEN] + national.holds[LM98513_ODD], 0);
}

/* From the first MCLK fall after CLPIN's to the first hold that the loop uses; 0 if none. */
static ccdtg_ps automatic_delay(bool with_shd) {
    national_pixels_under(LM98513_CLPIN, 8, 0.0);
    const ccdtg_ps fall_ps = national.now_ps - 5000;
    for (int pixel = 0; pixel < 40; pixel++) {
        afe_wait(&national, 30000);
        afe_set(&national, LM98513_SHD, with_shd);
        afe_wait(&national, 10000);
        afe_set(&national, LM98513_SHD, false);
    }
    return national.first_black_ps == 0 ? 0 : national.first_black_ps - fall_ps;
}

Test(lm98513, the_automatic_blkclp_starts_at_the_tenth_fall) {
    EXPECT_IS(automatic_delay(false), 9 * 40000 + 2000);
    EXPECT_IS(national.blacks[LM98513_ODD], 8);
    EXPECT_IS(national_read(9), 128 + 32);
    start();
    EXPECT_IS(automatic_delay(true), 9 * 40000 + 37000);
    EXPECT_IS(national.blacks[LM98513_EVEN], 8);
    assume(LM98513_CONTROL_DELAY, 2);
    EXPECT_IS(automatic_delay(false), 11 * 40000 + 2000);
    assume(LM98513_CONTROL_DELAY, -3);
    EXPECT_IS(automatic_delay(false), 6 * 40000 + 2000);
    assume(LM98513_CONTROL_DELAY, -7);
    EXPECT_IS(automatic_delay(false), 2 * 40000 + 2000);
    for (unsigned off = 1; off <= 2; off++) {
        start();
        national_write(5, 0x53 ^ off);
        EXPECT_IS(automatic_delay(false), 0);
    }
}

Test(lm98513, each_loop_averages_and_scales_as_set) {
    static const unsigned pixels[] = {4, 8, 16, 32};
    static const unsigned divisors[] = {1, 2, 8, 16};
    for (unsigned setting = 0; setting < 16; setting++) {
        const unsigned count = pixels[setting / 4];
        start();
        national_write(5, 0x41 | setting << 2);
        afe_set(&national, LM98513_BLKCLP, true);
        pairs(count - 1, 0, 80);
        pairs(1, 16 * count, 80);
        pairs(4, 900, 900);
        EXPECT_IS(national.blacks[LM98513_EVEN], count);
        EXPECT_IS(national_read(8), 128 + 16 / divisors[setting % 4]);
        EXPECT_IS(national_read(9), 128 - 48 / divisors[setting % 4]);
    }
    assume(LM98513_LOOP_GAIN, 2);
    national_pixels_under(LM98513_BLKCLP, 9, 0.0);
    EXPECT_IS(national_read(8), 128 + 64);
}

Test(lm98513, both_channels_settle_in_either_format) {
    for (unsigned format = 0; format <= 0x40; format += 0x40) {
        start();
        national_write(4, 20);
        national_write(5, 0x13 | format);
        for (int line = 0; line < 15; line++) {
            afe_set(&national, LM98513_CLPIN, true);
            pairs(8, -15, 60);
            afe_set(&national, LM98513_CLPIN, false);
            pairs(20, -15, 60);
        }
        cr_expect(national.codes[LM98513_EVEN] == 20 && national.codes[LM98513_ODD] == 20);
        const double odd = national_read(9);
        cr_expect_float_eq(format != 0 ? 128 - odd : odd - 128, 82, 1.0);
        EXPECT_BROKEN("");
    }
}

Test(lm98513, each_channel_has_an_analog_output) {
    national_write(0, 192); /* 15 dB */
    national_write(1, 192);
    national_write(0xa, 0x04);
    national_write(0xb, 0x1a);
    national_pixels(1, 0.1);
    cr_expect_float_eq(national.afe->tap_v[LM98513_EVEN], 0.1, 1e-4);
    cr_expect_float_eq(national.afe->tap_v[LM98513_ODD], 0.0, 1e-12);
    static const double volts[] = {0.1, 0.1778, 0.3162, 0.5623};
    for (unsigned stage = 0; stage < 4; stage++) {
        national_write(0xb, stage << 3 | 0x04);
        cr_expect_float_eq(national.afe->tap_v[LM98513_ODD], volts[stage], 1e-4);
    }
}

Test(lm98513, power_down_and_reset_give_zero) {
    national_write(6, 0x08);
    national.holds[LM98513_ODD] = 0;
    national_pixels_under(LM98513_BLKCLP, 9, 0.82);
    EXPECT_IS(afe_bus(&national, 6000).value + national.holds[LM98513_ODD], 0);
    EXPECT_IS(national_read(9), 128);
    national_write(6, 0);
    national_pixels(8, 0.82);
    EXPECT_IS(afe_bus(&national, 6000).value, 512);
    afe_set(&national, LM98513_RESET_N, false);
    EXPECT_IS(afe_bus(&national, 11000).value, 0);
}
