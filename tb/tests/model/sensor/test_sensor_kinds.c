/* Ways of clocking that real boards use, edge by edge, and the wrong ones beside them. */
#include "model/sensor/sensor_bench.h"

#include <criterion/criterion.h>
#include <math.h>

#define NS CCDTG_NS
#define US CCDTG_US
#define EXPECT_BROKEN(rules) cr_expect_str_eq(sensor_bench_broken(&bench), rules)
#define EXPECT_VOLTS(got, wanted) cr_expect_float_eq(got, wanted, 2e-5, "%g, not %g", got, wanted)

enum { H = H1 | H2, LED_R = V1, LED_G = V2, LED_B = V3 };

static struct sensor_bench bench;
static double line[SMALL_LINE + 2];

static void finish(void) {
    sensor_bench_stop(&bench);
}

TestSuite(sensor_kinds, .fini = finish);

static void start(const struct ccdtg_sensor_spec *spec, bool ideal) {
    sensor_bench_stop(&bench);
    sensor_bench_start(&bench, spec, ideal, 1);
    sensor_bench_flood(&bench, 100);
}

static double signal_v(void) {
    return fabs(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps) - bench.spec.dc_v);
}

/* A pixel of 200 ns: RS and then CP, while the phase that `phases` moves stands away from rest. */
static double toshiba_pixel(uint32_t phases) {
    sensor_bench_toggle(&bench, 0, phases);
    sensor_bench_pulse(&bench, NS(20), RG, NS(30));
    sensor_bench_pulse(&bench, NS(20), CP, NS(30));
    sensor_bench_toggle(&bench, NS(20), phases);
    sensor_bench_toggle(&bench, NS(80), 0);
    return signal_v();
}

Test(sensor_kinds, a_toshiba_line_follows_the_second_phase_and_starts_unclocked) {
    const struct ccdtg_sensor_spec spec = small_sensor("tcd1209");
    start(&spec, true);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    for (size_t n = 0; n < SMALL_LINE; n++) {
        line[n] = toshiba_pixel(n == 0 ? 0 : H);
    }
    EXPECT_VOLTS(line[FIRST_ACTIVE - 2], 0.0);
    EXPECT_VOLTS(line[FIRST_ACTIVE - 1], 0.05);
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.1);
    sensor_bench_gate(&bench, CCDTG_MS(2));
    EXPECT_BROKEN("");
    cr_expect_eq(sensor_bench_check(&bench, "sensor.shifts")->margin, 0);
}

Test(sensor_kinds, timing_for_the_other_phase_is_named) {
    const struct ccdtg_sensor_spec spec = small_sensor("tcd1209");
    start(&spec, true);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    for (size_t n = 0; n < 3; n++) {
        (void)toshiba_pixel(0);
        sensor_bench_pulse(&bench, 0, H, NS(100));
    }
    EXPECT_BROKEN("sensor.reset_order");
    cr_expect_str_eq(sensor_bench_check(&bench, "sensor.reset_order")->detail,
                     "rg pulses just after the packet, which wipes it; move it later");
}

Test(sensor_kinds, test_elements_carry_a_signal_in_the_dark_and_count_as_lit) {
    struct ccdtg_sensor_spec spec = small_sensor("tcd1254");
    spec.trail_test = 2;
    start(&spec, true);
    sensor_bench_flood(&bench, 0);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(line[SMALL_LINE - 1], 0.0);
    EXPECT_VOLTS(line[SMALL_LINE], 0.5);
    const struct ccdtg_output *const output = &bench.sensor->output;
    cr_expect_eq(
        ccdtg_output_segment(output, ccdtg_output_find(output, bench.now_ps - US(1)))->content,
        CCDTG_CONTENT_LIT);
}

/* ck is parked low for a second after each line, and may be raised before the gate. */
static void parked_line(bool raised) {
    sensor_bench_toggle(&bench, US(600), raised ? CK : 0);
    sensor_bench_pulse(&bench, US(600), GATE, US(540));
    sensor_bench_toggle(&bench, US(330), raised ? 0 : CK);
    for (size_t edge = 0; edge < 2 * SMALL_LINE + 1; edge++) {
        sensor_bench_toggle(&bench, US(30), CK);
    }
    sensor_bench_toggle(&bench, CCDTG_MS(1000), 0);
}

