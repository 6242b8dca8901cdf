/* Frame boundaries, and the sequencer's extremes. */
#include "rtl/rig.h"

#include <criterion/criterion.h>

enum { PIXEL_SLOTS = 16, SERVICE_SLOTS = 124 * PIXEL_SLOTS };

static struct rig *camera(void) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    rig_stage_camera(rig);
    rig_commit(rig);
    ccdtg_host_run(&rig->host, 300);
    return rig;
}

static size_t frames_after(struct rig *rig, unsigned frame_times) {
    ccdtg_host_run(&rig->host, (uint64_t)frame_times * RIG_FRAME_CLOCKS);
    return rig_read(rig, CCDTG_REG_FRAMES);
}

static size_t slots_high(const struct rig *rig, size_t from, uint32_t lane) {
    const size_t rise = rig_find(rig, from, lane, lane);
    return rig_find(rig, rise, lane, 0) - rise;
}

Test(rtl_sequencer, idles_until_a_shot_and_then_takes_one_frame) {
    struct rig *const rig = camera();
    cr_expect_eq(frames_after(rig, 1), 0);
    cr_expect_gt(rig_count_rises(rig, 0, rig->slots, LANE(V2)), 60);
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_SHOT);
    ccdtg_host_run(&rig->host, 20);
    cr_expect(rig_read(rig, CCDTG_REG_STATUS) & CCDTG_STATUS_IN_FRAME);
    cr_expect_eq(frames_after(rig, 3), 1);
    cr_expect_eq(rig->beat_count, (size_t)RIG_ROWS * RIG_COLUMNS);
    cr_expect_eq(rig_read(rig, CCDTG_REG_STATUS), CCDTG_STATUS_CLOCKING);
}

Test(rtl_sequencer, keeps_one_shot_that_comes_during_a_frame) {
    struct rig *const rig = camera();
    for (unsigned i = 0; i < 3; i++) {
        rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_SHOT);
        ccdtg_host_run(&rig->host, 50);
    }
    cr_expect_eq(frames_after(rig, 4), 2);
}

Test(rtl_sequencer, runs_frames_back_to_back_and_finishes_the_last) {
    struct rig *const rig = camera();
    rig_write(rig, CCDTG_REG_CONTROL, CCDTG_CONTROL_RUN);
    ccdtg_host_run(&rig->host, 5 * RIG_FRAME_CLOCKS / 2);
    rig_write(rig, CCDTG_REG_CONTROL, 0);
    cr_expect_eq(frames_after(rig, 2), 3);
    cr_expect_eq(rig->beat_count, (size_t)3 * RIG_ROWS * RIG_COLUMNS);
    const size_t first = rig_find(rig, 0, LANE(V3), LANE(V3));
    cr_expect_eq(rig_find(rig, first, LANE(V2), LANE(V2)) - first,
                 (size_t)3 * RIG_FRAME_CLOCKS * CCDTG_SLOTS);
}

Test(rtl_sequencer, heeds_a_rising_trigger_only_when_armed) {
    struct rig *const rig = camera();
    ccdtg_host_trigger(&rig->host);
    rig_write(rig, CCDTG_REG_CONTROL, CCDTG_CONTROL_EXTERNAL);
    cr_expect_eq(frames_after(rig, 2), 0);
    for (unsigned i = 0; i < 3 * RIG_FRAME_CLOCKS; i++) {
        struct ccdtg_host_outputs outputs;
        rig->engine.type->tick(&rig->engine, &(struct ccdtg_host_inputs){.trigger = true},
                               &outputs);
    }
    cr_expect_eq(frames_after(rig, 2), 1);
    ccdtg_host_trigger(&rig->host);
    cr_expect_eq(frames_after(rig, 2), 2);
}

Test(rtl_sequencer, serves_a_serial_frame_after_the_picture_and_waits_a_line_for_more) {
    struct rig *const rig = camera();
    rig_write(rig, CCDTG_REG_CONTROL, CCDTG_CONTROL_RUN);
    ccdtg_host_run(&rig->host, 100);
    const size_t asked = rig->slots;
    for (unsigned i = 0; i < 2; i++) {
        rig_write(rig, CCDTG_REG_SERIAL, 0x123);
        rig_await(rig, CCDTG_STATUS_SERIAL_BUSY);
    }
    cr_expect_eq(frames_after(rig, 1), 2);
    cr_expect_eq(rig_count_rises(rig, 0, rig_find(rig, asked, LANE(V1), LANE(V1)), LANE(V3)),
                 RIG_ROWS);
    cr_expect_eq(slots_high(rig, asked, LANE(V1)), (size_t)3 * SERVICE_SLOTS);
}

