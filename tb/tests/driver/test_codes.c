/* The driver's integer gain curves, against the datasheets' decibels. */
#include "driver/ccdtg_codes.h"

#include <criterion/criterion.h>
#include <math.h>

Test(codes, the_top_gain_is_255_of_each_chips_steps) {
    const double step_db[] = {[1] = 0.125, [2] = 20.0 / 256.0, [4] = 0.125};
    for (uint32_t family = 1; family <= 4; family *= 2) {
        const struct ccdtg_calibration_chip *const chip = ccdtg_calibration_chip_of(family, 10);
        const double ratio = (double)ccdtg_gain_of_rank(chip, 255) / ccdtg_gain_of_rank(chip, 0);
        cr_expect_float_eq(20.0 * log10(ratio), 255 * step_db[family], 0.125, "family %u", family);
    }
}
