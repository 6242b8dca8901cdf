#include "frame/preview.h"

#include "frame/layout.h"

#include <string.h>

enum { WHITE = 255, REACH = 3, BAND_ROWS = 64 };

/* Where the neighbours lie, in samples from the pixel. */
struct stencil {
    uint32_t count;
    int32_t offsets[8 * REACH];
};

/* The capture with its gains undone. */
struct levels {
    struct ccdtg_drawing drawing;
    const struct ccdtg_plan *plan;
    const struct ccdtg_picture *capture;
    double per_code[CCDTG_MAX_CHANNELS];
};

/* The levels of the rows from first_row on, to which a band of the preview can reach. */
struct mosaic {
    struct ccdtg_drawing drawing;
    struct ccdtg_picture all_levels;
    struct ccdtg_picture levels;
    uint32_t first_row;
    uint16_t *spare_row;
    uint16_t *colours; /* the row of the preview that is being made */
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

static void draw_levels(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                        uint32_t x, uint32_t y) {
    const struct levels *const levels = (const struct levels *)whole->drawing;
    const struct ccdtg_plan *const plan = levels->plan;
    for (uint32_t row = 0; row < part->height; row++) {
        const uint16_t *const codes = ccdtg_picture_span(levels->capture, x, y + row, part->width);
        for (uint32_t plane = 0; plane < part->channels; plane++) {
            const uint8_t *const map = ccdtg_frame_channels(&plan->frame, y + row, plane);
            for (uint32_t first = 0; first < CCDTG_PATTERN_COLUMNS && first < part->width;
                 first++) {
                const uint8_t channel = map[(x + first) % CCDTG_PATTERN_COLUMNS];
                scale_columns(codes + (size_t)first * part->channels + plane,
                              ccdtg_picture_at(part, first, row) + plane, part, first,
                              plan->channels[channel].black_code, levels->per_code[channel]);
            }
        }
    }
}

static bool undo_gains(const struct ccdtg_plan *plan, const struct ccdtg_picture *capture,
                       struct ccdtg_picture *picture, struct ccdtg_error *error) {
    struct levels levels = {{.draw = draw_levels}, plan, capture, {0.0}};
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        /* Where white is off the scale, the scale's end is shown as white. */
        const double to_white = plan->swing_v * plan->channels[i].codes_per_volt;
        const double to_end = capture->full_scale - plan->channels[i].black_code;
        const double span = to_white > 0.0 && to_white < to_end ? to_white : to_end;
        levels.per_code[i] = WHITE / (span > 1.0 ? span : 1.0);
    }
    *picture = (struct ccdtg_picture){capture->width, capture->height, capture->channels,
                                      .full_scale = WHITE};
    return ccdtg_picture_draw_by(picture, &levels.drawing, sizeof levels, error);
}

