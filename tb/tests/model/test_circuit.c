/* The board's wires and rules, with real front ends in their reset state. */
#include "model/sensor/sensor_bench.h"
#include "part/lm98503.h"
#include "part/lm98x0.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define NS CCDTG_NS
#define EXPECT_BROKEN(rules) cr_expect_str_eq(sensor_bench_broken(&bench), rules)

enum {
    CLK_LANE = CCDTG_LANE_AFE + LM98503_CLK,
    CLK = 1 << CLK_LANE,
    ACLP = 1 << (CCDTG_LANE_AFE + LM98503_ACLP),
    BLKCLP = 1 << (CCDTG_LANE_AFE + LM98503_BLKCLP),
    MCLK = 1 << (CCDTG_LANE_AFE + LM98X0_MCLK),
    SAMPCLK_LANE = CCDTG_LANE_AFE + LM98X0_SAMPCLK,
    SAMPCLK = 1 << SAMPCLK_LANE,
    NEWLINE = 1 << (CCDTG_LANE_AFE + LM98X0_NEWLINE),
    LATENCY = 8, /* pixels from a packet to the pixel in which its code is read */
    MAX_EVENTS = 4096,
};

static struct sensor_bench bench;
static struct ccdtg_circuit_config config;
static struct {
    size_t count;
    ccdtg_ps times_ps[MAX_EVENTS];
    ccdtg_lane_mask lanes[MAX_EVENTS];
    ccdtg_ps captured_ps;
} seen;

static void choose(const char *part) {
    config = (struct ccdtg_circuit_config){.afe = ccdtg_afe_default_config(ccdtg_part_find(part)),
                                           .sensor = small_sensor("linear"),
                                           .input_source = {0, CCDTG_UNWIRED, CCDTG_UNWIRED}};
    config.afe.ideal = true;
}

static void begin(void) {
    choose("lm98503");
}

static void finish(void) {
    sensor_bench_stop(&bench);
}

TestSuite(circuit, .init = begin, .fini = finish);

static void on_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    (void)context;
    seen.times_ps[seen.count % MAX_EVENTS] = now_ps;
    seen.lanes[seen.count++ % MAX_EVENTS] = lanes;
}

static void on_capture(void *context, ccdtg_ps at_ps) {
    (void)context;
    seen.captured_ps = at_ps;
}

/* The LM98503 holds the reference 2 ns after CLK rises, and the video 2 ns after it falls. The
 * reference has settled from 25 ns to 47 ns, and the video from 55 ns to 107 ns. */
static void start(ccdtg_ps rise_ps, ccdtg_ps fall_ps) {
    const struct ccdtg_circuit_observer observer = {.pins = on_pins, .capture = on_capture};
    sensor_bench_stop(&bench);
    sensor_bench_start_board(&bench, config);
    sensor_bench_flood(&bench, 400);
    seen.count = 0;
    cr_assert(ccdtg_circuit_observe(bench.circuit, &observer));
    bench.toggles_ps[CLK_LANE][0] = rise_ps;
    bench.toggles_ps[CLK_LANE][1] = fall_ps;
}

static void flush(void) {
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_line(&bench, 0, NULL);
    sensor_bench_gate(&bench, CCDTG_MS(2));
}

/* Runs a line, and returns the code of a pixel in its middle. */
static uint16_t shoot(void) {
    flush();
    sensor_bench_pixels(&bench, FIRST_ACTIVE + 4 + LATENCY, SENSOR_CLOCKS | CLK);
    sensor_bench_toggle(&bench, NS(1), 0);
    return ccdtg_circuit_read_bus(bench.circuit, bench.now_ps, false);
}

static int64_t margin(const char *rule) {
    return sensor_bench_check(&bench, rule)->margin;
}

static void expect_detail(const char *rule, const char *words) {
    const char *const detail = sensor_bench_check(&bench, rule)->detail;
    cr_expect_not_null(strstr(detail, words), "'%s' lacks '%s'", detail, words);
}

