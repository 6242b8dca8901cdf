/* Each of the sensor's rules, just inside and just past its limit. */
#include "model/sensor/sensor_bench.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <string.h>

#define NS CCDTG_NS

static struct sensor_bench bench;

static void finish(void) {
    sensor_bench_stop(&bench);
}

TestSuite(sensor_rules, .fini = finish);

static void start_with(const struct ccdtg_sensor_spec *spec) {
    sensor_bench_stop(&bench);
    sensor_bench_start(&bench, spec, true, 1);
    sensor_bench_flood(&bench, 100);
}

static void start(const char *preset) {
    const struct ccdtg_sensor_spec spec = small_sensor(preset);
    start_with(&spec);
}

#define EXPECT_BROKEN(rules) cr_expect_str_eq(sensor_bench_broken(&bench), rules)
#define EXPECT_DETAIL(rule, text) cr_expect_str_eq(sensor_bench_check(&bench, rule)->detail, text)

/* A script that stands exactly at a limit. Moving one edge by `nudge` ps breaks the rule. */
struct limit {
    const char *rule;
    const char *preset;
    struct {
        ccdtg_ps after_ps;
        uint32_t lanes;
        int nudge;
    } edges[7];
};

enum { H = H1 | H2, SOONER = -1, LATER = 1, US = 1000000 };

