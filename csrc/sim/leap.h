/* Takes the core and the circuit over a wait without simulating most of it.
 *
 * Periods of the wait are simulated until the whole state repeats. So that it can, each period
 * draws the same noise and begins with the same charge on the capacitors. Time stamps, counts and
 * charge are then moved on, and the far end is simulated in turn: unless it repeats too, at the
 * same rates, the leap is taken back and a shorter one is tried. The run goes on from the last
 * landing, so the end of every wait is simulated as usual.
 *
 * Where a period is not a whole number of picoseconds, each is rounded as the first was. That puts
 * up to 1 ps between two of them, so what the rules on time measured on trial is not kept. */
#ifndef CCDTG_SIM_LEAP_H
#define CCDTG_SIM_LEAP_H

#include "sim/wait.h"

enum { CCDTG_LEAP_COPIES = 7 };

/* Start with the first three set, and the rest zero. */
struct ccdtg_leaper {
    struct ccdtg_engine *engine;
    struct ccdtg_circuit *circuit;
    struct ccdtg_slot_clock slot_clock;

    uint64_t tried_clocks;             /* simulated on trial, since the start of the run */
    struct ccdtg_state_place obstacle; /* what last kept a wait from repeating; block may be NULL */

    struct ccdtg_state copies[CCDTG_LEAP_COPIES]; /* the first is where the trial began */
    unsigned char *bulk;
    size_t bulk_size;
};

void ccdtg_leaper_free(struct ccdtg_leaper *leaper);

/* Notes the state, and the same state's return. All that runs between these is on trial, and no
 * observer sees it. The first is false if the state cannot be copied. */
bool ccdtg_leaper_begin(struct ccdtg_leaper *leaper);
void ccdtg_leaper_return(struct ccdtg_leaper *leaper);

/* The stretch to compare: a whole number of a wait's periods and, unless that would be long, of
 * picoseconds. */
uint64_t ccdtg_leap_period(struct ccdtg_slot_clock clock, uint64_t period_clocks,
                           uint64_t least_clocks);

/* Goes as far towards the wait's end as it safely can, which may be nowhere. The wait's period is
 * one from ccdtg_leap_period(). It gives up on a state that has not repeated in `patience` periods.
 * True if it came to the end. */
bool ccdtg_leap(struct ccdtg_leaper *leaper, const struct ccdtg_turns *turns,
                const struct ccdtg_wait *wait, uint64_t patience);

#endif
