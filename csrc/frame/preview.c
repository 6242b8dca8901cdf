#include "frame/preview.h"

#include "frame/layout.h"

#include <string.h>

enum { WHITE = 255, REACH = 3 };

/* Where the neighbours lie, in samples from the pixel. */
struct stencil {
    uint32_t count;
    int32_t offsets[8 * REACH];
};

struct mosaic {
    const struct ccdtg_picture *levels;
    uint8_t filters[2][CCDTG_PATTERN_COLUMNS];
};

/* Scales the samples of one row that share their place in the pattern with column `first`. */
static void scale_columns(const uint16_t *codes, uint16_t *levels,
                          const struct ccdtg_picture *shape, uint32_t first, double black_code,
                          double per_code) {
    const size_t step = (size_t)CCDTG_PATTERN_COLUMNS * shape->channels;
    for (size_t at = 0; at < (size_t)(shape->width - first) * shape->channels; at += step) {
        const double level = (codes[at] - black_code) * per_code + 0.5;
        const double at_least_black = level > 0.0 ? level : 0.0;
        levels[at] = (uint16_t)(at_least_black < WHITE ? at_least_black : WHITE);
    }
}

static void undo_gains(const struct ccdtg_plan *plan, const struct ccdtg_picture *capture,
                       struct ccdtg_picture *levels) {
    double per_code[CCDTG_MAX_CHANNELS] = {0.0};
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        /* Where white is off the scale, the scale's end is shown as white. */
        const double to_white = plan->swing_v * plan->channels[i].codes_per_volt;
        const double to_end = capture->full_scale - plan->channels[i].black_code;
        const double span = to_white > 0.0 && to_white < to_end ? to_white : to_end;
        per_code[i] = WHITE / (span > 1.0 ? span : 1.0);
    }
    for (uint32_t y = 0; y < capture->height; y++) {
        for (uint32_t plane = 0; plane < capture->channels; plane++) {
            const uint8_t *const map = ccdtg_frame_channels(&plan->frame, y, plane);
            for (uint32_t first = 0; first < CCDTG_PATTERN_COLUMNS && first < capture->width;
                 first++) {
                scale_columns(ccdtg_picture_at(capture, first, y) + plane,
                              ccdtg_picture_at(levels, first, y) + plane, capture, first,
                              plan->channels[map[first]].black_code, per_code[map[first]]);
            }
        }
    }
}

/* Each colour of a pixel is the mean of its nearest neighbours that have that colour. */
static struct stencil find_stencil(const struct mosaic *mosaic, uint32_t x, uint32_t y,
                                   unsigned colour) {
    const struct ccdtg_picture *const levels = mosaic->levels;
    struct stencil stencil = {.count = 0};
    for (uint32_t reach = 0; stencil.count == 0 && reach <= REACH; reach++) {
        for (uint32_t v = y > reach ? y - reach : 0; v <= y + reach && v < levels->height; v++) {
            for (uint32_t u = x > reach ? x - reach : 0; u <= x + reach && u < levels->width; u++) {
                if (mosaic->filters[v % 2][u % CCDTG_PATTERN_COLUMNS] == colour) {
                    stencil.offsets[stencil.count++] =
                        (int32_t)(ccdtg_picture_at(levels, u, v) - ccdtg_picture_at(levels, x, y));
                }
            }
        }
    }
    return stencil;
}

static CCDTG_INLINE void apply(const struct stencil *stencil, uint32_t count,
                               const uint16_t *levels, uint16_t *colours, size_t span) {
    for (size_t x = 0; x < span; x += CCDTG_PATTERN_COLUMNS) {
        uint32_t sum = count / 2;
#pragma GCC unroll 4
        for (uint32_t i = 0; i < count; i++) {
            sum += (levels + x)[stencil->offsets[i]];
        }
        colours[3 * x] = (uint16_t)(sum / count);
    }
}

/* Fills in one colour of pixel x, and of those within `span` that lie as it does in the pattern.
 * The usual counts are spelt out, so that their sums need no loop and no division. */
static void interpolate(const struct mosaic *mosaic, uint32_t x, uint32_t y, unsigned colour,
                        size_t span, struct ccdtg_picture *preview) {
    const struct stencil stencil = find_stencil(mosaic, x, y, colour);
    const uint16_t *const levels = ccdtg_picture_at(mosaic->levels, x, y);
    uint16_t *const colours = ccdtg_picture_at(preview, x, y) + colour;
    if (stencil.count == 1) {
        apply(&stencil, 1, levels, colours, span);
    } else if (stencil.count == 2) {
        apply(&stencil, 2, levels, colours, span);
    } else if (stencil.count == 4) {
        apply(&stencil, 4, levels, colours, span);
    } else if (stencil.count > 0) {
        apply(&stencil, stencil.count, levels, colours, span);
    }
}

/* Away from the row's ends, the stencils repeat with the filters. */
static void interpolate_row(const struct mosaic *mosaic, uint32_t y, unsigned colour,
                            struct ccdtg_picture *preview) {
    const uint32_t width = preview->width;
    for (uint32_t x = 0; x < width; x++) {
        const bool inside = x >= REACH && x + REACH < width;
        if (inside && x == REACH + CCDTG_PATTERN_COLUMNS) {
            x = width - REACH - 1;
        } else {
            interpolate(mosaic, x, y, colour, inside ? width - REACH - x : 1, preview);
        }
    }
}

static void demosaic(const struct ccdtg_sensor_spec *sensor,
                     const struct ccdtg_planned_frame *frame, const struct ccdtg_picture *levels,
                     struct ccdtg_picture *preview) {
    struct mosaic mosaic = {.levels = levels};
    for (uint32_t y = 0; y < 2; y++) {
        for (uint32_t x = 0; x < CCDTG_PATTERN_COLUMNS; x++) {
            mosaic.filters[y][x] =
                (uint8_t)ccdtg_sensor_colour_at(sensor, frame->x0 + x, frame->y0 + y);
        }
    }
    for (uint32_t y = 0; y < preview->height; y++) {
        for (unsigned colour = 0; colour < 3; colour++) {
            interpolate_row(&mosaic, y, colour, preview);
        }
    }
}

bool ccdtg_preview_create(const struct ccdtg_sensor_spec *sensor, const struct ccdtg_plan *plan,
                          const struct ccdtg_picture *capture, struct ccdtg_picture *preview,
                          struct ccdtg_error *error) {
    struct ccdtg_picture levels;
    if (!ccdtg_picture_create(&levels, capture->width, capture->height, capture->channels, WHITE,
                              error)) {
        return false;
    }
    undo_gains(plan, capture, &levels);
    const bool stripes = strlen(sensor->cfa) == 3;
    const bool mixed = plan->frame.bin_x > 1 || (plan->frame.bin_y > 1 && !stripes);
    if (sensor->cfa[0] == '\0' || capture->channels > 1 || mixed) {
        *preview = levels;
        return true;
    }
    const bool ok = ccdtg_picture_create(preview, capture->width, capture->height, 3, WHITE, error);
    if (ok) {
        demosaic(sensor, &plan->frame, &levels, preview);
    }
    ccdtg_picture_free(&levels);
    return ok;
}
