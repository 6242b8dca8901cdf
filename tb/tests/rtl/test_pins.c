/* The fast engine stops short of the PHY, and so never sees a top's named pins. Here each top runs
 * with the generic PHY, and its pins must do what the fast engine takes them to do. */
#include "plan/plan.h"
#include "rtl/rig.h"

#include <criterion/criterion.h>
#include <inttypes.h>

ccdtg_bench_opener ccdtg_bench_open_pins;

enum { LAG_SLOTS = 2 * CCDTG_SLOTS, CHOICE_SHIFT = 17, STATIC_PINS = 5 };
enum { TIMED_AND_SLOW_LANES = CCDTG_LANE_AFE + CCDTG_AFE_PIN_SELECT };

static void (*one_slot)(void *model);
static unsigned choice;
static unsigned low_inputs; /* the bits of the bus that stay low */

static void one_clock(void *model) {
    for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++) {
        one_slot(model);
    }
}

static bool open_pins(struct ccdtg_bench *bench) {
    const bool opened = ccdtg_bench_open_pins(bench);
    one_slot = bench->clock;
    bench->clock = one_clock;
    return opened;
}

static uint32_t bus_and_choice(const struct rig *rig, size_t slot) {
    return (uint32_t)((rig_bus(rig, slot) & ~low_inputs) | choice << CHOICE_SHIFT);
}

/* Moves each pin by itself, keeps a sample in every pixel, and sends a serial frame. */
static uint32_t exercise(struct rig *rig) {
    rig->sample = bus_and_choice;
    rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_SENSOR_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_AFE_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_SERIAL_CLOCKS, 1);
    rig_write(rig, CCDTG_REG_CAPTURE, 1U << CCDTG_CAPTURE_GAP_SHIFT);
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        rig_write(rig, CCDTG_REG_CELL(cell), CELL(cell, cell + 3));
    }
    for (unsigned lane = 0; lane < TIMED_AND_SLOW_LANES; lane++) {
        rig_step(rig, lane, 1, ccdtg_step_output_of(lane) | CCDTG_STEP_KEEP_A | CCDTG_STEP_KEEP_B);
    }
    rig_step(rig, TIMED_AND_SLOW_LANES, 1, CCDTG_STEP_SERIAL | CCDTG_STEP_LINE_END);
    rig_entry(rig, 0, 1, BRANCH(0, 0, 0));
    rig_entry(rig, 1, 1, BRANCH(0, 0, 0));
    rig_commit(rig);
    for (unsigned pin = 0; pin < STATIC_PINS; pin++) {
        rig_write(rig, CCDTG_REG_AFE_PINS, CCDTG_BIT(pin));
    }
    rig_write(rig, CCDTG_REG_AFE_PINS, 0x02); /* CLK_POL high, or CLAMP would hold EnableCal low */
    rig_write(rig, CCDTG_REG_SERIAL, 0x1a6d);
    rig_await(rig, CCDTG_STATUS_SERIAL_BUSY);
    ccdtg_host_run(&rig->host, 60);
    return rig_read(rig, CCDTG_REG_SERIAL) << 16 | rig_read(rig, CCDTG_REG_STATUS);
}

static void expect_pins_as_words(unsigned family, ccdtg_bench_opener *open, uint32_t afe_pins) {
    static struct rig words;
    const ccdtg_lane_mask wired = CCDTG_SENSOR_LANES | CCDTG_AFE_LANES(afe_pins);
    struct rig *rig = rig_open(open);
    choice = 0;
    const uint32_t answers = exercise(rig);
    words = *rig;
    cr_assert_gt(words.beat_count, 20);

    rig = rig_open(open_pins);
    choice = family - 1;
    cr_expect_eq(exercise(rig), answers);
    cr_assert_eq(rig->slots, words.slots);
    cr_assert_eq(rig->beat_count, words.beat_count);
    cr_expect_arr_eq(rig->beats, words.beats, words.beat_count * sizeof words.beats[0]);
    ccdtg_lane_mask moved = 0;
    for (size_t slot = CCDTG_SLOTS; slot + LAG_SLOTS < rig->slots; slot++) {
        const ccdtg_lane_mask expected = words.lanes[slot] & wired;
        if (rig->lanes[slot + LAG_SLOTS] != expected) {
            cr_assert_fail("slot %zu: pins %09" PRIx64 ", not %09" PRIx64, slot,
                           rig->lanes[slot + LAG_SLOTS], expected);
        }
        moved |= expected ^ (words.lanes[0] & wired);
    }
    cr_expect_eq(moved, wired, "only %09" PRIx64 " of %09" PRIx64 " moved", moved, wired);
}

Test(rtl_pins, lm98503) {
    expect_pins_as_words(1, ccdtg_bench_open_lm98503, 0x03ff);
}

Test(rtl_pins, lm98513) {
    expect_pins_as_words(2, ccdtg_bench_open_lm98513, 0x3fdf);
}

Test(rtl_pins, lm98x0) {
    expect_pins_as_words(3, ccdtg_bench_open_lm98x0, 0x03cb);
}

/* OVER and UNDER only set flags that stay, so each is tried without the other. */
Test(rtl_pins, xrd9853) {
    for (low_inputs = 0x400; low_inputs <= 0x800; low_inputs <<= 1) {
        expect_pins_as_words(4, ccdtg_bench_open_xrd9853, 0x3fdf);
    }
}
