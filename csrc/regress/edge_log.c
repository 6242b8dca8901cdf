#include "regress/edge_log.h"

#include <math.h>
#include <stdlib.h>

static bool extend(struct ccdtg_edge_run *run, int64_t slot) {
    if (run->count == 1) {
        run->step = slot - run->first;
    }
    const bool fits = slot == run->first + run->count * run->step;
    run->count += fits;
    return fits;
}

static void add(struct ccdtg_edge_log *log, struct ccdtg_edge_series *series, ccdtg_ps time_ps) {
    const double slot_ps = ccdtg_slot_ps(log->clock);
    if (series->count == 0) {
        series->first_ps = time_ps;
        series->first_slot = llround((double)time_ps / slot_ps);
    }
    const int64_t slot =
        series->first_slot + llround((double)(time_ps - series->first_ps) / slot_ps);
    if (series->count > 0 && extend(&series->runs[series->count - 1], slot)) {
        return;
    }
    if (series->count == series->room) {
        const size_t room = 2 * series->room + 16;
        struct ccdtg_edge_run *const runs = realloc(series->runs, room * sizeof *runs);
        if (runs == NULL) {
            log->out_of_memory = true;
            return;
        }
        series->runs = runs;
        series->room = room;
    }
    series->runs[series->count++] = (struct ccdtg_edge_run){slot, 0, 1};
}

static void on_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct ccdtg_edge_log *const log = context;
    if (!log->started) {
        log->started = true;
        log->first_lanes = log->lanes = lanes;
    }
    for (ccdtg_lane_mask changed = lanes ^ log->lanes; changed != 0; changed &= changed - 1) {
        const int lane = __builtin_ctzll(changed);
        const bool high = (lanes & CCDTG_LANE_BIT(lane)) != 0;
        add(log, &log->edges[lane][high ? CCDTG_RISES : CCDTG_FALLS], now_ps);
    }
    log->lanes = lanes;
}

static void on_capture(void *context, ccdtg_ps at_ps) {
    struct ccdtg_edge_log *const log = context;
    add(log, &log->captures, at_ps);
}

struct ccdtg_circuit_observer ccdtg_edge_log_observer(struct ccdtg_edge_log *log) {
    return (struct ccdtg_circuit_observer){.context = log, .pins = on_pins, .capture = on_capture};
}

void ccdtg_edge_log_free(struct ccdtg_edge_log *log) {
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        free(log->edges[lane][CCDTG_RISES].runs);
        free(log->edges[lane][CCDTG_FALLS].runs);
    }
    free(log->captures.runs);
    *log = (struct ccdtg_edge_log){.clock = log->clock};
}

bool ccdtg_edge_walk_next(struct ccdtg_edge_walk *walk, int64_t *slot) {
    if (walk->run == walk->series->count) {
        return false;
    }
    const struct ccdtg_edge_run *const run = &walk->series->runs[walk->run];
    *slot = run->first + walk->index++ * run->step;
    if (walk->index == run->count) {
        walk->run++;
        walk->index = 0;
    }
    return true;
}
