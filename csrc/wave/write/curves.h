/* The front end's analog inputs, as points of a waveform. */
#ifndef CCDTG_WAVE_WRITE_CURVES_H
#define CCDTG_WAVE_WRITE_CURVES_H

#include "plan/plan.h"
#include "wave/write/queue.h"

enum { CCDTG_CURVE_HOLDS = 16 };

struct ccdtg_curves {
    const struct ccdtg_circuit *circuit;
    struct ccdtg_wave_queue *queue;
    ccdtg_ps step_ps; /* the finest */
    struct ccdtg_curve {
        unsigned input;
        int signal;
    } list[CCDTG_MAX_INPUTS];
    size_t moving; /* the first so many carry the picture */
    size_t count;
    ccdtg_ps apertures_ps[2];
    ccdtg_ps holds_ps[CCDTG_CURVE_HOLDS]; /* to come, the latest first */
    size_t hold_count;
};

static inline ccdtg_wave_value ccdtg_wave_microvolts(double volts) {
    return (ccdtg_wave_value)(volts * 1e6 + __builtin_copysign(0.5, volts));
}

void ccdtg_curves_init(struct ccdtg_curves *curves, const struct ccdtg_wave_signals *signals,
                       const struct ccdtg_plan *plan, struct ccdtg_wave_queue *queue);

/* After this edge the chip may hold a level, so the curves get exact points at its apertures. */
void ccdtg_curves_note_edge(struct ccdtg_curves *curves, ccdtg_ps now_ps);

/* One exact point on each. */
void ccdtg_curves_begin(struct ccdtg_curves *curves, ccdtg_ps now_ps);

/* The points after one event of the circuit, up to and including the next. */
void ccdtg_curves_trace(struct ccdtg_curves *curves, ccdtg_ps from_ps, ccdtg_ps to_ps);

#endif
