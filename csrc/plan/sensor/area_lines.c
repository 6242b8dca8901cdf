#include "plan/sensor/area_lines.h"

static int64_t gap(const struct ccdtg_area *area, uint32_t from, uint32_t to) {
    return ccdtg_gap_pixels(area->basis->request, area->basis->pixel, from, to);
}

bool ccdtg_area_limits_link(const struct ccdtg_area *area, uint32_t pins, uint32_t others) {
    return gap(area, pins, others) != 0 || gap(area, others, pins) != 0;
}

/* The reset keeps the output at its reference in the blanking, unless a limit holds it away from
 * a slow pin, or a clamp must start and stop with it. It then runs with the register. */
static uint32_t free_resets(const struct ccdtg_area *area) {
    const uint32_t reset = area->sensor->pins.clamp == 0 ? area->sensor->pins.reset : 0;
    const uint32_t slow = ~ccdtg_pixel_pins(&area->sensor->pins);
    return ccdtg_area_limits_link(area, slow, reset) ? 0 : reset;
}

/* Its first edges will be those of these pins. */
static struct ccdtg_line begin_line(const struct ccdtg_area *area, enum ccdtg_line_role role,
                                    uint32_t pins) {
    struct ccdtg_line line = {.role = role,
                              .pixels = area->basis->map->pad_pixels +
                                        ccdtg_line_lead_pixels(area->basis, ~pins, pins)};
    ccdtg_line_drive_pins(area->basis, &line, free_resets(area), CCDTG_LINE_START, CCDTG_LINE_END);
    return line;
}

struct ccdtg_line ccdtg_area_blank_line(const struct ccdtg_area *area) {
    return begin_line(area, CCDTG_LINE_BLANK, 0);
}

struct ccdtg_routine ccdtg_area_store(const struct ccdtg_area *area, struct ccdtg_line line) {
    line.pixels += area->basis->map->pad_pixels;
    return ccdtg_program_store(area->basis, area->program, &line, 1);
}

/* Every line that moves rows begins alike, so that the drain's place is the same in each. */
static struct ccdtg_line begin_cycles(const struct ccdtg_area *area, enum ccdtg_line_role role) {
    return begin_line(area, role, ccdtg_cycle_pins(&area->sensor->row_cycle));
}

struct ccdtg_line ccdtg_area_row_line(const struct ccdtg_area *area, enum ccdtg_line_role role,
                                      uint32_t rows, uint32_t pins) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const struct ccdtg_line_map *const map = basis->map;
    const struct ccdtg_sensor_spec *const sensor = area->sensor;
    const uint32_t clocks = ccdtg_pixel_pins(&sensor->pins);
    struct ccdtg_line line = rows > 0 ? begin_cycles(area, role) : begin_line(area, role, 0);
    for (uint32_t row = 0; row < rows; row++) {
        ccdtg_line_add_cycle(basis, &line, &area->times, pins);
    }
    const uint32_t cycled = ccdtg_cycle_pins(&sensor->row_cycle);
    const int64_t tail = area->times.length - area->times.at[sensor->row_cycle.count - 1];
    const int64_t hold =
        ccdtg_most(gap(area, cycled, clocks) - (rows > 0 ? 0 : tail + 2 * map->pad_pixels),
                   ccdtg_line_lead_pixels(basis, ~(clocks | cycled), clocks));
    line.element_0 = ccdtg_most(line.pixels + hold + 2 + sensor->pixel_cycle.latency,
                                map->least_blank_pixels + map->pad_pixels);
    line.element_0 =
        ccdtg_most(line.element_0, sensor->min_line_clocks - map->end - map->pad_pixels);
    line.pixels = line.element_0 + map->end;
    ccdtg_line_read_out(basis, &line);
    ccdtg_line_drive_pins(basis, &line, clocks & ~sensor->pins.serial & ~free_resets(area),
                          line.element_0, line.pixels);
    return line;
}

