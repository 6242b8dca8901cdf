/* An area sensor's vertical register: the gate fills it, and each cycle of its phases moves it one
 * row towards the line. */
#include "model/sensor/internal.h"

void ccdtg_vertical_init(struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_vertical_register *const vertical = &sensor->vertical;
    vertical->edge_ps = CCDTG_LONG_AGO;
    for (int64_t done = -1;;) {
        int64_t next = INT64_MAX;
        uint32_t lanes = 0;
        for (uint32_t edge = 0; edge < 2 * ccdtg_sensor_v_pulses(spec); edge++) {
            const int64_t time = spec->v_toggles[edge / 2][edge % 2];
            if (time > done && time <= next) {
                lanes = (time == next ? lanes : 0) |
                        CCDTG_BIT(CCDTG_LANE_V1 + ccdtg_sensor_v_phase(spec, edge / 2));
                next = time;
            }
        }
        if (lanes == 0) {
            return;
        }
        vertical->groups[vertical->group_count++] = lanes;
        done = next;
    }
}

float *ccdtg_vertical_fill_row(struct ccdtg_sensor *sensor, uint32_t distance,
                               enum ccdtg_content content) {
    struct ccdtg_vertical_register *const vertical = &sensor->vertical;
    const uint32_t row = (vertical->front + distance) % vertical->rows;
    if (content > vertical->contents[row]) {
        vertical->contents[row] = (uint8_t)content;
    }
    if (content == CCDTG_CONTENT_LIT) {
        const struct ccdtg_sensor_spec *const spec = &sensor->spec;
        vertical->scene_rows[row] =
            (uint16_t)((distance - spec->dummy_rows - spec->lead_black_rows) * spec->fields +
                       sensor->photodiodes.last.field);
    }
    return vertical->charge + (size_t)row * sensor->line.shifts;
}

void ccdtg_vertical_read_field(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t field = spec->fields == 2 && ((pins ^ sensor->rest) & PIN_V1) != 0 ? 1 : 0;
    const uint32_t first_lit = spec->dummy_rows + spec->lead_black_rows;
    sensor->vertical.gated_aside = true;
    if ((pins & PIN_SUB) != 0) {
        ccdtg_photodiodes_drain(sensor, now_ps);
    }
    ccdtg_photodiodes_end_exposure(sensor, now_ps, field);
    for (uint32_t row = spec->dummy_rows; row < sensor->vertical.rows; row++) {
        if (row >= first_lit && row - first_lit < spec->height / spec->fields) {
            ccdtg_photodiodes_read_row(sensor, (row - first_lit) * spec->fields + field,
                                       ccdtg_vertical_fill_row(sensor, row, CCDTG_CONTENT_LIT));
        } else {
            ccdtg_photodiodes_read_black_row(
                sensor, ccdtg_vertical_fill_row(sensor, row, CCDTG_CONTENT_BLACK));
        }
    }
}

/* A spoilt cycle moves only half a row's charge, and the next one the rest: rows come out doubled.
 * The line takes the charge under H1, and loses it if H1 is low. */
