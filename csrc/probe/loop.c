/* Finds which pixels the optical-black (OB) clamp reads. Its window slides from the dark after the
 * line towards the light, and black falls as soon as the clamp reads a lit pixel. */
#include "probe/search.h"

#include <math.h>

/* How far black lies below `dark` with the window `pixels` after the last lit one; NAN if untried.
 */
static double fall_at(struct ccdtg_search *search, uint32_t count, int64_t pixels, double dark) {
    const struct ccdtg_sensor_spec *const sensor = &search->best.sensor;
    const int64_t lit_end = ccdtg_sensor_first_active(sensor) + sensor->width + sensor->trail_guard;
    const int64_t first = ((lit_end + sensor->taps - 1) / sensor->taps + pixels) * sensor->taps;
    struct ccdtg_scenario trial = search->best;
    trial.timing.black_window = (struct ccdtg_hand_window){(uint32_t)first, count * sensor->taps};
    return first >= 0 && ccdtg_search_try(search, &trial, &search->looks[0])
               ? dark - ccdtg_look_light(&search->looks[0], 0, 0).dark
               : NAN;
}

/* Whether the planned window keeps off the lit pixels under every value. */
static bool is_safe(const struct ccdtg_planned_line *line, int64_t sooner, int64_t later) {
    const int64_t first = (int64_t)line->black.first - sooner;
    const int64_t end = (int64_t)(line->black.first + line->black.count) + later;
    return first >= (int64_t)(line->lit.first + line->lit.count) || end <= (int64_t)line->lit.first;
}

/* The value at which black first falls clearly, or NAN. */
static double slide(struct ccdtg_search *search, int assumption) {
    const struct ccdtg_assumption *const range = &search->family->assumptions[assumption];
    const double assumed = search->best.assume[assumption];
    const struct ccdtg_planned_span window = ccdtg_loop_window(search->family, &search->plan);
    const uint32_t count = (uint32_t)window.count;
    const int64_t clear = (int64_t)(assumed - range->min) - window.first;
    search->charged = false;
    const double dark = -fall_at(search, count, clear, 0.0);
    const struct ccdtg_planned_channel *const channel = &search->plan.channels[0];
    /* A clamp that reads one pixel also jumps where the empty pixels end, but only light drives
     * black to 0. */
    const double jump = fabs(search->best.sensor.dummy_offset_v) * channel->codes_per_volt;
    const double least = fmax(4.0 * search->noise_codes / sqrt((double)search->looks[0].rows) +
                                  2.0 * channel->codes_per_dac_step + 2.0,
                              window.first > 0 ? fmax(0.9 * dark, 1.5 * jump) : 0.0);
    double before = 0.0;
    for (int64_t i = 0; i <= (int64_t)(range->max - range->min) && dark > least; i++) {
        const double fall = fall_at(search, count, clear - 1 - i, dark);
        if (!(fall < least)) {
            /* A loop that lags, or a clamp that drifts, does not come back from the fall. */
            const double after = fabs(fall_at(search, count, clear - i, dark));
            const double ratio = window.first > 0 ? 1.5 : 3.0;
            return fall > ratio * before && fall > ratio * after ? range->min + (double)i : NAN;
        }
        before = fall;
    }
    return NAN;
}

void ccdtg_probe_loop(struct ccdtg_search *search) {
    const int assumption = ccdtg_role_find(search->family, CCDTG_ROLE_LOOP_DELAY, 0);
    struct ccdtg_look *const look = &search->looks[0];
    if (assumption < 0 || !ccdtg_search_try(search, &search->best, look)) {
        return;
    }
    const struct ccdtg_assumption *const range = &search->family->assumptions[assumption];
    const struct ccdtg_planned_line line = search->plan.line;
    const double assumed = search->best.assume[assumption];
    /* The border shows only if the last lit pixel has light, and a delay that this one adds to
     * must be known. */
    const int64_t last = (look->lit_end - 1) / look->words * look->words;
    const bool shows =
        ccdtg_look_column(look, last) - ccdtg_look_light(look, 0, 0).dark > 0.1 * look->full_scale;
    const int colours = ccdtg_role_find(search->family, CCDTG_ROLE_COLOUR_DELAY, 0);
    const double value = shows && (colours < 0 || (search->measured & CCDTG_BIT(colours)) != 0)
                             ? slide(search, assumption)
                             : NAN;
    if (!isnan(value)) {
        ccdtg_search_say_count(search, assumption, value, slide,
                               "the optical-black clamp begins to see light there");
    } else if (is_safe(&line, (int64_t)(assumed - range->min), (int64_t)(range->max - assumed))) {
        ccdtg_search_say(search, assumption, CCDTG_DOES_NOT_MATTER,
                         "the optical-black clamp reads dark pixels under every value");
    } else {
        ccdtg_search_say(search, assumption, CCDTG_COULD_NOT_TELL,
                         shows ? "black shows no clear border between dark and lit pixels"
                               : "the end of the line has too little light");
    }
}
