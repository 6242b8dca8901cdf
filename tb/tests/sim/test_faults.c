/* Nothing scripts these outcomes: a fault in the wiring or the timing must spoil the picture
 * through the models' physics, and the report must name it. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define IDEAL "run.ideal=yes; "

static double spread(const struct bench *bench) {
    const struct ccdtg_picture *picture = &bench->frames[0].picture;
    double sum = 0.0;
    for (uint32_t at = 1; at < picture->width * picture->height; at++) {
        sum += at % picture->width != 0 ? pow(picture->samples[at] - picture->samples[at - 1], 2.0)
                                        : 0.0;
    }
    return sqrt(sum / (2.0 * (picture->width - 1) * picture->height));
}

static double column_mean(const struct bench *bench, uint32_t first, uint32_t step) {
    double sum = 0.0;
    unsigned count = 0;
    for (uint32_t x = first; x < bench->frames[0].picture.width; x += step) {
        for (uint32_t y = 0; y < bench->frames[0].picture.height; y++, count++) {
            sum += bench_code(bench, x, y);
        }
    }
    return sum / count;
}

static unsigned count_differing(const struct bench *a, const struct bench *b, int by) {
    const struct ccdtg_picture *picture = &a->frames[0].picture;
    unsigned count = 0;
    for (uint32_t at = 0; at < picture->width * picture->height * picture->channels; at++) {
        count += abs(picture->samples[at] - b->frames[0].picture.samples[at]) > by;
    }
    return count;
}

struct pair {
    struct bench *sound;
    struct bench *faulty;
};

static struct pair with_and_without(const char *part, const char *keys, const char *fault,
                                    const char *rule) {
    const struct pair pair = {bench_run_small(part, "%s", keys),
                              bench_run_small(part, "%s; %s", keys, fault)};
    bench_expect_passed(pair.sound);
    cr_expect_not(bench_violated(pair.sound, rule));
    cr_expect(bench_violated(pair.faulty, rule), "%s does not break %s, but: %s", fault, rule,
              bench_message(pair.faulty, NULL));
    return pair;
}

static void free_pair(struct pair pair) {
    bench_free(pair.sound);
    bench_free(pair.faulty);
}

Test(faults, cds_removes_ktc_noise_and_aux_does_not) {
    const char *const keys =
        "scene.pattern=dark; afe.gain=12 dB; afe.black_level=100; sensor.width=200";
    struct bench *quiet = bench_run_small("lm98503", "%s; sensor.ktc=0 V", keys);
    struct bench *cds = bench_run_small("lm98503", "%s; sensor.ktc=2 mV", keys);
    struct bench *aux = bench_run_small("lm98503", "%s; sensor.ktc=2 mV; afe.input=aux", keys);
    cr_expect_float_eq(spread(cds), spread(quiet), 0.15 * spread(quiet));
    cr_expect_float_eq(spread(aux), hypot(2e-3 * 1024.0 * 3.98, spread(quiet)), 0.8);
    bench_free(quiet);
    bench_free(cds);
    bench_free(aux);
}

Test(faults, a_sample_in_a_transition_loses_signal) {
    const struct pair pair =
        with_and_without("lm98503", "scene.pattern=flat",
                         "fault.h1_delay=16 ns; fault.h2_delay=16 ns", "video.unsettled");
    cr_expect_lt(bench_mean(pair.faulty, 0), 0.97 * bench_mean(pair.sound, 0));
    free_pair(pair);
}

Test(faults, a_stuck_h1_loses_the_picture_and_one_value_repeats) {
    const struct pair pair =
        with_and_without("lm98503", IDEAL "scene.pattern=random", "fault.h1_stuck=1", "sensor.*");
    cr_expect_gt(spread(pair.sound), 100.0);
    cr_expect_eq(spread(pair.faulty), 0.0);
    cr_expect(bench_violated(pair.faulty, "picture.mismatch"));
    free_pair(pair);
}

Test(faults, a_clamp_on_lit_pixels_shifts_black) {
    static const char *const parts[][2] = {{"lm98503", "timing.clamp_window=30, 8"},
                                           {"lm98513", "timing.clamp_window=150, 20"},
                                           {"lm9810", "timing.clamp_window=0, 86; afe.cds=no"}};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        const struct pair pair = with_and_without(parts[i][0], IDEAL "scene.pattern=flat",
                                                  parts[i][1], "clamp.on_signal");
        cr_expect_lt(bench_mean(pair.faulty, 0), bench_mean(pair.sound, 0) - 100.0, "%s",
                     parts[i][0]);
        free_pair(pair);
    }
}

Test(faults, a_black_window_with_one_lit_pixel_shifts_black) {
    /* The generic area sensor's last guard pixel is element 55. */
    const struct pair pair = with_and_without("lm98503", IDEAL "scene.pattern=flat",
                                              "timing.black_window=55, 21", "clamp.on_signal");
    cr_expect_lt(bench_mean(pair.faulty, 0), bench_mean(pair.sound, 0) - 5.0);
    free_pair(pair);
}

