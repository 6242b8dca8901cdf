/* Calibration against the chip models, driven through their pins. */
#include "driver/ccdtg_calibrate.h"

#include "model/afe/lm98x0_bench.h"
#include "model/afe/national_bench.h"
#include "model/afe/xrd9853_bench.h"

#include <math.h>

enum { SETS = CCDTG_CALIBRATION_SETS, CODE = CCDTG_CALIBRATION_CODE, RANDOM_PARTS = 12 };

/* A chip on its bench. The steps are typed from the datasheets. */
struct rig {
    const char *part;
    unsigned sets;
    bool chip_loop;
    double least_white_v;
    double most_white_v;
    double dac_step_v; /* at most */
    double step_db;    /* 0 for the LM98x0's linear steps */
    unsigned most_captures;
    void (*start)(const struct ccdtg_afe_config *config);
    void (*write)(unsigned address, unsigned data);
    void (*settle)(void);
    void (*pixel)(const double *signal_v); /* one for each set, leaving the codes in the bench */
};

static const struct rig *rig;
static struct ccdtg_calibration job;
static struct ccdtg_calibration_chip chip;
static double dark_v[SETS];
static double white_v[SETS];
static double loop_bias_v; /* by which the loop's black pixels differ from the picture's */
static unsigned writes;

TestSuite(calibrate, .fini = national_stop);

static void start_lm98503(const struct ccdtg_afe_config *config) {
    national_start_with(config);
    national_write(0xc, rig->chip_loop ? 0x6e : 0x46);
    national_write(0x8, 0xe4);
    national_write(0x9, 0xe4);
    national_write(0xa, 0x0f);
}

static void settle_national(void) {
    const unsigned blkclp = LM98503_BLKCLP;
    _Static_assert((int)LM98503_BLKCLP == (int)LM98513_BLKCLP, "one pin serves both");
    for (unsigned line = 0; line < 100; line++) {
        afe_set(&national, blkclp, true);
        for (unsigned input = 0; input < 2; input++) {
            national.volts[input][CCDTG_HOLD_VIDEO] = 1.5 - dark_v[input] - loop_bias_v;
        }
        afe_falls(&national, 20, CCDTG_NS(5));
        afe_set(&national, blkclp, false);
        afe_falls(&national, 8, CCDTG_NS(5));
    }
}

static void pixel_lm98503(const double *signal_v) {
    afe_set(&national, LM98503_BOL, rig->sets > 1);
    for (unsigned set = 0; set < rig->sets; set++) {
        national_pixels(1, signal_v[set]);
    }
}

static void start_lm98513(const struct ccdtg_afe_config *config) {
    national_start_with(config);
    national_write(5, (chip.offset_format == CCDTG_OFFSET_BINARY ? 0x40 : 0) |
                          (rig->chip_loop ? 0x19 : 0));
}

static void pixel_lm98513(const double *signal_v) {
    for (unsigned set = 0; set < 2; set++) {
        national.volts[set][CCDTG_HOLD_VIDEO] = 1.5 - signal_v[set];
    }
    afe_falls(&national, 1, CCDTG_NS(5));
}

static void start_lm98x0(const struct ccdtg_afe_config *config) {
    lm98x0_start(&national, config);
    lm98x0_write(&national, 0, 1);
}

static void write_lm98x0(unsigned address, unsigned data) {
    lm98x0_write(&national, address, data);
    lm98x0_line(&national);
}

static void pixel_lm98x0(const double *signal_v) {
    for (unsigned set = 0; set < 3; set++) {
        lm98x0_pixel(&national, 3.5, 3.5 - signal_v[set]);
    }
}

static void start_xrd9853(const struct ccdtg_afe_config *config) {
    xrd9853_start(&national, config);
}

static void write_xrd9853(unsigned address, unsigned data) {
    xrd9853_write(&national, address, data);
}

static void settle_xrd9853(void) {
    xrd9853_pixels_under(&national, XRD9853_ENABLECAL, 1400, dark_v[0] + loop_bias_v);
}

/* A line of one pixel: the loop steps on single noisy codes, so only its mean over lines rests. */
static void pixel_xrd9853(const double *signal_v) {
    xrd9853_pixels_under(&national, XRD9853_ENABLECAL, 8, dark_v[0] + loop_bias_v);
    xrd9853_pixels(&national, 1, signal_v[0]);
}

