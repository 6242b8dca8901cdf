#include "frame/compare.h"

#include "frame/tolerance.h"

#include <math.h>

/* One sample may stray this many standard deviations: by chance, once in 500 million. */
#define SIGMAS 6.0
/* Noise is no longer even about its mean where the ADC clips it. */
#define CLIPPING_BIAS_SIGMAS 0.5

/* Noise may be this many times the prediction before it fails, and before it is in doubt. */
#define FAR_NOISE 2.0
#define DOUBTFUL_NOISE 1.5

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
    double rr; /* r is the rest of e */
};

struct channel {
    double black_code;
    double codes_per_volt;
    double inl_codes;
    struct ccdtg_tolerance tolerance;
    double least_signal; /* of the samples that are not clipped, in codes */
    double most_signal;
    struct sums sums[BANDS][2]; /* by brightness, and by x % 2 */
};

struct judge {
    struct channel channels[CCDTG_MAX_CHANNELS];
    uint32_t channel_count;
    uint32_t active_width;
    uint32_t active_height;
    double full_scale;
    double bands_per_volt;
    float input_limit_v;
    struct ccdtg_comparison *comparison;
};

static CCDTG_INLINE void merge(struct sums *into, const struct sums *sums) {
    into->count += sums->count;
    into->s += sums->s;
    into->e += sums->e;
    into->ss += sums->ss;
    into->se += sums->se;
    into->ee += sums->ee;
    into->own += sums->own;
    into->s_own += sums->s_own;
    into->rr += sums->rr;
}

