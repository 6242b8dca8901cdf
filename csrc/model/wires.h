/* The wires from the FPGA to the chips: inversion, stuck pins, delays and jitter. */
#ifndef CCDTG_MODEL_WIRES_H
#define CCDTG_MODEL_WIRES_H

#include "base/noise.h"
#include "model/circuit.h"
#include "model/state.h"

/* Edges on their way along one wire. A pulse that finds it full is swallowed; the limits on
 * delays keep real clocks far from that. */
enum { CCDTG_WIRE_EDGES = 8192 };

struct ccdtg_wire_queue {
    ccdtg_ps delay_ps;
    uint32_t head;
    uint32_t tail;
    struct ccdtg_noise jitter;
    ccdtg_ps *arrivals_ps;
};

struct ccdtg_wires {
    ccdtg_lane_mask sound;   /* the lanes that are not stuck */
    ccdtg_lane_mask flipped; /* inverted, or stuck high */
    ccdtg_lane_mask delayed;
    ccdtg_lane_mask busy; /* with edges on their way */
    ccdtg_lane_mask sent; /* the levels that the delayed lanes will have in the end */
    ccdtg_ps next_ps;     /* the first arrival, or CCDTG_NEVER */
    /* Jitter makes edges early as well as late, so it delays every wire by this much. */
    ccdtg_ps lead_ps;
    double jitter_ps;
    struct ccdtg_wire_queue queues[CCDTG_LANES];
};

/* False if memory ran out; they must be freed either way. */
bool ccdtg_wires_init(struct ccdtg_wires *wires, const struct ccdtg_circuit_config *config);
void ccdtg_wires_free(struct ccdtg_wires *wires);

static inline ccdtg_lane_mask ccdtg_wires_levels(const struct ccdtg_wires *wires,
                                                 ccdtg_lane_mask lanes) {
    return (lanes & wires->sound) ^ wires->flipped;
}

/* Starts an edge on each of these lanes, which must be delayed ones. */
void ccdtg_wires_send(struct ccdtg_wires *wires, ccdtg_ps now_ps, ccdtg_lane_mask lanes);

/* Takes the edges that arrive at next_ps, and returns their lanes. */
ccdtg_lane_mask ccdtg_wires_receive(struct ccdtg_wires *wires);

/* Moves the edges on their way to the front of each queue. */
void ccdtg_wires_tidy(struct ccdtg_wires *wires);
/* What is not in the struct itself. */
void ccdtg_wires_describe(const struct ccdtg_wires *wires, struct ccdtg_state *state);

#endif
