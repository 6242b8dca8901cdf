/* Where the charge goes, for each kind of sensor. */
#include "model/sensor/sensor_bench.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <string.h>

static struct sensor_bench bench;
static double line[SMALL_LINE];

static void finish(void) {
    sensor_bench_stop(&bench);
}

TestSuite(sensor_charge, .fini = finish);

#define EXPECT_VOLTS(value, expected)                                                              \
    cr_expect_float_eq(value, expected, 2e-6, "%.7f V, not %.7f V", value, (double)(expected))
#define EXPECT_NO_RULE_BROKEN()                                                                    \
    cr_expect_str_empty(sensor_bench_broken(&bench), "%s", sensor_bench_broken(&bench))

/* Pixel (x, y) gives 0.1 V * (y + 1) + 0.01 V * x in 1 ms. */
static void start(const struct ccdtg_sensor_spec *spec) {
    sensor_bench_start(&bench, spec, true, 1);
    for (uint32_t y = 0; y < SMALL_HEIGHT; y++) {
        for (uint32_t x = 0; x < SMALL_WIDTH; x++) {
            sensor_bench_paint(&bench, x, y, (uint16_t)(100 * (y + 1) + 10 * x));
        }
    }
}

static void start_preset(const char *preset) {
    const struct ccdtg_sensor_spec spec = small_sensor(preset);
    start(&spec);
}

static double next_row(void) {
    sensor_bench_row(&bench);
    sensor_bench_line(&bench, 0, line);
    return line[FIRST_ACTIVE];
}

Test(sensor_charge, every_preset_gives_its_first_row_by_the_element_map) {
    static const double expected[SMALL_LINE] = {
        0, 0, 0, 0, 0, 0.05, 0.10, 0.11, 0.12, 0.13, 0.14, 0.15, 0.16, 0.17, 0.085, 0, 0, 0};
    for (size_t i = 0; ccdtg_sensor_preset_at(i) != NULL; i++) {
        if (ccdtg_sensor_preset_at(i)->kind == CCDTG_SENSOR_BY_GATES ||
            ccdtg_sensor_starts(ccdtg_sensor_preset_at(i), CCDTG_START_EXPOSURE)) {
            continue; /* this bench knows only the pins of the kinds, and starts no exposure */
        }
        sensor_bench_stop(&bench);
        start_preset(ccdtg_sensor_preset_at(i)->name);
        sensor_bench_gate(&bench, CCDTG_MS(1));
        if (ccdtg_sensor_has_rows(&bench.spec)) {
            sensor_bench_row(&bench);
        }
        if (bench.spec.max_rate_hz == 5000000) {
            bench.pixel_ps = CCDTG_NS(200);
        }
        sensor_bench_line(&bench, 0, line);
        for (size_t n = 0; n < SMALL_LINE; n++) {
            cr_expect_float_eq(line[n], expected[n], 2e-6, "%s, element %zu", bench.spec.name, n);
        }
        sensor_bench_gate(&bench, CCDTG_MS(2));
        EXPECT_NO_RULE_BROKEN();
    }
}

/* The datasheet's figures 23 and 25: the pulse takes the row that comes out two cycles later. */
Test(sensor_charge, a_kaf50100s_fast_dump_gate_takes_one_row) {
    static const double expected[] = {0.1, 0.2, 0.0, 0.4};
    start_preset("kaf50100");
    memcpy(bench.toggles_ps[CCDTG_LANE_CP], bench.toggles_ps[CCDTG_LANE_H1],
           sizeof bench.toggles_ps[0]);
    sensor_bench_pulse(&bench, 0, STROBE, CCDTG_MS(1));
    for (size_t row = 0; row < CCDTG_COUNT(expected); row++) {
        const uint32_t fdg = bench.spec.pins.dump;
        sensor_bench_toggle(&bench, CCDTG_US(20), V1);
        sensor_bench_toggle(&bench, CCDTG_US(10), row == 1 ? fdg : 0);
        sensor_bench_toggle(&bench, CCDTG_US(10), V1 | V2 | (row == 0 ? fdg : 0));
        sensor_bench_toggle(&bench, CCDTG_US(20), V2);
        sensor_bench_toggle(&bench, CCDTG_US(5), 0);
        sensor_bench_line(&bench, 0, line);
        EXPECT_VOLTS(line[FIRST_ACTIVE], expected[row]);
    }
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, rows_come_in_order_after_dummy_and_black_ones) {
    struct ccdtg_sensor_spec spec = small_sensor("area");
    spec.dummy_rows = spec.lead_black_rows = spec.trail_black_rows = 1;
    start(&spec);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    static const double expected[] = {0, 0, 0.1, 0.2, 0.3, 0.4, 0, 0, 0, 0};
    for (size_t row = 0; row < CCDTG_COUNT(expected); row++) {
        const double first_v = next_row();
        EXPECT_VOLTS(first_v, expected[row]);
    }
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, clocks_with_no_gate_bring_out_nothing) {
    start_preset("area");
    sensor_bench_toggle(&bench, CCDTG_MS(1), 0);
    const double first_v = next_row();
    sensor_bench_pixels(&bench, 5, RG);
    sensor_bench_pixels(&bench, 3, SENSOR_CLOCKS);
    sensor_bench_row(&bench);
    EXPECT_VOLTS(first_v, 0);
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, a_filter_passes_its_own_colour) {
    struct ccdtg_sensor_spec spec = small_sensor("area");
    memcpy(spec.cfa, "grbg", 5);
    sensor_bench_start(&bench, &spec, true, 1);
    for (size_t i = 0; i < (size_t)3 * SMALL_WIDTH * SMALL_HEIGHT; i++) {
        bench.scene.samples[i] = (uint16_t)(100 * (i % 3 + 1));
    }
    sensor_bench_gate(&bench, CCDTG_MS(1));
    (void)next_row();
    EXPECT_VOLTS(line[FIRST_ACTIVE + 6], 0.2);
    EXPECT_VOLTS(line[FIRST_ACTIVE + 7], 0.1);
    (void)next_row();
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.3);
    EXPECT_VOLTS(line[FIRST_ACTIVE + 1], 0.2);
}