Test(circuit, a_wire_delays_inverts_or_sticks) {
    config.wires[CCDTG_LANE_H1].delay_ps = NS(3);
    config.wires[CCDTG_LANE_RG].inverted = true;
    config.wires[CCDTG_LANE_H2].stuck = CCDTG_WIRE_STUCK_HIGH;
    config.wires[CCDTG_LANE_CP].stuck = CCDTG_WIRE_STUCK_LOW;
    start(0, 0);
    sensor_bench_toggle(&bench, NS(10), SENSOR_CLOCKS);
    ccdtg_circuit_advance(bench.circuit, NS(20));
    cr_assert_eq(seen.count, 2);
    cr_expect(seen.times_ps[0] == NS(10) && (seen.lanes[0] & SENSOR_CLOCKS) == (H1 | H2));
    cr_expect(seen.times_ps[1] == NS(13) && (seen.lanes[1] & SENSOR_CLOCKS) == H2);
}

Test(circuit, edges_that_arrive_together_come_as_one_even_if_the_bus_is_read) {
    config.wires[CCDTG_LANE_H1].delay_ps = NS(3);
    start(0, 0);
    sensor_bench_toggle(&bench, NS(10), H1);
    (void)ccdtg_circuit_read_bus(bench.circuit, NS(13), false);
    sensor_bench_toggle(&bench, NS(3), H2);
    cr_expect_eq(seen.count, 1);
    cr_expect_eq(seen.lanes[0] & SENSOR_CLOCKS, H2);
}

Test(circuit, a_long_wire_carries_many_edges_in_order) {
    config.wires[CCDTG_LANE_STROBE].delay_ps = CCDTG_MS(1);
    start(0, 0);
    for (int i = 0; i < 3000; i++) {
        sensor_bench_toggle(&bench, NS(400), CCDTG_BIT(CCDTG_LANE_STROBE));
    }
    ccdtg_circuit_advance(bench.circuit, CCDTG_MS(3));
    cr_assert_eq(seen.count, 3000);
    for (size_t i = 0; i < seen.count; i++) {
        cr_assert_eq(seen.times_ps[i], CCDTG_MS(1) + (ccdtg_ps)(i + 1) * NS(400));
    }
}

static double jitter_rms(uint64_t seed) {
    config.jitter_ps = 200;
    config.afe.seed = seed;
    start(0, 0);
    for (int i = 0; i < 2000; i++) {
        sensor_bench_toggle(&bench, NS(50), CLK);
    }
    ccdtg_circuit_advance(bench.circuit, CCDTG_MS(1));
    double sum = 0.0;
    for (size_t i = 0; i < seen.count; i++) {
        sum += pow((double)(seen.times_ps[i] - (ccdtg_ps)(i + 1) * NS(50) - 1000), 2);
    }
    return sqrt(sum / 2000);
}

Test(circuit, jitter_has_its_rms_and_follows_the_seed) {
    const double rms = jitter_rms(1);
    cr_expect_float_eq(rms, 200, 12);
    cr_expect_eq(jitter_rms(1), rms);
    cr_expect_neq(jitter_rms(2), rms);
}

Test(circuit, each_hold_must_lie_inside_its_settled_level) {
    static const struct {
        ccdtg_ps rise_ps;
        ccdtg_ps fall_ps;
        ccdtg_ps clk_delay_ps;
        int rise_nudge;
        int fall_nudge;
        const char *words;
    } cases[] = {
        {NS(23), NS(80), 0, -1, 0, "reference level is held too early"},
        {NS(45), NS(80), 0, 1, 0, "reference level is held too late"},
        {NS(30), NS(53), 0, 0, -1, "video level is held too early"},
        {NS(20), NS(95), NS(10), 0, 1, "video level is held too late"},
    };
    for (size_t i = 0; i < 2 * CCDTG_COUNT(cases); i++) {
        const ccdtg_ps past = (ccdtg_ps)(i % 2);
        config.wires[CLK_LANE].delay_ps = cases[i / 2].clk_delay_ps;
        start(cases[i / 2].rise_ps + past * cases[i / 2].rise_nudge,
              cases[i / 2].fall_ps + past * cases[i / 2].fall_nudge);
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_pixels(&bench, SMALL_LINE, SENSOR_CLOCKS | CLK);
        EXPECT_BROKEN(past ? "video.unsettled" : "");
        cr_expect_eq(margin("video.unsettled"), -past, "case %zu", i);
        expect_detail("video.unsettled", past ? cases[i / 2].words : "");
    }
}

