/* What the files of the VCD reader share. */
#ifndef CCDTG_WAVE_READ_VCD_H
#define CCDTG_WAVE_READ_VCD_H

#include "wave/read/format.h"

enum { CCDTG_VCD_MAX_WORD = 1 << 24 }; /* bytes, and so also the bits of a signal */

struct ccdtg_vcd_word {
    char *text; /* empty at the end of the file */
    size_t length;
    size_t room;
};

struct ccdtg_vcd_net {
    char *code;
    uint32_t width;
};

struct ccdtg_vcd {
    struct ccdtg_trace *trace;
    struct ccdtg_trace_bytes *bytes;
    uint64_t line; /* of the last word */
    uint64_t next_line;
    struct ccdtg_vcd_word word;
    struct ccdtg_vcd_word value;

    struct ccdtg_vcd_net *nets;
    size_t room;
    uint32_t net_count;
    uint32_t *net_table; /* hashed by code: a net plus one, in 2 * room places */

    int64_t tick_fs;
    ccdtg_ps now_ps;
    bool started;
    bool in_dump; /* between $dumpvars or its like and $end */
    bool paused;
};

/* vcd_words.c */
bool ccdtg_vcd_read_word(struct ccdtg_vcd *vcd, struct ccdtg_error *error);
/* The same, but the end of the file is an error. `within` names what was being read. */
bool ccdtg_vcd_need_word(struct ccdtg_vcd *vcd, const char *within, struct ccdtg_error *error);
bool ccdtg_vcd_skip_line(struct ccdtg_vcd *vcd, struct ccdtg_error *error);
bool ccdtg_vcd_skip_to_end(struct ccdtg_vcd *vcd, struct ccdtg_error *error);
bool ccdtg_vcd_word_is(const struct ccdtg_vcd *vcd, const char *text);

/* vcd_header.c */
bool ccdtg_vcd_read_header(struct ccdtg_vcd *vcd, struct ccdtg_error *error);
struct ccdtg_vcd_net *ccdtg_vcd_find_net(const struct ccdtg_vcd *vcd, const char *code);

#endif
