/* What the planner chooses and what it refuses. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static struct bench *planned(const char *part, const char *overrides) {
    struct bench *bench = bench_create();
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench), "%s: %s", overrides,
              bench->error.text);
    return bench;
}

Test(plan, refusals_name_the_key_and_the_reason) {
    static const char *const cases[][4] = {
        {"lm98503", "afe.pixel_rate=20.1 MHz; sensor.max_rate=30 MHz", "no legal timing",
         "lm98503.t_clk"},
        {"lm98503", "afe.pixel_rate=990 kHz", "no legal timing", "lm98503.t_clk"},
        {"lm98503", "afe.pixel_rate=18 MHz; sensor.settle=30 ns", "the reference has settled",
         "sensor.reset_width"},
        {"lm98513", "afe.pixel_rate=28 MHz; sensor.max_rate=30 MHz", "no legal timing",
         "lm98513.t_mclk"},
        {"lm9820", "afe.pixel_rate=6.1 MHz", "no legal timing", "t_sampclk"},
        {"xrd9853", "afe.pixel_rate=18.1 MHz", "no legal timing", "xrd9853.t_pix"},
        {"lm9810", "sensor.preset=ilx511; afe.pixel_rate=3 MHz", "no legal timing", "sensor.rate"},
        {"lm98503", "sensor.preset=odd_even", "afe.part", "odd and even"},
        {"lm98513", "sensor.preset=cis", "afe.part", "rises"},
        {"xrd9853", "sensor.preset=tcd1304", "afe.part", "no reference level"},
        {"lm9810", "sensor.preset=cis; afe.cds=yes", "afe.cds", "no reference level"},
        {"lm98513", "afe.cds=yes", "afe.cds", "no CDS"},
        {"lm98503", "afe.gain=33 dB", "afe.gain", "31.875"},
        {"xrd9853", "afe.gain=3 dB", "afe.gain", "6.000"},
        {"lm98503", "afe.gain=1 dB, 2 dB", "afe.gain", "red, green, blue"},
        {"lm98503", "afe.gain=31.8 dB; board.dac_resistor=yes", "afe.gain", "overshoots"},
        {"lm98503", "afe.black_level=256", "afe.black_level", "255"},
        {"lm98503", "afe.offset=128", "afe.offset", "127"},
        {"lm98503", "afe.offset=1; afe.black_level=9", "afe.black_level", "afe.offset"},
        {"lm9810", "afe.black_level=500", "afe.black_level", "reaches"},
        {"lm9810", "sensor.preset=area; afe.colour_mode=line_rate", "afe.colour_mode",
         "line sensor"},
        {"lm98513", "sensor.lead_black=4; afe.blkclp=internal", "afe.blkclp", "external"},
        {"lm98503", "readout.window=30, 0, 4, 4", "readout.window", "32 x 8"},
        {"lm9810", "readout.window=0, 1, 4, 4", "readout.window", "sensor.height"},
        {"lm98513", "readout.bin_x=2", "readout.bin_x", "one output"},
        {"lm9810", "readout.bin_y=2", "readout.bin_y", "area"},
        {"lm9810", "readout.exposure=2 us", "readout.exposure", "at least"},
        {"lm98503", "readout.exposure=100 ns", "readout.exposure", "at least"},
        {"lm98503", "timing.shp=10 ns, 11 ns", "timing.shp", "same slot"},
        {"lm98503", "timing.shp=10 ns, 500 ns", "timing.shp", "55.556"},
        {"lm98503", "timing.latency=15", "timing.latency", "0 to 15"},
        {"lm98503", "fault.shd_delay=-1 ns", "fault.shd_delay", "board delay"},
        {"lm98503", "board.shd_invert=yes", "board.shd_invert", "does not invert"},
        {"lm98503", "board.slots=20", "board.slots", "multiple"},
        {"lm98503", "board.ladder=4 V", "board.ladder", "1.2 to 1.8 V"},
        {"lm98503", "board.ladder=1.19 V", "board.ladder", "1.2 to 1.8 V"},
        {"lm98513", "board.ladder=2.01 V", "board.ladder", "1.0 to 2.0 V"},
        {"xrd9853", "board.ladder=0.99 V", "board.ladder", "1.0 to 5.0 V"},
        {"xrd98l53", "board.ladder=3.7 V", "board.ladder", "1.0 to 3.0 V"},
        {"xrd9853", "afe.black_level=220", "afe.black_level", "reaches"},
        {"lm98503", "afe.gain=0 dB; afe.black_level=51", "afe.black_level", "0 to 50"},
        {"lm98513", "afe.gain=0 dB; afe.black_level=63", "afe.black_level", "reaches"},
        {"lm9820", "sensor.black_offset=-200 mV", "sensor.black_offset", "-200 mV"},
        {"lm9820", "sensor.black_offset=-400 mV; afe.black_level=9", "sensor.black_offset",
         "-400 mV"},
        {"xrd9853", "sensor.black_offset=200 mV", "sensor.black_offset", "reaches"},
        {"lm98503", "sensor.preset=tcd1304; board.fpga=ulx3s",
         "Only exactly 1 MHz suits both parts", "More slots cannot help"},
        {"lm98503", "sensor.max_rate=900 kHz", "No rate suits both parts", "afe.part"},
        {"lm98503", "afe.pixel_rate=20 MHz", "lm98503.t_ch", "use more board.slots"},
        {"lm98503", "afe.pixel_rate=18 MHz; sensor.settle=30 ns", "More slots cannot help",
         "Lower the pixel rate"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_create();
        cr_expect_not(bench_read_small(bench, cases[i][0], cases[i][1]) && bench_plan(bench), "%s",
                      cases[i][1]);
        cr_expect(strstr(bench->error.text, cases[i][2]) && strstr(bench->error.text, cases[i][3]),
                  "%s: %s", cases[i][1], bench->error.text);
        bench_free(bench);
    }
}

Test(plan, the_ends_of_the_sheets_ranges_are_accepted) {
    static const char *const cases[][2] = {
        {"lm98503", "board.ladder=1.2 V"},
        {"lm98503", "board.ladder=1.8 V"},
        {"lm98513", "board.ladder=1 V"},
        {"lm98513", "board.ladder=2 V"},
        {"xrd9853", "board.ladder=5 V"},
        {"xrd98l53", "board.ladder=1 V"},
        {"lm98503", "afe.gain=0 dB; afe.black_level=50"},
        {"xrd9853", "afe.black_level=190"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small(cases[i][0], "%s", cases[i][1]);
        bench_expect_passed(bench);
        bench_free(bench);
    }
}

Test(plan, a_one_key_scenario_runs_at_the_rated_speed_with_margin) {
    static const struct {
        const char *part;
        double rate_hz;
    } parts[] = {{"lm98503", 18e6}, {"lm98513", 25e6}, {"lm9810", 6e6},
                 {"lm9820", 6e6},   {"xrd9853", 18e6}, {"xrd98l53", 18e6}};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        struct bench *bench = planned(parts[i].part, NULL);
        const struct ccdtg_planned_channel *channel = &bench->plan.channels[0];
        const double white = channel->black_code + channel->codes_per_volt * bench->plan.white_v;
        cr_expect_float_eq(bench->plan.pixel_rate_hz, parts[i].rate_hz, 1e-3);
        cr_expect_gt(bench->plan.margins[0].margin_ps, 0, "%s", parts[i].part);
        cr_expect_float_eq(white / (1 << bench->scenario.afe.part->adc_bits), 0.9, 0.03, "%s",
                           parts[i].part);
        bench_free(bench);
    }
}

Test(plan, a_board_gets_the_nearest_rate_below_and_says_so) {
    struct bench *bench = planned("lm98513", "board.fpga=hx8k");
    cr_expect_float_eq(bench->plan.pixel_rate_hz, 24e6, 1e-3);
    cr_expect_leq(ccdtg_slot_ps(bench->plan.slot_clock), 2700.0);
    cr_expect_not_null(strstr(bench->plan.notes[0], "24 MHz"));
    bench_free(bench);
    bench = planned("lm98503", "board.fpga=hx8k");
    cr_expect_float_eq(bench->plan.pixel_rate_hz, 18e6, 1e-3);
    cr_expect_eq(bench->plan.pixel_clocks * CCDTG_SLOTS, 16);
    bench_free(bench);
}

Test(plan, a_slow_sensor_slows_the_default_rate_until_timing_exists) {
    struct bench *bench = planned("lm98503", "sensor.settle=30 ns");
    cr_expect(bench->plan.pixel_rate_hz < 15.2e6 && bench->plan.pixel_rate_hz > 10e6);
    cr_expect_geq(bench->plan.margins[0].margin_ps, 0);
    bench_free(bench);
}

Test(plan, hand_placed_edges_are_kept_and_then_judged) {
    struct bench *usual = planned("lm98503", NULL);
    struct bench *bench =
        bench_run_small("lm98503", "timing.clk=27.8 ns, 0 ns; timing.shd=31.2 ns, 41.7 ns");
    const struct ccdtg_planned_pin *shd = &bench->plan.pins[CCDTG_LANE_AFE + 2];
    cr_expect(shd->by_hand);
    cr_expect_eq(shd->start.time_ps, 31250);
    cr_expect_eq(shd->end.time_ps, 41667);
    cr_expect_eq(bench->plan.pins[CCDTG_LANE_H1].end.time_ps,
                 usual->plan.pins[CCDTG_LANE_H1].end.time_ps);
    bench_expect_broken(bench, "lm98503.t_shd", "13.88");
    bench_free(usual);
    bench_free(bench);
}

/* Section 2.1.1 of the LM9810's datasheet: 20 nA for 2700 pixels at 2 MHz within 0.1 V is 270 pF,
 * and 2.1.2: 2 pF at 2 V for 2700 pixels within 2 mV is 5.4 uF. */
