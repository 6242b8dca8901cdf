/* The FPGA's end of the link, byte by byte. */
#include "linked.h"

#include <string.h>

TestSuite(requests, .init = power_up, .fini = power_down, .timeout = 300);

/* A staged register, which changes nothing until a commit. */
enum { SCRATCH = CCDTG_REG_PIXEL_CLOCKS, BYTES = CCDTG_LINK_FRAME_BYTES };

static uint8_t sequence;

static struct ccdtg_link_frame ask(struct ccdtg_link_frame frame) {
    uint8_t bytes[BYTES];
    ccdtg_link_encode(&frame, CCDTG_LINK_REQUEST, bytes);
    cr_assert(ccdtg_rig_ask(&rig, bytes, BYTES, &frame));
    return frame;
}

static struct ccdtg_link_frame next(bool write, uint16_t address, uint32_t data) {
    sequence = (uint8_t)(sequence % CCDTG_LINK_MAX_SEQUENCE + 1);
    return (struct ccdtg_link_frame){false, write, sequence, address, data};
}

static uint32_t read_register(uint16_t address) {
    const struct ccdtg_link_frame reply = ask(next(false, address, 0));
    cr_assert(!reply.refused && reply.address == address && reply.sequence == sequence);
    return reply.data;
}

static void expect_ignored(const uint8_t *bytes, size_t count) {
    struct ccdtg_link_frame reply;
    (void)ccdtg_rig_ask(&rig, bytes, count, &reply);
    cr_assert_eq(rig.heard_count, 0);
}

Test(requests, say_what_the_board_is) {
    cr_expect_eq(read_register(CCDTG_LINK_ID), 0xccd80101);
    cr_expect_eq(read_register(CCDTG_LINK_CORE_HZ), 36000000);
    cr_expect_eq(read_register(CCDTG_REG_ID), 0xccd70101);
}

Test(requests, pass_on_a_refusal) {
    cr_expect(ask(next(true, CCDTG_REG_ID, 0)).refused);
    cr_expect(ask(next(false, 0x4000, 0)).refused);
    cr_expect_not(ask(next(true, SCRATCH, 5)).refused);
}

Test(requests, damaged_in_any_way_write_nothing) {
    (void)ask(next(true, SCRATCH, 5));
    const struct ccdtg_link_frame frame = next(true, SCRATCH, 0xa6);
    uint8_t sound[BYTES];
    uint8_t bytes[BYTES + 1];
    ccdtg_link_encode(&frame, CCDTG_LINK_REQUEST, sound);
    for (unsigned bit = 0; bit < 8 * BYTES; bit++) {
        memcpy(bytes, sound, BYTES);
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        expect_ignored(bytes, BYTES);
    }
    for (size_t at = 1; at < BYTES; at++) {
        expect_ignored(sound, at);
        memcpy(bytes, sound, at);
        memcpy(bytes + at, sound + at + 1, BYTES - at - 1);
        expect_ignored(bytes, BYTES - 1);
        bytes[at] = 0x5a;
        memcpy(bytes + at + 1, sound + at, BYTES - at);
        expect_ignored(bytes, BYTES + 1);
    }
    ccdtg_link_encode(&frame, CCDTG_LINK_REPLY, bytes);
    expect_ignored(bytes, BYTES);
    cr_expect_eq(read_register(SCRATCH), 5);

    (void)ask(next(true, SCRATCH, 0xa6));
    cr_expect_eq(read_register(SCRATCH), 0xa6);
}

Test(requests, come_through_after_a_break_and_a_glitch) {
    for (uint32_t clocks = 1; clocks < 400; clocks *= 3) {
        *rig.pads.uart_rx_i = 0;
        ccdtg_rig_run(&rig, clocks);
        *rig.pads.uart_rx_i = 1;
        ccdtg_rig_run(&rig, 100);
        cr_expect_eq(read_register(CCDTG_LINK_ID), 0xccd80101);
    }
}

Test(requests, repeated_are_answered_but_not_written) {
    struct ccdtg_link_frame frame = next(true, SCRATCH, 5);
    (void)ask(frame);
    frame.data = 6;
    cr_expect_not(ask(frame).refused);
    cr_expect_eq(read_register(SCRATCH), 5);

    frame = next(true, CCDTG_REG_ID, 0);
    cr_expect(ask(frame).refused);
    cr_expect(ask(frame).refused);
}