Test(circuit, holds_in_blanking_and_overscan_are_not_judged) {
    start(NS(10), NS(46));
    sensor_bench_pixels(&bench, 40, SENSOR_CLOCKS | CLK);
    sensor_bench_gate(&bench, CCDTG_MS(1));
    bench.toggles_ps[CLK_LANE][0] = NS(35);
    bench.toggles_ps[CLK_LANE][1] = NS(80);
    sensor_bench_pixels(&bench, 5, CLK);
    sensor_bench_pixels(&bench, SMALL_LINE - 1, SENSOR_CLOCKS | CLK);
    sensor_bench_pixels(&bench, 5, CLK);
    sensor_bench_pixels(&bench, 400, SENSOR_CLOCKS);
    EXPECT_BROKEN("");
    cr_expect_eq(sensor_bench_check(&bench, "video.unsettled")->checks, 30,
                 "two for each real element");
}

Test(circuit, a_binned_pixel_must_be_held_after_its_last_packet) {
    for (int early = 0; early <= 1; early++) {
        start(NS(35), NS(80));
        sensor_bench_gate(&bench, CCDTG_MS(1));
        for (int pixel = 0; pixel < 4; pixel++) {
            sensor_bench_pulse(&bench, NS(5), RG, NS(10));
            sensor_bench_toggle(&bench, NS(20), CLK);
            sensor_bench_pulse(&bench, NS(10), H1 | H2, NS(30));
            sensor_bench_toggle(&bench, NS(10), early ? CLK : 0);
            sensor_bench_pulse(&bench, NS(10), H1 | H2, NS(30));
            sensor_bench_toggle(&bench, NS(10), early ? 0 : CLK);
        }
        EXPECT_BROKEN(early ? "video.unsettled" : "");
    }
}

Test(circuit, a_video_delay_that_breaks_the_rule_also_loses_signal) {
    config.afe.ideal = false;
    start(NS(35), NS(80));
    const uint16_t whole = shoot();
    EXPECT_BROKEN("");
    config.video_delay_ps = NS(34);
    start(NS(70), NS(80)); /* 1 ns into the step: 58 % of it */
    const uint16_t spoilt = shoot();
    EXPECT_BROKEN("video.unsettled");
    cr_expect_float_eq(whole, 0.4 * 1024, 30);
    cr_expect_float_eq(whole - spoilt, 0.42 * 0.4 * 1024, 10);
}

Test(circuit, looking_changes_no_code) {
    uint16_t codes[2][SMALL_LINE];
    config.afe.ideal = false;
    config.sensor.read_noise_v = config.sensor.ktc_v = 20e-3;
    for (int looks = 0; looks <= 1; looks++) {
        start(NS(30), NS(60));
        for (size_t i = 0; i < SMALL_LINE; i++) {
            sensor_bench_pixels(&bench, 1, SENSOR_CLOCKS | CLK);
            if (looks) {
                cr_expect_gt(ccdtg_circuit_volts(bench.circuit, 0, bench.now_ps), 0.0);
                (void)ccdtg_circuit_read_bus(bench.circuit, bench.now_ps, true);
                ccdtg_circuit_advance(bench.circuit, bench.now_ps);
            }
            codes[looks][i] = ccdtg_circuit_read_bus(bench.circuit, bench.now_ps, false);
        }
    }
    cr_expect_arr_eq(codes[0], codes[1], sizeof codes[0]);
}

/* CLK falls at 80 ns, so the bus is invalid from 0 to 13 ns in the next pixel. */
Test(circuit, the_capture_must_lie_in_the_valid_data) {
    static const struct {
        ccdtg_ps at_ps;
        int64_t margin_ps;
    } cases[] = {{0, 0}, {1, -1}, {NS(13) - 1, -1}, {NS(13), 0}, {NS(20), NS(7)}};
    config.bus_wire.delay_ps = NS(5);
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        start(NS(35), NS(80));
        (void)shoot();
        const ccdtg_ps at_ps = bench.now_ps - NS(1) + cases[i].at_ps;
        (void)ccdtg_circuit_read_bus(bench.circuit, at_ps + NS(5), true);
        EXPECT_BROKEN(cases[i].margin_ps < 0 ? "capture.window" : "");
        cr_expect_eq(margin("capture.window"), cases[i].margin_ps, "case %zu", i);
        cr_expect_eq(seen.captured_ps, at_ps);
    }
}

