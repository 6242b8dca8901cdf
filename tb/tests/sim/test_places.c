/* A picture that is out of place fails in scenes that look the same when they are shifted. */
#include "fixtures/bench.h"
#include "model/circuit_inside.h"
#include "sim/places.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void draw_peak(const struct ccdtg_picture *scene) {
    for (size_t i = 0; i < (size_t)scene->width * scene->height * scene->channels; i++) {
        const double x = (double)(i / scene->channels % scene->width) / scene->width - 0.5;
        scene->samples[i] = (uint16_t)(scene->full_scale * exp(-8.0 * x * x));
    }
}

/* With no pattern the scene is one broad peak. */
static struct bench *run(const char *part, const char *pattern, int latency) {
    char keys[160];
    (void)snprintf(keys, sizeof keys,
                   "sensor.width=400; sensor.height=2; scene.pattern=%s; timing.latency=%d",
                   pattern != NULL ? pattern : "flat", latency);
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, part, keys), "%s", bench->error.text);
    cr_assert(bench_plan(bench), "%s", bench->error.text);
    if (pattern == NULL) {
        draw_peak(&bench->scene);
    }
    cr_assert(bench_simulate(bench), "%s", bench->error.text);
    return bench;
}

Test(places, a_latency_of_one_pixel_fails_for_every_part_in_smooth_scenes) {
    static const char *const patterns[] = {"ramp", NULL, "flat"};
    for (size_t i = 0; ccdtg_part_at(i / 3) != NULL; i++) {
        const char *const part = ccdtg_part_at(i / 3)->name;
        for (int latency = -1; latency <= 1; latency++) {
            struct bench *const bench = run(part, patterns[i % 3], latency);
            if (latency == 0) {
                cr_expect_str_eq(ccdtg_report_verdict(&bench->report), "PASS", "%s %zu: %s", part,
                                 i % 3, bench_message(bench, NULL));
            } else {
                bench_expect_broken(bench, "picture.misplaced", latency < 0 ? " too early" : "");
            }
            bench_free(bench);
        }
    }
}

Test(places, the_message_says_where_the_sample_came_from) {
    static const char *const cases[][3] = {
        {"lm98503", "scene.pattern=ramp; sensor.width=640; timing.latency=-4",
         "pixel 0 of line 0 holds no lit element"},
        {"lm98503", "scene.pattern=flat; readout.window=8,2,16,4; timing.latency=2",
         "of row 2, 2 elements too late"},
        {"adc", "scene.pattern=ramp; sensor.preset=full_frame; fault.d_delay=125ns", "pixel 0"},
        {"lm9820", "scene.pattern=ramp; sensor.preset=linear; fault.step_stuck=0",
         "of row 0, 1 row too early, as from a wrong step"},
        {"ad9826",
         "scene.pattern=flat; sensor.preset=trilinear; afe.pixel_rate=4MHz; fault.d_delay=83ns; "
         "readout.window=4,0,16,8",
         "blue for red"},
        {"ad9826",
         "scene.pattern=flat; afe.pixel_rate=10MHz; fault.d_delay=50ns; readout.window=4,0,16,8",
         "the wrong half of its code"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench = bench_run_small(cases[i][0], "%s", cases[i][1]);
        bench_expect_broken(bench, "picture.misplaced", cases[i][2]);
        bench_free(bench);
    }
}

/* The first word is the high half of the first red pixel, behind 3 dummies and 20 black ones. */
Test(places, a_sample_that_is_wrong_in_one_respect_is_misplaced) {
    static const struct ccdtg_origin origins[] = {{true, 23, 0, 0, false}, {false, 23, 0, 0, false},
                                                  {true, 24, 0, 0, false}, {true, 23, 1, 0, false},
                                                  {true, 23, 0, 1, false}, {true, 23, 0, 0, true}};
    static const struct ccdtg_rule rule = {.name = "picture.misplaced", .unit = CCDTG_UNIT_NONE};
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "ad9826",
                               "sensor.preset=trilinear; sensor.lead_dummy=3; "
                               "sensor.lead_black=20; sensor.lead_guard=0") &&
              bench_plan(bench));
    for (size_t i = 0; i < CCDTG_COUNT(origins); i++) {
        struct ccdtg_tally tally;
        struct ccdtg_places places;
        ccdtg_tally_init(&tally, &rule);
        ccdtg_places_init(&places, &bench->scenario.sensor, &bench->plan, &tally);
        ccdtg_places_judge(&places, 0, &origins[i]);
        cr_expect_eq(tally.violations, i > 0, "origin %zu", i);
    }
    bench_free(bench);
}

Test(figures, a_late_step_is_named_with_the_gain_that_it_costs) {
    struct bench *const bench = bench_run_small(
        "adc",
        "sensor.preset=tcd1254; sensor.height=4; scene.pattern=random; fault.step_delay=3us");
    bench_expect_broken(bench, "picture.mismatch", "gain low");
    bench_expect_broken(bench, "sensor.row_mix", "step");
    bench_free(bench);
}

/* 15 mV of dark signal on 200 mV hides a gain error of that size in a flat scene. */
Test(figures, a_gain_that_the_sensor_excuses_is_no_plain_pass) {
    struct bench *const bench =
        bench_run_small("adc", "sensor.preset=full_frame; scene.pattern=flat; scene.white=200mV; "
                               "readout.exposure=1ms; sensor.dark=15V/s");
    cr_expect(bench->report.figures.gain_error > 0.05);
    cr_expect_str_eq(ccdtg_report_verdict(&bench->report), "PARTIAL");
    cr_expect(strstr(bench->report.left_out[0], "the gain") != NULL);
    bench_free(bench);
}

