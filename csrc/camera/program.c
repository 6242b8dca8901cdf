#include "camera/program.h"

#include <string.h>

void ccdtg_camera_adapt(struct ccdtg_scenario *scenario) {
    scenario->readout.trigger = CCDTG_SINGLE_SHOT;
    scenario->readout.flush = true;
    scenario->readout.paced = CCDTG_YES;
    memset(&scenario->change, 0, sizeof scenario->change);
}

static uint32_t line_end(const struct ccdtg_camera_program *program, uint32_t step) {
    while ((program->steps[step++].outputs & CCDTG_STEP_LINE_END) == 0) {
    }
    return step;
}

uint32_t ccdtg_camera_line_outputs(const struct ccdtg_camera_program *program, uint32_t step) {
    uint32_t outputs = 0;
    for (const uint32_t end = line_end(program, step); step < end; step++) {
        outputs |= program->steps[step].outputs;
    }
    return outputs;
}

/* Returns the pixel at which another edit, or none, takes over. */
static uint64_t apply_edits(const struct ccdtg_camera_edit *edits, size_t count, uint64_t pixel,
                            uint32_t *outputs) {
    uint64_t next = UINT64_MAX;
    for (const struct ccdtg_camera_edit *edit = edits; edit < edits + count; edit++) {
        const uint64_t change = pixel < edit->first ? edit->first : edit->end;
        next = change > pixel && change < next ? change : next;
        if (pixel >= edit->first && pixel < edit->end) {
            *outputs = (*outputs & ~edit->mask) | (edit->value & edit->mask);
        }
    }
    return next;
}

bool ccdtg_camera_copy_line(struct ccdtg_camera_program *program, uint32_t *step,
                            const struct ccdtg_camera_edit *edits, size_t edit_count,
                            struct ccdtg_error *error) {
    const uint32_t first = program->step_count;
    const uint32_t end = line_end(program, *step);
    uint64_t pixel = 0;
    for (uint32_t from = *step; from < end; from++) {
        for (const uint64_t last = pixel + program->steps[from].pixels; pixel < last;) {
            if (program->step_count == CCDTG_STEPS) {
                return CCDTG_FAIL(error,
                                  "readout: the core's %u steps leave no room for this; bin fewer "
                                  "rows",
                                  CCDTG_STEPS);
            }
            uint32_t outputs = program->steps[from].outputs & ~CCDTG_STEP_LINE_END;
            const uint64_t change = apply_edits(edits, edit_count, pixel, &outputs);
            const uint64_t next = change < last ? change : last;
            program->steps[program->step_count++] = (struct ccdtg_step){next - pixel, outputs};
            pixel = next;
        }
    }
    program->steps[program->step_count - 1].outputs |= CCDTG_STEP_LINE_END;
    *step = first;
    return true;
}

/* Three lines of colours are one routine. They become one row, which the buffer takes at once. */
static void join_rows(struct ccdtg_camera_program *program, uint32_t first) {
    bool ended = false;
    for (uint32_t step = line_end(program, first); step-- > first;) {
        const bool ends = (program->steps[step].outputs & CCDTG_STEP_ROW_END) != 0;
        program->steps[step].outputs &= ended ? ~CCDTG_STEP_ROW_END : UINT32_MAX;
        ended |= ends;
    }
}

void ccdtg_camera_program_of(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                             struct ccdtg_camera_program *program) {
    *program = (struct ccdtg_camera_program){
        .step_count = (uint32_t)plan->step_count,
        .call_count = plan->call_count,
        .scans = !ccdtg_sensor_has_rows(&scenario->sensor),
        .rest_outputs = ccdtg_step_rest(scenario),
        .pixel_clocks = plan->pixel_clocks,
        .capture = plan->capture_word,
    };
    memcpy(program->steps, plan->steps, sizeof program->steps);
    memcpy(program->cells, plan->cells, sizeof program->cells);
    memcpy(program->calls, plan->calls, sizeof program->calls);
    for (uint32_t i = 0; i < program->call_count; i++) {
        if (ccdtg_camera_keeps(program, program->calls[i].step)) {
            join_rows(program, program->calls[i].step);
            program->rows += program->calls[i].repeats;
        }
    }
    program->row_samples = plan->frame.width * ccdtg_frame_planes(&plan->frame);
}
