/* The LM98503's signal path. At 18 MHz its bench has CLK low for 25.556 ns and high for 30. */
#include "model/afe/national_bench.h"

#define CODES(count) ((count) / 1024.0)

enum { MANUAL = 0x46 }; /* control 0 as after reset, with the OB clamp off */

static void start(void) {
    national_start(NATIONAL_503);
}

TestSuite(lm98503, .init = start, .fini = national_stop);

static void assume(enum lm98503_assumption assumption, double value) {
    national_start_assuming(NATIONAL_503, assumption, value);
}

Test(lm98503, one_volt_spans_the_codes) {
    EXPECT_IS(national_pixels(1, 0.5), 512);
    EXPECT_IS(national_pixels(1, CODES(100.49)), 100);
    EXPECT_IS(national_pixels(1, CODES(100.51)), 101);
    EXPECT_IS(national_pixels(1, 1.2), 1023);
    EXPECT_IS(national_pixels(1, -0.2), 0);
    assume(LM98503_CODES_PER_VOLT, 683);
    EXPECT_IS(national_pixels(1, 1.0), 683);
}

Test(lm98503, an_external_ladder_scales_the_codes) {
    struct ccdtg_afe_config config = national_config(NATIONAL_503);
    config.ladder_v = 1.2;
    national_start_with(&config);
    EXPECT_IS(national_pixels(1, 0.5), 640);
}

Test(lm98503, gain_is_an_eighth_of_a_db_a_step) {
    static const unsigned codes[][2] = {{1, 21}, {48, 41}, {160, 205}, {254, 792}, {255, 804}};
    for (size_t i = 0; i < CCDTG_COUNT(codes); i++) {
        national_write(0, codes[i][0]);
        EXPECT_IS(national_pixels(1, 0.02), codes[i][1]);
    }
}

Test(lm98503, cds_removes_what_both_levels_share) {
    national.volts[LM98503_VIN][CCDTG_HOLD_REFERENCE] = 2.0;
    national.volts[LM98503_VIN][CCDTG_HOLD_VIDEO] = 1.75;
    afe_falls(&national, 1, 5000);
    EXPECT_IS(national.code, 256);
    EXPECT_IS(national.holds[LM98503_AUX_IN], 0);
    EXPECT_IS(national.loads[LM98503_VIN].kind, CCDTG_LOAD_SELF_BIASED);
    EXPECT_IS(national.loads[LM98503_AUX_IN].kind, CCDTG_LOAD_SELF_BIASED);
}

Test(lm98503, aux_in_is_held_once_and_uses_set_0) {
    national_write(0xc, 0x4c);
    national_write(0x1, 48);
    national_write(0x8, 0x55);
    afe_set(&national, LM98503_BOL, true);
    national.holds[LM98503_VIN] = national.holds[LM98503_AUX_IN] = 0;
    EXPECT_IS(national_pixels(4, 0.25), 256);
    EXPECT_IS(national.holds[LM98503_VIN], 0);
    EXPECT_IS(national.holds[LM98503_AUX_IN], 4);
    EXPECT_IS(national_pixels_under(LM98503_ACLP, 1, 0.25), 0);
    EXPECT_IS(national.blacks[LM98503_AUX_IN], 1);

    assume(LM98503_AUX_FALLS, 0);
    national_write(0xc, 0x4c);
    EXPECT_IS(national_pixels(1, -0.25), 256);
}

static unsigned code_at_offset(unsigned offset) {
    national_write(0xc, MANUAL);
    national_write(0x4, offset);
    return national_pixels(1, CODES(100));
}

Test(lm98503, offset_50_gives_20_codes_ahead_of_the_gain) {
    EXPECT_IS(code_at_offset(50), 120);
    cr_expect_float_eq(national.afe->dac_v[0], CODES(20), 1e-12);
    EXPECT_IS(code_at_offset(0x80 | 50), 80);
    EXPECT_IS(code_at_offset(0xff), 49);
    national_write(0, 48);
    EXPECT_IS(code_at_offset(50), 239);

    assume(LM98503_DAC_SIGN_MAGNITUDE, 0);
    EXPECT_IS(code_at_offset(256 - 50), 80);

    struct ccdtg_afe_config config = national_config(NATIONAL_503);
    config.dac_range_doubled = true;
    national_start_with(&config);
    EXPECT_IS(code_at_offset(50), 140);
}

