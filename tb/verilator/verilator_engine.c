/* The fast engine. It stops at the PHY's slot words, and turns them into timed edges. */
#include "model/circuit_inside.h"
#include "ports.h"

#include <stdlib.h>

/* A time in picoseconds: whole + part / slot_clock.slots. */
struct exact_time {
    ccdtg_ps whole;
    int64_t part;
};

struct change {
    uint32_t slot;
    uint32_t levels;     /* the lanes, after the wires' faults */
    ccdtg_ps late_ps;    /* after the clock's start, */
    uint64_t carry_part; /* or 1 ps less if the start's part is under this */
};

/* One clock's words, decoded. The same few come again and again, so they are kept. */
struct pattern {
    uint64_t low; /* the words and levels that it stands for */
    uint64_t rest;
    uint32_t last_levels;
    struct change changes[CCDTG_SLOTS + 1]; /* slot 0, each change, and slot CCDTG_SLOTS to end */
};

enum { PATTERN_BITS = 8 };

struct fast_engine {
    struct ccdtg_engine engine;
    struct ccdtg_bench bench;
    struct ccdtg_circuit *circuit;
    int64_t parts;                              /* in a picosecond */
    struct exact_time now;                      /* of this clock's slot 0, plus the rounding */
    struct exact_time offsets[CCDTG_SLOTS + 1]; /* of each slot, and of the next clock */
    uint32_t levels;                            /* as last driven */
    struct pattern patterns[1 << PATTERN_BITS];
};

static struct exact_time slot_time(const struct fast_engine *fast, unsigned slot) {
    const int64_t part = fast->now.part + fast->offsets[slot].part;
    const bool carry = part >= fast->parts;
    return (struct exact_time){fast->now.whole + fast->offsets[slot].whole + carry,
                               carry ? part - fast->parts : part};
}

/* Two patterns may have the same place. The older then moves next door, where it is found again. */
static CCDTG_APART const struct pattern *decode(struct fast_engine *fast, struct pattern *pattern,
                                                uint64_t low, uint64_t rest) {
    struct pattern *const next_door = &fast->patterns[(pattern - fast->patterns) ^ 1];
    if (next_door->low == low && next_door->rest == rest) {
        return next_door;
    }
    if (pattern->rest != UINT64_MAX) {
        *next_door = *pattern;
    }
    struct change *change = pattern->changes;
    for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++) {
        const uint32_t levels =
            ccdtg_wires_levels(&fast->circuit->wires, ccdtg_bench_lanes(&fast->bench, slot));
        if (slot == 0 || levels != change[-1].levels) {
            const struct exact_time offset = fast->offsets[slot];
            *change++ = (struct change){slot, levels, offset.whole + 1,
                                        (uint64_t)(fast->parts - offset.part)};
        }
    }
    change->slot = CCDTG_SLOTS;
    pattern->last_levels = change[-1].levels;
    pattern->low = low;
    pattern->rest = rest;
    return pattern;
}

static CCDTG_INLINE const struct pattern *pattern_now(struct fast_engine *fast) {
    const struct ccdtg_bench *const bench = &fast->bench;
    const uint64_t low = *bench->low_words_o;
    const uint64_t rest = *bench->high_words_o | (uint64_t)*bench->levels_o << 32;
    struct pattern *const pattern =
        &fast->patterns[(low + 5 * rest) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - PATTERN_BITS)];
    return pattern->low == low && pattern->rest == rest ? pattern
                                                        : decode(fast, pattern, low, rest);
}

/* Returns the first change that is left. */
static CCDTG_INLINE const struct change *drive_through(struct fast_engine *fast, bool direct,
                                                       const struct change *change,
                                                       unsigned last_slot) {
    struct ccdtg_circuit *const circuit = fast->circuit;
    for (; change->slot <= last_slot; change++) {
        const ccdtg_ps now_ps =
            fast->now.whole + change->late_ps - ((uint64_t)fast->now.part < change->carry_part);
        if (direct) {
            ccdtg_circuit_drive_direct(circuit, now_ps, change->levels);
        } else {
            ccdtg_circuit_drive_indirect(circuit, now_ps, change->levels);
        }
    }
    return change;
}

