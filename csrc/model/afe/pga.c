#include "model/afe/pga.h"

#include <math.h>

enum { STAGES = 3 };

struct ccdtg_pga ccdtg_pga_make(const struct ccdtg_afe_config *config, unsigned index,
                                double db_per_step, double codes_per_v, double input_noise_share) {
    return (struct ccdtg_pga){
        .db_per_step = db_per_step,
        .codes_per_v = codes_per_v,
        .gain_error = ccdtg_corner_error(config, index, config->part->gain_error),
        .noise_codes = ccdtg_adc_input_noise(config->part->noise_codes),
        .input_noise_share = input_noise_share,
    };
}

struct ccdtg_pga_setting ccdtg_pga_set(const struct ccdtg_pga *pga, uint16_t gain_code, int tap) {
    const double gain = pow(10.0, gain_code * pga->db_per_step / 20.0) * (1.0 + pga->gain_error);
    const double share = pga->input_noise_share;
    const double tap_gain = tap == CCDTG_TAP_OFF ? 0.0 : pow(gain, (double)tap / STAGES);
    return (struct ccdtg_pga_setting){
        .codes_per_v = gain * pga->codes_per_v,
        .noise_codes = pga->noise_codes * sqrt(share * gain * gain + 1.0 - share),
        .tap_signal = tap_gain,
        .tap_dac = tap > 0 ? tap_gain : 0.0,
    };
}
