/* The fast engine. It stops at the PHY's slot words, and turns them into timed edges. */
#include "driver/ccdtg_regs.h"
#include "ports.h"

#include <stdlib.h>

/* A time in picoseconds: whole + part / slot_clock.slots. */
struct exact_time {
    ccdtg_ps whole;
    int64_t part;
};

struct fast_engine {
    struct ccdtg_engine engine;
    struct ccdtg_bench bench;
    struct ccdtg_board *board;
    int64_t parts;                              /* in a picosecond */
    struct exact_time now;                      /* of this clock's slot 0, plus the rounding */
    struct exact_time offsets[CCDTG_SLOTS + 1]; /* of each slot, and of the next clock */
    uint64_t used_low;                          /* in each byte, the cells that have a pin */
    uint64_t used_high;
    uint32_t lanes; /* as last driven */
};

#define EVERY_BYTE UINT64_C(0x0101010101010101)

static struct exact_time slot_time(const struct fast_engine *fast, unsigned slot) {
    struct exact_time time = {fast->now.whole + fast->offsets[slot].whole,
                              fast->now.part + fast->offsets[slot].part};
    if (time.part >= fast->parts) {
        time.part -= fast->parts;
        time.whole++;
    }
    return time;
}

/* From a byte for each cell to a byte for each slot. */
static uint64_t transpose(uint64_t bits) {
    uint64_t swap = (bits ^ (bits >> 7)) & UINT64_C(0x00aa00aa00aa00aa);
    bits ^= swap ^ (swap << 7);
    swap = (bits ^ (bits >> 14)) & UINT64_C(0x0000cccc0000cccc);
    bits ^= swap ^ (swap << 14);
    swap = (bits ^ (bits >> 28)) & UINT64_C(0x00000000f0f0f0f0);
    return bits ^ swap ^ (swap << 28);
}

/* One clock's pins: cells 0-7 and 8-10 with a byte for each slot, and the lanes of the levels. */
struct clock_pins {
    uint64_t low;
    uint64_t high;
    uint32_t levels;
};

static struct clock_pins read_pins(const struct fast_engine *fast) {
    const uint32_t levels = *fast->bench.levels_o;
    return (struct clock_pins){
        .low = transpose(*fast->bench.low_words_o) & fast->used_low,
        .high = transpose(*fast->bench.high_words_o) & fast->used_high,
        .levels = (levels & 0x7fU) << CCDTG_LANE_V1 |
                  levels >> 7 << (CCDTG_LANE_AFE + CCDTG_AFE_PIN_SELECT),
    };
}

static uint32_t lanes_at(const struct clock_pins *pins, unsigned slot) {
    const uint32_t low = (uint8_t)(pins->low >> 8 * slot);
    const uint32_t high = (uint8_t)(pins->high >> 8 * slot);
    return pins->levels | (low & 0x1fU) | (low >> 5 | high << 3) << CCDTG_LANE_AFE;
}

/* `changes` has a byte for each slot, which is not zero if the slot differs from the one before. */
static inline void drive_changes(struct fast_engine *fast, const struct clock_pins *pins,
                                 uint64_t changes) {
    while (changes != 0) {
        const unsigned slot = (unsigned)__builtin_ctzll(changes) / 8;
        changes &= ~(UINT64_C(0xff) << 8 * slot);
        ccdtg_board_drive(fast->board, slot_time(fast, slot).whole, lanes_at(pins, slot));
    }
}

static void sample(struct fast_engine *fast, unsigned slot) {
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

static void play_slots(struct fast_engine *fast) {
    const struct clock_pins pins = read_pins(fast);
    uint64_t changes = ((pins.low ^ pins.low << 8) | (pins.high ^ pins.high << 8)) >> 8 << 8;
    changes |= lanes_at(&pins, 0) != fast->lanes;
    fast->lanes = lanes_at(&pins, CCDTG_SLOTS - 1);
    if (*fast->bench.tag_o != 0) {
        const unsigned slot = *fast->bench.bus_slot_o;
        const uint64_t later = ~UINT64_C(0xff) << 8 * slot;
        drive_changes(fast, &pins, changes & ~later);
        sample(fast, slot);
        changes &= later;
    }
    drive_changes(fast, &pins, changes);
    fast->now = slot_time(fast, CCDTG_SLOTS);
}

static void run_clock(struct fast_engine *fast) {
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
    fast->used_low = (*fast->bench.used_o & 0xffU) * EVERY_BYTE;
    fast->used_high = (uint64_t)(*fast->bench.used_o >> 8) * EVERY_BYTE;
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