Test(sensor_charge, binning_sums_rows_and_packets) {
    start_preset("area");
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_row(&bench);
    sensor_bench_row(&bench);
    sensor_bench_pixels(&bench, FIRST_ACTIVE + 1, SENSOR_CLOCKS);
    sensor_bench_pixels(&bench, 1, H1 | H2);
    EXPECT_VOLTS(6.0 - ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps), 0.1 + 0.11 + 0.2 + 0.21);
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, a_fast_dump_and_one_clean_out_line_leave_nothing_behind) {
    start_preset("area");
    sensor_bench_gate(&bench, CCDTG_MS(3));
    sensor_bench_row(&bench);
    sensor_bench_row(&bench);
    const double dumped_v = next_row();
    const double kept_v = next_row();
    ccdtg_sensor_keep(bench.sensor, bench.now_ps, CCDTG_SOME_ELEMENT);
    EXPECT_VOLTS(dumped_v, 1.5);
    EXPECT_VOLTS(kept_v, 1.2);
    cr_expect_eq(sensor_bench_check(&bench, "sensor.saturation")->max, 1410000);
}

Test(sensor_charge, the_shutter_starts_the_exposure) {
    start_preset("area");
    sensor_bench_pulse(&bench, CCDTG_US(749), SUB, CCDTG_US(1));
    sensor_bench_gate(&bench, CCDTG_MS(1));
    const double first_v = next_row();
    EXPECT_VOLTS(first_v, 0.025);
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, v1_chooses_the_field_and_each_keeps_its_own_exposure) {
    struct ccdtg_sensor_spec spec = small_sensor("area");
    spec.fields = 2;
    start(&spec);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    const double row_0 = next_row();
    const double row_2 = next_row();
    sensor_bench_toggle(&bench, CCDTG_US(1), V1);
    sensor_bench_gate(&bench, CCDTG_MS(2));
    sensor_bench_toggle(&bench, CCDTG_US(1), V1);
    const double row_1 = next_row();
    const double row_3 = next_row();
    EXPECT_VOLTS(row_0, 0.1);
    EXPECT_VOLTS(row_2, 0.3);
    EXPECT_VOLTS(row_1, 2 * 0.2);
    EXPECT_VOLTS(row_3, 2 * 0.4);
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, a_slip_in_the_vertical_phases_mixes_the_rows) {
    start_preset("area");
    bench.spec.v_toggles[0][0] = 14; /* V1 after V4 */
    sensor_bench_gate(&bench, CCDTG_MS(1));
    (void)next_row();
    cr_expect_str_eq(sensor_bench_broken(&bench), "sensor.v_order charge.mixed");
    cr_expect_str_eq(sensor_bench_check(&bench, "sensor.v_order")->detail,
                     "v4 rose while v1, v2 and v3 were high, which mixes the rows");
}

Test(sensor_charge, a_line_mixes_the_scene_rows_by_time) {
    start_preset("linear");
    sensor_bench_pulse(&bench, CCDTG_US(250), STEP, CCDTG_US(1));
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.25 * 0.1 + 0.75 * 0.2);
}

