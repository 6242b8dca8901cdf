/* Tries the faults that real boards show, and names the one that explains the picture best. */
#include "frame/compare.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS_OFF = 16, MOST_ROWS_OFF = 4, SAMPLES_TRIED = 4096, FEWEST_SAMPLES = 8 };

struct evidence {
    const struct ccdtg_plan *plan;
    const struct ccdtg_prediction *prediction;
    const struct ccdtg_picture *picture;
    const struct ccdtg_comparison *comparison;
};

struct guess {
    const char *says; /* NULL for a shift */
    int right;
    int down;
    bool recoloured;
    uint8_t passes[3];
    bool pairs_swapped;
    bool halves_swapped;
    bool rows_doubled;
    bool rows_skipped;
};

static const struct guess guesses[] = {
    {"colours are swapped: red with blue", .recoloured = true, .passes = {2, 1, 0}},
    {"colours are swapped: red with green", .recoloured = true, .passes = {1, 0, 2}},
    {"colours are swapped: green with blue", .recoloured = true, .passes = {0, 2, 1}},
    {"colours are swapped: red shows green, green blue", .recoloured = true, .passes = {1, 2, 0}},
    {"colours are swapped: red shows blue, green red", .recoloured = true, .passes = {2, 0, 1}},
    {"odd and even pixels are swapped", .pairs_swapped = true},
    {"the high and low halves of each code are swapped", .halves_swapped = true},
    {"rows are doubled", .rows_doubled = true},
    {"every other row is missing", .rows_skipped = true},
};

/* Between the samples, as volts, and what a guess says that they should be. */
struct likeness {
    double correlation; /* 0 if either is flat */
    double seen_spread_v;
    double expected_spread_v;
};

static unsigned swap_halves(unsigned code, unsigned full_scale) {
    const int half = __builtin_popcount(full_scale) / 2;
    return ((code << half) | (code >> half)) & full_scale;
}

/* False if the sample is clipped, or if the guess puts its source outside the picture. */
static bool pair_at(const struct evidence *evidence, const struct guess *guess, uint64_t index,
                    double *seen_v, double *expected_v) {
    static const uint8_t own_colours[3] = {0, 1, 2};
    const struct ccdtg_picture *const picture = evidence->picture;
    const uint32_t plane = (uint32_t)(index % picture->channels);
    const uint32_t x = (uint32_t)(index / picture->channels % picture->width);
    const uint32_t y = (uint32_t)(index / picture->channels / picture->width);
    const uint32_t from_x = (x ^ guess->pairs_swapped) - (uint32_t)guess->right;
    const uint32_t from_y =
        (y << guess->rows_skipped >> guess->rows_doubled) - (uint32_t)guess->down;
    if (from_x >= picture->width || from_y >= picture->height) {
        return false;
    }
    const unsigned code = guess->halves_swapped
                              ? swap_halves(picture->samples[index], picture->full_scale)
                              : picture->samples[index];
    const uint8_t *const map = ccdtg_frame_channels(&evidence->plan->frame, y, plane);
    const struct ccdtg_planned_channel *const channel =
        &evidence->plan->channels[map[x % CCDTG_PATTERN_COLUMNS]];
    *seen_v = (code - channel->black_code) / channel->codes_per_volt;
    *expected_v = ccdtg_predict_sample(evidence->prediction, from_x, from_y, plane,
                                       guess->recoloured ? guess->passes : own_colours);
    return code < picture->full_scale;
}

/* A large picture is judged by samples from all over it, and by those around its first outlier,
 * which may be all that there is to see. */
static uint64_t sample_index(const struct evidence *evidence, uint64_t turn) {
    const struct ccdtg_comparison *const comparison = evidence->comparison;
    const struct ccdtg_picture *const picture = evidence->picture;
    if (comparison->samples <= SAMPLES_TRIED) {
        return turn;
    }
    if (turn >= (uint64_t)MOST_COLUMNS_OFF * 8) {
        return ccdtg_hash(turn) % comparison->samples;
    }
    const uint16_t *const outlier =
        ccdtg_picture_at(picture, comparison->first_outlier.x, comparison->first_outlier.y);
    return ((uint64_t)(outlier - picture->samples) + turn) % comparison->samples;
}

