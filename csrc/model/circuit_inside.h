/* The inside of a circuit. The path that every edge takes is here, so that an engine's loop can
 * hold it without a call. */
#ifndef CCDTG_MODEL_CIRCUIT_INSIDE_H
#define CCDTG_MODEL_CIRCUIT_INSIDE_H

#include "model/circuit.h"
#include "model/coupling.h"
#include "model/joint_rules.h"
#include "model/wires.h"

enum { CCDTG_MAX_OBSERVERS = 4, CCDTG_SEGMENT_BACKLOG = 32 };

struct ccdtg_circuit_input {
    struct ccdtg_coupling *coupling; /* shared by the inputs that are tied together */
    struct ccdtg_input_load load;
};

struct ccdtg_circuit {
    struct ccdtg_afe *afe;
    struct ccdtg_sensor *sensor;
    ccdtg_lane_mask lanes;  /* at the chips */
    uint32_t caught_up;     /* the sensor's newest segment when its followers last caught up */
    uint32_t captured_hold; /* the number of the hold that the last captured word was made from */
    bool powered;
    bool watched;   /* an observer wants every edge */
    bool unwatched; /* and powered */
    bool direct;    /* that, and no wire is delayed */
    bool captures_watched;
    size_t observer_count;
    size_t muted_count; /* all of them, while a wait is on trial */
    struct ccdtg_circuit_observer observers[CCDTG_MAX_OBSERVERS];
    struct ccdtg_circuit_input inputs[CCDTG_MAX_INPUTS];
    struct ccdtg_coupling couplings[CCDTG_MAX_INPUTS];
    struct ccdtg_joint_rules joint;
    struct ccdtg_wires wires;
    struct ccdtg_circuit_config config;
};

/* The sensor keeps only its recent output, so those who follow it may not fall far behind. */
void ccdtg_circuit_catch_up(struct ccdtg_circuit *circuit, ccdtg_ps now_ps);

/* Drives any circuit, with lanes that have been through ccdtg_wires_levels(). */
void ccdtg_circuit_drive_wires(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                               ccdtg_lane_mask levels);

/* These levels have reached the chips. */
static CCDTG_INLINE void ccdtg_circuit_step_chips(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                                  ccdtg_lane_mask levels) {
    const ccdtg_lane_mask changed = levels ^ circuit->lanes;
    circuit->lanes = levels;
    if (ccdtg_sensor_lanes_in(changed) != 0) {
        ccdtg_sensor_step(circuit->sensor, now_ps, (uint32_t)levels);
        if (circuit->sensor->output.newest - circuit->caught_up >= CCDTG_SEGMENT_BACKLOG) {
            ccdtg_circuit_catch_up(circuit, now_ps);
        }
    }
    if (changed >> CCDTG_LANE_AFE != 0) {
        struct ccdtg_afe *const afe = circuit->afe;
        afe->pins = ccdtg_afe_pins_in(levels);
        afe->model->step(afe, now_ps, ccdtg_afe_pins_in(changed));
    }
}

/* ccdtg_circuit_drive_wires() for a circuit that is `direct`. */
static CCDTG_INLINE void ccdtg_circuit_drive_direct(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                                    ccdtg_lane_mask levels) {
    ccdtg_afe_advance(circuit->afe, now_ps);
    ccdtg_circuit_step_chips(circuit, now_ps, levels);
}

/* ccdtg_circuit_drive_wires(), with a short cut for the edges that have no delay and find none due.
 */
static CCDTG_INLINE void ccdtg_circuit_drive_indirect(struct ccdtg_circuit *circuit,
                                                      ccdtg_ps now_ps, ccdtg_lane_mask levels) {
    const struct ccdtg_wires *const wires = &circuit->wires;
    if (circuit->unwatched && wires->next_ps > now_ps &&
        ((levels ^ wires->sent) & wires->delayed) == 0) {
        ccdtg_circuit_drive_direct(circuit, now_ps,
                                   (levels & ~wires->delayed) | (circuit->lanes & wires->delayed));
    } else {
        ccdtg_circuit_drive_wires(circuit, now_ps, levels);
    }
}

#endif