Test(faults, a_missing_clamp_loses_the_picture) {
    const struct pair pair =
        with_and_without("lm98513", "scene.pattern=random", "fault.clpin_stuck=0", "clamp.missing");
    cr_expect_gt(count_differing(pair.sound, pair.faulty, 20), 200);
    free_pair(pair);
}

Test(faults, a_capture_in_the_invalid_window_corrupts_codes) {
    const struct pair pair = with_and_without("lm98503", IDEAL "scene.pattern=random",
                                              "fault.d_delay=27 ns", "capture.window");
    cr_expect_gt(count_differing(pair.sound, pair.faulty, 1), 200);
    free_pair(pair);
}

Test(faults, an_over_range_black_level_pins_the_dac) {
    const struct pair pair = with_and_without("lm98503", IDEAL "scene.pattern=dark; afe.gain=0 dB",
                                              "registers.11=80", "lm98503.dac_pinned");
    cr_expect_float_eq(bench_mean(pair.faulty, 0), 127 * 0.4, 0.5);
    free_pair(pair);
}

Test(faults, an_inverting_buffer_is_told_from_saturation) {
    const struct pair inverted =
        with_and_without("lm9810", "scene.pattern=random; sensor.preset=linear",
                         "fault.h1_invert=yes; fault.h2_invert=yes", "sensor.polarity");
    struct bench *glaring = bench_run_small("lm9810", "scene.pattern=random; scene.white=9 V");
    struct bench *allowed_for =
        bench_run_small("lm9810", "scene.pattern=random; board.h1_invert=yes; board.h2_invert=yes");
    cr_expect_gt(count_differing(inverted.sound, inverted.faulty, 20), 200);
    cr_expect_not(bench_violated(inverted.faulty, "sensor.saturation"));
    cr_expect(bench_violated(glaring, "sensor.saturation") &&
              !bench_violated(glaring, "sensor.polarity"));
    bench_expect_passed(allowed_for);
    free_pair(inverted);
    bench_free(glaring);
    bench_free(allowed_for);
}

Test(faults, a_loop_on_dummy_pixels_misses_true_black) {
    const struct pair pair = with_and_without(
        "lm98513", "scene.pattern=dark; afe.gain=19 dB; afe.black_level=100; afe.blkclp=external",
        "timing.black_window=190, 40", "clamp.on_dummy");
    cr_expect_float_eq(fabs(bench_mean(pair.faulty, 0) - bench_mean(pair.sound, 0)),
                       4e-3 * 1024.0 / 1.64 * 8.9, 6.0);
    free_pair(pair);
}

Test(faults, lost_charge_trails_into_the_pixels_that_follow) {
    const struct pair pair = with_and_without("lm98503", "scene.pattern=impulse; sensor.cfa=none",
                                              "sensor.transfer_loss=0.2 %", "sensor.transfer_loss");
    uint32_t at = 0;
    while (ccdtg_picture_at(&pair.sound->scene, at % 32, at / 32)[1] == 0) {
        at++;
    }
    cr_expect_gt(bench_code(pair.faulty, at % 32 + 1, at / 32),
                 bench_code(pair.sound, at % 32 + 1, at / 32) + 30);
    free_pair(pair);
}

Test(faults, transfer_loss_is_named_from_five_percent_of_a_line_on) {
    /* The last pixel is captured after some 62 transfers, and 1 - (1 - 827 ppm)^62 is 5 %. */
    struct bench *inside = bench_run_small("lm98503", "sensor.transfer_loss=780 ppm");
    struct bench *past = bench_run_small("lm98503", "sensor.transfer_loss=880 ppm");
    cr_expect_not(bench_violated(inside, "sensor.transfer_loss"));
    cr_expect(bench_violated(past, "sensor.transfer_loss"));
    bench_free(inside);
    bench_free(past);
}

Test(faults, a_shutter_edge_inside_readout_leaves_a_stripe) {
    const struct pair pair = with_and_without(
        "lm98503",
        "scene.pattern=dark; sensor.width=200; readout.exposure=100 us; afe.black_level=36",
        "fault.sub_delay=8 us", "sensor.slow_edge");
    cr_expect_gt(count_differing(pair.sound, pair.faulty, 15), 0);
    cr_expect_lt(count_differing(pair.sound, pair.faulty, 15), 20);
    free_pair(pair);
}

Test(faults, a_slip_in_the_vertical_phases_spoils_the_rows) {
    const struct pair pair = with_and_without("lm98503", IDEAL "scene.pattern=random",
                                              "fault.v1_delay=400 ns", "sensor.v_order");
    cr_expect_gt(count_differing(pair.sound, pair.faulty, 20), 100);
    free_pair(pair);
}

