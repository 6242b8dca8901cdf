/* Any sound sensor file is planned, and takes a picture of the scene through the RTL.
 * SENSORS=n and FIRST_SEED=n in the environment draw others than the usual ones. */
#include "fixtures/bench.h"
#include "fixtures/drawn_sensor.h"
#include "fixtures/scratch.h"
#include "plan/verdict.h"

#include <math.h>
#include <stdio.h>

TestSuite(drawn_sensors, .init = scratch_create, .fini = scratch_remove);

static void draw_scenario(struct sensor *sensor, unsigned width, unsigned height, bool limited) {
    struct draw *const draw = &sensor->draw;
    const bool area = sensor->layout != LINEAR;
    const unsigned x = below(draw, width - 2);
    const unsigned y = area ? 2 * below(draw, height / 2) : 0;
    draw_key(draw, "scene.pattern=random; run.ideal=%s", PICK(draw, "yes", "yes", "no"));
    draw_key(draw, "afe.part=%s",
             sensor->colour    ? PICK(draw, "ad9826", "lm9820")
             : one_in(draw, 2) ? "ad9826"
                               : PICK(draw, "adc", "lm98503", "xrd9853", "lm9820"));
    draw_key(draw, "afe.pixel_rate=%u kHz", 1000 + below(draw, 1000));
    MAYBE(draw, 4, "readout.window=%u, %u, %u, %u", x, y, width - x, area ? 2 : height);
    MAYBE(draw, 3, "run.frames=%u", 2 + below(draw, 2));
    const bool bins = sensor->serial.pins == 2 && !limited && one_in(draw, 3);
    draw_key(draw, "readout.bin_x=%u", bins ? 2 : 1);
    MAYBE(draw, 4, "readout.exposure=%u ms", sensor->layout == STORE ? 200 : 8 + below(draw, 9));
    if (area && !sensor->fields) {
        MAYBE(draw, 4, "readout.bin_y=2");
    }
    for (unsigned i = !bins && one_in(draw, 3) ? 0 : sensor->count; i < sensor->count; i++) {
        MAYBE(draw, 3, "board.%s_delay=%u ns", sensor->pins[i].name,
              below(draw, i < sensor->timed ? 40 : 900));
    }
}

/* Of a sample of the picture, the light that the scene gives it. */
static double light_at(const struct bench *bench, uint32_t x, uint32_t y) {
    const struct ccdtg_planned_frame *const frame = &bench->plan.frame;
    double sum = 0.0;
    for (uint32_t i = 0; i < frame->bin_x * frame->bin_y * bench->scene.channels; i++) {
        const uint32_t place = i / bench->scene.channels;
        const uint16_t *const samples =
            ccdtg_picture_at(&bench->scene, frame->x0 + x * frame->bin_x + place % frame->bin_x,
                             frame->y0 + y * frame->bin_y + place / frame->bin_x);
        sum += samples[i % bench->scene.channels];
    }
    return sum;
}

/* The correlation of the last frame with the scene, with no help from the prediction. */
static double likeness(const struct bench *bench) {
    const struct ccdtg_picture *const picture = &bench->frames[bench->report.frames - 1].picture;
    const uint32_t count = picture->width * picture->height;
    double sums[5] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const double light = light_at(bench, i % picture->width, i / picture->width);
        const double code = picture->samples[i];
        const double terms[] = {light, code, light * light, code * code, light * code};
        for (size_t k = 0; k < CCDTG_COUNT(sums); k++) {
            sums[k] += terms[k] / count;
        }
    }
    return count < 4 ? 1.0
                     : (sums[4] - sums[0] * sums[1]) /
                           sqrt((sums[2] - sums[0] * sums[0]) * (sums[3] - sums[1] * sums[1]));
}

/* True if it was simulated. Only a limit may stand in the way of that. */
static bool try_seed(unsigned seed) {
    struct sensor sensor;
    const struct draw *const draw = &sensor.draw;
    draw_sensor(&sensor, seed);
    draw_scenario(&sensor, sensor.width, sensor.height, sensor.limits > 0);

    char text[512];
    struct bench *const bench = bench_create();
    (void)snprintf(text, sizeof text, "[sensor]\nfile = %s\n",
                   scratch_text("a.sensor", draw->file));
    const bool read = bench_read(bench, text, draw->keys);
    const bool sound = read && bench_plan(bench) &&
                       ccdtg_plan_sound(&bench->scenario, &bench->plan, &bench->error);
    const bool ran = sound && bench_simulate(bench);
    const bool passed = ran && ccdtg_report_passed(&bench->report) &&
                        !bench_violated(bench, "sensor.*") &&
                        (!bench->scenario.run.ideal || sensor.colour || likeness(bench) > 0.999);
    cr_expect(passed ||
                  (read && !sound && sensor.limits > 0 && strstr(bench->error.text, "sensor.t")),
              "seed %u: %s\n%s\n%s", seed, ran ? bench_message(bench, NULL) : bench->error.text,
              draw->keys, draw->file);
    bench_free(bench);
    return ran;
}

Test(drawn_sensors, take_a_picture_of_the_scene) {
    const unsigned first = draw_setting("FIRST_SEED", 1);
    const unsigned count = draw_setting("SENSORS", 100);
    unsigned simulated = 0;
    for (unsigned seed = first; seed < first + count; seed++) {
        simulated += try_seed(seed);
    }
    cr_expect_geq(simulated, count * 3 / 4);
}
