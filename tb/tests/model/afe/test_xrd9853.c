/* What the XRD9853 and XRD98L53 do. Expected values are typed from the datasheet. */
#include "model/afe/xrd9853_bench.h"

#include <criterion/criterion.h>
#include <math.h>

#define SPAN_V (5.0 / 1.3 - 0.5)
#define CODES_PER_V_AT(db) (pow(10, (db) / 20.0) * 1024 / SPAN_V)

enum { OVER = 0x400, UNDER = 0x800, CODE_AT_HALF_A_VOLT = 305 };

static struct afe_bench bench;
static struct ccdtg_afe_config config;

static void set_up(void) {
    config = afe_ideal(&ccdtg_xrd9853_family);
    xrd9853_start(&bench, &config);
}

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(xrd9853, .init = set_up, .fini = tear_down);

static void assume(enum xrd9853_assumption assumption, double value) {
    config.assume[assumption] = value;
    xrd9853_start(&bench, &config);
}

static void use_part(unsigned variant, bool ideal, enum ccdtg_corner corner) {
    config.part = &ccdtg_xrd9853_family.parts[variant];
    config.ideal = ideal;
    config.corner = corner;
    xrd9853_start(&bench, &config);
}

static unsigned code_of(double signal_v) {
    return xrd9853_pixels(&bench, 1, signal_v);
}

static unsigned word_of(double signal_v) {
    xrd9853_pixels(&bench, 5, signal_v);
    return afe_bus(&bench, 0).value;
}

static double mean_of(double signal_v, double *deviation) {
    double sum = 0;
    double squares = 0;
    for (unsigned i = 0; i < 1000; i++) {
        const double code = code_of(signal_v);
        sum += code;
        squares += code * code;
    }
    if (deviation != NULL) {
        *deviation = sqrt(squares / 1000 - sum * sum / 1e6);
    }
    return sum / 1000;
}

static long dac_steps(void) {
    return lround(bench.afe->dac_v[0] / 0.25e-3);
}

Test(xrd9853, gain_is_6_db_and_an_eighth_for_each_step) {
    for (unsigned code = 0; code < 256; code++) {
        xrd9853_write(&bench, 0, code);
        cr_expect_eq(code_of(900 / CODES_PER_V_AT(6 + code * 0.125)), 900, "code %u", code);
    }
    cr_expect_str_eq(afe_broken(&bench), "");
}

Test(xrd9853, references) {
    cr_expect_eq(code_of(0.5), CODE_AT_HALF_A_VOLT);
    use_part(1, true, CCDTG_CORNER_TYPICAL);
    cr_expect_eq(code_of(0.5), lround(0.5 * 1.9953 * 1024 / (3 / 1.3 - 0.3)));
    config.ladder_v = 1.0;
    xrd9853_start(&bench, &config);
    cr_expect_eq(code_of(0.25), 511);
}

Test(xrd9853, the_input_is_differential) {
    bench.volts[XRD9853_IN_POS][CCDTG_HOLD_REFERENCE] = 0.9;
    bench.volts[XRD9853_IN_POS][CCDTG_HOLD_VIDEO] = 0.7;
    cr_expect_eq(code_of(0.7), CODE_AT_HALF_A_VOLT);
}

Test(xrd9853, over_and_under) {
    xrd9853_write(&bench, 0, 128);
    cr_expect_eq(word_of(1023.9 / CODES_PER_V_AT(22)), 1023);
    cr_expect_eq(word_of(1024.1 / CODES_PER_V_AT(22)), OVER | 1023);
    cr_expect_eq(word_of(0.1 / CODES_PER_V_AT(22)), 0);
    cr_expect_eq(word_of(-0.1 / CODES_PER_V_AT(22)), UNDER);
}

