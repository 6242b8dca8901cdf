#include "io/preview.h"

#include "io/frame_layout.h"

#include <string.h>

enum { WHITE = 255, FARTHEST_NEIGHBOUR = 3 };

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

/* Each colour is the mean of the nearest pixels that have it. */
static void interpolate(const struct mosaic *mosaic, uint32_t x, uint32_t y, uint16_t *rgb) {
    const struct ccdtg_picture *const levels = mosaic->levels;
    unsigned missing = 7;
    for (uint32_t reach = 0; missing != 0 && reach <= FARTHEST_NEIGHBOUR; reach++) {
        uint32_t sums[CCDTG_GREY + 1] = {0};
        uint32_t counts[CCDTG_GREY + 1] = {0};
        for (uint32_t v = y > reach ? y - reach : 0; v <= y + reach && v < levels->height; v++) {
            for (uint32_t u = x > reach ? x - reach : 0; u <= x + reach && u < levels->width; u++) {
                const uint8_t filter = mosaic->filters[v % 2][u % CCDTG_PATTERN_COLUMNS];
                sums[filter] += *ccdtg_picture_at(levels, u, v);
                counts[filter]++;
            }
        }
        for (unsigned colour = 0; colour < 3; colour++) {
            if ((missing & CCDTG_BIT(colour)) && counts[colour] > 0) {
                rgb[colour] = (uint16_t)((sums[colour] + counts[colour] / 2) / counts[colour]);
                missing &= ~CCDTG_BIT(colour);
            }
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
        for (uint32_t x = 0; x < preview->width; x++) {
            interpolate(&mosaic, x, y, ccdtg_picture_at(preview, x, y));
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
