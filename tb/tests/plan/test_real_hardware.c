/* A default plan leans on no guess that it can do without, and leaves room for a real board. */
#include "fixtures/bench.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

static struct bench *planned(const char *part, const char *overrides) {
    struct bench *bench = bench_create();
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench), "%s: %s", overrides,
              bench->error.text);
    return bench;
}

static void expect_passes(const char *part, const char *overrides) {
    struct bench *bench = bench_run_small(part, "sensor.width=16; sensor.height=2; %s", overrides);
    cr_expect(ccdtg_report_passed(&bench->report), "%s with %s:\n%s", part, overrides,
              bench_message(bench, NULL));
    bench_free(bench);
}

Test(real_hardware, every_default_plan_passes_at_all_corners_with_100_ps_of_jitter) {
    static const enum ccdtg_corner corners[] = {CCDTG_CORNER_TYPICAL, CCDTG_CORNER_MIN,
                                                CCDTG_CORNER_MAX};
    for (size_t p = 0; ccdtg_part_at(p) != NULL; p++) {
        const char *const part = ccdtg_part_at(p)->name;
        size_t suited = 0;
        for (size_t s = 0; ccdtg_sensor_preset_at(s) != NULL; s++) {
            char keys[256];
            (void)snprintf(keys, sizeof keys,
                           "sensor.preset=%s; sensor.width=16; sensor.height=2; "
                           "sensor.min_line_clocks=0; fault.jitter=100 ps",
                           ccdtg_sensor_preset_at(s)->name);
            struct bench *bench = bench_create();
            cr_assert(bench_read_small(bench, part, keys), "%s", bench->error.text);
            const bool suits = bench_plan(bench);
            cr_expect(suits || strstr(bench->error.text, "afe.part") != NULL, "%s with %s: %s",
                      part, keys, bench->error.text);
            for (size_t c = 0; suits && c < CCDTG_COUNT(corners); c++) {
                bench->scenario.run.corner = corners[c];
                cr_expect(ccdtg_plan(&bench->scenario, &bench->plan, &bench->error) &&
                              bench_simulate(bench) && ccdtg_report_passed(&bench->report),
                          "%s with %s at corner %zu:\n%s", part, keys, c,
                          bench_message(bench, NULL));
            }
            suited += suits;
            bench_free(bench);
        }
        cr_expect_geq(suited, 5, "%s", part);
    }
}

static void expect_passes_with_each(const char *part, const char *assumption, int least, int most,
                                    const char *beside) {
    for (int value = least; value <= most; value++) {
        char keys[256];
        (void)snprintf(keys, sizeof keys, "fault.assume_%s=%d; %s", assumption, value, beside);
        expect_passes(part, keys);
    }
}

Test(real_hardware, the_default_windows_suit_every_control_delay) {
    expect_passes_with_each("lm98503", "control_delay_clocks", -7, 7, "");
    expect_passes_with_each("lm98513", "control_delay_clocks", -7, 7, "");
    expect_passes_with_each("xrd9853", "control_delay", 0, 8, "sensor.black_offset=50 mV");
    expect_passes("lm98513", "afe.blkclp=external; fault.assume_control_delay_clocks=-7");
    expect_passes("lm98513", "afe.blkclp=external; fault.assume_control_delay_clocks=7");
}

Test(real_hardware, the_lm98503s_windows_suit_each_pins_own_delay_too) {
    static const char *const presets[] = {"area", "linear"};
    for (size_t i = 0; i < 2 * CCDTG_COUNT(presets); i++) {
        char keys[256];
        (void)snprintf(
            keys, sizeof keys, "sensor.preset=%s; %s", presets[i / 2],
            i % 2 ? "fault.assume_control_delay_clocks=7; fault.assume_aclp_extra_clocks=7"
                  : "fault.assume_control_delay_clocks=-7; fault.assume_blkclp_extra_clocks=-7");
        expect_passes("lm98503", keys);
    }
    expect_passes(
        "lm98503",
        "assume.control_delay_clocks=7; assume.aclp_extra_clocks=7; assume.blkclp_extra_clocks=-7");
    expect_passes("lm98503", "assume.control_delay_clocks=-7; assume.blkclp_extra_clocks=-7");
}

