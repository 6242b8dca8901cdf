/* The stretches of a trace that report.html draws. */
#ifndef CCDTG_CHECK_EXCERPTS_H
#define CCDTG_CHECK_EXCERPTS_H

#include "check/playback.h"
#include "report/html/excerpt.h"

/* Reads the trace again, as far as the violations lie. NULL on failure. */
struct ccdtg_excerpts *ccdtg_trace_excerpts(struct ccdtg_playback *playback,
                                            const struct ccdtg_trace_findings *findings,
                                            struct ccdtg_error *error);

#endif
