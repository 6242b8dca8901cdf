/* How the front end's samples stand to the sensor's elements: locked, at what ratio, drifting, or
 * missing some. It needs only the times of the two, so it serves chips that are judged apart too.
 */
#ifndef CCDTG_CHECK_LOCK_H
#define CCDTG_CHECK_LOCK_H

#include "check/lines.h"

enum ccdtg_lock_rule { CCDTG_VIDEO_MISSED, CCDTG_VIDEO_UNLOCKED, CCDTG_LOCK_RULES };

extern const struct ccdtg_rule ccdtg_lock_rule_table[CCDTG_LOCK_RULES];

struct ccdtg_lock {
    ccdtg_ps resolution_ps;
    struct ccdtg_tally tallies[CCDTG_LOCK_RULES];
    double samples; /* and the elements that they span, in all lines */
    int64_t elements;
    bool drifts;
    /* Lit elements at one pace, from the first one's first sample to the last one's. A line is
     * judged by its slowest run, since it may hurry past what lies outside a window. */
    struct ccdtg_lock_run {
        uint64_t line;
        unsigned input; /* the first that took one */
        uint32_t segment;
        ccdtg_ps start_ps; /* of that segment */
        ccdtg_ps element_ps;
        ccdtg_ps first_start_ps;
        ccdtg_ps first_ps;
        ccdtg_ps last_ps;
        int64_t holds; /* so far, which is more than `samples` */
        int64_t samples;
        int64_t elements;
        int64_t gaps;
        ccdtg_ps least_phase_ps; /* from an element's start to its first sample */
        ccdtg_ps most_phase_ps;
    } run, slowest;
};

void ccdtg_lock_init(struct ccdtg_lock *lock, ccdtg_ps resolution_ps);

/* The front end holds the video level of an input. */
void ccdtg_lock_hold(struct ccdtg_lock *lock, const struct ccdtg_lines *lines, unsigned input,
                     ccdtg_ps now_ps);

/* Adds the rules to the report, and the ratio to the findings. */
void ccdtg_lock_conclude(struct ccdtg_lock *lock, struct ccdtg_trace_findings *findings);

#endif
