/* Each of the LM98x0's rules, at its limit and just past it. */
#include "model/afe/lm98x0_bench.h"

#include <criterion/criterion.h>

#define MCLK LM98X0_BENCH_MCLK_PS

static struct afe_bench bench;
static struct ccdtg_afe_config config;

static void set_up(void) {
    config = afe_ideal(&ccdtg_lm98x0_family);
}

static void tear_down(void) {
    afe_bench_stop(&bench);
}

TestSuite(lm98x0_rules, .init = set_up, .fini = tear_down);

static void expect_limit(void (*run)(int64_t), int64_t inside, int64_t past, const char *rule) {
    lm98x0_start(&bench, &config);
    run(inside);
    cr_expect_str_eq(afe_broken(&bench), "", "%s at %lld: %s", rule, (long long)inside,
                     afe_broken(&bench));
    lm98x0_start(&bench, &config);
    run(past);
    cr_expect_str_eq(afe_broken(&bench), rule, "%s at %lld: %s", rule, (long long)past,
                     afe_broken(&bench));
}

static void mclk_period(int64_t period_ps) {
    afe_clock(&bench, period_ps / 2, period_ps - period_ps / 2);
    afe_falls(&bench, 20, 0);
}

static void mclk_high(int64_t high_ps) {
    afe_wait(&bench, MCLK / 2);
    afe_clock(&bench, high_ps, CCDTG_NS(100) - high_ps);
    afe_falls(&bench, 4, 0);
}

Test(lm98x0_rules, mclk) {
    expect_limit(mclk_period, 41666, 41665, "f_mclk");
    for (int past = 0; past <= 1; past++) {
        lm98x0_start(&bench, &config);
        mclk_period(41000 - past);
        cr_expect_str_eq(afe_broken(&bench), past ? "t_mclk f_mclk" : "f_mclk");
    }
    expect_limit(mclk_high, 40000, 39900, "mclk_duty");
    expect_limit(mclk_high, 60000, 60100, "mclk_duty");
}

Test(lm98x0_rules, clocks_may_pause) {
    lm98x0_start(&bench, &config);
    lm98x0_pixel(&bench, 0, 0);
    lm98x0_pixel(&bench, 0, 0);
    afe_clock(&bench, 0, 0);
    afe_wait(&bench, CCDTG_MS(1));
    afe_clock(&bench, MCLK / 2, MCLK / 2);
    lm98x0_pixel(&bench, 0, 0);
    lm98x0_write(&bench, 1, 0);
    lm98x0_line(&bench);
    cr_expect_str_eq(afe_broken(&bench), "");
}

Test(lm98x0_rules, mclk_may_not_pause_under_a_running_sampclk) {
    lm98x0_start(&bench, &config);
    lm98x0_line(&bench);
    lm98x0_pixel(&bench, 0, 0);
    afe_clock(&bench, 0, 0);
    lm98x0_pixel(&bench, 0, 0);
    lm98x0_pixel(&bench, 0, 0);
    cr_expect_str_eq(afe_broken(&bench), "t_sampclk");
}

Test(lm98x0_rules, the_multiplexer_moves_at_the_first_mclk_rise_after_newline_falls) {
    for (int late = 0; late <= 1; late++) {
        lm98x0_start(&bench, &config);
        lm98x0_write(&bench, 0, 0);
        lm98x0_line(&bench);
        afe_set(&bench, LM98X0_NEWLINE, true);
        afe_falls(&bench, 12, 0);
        afe_set(&bench, LM98X0_NEWLINE, false);
        afe_wait(&bench, MCLK / 2 + (late ? 1 : -1));
        afe_set(&bench, LM98X0_SAMPCLK, false);
        cr_expect_eq(bench.held_ps[late ? LM98X0_OS_G : LM98X0_OS_R][CCDTG_HOLD_REFERENCE],
                     bench.now_ps);
    }
}

static void two_pulses(ccdtg_ps low_ps, ccdtg_ps high_ps) {
    afe_pulse(&bench, LM98X0_SAMPCLK, low_ps);
    afe_wait(&bench, high_ps);
    afe_pulse(&bench, LM98X0_SAMPCLK, low_ps);
}

static void sampclk_period(int64_t period_ps) {
    two_pulses(2 * MCLK, period_ps - 2 * MCLK);
}

/* MCLK rises 20 ns after the first fall, so for the fourth time 3 MCLK and 20 ns after it. */
static void sampclk_period_from_before_a_rise(int64_t period_ps) {
    afe_wait(&bench, MCLK / 2 - 20000);
    afe_pulse(&bench, LM98X0_SAMPCLK, 2 * MCLK);
    afe_wait(&bench, period_ps - 2 * MCLK);
    afe_set(&bench, LM98X0_SAMPCLK, false);
}

