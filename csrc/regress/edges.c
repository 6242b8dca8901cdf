/* Sorts logged edges into the pixel, the line, the frame and the time before it.
 *
 * Pixel 0 is the one in which the FPGA keeps its first sample. That depends on no pin, so a pin
 * that moves changes its own lines and no others. No skipped wait reaches into that pixel. */
#include "base/digest.h"
#include "regress/baseline.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    MAX_PIXEL_SLOTS = CCDTG_MAX_PIXEL_CLOCKS * CCDTG_SLOTS,
    PHASES_LISTED = 8,
    SPANS_LISTED = 6,
    /* Between two edges a span is new, or goes in steps of one or of two. So the way in which a
     * wait falls into spans repeats within three laps, and has listed all that it will in 36. */
    SPAN_CYCLE_LAPS = 6,
    SETTLED_LAPS = 36,
};

struct grid {
    struct ccdtg_slot_clock clock;
    int64_t origin; /* the slot with which pixel 0 begins */
    int64_t pixel_slots;
    int64_t line_pixels;
    int64_t frame_pixels;
};

/* A pin, or the instants at which the data bus is sampled. */
struct subject {
    const char *name;
    size_t count;
    const struct ccdtg_edge_series *series;
    const char *verbs[CCDTG_DIRECTIONS];
    const char *first_level; /* NULL for the bus */
};

/* One line of the baseline, which appears only if it gets a clause. */
struct line {
    FILE *stream;
    const char *name;
    bool open;
};

static void begin_clause(struct line *line, const char *verb) {
    (void)fprintf(line->stream, "%s%s %s", line->open ? "" : line->name, line->open ? ";" : ":",
                  verb);
    line->open = true;
}

static int64_t pixel_of(const struct grid *grid, int64_t slot) {
    const int64_t offset = slot - grid->origin;
    return (offset < 0 ? offset - grid->pixel_slots + 1 : offset) / grid->pixel_slots;
}

static bool next_before(const struct grid *grid, struct ccdtg_edge_walk *walk, int64_t end_pixel,
                        int64_t *slot) {
    return ccdtg_edge_walk_next(walk, slot) && *slot < grid->origin + end_pixel * grid->pixel_slots;
}

/* The shortest period, in slots, with which the places in the pixel repeat. */
static int64_t repeat_of(const bool used[MAX_PIXEL_SLOTS], int64_t slots) {
    for (int64_t period = 1; period < slots; period++) {
        bool repeats = slots % period == 0;
        for (int64_t i = period; repeats && i < slots; i++) {
            repeats = used[i] == used[i - period];
        }
        if (repeats) {
            return period;
        }
    }
    return slots;
}

/* Of the edges in the frame, or if there are none, of those before it. */
static void put_phases(struct line *line, const struct grid *grid, const char *verb,
                       const struct ccdtg_edge_series *series) {
    bool used[MAX_PIXEL_SLOTS] = {false};
    struct ccdtg_edge_walk walk = {.series = series};
    bool in_frame = false;
    for (int64_t slot = 0; next_before(grid, &walk, grid->frame_pixels, &slot);) {
        if (!in_frame && slot >= grid->origin) {
            in_frame = true;
            memset(used, 0, sizeof used);
        }
        used[slot - grid->origin - pixel_of(grid, slot) * grid->pixel_slots] = true;
        if (ccdtg_edge_walk_laps(&walk) > 0) {
            (void)ccdtg_edge_walk_leap(&walk, 1, in_frame ? INT64_MAX : grid->origin);
        }
    }
    const double slot_ns = ccdtg_slot_ps(grid->clock) / 1e3;
    const ccdtg_ps off_ps = series->first_ps - ccdtg_slot_time(grid->clock, series->first_slot);
    const double off_ns = off_ps >= -1 && off_ps <= 1 ? 0.0 : (double)off_ps / 1e3;
    const int64_t period = repeat_of(used, grid->pixel_slots);
    unsigned count = 0;
    for (int64_t i = 0; i < period; i++) {
        if (used[i] && count++ == 0) {
            begin_clause(line, verb);
        }
        if (used[i] && count <= PHASES_LISTED) {
            (void)fprintf(line->stream, " %.2f", (double)i * slot_ns + off_ns);
        }
    }
    if (count > PHASES_LISTED) {
        (void)fprintf(line->stream, " and %u more", count - PHASES_LISTED);
    }
    if (count > 0 && period < grid->pixel_slots) {
        (void)fprintf(line->stream, " every %.2f", (double)period * slot_ns);
    }
}

