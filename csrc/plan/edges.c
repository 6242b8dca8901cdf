#include "plan/edges.h"

#include <assert.h>
#include <math.h>

#define UNBOUNDED (INT32_MIN / 4)
/* Absorbs the error of a double where a span is a whole number of picoseconds. */
#define ROUNDING_PS 1e-4

/* least[a][b] is the least that slot[a] - slot[b] can be, given all that has been required. */
struct closure {
    int32_t least[CCDTG_EDGE_COUNT][CCDTG_EDGE_COUNT];
};

/* Requires slot[a] - slot[b] >= slots. Changes nothing and yields false if that cannot be. */
static bool require(struct closure *closure, unsigned a, unsigned b, int64_t slots) {
    if (closure->least[b][a] != UNBOUNDED && closure->least[b][a] + slots > 0) {
        return false;
    }
    if (closure->least[a][b] >= slots) {
        return true;
    }
    for (unsigned i = 0; i < CCDTG_EDGE_COUNT; i++) {
        if (closure->least[i][a] == UNBOUNDED) {
            continue;
        }
        const int64_t to_b = closure->least[i][a] + slots;
        for (unsigned j = 0; j < CCDTG_EDGE_COUNT; j++) {
            if (closure->least[b][j] != UNBOUNDED &&
                to_b + closure->least[b][j] > closure->least[i][j]) {
                closure->least[i][j] = (int32_t)(to_b + closure->least[b][j]);
            }
        }
    }
    return true;
}

static void require_equal(struct closure *closure, unsigned a, unsigned b, int64_t slots) {
    (void)require(closure, a, b, slots);
    (void)require(closure, b, a, -slots);
}

static struct closure rigid_closure(const struct ccdtg_edges *edges) {
    struct closure closure;
    for (unsigned i = 0; i < CCDTG_EDGE_COUNT; i++) {
        for (unsigned j = 0; j < CCDTG_EDGE_COUNT; j++) {
            closure.least[i][j] = i == j ? 0 : UNBOUNDED;
        }
    }
    for (unsigned edge = 0; edge < CCDTG_EDGE_COUNT; edge++) {
        if (edges->fixed[edge]) {
            require_equal(&closure, edge, CCDTG_EDGE_ORIGIN, edges->slot[edge]);
        }
    }
    for (size_t i = 0; i < edges->tie_count; i++) {
        const struct ccdtg_tie *const tie = &edges->ties[i];
        if (!edges->fixed[tie->follower]) {
            const double time_ps = (double)edges->offset_ps[tie->leader] + tie->after_ps;
            require_equal(&closure, tie->follower, tie->leader,
                          ccdtg_edges_nearest_slot(edges, tie->follower, time_ps));
        }
    }
    return closure;
}

static bool require_margin(struct closure *closure, const struct ccdtg_edges *edges,
                           const struct ccdtg_limit *limit, ccdtg_ps margin_ps) {
    const ccdtg_ps span_ps =
        limit->min_ps + (margin_ps < limit->enough_ps ? margin_ps : limit->enough_ps) -
        edges->offset_ps[limit->later.edge] + edges->offset_ps[limit->earlier.edge];
    const int64_t slots = (int64_t)ceil(((double)span_ps - ROUNDING_PS) / edges->slot_ps);
    return require(closure, limit->later.edge, limit->earlier.edge,
                   slots - limit->later.slots + limit->earlier.slots);
}

/* Yields the limits of the set that could not be given this margin. */
static uint64_t require_margins(struct closure *closure, const struct ccdtg_edges *edges,
                                uint64_t set, ccdtg_ps margin_ps) {
    uint64_t failed = 0;
    for (size_t i = 0; i < edges->limit_count; i++) {
        const uint64_t bit = UINT64_C(1) << i;
        if ((set & bit) != 0 && !require_margin(closure, edges, &edges->limits[i], margin_ps)) {
            failed |= bit;
        }
    }
    return failed;
}

static bool can_meet(struct closure closure, const struct ccdtg_edges *edges, uint64_t set,
                     ccdtg_ps margin_ps) {
    return require_margins(&closure, edges, set, margin_ps) == 0;
}

static uint64_t all_limits(const struct ccdtg_edges *edges) {
    return edges->limit_count == CCDTG_MAX_LIMITS ? UINT64_MAX
                                                  : (UINT64_C(1) << edges->limit_count) - 1;
}

