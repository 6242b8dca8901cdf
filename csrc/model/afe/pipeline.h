/* Pixels on their way from the sample-and-hold to the bus, in the LM98503 and LM98513. */
#ifndef CCDTG_MODEL_AFE_PIPELINE_H
#define CCDTG_MODEL_AFE_PIPELINE_H

#include "base/time.h"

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
    uint32_t early; /* control pins act on the pixel this many clocks before their own, */
    uint32_t late;  /* or this many after it */
    struct ccdtg_pipeline_pixel pixels[CCDTG_PIPELINE_DEPTH];
};

static inline void ccdtg_pipeline_clear(struct ccdtg_pipeline *pipeline, int control_delay) {
    *pipeline = (struct ccdtg_pipeline){
        .early = control_delay < 0 ? (uint32_t)-control_delay : 0,
        .late = control_delay > 0 ? (uint32_t)control_delay : 0,
    };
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

/* Once the newest pixel is held: the one whose controls are now known, and those controls. */
static inline struct ccdtg_pipeline_pixel *ccdtg_pipeline_ready(struct ccdtg_pipeline *pipeline,
                                                                uint32_t *controls) {
    *controls = ccdtg_pipeline_at(pipeline, pipeline->late)->controls;
    return ccdtg_pipeline_at(pipeline, pipeline->early);
}

/* The code of the pixel numbered `clocks` falls before the last one. */
static inline uint16_t ccdtg_pipeline_code(const struct ccdtg_pipeline *pipeline, uint32_t clocks,
                                           unsigned channel) {
    return pipeline->pixels[(pipeline->falls - clocks) % CCDTG_PIPELINE_DEPTH].codes[channel];
}

#endif
