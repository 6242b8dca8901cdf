/* Remembers every edge that a circuit observer sees. Evenly spaced edges fold into one run, so the
 * log grows with the lines of a picture and not with its pixels. */
#ifndef CCDTG_REGRESS_EDGE_LOG_H
#define CCDTG_REGRESS_EDGE_LOG_H

#include "model/circuit.h"

struct ccdtg_edge_run {
    int64_t first; /* slots */
    int64_t step;
    int64_t count;
};

/* A wire's delay is constant, so its edges all lie the same fraction of a slot off the grid. */
struct ccdtg_edge_series {
    ccdtg_ps first_ps;
    int64_t first_slot; /* the nearest */
    struct ccdtg_edge_run *runs;
    size_t count;
    size_t room;
};

enum { CCDTG_RISES, CCDTG_FALLS, CCDTG_DIRECTIONS };

/* Start with {.clock = ...}. */
struct ccdtg_edge_log {
    struct ccdtg_slot_clock clock;
    bool started;
    bool out_of_memory;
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
};

bool ccdtg_edge_walk_next(struct ccdtg_edge_walk *walk, int64_t *slot);

#endif