static const struct limit limits[] = {
    {"clock_width", "linear", {{US, H, 0}, {NS(12), H, SOONER}}},
    {"clock_width", "linear", {{US, H, 0}, {NS(40), H, 0}, {NS(12), H, SOONER}}},
    {"clock_width", "cis", {{US, CK, 0}, {NS(40), CK, SOONER}}},
    {"clock_skew", "linear", {{US, H1, 0}, {NS(4), H2, LATER}}},
    {"clock_skew", "area", {{US, H, 0}, {NS(40), H2, 0}, {NS(4), H1, LATER}}},
    {"rate", "upd3728", {{US, H, 0}, {NS(25), H, 0}, {NS(25), H, SOONER}}},
    {"rate", "amis722402", {{US, CK, 0}, {NS(165), CK, 0}, {NS(165), CK, SOONER}}},
    {"reset_width", "area", {{US, RG, 0}, {NS(6), RG, SOONER}}},
    {"reset_width", "upd3728", {{US, RG, 0}, {NS(9), RG | CP, 0}, {NS(6), CP, SOONER}}},
    {"gate_width", "linear", {{US, GATE, 0}, {US, GATE, SOONER}}},
    {"gate_width", "area", {{US, GATE, 0}, {US, GATE, SOONER}}},
    {"gate_width", "ilx511", {{US, GATE, 0}, {NS(3000), GATE, SOONER}}},
    {"gate_width", "tcd1304", {{US, GATE, 0}, {NS(500), SHUTTER, 0}, {US, SHUTTER, SOONER}}},
    {"gate_setup", "linear", {{US, RG, 0}, {NS(9), RG, 0}, {NS(100), GATE, SOONER}, {US, GATE, 0}}},
    {"gate_setup", "area", {{US, H, 0}, {NS(25), H, 0}, {NS(100), GATE, SOONER}, {US, GATE, 0}}},
    {"gate_setup", "self_clocked", {{US, CK, 0}, {US, CK, 0}, {NS(100), GATE, SOONER}}},
    {"gate_setup", "tcd1304", {{US, GATE, 0}, {NS(100), SHUTTER, SOONER}, {US, SHUTTER, 0}}},
    {"gate_setup", "tcd1304", {{US, GATE, 0}, {NS(1000), SHUTTER, LATER}, {US, SHUTTER, 0}}},
    {"gate_setup", "amis722402", {{US, GATE, 0}, {NS(20), CK, SOONER}}},
    {"gate_hold", "linear", {{US, GATE, 0}, {US, GATE, 0}, {NS(200), RG, SOONER}}},
    {"gate_hold", "area", {{US, GATE, 0}, {US, GATE, 0}, {NS(200), H, SOONER}}},
    {"gate_hold", "ilx511", {{US, GATE, 0}, {NS(3000), GATE, 0}, {US, CK, SOONER}}},
    {"gate_hold",
     "tcd1304",
     {{US, GATE, 0}, {NS(500), SHUTTER, 0}, {US, SHUTTER, 0}, {US, GATE, SOONER}}},
    {"gate_hold", "amis722402", {{US, GATE, 0}, {US, CK, 0}, {NS(25), GATE, SOONER}}},
    {"gate_width", "tcd1708", {{US, GATE, 0}, {US, GATE, SOONER}}},
    {"gate_width", "tcd1708", {{US, GATE, 0}, {NS(5000), GATE, LATER}}},
    {"gate_setup", "tcd1708", {{US, H, 0}, {NS(50), H, 0}, {NS(200), GATE, SOONER}, {US, GATE, 0}}},
    {"gate_setup", "tcd1209", {{US, H, 0}, {NS(50), H, 0}, {NS(200), GATE, SOONER}, {US, GATE, 0}}},
    {"gate_hold", "tcd1708", {{US, GATE, 0}, {US, GATE, 0}, {NS(200), RG, SOONER}}},
    {"clock_width", "tcd1209", {{US, H, 0}, {NS(17), H, SOONER}}},
    {"reset_width", "tcd1708", {{US, RG, 0}, {NS(10), RG, SOONER}}},
    {"cp_order", "tcd1708", {{US, RG | CP, 0}, {NS(20), RG, 0}, {NS(10), CP, SOONER}}},
    {"cp_start", "tcd1708", {{US, CP, 0}, {0, RG, LATER}}},
    {"gate_setup", "tcd1254", {{US, GATE, 0}, {NS(100), SHUTTER, SOONER}, {US, SHUTTER, 0}}},
    {"gate_hold", "full_frame", {{US, STROBE, 0}, {US, STROBE, 0}, {NS(10000), V1, SOONER}}},
    {"gate_setup",
     "full_frame",
     {{US, V1, 0}, {NS(2000), V1 | V2, 0}, {NS(2000), V2, 0}, {US, STROBE, SOONER}}},
    {"v_hold",
     "full_frame",
     {{US, V1, 0}, {NS(2000), V1 | V2, 0}, {NS(2000), V2, 0}, {US, H, SOONER}}},
    {"shutter_width", "area", {{US, SUB, 0}, {NS(500), SUB, SOONER}}},
    {"shutter_width", "tcd1304", {{US, SHUTTER, 0}, {US, SHUTTER, SOONER}}},
    {"exposure",
     "tcd1304",
     {{US, SHUTTER, 0},
      {US, SHUTTER, 0},
      {NS(8500), GATE, SOONER},
      {NS(500), SHUTTER, 0},
      {US, SHUTTER, 0}}},
    {"v_overlap", "area", {{US, V3, 0}, {NS(100), V1, SOONER}}},
};

static void play(const struct limit *limit, int nudges) {
    start(limit->preset);
    for (size_t i = 0; limit->edges[i].lanes != 0; i++) {
        sensor_bench_toggle(&bench,
                            limit->edges[i].after_ps + (ccdtg_ps)nudges * limit->edges[i].nudge,
                            limit->edges[i].lanes);
    }
}

Test(sensor_rules, each_time_passes_at_its_limit_and_fails_a_picosecond_past_it) {
    for (size_t i = 0; i < CCDTG_COUNT(limits); i++) {
        struct ccdtg_error rule;
        ccdtg_error_set(&rule, "sensor.%s", limits[i].rule);
        play(&limits[i], 0);
        cr_expect_str_empty(sensor_bench_broken(&bench), "%zu: %s", i, sensor_bench_broken(&bench));
        cr_expect_eq(sensor_bench_check(&bench, rule.text)->margin, 0, "case %zu", i);
        play(&limits[i], 1);
        cr_expect_str_eq(sensor_bench_broken(&bench), rule.text, "%zu: %s", i,
                         sensor_bench_broken(&bench));
        cr_expect_eq(sensor_bench_check(&bench, rule.text)->margin, -1, "case %zu", i);
    }
}

