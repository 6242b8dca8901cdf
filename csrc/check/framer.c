#include "check/framer.h"

#include "frame/layout.h"

#include <stdlib.h>
#include <string.h>

enum {
    HOLDS = 64, /* more than any pipeline has between a hold and its code */
    PLANES = 3,
    TAPS = 2,
    NO_ROW = INT32_MAX,
    FRAMES_A_SHOT = 3, /* a frame may have flushes before it */
};

struct frame {
    uint64_t id;
    uint32_t filled;
    struct ccdtg_light_times light;
    bool begun; /* these three are for a frame that is kept */
    bool rewritten;
    uint16_t registers[CCDTG_MAX_REGISTERS];
    uint64_t *lines; /* the number of the line for each row and plane, or 0 */
};

struct place {
    uint32_t x;
    uint32_t y;
    uint32_t plane;
};

struct hold {
    ccdtg_ps time_ps;
    unsigned input;
    bool converted; /* by the channel of its own number */
    uint32_t frame; /* among those kept */
    struct place place;
};

struct ccdtg_framer {
    const struct ccdtg_scenario *scenario;
    const struct ccdtg_plan *plan;
    uint32_t planes;
    uint32_t rows;                  /* of all planes */
    uint32_t settled[PLANES][TAPS]; /* the last segment that was held once it had settled */

    /* A ring of the last whole frames and the one under way. Later the frames to keep, in order. */
    struct frame *frames;
    size_t room;
    size_t count;
    uint32_t most_filled;
    uint64_t *stamps; /* the last line that gave each column of each plane */
    struct {
        uint64_t line;
        uint32_t samples;
    } open[PLANES];

    ccdtg_picture_sink *sink; /* NULL while it scouts */
    void *context;
    struct hold holds[HOLDS];
    size_t hold_count;
    bool rewritten;   /* since the last hold that was kept */
    size_t keeping;   /* the frame that holds are for */
    uint32_t drawing; /* the frame that codes are for */
    struct ccdtg_picture picture;
};

struct ccdtg_framer *ccdtg_framer_create(const struct ccdtg_scenario *scenario,
                                         const struct ccdtg_plan *plan, struct ccdtg_error *error) {
    struct ccdtg_framer *const framer = calloc(1, sizeof *framer);
    bool ok = framer != NULL;
    if (ok) {
        framer->scenario = scenario;
        framer->plan = plan;
        framer->planes = ccdtg_frame_planes(&plan->frame);
        framer->rows = framer->planes * plan->frame.height;
        framer->stamps = calloc((size_t)framer->planes * plan->frame.width, sizeof(uint64_t));
        const size_t room = (size_t)scenario->run.frames * FRAMES_A_SHOT + 1;
        framer->frames = calloc(room, sizeof(struct frame));
        ok = framer->stamps != NULL && framer->frames != NULL;
        for (; ok && framer->room < room; framer->room++) {
            framer->frames[framer->room].lines = calloc(framer->rows, sizeof(uint64_t));
            ok = framer->frames[framer->room].lines != NULL;
        }
    }
    if (ok ? ccdtg_picture_create(&framer->picture, plan->frame.width, plan->frame.height,
                                  framer->planes,
                                  (uint16_t)(CCDTG_BIT(scenario->afe.part->adc_bits) - 1), error)
           : CCDTG_FAIL(error, "no memory for the pictures; lower run.frames")) {
        return framer;
    }
    ccdtg_framer_destroy(framer);
    return NULL;
}

void ccdtg_framer_destroy(struct ccdtg_framer *framer) {
    if (framer != NULL) {
        for (size_t i = 0; i < framer->room; i++) {
            free(framer->frames[i].lines);
        }
        free(framer->frames);
        free(framer->stamps);
        ccdtg_picture_free(&framer->picture);
        free(framer);
    }
}

/* A sum of pixels is complete with its last. */
static bool place_in(int64_t pixel, uint32_t first, uint32_t bin, uint32_t size, uint32_t *place) {
    const int64_t offset = pixel - first;
    *place = (uint32_t)(offset / bin);
    return offset >= 0 && offset % bin == bin - 1 && offset / bin < size;
}

/* For one row of pixels that gives three colours. A chip that steps through its inputs says which,
 * as it would to a host, and LEDs in another order then give a wrong picture. */
static uint32_t plane_of_line(const struct ccdtg_framer *framer,
                              const struct ccdtg_line_origin *origin, unsigned input) {
    const uint32_t lamps = origin->lamps >> CCDTG_LANE_V1;
    bool three_inputs = true;
    for (unsigned i = 0; i < PLANES; i++) {
        three_inputs &= framer->plan->input_source[i] != CCDTG_UNWIRED;
    }
    return three_inputs ? input : lamps != 0 ? (uint32_t)__builtin_ctz(lamps) : PLANES;
}

/* For the output's segment of this number. Whether it lies in a column of the picture; place->y is
 * NO_ROW if it lies in no row. */