Test(faults, with_no_flush_the_first_frame_after_a_pause_is_too_bright) {
    const struct pair pair =
        with_and_without("lm98503",
                         IDEAL "scene.pattern=flat; scene.white=100 mV; afe.gain=0 dB; "
                               "readout.trigger=single; run.pause=1 ms",
                         "readout.flush=no", "picture.mismatch");
    cr_expect_gt(bench_mean(pair.faulty, 0), 3.0 * bench_mean(pair.sound, 0));
    bench_expect_broken(pair.faulty, "picture.mismatch", "bright");
    free_pair(pair);
}

Test(faults, a_wrong_latency_makes_the_picture_one_pixel_late) {
    const struct pair pair = with_and_without("xrd9853", IDEAL "scene.pattern=random",
                                              "timing.latency=-1", "picture.mismatch");
    for (uint32_t x = 1; x < 32; x++) {
        cr_expect_eq(bench_code(pair.faulty, x, 3), bench_code(pair.sound, x - 1, 3));
    }
    bench_expect_broken(pair.faulty, "picture.mismatch", "shifted");
    free_pair(pair);
}

Test(faults, a_wrong_control_delay_swaps_the_colours_gains) {
    const struct pair pair =
        with_and_without("lm98503", IDEAL "scene.pattern=flat; afe.gain=0 dB, 3 dB, 6 dB",
                         "fault.assume_control_delay_clocks=1", "picture.mismatch");
    cr_expect_eq(bench_code(pair.faulty, 4, 2), bench_code(pair.sound, 5, 2));
    cr_expect_neq(bench_code(pair.faulty, 4, 2), bench_code(pair.sound, 4, 2));
    free_pair(pair);
}

Test(faults, a_capture_two_mclk_late_swaps_the_halves_of_a_code) {
    const struct pair pair = with_and_without("lm9820", IDEAL "scene.pattern=ramp; sensor.height=8",
                                              "fault.d_delay=83 ns", "picture.mismatch");
    cr_expect_eq(bench_code(pair.faulty, 9, 3),
                 (bench_code(pair.sound, 8, 3) & 63) << 6 | bench_code(pair.sound, 9, 3) >> 6);
    bench_expect_broken(pair.faulty, "picture.mismatch", "halves");
    free_pair(pair);
}

Test(faults, unequal_taps_make_stripes_that_the_report_measures) {
    struct bench *bench =
        bench_run_small("lm98513", "scene.pattern=flat; sensor.tap_gain_error=5 %%");
    const double stripe = column_mean(bench, 1, 2) - column_mean(bench, 0, 2);
    cr_expect_float_eq(stripe, 0.05 * (column_mean(bench, 0, 2) - 32.0), 6.0, "%f",
                       stripe); /* the INL */
    cr_expect_float_eq(fabs(bench->frames[0].figures.odd_even_codes), stripe, 2.0);
    bench_free(bench);
}

Test(faults, a_serial_clock_that_idles_high_loses_a_bit) {
    const struct pair pair =
        with_and_without("lm98513", IDEAL "scene.pattern=random",
                         "fault.sclk_invert=yes; fault.sclk_delay=3 ns", "lm98513.*");
    cr_expect_gt(count_differing(pair.sound, pair.faulty, 20), 200);
    free_pair(pair);
}

/* Every assumption reaches the plan as well as the model: with both changed, the picture is right.
 */
Test(faults, no_changed_assumption_is_a_fault_once_the_planner_knows) {
    for (size_t p = 0; ccdtg_part_at(p) != NULL; p++) {
        const struct ccdtg_part *part = ccdtg_part_at(p);
        for (size_t i = 0; part->variant == 0 && i < part->family->assumption_count; i++) {
            const struct ccdtg_assumption *assumed = &part->family->assumptions[i];
            const double up = assumed->whole ? assumed->value + 1.0 : assumed->value * 1.25 + 0.01;
            const double down = assumed->whole ? assumed->value - 1.0 : assumed->value * 0.75;
            for (int side = 0; side < 2; side++) {
                const double value = side ? up : down;
                char keys[200];
                if (value < assumed->min || value > assumed->max) {
                    continue;
                }
                const bool colour =
                    strcmp(part->name, "lm98503") == 0 || strcmp(part->name, "lm9810") == 0;
                snprintf(keys, sizeof keys, IDEAL "scene.pattern=random; assume.%s=%g; %s",
                         assumed->name, value,
                         colour ? "sensor.preset=area; afe.gain=1x, 1.3x, 1.6x" : "run.frames=2");
                struct bench *bench = bench_create();
                cr_assert(bench_read_small(bench, part->name, keys), "%s", bench->error.text);
                if (bench_plan(bench)) {
                    cr_expect(bench_simulate(bench) && ccdtg_report_passed(&bench->report),
                              "%s %s: %s", part->name, keys, bench_message(bench, NULL));
                } else {
                    cr_expect(strstr(bench->error.text, "rises") != NULL, "%s %s: %s", part->name,
                              keys, bench->error.text);
                }
                bench_free(bench);
            }
        }
    }
}
