/* Random programs against a slot-by-slot reading of ccdtg_regs.h: every lane and every sample. */
#include "rtl/rig.h"

#include <assert.h>
#include <criterion/criterion.h>
#include <inttypes.h>

enum { STEPS = 12, ENTRIES = 6 };

struct program {
    uint32_t pixel_clocks, sensor_clocks, afe_clocks;
    uint32_t capture_slot, latency, gap;
    uint32_t cells[CCDTG_CELLS];
    uint32_t pixels[STEPS], steps[STEPS];
    uint32_t repeats[ENTRIES], entries[ENTRIES];
};

struct reference {
    const struct rig *rig;
    size_t slot;
    size_t beats;
    bool starting;
    bool states[CCDTG_CELLS];
};

static struct ccdtg_noise noise;

static uint32_t below(uint32_t limit) {
    return (uint32_t)(ccdtg_noise_bits(&noise) % limit);
}

static uint32_t a_divisor(uint32_t number) {
    uint32_t divisor = 1 + below(number);
    while (number % divisor != 0) {
        divisor++;
    }
    return divisor;
}

static uint32_t period_slots(const struct program *program, unsigned cell) {
    if (cell < 2) {
        return program->sensor_clocks * CCDTG_SLOTS;
    }
    return (cell == 5 ? program->afe_clocks : program->pixel_clocks) * CCDTG_SLOTS;
}

static uint32_t random_cell(uint32_t slots, bool can_toggle) {
    const uint32_t modes[] = {0, CCDTG_CELL_LEVEL, CCDTG_CELL_TOGGLE};
    const uint32_t mode = modes[below(can_toggle ? 3 : 2)];
    const uint32_t start = below(slots);
    const uint32_t end = (start + (mode == 0 ? 1 + below(slots - 1) : below(slots))) % slots;
    return CELL(start, end) | mode | below(2) * CCDTG_CELL_INVERT;
}

/* Three lines of four steps. STROBE marks the line of entries 0 and 1 in the first program, and
 * STEP in the second. The last line keeps nothing and outlasts the latency. */
static struct program random_program(uint32_t pixel_clocks, uint32_t marker) {
    struct program program = {.pixel_clocks = pixel_clocks,
                              .sensor_clocks = a_divisor(pixel_clocks),
                              .afe_clocks = a_divisor(pixel_clocks),
                              .capture_slot = below(pixel_clocks * CCDTG_SLOTS),
                              .latency = below(CCDTG_MAX_LATENCY_PIXELS + 1),
                              .gap = 1 + below(pixel_clocks - 1)};
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        program.cells[cell] = random_cell(period_slots(&program, cell), cell < 2);
    }
    for (unsigned step = 0; step < STEPS; step++) {
        program.pixels[step] = below(3) == 0 ? 1 + below(3) : 1;
        program.steps[step] = below(CCDTG_STEP_LINE_END) & ~(LEVEL(STROBE) | LEVEL(STEP));
        program.steps[step] |= below(256) << 24;
        program.steps[step] |= (step < 4 ? marker : 0) | (step % 4 == 3 ? CCDTG_STEP_LINE_END : 0);
        program.steps[step] &= step < 8 ? ~0U : ~(CCDTG_STEP_KEEP_A | CCDTG_STEP_KEEP_B);
    }
    const uint32_t entries[ENTRIES] = {
        ENTRY(0, 2), ENTRY(0, 3), ENTRY(4, 3) | CCDTG_ENTRY_FRAME_START,
        ENTRY(0, 4), ENTRY(4, 5), BRANCH(8, 2, 2)};
    for (unsigned entry = 0; entry < ENTRIES; entry++) {
        program.entries[entry] = entries[entry];
        program.repeats[entry] = entry == 5 ? 5 : 1 + below(2);
    }
    return program;
}

static void stage(struct rig *rig, const struct program *program) {
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, program->pixel_clocks - 1);
    rig_write(rig, CCDTG_REG_SENSOR_CLOCKS, program->sensor_clocks - 1);
    rig_write(rig, CCDTG_REG_AFE_CLOCKS, program->afe_clocks - 1);
    rig_write(rig, CCDTG_REG_CAPTURE,
              program->capture_slot | program->latency << CCDTG_CAPTURE_LATENCY_SHIFT |
                  program->gap << CCDTG_CAPTURE_GAP_SHIFT);
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        rig_write(rig, CCDTG_REG_CELL(cell), program->cells[cell]);
    }
    for (unsigned step = 0; step < STEPS; step++) {
        rig_step(rig, step, program->pixels[step], program->steps[step]);
        if (rig_read(rig, CCDTG_REG_STEP(step) + 4) != program->steps[step]) {
            cr_assert_fail("step %u does not read back", step);
        }
    }
    for (unsigned entry = 0; entry < ENTRIES; entry++) {
        rig_entry(rig, entry, program->repeats[entry], program->entries[entry]);
        if (rig_read(rig, CCDTG_REG_ENTRY(entry) + 4) != program->entries[entry]) {
            cr_assert_fail("entry %u does not read back", entry);
        }
    }
}

