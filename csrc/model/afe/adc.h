/* A converter with noise and a seeded non-linearity, and the spread of figures between parts. */
#ifndef CCDTG_MODEL_AFE_ADC_H
#define CCDTG_MODEL_AFE_ADC_H

#include "model/afe/afe.h"

enum { CCDTG_ADC_MAX_CODES = 4096 };

/* INL is the code less the ideal code. Over the range it makes one lobe each way, and is 0 at both
 * ends. No code's INL or DNL goes past these figures. */
struct ccdtg_adc_spec {
    double inl_low_codes; /* at most 0 */
    double inl_high_codes;
    double dnl_codes; /* under 1 */
};

struct ccdtg_adc {
    bool ideal;
    unsigned fine_bits; /* of a code, below those that the next three members count */
    int32_t top;        /* the highest code */
    double top_codes;   /* the same, as a level */
    struct ccdtg_noise noise;
    float inl_codes[CCDTG_ADC_MAX_CODES]; /* code n begins at n - 0.5 - inl_codes[n] */
};

/* Takes the resolution, the seed and `ideal` from config. `index` tells a chip's ADCs apart. */
void ccdtg_adc_init(struct ccdtg_adc *adc, const struct ccdtg_afe_config *config, unsigned index,
                    const struct ccdtg_adc_spec *spec);

/* Not a number gives 0. */
static inline int32_t ccdtg_adc_whole_code(const struct ccdtg_adc *adc, double level) {
    const double above_zero = level > 0.0 ? level : 0.0;
    return (int32_t)(above_zero < adc->top_codes ? above_zero : adc->top_codes);
}

/* The code for a level in ideal codes, with this rms noise added. If ideal, the nearest code. */
static CCDTG_INLINE uint16_t ccdtg_adc_convert(struct ccdtg_adc *adc, double level_codes,
                                               double noise_codes) {
    if (adc->ideal) {
        return (uint16_t)ccdtg_adc_whole_code(adc, level_codes + 0.5);
    }
    const float *const inl = adc->inl_codes;
    const double level = level_codes + 0.5 + noise_codes * ccdtg_noise_normal(&adc->noise);
    int32_t code = ccdtg_adc_whole_code(adc, level + inl[ccdtg_adc_whole_code(adc, level)]);
    while (code > 0 && level + inl[code] < code) {
        code--;
    }
    while (code < adc->top && level + inl[code + 1] >= code + 1) {
        code++;
    }
    return (uint16_t)code;
}

/* The same for up to 16 bits. Past CCDTG_ADC_MAX_CODES, neighbouring codes share their INL. */
static inline uint16_t ccdtg_adc_convert_wide(struct ccdtg_adc *adc, double level_codes,
                                              double noise_codes) {
    if (adc->fine_bits == 0) {
        return ccdtg_adc_convert(adc, level_codes, noise_codes);
    }
    const double share = (double)CCDTG_BIT(adc->fine_bits);
    const double top = (adc->top_codes + 1.0) * share - 1.0;
    double level = level_codes + 0.5;
    if (!adc->ideal) {
        level += noise_codes * ccdtg_noise_normal(&adc->noise);
        level += adc->inl_codes[ccdtg_adc_whole_code(adc, level / share)];
    }
    return (uint16_t)(level > top ? top : level > 0.0 ? level : 0.0);
}

/* The rms noise ahead of the quantiser that gives this rms at its output. */
double ccdtg_adc_input_noise(double output_codes);

/* A figure at the configured corner. `index` tells a random part's figures apart. */
double ccdtg_corner_figure(const struct ccdtg_afe_config *config, unsigned index, double min,
                           double typical, double max);

/* An error of up to `limit` either way: 0 in a typical or an ideal part. */
double ccdtg_corner_error(const struct ccdtg_afe_config *config, unsigned index, double limit);

#endif
