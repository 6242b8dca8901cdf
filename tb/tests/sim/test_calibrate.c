/* run.calibrate, through the RTL. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <string.h>

static void expect_near_targets(const struct bench *bench, double gain_step) {
    const struct ccdtg_calibration_report *const calibration = &bench->report.calibration;
    bench_expect_passed(bench);
    cr_expect_str_eq(bench_message(bench, "calibration.reach"), "");
    cr_assert_eq(calibration->channel_count, bench->plan.channel_count);
    for (uint32_t i = 0; i < calibration->channel_count; i++) {
        const struct ccdtg_calibrated_channel *const channel = &calibration->channels[i];
        const double dac_step = bench->frames[0].channels[i].codes_per_dac_step;
        cr_expect_float_eq(channel->black_codes, channel->black_target_codes,
                           dac_step + (bench->plan.black_loop ? 1 : 0));
        cr_expect_float_eq(channel->white_codes, channel->white_target_codes,
                           gain_step * channel->white_codes);
        cr_expect_eq(bench->report.registers[channel->gain_register], channel->gain);
        cr_expect_eq(bench->report.registers[channel->offset_register], channel->offset);
    }
    cr_expect_float_eq(bench->report.figures.gain_error, 0, 0.01);
}

Test(run_calibrate, each_family_reaches_its_targets_from_a_corner) {
    static const struct {
        const char *part;
        double gain_step;
        double white_codes;
    } rows[] = {{"lm98503", 0.0145, 920.7},
                {"lm98513", 0.009, 920.7},
                {"lm9820", 0.0625, 3685.5},
                {"xrd9853", 0.0145, 920.7}};
    for (size_t i = 0; i < CCDTG_COUNT(rows); i++) {
        struct bench *const bench =
            bench_run_small(rows[i].part, "run.calibrate=yes; run.corner=min");
        expect_near_targets(bench, rows[i].gain_step);
        cr_expect_float_eq(bench->report.calibration.channels[0].white_target_codes,
                           rows[i].white_codes, 0.1);
        bench_free(bench);
    }
}

Test(run_calibrate, striping_is_reported_before_and_after) {
    struct bench *const bench =
        bench_run_small("lm98513", "run.calibrate=yes; sensor.tap_gain_error=5 %%");
    const struct ccdtg_calibration_report *const calibration = &bench->report.calibration;
    expect_near_targets(bench, 0.009);
    cr_expect_gt(fabs(calibration->before.white_codes), 35);
    cr_expect_lt(fabs(calibration->after.white_codes), 0.009 * 920);
    bench_free(bench);
}

Test(run_calibrate, given_gains_become_true) {
    struct bench *const bench = bench_run_small(
        "lm9810", "run.calibrate=yes; run.corner=min; afe.colour_mode=line_rate; "
                  "afe.gain=1.5x,2x,8x; afe.black_level=40; readout.trigger=single");
    static const double gains[] = {1.5, 2, 8};
    expect_near_targets(bench, 0.05);
    for (size_t i = 0; i < 3; i++) {
        cr_expect_float_eq(bench->frames[0].channels[i].codes_per_volt / 512, gains[i],
                           0.04 * gains[i]);
        cr_expect_eq(bench->report.calibration.channels[i].black_target_codes, 40);
    }
    bench_free(bench);
}

Test(run_calibrate, a_dead_picture_is_not_calibrated_into_passing) {
    struct bench *const bench = bench_run_small("lm9810", "run.calibrate=yes; fault.h1_stuck=0");
    bench_expect_broken(bench, "calibration.reach", "white is");
    cr_expect(bench_violated(bench, "picture.mismatch"));
    bench_free(bench);
}
