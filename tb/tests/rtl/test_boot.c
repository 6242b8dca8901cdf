/* The boot loader. Its bench is an LM98503 top that reads boot.hex in the working directory. */
#include "rtl/rig.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

ccdtg_bench_opener ccdtg_bench_open_boot;

#define OP(name, operand) (CCDTG_OP_##name << CCDTG_OP_SHIFT | (operand))
#define WRITE(address, words) OP(WRITE, (words) << 16 | (address))

enum { HEADER_AT = 0, FAMILY_AT = 1, DELAY_AT = 19, SERIAL_AT = 22, VERIFY_AT = 24, RUN_AT = 25 };

/* clang-format off */
static const uint32_t image[] = {
    CCDTG_IMAGE_HEADER, OP(FAMILY, 1),
    WRITE(CCDTG_REG_PIXEL_CLOCKS, 4), 1, 1, 1, 3,
    WRITE(CCDTG_REG_ENTRY(0), 4), 0, BRANCH(0, 1, 1), 0, BRANCH(0, 1, 1),
    WRITE(CCDTG_REG_STEP(0), 2), 3, LEVEL(V1) | CCDTG_STEP_SERIAL | CCDTG_STEP_LINE_END,
    OP(COMMIT, 0), WRITE(0, 0),
    WRITE(CCDTG_REG_AFE_PINS, 1), 0, OP(DELAY, 203), WRITE(CCDTG_REG_AFE_PINS, 1), 2,
    OP(SERIAL, 0x1a5f), OP(VERIFY, 0x50c), 0x1fe01a40,
    WRITE(CCDTG_REG_CONTROL, 1), CCDTG_CONTROL_RUN, OP(END, 0),
};
/* clang-format on */

static uint32_t echo(const struct rig *rig, size_t slot) {
    return rig->lanes[slot] & AFE(CCDTG_AFE_PIN_SDI) ? 1U << CCDTG_SAMPLED_SDO_SHIFT : 0;
}

/* Powers up with the image, of which one word is replaced. */
static struct rig *power_up(size_t at, uint32_t word) {
    char folder[] = "/tmp/ccdtg-boot-XXXXXX";
    char home[4096];
    cr_assert(getcwd(home, sizeof home) && mkdtemp(folder) && chdir(folder) == 0);
    FILE *const file = fopen("boot.hex", "w");
    cr_assert_not_null(file);
    for (size_t i = 0; i < CCDTG_COUNT(image); i++) {
        fprintf(file, "%08x\n", i == at ? word : image[i]);
    }
    fclose(file);
    struct rig *const rig = rig_open(ccdtg_bench_open_boot);
    cr_assert(remove("boot.hex") == 0 && chdir(home) == 0 && rmdir(folder) == 0);
    rig->sample = echo;
    return rig;
}

static void expect_booted(struct rig *rig) {
    const size_t start = rig->slots;
    cr_expect(rig_read(rig, CCDTG_REG_STATUS) & CCDTG_STATUS_BOOTING);
    rig_await(rig, CCDTG_STATUS_BOOTING);
    cr_expect_not(rig_read(rig, CCDTG_REG_STATUS) & CCDTG_STATUS_BOOT_FAULT);
    cr_expect_eq(rig_read(rig, CCDTG_REG_CONTROL), CCDTG_CONTROL_RUN);
    cr_expect_eq(rig_read(rig, CCDTG_REG_SERIAL), 0x1a5f);
    const size_t released = rig_find(rig, start, AFE(9), 0);
    const size_t delay = (rig_find(rig, start, AFE(10), AFE(10)) - released) / CCDTG_SLOTS;
    cr_expect_lt(rig_find(rig, start, LANE(V1), LANE(V1)), released);
    cr_expect(delay >= 203 && delay < 230, "%zu clocks", delay);
}

Test(rtl_boot, runs_the_image_at_power_up_and_after_a_reset) {
    struct rig *const rig = power_up(HEADER_AT, CCDTG_IMAGE_HEADER);
    expect_booted(rig);
    ccdtg_host_reset(&rig->host);
    expect_booted(rig);
}

Test(rtl_boot, refuses_the_hosts_writes_until_it_is_done) {
    struct rig *const rig = power_up(HEADER_AT, CCDTG_IMAGE_HEADER);
    unsigned refused = 0;
    while (!ccdtg_host_write(&rig->host, CCDTG_REG_CELL(3), 0x123)) {
        refused++;
    }
    cr_expect_gt(refused, 100);
    cr_expect_eq(rig_read(rig, CCDTG_REG_CONTROL), CCDTG_CONTROL_RUN);
    cr_expect_eq(rig_read(rig, CCDTG_REG_SERIAL_CLOCKS), 3);
    cr_expect_eq(rig_read(rig, CCDTG_REG_CELL(3)), 0x123);
}

Test(rtl_boot, stops_at_a_fault_and_never_starts_frames) {
    const struct {
        size_t at;
        uint32_t word;
        bool clocking;
    } faults[] = {
        {HEADER_AT, CCDTG_IMAGE_HEADER + 1, false},
        {FAMILY_AT, OP(FAMILY, 2), false},
        {DELAY_AT, 7U << CCDTG_OP_SHIFT, true},
        {SERIAL_AT, OP(SERIAL, 0x1a7f), true},
        {VERIFY_AT, 0x1fe00a40, true},
        {RUN_AT, WRITE(CCDTG_REG_STATUS, 1), true},
        {RUN_AT, WRITE(CCDTG_REG_CONTROL + 0x1000, 1), true},
        {RUN_AT, WRITE(CCDTG_REG_CONTROL + 1, 1), true},
    };
    for (size_t i = 0; i < CCDTG_COUNT(faults); i++) {
        struct rig *const rig = power_up(faults[i].at, faults[i].word);
        ccdtg_host_run(&rig->host, 1000);
        cr_expect_eq(rig_read(rig, CCDTG_REG_STATUS),
                     CCDTG_STATUS_BOOT_FAULT | (faults[i].clocking ? CCDTG_STATUS_CLOCKING : 0),
                     "fault %zu", i);
        cr_expect_eq(rig_read(rig, CCDTG_REG_CONTROL), 0);
        cr_expect(ccdtg_host_write(&rig->host, CCDTG_REG_CONTROL, 0));
    }
}
