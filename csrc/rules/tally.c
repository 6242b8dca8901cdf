#include "rules/tally.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void forget_quiet_range(struct ccdtg_check *check) {
    check->quiet_min = INT64_MAX;
    check->quiet_count = 0;
}

void ccdtg_check_init(struct ccdtg_check *check, const struct ccdtg_rule *rule) {
    const bool measured = rule->unit != CCDTG_UNIT_NONE;
    *check = (struct ccdtg_check){
        .rule = rule,
        .limit_min = measured ? rule->min : 0,
        .limit_max = measured ? rule->max : 0,
        .min = INT64_MAX,
        .max = INT64_MIN,
        .margin = INT64_MAX,
    };
    forget_quiet_range(check);
}

void ccdtg_check_limits(struct ccdtg_check *check, int64_t min, int64_t max) {
    if (min != check->limit_min || max != check->limit_max) {
        check->limit_min = min;
        check->limit_max = max;
        forget_quiet_range(check);
    }
}

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t most(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static void widen_quiet_range(struct ccdtg_check *check, int64_t value) {
    const int64_t last = check->quiet_count == 0
                             ? value
                             : most(check->quiet_min + (int64_t)check->quiet_count - 1, value);
    check->quiet_min = least(check->quiet_min, value);
    check->quiet_count = (uint64_t)(last - check->quiet_min) + 1;
}

bool ccdtg_check_news(struct ccdtg_check *check, ccdtg_ps now_ps, int64_t value) {
    const int64_t margin = least(value - check->limit_min, check->limit_max - value);
    check->min = least(check->min, value);
    check->max = most(check->max, value);
    check->margin = least(check->margin, margin);
    if (margin >= check->doubt) {
        widen_quiet_range(check, value);
        return true;
    }
    if (margin > -check->doubt) {
        check->undecided++;
        return true;
    }
    if (check->violations++ == 0) {
        check->first_ps = now_ps;
        check->first_value = value;
        check->first_limit = value < check->limit_min ? check->limit_min : check->limit_max;
    }
    return false;
}

bool ccdtg_check_clocks(struct ccdtg_check *check, ccdtg_ps now_ps, ccdtg_ps span_ps,
                        int64_t clocks, ccdtg_ps period_ps) {
    const ccdtg_ps limit_ps = clocks * period_ps;
    const bool rounded_short = span_ps < limit_ps && span_ps >= limit_ps - clocks;
    ccdtg_check_limits(check, rounded_short ? span_ps : limit_ps, CCDTG_NO_MAX);
    /* The period is as uncertain as the span, and counts once for each clock. */
    const int64_t doubt = check->doubt;
    check->doubt *= clocks + 1;
    const bool kept = ccdtg_check_value(check, now_ps, span_ps);
    check->doubt = doubt;
    return kept;
}

void ccdtg_check_detail(struct ccdtg_check *check, const char *format, ...) {
    if (check->violations != 1 || check->detail[0] != '\0') {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(check->detail, sizeof check->detail, format, arguments);
    va_end(arguments);
}

void ccdtg_rule_format(enum ccdtg_rule_unit unit, int64_t value, char *text, size_t size) {
    const double real = (double)value;
    if (unit == CCDTG_UNIT_PS && llabs(value) >= CCDTG_MS(10)) {
        (void)snprintf(text, size, "%.3f ms", real / 1e9);
    } else if (unit == CCDTG_UNIT_PS && llabs(value) >= CCDTG_US(10)) {
        (void)snprintf(text, size, "%.3f us", real / 1e6);
    } else if (unit == CCDTG_UNIT_PS) {
        (void)snprintf(text, size, "%.3f ns", real / 1e3);
    } else if (unit == CCDTG_UNIT_PERMILLE) {
        (void)snprintf(text, size, "%.1f %%", real / 10.0);
    } else if (unit == CCDTG_UNIT_MICROVOLTS) {
        (void)snprintf(text, size, "%.3f mV", real / 1e3);
    } else {
        (void)snprintf(text, size, "%" PRId64, value);
    }
}

void ccdtg_check_message(const struct ccdtg_check *check, char *text, size_t size) {
    const struct ccdtg_rule *const rule = check->rule;
    char measured[96] = "";
    if (rule->unit != CCDTG_UNIT_NONE) {
        char value[32];
        char limit[32];
        ccdtg_rule_format(rule->unit, check->first_value, value, sizeof value);
        ccdtg_rule_format(rule->unit, check->first_limit, limit, sizeof limit);
        (void)snprintf(measured, sizeof measured, " is %s, %s %s", value,
                       check->first_value < check->first_limit ? "under the least allowed,"
                                                               : "over the most allowed,",
                       limit);
    }
    const bool detailed = check->detail[0] != '\0';
    (void)snprintf(text, size, "%s%s%s%s%s, first at %.3f us: %s", rule->what, measured,
                   detailed ? " (" : "", check->detail, detailed ? ")" : "",
                   (double)check->first_ps / 1e6, rule->cure);
}
