/* A tally keeps the extremes, the margin and the first violation of one rule. */
#ifndef CCDTG_RULES_TALLY_H
#define CCDTG_RULES_TALLY_H

#include "base/error.h"
#include "base/time.h"
#include "part/rule.h"

#include <stddef.h>

/* Periods in a row, with no gap between them. */
struct ccdtg_periods {
    ccdtg_ps span_ps;
    int64_t count;
};

/* A rated frequency is judged on the mean period. The time that periods gain on a limit adds up,
 * and those that lose pay it back, so jitter comes to nothing and a runt or a steady excess does
 * not. All this rests while periods lie well inside the limits. */
struct ccdtg_mean_period {
    bool used;
    ccdtg_ps last_ps;           /* the end of the last period */
    ccdtg_ps gained_ps;         /* on the least period; if negative, on the longest */
    struct ccdtg_periods since; /* that was 0 */
    uint64_t outside;           /* periods in a row */
    bool telling;               /* `since` is the stretch of the first violation */
    struct ccdtg_periods close; /* periods near a limit, which only their mean can decide */
    uint64_t pending;           /* of those, the ones that count as undecided so far */
};

struct ccdtg_tally {
    uint64_t checks;
    /* Values in this range have been seen to pass, so that the usual check is one comparison. */
    int64_t quiet_min;
    uint64_t quiet_count;

    const struct ccdtg_rule *rule;
    int64_t limit_min; /* the rule's, until ccdtg_tally_limits() sets others */
    int64_t limit_max;
    /* A value nearer to a limit than this is undecided: neither passed nor violated. */
    int64_t doubt;

    int64_t min; /* these three hold once checks > 0, unless the unit is CCDTG_UNIT_NONE */
    int64_t max;
    int64_t margin; /* to the nearer limit at its worst; negative when broken */

    uint64_t undecided;
    uint64_t violations;
    ccdtg_ps first_ps;
    int64_t first_value;
    int64_t first_limit;
    char detail[256]; /* more about the first violation, or empty */

    struct ccdtg_mean_period mean; /* set mean.used for a rule about a clock's period */
};

void ccdtg_tally_init(struct ccdtg_tally *tally, const struct ccdtg_rule *rule);

/* For limits that depend on a clock's period, a register or the sensor. Cheap if unchanged. */
void ccdtg_tally_limits(struct ccdtg_tally *tally, int64_t min, int64_t max);

/* The slow half of ccdtg_tally_value(). */
CCDTG_RARE bool ccdtg_tally_news(struct ccdtg_tally *tally, ccdtg_ps now_ps, int64_t value);

static inline bool ccdtg_tally_is_quiet(const struct ccdtg_tally *tally, int64_t value) {
    return __builtin_expect((uint64_t)value - (uint64_t)tally->quiet_min < tally->quiet_count, 1);
}

/* Judges one measurement; false if it breaks the rule. */
static inline bool ccdtg_tally_value(struct ccdtg_tally *tally, ccdtg_ps now_ps, int64_t value) {
    tally->checks++;
    return ccdtg_tally_is_quiet(tally, value) || ccdtg_tally_news(tally, now_ps, value);
}

/* Judges the time since an earlier edge, unless that edge was never seen. */
static inline bool ccdtg_tally_since(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps then_ps) {
    const ccdtg_ps span_ps = now_ps - then_ps;
    if (ccdtg_tally_is_quiet(tally, span_ps)) {
        tally->checks++;
        return true;
    }
    return then_ps == CCDTG_LONG_AGO || ccdtg_tally_value(tally, now_ps, span_ps);
}

/* Judges a span against a number of clocks, allowing 1 ps of rounding for each. The more periods
 * were measured, the less their jitter and their doubt count. */
bool ccdtg_tally_mean_clocks(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps span_ps,
                             int64_t clocks, struct ccdtg_periods measured);

static inline bool ccdtg_tally_clocks(struct ccdtg_tally *tally, ccdtg_ps now_ps, ccdtg_ps span_ps,
                                      int64_t clocks, ccdtg_ps period_ps) {
    return ccdtg_tally_mean_clocks(tally, now_ps, span_ps, clocks,
                                   (struct ccdtg_periods){period_ps, 1});
}

/* For a rule with CCDTG_UNIT_NONE. */
static inline bool ccdtg_tally_that(struct ccdtg_tally *tally, ccdtg_ps now_ps, bool kept) {
    return ccdtg_tally_value(tally, now_ps, kept ? 0 : 1);
}

/* Call after a check has failed. Keeps the text if that was the rule's first violation. */
CCDTG_RARE void ccdtg_tally_detail(struct ccdtg_tally *tally, const char *format, ...)
    CCDTG_PRINTF(2, 3);

/* For a rule whose every violation is worth telling: adds to the text, as far as there is room. */
void ccdtg_tally_add_detail(struct ccdtg_tally *tally, const char *text);

/* For a copy at the end of a run. A few periods that all lie past a limit are no jitter. */
void ccdtg_tally_conclude(struct ccdtg_tally *tally);

/* The first violation in words: value, limit, time and cure. */
void ccdtg_tally_message(const struct ccdtg_tally *tally, char *text, size_t size);

/* A value with its unit, such as "13.889 ns". */
void ccdtg_rule_format(enum ccdtg_rule_unit unit, int64_t value, char *text, size_t size);

#endif
