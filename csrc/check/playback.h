/* One reading of a trace, played to the models from its start to its end. */
#ifndef CCDTG_CHECK_PLAYBACK_H
#define CCDTG_CHECK_PLAYBACK_H

#include "check/player.h"

enum { CCDTG_OPENING_INSTANTS = 1 << 18 };

/* The first digital changes of a trace, up to any pause. */
struct ccdtg_opening {
    size_t count;
    bool closed;
    ccdtg_ps end_ps;
    struct ccdtg_change_of_levels {
        ccdtg_ps time_ps;
        ccdtg_port_mask high;
        ccdtg_port_mask low;
    } changes[CCDTG_OPENING_INSTANTS];
};

struct ccdtg_playback {
    struct ccdtg_trace *trace;
    struct ccdtg_port ports[CCDTG_PORTS];
    bool played;
    struct ccdtg_batch batch;
    struct ccdtg_opening opening;
};

/* The ports that have no source. */
ccdtg_port_mask ccdtg_playback_absent(const struct ccdtg_playback *playback);

/* Fills the findings afresh. A second call rewinds the trace. */
bool ccdtg_playback_run(struct ccdtg_playback *playback, const struct ccdtg_player_setup *setup,
                        struct ccdtg_trace_findings *findings, struct ccdtg_error *error);

void ccdtg_findings_note(struct ccdtg_trace_findings *findings, const char *format, ...)
    CCDTG_PRINTF(2, 3);

#endif