Test(plan, the_least_coupling_is_the_lm9810_sheets) {
    struct bench *bench =
        planned("lm9810", "sensor.preset=trilinear; sensor.width=2700; afe.pixel_rate=2 MHz");
    cr_expect_float_eq(bench->plan.coupling.min_farads, 270e-12, 270e-12 * 0.02);
    bench_free(bench);
    bench = planned("lm9810",
                    "sensor.preset=cis; sensor.width=2700; sensor.saturation=3 V; scene.white=2 V");
    cr_expect_float_eq(bench->plan.coupling.min_farads, 5.4e-6, 5.4e-6 * 0.03);
    bench_free(bench);
}

Test(plan, a_small_capacitor_is_named_and_a_large_one_takes_more_lines) {
    struct bench *small = planned("lm98513", "board.coupling=100 pF");
    struct bench *large = planned("lm98513", "board.coupling=100 nF");
    cr_expect(bench_noted(small, "too small"));
    cr_expect_not(bench_noted(large, "board.coupling"));
    cr_expect_gt(large->plan.coupling.lines, 100 * small->plan.coupling.lines / 2);
    bench_free(small);
    bench_free(large);
}

/* The pixels from the program's first frame to its second. */
static uint64_t pixels_in_image(const struct ccdtg_plan *plan) {
    const uint32_t *entries = NULL;
    const uint32_t *steps = NULL;
    for (size_t at = 1; at < plan->image_words; at++) {
        const uint32_t word = plan->image[at];
        if (word >> CCDTG_OP_SHIFT == CCDTG_OP_WRITE) {
            entries = (word & 0xffff) == CCDTG_REG_ENTRY(0) ? &plan->image[at + 1] : entries;
            steps = (word & 0xffff) == CCDTG_REG_STEP(0) ? &plan->image[at + 1] : steps;
            at += word >> 16 & 0xfff;
        }
        at += word >> CCDTG_OP_SHIFT == CCDTG_OP_VERIFY;
    }
    cr_assert(entries != NULL && steps != NULL);
    size_t entry = 0;
    while ((entries[2 * entry + 1] & CCDTG_ENTRY_FRAME_START) == 0) {
        entry++;
    }
    uint64_t pixels = 0;
    do {
        size_t step = entries[2 * entry + 1] & 0xff;
        do {
            pixels += (entries[2 * entry] + UINT64_C(1)) * (steps[2 * step] + UINT64_C(1));
        } while ((steps[2 * step++ + 1] & CCDTG_STEP_LINE_END) == 0);
        entry = entries[2 * entry + 1] >> CCDTG_ENTRY_NEXT_SHIFT & 0x3f;
    } while ((entries[2 * entry + 1] & CCDTG_ENTRY_FRAME_START) == 0);
    return pixels;
}

