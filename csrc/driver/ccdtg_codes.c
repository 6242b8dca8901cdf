#include "ccdtg_codes.h"

#include <stddef.h>

enum {
    BOOST = 3,
    FIRST_BOOSTED = 2,    /* the first code with boost that lies above every code without */
    RECIPROCAL_LAST = 63, /* the law for a gain_divisor of 0 */
    RECIPROCAL_START = 378,
    RECIPROCAL_STEP = 5,
};

static const struct ccdtg_calibration_chip chips[] = {
    {.family = 1,
     .adc_bits = 10,
     .sets = 4,
     .gain_register = 0,
     .gain_divisor = 69,
     .offset_register = 4,
     .offset_bits = 8,
     .offset_step = 102,
     .has_loop = true,
     .black_register = 11},
    {.family = 2,
     .adc_bits = 10,
     .sets = 2,
     .gain_register = 0,
     .gain_divisor = 111,
     .offset_register = 8,
     .offset_bits = 8,
     .offset_format = CCDTG_OFFSET_BINARY,
     .offset_step = 125,
     .has_loop = true,
     .black_register = 4},
    {.family = 3,
     .adc_bits = 10,
     .sets = 3,
     .gain_register = 4,
     .gain_divisor = 14,
     .boost_bit = 0x20,
     .offset_register = 1,
     .offset_bits = 6,
     .offset_step = 1194},
    {.family = 3,
     .adc_bits = 12,
     .sets = 3,
     .gain_register = 4,
     .gain_divisor = 14,
     .boost_bit = 0x20,
     .offset_register = 1,
     .offset_bits = 6,
     .offset_step = 4777},
    {.family = 4,
     .adc_bits = 10,
     .sets = 1,
     .gain_register = 0,
     .gain_divisor = 69,
     .offset_step = 65,
     .has_loop = true,
     .black_register = 1},
    {.family = 5,
     .adc_bits = 16,
     .sets = 3,
     .gain_register = 2,
     .offset_register = 5,
     .offset_bits = 9,
     .offset_step = 308},
};

const struct ccdtg_calibration_chip *ccdtg_calibration_chip_of(uint32_t family, uint32_t adc_bits) {
    for (size_t i = 0; i < sizeof chips / sizeof chips[0]; i++) {
        if (chips[i].family == family && chips[i].adc_bits == adc_bits) {
            return &chips[i];
        }
    }
    return NULL;
}

int32_t ccdtg_last_rank(const struct ccdtg_calibration_chip *chip) {
    if (chip->gain_divisor == 0) {
        return RECIPROCAL_LAST;
    }
    return chip->boost_bit == 0 ? UINT8_MAX : 2 * chip->boost_bit - 1 - FIRST_BOOSTED;
}

uint8_t ccdtg_code_of_rank(const struct ccdtg_calibration_chip *chip, int32_t rank) {
    return (uint8_t)(chip->boost_bit != 0 && rank >= chip->boost_bit ? rank + FIRST_BOOSTED : rank);
}

int32_t ccdtg_rank_of_code(const struct ccdtg_calibration_chip *chip, uint8_t code) {
    return ccdtg_limited((code & chip->boost_bit) != 0 ? code - FIRST_BOOSTED : code, 0,
                         ccdtg_last_rank(chip));
}

int32_t ccdtg_pga_of_rank(const struct ccdtg_calibration_chip *chip, int32_t rank) {
    if (chip->gain_divisor == 0) {
        return CCDTG_LOWEST_GAIN * RECIPROCAL_START / (RECIPROCAL_START - RECIPROCAL_STEP * rank);
    }
    if (chip->boost_bit != 0) {
        return CCDTG_LOWEST_GAIN + CCDTG_LOWEST_GAIN *
                                       (ccdtg_code_of_rank(chip, rank) & ~chip->boost_bit) /
                                       chip->gain_divisor;
    }
    int32_t fine = CCDTG_LOWEST_GAIN * 256;
    for (int32_t i = 0; i < rank; i++) {
        fine += fine / chip->gain_divisor;
    }
    return fine / 256;
}

int32_t ccdtg_gain_of_rank(const struct ccdtg_calibration_chip *chip, int32_t rank) {
    return ccdtg_pga_of_rank(chip, rank) *
           ((ccdtg_code_of_rank(chip, rank) & chip->boost_bit) != 0 ? BOOST : 1);
}

int32_t ccdtg_step_divisor(const struct ccdtg_calibration_chip *chip, int32_t rank) {
    return chip->gain_divisor != 0 ? chip->gain_divisor : RECIPROCAL_START / RECIPROCAL_STEP - rank;
}

int32_t ccdtg_nearest_rank(const struct ccdtg_calibration_chip *chip, uint32_t gain) {
    int32_t low = 0;
    int32_t high = ccdtg_last_rank(chip);
    while (low < high) {
        const int32_t middle = (low + high) / 2;
        if (gain >
            (uint32_t)(ccdtg_gain_of_rank(chip, middle) + ccdtg_gain_of_rank(chip, middle + 1)) /
                2) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static int32_t sign_bit(const struct ccdtg_calibration_chip *chip) {
    return (1 << chip->offset_bits) / 2;
}

uint16_t ccdtg_code_of_steps(const struct ccdtg_calibration_chip *chip, int32_t steps) {
    const int32_t sign = sign_bit(chip);
    if (chip->offset_format == CCDTG_OFFSET_BINARY) {
        return (uint16_t)(steps + sign);
    }
    if (chip->offset_format == CCDTG_OFFSET_SIGN_RAISES) {
        return (uint16_t)(steps > 0 ? sign + steps : -steps);
    }
    if (steps >= 0) {
        return (uint16_t)steps;
    }
    return (uint16_t)(chip->offset_format == CCDTG_OFFSET_SIGN_MAGNITUDE ? sign - steps
                                                                         : 2 * sign + steps);
}

int32_t ccdtg_steps_of_code(const struct ccdtg_calibration_chip *chip, uint16_t code) {
    int32_t steps = sign_bit(chip) - 1;
    while (steps > 1 - sign_bit(chip) && ccdtg_code_of_steps(chip, steps) != code) {
        steps--;
    }
    return ccdtg_code_of_steps(chip, steps) == code ? steps : 0;
}

int32_t ccdtg_most_steps(const struct ccdtg_calibration_chip *chip) {
    return chip->offset_bits != 0 ? sign_bit(chip) - 1 : 0;
}
