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

static int64_t clock_slots(const struct ccdtg_planner *planner) {
    return planner->edges.pixel_slots / planner->sensor_periods;
}

static void limit_clock_widths(struct ccdtg_planner *planner, unsigned cell, const char *active,
                               const char *inactive) {
    const struct ccdtg_sensor_spec *const sensor = planner->sensor;
    const int64_t period_slots = clock_slots(planner) * (sensor->half_rate_clock ? 2 : 1);
    const double duty_ps =
        (double)period_slots * planner->edges.slot_ps * sensor->min_duty_percent / 100.0;
    const ccdtg_ps width_ps = ccdtg_most(sensor->clock_width_ps, (ccdtg_ps)ceil(duty_ps));
    const char *const rule =
        width_ps > sensor->clock_width_ps ? "sensor.duty" : "sensor.clock_width";
    ccdtg_edges_limit(&planner->edges, ccdtg_end(cell), ccdtg_start(cell), width_ps, rule, active);
    ccdtg_edges_limit(&planner->edges, ccdtg_later(ccdtg_start(cell), period_slots),
                      ccdtg_end(cell), width_ps, rule, inactive);
}

static void limit_skew(struct ccdtg_planner *planner, struct ccdtg_instant a,
                       struct ccdtg_instant b) {
    const ccdtg_ps skew_ps = planner->sensor->clock_skew_ps;
    ccdtg_edges_limit(&planner->edges, a, b, -skew_ps, "sensor.clock_skew",
                      "H2 not too late for H1");
    ccdtg_edges_limit(&planner->edges, b, a, -skew_ps, "sensor.clock_skew",
                      "H2 not too early for H1");
}

static void constrain_shift_clocks(struct ccdtg_planner *planner) {
    struct ccdtg_edges *const edges = &planner->edges;
    const bool half_rate = planner->sensor->half_rate_clock;
    const struct ccdtg_pin_use use = {.mode = half_rate ? CCDTG_PIN_TOGGLE : CCDTG_PIN_PULSE,
                                      .named_by_high_phase = true,
                                      .period_slots = clock_slots(planner)};
    const unsigned leader = planner->scenario->timing.pulses[H2].given ? H2 : H1;
    const unsigned follower = leader == H1 ? H2 : H1;
    planner->pins[H1] = planner->pins[H2] = use;
    planner->pins[H1].active_low = true;
    /* H1 returns as the next reset begins, so that its edge falls on neither level. */
    ccdtg_edges_tie(edges, ccdtg_end(leader).edge,
                    ccdtg_later(ccdtg_start(half_rate ? leader : RG), clock_slots(planner)), 0.0);
    ccdtg_edges_tie(edges, ccdtg_start(follower).edge, ccdtg_start(leader), 0.0);
    ccdtg_edges_tie(edges, ccdtg_end(follower).edge, ccdtg_end(leader), 0.0);
    limit_clock_widths(planner, H1, "H1 low time", "H1 high time");
    limit_clock_widths(planner, H2, "H2 high time", "H2 low time");
    limit_skew(planner, ccdtg_start(H1), ccdtg_start(H2));
}

static unsigned last_reset_cell(const struct ccdtg_planner *planner) {
    return planner->sensor->has_cp ? CP : RG;
}

static void constrain_reset(struct ccdtg_planner *planner) {
    struct ccdtg_edges *const edges = &planner->edges;
    const ccdtg_ps width_ps = planner->sensor->reset_width_ps;
    /* A wide reset only adds feed-through, so it gets no more than a fair margin. */
    const ccdtg_ps enough_ps = ccdtg_most(width_ps / 2, (ccdtg_ps)(ccdtg_pixel_ps(planner) / 16.0));
    planner->pins[RG].mode = CCDTG_PIN_PULSE;
    ccdtg_edges_tie(edges, ccdtg_start(RG).edge, ccdtg_at(CCDTG_EDGE_ORIGIN), 0.0);
    ccdtg_edges_limit(edges, ccdtg_end(RG), ccdtg_start(RG), ccdtg_most(width_ps, 1),
                      "sensor.reset_width", "RG high time")
        ->enough_ps = enough_ps;
    if (planner->sensor->has_cp) {
        planner->pins[CP].mode = CCDTG_PIN_PULSE;
        ccdtg_edges_tie(edges, ccdtg_start(CP).edge, ccdtg_start(RG), 0.0);
        ccdtg_edges_limit(edges, ccdtg_end(CP), ccdtg_start(CP), ccdtg_most(width_ps, 1),
                          "sensor.reset_width", "CP high time")
            ->enough_ps = enough_ps;
        ccdtg_edges_limit(edges, ccdtg_end(CP), ccdtg_end(RG), 0, "sensor.cp_order",
                          "CP falls after RG")
            ->enough_ps = enough_ps;
    }
    ccdtg_edges_limit(edges, ccdtg_start(H1), ccdtg_end(last_reset_cell(planner)), 0,
                      "sensor.reset_order", "the packet comes after the reset");
}