/* Pulses a pin for 3 ns, this long after a CLK fall; gives the time from that fall to a hold. */
static ccdtg_ps hold_time(enum lm98503_pin pin, ccdtg_ps edge_ps, enum ccdtg_hold kind) {
    afe_falls(&national, 1, edge_ps);
    const ccdtg_ps fall_ps = national.now_ps - edge_ps;
    afe_pulse(&national, pin, 3000);
    afe_wait(&national, fall_ps + 55556 + 9000 - national.now_ps);
    return national.held_ps[LM98503_VIN][kind] - fall_ps;
}

Test(lm98503, an_override_ends_only_its_own_phase) {
    EXPECT_IS(hold_time(LM98503_SHP, 15000, CCDTG_HOLD_REFERENCE), 17000);
    EXPECT_IS(hold_time(LM98503_SHP, 30000, CCDTG_HOLD_REFERENCE), 27556);
    EXPECT_IS(hold_time(LM98503_SHD, 45000, CCDTG_HOLD_VIDEO), 47000);
    EXPECT_IS(hold_time(LM98503_SHD, 15000, CCDTG_HOLD_VIDEO), 57556);
    EXPECT_BROKEN("idle_edge");
}

Test(lm98503, shd_that_falls_with_clk_holds_once) {
    afe_wait(&national, 40000);
    afe_clock(&national, 0, 0);
    afe_wait(&national, 10556);
    const unsigned holds = national.holds[LM98503_VIN];
    afe_drive(&national, national.pins ^ CCDTG_BIT(LM98503_CLK) ^ CCDTG_BIT(LM98503_SHD));
    afe_wait(&national, 5000);
    EXPECT_IS(national.holds[LM98503_VIN], holds + 1);
    EXPECT_IS(national.afe->tallies[LM98503_T_SHD].min, 30000);
}

Test(lm98503, polarity) {
    national_write(0xc, 0x4a);
    EXPECT_IS(hold_time(LM98503_SHP, 15000, CCDTG_HOLD_REFERENCE), 20000);
    EXPECT_IS(hold_time(LM98503_SHD, 45000, CCDTG_HOLD_VIDEO), 50000);
    assume(LM98503_POLARITY_SET_FALLS, 0);
    EXPECT_IS(hold_time(LM98503_SHD, 45000, CCDTG_HOLD_VIDEO), 50000);
    national_write(0xc, 0x4a);
    EXPECT_IS(hold_time(LM98503_SHD, 45000, CCDTG_HOLD_VIDEO), 47000);
}

Test(lm98503, the_phases_may_be_swapped) {
    assume(LM98503_SAMPLE_CLK_HIGH, 0);
    EXPECT_IS(hold_time(LM98503_SHD, 15000, CCDTG_HOLD_VIDEO), 17000);
    EXPECT_IS(hold_time(LM98503_SHD, 45000, CCDTG_HOLD_VIDEO), 27556);
    EXPECT_IS(hold_time(LM98503_SHP, 45000, CCDTG_HOLD_REFERENCE), 47000);
}

/* Follows one bright pixel to the bus. The bench stands 5 ns after a fall. */
static void expect_launch(ccdtg_ps hold_ps, ccdtg_ps valid_ps) {
    national_pixels(1, 0.5);
    national_pixels(7, 0.0);
    EXPECT_IS(afe_bus(&national, hold_ps - 5000).state, CCDTG_BUS_VALID);
    EXPECT_IS(afe_bus(&national, hold_ps - 5000).value, 0);
    EXPECT_IS(afe_bus(&national, hold_ps - 4999).state, CCDTG_BUS_CHANGING);
    EXPECT_IS(afe_bus(&national, valid_ps - 5001).state, CCDTG_BUS_CHANGING);
    EXPECT_IS(afe_bus(&national, valid_ps - 5000).value, 512);
    national_pixels(1, 0.0);
    EXPECT_IS(afe_bus(&national, valid_ps).value, 0);
}

Test(lm98503, a_code_comes_out_seven_clocks_later) {
    expect_launch(20000, 33000);
    assume(LM98503_OUTPUT_HOLD_NS, 10);
    expect_launch(10000, 33000);
    assume(LM98503_OUTPUT_VALID_NS, 27);
    expect_launch(20000, 27000);
    assume(LM98503_CONTROL_DELAY, -7);
    expect_launch(20000, 33000);
    assume(LM98503_SAMPLE_CLK_HIGH, 0);
    expect_launch(20000, 33000);
}

