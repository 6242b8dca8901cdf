/* Judges somebody's trace: plays its pins to a front-end model, whose rules watch them. */
#ifndef CCDTG_CHECK_CHECK_H
#define CCDTG_CHECK_CHECK_H

#include "check/pins.h"
#include "report/report.h"

struct ccdtg_trace_request {
    struct ccdtg_afe_config afe;
    const char *const *maps; /* each "PIN=SIGNAL" */
    size_t map_count;
    ccdtg_ps resolution_ps; /* the analyser's sample period, or 0 for exact times */
    void *context;
    /* Both may be NULL. Codes come once the chip has held an input that the trace gives. */
    void (*serial)(void *context, const struct ccdtg_serial_word *word);
    void (*code)(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps);
};

struct ccdtg_port_finding {
    char source[256];    /* the signal, "low" or "high"; empty if the port is absent */
    bool never_known;    /* it is there, but has no level at any time, so it counts as absent */
    uint64_t unknowns;   /* times that it went from a level to x or z */
    ccdtg_ps unknown_ps; /* the first of them */
};

struct ccdtg_trace_findings {
    struct ccdtg_report report;
    struct ccdtg_port_finding ports[CCDTG_PORTS];
    uint32_t absent_pins;
    ccdtg_ps start_ps;
    ccdtg_ps end_ps;
    uint64_t codes;       /* from an input that the trace gives */
    uint64_t conversions; /* from any */
    uint32_t too_short;   /* as from ccdtg_needs_judge() */
    uint64_t pauses;      /* $dumpoff */
    uint64_t cut_frames;  /* serial frames that began before the trace, and were passed over */
    bool from_analyser;
    bool unfinished;
};

/* Reads the trace to its end. False if it or the request is unusable; a broken rule is no failure.
 */
bool ccdtg_check_trace(struct ccdtg_trace *trace, const struct ccdtg_trace_request *request,
                       struct ccdtg_trace_findings *findings, struct ccdtg_error *error);

#endif