Test(plan, an_hour_of_exposure_fits_the_program) {
    static const struct {
        const char *part;
        const char *keys;
        double exposures; /* in a frame */
    } cases[] = {
        {"lm98503", "", 1},
        {"lm98503", "sensor.fields=2", 2},
        {"lm98503", "sensor.has_shutter=no", 1},
        {"xrd9853", "sensor.preset=full_frame", 1},
        {"lm98513", "", 8},
        {"lm9820", "sensor.preset=trilinear", 3 * 12},
        {"lm9820", "sensor.preset=tcd1304", 8},
        {"lm9820", "sensor.preset=cis; sensor.start=exposure", 8},
    };
    for (size_t i = 0; i < 2 * CCDTG_COUNT(cases); i++) {
        const int seconds = i % 2 ? 3600 : 900;
        char keys[128];
        (void)snprintf(keys, sizeof keys, "%s; readout.exposure=%d s", cases[i / 2].keys, seconds);
        struct bench *bench = planned(cases[i / 2].part, keys);
        cr_expect_leq(llabs(bench->plan.exposure_ps - seconds * CCDTG_PS_PER_S),
                      bench->plan.pixel_ps);
        cr_expect_float_eq((double)pixels_in_image(&bench->plan) / bench->plan.pixel_rate_hz,
                           seconds * cases[i / 2].exposures, 0.01, "%s", keys);
        bench_free(bench);
    }
}

Test(plan, the_image_does_not_depend_on_what_only_the_simulation_knows) {
    static const char *const parts[] = {"lm98503", "lm98513", "lm9820", "xrd9853"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        struct bench *plain = planned(parts[i], NULL);
        struct bench *other =
            planned(parts[i], "run.ideal=yes; run.corner=max; run.seed=9; fault.h1_delay=9 ns");
        cr_expect_arr_eq(plain->plan.image, other->plan.image, sizeof plain->plan.image);
        bench_free(plain);
        bench_free(other);
    }
}
