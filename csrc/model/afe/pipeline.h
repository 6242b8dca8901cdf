/* Pixels on their way from the sample-and-hold to the bus, in the LM98503 and LM98513. */
#ifndef CCDTG_MODEL_AFE_PIPELINE_H
#define CCDTG_MODEL_AFE_PIPELINE_H

#include "model/bus.h"
#include "model/state.h"

#include <stdbool.h>

enum { CCDTG_PIPELINE_DEPTH = 16 };

struct ccdtg_pipeline_pixel {
    double signal_v[2];
    ccdtg_ps held_ps[2];
    uint16_t codes[2];
    uint8_t inputs[2];
    uint32_t controls; /* the control pins at its sampling edge */
    bool live;         /* held with the power on */
};

/* A pixel's number is that of the first clock fall at or after its sampling edge. */
struct ccdtg_pipeline {
    uint32_t falls;
    uint32_t newest;
    struct ccdtg_pipeline_pixel pixels[CCDTG_PIPELINE_DEPTH];
};

/* A control pin that acts on the pixel sampled some clocks later, or earlier. Whenever a pixel
 * enters, its level as of the one at `control_age` applies to the one at `pixel_age`. */
struct ccdtg_pipeline_tap {
    uint32_t pixel_age;
    uint32_t control_age;
};

/* For a stage that sees no pixel younger than `least_age`. */
static inline struct ccdtg_pipeline_tap ccdtg_pipeline_tap(double delay_clocks,
                                                           uint32_t least_age) {
    const int32_t delay = (int32_t)delay_clocks;
    const int32_t age = -delay > (int32_t)least_age ? -delay : (int32_t)least_age;
    return (struct ccdtg_pipeline_tap){(uint32_t)age, (uint32_t)(age + delay)};
}

/* The pixel `age` clocks before the newest. */
static inline struct ccdtg_pipeline_pixel *ccdtg_pipeline_at(struct ccdtg_pipeline *pipeline,
                                                             uint32_t age) {
    return &pipeline->pixels[(pipeline->newest - age) % CCDTG_PIPELINE_DEPTH];
}

/* At a sampling edge, before a clock fall at the same instant is counted. */
static inline void ccdtg_pipeline_enter(struct ccdtg_pipeline *pipeline, uint32_t controls) {
    pipeline->newest = pipeline->falls + 1;
    struct ccdtg_pipeline_pixel *const pixel = ccdtg_pipeline_at(pipeline, 0);
    pixel->controls = controls;
    pixel->live = false;
    pixel->codes[0] = 0;
    pixel->codes[1] = 0;
}

static inline bool ccdtg_pipeline_control(struct ccdtg_pipeline *pipeline,
                                          struct ccdtg_pipeline_tap tap, uint32_t pin) {
    return (ccdtg_pipeline_at(pipeline, tap.control_age)->controls & pin) != 0;
}

/* The code of the pixel numbered `clocks` falls before the last one. */
static inline struct ccdtg_word ccdtg_pipeline_code(const struct ccdtg_pipeline *pipeline,
                                                    uint32_t clocks, unsigned channel) {
    const struct ccdtg_pipeline_pixel *const pixel =
        &pipeline->pixels[(pipeline->falls - clocks) % CCDTG_PIPELINE_DEPTH];
    return (struct ccdtg_word){pixel->codes[channel], pixel->inputs[channel],
                               .held_ps = pixel->held_ps[channel]};
}

static inline void ccdtg_pipeline_describe(struct ccdtg_pipeline *pipeline,
                                           struct ccdtg_state *state) {
    CCDTG_STATE_RING(state, pipeline->pixels, pipeline->falls);
    ccdtg_state_follower(state, &pipeline->newest, pipeline->falls);
}

#endif