Test(real_hardware, a_short_black_keeps_the_loop_from_the_lit_pixels_first_and_is_named) {
    struct bench *bench =
        bench_run_small("lm98513", "sensor.lead_black=26; fault.assume_control_delay_clocks=7");
    bench_expect_passed(bench);
    cr_expect(bench_noted(bench, "dummy pixels"));
    bench_free(bench);
}

Test(real_hardware, the_lm98503s_shp_and_shd_suit_either_polarity_and_still_sample) {
    static const char *const besides[] = {"",
                                          "board.fpga=hx8k",
                                          "afe.sample_edge=rising",
                                          "afe.pixel_rate=2 MHz",
                                          "afe.input=aux",
                                          "sensor.preset=icx204",
                                          "sensor.preset=tcd1209; sensor.width=16",
                                          "readout.bin_x=2"};
    for (size_t i = 0; i < CCDTG_COUNT(besides); i++) {
        char keys[128];
        (void)snprintf(keys, sizeof keys, "fault.jitter=100 ps; %s", besides[i]);
        expect_passes_with_each("lm98503", "polarity_set_falls", 0, 1, keys);
    }
    struct bench *bench = bench_run_small("lm98503", "fault.jitter=100 ps");
    cr_expect_gt(ccdtg_report_find(&bench->report, "lm98503.t_shp")->checks, 1000);
    cr_expect_gt(ccdtg_report_find(&bench->report, "lm98503.t_shd")->checks, 1000);
    cr_expect_not(bench_violated(bench, "lm98503.idle_edge"));
    bench_free(bench);
}

