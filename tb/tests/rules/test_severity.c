/* A rule that slips from error to advisory would let a broken board pass. */
#include "base/error.h"
#include "part/part.h"

#include <criterion/criterion.h>
#include <string.h>

static bool is_advisory(const char *name) {
    static const char *const advisories[] = {
        "lm98503.read_only",   "lm98503.black_level",  "lm98503.dac_pinned", "lm98513.read_only",
        "lm98513.dac_pinned",  "lm98513.shp_tie",      "lm98x0.quiet_edges", "lm98x0.wake_up",
        "xrd9853.clamp_width", "xrd9853.dac_pinned",   "xrd9853.reserved",   "lm98503.idle_edge",
        "lm98513.idle_edge",   "lm98503.t_dce",        "lm98513.t_dsen",     "lm98503.cds_rate",
        "lm98x0.f_mclk",       "ad9826.quiet_fall",    "ad9826.early_hold",  "ad9826.surplus",
        "ad9826.sha_cdsclk1",  "ad9826.external_vref", "ad9826.sha_input",
    };
    for (size_t i = 0; i < CCDTG_COUNT(advisories); i++) {
        if (strcmp(name, advisories[i]) == 0) {
            return true;
        }
    }
    return false;
}

Test(severity, every_other_rule_of_a_chip_is_an_error) {
    for (size_t part = 0; ccdtg_part_at(part) != NULL; part++) {
        const struct ccdtg_family *const family = ccdtg_part_at(part)->family;
        for (size_t i = 0; i < family->rule_count; i++) {
            const struct ccdtg_rule *const rule = &family->rules[i];
            cr_expect_eq(rule->severity, is_advisory(rule->name) ? CCDTG_ADVISORY : CCDTG_ERROR,
                         "%s", rule->name);
        }
    }
}
