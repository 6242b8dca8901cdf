/* Inside the driver: what the codes in each front end's gain and offset registers mean. */
#ifndef CCDTG_CODES_H
#define CCDTG_CODES_H

#include "ccdtg_calibrate.h"

enum { CCDTG_LOWEST_GAIN = 1024 }; /* gains count in proportion to this */

static inline int32_t ccdtg_limited(int32_t value, int32_t least, int32_t most) {
    return value < least ? least : value > most ? most : value;
}

/* Of the codes that levels are counted in. */
static inline uint32_t ccdtg_level_bits(const struct ccdtg_calibration_chip *chip) {
    return chip->adc_bits < 12 ? chip->adc_bits : 12;
}

/* A gain code's rank counts from 0, and rises with the gain. */
int32_t ccdtg_last_rank(const struct ccdtg_calibration_chip *chip);
uint8_t ccdtg_code_of_rank(const struct ccdtg_calibration_chip *chip, int32_t rank);
int32_t ccdtg_rank_of_code(const struct ccdtg_calibration_chip *chip, uint8_t code);

/* The gain behind the offset DAC, which the boost is not. */
int32_t ccdtg_pga_of_rank(const struct ccdtg_calibration_chip *chip, int32_t rank);
int32_t ccdtg_gain_of_rank(const struct ccdtg_calibration_chip *chip, int32_t rank);
/* The step at this end of the range is about the gain over this. */
int32_t ccdtg_step_divisor(const struct ccdtg_calibration_chip *chip, int32_t rank);
int32_t ccdtg_nearest_rank(const struct ccdtg_calibration_chip *chip, uint32_t gain);

/* An offset counts steps, as many each way. A code beyond those is taken as 0. */
int32_t ccdtg_most_steps(const struct ccdtg_calibration_chip *chip);
uint16_t ccdtg_code_of_steps(const struct ccdtg_calibration_chip *chip, int32_t steps);
int32_t ccdtg_steps_of_code(const struct ccdtg_calibration_chip *chip, uint16_t code);

#endif
