/* Holds the samples that a design captured against the words that the chip gave.
 *
 * The model knows when each word stands on the bus, and from which element it was made. Its value
 * is the one on the trace's bus then, or the model's own if the trace has no bus. The design's
 * delay and its way of joining bytes are those that explain the most samples. */
#ifndef CCDTG_CHECK_PIXELS_PIXELS_H
#define CCDTG_CHECK_PIXELS_PIXELS_H

#include "check/framer.h"
#include "model/bus.h"

enum ccdtg_pixels_rule {
    CCDTG_PIXELS_VALUE,
    CCDTG_PIXELS_BYTE_ORDER,
    CCDTG_PIXELS_CHANNEL_ORDER,
    CCDTG_PIXELS_LATENCY,
    CCDTG_PIXELS_ONCE,
    CCDTG_PIXELS_RULES,
};

extern const struct ccdtg_rule ccdtg_pixels_rule_table[CCDTG_PIXELS_RULES];

struct ccdtg_pixels;

/* Reads the samples that request->pixels names. The request must outlive it. */
struct ccdtg_pixels *ccdtg_pixels_create(struct ccdtg_trace *trace,
                                         const struct ccdtg_trace_request *request,
                                         struct ccdtg_error *error);
void ccdtg_pixels_destroy(struct ccdtg_pixels *pixels);

/* These three follow a playback. Only the last playback counts. */
void ccdtg_pixels_start(struct ccdtg_pixels *pixels);
void ccdtg_pixels_hold(struct ccdtg_pixels *pixels, unsigned input, ccdtg_ps now_ps,
                       struct ccdtg_sample_place place);
void ccdtg_pixels_follow(struct ccdtg_pixels *pixels, const struct ccdtg_bus *bus);

/* Reads the trace's bus, and adds the rules to the findings. */
bool ccdtg_pixels_conclude(struct ccdtg_pixels *pixels, struct ccdtg_trace *trace,
                           struct ccdtg_trace_findings *findings, struct ccdtg_error *error);

#endif
