/* The output's waveform, noise and other imperfections. */
#include "model/sensor/sensor_bench.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <math.h>

enum { WIDE = 2000, WIDE_LINE = WIDE + SMALL_LINE - SMALL_WIDTH };

static struct sensor_bench bench;
static double line[WIDE_LINE];
static struct ccdtg_sensor_spec spec;

static void begin(void) {
    spec = small_sensor("linear");
}

static void finish(void) {
    sensor_bench_stop(&bench);
}

TestSuite(sensor_output, .init = begin, .fini = finish);

/* One line of a flat scene that gives this many millivolts. */
static void shoot(uint16_t millivolts, bool ideal, uint64_t seed) {
    sensor_bench_stop(&bench);
    sensor_bench_start(&bench, &spec, ideal, seed);
    sensor_bench_flood(&bench, millivolts);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_line(&bench, 0, line);
}

static double rms_about(const double *values, double mean) {
    double sum = 0.0;
    for (size_t i = 0; i < WIDE; i++) {
        sum += (values[i] - mean) * (values[i] - mean);
    }
    return sqrt(sum / WIDE);
}

static double volts_after(ccdtg_ps span_ps) {
    return ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps + span_ps);
}

Test(sensor_output, a_step_begins_after_the_delay_and_settles_to_a_thousandth) {
    sensor_bench_start(&bench, &spec, false, 1);
    sensor_bench_toggle(&bench, CCDTG_US(1), RG);
    cr_expect_float_eq(volts_after(CCDTG_NS(2)), 6.0, 1e-12);
    cr_expect_float_eq(volts_after(CCDTG_NS(2 + 4)), 6.3 - 0.3 * sqrt(0.001), 1e-5);
    cr_expect_float_eq(volts_after(CCDTG_NS(2 + 8)), 6.3 - 0.3 * 0.001, 1e-6);
}

Test(sensor_output, a_step_that_is_cut_short_goes_on_from_where_it_stood) {
    sensor_bench_start(&bench, &spec, false, 1);
    sensor_bench_pulse(&bench, CCDTG_US(1), RG, CCDTG_NS(1));
    const double peak_v = 0.3 * (1 - pow(0.001, 1.0 / 8));
    cr_expect_float_eq(volts_after(CCDTG_NS(2)), 6.0 + peak_v, 1e-4);
    cr_expect_float_eq(volts_after(CCDTG_NS(2 + 4)), 6.0 + peak_v * sqrt(0.001), 1e-5);
}

Test(sensor_output, an_ideal_step_keeps_the_delay_but_is_instant) {
    sensor_bench_start(&bench, &spec, true, 1);
    sensor_bench_toggle(&bench, CCDTG_US(1), RG);
    cr_expect_float_eq(volts_after(CCDTG_NS(2)), 6.0, 1e-12);
    cr_expect_float_eq(volts_after(CCDTG_NS(2) + 1), 6.3, 1e-12);
}

Test(sensor_output, ktc_noise_is_on_both_levels_so_their_difference_has_none) {
    static double references[WIDE];
    spec.ktc_v = 1e-3;
    sensor_bench_start(&bench, &spec, false, 1);
    for (size_t i = 0; i < WIDE; i++) {
        sensor_bench_pixels(&bench, 1, SENSOR_CLOCKS);
        references[i] = bench.reference_v[0];
        line[i] = bench.signal_v[0];
    }
    cr_expect_float_eq(rms_about(references, 6.0), 1e-3, 0.06e-3);
    cr_expect_lt(rms_about(line, 0.0), 1e-6);
}

Test(sensor_output, shot_noise_grows_as_the_root_of_the_signal) {
    spec.width = WIDE;
    spec.electron_v = 10e-6;
    shoot(100, false, 1); /* 10,000 electrons */
    cr_expect_float_eq(rms_about(line + FIRST_ACTIVE, 0.1), 1e-3, 0.06e-3);
    shoot(400, false, 1);
    cr_expect_float_eq(rms_about(line + FIRST_ACTIVE, 0.4), 2e-3, 0.12e-3);
}

