/* A plain converter: indices into its tables. Its other figures are a struct ccdtg_converter. */
#ifndef CCDTG_PART_PLAIN_ADC_H
#define CCDTG_PART_PLAIN_ADC_H

#include "part/part.h"

enum plain_adc_pin { PLAIN_ADC_CLK };
enum plain_adc_input { PLAIN_ADC_VIN };
enum plain_adc_rule { PLAIN_ADC_T_HIGH, PLAIN_ADC_T_LOW };
enum plain_adc_assumption { PLAIN_ADC_APERTURE_NS, PLAIN_ADC_OUTPUT_HOLD_NS };

enum { PLAIN_ADC_MOST_LATENCY = 14 };

static inline ccdtg_ps plain_adc_aperture_ps(const double *assume) {
    return (ccdtg_ps)(assume[PLAIN_ADC_APERTURE_NS] * 1e3 + 0.5);
}

/* From the clock's rise until the code that it launches is valid. No code precedes its hold. */
static inline ccdtg_ps plain_adc_valid_ps(const struct ccdtg_converter *converter,
                                          const double *assume) {
    const ccdtg_ps least_ps = converter->latency == 0 ? plain_adc_aperture_ps(assume) : 0;
    return converter->output_delay_ps > least_ps ? converter->output_delay_ps : least_ps;
}

/* And until the code before it ends. */
static inline ccdtg_ps plain_adc_hold_ps(const struct ccdtg_converter *converter,
                                         const double *assume) {
    const ccdtg_ps hold_ps = (ccdtg_ps)(assume[PLAIN_ADC_OUTPUT_HOLD_NS] * 1e3 + 0.5);
    return hold_ps < converter->output_delay_ps ? hold_ps : converter->output_delay_ps;
}

#endif
