/* Choices of the planner that leave no trace in a simulated picture. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>

static const struct ccdtg_plan *plan_for(const char *part, const char *overrides) {
    static struct ccdtg_plan plan;
    struct bench *bench = bench_create();
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench), "%s",
              bench->error.text);
    plan = bench->plan;
    bench_free(bench);
    return &plan;
}

static size_t next_operation(const struct ccdtg_plan *plan, size_t at) {
    const uint32_t code = plan->image[at] >> CCDTG_OP_SHIFT;
    return at + 1 +
           (code == CCDTG_OP_WRITE ? plan->image[at] >> 16 & 0xfff : code == CCDTG_OP_VERIFY);
}

Test(plan_image, every_register_that_is_written_is_read_back) {
    static const char *const parts[] = {"lm98503", "lm98513"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        const struct ccdtg_plan *const plan = plan_for(parts[i], NULL);
        uint32_t verified = 0;
        for (size_t at = plan->proof_end; at < plan->image_words; at = next_operation(plan, at)) {
            if (plan->image[at] >> CCDTG_OP_SHIFT == CCDTG_OP_VERIFY) {
                verified |= CCDTG_BIT(plan->image[at] & 0xf);
            }
        }
        cr_expect_neq(verified, 0);
        for (unsigned address = 0; address < 16; address++) {
            cr_expect_eq(verified >> address & 1, plan->registers[address].given, "%u", address);
        }
    }
}

/* Read, CE1 and CE0, four address bits and eight of data; the answer starts at the first rise. */
Test(plan_image, the_driver_is_told_the_frame_and_the_chips_address) {
    const struct ccdtg_plan *const plan = plan_for("lm98513", "afe.chip_address=2");
    const uint32_t write = CCDTG_OP_WRITE << CCDTG_OP_SHIFT | 1U << 16 | CCDTG_REG_SERIAL_FORMAT;
    size_t at = 1;
    while (at < plan->image_words && plan->image[at] != write) {
        at = next_operation(plan, at);
    }
    cr_assert_lt(at, plan->image_words);
    cr_expect_eq(plan->image[at + 1], 0x0127ce80);
}

Test(plan_image, the_lm98513s_clamp_mode_is_in_bits_2_and_1_of_register_6) {
    cr_expect_eq(plan_for("lm98513", "afe.clamp_mode=pulse")->registers[6].value & 6, 0);
    cr_expect_eq(plan_for("lm98513", "afe.clamp_mode=ungated")->registers[6].value & 6, 2);
    cr_expect_eq(plan_for("lm98513", "afe.clamp_mode=sample")->registers[6].value & 6, 6);
}

Test(plan_image, the_black_window_keeps_two_pixels_from_the_last_lit_one) {
    const struct ccdtg_planned_line *const line =
        &plan_for("lm98503", "sensor.trail_guard=0; sensor.trail_black=10")->line;
    cr_expect_eq(line->black.first, line->kept.first + line->kept.count + 2);
}

/* The capacitor takes as long to charge from 1.5 V above the clamp as from 1.5 V below. */
Test(plan_image, the_lm98x0_clamps_a_rising_signal_to_1_5_volts) {
    const double above =
        plan_for("lm9810", "sensor.preset=cis; sensor.dc=3 V")->coupling.max_farads;
    const double below =
        plan_for("lm9810", "sensor.preset=cis; sensor.dc=0 V")->coupling.max_farads;
    cr_expect_gt(above, 0.0);
    cr_expect_float_eq(above, below, 1e-9 * above);
}