Test(real_hardware, slower_clocks_suit_every_value_and_faster_ones_name_the_guess) {
    static const struct {
        const char *part;
        const char *assumption;
        int least;
        int most;
        const char *slower;
    } cases[] = {
        {"lm98513", "even_hold_lag", 0, 1, "afe.pixel_rate=15 MHz"},
        {"xrd9853", "pol_high_shd_falls", 0, 1, "afe.pixel_rate=10 MHz"},
        {"lm9820", "output_half_clocks", 1, 4, "afe.master_clock=8 MHz"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *fast = planned(cases[i].part, NULL);
        struct bench *slow = planned(cases[i].part, cases[i].slower);
        cr_expect(bench_noted(fast, cases[i].assumption), "%s", cases[i].part);
        cr_expect_not(bench_noted(slow, cases[i].assumption), "%s", cases[i].part);
        expect_passes_with_each(cases[i].part, cases[i].assumption, cases[i].least, cases[i].most,
                                cases[i].slower);
        bench_free(fast);
        bench_free(slow);
    }
}

Test(real_hardware, the_lm98513s_shd_opens_with_its_phase) {
    struct bench *bench = bench_run_small("lm98513", "fault.assume_shd_opens_sample=1");
    bench_expect_passed(bench);
    cr_expect_eq(bench->plan.pins[CCDTG_LANE_AFE + 2].start.time_ps,
                 bench->plan.pins[CCDTG_LANE_AFE].start.time_ps);
    bench_free(bench);
}

Test(real_hardware, rstccd_outlasts_its_switch_under_a_bright_scene) {
    static const char *const parts[] = {"xrd9853", "xrd98l53"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        struct bench *bench = planned(parts[i], "scene.white=700 mV");
        const struct ccdtg_planned_pin *const rstccd = &bench->plan.pins[CCDTG_LANE_AFE];
        cr_expect_geq((rstccd->end.time_ps - rstccd->start.time_ps + rstccd->period_ps) %
                          rstccd->period_ps,
                      5000);
        bench_free(bench);
    }
}

/* An iCE40's pads take about 2.5 ns each way. */
Test(real_hardware, an_fpgas_pads_are_the_buss_delay_until_the_user_gives_one) {
    struct bench *padded = bench_run_small("lm98513", "board.fpga=hx8k");
    struct bench *given = planned("lm98513", "board.dout_delay=0; board.fpga=hx8k");
    cr_expect_eq(padded->scenario.board.wiring.bus.delay_ps, 5000);
    cr_expect_eq(given->scenario.board.wiring.bus.delay_ps, 0);
    cr_expect(bench_noted(padded, "pads"));
    cr_expect_gt(ccdtg_report_find(&padded->report, "capture.window")->margin, 7000);
    cr_expect_arr_neq(padded->plan.image, given->plan.image, sizeof given->plan.image);
    bench_free(padded);
    bench_free(given);
}

/* tDCE is 13 x 55 ns, and tDSEN 15 x 36 ns. */
Test(real_hardware, serial_frames_last_as_long_as_the_sheets_ask) {
    struct bench *camera = bench_run_small("lm98503", "afe.pixel_rate=18 MHz; board.slots=64");
    struct bench *copier = bench_run_small("lm98513", "afe.pixel_rate=25 MHz; board.slots=64");
    cr_expect_geq(ccdtg_report_find(&camera->report, "lm98503.t_dce")->min, 715000);
    cr_expect_geq(ccdtg_report_find(&copier->report, "lm98513.t_dsen")->min, 540000);
    bench_free(camera);
    bench_free(copier);
}

Test(real_hardware, notes_say_what_a_board_would_show) {
    static const struct {
        const char *part;
        const char *with;
        const char *without;
        const char *words;
    } cases[] = {
        {"lm98503", "afe.pixel_rate=19 MHz; board.slots=80", "", "rated only to 18 MHz"},
        {"lm98513", "afe.pixel_rate=26 MHz", "", "rated only to 25 MHz"},
        {"lm9820", "afe.master_clock=24.39 MHz", "", "guaranteed only to 24 MHz"},
        {"lm98513", "board.coupling=4.7 nF", "board.coupling=100 nF", "100 nF"},
        {"lm98513", "", "afe.offset=20", "5 codes"},
        {"lm98503", "readout.bin_x=3; readout.bin_y=3", "readout.bin_x=3; sensor.cfa=none",
         "sums the filter's colours"},
        {"xrd9853", "readout.bin_y=2", "", "sums the filter's colours"},
        {"xrd9853", "afe.black_level=175", "", "reach"},
        {"lm98503", "registers.12=0x4f", "registers.11=16", "[registers]"},
        {"lm98503", "timing.latency=1", "timing.latency=0", "timing.latency"},
        {"lm9820", "sensor.preset=amis722402; readout.exposure=5 ms; readout.flush=no",
         "sensor.preset=amis722402; readout.exposure=5 ms", "readout.flush"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *with = planned(cases[i].part, cases[i].with);
        struct bench *without = planned(cases[i].part, cases[i].without);
        cr_expect(bench_noted(with, cases[i].words), "%s", cases[i].words);
        cr_expect_not(bench_noted(without, cases[i].words), "%s", cases[i].words);
        bench_free(with);
        bench_free(without);
    }
}

Test(real_hardware, the_lm98513_waits_for_the_sheets_capacitor) {
    struct bench *usual = planned("lm98513", NULL);
    struct bench *named = planned("lm98513", "board.coupling=0.1 uF");
    cr_expect_gt(named->plan.settle_lines, 300);
    cr_expect_eq(usual->plan.settle_lines, named->plan.settle_lines);
    bench_free(usual);
    bench_free(named);
}

/* Without CDS, what the clamp cannot give back shows. It goes with 250 + 50 / 3 ohm, or with 50. */
Test(real_hardware, three_tied_clamps_charge_as_one_of_a_third_the_resistance) {
    struct bench *tied = planned("lm9810", "sensor.preset=linear; sensor.output=0");
    struct bench *apart = planned("lm9810", "sensor.preset=trilinear; sensor.output=0");
    cr_expect_float_eq(tied->plan.coupling.max_farads / apart->plan.coupling.max_farads, 3.0, 0.2);
    bench_free(tied);
    bench_free(apart);
}

/* The holds are about 28 ns apart at 18 MHz, and 0.5 % of 10 kohm x 560 pF is 28 ns. */
Test(real_hardware, the_lm98503s_10_kohm_set_its_least_capacitor) {
    struct bench *bench = planned("lm98503", NULL);
    const double least_f = bench->plan.coupling.min_farads;
    char keys[64];
    cr_expect(least_f > 400e-12 && least_f < 800e-12, "%g", least_f);
    cr_expect_float_eq(bench->plan.coupling.farads, 100e-9, 1e-12);
    (void)snprintf(keys, sizeof keys, "board.coupling=%.0f pF", least_f * 1e12 + 1.0);
    expect_passes("lm98503", keys);
    bench_free(bench);
    bench = bench_run_small("lm98503", "board.coupling=1 pF");
    bench_expect_broken(bench, "plan.broken", "board.coupling");
    bench_free(bench);
}

/* The area sensor's elements 20 to 55 are lit, and the odd and even one's 144 to 181. */
Test(real_hardware, windows_placed_by_hand_break_the_plan_where_they_break_a_rule) {
    static const char *const cases[][4] = {
        {"lm98503", "timing.clamp_window=13, 8", "timing.clamp_window=12, 8", "clamp.on_signal"},
        {"lm98503", "timing.black_window=13, 20", "timing.black_window=12, 20", "clamp.on_signal"},
        {"lm98503", "timing.black_window=70, 19", "timing.black_window=70, 20", "lm98503.t_blkclp"},
        {"lm98513", "timing.clamp_window=20, 14", "timing.clamp_window=20, 16", "lm98513.t_clpin"},
        {"xrd9853", "timing.black_window=70, 7", "timing.black_window=70, 8", "xrd9853.cal_width"},
        {"xrd9853", "timing.black_window=4, 12", "timing.black_window=60, 12", "afe.line_pulse"},
        {"lm9820", "sensor.preset=area; timing.clamp_window=60, 8",
         "sensor.preset=area; timing.clamp_window=0, 18", "clamp.on_signal"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *broken = bench_run_small(cases[i][0], "%s", cases[i][1]);
        struct bench *sound = bench_run_small(cases[i][0], "%s", cases[i][2]);
        bench_expect_broken(broken, "plan.broken", "_window");
        cr_expect(bench_violated(broken, cases[i][3]), "%s", cases[i][1]);
        cr_expect_not(bench_violated(sound, "plan.broken") || bench_violated(sound, cases[i][3]),
                      "%s", cases[i][2]);
        bench_free(broken);
        bench_free(sound);
    }
}

Test(real_hardware, a_run_names_the_missing_flush) {
    struct bench *bench = bench_run_small(
        "lm9820", "sensor.preset=amis722402; readout.exposure=1 ms; readout.flush=no");
    bench_expect_broken(bench, "picture.mismatch", "readout.flush");
    bench_free(bench);
}

/* With the loop off, nothing hides a clamp that takes part of the spike for black. */
Test(real_hardware, the_lm98513_clamps_clear_of_the_reset_spike) {
    expect_passes("lm98513", "afe.offset=5; afe.pixel_rate=18.75 MHz");
    expect_passes("lm98513", "afe.offset=5; afe.pixel_rate=10 MHz");
    expect_passes("lm98513", "afe.offset=5; afe.pixel_rate=10 MHz; afe.clamp_mode=sample");
    expect_passes("lm98513", "afe.offset=5; afe.clamp_mode=sample");
    expect_passes("lm98513", "afe.offset=5; sensor.preset=tcd1708");
}