static void expect_holds(ccdtg_ps reference_ps, ccdtg_ps video_ps) {
    const ccdtg_ps start_ps = bench.now_ps;
    code_of(0.5);
    cr_expect_eq(bench.held_ps[XRD9853_IN_NEG][CCDTG_HOLD_REFERENCE] - start_ps, reference_ps);
    cr_expect_eq(bench.held_ps[XRD9853_IN_NEG][CCDTG_HOLD_VIDEO] - start_ps, video_ps);
    cr_expect_str_eq(afe_broken(&bench), "");
}

Test(xrd9853, apertures) {
    expect_holds(44000, 83000);
    use_part(0, false, CCDTG_CORNER_MAX);
    expect_holds(46000, 85000);
    use_part(1, false, CCDTG_CORNER_TYPICAL);
    expect_holds(45000, 84000);
    use_part(1, false, CCDTG_CORNER_MAX);
    expect_holds(47000, 86000);
}

Test(xrd9853, clk_pol_low_inverts_shp_shd_and_clamp_only) {
    afe_drive(&bench, bench.pins ^ (CCDTG_BIT(XRD9853_CLK_POL) | CCDTG_BIT(XRD9853_SHP) |
                                    CCDTG_BIT(XRD9853_SHD) | CCDTG_BIT(XRD9853_CLAMP)));
    expect_holds(44000, 83000);
    cr_expect_eq(word_of(0.5), CODE_AT_HALF_A_VOLT);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0);
    cr_expect_eq(dac_steps(), 1);
    cr_expect_eq(bench.loads[XRD9853_IN_NEG].kind, CCDTG_LOAD_OPEN);
    afe_set(&bench, XRD9853_CLAMP, false);
    cr_expect_eq(bench.loads[XRD9853_IN_NEG].kind, CCDTG_LOAD_CLAMPED);
}

Test(xrd9853, assumed_shd_edge) {
    assume(XRD9853_POL_HIGH_SHD_FALLS, 0);
    expect_holds(44000, 53000);
}

Test(xrd9853, latency) {
    for (unsigned rises = 4; rises <= 5; rises++) {
        for (unsigned pixel = 0; pixel < 8; pixel++) {
            code_of(pixel == 0 ? 0.5 : 0);
            cr_expect_eq(afe_bus(&bench, 0).value, pixel == rises ? CODE_AT_HALF_A_VOLT : 0);
        }
        assume(XRD9853_LATENCY_RISES, 5);
    }
}

static void expect_window(ccdtg_ps hold_ps, ccdtg_ps valid_ps) {
    code_of(0);
    afe_set(&bench, XRD9853_RSTCCD, true);
    cr_expect_eq(afe_bus(&bench, hold_ps).state, CCDTG_BUS_VALID);
    cr_expect_eq(afe_bus(&bench, hold_ps + 1).state, CCDTG_BUS_CHANGING);
    cr_expect_eq(afe_bus(&bench, valid_ps - 1).state, CCDTG_BUS_CHANGING);
    cr_expect_eq(afe_bus(&bench, valid_ps).state, CCDTG_BUS_VALID);
}

Test(xrd9853, bus_window) {
    expect_window(5000, 25000);
    use_part(1, true, CCDTG_CORNER_TYPICAL);
    expect_window(5000, 35000);
    assume(XRD9853_OUTPUT_HOLD_NS, 12);
    expect_window(12000, 35000);
}

Test(xrd9853, oe_leaves_the_pipeline_running) {
    afe_set(&bench, XRD9853_OE_N, true);
    word_of(0.5);
    cr_expect_eq(afe_bus(&bench, 0).state, CCDTG_BUS_UNDRIVEN);
    afe_set(&bench, XRD9853_OE_N, false);
    cr_expect_eq(afe_bus(&bench, 25000).value, CODE_AT_HALF_A_VOLT);
}

