/* The computer's end of the link. `make link-test` tries it against the RTL. */
#include "link/frame.h"
#include "link/stream.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { BYTES = CCDTG_LINK_FRAME_BYTES };

static int far_end = -1;
static struct ccdtg_link port;
static struct ccdtg_error error;

static void plug_in(void) {
    far_end = posix_openpt(O_RDWR | O_NOCTTY);
    cr_assert(far_end >= 0 && grantpt(far_end) == 0 && unlockpt(far_end) == 0);
    cr_assert(ccdtg_link_open(&port, ptsname(far_end), CCDTG_LINK_BAUD, &error), "%s", error.text);
}

static void unplug(void) {
    ccdtg_link_close(&port);
    (void)close(far_end);
}

TestSuite(link, .init = plug_in, .fini = unplug);

static void say(struct ccdtg_link_frame frame, enum ccdtg_link_direction direction, size_t count) {
    uint8_t bytes[BYTES];
    ccdtg_link_encode(&frame, direction, bytes);
    cr_assert_eq(write(far_end, bytes, count), (ssize_t)count);
}

static void expect_error(const char *text) {
    cr_expect(strstr(error.text, text) != NULL, "%s", error.text);
}

Test(link_frame, is_as_in_the_manual) {
    uint8_t bytes[BYTES];
    ccdtg_link_encode(&(struct ccdtg_link_frame){.sequence = 1, .address = 0x8000},
                      CCDTG_LINK_REQUEST, bytes);
    cr_expect_arr_eq(
        bytes, ((uint8_t[]){0x01, 0x06, 0x00, 0x00, 0x00, 0x00, 0x00, 0xc0, 0x6a, 0xde}), BYTES);
}

Test(link_frame, shows_every_two_flipped_bits) {
    struct ccdtg_link_frame frame = {true, true, 63, 0xfffc, 0x89abcdef};
    uint8_t sound[BYTES];
    ccdtg_link_encode(&frame, CCDTG_LINK_REPLY, sound);
    cr_assert(ccdtg_link_decode(sound, CCDTG_LINK_REPLY, &frame));
    cr_expect(frame.refused && frame.write && frame.sequence == 63 && frame.address == 0xfffc &&
              frame.data == 0x89abcdef);
    unsigned missed = 0;
    for (unsigned pair = 0; pair < 80 * 80; pair++) {
        uint8_t bytes[BYTES];
        memcpy(bytes, sound, BYTES);
        bytes[pair / 80 / 8] ^= (uint8_t)(1U << pair / 80 % 8);
        bytes[pair % 80 / 8] ^= (uint8_t)(1U << pair % 8);
        missed += ccdtg_link_decode(bytes, CCDTG_LINK_REPLY, &frame);
    }
    cr_expect_eq(missed, 80, "only a bit that is flipped twice may pass");
}

Test(link, finds_its_reply_behind_noise_echoes_and_stale_ones) {
    say((struct ccdtg_link_frame){.sequence = 1, .address = 8, .data = 1}, CCDTG_LINK_REPLY, 7);
    say((struct ccdtg_link_frame){.sequence = 1, .address = 8, .data = 2}, CCDTG_LINK_REQUEST, 10);
    say((struct ccdtg_link_frame){.sequence = 9, .address = 8, .data = 3}, CCDTG_LINK_REPLY, 10);
    say((struct ccdtg_link_frame){.sequence = 1, .address = 4, .data = 4}, CCDTG_LINK_REPLY, 10);
    say((struct ccdtg_link_frame){.sequence = 1, .address = 8, .data = 5}, CCDTG_LINK_REPLY, 10);
    uint32_t value = 0;
    cr_assert(ccdtg_link_read(&port, 8, &value, &error), "%s", error.text);
    cr_expect_eq(value, 5);
}

Test(link, numbers_its_requests_from_1_to_63) {
    for (unsigned i = 0; i < 2 * 63; i++) {
        cr_assert_eq(ccdtg_link_number(&port, (struct ccdtg_link_frame){0}).sequence, i % 63 + 1);
    }
}

