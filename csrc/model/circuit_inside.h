/* The inside of a board. The path that every edge takes is here, so that an engine's loop can hold
 * it without a call. */
#ifndef CCDTG_MODEL_CIRCUIT_INSIDE_H
#define CCDTG_MODEL_CIRCUIT_INSIDE_H

#include "model/circuit.h"
#include "model/coupling.h"
#include "model/joint_rules.h"
#include "model/wires.h"

enum { CCDTG_MAX_OBSERVERS = 4, CCDTG_SEGMENT_BACKLOG = 32 };

struct ccdtg_board_input {
    struct ccdtg_coupling *coupling; /* shared by the inputs that are tied together */
    struct ccdtg_input_load load;
};

struct ccdtg_board {
    struct ccdtg_afe *afe;
    struct ccdtg_sensor *sensor;
    uint32_t lanes;     /* at the chips */
    uint32_t caught_up; /* the sensor's newest segment when its followers last caught up */
    bool powered;
    bool watched;   /* an observer wants every edge */
    bool unwatched; /* and powered */
    bool direct;    /* that, and no wire is delayed */
    bool captures_watched;
    size_t observer_count;
    struct ccdtg_board_observer observers[CCDTG_MAX_OBSERVERS];
    struct ccdtg_board_input inputs[CCDTG_MAX_INPUTS];
    struct ccdtg_coupling couplings[CCDTG_MAX_INPUTS];
    struct ccdtg_referee referee;
    struct ccdtg_wires wires;
    struct ccdtg_board_config config;
};

/* The sensor keeps only its recent output, so those who follow it may not fall far behind. */
void ccdtg_board_catch_up(struct ccdtg_board *board, ccdtg_ps now_ps);

/* Drives any board, with lanes that have been through ccdtg_wires_levels(). */
void ccdtg_board_drive_wires(struct ccdtg_board *board, ccdtg_ps now_ps, uint32_t levels);

/* These levels have reached the chips. */
static CCDTG_INLINE void ccdtg_board_step_chips(struct ccdtg_board *board, ccdtg_ps now_ps,
                                                uint32_t levels) {
    const uint32_t changed = levels ^ board->lanes;
    board->lanes = levels;
    if ((changed & (CCDTG_BIT(CCDTG_LANE_AFE) - 1)) != 0) {
        ccdtg_sensor_step(board->sensor, now_ps, levels);
        if (board->sensor->output.newest - board->caught_up >= CCDTG_SEGMENT_BACKLOG) {
            ccdtg_board_catch_up(board, now_ps);
        }
    }
    if (changed >> CCDTG_LANE_AFE != 0) {
        struct ccdtg_afe *const afe = board->afe;
        afe->pins = levels >> CCDTG_LANE_AFE;
        afe->model->step(afe, now_ps, changed >> CCDTG_LANE_AFE);
    }
}

/* ccdtg_board_drive_wires() for a board that is `direct`. */
static CCDTG_INLINE void ccdtg_board_drive_direct(struct ccdtg_board *board, ccdtg_ps now_ps,
                                                  uint32_t levels) {
    ccdtg_afe_advance(board->afe, now_ps);
    ccdtg_board_step_chips(board, now_ps, levels);
}

/* ccdtg_board_drive_wires(), with a short cut for the edges that have no delay and find none due.
 */
static CCDTG_INLINE void ccdtg_board_drive_indirect(struct ccdtg_board *board, ccdtg_ps now_ps,
                                                    uint32_t levels) {
    const struct ccdtg_wires *const wires = &board->wires;
    if (board->unwatched && wires->next_ps > now_ps &&
        ((levels ^ wires->sent) & wires->delayed) == 0) {
        ccdtg_board_drive_direct(board, now_ps,
                                 (levels & ~wires->delayed) | (board->lanes & wires->delayed));
    } else {
        ccdtg_board_drive_wires(board, now_ps, levels);
    }
}

#endif
