#include "model/afe/adc.h"

#include <math.h>

enum { STREAM_NOISE = 0xadc000, STREAM_SHAPE = 0xadc100, STREAM_FIGURE = 0xadc200 };

#define LOBE_SLOPE 3.08 /* the steepest that lobe() gets */

/* 1 at the middle of [0, 1]; 0 and flat at its ends. */
static double lobe(double place) {
    const double parabola = 4.0 * place * (1.0 - place);
    return parabola * parabola;
}

/* A smooth curve gives the INL. Each threshold strays from it by what that leaves of the DNL. */
static void draw_thresholds(struct ccdtg_adc *adc, struct ccdtg_noise shape,
                            const struct ccdtg_adc_spec *spec) {
    const double crossing = 0.4 + 0.2 * ccdtg_noise_uniform(&shape);
    const bool high_first = ccdtg_noise_uniform(&shape) < 0.5;
    const double tallest = fmax(spec->inl_high_codes, -spec->inl_low_codes);
    const double slope = LOBE_SLOPE * tallest / (0.4 * adc->top);
    const double room = fmin(spec->inl_high_codes, -spec->inl_low_codes);
    const double stray = fmax(0.0, fmin((spec->dnl_codes - slope) / 2.0, room));
    const double high = spec->inl_high_codes - stray;
    const double low = spec->inl_low_codes + stray;
    for (int32_t code = 1; code <= adc->top; code++) {
        const double place = (double)code / adc->top;
        const double curve =
            place < crossing ? (high_first ? high : low) * lobe(place / crossing)
                             : (high_first ? low : high) * lobe((1.0 - place) / (1.0 - crossing));
        adc->inl_codes[code] = (float)(curve + stray * (2.0 * ccdtg_noise_uniform(&shape) - 1.0));
    }
}

void ccdtg_adc_init(struct ccdtg_adc *adc, const struct ccdtg_afe_config *config, unsigned index,
                    const struct ccdtg_adc_spec *spec) {
    *adc = (struct ccdtg_adc){
        .ideal = config->ideal,
        .top = (1 << config->part->adc_bits) - 1,
        .noise = ccdtg_noise_stream(config->seed, STREAM_NOISE + index),
    };
    if (!config->ideal) {
        draw_thresholds(adc, ccdtg_noise_stream(config->seed, STREAM_SHAPE + index), spec);
    }
}

/* Not a number gives 0. */
static int32_t whole_code(const struct ccdtg_adc *adc, double level) {
    const double above_zero = level > 0.0 ? level : 0.0;
    return (int32_t)(above_zero < adc->top ? above_zero : adc->top);
}

uint16_t ccdtg_adc_convert(struct ccdtg_adc *adc, double level_codes, double noise_codes) {
    if (adc->ideal) {
        return (uint16_t)whole_code(adc, level_codes + 0.5);
    }
    const float *const inl = adc->inl_codes;
    const double level = level_codes + 0.5 + noise_codes * ccdtg_noise_normal(&adc->noise);
    int32_t code = whole_code(adc, level + inl[whole_code(adc, level)]);
    while (code > 0 && level + inl[code] < code) {
        code--;
    }
    while (code < adc->top && level + inl[code + 1] >= code + 1) {
        code++;
    }
    return (uint16_t)code;
}

double ccdtg_adc_input_noise(double output_codes) {
    return sqrt(fmax(0.0, output_codes * output_codes - 1.0 / 12.0));
}

double ccdtg_corner_figure(const struct ccdtg_afe_config *config, unsigned index, double min,
                           double typical, double max) {
    struct ccdtg_noise draw = ccdtg_noise_stream(config->seed, STREAM_FIGURE + index);
    switch (config->corner) {
    case CCDTG_CORNER_MIN:
        return min;
    case CCDTG_CORNER_MAX:
        return max;
    case CCDTG_CORNER_RANDOM:
        return min + (max - min) * ccdtg_noise_uniform(&draw);
    case CCDTG_CORNER_TYPICAL:
        break;
    }
    return typical;
}

double ccdtg_corner_error(const struct ccdtg_afe_config *config, unsigned index, double limit) {
    return config->ideal ? 0.0 : ccdtg_corner_figure(config, index, -limit, 0.0, limit);
}
