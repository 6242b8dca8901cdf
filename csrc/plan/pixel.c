/* Places the edges of one pixel, and keeps those placed by hand. */
#include "plan/pixel.h"
#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Over five times the spread between two edges that each have 100 ps of jitter. */
#define USEFUL_MARGIN_PS 800

static const char *cell_name(const struct ccdtg_request *request, unsigned cell) {
    return ccdtg_scenario_pin_name(request->scenario, ccdtg_cell_lane(cell));
}

/* The pixel starts when the core's slot 0 reaches H1, so that binning never crosses its bounds. */
static void begin_edges(const struct ccdtg_request *request, struct ccdtg_pixel *pixel) {
    const struct ccdtg_wiring *const wiring = &request->scenario->board.wiring;
    const ccdtg_ps origin_ps = wiring->lanes[CCDTG_LANE_H1].delay_ps;
    struct ccdtg_edges *const edges = &pixel->edges;
    memset(pixel->pins, 0, sizeof pixel->pins);
    memset(&pixel->marks, 0, sizeof pixel->marks);
    memset(edges, 0, sizeof *edges);
    edges->slot_ps = ccdtg_slot_ps(pixel->slot_clock);
    edges->pixel_slots = (int64_t)pixel->pixel_clocks * CCDTG_SLOTS;
    for (unsigned edge = 0; edge < CCDTG_EDGE_CAPTURE; edge++) {
        edges->offset_ps[edge] = wiring->lanes[ccdtg_cell_lane(edge / 2)].delay_ps - origin_ps;
    }
    edges->offset_ps[CCDTG_EDGE_CAPTURE] = -wiring->bus.delay_ps - origin_ps;
}

/* The rates that the limits on a period leave. MCLK's has no bearing on the pixel's. */
static void append_rates(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const struct ccdtg_edges *const edges = &pixel->edges;
    const struct ccdtg_board_settings *const board = &request->scenario->board;
    double least_mhz = 0.0;
    double most_mhz = request->family->master_clock_hz != 0
                          ? (double)request->scenario->afe.part->rated_hz / 1e6
                          : INFINITY;
    for (size_t i = 0; i < edges->limit_count; i++) {
        const struct ccdtg_limit *const limit = &edges->limits[i];
        const int64_t slots = limit->later.slots - limit->earlier.slots;
        if (limit->later.edge == limit->earlier.edge &&
            (request->family->master_clock_hz == 0 || strcmp(limit->rule, "sensor.rate") == 0)) {
            const double mhz =
                pixel->pixel_rate_hz / 1e6 * (double)slots * edges->slot_ps / (double)limit->min_ps;
            least_mhz = slots < 0 ? fmax(least_mhz, mhz) : least_mhz;
            most_mhz = slots > 0 ? fmin(most_mhz, mhz) : most_mhz;
        }
    }
    const double rate_mhz = pixel->pixel_rate_hz / 1e6;
    if (least_mhz > most_mhz * 1.00001) {
        ccdtg_error_append(request->error, "No rate suits both parts; choose another afe.part.");
    } else if (rate_mhz >= least_mhz && rate_mhz <= most_mhz) {
        ccdtg_error_append(request->error, "Lower %s.",
                           request->family->master_clock_hz != 0
                               ? "afe.pixel_rate or afe.master_clock"
                               : "the pixel rate");
    } else {
        if (least_mhz > most_mhz * 0.99999) {
            ccdtg_error_append(request->error, "Only exactly %s suits both parts",
                               CCDTG_SHOW(FREQUENCY, most_mhz * 1e6, 5));
        } else {
            ccdtg_error_append(request->error, "Both parts allow %s to %s",
                               CCDTG_SHOW(FREQUENCY, least_mhz * 1e6, 5),
                               CCDTG_SHOW(FREQUENCY, most_mhz * 1e6, 5));
        }
        ccdtg_error_append(
            request->error, "; %s.",
            board->fpga != NULL || board->core_clock_hz != 0
                ? "if the board's clocks cannot make that, choose another board or afe.part"
                : "ask for that");
    }
}

