/* For --pixels: reads from a trace the samples that the design captured, and the chip's data bus.
 */
#ifndef CCDTG_CHECK_PIXELS_SAMPLES_H
#define CCDTG_CHECK_PIXELS_SAMPLES_H

#include "check/pins.h"

enum { CCDTG_MAX_SAMPLES = 1 << 21, CCDTG_MAX_SAMPLE_BITS = 32 };

#define CCDTG_UNKNOWN_SAMPLE INT64_C(-1) /* a bit is x or z */

struct ccdtg_sample {
    ccdtg_ps time_ps;
    int64_t value;
};

struct ccdtg_samples {
    struct ccdtg_sample *items; /* the caller frees them */
    size_t count;
    uint32_t bits;
};

/* `signals` is "DATA,VALID,CLOCK". Takes DATA as it stood before each rise of CLOCK with VALID
 * high, from from_ps to to_ps, or with 0 to the end. It stops at CCDTG_MAX_SAMPLES. */
bool ccdtg_read_samples(struct ccdtg_trace *trace, const char *signals, ccdtg_ps from_ps,
                        ccdtg_ps to_ps, struct ccdtg_samples *samples, struct ccdtg_error *error);

/* Gives each of the readings, whose times rise, the value that the bus had then. If the trace has
 * no bus of this name with that many bits, it leaves them alone and *found false. */
bool ccdtg_read_bus(struct ccdtg_trace *trace, const char *name, uint32_t bits,
                    struct ccdtg_samples *readings, bool *found, struct ccdtg_error *error);

#endif