Test(xrd9853, stand_by_stops_all_but_the_serial_port) {
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0);
    const unsigned holds = bench.holds[XRD9853_IN_NEG];
    afe_drive(&bench, bench.pins ^ (CCDTG_BIT(XRD9853_STBY1_N) | CCDTG_BIT(XRD9853_STBY2_N)));
    afe_set(&bench, XRD9853_CLAMP, true);
    word_of(0.5);
    xrd9853_write(&bench, 1, 0x20);
    cr_expect_eq(afe_bus(&bench, 0).state, CCDTG_BUS_UNDRIVEN);
    cr_expect_eq(bench.holds[XRD9853_IN_NEG], holds);
    cr_expect_eq(bench.loads[XRD9853_IN_NEG].kind, CCDTG_LOAD_OPEN);
    afe_drive(&bench, ccdtg_xrd9853_family.idle_pins);
    cr_expect_eq(word_of(0.5 - 0.25e-3), CODE_AT_HALF_A_VOLT);
    cr_expect(dac_steps() == 1 && bench.afe->registers[1] == 0x20);
}

Test(xrd9853, reset) {
    static const uint16_t values[] = {0x00, 0x08, 0x10};
    cr_expect_arr_eq(bench.afe->registers, values, sizeof values);
    for (unsigned address = 0; address < 3; address++) {
        xrd9853_write(&bench, address, 0x41);
    }
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0);
    cr_expect(word_of(0.1) > 0 && dac_steps() == 1);
    afe_set(&bench, XRD9853_RESET, true);
    xrd9853_write(&bench, 0, 0x41);
    cr_expect_eq(word_of(0.1), 0);
    afe_set(&bench, XRD9853_RESET, false);
    cr_expect_arr_eq(bench.afe->registers, values, sizeof values);
    cr_expect_eq(word_of(0.5), CODE_AT_HALF_A_VOLT);
    cr_expect_eq(dac_steps(), 0);
}

Test(xrd9853, the_last_ten_bits_count_and_address_3_is_unused) {
    afe_frame(&bench, &afe_easy_frame, 0xfc00 | 0x1a5, 16);
    cr_expect(bench.word.address == 1 && bench.word.data == 0xa5);
    xrd9853_write(&bench, 3, 0xff);
    cr_expect_arr_eq(bench.afe->registers, ((uint16_t[]){0x00, 0xa5, 0x10, 0}),
                     4 * sizeof(uint16_t));
}

Test(xrd9853, calibration_steps_after_8_pixels_and_then_every_6) {
    const ccdtg_ps start_ps = bench.now_ps;
    afe_set(&bench, XRD9853_ENABLECAL, true);
    for (long pixel = 1; pixel <= 30; pixel++) {
        code_of(0);
        cr_expect_eq(dac_steps(), pixel < 8 ? 0 : 1 + (pixel - 8) / 6, "pixel %ld", pixel);
    }
    cr_expect_eq(bench.blacks[XRD9853_IN_NEG], 4);
    cr_expect_eq(bench.first_black_ps, start_ps + 283000);
    afe_set(&bench, XRD9853_ENABLECAL, false);
    xrd9853_pixels(&bench, 30, 0);
    cr_expect_eq(dac_steps(), 4);
}

Test(xrd9853, calibration_reaches_the_offset_register_and_holds) {
    xrd9853_write(&bench, 0, 96);
    xrd9853_write(&bench, 1, 0x20);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 1000, 0.04);
    const long steps = dac_steps();
    cr_expect(steps < 0 && bench.code == 0x20);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 20, 0.04);
    cr_expect_eq(dac_steps(), steps);
}

Test(xrd9853, calibration_under_the_clamp_misses_the_sensors_offset) {
    afe_set(&bench, XRD9853_CLAMP, true);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 1000, 0.04);
    afe_set(&bench, XRD9853_CLAMP, false);
    cr_expect_float_eq(code_of(0.04), 8 + 0.04 * CODES_PER_V_AT(6), 1);
}

Test(xrd9853, assumed_control_delay) {
    assume(XRD9853_CONTROL_DELAY, 2);
    const ccdtg_ps start_ps = bench.now_ps;
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0);
    xrd9853_pixels(&bench, 2, 0);
    cr_expect_eq(bench.first_black_ps, start_ps + 483000);
}

