/* The signals in a scenario's waveform, in the order of its view. */
#ifndef CCDTG_WAVE_WRITE_SIGNALS_H
#define CCDTG_WAVE_WRITE_SIGNALS_H

#include "scenario/scenario.h"

enum { CCDTG_WAVE_SIGNALS = CCDTG_LANES + 12, CCDTG_WAVE_ABSENT = -1, CCDTG_WAVE_TAPS = 2 };

struct ccdtg_wave_signal {
    const char *scope; /* "pins", or "bench" for what no probe could reach */
    const char *name;
    const char *group; /* in the view */
    uint8_t bits;      /* 0 for volts */
    bool unused;       /* an analog pin that carries no picture */
};

/* The named members are indices into `list`, or CCDTG_WAVE_ABSENT. */
struct ccdtg_wave_signals {
    struct ccdtg_wave_signal list[CCDTG_WAVE_SIGNALS];
    int count;
    int lanes[CCDTG_LANES];
    int inputs[CCDTG_MAX_INPUTS];
    int taps[CCDTG_WAVE_TAPS];
    int bus;
    int flags[2];
    int sdo;
    int capture;
    /* The lane with which the host drives each bus bit while `turn_lane` is high, as masks. */
    uint32_t bus_lanes[16];
    uint32_t turn_lane;
};

void ccdtg_wave_signals_list(const struct ccdtg_scenario *scenario,
                             const int8_t input_source[CCDTG_MAX_INPUTS],
                             struct ccdtg_wave_signals *signals);

#endif
