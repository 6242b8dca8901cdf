/* The fast engine works short delays into its patterns of edges, and leaves the rest to the
 * circuit's wires. Either way each edge must come just its wire's delay later. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdlib.h>

enum { EDGES = 3000 };

struct log {
    ccdtg_lane_mask lanes;
    ccdtg_ps last_ps;
    bool disordered;
    size_t counts[CCDTG_LANES];
    ccdtg_ps edges_ps[CCDTG_LANES][EDGES];
};

static void note_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct log *const log = context;
    for (unsigned lane = 0; lane < CCDTG_LANES && now_ps > 0; lane++) {
        if (((lanes ^ log->lanes) & CCDTG_LANE_BIT(lane)) != 0 && log->counts[lane] < EDGES) {
            log->edges_ps[lane][log->counts[lane]++] = now_ps;
        }
    }
    log->disordered |= now_ps > 0 && now_ps <= log->last_ps;
    log->last_ps = now_ps;
    log->lanes = lanes;
}

static struct log *log_run(const char *part, const ccdtg_ps delays_ps[3]) {
    struct log *const log = calloc(1, sizeof *log);
    struct bench *const bench = bench_create();
    struct ccdtg_error keys;
    ccdtg_error_set(&keys,
                    "sensor.height=2; fault.h1_delay=%" PRId64 " ps; fault.h2_delay=%" PRId64
                    " ps; fault.rg_delay=%" PRId64 " ps",
                    delays_ps[0], delays_ps[1], delays_ps[2]);
    bench->observer = (struct ccdtg_circuit_observer){.context = log, .pins = note_pins};
    cr_assert(log != NULL && bench_read_small(bench, part, keys.text) && bench_plan(bench) &&
                  bench_simulate(bench),
              "%s", bench->error.text);
    bench_free(bench);
    return log;
}

/* A slot is 3472.2 ps on the first part and 2500 ps on the second. */
Test(wire_delays, move_each_edge_by_just_that_much) {
    static const char *const parts[] = {"xrd9853", "lm98513"};
    static const ccdtg_ps cases[][3] = {
        {6000, 6000, 0}, {100, 17001, 9100}, {24000, 2, 13000}, {3472, 0, 0},
        {3473, 0, 2500}, {1000, 4472, 3500}, {26000, 700, 0},   {0, 0, 61000},
    };
    for (size_t p = 0; p < CCDTG_COUNT(parts); p++) {
        struct log *const plain = log_run(parts[p], (const ccdtg_ps[]){0, 0, 0});
        cr_assert_eq(plain->counts[CCDTG_LANE_RG], EDGES);
        for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
            struct log *const late = log_run(parts[p], cases[i]);
            size_t wrong = 0;
            for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
                const ccdtg_ps delay_ps = lane <= CCDTG_LANE_RG ? cases[i][lane] : 0;
                /* The last edge may still be on its wire as the run ends. */
                for (size_t n = 0; n + 1 < plain->counts[lane]; n++) {
                    wrong += late->edges_ps[lane][n] != plain->edges_ps[lane][n] + delay_ps;
                }
            }
            cr_expect(wrong == 0 && !late->disordered, "%s, case %zu: %zu edges", parts[p], i,
                      wrong);
            free(late);
        }
        free(plain);
    }
}
