#include "fixtures/scratch.h"
#include "scenario/scene.h"

#include <stdio.h>

static struct ccdtg_scenario scenario;
static struct ccdtg_picture scene;
static struct ccdtg_error error;

static void clean_up(void) {
    ccdtg_picture_free(&scene);
    scratch_remove();
}

TestSuite(scene, .init = scratch_create, .fini = clean_up);

static void make(uint32_t width, uint32_t height) {
    ccdtg_picture_free(&scene);
    scenario.sensor.width = width;
    scenario.sensor.height = height;
    cr_assert(ccdtg_scene_create(&scenario, &scene, &error), "%s", error.text);
    cr_assert(scene.width == width && scene.height == height && scene.channels == 3 &&
              scene.full_scale == 65535);
}

static void use_image(const char *text) {
    (void)snprintf(scenario.scene.image, CCDTG_PATH_SIZE, "%s", scratch_text("a.pnm", text));
}

static void expect_pixel(uint32_t x, uint32_t y, int red, int green, int blue) {
    const uint16_t *const pixel = ccdtg_picture_at(&scene, x, y);
    cr_expect(pixel[0] == red && pixel[1] == green && pixel[2] == blue, "(%u, %u) is %d %d %d", x,
              y, pixel[0], pixel[1], pixel[2]);
}

static void expect_grey(uint32_t x, uint32_t y, int level) {
    expect_pixel(x, y, level, level, level);
}

static uint64_t total(void) {
    uint64_t sum = 0;
    for (size_t i = 0; i < (size_t)scene.width * scene.height * 3; i++) {
        sum += scene.samples[i];
    }
    return sum;
}

Test(scene, the_simple_patterns_are_exact) {
    scenario.scene.pattern = CCDTG_PATTERN_DARK;
    make(4, 3);
    cr_expect_eq(total(), 0);
    scenario.scene.pattern = CCDTG_PATTERN_FLAT;
    make(4, 3);
    cr_expect_eq(total(), UINT64_C(65535) * 36);
    scenario.scene.pattern = CCDTG_PATTERN_IMPULSE;
    make(4, 3);
    cr_expect_eq(total(), UINT64_C(65535) * 3);
    expect_grey(2, 1, 65535);
    scenario.scene.pattern = CCDTG_PATTERN_RAMP;
    make(4, 3);
    expect_grey(0, 0, 0);
    expect_grey(1, 1, 21845);
    expect_grey(3, 2, 65535);
    make(1, 1);
}

Test(scene, random_follows_the_seed_and_differs_by_channel) {
    scenario.scene.pattern = CCDTG_PATTERN_RANDOM;
    make(64, 64);
    const uint64_t first = total();
    cr_expect_float_eq((double)first / (64 * 64 * 3), 32768, 600);
    cr_expect(scene.samples[0] != scene.samples[1] && scene.samples[1] != scene.samples[2]);
    make(64, 64);
    cr_expect_eq(total(), first);
    scenario.run.seed++;
    make(64, 64);
    cr_expect_neq(total(), first);
}

Test(scene, the_chart_spans_black_to_white_and_the_primaries_at_any_size) {
    make(160, 120);
    expect_grey(70, 10, 65535);
    expect_pixel(128, 10, 65535, 0, 0);
    expect_pixel(105, 10, 0, 65535, 0);
    expect_pixel(140, 10, 0, 0, 65535);
    for (uint32_t step = 0; step < 16; step++) {
        expect_grey(8 + step * 19 / 2, 105, (int)step * 4369);
    }
    static const uint32_t sizes[][2] = {{1, 1}, {3, 2}, {65535, 1}, {1, 65535}};
    for (size_t i = 0; i < CCDTG_COUNT(sizes); i++) {
        make(sizes[i][0], sizes[i][1]);
        cr_expect_gt(total(), 0);
    }
}

Test(scene, an_image_of_the_sensors_size_maps_one_to_one) {
    use_image("P3 2 2 65535  1 2 3  65535 0 65534  7 8 9  0 65535 0");
    make(2, 2);
    cr_expect_arr_eq(scene.samples, ((uint16_t[]){1, 2, 3, 65535, 0, 65534, 7, 8, 9, 0, 65535, 0}),
                     24);
}

Test(scene, enlarging_interpolates_and_reducing_averages) {
    use_image("P2 2 1 255 0 255");
    make(4, 3);
    expect_grey(0, 0, 0);
    expect_grey(1, 1, 16384);
    expect_grey(2, 1, 49151);
    expect_grey(3, 2, 65535);
    use_image("P2 1 12 1  1 0 0 0  1 0 0 0  1 0 0 0");
    make(1, 3);
    expect_grey(0, 1, 16384);
}

Test(scene, a_damaged_image_blames_its_key) {
    use_image("P2 2 1 255 0");
    scenario.sensor.width = scenario.sensor.height = 2;
    cr_expect_not(ccdtg_scene_create(&scenario, &scene, &error));
    cr_expect_eq(strncmp(error.text, "scene.image: ", 13), 0);
    EXPECT_HOLDS(error.text, "a.pnm: is cut short");
}