static void constrain_self_clock(struct ccdtg_planner *planner) {
    planner->pins[H1] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE,
                                               .active_low = true,
                                               .named_by_high_phase = true,
                                               .period_slots = clock_slots(planner)};
    ccdtg_edges_tie(&planner->edges, ccdtg_start(H1).edge, ccdtg_at(CCDTG_EDGE_ORIGIN), 0.0);
    ccdtg_edges_tie(&planner->edges, ccdtg_end(H1).edge,
                    ccdtg_later(ccdtg_start(H1), clock_slots(planner) / 2), 0.0);
    limit_clock_widths(planner, H1, "ck low time", "ck high time");
}

/* The pulse that ends the exposure changes together with STEP, which moves the scene. */
static void place_gate(struct ccdtg_planner *planner, unsigned cell, bool active_low) {
    const struct ccdtg_wire *const wires = planner->scenario->board.wiring.lanes;
    const double step_ps = (double)(wires[CCDTG_LANE_STEP].delay_ps - wires[H1].delay_ps);
    ccdtg_place_level(planner, cell, active_low, ccdtg_at(CCDTG_EDGE_ORIGIN),
                      remainder(step_ps, ccdtg_pixel_ps(planner)));
}

static void constrain_clocked_start(struct ccdtg_planner *planner) {
    struct ccdtg_edges *const edges = &planner->edges;
    const int64_t slots = clock_slots(planner);
    /* The last fall of ck in the pixel sees start. A level's END belongs to the pixel after. */
    const struct ccdtg_instant seen = ccdtg_later(ccdtg_start(H1), edges->pixel_slots - slots);
    planner->pins[GATE].mode = CCDTG_PIN_LEVEL;
    ccdtg_edges_tie(edges, ccdtg_start(GATE).edge, ccdtg_later(seen, -slots / 2), 0.0);
    ccdtg_edges_tie(edges, ccdtg_end(GATE).edge, ccdtg_later(seen, slots / 2 - edges->pixel_slots),
                    0.0);
    ccdtg_edges_limit(edges, seen, ccdtg_start(GATE), planner->sensor->gate_setup_ps,
                      "sensor.gate_setup", "start's set-up to ck");
    ccdtg_edges_limit(edges, ccdtg_next(planner, ccdtg_end(GATE)), seen,
                      planner->sensor->gate_hold_ps, "sensor.gate_hold", "start's hold after ck");
}

static void constrain_shuttered_start(struct ccdtg_planner *planner) {
    const struct ccdtg_sensor_spec *const sensor = planner->sensor;
    struct ccdtg_edges *const edges = &planner->edges;
    const ccdtg_ps most_ps = sensor->gate_setup_max_ps != 0
                                 ? sensor->gate_setup_max_ps
                                 : 2 * sensor->gate_setup_ps + 2 * planner->plan->pixel_ps;
    place_gate(planner, CP, false);
    planner->pins[GATE] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_LEVEL, .active_low = true};
    ccdtg_edges_tie(edges, ccdtg_start(GATE).edge, ccdtg_start(CP),
                    (double)(sensor->gate_setup_ps + most_ps) / -2.0);
    ccdtg_edges_tie(edges, ccdtg_end(GATE).edge,
                    ccdtg_later(ccdtg_start(H1), -clock_slots(planner) / 4), 0.0);
    ccdtg_edges_limit(edges, ccdtg_start(CP), ccdtg_start(GATE), sensor->gate_setup_ps,
                      "sensor.gate_setup", "start falls long enough before shutter rises");
    ccdtg_edges_limit(edges, ccdtg_start(GATE), ccdtg_start(CP), -most_ps, "sensor.gate_setup",
                      "start falls soon enough before shutter rises");
}

