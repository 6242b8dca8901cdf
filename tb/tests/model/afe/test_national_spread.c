/* Noise, non-linearity and the spread between parts, of the LM98503 and LM98513. */
#include "model/afe/national_bench.h"

#include <math.h>

TestSuite(national_spread, .fini = national_stop);

static const double volts_per_code[] = {1.0 / 1024, 1.64 / 1024};

static struct ccdtg_afe_config real_part(enum national_chip chip, enum ccdtg_corner corner,
                                         uint64_t seed) {
    struct ccdtg_afe_config config = national_config(chip);
    config.ideal = false;
    config.corner = corner;
    config.seed = seed;
    return config;
}

/* The rms from one conversion to the next, over many levels, in dB below full scale. */
static double signal_to_noise_db(double span_v) {
    enum { LEVELS = 20000 };
    double squares = 0.0;
    for (int level = 0; level < LEVELS; level++) {
        const double signal_v = span_v * (0.1 + 0.8 * level / LEVELS);
        const double first = national_pixels(1, signal_v);
        squares += pow(first - national_pixels(1, signal_v), 2) / 2;
    }
    return 20 * log10(1024 / sqrt(squares / LEVELS));
}

Test(national_spread, signal_to_noise_is_68_db_and_falls_with_gain) {
    static const unsigned shares[] = {LM98503_INPUT_NOISE_SHARE, LM98513_INPUT_NOISE_SHARE};
    for (enum national_chip chip = NATIONAL_503; chip <= NATIONAL_513; chip++) {
        const double span_v = 1024 * volts_per_code[chip];
        struct ccdtg_afe_config config = real_part(chip, CCDTG_CORNER_TYPICAL, 1);
        national_start_with(&config);
        cr_expect_float_eq(signal_to_noise_db(span_v), 68.0, 0.3);
        national_write(0, chip == NATIONAL_503 ? 160 : 255);
        cr_expect_float_eq(signal_to_noise_db(span_v / 10), 51.0, 0.5);
        config.assume[shares[chip]] = 0;
        national_start_with(&config);
        national_write(0, chip == NATIONAL_503 ? 160 : 255);
        cr_expect_float_eq(signal_to_noise_db(span_v / 10), 68.0, 0.3);
    }
}

static double mean_code(double signal_v, enum lm98513_input channel) {
    double sum = 0.0;
    for (int i = 0; i < 32; i++) {
        national_pixels(1, signal_v);
        sum += national.codes[channel];
    }
    return sum / 32;
}

Test(national_spread, inl_is_near_the_sheets) {
    static const double sheet[2][2] = {{-1.5, 3.0}, {-6.0, 6.0}};
    for (enum national_chip chip = NATIONAL_503; chip <= NATIONAL_513; chip++) {
        const struct ccdtg_afe_config config = real_part(chip, CCDTG_CORNER_TYPICAL, 7);
        national_start_with(&config);
        double low = 0.0;
        double high = 0.0;
        for (int code = 4; code < 1020; code += 4) {
            const double error = mean_code(code * volts_per_code[chip], 0) - code;
            low = fmin(low, error);
            high = fmax(high, error);
        }
        cr_expect_float_eq(low, sheet[chip][0], 0.4);
        cr_expect_float_eq(high, sheet[chip][1], 0.4);
    }
}

/* The last amplifier stage shows gain and offset without the ADC's errors. */
static double amplified(enum national_chip chip, unsigned channel, double signal_v) {
    national_write(chip == NATIONAL_503 ? 0xd : 0xa + channel, chip == NATIONAL_503 ? 0x38 : 0x1c);
    national_pixels(1, signal_v);
    return national.afe->tap_v[channel];
}

Test(national_spread, corners) {
    static const double signs[] = {[CCDTG_CORNER_MIN] = -1, [CCDTG_CORNER_MAX] = 1};
    for (unsigned i = 0; i < 12; i++) {
        const enum national_chip chip = i % 2;
        struct ccdtg_afe_config config = real_part(chip, i / 4, 1);
        config.ideal = (i & 2) != 0;
        national_start_with(&config);
        const double sign = config.ideal ? 0 : signs[config.corner];
        const double dark_v = amplified(chip, 0, 0.0);
        const double gain = amplified(chip, 0, 1.0) - dark_v;
        cr_expect_float_eq(gain, 1 + 0.05 * sign, 1e-9);
        cr_expect_float_eq(dark_v / gain, chip == NATIONAL_513 ? 0.003 * sign : 0, 1e-9);
    }
}

Test(national_spread, random_parts_fill_the_range_and_their_channels_differ) {
    double least = 1.0;
    double most = 1.0;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        const struct ccdtg_afe_config config = real_part(NATIONAL_513, CCDTG_CORNER_RANDOM, seed);
        national_start_with(&config);
        const double dark_v = amplified(NATIONAL_513, LM98513_EVEN, 0.0);
        const double gain = amplified(NATIONAL_513, LM98513_EVEN, 1.0) - dark_v;
        cr_expect_neq(amplified(NATIONAL_513, LM98513_ODD, 0.0), dark_v);
        least = fmin(least, gain);
        most = fmax(most, gain);
    }
    cr_expect(least >= 0.95 && least < 0.96 && most > 1.04 && most <= 1.05);
}

static uint64_t digest(uint64_t seed) {
    const struct ccdtg_afe_config config = real_part(NATIONAL_503, CCDTG_CORNER_RANDOM, seed);
    uint64_t hash = 0;
    national_start_with(&config);
    for (int i = 0; i < 200; i++) {
        hash = ccdtg_hash(hash + national_pixels(1, i / 200.0));
    }
    return hash;
}

Test(national_spread, the_seed_decides_the_codes) {
    cr_expect_eq(digest(3), digest(3));
    cr_expect_neq(digest(3), digest(4));
}
