/* The limits that more than one family states in the same way. */
#include "plan/pixel.h"

#include <assert.h>
#include <math.h>

int64_t ccdtg_pixels_for(const struct ccdtg_pixel *pixel, ccdtg_ps span_ps) {
    return (int64_t)ceil((double)span_ps / ccdtg_pixel_ps(pixel) - 1e-9);
}

int64_t ccdtg_gap_pixels(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                         uint32_t from, uint32_t to) {
    return ccdtg_pixels_for(pixel,
                            ccdtg_sensor_gap_ps(request->sensor, ccdtg_edges_of(from, from),
                                                ccdtg_edges_of(to, to), ccdtg_pixel_ps(pixel)));
}

static const struct ccdtg_rule *rule_of(const struct ccdtg_request *request, unsigned rule) {
    return &request->family->family->rules[rule];
}

const char *ccdtg_rule_name(const struct ccdtg_request *request, unsigned rule) {
    return rule_of(request, rule)->name;
}

void ccdtg_obey(const struct ccdtg_request *request, struct ccdtg_pixel *pixel, unsigned rule,
                struct ccdtg_instant later, struct ccdtg_instant earlier) {
    const struct ccdtg_rule *const facts = rule_of(request, rule);
    ccdtg_edges_limit(&pixel->edges, later, earlier, facts->min, facts->name, facts->what);
}

void ccdtg_obey_period(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                       unsigned rule, int64_t period_slots) {
    const struct ccdtg_rule *const facts = rule_of(request, rule);
    const struct ccdtg_instant origin = ccdtg_at(CCDTG_EDGE_ORIGIN);
    ccdtg_obey(request, pixel, rule, ccdtg_later(origin, period_slots), origin);
    if (facts->max != CCDTG_NO_MAX) {
        ccdtg_edges_limit(&pixel->edges, origin, ccdtg_later(origin, period_slots), -facts->max,
                          facts->name, facts->what);
    }
}

void ccdtg_place_level(struct ccdtg_pixel *pixel, unsigned cell, bool active_low,
                       struct ccdtg_instant leader, double after_ps) {
    pixel->pins[cell] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_LEVEL, .active_low = active_low};
    ccdtg_edges_tie(&pixel->edges, ccdtg_start(cell).edge, leader, after_ps);
    ccdtg_edges_tie(&pixel->edges, ccdtg_end(cell).edge, leader, after_ps);
}

void ccdtg_capture_between(struct ccdtg_pixel *pixel, int64_t after_slots,
                           struct ccdtg_instant launch, ccdtg_ps valid_ps,
                           struct ccdtg_instant replace, ccdtg_ps hold_ps) {
    const struct ccdtg_instant capture = ccdtg_later(ccdtg_at(CCDTG_EDGE_CAPTURE), after_slots);
    ccdtg_edges_limit(&pixel->edges, capture, launch, valid_ps, "capture.window",
                      "capture after the bus is valid");
    ccdtg_edges_limit(&pixel->edges, replace, capture, -hold_ps, "capture.window",
                      "capture before the bus changes");
    struct ccdtg_signal_marks *const marks = &pixel->marks;
    assert(marks->word_count < CCDTG_COUNT(marks->words));
    marks->words[marks->word_count++] =
        (struct ccdtg_word_marks){{launch, valid_ps}, {replace, hold_ps}, {capture, 0}};
}
