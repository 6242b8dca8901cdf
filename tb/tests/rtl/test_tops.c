/* What each family's top adds to the core: safe levels, interlocks and the bus's format. */
#include "rtl/rig.h"

#include <criterion/criterion.h>
#include <inttypes.h>

static void expect_still(const struct rig *rig, size_t from, ccdtg_lane_mask lanes) {
    for (size_t slot = from; slot < rig->slots; slot++) {
        if (rig->lanes[slot] != lanes) {
            cr_assert_fail("slot %zu: lanes %09" PRIx64 ", not %09" PRIx64, slot, rig->lanes[slot],
                           lanes);
        }
    }
}

static void stage_all_high(struct rig *rig) {
    rig_write(rig, CCDTG_REG_SERIAL_CLOCKS, 3);
    for (unsigned cell = 0; cell < CCDTG_CELLS; cell++) {
        rig_write(rig, CCDTG_REG_CELL(cell), CELL(1, 6) | (cell % 2 ? CCDTG_CELL_INVERT : 0));
    }
    rig_step(rig, 0, 4, UINT32_MAX);
    rig_entry(rig, 0, 1, ENTRY(0, 0));
    rig_write(rig, CCDTG_REG_CONTROL, CCDTG_CONTROL_RUN);
    rig_write(rig, CCDTG_REG_SERIAL, 0xffff);
}

Test(rtl_tops, rest_at_safe_levels_until_a_commit_and_after_one_clock_of_reset) {
    const struct {
        ccdtg_bench_opener *open;
        ccdtg_lane_mask safe;
    } tops[] = {
        {ccdtg_bench_open_lm98503, AFE(1) | AFE(2) | AFE(6) | AFE(9)}, /* SHP SHD /CE RESET */
        {ccdtg_bench_open_lm98513, AFE(1) | AFE(6)},                   /* /PULSE /SEN */
        {ccdtg_bench_open_lm98x0, AFE(1) | AFE(3)},                    /* SampCLK NewLine */
        /* LOAD RESET CLK_POL /STBY1 /STBY2 /OE */
        {ccdtg_bench_open_xrd9853, AFE(6) | AFE(9) | AFE(10) | AFE(11) | AFE(12) | AFE(13)},
        {ccdtg_bench_open_ad9826, AFE(6) | AFE(9)}, /* SLOAD OEB */
        {ccdtg_bench_open_adc, 0},
    };
    for (size_t i = 0; i < 4 * CCDTG_COUNT(tops); i++) {
        struct rig *const rig = rig_open(tops[i / 4].open);
        stage_all_high(rig);
        ccdtg_host_run(&rig->host, 50);
        expect_still(rig, 0, tops[i / 4].safe);

        rig_commit(rig);
        rig_write(rig, CCDTG_REG_AFE_PINS, 0x62);
        ccdtg_host_run(&rig->host, 30 + i % 4);
        cr_expect_eq(rig->lanes[rig->slots - 1] >> CCDTG_LANE_STROBE & 0x1ffU, 0x1ffU);
        struct ccdtg_host_outputs outputs;
        rig->engine.type->tick(&rig->engine, &(struct ccdtg_host_inputs){.reset = true}, &outputs);
        const size_t reset = rig->slots;
        const size_t beats = rig->beat_count;
        ccdtg_host_run(&rig->host, 100);
        expect_still(rig, reset, tops[i / 4].safe);
        cr_expect_eq(rig->beat_count, beats);
        cr_expect_eq(rig_read(rig, CCDTG_REG_STATUS), 0);
        cr_expect_eq(rig_read(rig, CCDTG_REG_CONTROL), 0);
    }
}

#define CLAMP AFE(3)
#define ENABLECAL AFE(4)
#define CLK_POL AFE(10)

Test(rtl_tops, xrd9853_clamp_rests_inactive_in_either_polarity) {
    struct rig *const rig = rig_open(ccdtg_bench_open_xrd9853);
    rig_write(rig, CCDTG_REG_AFE_PINS, 0x1d);
    cr_expect_eq(rig->lanes[rig->slots - 1] & (CLAMP | CLK_POL), CLAMP);
    cr_expect_eq(rig_find(rig, 0, CLAMP | CLK_POL, 0), rig->slots);
    cr_expect_eq(rig_find(rig, 0, CLAMP | CLK_POL, CLAMP | CLK_POL), rig->slots);
}

