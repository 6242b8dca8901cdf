/* What the files of the trace reader share. */
#ifndef CCDTG_WAVE_READ_INTERNAL_H
#define CCDTG_WAVE_READ_INTERNAL_H

#include "wave/read/trace.h"

#include <sys/types.h>
#include <zlib.h>

enum {
    CCDTG_TRACE_MAX_WORD = 1 << 24, /* bytes, and so also the bits of a signal */
    CCDTG_TRACE_MAX_PATH = 1 << 14,
    CCDTG_TRACE_MAX_SIGNALS = 1 << 24,
};

struct ccdtg_trace_word {
    char *text; /* empty at the end of the file */
    size_t length;
    size_t room;
};

struct ccdtg_trace_net {
    char *code;
    uint32_t width;
    bool watched;
};

struct ccdtg_trace {
    struct ccdtg_trace_facts facts;
    gzFile file;
    pid_t converter; /* turns an FST into VCD text; 0 if there is none */
    bool from_fst;
    unsigned char buffer[1 << 16];
    size_t at;
    size_t filled;
    bool ended;
    uint64_t line; /* of the last word */
    uint64_t next_line;
    struct ccdtg_trace_word word;
    struct ccdtg_trace_word value;

    struct ccdtg_trace_signal *signals;
    struct ccdtg_trace_net *nets;
    size_t room; /* in both of those */
    uint32_t net_count;
    uint32_t *net_table; /* hashed by code: a net plus one, in 2 * room places */

    int64_t tick_fs;
    ccdtg_ps now_ps;
    bool started;
    bool in_dump; /* between $dumpvars or its like and $end */
    bool paused;
};

/* trace_words.c */
bool ccdtg_trace_read_word(struct ccdtg_trace *trace, struct ccdtg_error *error);
/* The same, but the end of the file is an error. `within` names what was being read. */
bool ccdtg_trace_need_word(struct ccdtg_trace *trace, const char *within,
                           struct ccdtg_error *error);
bool ccdtg_trace_skip_line(struct ccdtg_trace *trace, struct ccdtg_error *error);
bool ccdtg_trace_skip_to_end(struct ccdtg_trace *trace, struct ccdtg_error *error);
bool ccdtg_trace_word_is(const struct ccdtg_trace *trace, const char *text);
/* Sets an error that begins with the place, and yields false. */
bool ccdtg_trace_fail(const struct ccdtg_trace *trace, struct ccdtg_error *error,
                      const char *format, ...) CCDTG_PRINTF(3, 4);

/* trace_header.c */
bool ccdtg_trace_read_header(struct ccdtg_trace *trace, struct ccdtg_error *error);
struct ccdtg_trace_net *ccdtg_trace_find_net(const struct ccdtg_trace *trace, const char *code);

/* trace_fst.c */
bool ccdtg_trace_is_fst(int descriptor);
/* Returns a descriptor that gives the FST as VCD text, or -1. */
int ccdtg_trace_convert_fst(const char *path, pid_t *converter);
/* Waits for the converter; false if it did not get through the file. */
bool ccdtg_trace_converter_succeeded(pid_t converter);

#endif