Test(sensor_output, read_noise_has_its_rms_and_disturbs_no_other_source) {
    spec.read_noise_v = 2e-3;
    spec.electron_v = 10e-6;
    shoot(100, false, 7);
    const double undisturbed_v = line[FIRST_ACTIVE];
    sensor_bench_stop(&bench);
    sensor_bench_start(&bench, &spec, false, 7);
    for (size_t i = 0; i < WIDE; i++) {
        line[i] = ccdtg_sensor_read_noise(bench.sensor, 0);
    }
    cr_expect_float_eq(rms_about(line, 0.0), 2e-3, 0.12e-3);
    sensor_bench_flood(&bench, 100);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_line(&bench, 0, line);
    cr_expect_eq(line[FIRST_ACTIVE], undisturbed_v);
    shoot(100, false, 8);
    cr_expect_neq(line[FIRST_ACTIVE], undisturbed_v);
}

Test(sensor_output, non_uniformity_is_a_fixed_pattern) {
    spec.width = WIDE;
    spec.prnu = 0.02;
    shoot(500, false, 1);
    cr_expect_float_eq(rms_about(line + FIRST_ACTIVE, 0.5), 0.01, 0.0006);
    const double first_v = line[FIRST_ACTIVE];
    sensor_bench_gate(&bench, CCDTG_MS(2));
    sensor_bench_line(&bench, 0, line);
    cr_expect_float_eq(line[FIRST_ACTIVE], first_v, 1e-6);
}

Test(sensor_output, dummies_have_no_dark_current_and_stand_off_black) {
    spec.dark_v_per_s = 3.0;
    spec.black_offset_v = 10e-3;
    spec.dummy_offset_v = 4e-3;
    shoot(0, false, 1);
    cr_expect_float_eq(line[0], 6e-3, 1e-6);
    cr_expect_float_eq(line[FIRST_BLACK], 13e-3, 1e-6);
    cr_expect_float_eq(line[FIRST_ACTIVE], 13e-3, 1e-6);
    cr_expect_float_eq(line[SMALL_LINE - 2], 13e-3, 1e-6);
    cr_expect_float_eq(line[SMALL_LINE - 1], 6e-3, 1e-6);
}

Test(sensor_output, transfer_loss_trails_into_the_black_and_loses_no_charge) {
    spec.transfer_loss = 1e-3;
    shoot(1000, false, 1);
    /* Half a volt in the guard, and what trailed into it, after 15 transfers. */
    cr_expect_float_eq(line[15], 0.514 * 0.015, 0.0003);
    double sum_v = 0.0;
    for (size_t i = 0; i < SMALL_LINE; i++) {
        sum_v += line[i];
    }
    cr_expect_float_eq(sum_v, 9.0, 1e-5);
}

Test(sensor_output, lag_shows_in_the_next_line) {
    spec.lag = 0.01;
    shoot(500, false, 1);
    cr_expect_float_eq(line[FIRST_ACTIVE], 0.495, 1e-6);
    sensor_bench_flood(&bench, 0);
    sensor_bench_gate(&bench, CCDTG_MS(2));
    sensor_bench_line(&bench, 0, line);
    cr_expect_float_eq(line[FIRST_ACTIVE], 0.005 * 0.99, 1e-6);
}

Test(sensor_output, the_second_tap_has_its_own_gain_and_offset) {
    spec.taps = 2;
    spec.tap_gain_error = 0.01;
    spec.tap_offset_v = 3e-3;
    shoot(500, false, 1);
    cr_expect_float_eq(line[FIRST_ACTIVE], 0.5, 1e-6);
    cr_expect_float_eq(line[FIRST_ACTIVE + 1], 0.508, 1e-6);
}

Test(sensor_output, an_ideal_sensor_has_no_imperfection) {
    spec = *ccdtg_sensor_preset_find("odd_even");
    spec.lag = 0.1;
    shoot(500, true, 1);
    for (uint32_t i = 0; i < spec.width; i++) {
        cr_assert_float_eq(line[ccdtg_sensor_first_active(&spec) + i], 0.5, 1e-6);
    }
    cr_expect_eq(line[0], 0.0);
    cr_expect_eq(line[spec.lead_dummy], 0.0);
    cr_expect_eq(ccdtg_sensor_read_noise(bench.sensor, 0), 0.0);
}