Test(sensor_rules, cp_may_fall_with_rg_but_not_before) {
    for (int early = 0; early <= 1; early++) {
        start("upd3728");
        bench.toggles_ps[CCDTG_LANE_CP][0] = NS(5);
        bench.toggles_ps[CCDTG_LANE_CP][1] = NS(15) - early;
        sensor_bench_pixels(&bench, 2, SENSOR_CLOCKS);
        EXPECT_BROKEN(early ? "sensor.cp_order" : "");
        cr_expect_eq(sensor_bench_check(&bench, "sensor.cp_order")->margin, -early);
    }
}

Test(sensor_rules, rg_must_end_by_the_packet_or_that_is_lost) {
    for (int late = 0; late <= 1; late++) {
        start("linear");
        bench.toggles_ps[CCDTG_LANE_RG][1] = NS(45) + late;
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_pixels(&bench, FIRST_ACTIVE + 1, SENSOR_CLOCKS);
        EXPECT_BROKEN(late ? "sensor.reset_order" : "");
        cr_expect_float_eq(ccdtg_sensor_volts(bench.sensor, 0, bench.now_ps), late ? 6 : 5.9, 1e-6);
    }
}

Test(sensor_rules, a_line_with_no_reset_is_named) {
    start("tcd1209");
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_pixels(&bench, SMALL_LINE, H | CP);
    sensor_bench_gate(&bench, CCDTG_MS(2));
    EXPECT_BROKEN("sensor.reset_order");
    EXPECT_DETAIL("sensor.reset_order", "rg did not pulse in a whole line");
}

Test(sensor_rules, duty_may_be_40_to_60_percent_on_an_ilx511) {
    static const ccdtg_ps low_ps[] = {NS(400), NS(600), NS(400) - 2, NS(600) + 2};
    for (size_t i = 0; i < CCDTG_COUNT(low_ps); i++) {
        start("ilx511");
        bench.toggles_ps[CCDTG_LANE_H1][0] = NS(950) - low_ps[i];
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_line(&bench, 0, NULL);
        EXPECT_BROKEN(i < 2 ? "" : "sensor.duty");
    }
}

Test(sensor_rules, a_tcd1304_may_not_run_under_800_khz) {
    for (int slow = 0; slow <= 1; slow++) {
        start("tcd1304");
        bench.pixel_ps = NS(1250) + slow;
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_line(&bench, 0, NULL);
        EXPECT_BROKEN(slow ? "sensor.rate" : "");
    }
}

Test(sensor_rules, start_must_rise_while_ck_is_high_on_a_tcd1304) {
    for (int low = 0; low <= 1; low++) {
        start("tcd1304");
        sensor_bench_toggle(&bench, US, GATE);
        sensor_bench_pulse(&bench, NS(500), SHUTTER, US);
        sensor_bench_toggle(&bench, US, low ? GATE | CK : GATE);
        EXPECT_BROKEN(low ? "sensor.start_level" : "");
    }
}

Test(sensor_rules, a_start_pulse_that_misses_its_partner_is_named) {
    static const char *const presets[] = {"cis", "tcd1304"};
    for (size_t i = 0; i < CCDTG_COUNT(presets); i++) {
        start(presets[i]);
        sensor_bench_pulse(&bench, US, GATE, NS(3000));
        EXPECT_BROKEN("sensor.gate_hold");
    }
}

Test(sensor_rules, clocks_inside_the_gate_break_the_nearer_limit) {
    for (int near_end = 0; near_end <= 1; near_end++) {
        start("linear");
        sensor_bench_toggle(&bench, US, GATE);
        sensor_bench_pulse(&bench, near_end ? NS(1970) : NS(20), RG, NS(10));
        sensor_bench_toggle(&bench, near_end ? NS(20) : NS(1970), GATE);
        EXPECT_BROKEN(near_end ? "sensor.gate_hold" : "sensor.gate_setup");
        cr_expect_eq(sensor_bench_check(&bench, sensor_bench_broken(&bench))->min, NS(-30));
    }
}

