/* A sensor's output voltages over the recent past and the near future, as a run of segments. In
 * each, every output moves exponentially from where it stood towards a new level. */
#ifndef CCDTG_MODEL_SENSOR_OUTPUT_H
#define CCDTG_MODEL_SENSOR_OUTPUT_H

#include "base/error.h"
#include "base/time.h"

#include <stdbool.h>

enum { CCDTG_MAX_OUTPUTS = 6, CCDTG_SEGMENTS = 256, CCDTG_DECAY_STEPS = 256 };

enum ccdtg_level { CCDTG_LEVEL_RESET, CCDTG_LEVEL_REFERENCE, CCDTG_LEVEL_VIDEO };

/* What a video level or a row holds by the element map, whatever the scene. In rising order, so
 * that a sum of packets is the greatest of its parts. */
enum ccdtg_content {
    CCDTG_CONTENT_EMPTY, /* a dummy row, or a line that no gate filled */
    CCDTG_CONTENT_DUMMY, /* a dummy or overscan element of a line that holds black or lit ones */
    CCDTG_CONTENT_BLACK,
    CCDTG_CONTENT_LIT, /* active or guard */
};

struct ccdtg_segment {
    ccdtg_ps start_ps; /* the last instant of the level before it */
    uint32_t element;  /* on the first tap */
    uint16_t row;      /* of the scene, whose light it holds, modulo 2^16 */
    uint8_t level;     /* enum ccdtg_level */
    uint8_t content;   /* enum ccdtg_content */
};

struct ccdtg_swing {
    double to_v;
    double gap_v; /* where the output stands at the start, less to_v */
};

struct ccdtg_output {
    uint32_t outputs;
    uint32_t newest; /* segments are numbered without end, and kept modulo CCDTG_SEGMENTS */
    ccdtg_ps delay_ps;
    ccdtg_ps still_ps; /* nothing is left of a step after this long */
    double tau_ps;
    double steps_per_ps;
    double coarse_decay[CCDTG_DECAY_STEPS];
    double fine_decay[CCDTG_DECAY_STEPS];
    struct ccdtg_segment segments[CCDTG_SEGMENTS];
    struct ccdtg_swing swings[CCDTG_MAX_OUTPUTS][CCDTG_SEGMENTS];
};

/* A step is within 0.1 % after settle_ps; 0 makes it instant. All outputs start at level_v. */
void ccdtg_output_init(struct ccdtg_output *output, uint32_t outputs, ccdtg_ps delay_ps,
                       ccdtg_ps settle_ps, double level_v);

static inline const struct ccdtg_segment *ccdtg_output_segment(const struct ccdtg_output *output,
                                                               uint32_t number) {
    return &output->segments[number % CCDTG_SEGMENTS];
}

/* The fraction of a step that is left after this long. */
static inline double ccdtg_output_decay(const struct ccdtg_output *output, ccdtg_ps span_ps) {
    if ((uint64_t)span_ps >= (uint64_t)output->still_ps) {
        return 0.0;
    }
    const uint32_t steps = (uint32_t)((double)span_ps * output->steps_per_ps);
    return output->coarse_decay[steps / CCDTG_DECAY_STEPS] *
           output->fine_decay[steps % CCDTG_DECAY_STEPS];
}

/* The segment that stands at this instant, or the oldest that is kept. */
static inline uint32_t ccdtg_output_find(const struct ccdtg_output *output, ccdtg_ps at_ps) {
    uint32_t number = output->newest;
    while (ccdtg_output_segment(output, number)->start_ps >= at_ps &&
           output->newest - number < CCDTG_SEGMENTS - 1) {
        number--;
    }
    return number;
}

static inline double ccdtg_output_volts(const struct ccdtg_output *output, unsigned index,
                                        ccdtg_ps at_ps) {
    const uint32_t slot = ccdtg_output_find(output, at_ps) % CCDTG_SEGMENTS;
    const struct ccdtg_swing *const swing = &output->swings[index][slot];
    return swing->to_v +
           swing->gap_v * ccdtg_output_decay(output, at_ps - output->segments[slot].start_ps);
}

/* Sends each output towards its level in to_v. segment.start_ps is the time of the clock edge.
 * `outputs` is output->outputs, which a caller may know as a constant. */
static CCDTG_INLINE void ccdtg_output_move(struct ccdtg_output *output,
                                           struct ccdtg_segment segment, const double *to_v,
                                           uint32_t outputs) {
    const uint32_t old = output->newest++ % CCDTG_SEGMENTS;
    const uint32_t slot = output->newest % CCDTG_SEGMENTS;
    const ccdtg_ps old_ps = output->segments[old].start_ps;
    segment.start_ps += output->delay_ps;
    segment.start_ps = segment.start_ps > old_ps ? segment.start_ps : old_ps;
    output->segments[slot] = segment;
    const double left = ccdtg_output_decay(output, segment.start_ps - old_ps);
    for (uint32_t i = 0; i < outputs; i++) {
        struct ccdtg_swing *const swings = output->swings[i];
        const double level_v = to_v[i];
        swings[slot].gap_v = swings[old].to_v + swings[old].gap_v * left - level_v;
        swings[slot].to_v = level_v;
    }
}

#endif
