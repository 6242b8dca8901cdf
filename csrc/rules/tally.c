#include "rules/tally.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    JITTER_SHARE = 20,   /* periods may gain 1/20 of one on their limit, */
    DRIFT_SHARE = 5000,  /* beyond the 200 ppm by which two crystals may differ */
    STEADY_PERIODS = 16, /* jitter puts so many in a row past a limit once in 17! times */
    PROVEN_SHARE = 1000, /* a mean that is known to be within 0.1 % of its limit has passed */
};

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

static int64_t margin_of(const struct ccdtg_tally *tally, int64_t value) {
    return least(value - tally->limit_min, tally->limit_max - value);
}

static void note_first(struct ccdtg_tally *tally, ccdtg_ps now_ps, int64_t value) {
    tally->first_ps = now_ps;
    tally->first_value = value;
    tally->first_limit = value < tally->limit_min ? tally->limit_min : tally->limit_max;
}

static ccdtg_ps add_period(struct ccdtg_periods *periods, ccdtg_ps period_ps) {
    periods->span_ps += period_ps;
    periods->count++;
    return (periods->span_ps + periods->count / 2) / periods->count;
}

/* The span of n sampled periods is as uncertain as that of one. A clock with under two samples to a
 * period may be the alias of any other. */
static void decide_by_many(struct ccdtg_tally *tally, ccdtg_ps period_ps) {
    struct ccdtg_mean_period *const mean = &tally->mean;
    const int64_t margin = margin_of(tally, period_ps);
    if (margin / 2 >= tally->doubt) {
        mean->close = (struct ccdtg_periods){0, 0};
        mean->pending = 0;
        return;
    }
    const ccdtg_ps mean_ps = add_period(&mean->close, period_ps);
    tally->undecided += margin < tally->doubt;
    mean->pending += margin < tally->doubt;
    if (mean_ps >= 2 * tally->doubt &&
        margin_of(tally, mean_ps) + mean_ps / PROVEN_SHARE > tally->doubt / mean->close.count) {
        tally->undecided -= mean->pending;
        mean->pending = 0;
    }
}

/* True if the periods have gained more on a limit than jitter and the doubt explain. */
static bool gains_too_much(struct ccdtg_tally *tally, ccdtg_ps period_ps) {
    struct ccdtg_mean_period *const mean = &tally->mean;
    const bool fast =
        period_ps < tally->limit_min || (mean->gained_ps > 0 && period_ps <= tally->limit_max);
    const ccdtg_ps limit_ps = fast ? tally->limit_min : tally->limit_max;
    const int64_t sign = fast ? 1 : -1;
    const ccdtg_ps allowed_ps = limit_ps / JITTER_SHARE + tally->doubt;
    if (sign * mean->gained_ps <= 0) {
        mean->gained_ps = 0;
        mean->since = (struct ccdtg_periods){0, 0};
        mean->telling &= mean->outside > 1;
    }
    const ccdtg_ps gained_ps =
        sign * mean->gained_ps + sign * (limit_ps - period_ps) - limit_ps / DRIFT_SHARE;
    mean->gained_ps = sign * most(least(gained_ps, allowed_ps), 0);
    return gained_ps > allowed_ps;
}

static void tell_mean(struct ccdtg_tally *tally, ccdtg_ps mean_ps) {
    note_first(tally, tally->first_ps, mean_ps);
    (void)snprintf(tally->detail, sizeof tally->detail, "the mean of %" PRId64 " periods",
                   tally->mean.since.count);
}

static bool judge_period(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps period_ps) {
    struct ccdtg_mean_period *const mean = &tally->mean;
    const int64_t margin = margin_of(tally, period_ps);
    if (now_ps - period_ps != mean->last_ps) {
        *mean = (struct ccdtg_mean_period){.used = true, .outside = mean->outside};
    }
    mean->last_ps = now_ps;
    mean->outside = margin < 0 && margin <= -tally->doubt ? mean->outside + 1 : 0;
    const bool broken = gains_too_much(tally, period_ps) || mean->outside >= STEADY_PERIODS;
    const ccdtg_ps mean_ps = add_period(&mean->since, period_ps);
    tally->margin = least(tally->margin, broken ? margin : most(margin, 0));
    if (tally->violations == 0 && (broken || mean->outside == 1)) {
        note_first(tally, now_ps, period_ps);
    }
    if (broken && tally->violations++ == 0) {
        mean->telling = margin > -(tally->first_limit / JITTER_SHARE + tally->doubt);
    }
    if (mean->telling && mean->since.count > 1 && margin_of(tally, mean_ps) < 0) {
        tell_mean(tally, mean_ps);
    }
    if (tally->doubt > 0) {
        decide_by_many(tally, period_ps);
    } else if (margin >= 0 && mean->gained_ps == 0) {
        widen_quiet_range(tally, period_ps);
    } else {
        forget_quiet_range(tally);
    }
    return !broken;
}

void ccdtg_tally_conclude(struct ccdtg_tally *tally) {
    if (tally->mean.outside > 0 && tally->mean.outside == tally->checks && tally->violations == 0) {
        tally->violations = tally->checks;
        tally->margin = least(margin_of(tally, tally->min), margin_of(tally, tally->max));
    }
    if (tally->mean.used && tally->violations > 0) {
        tally->undecided = 0;
    }
}

bool ccdtg_tally_news(struct ccdtg_tally *tally, ccdtg_ps now_ps, int64_t value) {
    const int64_t margin = margin_of(tally, value);
    tally->min = least(tally->min, value);
    tally->max = most(tally->max, value);
    if (tally->mean.used) {
        return judge_period(tally, now_ps, value);
    }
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
        note_first(tally, now_ps, value);
    }
    return false;
}

bool ccdtg_tally_mean_clocks(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps span_ps,
                             int64_t clocks, struct ccdtg_periods measured) {
    const ccdtg_ps period_ps = measured.count == 1
                                   ? measured.span_ps
                                   : (measured.span_ps + measured.count / 2) / measured.count;
    const ccdtg_ps limit_ps = clocks * period_ps;
    const bool rounded_short = span_ps < limit_ps && span_ps >= limit_ps - clocks;
    ccdtg_tally_limits(tally, rounded_short ? span_ps : limit_ps, CCDTG_NO_MAX);
    /* The periods together are as uncertain as the span. */
    const int64_t doubt = tally->doubt;
    if (doubt != 0) {
        tally->doubt += doubt * clocks / measured.count;
    }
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

void ccdtg_tally_add_detail(struct ccdtg_tally *tally, const char *text) {
    const size_t used = strlen(tally->detail);
    if (used == 0 || used + 2 + strlen(text) < sizeof tally->detail) {
        (void)snprintf(tally->detail + used, sizeof tally->detail - used, "%s%s",
                       used > 0 ? "; " : "", text);
    }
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
                       tally->first_value < tally->first_limit ? "under the minimum of"
                                                               : "over the maximum of",
                       limit);
    }
    const bool detailed = tally->detail[0] != '\0';
    (void)snprintf(
        text, size, "%s%s%s%s%s, first at %.3f us: %s", rule->what, measured, detailed ? " (" : "",
        tally->detail, detailed ? ")" : "", (double)tally->first_ps / 1e6,
        rule->cure_over != NULL && tally->first_value > tally->first_limit ? rule->cure_over
                                                                           : rule->cure);
}
