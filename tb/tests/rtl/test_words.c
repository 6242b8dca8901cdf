/* Up to six bus words in a pixel, samples of 16 bits, and a serial wire that goes both ways. */
#include "rtl/rig.h"

#include <criterion/criterion.h>

enum { PIXEL_CLOCKS = 13, GAP = 2, SLOT = 45, COLUMNS = 3, FIRST_BEAT = 3 };
enum { KEEP_A = 1, KEEP_B = 2 };

/* One row, whose words reach into the pixel after. Returns the slot of its first word. */
static size_t shoot(struct rig *rig, unsigned keep, uint32_t capture_fields) {
    rig_stage_camera(rig);
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, PIXEL_CLOCKS - 1);
    rig_write(rig, CCDTG_REG_CAPTURE, SLOT | GAP << CCDTG_CAPTURE_GAP_SHIFT | capture_fields);
    rig_step(rig, 1, 1, CCDTG_STEP_LINE_END);
    rig_step(rig, 4, COLUMNS, LEVEL(V3) | keep * CCDTG_STEP_KEEP_A | CCDTG_STEP_ROW_END);
    rig_entry(rig, 3, 1, ENTRY(4, 4) | CCDTG_ENTRY_FRAME_START);
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_COMMIT | CCDTG_COMMAND_SHOT);
    ccdtg_host_run(&rig->host, (uint64_t)20 * PIXEL_CLOCKS);
    return rig_find(rig, 0, LANE(V3), LANE(V3)) + SLOT;
}

static uint32_t word_at(const struct rig *rig, size_t first, size_t x, size_t word) {
    return rig_bus(rig, first + (x * PIXEL_CLOCKS + word * GAP) * CCDTG_SLOTS) & 0xffffU;
}

static void expect_words(unsigned a_words, unsigned b_words, unsigned keep, bool high_only) {
    struct rig *const rig = rig_open(ccdtg_bench_open_ad9826);
    const size_t first = shoot(rig, keep,
                               (a_words - 1) << CCDTG_CAPTURE_A_WORDS_SHIFT |
                                   (b_words - 1) << CCDTG_CAPTURE_B_WORDS_SHIFT |
                                   high_only * CCDTG_CAPTURE_HIGH_ONLY);
    const unsigned from = (keep & KEEP_A) != 0 ? 0 : a_words;
    const unsigned end = a_words + ((keep & KEEP_B) != 0 ? b_words : 0);
    struct ccdtg_beat expected[6 * COLUMNS] = {{0}};
    size_t count = 0;
    for (size_t x = 0; x < COLUMNS; x++) {
        for (size_t word = from; word < end; word += high_only ? 1 : 2) {
            const uint32_t low = high_only ? 0 : word_at(rig, first, x, word + 1) & 0xffU;
            expected[count++].data = (uint16_t)(word_at(rig, first, x, word) << 8 | low);
        }
    }
    expected[0].flags = FIRST_BEAT;
    expected[count - 1].flags = CCDTG_BEAT_ROW_END;
    cr_assert_eq(rig->beat_count, count, "%u and %u words, keep %u", a_words, b_words, keep);
    cr_expect_arr_eq(rig->beats, expected, count * sizeof expected[0], "%u and %u words, keep %u",
                     a_words, b_words, keep);
}

Test(rtl_words, two_make_a_sample_and_each_group_is_kept_by_itself) {
    expect_words(1, 1, KEEP_A | KEEP_B, false);
    for (unsigned keep = KEEP_A; keep <= (KEEP_A | KEEP_B); keep++) {
        expect_words(2, 2, keep, false);
        expect_words(2, 4, keep, false);
    }
}

Test(rtl_words, a_lone_high_half_makes_a_sample) {
    for (unsigned i = 0; i < 2 * 4 * 3; i++) {
        expect_words(1 + i % 2, 1 + i / 2 % 4, 1 + i / 8, true);
    }
}

Test(rtl_words, an_older_top_ignores_the_new_fields) {
    struct rig *const rig = rig_open(ccdtg_bench_open_lm98x0);
    const size_t first = shoot(rig, KEEP_A | KEEP_B, 0x3c000000);
    cr_assert_eq(rig->beat_count, COLUMNS);
    cr_expect_eq(rig->beats[1].data,
                 (word_at(rig, first, 1, 0) & 63) << 6 | (word_at(rig, first, 1, 1) & 63));
}

Test(rtl_words, a_plain_converter_s_missing_bits_read_0_and_the_rest_can_be_complemented) {
    for (uint32_t setting = 0; setting < 0x20; setting += setting % 16 == 8 ? 8 : 1) {
        struct rig *const rig = rig_open(ccdtg_bench_open_adc);
        rig_write(rig, CCDTG_REG_AFE_PINS, setting);
        const size_t first = shoot(rig, KEEP_A, 0);
        cr_assert_eq(rig->beat_count, COLUMNS);
        cr_expect_eq(rig->beats[1].data,
                     (word_at(rig, first, 1, 0) ^ (setting < 16 ? 0 : 0xffffU)) &
                         0xffffU >> setting % 16);
    }
}

#define SLOAD AFE(CCDTG_AFE_PIN_SELECT)
#define SCLK AFE(CCDTG_AFE_PIN_SCLK)
#define SDATA AFE(CCDTG_AFE_PIN_SDI)
#define SDATA_DIR AFE(10)

Test(rtl_words, the_ad9826_s_host_drives_16_bits_of_a_write_and_4_of_a_read) {
    for (uint32_t frame = 0x7e5b; frame <= 0xffff; frame += 0x8000) {
        struct rig *const rig = rig_open(ccdtg_bench_open_ad9826);
        rig_stage_camera(rig);
        rig_commit(rig);
        rig_write(rig, CCDTG_REG_SERIAL, frame);
        rig_await(rig, CCDTG_STATUS_SERIAL_BUSY);
        uint32_t sent = 0;
        uint32_t driven = 0;
        uint32_t reply = 0;
        for (size_t slot = 0; (slot = rig_find(rig, slot, SCLK | SLOAD, SCLK)) < rig->slots;) {
            sent = sent << 1 | ((rig->lanes[slot] & SDATA) != 0);
            driven = driven << 1 | ((rig->lanes[slot] & SDATA_DIR) != 0);
            slot = rig_find(rig, slot, SCLK, 0);
            reply = reply << 1 | rig_bus(rig, slot - CCDTG_SLOTS + 5) >> CCDTG_SAMPLED_SDO_SHIFT;
        }
        cr_expect_eq(driven, frame < 0x8000 ? 0xffff : 0xf000);
        cr_expect_eq(sent, frame & driven);
        cr_expect_eq(rig_read(rig, CCDTG_REG_SERIAL), reply);
    }
}
