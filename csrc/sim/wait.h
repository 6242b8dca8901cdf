/* Finds out whether the core is in a wait: a stretch in which it repeats itself, gives no sample,
 * and changes nothing but a counter of pixels or lines. */
#ifndef CCDTG_SIM_WAIT_H
#define CCDTG_SIM_WAIT_H

#include "model/state_copy.h"
#include "sim/engine.h"

/* What the host does over and over while it waits, such as nothing, or polling a register. */
struct ccdtg_turns {
    void *context;
    /* Takes turns until so many clocks have passed, and keeps nothing of them. False if anything
     * came that the host would act on. */
    bool (*take)(void *context, uint64_t clocks);
};

struct ccdtg_wait {
    uint64_t period_clocks; /* of the core and the host together */
    uint64_t end_clock;     /* they repeat at least until this one; UINT64_MAX if for ever */
};

enum ccdtg_wait_kind {
    CCDTG_WAIT_IN_LINES, /* one line comes again and again */
    CCDTG_WAIT_IN_STEP,  /* one step of a line is long */
    CCDTG_WAIT_KINDS,
};

struct ccdtg_lookout {
    struct ccdtg_engine *engine;
    uint32_t pixel_clocks;
    struct ccdtg_turns turns;
    struct ccdtg_state *copies[2]; /* to work in */
};

/* Runs the engine ahead by up to `most_clocks`; the caller puts it back. */
bool ccdtg_wait_find(const struct ccdtg_lookout *lookout, enum ccdtg_wait_kind kind,
                     uint64_t most_clocks, struct ccdtg_wait *wait);

#endif