static void put_span(struct line *line, const char *verb, const struct ccdtg_edge_run *span,
                     uint64_t *spans) {
    if (span->count == 0 || ++*spans > SPANS_LISTED) {
        return;
    }
    if (*spans == 1) {
        begin_clause(line, verb);
    }
    (void)fprintf(line->stream, " %" PRId64, span->first);
    if (span->count > 1) {
        (void)fprintf(line->stream, "%s%" PRId64, span->count == 2 ? " " : "-",
                      span->first + (span->count - 1) * span->step);
    }
    if (span->count > 2 && span->step > 1) {
        (void)fprintf(line->stream, "/%" PRId64, span->step);
    }
}

/* The pixels of a line that have an edge, so far. */
struct spans {
    struct ccdtg_edge_run open;
    uint64_t count; /* of those before it */
    int64_t last;
};

static void add_pixel(struct line *line, const char *verb, struct spans *spans, int64_t pixel) {
    struct ccdtg_edge_run *const span = &spans->open;
    if (pixel <= spans->last) {
        return;
    }
    span->step = span->count == 1 && pixel - spans->last <= 2 ? pixel - spans->last : span->step;
    if (span->count > 0 && pixel == spans->last + span->step) {
        span->count++;
    } else {
        put_span(line, verb, span, &spans->count);
        *span = (struct ccdtg_edge_run){pixel, .count = 1};
    }
    spans->last = pixel;
}

static void put_line(struct line *line, const struct grid *grid, const char *verb,
                     const struct ccdtg_edge_series *series) {
    struct ccdtg_edge_walk walk = {.series = series};
    struct spans spans = {.last = -1};
    struct spans settled = spans;
    for (int64_t slot = 0; next_before(grid, &walk, grid->line_pixels, &slot);) {
        add_pixel(line, verb, &spans, pixel_of(grid, slot));
        const int64_t laps = ccdtg_edge_walk_laps(&walk);
        if (laps > 0 && slot < grid->origin) {
            (void)ccdtg_edge_walk_leap(&walk, 1, grid->origin);
        } else if (laps == SETTLED_LAPS) {
            settled = spans;
        } else if (laps == SETTLED_LAPS + SPAN_CYCLE_LAPS) {
            const struct ccdtg_edge_leap leap = ccdtg_edge_walk_leap(
                &walk, SPAN_CYCLE_LAPS, grid->origin + grid->line_pixels * grid->pixel_slots);
            spans.open.count += leap.blocks * (spans.open.count - settled.open.count);
            spans.count += (uint64_t)leap.blocks * (spans.count - settled.count);
            spans.last += leap.slots / grid->pixel_slots;
        }
    }
    put_span(line, verb, &spans.open, &spans.count);
    if (spans.count > SPANS_LISTED) {
        (void)fprintf(line->stream, " and %" PRIu64 " more", spans.count - SPANS_LISTED);
    }
}

/* The pattern is a digest of the gaps between like edges, so it stays if they all move together. */
struct window {
    uint64_t pattern;
    int64_t count;
    int64_t first_slot;
    int64_t last_slot;
};

static void add_series(struct window *window, const struct grid *grid,
                       const struct ccdtg_edge_series *series, int64_t first_pixel,
                       int64_t end_pixel) {
    struct ccdtg_edge_walk walk = {.series = series};
    int64_t last = INT64_MIN;
    uint64_t after_first_lap = 0;
    for (int64_t slot = 0; next_before(grid, &walk, end_pixel, &slot);) {
        const int64_t laps = ccdtg_edge_walk_laps(&walk);
        if (pixel_of(grid, slot) < first_pixel) {
            if (laps > 0) {
                (void)ccdtg_edge_walk_leap(&walk, 1,
                                           grid->origin + first_pixel * grid->pixel_slots);
            }
            continue;
        }
        window->pattern =
            ccdtg_digest_number(window->pattern, last == INT64_MIN ? 0 : (uint64_t)(slot - last));
        window->first_slot = slot < window->first_slot ? slot : window->first_slot;
        window->count++;
        last = slot;
        if (laps == 1) {
            after_first_lap = window->pattern;
        } else if (laps > 1 && (uint8_t)window->pattern == (uint8_t)after_first_lap) {
            const struct ccdtg_edge_leap leap =
                ccdtg_edge_walk_leap(&walk, laps - 1, grid->origin + end_pixel * grid->pixel_slots);
            window->pattern = ccdtg_digest_again(after_first_lap, window->pattern,
                                                 (uint64_t)leap.edges, (uint64_t)leap.blocks);
            window->count += leap.blocks * leap.edges;
            last += leap.slots;
        }
    }
    window->last_slot = last > window->last_slot ? last : window->last_slot;
}

