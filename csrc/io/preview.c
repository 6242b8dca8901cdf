#include "io/preview.h"

#include "io/frame_layout.h"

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

static void undo_gains(const struct ccdtg_plan *plan, const struct ccdtg_picture *capture,
                       struct ccdtg_picture *levels) {
    const double white_v = plan->white_v * plan->frame.bin_x * plan->frame.bin_y;
    double per_code[CCDTG_MAX_CHANNELS] = {0.0};
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        /* Where white is off the scale, the scale's end is shown as white. */
        const double to_white = white_v * plan->channels[i].codes_per_volt;
        const double to_end = capture->full_scale - plan->channels[i].black_code;
        const double span = to_white > 0.0 && to_white < to_end ? to_white : to_end;
        per_code[i] = WHITE / (span > 1.0 ? span : 1.0);
    }
    for (uint32_t y = 0; y < capture->height; y++) {
        for (uint32_t plane = 0; plane < capture->channels; plane++) {
            const uint8_t *const map = ccdtg_frame_channels(&plan->frame, y, plane);
            for (uint32_t x = 0; x < capture->width; x++) {
                const uint8_t channel = map[x % CCDTG_PATTERN_COLUMNS];
                const double level =
                    (ccdtg_picture_at(capture, x, y)[plane] - plan->channels[channel].black_code) *
                        per_code[channel] +
                    0.5;
                ccdtg_picture_at(levels, x, y)[plane] = (uint16_t)(level < 0.0     ? 0.0
                                                                   : level > WHITE ? WHITE
                                                                                   : level);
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

static uint16_t apply(const struct stencil *stencil, const uint16_t *level) {
    uint32_t sum = stencil->count / 2;
    for (uint32_t i = 0; i < stencil->count; i++) {
        sum += level[stencil->offsets[i]];
    }
    return (uint16_t)(stencil->count > 0 ? sum / stencil->count : 0);
}

/* Away from the row's ends, the stencils repeat with the filters. */
static void interpolate_row(const struct mosaic *mosaic, uint32_t y, unsigned colour,
                            struct ccdtg_picture *preview) {
    struct stencil stencils[CCDTG_PATTERN_COLUMNS];
    const uint32_t width = preview->width;
    const uint16_t *const levels = ccdtg_picture_at(mosaic->levels, 0, y);
    uint16_t *const row = ccdtg_picture_at(preview, 0, y) + colour;
    for (uint32_t x = 0, phase = 0; x < width; x++) {
        if (x < REACH + CCDTG_PATTERN_COLUMNS || x + REACH >= width) {
            stencils[phase] = find_stencil(mosaic, x, y, colour);
        }
        row[(size_t)3 * x] = apply(&stencils[phase], levels + x);
        phase = phase + 1 < CCDTG_PATTERN_COLUMNS ? phase + 1 : 0;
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
