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
                       double *line) {
    const size_t count = (size_t)from->width * from->channels;
    memset(line, 0, count * sizeof *line);
    for (uint32_t y = rows.first; y <= rows.last; y++) {
        const double weight = weight_of(&rows, y) * gain;
        const uint16_t *const samples = ccdtg_picture_at(from, 0, y);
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

bool ccdtg_resample(const struct ccdtg_picture *from, const struct ccdtg_picture *to,
                    struct ccdtg_error *error) {
    double *const line = calloc(from->width, from->channels * sizeof *line);
    struct taps *const columns = calloc(to->width, sizeof *columns);
    const bool room = line != NULL && columns != NULL;
    for (uint32_t x = 0; room && x < to->width; x++) {
        columns[x] = taps_for(x, from->width, to->width);
    }
    const double gain = (double)to->full_scale / from->full_scale;
    for (uint32_t y = 0; room && y < to->height; y++) {
        blend_rows(from, taps_for(y, from->height, to->height), gain, line);
        for (uint32_t x = 0; x < to->width; x++) {
            blend_columns(line, from->channels, &columns[x], ccdtg_picture_at(to, x, y));
        }
    }
    free(line);
    free(columns);
    return room || CCDTG_FAIL(error, "no memory to scale the picture; use a smaller one");
}