Test(sensor_rules, a_line_needs_all_its_shifts) {
    static const char *const presets[] = {"linear", "area", "ilx511"};
    for (unsigned i = 0; i < 2 * CCDTG_COUNT(presets); i++) {
        struct ccdtg_sensor_spec spec = small_sensor(presets[i / 2]);
        const bool area = spec.kind == CCDTG_SENSOR_AREA;
        spec.min_line_clocks = spec.kind == CCDTG_SENSOR_SELF_CLOCKED ? SMALL_LINE + 2 : 0;
        start_with(&spec);
        sensor_bench_gate(&bench, CCDTG_MS(1));
        if (area) {
            sensor_bench_row(&bench);
        }
        sensor_bench_pixels(&bench, (i < 4 ? SMALL_LINE : SMALL_LINE + 2) - i % 2, SENSOR_CLOCKS);
        if (area) {
            sensor_bench_row(&bench);
        } else {
            sensor_bench_gate(&bench, CCDTG_MS(2));
        }
        cr_expect_eq(sensor_bench_check(&bench, "sensor.shifts")->margin, -(int)(i % 2), "%u", i);
    }
}

Test(sensor_rules, a_slow_edge_is_allowed_once_the_last_element_is_out) {
    for (uint32_t early = 0; early <= 1; early++) {
        start("area");
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_row(&bench);
        sensor_bench_pixels(&bench, SMALL_LINE - early, SENSOR_CLOCKS);
        sensor_bench_pulse(&bench, 0, SUB, US);
        EXPECT_BROKEN(early ? "sensor.slow_edge" : "");
    }
}

Test(sensor_rules, phases_that_toggle_together_may_come_in_either_order) {
    start("icx204");
    sensor_bench_row(&bench);
    bench.spec.v_toggles[0][0]++;
    bench.spec.v_toggles[2][1]++;
    sensor_bench_row(&bench);
    EXPECT_BROKEN("");
}

Test(sensor_rules, v1_may_move_alone_only_around_a_gate) {
    struct ccdtg_sensor_spec spec = small_sensor("area");
    spec.fields = 2;
    start_with(&spec);
    sensor_bench_pulse(&bench, US, V1, US);
    EXPECT_BROKEN("sensor.v_order");
}

Test(sensor_rules, a_stuck_phase_is_named_and_moves_no_charge) {
    for (int lane = 0; lane <= 1; lane++) {
        start("linear");
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_pixels(&bench, FIRST_ACTIVE + 1, SENSOR_CLOCKS & ~CCDTG_BIT(lane));
        EXPECT_BROKEN("sensor.clock_stuck");
        EXPECT_DETAIL("sensor.clock_stuck", lane == 0 ? "h1 stands still" : "h2 stands still");
        cr_expect_float_eq(bench.signal_v[0], 0.0, 1e-9);
    }
}

Test(sensor_rules, pins_may_come_to_rest_one_by_one) {
    start("area");
    ccdtg_sensor_power_up(bench.sensor, bench.lanes = 0);
    sensor_bench_toggle(&bench, US, V2);
    sensor_bench_toggle(&bench, 1, H1);
    sensor_bench_toggle(&bench, 1, V1);
    sensor_bench_row(&bench);
    sensor_bench_line(&bench, 0, NULL);
    EXPECT_BROKEN("");
}

/* Two lines, with these lanes inverted from power-up, when the FPGA holds them all low. */
static void run_inverted(const char *preset, uint32_t lanes) {
    start(preset);
    ccdtg_sensor_power_up(bench.sensor, bench.lanes = lanes);
    sensor_bench_toggle(&bench, US, ccdtg_sensor_rest_lanes(&bench.spec));
    sensor_bench_toggle(&bench, NS(5000), 0);
    for (int pass = 1; pass <= 2; pass++) {
        sensor_bench_pixels(&bench, 30, SENSOR_CLOCKS);
        sensor_bench_gate(&bench, CCDTG_MS(pass));
        if (bench.spec.kind == CCDTG_SENSOR_AREA) {
            sensor_bench_row(&bench);
        }
        sensor_bench_line(&bench, 0, NULL);
    }
}

