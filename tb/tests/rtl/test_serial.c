/* The serial master, as its pins show it. */
#include "rtl/rig.h"

#include <criterion/criterion.h>

#define SELECT AFE(CCDTG_AFE_PIN_SELECT)
#define SCLK AFE(CCDTG_AFE_PIN_SCLK)
#define SDI AFE(CCDTG_AFE_PIN_SDI)
#define NEWLINE AFE(3)
#define D_DIR AFE(9)

/* SERIAL is allowed throughout, and NewLine is asked to be low throughout. */
static struct rig *start(ccdtg_bench_opener *open, uint32_t half_clocks, uint32_t pixel_clocks) {
    struct rig *const rig = rig_open(open);
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, pixel_clocks - 1);
    rig_write(rig, CCDTG_REG_SERIAL_CLOCKS, half_clocks - 1);
    rig_step(rig, 0, 4, CCDTG_STEP_SERIAL | CCDTG_STEP_LINE_END);
    rig_entry(rig, 0, 1, BRANCH(0, 1, 1));
    rig_entry(rig, 1, 1, BRANCH(0, 1, 1));
    rig_commit(rig);
    return rig;
}

static void send(struct rig *rig, uint32_t frame) {
    rig_write(rig, CCDTG_REG_SERIAL, frame);
    rig_await(rig, CCDTG_STATUS_SERIAL_BUSY);
}

/* Returns the slot after those that were checked. */
static size_t expect_levels(const struct rig *rig, size_t from, size_t slots, ccdtg_lane_mask mask,
                            ccdtg_lane_mask levels) {
    for (size_t slot = from; slot < from + slots; slot++) {
        if (slot >= rig->slots || (rig->lanes[slot] & mask) != levels) {
            cr_assert_fail("slot %zu: not %07x", slot, levels);
        }
    }
    return from + slots;
}

static size_t expect_bits(const struct rig *rig, size_t slot, size_t half, uint32_t frame,
                          unsigned bits, ccdtg_lane_mask others) {
    const ccdtg_lane_mask mask = SELECT | SCLK | SDI | others;
    while (bits-- > 0) {
        const ccdtg_lane_mask levels = (frame >> bits & 1 ? SDI : 0) | others;
        slot = expect_levels(rig, slot, half, mask, levels);
        slot = expect_levels(rig, slot, half, mask, levels | SCLK);
    }
    return slot;
}

Test(rtl_serial, frames_have_each_chips_length_and_even_halves) {
    const struct {
        ccdtg_bench_opener *open;
        unsigned bits;
        uint32_t half_clocks;
    } cases[] = {{ccdtg_bench_open_lm98503, 13, 4},
                 {ccdtg_bench_open_lm98503, 13, 1},
                 {ccdtg_bench_open_lm98513, 15, 7},
                 {ccdtg_bench_open_xrd9853, 10, 256}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct rig *const rig = start(cases[i].open, cases[i].half_clocks, 2);
        const size_t half = (size_t)cases[i].half_clocks * CCDTG_SLOTS;
        send(rig, 0xffffd2cb);
        size_t slot = rig_find(rig, 0, SELECT, 0);
        expect_levels(rig, 0, slot, SELECT | SCLK | SDI, SELECT);
        slot = expect_bits(rig, slot, half, 0xd2cb, cases[i].bits, 0);
        slot = expect_levels(rig, slot, half, SELECT | SCLK, 0);
        expect_levels(rig, slot, rig->slots - slot, SELECT | SCLK | SDI, SELECT);
    }
}

Test(rtl_serial, frames_lie_two_pixels_apart) {
    for (unsigned delay = 0; delay < 100; delay += 7) {
        struct rig *const rig = start(ccdtg_bench_open_lm98513, 4, 100);
        ccdtg_host_run(&rig->host, delay);
        send(rig, 1);
        send(rig, 2);
        const size_t end = rig_find(rig, rig_find(rig, 0, SELECT, 0), SELECT, SELECT);
        const size_t next = rig_find(rig, end, SELECT, 0);
        cr_expect(next < rig->slots && next - end >= (size_t)2 * 100 * CCDTG_SLOTS);
    }
}

Test(rtl_serial, waits_for_a_marked_step_and_refuses_a_second_frame) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98503);
    rig_stage_camera(rig);
    rig_commit(rig);
    ccdtg_host_run(&rig->host, 20);
    rig_write(rig, CCDTG_REG_SERIAL, 0x1555);
    cr_expect_not(ccdtg_host_write(&rig->host, CCDTG_REG_SERIAL, 0));
    ccdtg_host_run(&rig->host, 250);
    cr_expect_not(ccdtg_host_write(&rig->host, CCDTG_REG_SERIAL, 0));
    rig_await(rig, CCDTG_STATUS_SERIAL_BUSY);
    const size_t second_line = rig_find(rig, 0, LANE(V1), LANE(V1)) + (size_t)124 * 16;
    const size_t slot = rig_find(rig, 0, SELECT, 0);
    cr_expect(slot >= second_line && slot <= second_line + 16);
    expect_bits(rig, slot, 32, 0x1555, 13, 0);
}

/* SDO is right only in the last clock of each high phase of 4. */
static uint32_t late_echo(const struct rig *rig, size_t slot) {
    const bool late = slot >= 24 && (rig->lanes[slot] & rig->lanes[slot - 24] & SCLK);
    return (uint32_t)((late == ((rig->lanes[slot] & SDI) != 0)) << CCDTG_SAMPLED_SDO_SHIFT);
}

Test(rtl_serial, samples_sdo_late_in_the_high_phase) {
    struct rig *const rig = start(ccdtg_bench_open_lm98513, 4, 2);
    rig->sample = late_echo;
    send(rig, 0x52cb);
    cr_expect_eq(rig_read(rig, CCDTG_REG_SERIAL), 0x52cb);
    send(rig, 0x2d34);
    cr_expect_eq(rig_read(rig, CCDTG_REG_SERIAL), 0x2d34);
}

Test(rtl_serial, lm98x0_latches_nine_bits_and_turns_the_bus_only_under_newline) {
    const ccdtg_lane_mask all = SELECT | SCLK | SDI | NEWLINE | D_DIR;
    const ccdtg_lane_mask driven = NEWLINE | D_DIR;
    for (uint32_t half_clocks = 1; half_clocks < 8; half_clocks += 3) {
        struct rig *const rig = start(ccdtg_bench_open_lm98x0, half_clocks, 8);
        const size_t half = (size_t)half_clocks * CCDTG_SLOTS;
        rig_write(rig, CCDTG_REG_AFE_PINS, 0x7f);
        const size_t asked = rig->slots;
        send(rig, 0xff4b);
        size_t slot = rig_find(rig, asked, NEWLINE, NEWLINE);
        expect_levels(rig, asked, slot - asked, all, 0);
        slot = expect_levels(rig, slot, 4 * half, all, NEWLINE);
        slot = expect_bits(rig, slot, half, 0x14b, 9, driven);
        slot = expect_bits(rig, slot, half, 0, 3, driven | SELECT);
        slot = expect_levels(rig, slot, half, all, driven | SELECT);
        slot = expect_levels(rig, slot, half, all, driven);
        slot = expect_levels(rig, slot, 4 * half, all, NEWLINE);
        expect_levels(rig, slot, rig->slots - slot, all, 0);
    }
}