static struct likeness try_guess(const struct evidence *evidence, const struct guess *guess) {
    double count = 0.0;
    double sum[2] = {0.0};
    double squares[2] = {0.0};
    double products = 0.0;
    for (uint64_t turn = 0; turn < SAMPLES_TRIED && turn < evidence->comparison->samples; turn++) {
        double pair[2];
        if (pair_at(evidence, guess, sample_index(evidence, turn), &pair[0], &pair[1])) {
            count += 1.0;
            products += pair[0] * pair[1];
            for (unsigned i = 0; i < 2; i++) {
                sum[i] += pair[i];
                squares[i] += pair[i] * pair[i];
            }
        }
    }
    if (count < FEWEST_SAMPLES) {
        return (struct likeness){0};
    }
    double spread[2];
    for (unsigned i = 0; i < 2; i++) {
        spread[i] = sqrt(fmax(squares[i] - sum[i] * sum[i] / count, 0.0) / count);
        spread[i] = spread[i] < 1e-6 ? 0.0 : spread[i];
    }
    const double both = spread[0] * spread[1] * count;
    return (struct likeness){both > 0.0 ? (products - sum[0] * sum[1] / count) / both : 0.0,
                             spread[0], spread[1]};
}

struct search {
    struct guess best;
    double misfit; /* 1 - correlation, that a guess must get under */
    bool found;
};

/* A later guess must be clearly better, so that the simplest explanation stands. */
static void consider(const struct evidence *evidence, struct guess guess, struct search *search) {
    const double misfit = 1.0 - try_guess(evidence, &guess).correlation;
    if (misfit < search->misfit) {
        *search = (struct search){guess, 0.7 * misfit - 1e-6, true};
    }
}

static void name_shift(int by, const char *what, const char *forward, const char *back,
                       struct ccdtg_error *diagnosis) {
    if (by != 0) {
        ccdtg_error_append(diagnosis, "%s %d %s%s %s", diagnosis->text[0] ? " and" : "shifted by",
                           abs(by), what, abs(by) == 1 ? "" : "s", by > 0 ? forward : back);
    }
}

static bool name_disorder(const struct evidence *evidence, double correlation,
                          struct ccdtg_error *diagnosis) {
    struct search search = {.misfit = fmin(0.1, (1.0 - correlation) / 4.0 - 1e-6)};
    for (int rows = 0; rows <= 2 * MOST_ROWS_OFF; rows++) {
        for (int columns = 0; columns <= 2 * MOST_COLUMNS_OFF; columns++) {
            const struct guess shift = {
                .right = columns % 2 ? (columns + 1) / 2 : -columns / 2,
                .down = rows % 2 ? (rows + 1) / 2 : -rows / 2,
            };
            consider(evidence, shift, &search);
        }
    }
    for (size_t i = 0; i < CCDTG_COUNT(guesses); i++) {
        consider(evidence, guesses[i], &search);
    }
    if (search.best.says != NULL) {
        ccdtg_error_set(diagnosis, "%s", search.best.says);
    }
    name_shift(search.best.right, "pixel", "to the right", "to the left", diagnosis);
    name_shift(search.best.down, "row", "down", "up", diagnosis);
    return search.found;
}

/* Names the first channel that is off, or none if all are. */
static bool name_levels(const struct evidence *evidence, struct ccdtg_error *diagnosis) {
    const struct ccdtg_channel_fit *const fits = evidence->comparison->fits;
    const struct ccdtg_channel_fit *first = NULL;
    bool some_are_right = false;
    for (uint32_t i = evidence->plan->channel_count; i-- > 0;) {
        if (fits[i].gain_wrong || fits[i].black_wrong) {
            first = &fits[i];
        } else {
            some_are_right |= isfinite(fits[i].gain_error) || isfinite(fits[i].black_error_codes);
        }
    }
    if (first == NULL) {
        return false;
    }
    if (first->gain_wrong) {
        ccdtg_error_set(diagnosis, "%s by %.1f %%%s",
                        first->gain_error > 0.0 ? "too bright: gain high" : "gain low",
                        100.0 * fabs(first->gain_error), first->black_wrong ? " and " : "");
    }
    if (first->black_wrong) {
        ccdtg_error_append(diagnosis, "black %s by %.1f codes",
                           first->black_error_codes > 0.0 ? "high" : "low",
                           fabs(first->black_error_codes));
    }
    if (some_are_right) {
        ccdtg_error_append(diagnosis, " in channel %s",
                           evidence->plan->channels[first - fits].name);
    }
    const struct ccdtg_afe *const chip = evidence->prediction->chip;
    if (first->black_wrong && chip != NULL && chip->model->family->roles.black != NULL) {
        ccdtg_error_append(diagnosis, ", as from a wrong %s", chip->model->family->roles.black);
    }
    return true;
}

