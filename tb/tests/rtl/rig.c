#include "rtl/rig.h"

#include "../../verilator/ports.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static void tick(struct ccdtg_engine *engine, const struct ccdtg_host_inputs *inputs,
                 struct ccdtg_host_outputs *outputs) {
    struct rig *const rig = (struct rig *)engine;
    if (rig->slots == RIG_SLOTS) {
        cr_assert_fail("the recording is full");
    }
    for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++) {
        rig->lanes[rig->slots++] = ccdtg_bench_lanes(&rig->bench, slot);
    }
    *rig->bench.sampled_i = rig->sample(rig, rig->slots - CCDTG_SLOTS + *rig->bench.bus_slot_o);
    ccdtg_bench_set_inputs(&rig->bench, inputs);
    *outputs = ccdtg_bench_outputs(&rig->bench);
    rig->bench.clock(rig->bench.model);
    engine->clocks++;
}

static size_t stream(struct ccdtg_engine *engine, size_t clocks, struct ccdtg_beat *beats) {
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        struct ccdtg_host_outputs outputs;
        tick(engine, &(struct ccdtg_host_inputs){.tready = true}, &outputs);
        if (outputs.tvalid) {
            beats[count++] = outputs.beat;
        }
    }
    return count;
}

static void keep_beats(void *context, const struct ccdtg_beat *beats, size_t count) {
    struct rig *const rig = context;
    if (rig->beat_count + count > RIG_BEATS) {
        cr_assert_fail("too many beats");
    }
    memcpy(rig->beats + rig->beat_count, beats, count * sizeof *beats);
    rig->beat_count += count;
}

uint32_t rig_bus(const struct rig *rig, size_t slot) {
    (void)rig;
    return ccdtg_hash(slot) & 0x1ffffU;
}

static struct rig only_rig;

/* Also at exit, because closing is what saves the line counts for `make coverage`. */
static void close_rig(void) {
    if (only_rig.bench.model) {
        only_rig.bench.destroy(only_rig.bench.model);
    }
}

struct rig *rig_open(ccdtg_bench_opener *open) {
    static const struct ccdtg_engine_type type = {.name = "rig", .tick = tick, .stream = stream};
    const bool first = !only_rig.bench.model;
    close_rig();
    cr_assert(open(&only_rig.bench));
    if (first) {
        (void)atexit(close_rig);
    }
    only_rig.engine = (struct ccdtg_engine){.type = &type};
    only_rig.sample = rig_bus;
    only_rig.slots = 0;
    only_rig.beat_count = 0;
    ccdtg_host_init(&only_rig.host, &only_rig.engine, keep_beats, &only_rig);
    ccdtg_host_set_poll_budget(&only_rig.host, 20000);
    return &only_rig;
}

/* A passing assertion is slow in Criterion, so the helpers speak only when they fail. */
void rig_write(struct rig *rig, uint32_t address, uint32_t value) {
    if (!ccdtg_host_write(&rig->host, address, value)) {
        cr_assert_fail("the write to 0x%x was refused", address);
    }
}

uint32_t rig_read(struct rig *rig, uint32_t address) {
    uint32_t value = 0;
    if (!ccdtg_host_read(&rig->host, address, &value)) {
        cr_assert_fail("the read of 0x%x was refused", address);
    }
    return value;
}

void rig_step(struct rig *rig, uint32_t step, uint64_t pixels, uint32_t word) {
    rig_write(rig, CCDTG_REG_STEP(step), (uint32_t)(pixels - 1));
    rig_write(rig, CCDTG_REG_STEP(step) + 4, word);
}

void rig_entry(struct rig *rig, uint32_t entry, uint32_t repeats, uint32_t word) {
    rig_write(rig, CCDTG_REG_ENTRY(entry), repeats - 1);
    rig_write(rig, CCDTG_REG_ENTRY(entry) + 4, word);
}

void rig_await(struct rig *rig, uint32_t flag) {
    while (rig_read(rig, CCDTG_REG_STATUS) & flag) {
    }
}

void rig_commit(struct rig *rig) {
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_COMMIT);
    rig_await(rig, CCDTG_STATUS_COMMIT_PENDING);
}

void rig_stage_camera(struct rig *rig) {
    const uint32_t h1 = GATE(0);
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_SENSOR_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_AFE_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_SERIAL_CLOCKS, 3);
    rig_write(rig, CCDTG_REG_CAPTURE, 5 | 1 << CCDTG_CAPTURE_GAP_SHIFT);
    rig_write(rig, CCDTG_REG_CELL(0), CELL(0, 8));
    rig_step(rig, 0, 4, h1 | LEVEL(V1) | CCDTG_STEP_SERIAL);
    rig_step(rig, 1, 120, h1 | LEVEL(V1) | CCDTG_STEP_LINE_END);
    rig_step(rig, 2, 1, h1 | LEVEL(V2));
    rig_step(rig, 3, 3, h1 | CCDTG_STEP_LINE_END);
    rig_step(rig, 4, RIG_COLUMNS, h1 | LEVEL(V3) | CCDTG_STEP_KEEP_A | CCDTG_STEP_ROW_END);
    rig_step(rig, 5, 4, h1 | CCDTG_STEP_LINE_END);
    rig_entry(rig, 0, 1, BRANCH(0, 3, 2));
    rig_entry(rig, 1, 1, BRANCH(0, 3, 2));
    rig_entry(rig, 2, 1, BRANCH(2, 3, 2));
    rig_entry(rig, 3, RIG_ROWS, ENTRY(4, 4) | CCDTG_ENTRY_FRAME_START);
    rig_entry(rig, 4, 1, BRANCH(5, 3, 2));
}

size_t rig_find(const struct rig *rig, size_t from, ccdtg_lane_mask mask, ccdtg_lane_mask levels) {
    while (from < rig->slots && (rig->lanes[from] & mask) != levels) {
        from++;
    }
    return from;
}

size_t rig_count_rises(const struct rig *rig, size_t from, size_t to, ccdtg_lane_mask lane) {
    size_t rises = 0;
    for (size_t slot = from > 0 ? from : 1; slot < to; slot++) {
        rises += (rig->lanes[slot] & ~rig->lanes[slot - 1] & lane) != 0;
    }
    return rises;
}