/* A packet of one sample, as in the manual. */
static void say_packet(unsigned number) {
    uint8_t bytes[8] = {(uint8_t)(2 * number), 1, 0x34, 0x12};
    const uLong crc = crc32(0, bytes, 4);
    for (unsigned i = 0; i < 4; i++) {
        bytes[4 + i] = (uint8_t)(crc >> 8 * i);
    }
    cr_assert_eq(write(far_end, bytes, sizeof bytes), (ssize_t)sizeof bytes);
}

Test(link, takes_a_streams_packets_only_in_their_order) {
    uint16_t samples[3] = {0};
    struct ccdtg_transfer transfer = {.samples = samples, .count = 3};
    struct ccdtg_stream stream = {.link = &port, .transfer = &transfer};
    say_packet(0);
    say_packet(2);
    cr_assert(ccdtg_stream_step(&stream, &error), "%s", error.text);
    cr_expect(transfer.loss == CCDTG_LOSS_NONE && samples[0] == 0x1234);
    cr_assert(ccdtg_stream_step(&stream, &error), "%s", error.text);
    cr_expect(transfer.loss == CCDTG_LOSS_DAMAGE && stream.count == 1);
}

/* Bit 31 is set while the stream is open and bit 30 after a reset, and 28:24 count packets sent. */
Test(link, tells_from_a_reply_why_a_stream_was_lost) {
    static const uint32_t replies[] = {[CCDTG_LOSS_NONE] = 0x80000000,
                                       [CCDTG_LOSS_DAMAGE] = 0x81000000,
                                       [CCDTG_LOSS_OVERRUN] = 0,
                                       [CCDTG_LOSS_RESET] = 0x40000000};
    for (size_t loss = 0; loss < CCDTG_COUNT(replies); loss++) {
        struct ccdtg_transfer transfer = {.count = 1};
        struct ccdtg_stream stream = {.link = &port, .transfer = &transfer};
        say((struct ccdtg_link_frame){.sequence = 1, .address = 0xc008, .data = replies[loss]},
            CCDTG_LINK_REPLY, BYTES);
        cr_assert(ccdtg_stream_step(&stream, &error), "%s", error.text);
        cr_expect_eq(transfer.loss, loss);
    }
}

Test(link, reports_a_refusal) {
    say((struct ccdtg_link_frame){true, true, 1, 8, 7}, CCDTG_LINK_REPLY, BYTES);
    cr_expect_not(ccdtg_link_write(&port, 8, 7, &error));
    expect_error("writing register 0x0008: the core refused");
}

Test(link, gives_up_on_silence) {
    port.reply_ms = 2;
    cr_expect_not(ccdtg_link_write(&port, 8, 7, &error));
    expect_error("no reply");
    expect_error("either once or not at all");
}

Test(link, notices_a_pulled_cable) {
    (void)close(far_end);
    far_end = -1;
    uint32_t value = 0;
    cr_expect_not(ccdtg_link_read(&port, 8, &value, &error));
    expect_error("the port has gone");
}

Test(link, refuses_an_address_that_a_frame_cannot_hold) {
    cr_expect_not(ccdtg_link_write(&port, 0x10008, 1, &error));
    expect_error("no register at 0x10008");
    cr_expect_not(ccdtg_link_write(&port, 9, 1, &error));
    expect_error("no register at 0x9");
}

Test(link_port, must_be_a_serial_port) {
    char path[] = "/tmp/ccdtg-link-XXXXXX";
    (void)close(mkstemp(path));
    cr_expect_not(ccdtg_link_open(&port, path, CCDTG_LINK_BAUD, &error));
    expect_error("not a serial port");
    (void)unlink(path);
    cr_expect_not(ccdtg_link_open(&port, path, CCDTG_LINK_BAUD, &error));
    expect_error("check the USB cable");
}