static bool next_state(bool state, uint32_t cell, uint32_t slot, bool gated) {
    const bool starts = gated && slot == (cell & 0xfffU);
    const bool ends = slot == (cell >> CCDTG_CELL_END_SHIFT & 0xfffU);
    if (cell & CCDTG_CELL_TOGGLE) {
        return state != starts;
    }
    return starts || (state && !(ends && !(gated && (cell & CCDTG_CELL_LEVEL))));
}

static void expect_lanes(struct reference *ref, const struct program *program, uint32_t step) {
    for (uint32_t slot = 0; slot < program->pixel_clocks * CCDTG_SLOTS; slot++, ref->slot++) {
        ccdtg_lane_mask lanes = (step >> CCDTG_STEP_LEVELS_SHIFT & 0x7fU) << CCDTG_LANE_V1;
        lanes |= step >> CCDTG_STEP_AUX_SHIFT << CCDTG_LANE_AUX;
        for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
            const uint32_t period = period_slots(program, cell);
            assert(period > 0);
            const bool spent = cell < 2 && (step & CCDTG_STEP_ONCE) && slot >= period;
            ref->states[cell] = next_state(ref->states[cell], program->cells[cell], slot % period,
                                           (step & GATE(cell)) && !spent);
            if (ref->states[cell] != !!(program->cells[cell] & CCDTG_CELL_INVERT)) {
                lanes |= cell < 5 ? CCDTG_BIT(cell) : AFE(cell - 5);
            }
        }
        const ccdtg_lane_mask found = ref->rig->lanes[ref->slot] & (AFE(6) - 1);
        if (ref->slot >= ref->rig->slots || found != lanes) {
            cr_assert_fail("slot %zu: lanes %07" PRIx64 ", not %07" PRIx64, ref->slot, found,
                           lanes);
        }
    }
}

static void expect_beat(struct reference *ref, size_t slot, bool row_end) {
    const struct ccdtg_beat found = ref->rig->beats[ref->beats];
    const unsigned flags = (ref->starting ? CCDTG_BEAT_FRAME_START : 0) |
                           (ref->beats == 0 ? CCDTG_BEAT_AFTER_BREAK : 0) |
                           (row_end ? CCDTG_BEAT_ROW_END : 0);
    if (ref->beats >= ref->rig->beat_count || found.flags != flags ||
        found.data != (rig_bus(ref->rig, slot) & 0x3ffU)) {
        cr_assert_fail("beat %zu is %x with flags %x, not %x", ref->beats, found.data, found.flags,
                       flags);
    }
    ref->beats++;
    ref->starting = false;
}

static void expect_step(struct reference *ref, const struct program *program, unsigned index) {
    const uint32_t step = program->steps[index];
    for (uint32_t left = program->pixels[index]; left-- > 0;) {
        const size_t slot = ref->slot + program->capture_slot +
                            (size_t)program->latency * program->pixel_clocks * CCDTG_SLOTS;
        const bool row_end = left == 0 && (step & CCDTG_STEP_ROW_END);
        if (step & CCDTG_STEP_KEEP_A) {
            expect_beat(ref, slot, row_end && !(step & CCDTG_STEP_KEEP_B));
        }
        if (step & CCDTG_STEP_KEEP_B) {
            expect_beat(ref, slot + (size_t)program->gap * CCDTG_SLOTS, row_end);
        }
        expect_lanes(ref, program, step);
    }
}

/* From this entry to the first frame boundary at or after `until`. */
static void expect_run(struct reference *ref, const struct program *program, unsigned entry,
                       size_t until) {
    for (bool done = false; !done;) {
        const uint32_t word = program->entries[entry];
        ref->starting |= (word & CCDTG_ENTRY_FRAME_START) != 0;
        for (uint32_t step = 0; step < 4 * program->repeats[entry]; step++) {
            expect_step(ref, program, (word & 0xffU) + step % 4);
        }
        entry = word >> CCDTG_ENTRY_NEXT_SHIFT & 0x3fU;
        done = (word & CCDTG_ENTRY_BRANCH) && ref->slot >= until;
    }
}

static void check_two_programs(uint32_t first_clocks, uint32_t second_clocks) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    const struct program first = random_program(first_clocks, LEVEL(STROBE));
    const struct program second = random_program(second_clocks, LEVEL(STEP));
    stage(rig, &first);
    rig_commit(rig);
    stage(rig, &second);
    rig_commit(rig);
    ccdtg_host_run(&rig->host, 96 * second_clocks + 10);

    struct reference ref = {.rig = rig, .slot = rig_find(rig, 0, LANE(STROBE), LANE(STROBE))};
    const size_t change = rig_find(rig, 0, LANE(STEP), LANE(STEP));
    expect_run(&ref, &first, 0, change);
    cr_assert_eq(ref.slot, change, "the commit did not fall on a frame boundary");
    expect_run(&ref, &second, 1, 0);
}

Test(rtl_programs, run_as_written_and_change_all_at_once) {
    noise = ccdtg_noise_stream(1, 0);
    for (unsigned i = 0; i < 60; i++) {
        check_two_programs(2 + below(5), i % 2 ? 2 : 2 + below(5));
    }
}

Test(rtl_programs, reach_the_longest_pixel) {
    noise = ccdtg_noise_stream(2, 0);
    check_two_programs(2, CCDTG_MAX_PIXEL_CLOCKS);
}
