/* Boards that would not work, but whose pictures lie within what the datasheets allow. And their
 * opposites, which work at a rated limit. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <string.h>

static void expect_broken(const char *part, const char *keys, const char *rule, const char *words) {
    struct bench *const bench = bench_run_small(part, "%s", keys);
    bench_expect_broken(bench, rule, words);
    bench_free(bench);
}

static void expect_kept(const char *part, const char *keys, const char *rule) {
    struct bench *const bench = bench_run_small(part, "%s", keys);
    bench_expect_passed(bench);
    cr_expect_not(bench_violated(bench, rule), "%s %s: %s", part, keys, bench_message(bench, rule));
    bench_free(bench);
}

/* The picture is sound, and the plan claims 3 % more gain or a higher black than the chip was
 * given. */
Test(wrong_pass, a_small_error_shows_in_every_part_at_every_corner) {
    static const char *const corners[] = {"run.corner=min", "run.corner=max", "run.corner=random"};
    for (size_t i = 0; ccdtg_part_at(i / 6) != NULL; i++) {
        const struct ccdtg_part *const part = ccdtg_part_at(i / 6);
        if (part->family->register_count == 0) {
            continue; /* a plain converter has no spread, and nothing takes out the dark signal */
        }
        struct bench *const bench = bench_create();
        cr_assert(bench_read_small(bench, part->name, corners[i / 2 % 3]) && bench_plan(bench));
        for (uint32_t channel = 0; channel < bench->plan.channel_count; channel++) {
            bench->plan.channels[channel].codes_per_volt *= i % 2 == 0 ? 1.03 : 1.0;
            bench->plan.channels[channel].black_code +=
                i % 2 == 0 ? 0.0
                           : (bench->plan.black_loop ? 12.0 : 16.0) * (1 << part->adc_bits) / 1024;
        }
        cr_assert(bench_simulate(bench));
        cr_expect(bench_violated(bench, "picture.mismatch"), "%s %s, %s", part->name,
                  corners[i / 2 % 3], i % 2 == 0 ? "gain" : "black");
        bench_free(bench);
    }
}

/* The image writes a gain code of 1, and the plan means 0 or 3. */
Test(wrong_pass, a_chip_with_no_read_back_may_hold_no_bit_more_and_none_less) {
    for (unsigned meant = 0; meant <= 3; meant += 3) {
        struct bench *const bench = bench_create();
        cr_assert(bench_read_small(bench, "lm9820", "afe.gain=1x") && bench_plan(bench));
        bench->plan.registers[5].value = meant;
        cr_assert(bench_simulate(bench));
        bench_expect_broken(bench, "serial.written", "register 5 holds 0x01");
        bench_free(bench);
    }
}

Test(wrong_pass, a_loop_that_never_ran_is_named) {
    static const char *const cases[][3] = {
        {"xrd9853", "fault.enablecal_stuck=0; run.corner=max", "enablecal stays low"},
        {"lm98503", "fault.blkclp_stuck=1", "blkclp stays high"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_broken(cases[i][0], cases[i][1], "afe.line_pulse", cases[i][2]);
    }
    expect_broken(cases[0][0], cases[0][1], "picture.mismatch", "black high");
}

Test(wrong_pass, a_buffer_that_is_turned_away_writes_no_register) {
    expect_broken("lm9820", "fault.d_dir_stuck=0", "afe.serial_pin", "d_dir stays low");
    expect_broken("lm9820", "fault.d_dir_stuck=0", "serial.written", "register 0 holds");
}

Test(wrong_pass, a_wrong_read_back_points_to_the_pins) {
    expect_broken("lm98503", "fault.sdo_stuck=0", "serial.readback", "answers on sdo");
    expect_broken("lm98503", "fault.sdi_invert=yes", "serial.readback", "frames depend on sdi");
}

/* The holds lie 20 to 30 ns apart, and the datasheet's input resistance is 10 kohm. */
Test(wrong_pass, the_lm98503s_input_drains_a_small_capacitor) {
    expect_broken("lm98503", "board.coupling=1pF", "picture.mismatch", "");
    expect_broken("lm98503", "board.coupling=330pF", "input.high_pass", "too small");
    expect_kept("lm98503", "board.coupling=4.7nF", "input.high_pass");
}

/* The XRD9853's input rests at 0.8 V, and may go to -0.3 V. */
Test(wrong_pass, a_signal_beyond_the_absolute_ratings_is_named) {
    expect_kept("xrd9853", "run.ideal=yes; scene.pattern=flat; scene.white=1.09V", "input.rating");
    expect_broken("xrd9853", "run.ideal=yes; scene.pattern=flat; scene.white=1.11V", "input.rating",
                  "in_neg");
}

Test(wrong_pass, a_dead_sensor_clock_is_named) {
    expect_broken("lm9820", "sensor.preset=cis; fault.ck_stuck=1", "sensor.clock_stopped",
                  "ck never runs");
}

Test(false_failure, jitter_passes_at_a_rated_frequency) {
    expect_kept("lm9820", "sensor.preset=tcd1304; fault.jitter=100ps", "sensor.rate");
    expect_kept("lm9820", "fault.jitter=100ps", "lm98x0.f_mclk");
    expect_kept("xrd9853", "fault.jitter=100ps", "xrd9853.t_pix");
    expect_kept("lm98503", "fault.jitter=100ps", "lm98503.cds_rate");
}

Test(false_failure, a_run_may_end_within_its_only_line) {
    expect_kept("lm9820",
                "sensor.preset=icx098; sensor.width=38; sensor.min_line_clocks=0; run.ideal=yes; "
                "sensor.lead_dummy=4; readout.window=5, 7, 9, 1; readout.trigger=single; "
                "readout.strobe=yes",
                "afe.line_pulse");
}

Test(false_failure, one_kept_line_is_no_outputs_off) {
    expect_kept("lm9810",
                "sensor.preset=full_frame; readout.window=0, 6, 11, 1; readout.exposure=175us",
                "afe.disabled");
}