Test(sensor_kinds, a_parked_clock_is_no_error_if_it_is_raised_for_the_gate) {
    const struct ccdtg_sensor_spec spec = small_sensor("ilx511");
    start(&spec, true);
    sensor_bench_toggle(&bench, US(1), CK);
    parked_line(true);
    parked_line(true);
    parked_line(true);
    EXPECT_BROKEN("");
    parked_line(false);
    cr_expect_str_eq(sensor_bench_check(&bench, "sensor.polarity")->detail,
                     "ck is low during the start pulse");
}

/* Pulses of 5 us on a clock that rests low. Gives the output before each pulse's fall. */
static void pulse_clock(size_t count, double *signals_v) {
    for (size_t n = 0; n < count; n++) {
        sensor_bench_toggle(&bench, US(5), CK);
        sensor_bench_toggle(&bench, US(5), 0);
        if (signals_v != NULL) {
            signals_v[n] = signal_v();
        }
        sensor_bench_toggle(&bench, 0, CK);
    }
}

static struct ccdtg_sensor_spec rising_sensor(enum ccdtg_sensor_start kind) {
    struct ccdtg_sensor_spec spec = small_sensor("cis");
    spec.clock_edge = CCDTG_CLOCK_RISING;
    spec.start = kind;
    return spec;
}

Test(sensor_kinds, a_rising_clock_takes_a_start_pulse_that_ends_before_it_falls) {
    for (int rising = 0; rising <= 1; rising++) {
        const struct ccdtg_sensor_spec spec =
            rising ? rising_sensor(CCDTG_START_CLOCKED) : small_sensor("cis");
        start(&spec, true);
        sensor_bench_toggle(&bench, US(1), rising ? 0 : CK);
        sensor_bench_toggle(&bench, US(998), GATE);
        sensor_bench_toggle(&bench, US(1), CK);
        sensor_bench_toggle(&bench, US(1), GATE);
        sensor_bench_toggle(&bench, US(1), CK);
        pulse_clock(SMALL_LINE, line);
        EXPECT_BROKEN(rising ? "" : "sensor.gate_hold");
        EXPECT_VOLTS(line[FIRST_ACTIVE], rising ? 0.1 : 0.0);
        EXPECT_VOLTS(line[FIRST_ACTIVE - 1], rising ? 0.05 : 0.0);
    }
}

Test(sensor_kinds, start_times_the_exposure_and_its_fall_begins_the_line) {
    const struct ccdtg_sensor_spec spec = rising_sensor(CCDTG_START_EXPOSURE);
    start(&spec, true);
    for (size_t clocks = 15; clocks <= 30; clocks += 15) {
        pulse_clock(50, NULL);
        sensor_bench_toggle(&bench, 0, GATE);
        pulse_clock(clocks, NULL);
        sensor_bench_toggle(&bench, 0, GATE);
        pulse_clock(SMALL_LINE, line);
        EXPECT_VOLTS(line[FIRST_ACTIVE], 0.001 * (double)clocks);
        EXPECT_VOLTS(line[FIRST_ACTIVE - 1], 0.0005 * (double)clocks);
    }
    EXPECT_BROKEN("");
    cr_expect_eq(sensor_bench_check(&bench, "sensor.shifts")->min, SMALL_LINE + 50 + 30);
    sensor_bench_pulse(&bench, US(1), GATE, US(1));
    cr_expect_str_eq(sensor_bench_check(&bench, "sensor.gate_hold")->detail,
                     "ck did not rise while start was high");
}

