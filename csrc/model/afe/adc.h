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
    int32_t top; /* the highest code */
    struct ccdtg_noise noise;
    float inl_codes[CCDTG_ADC_MAX_CODES]; /* code n begins at n - 0.5 - inl_codes[n] */
};

/* Takes the resolution, the seed and `ideal` from config. `index` tells a chip's ADCs apart. */
void ccdtg_adc_init(struct ccdtg_adc *adc, const struct ccdtg_afe_config *config, unsigned index,
                    const struct ccdtg_adc_spec *spec);

/* The code for a level in ideal codes, with this rms noise added. If ideal, the nearest code. */
uint16_t ccdtg_adc_convert(struct ccdtg_adc *adc, double level_codes, double noise_codes);

/* The rms noise ahead of the quantiser that gives this rms at its output. */
double ccdtg_adc_input_noise(double output_codes);

/* A figure at the configured corner. `index` tells a random part's figures apart. */
double ccdtg_corner_figure(const struct ccdtg_afe_config *config, unsigned index, double min,
                           double typical, double max);

/* An error of up to `limit` either way: 0 in a typical or an ideal part. */
double ccdtg_corner_error(const struct ccdtg_afe_config *config, unsigned index, double limit);

#endif
