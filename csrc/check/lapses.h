/* Finds where a trace's pins fail for part of the time. The pins alone cannot tell whether that is
 * meant, so it breaks no rule, but such a trace is no plain pass. */
#ifndef CCDTG_CHECK_LAPSES_H
#define CCDTG_CHECK_LAPSES_H

#include "check/check.h"
#include "check/levels.h"
#include "model/afe/afe.h"
#include "model/sensor/sensor.h"

struct ccdtg_past_stretch {
    ccdtg_ps since_ps;
    uint64_t length; /* in edges of the pixel pin */
    bool active;
};

/* The stretch for which the signal of one of the chip's needs has kept its level. */
struct ccdtg_stretch {
    ccdtg_ps since_ps;    /* 0 for the first */
    uint64_t first_edge;  /* of the pixel pin */
    uint64_t longest;     /* of the earlier ones but the first, in those edges */
    unsigned line_edges;  /* of the other pins that mark lines */
    ccdtg_ps overlong_ps; /* the start of the first active one that outlasted whole lines, or 0 */
    struct ccdtg_past_stretch past[5]; /* the newest first */
    struct ccdtg_past_stretch odd;     /* the longest that is out of place, or zeros */
};

/* The rest of a clock that the chip needs. */
struct ccdtg_rest {
    uint64_t edges;   /* its own */
    uint64_t beside;  /* of the laziest pin beside it, as the rest began */
    ccdtg_ps long_ps; /* the start of the first rest through which all those pins ran on, or 0 */
};

/* How a need's signal has fared over the lines of the picture. */
struct ccdtg_silence {
    uint64_t edges;   /* its own, at the last of them */
    uint32_t lines;   /* in a row that have had none */
    ccdtg_ps long_ps; /* when that first came to several, or 0 */
};

/* Starts as zeros. A time is 0 until the thing has happened. */
struct ccdtg_lapses {
    struct ccdtg_stretch stretches[CCDTG_MAX_NEEDS];
    struct ccdtg_rest rests[CCDTG_MAX_NEEDS];
    struct ccdtg_silence silences[CCDTG_MAX_NEEDS];
    uint64_t picture_line;
    uint32_t active; /* the needs' signals */
    bool begun;
    uint32_t written; /* registers, as masks */
    uint32_t cleared;
    ccdtg_ps cleared_ps;
    ccdtg_ps unsure_bit_ps;
    uint64_t reset_at[2]; /* the line's shifts at the last pulse of RG, and of CP */
    ccdtg_port_mask unreset_ports;
    struct ccdtg_stretch gate; /* the sensor's, in edges of its clock */
    uint64_t sensor_clock_edges;
    uint64_t frame_lines;
    ccdtg_ps pixel_edge_ps; /* the last edge of the chip's pixel pin */
    ccdtg_ps longest_pixel_rest_ps;
};

void ccdtg_lapses_note_write(struct ccdtg_lapses *lapses, unsigned address);

/* A sample of the sensor's line of this number goes into a picture. */
void ccdtg_lapses_note_line(struct ccdtg_lapses *lapses, const struct ccdtg_needs *needs,
                            uint64_t line, ccdtg_ps now_ps);

/* Call after the models have taken the instant. `before` are the levels' pins ahead of it. Either
 * model may be NULL. */
void ccdtg_lapses_follow(struct ccdtg_lapses *lapses, const struct ccdtg_instant *instant,
                         ccdtg_port_mask before, const struct ccdtg_levels *levels,
                         const struct ccdtg_afe *afe, const struct ccdtg_sensor *sensor);

/* Adds them to what the report leaves out. `presets` are the registers that the user gave. */
void ccdtg_lapses_leave_out(const struct ccdtg_lapses *lapses, const struct ccdtg_afe *afe,
                            uint32_t presets, struct ccdtg_trace_findings *findings);

#endif
