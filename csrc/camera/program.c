#include "camera/program.h"

#include "frame/layout.h"

#include <string.h>

enum { SERVICE_ENTRY = 1, WORD_BYTES = 4, MAP_WORDS = CCDTG_REG_STEP(CCDTG_STEPS) / WORD_BYTES };

/* The planner hides a field's exposure in the readout before it, unless a strobe forbids that. */
void ccdtg_camera_adapt(struct ccdtg_scenario *scenario) {
    scenario->readout.trigger = CCDTG_SINGLE_SHOT;
    scenario->readout.flush = true;
    scenario->readout.strobe |= scenario->sensor.fields > 1;
    memset(&scenario->change, 0, sizeof scenario->change);
}

static uint32_t line_end(const struct ccdtg_camera_program *program, uint32_t step) {
    while ((program->steps[step++].outputs & CCDTG_STEP_LINE_END) == 0) {
    }
    return step;
}

/* The outputs that differ from `usual` in any step of a line. */
static uint32_t moved_outputs(const struct ccdtg_camera_program *program, uint32_t step,
                              uint32_t usual) {
    uint32_t outputs = 0;
    for (const uint32_t end = line_end(program, step); step < end; step++) {
        outputs |= program->steps[step].outputs ^ usual;
    }
    return outputs;
}

uint32_t ccdtg_camera_line_outputs(const struct ccdtg_camera_program *program, uint32_t step) {
    return moved_outputs(program, step, 0);
}

uint64_t ccdtg_camera_line_pixels(const struct ccdtg_camera_program *program, uint32_t step) {
    uint64_t pixels = 0;
    for (const uint32_t end = line_end(program, step); step < end; step++) {
        pixels += program->steps[step].pixels;
    }
    return pixels;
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

void ccdtg_camera_still(struct ccdtg_camera_program *program, unsigned lane) {
    /* An area sensor has no page to move, and may have one of its own pins on that lane. */
    const uint32_t output =
        lane != CCDTG_LANE_STEP || program->scans ? ccdtg_step_output_of(lane) : 0;
    for (uint32_t i = 0; i < program->step_count; i++) {
        program->steps[i].outputs =
            (program->steps[i].outputs & ~output) | (program->rest_outputs & output);
    }
}

/* The registers as they stand when the image has run. */
static void play_writes(const struct ccdtg_plan *plan, uint32_t map[MAP_WORDS]) {
    for (size_t at = 1; at < plan->image_words; at++) {
        const uint32_t word = plan->image[at];
        if (word >> CCDTG_OP_SHIFT == CCDTG_OP_WRITE) {
            const uint32_t count = word >> 16U & 0xfffU;
            memcpy(&map[(word & 0xffffU) / WORD_BYTES], &plan->image[at + 1], count * sizeof word);
            at += count;
        } else if (word >> CCDTG_OP_SHIFT == CCDTG_OP_VERIFY) {
            at++;
        }
    }
}

static uint32_t next_of(uint32_t entry_word) {
    return entry_word >> CCDTG_ENTRY_NEXT_SHIFT & (CCDTG_ENTRIES - 1U);
}

/* Returns the first call of the frame itself. */
static uint32_t follow_entries(const uint32_t *entries, struct ccdtg_camera_program *program) {
    uint32_t frame_call = 0;
    uint32_t word = entries[2 * SERVICE_ENTRY + 1] & ~CCDTG_ENTRY_BRANCH;
    while ((word & CCDTG_ENTRY_BRANCH) == 0) {
        const uint32_t *const entry = &entries[(size_t)2 * next_of(word)];
        word = entry[1];
        frame_call = (word & CCDTG_ENTRY_FRAME_START) != 0 ? program->call_count : frame_call;
        program->calls[program->call_count++] =
            (struct ccdtg_camera_call){word & (CCDTG_STEPS - 1U), entry[0] + 1};
    }
    return frame_call;
}

/* A line sensor's frame comes after a line that exposes its first row, and so can any row. An area
 * sensor's flush ends with a line that empties the horizontal register and moves no row. */
static bool find_hold(struct ccdtg_camera_program *program, uint32_t frame_call,
                      uint32_t serial_pins) {
    uint32_t slow = 0;
    for (unsigned lane = CCDTG_LANE_GATE; lane < CCDTG_LANE_AFE; lane++) {
        slow |= (serial_pins & CCDTG_BIT(lane)) == 0 ? ccdtg_step_output_of(lane) : 0;
    }
    for (uint32_t call = frame_call; call-- > 1;) {
        program->hold_step = program->calls[call].step;
        const uint32_t moved = moved_outputs(program, program->hold_step, program->rest_outputs);
        if (program->scans ||
            ((moved & slow) == 0 && (moved & ccdtg_step_output_of(CCDTG_LANE_H1)) != 0)) {
            return true;
        }
    }
    return false;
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

bool ccdtg_camera_program_of(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                             bool strobe, struct ccdtg_camera_program *program,
                             struct ccdtg_error *error) {
    uint32_t map[MAP_WORDS] = {0};
    play_writes(plan, map);
    const uint32_t *const entries = &map[CCDTG_REG_ENTRY(0) / WORD_BYTES];
    *program = (struct ccdtg_camera_program){
        .step_count = (uint32_t)plan->step_count,
        .rest_outputs = plan->steps[entries[1] & (CCDTG_STEPS - 1U)].outputs,
        .scans = !ccdtg_sensor_has_rows(&scenario->sensor),
        .pixel_clocks = plan->pixel_clocks,
        .capture = map[CCDTG_REG_CAPTURE / WORD_BYTES],
    };
    memcpy(program->steps, plan->steps, sizeof program->steps);
    memcpy(program->cells, &map[CCDTG_REG_CELL(0) / WORD_BYTES], sizeof program->cells);
    if (scenario->sensor.fields > 1 && !strobe) {
        ccdtg_camera_still(program, CCDTG_LANE_STROBE);
    }
    const uint32_t frame_call = follow_entries(entries, program);
    for (uint32_t i = 0; i < program->call_count; i++) {
        if (ccdtg_camera_keeps(program, program->calls[i].step)) {
            join_rows(program, program->calls[i].step);
            program->rows += program->calls[i].repeats;
        }
    }
    if (program->rows == 0 || !find_hold(program, frame_call, scenario->sensor.pins.serial)) {
        return CCDTG_FAIL(error, "readout: this program has no line in which to wait for the link");
    }
    program->row_samples =
        ccdtg_frame_row_samples(&plan->frame) * (plan->frame.stream_rows / program->rows);
    return true;
}
