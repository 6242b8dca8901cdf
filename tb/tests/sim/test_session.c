#include "fixtures/bench.h"
#include "sim/session.h"

#include <criterion/criterion.h>
#include <string.h>

static const char *const families[] = {"lm98503", "lm98513", "lm9820", "xrd9853"};

Test(session, every_part_passes_with_its_defaults) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        struct bench *const bench = bench_run_small(ccdtg_part_at(i)->name, "run.frames=2");
        bench_expect_passed(bench);
        cr_expect_eq(ccdtg_report_find(&bench->report, "picture.mismatch")->checks, 2);
        cr_expect_not(bench_violated(bench, "adc.clipped"));
        cr_expect_lt(bench->report.tally_count, CCDTG_REPORT_TALLIES);
        cr_expect_eq(bench->report.serial_words > 0, ccdtg_part_at(i)->family->register_count > 0);
        bench_free(bench);
    }
}

Test(session, each_triggered_frame_comes_after_its_pause) {
    static const char *const triggers[] = {"single", "external"};
    for (size_t i = 0; i < CCDTG_COUNT(triggers); i++) {
        const char *const common = "run.frames=2; readout.trigger=";
        struct bench *const prompt =
            bench_run_small("lm98503", "%s%s; run.pause=100us", common, triggers[i]);
        struct bench *const paused =
            bench_run_small("lm98503", "%s%s; run.pause=600us", common, triggers[i]);
        bench_expect_passed(prompt);
        bench_expect_passed(paused);
        /* Twice 500 us more, at 18 MHz. A trigger waits for the idle line under way. */
        cr_expect_float_eq((double)(paused->report.pixel_periods - prompt->report.pixel_periods),
                           18000.0, 3.0 * prompt->plan.line.pixels);
        bench_free(prompt);
        bench_free(paused);
    }
}

/* An image for single shots does not arm the pin. */
Test(session, an_external_trigger_goes_by_the_pin) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "lm98503", "readout.trigger=single") && bench_plan(bench));
    bench->scenario.readout.trigger = CCDTG_EXTERNAL_TRIGGER;
    cr_assert(bench_simulate(bench), "%s", bench->error.text);
    bench_expect_broken(bench, "picture.mismatch", "no sample arrived");
    bench_free(bench);
}

Test(session, a_change_shows_from_the_frame_asked_for_and_spoils_none) {
    for (size_t i = 0; i < 2 * CCDTG_COUNT(families); i++) {
        struct bench *const bench =
            bench_run_small(families[i / 2],
                            "scene.pattern=flat; scene.white=100mV; afe.gain=2.5x; run.frames=4; "
                            "change.after_frames=2; change.gain=5x; %s",
                            i % 2 ? "readout.trigger=single" : "");
        bench_expect_passed(bench);
        const double black = bench->plan.channels[0].black_code;
        const double first = bench_mean(bench, 0) - black;
        cr_expect_float_eq((bench_mean(bench, 1) - black) / first, 1.0, 0.05);
        cr_expect_float_eq((bench_mean(bench, 2) - black) / first, 2.0, 0.15, "%s",
                           families[i / 2]);
        cr_expect_float_eq((bench_mean(bench, 3) - black) / first, 2.0, 0.15);
        bench_free(bench);
    }
}

Test(session, a_change_can_take_the_offset_from_the_black_loop) {
    struct bench *const bench =
        bench_run_small("lm98503", "run.ideal=yes; scene.pattern=dark; afe.gain=0dB; run.frames=2; "
                                   "change.after_frames=1; change.offset=50");
    bench_expect_passed(bench);
    cr_expect_float_eq(bench_mean(bench, 1), 20.0, 1.0);
    bench_free(bench);
}

Test(session, the_spread_of_a_large_dac_setting_is_no_mismatch) {
    struct bench *const bench =
        bench_run_small("lm9820", "run.corner=max; afe.gain=6dB; afe.offset=20");
    bench_expect_passed(bench);
    bench_free(bench);
}

Test(session, back_pressure_that_the_port_absorbs_changes_no_sample) {
    struct bench *const free_flow = bench_run_small("lm98503", "run.seed=1");
    struct bench *const stalled = bench_run_small("lm98503", "fault.stall=15%%");
    bench_expect_passed(stalled);
    cr_expect_arr_eq(stalled->frames[0].picture.samples, free_flow->frames[0].picture.samples,
                     sizeof(uint16_t) * 32 * 8);
    bench_free(free_flow);
    bench_free(stalled);
}

