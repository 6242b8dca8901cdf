/* A plan's frame program, copied so that it can be run a row at a time
 * and changed for an experiment. docs/rtl.md explains entries, lines and steps. */
#ifndef CCDTG_CAMERA_PROGRAM_H
#define CCDTG_CAMERA_PROGRAM_H

#include "plan/plan.h"

struct ccdtg_camera_program {
    struct ccdtg_step steps[CCDTG_STEPS];
    uint32_t step_count;
    /* From a shot to the frame's end. The first lets the front end settle. */
    struct ccdtg_planned_call calls[CCDTG_ENTRIES];
    uint32_t call_count;
    uint32_t rest_outputs; /* of a step in which the sensor rests */
    bool scans;            /* a line sensor: each row has an exposure of its own */
    uint32_t rows;         /* calls of a line that keeps pixels, with their repeats */
    uint32_t row_samples;  /* that each of those gives, as one row of the stream */
    uint32_t pixel_clocks;
    uint32_t capture; /* the registers */
    uint32_t cells[CCDTG_CELLS];
};

/* Changes a scenario to what a camera takes: paced single shots, each after a flush. */
void ccdtg_camera_adapt(struct ccdtg_scenario *scenario);

/* `plan` is that of the adapted scenario. */
void ccdtg_camera_program_of(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                             struct ccdtg_camera_program *program);

/* The outputs that are set in any step of a line. */
uint32_t ccdtg_camera_line_outputs(const struct ccdtg_camera_program *program, uint32_t step);

static inline bool ccdtg_camera_keeps(const struct ccdtg_camera_program *program, uint32_t step) {
    return (ccdtg_camera_line_outputs(program, step) & CCDTG_STEP_ROW_END) != 0;
}

/* From pixel `first` of a line to just before `end`, the outputs in `mask` become those of `value`.
 */
struct ccdtg_camera_edit {
    uint64_t first;
    uint64_t end;
    uint32_t mask;
    uint32_t value;
};

/* Adds an edited copy of the line at *step, and leaves its place there. */
bool ccdtg_camera_copy_line(struct ccdtg_camera_program *program, uint32_t *step,
                            const struct ccdtg_camera_edit *edits, size_t edit_count,
                            struct ccdtg_error *error);

#endif
