/* Places the edges of one pixel, keeps those placed by hand, and publishes them with margins. */
#include "plan/pixel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *cell_name(const struct ccdtg_planner *planner, unsigned cell) {
    return ccdtg_scenario_pin_name(planner->scenario, ccdtg_cell_lane(cell));
}

/* The pixel starts when the core's slot 0 reaches H1, so that binning never crosses its bounds. */
static void begin_edges(struct ccdtg_planner *planner) {
    const struct ccdtg_wiring *const wiring = &planner->scenario->board.wiring;
    const ccdtg_ps origin_ps = wiring->lanes[CCDTG_LANE_H1].delay_ps;
    struct ccdtg_edges *const edges = &planner->edges;
    memset(planner->pins, 0, sizeof planner->pins);
    memset(&planner->marks, 0, sizeof planner->marks);
    memset(edges, 0, sizeof *edges);
    edges->slot_ps = ccdtg_slot_ps(planner->plan->slot_clock);
    edges->pixel_slots = (int64_t)planner->plan->pixel_clocks * CCDTG_SLOTS;
    for (unsigned edge = 0; edge < CCDTG_EDGE_CAPTURE; edge++) {
        edges->offset_ps[edge] = wiring->lanes[ccdtg_cell_lane(edge / 2)].delay_ps - origin_ps;
    }
    edges->offset_ps[CCDTG_EDGE_CAPTURE] = -wiring->bus.delay_ps - origin_ps;
}

static bool refuse_collision(struct ccdtg_planner *planner, uint64_t set) {
    const struct ccdtg_edges *const edges = &planner->edges;
    ccdtg_error_set(
        planner->error,
        "afe.pixel_rate: no legal timing exists at %.6g MHz (%.3f ns, in slots of %.3f ns). "
        "These limits cannot be met together:",
        planner->plan->pixel_rate_hz / 1e6, ccdtg_pixel_ps(planner) / 1e3, edges->slot_ps / 1e3);
    for (size_t i = 0; i < edges->limit_count; i++) {
        const struct ccdtg_limit *const limit = &edges->limits[i];
        if ((set >> i & 1) != 0) {
            ccdtg_error_append(planner->error, "\n  %s: %s", limit->rule, limit->what);
            if (llabs(limit->min_ps) > 1) {
                ccdtg_error_append(planner->error, " (%.3f ns)",
                                   (double)llabs(limit->min_ps) / 1e3);
            }
        }
    }
    ccdtg_error_append(planner->error, "\nChange the pixel rate, or use more board.slots.");
    return false;
}

/* Fixes an edge at the repeat of this time that lies nearest to where the planner had put it. */
static void fix_near(struct ccdtg_edges *edges, unsigned edge, ccdtg_ps time_ps,
                     int64_t period_slots) {
    const int64_t slot = ccdtg_edges_nearest_slot(edges, edge, (double)time_ps);
    const int64_t periods =
        ccdtg_floor_divide(edges->slot[edge] - slot + period_slots / 2, period_slots);
    edges->slot[edge] = slot + periods * period_slots;
    edges->fixed[edge] = true;
}

/* Whether the user's pulse is the cell's inactive phase. */
static bool named_inside_out(const struct ccdtg_pin_use *use) {
    return use->named_by_high_phase && use->active_low;
}

static bool near_pixel(const struct ccdtg_planner *planner, const char *key, ccdtg_ps time_ps) {
    return llabs(time_ps) <= 2 * planner->plan->pixel_ps ||
           CCDTG_FAIL(planner->error,
                      "timing.%s: the pixel lasts only %.3f ns; give times from its start", key,
                      ccdtg_pixel_ps(planner) / 1e3);
}

