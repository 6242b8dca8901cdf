/* A top with no board: every slot's lanes are recorded, and the test makes up the AFE's outputs. */
#ifndef CCDTG_TESTS_RTL_RIG_H
#define CCDTG_TESTS_RTL_RIG_H

#include "../../verilator/bench.h"
#include "sim/host.h"

#define AFE(pin) CCDTG_LANE_BIT(CCDTG_LANE_AFE + (pin))
#define LANE(name) CCDTG_LANE_BIT(CCDTG_LANE_##name)

/* Word 1 of a step or an entry, and a cell's word. */
#define GATE(cell) CCDTG_BIT(cell)
#define LEVEL(name) CCDTG_BIT(CCDTG_STEP_LEVELS_SHIFT + CCDTG_LANE_##name - CCDTG_LANE_V1)
#define ENTRY(step, next) ((step) << CCDTG_ENTRY_STEP_SHIFT | (next) << CCDTG_ENTRY_NEXT_SHIFT)
#define BRANCH(step, next, otherwise)                                                              \
    (ENTRY(step, next) | (otherwise) << CCDTG_ENTRY_OTHERWISE_SHIFT | CCDTG_ENTRY_BRANCH)
#define CELL(start, end) ((start) << CCDTG_CELL_START_SHIFT | (end) << CCDTG_CELL_END_SHIFT)

enum { RIG_SLOTS = 1 << 19, RIG_BEATS = 1 << 14 };

struct rig {
    struct ccdtg_engine engine;
    struct ccdtg_bench bench;
    struct ccdtg_host host;
    /* {sdo, bus} at a slot whose lanes are already recorded. At first it is rig_bus(). */
    uint32_t (*sample)(const struct rig *rig, size_t slot);
    size_t slots;
    size_t beat_count;
    ccdtg_lane_mask lanes[RIG_SLOTS];
    struct ccdtg_beat beats[RIG_BEATS];
};

/* There is one rig in a test: this powers it up afresh, with no reset. */
struct rig *rig_open(ccdtg_bench_opener *open);

/* Seventeen bits that differ from slot to slot. */
uint32_t rig_bus(const struct rig *rig, size_t slot);

/* These fail the test if the core refuses. */
void rig_write(struct rig *rig, uint32_t address, uint32_t value);
uint32_t rig_read(struct rig *rig, uint32_t address);
void rig_step(struct rig *rig, uint32_t step, uint64_t pixels, uint32_t word);
void rig_entry(struct rig *rig, uint32_t entry, uint32_t repeats, uint32_t word);
void rig_await(struct rig *rig, uint32_t flag); /* of STATUS, to clear */
void rig_commit(struct rig *rig);

/* Stages a small camera with two clocks a pixel, SCLK at 8 clocks, and H1 high in slots 0-7:
 *   entries 0 and 1  service line: 4 pixels SERIAL, then 120; V1 high throughout
 *   entry 2          idle line: 4 pixels with V2 high in the first
 *   entries 3 and 4  a frame: RIG_ROWS rows that keep RIG_COLUMNS words A, with V3 high then */
enum { RIG_ROWS = 6, RIG_COLUMNS = 40, RIG_FRAME_CLOCKS = 2 * (RIG_ROWS * (RIG_COLUMNS + 4) + 4) };
void rig_stage_camera(struct rig *rig);

/* The first slot from `from` on in which the masked lanes have these levels, or rig->slots. */
size_t rig_find(const struct rig *rig, size_t from, ccdtg_lane_mask mask, ccdtg_lane_mask levels);
size_t rig_count_rises(const struct rig *rig, size_t from, size_t to, ccdtg_lane_mask lane);

#endif