Test(sensor_rules, any_inverted_pin_is_named_as_such) {
    static const char *const presets[] = {"area", "tcd1209", "ilx511", "tcd1304", "cis"};
    for (size_t i = 0; i < CCDTG_COUNT(presets); i++) {
        for (enum ccdtg_lane lane = 0; lane < CCDTG_LANE_STROBE; lane++) {
            const char *const pin =
                ccdtg_sensor_pin_name(ccdtg_sensor_preset_find(presets[i]), lane);
            if (pin != NULL) {
                run_inverted(presets[i], CCDTG_BIT(lane));
                /* A ck that may be parked at either level shows only against start. */
                const char *rule = "sensor.polarity";
                if (lane == CCDTG_LANE_H1 &&
                    ccdtg_sensor_starts(&bench.spec, CCDTG_START_SHUTTER)) {
                    rule = "sensor.start_level";
                } else if (lane == CCDTG_LANE_H1 &&
                           ccdtg_sensor_starts(&bench.spec, CCDTG_START_CLOCKED)) {
                    rule = "sensor.gate_hold";
                }
                const char *const detail = sensor_bench_check(&bench, rule)->detail;
                cr_expect_not_null(strstr(detail, pin), "%s, %s: '%s'; broken: %s", presets[i], pin,
                                   detail, sensor_bench_broken(&bench));
            }
        }
    }
}

Test(sensor_rules, an_inverting_buffer_on_both_phases_is_named) {
    run_inverted("linear", H);
    EXPECT_DETAIL("sensor.polarity", "h1 is low and h2 is high during the gate");
    run_inverted("area", H);
    EXPECT_DETAIL("sensor.polarity", "h1 is low and h2 is high as a row reaches the line");
}

static void keep_line(ccdtg_ps gate_ps) {
    sensor_bench_gate(&bench, gate_ps);
    sensor_bench_line(&bench, 0, NULL);
    ccdtg_sensor_keep(bench.sensor, bench.now_ps, CCDTG_SOME_ELEMENT);
}

static void flush(ccdtg_ps gate_ps) {
    sensor_bench_gate(&bench, gate_ps);
    sensor_bench_line(&bench, 0, NULL);
}

Test(sensor_rules, saturation_counts_only_in_lines_that_are_kept) {
    for (int over = 0; over <= 1; over++) {
        start("linear");
        flush(CCDTG_MS(100));
        keep_line(CCDTG_MS(115) + over * NS(20)); /* 1.5 V, or 2 uV more */
        EXPECT_BROKEN(over ? "sensor.saturation" : "");
    }
}

Test(sensor_rules, a_kept_exposure_from_power_up_is_stale) {
    start("linear");
    keep_line(CCDTG_MS(1));
    EXPECT_BROKEN("sensor.stale_charge");
}

Test(sensor_rules, a_kept_exposure_half_as_long_again_as_the_next_is_stale) {
    for (int longer = 0; longer <= 1; longer++) {
        start("linear");
        flush(CCDTG_MS(1) - longer);
        keep_line(CCDTG_MS(4));
        keep_line(CCDTG_MS(6));
        EXPECT_BROKEN(longer ? "sensor.stale_charge" : "");
    }
}

Test(sensor_rules, keeping_pixels_with_no_gate_is_named) {
    start("linear");
    sensor_bench_line(&bench, 0, NULL);
    ccdtg_sensor_keep(bench.sensor, bench.now_ps, CCDTG_SOME_ELEMENT);
    EXPECT_BROKEN("sensor.no_readout");
    EXPECT_DETAIL("sensor.no_readout", "no pulse on sh has moved any charge");
}
