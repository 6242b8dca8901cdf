/* Decides when to look for a wait, and has it skipped. Looking costs time, so after each failure it
 * rests for several times as long. docs/waits.md says what a skip keeps. */
#ifndef CCDTG_SIM_SKIP_H
#define CCDTG_SIM_SKIP_H

#include "sim/leap.h"

struct ccdtg_skipper {
    struct ccdtg_leaper leaper;
    uint32_t pixel_clocks;
    uint64_t least_clocks;
    bool only_finite; /* leaves alone a wait that only something from outside can end */
    /* The most clocks to simulate in one call of ccdtg_skip(), in a search that may come to
     * nothing; 0 for no limit. */
    uint64_t max_search_clocks;
    uint64_t skipped_clocks;
    char hindrance[96]; /* why a long wait was last simulated in full, or empty */
    void (*on_slow_wait)(const char *why); /* as in struct ccdtg_sim */

    uint64_t
        busy_clock; /* of the last sample or request, moved on by what has been skipped since */
    uint64_t next_look[CCDTG_WAIT_KINDS];
    uint64_t patience; /* in periods */
};

/* For waits of least_clocks or more; 0 is the usual length. NULL if the engine cannot skip, or if
 * memory ran out: the run is then only slower. */
struct ccdtg_skipper *ccdtg_skipper_create(struct ccdtg_engine *engine,
                                           struct ccdtg_circuit *circuit,
                                           struct ccdtg_slot_clock slot_clock,
                                           uint32_t pixel_clocks, uint64_t least_clocks);
void ccdtg_skipper_destroy(struct ccdtg_skipper *skipper);

/* The core has been reset or given another program, so what was known of its waits is void. */
void ccdtg_skipper_forget(struct ccdtg_skipper *skipper);

/* A sample came, or the host asked for something. */
void ccdtg_skipper_disturb(struct ccdtg_skipper *skipper);

/* Whether ccdtg_skip() would do anything. */
bool ccdtg_skip_is_due(const struct ccdtg_skipper *skipper, uint64_t last_clock);

/* Moves the engine on by a whole number of turns, which is mostly none, and not past last_clock. */
void ccdtg_skip(struct ccdtg_skipper *skipper, const struct ccdtg_turns *turns,
                uint64_t last_clock);

#endif