static void sampclk_period_without_mclk(int64_t period_ps) {
    afe_clock(&bench, 0, 0);
    sampclk_period(period_ps);
}

static void sampclk_low(int64_t low_ps) {
    two_pulses(low_ps, 4 * MCLK - low_ps);
}

static void sampclk_high(int64_t high_ps) {
    two_pulses(4 * MCLK - high_ps, high_ps);
}

static void sampclk_setup(int64_t setup_ps) {
    afe_wait(&bench, MCLK / 2 - setup_ps);
    afe_pulse(&bench, LM98X0_SAMPCLK, 2 * MCLK);
}

static void newline_after_sampclk(int64_t span_ps) {
    afe_pulse(&bench, LM98X0_SAMPCLK, 2 * MCLK);
    afe_wait(&bench, span_ps - 2 * MCLK);
    afe_set(&bench, LM98X0_NEWLINE, false);
}

/* A limit counted in clocks allows 1 ps of rounding for each. */
Test(lm98x0_rules, sampclk) {
    expect_limit(sampclk_period_from_before_a_rise, 3 * MCLK + 20001, 3 * MCLK + 19999,
                 "t_sampclk");
    expect_limit(sampclk_period_without_mclk, 4 * MCLK - 4, 4 * MCLK - 5, "t_sampclk");
    expect_limit(sampclk_low, 50000, 49999, "t_samplo");
    expect_limit(sampclk_high, 50000, 49999, "t_samphi");
    expect_limit(sampclk_setup, 4000, 3999, "t_sampsu");
    expect_limit(newline_after_sampclk, 3 * MCLK - 3, 3 * MCLK - 4, "t_scnl");
}

Test(lm98x0_rules, an_edge_together_with_mclk_has_no_setup_time) {
    lm98x0_start(&bench, &config);
    afe_clock(&bench, 0, 0);
    afe_wait(&bench, MCLK / 2);
    afe_drive(&bench, bench.pins ^ (CCDTG_BIT(LM98X0_MCLK) | CCDTG_BIT(LM98X0_SAMPCLK)));
    cr_expect_str_eq(afe_broken(&bench), "t_sampsu");
}

static struct lm98x0_frame frame;
static ccdtg_ps *varied;

static void send_varied(int64_t value) {
    *varied = value;
    lm98x0_send(&bench, &frame, 0x055, 9);
}

static void expect_frame_limit(ccdtg_ps *member, int64_t inside, const char *rule) {
    varied = member;
    expect_limit(send_varied, inside, inside - 1, rule);
}

static void latch_cycles(int64_t cycles) {
    frame = lm98x0_easy_frame;
    frame.cycles = (unsigned)cycles;
    frame.trail_ps = CCDTG_US(1);
    lm98x0_send(&bench, &frame, 0x055, 9);
}

static void frame_bits(int64_t count) {
    lm98x0_send(&bench, &lm98x0_easy_frame, 0x055, (unsigned)count);
}

static void newline_after_latch(int64_t span_ps) {
    sampclk_period(8 * MCLK);
    lm98x0_write(&bench, 1, 0);
    afe_wait(&bench, bench.word.time_ps + span_ps - bench.now_ps);
    afe_set(&bench, LM98X0_NEWLINE, false);
}

Test(lm98x0_rules, serial_timing) {
    frame = lm98x0_easy_frame;
    expect_frame_limit(&frame.sclk_ps, MCLK - 1, "t_sclk");
    frame = lm98x0_easy_frame;
    expect_frame_limit(&frame.sdi_ps, 3000, "t_dh");
    frame = lm98x0_easy_frame;
    expect_frame_limit(&frame.latch_ps, 3000, "t_sclkla");
    frame = lm98x0_easy_frame;
    expect_frame_limit(&frame.resume_ps, 3000, "t_lasclk");
    frame = (struct lm98x0_frame){MCLK, 10000, MCLK - 5000, 5000, 3, 0};
    expect_frame_limit(&frame.trail_ps, MCLK - 5000 - 3, "t_la");
    expect_limit(latch_cycles, 3, 2, "t_la");
    expect_limit(latch_cycles, 4, 0, "t_la");
    expect_limit(frame_bits, 9, 8, "frame_bits");
    expect_limit(newline_after_latch, 24 * MCLK - 3, 24 * MCLK - 4, "t_lanl");
}

static void write_mode(int64_t data) {
    lm98x0_write(&bench, 0, (unsigned)data);
}

static void write_test(int64_t data) {
    lm98x0_write(&bench, 7, (unsigned)data);
}

Test(lm98x0_rules, reserved) {
    expect_limit(write_mode, 0x33, 0x32, "reserved");
    for (unsigned bit = 1; bit <= 5; bit++) {
        expect_limit(write_test, 1, 1 << bit, "reserved");
    }
}

