#include "frame/compare.h"

#include "frame/tolerance.h"

#include <math.h>

/* One sample may stray this many standard deviations: by chance, once in 500 million. */
#define SIGMAS 6.0
/* Noise is no longer even about its mean where the ADC clips it. */
#define CLIPPING_BIAS_SIGMAS 0.5

enum { BANDS = 4 };

/* Over the samples that are not clipped: s is the predicted signal and e the error, in codes. */
struct sums {
    double count;
    double s;
    double e;
    double ss;
    double se;
    double ee;
    double own; /* the part of e that this very chip's gain, offset and non-linearity explain */
    double s_own;
};

struct channel {
    double black_code;
    double codes_per_volt;
    struct ccdtg_tolerance tolerance;
    double least_signal; /* of the samples that are not clipped, in codes */
    double most_signal;
    struct sums sums[BANDS][2]; /* by brightness, and by x % 2 */
};

struct judge {
    struct channel channels[CCDTG_MAX_CHANNELS];
    uint32_t channel_count;
    double bands_per_volt;
    float input_limit_v;
    struct ccdtg_comparison *comparison;
};

static void merge(struct sums *into, const struct sums *sums) {
    into->count += sums->count;
    into->s += sums->s;
    into->e += sums->e;
    into->ss += sums->ss;
    into->se += sums->se;
    into->ee += sums->ee;
    into->own += sums->own;
    into->s_own += sums->s_own;
}

/* The second moments about the means. */
static struct sums centred(struct sums sums) {
    if (sums.count > 0.0) {
        sums.ss -= sums.s * sums.s / sums.count;
        sums.se -= sums.s * sums.e / sums.count;
        sums.ee -= sums.e * sums.e / sums.count;
        sums.s_own -= sums.s * sums.own / sums.count;
    }
    return sums;
}

static struct sums columns(const struct channel *channel, unsigned parity) {
    struct sums sums = {0};
    for (unsigned band = 0; band < BANDS; band++) {
        merge(&sums, &channel->sums[band][parity]);
    }
    return sums;
}

static void judge_row(struct judge *judge, const uint8_t *channel_map, const float *signal_v,
                      const struct ccdtg_picture *picture, uint32_t y, uint32_t plane) {
    struct ccdtg_comparison *const comparison = judge->comparison;
    const double full_scale = picture->full_scale;
    size_t at = (size_t)y * picture->width * picture->channels + plane;
    struct channel *pattern[CCDTG_PATTERN_COLUMNS];
    for (size_t i = 0; i < CCDTG_PATTERN_COLUMNS; i++) {
        pattern[i] = &judge->channels[channel_map[i]];
    }
    for (uint32_t x = 0; x < picture->width; x++, at += picture->channels) {
        struct channel *const channel = pattern[x % CCDTG_PATTERN_COLUMNS];
        const uint16_t code = picture->samples[at];
        const double signal = signal_v[at] * channel->codes_per_volt;
        const double unclipped = channel->black_code + signal;
        const double expected = unclipped > full_scale ? full_scale : unclipped < 0 ? 0 : unclipped;
        const double error = code - expected;
        const double own = ccdtg_tolerance_centre(&channel->tolerance, signal, full_scale);
        const double excess =
            fabs(code - own) - channel->tolerance.codes - channel->tolerance.fraction * signal;
        if (excess > 0.0 &&
            excess * excess >
                SIGMAS * SIGMAS * ccdtg_tolerance_variance(&channel->tolerance, signal) &&
            comparison->outliers++ == 0) {
            comparison->first_outlier = (struct ccdtg_outlier){x, y, code, own};
        }
        if (code == 0) {
            comparison->at_zero++;
        } else if (code >= picture->full_scale) {
            comparison->at_full_scale++;
        } else if (expected == unclipped) {
            channel->least_signal = signal < channel->least_signal ? signal : channel->least_signal;
            channel->most_signal = signal > channel->most_signal ? signal : channel->most_signal;
            comparison->at_input_limit += signal_v[at] >= judge->input_limit_v ? 1 : 0;
            merge(&channel->sums[(int)(signal_v[at] * judge->bands_per_volt)][x % 2],
                  &(struct sums){1.0, signal, error, signal * signal, signal * error, error * error,
                                 own - expected, signal * (own - expected)});
        }
    }
}

/* Noise averages out, so the mean of many samples is held more tightly than each of them. But a
 * clamp or a loop follows the noise of its few black pixels, and the whole picture goes along. */
static bool means_match(const struct channel *channel, bool clipped) {
    const struct ccdtg_tolerance *const tolerance = &channel->tolerance;
    const double wander = sqrt(tolerance->variance[0]);
    bool match = true;
    for (unsigned cell = 0; cell < 2 * BANDS; cell++) {
        const struct sums *const sums = &channel->sums[cell / 2][cell % 2];
        if (sums->count > 0.0) {
            const double sigma =
                sqrt(ccdtg_tolerance_variance(tolerance, sqrt(sums->ss / sums->count)));
            match &= fabs((sums->e - sums->own) / sums->count) <=
                     tolerance->codes + tolerance->fraction * sums->s / sums->count +
                         (clipped ? CLIPPING_BIAS_SIGMAS * sigma : 0.0) +
                         hypot(wander, SIGMAS * sigma / sqrt(sums->count));
        }
    }
    return match;
}

