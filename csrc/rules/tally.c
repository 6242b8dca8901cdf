#include "rules/tally.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void forget_quiet_range(struct ccdtg_tally *tally) {
    tally->quiet_min = INT64_MAX;
    tally->quiet_count = 0;
}

void ccdtg_tally_init(struct ccdtg_tally *tally, const struct ccdtg_rule *rule) {
    const bool measured = rule->unit != CCDTG_UNIT_NONE;
    *tally = (struct ccdtg_tally){
        .rule = rule,
        .limit_min = measured ? rule->min : 0,
        .limit_max = measured ? rule->max : 0,
        .min = INT64_MAX,
        .max = INT64_MIN,
        .margin = INT64_MAX,
    };
    forget_quiet_range(tally);
}

void ccdtg_tally_limits(struct ccdtg_tally *tally, int64_t min, int64_t max) {
    if (min != tally->limit_min || max != tally->limit_max) {
        tally->limit_min = min;
        tally->limit_max = max;
        forget_quiet_range(tally);
    }
}

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t most(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static void widen_quiet_range(struct ccdtg_tally *tally, int64_t value) {
    const int64_t last = tally->quiet_count == 0
                             ? value
                             : most(tally->quiet_min + (int64_t)tally->quiet_count - 1, value);
    tally->quiet_min = least(tally->quiet_min, value);
    tally->quiet_count = (uint64_t)(last - tally->quiet_min) + 1;
}

bool ccdtg_tally_news(struct ccdtg_tally *tally, ccdtg_ps now_ps, int64_t value) {
    const int64_t margin = least(value - tally->limit_min, tally->limit_max - value);
    tally->min = least(tally->min, value);
    tally->max = most(tally->max, value);
    tally->margin = least(tally->margin, margin);
    if (margin >= tally->doubt) {
        widen_quiet_range(tally, value);
        return true;
    }
    if (margin > -tally->doubt) {
        tally->undecided++;
        return true;
    }
    if (tally->violations++ == 0) {
        tally->first_ps = now_ps;
        tally->first_value = value;
        tally->first_limit = value < tally->limit_min ? tally->limit_min : tally->limit_max;
    }
    return false;
}

bool ccdtg_tally_clocks(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps span_ps,
                        int64_t clocks, ccdtg_ps period_ps) {
    const ccdtg_ps limit_ps = clocks * period_ps;
    const bool rounded_short = span_ps < limit_ps && span_ps >= limit_ps - clocks;
    ccdtg_tally_limits(tally, rounded_short ? span_ps : limit_ps, CCDTG_NO_MAX);
    /* The period is as uncertain as the span, and counts once for each clock. */
    const int64_t doubt = tally->doubt;
    tally->doubt *= clocks + 1;
    const bool kept = ccdtg_tally_value(tally, now_ps, span_ps);
    tally->doubt = doubt;
    return kept;
}

void ccdtg_tally_detail(struct ccdtg_tally *tally, const char *format, ...) {
    if (tally->violations != 1 || tally->detail[0] != '\0') {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(tally->detail, sizeof tally->detail, format, arguments);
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

void ccdtg_tally_message(const struct ccdtg_tally *tally, char *text, size_t size) {
    const struct ccdtg_rule *const rule = tally->rule;
    char measured[96] = "";
    if (rule->unit != CCDTG_UNIT_NONE) {
        char value[32];
        char limit[32];
        ccdtg_rule_format(rule->unit, tally->first_value, value, sizeof value);
        ccdtg_rule_format(rule->unit, tally->first_limit, limit, sizeof limit);
        (void)snprintf(measured, sizeof measured, " is %s, %s %s", value,
                       tally->first_value < tally->first_limit ? "under the least allowed,"
                                                               : "over the most allowed,",
                       limit);
    }
    const bool detailed = tally->detail[0] != '\0';
    (void)snprintf(text, size, "%s%s%s%s%s, first at %.3f us: %s", rule->what, measured,
                   detailed ? " (" : "", tally->detail, detailed ? ")" : "",
                   (double)tally->first_ps / 1e6, rule->cure);
}