static const struct rig lm98503 = {
    "lm98503", 4,  false,         0.05,           0.3,  0.4 / 1024,
    0.125,     12, start_lm98503, national_write, NULL, pixel_lm98503};
static const struct rig lm98503_loop = {"lm98503",
                                        1,
                                        true,
                                        0.1,
                                        0.3,
                                        0.4 / 1024,
                                        0.125,
                                        10,
                                        start_lm98503,
                                        national_write,
                                        settle_national,
                                        pixel_lm98503};
static const struct rig lm98513 = {
    "lm98513",      2,    false,        0.2, 0.5, 0.1 / 128, 20.0 / 256, 12, start_lm98513,
    national_write, NULL, pixel_lm98513};
static const struct rig lm98513_loop = {"lm98513",
                                        2,
                                        true,
                                        0.2,
                                        0.5,
                                        0.1 / 128,
                                        20.0 / 256,
                                        10,
                                        start_lm98513,
                                        national_write,
                                        settle_national,
                                        pixel_lm98513};
static const struct rig lm9810 = {"lm9810", 3,  false,        0.3,          1.5,  9.75e-3,
                                  0,        14, start_lm98x0, write_lm98x0, NULL, pixel_lm98x0};
static const struct rig lm9820 = {"lm9820", 3,  false,        0.3,          1.5,  9.75e-3,
                                  0,        14, start_lm98x0, write_lm98x0, NULL, pixel_lm98x0};
static const struct rig xrd9853 = {"xrd9853",
                                   1,
                                   true,
                                   0.05,
                                   0.7,
                                   0.25e-3,
                                   0.125,
                                   12,
                                   start_xrd9853,
                                   write_xrd9853,
                                   settle_xrd9853,
                                   pixel_xrd9853};
static const struct rig xrd98l53 = {"xrd98l53",
                                    1,
                                    true,
                                    0.05,
                                    0.6,
                                    0.25e-3,
                                    0.125,
                                    12,
                                    start_xrd9853,
                                    write_xrd9853,
                                    settle_xrd9853,
                                    pixel_xrd9853};

static void measure(bool white, double levels[SETS]) {
    enum { PIXELS = 128 };
    double signal_v[SETS];
    for (unsigned set = 0; set < SETS; set++) {
        signal_v[set] = dark_v[set] + (white ? white_v[set] : 0);
        levels[set] = 0;
    }
    for (unsigned i = 0; i < 8 + PIXELS; i++) {
        rig->pixel(signal_v);
        for (unsigned set = 0; set < SETS && i >= 8; set++) {
            levels[set] += (double)national.codes[set] / PIXELS;
        }
    }
}

static bool write_register(void *context, uint32_t address, uint32_t value) {
    (void)context;
    rig->write(address, value);
    writes++;
    return true;
}

static bool capture(void *context, bool white, uint16_t levels[SETS]) {
    double means[SETS];
    (void)context;
    if (rig->settle != NULL && !white) {
        rig->settle();
    }
    measure(white, means);
    for (unsigned set = 0; set < SETS; set++) {
        levels[set] = (uint16_t)lround(means[set] * CODE);
    }
    return true;
}

static struct ccdtg_afe_config choose(const struct rig *chosen, enum ccdtg_corner corner,
                                      unsigned seed) {
    struct ccdtg_afe_config config = ccdtg_afe_default_config(ccdtg_part_find(chosen->part));
    config.corner = corner;
    config.seed = seed;
    rig = chosen;
    chip = *ccdtg_calibration_chip_of(config.part->family->id, config.part->adc_bits);
    return config;
}

/* Each set sees its own white and its own black offset, and starts from any gain at all. */
static void prepare(const struct ccdtg_afe_config *config) {
    struct ccdtg_noise noise = ccdtg_noise_stream(config->seed, config->corner);
    const unsigned scale = CODE << (config->part->adc_bits - 10);
    job = (struct ccdtg_calibration){.chip = &chip,
                                     .port = {NULL, write_register, capture},
                                     .chip_loop = rig->chip_loop,
                                     .black_level = 24};
    for (unsigned set = 0; set < rig->sets; set++) {
        white_v[set] = rig->least_white_v *
                       pow(rig->most_white_v / rig->least_white_v, ccdtg_noise_uniform(&noise));
        dark_v[set] = 0.02 * (ccdtg_noise_uniform(&noise) - 0.5);
        job.sets[set] = (struct ccdtg_calibration_set){.used = true,
                                                       .black_target = 24 * scale,
                                                       .white_target = 920 * scale,
                                                       .gain = ccdtg_noise_bits(&noise) &
                                                               (rig->step_db == 0 ? 0x3f : 0x7f)};
    }
    rig->start(config);
}

