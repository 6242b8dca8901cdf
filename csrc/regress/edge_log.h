/* Remembers every edge that a circuit observer sees. Evenly spaced edges fold into one run, so the
 * log grows with the lines of a picture and not with its pixels. A wait that is skipped is
 * kept as the edges of one period, and a count of laps. */
#ifndef CCDTG_REGRESS_EDGE_LOG_H
#define CCDTG_REGRESS_EDGE_LOG_H

#include "model/circuit.h"

struct ccdtg_edge_run {
    int64_t first; /* slots */
    int64_t step;
    int64_t count;
    /* For a skipped wait, `step` is its period and `count` its laps, each with edges this long
     * after its start. Else NULL. */
    int64_t *lap;
    size_t lap_edges;
};

/* A wire's delay is constant, so its edges all lie the same fraction of a slot off the grid. */
struct ccdtg_edge_series {
    ccdtg_ps first_ps;
    int64_t first_slot; /* the nearest */
    struct ccdtg_edge_run *runs;
    size_t count;
    size_t room;
    int64_t last_slot;
    int64_t skipped_period; /* of a wait that its next edge ends, or 0 */
};

enum { CCDTG_RISES, CCDTG_FALLS, CCDTG_DIRECTIONS };

/* Start with {.clock = ...}. */
struct ccdtg_edge_log {
    struct ccdtg_slot_clock clock;
    bool started;
    const char *failure; /* or NULL */
    ccdtg_lane_mask first_lanes;
    ccdtg_lane_mask lanes;
    struct ccdtg_edge_series edges[CCDTG_LANES][CCDTG_DIRECTIONS];
    struct ccdtg_edge_series captures;
};

struct ccdtg_circuit_observer ccdtg_edge_log_observer(struct ccdtg_edge_log *log);
void ccdtg_edge_log_free(struct ccdtg_edge_log *log);

/* Walks through a series. Start with {.series = ...}. */
struct ccdtg_edge_walk {
    const struct ccdtg_edge_series *series;
    size_t run;
    int64_t index;
    size_t in_lap;
};

bool ccdtg_edge_walk_next(struct ccdtg_edge_walk *walk, int64_t *slot);

/* If the last edge ended a lap of a wait and another lap follows, how many have ended. Else 0. */
int64_t ccdtg_edge_walk_laps(const struct ccdtg_edge_walk *walk);

/* From such a place, passes over as many blocks of so many laps as end before end_slot. */
struct ccdtg_edge_leap {
    int64_t blocks;
    int64_t slots;
    int64_t edges; /* in one block */
};
struct ccdtg_edge_leap ccdtg_edge_walk_leap(struct ccdtg_edge_walk *walk, int64_t laps,
                                            int64_t end_slot);

#endif
