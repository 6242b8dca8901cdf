/* Judges somebody's trace: plays its pins to the models of a front end, a sensor or both, whose
 * rules watch them. */
#ifndef CCDTG_CHECK_CHECK_H
#define CCDTG_CHECK_CHECK_H

#include "check/pins.h"
#include "report/html/excerpt.h"
#include "sim/sim.h"

/* Any member may be NULL. */
struct ccdtg_trace_sinks {
    void *context;
    void (*serial)(void *context, const struct ccdtg_serial_word *word);
    /* Codes come once the chip has held an input that the trace gives. */
    void (*code)(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps);
    void (*picture)(void *context, const struct ccdtg_frame *frame);
};

struct ccdtg_trace_request {
    struct ccdtg_afe_config afe;            /* with no part, there is no front end */
    const struct ccdtg_sensor_spec *sensor; /* or NULL */
    /* With both, they are judged as the one circuit that this describes, in a trace that can be
     * rewound. Else it is NULL. */
    const struct ccdtg_scenario *scenario;
    bool has_board;          /* it is the user's file, and not just the two chips' names */
    const char *given;       /* the keys that the user set, with spaces between; or NULL */
    const char *const *maps; /* each "PIN=SIGNAL" or "PIN=!SIGNAL" */
    size_t map_count;
    const char *pixels;     /* "DATA,VALID,CLOCK" in a trace that can be rewound, or NULL */
    ccdtg_ps resolution_ps; /* the analyser's sample period, or 0 for exact times */
    ccdtg_ps from_ps; /* the stretch that is judged. Unless this is 0, the trace must be one that
                         can be rewound */
    ccdtg_ps to_ps;   /* 0 for its end */
    bool has_threshold;
    double threshold_v;
    struct ccdtg_trace_sinks sinks;
    /* If it is given, the trace must be one that can be rewound. The caller frees what it gets. */
    struct ccdtg_excerpts **excerpts;
};

struct ccdtg_port_finding {
    char source[256];    /* the signal, "low" or "high"; empty if the port is absent */
    bool never_known;    /* it is there, but has no level at any time, so it counts as absent */
    uint64_t unknowns;   /* times that it went from a level to x or z */
    ccdtg_ps unknown_ps; /* the first of them */
    bool in_volts;
    double threshold_v;
};

struct ccdtg_line_counts {
    uint64_t whole;      /* lit lines of which every element came out */
    uint64_t last_whole; /* the number of the last of them; with three LEDs, the last blue one */
    uint64_t
        fewest_clocks; /* that a lit line got; a line that the trace cuts short does not count */
    uint64_t most_clocks;
    uint64_t needed_clocks;
    uint64_t cut_clocks; /* of the line that the trace cuts short */
    uint64_t unread;     /* exposures of which some lit rows never reached the register */
    bool last_row_seen;  /* of an area sensor */
};

/* The pinout points into the request. */
struct ccdtg_trace_findings {
    struct ccdtg_report report;
    ccdtg_port_mask
        lacking[CCDTG_REPORT_TALLIES]; /* the absent ports that each tally's rule needs */
    struct ccdtg_pinout pinout;
    struct ccdtg_port_finding ports[CCDTG_PORTS];
    ccdtg_port_mask absent_ports;
    ccdtg_port_mask derived_ports; /* of those, h1 or h2 if it is taken as the other's inverse */
    ccdtg_port_mask moved_ports;
    ccdtg_port_mask high_ports; /* at the end */
    ccdtg_ps start_ps;
    ccdtg_ps end_ps;
    ccdtg_ps clock_period_ps;
    uint16_t written;     /* the registers that serial frames wrote, as a mask */
    uint64_t codes;       /* from an input that the trace gives */
    uint64_t conversions; /* from any */
    uint32_t too_short;   /* as from ccdtg_needs_judge() */
    struct ccdtg_line_counts lines;
    const char *lock; /* how the samples stand to the sensor's elements, or NULL */
    double samples_an_element;
    bool as_planned;     /* the registers are taken so, for want of a serial frame */
    bool joined;         /* in a circuit */
    uint64_t pauses;     /* $dumpoff */
    uint64_t cut_frames; /* serial frames that began before the trace, and were passed over */
    /* Which pins look inverted or swapped, and the --map options that would undo it; or empty. */
    struct ccdtg_error hint;
    struct ccdtg_error hint_maps;
};

/* Reads the trace to its end. False if it or the request is unusable; a broken rule is no failure.
 */
bool ccdtg_check_trace(struct ccdtg_trace *trace, const struct ccdtg_trace_request *request,
                       struct ccdtg_trace_findings *findings, struct ccdtg_error *error);

#endif