static double gain_step_of(unsigned code) {
    if (rig->step_db == 0) {
        /* From the last code without boost the next step is to 3.2. */
        return code == 31 ? 0.2 / 3 : 0.0667 / (0.933 + 0.0667 * (code & 31));
    }
    /* The XRD9853 may have no code within 0.3 dB where its segments meet. */
    const bool seam =
        rig->write == write_xrd9853 && (code == 63 || code == 64 || code == 127 || code == 128);
    return pow(10, (rig->step_db + (seam ? 0.25 : 0)) / 20) - 1;
}

static void expect_calibrated(void) {
    double black[SETS];
    double white[SETS];
    const struct ccdtg_afe_config *const config = &national.afe->config;
    cr_assert_eq(ccdtg_calibrate(&job), CCDTG_CALIBRATION_OK, "corner %d, seed %d", config->corner,
                 (int)config->seed);
    cr_expect_leq(job.captures, rig->most_captures, "%u captures", job.captures);
    measure(false, black);
    measure(true, white);
    for (unsigned i = 0; i < rig->sets; i++) {
        const struct ccdtg_calibration_set *const set = &job.sets[i];
        const double swing = white[i] - black[i];
        const double boost = rig->step_db == 0 && set->gain >= 32 ? 3 : 1;
        const double dac_step =
            rig->dac_step_v * (config->dac_range_doubled ? 2 : 1) * swing / white_v[i] / boost;
        /* A loop compares whole codes, and hunts in the noise. */
        cr_expect_float_eq(black[i], set->black_target / (double)CODE,
                           dac_step + (rig->chip_loop ? 1 : 0),
                           "corner %d, seed %d: black is %g, a step %g", config->corner,
                           (int)config->seed, black[i], dac_step);
        cr_expect_float_eq(white[i], set->white_target / (double)CODE,
                           swing * gain_step_of(set->gain),
                           "corner %d, seed %d: white is %g at gain %u", config->corner,
                           (int)config->seed, white[i], set->gain);
        cr_expect_float_eq(set->white / (double)CODE, white[i], 5);
        cr_expect_eq(national.afe->registers[chip.gain_register + i], set->gain);
    }
}

static void expect_over_the_spread(const struct rig *chosen) {
    for (unsigned i = 0; i < CCDTG_CORNER_RANDOM + RANDOM_PARTS; i++) {
        const struct ccdtg_afe_config config =
            choose(chosen, i < CCDTG_CORNER_RANDOM ? i : CCDTG_CORNER_RANDOM, i);
        prepare(&config);
        expect_calibrated();
    }
}

Test(calibrate, lm98503) {
    expect_over_the_spread(&lm98503);
    expect_over_the_spread(&lm98503_loop);
}

Test(calibrate, lm98513) {
    expect_over_the_spread(&lm98513);
    expect_over_the_spread(&lm98513_loop);
}

Test(calibrate, lm98x0) {
    expect_over_the_spread(&lm9810);
    expect_over_the_spread(&lm9820);
}

Test(calibrate, xrd9853) {
    expect_over_the_spread(&xrd9853);
    expect_over_the_spread(&xrd98l53);
}

Test(calibrate, other_offset_formats_and_a_doubled_dac) {
    struct ccdtg_afe_config config = choose(&lm98513, CCDTG_CORNER_MAX, 1);
    chip.offset_format = CCDTG_OFFSET_SIGN_MAGNITUDE;
    prepare(&config);
    dark_v[0] = 0.05;
    expect_calibrated();

    config = choose(&lm98503, CCDTG_CORNER_MAX, 1);
    config.assume[LM98503_DAC_SIGN_MAGNITUDE] = 0;
    config.dac_range_doubled = true;
    chip.offset_step *= 2;
    chip.offset_format = CCDTG_OFFSET_TWOS_COMPLEMENT;
    prepare(&config);
    dark_v[0] = 0.07;
    expect_calibrated();
}