static bool fix_by_hand(struct ccdtg_planner *planner, unsigned cell) {
    const struct ccdtg_hand_pulse *const hand =
        &planner->scenario->timing.pulses[ccdtg_cell_lane(cell)];
    const struct ccdtg_pin_use *const use = &planner->pins[cell];
    struct ccdtg_edges *const edges = &planner->edges;
    const int64_t period_slots = ccdtg_period_slots(planner, cell);
    const unsigned start = ccdtg_start(cell).edge;
    const unsigned end = ccdtg_end(cell).edge;
    if (use->mode == CCDTG_PIN_RESTING) {
        return CCDTG_FAIL(planner->error,
                          "timing.%s: this plan leaves the pin at rest; remove the key",
                          cell_name(planner, cell));
    }
    if (!near_pixel(planner, cell_name(planner, cell), hand->start_ps) ||
        !near_pixel(planner, cell_name(planner, cell), hand->end_ps)) {
        return false;
    }
    fix_near(edges, start, named_inside_out(use) ? hand->end_ps : hand->start_ps, period_slots);
    fix_near(edges, end, named_inside_out(use) ? hand->start_ps : hand->end_ps, period_slots);
    if (use->mode == CCDTG_PIN_TOGGLE) {
        edges->slot[end] = edges->slot[start] + period_slots;
    } else if (use->mode == CCDTG_PIN_PULSE) {
        const int64_t span = edges->slot[end] - edges->slot[start];
        const int64_t width = span - ccdtg_floor_divide(span, period_slots) * period_slots;
        if (width == 0) {
            return CCDTG_FAIL(planner->error,
                              "timing.%s: both edges fall on the same slot of %.3f ns in the pin's "
                              "period of %.3f ns; move them apart, "
                              "or use more board.slots",
                              cell_name(planner, cell), edges->slot_ps / 1e3,
                              (double)period_slots * edges->slot_ps / 1e3);
        }
        /* The edge that does the work keeps its pixel: a sensor's first, an AFE's last. */
        if (cell < CCDTG_SENSOR_CELLS) {
            edges->slot[end] = edges->slot[start] + width;
        } else {
            edges->slot[start] = edges->slot[end] - width;
        }
    }
    return true;
}

static bool fix_cells_by_hand(struct ccdtg_planner *planner, unsigned first, unsigned end) {
    bool any = false;
    for (unsigned cell = first; cell < end; cell++) {
        if (planner->scenario->timing.pulses[ccdtg_cell_lane(cell)].given) {
            if (!fix_by_hand(planner, cell)) {
                return false;
            }
            any = true;
        }
    }
    if (any) {
        ccdtg_edges_solve(&planner->edges);
    }
    return true;
}

/* The AFE follows the sensor and the capture follows the AFE, never the other way round: moving a
 * sampling edge by hand must not move the waveform that it samples. */
static bool keep_hand_edges(struct ccdtg_planner *planner) {
    struct ccdtg_edges *const edges = &planner->edges;
    if (!fix_cells_by_hand(planner, 0, CCDTG_SENSOR_CELLS)) {
        return false;
    }
    for (unsigned edge = 0; edge < 2 * CCDTG_SENSOR_CELLS; edge++) {
        edges->fixed[edge] = true;
    }
    if (!fix_cells_by_hand(planner, CCDTG_SENSOR_CELLS, CCDTG_CELLS)) {
        return false;
    }
    const struct ccdtg_optional capture = planner->scenario->timing.capture_ps;
    if (capture.given) {
        if (!near_pixel(planner, "capture", capture.value)) {
            return false;
        }
        fix_near(edges, CCDTG_EDGE_CAPTURE, capture.value, edges->pixel_slots);
    }
    return true;
}

static struct ccdtg_planned_edge publish_edge(const struct ccdtg_edges *edges, unsigned edge,
                                              int64_t period_slots, bool rises) {
    const double period_ps = (double)period_slots * edges->slot_ps;
    const double time_ps = ccdtg_edges_time_ps(edges, ccdtg_at(edge));
    struct ccdtg_planned_edge planned = {
        .time_ps = llround(time_ps - floor(time_ps / period_ps + 1e-9) * period_ps),
        .rises = rises,
        .margin_ps = CCDTG_NEVER,
    };
    for (size_t i = 0; i < edges->limit_count; i++) {
        const struct ccdtg_limit *const limit = &edges->limits[i];
        const ccdtg_ps margin_ps = ccdtg_edges_margin_ps(edges, limit);
        if ((limit->later.edge == edge || limit->earlier.edge == edge) &&
            margin_ps < planned.margin_ps) {
            planned.margin_ps = margin_ps;
            planned.limit = limit->rule;
        }
    }
    return planned;
}

static void publish_pin(struct ccdtg_planner *planner, unsigned cell) {
    const struct ccdtg_pin_use *const use = &planner->pins[cell];
    const unsigned lane = ccdtg_cell_lane(cell);
    const int64_t period_slots =
        ccdtg_period_slots(planner, cell) * (use->mode == CCDTG_PIN_TOGGLE ? 2 : 1);
    const struct ccdtg_planned_edge start =
        publish_edge(&planner->edges, ccdtg_start(cell).edge, period_slots, !use->active_low);
    const struct ccdtg_planned_edge end =
        publish_edge(&planner->edges, ccdtg_end(cell).edge, period_slots, use->active_low);
    planner->plan->pins[lane] = (struct ccdtg_planned_pin){
        .used = use->mode != CCDTG_PIN_RESTING,
        .by_hand = planner->scenario->timing.pulses[lane].given,
        .every_pixel = use->mode != CCDTG_PIN_LEVEL,
        .rests_high = use->active_low,
        .period_ps = llround((double)period_slots * planner->edges.slot_ps),
        .start = named_inside_out(use) ? end : start,
        .end = named_inside_out(use) ? start : end,
    };
}