/* The datasheet's example A, with offsets that make a black pixel's code its set's number. */
static void load_example_a(void) {
    national_write(0xc, MANUAL);
    national_write(0x5, 3);
    national_write(0x6, 5);
    national_write(0x7, 8);
    national_write(0x8, 0x06);
    national_write(0x9, 0xc3);
    national_write(0xa, 0x0d);
}

/* What the bus shows for two pixels, six under BOL, and two more. */
static const char *line(void) {
    static char sets[11];
    for (int pixel = 0; pixel < 17; pixel++) {
        afe_set(&national, LM98503_BOL, pixel >= 2 && pixel < 8);
        national_pixels(1, 0.0);
        if (pixel >= 7) {
            sets[pixel - 7] = (char)('0' + afe_bus(&national, 28000).value);
        }
    }
    return sets;
}

Test(lm98503, cfa_example_a) {
    load_example_a();
    cr_expect_str_eq(line(), "0021212100");
    cr_expect_str_eq(line(), "0030033000");
    cr_expect_str_eq(line(), "0021212100");
    afe_pulse(&national, LM98503_RESET, CCDTG_NS(100));
    load_example_a();
    cr_expect_str_eq(line(), "0021212100");
    national_write(0xa, 0x08);
    cr_expect_str_eq(line(), "0030030000");
    cr_expect_str_eq(line(), "0022222200");
}

Test(lm98503, each_set_has_its_gain) {
    national_write(0x8, 0xe4);
    national_write(0xa, 0x03);
    for (unsigned set = 0; set < 4; set++) {
        national_write(set, 80 * set);
    }
    national_pixels_under(LM98503_BOL, 4, CODES(20));
    static const unsigned expected[] = {20, 63, 200, 632};
    for (unsigned set = 0; set < 4; set++) {
        EXPECT_IS(national.codes[set], expected[set]);
    }
}

Test(lm98503, cfa_assumptions) {
    assume(LM98503_FIRST_CFA_LINE, 1);
    load_example_a();
    cr_expect_str_eq(line(), "0030033000");
    assume(LM98503_CONTROL_DELAY, 1);
    load_example_a();
    cr_expect_str_eq(line(), "0002121210");
    assume(LM98503_CONTROL_DELAY, -2);
    load_example_a();
    cr_expect_str_eq(line(), "2121210000");
}

/* How many clocks after the first pixel under this pin the first that it takes for black was held.
 */
static long black_lag(unsigned pin, int delay, int aclp_extra, int blkclp_extra) {
    struct ccdtg_afe_config config = national_config(NATIONAL_503);
    config.assume[LM98503_CONTROL_DELAY] = delay;
    config.assume[LM98503_ACLP_EXTRA] = aclp_extra;
    config.assume[LM98503_BLKCLP_EXTRA] = blkclp_extra;
    national_start_with(&config);
    national_pixels(20, 0.0);
    const ccdtg_ps first_ps = national.held_ps[LM98503_VIN][CCDTG_HOLD_VIDEO] + 55556;
    national_pixels_under(pin, 20, 0.0);
    national_pixels(20, 0.0);
    EXPECT_IS(national.blacks[LM98503_VIN], pin == LM98503_ACLP ? 20 : 8);
    return (long)((national.first_black_ps - first_ps) / 55556);
}

Test(lm98503, each_control_pin_has_its_own_delay_of_up_to_a_whole_latency) {
    for (int delay = -7; delay <= 7; delay += 7) {
        for (int extra = 0; extra <= 7; extra += 7) {
            EXPECT_IS(black_lag(LM98503_ACLP, delay, extra, -3), delay + extra);
            EXPECT_IS(black_lag(LM98503_BLKCLP, delay, 3, -extra), delay - extra);
        }
    }
}

Test(lm98503, aclp_nulls_the_cds_output) {
    EXPECT_IS(national_pixels_under(LM98503_ACLP, 1, 0.1), 0);
    EXPECT_IS(national_pixels(50, 0.35), 256);
    EXPECT_IS(national.blacks[LM98503_VIN], 1);
    afe_pulse(&national, LM98503_RESET, CCDTG_NS(100));
    EXPECT_IS(national_pixels(2, 0.25), 256);

    assume(LM98503_ACLP_ACTIVE_HIGH, 0);
    EXPECT_IS(national_pixels(2, 0.1), 0);
    afe_set(&national, LM98503_ACLP, true);
    EXPECT_IS(national_pixels(2, 0.35), 256);
}

