/* The driver's calibration, set up from a plan: for the bench and for a board alike. */
#ifndef CCDTG_SIM_CALIBRATION_JOB_H
#define CCDTG_SIM_CALIBRATION_JOB_H

#include "driver/ccdtg_calibrate.h"
#include "plan/plan.h"

/* `request` points at `chip`, so it must not be moved. */
struct ccdtg_calibration_job {
    struct ccdtg_calibration_chip chip;
    struct ccdtg_calibration request;
    uint16_t offsets[CCDTG_CALIBRATION_SETS];
    double code;  /* one of the chip's, in the driver's levels */
    double light; /* the white capture's share of the scene's white */
};

/* The mean codes of one frame. */
struct ccdtg_frame_levels {
    double sets[CCDTG_CALIBRATION_SETS];
    double odd_even;
};

void ccdtg_calibration_job_init(struct ccdtg_calibration_job *job,
                                const struct ccdtg_scenario *scenario,
                                const struct ccdtg_plan *plan, struct ccdtg_calibration_port port);

static inline uint32_t ccdtg_calibration_set_of(const struct ccdtg_calibration_job *job,
                                                const struct ccdtg_plan *plan, uint32_t channel) {
    return (uint32_t)plan->channels[channel].gain_register - job->chip.gain_register;
}

static inline double ccdtg_binned_white_v(const struct ccdtg_plan *plan) {
    return plan->white_v * plan->frame.bin_x * plan->frame.bin_y;
}

struct ccdtg_frame_levels ccdtg_calibration_measure(const struct ccdtg_calibration_job *job,
                                                    const struct ccdtg_plan *plan,
                                                    const struct ccdtg_picture *picture);

/* In the driver's unit. */
void ccdtg_calibration_convert(const struct ccdtg_calibration_job *job,
                               const struct ccdtg_frame_levels *measured,
                               uint16_t levels[CCDTG_CALIBRATION_SETS]);

#endif