void ccdtg_edges_solve(struct ccdtg_edges *edges) {
    struct closure closure = rigid_closure(edges);
    const ccdtg_ps reach_ps = 2 * (ccdtg_ps)((double)edges->pixel_slots * edges->slot_ps);
    uint64_t open = all_limits(edges);
    /* Raise all open limits together. Those that stop the rise are closed, and the rest go on. */
    for (ccdtg_ps level_ps = -reach_ps; open != 0 && level_ps < reach_ps;) {
        for (ccdtg_ps ceiling_ps = reach_ps; level_ps < ceiling_ps;) {
            const ccdtg_ps middle_ps = level_ps + (ceiling_ps - level_ps + 1) / 2;
            if (can_meet(closure, edges, open, middle_ps)) {
                level_ps = middle_ps;
            } else {
                ceiling_ps = middle_ps - 1;
            }
        }
        open &= ~require_margins(&closure, edges, open, level_ps);
        open &= ~require_margins(&closure, edges, open, ++level_ps);
    }
    for (unsigned edge = 0; edge < CCDTG_EDGE_COUNT; edge++) {
        const int32_t earliest = closure.least[edge][CCDTG_EDGE_ORIGIN];
        const int32_t latest_negated = closure.least[CCDTG_EDGE_ORIGIN][edge];
        edges->slot[edge] = earliest != UNBOUNDED         ? earliest
                            : latest_negated != UNBOUNDED ? -latest_negated
                                                          : 0;
        require_equal(&closure, edge, CCDTG_EDGE_ORIGIN, edges->slot[edge]);
    }
}

uint64_t ccdtg_edges_collision(const struct ccdtg_edges *edges) {
    const struct closure closure = rigid_closure(edges);
    uint64_t set = all_limits(edges);
    if (can_meet(closure, edges, set, 0)) {
        return 0;
    }
    for (size_t i = edges->limit_count; i-- > 0;) {
        const uint64_t without = set & ~(UINT64_C(1) << i);
        if (!can_meet(closure, edges, without, 0)) {
            set = without;
        }
    }
    return set;
}

bool ccdtg_edges_allow(const struct ccdtg_edges *edges, ccdtg_ps margin_ps) {
    struct closure closure = rigid_closure(edges);
    uint64_t rigid = 0;
    for (size_t i = 0; i < edges->limit_count; i++) {
        const struct ccdtg_limit *const limit = &edges->limits[i];
        rigid |= (uint64_t)(closure.least[limit->later.edge][limit->earlier.edge] != UNBOUNDED)
                 << i;
    }
    return require_margins(&closure, edges, rigid, 0) == 0 &&
           require_margins(&closure, edges, all_limits(edges) & ~rigid, margin_ps) == 0;
}

bool ccdtg_edges_want_slots(const struct ccdtg_edges *edges) {
    const int64_t factor = 200;
    struct ccdtg_edges finer = *edges;
    finer.slot_ps /= (double)factor;
    for (size_t i = 0; i < finer.limit_count; i++) {
        finer.limits[i].later.slots *= factor;
        finer.limits[i].earlier.slots *= factor;
    }
    return ccdtg_edges_allow(&finer, 0);
}

struct ccdtg_limit *ccdtg_edges_limit(struct ccdtg_edges *edges, struct ccdtg_instant later,
                                      struct ccdtg_instant earlier, ccdtg_ps min_ps,
                                      const char *rule, const char *what) {
    assert(edges->limit_count < CCDTG_MAX_LIMITS);
    struct ccdtg_limit *const limit = &edges->limits[edges->limit_count++];
    *limit = (struct ccdtg_limit){later, earlier, min_ps, CCDTG_NEVER, rule, what};
    return limit;
}

void ccdtg_edges_tie(struct ccdtg_edges *edges, unsigned follower, struct ccdtg_instant leader,
                     double after_ps) {
    assert(edges->tie_count < CCDTG_EDGE_COUNT);
    edges->ties[edges->tie_count++] =
        (struct ccdtg_tie){follower, leader.edge, after_ps + (double)leader.slots * edges->slot_ps};
}

double ccdtg_edges_time_ps(const struct ccdtg_edges *edges, struct ccdtg_instant instant) {
    return (double)(edges->slot[instant.edge] + instant.slots) * edges->slot_ps +
           (double)edges->offset_ps[instant.edge];
}

int64_t ccdtg_edges_nearest_slot(const struct ccdtg_edges *edges, unsigned edge, double time_ps) {
    return (int64_t)floor(
        (time_ps - (double)edges->offset_ps[edge] + ROUNDING_PS) / edges->slot_ps + 0.5);
}

ccdtg_ps ccdtg_edges_margin_ps(const struct ccdtg_edges *edges, const struct ccdtg_limit *limit) {
    const double span_ps =
        ccdtg_edges_time_ps(edges, limit->later) - ccdtg_edges_time_ps(edges, limit->earlier);
    return (ccdtg_ps)floor(span_ps + ROUNDING_PS) - limit->min_ps;
}
