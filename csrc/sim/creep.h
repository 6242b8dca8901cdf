/* The levels that creep through a wait, such as the coupling capacitors' voltages.
 *
 * While a wait is tried for repetition they are put back after each period, and what the period
 * moved them by is noted. That step is constant under leakage, and proportional to what is left
 * under a clamp, so its slope against the level gives the level after any number of periods. */
#ifndef CCDTG_SIM_CREEP_H
#define CCDTG_SIM_CREEP_H

#include "model/state_copy.h"

struct ccdtg_creep {
    size_t count;
    struct ccdtg_creeping_level {
        double *at;
        double held;
        double step;  /* in a period that begins at `held` */
        double slope; /* of the step against the level, from -1 to 0 */
    } levels[CCDTG_STATE_LEVELS];
};

/* Holds the levels of this copy where they stand now. */
void ccdtg_creep_init(struct ccdtg_creep *creep, const struct ccdtg_state *state);

/* Call after each period. */
void ccdtg_creep_put_back(struct ccdtg_creep *creep);

/* The periods in which no level moves by much; UINT64_MAX if none moves at all. */
uint64_t ccdtg_creep_first_stride(const struct ccdtg_creep *creep);

/* Moves the levels on by so many periods, and holds them there. */
void ccdtg_creep_advance(struct ccdtg_creep *creep, uint64_t periods);

/* Whether the steps that were found after an advance bear it out. */
bool ccdtg_creep_agrees(const struct ccdtg_creep *before, const struct ccdtg_creep *after,
                        uint64_t periods);

/* Takes the slopes from the steps at the two places. */
void ccdtg_creep_learn(struct ccdtg_creep *creep, const struct ccdtg_creep *other);

#endif