/* Whether the brightest sample, put in the place of the darkest, would be out of tolerance. */
static bool has_contrast(const struct channel *channel) {
    const struct ccdtg_tolerance *const tolerance = &channel->tolerance;
    const double least = channel->least_signal;
    return channel->most_signal > least &&
           channel->most_signal - least >
               tolerance->codes + tolerance->fraction * least +
                   SIGMAS * sqrt(ccdtg_tolerance_variance(tolerance, least));
}

/* Takes centred sums. With no contrast, an error is the gain's in the light and black's without. */
static struct ccdtg_channel_fit fit_line(const struct sums *sums) {
    struct ccdtg_channel_fit fit = {.gain_error = NAN, .black_error_codes = NAN};
    if (sums->count == 0.0) {
        return fit;
    }
    if (sums->ss > sums->count) {
        fit.gain_error = sums->se / sums->ss;
        fit.black_error_codes = (sums->e - fit.gain_error * sums->s) / sums->count;
    } else if (sums->s > 4.0 * sums->count) {
        fit.gain_error = sums->e / sums->s;
    } else {
        fit.black_error_codes = sums->e / sums->count;
    }
    return fit;
}

static struct ccdtg_channel_fit fit_channel(const struct channel *channel, double peak_v) {
    struct sums sums = columns(channel, 0);
    const struct sums even = columns(channel, 1);
    merge(&sums, &even);
    sums = centred(sums);
    sums.e -= sums.own;
    sums.se -= sums.s_own;
    struct ccdtg_channel_fit fit = fit_line(&sums);
    const double peak = peak_v * channel->codes_per_volt;
    fit.gain_wrong =
        (fabs(fit.gain_error) - channel->tolerance.fraction) * peak > channel->tolerance.codes;
    fit.black_wrong = fabs(fit.black_error_codes) > channel->tolerance.codes;
    return fit;
}

static struct ccdtg_figures find_figures(const struct judge *judge) {
    struct sums by_parity[2] = {{.count = 0.0}, {.count = 0.0}};
    double planned_black = 0.0;
    double scatter = 0.0;
    for (uint32_t group = 0; group < 2 * judge->channel_count; group++) {
        const struct channel *const channel = &judge->channels[group / 2];
        const struct sums sums = centred(columns(channel, group % 2));
        merge(&by_parity[group % 2], &sums);
        planned_black += sums.count * channel->black_code;
        scatter += sums.ee - (sums.ss > sums.count ? sums.se * sums.se / sums.ss : 0.0);
    }
    struct sums all = by_parity[0];
    merge(&all, &by_parity[1]);
    if (all.count == 0.0) {
        return CCDTG_NO_FIGURES;
    }
    const struct ccdtg_channel_fit fit = fit_line(&all);
    const double slope = isnan(fit.gain_error) ? 0.0 : fit.gain_error;
    double unexplained[2];
    for (unsigned parity = 0; parity < 2; parity++) {
        const struct sums *const sums = &by_parity[parity];
        unexplained[parity] = sums->count > 0.0 ? (sums->e - slope * sums->s) / sums->count : NAN;
    }
    return (struct ccdtg_figures){
        .gain_error = fit.gain_error,
        .black_codes = planned_black / all.count + fit.black_error_codes,
        .noise_codes = sqrt(fmax(scatter, 0.0) / all.count),
        .odd_even_codes = unexplained[0] - unexplained[1],
    };
}

void ccdtg_compare_picture(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                           const struct ccdtg_prediction *prediction,
                           const struct ccdtg_picture *picture,
                           struct ccdtg_comparison *comparison) {
    *comparison = (struct ccdtg_comparison){
        .samples = (uint64_t)picture->width * picture->height * picture->channels,
    };
    struct judge judge = {
        .channel_count = plan->channel_count,
        .bands_per_volt = (BANDS - 0.01) / fmax(prediction->peak_v, 1e-9),
        .input_limit_v = plan->input_limit_v > 0.0 ? (float)plan->input_limit_v : INFINITY,
        .comparison = comparison,
    };
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        judge.channels[i].black_code = plan->channels[i].black_code;
        judge.channels[i].codes_per_volt = plan->channels[i].codes_per_volt;
        judge.channels[i].least_signal = INFINITY;
        judge.channels[i].tolerance = ccdtg_tolerance_of(scenario, plan, prediction, i);
    }
    for (uint32_t y = 0; y < picture->height; y++) {
        for (uint32_t plane = 0; plane < picture->channels; plane++) {
            judge_row(&judge, ccdtg_frame_channels(&plan->frame, y, plane), prediction->signal_v,
                      picture, y, plane);
        }
    }
    comparison->matches = comparison->outliers == 0;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        comparison->matches &=
            means_match(&judge.channels[i], comparison->at_zero + comparison->at_full_scale > 0);
        comparison->has_contrast |= has_contrast(&judge.channels[i]);
        comparison->fits[i] = fit_channel(&judge.channels[i], prediction->peak_v);
    }
    comparison->figures = find_figures(&judge);
}
