/* A look is a few rows of codes with the dark pixels on either side. These functions measure one.
 */
#ifndef CCDTG_PROBE_LOOK_H
#define CCDTG_PROBE_LOOK_H

#include <stdbool.h>
#include <stdint.h>

enum { CCDTG_LOOK_ROWS = 4, CCDTG_LOOK_MARGIN_PIXELS = 16, CCDTG_EVERY_WORD = -1 };

/* Places are in samples from the start of a row, and are where the plan expects things. */
struct ccdtg_look {
    uint16_t *samples;
    int64_t rows;
    int64_t width;
    int64_t words;       /* samples in a pixel */
    int64_t first_pixel; /* of the line */
    int64_t lit_first;
    int64_t lit_end;
    int64_t kept_first;
    double black_code;
    double full_scale;
    double exposure_scale; /* brings a signal to that of the first trial's exposure */
};

struct ccdtg_light_seen {
    double dark;   /* the code beside the lit pixels */
    double signal; /* their mean above that */
    double leak;   /* the most light in a pixel that should be dark */
};

static inline double ccdtg_look_at(const struct ccdtg_look *look, int64_t row, int64_t x) {
    return look->samples[row * look->width + x];
}

static inline bool ccdtg_look_clips(const struct ccdtg_look *look, double code) {
    return code <= 0.0 || code >= 0.99 * look->full_scale;
}

/* The mean over the rows. Beyond a row's ends it is that of the nearest end. */
double ccdtg_look_column(const struct ccdtg_look *look, int64_t x);

/* If the line comes `late` pixels after the plan's, in one word of each pixel or in every one. */
struct ccdtg_light_seen ccdtg_look_light(const struct ccdtg_look *look, int64_t late, int64_t word);

/* The signal, where the line's place is not known. */
double ccdtg_look_rough_signal(const struct ccdtg_look *look);

struct ccdtg_difference {
    double most;
    double rms;
};

/* Between two looks of the same shape, near the lit pixels: further out the bus may be undriven. */
struct ccdtg_difference ccdtg_look_difference(const struct ccdtg_look *a,
                                              const struct ccdtg_look *b, int64_t word);

/* The mean of b - a where neither clips; NAN if there are few such samples. */
double ccdtg_look_rise(const struct ccdtg_look *a, const struct ccdtg_look *b);

/* The share of the lit samples that stand at the top of the range. */
double ccdtg_look_saturated(const struct ccdtg_look *look);

#endif
