#include "sim/line_span.h"

/* The first capture after a gap begins a line, and lags its pixel by the chip's latency. */
static void on_capture(void *context, ccdtg_ps at_ps) {
    struct ccdtg_line_search *const search = context;
    const struct ccdtg_plan *const plan = search->plan;
    const ccdtg_ps gap_ps = at_ps - search->last_capture_ps;
    if (search->lines_left > 0 && gap_ps > plan->pixel_ps * (plan->frame.bin_x + 2)) {
        const ccdtg_ps start_ps = at_ps - plan->pixel_ps * plan->line.kept.first;
        const ccdtg_ps early_ps = start_ps - plan->pixel_ps * (CCDTG_MAX_LATENCY_PIXELS + 1);
        if (search->last_capture_ps == CCDTG_LONG_AGO && early_ps > 0) {
            search->span.from_ps = early_ps;
        }
        if (--search->lines_left == 0) {
            search->span.to_ps = start_ps + plan->pixel_ps * (int64_t)plan->line.pixels;
        }
    }
    search->last_capture_ps = at_ps;
}

bool ccdtg_line_search_attach(struct ccdtg_line_search *search, const struct ccdtg_plan *plan,
                              uint32_t lines, struct ccdtg_circuit *circuit,
                              struct ccdtg_error *error) {
    *search = (struct ccdtg_line_search){plan, lines, CCDTG_LONG_AGO, CCDTG_WHOLE_RUN};
    const struct ccdtg_circuit_observer observer = {.context = search, .capture = on_capture};
    return ccdtg_circuit_observe(circuit, &observer) ||
           CCDTG_FAIL(error, "the circuit has no room for an observer");
}

static bool attach(void *context, struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    struct ccdtg_line_search *const search = context;
    return ccdtg_line_search_attach(search, search->plan, search->lines_left, circuit, error);
}

static bool still_looking(void *context, double done, struct ccdtg_error *error) {
    (void)done;
    const struct ccdtg_line_search *const search = context;
    return search->lines_left > 0 || CCDTG_FAIL(error, "the lines were found");
}

bool ccdtg_find_line_span(const struct ccdtg_sim *sim, uint32_t lines, struct ccdtg_time_span *span,
                          struct ccdtg_error *error) {
    struct ccdtg_line_search search = {sim->plan, lines, CCDTG_LONG_AGO, CCDTG_WHOLE_RUN};
    struct ccdtg_sim rehearsal = *sim;
    rehearsal.engine = NULL; /* all give the same edges, and SystemC can run only once */
    rehearsal.context = &search;
    rehearsal.on_board = attach;
    rehearsal.on_engine = NULL;
    rehearsal.on_frame = NULL;
    rehearsal.on_progress = still_looking;
    struct ccdtg_report report;
    const bool ok = ccdtg_sim_run(&rehearsal, &report, error) || search.lines_left == 0;
    *span = search.span;
    return ok;
}
