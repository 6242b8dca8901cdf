/* The three-stage, linear-in-dB amplifier of the LM98503 and LM98513, worked out per setting. */
#ifndef CCDTG_MODEL_AFE_PGA_H
#define CCDTG_MODEL_AFE_PGA_H

#include "model/afe/adc.h"

/* What holds for one amplifier at every setting. */
struct ccdtg_pga {
    double db_per_step;
    double codes_per_v; /* the ADC's */
    double gain_error;
    double noise_codes; /* rms at 0 dB, ahead of the quantiser */
    double input_noise_share;
};

struct ccdtg_pga_setting {
    double codes_per_v;
    double noise_codes;
    double tap_signal; /* analog output volts per volt of signal, */
    double tap_dac;    /* and per volt from the DAC */
};

/* The analog output shows nothing, the held signal, or stage 1, 2 or 3. */
enum { CCDTG_TAP_OFF = -1 };

/* `index` tells a chip's amplifiers apart. */
struct ccdtg_pga ccdtg_pga_make(const struct ccdtg_afe_config *config, unsigned index,
                                double db_per_step, double codes_per_v, double input_noise_share);

struct ccdtg_pga_setting ccdtg_pga_set(const struct ccdtg_pga *pga, uint16_t gain_code, int tap);

static inline uint16_t ccdtg_pga_convert(const struct ccdtg_pga_setting *setting,
                                         struct ccdtg_adc *adc, double signal_v, double dac_v,
                                         double *tap_v) {
    *tap_v = signal_v * setting->tap_signal + dac_v * setting->tap_dac;
    return ccdtg_adc_convert(adc, (signal_v + dac_v) * setting->codes_per_v, setting->noise_codes);
}

#endif
