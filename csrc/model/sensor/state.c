#include "model/sensor/state.h"

#include "model/sensor/internal.h"

/* An element's number serves only messages, and goes on rising past the line's end. */
void ccdtg_segments_describe(struct ccdtg_segment *segments, size_t count, const uint32_t *position,
                             struct ccdtg_state *state) {
    for (size_t i = 0; i < count; i++) {
        CCDTG_STATE_IGNORE(state, segments[i].element);
    }
    ccdtg_state_ring(state, segments, sizeof *segments, count, position);
}

static void describe_output(struct ccdtg_output *output, struct ccdtg_state *state) {
    ccdtg_segments_describe(output->segments, CCDTG_SEGMENTS, &output->newest, state);
    for (uint32_t i = 0; i < output->outputs; i++) {
        CCDTG_STATE_RING(state, output->swings[i], output->newest);
    }
}

/* Each of these decides something until it has passed its last threshold. */
static void describe_line(struct ccdtg_line_register *line, struct ccdtg_state *state) {
    CCDTG_STATE_COUNT(state, line->loads);
    if (line->shifted > line->shifts && line->zone_end == UINT64_MAX) {
        CCDTG_STATE_COUNT(state, line->shifted);
    }
    if (line->restless_shifts > half_a_line(line)) {
        CCDTG_STATE_IGNORE(state, line->restless_shifts);
    }
    if (line->lost_packets > half_a_line(line)) {
        CCDTG_STATE_IGNORE(state, line->lost_packets);
    }
}

/* Gates that come in a wait make exposures that nobody keeps. */
static void describe_exposures(struct ccdtg_sensor *sensor, struct ccdtg_state *state) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    if (sensor->shown.number > 0) {
        CCDTG_STATE_COUNT(state, sensor->shown.number);
        CCDTG_STATE_COUNT(state, photodiodes->last.number);
    }
    CCDTG_STATE_PADDING(state, sensor->shown, since_power_up);
    CCDTG_STATE_PADDING(state, photodiodes->last, since_power_up);
    for (size_t i = 0; i < CCDTG_COUNT(photodiodes->fields); i++) {
        CCDTG_STATE_PADDING(state, photodiodes->fields[i], drained);
    }
}

/* The memory begins with the times at which lit rows left. Empty rings have no front. */
static void describe_memory(struct ccdtg_sensor *sensor, struct ccdtg_state *state) {
    struct ccdtg_column *const column = &sensor->column;
    const size_t size = ccdtg_sensor_small_memory(&sensor->spec);
    const size_t times = column->depth;
    ccdtg_state_block(state, "the sensor's dark signal", sensor->memory, times * sizeof(ccdtg_ps));
    ccdtg_state_bulk(state, sensor->memory + times, size - times * sizeof(ccdtg_ps));
    if (column->free_count < column->capacity) {
        return;
    }
    for (size_t run = 0; run < CCDTG_MAX_RUNS; run++) {
        CCDTG_STATE_IGNORE(state, column->runs[run].front);
    }
    if (times > 0) {
        ccdtg_state_ring(state, sensor->memory, sizeof(ccdtg_ps), times, &column->turn);
    }
}

void ccdtg_sensor_describe_state(struct ccdtg_sensor *sensor, struct ccdtg_state *state) {
    ccdtg_state_block(state, "the sensor's model", sensor, sizeof *sensor);
    describe_output(&sensor->output, state);
    describe_line(&sensor->line, state);
    CCDTG_STATE_COUNT(state, sensor->column.lit_rows_out);
    describe_exposures(sensor, state);
    describe_memory(sensor, state);
}
