#include "plan/sensor/cycles.h"

/* Delays are made up for in whole pixels only, so unlike ones can cost a pixel. In an abrupt cycle
 * they cost another, by which each gate goes off late so that it never does before the next is on.
 */
static int64_t uneven_pixels(const struct ccdtg_request *request) {
    const struct ccdtg_wire *const wires = request->scenario->board.wiring.lanes;
    const uint32_t pins = request->sensor->pins.columns;
    int64_t uneven = 0;
    for (uint32_t left = pins; left != 0; left &= left - 1) {
        uneven |=
            wires[ccdtg_lowest_lane(left)].delay_ps != wires[ccdtg_lowest_lane(pins)].delay_ps;
    }
    return request->sensor->row_cycle.abrupt ? 2 * uneven : uneven;
}

/* The whole factor that slows the cycle until the gates' closest edges keep their overlap. */
static int64_t stretch(const struct ccdtg_line_basis *basis) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    const struct ccdtg_cycle *const cycle = &sensor->row_cycle;
    int64_t closest = cycle->length;
    int64_t first = -1;
    int64_t last = -1;
    for (uint32_t i = 0; i < cycle->count; i++) {
        if ((cycle->steps[i].toggles & sensor->pins.columns) != 0) {
            closest = last < 0 ? closest : ccdtg_least(closest, cycle->steps[i].at - last);
            last = cycle->steps[i].at;
            first = first < 0 ? last : first;
        }
    }
    closest = ccdtg_most(ccdtg_least(closest, cycle->length + first - last), 1);
    const int64_t needed =
        ccdtg_pixels_for(basis->pixel, sensor->v_overlap_ps + 1) + uneven_pixels(basis->request);
    return (needed + closest - 1) / closest;
}

/* The pixels that one step must keep from an earlier one. */
static int64_t apart(const struct ccdtg_line_basis *basis, uint32_t earlier, uint32_t later) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    const struct ccdtg_cycle *const cycle = &sensor->row_cycle;
    const ccdtg_ps gap_ps =
        ccdtg_most(ccdtg_sensor_gap_ps(sensor, ccdtg_cycle_edges(cycle, sensor->pins.idle, earlier),
                                       ccdtg_cycle_edges(cycle, sensor->pins.idle, later),
                                       ccdtg_pixel_ps(basis->pixel)),
                   (earlier + 1) % cycle->count == later ? cycle->steps[earlier].lasts_ps : 0);
    return gap_ps == 0 ? 0
                       : ccdtg_pixels_for(basis->pixel, gap_ps + 1) + uneven_pixels(basis->request);
}

struct ccdtg_row_times ccdtg_time_row_cycle(const struct ccdtg_line_basis *basis) {
    const struct ccdtg_cycle *const cycle = &basis->request->sensor->row_cycle;
    const int64_t factor = stretch(basis);
    struct ccdtg_row_times times = {0};
    int64_t pushed = 0;
    for (uint32_t step = 0; step < cycle->count; step++) {
        times.at[step] = cycle->steps[step].at * factor + pushed;
        for (uint32_t i = 0; i < step; i++) {
            times.at[step] = ccdtg_most(times.at[step], times.at[i] + apart(basis, i, step));
        }
        pushed = times.at[step] - cycle->steps[step].at * factor;
    }
    times.length = cycle->length * factor + pushed;
    for (uint32_t step = 0; step < cycle->count; step++) {
        for (uint32_t next = 0; next <= step; next++) {
            times.length = ccdtg_most(times.length,
                                      times.at[step] + apart(basis, step, next) - times.at[next]);
        }
    }
    return times;
}

void ccdtg_line_add_cycle(const struct ccdtg_line_basis *basis, struct ccdtg_line *line,
                          const struct ccdtg_row_times *times, uint32_t pins) {
    const struct ccdtg_sensor_spec *const sensor = basis->request->sensor;
    const struct ccdtg_cycle *const cycle = &sensor->row_cycle;
    const uint32_t late = uneven_pixels(basis->request) > 1 ? sensor->pins.columns : 0;
    int64_t left_at[CCDTG_LANE_AFE] = {0};
    uint32_t away = 0;
    for (uint32_t step = 0; step < cycle->count; step++) {
        for (uint32_t left = cycle->steps[step].toggles & pins; left != 0; left &= left - 1) {
            const unsigned lane = ccdtg_lowest_lane(left);
            const int64_t at =
                line->pixels + times->at[step] + ((late & (away ^ sensor->pins.idle)) >> lane & 1);
            if ((away & CCDTG_BIT(lane)) != 0) {
                ccdtg_line_drive(basis, line, lane, left_at[lane], at);
            }
            left_at[lane] = at;
        }
        away ^= cycle->steps[step].toggles;
    }
    line->pixels += times->length;
}
