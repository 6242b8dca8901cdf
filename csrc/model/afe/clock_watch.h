/* Judges a master clock's period, high time and low time, and knows whether it runs. */
#ifndef CCDTG_MODEL_AFE_CLOCK_WATCH_H
#define CCDTG_MODEL_AFE_CLOCK_WATCH_H

#include "model/afe/afe.h"

/* The order of the three tallies that ccdtg_clock_watch_edge() is handed. */
enum { CCDTG_CLOCK_PERIOD, CCDTG_CLOCK_HIGH, CCDTG_CLOCK_LOW };

struct ccdtg_clock_watch {
    ccdtg_ps start_ps;
    ccdtg_ps rise_ps;
    ccdtg_ps fall_ps;
    ccdtg_ps period_ps; /* the last one, or 0 before the second rise */
};

static inline struct ccdtg_clock_watch ccdtg_clock_watch_start(ccdtg_ps now_ps) {
    return (struct ccdtg_clock_watch){now_ps, CCDTG_LONG_AGO, CCDTG_LONG_AGO, 0};
}

static inline void ccdtg_clock_watch_edge(struct ccdtg_clock_watch *clock,
                                          struct ccdtg_tally *tallies, ccdtg_ps now_ps, bool rose) {
    if (!rose) {
        ccdtg_tally_since(&tallies[CCDTG_CLOCK_HIGH], now_ps, clock->rise_ps);
        clock->fall_ps = now_ps;
        return;
    }
    if (clock->rise_ps != CCDTG_LONG_AGO) {
        clock->period_ps = now_ps - clock->rise_ps;
        ccdtg_tally_value(&tallies[CCDTG_CLOCK_PERIOD], now_ps, clock->period_ps);
    }
    ccdtg_tally_since(&tallies[CCDTG_CLOCK_LOW], now_ps, clock->fall_ps);
    clock->rise_ps = now_ps;
}

/* CCDTG_LONG_AGO if there has been none. */
static inline ccdtg_ps ccdtg_clock_watch_last_edge(const struct ccdtg_clock_watch *clock) {
    return clock->rise_ps > clock->fall_ps ? clock->rise_ps : clock->fall_ps;
}

/* True after two of its periods with no edge, or after the longest period allowed. */
static inline bool ccdtg_clock_watch_stopped(const struct ccdtg_clock_watch *clock, ccdtg_ps now_ps,
                                             ccdtg_ps longest_ps) {
    const ccdtg_ps edge_ps = ccdtg_clock_watch_last_edge(clock);
    const ccdtg_ps still_ps = now_ps - (edge_ps == CCDTG_LONG_AGO ? clock->start_ps : edge_ps);
    return still_ps > longest_ps || (clock->period_ps > 0 && still_ps > 2 * clock->period_ps);
}

/* Judges the time since an edge against a number of clocks, once both are known. */
static inline void ccdtg_clock_watch_span(const struct ccdtg_clock_watch *clock,
                                          struct ccdtg_tally *tally, ccdtg_ps now_ps,
                                          ccdtg_ps then_ps, int64_t clocks) {
    if (then_ps != CCDTG_LONG_AGO && clock->period_ps > 0) {
        ccdtg_tally_clocks(tally, now_ps, now_ps - then_ps, clocks, clock->period_ps);
    }
}

/* The start of a long pulse, which is judged against the mean of the periods under it. */
struct ccdtg_clock_mark {
    ccdtg_ps at_ps; /* or CCDTG_LONG_AGO */
    ccdtg_ps rise_ps;
    uint64_t rises;
};

/* For a clock on the chip's pin 0. */
static inline struct ccdtg_clock_mark ccdtg_clock_watch_mark(const struct ccdtg_clock_watch *clock,
                                                             const struct ccdtg_afe *afe,
                                                             ccdtg_ps now_ps) {
    return (struct ccdtg_clock_mark){now_ps, clock->rise_ps,
                                     (afe->needs.activity[0].edges + (afe->pins & 1)) / 2};
}

static inline void ccdtg_clock_watch_pulse(const struct ccdtg_clock_watch *clock,
                                           struct ccdtg_tally *tally, struct ccdtg_clock_mark start,
                                           struct ccdtg_clock_mark end, int64_t clocks) {
    if (start.at_ps == CCDTG_LONG_AGO || start.rise_ps == CCDTG_LONG_AGO ||
        end.rises == start.rises) {
        ccdtg_clock_watch_span(clock, tally, end.at_ps, start.at_ps, clocks);
        return;
    }
    const struct ccdtg_periods periods = {end.rise_ps - start.rise_ps,
                                          (int64_t)(end.rises - start.rises)};
    ccdtg_tally_mean_clocks(tally, end.at_ps, end.at_ps - start.at_ps, clocks, periods);
}

#endif