Test(xrd9853, assumed_dac_step_and_range) {
    assume(XRD9853_DAC_STEP_MV, 2);
    assume(XRD9853_DAC_RANGE_MV, 10);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0.1);
    cr_expect_float_eq(bench.afe->dac_v[0], -2e-3, 1e-9);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 100, 0.1);
    cr_expect_float_eq(bench.afe->dac_v[0], -10e-3, 1e-9);
}

static void expect_clamp(bool clamped) {
    for (unsigned input = XRD9853_IN_NEG; input <= XRD9853_IN_POS; input++) {
        cr_expect_eq(bench.loads[input].kind, clamped ? CCDTG_LOAD_CLAMPED : CCDTG_LOAD_OPEN);
    }
}

Test(xrd9853, the_clamp_follows_rstccds_switch) {
    use_part(0, false, CCDTG_CORNER_MAX);
    afe_set(&bench, XRD9853_CLAMP, true);
    for (unsigned edge = 0; edge < 2; edge++) {
        afe_set(&bench, XRD9853_RSTCCD, edge == 0);
        afe_wait(&bench, 3999);
        expect_clamp(edge == 0);
        afe_wait(&bench, 1);
        expect_clamp(edge != 0);
    }
    assume(XRD9853_RSTCCD_OPENS_CLAMP, 0);
    afe_set(&bench, XRD9853_CLAMP, true);
    afe_set(&bench, XRD9853_RSTCCD, true);
    afe_wait(&bench, 10000);
    expect_clamp(true);
}

Test(xrd9853, assumed_input_loads) {
    const struct ccdtg_input_load *const load = &bench.loads[XRD9853_IN_NEG];
    cr_expect(load->volts == 0.8 && load->ohm == 100 && load->leakage_a == 0);
    config.ideal = false;
    assume(XRD9853_CLAMP_V, 1.1);
    assume(XRD9853_CLAMP_OHM, 33);
    assume(XRD9853_LEAKAGE_NA, 70);
    assume(XRD9853_DROOP_LIMIT_V, 0.05);
    cr_expect(load->volts == 1.1 && load->ohm == 33 && load->droop_limit_v == 0.05);
    cr_expect_float_eq(load->leakage_a, 70e-9, 1e-15);
    cr_expect_eq(bench.loads[XRD9853_TESTVIN].kind, CCDTG_LOAD_DIRECT);
}

Test(xrd9853, a_sample_under_rstccd_sees_nothing_new) {
    struct xrd9853_pixel pixel = xrd9853_easy_pixel;
    pixel.edges_ps[XRD9853_RSTCCD][1] = 45000;
    cr_expect_eq(code_of(0.5), CODE_AT_HALF_A_VOLT);
    xrd9853_clock(&bench, &pixel);
    cr_expect_eq(bench.code, 0);
}

Test(xrd9853, testvin_as_the_adcs_input) {
    for (unsigned on_shp = 0; on_shp < 2; on_shp++) {
        assume(XRD9853_TESTVIN_ON_SHP, on_shp);
        bench.volts[XRD9853_TESTVIN][CCDTG_HOLD_VIDEO] = 0.5 + SPAN_V / 4;
        afe_set(&bench, XRD9853_STBY2_N, false);
        cr_expect_eq(word_of(0.5), UNDER);
        xrd9853_write(&bench, 2, 0x18);
        cr_expect_eq(word_of(0.5), 256);
        cr_expect_eq(bench.now_ps - bench.held_ps[XRD9853_TESTVIN][CCDTG_HOLD_VIDEO],
                     on_shp ? 56000 : 17000);
        cr_expect_eq(bench.holds[XRD9853_IN_NEG], 0);
    }
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0);
    cr_expect_eq(dac_steps(), 0, "without CLAMP the calibration is safe");
    xrd9853_pixels_under(&bench, XRD9853_CLAMP, 4, 0);
    xrd9853_pixels_under(&bench, XRD9853_ENABLECAL, 8, 0);
    cr_expect_eq(dac_steps(), -1);
    cr_expect_str_eq(afe_broken(&bench), "");
}