static void put_window(struct line *line, const struct grid *grid, const struct subject *subject,
                       int64_t first_pixel, int64_t end_pixel) {
    struct window window = {CCDTG_DIGEST_START, 0, INT64_MAX, INT64_MIN};
    for (size_t direction = 0; direction < subject->count; direction++) {
        add_series(&window, grid, &subject->series[direction], first_pixel, end_pixel);
    }
    if (window.count > 0) {
        begin_clause(line, "edges");
        (void)fprintf(
            line->stream, " %" PRId64 " from %" PRId64 " to %" PRId64 " pattern %08" PRIx32,
            window.count, pixel_of(grid, window.first_slot), pixel_of(grid, window.last_slot),
            (uint32_t)(window.pattern ^ (window.pattern >> 32)));
    }
}

enum section { PIXEL, LINE, FRAME, START, SECTIONS };

static void put_subject(FILE *stream, const struct grid *grid, enum section section,
                        const struct subject *subject) {
    struct line line = {stream, subject->name, false};
    for (size_t i = 0; i < subject->count && (section == PIXEL || section == LINE); i++) {
        (section == PIXEL ? put_phases : put_line)(&line, grid, subject->verbs[i],
                                                   &subject->series[i]);
    }
    if (section == FRAME) {
        put_window(&line, grid, subject, 0, grid->frame_pixels);
    } else if (section == START && subject->first_level != NULL) {
        begin_clause(&line, "begins");
        (void)fprintf(stream, " %s", subject->first_level);
        put_window(&line, grid, subject, INT64_MIN, 0);
    }
    (void)fputs(line.open ? "\n" : "", stream);
}

/* A pixel begins with a core clock: the one nearest to where the first captured sample puts it. */
static int64_t find_origin(const struct ccdtg_edge_log *log, const struct ccdtg_scenario *scenario,
                           const struct ccdtg_plan *plan) {
    if (log->captures.count == 0) {
        return 0;
    }
    const ccdtg_ps start_ps =
        log->captures.first_ps + scenario->fault.wiring.bus.delay_ps - plan->capture.time_ps;
    return CCDTG_SLOTS * llround((double)start_ps / ccdtg_slot_ps(log->clock) / CCDTG_SLOTS - 0.01);
}

void ccdtg_baseline_put_edges(FILE *stream, const struct ccdtg_edge_log *log,
                              const struct ccdtg_scenario *scenario,
                              const struct ccdtg_plan *plan) {
    static const char *const headings[SECTIONS] = {
        "[pixel]  # ns from the start of the pixel",
        "[line]  # pixels from the first kept sample, for one line",
        "[frame]  # the same, for one frame",
        "[start]  # from power-up to that sample",
    };
    const struct grid grid = {log->clock, find_origin(log, scenario, plan),
                              (int64_t)plan->pixel_clocks * CCDTG_SLOTS, (int64_t)plan->line.pixels,
                              (int64_t)plan->frame_pixels};
    const struct subject bus = {
        scenario->afe.part->family->bus_name, 1, &log->captures, {"sampled", NULL}, NULL};
    for (enum section section = PIXEL; section < SECTIONS; section++) {
        (void)fprintf(stream, "\n%s\n", headings[section]);
        for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
            const struct subject pin = {ccdtg_scenario_pin_name(scenario, lane),
                                        CCDTG_DIRECTIONS,
                                        log->edges[lane],
                                        {"rises", "falls"},
                                        (log->first_lanes & CCDTG_LANE_BIT(lane)) != 0 ? "high"
                                                                                       : "low"};
            if (pin.name != NULL) {
                put_subject(stream, &grid, section, &pin);
            }
        }
        put_subject(stream, &grid, section, &bus);
    }
}
