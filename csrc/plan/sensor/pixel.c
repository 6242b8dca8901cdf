/* The sensor's edges within a pixel, and when its output stands at each level. */
#include "plan/sensor/cycles.h"

#include <math.h>

enum { H1 = CCDTG_LANE_H1, CP = CCDTG_LANE_CP, GATE = CCDTG_LANE_GATE };

int64_t ccdtg_gate_pixels(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    if (!ccdtg_sensor_starts(sensor, CCDTG_START_SHUTTER)) {
        const uint32_t pins = sensor->pins.transfer | sensor->pins.shutter;
        const ccdtg_edge_set leave =
            ccdtg_edges_of(pins & sensor->pins.idle, pins & ~sensor->pins.idle);
        const ccdtg_ps limit_ps = ccdtg_sensor_gap_ps(
            sensor, leave, ccdtg_edges_of(pins, pins) & ~leave, ccdtg_pixel_ps(pixel));
        /* An exposure's two edges lie at the same place in their pixels, so need none to spare. */
        const int64_t spare = ccdtg_sensor_starts(sensor, CCDTG_START_EXPOSURE) ? 0 : 1;
        return ccdtg_most(ccdtg_pixels_for(pixel, sensor->gate_width_ps) + 1,
                          ccdtg_pixels_for(pixel, limit_ps) + spare);
    }
    /* All the shutter's pulses are alike, and a spare pixel would lengthen the least exposure. */
    const ccdtg_ps width_ps = ccdtg_most(sensor->gate_width_ps, sensor->shutter_width_ps);
    return ccdtg_least(ccdtg_pixels_for(pixel, width_ps) + 1,
                       ccdtg_most(ccdtg_pixels_for(pixel, width_ps * 3 / 2), 1));
}

ccdtg_ps ccdtg_start_lead_ps(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    return sensor->gate_setup_max_ps != 0 ? sensor->gate_setup_max_ps
                                          : 2 * sensor->gate_setup_ps + 2 * pixel->pixel_ps;
}

/* Where whole pixels would make the gate too long, it begins within one. */
static void trim_gate(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                      unsigned cell) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const int64_t pixels = ccdtg_gate_pixels(request, pixel);
    const struct ccdtg_instant end =
        ccdtg_later(ccdtg_end(cell), pixels * pixel->edges.pixel_slots);
    const double spare_ps = (double)pixels * ccdtg_pixel_ps(pixel) -
                            (double)(sensor->gate_width_ps + sensor->gate_width_max_ps) / 2.0;
    ccdtg_edges_tie(&pixel->edges, ccdtg_start(cell).edge, ccdtg_end(cell), fmax(spare_ps, 0.0));
    ccdtg_edges_limit(&pixel->edges, end, ccdtg_start(cell), sensor->gate_width_ps,
                      "sensor.gate_width", "the gate is long enough");
    ccdtg_edges_limit(&pixel->edges, ccdtg_start(cell), end, -sensor->gate_width_max_ps,
                      "sensor.gate_width", "the gate is short enough");
}

/* The pulse that ends the exposure changes together with STEP, which moves the scene. */
static void place_gate(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                       unsigned cell, bool active_low) {
    const struct ccdtg_wire *const wires = request->scenario->board.wiring.lanes;
    const double step_ps = (double)(wires[CCDTG_LANE_STEP].delay_ps - wires[H1].delay_ps);
    pixel->pins[cell] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_LEVEL, .active_low = active_low};
    ccdtg_edges_tie(&pixel->edges, ccdtg_end(cell).edge, ccdtg_at(CCDTG_EDGE_ORIGIN),
                    remainder(step_ps, ccdtg_pixel_ps(pixel)));
    if (request->sensor->gate_width_max_ps != 0) {
        trim_gate(request, pixel, cell);
    } else {
        ccdtg_edges_tie(&pixel->edges, ccdtg_start(cell).edge, ccdtg_at(CCDTG_EDGE_ORIGIN),
                        remainder(step_ps, ccdtg_pixel_ps(pixel)));
    }
}