static void drive_after_newline(int64_t span_ps) {
    lm98x0_line(&bench);
    afe_set(&bench, LM98X0_NEWLINE, true);
    afe_wait(&bench, span_ps);
    afe_set(&bench, LM98X0_D_DIR, true);
}

static void drive_into_the_line(int64_t drives) {
    afe_set(&bench, LM98X0_D_DIR, true);
    afe_set(&bench, LM98X0_D_DIR, drives != 0);
    afe_set(&bench, LM98X0_NEWLINE, false);
}

Test(lm98x0_rules, contention) {
    expect_limit(drive_into_the_line, 0, 1, "contention");
    expect_limit(drive_after_newline, 40000, 39999, "contention");
    config.assume[LM98X0_BUS_RELEASE_NS] = 70;
    expect_limit(drive_after_newline, 70000, 69999, "contention");
}

/* The ADC clock moves at 0.5 and 2.5 MCLK, and the outputs at 1 and 3. */
static void rise_in_a_line(int64_t low_ps) {
    lm98x0_line(&bench);
    two_pulses(low_ps, 8 * MCLK - low_ps);
}

Test(lm98x0_rules, quiet_edges) {
    expect_limit(rise_in_a_line, 5 * MCLK / 2 - 20000, 5 * MCLK / 2 - 19999, "quiet_edges");
    expect_limit(rise_in_a_line, MCLK + 40000, MCLK + 39999, "quiet_edges");
    expect_limit(rise_in_a_line, 3 * MCLK + 40000, 3 * MCLK + 39999, "quiet_edges");
    expect_limit(rise_in_a_line, 4 * MCLK, 3 * MCLK, "quiet_edges");
}

static void fall_before_the_adc_clock(int64_t span_ps) {
    lm98x0_line(&bench);
    afe_wait(&bench, MCLK / 2 - span_ps);
    afe_pulse(&bench, LM98X0_SAMPCLK, 5 * MCLK);
}

Test(lm98x0_rules, quiet_edges_before_the_adc_clock) {
    expect_limit(fall_before_the_adc_clock, 20000, 19999, "quiet_edges");
}

Test(lm98x0_rules, the_sheets_own_timing_at_24_mhz_is_quiet) {
    lm98x0_start(&bench, &config);
    afe_clock(&bench, 20833, 20834);
    lm98x0_line(&bench);
    for (unsigned edge = 0; edge < 40; edge++) {
        afe_set(&bench, LM98X0_SAMPCLK, edge % 2 != 0);
        afe_falls(&bench, 2, 0);
    }
    cr_expect_str_eq(afe_broken(&bench), "");
    cr_expect_eq(bench.afe->tallies[LM98X0_QUIET_EDGES].margin, 20834 - 20000);
}

static void pixel_after_waking(int64_t span_ps) {
    lm98x0_write(&bench, 7, 1);
    lm98x0_write(&bench, 7, 0);
    lm98x0_line(&bench);
    afe_clock(&bench, 0, 0);
    afe_wait(&bench, bench.word.time_ps + span_ps - bench.now_ps);
    afe_set(&bench, LM98X0_SAMPCLK, false);
}

Test(lm98x0_rules, wake_up) {
    expect_limit(pixel_after_waking, 50000000, 49999999, "wake_up");
}

/* Such a trace has no d_dir, and its D2..D0 carry the chip's own data too. */
Test(lm98x0_rules, a_foreign_trace_may_begin_in_a_frame) {
    afe_bench_start(&bench, &ccdtg_lm98x0_model, &config, CCDTG_BIT(LM98X0_NEWLINE));
    afe_clock(&bench, MCLK / 2, MCLK / 2);
    afe_wait(&bench, 1000);
    afe_set(&bench, LM98X0_SAMPCLK, true);
    for (unsigned cycle = 0; cycle < 6; cycle++) {
        afe_set(&bench, LM98X0_D1_LATCH, cycle >= 3);
        afe_wait(&bench, MCLK);
        afe_pulse(&bench, LM98X0_D2_SCLK, MCLK);
    }
    afe_set(&bench, LM98X0_D1_LATCH, false);
    lm98x0_line(&bench);
    afe_pulse(&bench, LM98X0_D1_LATCH, MCLK);
    afe_set(&bench, LM98X0_NEWLINE, true);
    afe_wait(&bench, CCDTG_NS(10));
    afe_pulse(&bench, LM98X0_D1_LATCH, MCLK);
    cr_expect_str_eq(afe_broken(&bench), "");
    cr_expect_eq(bench.words, 0);
    cr_expect_eq(bench.afe->tallies[LM98X0_CONTENTION].checks, 0);
}