/* The ADC's clock is made from RSTCCD and SHP, and its own pipeline is 2.5 cycles long. */
Test(xrd9853, testvin_needs_no_shd_and_comes_out_with_the_third_rise) {
    const struct xrd9853_pixel no_shd = {{{0, 10000}, {15000, 50000}, {-1, -1}}, 100000};
    afe_set(&bench, XRD9853_STBY2_N, false);
    xrd9853_write(&bench, 2, 0x18);
    for (unsigned pixel = 0; pixel < 6; pixel++) {
        bench.volts[XRD9853_TESTVIN][CCDTG_HOLD_VIDEO] = 0.5 + (pixel == 0 ? SPAN_V / 4 : 0);
        xrd9853_clock(&bench, &no_shd);
        cr_expect_eq(afe_bus(&bench, 0).value, pixel == 3 ? 256 : 0, "pixel %u", pixel);
    }
    cr_expect_str_eq(afe_broken(&bench), "");
}

Test(xrd9853, testvin_as_the_pgas_output) {
    code_of(0.5);
    cr_expect_eq(bench.afe->tap_v[0], 0);
    xrd9853_write(&bench, 2, 0x18);
    code_of(0.5);
    cr_expect_float_eq(bench.afe->tap_v[0], 0.5 + 0.5 * 1.9953, 1e-3);
}

Test(xrd9853, noise_at_both_ends_of_the_gain_range) {
    double deviation = 0;
    use_part(0, false, CCDTG_CORNER_TYPICAL);
    mean_of(0.4, &deviation);
    cr_expect_float_eq(deviation / CODES_PER_V_AT(6), 3.5e-3, 0.3e-3);
    xrd9853_write(&bench, 0, 255);
    mean_of(0.02, &deviation);
    cr_expect_float_eq(deviation / CODES_PER_V_AT(38), 0.2e-3, 0.02e-3);
}

Test(xrd9853, the_input_takes_800_mv_and_slews_at_40_v_per_us) {
    struct xrd9853_pixel hurried = {{{0, 10000}, {15000, 40000}, {30000, 51000}}, 100000};
    double sum = 0;
    cr_expect_eq(code_of(1.0), 611, "an ideal part has no limit");
    use_part(0, false, CCDTG_CORNER_TYPICAL);
    cr_expect_float_eq(mean_of(1.0, NULL), 0.8 * CODES_PER_V_AT(6), 2.5);
    cr_expect_float_eq(mean_of(0.7, NULL), 0.7 * CODES_PER_V_AT(6), 2.5);
    for (unsigned i = 0; i < 100; i++) {
        xrd9853_clock(&bench, &hurried);
        sum += bench.code;
    }
    cr_expect_float_eq(sum / 100, 0.4 * CODES_PER_V_AT(6), 3, "10 ns allow 400 mV");
}

static double gain_db_at(unsigned code) {
    const double nominal = CODES_PER_V_AT(6 + code * 0.125);
    xrd9853_write(&bench, 0, code);
    return 20 * log10((mean_of(400 / nominal, NULL) - mean_of(200 / nominal, NULL)) / 200);
}

Test(xrd9853, corners_hold_the_gain_errors_and_the_segments_mismatch) {
    use_part(0, false, CCDTG_CORNER_MAX);
    cr_expect_float_eq(gain_db_at(0), 1 + 20 * log10(1.04), 0.15);
    cr_expect_float_eq(gain_db_at(63) - gain_db_at(64), 0.5, 0.1);
    use_part(0, false, CCDTG_CORNER_MIN);
    cr_expect_float_eq(gain_db_at(255), -1 + 20 * log10(0.96), 0.15);
    cr_expect_float_eq(gain_db_at(127) - gain_db_at(128), 0.5, 0.1);
}
