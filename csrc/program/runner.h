/* Runs a program, and tells a listener of each change of levels. The passes of a loop are skipped
 * once one of them has left both as it found them, but for the time. */
#ifndef CCDTG_PROGRAM_RUNNER_H
#define CCDTG_PROGRAM_RUNNER_H

#include "model/state.h"
#include "program/wiring.h"

#define CCDTG_PROGRAM_MAX_PS (1000000 * CCDTG_PS_PER_S)

/* It is the first member of whatever listens. */
struct ccdtg_listener {
    void (*change)(struct ccdtg_listener *listener, ccdtg_ps now_ps, uint64_t levels);
    /* These two may be NULL. No skip goes past the time that the second returns. */
    void (*describe)(struct ccdtg_listener *listener, struct ccdtg_state *state);
    ccdtg_ps (*rests_until)(struct ccdtg_listener *listener, ccdtg_ps now_ps);
    uint64_t samples; /* a loop that takes any is neither skipped nor taken as endless */
    uint64_t moves;   /* changes to what `describe` leaves out; a loop with any is not skipped */
    uint64_t steps;   /* the work so far, to which a listener adds for what costs it most */
    bool done;
};

enum ccdtg_ending {
    CCDTG_ENDED,
    CCDTG_ENDED_BY_LISTENER,
    CCDTG_ENDED_REPEATING,
    CCDTG_ENDED_AT_LIMIT,
};

struct ccdtg_program_run {
    const struct ccdtg_controller_program *program;
    const struct ccdtg_program_wiring *wiring;
    uint64_t max_steps;
    ccdtg_ps until_ps; /* if not 0, it runs to the state that stands just before this time */
    bool no_skip;

    enum ccdtg_ending ending;
    ccdtg_ps now_ps;
    ccdtg_ps skipped_ps;
    /* The last operation, and then the calls that led to it. */
    const struct ccdtg_op *trail[CCDTG_PROGRAM_DEPTH + 1];
    uint32_t trail_length;
};

/* The listener starts from wiring->idle. False if calls nest too deep. */
bool ccdtg_program_run(struct ccdtg_program_run *run, struct ccdtg_listener *listener,
                       struct ccdtg_error *error);

#endif