/* start changes half a period before the pixel's first working edge of ck. */
static void constrain_exposure_start(const struct ccdtg_request *request,
                                     const struct ccdtg_pairing *pairing,
                                     struct ccdtg_pixel *pixel) {
    const int64_t slots = ccdtg_clock_slots(pairing, pixel);
    const struct ccdtg_instant changes[] = {ccdtg_start(GATE), ccdtg_end(GATE)};
    ccdtg_place_level(pixel, GATE, false, ccdtg_later(ccdtg_start(H1), -slots / 2), 0.0);
    for (size_t i = 0; i < CCDTG_COUNT(changes); i++) {
        ccdtg_edges_limit(&pixel->edges, ccdtg_start(H1), changes[i],
                          request->sensor->gate_setup_ps, "sensor.gate_setup",
                          "start's set-up to ck");
        ccdtg_edges_limit(&pixel->edges, changes[i], ccdtg_later(ccdtg_start(H1), -slots),
                          request->sensor->gate_hold_ps, "sensor.gate_hold",
                          "start's hold after ck");
    }
}

static void constrain_clocked_start(const struct ccdtg_request *request,
                                    const struct ccdtg_pairing *pairing,
                                    struct ccdtg_pixel *pixel) {
    struct ccdtg_edges *const edges = &pixel->edges;
    const int64_t slots = ccdtg_clock_slots(pairing, pixel);
    /* The last fall of ck in the pixel sees start. A level's END belongs to the pixel after. */
    const struct ccdtg_instant seen = ccdtg_later(ccdtg_start(H1), edges->pixel_slots - slots);
    pixel->pins[GATE].mode = CCDTG_PIN_LEVEL;
    ccdtg_edges_tie(edges, ccdtg_start(GATE).edge, ccdtg_later(seen, -slots / 2), 0.0);
    ccdtg_edges_tie(edges, ccdtg_end(GATE).edge, ccdtg_later(seen, slots / 2 - edges->pixel_slots),
                    0.0);
    ccdtg_edges_limit(edges, seen, ccdtg_start(GATE), request->sensor->gate_setup_ps,
                      "sensor.gate_setup", "start's set-up to ck");
    ccdtg_edges_limit(edges, ccdtg_next(pixel, ccdtg_end(GATE)), seen,
                      request->sensor->gate_hold_ps, "sensor.gate_hold", "start's hold after ck");
}

static void constrain_shuttered_start(const struct ccdtg_request *request,
                                      const struct ccdtg_pairing *pairing,
                                      struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    struct ccdtg_edges *const edges = &pixel->edges;
    const ccdtg_ps most_ps = ccdtg_start_lead_ps(request, pixel);
    place_gate(request, pixel, CP, false);
    pixel->pins[GATE] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_LEVEL, .active_low = true};
    ccdtg_edges_tie(edges, ccdtg_start(GATE).edge, ccdtg_start(CP),
                    (double)(sensor->gate_setup_ps + most_ps) / -2.0);
    ccdtg_edges_tie(edges, ccdtg_end(GATE).edge,
                    ccdtg_later(ccdtg_start(H1), -ccdtg_clock_slots(pairing, pixel) / 4), 0.0);
    ccdtg_edges_limit(edges, ccdtg_start(CP), ccdtg_start(GATE), sensor->gate_setup_ps,
                      "sensor.gate_setup", "start falls long enough before shutter rises");
    ccdtg_edges_limit(edges, ccdtg_start(GATE), ccdtg_start(CP), -most_ps, "sensor.gate_setup",
                      "start falls soon enough before shutter rises");
}

static void limit_rate(const struct ccdtg_request *request, struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const struct ccdtg_instant origin = ccdtg_at(CCDTG_EDGE_ORIGIN);
    const struct ccdtg_instant element =
        ccdtg_later(origin, pixel->edges.pixel_slots / request->scenario->readout.bin_x);
    const int64_t max_rate_hz = ccdtg_sensor_max_rate_hz(sensor);
    if (max_rate_hz != 0) {
        ccdtg_edges_limit(&pixel->edges, element, origin, CCDTG_PS_PER_S / max_rate_hz,
                          "sensor.rate", "the sensor's shortest element period");
    }
    if (sensor->min_rate_hz != 0) {
        ccdtg_edges_limit(&pixel->edges, origin, element,
                          ccdtg_floor_divide(-CCDTG_PS_PER_S, sensor->min_rate_hz), "sensor.rate",
                          "the sensor's longest element period");
    }
}

