#include "plan/windows.h"

#include "plan/line.h"

#include <math.h>

/* Transfer loss carries a little of the last lit pixel into those after it. */
enum { TRAIL_GUARD_PIXELS = 2, ENOUGH_CLAMP_PIXELS = 4 };

/* The pixel that holds an element. Only the captured ones are binned. */
static int64_t pixel_of(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        int64_t element) {
    const struct ccdtg_planned_frame *const frame = &pairing->frame;
    const int64_t first = (int64_t)ccdtg_sensor_first_active(request->sensor) + frame->x0;
    const int64_t binned = ccdtg_least(ccdtg_most(element - first, 0),
                                       (int64_t)ccdtg_frame_active_width(frame) * frame->bin_x);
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
                 pixel_from(request, pairing,
                            kept + (int64_t)ccdtg_frame_active_width(frame) * frame->bin_x)},
        .trail_black = {pixel_from(request, pairing, dark),
                        pixel_of(request, pairing, dark + sensor->trail_black)},
        .elements_end = pixel_from(request, pairing, ccdtg_sensor_elements(sensor)),
    };
    map->signal_end = sensor->trail_test != 0 ? map->elements_end : map->lit.end;
    map->overscan = (struct ccdtg_span){map->kept.end, map->kept.end};
    if (frame->overscan_columns > 0) {
        /* Whole patterns are left out, so that taps and colours go on as if nothing were. */
        const int64_t pattern = CCDTG_COUNT(frame->channel_map[0]);
        const int64_t end = kept + (int64_t)ccdtg_frame_active_width(frame) * frame->bin_x;
        const int64_t gap =
            ccdtg_sensor_elements(sensor) + (int64_t)TRAIL_GUARD_PIXELS * sensor->taps - end;
        const int64_t first = end + (gap + pattern - 1) / pattern * pattern;
        map->overscan =
            (struct ccdtg_span){pixel_of(request, pairing, first),
                                pixel_from(request, pairing, first + frame->overscan_columns)};
    }
}

struct ccdtg_span ccdtg_usable_lead_black(const struct ccdtg_line_map *map) {
    return (struct ccdtg_span){map->lead_black.first, map->lead_black.end - CCDTG_GUARD_PIXELS};
}

struct ccdtg_span ccdtg_usable_trail_black(const struct ccdtg_line_map *map) {
    return (struct ccdtg_span){map->trail_black.first + TRAIL_GUARD_PIXELS, map->trail_black.end};
}

struct ccdtg_control_delay ccdtg_control_delay(const struct ccdtg_request *request,
                                               uint32_t assumptions) {
    struct ccdtg_control_delay delay = {0};
    for (unsigned i = 0; i < CCDTG_MAX_ASSUMPTIONS; i++) {
        if ((assumptions & CCDTG_BIT(i)) != 0) {
            const struct ccdtg_assumption *const range = &request->family->family->assumptions[i];
            const double assumed = request->scenario->assume[i];
            delay.assumed += (int64_t)assumed;
            delay.early += (int64_t)(assumed - range->min);
            delay.late += (int64_t)(range->max - assumed);
        }
    }
    return delay;
}

/* How well a stretch of black takes a pulse: at the assumed delay, off the lit pixels at every
 * delay, or on the black at every delay. */
enum fit { NO_FIT, FITS, NEVER_LIT, ALWAYS_BLACK };

struct choice {
    enum fit fit;
    struct ccdtg_span pulse;
};

static struct choice fit_in(struct ccdtg_span black, bool trails, struct ccdtg_black_need need) {
    const int64_t pixels = ccdtg_span_pixels(black);
    const int64_t early = need.delay.early;
    const int64_t late = need.delay.late;
    const int64_t width = ccdtg_most(need.pixels, ccdtg_least(pixels - early - late, need.most));
    /* After the line, the part of the pulse that is not read may hang over the black's end. */
    const int64_t held = trails && pixels < width + early + late ? need.read : width;
    const int64_t room = pixels - held;
    const int64_t spare = room - early - late;
    const int64_t before = spare >= 0 ? early + spare / 2
                           : trails   ? ccdtg_least(room, early)
                                      : ccdtg_most(room - late, 0);
    const int64_t after = pixels - before - need.read;
    const bool never_lit = trails ? before >= early : after >= late;
    return (struct choice){room < 0                           ? NO_FIT
                           : before >= early && after >= late ? ALWAYS_BLACK
                           : never_lit                        ? NEVER_LIT
                                                              : FITS,
                           {black.first + before, black.first + before + width}};
}

void ccdtg_place_black(const struct ccdtg_request *request, struct ccdtg_line_map *map,
                       struct ccdtg_black_need need) {
    const struct choice trail = fit_in(ccdtg_usable_trail_black(map), true, need);
    const struct choice lead = fit_in(ccdtg_usable_lead_black(map), false, need);
    const struct choice best = need.ahead || lead.fit > trail.fit ? lead : trail;
    map->black = best.pulse;
    map->least_black_pixels = need.pixels - 1;
    map->black_read_pixels = need.most == 0 ? need.read : 0;
    if (best.fit == NO_FIT) {
        const int64_t first = map->elements_end + TRAIL_GUARD_PIXELS + need.delay.early;
        map->black = (struct ccdtg_span){first, first + ccdtg_most(need.pixels, need.most / 2)};
        map->black_on_dummies = true;
        if (request->sensor->dummy_offset_v != 0.0) {
            ccdtg_plan_note(
                request,
                "The sensor has too few black pixels for the loop, which reads empty ones "
                "after the line: black may be off by %.1f mV.",
                fabs(request->sensor->dummy_offset_v) * 1e3);
        }
    } else if (best.fit != ALWAYS_BLACK) {
        ccdtg_plan_note(request,
                        "The optical black is too short to suit every control delay. If the chip's "
                        "is far from the assumed one, its loop reads %s pixels.",
                        best.fit == NEVER_LIT ? "dummy" : "lit");
    }
}

