/* The signals in a scenario's waveform, in the order of its views. */
#ifndef CCDTG_WAVE_WRITE_SIGNALS_H
#define CCDTG_WAVE_WRITE_SIGNALS_H

#include "scenario/scenario.h"

enum { CCDTG_WAVE_SIGNALS = 128, CCDTG_WAVE_ABSENT = -1, CCDTG_WAVE_TAPS = 2 };

/* Microvolts, a code for some words, or up to 32 bits. Up to 16 bits may have a mask of x bits and
 * a mask of z bits above them. */
typedef int64_t ccdtg_wave_value;
enum { CCDTG_WAVE_X_SHIFT = 16, CCDTG_WAVE_Z_SHIFT = 32 };

/* In the place of a signal's count of bits. */
enum { CCDTG_WAVE_VOLTS = 0, CCDTG_WAVE_WORDS = UINT8_MAX };

/* Says what a code means, without spaces. */
enum { CCDTG_WAVE_WORDS_SIZE = 96, CCDTG_WAVE_NO_WORDS = -1 };
typedef void ccdtg_wave_words(const struct ccdtg_scenario *scenario, ccdtg_wave_value code,
                              char text[CCDTG_WAVE_WORDS_SIZE]);

/* Of the pixel view, in its order. */
enum ccdtg_wave_group {
    CCDTG_WAVE_SEQUENCER,
    CCDTG_WAVE_CLOCKS,
    CCDTG_WAVE_VIDEO,
    CCDTG_WAVE_OUTPUT,
    CCDTG_WAVE_CLAMPS,
    CCDTG_WAVE_FRAME,
    CCDTG_WAVE_SERIAL,
    CCDTG_WAVE_SET_UP,
    CCDTG_WAVE_CORE,
    CCDTG_WAVE_HOST,
    CCDTG_WAVE_GROUPS,
};

struct ccdtg_wave_signal {
    const char *scope; /* "pins", "bench" for what no probe could reach, or "rtl" */
    const char *name;
    enum ccdtg_wave_group group;
    uint8_t bits;
    bool hex;    /* shown so, and not as a count */
    bool unused; /* an analog pin that carries no picture */
    ccdtg_wave_words *words;
};

/* The named members are indices into `list`, or CCDTG_WAVE_ABSENT. */
struct ccdtg_wave_signals {
    const struct ccdtg_scenario *scenario;
    struct ccdtg_wave_signal list[CCDTG_WAVE_SIGNALS];
    int count;
    int lanes[CCDTG_LANES];
    int inputs[CCDTG_MAX_INPUTS];
    int taps[CCDTG_WAVE_TAPS];
    int bus;
    int flags[2];
    int sdo;
    int capture;
    int element;
    int serial;
    /* The lane with which the host drives each bus bit while `turn_lane` is high, as masks. */
    ccdtg_lane_mask bus_lanes[16];
    ccdtg_lane_mask turn_lane;
};

void ccdtg_wave_signals_list(const struct ccdtg_scenario *scenario,
                             const int8_t input_source[CCDTG_MAX_INPUTS],
                             struct ccdtg_wave_signals *signals);

ccdtg_wave_value ccdtg_wave_serial_code(const struct ccdtg_serial_word *word);

#endif
