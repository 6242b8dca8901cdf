#include "probe/look.h"

#include <math.h>

enum { DARK_PIXELS = 3, FEW_SAMPLES = 8 };

double ccdtg_look_column(const struct ccdtg_look *look, int64_t x) {
    x = x < 0 ? x % look->words + (x % look->words != 0 ? look->words : 0) : x;
    x = x >= look->width ? look->width - look->words + x % look->words : x;
    double sum = 0.0;
    for (int64_t row = 0; row < look->rows; row++) {
        sum += ccdtg_look_at(look, row, x);
    }
    return sum / (double)look->rows;
}

/* The first sample of this word at or after x. */
static int64_t word_from(const struct ccdtg_look *look, int64_t x, int64_t word) {
    return x + ((word - x) % look->words + look->words) % look->words;
}

/* The median of three pixels from x on, outwards. *most rises to that, or to the first pixel's
 * code. A lone bright pixel further out is no leak: a clamp leaves one where it lets go. */
static double dark_from(const struct ccdtg_look *look, int64_t x, int64_t step, double *most) {
    const double a = ccdtg_look_column(look, x);
    const double b = ccdtg_look_column(look, x + step);
    const double c = ccdtg_look_column(look, x + 2 * step);
    const double median = fmax(fmin(a, b), fmin(fmax(a, b), c));
    *most = fmax(*most, fmax(a, median));
    return median;
}

static double mean_between(const struct ccdtg_look *look, int64_t first, int64_t end,
                           int64_t step) {
    double sum = 0.0;
    double count = 0.0;
    for (int64_t x = first; x < end; x += step) {
        sum += ccdtg_look_column(look, x);
        count++;
    }
    return sum / fmax(count, 1.0);
}

/* On one side a clamp or an undriven bus may read below black, so the higher side is the dark. */
static struct ccdtg_light_seen light_in(const struct ccdtg_look *look, int64_t late, int64_t word) {
    const int64_t first = word_from(look, look->lit_first + late * look->words, word);
    const int64_t end = word_from(look, look->lit_end + late * look->words, word);
    double most = 0.0;
    const double before = dark_from(look, first - look->words, -look->words, &most);
    const double after = dark_from(look, end, look->words, &most);
    const double dark = fmax(before, after);
    return (struct ccdtg_light_seen){
        .dark = dark,
        .signal = (mean_between(look, first, end, look->words) - dark) * look->exposure_scale,
        .leak = most - fmax(fmin(before, after), look->black_code),
    };
}

struct ccdtg_light_seen ccdtg_look_light(const struct ccdtg_look *look, int64_t late,
                                         int64_t word) {
    if (word != CCDTG_EVERY_WORD) {
        return light_in(look, late, word);
    }
    struct ccdtg_light_seen all = {0};
    for (word = 0; word < look->words; word++) {
        const struct ccdtg_light_seen one = light_in(look, late, word);
        all.dark += one.dark / (double)look->words;
        all.signal += one.signal / (double)look->words;
        all.leak = fmax(all.leak, one.leak);
    }
    return all;
}

double ccdtg_look_rough_signal(const struct ccdtg_look *look) {
    const double dark = fmax(mean_between(look, 0, DARK_PIXELS * look->words, 1), look->black_code);
    return (mean_between(look, look->lit_first, look->lit_end, 1) - dark) * look->exposure_scale;
}

struct ccdtg_difference ccdtg_look_difference(const struct ccdtg_look *a,
                                              const struct ccdtg_look *b, int64_t word) {
    struct ccdtg_difference difference = {0};
    double count = 0.0;
    for (int64_t i = 0; i < a->rows * a->width; i++) {
        const int64_t x = i % a->width;
        if ((word == CCDTG_EVERY_WORD || x % a->words == word) &&
            x >= a->lit_first - DARK_PIXELS * a->words && x < a->lit_end) {
            const double apart = fabs((double)a->samples[i] - b->samples[i]);
            difference.most = fmax(difference.most, apart);
            difference.rms += apart * apart;
            count++;
        }
    }
    difference.rms = sqrt(difference.rms / fmax(count, 1.0));
    return difference;
}

double ccdtg_look_rise(const struct ccdtg_look *a, const struct ccdtg_look *b) {
    double sum = 0.0;
    double count = 0.0;
    for (int64_t i = 0; a->width == b->width && i < a->rows * a->width; i++) {
        const int64_t x = i % a->width;
        if (x >= a->lit_first && x < a->lit_end && !ccdtg_look_clips(a, a->samples[i]) &&
            !ccdtg_look_clips(b, b->samples[i])) {
            sum += (double)b->samples[i] - a->samples[i];
            count++;
        }
    }
    return count >= FEW_SAMPLES ? sum / count : NAN;
}

double ccdtg_look_saturated(const struct ccdtg_look *look) {
    double count = 0.0;
    for (int64_t row = 0; row < look->rows; row++) {
        for (int64_t x = look->lit_first; x < look->lit_end; x++) {
            const double code = ccdtg_look_at(look, row, x);
            count += code > 0.0 && ccdtg_look_clips(look, code);
        }
    }
    return count / (double)(look->rows * (look->lit_end - look->lit_first));
}
