/* The signal that a perfect sensor would give for each sample of the picture. */
#ifndef CCDTG_FRAME_PREDICT_H
#define CCDTG_FRAME_PREDICT_H

#include "frame/layout.h"

struct ccdtg_prediction {
    const struct ccdtg_sensor_spec *sensor;
    const struct ccdtg_picture *scene;
    struct ccdtg_planned_frame frame;
    /* The simulated chip, if there is one. Pictures are then held to it, not to its datasheet's
     * spread.
     */
    const struct ccdtg_afe *chip;
    double white_v;
    double plane_shares[3]; /* of white_v, which LEDs may leave unequal */
    double empty_v;         /* of an overscan column, against optical black */
    double most_v;          /* where the sensor saturates or the AFE's input clips */
    uint8_t filters[2][CCDTG_PATTERN_COLUMNS];
    float *row_v; /* room for one row, and to add up its light, which is 0 between calls */
    double *light;
    double peak_v; /* the most that any part of the scene can give */
};

/* The scenario and the scene must outlive the prediction. */
bool ccdtg_prediction_create(struct ccdtg_prediction *prediction,
                             const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                             const struct ccdtg_picture *scene, struct ccdtg_error *error);
void ccdtg_prediction_free(struct ccdtg_prediction *prediction);

/* A row, laid out like the picture's and limited by saturation. It lasts until the next call. */
const float *ccdtg_predict_row(const struct ccdtg_prediction *prediction, uint32_t y);

/* One sample, if each filter c passed the scene's colour passes[c]. */
double ccdtg_predict_sample(const struct ccdtg_prediction *prediction, uint32_t x, uint32_t y,
                            uint32_t plane, const uint8_t passes[3]);

#endif
