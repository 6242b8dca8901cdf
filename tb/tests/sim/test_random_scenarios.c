/* Any scenario is either refused with a reason, or simulates with no error.
 * SCENARIOS=n and FIRST_SEED=n in the environment draw others than the usual ones. */
#include "fixtures/bench.h"
#include "fixtures/drawn_sensor.h"
#include "fixtures/scratch.h"
#include "plan/verdict.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(random_scenarios, .init = scratch_create, .fini = scratch_remove);

static void draw_afe(struct draw *draw, const struct ccdtg_part *part,
                     const struct ccdtg_sensor_spec *sensor) {
    const int64_t top_hz =
        sensor->max_rate_hz < part->rated_hz ? sensor->max_rate_hz : part->rated_hz;
    MAYBE(draw, 2, "afe.pixel_rate=%d kHz", (int)(top_hz / 1000 * (20 + below(draw, 85)) / 100));
    MAYBE(draw, 2, "afe.gain=%u dB", below(draw, 20));
    MAYBE(draw, 4, "afe.black_level=%u", 8 + below(draw, 28));
    MAYBE(draw, 8, "afe.cds=no");
    if (strcmp(part->family->name, "lm98x0") == 0) {
        MAYBE(
            draw, 2, "afe.colour_mode=%s",
            PICK(draw, "line_rate", "pixel_rate", "red", "green", "blue", "bayer", "green_stripe"));
        MAYBE(draw, 5, "sensor.rising=%s", PICK(draw, "yes", "no"));
    } else if (strcmp(part->family->name, "ad9826") == 0) {
        MAYBE(draw, 2, "afe.span=%s", PICK(draw, "2 V", "4 V"));
        MAYBE(draw, 4, "afe.colour_mode=%s", PICK(draw, "pixel_rate", "red", "green", "blue"));
    } else if (part->family->resolutions != NULL) {
        MAYBE(draw, 2, "afe.bits=%u", 8 + below(draw, 9));
    } else {
        MAYBE(draw, 3, "afe.sample_edge=%s", PICK(draw, "rising", "falling", "clock"));
    }
    if (strcmp(part->family->name, "lm98513") == 0) {
        MAYBE(draw, 2, "afe.clamp_mode=%s", PICK(draw, "pulse", "ungated", "sample"));
        MAYBE(draw, 3, "afe.blkclp=%s", PICK(draw, "internal", "external"));
        MAYBE(draw, 3, "afe.chip_address=%u", below(draw, 4));
    }
}

static void draw_readout(struct draw *draw, const struct ccdtg_sensor_spec *sensor) {
    const bool area = ccdtg_sensor_has_rows(sensor);
    const unsigned width = 4 + below(draw, 45);
    const unsigned height = 2 + below(draw, 7);
    const unsigned x = below(draw, width);
    const unsigned y = area ? below(draw, height) : 0;
    const unsigned rows = area ? 1 + below(draw, height - y) : height;
    draw_key(draw, "sensor.width=%u; sensor.height=%u; sensor.min_line_clocks=0", width, height);
    MAYBE(draw, 3, "readout.window=%u, %u, %u, %u", x, y, 1 + below(draw, width - x), rows);
    MAYBE(draw, 5, "sensor.lead_dummy=%u", below(draw, 20));
    MAYBE(draw, 5, "sensor.lead_black=%u", below(draw, 40));
    MAYBE(draw, 5, "sensor.trail_black=%u", below(draw, 40));
    MAYBE(draw, ccdtg_sensor_has_reference(sensor) ? 5 : 40, "readout.bin_x=%u",
          2 + below(draw, 3));
    MAYBE(draw, 4, "readout.exposure=%u us", 10 + below(draw, 600));
    MAYBE(draw, 3, "readout.trigger=%s", PICK(draw, "single", "external"));
    MAYBE(draw, 6, "readout.strobe=yes");
    if (area) {
        MAYBE(draw, 4, "readout.bin_y=%u", 2 + below(draw, 2));
        MAYBE(draw, 5, "sensor.fields=2");
        MAYBE(draw, 6, "sensor.has_shutter=no");
        MAYBE(draw, 3, "sensor.cfa=%s", PICK(draw, "none", "rggb", "bggr", "gbrg", "rgb"));
    } else if (sensor->kind == CCDTG_SENSOR_LINEAR) {
        MAYBE(draw, 8, "sensor.half_rate_clock=yes");
    }
    if (ccdtg_sensor_has_reference(sensor)) {
        MAYBE(draw, 5, "sensor.output_phase=%s", PICK(draw, "h1", "h2"));
    } else {
        MAYBE(draw, 4, "sensor.clock_edge=rising");
    }
    if (sensor->kind == CCDTG_SENSOR_CONTACT) {
        MAYBE(draw, 3, "sensor.start=exposure");
        MAYBE(draw, 2, "sensor.leds=%s", PICK(draw, "1", "3", "3; sensor.led_b=40%"));
    }
    if (sensor->has_shutter) {
        MAYBE(draw, 5, "readout.clear_pulses=%u", 1 + below(draw, 20));
    }
}

