#include "model/afe/adc.h"

#include <math.h>

enum { STREAM_NOISE = 0xadc000, STREAM_SHAPE = 0xadc100, STREAM_FIGURE = 0xadc200 };

enum { TABLE_BITS = 12 };
_Static_assert(CCDTG_ADC_MAX_CODES == 1 << TABLE_BITS, "the table has a row for each code");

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
    const unsigned bits = config->part->adc_bits;
    const unsigned fine_bits = bits > TABLE_BITS ? bits - TABLE_BITS : 0;
    *adc = (struct ccdtg_adc){
        .ideal = config->ideal,
        .fine_bits = fine_bits,
        .top = (1 << (bits - fine_bits)) - 1,
        .top_codes = (1 << (bits - fine_bits)) - 1,
        .noise = ccdtg_noise_stream(config->seed, STREAM_NOISE + index),
    };
    if (!config->ideal) {
        draw_thresholds(adc, ccdtg_noise_stream(config->seed, STREAM_SHAPE + index), spec);
    }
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