static double mean_code(const struct evidence *evidence) {
    double sum = 0.0;
    for (uint64_t i = 0; i < evidence->comparison->samples; i++) {
        sum += evidence->picture->samples[i];
    }
    return sum / (double)evidence->comparison->samples;
}

static bool rows_are_constant(const struct evidence *evidence, double spread_v) {
    const struct ccdtg_picture *const picture = evidence->picture;
    const uint64_t row = (uint64_t)picture->width * picture->channels;
    double steps = 0.0;
    for (uint64_t i = 0; i < evidence->comparison->samples; i++) {
        const uint64_t middle = i - i % row + (uint64_t)picture->width / 2 * picture->channels;
        steps += abs(picture->samples[i] - picture->samples[middle + i % picture->channels]);
    }
    return steps / (double)evidence->comparison->samples <
           0.05 * spread_v * evidence->plan->channels[0].codes_per_volt;
}

static void name_outliers(const struct ccdtg_comparison *comparison,
                          struct ccdtg_error *diagnosis) {
    ccdtg_error_set(diagnosis, "%" PRIu64 " of %" PRIu64 " samples are corrupt",
                    comparison->outliers, comparison->samples);
}

static double excess_noise_codes(const struct evidence *evidence) {
    double codes = 0.0;
    for (uint32_t i = 0; i < evidence->plan->channel_count; i++) {
        codes = fmax(codes, evidence->comparison->fits[i].excess_noise_codes);
    }
    return codes;
}

static void name_fault(const struct evidence *evidence, struct ccdtg_error *diagnosis) {
    const struct ccdtg_comparison *const comparison = evidence->comparison;
    const double saturated = (double)comparison->at_full_scale / (double)comparison->samples;
    const struct likeness plain = try_guess(evidence, &(struct guess){0});
    const bool featureless = plain.expected_spread_v == 0.0;
    if (saturated < 0.9 && name_disorder(evidence, plain.correlation, diagnosis)) {
        return;
    }
    if (saturated < 0.9 && (plain.correlation > 0.8 || featureless) &&
        name_levels(evidence, diagnosis)) {
        return;
    }
    if (comparison->outliers > 0 && comparison->outliers < comparison->samples / 20) {
        name_outliers(comparison, diagnosis);
        return;
    }
    if (saturated > 0.5) {
        ccdtg_error_set(diagnosis, "too bright: %.0f %% is saturated", 100.0 * saturated);
    } else if (comparison->at_zero == comparison->samples ||
               plain.seen_spread_v < 0.1 * plain.expected_spread_v) {
        ccdtg_error_set(diagnosis, "constant near code %.0f, the scene is lost",
                        mean_code(evidence));
    } else if (plain.correlation < -0.8) {
        ccdtg_error_set(diagnosis, "inverted: bright parts come out dark");
    } else if (plain.correlation < 0.8 && rows_are_constant(evidence, plain.seen_spread_v)) {
        ccdtg_error_set(diagnosis, "one value repeats along each line");
    } else if (plain.correlation < 0.5 && !featureless) {
        ccdtg_error_set(diagnosis, "no likeness to the scene");
    } else if (comparison->outliers > 0) {
        name_outliers(comparison, diagnosis);
    } else if (excess_noise_codes(evidence) > 0.0) {
        ccdtg_error_set(diagnosis, "the noise is %.1f codes, over twice what was predicted",
                        excess_noise_codes(evidence));
    } else {
        ccdtg_error_set(diagnosis, "mean levels are off at some brightness");
    }
}

void ccdtg_diagnose(const struct ccdtg_plan *plan, const struct ccdtg_prediction *prediction,
                    const struct ccdtg_picture *picture, const struct ccdtg_comparison *comparison,
                    struct ccdtg_error *diagnosis) {
    diagnosis->text[0] = '\0';
    name_fault(&(struct evidence){plan, prediction, picture, comparison}, diagnosis);
    const bool at_one_end = comparison->at_zero == comparison->samples ||
                            comparison->at_full_scale == comparison->samples;
    if (prediction->chip != NULL && (at_one_end || strncmp(diagnosis->text, "inverted", 8) == 0)) {
        ccdtg_error_append(diagnosis, ", as from a stuck or inverted bus %s",
                           prediction->chip->model->family->bus_name);
    }
    if (comparison->outliers > 0) {
        const struct ccdtg_outlier *const outlier = &comparison->first_outlier;
        ccdtg_error_append(diagnosis, "; pixel %" PRIu32 ",%" PRIu32 " reads %u, not %.0f",
                           outlier->x, outlier->y, outlier->code, outlier->expected);
    }
}