Test(rtl_sequencer, keeps_a_shot_across_a_commit) {
    struct rig *const rig = camera();
    rig_stage_camera(rig);
    const size_t asked = rig->slots;
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_COMMIT | CCDTG_COMMAND_SHOT);
    cr_expect_eq(frames_after(rig, 3), 1);
    cr_expect_eq(slots_high(rig, asked, LANE(V1)), SERVICE_SLOTS);
    cr_expect_lt(rig_find(rig, asked, LANE(V1), LANE(V1)),
                 rig_find(rig, asked, LANE(V3), LANE(V3)));
}

Test(rtl_sequencer, decides_a_branch_at_the_end_of_a_long_last_step) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    rig_stage_camera(rig);
    rig_commit(rig);
    ccdtg_host_run(&rig->host, 2 * 124 - 20);
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_SHOT);
    ccdtg_host_run(&rig->host, 40);
    const size_t start = rig_find(rig, 0, LANE(V1), LANE(V1));
    cr_expect_eq(rig_find(rig, 0, LANE(V3), LANE(V3)), start + SERVICE_SLOTS);
}

Test(rtl_sequencer, reaches_the_last_step_and_entry_and_counts_past_a_byte) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, 1);
    rig_step(rig, 254, 1025, LEVEL(V1) | CCDTG_STEP_LINE_END);
    rig_step(rig, 255, 1, LEVEL(V2) | CCDTG_STEP_LINE_END);
    rig_entry(rig, 0, 1, ENTRY(254, 63));
    rig_entry(rig, 63, 1027, ENTRY(255, 0));
    rig_commit(rig);
    ccdtg_host_run(&rig->host, 4200);
    cr_expect_eq(slots_high(rig, 0, LANE(V1)), (size_t)1025 * PIXEL_SLOTS);
    cr_expect_eq(slots_high(rig, 0, LANE(V2)), (size_t)1027 * PIXEL_SLOTS);
}

/* Running such counts out would take minutes, but a bit that was lost would end them at once. */
Test(rtl_sequencer, uses_every_bit_of_a_length_and_of_a_repeat_count) {
    for (unsigned bit = 5; bit < 32 + 24; bit += bit == 31 ? 6 : 1) {
        struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
        rig_step(rig, 0, bit < 32 ? (UINT64_C(1) << bit) + 1 : 1, CCDTG_STEP_LINE_END);
        rig_step(rig, 1, 4, LEVEL(V1) | CCDTG_STEP_LINE_END);
        rig_entry(rig, 0, bit < 32 ? 1 : (1U << (bit - 32)) + 1, ENTRY(0, 1));
        rig_entry(rig, 1, 1, ENTRY(1, 1));
        rig_commit(rig);
        ccdtg_host_run(&rig->host, 40);
        cr_expect_eq(rig_find(rig, 0, LANE(V1), LANE(V1)), rig->slots, "bit %u", bit);
    }
}

Test(rtl_sequencer, takes_a_pixel_of_one_clock_for_two) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    rig_stage_camera(rig);
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, 0);
    rig_commit(rig);
    cr_expect_eq(rig_read(rig, CCDTG_REG_STEP(0)), 0);
    ccdtg_host_run(&rig->host, 300);
    cr_expect_eq(slots_high(rig, 0, LANE(V1)), SERVICE_SLOTS);
}

static uint32_t slot_and_v1(const struct rig *rig, size_t slot) {
    return (uint32_t)(slot % CCDTG_SLOTS | ((rig->lanes[slot] & LANE(V1)) != 0 ? 0x10 : 0));
}

/* Samples in a pixel's last clock: at slot 2 under the old program, at 5 once V1 marks the new. */
Test(rtl_sequencer, the_last_sample_before_a_commit_keeps_its_slot) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    rig->sample = slot_and_v1;
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, 1);
    for (uint32_t is_new = 0; is_new <= 1; is_new++) {
        rig_write(rig, CCDTG_REG_CAPTURE, (is_new ? 13U : 10U) << CCDTG_CAPTURE_SLOT_SHIFT);
        rig_step(rig, 0, 4, CCDTG_STEP_KEEP_A | CCDTG_STEP_LINE_END | (is_new ? LEVEL(V1) : 0));
        rig_entry(rig, 0, 1, BRANCH(0, 0, 0));
        rig_entry(rig, 1, 1, BRANCH(0, 0, 0));
        rig_commit(rig);
        ccdtg_host_run(&rig->host, 20);
    }
    cr_assert_gt(rig->beat_count, 10);
    cr_expect(rig->beats[0].data == 0x02 && rig->beats[rig->beat_count - 1].data == 0x15);
    for (size_t i = 0; i < rig->beat_count; i++) {
        cr_expect(rig->beats[i].data == 0x02 || rig->beats[i].data == 0x15, "sample %zu", i);
    }
}
