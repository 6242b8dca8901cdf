/* Pictures are made here from the scene by the plan's straight line, and then spoilt. */
#include "fixtures/bench.h"
#include "frame/compare.h"

#include <criterion/criterion.h>
#include <string.h>

enum { WIDTH = 48, HEIGHT = 16 };

static struct bench *bench;
static struct ccdtg_prediction prediction;
static struct ccdtg_picture picture;
static struct ccdtg_comparison comparison;
static struct ccdtg_error diagnosis;

/* 1024 codes/V at 6 dB. The scene's full scale is 400 mV, and black is 32. */
#define WHITE_CODES (0.4 * 1024.0 * 1.9952623)

static void set_up(const char *overrides) {
    bench = bench_create();
    cr_assert(bench_read(bench,
                         "[afe]\npart = lm98503\ngain = 6 dB\nblack_level = 32\n[sensor]\n"
                         "width = 48\nheight = 16\ncfa = grbg\n[scene]\npattern = random\n"
                         "white = 400 mV\n",
                         overrides) &&
                  bench_plan(bench),
              "%s", bench->error.text);
    cr_assert(ccdtg_prediction_create(&prediction, &bench->scenario, &bench->plan, &bench->scene,
                                      &bench->error));
    cr_assert(ccdtg_picture_create(&picture, WIDTH, HEIGHT, 1, 1023, &bench->error));
}

static void tear_down(void) {
    ccdtg_picture_free(&picture);
    ccdtg_prediction_free(&prediction);
    bench_free(bench);
}

TestSuite(judge, .fini = tear_down);

static double light(int x, int y, bool swap_red_and_blue) {
    static const int grbg[2][2] = {{1, 0}, {2, 1}};
    if (x < 0 || x >= WIDTH || y < 0 || y >= HEIGHT) {
        return 0.0;
    }
    const int colour = swap_red_and_blue ? 2 - grbg[y % 2][x % 2] : grbg[y % 2][x % 2];
    return ccdtg_picture_at(&bench->scene, (uint32_t)x, (uint32_t)y)[colour] / 65535.0;
}

static double code(int x, int y) {
    return 32.0 + WHITE_CODES * light(x, y, false);
}

static void put(int x, int y, double value) {
    *ccdtg_picture_at(&picture, (uint32_t)x, (uint32_t)y) = (uint16_t)fmin(value + 0.5, 1023.0);
}

static bool matches(void) {
    ccdtg_compare_picture(&bench->scenario, &bench->plan, &prediction, &picture, &comparison);
    ccdtg_diagnose(&bench->plan, &prediction, &picture, &comparison, &diagnosis);
    return comparison.matches;
}

#define PAINT(value)                                                                               \
    for (int y = 0; y < HEIGHT; y++) {                                                             \
        for (int x = 0; x < WIDTH; x++) {                                                          \
            put(x, y, value);                                                                      \
        }                                                                                          \
    }

static void expect_diagnosis(const char *words) {
    cr_expect_not(matches(), "missed: %s", words);
    cr_expect(strstr(diagnosis.text, words), "expected '%s', got '%s'", words, diagnosis.text);
}

Test(judge, an_ideal_run_is_held_to_one_code_and_the_black_loops_step) {
    set_up("run.ideal=yes; scene.pattern=dark");
    for (uint32_t i = 0; i < bench->plan.channel_count; i++) {
        bench->plan.channels[i].ideal_black_error_codes = 1.0;
    }
    PAINT(32.0)
    put(WIDTH - 1, HEIGHT - 1, 34.0);
    cr_expect(matches());
    put(WIDTH - 1, HEIGHT - 1, 35.0);
    expect_diagnosis("1 of 768 samples are corrupt; pixel 47,15 reads 35, not 32");
}

