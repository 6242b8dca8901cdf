/* The edges within a pixel: the words in which the sensor and each family state their limits. */
#ifndef CCDTG_PLAN_PIXEL_H
#define CCDTG_PLAN_PIXEL_H

#include "plan/planner.h"

/* Sensor lanes 0 to 4 are cells 0 to 4, and the AFE's timed pins follow. */
enum { CCDTG_SENSOR_CELLS = CCDTG_LANE_V1 };

static inline unsigned ccdtg_afe_cell(unsigned pin) {
    return CCDTG_SENSOR_CELLS + pin;
}

static inline unsigned ccdtg_cell_lane(unsigned cell) {
    return cell < CCDTG_SENSOR_CELLS ? cell : cell - CCDTG_SENSOR_CELLS + CCDTG_LANE_AFE;
}

static inline struct ccdtg_instant ccdtg_start(unsigned cell) {
    return ccdtg_at(2 * cell);
}

static inline struct ccdtg_instant ccdtg_end(unsigned cell) {
    return ccdtg_at(2 * cell + 1);
}

static inline struct ccdtg_instant ccdtg_next(const struct ccdtg_pixel *pixel,
                                              struct ccdtg_instant instant) {
    return ccdtg_later(instant, pixel->edges.pixel_slots);
}

static inline double ccdtg_pixel_ps(const struct ccdtg_pixel *pixel) {
    return (double)pixel->edges.pixel_slots * pixel->edges.slot_ps;
}

static inline int64_t ccdtg_period_slots(const struct ccdtg_pixel *pixel, unsigned cell) {
    const int64_t slots = pixel->pins[cell].period_slots;
    return slots != 0 ? slots : pixel->edges.pixel_slots;
}

/* Whether the user's pulse is the cell's inactive phase. */
static inline bool ccdtg_named_inside_out(const struct ccdtg_pin_use *use) {
    return use->named_by_high_phase && use->active_low;
}

/* Whole pixels that last at least this long. */
int64_t ccdtg_pixels_for(const struct ccdtg_pixel *pixel, ccdtg_ps span_ps);

/* States the limits for the clock that the pixel already has, with as many hedges as fit. False if
 * they collide. */
bool ccdtg_try_pixel(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                     struct ccdtg_pixel *pixel);
/* Then places every edge. */
bool ccdtg_place_pixel(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       struct ccdtg_pixel *pixel);

/* Whether the limits must suit every value of this assumption. */
static inline bool ccdtg_hedges(const struct ccdtg_pixel *pixel, unsigned assumption) {
    return (pixel->hedged & CCDTG_BIT(assumption)) != 0;
}

/* Whether [timing] places any pin's pulse. */
bool ccdtg_any_pulse_by_hand(const struct ccdtg_scenario *scenario);

/* The edge after which the reference level comes. */
static inline struct ccdtg_instant ccdtg_reset_end(const struct ccdtg_sensor_spec *sensor) {
    return ccdtg_end(sensor->pins.clamp != 0 ? CCDTG_LANE_CP : CCDTG_LANE_RG);
}

/* Whole pixels for the sensor's limits from an edge of these pins to an edge of those others. */
int64_t ccdtg_gap_pixels(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                         uint32_t from, uint32_t to);
/* The pixels for which a line drives the gate, or the shutter where that ends the exposure. */
int64_t ccdtg_gate_pixels(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel);
/* The most by which start's fall may lead that shutter pulse. */
ccdtg_ps ccdtg_start_lead_ps(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel);

/* The sensor's timed pins and their limits. */
void ccdtg_constrain_sensor(const struct ccdtg_request *request,
                            const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel);

/* From a clock edge to the first movement at the AFE's input. */
static inline ccdtg_ps ccdtg_output_delay_ps(const struct ccdtg_request *request) {
    return request->sensor->delay_ps + request->scenario->board.wiring.video_delay_ps;
}

/* The AFE acts `aperture_ps` after this instant, which must find that level settled at its input.
 */
void ccdtg_needs_reference(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                           struct ccdtg_instant instant, ccdtg_ps aperture_ps);
void ccdtg_needs_video(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       struct ccdtg_pixel *pixel, struct ccdtg_instant instant,
                       ccdtg_ps aperture_ps);
/* For an aperture that may be longer than the one given there. */
void ccdtg_before_reference_ends(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                                 struct ccdtg_instant instant, ccdtg_ps aperture_ps);
/* The halves of ccdtg_needs_video(): the level has stood for `settled_ps`, and has not ended. */
void ccdtg_after_video_begins(const struct ccdtg_request *request,
                              const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel,
                              struct ccdtg_instant instant, ccdtg_ps settled_ps, const char *what);
void ccdtg_before_video_ends(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                             struct ccdtg_instant instant, ccdtg_ps aperture_ps, const char *what);

/* The least distance, or the bounds on the period, that one of the family's rules gives. */
void ccdtg_obey(const struct ccdtg_request *request, struct ccdtg_pixel *pixel, unsigned rule,
                struct ccdtg_instant later, struct ccdtg_instant earlier);
void ccdtg_obey_period(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                       unsigned rule, int64_t period_slots);
const char *ccdtg_rule_name(const struct ccdtg_request *request, unsigned rule);

/* A level pin whose edges both come `after_ps` past an instant. */
void ccdtg_place_level(struct ccdtg_pixel *pixel, unsigned cell, bool active_low,
                       struct ccdtg_instant leader, double after_ps);

/* A word that one edge launches and the next replaces is read this many slots after the capture. */
void ccdtg_capture_between(struct ccdtg_pixel *pixel, int64_t after_slots,
                           struct ccdtg_instant launch, ccdtg_ps valid_ps,
                           struct ccdtg_instant replace, ccdtg_ps hold_ps);

#endif