static CCDTG_INLINE void sample(struct fast_engine *fast, unsigned slot) {
    const ccdtg_ps now_ps = slot_time(fast, slot).whole;
    const unsigned tag = *fast->bench.tag_o;
    unsigned sampled = 0;
    if (tag & CCDTG_TAG_BUS) {
        sampled = ccdtg_circuit_read_bus(fast->circuit, now_ps, true) & 0xffffU;
    }
    if (tag & CCDTG_TAG_SDO) {
        sampled |= (unsigned)ccdtg_circuit_read_sdo(fast->circuit, now_ps)
                   << CCDTG_SAMPLED_SDO_SHIFT;
    }
    *fast->bench.sampled_i = sampled;
}

static CCDTG_INLINE void play_slots(struct fast_engine *fast, bool direct) {
    const struct pattern *const pattern = pattern_now(fast);
    const struct change *change = pattern->changes;
    if (change->levels == fast->levels) {
        change++;
    }
    fast->levels = pattern->last_levels;
    if (*fast->bench.tag_o != 0) {
        const unsigned slot = *fast->bench.bus_slot_o;
        change = drive_through(fast, direct, change, slot);
        sample(fast, slot);
    }
    drive_through(fast, direct, change, CCDTG_SLOTS - 1);
    fast->now = slot_time(fast, CCDTG_SLOTS);
}

static CCDTG_APART void play_through_wires(struct fast_engine *fast) {
    play_slots(fast, false);
}

static CCDTG_INLINE void run_clock(struct fast_engine *fast, void (*clock)(void *model)) {
    if (fast->circuit != NULL) {
        if (fast->circuit->direct) {
            play_slots(fast, true);
        } else {
            play_through_wires(fast);
        }
    }
    clock(fast->bench.model);
    fast->engine.clocks++;
}

static void tick(struct ccdtg_engine *engine, const struct ccdtg_host_inputs *inputs,
                 struct ccdtg_host_outputs *outputs) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    ccdtg_bench_set_inputs(&fast->bench, inputs);
    *outputs = ccdtg_bench_outputs(&fast->bench);
    run_clock(fast, fast->bench.clock);
}

static size_t stream(struct ccdtg_engine *engine, size_t clocks, struct ccdtg_beat *beats) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    ccdtg_bench_set_inputs(&fast->bench, &(struct ccdtg_host_inputs){.tready = true});
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        if (*fast->bench.tvalid_o) {
            beats[count++] = ccdtg_bench_beat(&fast->bench);
        }
        run_clock(fast, fast->bench.clock_streaming);
    }
    return count;
}

static void describe_core(struct ccdtg_engine *engine, struct ccdtg_state *state) {
    const struct ccdtg_bench *const bench = &((struct fast_engine *)engine)->bench;
    ccdtg_state_block(state, "the core", bench->state, bench->state_size);
    CCDTG_STATE_COUNT(state, *bench->pixels_left);
    CCDTG_STATE_COUNT(state, *bench->repeats_left);
}

/* The patterns are only a cache. */
static void describe_clock(struct ccdtg_engine *engine, struct ccdtg_state *state) {
    ccdtg_state_block(state, "the engine", engine, offsetof(struct fast_engine, patterns));
    CCDTG_STATE_COUNT(state, engine->clocks);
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
                                   struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    struct fast_engine *const fast = calloc(1, sizeof *fast);
    if (!fast || !open_bench(family, &fast->bench)) {
        free(fast);
        ccdtg_error_set(error, "out of memory for the %s timing core", family->name);
        return NULL;
    }
    fast->engine.type = &ccdtg_verilator_engine;
    if (fast->bench.repeats_left != NULL) {
        fast->engine.pixels_left = fast->bench.pixels_left;
        fast->engine.repeats_left = fast->bench.repeats_left;
    }
    fast->circuit = circuit;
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
    fast->levels = UINT32_MAX; /* no lanes are so: the first clock sets the power-up levels */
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
    .describe_core = describe_core,
    .describe_clock = describe_clock,
};