Test(judge, names_pictures_that_are_out_of_order) {
    set_up("");
    PAINT(code(x, y))
    cr_expect(matches());
    PAINT(code(x - 1, y))
    expect_diagnosis("shifted by 1 pixel to the right;");
    PAINT(code(x + 7, y - 2))
    expect_diagnosis("shifted by 7 pixels to the left and 2 rows down");
    PAINT(32.0 + WHITE_CODES * light(x, y, true))
    expect_diagnosis("colours are swapped: red with blue");
    PAINT(code(x ^ 1, y))
    expect_diagnosis("odd and even pixels are swapped");
    PAINT(code(x, y / 2))
    expect_diagnosis("rows are doubled");
    PAINT(code(x, y * 2))
    expect_diagnosis("every other row is missing");
    PAINT((int)code(x, y) % 32 * 32 + ((int)code(x, y) >> 5))
    expect_diagnosis("halves of each code are swapped");
}

Test(judge, names_pictures_that_are_lost) {
    set_up("");
    PAINT(32.0 + x % 2)
    expect_diagnosis("constant near code 32");
    PAINT(1023.0)
    expect_diagnosis("too bright: 100 % is saturated");
    PAINT(900.0 - code(x, y))
    expect_diagnosis("inverted");
    PAINT(code(0, y))
    expect_diagnosis("one value repeats along each line");
    PAINT(code(WIDTH - 1 - x, y))
    expect_diagnosis("no likeness");
}

Test(judge, names_wrong_levels) {
    set_up("");
    PAINT(32.0 + 0.8 * (code(x, y) - 32.0))
    expect_diagnosis("gain low by 20.0 %;");
    PAINT(32.0 + 1.5 * (code(x, y) - 32.0))
    expect_diagnosis("too bright: gain high by 50.0 %");
    PAINT(code(x, y) + 30.5)
    expect_diagnosis("black high by 30.");
    PAINT(32.0 + (x % 2 == 0 && y % 2 == 1 ? 0.5 : 1.0) * (code(x, y) - 32.0))
    expect_diagnosis("gain low by 50.0 % in channel blue");
}

/* The LM98503's gain may be 5 % off. */
Test(judge, a_steady_error_is_found_under_noise_that_hides_it_in_each_sample) {
    set_up("scene.pattern=flat; sensor.prnu=2%; run.corner=min");
    PAINT(32.0 + 0.95 * WHITE_CODES)
    cr_expect(matches(), "%s", diagnosis.text);
    PAINT(32.0 + 0.88 * WHITE_CODES)
    expect_diagnosis("gain low by 12.0 %");
    cr_expect_eq(comparison.outliers, 0);
}

Test(judge, a_typical_part_is_not_allowed_the_gain_error_of_a_corner) {
    set_up("");
    PAINT(32.0 + 0.97 * (code(x, y) - 32.0))
    expect_diagnosis("gain low by 3.0 %");
}

Test(judge, one_bright_pixel_proves_alignment) {
    set_up("scene.pattern=impulse");
    PAINT(code(x - 1, y))
    expect_diagnosis("shifted by 1 pixel to the right;");
}

Test(judge, figures_recover_what_was_put_in) {
    set_up("");
    struct ccdtg_noise noise = ccdtg_noise_stream(1, 0);
    PAINT(35.0 + 1.02 * (code(x, y) - 32.0) + (x % 2 ? -2.0 : 2.0) + 3 * ccdtg_noise_normal(&noise))
    (void)matches();
    cr_expect_float_eq(comparison.figures.gain_error, 0.02, 0.002);
    cr_expect_float_eq(comparison.figures.black_codes, 35.0, 0.8);
    cr_expect_float_eq(comparison.figures.odd_even_codes, 4.0, 0.7);
    cr_expect_float_eq(comparison.figures.noise_codes, 3.0, 0.3);
}

Test(judge, a_dark_scene_tells_no_gain_and_counts_clipping_at_the_very_ends) {
    set_up("scene.pattern=dark");
    PAINT(32.0)
    put(0, 0, 1.0);
    put(1, 0, 1022.0);
    (void)matches();
    cr_expect(isnan(comparison.figures.gain_error));
    cr_expect_eq(comparison.at_zero + comparison.at_full_scale, 0);
    put(0, 0, 0.0);
    put(1, 0, 1023.0);
    (void)matches();
    cr_expect(comparison.at_zero == 1 && comparison.at_full_scale == 1);
    cr_expect_float_eq(comparison.figures.black_codes, 32.0, 1e-6);
}
