/* How far a channel's codes may lie from the prediction with nothing wrong. */
#ifndef CCDTG_FRAME_TOLERANCE_H
#define CCDTG_FRAME_TOLERANCE_H

#include "frame/predict.h"

/* For a signal of s codes, a steady error of up to `codes + fraction * s`, and on top of that
 * noise with a variance of `variance[0] + variance[1] * s + variance[2] * s * s`. */
struct ccdtg_tolerance {
    double codes;
    double fraction;
    double variance[3];
};

struct ccdtg_tolerance ccdtg_tolerance_of(const struct ccdtg_scenario *scenario,
                                          const struct ccdtg_plan *plan,
                                          const struct ccdtg_prediction *prediction,
                                          uint32_t channel);

static inline double ccdtg_tolerance_variance(const struct ccdtg_tolerance *tolerance,
                                              double signal) {
    return tolerance->variance[0] +
           signal * (tolerance->variance[1] + signal * tolerance->variance[2]);
}

#endif