void ccdtg_constrain_sensor(const struct ccdtg_request *request,
                            const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    limit_rate(request, pixel);
    ccdtg_constrain_pixel_cycle(request, pairing, pixel);
    if (ccdtg_sensor_has_reference(request->sensor)) {
        if ((request->sensor->pins.transfer & CCDTG_BIT(GATE)) != 0) {
            place_gate(request, pixel, GATE, (request->sensor->pins.on_low & CCDTG_BIT(GATE)) != 0);
        }
        return;
    }
    switch (request->sensor->start) {
    case CCDTG_START_GATE:
        place_gate(request, pixel, GATE, true);
        break;
    case CCDTG_START_SHUTTER:
        constrain_shuttered_start(request, pairing, pixel);
        break;
    case CCDTG_START_CLOCKED:
        constrain_clocked_start(request, pairing, pixel);
        break;
    case CCDTG_START_EXPOSURE:
        constrain_exposure_start(request, pairing, pixel);
        break;
    }
}

void ccdtg_needs_reference(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                           struct ccdtg_instant instant, ccdtg_ps aperture_ps) {
    ccdtg_edges_limit(&pixel->edges, instant, ccdtg_reset_end(request->sensor),
                      ccdtg_output_delay_ps(request) - aperture_ps + request->sensor->settle_ps,
                      "video.unsettled", "the reference has settled");
    ccdtg_before_reference_ends(request, pixel, instant, aperture_ps);
    pixel->marks.holds_reference = true;
    pixel->marks.reference_held = (struct ccdtg_mark){instant, aperture_ps};
}

void ccdtg_before_reference_ends(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                                 struct ccdtg_instant instant, ccdtg_ps aperture_ps) {
    const ccdtg_ps lag_ps = ccdtg_output_delay_ps(request) - aperture_ps;
    for (uint32_t left = ccdtg_packet_pins(request->sensor); left != 0; left &= left - 1) {
        ccdtg_edges_limit(
            &pixel->edges, ccdtg_packet_edge(request->sensor, ccdtg_lowest_lane(left)), instant,
            1 - lag_ps, "video.unsettled", "the reference is held before the packet comes");
    }
}

void ccdtg_after_video_begins(const struct ccdtg_request *request,
                              const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel,
                              struct ccdtg_instant instant, ccdtg_ps settled_ps, const char *what) {
    const bool bins = ccdtg_sensor_has_reference(request->sensor);
    const int64_t last_packet_slots =
        bins ? pixel->edges.pixel_slots - ccdtg_clock_slots(pairing, pixel) : 0;
    if (!bins && request->sensor->pulsed_video) {
        ccdtg_edges_limit(&pixel->edges, instant, ccdtg_end(H1),
                          ccdtg_output_delay_ps(request) + settled_ps, "video.unsettled", what);
        return;
    }
    for (uint32_t left = ccdtg_packet_pins(request->sensor); left != 0; left &= left - 1) {
        ccdtg_edges_limit(&pixel->edges, instant,
                          ccdtg_later(ccdtg_packet_edge(request->sensor, ccdtg_lowest_lane(left)),
                                      last_packet_slots),
                          ccdtg_output_delay_ps(request) + settled_ps, "video.unsettled", what);
    }
}

void ccdtg_before_video_ends(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                             struct ccdtg_instant instant, ccdtg_ps aperture_ps, const char *what) {
    for (uint32_t left = ccdtg_video_end_pins(request->sensor); left != 0; left &= left - 1) {
        ccdtg_edges_limit(
            &pixel->edges, ccdtg_video_end_edge(request->sensor, pixel, ccdtg_lowest_lane(left)),
            instant, 1 + aperture_ps - ccdtg_output_delay_ps(request), "video.unsettled", what);
    }
}

void ccdtg_needs_video(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       struct ccdtg_pixel *pixel, struct ccdtg_instant instant,
                       ccdtg_ps aperture_ps) {
    ccdtg_after_video_begins(request, pairing, pixel, instant,
                             request->sensor->settle_ps - aperture_ps, "the video has settled");
    ccdtg_before_video_ends(request, pixel, instant, aperture_ps,
                            "the video is held before it ends");
    pixel->marks.video_held = (struct ccdtg_mark){instant, aperture_ps};
}