static bool find_place(const struct ccdtg_framer *framer, const struct ccdtg_lines *lines,
                       uint32_t number, unsigned input, struct place *place) {
    const struct ccdtg_segment *const segment =
        ccdtg_output_segment(&lines->sensor->output, number);
    const struct ccdtg_line_origin *const origin = &lines->origins[number % CCDTG_SEGMENTS];
    if (framer->plan->input_source[input] == CCDTG_UNWIRED ||
        segment->content != CCDTG_CONTENT_LIT) {
        return false;
    }
    const struct ccdtg_sensor_spec *const sensor = &framer->scenario->sensor;
    const struct ccdtg_planned_frame *const frame = &framer->plan->frame;
    const uint32_t output = (uint32_t)framer->plan->input_source[input];
    const uint32_t colour_row = output / sensor->taps;
    place->plane = framer->planes == 1             ? 0
                   : sensor->colour_rows == PLANES ? colour_row
                                                   : plane_of_line(framer, origin, input);
    const int64_t x =
        (int64_t)segment->element + output % sensor->taps - ccdtg_sensor_first_active(sensor);
    const int64_t y = origin->row - (int64_t)colour_row * sensor->row_spacing;
    if (!place_in(y, frame->y0, frame->bin_y, frame->height, &place->y)) {
        place->y = NO_ROW;
    }
    return sensor->stagger == 0 && place->plane < framer->planes &&
           place_in(x, frame->x0, frame->bin_x, frame->width, &place->x);
}

static void scout(struct ccdtg_framer *framer, const struct ccdtg_line_origin *origin,
                  struct place place) {
    const uint32_t width = framer->plan->frame.width;
    uint64_t *const stamp = &framer->stamps[(size_t)place.plane * width + place.x];
    if (framer->open[place.plane].line != origin->number) {
        framer->open[place.plane].line = origin->number;
        framer->open[place.plane].samples = 0;
    }
    const bool ends_row = *stamp != origin->number && ++framer->open[place.plane].samples == width;
    *stamp = origin->number;
    if (!ends_row) {
        return;
    }
    struct frame *frame = &framer->frames[framer->count % framer->room];
    if (frame->id != origin->frame) {
        framer->count += frame->filled == framer->rows;
        frame = &framer->frames[framer->count % framer->room];
        memset(frame->lines, 0, framer->rows * sizeof frame->lines[0]);
        frame->id = origin->frame;
        frame->filled = 0;
        frame->light = origin->light;
    }
    uint64_t *const line = &frame->lines[place.y * framer->planes + place.plane];
    frame->filled += *line == 0;
    frame->light.exposure_ps = origin->light.exposure_ps;
    for (uint32_t led = 0; led < CCDTG_LAMPS; led++) {
        if (origin->light.led_ps[led] > 0 || framer->planes == 1) {
            frame->light.led_ps[led] = origin->light.led_ps[led];
        }
    }
    *line = origin->number;
    framer->most_filled = frame->filled > framer->most_filled ? frame->filled : framer->most_filled;
}

static int by_id(const void *first, const void *second) {
    const struct frame *const a = first;
    const struct frame *const b = second;
    return (a->filled == 0) != (b->filled == 0) ? (a->filled == 0 ? 1 : -1)
                                                : (a->id > b->id) - (a->id < b->id);
}

bool ccdtg_same_wiring(const struct ccdtg_plan *first, const struct ccdtg_plan *second) {
    return first->frame.width == second->frame.width &&
           first->frame.layout == second->frame.layout &&
           memcmp(first->input_source, second->input_source, sizeof first->input_source) == 0;
}

/* A whole frame with another exposure than the last one's is a flush. */
struct ccdtg_scouted ccdtg_framer_keep(struct ccdtg_framer *framer, ccdtg_picture_sink *sink,
                                       void *context) {
    struct ccdtg_scouted scouted = {.most_rows = framer->most_filled / framer->planes};
    for (size_t age = 0; age < framer->room; age++) {
        struct frame *const frame =
            &framer->frames[(framer->count + framer->room - age) % framer->room];
        const bool whole = frame->filled == framer->rows;
        scouted.light = scouted.frames == 0 ? frame->light : scouted.light;
        if (whole && scouted.frames < framer->scenario->run.frames &&
            llabs(frame->light.exposure_ps - scouted.light.exposure_ps) <=
                scouted.light.exposure_ps / 50) {
            scouted.frames++;
            scouted.first_line = frame->lines[0];
        } else {
            frame->filled = 0;
        }
    }
    qsort(framer->frames, framer->room, sizeof framer->frames[0], by_id);
    framer->count = scouted.frames;
    framer->sink = sink;
    framer->context = context;
    memset(framer->settled, 0, sizeof framer->settled);
    return scouted;
}

static bool keep(struct ccdtg_framer *framer, const struct ccdtg_line_origin *origin,
                 const struct ccdtg_afe *chip, struct hold hold) {
    while (framer->keeping < framer->count && framer->frames[framer->keeping].id < origin->frame) {
        framer->keeping++;
    }
    struct frame *const frame = &framer->frames[framer->keeping];
    if (framer->keeping == framer->count ||
        frame->lines[hold.place.y * framer->planes + hold.place.plane] != origin->number) {
        return false;
    }
    if (!frame->begun) {
        memcpy(frame->registers, chip->registers, sizeof frame->registers);
    }
    frame->rewritten |= frame->begun && framer->rewritten;
    frame->begun = true;
    framer->rewritten = false;
    hold.frame = (uint32_t)framer->keeping;
    framer->holds[framer->hold_count++ % HOLDS] = hold;
    return true;
}

