/* Reads a waveform that any simulator or logic analyser wrote, in a format that its content tells.
 * It keeps the declarations, and streams the changes in constant memory. */
#ifndef CCDTG_WAVE_READ_TRACE_H
#define CCDTG_WAVE_READ_TRACE_H

#include "base/error.h"
#include "base/time.h"

#include <stddef.h>

enum ccdtg_signal_kind { CCDTG_SIGNAL_BITS, CCDTG_SIGNAL_REAL, CCDTG_SIGNAL_OTHER };

struct ccdtg_trace_signal {
    char *path;     /* scopes and name, joined by dots, without the bit range */
    size_t name_at; /* where the name begins in the path */
    enum ccdtg_signal_kind kind;
    uint32_t width;
    bool ranged; /* declared with [left:right] or [bit]; else these are width - 1 and 0 */
    int32_t left;
    int32_t right;
    uint32_t net; /* the same for aliases */
};

struct ccdtg_trace_event {
    enum {
        CCDTG_TRACE_BITS,  /* also for a real signal, where a CSV has x or a word for a level */
        CCDTG_TRACE_REAL,  /* infinite if it was off the scale */
        CCDTG_TRACE_PAUSE, /* $dumpoff: nothing is known until the next values */
        CCDTG_TRACE_END,
    } kind;
    ccdtg_ps time_ps;
    uint32_t net;
    const char *digits; /* valid until the next event */
    size_t digit_count;
    double real;
};

struct ccdtg_trace_facts {
    const char *path;
    const char *format; /* such as "VCD" */
    const struct ccdtg_trace_signal *signals;
    size_t signal_count;
    ccdtg_ps start_ps;         /* of the first value, once there was one */
    ccdtg_ps sample_period_ps; /* as the file gives it, rounded up; else 0 */
    double origin_s;           /* the time in the file that counts as 0 here */
    bool from_analyser;        /* an instrument sampled it */
    bool unfinished;           /* its last line has no line end */
};

struct ccdtg_trace;

struct ccdtg_trace_options {
    bool to_rewind;   /* even a VCD from a pipe, which is copied to a temporary file */
    double period_ps; /* of the samples of a file that has no times and gives no rate; or 0 */
};

/* Reads the declarations. Errors name the file and the line. */
struct ccdtg_trace *ccdtg_trace_open_with(const char *path, struct ccdtg_trace_options options,
                                          struct ccdtg_error *error);
/* For a file that is already open. Closing the trace closes the descriptor. */
struct ccdtg_trace *ccdtg_trace_open_descriptor(int descriptor, const char *name,
                                                struct ccdtg_error *error);
void ccdtg_trace_close(struct ccdtg_trace *trace);

const struct ccdtg_trace_facts *ccdtg_trace_facts(const struct ccdtg_trace *trace);

/* Starts again, with the same signals and the same watched. Only a VCD from a pipe cannot. */
bool ccdtg_trace_can_rewind(const struct ccdtg_trace *trace);
bool ccdtg_trace_rewind(struct ccdtg_trace *trace, struct ccdtg_error *error);

/* Only watched nets give events. The others are still checked for their syntax. */
void ccdtg_trace_watch(struct ccdtg_trace *trace, uint32_t net);
void ccdtg_trace_watch_none(struct ccdtg_trace *trace);

bool ccdtg_trace_next(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                      struct ccdtg_error *error);

/* One bit of a change, counted from the right, as '0', '1', 'x' or 'z'. */
char ccdtg_trace_bit(const struct ccdtg_trace_event *event, uint32_t position);

#endif
