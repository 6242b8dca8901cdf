/* All that the probe knows of particular chips. An assumption that is not here is reported as
 * "could not tell". */
#include "base/text.h"
#include "probe/search.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name;
    enum ccdtg_role role;
    const char *family; /* or NULL for any */
} roles[] = {
    {"serial_order", CCDTG_ROLE_SERIAL, NULL},
    {"read_first_clock", CCDTG_ROLE_SERIAL, NULL},
    {"output_hold_ns", CCDTG_ROLE_OUTPUT_TIME, NULL},
    {"output_valid_ns", CCDTG_ROLE_OUTPUT_TIME, NULL},
    {"output_max_ns", CCDTG_ROLE_OUTPUT_TIME, NULL},
    {"latency_rises", CCDTG_ROLE_LATENCY, NULL},
    {"odd_on_fall", CCDTG_ROLE_LAUNCH, NULL},
    {"output_half_clocks", CCDTG_ROLE_LAUNCH, NULL},
    {"aux_falls", CCDTG_ROLE_SIGN, NULL},
    {"input_falls", CCDTG_ROLE_SIGN, NULL},
    {"sample_clk_high", CCDTG_ROLE_PHASE, NULL},
    {"aclp_active_high", CCDTG_ROLE_CLAMP, NULL},
    {"polarity_set_falls", CCDTG_ROLE_EDGE, NULL},
    {"pol_high_shd_falls", CCDTG_ROLE_EDGE, NULL},
    {"even_hold_lag", CCDTG_ROLE_LAG, NULL},
    {"dac_sign_magnitude", CCDTG_ROLE_DAC, NULL},
    {"format_set_is_binary", CCDTG_ROLE_DAC, NULL},
    {"offset_raises", CCDTG_ROLE_DAC, NULL},
    {"first_cfa_line", CCDTG_ROLE_COLOUR_LINE, NULL},
    {"control_delay_clocks", CCDTG_ROLE_COLOUR_DELAY, "lm98503"},
    {"control_delay", CCDTG_ROLE_COLOUR_DELAY, "lm98x0"},
    {"control_delay_clocks", CCDTG_ROLE_LOOP_DELAY, NULL},
    {"control_delay", CCDTG_ROLE_LOOP_DELAY, NULL},
    {"blkclp_extra_clocks", CCDTG_ROLE_LOOP_DELAY, NULL},
    {"black_reset", CCDTG_ROLE_UNUSED, NULL},
    {"offset_output_signed", CCDTG_ROLE_UNUSED, NULL},
    {"newline_flushes", CCDTG_ROLE_UNUSED, NULL},
    {"surplus_wraps", CCDTG_ROLE_UNUSED, NULL},
};

enum ccdtg_role ccdtg_role_of(const struct ccdtg_family *family, size_t assumption) {
    for (size_t i = 0; i < CCDTG_COUNT(roles); i++) {
        if (strcmp(roles[i].name, family->assumptions[assumption].name) == 0 &&
            (roles[i].family == NULL || strcmp(roles[i].family, family->name) == 0)) {
            return roles[i].role;
        }
    }
    return CCDTG_ROLE_NONE;
}

int ccdtg_role_find(const struct ccdtg_family *family, enum ccdtg_role role, int first) {
    for (size_t i = (size_t)first; i < family->assumption_count; i++) {
        if (ccdtg_role_of(family, i) == role) {
            return (int)i;
        }
    }
    return -1;
}

bool ccdtg_is_control_pin(const struct ccdtg_family *family, unsigned pin) {
    return family->pin_names[pin] != NULL &&
           ccdtg_text_has_word("bol blkclp newline enablecal", family->pin_names[pin]);
}

struct ccdtg_planned_span ccdtg_loop_window(const struct ccdtg_family *family,
                                            const struct ccdtg_plan *plan) {
    return family == &ccdtg_xrd9853_family ? (struct ccdtg_planned_span){2, 9}
                                           : (struct ccdtg_planned_span){0, plan->line.black.count};
}

int64_t ccdtg_master_periods(const struct ccdtg_family *family, const struct ccdtg_plan *plan) {
    return family == &ccdtg_lm98x0_family
               ? llround(1e12 / plan->pixel_rate_hz / (double)plan->pins[CCDTG_LANE_AFE].period_ps)
               : 0;
}