Test(sensor_charge, colour_rows_see_the_scene_lines_apart) {
    static const double after_four_steps[] = {0.0, 0.3, 0.1}; /* rows 4 (black), 2 and 0 */
    for (uint32_t colour = 0; colour < 3; colour++) {
        sensor_bench_stop(&bench);
        start_preset("trilinear");
        for (int step = 0; step < 4; step++) {
            sensor_bench_pulse(&bench, 1, STEP, 1);
        }
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_line(&bench, colour, line);
        EXPECT_VOLTS(line[FIRST_ACTIVE], after_four_steps[colour]);
    }
}

Test(sensor_charge, a_half_rate_clock_brings_a_packet_on_both_edges) {
    struct ccdtg_sensor_spec spec = small_sensor("linear");
    spec.half_rate_clock = true;
    start(&spec);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    for (int element = 0; element < FIRST_ACTIVE + 2; element++) {
        sensor_bench_pulse(&bench, CCDTG_NS(50), RG, CCDTG_NS(10));
        sensor_bench_toggle(&bench, CCDTG_NS(40), H1 | H2);
    }
    EXPECT_VOLTS(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps + CCDTG_NS(20)), 6.0 - 0.11);
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, charge_that_is_not_shifted_out_joins_the_next_line) {
    start_preset("linear");
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_pixels(&bench, FIRST_ACTIVE, SENSOR_CLOCKS);
    sensor_bench_gate(&bench, CCDTG_MS(2));
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(line[1], 0.11);
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.16 + 0.1);
}

Test(sensor_charge, a_shutter_pulse_inside_readout_is_allowed_on_a_tcd1304) {
    start_preset("tcd1304");
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_pixels(&bench, 44, CK);
    sensor_bench_toggle(&bench, 0, SHUTTER);
    sensor_bench_pixels(&bench, 4, CK);
    sensor_bench_toggle(&bench, 0, SHUTTER);
    const ccdtg_ps cycle_ps = bench.now_ps - CCDTG_MS(1);
    sensor_bench_pixels(&bench, 4 * SMALL_LINE - 44, CK);
    sensor_bench_gate(&bench, CCDTG_MS(1) + 2 * cycle_ps);
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.1 * (double)cycle_ps / (double)CCDTG_MS(1));
    EXPECT_NO_RULE_BROKEN();
}

Test(sensor_charge, a_contact_sensor_returns_to_dark_when_its_clock_stops) {
    struct ccdtg_sensor_spec spec = small_sensor("cis");
    spec.trail_guard = spec.trail_black = spec.trail_dummy = 0;
    start(&spec);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps), 0.7 + 0.17);
    EXPECT_VOLTS(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps + CCDTG_US(1)), 0.7);
}

Test(sensor_charge, a_new_scene_counts_from_its_own_time) {
    start_preset("area");
    ccdtg_sensor_set_scene(bench.sensor, CCDTG_US(400), NULL, 0.0);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    const double first_v = next_row();
    EXPECT_VOLTS(first_v, 0.04);
}

Test(sensor_charge, a_slow_edge_inside_readout_leaves_a_stripe) {
    start_preset("area");
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_row(&bench);
    sensor_bench_pixels(&bench, FIRST_ACTIVE, SENSOR_CLOCKS);
    sensor_bench_pulse(&bench, 0, SUB, CCDTG_US(1));
    sensor_bench_pixels(&bench, 1, SENSOR_CLOCKS);
    EXPECT_VOLTS(bench.signal_v[0], 0.1 + 0.03);
    sensor_bench_pixels(&bench, 1, SENSOR_CLOCKS);
    EXPECT_VOLTS(bench.signal_v[0], 0.11);
    cr_expect_str_eq(sensor_bench_broken(&bench), "sensor.slow_edge");
}

Test(sensor_charge, an_inverted_vertical_phase_spoils_the_rows) {
    start_preset("area");
    bench.sensor->pins = bench.lanes ^= V3;
    sensor_bench_gate(&bench, CCDTG_MS(1));
    const double first_v = next_row();
    cr_expect_lt(first_v, 0.06, "of 0.1 V");
    cr_expect_gt(sensor_bench_check(&bench, "sensor.v_order")->violations, 0);
}

Test(sensor_charge, shifts_under_an_open_gate_take_the_exposure_away) {
    start_preset("linear");
    sensor_bench_toggle(&bench, CCDTG_US(900) - CCDTG_NS(45), GATE);
    sensor_bench_pixels(&bench, 1, SENSOR_CLOCKS);
    sensor_bench_toggle(&bench, CCDTG_MS(1) - bench.now_ps, GATE);
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.01);
}
