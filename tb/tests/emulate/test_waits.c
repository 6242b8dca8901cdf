/* The emulator skips the waits that a host sits out. */
#include "fixtures/emulated.h"

#include <criterion/criterion.h>

TestSuite(emulated_waits, .init = shell_open, .fini = emulated_close);

#define CAMERA                                                                                     \
    "afe.part = ad9826\nsensor.preset = full_frame\nsensor.width = 32\nsensor.height = 8\n"        \
    "run.ideal = yes\n"

Test(emulated_waits, five_minutes_pass_on_the_boards_clock_and_give_the_frame_that_sim_gives) {
    emulated_write("long.ini", CAMERA "readout.exposure = 300 s\nreadout.trigger = single\n");
    emulated_start("long.ini", (struct emulated_options){0});
    shell_expect(0, "captured 32 x 8 in 300.0", BOARD "capture long.ini --out taken");
    shell_expect(0, "PASS", "ccdtg sim long.ini --out made && cmp made/*.pgm taken/*.pgm");
    const struct ccdtg_emulator *const emulator = emulated_stop();
    cr_expect_float_eq(ccdtg_emulator_seconds(emulator), 300.0, 0.5);
    cr_expect_gt(ccdtg_emulator_skipped_seconds(emulator), 299.5);
    cr_expect_null(emulated_broken(""));
}

Test(emulated_waits, the_frame_under_way_is_skipped_while_a_load_waits_for_its_end) {
    emulated_write("long.ini", CAMERA "readout.exposure = 4 s\n");
    emulated_write("slow.ini", CAMERA "readout.exposure = 60 s\nafe.pixel_rate = 250 kHz\n");
    emulated_start("long.ini", (struct emulated_options){0});
    shell_expect(0, "captured 32 x 8 in 60.", BOARD "capture slow.ini --out taken");
    const struct ccdtg_emulator *const emulator = emulated_stop();
    cr_expect_gt(ccdtg_emulator_skipped_seconds(emulator), ccdtg_emulator_seconds(emulator) - 1.0);
}

Test(emulated_waits, a_wait_for_a_trigger_is_not_skipped) {
    emulated_write("held.ini", CAMERA "readout.exposure = 1 ms\nreadout.trigger = external\n");
    emulated_start("held.ini", (struct emulated_options){0});
    shell_expect(2, "the frame did not come", BOARD "capture held.ini --out taken --timeout 60ms");
    cr_expect_eq(ccdtg_emulator_skipped_seconds(emulated_stop()), 0.0);
}
