/* Windows, binning, exposure and interlace, which come from the clocks alone. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <math.h>

/* With the DAC at rest, a code is signal alone. */
#define PLAIN "run.ideal=yes; scene.pattern=random; afe.offset=0; "

static void expect_window_of(const struct bench *part, const struct bench *whole, uint32_t x0,
                             uint32_t y0) {
    const struct ccdtg_picture *picture = &part->frames[0].picture;
    bench_expect_passed(part);
    for (uint32_t y = 0; y < picture->height; y++) {
        for (uint32_t x = 0; x < picture->width; x++) {
            cr_assert_leq(abs(bench_code(part, x, y) - bench_code(whole, x0 + x, y0 + y)), 1,
                          "at %u, %u", x, y);
        }
    }
}

Test(readout, a_window_is_that_part_of_the_whole_picture) {
    static const struct {
        const char *part;
        const char *keys;
        uint32_t y;
        uint32_t rows;
    } cases[] = {
        {"lm98503", "afe.gain=1 dB, 3 dB, 5 dB", 3, 3},
        {"lm98513", "afe.gain=1 dB, 5 dB", 0, 8},
        {"lm9820", "sensor.preset=area; afe.gain=1x, 2x, 3x", 1, 5},
        {"lm9810", "sensor.cfa=rgb; afe.gain=1x, 2x, 3x", 0, 8},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *whole = bench_run_small(cases[i].part, PLAIN "%s", cases[i].keys);
        for (uint32_t x = 4; x <= 5; x++) {
            struct bench *part = bench_run_small(
                cases[i].part, PLAIN "%s; run.frames=2; readout.window=%u, %u, 11, %u",
                cases[i].keys, x, cases[i].y, cases[i].rows);
            cr_expect(part->frames[0].picture.width == 11 &&
                      part->frames[0].picture.height == cases[i].rows);
            expect_window_of(part, whole, x, cases[i].y);
            bench_free(part);
        }
        bench_free(whole);
    }
}

Test(readout, a_fast_dump_shortens_the_frame) {
    struct bench *whole =
        bench_run_small("lm98503", "sensor.width=400; sensor.height=60; readout.exposure=100 us");
    struct bench *part =
        bench_run_small("lm98503", "sensor.width=400; sensor.height=60; readout.exposure=100 us; "
                                   "readout.window=0, 30, 400, 4");
    bench_expect_passed(part);
    cr_expect_lt(part->plan.frame_pixels, whole->plan.frame_pixels / 4);
    bench_free(whole);
    bench_free(part);
}

Test(readout, a_bin_is_the_sum_of_its_pixels) {
    static const struct {
        const char *part;
        uint32_t x;
        uint32_t y;
    } cases[] = {{"lm98503", 2, 1}, {"lm98503", 1, 4}, {"lm98503", 3, 2}, {"lm9820", 4, 1}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        const char *const keys = PLAIN "afe.gain=2x; scene.white=70 mV";
        struct bench *whole = bench_run_small(cases[i].part, "%s", keys);
        struct bench *binned = bench_run_small(
            cases[i].part, "%s; readout.bin_x=%u; readout.bin_y=%u", keys, cases[i].x, cases[i].y);
        const struct ccdtg_picture *picture = &binned->frames[0].picture;
        const uint32_t count = cases[i].x * cases[i].y;
        bench_expect_passed(binned);
        cr_assert(picture->width == 32 / cases[i].x && picture->height == 8 / cases[i].y);
        for (uint32_t at = 0; at < picture->width * picture->height; at++) {
            int sum = 0;
            for (uint32_t n = 0; n < count; n++) {
                sum += bench_code(whole, at % picture->width * cases[i].x + n % cases[i].x,
                                  at / picture->width * cases[i].y + n / cases[i].x);
            }
            cr_assert_leq(abs(picture->samples[at] - sum), (int)(count + 1) / 2,
                          "case %zu, pixel %u", i, at);
        }
        bench_free(whole);
        bench_free(binned);
    }
}