Test(circuit, the_capture_margin_counts_a_change_that_is_launched_later) {
    start(NS(35), NS(80));
    (void)shoot();
    for (int pixel = 0; pixel < 2; pixel++) {
        sensor_bench_toggle(&bench, NS(34), CLK);
        (void)ccdtg_circuit_read_bus(bench.circuit, bench.now_ps + NS(44), true);
        sensor_bench_toggle(&bench, NS(45), CLK);
        sensor_bench_toggle(&bench, NS(21), 0);
    }
    cr_expect_eq(margin("capture.window"), NS(21));
}

Test(circuit, the_bus_can_be_inverted_or_stuck) {
    start(NS(30), NS(60));
    const uint16_t code = shoot();
    cr_expect_float_eq(code, 0.4 * 1024, 1);
    config.bus_wire.inverted = true;
    start(NS(30), NS(60));
    cr_expect_eq(shoot(), 1023 - code);
    config.bus_wire.stuck = CCDTG_WIRE_STUCK_HIGH;
    start(NS(30), NS(60));
    cr_expect_eq(shoot(), 1023);
}

Test(circuit, a_black_window_may_hold_no_guard_and_should_hold_no_dummy) {
    static const char *const verdicts[] = {"clamp.on_dummy", "", "clamp.on_signal"};
    config.sensor.lead_black = 8;
    config.sensor.dummy_offset_v = 4e-3;
    for (uint32_t shift = 0; shift < 3; shift++) {
        start(NS(35), NS(80));
        sensor_bench_flood(&bench, 0); /* the map decides, not the scene */
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_pixels(&bench, FIRST_BLACK - 1 + shift, SENSOR_CLOCKS | CLK);
        sensor_bench_toggle(&bench, 0, BLKCLP);
        sensor_bench_pixels(&bench, 8, SENSOR_CLOCKS | CLK);
        sensor_bench_toggle(&bench, 0, BLKCLP);
        sensor_bench_pixels(&bench, 20, SENSOR_CLOCKS | CLK);
        EXPECT_BROKEN(verdicts[shift]);
    }
}

Test(circuit, a_clamp_may_use_dummies) {
    config.sensor.dummy_offset_v = 4e-3;
    start(NS(35), NS(80));
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_toggle(&bench, 0, ACLP);
    sensor_bench_pixels(&bench, FIRST_BLACK + 1, SENSOR_CLOCKS | CLK);
    sensor_bench_toggle(&bench, 0, ACLP);
    sensor_bench_pixels(&bench, 20, SENSOR_CLOCKS | CLK);
    EXPECT_BROKEN("");
    cr_expect_eq(sensor_bench_check(&bench, "clamp.on_signal")->checks, FIRST_BLACK + 1);
}

/* The LM9810 clamps to 3.5 V while NewLine is high and SampCLK low. */
static void start_scanner(ccdtg_ps close_ps, ccdtg_ps open_ps) {
    start(0, 0);
    bench.toggles_ps[SAMPCLK_LANE][0] = close_ps;
    bench.toggles_ps[SAMPCLK_LANE][1] = open_ps;
    sensor_bench_toggle(&bench, 1, NEWLINE);
}

Test(circuit, a_clamp_may_close_on_a_lit_pixels_reference_but_not_on_its_video) {
    static const ccdtg_ps spans_ps[][2] = {
        {NS(7), NS(47)}, {NS(7) - 1, NS(47)}, {NS(7), NS(47) + 1}};
    choose("lm9810");
    for (size_t i = 0; i < CCDTG_COUNT(spans_ps); i++) {
        start_scanner(spans_ps[i][0], spans_ps[i][1]);
        sensor_bench_gate(&bench, CCDTG_MS(1));
        sensor_bench_pixels(&bench, SMALL_LINE, SENSOR_CLOCKS | SAMPCLK);
        cr_expect_eq(sensor_bench_check(&bench, "clamp.on_signal")->violations > 0, i > 0, "%zu",
                     i);
    }
}

