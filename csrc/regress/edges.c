/* Sorts logged edges into the pixel, the line, the frame and the time before it.
 *
 * Pixel 0 is the one in which the FPGA keeps its first sample. That depends on no pin, so a pin
 * that moves changes its own lines and no others. */
#include "base/digest.h"
#include "regress/baseline.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    MAX_PIXEL_SLOTS = CCDTG_MAX_PIXEL_CLOCKS * CCDTG_SLOTS,
    PHASES_LISTED = 8,
    SPANS_LISTED = 6,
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
                     unsigned *spans) {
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

static void put_line(struct line *line, const struct grid *grid, const char *verb,
                     const struct ccdtg_edge_series *series) {
    struct ccdtg_edge_walk walk = {.series = series};
    struct ccdtg_edge_run span = {0};
    unsigned spans = 0;
    int64_t last = -1;
    for (int64_t slot = 0; next_before(grid, &walk, grid->line_pixels, &slot);) {
        const int64_t pixel = pixel_of(grid, slot);
        if (pixel <= last) {
            continue;
        }
        span.step = span.count == 1 && pixel - last <= 2 ? pixel - last : span.step;
        if (span.count > 0 && pixel == last + span.step) {
            span.count++;
        } else {
            put_span(line, verb, &span, &spans);
            span = (struct ccdtg_edge_run){pixel, 0, 1};
        }
        last = pixel;
    }
    put_span(line, verb, &span, &spans);
    if (spans > SPANS_LISTED) {
        (void)fprintf(line->stream, " and %u more", spans - SPANS_LISTED);
    }
}

/* The pattern is a digest of the gaps between like edges, so it stays if they all move together. */
static void put_window(struct line *line, const struct grid *grid, const struct subject *subject,
                       int64_t first_pixel, int64_t end_pixel) {
    uint64_t pattern = CCDTG_DIGEST_START;
    int64_t count = 0;
    int64_t least = INT64_MAX;
    int64_t most = INT64_MIN;
    for (size_t direction = 0; direction < subject->count; direction++) {
        struct ccdtg_edge_walk walk = {.series = &subject->series[direction]};
        int64_t last = INT64_MIN;
        for (int64_t slot = 0; next_before(grid, &walk, end_pixel, &slot);) {
            if (pixel_of(grid, slot) >= first_pixel) {
                pattern =
                    ccdtg_digest_number(pattern, last == INT64_MIN ? 0 : (uint64_t)(slot - last));
                last = slot;
                least = slot < least ? slot : least;
                most = slot > most ? slot : most;
                count++;
            }
        }
    }
    if (count > 0) {
        begin_clause(line, "edges");
        (void)fprintf(
            line->stream, " %" PRId64 " from %" PRId64 " to %" PRId64 " pattern %08" PRIx32, count,
            pixel_of(grid, least), pixel_of(grid, most), (uint32_t)(pattern ^ (pattern >> 32)));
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

/* A pixel begins with a core clock: the one nearest to where the first kept sample puts it. */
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
