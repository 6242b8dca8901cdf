/* Holds a captured picture against its prediction. docs/commands.md states the tolerances. */
#ifndef CCDTG_FRAME_COMPARE_H
#define CCDTG_FRAME_COMPARE_H

#include "frame/predict.h"
#include "report/report.h"

/* A straight line through what one channel read against what this very chip should have. NAN where
 * the scene cannot tell. */
struct ccdtg_channel_fit {
    double gain_error;
    double black_error_codes;
    bool gain_wrong; /* further off than the sensor and the chip explain */
    bool black_wrong;
    /* The slope and the scatter alone, which no error of black can excuse, are out of tolerance. */
    bool slope_wrong;
    double excess_noise_codes; /* rms, if it is far over what was predicted; else 0 */
    double noise_codes;        /* rms, without this chip's own non-linearity */
    double predicted_noise_codes;
    bool noise_in_doubt; /* far from that, even if within tolerance */
};

struct ccdtg_comparison {
    bool matches;
    bool has_contrast; /* enough to show a sample that is out of place */
    bool has_signal;   /* enough to tell it from black */
    struct ccdtg_figures figures;
    struct ccdtg_channel_fit fits[CCDTG_MAX_CHANNELS];
    uint64_t samples;
    uint64_t at_zero;
    uint64_t at_full_scale;
    uint64_t at_input_limit; /* clipped ahead of the ADC */
    uint64_t outliers;       /* samples that are out of tolerance by themselves */
    struct ccdtg_outlier {
        uint32_t x;
        uint32_t y;
        uint16_t code;
        double expected;
    } first_outlier;
};

void ccdtg_compare_picture(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                           const struct ccdtg_prediction *prediction,
                           const struct ccdtg_picture *picture,
                           struct ccdtg_comparison *comparison);

/* Says in a few words how a picture that does not match is wrong. */
void ccdtg_diagnose(const struct ccdtg_plan *plan, const struct ccdtg_prediction *prediction,
                    const struct ccdtg_picture *picture, const struct ccdtg_comparison *comparison,
                    struct ccdtg_error *diagnosis);

#endif
