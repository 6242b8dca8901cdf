#include "fixtures/bench.h"
#include "frame/preview.h"
#include "scenario/scene.h"

#include <criterion/criterion.h>

/* Photographs an orange card, and expects the same colour back in every pixel. */
static void expect_orange(const char *part, const char *overrides) {
    static const uint16_t orange[3] = {240, 120, 30};
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, part, overrides), "%s", bench->error.text);
    bench->scenario.run.ideal = true;
    cr_assert(bench_plan(bench), "%s", bench->error.text);
    for (size_t i = 0; i < (size_t)32 * 8 * 3; i++) {
        bench->scene.samples[i] = (uint16_t)(orange[i % 3] * 257);
    }
    struct ccdtg_picture preview;
    cr_assert(bench_simulate(bench) &&
              ccdtg_preview_create(&bench->scenario.sensor, &bench->plan, &bench->frames[0].picture,
                                   &preview, &bench->error) &&
              ccdtg_picture_hold(&preview, &bench->error));
    cr_assert(preview.channels == 3 && preview.full_scale == 255);
    for (size_t i = 0; i < (size_t)preview.width * preview.height * 3; i++) {
        cr_assert_float_eq(preview.samples[i], orange[i % 3], 2.0, "%s: sample %zu is %u",
                           overrides, i, preview.samples[i]);
    }
    ccdtg_picture_free(&preview);
    bench_free(bench);
}

Test(preview, gives_the_scene_back_through_any_mosaic) {
    expect_orange("lm98503", "sensor.cfa=grbg");
    expect_orange("lm98503", "sensor.cfa=bggr; afe.gain=1dB,3dB,6dB");
    expect_orange("lm98503", "sensor.cfa=rggb; readout.window=3,1,20,5");
    expect_orange("lm9820", "sensor.cfa=rgb");
}

Test(preview, gives_the_scene_back_from_three_colour_rows) {
    expect_orange("lm9820", "sensor.preset=trilinear");
}
