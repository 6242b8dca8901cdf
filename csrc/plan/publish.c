/* Publishes the pixel: its edges with their margins, when the AFE's input moves and is held, and
 * when the bus can be read. */
#include "plan/sensor/cycles.h"

#include <math.h>
#include <string.h>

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

static void publish_pin(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                        struct ccdtg_plan *plan, unsigned cell) {
    const struct ccdtg_pin_use *const use = &pixel->pins[cell];
    const unsigned lane = ccdtg_cell_lane(cell);
    const int64_t period_slots =
        ccdtg_period_slots(pixel, cell) * (use->mode == CCDTG_PIN_TOGGLE ? 2 : 1);
    const struct ccdtg_planned_edge start =
        publish_edge(&pixel->edges, ccdtg_start(cell).edge, period_slots, !use->active_low);
    const struct ccdtg_planned_edge end =
        publish_edge(&pixel->edges, ccdtg_end(cell).edge, period_slots, use->active_low);
    plan->pins[lane] = (struct ccdtg_planned_pin){
        .used = use->mode != CCDTG_PIN_RESTING,
        .by_hand = request->scenario->timing.pulses[lane].given,
        .every_pixel = use->mode != CCDTG_PIN_LEVEL,
        .rests_high = use->active_low,
        .period_ps = llround((double)period_slots * pixel->edges.slot_ps),
        .start = ccdtg_named_inside_out(use) ? end : start,
        .end = ccdtg_named_inside_out(use) ? start : end,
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
static void publish_margins(const struct ccdtg_pixel *pixel, struct ccdtg_plan *plan) {
    const struct ccdtg_edges *const edges = &pixel->edges;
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

static ccdtg_ps mark_ps(const struct ccdtg_pixel *pixel, struct ccdtg_mark mark) {
    return llround(ccdtg_edges_time_ps(&pixel->edges, mark.instant)) + mark.after_ps;
}

static ccdtg_ps response_ps(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                            struct ccdtg_instant instant) {
    return mark_ps(pixel, (struct ccdtg_mark){instant, ccdtg_output_delay_ps(request)});
}

static void publish_input(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                          struct ccdtg_planned_signals *signals) {
    signals->video_ps = INT64_MIN;
    for (uint32_t left = ccdtg_packet_pins(request->sensor); left != 0; left &= left - 1) {
        const struct ccdtg_instant packet =
            ccdtg_packet_edge(request->sensor, ccdtg_lowest_lane(left));
        signals->video_ps = ccdtg_most(signals->video_ps, response_ps(request, pixel, packet));
    }
    if (!ccdtg_sensor_has_reference(request->sensor)) {
        return;
    }
    signals->reset_ps = response_ps(request, pixel, ccdtg_start(CCDTG_LANE_RG));
    signals->reference_ps =
        ccdtg_most(response_ps(request, pixel, ccdtg_end(CCDTG_LANE_RG)),
                   response_ps(request, pixel, ccdtg_reset_end(request->sensor)));
}

static void publish_signals(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                            struct ccdtg_plan *plan) {
    const struct ccdtg_signal_marks *const marks = &pixel->marks;
    struct ccdtg_planned_signals *const signals = &plan->signals;
    *signals = (struct ccdtg_planned_signals){
        .reference_held_ps = {.given = marks->holds_reference,
                              .value = mark_ps(pixel, marks->reference_held)},
        .video_held_ps = mark_ps(pixel, marks->video_held),
        .word_count = marks->word_count,
    };
    publish_input(request, pixel, signals);
    for (size_t i = 0; i < marks->word_count; i++) {
        const struct ccdtg_word_marks *const word = &marks->words[i];
        signals->words[i] =
            (struct ccdtg_planned_word){mark_ps(pixel, word->valid), mark_ps(pixel, word->invalid),
                                        mark_ps(pixel, word->capture)};
    }
}

void ccdtg_publish_pixel(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                         struct ccdtg_plan *plan) {
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        publish_pin(request, pixel, plan, cell);
    }
    plan->capture = publish_edge(&pixel->edges, CCDTG_EDGE_CAPTURE, pixel->edges.pixel_slots, true);
    publish_margins(pixel, plan);
    publish_signals(request, pixel, plan);
}
