/* The core's own signals, for a waveform. They are read between the engine's clocks, by functions
 * that stand in for the engine's own, so a run without them pays nothing. */
#ifndef CCDTG_SIM_PROBES_H
#define CCDTG_SIM_PROBES_H

#include "sim/engine.h"
#include "wave/write/recorder.h"

enum { CCDTG_MAX_PROBES = 48 };

struct ccdtg_probes {
    struct ccdtg_engine_type stand_in; /* first, so that the engine's type leads here */
    const struct ccdtg_engine_type *real;
    struct ccdtg_wave *wave;
    struct ccdtg_slot_clock clock;
    struct ccdtg_time_span span;
    const void *registers[CCDTG_MAX_PROBES];
    ccdtg_wave_value values[CCDTG_MAX_PROBES];
};

/* For ccdtg_wave_open(). Returns their count. */
size_t ccdtg_probes_list(struct ccdtg_wave_signal signals[CCDTG_MAX_PROBES]);

/* Before the engine's first clock. The probes must outlive it. */
bool ccdtg_probes_attach(struct ccdtg_probes *probes, struct ccdtg_engine *engine,
                         struct ccdtg_slot_clock clock, struct ccdtg_wave *wave,
                         struct ccdtg_time_span span, struct ccdtg_error *error);

#endif
