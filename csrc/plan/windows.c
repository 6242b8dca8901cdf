#include "plan/windows.h"

#include "plan/line.h"

#include <math.h>

/* Transfer loss carries a little of the last lit pixel into those after it. */
enum { TRAIL_GUARD_PIXELS = 2, LONGEST_BLACK_PIXELS = 64 };

/* The pixel that holds an element. Only the kept ones are binned. */
static int64_t pixel_of(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        int64_t element) {
    const struct ccdtg_planned_frame *const frame = &pairing->frame;
    const int64_t first = (int64_t)ccdtg_sensor_first_active(request->sensor) + frame->x0;
    const int64_t binned =
        ccdtg_least(ccdtg_most(element - first, 0), (int64_t)frame->width * frame->bin_x);
    return (element - binned + binned / frame->bin_x) / request->sensor->taps;
}

static int64_t pixel_from(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          int64_t element) {
    return pixel_of(request, pairing, element + request->sensor->taps - 1);
}

static void map_elements(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                         struct ccdtg_line_map *map) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const struct ccdtg_planned_frame *const frame = &pairing->frame;
    const int64_t lit = (int64_t)sensor->lead_dummy + sensor->lead_black;
    const int64_t active = ccdtg_sensor_first_active(sensor);
    const int64_t dark = active + sensor->width + sensor->trail_guard;
    const int64_t kept = active + frame->x0;
    *map = (struct ccdtg_line_map){
        .lead_black = {pixel_from(request, pairing, sensor->lead_dummy),
                       pixel_of(request, pairing, lit)},
        .lit = {pixel_of(request, pairing, lit), pixel_from(request, pairing, dark)},
        .kept = {pixel_of(request, pairing, kept),
                 pixel_from(request, pairing, kept + (int64_t)frame->width * frame->bin_x)},
        .trail_black = {pixel_from(request, pairing, dark),
                        pixel_of(request, pairing, dark + sensor->trail_black)},
        .elements_end = pixel_from(request, pairing, ccdtg_sensor_elements(sensor)),
    };
    map->signal_end = sensor->trail_test != 0 ? map->elements_end : map->lit.end;
}

struct ccdtg_span ccdtg_usable_lead_black(const struct ccdtg_line_map *map) {
    return (struct ccdtg_span){map->lead_black.first, map->lead_black.end - CCDTG_GUARD_PIXELS};
}

struct ccdtg_span ccdtg_usable_trail_black(const struct ccdtg_line_map *map) {
    return (struct ccdtg_span){map->trail_black.first + TRAIL_GUARD_PIXELS, map->trail_black.end};
}

void ccdtg_place_black(const struct ccdtg_request *request, struct ccdtg_line_map *map,
                       int64_t read, int64_t pixels, bool read_all) {
    const struct ccdtg_span trail = ccdtg_usable_trail_black(map);
    const struct ccdtg_span lead = ccdtg_usable_lead_black(map);
    const int64_t longest = read_all ? LONGEST_BLACK_PIXELS : pixels;
    if (ccdtg_span_pixels(trail) >= read) {
        const int64_t width = ccdtg_most(pixels, ccdtg_least(ccdtg_span_pixels(trail), longest));
        const int64_t first = ccdtg_most(trail.first, trail.end - width);
        map->black = (struct ccdtg_span){first, first + width};
    } else if (ccdtg_span_pixels(lead) >= pixels) {
        map->black = (struct ccdtg_span){ccdtg_most(lead.first, lead.end - longest), lead.end};
    } else {
        const int64_t first = map->elements_end + TRAIL_GUARD_PIXELS;
        map->black = (struct ccdtg_span){first, first + (read_all ? longest / 2 : pixels)};
        map->black_on_dummies = true;
        if (request->sensor->dummy_offset_v != 0.0) {
            ccdtg_plan_note(
                request,
                "The sensor has too few black pixels for the loop, which reads empty ones "
                "after the line: black may be off by %.1f mV.",
                fabs(request->sensor->dummy_offset_v) * 1e3);
        }
    }
}

void ccdtg_place_restoring_clamp(struct ccdtg_line_map *map, int64_t pixels, int64_t gap) {
    const bool shared = ccdtg_span_pixels(map->black) > 0 && map->black.first < map->lit.first;
    map->clamp = (struct ccdtg_span){
        CCDTG_LINE_START, shared ? map->black.first - gap : map->lit.first - CCDTG_GUARD_PIXELS};
    map->least_blank_pixels = ccdtg_most(pixels - map->clamp.end, 0);
    map->input.restored = true;
}

static bool keep_hand_window(const struct ccdtg_request *request,
                             const struct ccdtg_pairing *pairing, struct ccdtg_hand_window hand,
                             struct ccdtg_span *window, const char *key) {
    if (hand.count == 0) {
        return true;
    }
    if (ccdtg_span_pixels(*window) == 0) {
        return CCDTG_FAIL(request->error, "timing.%s: this plan has no pin for it; remove the key",
                          key);
    }
    window->first = pixel_of(request, pairing, hand.first);
    window->end = ccdtg_most(pixel_from(request, pairing, (int64_t)hand.first + hand.count),
                             window->first + 1);
    return true;
}

bool ccdtg_plan_line_map(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                         const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    const struct ccdtg_hand_timing *const timing = &request->scenario->timing;
    map_elements(request, pairing, map);
    if (!request->family->place_windows(request, pairing, pixel, map) ||
        !keep_hand_window(request, pairing, timing->clamp_window, &map->clamp, "clamp_window") ||
        !keep_hand_window(request, pairing, timing->black_window, &map->black, "black_window")) {
        return false;
    }
    /* The line ends on empty elements, with its last sample out of the pipeline. */
    map->end = ccdtg_most(map->end, map->elements_end + TRAIL_GUARD_PIXELS);
    map->end = ccdtg_most(map->end, map->kept.end + pixel->latency_pixels + 1);
    map->end = ccdtg_most(map->end, ccdtg_most(map->black.end, map->clamp.end) + 1);
    if (!ccdtg_sensor_is_area(request->sensor)) {
        map->end = ccdtg_most(map->end, request->sensor->min_line_clocks);
    }
    map->end += request->sensor->half_rate_clock
                    ? (map->end + ccdtg_sensor_unclocked(request->sensor)) % 2
                    : 0;
    map->pad_pixels = ccdtg_line_pad_pixels(request, pixel);
    return true;
}
