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

static bool append(struct ccdtg_edge_log *log, struct ccdtg_edge_series *series,
                   struct ccdtg_edge_run run) {
    if (series->count == series->room) {
        const size_t room = 2 * series->room + 16;
        struct ccdtg_edge_run *const runs = realloc(series->runs, room * sizeof *runs);
        if (runs == NULL) {
            log->failure = "out of memory";
            return false;
        }
        series->runs = runs;
        series->room = room;
    }
    series->runs[series->count++] = run;
    return true;
}

static void add_slot(struct ccdtg_edge_log *log, struct ccdtg_edge_series *series, int64_t slot) {
    series->last_slot = slot;
    if (series->count == 0 || series->runs[series->count - 1].lap != NULL ||
        !extend(&series->runs[series->count - 1], slot)) {
        (void)append(log, series, (struct ccdtg_edge_run){slot, .count = 1});
    }
}

/* Counts the edges after start_slot, and with `lap` notes how long after it they come. */
static size_t last_lap(const struct ccdtg_edge_series *series, int64_t start_slot, int64_t *lap) {
    struct ccdtg_edge_walk walk = {.series = series, .run = series->count - 1};
    while (walk.run > 0 && series->runs[walk.run].first > start_slot &&
           series->runs[walk.run - 1].lap == NULL) {
        walk.run--;
    }
    size_t count = 0;
    for (int64_t slot = 0; ccdtg_edge_walk_next(&walk, &slot);) {
        if (slot > start_slot && lap != NULL) {
            lap[count] = slot - start_slot;
        }
        count += slot > start_slot;
    }
    return count;
}

/* Repeats the last period up to the first edge after a skip, which must be one of its own. */
static void fill_wait(struct ccdtg_edge_log *log, struct ccdtg_edge_series *series,
                      int64_t next_slot) {
    const int64_t period = series->skipped_period;
    const int64_t last_slot = series->last_slot;
    const size_t edges = last_lap(series, last_slot - period, NULL);
    int64_t *const lap = calloc(edges + 1, sizeof *lap);
    const int64_t laps = (next_slot - 1 - last_slot) / period;
    series->skipped_period = 0;
    if (lap == NULL) {
        log->failure = "out of memory";
        return;
    }
    (void)last_lap(series, last_slot - period, lap);
    const bool stored =
        laps > 0 &&
        append(log, series, (struct ccdtg_edge_run){last_slot, period, laps, lap, edges});
    const int64_t start_slot = last_slot + laps * period;
    size_t i = 0;
    for (; start_slot + lap[i] < next_slot; i++) {
        add_slot(log, series, start_slot + lap[i]);
    }
    if (start_slot + lap[i] != next_slot) {
        log->failure =
            "the edges after a skipped wait do not follow on from those before it; use --no-skip";
    }
    if (!stored) {
        free(lap);
    }
}

static void add(struct ccdtg_edge_log *log, struct ccdtg_edge_series *series, ccdtg_ps time_ps) {
    const double slot_ps = ccdtg_slot_ps(log->clock);
    if (series->count == 0) {
        series->first_ps = time_ps;
        series->first_slot = llround((double)time_ps / slot_ps);
    }
    const int64_t slot =
        series->first_slot + llround((double)(time_ps - series->first_ps) / slot_ps);
    if (series->skipped_period != 0) {
        fill_wait(log, series, slot);
    }
    add_slot(log, series, slot);
}

/* A pin that runs in the wait has had an edge in the last period, and any other none in two. */
static void on_skipped(void *context, ccdtg_ps from_ps, int64_t period_slots) {
    struct ccdtg_edge_log *const log = context;
    const int64_t from_slot = llround((double)from_ps / ccdtg_slot_ps(log->clock));
    for (unsigned i = 0; i < CCDTG_LANES * CCDTG_DIRECTIONS; i++) {
        struct ccdtg_edge_series *const series = &log->edges[i / 2][i % 2];
        if (series->count > 0 && series->last_slot > from_slot - period_slots * 3 / 2) {
            series->skipped_period = period_slots;
        }
    }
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
    return (struct ccdtg_circuit_observer){
        .context = log, .pins = on_pins, .capture = on_capture, .skipped = on_skipped};
}

static void free_series(struct ccdtg_edge_series *series) {
    for (size_t i = 0; i < series->count; i++) {
        free(series->runs[i].lap);
    }
    free(series->runs);
}

void ccdtg_edge_log_free(struct ccdtg_edge_log *log) {
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        free_series(&log->edges[lane][CCDTG_RISES]);
        free_series(&log->edges[lane][CCDTG_FALLS]);
    }
    free_series(&log->captures);
    *log = (struct ccdtg_edge_log){.clock = log->clock};
}

bool ccdtg_edge_walk_next(struct ccdtg_edge_walk *walk, int64_t *slot) {
    if (walk->run == walk->series->count) {
        return false;
    }
    const struct ccdtg_edge_run *const run = &walk->series->runs[walk->run];
    *slot = run->first + walk->index * run->step + (run->lap != NULL ? run->lap[walk->in_lap] : 0);
    if (++walk->in_lap >= run->lap_edges) {
        walk->in_lap = 0;
        walk->index++;
    }
    if (walk->index == run->count) {
        walk->run++;
        walk->index = 0;
    }
    return true;
}

int64_t ccdtg_edge_walk_laps(const struct ccdtg_edge_walk *walk) {
    return walk->index > 0 && walk->in_lap == 0 && walk->series->runs[walk->run].lap != NULL
               ? walk->index
               : 0;
}

/* The last lap is always left, so that the walk leaves the wait as it leaves any run. */
struct ccdtg_edge_leap ccdtg_edge_walk_leap(struct ccdtg_edge_walk *walk, int64_t laps,
                                            int64_t end_slot) {
    const struct ccdtg_edge_run *const run = &walk->series->runs[walk->run];
    const int64_t before_end = end_slot > run->first ? (end_slot - 1 - run->first) / run->step : 0;
    const int64_t last = before_end < run->count ? before_end : run->count - 1;
    const int64_t blocks = last > walk->index ? (last - walk->index) / laps : 0;
    walk->index += blocks * laps;
    return (struct ccdtg_edge_leap){blocks, blocks * laps * run->step,
                                    laps * (int64_t)run->lap_edges};
}
