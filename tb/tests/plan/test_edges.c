/* The edge solver, against trying every placement. */
#include "base/noise.h"
#include "plan/edges.h"

#include <criterion/criterion.h>

enum { FREE_EDGES = 3, REACH = 8 };

static struct ccdtg_edges random_problem(struct ccdtg_noise *noise) {
    struct ccdtg_edges edges = {.slot_ps = 3472.2222, .pixel_slots = 16};
    const struct ccdtg_instant origin = ccdtg_at(CCDTG_EDGE_ORIGIN);
    for (unsigned edge = 0; edge < FREE_EDGES; edge++) {
        edges.offset_ps[edge] = (ccdtg_ps)(ccdtg_noise_bits(noise) % 3000);
        ccdtg_edges_limit(&edges, ccdtg_at(edge), origin, 0, "test", "after the origin");
        ccdtg_edges_limit(&edges, ccdtg_later(origin, REACH), ccdtg_at(edge), 0, "test",
                          "in reach");
    }
    for (int i = 0; i < 3; i++) {
        const unsigned later = (unsigned)(ccdtg_noise_bits(noise) % FREE_EDGES);
        const unsigned earlier = (later + 1 + (unsigned)(ccdtg_noise_bits(noise) % 2)) % FREE_EDGES;
        ccdtg_edges_limit(&edges, ccdtg_at(later), ccdtg_at(earlier),
                          (ccdtg_ps)(ccdtg_noise_bits(noise) % 24000) - 10000, "test", "apart");
    }
    return edges;
}

static ccdtg_ps worst_margin(const struct ccdtg_edges *edges, uint64_t set) {
    ccdtg_ps worst = CCDTG_NEVER;
    for (size_t i = 0; i < edges->limit_count; i++) {
        const ccdtg_ps margin = ccdtg_edges_margin_ps(edges, &edges->limits[i]);
        worst = (set >> i & 1) != 0 && margin < worst ? margin : worst;
    }
    return worst;
}

static ccdtg_ps best_by_search(struct ccdtg_edges edges, uint64_t set) {
    const int side = 3 * REACH;
    ccdtg_ps best = CCDTG_LONG_AGO;
    for (int i = 0; i < side * side * side; i++) {
        edges.slot[0] = i % side - REACH;
        edges.slot[1] = i / side % side - REACH;
        edges.slot[2] = i / side / side - REACH;
        const ccdtg_ps margin = worst_margin(&edges, set);
        best = margin > best ? margin : best;
    }
    return best;
}

Test(edges, the_smallest_margin_is_the_best_possible) {
    struct ccdtg_noise noise = ccdtg_noise_stream(1, 0);
    int collisions = 0;
    for (int trial = 0; trial < 40; trial++) {
        struct ccdtg_edges edges = random_problem(&noise);
        const ccdtg_ps best = best_by_search(edges, UINT64_MAX);
        const uint64_t collision = ccdtg_edges_collision(&edges);
        ccdtg_edges_solve(&edges);
        cr_expect_eq(worst_margin(&edges, UINT64_MAX), best, "trial %d", trial);
        cr_expect_eq(collision != 0, best < 0, "trial %d", trial);
        if (collision != 0) {
            collisions++;
            cr_expect_lt(best_by_search(edges, collision), 0,
                         "the named limits collide by themselves");
            cr_expect_geq(best_by_search(edges, collision & (collision - 1)), 0,
                          "and none is spare");
        }
    }
    cr_expect(collisions > 5 && collisions < 35, "both outcomes were tried");
}

Test(edges, a_tight_limit_does_not_waste_the_room_of_others) {
    struct ccdtg_edges edges = {.slot_ps = 1000.0, .pixel_slots = 40};
    const struct ccdtg_instant origin = ccdtg_at(CCDTG_EDGE_ORIGIN);
    ccdtg_edges_limit(&edges, ccdtg_at(0), origin, 5000, "test", "a");
    ccdtg_edges_limit(&edges, origin, ccdtg_at(0), -5000, "test", "b");
    ccdtg_edges_limit(&edges, ccdtg_at(1), ccdtg_at(0), 1000, "test", "c");
    ccdtg_edges_limit(&edges, ccdtg_later(origin, 30), ccdtg_at(1), 0, "test", "d");
    ccdtg_edges_solve(&edges);
    cr_expect_eq(edges.slot[0], 5);
    cr_expect_eq(edges.slot[1], 18);
}
