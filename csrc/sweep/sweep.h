/* Runs the points of a grid. Each result goes into a journal as it comes, so a sweep can be stopped
 * at any time, and shards can be run apart and brought together. */
#ifndef CCDTG_SWEEP_SWEEP_H
#define CCDTG_SWEEP_SWEEP_H

#include "sweep/grid.h"
#include "sweep/point.h"

/* Set the grid's first members and the settings, and leave the rest zero. */
struct ccdtg_sweep {
    struct ccdtg_grid grid;
    const char *folder;
    const char *const *merges; /* more folders to take finished points from */
    size_t merge_count;
    uint32_t shard; /* from 1 */
    uint32_t shards;
    uint32_t workers;
    void (*on_progress)(size_t done, size_t count); /* may be NULL */

    struct ccdtg_point *points;
    size_t first; /* the shard's points */
    size_t end;
    size_t simulated;  /* by this call */
    uint64_t identity; /* of the program, the scenario, its scene and the grid */
};

/* Prepares the grid, takes up what is finished already, and simulates the rest of the shard. */
bool ccdtg_sweep_run(struct ccdtg_sweep *sweep, struct ccdtg_error *error);
void ccdtg_sweep_free(struct ccdtg_sweep *sweep);

/* A row for each known point. */
bool ccdtg_sweep_write_csv(const struct ccdtg_sweep *sweep, const char *path,
                           struct ccdtg_error *error);

/* The passing window over the ordered axes, where a place passes only if it does so at every value
 * of the other axes. */
struct ccdtg_window {
    bool found;
    size_t centre;                /* the point that lies deepest within it */
    size_t first[CCDTG_MAX_AXES]; /* the passing indices on each axis, through the centre */
    size_t last[CCDTG_MAX_AXES];
};

/* All points must be known. */
bool ccdtg_sweep_window(const struct ccdtg_sweep *sweep, struct ccdtg_window *window,
                        struct ccdtg_error *error);

/* A plot over the first two axes. */
bool ccdtg_sweep_write_shmoo(const struct ccdtg_sweep *sweep, const struct ccdtg_window *window,
                             const char *path, struct ccdtg_error *error);

#endif
