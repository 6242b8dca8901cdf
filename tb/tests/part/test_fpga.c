#include "part/fpga.h"
#include "part/pins.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

/* The limits are from the iCE40, ECP5 and Artix-7 datasheets, but for the core clock's. */
static void expect_legal(const char *name, int64_t oscillator_hz, double vco_min_hz,
                         double vco_max_hz, uint32_t divider_step, int64_t fastest_hz) {
    const struct ccdtg_fpga *const fpga = ccdtg_fpga_find(name);
    cr_assert_not_null(fpga);
    int64_t found_hz = 0;
    struct ccdtg_core_clock clock;
    for (size_t i = 0; fpga->clock_at(i, &clock); i++) {
        const double detector_hz = (double)oscillator_hz / clock.pll[CCDTG_PLL_INPUT_DIVIDER];
        const double vco_hz = detector_hz * clock.pll[CCDTG_PLL_MULTIPLIER];
        const int64_t core_hz = clock.numerator_hz / clock.denominator;
        cr_expect(detector_hz >= 10e6 && vco_hz >= vco_min_hz && vco_hz <= vco_max_hz);
        cr_expect_eq(clock.pll[CCDTG_PLL_CORE_DIVIDER] % divider_step, 0);
        /* The link reports the clock in whole hertz. */
        cr_expect_float_eq(vco_hz / clock.pll[CCDTG_PLL_CORE_DIVIDER], (double)core_hz, 1e-3);
        found_hz = core_hz > found_hz ? core_hz : found_hz;
    }
    cr_expect_eq(found_hz, fastest_hz);
}

Test(fpga, every_clock_is_within_its_pll) {
    expect_legal("hx8k", 12000000, 533e6, 1066e6, 16, 48000000);
    expect_legal("ULX3S", 25000000, 400e6, 800e6, 4, 71875000);
    expect_legal("arty", 100000000, 600e6, 1200e6, 8, 37500000);
    cr_expect_null(ccdtg_fpga_find("hx1k"));
    cr_expect_null(ccdtg_fpga_at(3));
}

static bool is_constrained(const char *path, const char *port) {
    FILE *const file = fopen(path, "r");
    cr_assert_not_null(file);
    bool found = false;
    for (char line[256]; fgets(line, sizeof line, file) != NULL;) {
        found |= line[0] != '#' && strstr(line, port) != NULL;
    }
    (void)fclose(file);
    return found;
}

Test(fpga, takes_just_the_auxiliary_pins_that_its_constraints_give_a_pad) {
    const char *const boards[][2] = {{"hx8k", "constraints/hx8k.pcf"},
                                     {"arty", "constraints/arty.xdc"},
                                     {"ulx3s", "constraints/ulx3s.lpf"}};
    struct ccdtg_error error = {""};
    for (size_t i = 0; i < CCDTG_COUNT(boards); i++) {
        const struct ccdtg_fpga *const fpga = ccdtg_fpga_find(boards[i][0]);
        for (unsigned pin = 0; pin < CCDTG_AUX_LANES; pin++) {
            char port[16];
            (void)snprintf(port, sizeof port, "aux_o[%u]", pin);
            cr_expect_eq(ccdtg_fpga_validate_pin(fpga, CCDTG_LANE_AUX + pin, "tg", &error),
                         is_constrained(boards[i][1], port), "%s on the %s", port, fpga->name);
        }
    }
    cr_expect_not_null(strstr(error.text, "tg needs aux_o[7], and the ulx3s has pads for only"));
}