Test(session, a_torn_frame_is_flagged_and_the_run_ends) {
    static const char *const cases[] = {"95%", "95%; readout.trigger=single"};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench =
            bench_run_small("lm98503", "sensor.width=128; run.frames=2; fault.stall=%s", cases[i]);
        bench_expect_broken(bench, "stream.overflow", "95 %");
        bench_expect_broken(bench, "picture.mismatch", "incomplete");
        cr_expect(bench->report.frames == 2 && !bench->frames[0].complete);
        cr_expect_not(bench_violated(bench, "sensor.*"));
        bench_free(bench);
    }
}

Test(session, a_frame_with_all_its_row_ends_and_too_few_samples_is_incomplete) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "lm98503", NULL) && bench_plan(bench));
    const struct ccdtg_sim sim = {.scenario = &bench->scenario, .plan = &bench->plan};
    struct ccdtg_session *const session = ccdtg_session_open(&sim, &bench->error);
    cr_assert_not_null(session, "%s", bench->error.text);
    ccdtg_session_ask_for(session, 1);
    for (unsigned row = 0; row < 8; row++) {
        const struct ccdtg_beat beat = {100, CCDTG_BEAT_ROW_END |
                                                 (row == 0 ? CCDTG_BEAT_FRAME_START : 0)};
        ccdtg_session_receive(session, &beat, 1);
    }
    ccdtg_session_report(session, &bench->report);
    bench_expect_broken(bench, "picture.mismatch", "8 of 256 samples and broken rows");
    ccdtg_session_close(session);
    bench_free(bench);
}

Test(session, the_watchdog_ends_a_run_in_which_nothing_arrives) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "lm98503", "run.frames=1000") && bench_plan(bench));
    bench->scenario.fault.stall_percent = 100;
    cr_assert(bench_simulate(bench), "%s", bench->error.text);
    cr_expect_eq(bench->report.frames, 0);
    bench_expect_broken(bench, "picture.mismatch", "no sample arrived");
    bench_expect_broken(bench, "stream.overflow", "100 %");
    bench_free(bench);
}

Test(session, a_failed_read_back_is_reported_and_the_run_goes_on) {
    struct bench *const bench = bench_run_small("lm98503", "registers.12=0x1e");
    bench_expect_broken(bench, "serial.readback", "reads 0x");
    const struct ccdtg_tally *const tally = ccdtg_report_find(&bench->report, "serial.readback");
    cr_expect(tally->violations > 1 && tally->violations <= tally->checks);
    cr_expect(bench->frames[0].complete && !bench_violated(bench, "picture.mismatch"));
    bench_free(bench);
}

Test(session, a_wrong_latency_is_named_as_a_shift) {
    struct bench *const bench =
        bench_run_small("lm98503", "scene.pattern=random; timing.latency=1");
    bench_expect_broken(bench, "picture.mismatch", "shifted by 1 pixel to the left");
    bench_free(bench);
}

Test(session, the_test_input_is_not_held_against_the_scene) {
    struct bench *const bench = bench_run_small("lm98513", "afe.input=test");
    bench_expect_passed(bench);
    cr_expect_eq(ccdtg_report_find(&bench->report, "picture.mismatch")->checks, 0);
    bench_free(bench);
}

static bool count_and_stop_at_3(void *context, const struct ccdtg_frame *frame,
                                struct ccdtg_error *error) {
    uint32_t *const seen = context;
    cr_expect(frame->complete && frame->index == (*seen)++);
    return frame->index < 3 || CCDTG_FAIL(error, "enough");
}

Test(session, captures_in_steps_until_a_callback_stops_it) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "xrd9853", NULL) && bench_plan(bench));
    uint32_t seen = 0;
    const struct ccdtg_sim sim = {&bench->scenario, &bench->plan, .context = &seen,
                                  .on_frame = count_and_stop_at_3};
    struct ccdtg_session *const session = ccdtg_session_open(&sim, &bench->error);
    cr_assert_not_null(session, "%s", bench->error.text);
    cr_expect(ccdtg_session_capture(session, 1, &bench->error) && seen == 1);
    cr_expect(ccdtg_session_capture(session, 2, &bench->error) && seen == 3);
    cr_expect(!ccdtg_session_capture(session, 9, &bench->error) && seen == 4);
    cr_expect_str_eq(bench->error.text, "enough");
    ccdtg_session_report(session, &bench->report);
    cr_expect(ccdtg_report_passed(&bench->report));
    ccdtg_session_close(session);
    bench_free(bench);
}