Test(readout, signal_is_proportional_to_exposure_in_every_frame) {
    static const struct {
        const char *part;
        const char *sensor;
        double least_us;
    } cases[] = {
        {"lm98503", "preset=area", 9.0}, /* one line, then within and beyond a frame */
        {"lm98503", "has_shutter=no", 120.0}, {"lm98503", "fields=2", 20.0},
        {"lm98513", "preset=odd_even", 10.0}, {"lm9820", "preset=tcd1304; sensor.height=2", 10.0},
        {"lm9820", "preset=cis", 20.0},
    };
    for (size_t i = 0; i < 3 * CCDTG_COUNT(cases); i++) {
        const double times = pow(5.0, (double)(i % 3));
        const double least_us = cases[i / 3].least_us;
        struct bench *bench =
            bench_run_small(cases[i / 3].part,
                            "run.ideal=yes; run.frames=2; scene.pattern=flat; afe.offset=0; "
                            "afe.gain=1x; scene.white=20 mV; "
                            "sensor.%s; scene.white_exposure=%g us; readout.exposure=%g us",
                            cases[i / 3].sensor, least_us, least_us * times);
        const double level = (double)bench->scene.samples[0] / bench->scene.full_scale;
        const double expected = 0.020 * level * times * bench->plan.channels[0].codes_per_volt;
        bench_expect_passed(bench);
        for (uint32_t frame = 0; frame < 2; frame++) {
            cr_expect_float_eq(bench_mean(bench, frame), expected, 0.6 + expected * 0.004,
                               "%s, %g times, frame %u: %.2f for %.2f", cases[i / 3].sensor, times,
                               frame, bench_mean(bench, frame), expected);
        }
        bench_free(bench);
    }
}

Test(readout, two_fields_weave_into_the_progressive_picture) {
    struct bench *whole = bench_run_small("lm98503", PLAIN "sensor.height=10");
    struct bench *woven =
        bench_run_small("lm98503", PLAIN "sensor.height=10; sensor.fields=2; run.frames=2");
    struct bench *part = bench_run_small(
        "lm98503", PLAIN "sensor.height=10; sensor.fields=2; readout.window=1, 2, 9, 3");
    expect_window_of(woven, whole, 0, 0);
    expect_window_of(part, whole, 1, 2);
    bench_free(whole);
    bench_free(woven);
    bench_free(part);
}

struct strobe {
    ccdtg_lane_mask lanes;
    ccdtg_ps rise_ps, fall_ps, sub_fall_ps, gate_fall_ps;
};

static void watch_first_strobe(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct strobe *seen = context;
    const ccdtg_lane_mask fell = seen->lanes & ~lanes;
    if (seen->fall_ps == 0) {
        seen->rise_ps =
            (lanes & ~seen->lanes & CCDTG_BIT(CCDTG_LANE_STROBE)) != 0 ? now_ps : seen->rise_ps;
        seen->fall_ps = (fell & CCDTG_BIT(CCDTG_LANE_STROBE)) != 0 ? now_ps : 0;
        seen->sub_fall_ps = (fell & CCDTG_BIT(CCDTG_LANE_SUB)) != 0 ? now_ps : seen->sub_fall_ps;
        seen->gate_fall_ps = (fell & CCDTG_BIT(CCDTG_LANE_GATE)) != 0 ? now_ps : seen->gate_fall_ps;
    }
    seen->lanes = lanes;
}

Test(readout, the_strobe_spans_the_exposure) {
    struct strobe seen = {0};
    struct bench *bench = bench_create();
    bench->observer = (struct ccdtg_circuit_observer){.context = &seen, .pins = watch_first_strobe};
    cr_assert(bench_read_small(bench, "xrd9853", "readout.strobe=yes; readout.exposure=50 us") &&
              bench_plan(bench) && bench_simulate(bench));
    bench_expect_passed(bench);
    cr_expect_eq(seen.rise_ps, seen.sub_fall_ps);
    cr_expect_eq(seen.fall_ps, seen.gate_fall_ps);
    cr_expect_eq(seen.fall_ps - seen.rise_ps, CCDTG_US(50));
    bench_free(bench);
}

Test(readout, a_single_bright_pixel_lands_in_its_place) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        struct bench *bench = bench_run_small(ccdtg_part_at(i)->name, "scene.pattern=impulse");
        bench_expect_passed(bench);
        for (uint32_t at = 0; at < 32 * 8; at++) {
            const bool lit = ccdtg_picture_at(&bench->scene, at % 32, at / 32)[1] != 0;
            cr_assert_eq(
                bench_code(bench, at % 32, at / 32) > bench->frames[0].picture.full_scale / 2, lit);
        }
        bench_free(bench);
    }
}