Test(calibrate, white_in_the_gap_between_two_gain_segments) {
    const struct ccdtg_afe_config config = choose(&xrd9853, CCDTG_CORNER_MIN, 1);
    prepare(&config);
    white_v[0] = 896 / (0.96 * 306.0 * pow(10, (14 - 0.9) / 20));
    expect_calibrated();
    cr_expect(job.sets[0].gain == 63 || job.sets[0].gain == 64);
}

Test(calibrate, the_loops_target_makes_up_for_black_pixels_that_differ) {
    const struct ccdtg_afe_config config = choose(&lm98513_loop, CCDTG_CORNER_TYPICAL, 1);
    prepare(&config);
    white_v[0] = white_v[1] = 0.4;
    loop_bias_v = -0.004;
    expect_calibrated();
    cr_expect_float_eq(job.black_level, 24 - 0.004 * 896 / 0.4, 2);
}

static void prepare_lm9810(void) {
    const struct ccdtg_afe_config config = choose(&lm9810, CCDTG_CORNER_TYPICAL, 1);
    prepare(&config);
}

Test(calibrate, a_calibrated_chip_needs_two_captures) {
    prepare_lm9810();
    expect_calibrated();
    expect_calibrated();
    cr_expect_eq(job.captures, 2);
}

Test(calibrate, targets_out_of_reach_are_named) {
    prepare_lm9810();
    white_v[0] = 0;
    white_v[1] = 2.5;
    dark_v[2] = 0.5;
    cr_expect_eq(ccdtg_calibrate(&job), CCDTG_CALIBRATION_MISSED);
    cr_expect(job.sets[0].white_missed && !job.sets[0].black_missed && job.sets[0].gain == 63);
    cr_expect(job.sets[1].white_missed && !job.sets[1].black_missed && job.sets[1].gain == 0);
    cr_expect(job.sets[2].black_missed && job.sets[2].offset == 63);
}

Test(calibrate, bad_requests_write_nothing) {
    prepare_lm9810();
    const struct ccdtg_calibration sound = job;
    struct ccdtg_calibration bad[7] = {sound, sound, sound, sound, sound, sound, sound};
    bad[0].chip = ccdtg_calibration_chip_of(3, 11);
    bad[1].chip_loop = true;
    bad[2].sets[3] = sound.sets[0];
    bad[3].sets[1].white_target = sound.sets[1].black_target;
    bad[4].sets[1].white_target = 1000 * CODE;
    bad[5].port.capture = NULL;
    bad[6].sets[0].used = bad[6].sets[1].used = bad[6].sets[2].used = false;
    for (size_t i = 0; i < CCDTG_COUNT(bad); i++) {
        cr_expect_eq(ccdtg_calibrate(&bad[i]), CCDTG_CALIBRATION_BAD_REQUEST, "request %zu", i);
    }
    cr_expect_eq(writes, 0);
}

static bool fail_to_write(void *context, uint32_t address, uint32_t value) {
    return write_register(context, address, value) && writes < 7;
}

static bool fail_when_white(void *context, bool white, uint16_t levels[SETS]) {
    return !white && capture(context, white, levels);
}

Test(calibrate, a_failing_port_ends_it) {
    prepare_lm9810();
    job.port.write = fail_to_write;
    cr_expect_eq(ccdtg_calibrate(&job), CCDTG_CALIBRATION_PORT_FAILED);
    cr_expect_eq(writes, 7);
    prepare_lm9810();
    job.port.capture = fail_when_white;
    cr_expect_eq(ccdtg_calibrate(&job), CCDTG_CALIBRATION_PORT_FAILED);
}

static bool capture_nonsense(void *context, bool white, uint16_t levels[SETS]) {
    for (unsigned set = 0; set < SETS; set++) {
        levels[set] = (uint16_t)ccdtg_noise_bits(context) >> (white ? 0 : 4);
    }
    return true;
}

Test(calibrate, nonsense_is_never_taken_for_success) {
    struct ccdtg_noise noise = ccdtg_noise_stream(1, 0);
    for (unsigned i = 0; i < 50; i++) {
        prepare_lm9810();
        job.port = (struct ccdtg_calibration_port){&noise, write_register, capture_nonsense};
        cr_expect_neq(ccdtg_calibrate(&job), CCDTG_CALIBRATION_OK);
    }
}