/* Each colour of a pixel is the mean of its nearest neighbours that have that colour. */
static struct stencil find_stencil(const struct mosaic *mosaic, uint32_t x, uint32_t y,
                                   unsigned colour) {
    const struct ccdtg_picture *const levels = &mosaic->all_levels;
    struct stencil stencil = {.count = 0};
    for (uint32_t reach = 0; stencil.count == 0 && reach <= REACH; reach++) {
        for (uint32_t v = y > reach ? y - reach : 0; v <= y + reach && v < levels->height; v++) {
            for (uint32_t u = x > reach ? x - reach : 0; u <= x + reach && u < levels->width; u++) {
                if (mosaic->filters[v % 2][u % CCDTG_PATTERN_COLUMNS] == colour) {
                    stencil.offsets[stencil.count++] = (int32_t)((v - y) * levels->width + u - x);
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
        colours[3 * x] = (uint16_t)(count > 0 ? sum / count : 0);
    }
}

/* Fills in one colour of pixel x, and of those within `span` that lie as it does in the pattern.
 * The usual counts are spelt out, so that their sums need no loop and no division. */
static void interpolate(const struct mosaic *mosaic, uint32_t x, uint32_t y, unsigned colour,
                        size_t span) {
    const struct stencil stencil = find_stencil(mosaic, x, y, colour);
    const uint16_t *const levels = ccdtg_picture_at(&mosaic->levels, x, y - mosaic->first_row);
    uint16_t *const colours = mosaic->colours + (size_t)3 * x + colour;
    if (stencil.count == 1) {
        apply(&stencil, 1, levels, colours, span);
    } else if (stencil.count == 2) {
        apply(&stencil, 2, levels, colours, span);
    } else if (stencil.count == 4) {
        apply(&stencil, 4, levels, colours, span);
    } else {
        apply(&stencil, stencil.count, levels, colours, span);
    }
}

/* Away from the row's ends, the stencils repeat with the filters. */
static void interpolate_row(const struct mosaic *mosaic, uint32_t y, unsigned colour) {
    const uint32_t width = mosaic->levels.width;
    for (uint32_t x = 0; x < width; x++) {
        const bool inside = x >= REACH && x + REACH < width;
        if (inside && x == REACH + CCDTG_PATTERN_COLUMNS) {
            x = width - REACH - 1;
        } else {
            interpolate(mosaic, x, y, colour, inside ? width - REACH - x : 1);
        }
    }
}

/* Makes the band hold the rows within reach of row y. */
static void move_band(struct mosaic *mosaic, uint32_t y) {
    const struct ccdtg_picture *const all = &mosaic->all_levels;
    const uint32_t first = y > REACH ? y - REACH : 0;
    const uint32_t last = y + REACH < all->height ? y + REACH : all->height - 1;
    if (first < mosaic->first_row || last >= mosaic->first_row + mosaic->levels.height) {
        mosaic->first_row = first;
        mosaic->levels.height = all->height - first < BAND_ROWS ? all->height - first : BAND_ROWS;
        draw_levels(all, &mosaic->levels, 0, first);
    }
}

static void demosaic(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                     uint32_t x, uint32_t y) {
    struct mosaic *const mosaic = (struct mosaic *)whole->drawing;
    for (uint32_t row = 0; row < part->height; row++) {
        move_band(mosaic, y + row);
        mosaic->colours =
            part->width == whole->width ? ccdtg_picture_at(part, 0, row) : mosaic->spare_row;
        for (unsigned colour = 0; colour < 3; colour++) {
            interpolate_row(mosaic, y + row, colour);
        }
        if (mosaic->colours == mosaic->spare_row) {
            memcpy(ccdtg_picture_at(part, 0, row), mosaic->colours + (size_t)3 * x,
                   part->width * sizeof(uint16_t[3]));
        }
    }
}

static void release_mosaic(struct ccdtg_drawing *drawing) {
    struct mosaic *const mosaic = (struct mosaic *)drawing;
    ccdtg_picture_free(&mosaic->all_levels);
    ccdtg_picture_free(&mosaic->levels);
}

bool ccdtg_preview_create(const struct ccdtg_sensor_spec *sensor, const struct ccdtg_plan *plan,
                          const struct ccdtg_picture *capture, struct ccdtg_picture *preview,
                          struct ccdtg_error *error) {
    const struct ccdtg_planned_frame *const frame = &plan->frame;
    const bool stripes = strlen(sensor->cfa) == 3;
    const bool mixed = frame->bin_x > 1 || (frame->bin_y > 1 && !stripes);
    if (sensor->cfa[0] == '\0' || capture->channels > 1 || mixed) {
        return undo_gains(plan, capture, preview, error);
    }
    struct mosaic mosaic = {.drawing = {.draw = demosaic, .release = release_mosaic}};
    /* The spare row lies after the band, which starts out empty. */
    if (!undo_gains(plan, capture, &mosaic.all_levels, error) ||
        !ccdtg_picture_create(&mosaic.levels, capture->width, BAND_ROWS + 3, 1, WHITE, error)) {
        release_mosaic(&mosaic.drawing);
        return false;
    }
    mosaic.spare_row = ccdtg_picture_at(&mosaic.levels, 0, BAND_ROWS);
    mosaic.levels.height = 0;
    for (uint32_t y = 0; y < 2; y++) {
        for (uint32_t x = 0; x < CCDTG_PATTERN_COLUMNS; x++) {
            mosaic.filters[y][x] =
                (uint8_t)ccdtg_sensor_colour_at(sensor, frame->x0 + x, frame->y0 + y);
        }
    }
    *preview = (struct ccdtg_picture){capture->width, capture->height, 3, .full_scale = WHITE};
    return ccdtg_picture_draw_by(preview, &mosaic.drawing, sizeof mosaic, error);
}
