/* When a run's first lines pass, for narrowing a waveform to them. */
#ifndef CCDTG_SIM_LINE_SPAN_H
#define CCDTG_SIM_LINE_SPAN_H

#include "sim/sim.h"
#include "wave/write/recorder.h"

struct ccdtg_line_search {
    const struct ccdtg_plan *plan;
    uint32_t lines_left;
    ccdtg_ps last_capture_ps;
    struct ccdtg_time_span span;
};

/* Finds the span below while a run goes on. */
bool ccdtg_line_search_attach(struct ccdtg_line_search *search, const struct ccdtg_plan *plan,
                              uint32_t lines, struct ccdtg_circuit *circuit,
                              struct ccdtg_error *error);

/* The span of the first `lines` lines that capture pixels, blanking included; open at the end if
 * the run has fewer. It simulates that far to find out, without the callbacks in `sim`. */
bool ccdtg_find_line_span(const struct ccdtg_sim *sim, uint32_t lines, struct ccdtg_time_span *span,
                          struct ccdtg_error *error);

#endif
