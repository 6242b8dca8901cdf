#include "picture/resample.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The source pixels, along one axis, that make one pixel of the result. */
struct taps {
    uint32_t first;
    uint32_t last;
    double centre;
    double slope;
    double scale; /* makes the weights add up to 1 */
};

static double weight_of(const struct taps *taps, uint32_t source) {
    return (1.0 - fabs(source - taps->centre) * taps->slope) * taps->scale;
}

static struct taps taps_for(uint32_t index, uint32_t from_size, uint32_t to_size) {
    const double ratio = (double)from_size / to_size;
    const double reach = fmax(ratio, 1.0);
    const double centre = (index + 0.5) * ratio - 0.5;
    struct taps taps = {
        .first = (uint32_t)fmax(floor(centre - reach) + 1.0, 0.0),
        .last = (uint32_t)fmin(ceil(centre + reach) - 1.0, from_size - 1.0),
        .centre = centre,
        .slope = 1.0 / reach,
        .scale = 1.0,
    };
    double sum = 0.0;
    for (uint32_t source = taps.first; source <= taps.last; source++) {
        sum += weight_of(&taps, source);
    }
    taps.scale = 1.0 / sum;
    return taps;
}

static void blend_rows(const struct ccdtg_picture *from, struct taps rows, double gain,
                       uint32_t first_x, uint32_t last_x, double *whole_line) {
    const size_t count = (size_t)(last_x - first_x + 1) * from->channels;
    double *const line = whole_line + (size_t)first_x * from->channels;
    memset(line, 0, count * sizeof *line);
    for (uint32_t y = rows.first; y <= rows.last; y++) {
        const double weight = weight_of(&rows, y) * gain;
        const uint16_t *const samples = ccdtg_picture_at(from, first_x, y);
        for (size_t i = 0; i < count; i++) {
            line[i] += weight * samples[i];
        }
    }
}

static void blend_columns(const double *line, size_t channels, const struct taps *columns,
                          uint16_t pixel[3]) {
    double sums[3] = {0.5, 0.5, 0.5};
    for (uint32_t x = columns->first; x <= columns->last; x++) {
        const double weight = weight_of(columns, x);
        for (size_t c = 0; c < 3; c++) {
            sums[c] += weight * line[channels == 1 ? x : x * channels + c];
        }
    }
    for (size_t c = 0; c < 3; c++) {
        pixel[c] = (uint16_t)sums[c];
    }
}

struct resampler {
    struct ccdtg_drawing drawing;
    struct ccdtg_picture from;
    bool owned;
    double *line;
    struct taps *columns;
};

static void draw(const struct ccdtg_picture *whole, const struct ccdtg_picture *part, uint32_t x,
                 uint32_t y) {
    const struct resampler *const resampler = (const struct resampler *)whole->drawing;
    const struct ccdtg_picture *const from = &resampler->from;
    const struct taps *const columns = resampler->columns + x;
    const double gain = (double)whole->full_scale / from->full_scale;
    for (uint32_t row = 0; row < part->height; row++) {
        blend_rows(from, taps_for(y + row, from->height, whole->height), gain, columns[0].first,
                   columns[part->width - 1].last, resampler->line);
        for (uint32_t column = 0; column < part->width; column++) {
            blend_columns(resampler->line, from->channels, &columns[column],
                          ccdtg_picture_at(part, column, row));
        }
    }
}

static void release(struct ccdtg_drawing *drawing) {
    struct resampler *const resampler = (struct resampler *)drawing;
    free(resampler->line);
    free(resampler->columns);
    if (resampler->owned) {
        ccdtg_picture_free(&resampler->from);
    }
}

bool ccdtg_resample(const struct ccdtg_picture *from, bool owned, uint32_t width, uint32_t height,
                    struct ccdtg_picture *to, struct ccdtg_error *error) {
    struct resampler resampler = {{.draw = draw, .release = release},
                                  *from,
                                  owned,
                                  calloc(from->width, from->channels * sizeof(double)),
                                  calloc(width, sizeof(struct taps))};
    *to = (struct ccdtg_picture){width, height, .channels = 3, .full_scale = UINT16_MAX};
    if (resampler.line == NULL || resampler.columns == NULL) {
        release(&resampler.drawing);
        return CCDTG_FAIL(error, "no memory to scale the picture; use a smaller one");
    }
    for (uint32_t x = 0; x < width; x++) {
        resampler.columns[x] = taps_for(x, from->width, width);
    }
    return ccdtg_picture_draw_by(to, &resampler.drawing, sizeof resampler, error);
}
