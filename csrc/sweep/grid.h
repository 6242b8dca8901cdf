/* The points of a sweep: every combination of the values that --vary gives. The last axis changes
 * fastest. docs/sweep.md has the syntax. */
#ifndef CCDTG_SWEEP_GRID_H
#define CCDTG_SWEEP_GRID_H

#include "plan/verdict.h"

enum { CCDTG_MAX_AXES = 8, CCDTG_MAX_POINTS = 1000000, CCDTG_AXIS_TEXT = 256 };

struct ccdtg_axis {
    char name[96]; /* as typed: "timing.shp.end" */
    char key[96];  /* in the scenario: "timing.shp" */
    size_t count;
    /* A range has a centre to look for. A list or a range of seeds has none: all must pass. */
    bool ordered;

    const char *list; /* values with `separator` between them, or NULL for a range */
    char separator;
    double from; /* in `unit` */
    double step;
    char unit[16];
    double unit_size; /* in seconds, hertz and so on */

    enum { CCDTG_AXIS_VALUE, CCDTG_AXIS_PULSE, CCDTG_AXIS_START, CCDTG_AXIS_END } moves;
    struct ccdtg_hand_pulse pulse; /* where it stands without the sweep, unless it moves a value */
    ccdtg_ps period_ps;
};

/* Set the first six members; the strings must outlive the grid. */
struct ccdtg_grid {
    const char *scenario; /* its path */
    const char *const *overrides;
    size_t override_count;
    const char *const *varies; /* each "SECTION.KEY=FROM:TO:STEP" or "SECTION.KEY=A,B,C" */
    size_t axis_count;
    ccdtg_warn *warn; /* may be NULL; it may hear of a key many times */

    struct ccdtg_axis axes[CCDTG_MAX_AXES];
    size_t points;
    /* While a pulse moves, the planner must not move the others out of its way. */
    struct ccdtg_hand_pulse held[CCDTG_LANES];
};

/* Refuses a key or a value that no scenario could take. */
bool ccdtg_grid_prepare(struct ccdtg_grid *grid, struct ccdtg_error *error);

/* How many points lie between neighbours on an axis. */
size_t ccdtg_grid_stride(const struct ccdtg_grid *grid, size_t axis);

static inline size_t ccdtg_grid_index(const struct ccdtg_grid *grid, size_t point, size_t axis) {
    return point / ccdtg_grid_stride(grid, axis) % grid->axes[axis].count;
}

/* Returns `text`. */
const char *ccdtg_axis_value(const struct ccdtg_axis *axis, size_t index,
                             char text[CCDTG_AXIS_TEXT]);

/* Where a pulse's edge stands without the sweep, in the axis's unit; NAN for other axes. */
double ccdtg_axis_planned(const struct ccdtg_axis *axis);

/* Reads the scenario of a point, and plans it unless `plan` is NULL. */
bool ccdtg_grid_scenario(const struct ccdtg_grid *grid, size_t point,
                         struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                         struct ccdtg_error *error);

#endif
