/* Tells of the sensor's limits that the plan does not aim at, or cannot keep. */
#include "base/units.h"
#include "model/sensor/sensor.h"
#include "plan/sensor/cycles.h"

#include <math.h>

static bool are_among(const struct ccdtg_edge_limit *limit, ccdtg_edge_set edges) {
    return (limit->from & edges) != 0 && (limit->to & edges & ~limit->from) != 0;
}

/* Where start's width is free, the lines keep the minimum times between its own edges. */
static bool keeps_start_limit(const struct ccdtg_sensor_spec *sensor,
                              const struct ccdtg_edge_limit *limit) {
    return limit->max == CCDTG_NO_MAX && ccdtg_limit_pins(limit) == sensor->pins.transfer &&
           (ccdtg_sensor_starts(sensor, CCDTG_START_GATE) ||
            ccdtg_sensor_starts(sensor, CCDTG_START_EXPOSURE));
}

static void note_supply(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const double rate_hz = 1e12 * request->scenario->readout.bin_x / ccdtg_pixel_ps(pixel);
    if (sensor->full_rate_supply_v > 0.0 && llround(rate_hz) > sensor->low_supply_rate_hz) {
        ccdtg_plan_design_note(request,
                               "At this rate the sensor needs a supply of at least %s. On a lower "
                               "one, set sensor.supply: the maximum is then %s.",
                               CCDTG_SHOW(VOLTAGE, sensor->full_rate_supply_v, 3),
                               CCDTG_SHOW(FREQUENCY, sensor->low_supply_rate_hz, 6));
    }
}

/* The lines keep every minimum between pins that they move apart, and aim at no maximum. */
void ccdtg_note_sensor_limits(const struct ccdtg_request *request,
                              const struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    struct ccdtg_error names = {""};
    for (uint32_t i = 0; i < sensor->limit_count; i++) {
        const struct ccdtg_edge_limit *const limit = &sensor->limits[i];
        const uint32_t pins = ccdtg_limit_pins(limit);
        const uint32_t gates = sensor->pins.transfer;
        bool together = are_among(limit, ccdtg_edges_of(gates, 0)) ||
                        are_among(limit, ccdtg_edges_of(0, gates));
        for (uint32_t step = 0; step < sensor->row_cycle.count; step++) {
            together |=
                are_among(limit, ccdtg_cycle_edges(&sensor->row_cycle, sensor->pins.idle, step));
        }
        if (together && limit->min > 0) {
            ccdtg_plan_flaw(request,
                            "%s lies between two edges that the planner makes together; %s",
                            ccdtg_limit_rule(limit)->name,
                            (pins & gates) != 0 ? "it cannot stagger transfer gates"
                                                : "give them a step each under [row]");
        } else if (limit->kind == CCDTG_LIMIT_OF_FILE &&
                   (pins & ~ccdtg_pixel_pins(&sensor->pins)) == 0 &&
                   !ccdtg_pixel_keeps_minimum(sensor, pixel, limit)) {
            ccdtg_plan_flaw(request,
                            "%s is broken by the planner's order of a pixel's edges; place its two "
                            "edges under [timing]",
                            limit->rule->name);
        } else if (limit->kind == CCDTG_LIMIT_OF_FILE && (pixel->planned_limits >> i & 1) == 0 &&
                   !keeps_start_limit(sensor, limit) &&
                   (limit->max != CCDTG_NO_MAX || !ccdtg_sensor_has_reference(sensor))) {
            ccdtg_error_append(&names, "%s%s", names.text[0] != '\0' ? ", " : "",
                               limit->rule->name);
        }
    }
    if (names.text[0] != '\0') {
        ccdtg_plan_design_note(
            request, "The planner does not aim at %s. Run `ccdtg sim`, which judges every limit.",
            names.text);
    }
    if (sensor->gate_width_max_ps != 0 &&
        (sensor->pins.transfer & ~CCDTG_BIT(CCDTG_LANE_GATE)) != 0 &&
        ccdtg_gate_pixels(request, pixel) * pixel->pixel_ps > sensor->gate_width_max_ps) {
        ccdtg_plan_flaw(request, "A transfer gate on a slow pin lasts whole pixels, and so "
                                 "outlasts sensor.gate_width_max; raise the pixel rate");
    }
    note_supply(request, pixel);
    if (sensor->flaw != NULL) {
        ccdtg_plan_flaw(request, "%s", sensor->flaw);
    }
}