Test(lm98503, a_real_aclp_takes_a_share_each_pixel) {
    struct ccdtg_afe_config config = national_config(NATIONAL_503);
    config.ideal = false;
    for (unsigned changed = 0; changed < 2; changed++) {
        national_start_with(&config);
        national_write(0xd, 0x08);
        national_pixels_under(LM98503_ACLP, 2, 0.16);
        cr_expect_float_eq(national.afe->tap_v[0], changed ? 0.04 : 0.09, 1e-9);
        config.assume[LM98503_ACLP_GAIN] = 0.5;
    }
}

Test(lm98503, the_loop_averages_eight_pixels_into_all_offsets) {
    afe_set(&national, LM98503_BLKCLP, true);
    national_pixels(7, CODES(10));
    EXPECT_IS(national.afe->registers[4], 0);
    national_pixels(1, CODES(26));
    national_pixels(12, 0.9);
    EXPECT_IS(national.blacks[LM98503_VIN], 8);
    for (unsigned set = 0; set < 4; set++) {
        EXPECT_IS(national_read(4 + set), 32 - 12);
        cr_expect_float_eq(national.afe->dac_v[set], CODES(8), 1e-12);
    }
}

Test(lm98503, integration_factors) {
    static const unsigned steps[] = {32, 8, 4, 2};
    for (unsigned factor = 0; factor < 4; factor++) {
        start();
        national_write(0xc, 0x4e | factor << 4);
        national_pixels_under(LM98503_BLKCLP, 20, 0.0);
        EXPECT_IS(national_read(4), steps[factor]);
    }
    assume(LM98503_LOOP_GAIN, 2.5);
    EXPECT_IS(national_pixels_under(LM98503_BLKCLP, 20, 0.0), 32);
}

Test(lm98503, black_settles_and_the_accumulator_keeps_its_fraction) {
    national_write(0xb, 16);
    national_write(0xc, 0x7e);
    for (int lines = 0; lines < 250; lines++) {
        national_pixels_under(LM98503_BLKCLP, 20, 0.04);
    }
    EXPECT_IS(national.code, 16);
    national_write(0xc, MANUAL);
    national.blacks[LM98503_VIN] = 0;
    EXPECT_IS(national_pixels_under(LM98503_BLKCLP, 20, 0.04 + CODES(10)), 26);
    EXPECT_IS(national.blacks[LM98503_VIN], 0);
    EXPECT_BROKEN("");
}

Test(lm98503, the_loop_overshoots_at_high_gain) {
    national_write(0, 112); /* 14 dB: two codes a step */
    EXPECT_IS(national_pixels_under(LM98503_BLKCLP, 20, 0.0), 64);
}

Test(lm98503, offset_output_goes_to_the_bus_instead_of_the_dac) {
    for (unsigned is_signed = 0; is_signed < 2; is_signed++) {
        assume(LM98503_OFFSET_OUTPUT_SIGNED, is_signed);
        national_write(0xc, 0xce);
        EXPECT_IS(national_pixels_under(LM98503_BLKCLP, 20, CODES(42)), 42);
        EXPECT_IS(afe_bus(&national, 28000).value, is_signed ? 1024 - 10 : 0x80 | 10);
        national_write(0xc, 0x4e);
        national_pixels(8, CODES(42));
        EXPECT_IS(afe_bus(&national, 28000).value, 38);
    }
}

Test(lm98503, the_analog_output_shows_each_stage) {
    static const double volts[] = {0.01, 0.0316, 0.1, 0.3162};
    national_write(0, 240);
    for (unsigned stage = 0; stage < 4; stage++) {
        national_write(0xd, stage << 4 | 0x08);
        national_pixels(1, 0.01);
        cr_expect_float_eq(national.afe->tap_v[0], volts[stage], 1e-4);
    }
    national_write(0xd, 0x33);
    EXPECT_IS(national_pixels(1, 0.01), 324);
    cr_expect_float_eq(national.afe->tap_v[0], 0.0, 1e-12);
}

Test(lm98503, power_down_and_reset_give_zero) {
    national_write(0xc, 0x4f);
    national.holds[LM98503_VIN] = 0;
    national_pixels_under(LM98503_BLKCLP, 20, 0.5);
    EXPECT_IS(afe_bus(&national, 28000).value, 0);
    EXPECT_IS(national.holds[LM98503_VIN], 0);
    EXPECT_IS(national_read(4), 0);
    national_write(0xc, 0x4e);
    national_pixels(9, 0.5);
    EXPECT_IS(afe_bus(&national, 28000).value, 512);
    afe_set(&national, LM98503_RESET, true);
    national_pixels(1, 0.5);
    EXPECT_IS(afe_bus(&national, 28000).value, 0);
}