static bool refuse_collision(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                             uint64_t set) {
    const struct ccdtg_edges *const edges = &pixel->edges;
    ccdtg_error_set(request->error,
                    "afe.pixel_rate: no legal timing exists at %s (%.3f ns, in slots of %.3f ns). "
                    "These limits cannot be met together:",
                    CCDTG_SHOW(FREQUENCY, pixel->pixel_rate_hz, 6), ccdtg_pixel_ps(pixel) / 1e3,
                    edges->slot_ps / 1e3);
    for (size_t i = 0; i < edges->limit_count; i++) {
        const struct ccdtg_limit *const limit = &edges->limits[i];
        if ((set >> i & 1) != 0) {
            ccdtg_error_append(request->error, "\n  %s: %s", limit->rule, limit->what);
            if (llabs(limit->min_ps) > 1) {
                ccdtg_error_append(request->error, " (%.3f ns)",
                                   (double)llabs(limit->min_ps) / 1e3);
            }
        }
    }
    if (ccdtg_edges_want_slots(edges)) {
        ccdtg_error_append(request->error, "\nLower the pixel rate, or use more board.slots.");
    } else {
        ccdtg_error_append(request->error, "\nMore slots cannot help. ");
        append_rates(request, pixel);
    }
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

static bool near_pixel(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                       const char *key, ccdtg_ps time_ps) {
    return llabs(time_ps) <= 2 * pixel->pixel_ps ||
           CCDTG_FAIL(request->error,
                      "timing.%s: the pixel lasts only %.3f ns; give times from its start", key,
                      ccdtg_pixel_ps(pixel) / 1e3);
}

static bool fix_by_hand(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                        unsigned cell) {
    const struct ccdtg_hand_pulse *const hand =
        &request->scenario->timing.pulses[ccdtg_cell_lane(cell)];
    const struct ccdtg_pin_use *const use = &pixel->pins[cell];
    struct ccdtg_edges *const edges = &pixel->edges;
    const int64_t period_slots = ccdtg_period_slots(pixel, cell);
    const unsigned start = ccdtg_start(cell).edge;
    const unsigned end = ccdtg_end(cell).edge;
    if (use->mode == CCDTG_PIN_RESTING) {
        return ccdtg_timing_has_no_effect(request, cell_name(request, cell),
                                          "this plan leaves the pin idle");
    }
    if (!near_pixel(request, pixel, cell_name(request, cell), hand->start_ps) ||
        !near_pixel(request, pixel, cell_name(request, cell), hand->end_ps)) {
        return false;
    }
    fix_near(edges, start, ccdtg_named_inside_out(use) ? hand->end_ps : hand->start_ps,
             period_slots);
    fix_near(edges, end, ccdtg_named_inside_out(use) ? hand->start_ps : hand->end_ps, period_slots);
    if (use->mode == CCDTG_PIN_TOGGLE) {
        edges->slot[end] = edges->slot[start] + period_slots;
    } else if (use->mode == CCDTG_PIN_PULSE) {
        const int64_t span = edges->slot[end] - edges->slot[start];
        const int64_t width = span - ccdtg_floor_divide(span, period_slots) * period_slots;
        if (width == 0) {
            return CCDTG_FAIL(request->error,
                              "timing.%s: both edges fall on the same slot of %.3f ns in the pin's "
                              "period of %.3f ns; move them apart, "
                              "or use more board.slots",
                              cell_name(request, cell), edges->slot_ps / 1e3,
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

static bool fix_cells_by_hand(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                              unsigned first, unsigned end) {
    bool any = false;
    for (unsigned cell = first; cell < end; cell++) {
        if (request->scenario->timing.pulses[ccdtg_cell_lane(cell)].given) {
            if (!fix_by_hand(request, pixel, cell)) {
                return false;
            }
            any = true;
        }
    }
    if (any) {
        ccdtg_edges_solve(&pixel->edges);
    }
    return true;
}

/* The AFE follows the sensor and the capture follows the AFE, never the other way round: moving a
 * sampling edge by hand must not move the waveform that it samples. */
static bool keep_hand_edges(const struct ccdtg_request *request, struct ccdtg_pixel *pixel) {
    struct ccdtg_edges *const edges = &pixel->edges;
    if (!fix_cells_by_hand(request, pixel, 0, CCDTG_SENSOR_CELLS)) {
        return false;
    }
    for (unsigned edge = 0; edge < 2 * CCDTG_SENSOR_CELLS; edge++) {
        edges->fixed[edge] = true;
    }
    if (!fix_cells_by_hand(request, pixel, CCDTG_SENSOR_CELLS, CCDTG_CELLS)) {
        return false;
    }
    const struct ccdtg_optional capture = request->scenario->timing.capture_ps;
    if (capture.given) {
        if (!near_pixel(request, pixel, "capture", capture.value)) {
            return false;
        }
        fix_near(edges, CCDTG_EDGE_CAPTURE, capture.value, edges->pixel_slots);
    }
    return true;
}

static bool validate_binning_fits(const struct ccdtg_request *request,
                                  const struct ccdtg_pixel *pixel) {
    for (unsigned cell = CCDTG_LANE_H1;
         cell <= CCDTG_LANE_H2 && request->scenario->readout.bin_x > 1; cell++) {
        const int64_t slot = pixel->edges.slot[ccdtg_start(cell).edge];
        if (slot < 0 || slot >= ccdtg_period_slots(pixel, cell)) {
            return CCDTG_FAIL(
                request->error,
                "readout.bin_x: %s would have to start outside the pixel that it bins; "
                "make the delays of h1, h2 and rg more alike, or lower afe.pixel_rate",
                cell_name(request, cell));
        }
    }
    return true;
}

static bool set_latency(const struct ccdtg_request *request, struct ccdtg_pixel *pixel) {
    const struct ccdtg_optional extra = request->scenario->timing.latency_pixels;
    const int64_t pixels =
        pixel->capture_pixels + (extra.given ? extra.value : 0) +
        ccdtg_floor_divide(pixel->edges.slot[CCDTG_EDGE_CAPTURE], pixel->edges.pixel_slots);
    if (pixels < 0 || pixels > CCDTG_MAX_LATENCY_PIXELS) {
        return CCDTG_FAIL(
            request->error,
            "%s: the data would come back %lld pixels late, and the core aligns 0 to %u; %s",
            extra.given ? "timing.latency" : "afe.pixel_rate", (long long)pixels,
            CCDTG_MAX_LATENCY_PIXELS,
            extra.given ? "give a value nearer to 0" : "shorten the delays or lower the rate");
    }
    pixel->latency_pixels = (uint32_t)pixels;
    return true;
}

static void state_limits(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                         struct ccdtg_pixel *pixel, uint32_t hedged) {
    pixel->hedged = hedged;
    begin_edges(request, pixel);
    ccdtg_constrain_sensor(request, pairing, pixel);
    request->family->constrain(request, pairing, pixel);
}

bool ccdtg_try_pixel(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                     struct ccdtg_pixel *pixel) {
    state_limits(request, pairing, pixel, 0);
    const uint64_t collision = ccdtg_edges_collision(&pixel->edges);
    if (collision != 0) {
        return refuse_collision(request, pixel, collision);
    }
    pixel->comfortable = ccdtg_edges_allow(&pixel->edges, USEFUL_MARGIN_PS);
    uint32_t hedged = 0;
    for (unsigned i = 0; pixel->comfortable && i < CCDTG_MAX_ASSUMPTIONS; i++) {
        if ((pairing->hedges & CCDTG_BIT(i)) != 0) {
            state_limits(request, pairing, pixel, hedged | CCDTG_BIT(i));
            hedged = ccdtg_edges_allow(&pixel->edges, USEFUL_MARGIN_PS) ? pixel->hedged : hedged;
        }
    }
    state_limits(request, pairing, pixel, hedged);
    return true;
}

bool ccdtg_any_pulse_by_hand(const struct ccdtg_scenario *scenario) {
    bool any = false;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        any = any || scenario->timing.pulses[lane].given;
    }
    return any;
}

static bool all_met(const struct ccdtg_edges *edges) {
    bool met = true;
    for (size_t i = 0; i < edges->limit_count; i++) {
        met = met && ccdtg_edges_margin_ps(edges, &edges->limits[i]) >= 0;
    }
    return met;
}

/* Edges placed by hand answer only to the assumed values. They start from the hedged solution, so
 * that the sensor's edges stay where they were, unless only the plain one lets them work. */
static bool keep_hand_edges_unhedged(const struct ccdtg_request *request,
                                     const struct ccdtg_pairing *pairing,
                                     struct ccdtg_pixel *pixel) {
    const struct ccdtg_edges hedged = pixel->edges;
    state_limits(request, pairing, pixel, 0);
    struct ccdtg_pixel plain = *pixel;
    memcpy(pixel->edges.slot, hedged.slot, sizeof hedged.slot);
    if (!keep_hand_edges(request, pixel)) {
        return false;
    }
    if (!all_met(&pixel->edges)) {
        ccdtg_edges_solve(&plain.edges);
        if (keep_hand_edges(request, &plain) && all_met(&plain.edges)) {
            *pixel = plain;
        }
    }
    return true;
}

bool ccdtg_place_pixel(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       struct ccdtg_pixel *pixel) {
    ccdtg_edges_solve(&pixel->edges);
    const bool drops_hedges = pixel->hedged != 0 && ccdtg_any_pulse_by_hand(request->scenario);
    if (!(drops_hedges ? keep_hand_edges_unhedged(request, pairing, pixel)
                       : keep_hand_edges(request, pixel))) {
        return false;
    }
    if (request->family->trim != NULL) {
        request->family->trim(request, pixel);
    }
    return validate_binning_fits(request, pixel) && set_latency(request, pixel);
}
