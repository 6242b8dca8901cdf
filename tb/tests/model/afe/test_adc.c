#include "model/afe/adc.h"

#include <criterion/criterion.h>
#include <math.h>

static struct ccdtg_adc adc;

static void start(const char *part, uint64_t seed, const struct ccdtg_adc_spec *spec) {
    struct ccdtg_afe_config config = ccdtg_afe_default_config(ccdtg_part_find(part));
    config.seed = seed;
    ccdtg_adc_init(&adc, &config, 0, spec);
}

Test(adc, every_code_is_there_and_within_inl_and_dnl) {
    enum { STEPS = 64 };
    const struct ccdtg_adc_spec spec = {-1.5, 3.0, 0.5};
    for (uint64_t seed = 1; seed <= 8; seed++) {
        start("lm98503", seed, &spec);
        unsigned code = 0;
        double begins = 0.0;
        double dnl = 0.0;
        for (int step = 0; step <= 1024 * STEPS; step++) {
            const double level = (double)step / STEPS;
            const unsigned next = ccdtg_adc_convert(&adc, level, 0.0);
            if (next == code) {
                continue;
            }
            const double inl = next - 0.5 - level;
            cr_assert(next == code + 1 && inl <= 3.0 && inl >= -1.5 - 1.0 / STEPS);
            dnl = code > 0 ? fmax(dnl, fabs(level - begins - 1.0)) : 0.0;
            begins = level;
            code = next;
        }
        cr_expect_eq(code, 1023);
        cr_expect(dnl > 0.4 && dnl <= 0.5 + 1.0 / STEPS, "DNL %g", dnl);
    }
}

Test(adc, wild_levels_give_the_end_codes) {
    const struct ccdtg_adc_spec spec = {-6.0, 6.0, 0.7};
    start("lm9820", 1, &spec);
    cr_expect_eq(ccdtg_adc_convert(&adc, 1e300, 1.0), 4095);
    cr_expect_eq(ccdtg_adc_convert(&adc, -INFINITY, 1.0), 0);
    cr_expect_eq(ccdtg_adc_convert(&adc, NAN, 1.0), 0);
}