/* The part of a stretch of black that precedes the loop's pulse, if that lies in it. */
static int64_t end_before_loop(const struct ccdtg_line_map *map, struct ccdtg_span black,
                               int64_t end) {
    const bool shared = ccdtg_span_pixels(map->black) > 0 && map->black.first >= black.first &&
                        map->black.first < black.end;
    return shared ? ccdtg_least(end, map->black.first) : end;
}

void ccdtg_place_nulling_clamp(struct ccdtg_line_map *map, int64_t most,
                               struct ccdtg_control_delay delay, bool dummies_serve) {
    const struct ccdtg_span blacks[] = {ccdtg_usable_lead_black(map),
                                        ccdtg_usable_trail_black(map)};
    for (size_t i = 0; i < CCDTG_COUNT(blacks); i++) {
        const struct ccdtg_span safe = {
            blacks[i].first + delay.early,
            end_before_loop(map, blacks[i], blacks[i].end - delay.late)};
        const int64_t width = ccdtg_least(ccdtg_span_pixels(safe), most);
        if (width >= ENOUGH_CLAMP_PIXELS) {
            const int64_t first = safe.first + (ccdtg_span_pixels(safe) - width) / 2;
            map->clamp = (struct ccdtg_span){first, first + width};
            return;
        }
    }
    const struct ccdtg_span lead = blacks[0];
    const int64_t on_black_end = ccdtg_least(lead.end, lead.first + ENOUGH_CLAMP_PIXELS);
    const bool stays = !dummies_serve && ccdtg_span_pixels(lead) >= 2;
    const int64_t end = end_before_loop(
        map, lead, stays ? ccdtg_most(lead.end - delay.late, on_black_end) : lead.end - delay.late);
    const bool on_black = end - lead.first >= (stays ? 2 : ENOUGH_CLAMP_PIXELS);
    map->clamp = (struct ccdtg_span){
        on_black ? ccdtg_most(lead.first, end - most) : end - ENOUGH_CLAMP_PIXELS, end};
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
        return ccdtg_timing_has_no_effect(request, key, "this plan has no pin for it");
    }
    window->first = pixel_of(request, pairing, hand.first);
    window->end = ccdtg_most(pixel_from(request, pairing, (int64_t)hand.first + hand.count),
                             window->first + 1);
    return true;
}

static bool overlap(struct ccdtg_span a, struct ccdtg_span b) {
    return ccdtg_most(a.first, b.first) < ccdtg_least(a.end, b.end);
}

/* Only the first `read` pixels of the window count, or with 0 all. */
static void judge_hand_window(const struct ccdtg_request *request, const struct ccdtg_line_map *map,
                              const char *key, struct ccdtg_span window, int64_t read,
                              int64_t least) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const int64_t read_end = read != 0 ? ccdtg_least(window.end, window.first + read) : window.end;
    if (overlap((struct ccdtg_span){window.first, read_end}, map->lit)) {
        ccdtg_plan_flaw(
            request, "timing.%s takes lit pixels for black; keep it off elements %u to %u", key,
            sensor->lead_dummy + sensor->lead_black,
            ccdtg_sensor_first_active(sensor) + sensor->width + sensor->trail_guard - 1);
    } else if (ccdtg_span_pixels(window) < least) {
        ccdtg_plan_flaw(request,
                        "timing.%s is too short for the %s; give it at least %lld elements", key,
                        request->scenario->afe.part->name, (long long)least * sensor->taps);
    }
}

static void judge_hand_windows(const struct ccdtg_request *request,
                               const struct ccdtg_line_map *map) {
    const struct ccdtg_hand_timing *const timing = &request->scenario->timing;
    if (timing->clamp_window.count != 0) {
        judge_hand_window(request, map, "clamp_window", map->clamp, 0, map->least_clamp_pixels);
    }
    if (timing->black_window.count != 0) {
        judge_hand_window(request, map, "black_window", map->black, map->black_read_pixels,
                          map->least_black_pixels);
    }
    const struct ccdtg_span both = {ccdtg_most(map->clamp.first, map->black.first),
                                    ccdtg_least(map->clamp.end, map->black.end)};
    if (map->windows_apart && overlap(map->clamp, map->black) &&
        ccdtg_span_pixels(map->black) - ccdtg_span_pixels(both) < map->least_black_pixels) {
        ccdtg_plan_flaw(request, "the clamp's window and the OB clamp's overlap; part them with "
                                 "timing.clamp_window and timing.black_window");
    }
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
    judge_hand_windows(request, map);
    /* The line ends on empty elements, with its last sample out of the pipeline. */
    map->end = ccdtg_most(map->end, map->elements_end + TRAIL_GUARD_PIXELS);
    map->end = ccdtg_most(map->end, map->overscan.end + pixel->latency_pixels + 1);
    map->end = ccdtg_most(map->end, ccdtg_most(map->black.end, map->clamp.end) + 1);
    if (!ccdtg_sensor_has_rows(request->sensor)) {
        map->end = ccdtg_most(map->end, request->sensor->min_line_clocks);
    }
    map->end += request->sensor->half_rate_clock
                    ? (map->end + ccdtg_sensor_unclocked(request->sensor)) % 2
                    : 0;
    map->pad_pixels = ccdtg_line_pad_pixels(request, pixel);
    return true;
}
