/* How far a channel's codes may lie from the prediction with nothing wrong. */
#ifndef CCDTG_FRAME_TOLERANCE_H
#define CCDTG_FRAME_TOLERANCE_H

#include "frame/predict.h"
#include "model/afe/adc.h"

/* For a planned signal of s codes, a sound chip gives ccdtg_tolerance_centre(). Around that it may
 * have a steady error of up to `codes + fraction * s`, and on top of that noise with a variance of
 * `variance[0] + variance[1] * s + variance[2] * s * s`. */
struct ccdtg_tolerance {
    double black_codes; /* ahead of the converter */
    double gain;
    const struct ccdtg_adc *adc; /* NULL for one that is straight, or unknown */
    double codes;
    double fraction;
    double variance[3];
    /* Of `codes`, the part that can differ from one pixel to the next and is no share of another
     * pixel's signal; and the share that lag and transfer loss can move between pixels. */
    double ripple_codes;
    double smear;
};

struct ccdtg_tolerance ccdtg_tolerance_of(const struct ccdtg_scenario *scenario,
                                          const struct ccdtg_plan *plan,
                                          const struct ccdtg_prediction *prediction,
                                          uint32_t channel);

static inline double ccdtg_tolerance_centre(const struct ccdtg_tolerance *tolerance, double signal,
                                            double full_scale) {
    const double level = tolerance->black_codes + tolerance->gain * signal;
    const double clipped = level > full_scale ? full_scale : level > 0.0 ? level : 0.0;
    const struct ccdtg_adc *const adc = tolerance->adc;
    return adc != NULL ? clipped + adc->inl_codes[(uint32_t)clipped >> adc->fine_bits] : clipped;
}

static inline double ccdtg_tolerance_variance(const struct ccdtg_tolerance *tolerance,
                                              double signal) {
    return tolerance->variance[0] +
           signal * (tolerance->variance[1] + signal * tolerance->variance[2]);
}

#endif
