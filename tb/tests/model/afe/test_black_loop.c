/* The offset DAC's formats, at their ends. */
#include "model/afe/black_loop.h"

#include <criterion/criterion.h>

Test(black_loop, only_sign_and_magnitude_stops_at_minus_127) {
    cr_expect_eq(ccdtg_dac_code(CCDTG_DAC_SIGN_MAGNITUDE, -500), 0xff);
    cr_expect_eq(ccdtg_dac_code(CCDTG_DAC_SIGN_MAGNITUDE, 500), 0x7f);
    cr_expect_eq(ccdtg_dac_code(CCDTG_DAC_OFFSET_BINARY, -500), 0x00);
    cr_expect_eq(ccdtg_dac_code(CCDTG_DAC_OFFSET_BINARY, 500), 0xff);
    cr_expect_eq(ccdtg_dac_steps(CCDTG_DAC_SIGN_MAGNITUDE, 0xff), -127);
    cr_expect_eq(ccdtg_dac_steps(CCDTG_DAC_OFFSET_BINARY, 0x00), -128);
}