static void draw_board(struct draw *draw, const struct ccdtg_part *part,
                       const struct ccdtg_sensor_spec *sensor) {
    MAYBE(draw, 5, "board.fpga=%s", PICK(draw, "hx8k", "ulx3s", "arty"));
    if (!one_in(draw, 3)) {
        return;
    }
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE + CCDTG_AFE_PIN_SELECT; lane++) {
        const char *name = lane < CCDTG_LANE_AFE ? ccdtg_sensor_pin_name(sensor, lane)
                                                 : part->family->pin_names[lane - CCDTG_LANE_AFE];
        if (name != NULL && lane != CCDTG_LANE_SUB) {
            MAYBE(draw, 3, "board.%s_delay=%u ps", name, below(draw, 30000));
            MAYBE(draw, lane < CCDTG_LANE_AFE ? 12 : 1000, "board.%s_invert=yes", name);
        }
    }
    MAYBE(draw, 2, "board.video_delay=%u ns", below(draw, 40));
    MAYBE(draw, 2, "board.%s_delay=%u ns", part->family->bus_name, below(draw, 20));
}

static const struct ccdtg_sensor_spec *draw_preset(struct draw *draw) {
    unsigned presets = 1;
    while (ccdtg_preset_file_at(presets) != NULL) {
        presets++;
    }
    const struct ccdtg_sensor_spec *const sensor =
        one_in(draw, 4) ? ccdtg_sensor_preset_find("area")
                        : ccdtg_sensor_preset_at(below(draw, presets));
    draw_key(draw, "sensor.preset=%s", sensor->name);
    return sensor;
}

/* The result lasts until the bench reads again. */
static const struct ccdtg_sensor_spec *draw_file(struct draw *draw, unsigned seed,
                                                 struct bench *bench) {
    struct sensor sensor;
    draw_sensor(&sensor, seed);
    memcpy(draw->file, sensor.draw.file, sizeof draw->file);
    draw_key(draw, "sensor.file=%s", scratch_text("a.sensor", draw->file));
    cr_assert(bench_read_small(bench, "ad9826", draw->keys), "seed %u: %s", seed,
              bench->error.text);
    return &bench->scenario.sensor;
}

/* True if it was simulated. */
static bool try_seed(unsigned seed, bool of_file) {
    struct draw draw = {.noise = ccdtg_noise_stream(seed, 77)};
    struct bench *bench = bench_create();
    unsigned parts = 1;
    while (ccdtg_part_at(parts) != NULL) {
        parts++;
    }
    const struct ccdtg_part *part = ccdtg_part_at(below(&draw, parts));
    const struct ccdtg_sensor_spec *const sensor =
        of_file ? draw_file(&draw, seed, bench) : draw_preset(&draw);
    draw_key(&draw, "run.seed=%u; scene.pattern=%s", seed,
             PICK(&draw, "random", "chart", "ramp", "flat"));
    draw_key(&draw, "run.ideal=%s; run.frames=%u", PICK(&draw, "yes", "no"), 1 + below(&draw, 2));
    MAYBE(&draw, 4, "run.corner=%s", PICK(&draw, "min", "max", "random"));
    draw_afe(&draw, part, sensor);
    draw_readout(&draw, sensor);
    draw_board(&draw, part, sensor);
    /* The planner may own up to a drawn limit that it cannot keep. */
    const bool accepted =
        bench_read_small(bench, part->name, draw.keys) && bench_plan(bench) &&
        (!of_file || ccdtg_plan_sound(&bench->scenario, &bench->plan, &bench->error) ||
         strstr(bench->error.text, "sensor.t") == NULL);
    if (accepted) {
        cr_expect(bench_simulate(bench) && ccdtg_report_passed(&bench->report),
                  "seed %u: afe.part=%s; %s\n%s%s%s", seed, part->name, draw.keys, draw.file,
                  bench->error.text, bench_message(bench, NULL));
    } else {
        cr_expect(
            strstr(bench->error.text, "sensor.t") != NULL ||
                (strchr(bench->error.text, '.') != NULL && strchr(bench->error.text, ':') != NULL),
            "seed %u: the refusal names no key: %s", seed, bench->error.text);
    }
    bench_free(bench);
    return accepted;
}

Test(random_scenarios, with_h1_and_h2_a_pixel_apart_at_the_fpga) {
    static const char *const delays[] = {"board.h1_delay=29 ns", "board.h2_delay=40 ns",
                                         "board.rg_delay=70 ns"};
    for (size_t i = 0; i < 2 * CCDTG_COUNT(delays); i++) {
        struct bench *bench = bench_run_small(i % 2 ? "lm98503" : "lm98513", "%s", delays[i / 2]);
        bench_expect_passed(bench);
        bench_free(bench);
    }
}

static void try_seeds(bool of_file) {
    const unsigned first = draw_setting("FIRST_SEED", 1);
    const unsigned count = draw_setting("SCENARIOS", 150);
    unsigned simulated = 0;
    for (unsigned seed = first; seed < first + count; seed++) {
        simulated += try_seed(seed, of_file);
    }
    cr_expect_geq(simulated, count / 3, "a planner that refuses everything would pass otherwise");
}

Test(random_scenarios, are_refused_or_run_clean) {
    try_seeds(false);
}

Test(random_scenarios, on_drawn_sensor_files_are_refused_or_run_clean) {
    try_seeds(true);
}