static struct ccdtg_planned_instant publish_instant(const struct ccdtg_edges *edges,
                                                    struct ccdtg_instant instant) {
    const unsigned place = instant.edge == CCDTG_EDGE_CAPTURE  ? CCDTG_PLACE_CAPTURE
                           : instant.edge == CCDTG_EDGE_ORIGIN ? CCDTG_PLACE_ORIGIN
                                                               : ccdtg_cell_lane(instant.edge / 2);
    return (struct ccdtg_planned_instant){place, llround(ccdtg_edges_time_ps(edges, instant))};
}

/* Tightest first, and each limit once where it binds two pins. */
static void publish_margins(struct ccdtg_planner *planner) {
    struct ccdtg_plan *const plan = planner->plan;
    const struct ccdtg_edges *const edges = &planner->edges;
    plan->margin_count = 0;
    for (uint64_t done = 0; plan->margin_count < CCDTG_MAX_MARGINS;) {
        struct ccdtg_planned_margin tightest = {.margin_ps = CCDTG_NEVER};
        for (size_t i = 0; i < edges->limit_count; i++) {
            const ccdtg_ps margin_ps = ccdtg_edges_margin_ps(edges, &edges->limits[i]);
            if ((done >> i & 1) == 0 && margin_ps < tightest.margin_ps) {
                tightest = (struct ccdtg_planned_margin){
                    edges->limits[i].rule, edges->limits[i].what, margin_ps,
                    publish_instant(edges, edges->limits[i].earlier),
                    publish_instant(edges, edges->limits[i].later)};
            }
        }
        if (tightest.what == NULL) {
            break;
        }
        plan->margins[plan->margin_count++] = tightest;
        for (size_t i = 0; i < edges->limit_count; i++) {
            done |= (uint64_t)(strcmp(edges->limits[i].what, tightest.what) == 0) << i;
        }
    }
}

static bool check_binning_fits(struct ccdtg_planner *planner) {
    for (unsigned cell = CCDTG_LANE_H1;
         cell <= CCDTG_LANE_H2 && planner->scenario->readout.bin_x > 1; cell++) {
        const int64_t slot = planner->edges.slot[ccdtg_start(cell).edge];
        if (slot < 0 || slot >= ccdtg_period_slots(planner, cell)) {
            return CCDTG_FAIL(
                planner->error,
                "readout.bin_x: %s would have to start outside the pixel that it bins; "
                "make the delays of h1, h2 and rg more alike, or lower afe.pixel_rate",
                cell_name(planner, cell));
        }
    }
    return true;
}

static bool set_latency(struct ccdtg_planner *planner) {
    const struct ccdtg_optional extra = planner->scenario->timing.latency_pixels;
    const int64_t pixels =
        planner->capture_pixels + (extra.given ? extra.value : 0) +
        ccdtg_floor_divide(planner->edges.slot[CCDTG_EDGE_CAPTURE], planner->edges.pixel_slots);
    if (pixels < 0 || pixels > CCDTG_MAX_LATENCY_PIXELS) {
        return CCDTG_FAIL(
            planner->error,
            "%s: the data would come back %lld pixels late, and the core aligns 0 to %u; %s",
            extra.given ? "timing.latency" : "afe.pixel_rate", (long long)pixels,
            CCDTG_MAX_LATENCY_PIXELS,
            extra.given ? "give a value nearer to 0" : "shorten the delays or lower the rate");
    }
    planner->latency_pixels = (uint32_t)pixels;
    return true;
}

bool ccdtg_plan_pixel(struct ccdtg_planner *planner) {
    begin_edges(planner);
    ccdtg_constrain_sensor(planner);
    planner->family->constrain(planner);
    const uint64_t collision = ccdtg_edges_collision(&planner->edges);
    planner->collided = collision != 0;
    if (planner->collided) {
        return refuse_collision(planner, collision);
    }
    ccdtg_edges_solve(&planner->edges);
    if (!keep_hand_edges(planner) || !check_binning_fits(planner) || !set_latency(planner)) {
        return false;
    }
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        publish_pin(planner, cell);
    }
    planner->plan->capture =
        publish_edge(&planner->edges, CCDTG_EDGE_CAPTURE, planner->edges.pixel_slots, true);
    publish_margins(planner);
    ccdtg_publish_signals(planner);
    return true;
}