Test(sensor_kinds, an_exposing_start_keeps_its_set_up_and_hold_at_both_ends) {
    for (int early = 0; early < 5; early++) {
        const struct ccdtg_sensor_spec spec = rising_sensor(CCDTG_START_EXPOSURE);
        start(&spec, true);
        for (int end = 0; end < 2; end++) {
            sensor_bench_toggle(&bench, US(1), CK);
            sensor_bench_toggle(&bench, NS(25) - (early == 1 + end), GATE);
            sensor_bench_toggle(&bench, US(1), CK);
            sensor_bench_pulse(&bench, US(1), CK, US(1));
        }
        pulse_clock(SMALL_LINE, NULL);
        for (int end = 0; end < 2; end++) {
            sensor_bench_toggle(&bench, US(1), GATE);
            sensor_bench_pulse(&bench, NS(20) - (early == 3 + end), CK, US(1));
        }
        EXPECT_BROKEN(early == 0 ? "" : early < 3 ? "sensor.gate_hold" : "sensor.gate_setup");
    }
}

static double lamp_line(uint32_t lamps, ccdtg_ps on_ps) {
    sensor_bench_pulse(&bench, US(1), lamps, on_ps);
    sensor_bench_gate(&bench, bench.now_ps + US(50));
    sensor_bench_line(&bench, 0, line);
    ccdtg_sensor_keep(bench.sensor, bench.now_ps, CCDTG_SOME_ELEMENT);
    return line[FIRST_ACTIVE];
}

Test(sensor_kinds, each_lamp_shows_its_colour_by_its_time_and_power) {
    struct ccdtg_sensor_spec spec = small_sensor("cis");
    spec.leds = 3;
    spec.led_power[CCDTG_BLUE] = 0.5;
    start(&spec, true);
    uint16_t *const pixel = ccdtg_picture_at(&bench.scene, 0, 0);
    pixel[0] = 800;
    pixel[1] = 400;
    pixel[2] = 200;
    sensor_bench_gate(&bench, US(10));
    sensor_bench_line(&bench, 0, NULL);
    const double seen_v[] = {lamp_line(LED_R, US(100)), lamp_line(LED_G, US(110)),
                             lamp_line(LED_B, US(100)), lamp_line(LED_R | LED_G | LED_B, US(100))};
    EXPECT_VOLTS(seen_v[0], 0.08);
    EXPECT_VOLTS(seen_v[1], 0.044);
    EXPECT_VOLTS(seen_v[2], 0.01);
    EXPECT_VOLTS(seen_v[3], 0.13);
    EXPECT_BROKEN("");
    (void)lamp_line(LED_R | LED_B, US(100));
    EXPECT_BROKEN("sensor.lamp_mix");
    cr_expect_str_eq(sensor_bench_check(&bench, "sensor.lamp_mix")->detail, "led_r and led_b");
    cr_expect_eq(lamp_line(0, US(100)), 0.0);
    EXPECT_BROKEN("sensor.lamp_dark sensor.lamp_mix");
}

/* A line of 0.4 V, and then a dark one after so many shutter pulses. */
static double ghost_after(uint32_t pulses, double lag) {
    struct ccdtg_sensor_spec spec = small_sensor("tcd1304");
    spec.lag = lag;
    spec.shutter_cycle = CCDTG_CYCLE_FREE; /* the pulses come in a burst */
    start(&spec, false);
    sensor_bench_pulse(&bench, 0, SHUTTER, US(1));
    sensor_bench_gate(&bench, US(4001));
    sensor_bench_line(&bench, 0, NULL);
    ccdtg_sensor_set_scene(bench.sensor, US(4001), NULL, 0.0);
    for (uint32_t i = 0; i < pulses; i++) {
        sensor_bench_pulse(&bench, US(9), SHUTTER, US(1));
    }
    sensor_bench_gate(&bench, bench.now_ps + US(20));
    sensor_bench_line(&bench, 0, line);
    ccdtg_sensor_keep(bench.sensor, bench.now_ps, CCDTG_SOME_ELEMENT);
    return line[FIRST_ACTIVE];
}