static void end_cycle(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins) {
    struct ccdtg_vertical_register *const vertical = &sensor->vertical;
    const uint32_t elements = sensor->line.shifts;
    const bool full_frame = sensor->spec.kind == CCDTG_SENSOR_FULL_FRAME;
    if (full_frame) {
        ccdtg_full_frame_end_row(sensor, now_ps);
    }
    const enum ccdtg_content content = (enum ccdtg_content)vertical->contents[vertical->front];
    /* With an inverted phase the edges are in order, but the wells are in the wrong places. */
    const bool idle = ((sensor->pins ^ sensor->rest) & PINS_V) == 0;
    vertical->half_moved = (vertical->spoilt || !idle) && !vertical->half_moved;
    if (sensor->line.restless_shifts == 0) {
        (void)ccdtg_sensor_judge_rest(sensor, now_ps, pins, PINS_H, "as a row reaches the line");
    }
    ccdtg_line_judge_end(sensor, now_ps);
    ccdtg_line_load(sensor, content);
    if (content == CCDTG_CONTENT_LIT) {
        sensor->line.row = vertical->scene_rows[vertical->front];
    }
    if (content != CCDTG_CONTENT_EMPTY || full_frame) {
        const float left = vertical->half_moved ? 0.5F : 0.0F;
        const float taken = (pins & PIN_H1) != 0 ? 1.0F - left : 0.0F;
        float *const row = vertical->charge + (size_t)vertical->front * elements;
        float *const line = sensor->line.charge;
        for (uint32_t i = 0; i < elements; i++) {
            line[i] += row[i] * taken;
            row[i] *= left;
        }
    }
    if (!vertical->half_moved) {
        vertical->contents[vertical->front] = CCDTG_CONTENT_EMPTY;
        vertical->front = (vertical->front + 1) % vertical->rows;
    }
    sensor->gate.row_awaits_clock = sensor->spec.v_hold_ps != 0;
    vertical->group = vertical->seen = 0;
    vertical->lost = vertical->spoilt = false;
}

/* Follows the cycle through these edges; false at the first that is out of turn. */
static bool follow(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t edges, uint32_t pins) {
    struct ccdtg_vertical_register *const vertical = &sensor->vertical;
    struct ccdtg_tally *const order = &sensor->tallies[CCDTG_SENSOR_V_ORDER];
    struct ccdtg_tally *const overlap = &sensor->tallies[CCDTG_SENSOR_V_OVERLAP];
    while (edges != 0) {
        const uint32_t due = vertical->groups[vertical->group] & ~vertical->seen;
        if (!ccdtg_tally_that(order, now_ps, (edges & due) != 0)) {
            ccdtg_tally_detail(order, "%s toggles where %s is due", lowest_name(sensor, edges),
                               lowest_name(sensor, due));
            return false;
        }
        if (vertical->group > 0 && vertical->seen == 0 &&
            !ccdtg_tally_since(overlap, now_ps, vertical->edge_ps)) {
            ccdtg_tally_detail(overlap, "before %s", lowest_name(sensor, edges & due));
            vertical->spoilt = true;
        }
        vertical->edge_ps = now_ps;
        vertical->seen |= edges & due;
        edges &= ~due;
        if (vertical->seen == vertical->groups[vertical->group]) {
            vertical->seen = 0;
            if (++vertical->group == vertical->group_count) {
                end_cycle(sensor, now_ps, pins);
            }
        }
    }
    return true;
}

static void take_edges(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t edges,
                       uint32_t pins) {
    struct ccdtg_vertical_register *const vertical = &sensor->vertical;
    if (!vertical->lost && !follow(sensor, now_ps, edges, pins)) {
        vertical->lost = vertical->spoilt = true;
    }
}

void ccdtg_vertical_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_vertical_register *const vertical = &sensor->vertical;
    const uint32_t before = sensor->pins ^ changed;
    const uint32_t edges = changed & PINS_V;
    const uint32_t away = (sensor->pins ^ sensor->rest) & PINS_V;
    /* V1 may leave its idle level alone, around a gate, to choose the second field. Only the next
     * edge tells that from the start of a cycle. */
    if (vertical->v1_aside) {
        vertical->v1_aside = false;
        if (edges == PIN_V1 && vertical->gated_aside) {
            return;
        }
        take_edges(sensor, vertical->aside_ps, PIN_V1, before);
    } else if (sensor->spec.fields == 2 && edges == PIN_V1 && away == PIN_V1 &&
               vertical->group == 0) {
        vertical->v1_aside = true;
        vertical->gated_aside = false;
        vertical->aside_ps = now_ps;
        return;
    }
    take_edges(sensor, now_ps, edges, before);
    if (vertical->lost && away == 0) {
        end_cycle(sensor, now_ps, before);
    }
}