struct ccdtg_line ccdtg_area_dump_line(const struct ccdtg_area *area, uint32_t pins) {
    const uint32_t dump =
        area->sensor->cells.dump_row == 0 && (pins & area->sensor->pins.drain) == 0
            ? area->sensor->pins.dump
            : 0;
    struct ccdtg_line line = begin_cycles(area, CCDTG_LINE_BLANK);
    line.pixels += dump != 0 ? ccdtg_line_lead_pixels(area->basis, UINT32_MAX, dump) : 0;
    const int64_t first = line.pixels;
    line.pixels += dump != 0 ? gap(area, dump, pins) + 1 : 0;
    ccdtg_line_add_cycle(area->basis, &line, &area->times, pins);
    if (dump != 0) {
        line.pixels =
            ccdtg_most(line.pixels + gap(area, pins, dump), first + gap(area, dump, dump)) + 1;
        ccdtg_line_drive_pins(area->basis, &line, dump, first, line.pixels);
    }
    return line;
}

static uint32_t field_step(const struct ccdtg_sensor_spec *sensor) {
    uint32_t step = 0;
    while (step + 1 < sensor->row_cycle.count &&
           (sensor->row_cycle.steps[step].toggles & sensor->pins.field) == 0) {
        step++;
    }
    return step;
}

/* A packet leaves its cell as the cell's last gate goes off. */
bool ccdtg_area_transfer_moves_row(const struct ccdtg_area *area, uint32_t field) {
    const struct ccdtg_sensor_spec *const sensor = area->sensor;
    ccdtg_edge_set before = 0;
    for (uint32_t step = 0; step <= field_step(sensor); step++) {
        before |= ccdtg_cycle_edges(&sensor->row_cycle, sensor->pins.idle, step);
    }
    return field > 0 &&
           (before & ccdtg_edges_of(sensor->cells.image.gates[sensor->cells.image.count - 1], 0)) ==
               0;
}

/* The second field's gate opens in the middle of a row's cycle, once the field's pin has moved. */
struct ccdtg_line ccdtg_area_transfer_line(const struct ccdtg_area *area, uint32_t field,
                                           int64_t *end) {
    const struct ccdtg_line_basis *const basis = area->basis;
    const struct ccdtg_sensor_spec *const sensor = area->sensor;
    const uint32_t gate = sensor->pins.transfer;
    struct ccdtg_line line =
        field == 0 ? begin_line(area, CCDTG_LINE_BLANK, 0) : begin_cycles(area, CCDTG_LINE_BLANK);
    const int64_t setup =
        ccdtg_most(ccdtg_pixels_for(basis->pixel, sensor->gate_setup_ps), gap(area, ~gate, gate)) +
        2;
    const int64_t hold =
        ccdtg_most(ccdtg_pixels_for(basis->pixel, sensor->gate_hold_ps), gap(area, gate, ~gate)) +
        2;
    const int64_t width = ccdtg_gate_pixels(basis->request, basis->pixel);
    *end = line.pixels + setup + width + (field == 0 ? 0 : area->times.at[field_step(sensor)]);
    ccdtg_line_drive_pins(basis, &line, gate, *end - width, *end);
    if (field == 0) {
        line.pixels += setup + width + hold;
        return line;
    }
    struct ccdtg_row_times paused = area->times;
    for (uint32_t step = field_step(sensor) + 1; step < sensor->row_cycle.count; step++) {
        paused.at[step] += setup + width + hold;
    }
    paused.length += setup + width + hold;
    ccdtg_line_add_cycle(basis, &line, &paused, sensor->pins.columns);
    return line;
}

struct ccdtg_line ccdtg_area_drain_line(const struct ccdtg_area *area, int64_t pulses) {
    const uint32_t drain = area->sensor->pins.drain;
    const int64_t width = ccdtg_most(gap(area, drain, drain) + 1, area->sensor->sub_clocks);
    struct ccdtg_line line = begin_line(area, CCDTG_LINE_BLANK, drain);
    for (int64_t pulse = 0; pulse < pulses; pulse++) {
        line.pixels += pulse > 0 ? 2 * width : width;
        ccdtg_line_drive_pins(area->basis, &line, drain, line.pixels - width, line.pixels);
    }
    return line;
}

int64_t ccdtg_area_drain_end(const struct ccdtg_area *area) {
    int64_t end = 0;
    for (uint32_t step = 0; step < area->sensor->row_cycle.count; step++) {
        end = (area->sensor->row_cycle.steps[step].toggles & area->sensor->pins.drain) != 0
                  ? area->times.at[step]
                  : end;
    }
    return begin_cycles(area, CCDTG_LINE_BLANK).pixels + end;
}
