/* Places edges on the slot grid. Every limit is a least distance between two edges, so the problem
 * is a system of difference constraints. The solver makes the smallest margin as large as it can
 * be, then the next smallest, and so on. */
#ifndef CCDTG_PLAN_EDGES_H
#define CCDTG_PLAN_EDGES_H

#include "base/time.h"
#include "driver/ccdtg_regs.h"

#include <stdbool.h>
#include <stddef.h>

/* Cell n has the edges 2n and 2n + 1. */
enum {
    CCDTG_EDGE_CAPTURE = 2 * CCDTG_CELLS,
    CCDTG_EDGE_ORIGIN, /* the start of the pixel */
    CCDTG_EDGE_COUNT,
    CCDTG_MAX_LIMITS = 64,
};

/* An edge, or the same edge a number of slots later, as in the next pixel. */
struct ccdtg_instant {
    unsigned edge;
    int64_t slots;
};

struct ccdtg_limit {
    struct ccdtg_instant later;
    struct ccdtg_instant earlier;
    ccdtg_ps min_ps;
    ccdtg_ps enough_ps; /* margin beyond this is left to other limits */
    const char *rule;
    const char *what;
};

/* The follower stands at the slot nearest to `after_ps` past the leader, unless it is fixed. */
struct ccdtg_tie {
    unsigned follower;
    unsigned leader;
    double after_ps;
};

struct ccdtg_edges {
    double slot_ps;
    int64_t pixel_slots;
    ccdtg_ps offset_ps[CCDTG_EDGE_COUNT]; /* an edge arrives at slot * slot_ps + offset_ps */
    int64_t slot[CCDTG_EDGE_COUNT];       /* not wrapped: may lie outside the pixel */
    bool fixed[CCDTG_EDGE_COUNT];
    struct ccdtg_limit limits[CCDTG_MAX_LIMITS];
    size_t limit_count;
    struct ccdtg_tie ties[CCDTG_EDGE_COUNT];
    size_t tie_count;
};

static inline struct ccdtg_instant ccdtg_at(unsigned edge) {
    return (struct ccdtg_instant){edge, 0};
}

static inline struct ccdtg_instant ccdtg_later(struct ccdtg_instant instant, int64_t slots) {
    return (struct ccdtg_instant){instant.edge, instant.slots + slots};
}

struct ccdtg_limit *ccdtg_edges_limit(struct ccdtg_edges *edges, struct ccdtg_instant later,
                                      struct ccdtg_instant earlier, ccdtg_ps min_ps,
                                      const char *rule, const char *what);
void ccdtg_edges_tie(struct ccdtg_edges *edges, unsigned follower, struct ccdtg_instant leader,
                     double after_ps);

/* Sets every edge that is not fixed. Where the limits collide, some margins come out negative. */
void ccdtg_edges_solve(struct ccdtg_edges *edges);

/* A set of limits that cannot all be met, and from which none can be left out, as a mask of their
 * indices. Zero if all can be met. */
uint64_t ccdtg_edges_collision(const struct ccdtg_edges *edges);

/* Whether every limit can have this margin, but for those between edges that are tied together. */
bool ccdtg_edges_allow(const struct ccdtg_edges *edges, ccdtg_ps margin_ps);

/* Whether the limits could be met on a much finer grid. */
bool ccdtg_edges_want_slots(const struct ccdtg_edges *edges);

double ccdtg_edges_time_ps(const struct ccdtg_edges *edges, struct ccdtg_instant instant);
int64_t ccdtg_edges_nearest_slot(const struct ccdtg_edges *edges, unsigned edge, double time_ps);

/* As the checker will measure it at its worst, after rounding to whole picoseconds. */
ccdtg_ps ccdtg_edges_margin_ps(const struct ccdtg_edges *edges, const struct ccdtg_limit *limit);

#endif