Test(circuit, a_clamp_on_lit_video_shifts_black) {
    choose("lm9810");
    start_scanner(NS(60), NS(90));
    sensor_bench_gate(&bench, CCDTG_MS(1));
    sensor_bench_pixels(&bench, FIRST_ACTIVE + 2, SENSOR_CLOCKS | SAMPCLK);
    sensor_bench_pixels(&bench, 10, SENSOR_CLOCKS);
    cr_expect_float_eq(ccdtg_circuit_volts(bench.circuit, 0, bench.now_ps), 3.5 + 0.4, 1e-5);
}

/* Holds a video level this long after the present time, and keeps a sample. */
static const struct ccdtg_tally *keep_after(ccdtg_ps span_ps) {
    sensor_bench_toggle(&bench, NS(100), NEWLINE);
    sensor_bench_toggle(&bench, span_ps - NS(200), SAMPCLK);
    sensor_bench_pulse(&bench, NS(20), MCLK, NS(20));
    sensor_bench_toggle(&bench, NS(60), SAMPCLK);
    (void)ccdtg_circuit_read_bus(bench.circuit, bench.now_ps + NS(50), true);
    return sensor_bench_check(&bench, "clamp.missing");
}

Test(circuit, an_input_that_was_never_clamped_is_named_even_at_the_right_level) {
    choose("lm9810");
    config.sensor.dc_v = 3.5;
    start_scanner(0, 0);
    cr_expect_eq(keep_after(CCDTG_US(1))->violations, 1);
    expect_detail("clamp.missing", "os_r was never clamped");
}

/* 20 nA into 270 pF reach the limit of 0.1 V in 1.35 ms, and three tied inputs in a third of it. */
Test(circuit, an_input_may_droop_to_its_limit) {
    choose("lm9810");
    config.afe.ideal = false;
    config.coupling_f = 270e-12;
    for (int i = 0; i < 4; i++) {
        if (i == 2) {
            memset(config.input_source, 0, sizeof config.input_source);
        }
        start_scanner(0, 0);
        sensor_bench_pulse(&bench, NS(100), SAMPCLK, CCDTG_US(100));
        const ccdtg_ps limit_ps = CCDTG_US(i < 2 ? 1350 : 450);
        const struct ccdtg_tally *const tally = keep_after(limit_ps + (i % 2 ? NS(50) : NS(-50)));
        cr_expect_eq(tally->checks, 1);
        cr_expect_eq(tally->violations, (uint64_t)i % 2, "%d: %lld", i, (long long)tally->max);
    }
}

static void expect_refused(const char *words) {
    struct ccdtg_error error = {""};
    cr_expect_null(ccdtg_circuit_create(&config, &error), "%s", words);
    cr_expect_not_null(strstr(error.text, words), "'%s' lacks '%s'", error.text, words);
    begin();
}

Test(circuit, what_cannot_be_built_is_refused_with_the_cause) {
    const struct ccdtg_picture wrong = {3, 2, 1, .full_scale = 255};
    config.wires[CLK_LANE].delay_ps = CCDTG_US(1) + 1;
    expect_refused("the delay of clk comes to 1.000001 µs");
    config.wires[CCDTG_LANE_GATE].delay_ps = -1;
    expect_refused("the delay of sh");
    config.bus_wire.delay_ps = NS(201);
    expect_refused("the data bus");
    config.jitter_ps = -1;
    expect_refused("jitter");
    config.input_source[1] = 1;
    expect_refused("sensor output 1");
    config.coupling_f = -1e-9;
    expect_refused("board.coupling");
    config.white_v_per_s = INFINITY;
    expect_refused("white");
    config.scene = &wrong;
    expect_refused("the scene is 3 x 2");
    config.afe.part = NULL;
    expect_refused("afe.part");
}

Test(circuit, every_listed_rule_has_a_check_and_its_words) {
    start(0, 0);
    for (size_t i = 0; ccdtg_circuit_rule_at(i) != NULL; i++) {
        const struct ccdtg_rule *const rule = ccdtg_circuit_rule_at(i);
        cr_expect_eq(sensor_bench_check(&bench, rule->name)->rule, rule);
        cr_expect(rule->limit != NULL && rule->what != NULL && rule->cure != NULL);
    }
}