Test(sensor_kinds, clearing_pulses_wear_a_ghost_away) {
    const double ghost_v = ghost_after(0, 0.1);
    cr_expect_float_eq(ghost_v, 0.4 * 0.1 * 0.9, 1e-3);
    EXPECT_BROKEN("sensor.ghost");
    cr_expect_float_eq(ghost_after(10, 0.1), ghost_v / 10, 1e-4);
    cr_expect_float_eq(ghost_after(20, 0.1), ghost_v / 100, 1e-4);
    EXPECT_BROKEN("");
    /* The limit is 6 mV here. */
    (void)ghost_after(0, 0.0150);
    EXPECT_BROKEN("");
    (void)ghost_after(0, 0.0155);
    EXPECT_BROKEN("sensor.ghost");
}

static double next_row(void) {
    sensor_bench_row(&bench);
    sensor_bench_line(&bench, 0, line);
    return line[FIRST_ACTIVE];
}

Test(sensor_kinds, a_full_frame_gathers_only_while_its_shutter_is_open) {
    const struct ccdtg_sensor_spec spec = small_sensor("full_frame");
    start(&spec, true);
    sensor_bench_toggle(&bench, CCDTG_MS(5), 0);
    sensor_bench_gate(&bench, CCDTG_MS(7));
    sensor_bench_toggle(&bench, CCDTG_MS(5), 0);
    for (size_t y = 0; y <= SMALL_HEIGHT; y++) {
        const double seen_v = next_row();
        EXPECT_VOLTS(seen_v, y < SMALL_HEIGHT ? 0.2 : 0.0);
    }
    EXPECT_BROKEN("");
}

Test(sensor_kinds, an_open_shutter_smears_a_spot_over_the_rows_that_pass_it) {
    const struct ccdtg_sensor_spec spec = small_sensor("full_frame");
    start(&spec, true);
    sensor_bench_flood(&bench, 0);
    sensor_bench_paint(&bench, 0, 1, 1000);
    sensor_bench_toggle(&bench, 0, STROBE);
    /* A row's cycle ends 4 us after it begins, and the rows are read 100 us apart. */
    static const double expected_v[] = {0.0, 0.504, 0.1, 0.1, 0.1};
    for (size_t y = 0; y < CCDTG_COUNT(expected_v); y++) {
        sensor_bench_toggle(&bench, US(500) + US(100) * (ccdtg_ps)y - bench.now_ps, 0);
        const double seen_v = next_row();
        EXPECT_VOLTS(seen_v, expected_v[y]);
    }
    EXPECT_BROKEN("sensor.smear");
}

Test(sensor_kinds, a_full_frame_row_gathers_dark_signal_for_as_long_as_it_is_in_the_array) {
    struct ccdtg_sensor_spec spec = small_sensor("full_frame");
    spec.dark_v_per_s = 1.0;
    start(&spec, false);
    for (ccdtg_ps y = 1; y <= SMALL_HEIGHT + 4; y++) {
        sensor_bench_toggle(&bench, CCDTG_MS(10) * y - US(4) - bench.now_ps, 0);
        const double seen_v = next_row();
        EXPECT_VOLTS(seen_v, 0.01 * (double)(y < SMALL_HEIGHT ? y : SMALL_HEIGHT));
    }
}

Test(sensor_kinds, a_phase_may_pulse_twice_in_a_row) {
    static const uint32_t edges[] = {V2, V2 | V1, V1 | V2, V2};
    struct ccdtg_sensor_spec spec = small_sensor("full_frame");
    spec.v_values = 6;
    spec.v_toggles[0][0] = spec.v_toggles[1][1] = 1;
    spec.v_toggles[0][1] = spec.v_toggles[2][0] = 2;
    spec.v_toggles[1][0] = 0;
    spec.v_toggles[2][1] = 3;
    start(&spec, true);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    for (size_t i = 0; i < CCDTG_COUNT(edges); i++) {
        sensor_bench_toggle(&bench, US(2), edges[i]);
    }
    sensor_bench_toggle(&bench, US(1), 0);
    sensor_bench_line(&bench, 0, line);
    EXPECT_VOLTS(line[FIRST_ACTIVE], 0.1);
    EXPECT_BROKEN("");
}
