/* The sensor's edges within a pixel, and when its output stands at each level. */
#include "plan/pixel.h"

#include <math.h>

enum {
    H1 = CCDTG_LANE_H1,
    H2 = CCDTG_LANE_H2,
    RG = CCDTG_LANE_RG,
    CP = CCDTG_LANE_CP,
    GATE = CCDTG_LANE_GATE
};

struct ccdtg_instant ccdtg_packet_edge(const struct ccdtg_request *request, unsigned cell) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const bool on_return = ccdtg_sensor_has_reference(sensor) &&
                           sensor->output_phase == CCDTG_OUTPUT_H2 && !sensor->half_rate_clock;
    return on_return ? ccdtg_end(cell) : ccdtg_start(cell);
}

int64_t ccdtg_gate_pixels(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    if (!ccdtg_sensor_starts(sensor, CCDTG_START_SHUTTER)) {
        return ccdtg_pixels_for(pixel, sensor->gate_width_ps) + 1;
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

static int64_t clock_slots(const struct ccdtg_pairing *pairing, const struct ccdtg_pixel *pixel) {
    return pixel->edges.pixel_slots / pairing->sensor_periods;
}

static void limit_clock_widths(const struct ccdtg_request *request,
                               const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel,
                               unsigned cell, const char *active, const char *inactive) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const int64_t period_slots = clock_slots(pairing, pixel) * (sensor->half_rate_clock ? 2 : 1);
    const double duty_ps =
        (double)period_slots * pixel->edges.slot_ps * sensor->min_duty_percent / 100.0;
    const ccdtg_ps width_ps = ccdtg_most(sensor->clock_width_ps, (ccdtg_ps)ceil(duty_ps));
    const char *const rule =
        width_ps > sensor->clock_width_ps ? "sensor.duty" : "sensor.clock_width";
    ccdtg_edges_limit(&pixel->edges, ccdtg_end(cell), ccdtg_start(cell), width_ps, rule, active);
    ccdtg_edges_limit(&pixel->edges, ccdtg_later(ccdtg_start(cell), period_slots), ccdtg_end(cell),
                      width_ps, rule, inactive);
}

static void limit_skew(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                       struct ccdtg_instant a, struct ccdtg_instant b) {
    const ccdtg_ps skew_ps = request->sensor->clock_skew_ps;
    ccdtg_edges_limit(&pixel->edges, a, b, -skew_ps, "sensor.clock_skew", "H2 not too late for H1");
    ccdtg_edges_limit(&pixel->edges, b, a, -skew_ps, "sensor.clock_skew",
                      "H2 not too early for H1");
}

static void constrain_shift_clocks(const struct ccdtg_request *request,
                                   const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    struct ccdtg_edges *const edges = &pixel->edges;
    const bool half_rate = request->sensor->half_rate_clock;
    const struct ccdtg_pin_use use = {.mode = half_rate ? CCDTG_PIN_TOGGLE : CCDTG_PIN_PULSE,
                                      .named_by_high_phase = true,
                                      .period_slots = clock_slots(pairing, pixel)};
    const unsigned leader = request->scenario->timing.pulses[H2].given ? H2 : H1;
    const unsigned follower = leader == H1 ? H2 : H1;
    pixel->pins[H1] = pixel->pins[H2] = use;
    pixel->pins[H1].active_low = true;
    /* The edge that brings no packet comes as a reset begins, so that it falls on neither level. */
    if (ccdtg_packet_edge(request, leader).edge == ccdtg_end(leader).edge) {
        ccdtg_edges_tie(edges, ccdtg_start(leader).edge, ccdtg_start(RG), 0.0);
    } else {
        ccdtg_edges_tie(
            edges, ccdtg_end(leader).edge,
            ccdtg_later(ccdtg_start(half_rate ? leader : RG), clock_slots(pairing, pixel)), 0.0);
    }
    ccdtg_edges_tie(edges, ccdtg_start(follower).edge, ccdtg_start(leader), 0.0);
    ccdtg_edges_tie(edges, ccdtg_end(follower).edge, ccdtg_end(leader), 0.0);
    limit_clock_widths(request, pairing, pixel, H1, "H1 low time", "H1 high time");
    limit_clock_widths(request, pairing, pixel, H2, "H2 high time", "H2 low time");
    limit_skew(request, pixel, ccdtg_packet_edge(request, H1), ccdtg_packet_edge(request, H2));
}

static unsigned last_reset_cell(const struct ccdtg_request *request) {
    return request->sensor->has_cp ? CP : RG;
}

static void constrain_reset(const struct ccdtg_request *request, struct ccdtg_pixel *pixel) {
    struct ccdtg_edges *const edges = &pixel->edges;
    const ccdtg_ps width_ps = request->sensor->reset_width_ps;
    /* A wide reset only adds feed-through, so it gets no more than a fair margin. */
    const ccdtg_ps enough_ps = ccdtg_most(width_ps / 2, (ccdtg_ps)(ccdtg_pixel_ps(pixel) / 16.0));
    pixel->pins[RG].mode = CCDTG_PIN_PULSE;
    ccdtg_edges_tie(edges, ccdtg_start(RG).edge, ccdtg_at(CCDTG_EDGE_ORIGIN), 0.0);
    ccdtg_edges_limit(edges, ccdtg_end(RG), ccdtg_start(RG), ccdtg_most(width_ps, 1),
                      "sensor.reset_width", "RG high time")
        ->enough_ps = enough_ps;
    if (request->sensor->has_cp) {
        pixel->pins[CP].mode = CCDTG_PIN_PULSE;
        if (request->sensor->cp_hold_ps == 0) {
            ccdtg_edges_tie(edges, ccdtg_start(CP).edge, ccdtg_start(RG), 0.0);
        } else {
            ccdtg_edges_limit(edges, ccdtg_start(CP), ccdtg_start(RG), 0, "sensor.cp_start",
                              "CP rises after RG")
                ->enough_ps = enough_ps;
        }
        ccdtg_edges_limit(edges, ccdtg_end(CP), ccdtg_start(CP), ccdtg_most(width_ps, 1),
                          "sensor.reset_width", "CP high time")
            ->enough_ps = enough_ps;
        ccdtg_edges_limit(edges, ccdtg_end(CP), ccdtg_end(RG), request->sensor->cp_hold_ps,
                          "sensor.cp_order", "CP falls after RG")
            ->enough_ps = enough_ps;
    }
    ccdtg_edges_limit(edges, ccdtg_packet_edge(request, H1), ccdtg_end(last_reset_cell(request)), 0,
                      "sensor.reset_order", "the packet comes after the reset");
}

static void constrain_self_clock(const struct ccdtg_request *request,
                                 const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    const bool falling = request->sensor->clock_edge == CCDTG_CLOCK_FALLING;
    pixel->pins[H1] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE,
                                             .active_low = falling,
                                             .named_by_high_phase = true,
                                             .period_slots = clock_slots(pairing, pixel)};
    ccdtg_edges_tie(&pixel->edges, ccdtg_start(H1).edge, ccdtg_at(CCDTG_EDGE_ORIGIN), 0.0);
    ccdtg_edges_tie(&pixel->edges, ccdtg_end(H1).edge,
                    ccdtg_later(ccdtg_start(H1), clock_slots(pairing, pixel) / 2), 0.0);
    limit_clock_widths(request, pairing, pixel, H1, falling ? "ck low time" : "ck high time",
                       falling ? "ck high time" : "ck low time");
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
    const int64_t slots = clock_slots(pairing, pixel);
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
    const int64_t slots = clock_slots(pairing, pixel);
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
                    ccdtg_later(ccdtg_start(H1), -clock_slots(pairing, pixel) / 4), 0.0);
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
    if (sensor->max_rate_hz != 0) {
        ccdtg_edges_limit(&pixel->edges, element, origin, CCDTG_PS_PER_S / sensor->max_rate_hz,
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
    if (ccdtg_sensor_has_reference(request->sensor)) {
        constrain_reset(request, pixel);
        constrain_shift_clocks(request, pairing, pixel);
        if (request->sensor->kind != CCDTG_SENSOR_FULL_FRAME) {
            place_gate(request, pixel, GATE, false);
        }
        return;
    }
    constrain_self_clock(request, pairing, pixel);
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
    ccdtg_edges_limit(&pixel->edges, instant, ccdtg_end(last_reset_cell(request)),
                      ccdtg_output_delay_ps(request) - aperture_ps + request->sensor->settle_ps,
                      "video.unsettled", "the reference has settled");
    ccdtg_before_reference_ends(request, pixel, instant, aperture_ps);
    pixel->marks.holds_reference = true;
    pixel->marks.reference_held = (struct ccdtg_mark){instant, aperture_ps};
}

void ccdtg_before_reference_ends(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                                 struct ccdtg_instant instant, ccdtg_ps aperture_ps) {
    const ccdtg_ps lag_ps = ccdtg_output_delay_ps(request) - aperture_ps;
    for (unsigned cell = H1; cell <= H2; cell++) {
        ccdtg_edges_limit(&pixel->edges, ccdtg_packet_edge(request, cell), instant, 1 - lag_ps,
                          "video.unsettled", "the reference is held before the packet comes");
    }
}

void ccdtg_after_video_begins(const struct ccdtg_request *request,
                              const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel,
                              struct ccdtg_instant instant, ccdtg_ps settled_ps, const char *what) {
    const bool two_phases = ccdtg_sensor_has_reference(request->sensor);
    const int64_t last_packet_slots =
        two_phases ? pixel->edges.pixel_slots - clock_slots(pairing, pixel) : 0;
    for (unsigned cell = H1; cell <= (two_phases ? H2 : H1); cell++) {
        ccdtg_edges_limit(&pixel->edges, instant,
                          ccdtg_later(ccdtg_packet_edge(request, cell), last_packet_slots),
                          ccdtg_output_delay_ps(request) + settled_ps, "video.unsettled", what);
    }
}

void ccdtg_before_video_ends(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                             struct ccdtg_instant instant, ccdtg_ps aperture_ps, const char *what) {
    const bool reset = ccdtg_sensor_has_reference(request->sensor);
    const ccdtg_ps min_ps = 1 + aperture_ps - ccdtg_output_delay_ps(request);
    ccdtg_edges_limit(&pixel->edges, ccdtg_next(pixel, ccdtg_start(reset ? RG : H1)), instant,
                      min_ps, "video.unsettled", what);
    if (reset && request->sensor->has_cp) {
        ccdtg_edges_limit(&pixel->edges, ccdtg_next(pixel, ccdtg_start(CP)), instant, min_ps,
                          "video.unsettled", what);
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