/* The CLAMP cell is high in slots 2-9, and EnableCal is asked for in slots 6-13. */
Test(rtl_tops, xrd9853_holds_enablecal_back_while_clamp_is_active) {
    for (uint32_t polarity = 0; polarity < 2; polarity++) {
        struct rig *const rig = rig_open(ccdtg_bench_open_xrd9853);
        rig_write(rig, CCDTG_REG_AFE_PINS, polarity << 1);
        rig_write(rig, CCDTG_REG_PIXEL_CLOCKS, 1);
        rig_write(rig, CCDTG_REG_CELL(8), CELL(2, 10));
        rig_write(rig, CCDTG_REG_CELL(9), CELL(6, 14));
        rig_step(rig, 0, 4, GATE(8) | GATE(9) | LEVEL(V1) | CCDTG_STEP_LINE_END);
        rig_commit(rig);
        ccdtg_host_run(&rig->host, 4);
        const ccdtg_lane_mask *const pixel = &rig->lanes[rig_find(rig, 0, LANE(V1), LANE(V1))];
        for (unsigned slot = 0; slot < 16; slot++) {
            const bool calibrates = polarity ? slot >= 10 && slot < 14 : slot >= 6 && slot < 10;
            cr_expect_eq(pixel[slot] & (CLAMP | ENABLECAL),
                         (slot >= 2 && slot < 10 ? CLAMP : 0) | (calibrates ? ENABLECAL : 0));
        }
    }
}

static struct rig *shoot(ccdtg_bench_opener *open, uint32_t keep, uint32_t capture_flags,
                         uint32_t (*sample)(const struct rig *rig, size_t slot)) {
    struct rig *const rig = rig_open(open);
    rig->sample = sample;
    rig_stage_camera(rig);
    rig_write(rig, CCDTG_REG_CAPTURE, 5 | 1 << CCDTG_CAPTURE_GAP_SHIFT | capture_flags);
    rig_step(rig, 4, RIG_COLUMNS, LEVEL(V3) | keep | CCDTG_STEP_ROW_END);
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_COMMIT | CCDTG_COMMAND_SHOT);
    ccdtg_host_run(&rig->host, (uint64_t)2 * RIG_FRAME_CLOCKS);
    cr_assert_eq(rig->beat_count, (size_t)RIG_ROWS * RIG_COLUMNS);
    return rig;
}

Test(rtl_tops, lm98x0_joins_two_halves_into_one_sample) {
    for (unsigned narrow = 0; narrow < 2; narrow++) {
        const struct rig *const rig =
            shoot(ccdtg_bench_open_lm98x0, CCDTG_STEP_KEEP_A | CCDTG_STEP_KEEP_B,
                  narrow ? CCDTG_CAPTURE_NARROW : 0, rig_bus);
        const size_t row = rig_find(rig, 0, LANE(V3), LANE(V3));
        for (size_t x = 0; x < RIG_COLUMNS; x++) {
            const size_t slot = row + 16 * x + 5;
            const unsigned code = (rig_bus(rig, slot) & 63U) << 6 | (rig_bus(rig, slot + 8) & 63U);
            const unsigned start = CCDTG_BEAT_FRAME_START | CCDTG_BEAT_AFTER_BREAK;
            cr_expect_eq(rig->beats[x].data, narrow ? code / 4 : code);
            cr_expect_eq(rig->beats[x].flags,
                         (x == 0 ? start : 0) | (x == RIG_COLUMNS - 1 ? CCDTG_BEAT_ROW_END : 0));
        }
    }
}

/* OVER beside the captured samples, and UNDER between them. */
static uint32_t over_when_kept(const struct rig *rig, size_t slot) {
    return rig->lanes[slot] & LANE(V3) ? 0x7ff : 0x800;
}

static uint32_t under(const struct rig *rig, size_t slot) {
    (void)rig;
    (void)slot;
    return 0x800;
}

Test(rtl_tops, xrd9853_reports_clipping_apart_from_the_samples) {
    struct rig *rig = shoot(ccdtg_bench_open_xrd9853, CCDTG_STEP_KEEP_A, 0, over_when_kept);
    cr_expect_eq(rig->beats[7].data, 0x3ff);
    cr_expect_eq(rig_read(rig, CCDTG_REG_STATUS), CCDTG_STATUS_CLOCKING | CCDTG_STATUS_OVER);
    rig = shoot(ccdtg_bench_open_xrd9853, CCDTG_STEP_KEEP_A, 0, under);
    cr_expect_eq(rig->beats[7].data, 0);
    cr_expect_eq(rig_read(rig, CCDTG_REG_STATUS), CCDTG_STATUS_CLOCKING | CCDTG_STATUS_UNDER);
    rig_write(rig, CCDTG_REG_COMMAND, CCDTG_COMMAND_CLEAR);
    cr_expect_eq(rig_read(rig, CCDTG_REG_STATUS), CCDTG_STATUS_CLOCKING);
}