/* The second moments about the means. */
static struct sums centred(struct sums sums) {
    if (sums.count > 0.0) {
        sums.ss -= sums.s * sums.s / sums.count;
        sums.se -= sums.s * sums.e / sums.count;
        sums.ee -= sums.e * sums.e / sums.count;
        sums.s_own -= sums.s * sums.own / sums.count;
        sums.rr -= (sums.e - sums.own) * (sums.e - sums.own) / sums.count;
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
    const double full_scale = judge->full_scale;
    const uint16_t *const codes = ccdtg_picture_at(picture, 0, y);
    size_t at = plane;
    struct channel *pattern[CCDTG_PATTERN_COLUMNS];
    for (size_t i = 0; i < CCDTG_PATTERN_COLUMNS; i++) {
        pattern[i] = &judge->channels[channel_map[i]];
    }
    for (uint32_t x = 0; x < picture->width; x++, at += picture->channels) {
        struct channel *const channel = pattern[x % CCDTG_PATTERN_COLUMNS];
        const uint16_t code = codes[at];
        const double level = signal_v[at] * channel->codes_per_volt;
        /* Each sample of the overscan is judged, but the figures are the picture's alone. */
        const bool active = x < judge->active_width && y < judge->active_height;
        const double signal = active ? level : 0.0;
        const double unclipped = channel->black_code + level;
        const double expected = unclipped > full_scale ? full_scale : unclipped < 0 ? 0 : unclipped;
        const double error = code - expected;
        const double own = ccdtg_tolerance_centre(&channel->tolerance, level, full_scale);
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
        } else if (code >= full_scale) {
            comparison->at_full_scale++;
        } else if (expected == unclipped && active) {
            channel->least_signal = signal < channel->least_signal ? signal : channel->least_signal;
            channel->most_signal = signal > channel->most_signal ? signal : channel->most_signal;
            comparison->at_input_limit += signal_v[at] >= judge->input_limit_v ? 1 : 0;
            merge(&channel->sums[(int)(signal_v[at] * judge->bands_per_volt)][x % 2],
                  &(struct sums){1.0, signal, error, signal * signal, signal * error, error * error,
                                 own - expected, signal * (own - expected),
                                 (code - own) * (code - own)});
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

/* Whether the brightest sample would be out of tolerance in the place of one with this signal. */
static bool stands_out(const struct channel *channel, double signal) {
    const struct ccdtg_tolerance *const tolerance = &channel->tolerance;
    return channel->most_signal > signal &&
           channel->most_signal - signal >
               tolerance->codes + tolerance->fraction * signal +
                   SIGMAS * sqrt(ccdtg_tolerance_variance(tolerance, signal));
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

/* Takes centred sums. */
static double scatter_of(const struct sums *sums) {
    return fmax(sums->ee - (sums->ss > sums->count ? sums->se * sums->se / sums->ss : 0.0), 0.0);
}

/* Offsets leave the slope and the scatter alone, so these are held more tightly than the codes. A
 * share that moves between two pixels is missed in one and found in the other, so it counts twice.
 */
static void judge_spread(const struct channel *channel, const struct sums *sums,
                         struct ccdtg_channel_fit *fit) {
    const struct ccdtg_tolerance *const tolerance = &channel->tolerance;
    const double contrast = sqrt(fmax(sums->ss, 0.0) / sums->count);
    const double rms_signal = hypot(sums->s / sums->count, contrast);
    const double sigma = sqrt(ccdtg_tolerance_variance(tolerance, rms_signal));
    const double steady = tolerance->ripple_codes + 2.0 * tolerance->smear * contrast;
    const double chance = SIGMAS * sigma / sqrt(sums->count);
    fit->slope_wrong =
        sums->ss > sums->count &&
        (fabs(fit->gain_error) - tolerance->fraction) * contrast > steady + 2.0 * chance;

    double scatter = 0.0;
    double rest = 0.0;
    for (unsigned parity = 0; parity < 2; parity++) {
        const struct sums half = centred(columns(channel, parity));
        scatter += scatter_of(&half);
        rest += scatter_of(
            &(struct sums){half.count, .ss = half.ss, .se = half.se - half.s_own, .ee = half.rr});
    }
    const double noise = sqrt(scatter / sums->count);
    const double bend = tolerance->adc != NULL ? channel->inl_codes : 0.0;
    const double predicted = sigma + steady + bend + tolerance->smear * rms_signal;
    fit->excess_noise_codes = noise > FAR_NOISE * predicted + chance ? noise : 0.0;
    fit->noise_codes = sqrt(rest / sums->count);
    /* An error that stays within some bounds has about half of them as its rms. */
    fit->predicted_noise_codes = hypot(sigma, tolerance->ripple_codes / 2.0);
    fit->noise_in_doubt = fit->noise_codes / fit->predicted_noise_codes >
                          fmin(DOUBTFUL_NOISE + 3.0 / sqrt(sums->count), FAR_NOISE);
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
    if (sums.count > 0.0) {
        judge_spread(channel, &sums, &fit);
    }
    fit.gain_wrong =
        fit.slope_wrong ||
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
        scatter += scatter_of(&sums);
    }
    struct sums all = by_parity[0];
    merge(&all, &by_parity[1]);
    if (all.count == 0.0) {
        return CCDTG_NO_FIGURES;
    }
    const struct ccdtg_channel_fit fit = fit_line(&all);
    const struct sums chips = {all.count, all.s, .e = all.own, all.ss, .se = all.s_own};
    const double slope = isnan(fit.gain_error) ? 0.0 : fit.gain_error;
    double unexplained[2];
    for (unsigned parity = 0; parity < 2; parity++) {
        const struct sums *const sums = &by_parity[parity];
        unexplained[parity] = sums->count > 0.0 ? (sums->e - slope * sums->s) / sums->count : NAN;
    }
    return (struct ccdtg_figures){
        .gain_error = fit.gain_error,
        .black_codes = planned_black / all.count + fit.black_error_codes,
        .noise_codes = all.count > 1.0 ? sqrt(scatter / all.count) : NAN,
        .odd_even_codes = unexplained[0] - unexplained[1],
        .chip_gain_error = fit_line(&chips).gain_error,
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
        .full_scale = plan->top_code,
        .channel_count = plan->channel_count,
        .active_width = ccdtg_frame_active_width(&plan->frame),
        .active_height = ccdtg_frame_active_height(&plan->frame),
        .bands_per_volt = (BANDS - 0.01) / fmax(prediction->peak_v, 1e-9),
        .input_limit_v = plan->input_limit_v > 0.0 ? (float)plan->input_limit_v : INFINITY,
        .comparison = comparison,
    };
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        judge.channels[i].black_code = plan->channels[i].black_code;
        judge.channels[i].codes_per_volt = plan->channels[i].codes_per_volt;
        judge.channels[i].inl_codes = scenario->afe.part->inl_codes;
        judge.channels[i].least_signal = INFINITY;
        judge.channels[i].tolerance = ccdtg_tolerance_of(scenario, plan, prediction, i);
    }
    for (uint32_t y = 0; y < picture->height; y++) {
        const float *const signal_v = ccdtg_predict_row(prediction, y);
        for (uint32_t plane = 0; plane < picture->channels; plane++) {
            judge_row(&judge, ccdtg_frame_channels(&plan->frame, y, plane), signal_v, picture, y,
                      plane);
        }
    }
    comparison->matches = comparison->outliers == 0;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const struct channel *const channel = &judge.channels[i];
        const struct ccdtg_channel_fit fit = fit_channel(channel, prediction->peak_v);
        comparison->fits[i] = fit;
        comparison->matches &=
            means_match(channel, comparison->at_zero + comparison->at_full_scale > 0) &&
            !fit.slope_wrong && fit.excess_noise_codes == 0.0;
        comparison->has_contrast |= stands_out(channel, channel->least_signal);
        comparison->has_signal |= stands_out(channel, 0.0);
    }
    comparison->figures = find_figures(&judge);
}