struct ccdtg_sample_place ccdtg_framer_place(const struct ccdtg_framer *framer,
                                             const struct ccdtg_lines *lines, unsigned input,
                                             ccdtg_ps now_ps) {
    const struct ccdtg_planned_frame *const frame = &framer->plan->frame;
    const uint32_t number = ccdtg_lines_video_at(lines, now_ps);
    const uint32_t colours = frame->layout == CCDTG_LAYOUT_PIXEL_COLOUR ? PLANES : 1;
    struct place place;
    const struct ccdtg_sensor_spec *const sensor = &framer->scenario->sensor;
    const struct ccdtg_line_origin *const origin = &lines->origins[number % CCDTG_SEGMENTS];
    /* A scan's first and last lines have colours that lie off the page, and are captured too. */
    const bool scans = !ccdtg_sensor_has_rows(sensor);
    if (!find_place(framer, lines, number, input, &place) || (place.y == NO_ROW && !scans)) {
        return (struct ccdtg_sample_place){0};
    }
    const uint32_t y = scans ? (uint32_t)origin->row : place.y;
    const uint32_t height = scans ? ccdtg_sensor_scan_rows(sensor) : frame->height;
    return (struct ccdtg_sample_place){(uint32_t)origin->number,
                                       place.x * colours + place.plane % colours,
                                       frame->width * colours,
                                       colours * sensor->taps,
                                       (y * framer->planes + place.plane) / colours,
                                       height * framer->planes / colours};
}

void ccdtg_framer_rewrite(struct ccdtg_framer *framer) {
    framer->rewritten = true;
}

/* Of several holds of one element, the first that finds it settled counts, or else the last. */
bool ccdtg_framer_hold(struct ccdtg_framer *framer, const struct ccdtg_lines *lines,
                       const struct ccdtg_afe *chip, unsigned input, ccdtg_ps now_ps) {
    const struct ccdtg_output *const output = &lines->sensor->output;
    const uint32_t number = ccdtg_lines_video_at(lines, now_ps);
    const struct ccdtg_segment *const segment = ccdtg_output_segment(output, number);
    const struct ccdtg_line_origin *const origin = &lines->origins[number % CCDTG_SEGMENTS];
    struct hold hold = {.time_ps = now_ps, .input = input};
    if (!find_place(framer, lines, number, input, &hold.place) || hold.place.y == NO_ROW) {
        return false;
    }
    uint32_t *const settled =
        &framer->settled[hold.place.plane][(uint32_t)framer->plan->input_source[input] %
                                           framer->scenario->sensor.taps];
    if (*settled == number) {
        return false;
    }
    if (now_ps - segment->start_ps >= framer->scenario->sensor.settle_ps) {
        *settled = number;
    }
    if (framer->sink == NULL) {
        scout(framer, origin, hold.place);
        return false;
    }
    return keep(framer, origin, chip, hold);
}

void ccdtg_framer_flush(struct ccdtg_framer *framer) {
    if (framer->sink != NULL && framer->drawing < framer->count) {
        const struct ccdtg_picture *const picture = &framer->picture;
        const struct frame *const frame = &framer->frames[framer->drawing];
        framer->sink(framer->context, &(struct ccdtg_kept_frame){
                                          framer->drawing++, picture,
                                          framer->holds[(framer->hold_count - 1) % HOLDS].time_ps,
                                          frame->registers, frame->rewritten});
        memset(picture->samples, 0, (size_t)picture->width * framer->rows * sizeof(uint16_t));
    }
}

/* Where a chip holds several inputs at one instant, each has the channel of its own number. */
static bool holds_several(const struct ccdtg_framer *framer) {
    return framer->scenario->sensor.taps > 1 ||
           framer->plan->frame.layout == CCDTG_LAYOUT_PIXEL_COLOUR;
}

void ccdtg_framer_code(struct ccdtg_framer *framer, unsigned channel, uint16_t code,
                       ccdtg_ps held_ps) {
    for (size_t age = 1; age <= HOLDS && age <= framer->hold_count; age++) {
        struct hold *const hold = &framer->holds[(framer->hold_count - age) % HOLDS];
        if (hold->time_ps == held_ps &&
            (holds_several(framer) ? hold->input == channel : !hold->converted)) {
            const struct place place = hold->place;
            hold->converted = hold->input == channel;
            while (framer->drawing < hold->frame) {
                ccdtg_framer_flush(framer);
            }
            ccdtg_picture_at(&framer->picture, place.x, place.y)[place.plane] =
                code & framer->plan->top_code;
            return;
        }
        if (hold->time_ps + framer->plan->pixel_ps < held_ps) {
            return;
        }
    }
}