static void limit_rate(struct ccdtg_planner *planner) {
    const struct ccdtg_sensor_spec *const sensor = planner->sensor;
    const struct ccdtg_instant origin = ccdtg_at(CCDTG_EDGE_ORIGIN);
    const struct ccdtg_instant element =
        ccdtg_later(origin, planner->edges.pixel_slots / planner->scenario->readout.bin_x);
    if (sensor->max_rate_hz != 0) {
        ccdtg_edges_limit(&planner->edges, element, origin, CCDTG_PS_PER_S / sensor->max_rate_hz,
                          "sensor.rate", "the sensor's shortest element period");
    }
    if (sensor->min_rate_hz != 0) {
        ccdtg_edges_limit(&planner->edges, origin, element,
                          ccdtg_floor_divide(-CCDTG_PS_PER_S, sensor->min_rate_hz), "sensor.rate",
                          "the sensor's longest element period");
    }
}

void ccdtg_constrain_sensor(struct ccdtg_planner *planner) {
    limit_rate(planner);
    if (ccdtg_sensor_has_reference(planner->sensor)) {
        constrain_reset(planner);
        constrain_shift_clocks(planner);
        place_gate(planner, GATE, false);
        return;
    }
    constrain_self_clock(planner);
    switch (planner->sensor->start) {
    case CCDTG_START_GATE:
        place_gate(planner, GATE, true);
        break;
    case CCDTG_START_SHUTTER:
        constrain_shuttered_start(planner);
        break;
    case CCDTG_START_CLOCKED:
        constrain_clocked_start(planner);
        break;
    }
}

void ccdtg_needs_reference(struct ccdtg_planner *planner, struct ccdtg_instant instant,
                           ccdtg_ps aperture_ps) {
    ccdtg_edges_limit(&planner->edges, instant, ccdtg_end(last_reset_cell(planner)),
                      ccdtg_output_delay_ps(planner) - aperture_ps + planner->sensor->settle_ps,
                      "video.unsettled", "the reference has settled");
    ccdtg_before_reference_ends(planner, instant, aperture_ps);
    planner->marks.holds_reference = true;
    planner->marks.reference_held = (struct ccdtg_mark){instant, aperture_ps};
}

void ccdtg_before_reference_ends(struct ccdtg_planner *planner, struct ccdtg_instant instant,
                                 ccdtg_ps aperture_ps) {
    const ccdtg_ps lag_ps = ccdtg_output_delay_ps(planner) - aperture_ps;
    for (unsigned cell = H1; cell <= H2; cell++) {
        ccdtg_edges_limit(&planner->edges, ccdtg_start(cell), instant, 1 - lag_ps,
                          "video.unsettled", "the reference is held before the packet comes");
    }
}

void ccdtg_after_video_begins(struct ccdtg_planner *planner, struct ccdtg_instant instant,
                              ccdtg_ps settled_ps, const char *what) {
    const bool two_phases = ccdtg_sensor_has_reference(planner->sensor);
    const int64_t last_packet_slots =
        two_phases ? planner->edges.pixel_slots - clock_slots(planner) : 0;
    for (unsigned cell = H1; cell <= (two_phases ? H2 : H1); cell++) {
        ccdtg_edges_limit(&planner->edges, instant,
                          ccdtg_later(ccdtg_start(cell), last_packet_slots),
                          ccdtg_output_delay_ps(planner) + settled_ps, "video.unsettled", what);
    }
}

void ccdtg_before_video_ends(struct ccdtg_planner *planner, struct ccdtg_instant instant,
                             ccdtg_ps aperture_ps, const char *what) {
    const bool reset = ccdtg_sensor_has_reference(planner->sensor);
    const ccdtg_ps min_ps = 1 + aperture_ps - ccdtg_output_delay_ps(planner);
    ccdtg_edges_limit(&planner->edges, ccdtg_next(planner, ccdtg_start(reset ? RG : H1)), instant,
                      min_ps, "video.unsettled", what);
    if (reset && planner->sensor->has_cp) {
        ccdtg_edges_limit(&planner->edges, ccdtg_next(planner, ccdtg_start(CP)), instant, min_ps,
                          "video.unsettled", what);
    }
}

void ccdtg_needs_video(struct ccdtg_planner *planner, struct ccdtg_instant instant,
                       ccdtg_ps aperture_ps) {
    ccdtg_after_video_begins(planner, instant, planner->sensor->settle_ps - aperture_ps,
                             "the video has settled");
    ccdtg_before_video_ends(planner, instant, aperture_ps, "the video is held before it ends");
    planner->marks.video_held = (struct ccdtg_mark){instant, aperture_ps};
}
