/* The fast engine. It stops at the PHY's slot words, and turns them into timed edges. */
#include "model/board_inside.h"
#include "ports.h"

#include <stdlib.h>

/* A time in picoseconds: whole + part / slot_clock.slots. */
struct exact_time {
    ccdtg_ps whole;
    int64_t part;
};

struct change {
    uint32_t slot;
    uint32_t lanes;
    ccdtg_ps whole_ps;  /* after the clock's start, */
    int64_t carry_part; /* or 1 ps more if the start's part is at least this */
};

/* One clock's words, decoded. The same few come again and again, so they are kept. */
struct pattern {
    uint64_t low; /* the words and levels that it stands for */
    uint64_t rest;
    uint32_t last_lanes;
    struct change changes[CCDTG_SLOTS + 1]; /* slot 0, each change, and slot CCDTG_SLOTS to end */
};

enum { PATTERN_BITS = 8 };

struct fast_engine {
    struct ccdtg_engine engine;
    struct ccdtg_bench bench;
    struct ccdtg_board *board;
    int64_t parts;                              /* in a picosecond */
    struct exact_time now;                      /* of this clock's slot 0, plus the rounding */
    struct exact_time offsets[CCDTG_SLOTS + 1]; /* of each slot, and of the next clock */
    uint32_t lanes;                             /* as last driven */
    struct pattern patterns[1 << PATTERN_BITS];
};

static struct exact_time slot_time(const struct fast_engine *fast, unsigned slot) {
    struct exact_time time = {fast->now.whole + fast->offsets[slot].whole,
                              fast->now.part + fast->offsets[slot].part};
    if (time.part >= fast->parts) {
        time.part -= fast->parts;
        time.whole++;
    }
    return time;
}

static CCDTG_APART void decode(const struct fast_engine *fast, struct pattern *pattern) {
    struct change *change = pattern->changes;
    for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++) {
        const uint32_t lanes = ccdtg_bench_lanes(&fast->bench, slot);
        if (slot == 0 || lanes != change[-1].lanes) {
            const struct exact_time offset = fast->offsets[slot];
            *change++ = (struct change){slot, lanes, offset.whole, fast->parts - offset.part};
        }
    }
    pattern->last_lanes = change[-1].lanes;
    change->slot = CCDTG_SLOTS;
}

static CCDTG_INLINE const struct pattern *pattern_now(struct fast_engine *fast) {
    const struct ccdtg_bench *const bench = &fast->bench;
    const uint64_t low = *bench->low_words_o;
    const uint64_t rest = *bench->high_words_o | (uint64_t)*bench->levels_o << 32;
    struct pattern *const pattern =
        &fast->patterns[(low + 5 * rest) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - PATTERN_BITS)];
    if (pattern->low != low || pattern->rest != rest) {
        pattern->low = low;
        pattern->rest = rest;
        decode(fast, pattern);
    }
    return pattern;
}

/* Returns the first change that is left. */
static CCDTG_INLINE const struct change *
drive_through(struct fast_engine *fast, const struct change *change, unsigned last_slot) {
    struct ccdtg_board *const board = fast->board;
    for (; change->slot <= last_slot; change++) {
        const ccdtg_ps now_ps =
            fast->now.whole + change->whole_ps + (fast->now.part >= change->carry_part);
        ccdtg_board_drive_inline(board, now_ps, change->lanes);
    }
    return change;
}

static CCDTG_INLINE void sample(struct fast_engine *fast, unsigned slot) {
    const ccdtg_ps now_ps = slot_time(fast, slot).whole;
    unsigned sampled = 0;
    if (*fast->bench.tag_o & CCDTG_TAG_BUS) {
        sampled = ccdtg_board_read_bus(fast->board, now_ps, true) & 0xfffU;
    }
    if (*fast->bench.tag_o & CCDTG_TAG_SDO) {
        sampled |= (unsigned)ccdtg_board_read_sdo(fast->board, now_ps) << CCDTG_SAMPLED_SDO_SHIFT;
    }
    *fast->bench.sampled_i = (uint16_t)sampled;
}

static CCDTG_INLINE void play_slots(struct fast_engine *fast) {
    const struct pattern *const pattern = pattern_now(fast);
    const struct change *change = pattern->changes + (pattern->changes[0].lanes == fast->lanes);
    fast->lanes = pattern->last_lanes;
    if (*fast->bench.tag_o != 0) {
        change = drive_through(fast, change, *fast->bench.bus_slot_o);
        sample(fast, *fast->bench.bus_slot_o);
    }
    drive_through(fast, change, CCDTG_SLOTS - 1);
    fast->now = slot_time(fast, CCDTG_SLOTS);
}

static CCDTG_INLINE void run_clock(struct fast_engine *fast) {
    if (fast->board) {
        play_slots(fast);
    }
    fast->bench.clock(fast->bench.model);
    fast->engine.clocks++;
}

static void tick(struct ccdtg_engine *engine, const struct ccdtg_host_inputs *inputs,
                 struct ccdtg_host_outputs *outputs) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    ccdtg_bench_set_inputs(&fast->bench, inputs);
    *outputs = ccdtg_bench_outputs(&fast->bench);
    run_clock(fast);
}

static size_t stream(struct ccdtg_engine *engine, size_t clocks, struct ccdtg_beat *beats) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    ccdtg_bench_set_inputs(&fast->bench, &(struct ccdtg_host_inputs){.tready = true});
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        if (*fast->bench.tvalid_o) {
            beats[count++] = ccdtg_bench_beat(&fast->bench);
        }
        run_clock(fast);
    }
    return count;
}

static bool open_bench(const struct ccdtg_family *family, struct ccdtg_bench *bench) {
#define CCDTG_FAMILY(name)                                                                         \
    if (family == &ccdtg_##name##_family) {                                                        \
        return ccdtg_bench_open_##name(bench);                                                     \
    }
#include "part/families.def"
#undef CCDTG_FAMILY
    return false;
}

static struct ccdtg_engine *create(const struct ccdtg_family *family, struct ccdtg_slot_clock clock,
                                   struct ccdtg_board *board, struct ccdtg_error *error) {
    struct fast_engine *const fast = calloc(1, sizeof *fast);
    if (!fast || !open_bench(family, &fast->bench)) {
        free(fast);
        ccdtg_error_set(error, "out of memory for the %s timing core", family->name);
        return NULL;
    }
    fast->engine.type = &ccdtg_verilator_engine;
    fast->board = board;
    fast->parts = clock.slots;
    fast->now.part = clock.slots / 2;
    for (unsigned slot = 0; slot <= CCDTG_SLOTS; slot++) {
        const int64_t parts = slot * (clock.ps % clock.slots);
        fast->offsets[slot].whole = slot * (clock.ps / clock.slots) + parts / clock.slots;
        fast->offsets[slot].part = parts % clock.slots;
    }
    for (size_t i = 0; i < CCDTG_COUNT(fast->patterns); i++) {
        fast->patterns[i].rest = UINT64_MAX; /* stands for no words */
    }
    fast->lanes = UINT32_MAX; /* no lanes are so: the first clock sets the power-up levels */
    return &fast->engine;
}

static void destroy(struct ccdtg_engine *engine) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    if (fast) {
        fast->bench.destroy(fast->bench.model);
        free(fast);
    }
}

const struct ccdtg_engine_type ccdtg_verilator_engine = {
    .name = "verilator",
    .create = create,
    .destroy = destroy,
    .tick = tick,
    .stream = stream,
};
