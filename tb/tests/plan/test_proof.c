/* The register image writes nothing to the front end until its serial port has proved itself. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <stdio.h>

#define SMALL "sensor.width=4; sensor.height=2; board.coupling=10 nF; "

/* As the chip took the frames. */
static size_t writes_to(const struct bench *bench, unsigned chip) {
    size_t count = 0;
    for (size_t i = 0; i < bench->report.serial_words; i++) {
        count += !bench->report.serial[i].read && bench->report.serial[i].chip == chip;
    }
    return count;
}

static void try_orders(const char *part, unsigned chip, unsigned planned_clock,
                       unsigned real_clock) {
    for (unsigned i = 0; i < 9; i++) {
        const unsigned planned = i / 3;
        const unsigned real = i % 3;
        char address[32] = "";
        if (chip != 0) {
            (void)snprintf(address, sizeof address, "afe.chip_address=%u", chip);
        }
        struct bench *bench = bench_run_small(
            part,
            SMALL "assume.serial_order=%u; fault.assume_serial_order=%u; "
                  "assume.read_first_clock=%u; fault.assume_read_first_clock=%u; %s",
            planned, real, planned_clock, planned == real ? planned_clock : real_clock, address);
        if (planned == real) {
            bench_expect_passed(bench);
            cr_expect(bench->report.serial[0].read && writes_to(bench, chip) > 3);
        } else {
            bench_expect_broken(bench, "serial.readback", "nothing was written");
            cr_expect_eq(writes_to(bench, chip), 0, "%s at %u: order %u for %u", part, chip, real,
                         planned);
        }
        bench_free(bench);
    }
}

Test(proof, an_lm98503_with_another_order_is_not_written) {
    try_orders("lm98503", 0, 0, 0);
    try_orders("lm98503", 0, 0, 1);
    try_orders("lm98503", 0, 5, 3);
}

Test(proof, an_lm98513_with_another_order_is_not_written_at_any_address) {
    for (unsigned chip = 0; chip < 4; chip++) {
        try_orders("lm98513", chip, chip == 2 ? 7 : 0, chip);
    }
}

Test(proof, a_dead_port_is_not_written) {
    static const char *const faults[] = {"fault.sdo_stuck=0", "fault.sdo_stuck=1",
                                         "fault.sdo_invert=yes"};
    for (size_t i = 0; i < 2 * CCDTG_COUNT(faults); i++) {
        struct bench *bench =
            bench_run_small(i % 2 ? "lm98503" : "lm98513", SMALL "%s", faults[i / 2]);
        bench_expect_broken(bench, "serial.readback", "nothing was written");
        cr_expect_eq(writes_to(bench, 0), 0);
        bench_free(bench);
    }
}

/* So that the other chips on a shared bus are safe too. */
Test(proof, with_the_usual_order_the_frames_are_reads_in_every_order) {
    for (unsigned real = 1; real < 3; real++) {
        struct bench *bench =
            bench_run_small("lm98513", SMALL "fault.assume_serial_order=%u", real);
        for (unsigned chip = 0; chip < 4; chip++) {
            cr_expect_eq(writes_to(bench, chip), 0);
        }
        bench_free(bench);
    }
}