Test(figures, a_figure_far_from_the_prediction_is_left_out_with_its_reason) {
    static const char *const rows[][3] = {
        {"lm9820", "scene.pattern=random; fault.assume_noise_mv=10", "the noise"},
        {"adc", "sensor.preset=linear; sensor.lag=3%; scene.pattern=random", "the noise"},
        {"lm9820", "scene.pattern=impulse; run.corner=min", "over half of its samples are clipped"},
        {"lm98503",
         "sensor.preset=tcd1304; scene.pattern=ramp; scene.white=100mV; sensor.prnu=3%; "
         "sensor.width=2; sensor.height=4; run.seed=8",
         "the gain, which is 8."},
        /* These two pixels are weak. */
        {"adc",
         "sensor.preset=linear; scene.pattern=ramp; sensor.prnu=5%; sensor.dark=0; sensor.width=2; "
         "sensor.height=4; run.seed=13",
         "the gain, which is 10."},
        {"lm9810",
         "sensor.preset=upd3798; sensor.width=64; scene.pattern=impulse; sensor.prnu=3%; "
         "run.seed=70",
         "the gain of channel"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        struct bench *const bench = bench_run_small(rows[i][0], "run.frames=1; %s", rows[i][1]);
        cr_expect_str_eq(ccdtg_report_verdict(&bench->report), "PARTIAL", "%s", rows[i][1]);
        cr_expect(strstr(bench->report.left_out[0], rows[i][2]) != NULL, "%s: %s", rows[i][1],
                  bench->report.left_out[0]);
        bench_free(bench);
    }
}

Test(figures, what_the_scenario_declares_is_predicted) {
    static const char *const rows[][2] = {
        {"lm98513", "sensor.preset=odd_even; sensor.width=64; sensor.tap_gain_error=3%"},
        {"lm9820", "scene.pattern=ramp; assume.noise_mv=10"},
        {"lm9810", "scene.pattern=ramp; assume.noise_mv=10"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        struct bench *const bench = bench_run_small(rows[i][0], "%s", rows[i][1]);
        cr_expect_str_eq(ccdtg_report_verdict(&bench->report), "PASS", "%s", rows[i][1]);
        bench_free(bench);
    }
}

/* The light has a fine pattern that the prediction lacks, well inside the allowance for black. */
static void roughen(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    static uint16_t samples[256 * 8];
    static struct ccdtg_picture rough = {256, .channels = 1, UINT16_MAX, samples};
    const struct bench *const bench = context;
    (void)lanes;
    if (now_ps == 0) {
        rough.height = bench->scene.height;
        cr_assert_leq((size_t)rough.width * rough.height, CCDTG_COUNT(samples));
        for (size_t i = 0; i < CCDTG_COUNT(samples); i++) {
            samples[i] = i / 2 % 2 == 0 ? 65535 : 63500;
        }
        bench->circuit->sensor->photodiodes.scene = &rough;
    }
}

Test(figures, noise_far_over_the_prediction_fails) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "adc",
                               "sensor.preset=linear; sensor.width=256; scene.pattern=flat; "
                               "sensor.prnu=0; sensor.electron=0; sensor.black_offset=30mV") &&
              bench_plan(bench));
    bench->observer = (struct ccdtg_circuit_observer){.context = bench, .pins = roughen};
    cr_assert(bench_simulate(bench));
    bench_expect_broken(bench, "picture.mismatch", "over twice what was predicted");
    bench_free(bench);
}

Test(promises, white_stops_at_the_sensors_saturation) {
    static const char *const light[] = {"scene.white=400mV; readout.bin_x=2; readout.bin_y=2",
                                        "scene.white=4V; readout.exposure=1ms"};
    for (size_t i = 0; ccdtg_part_at(i / 2) != NULL; i++) {
        const struct ccdtg_part *const part = ccdtg_part_at(i / 2);
        struct bench *const bench = bench_run_small(
            part->name, "sensor.preset=full_frame; sensor.saturation=586mV; scene.pattern=flat; %s",
            light[i % 2]);
        const struct ccdtg_planned_channel *const channel = &bench->plan.channels[0];
        const double promised = channel->black_code + channel->codes_per_volt * bench->plan.swing_v;
        cr_expect_float_eq(bench_mean(bench, 0), promised, 0.08 * promised, "%s", part->name);
        cr_expect(promised > 0.75 * (1 << part->adc_bits), "%s: %f", part->name, promised);
        cr_expect(bench_noted(bench, "saturates"));
        bench_free(bench);
    }
}

Test(promises, a_first_single_shot_takes_one_exposure) {
    static const char *const sensors[] = {"area", "full_frame", "linear",
                                          "area; sensor.has_shutter=no"};
    for (size_t i = 0; i < 2 * CCDTG_COUNT(sensors); i++) {
        struct bench *const bench =
            bench_run_small("lm9820",
                            "sensor.preset=%s; sensor.height=1; sensor.cfa=none; sensor.dark=0; "
                            "readout.exposure=10s; readout.trigger=%s",
                            sensors[i / 2], i % 2 == 0 ? "single" : "external");
        bench_expect_passed(bench);
        const double seconds = (double)bench->report.pixel_periods / bench->plan.pixel_rate_hz;
        cr_expect(seconds > 10.0 && seconds < 10.1, "%s: %f s", sensors[i / 2], seconds);
        bench_free(bench);
    }
}
