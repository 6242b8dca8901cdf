/* Settings at the ends of their ranges, and pins that no model watches. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <string.h>

struct flashes {
    bool on;
    ccdtg_ps rise_ps;
    ccdtg_ps widths_ps[16];
    size_t count;
};

static void watch_strobe(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct flashes *seen = context;
    const bool on = (lanes & CCDTG_BIT(CCDTG_LANE_STROBE)) != 0;
    if (on && !seen->on) {
        seen->rise_ps = now_ps;
    } else if (!on && seen->on && seen->count < CCDTG_COUNT(seen->widths_ps)) {
        seen->widths_ps[seen->count++] = now_ps - seen->rise_ps;
    }
    seen->on = on;
}

static struct flashes flashes_of(const char *part, const char *overrides) {
    struct flashes seen = {0};
    struct bench *bench = bench_create();
    bench->observer = (struct ccdtg_circuit_observer){.context = &seen, .pins = watch_strobe};
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench) &&
                  bench_simulate(bench),
              "%s", bench->error.text);
    bench_expect_passed(bench);
    bench_free(bench);
    return seen;
}

Test(edge_cases, each_shot_fires_the_strobe_once) {
    static const char *const cases[] = {
        "readout.strobe=yes; readout.trigger=single; run.frames=2",
        "readout.strobe=yes; readout.trigger=single; run.frames=2; sensor.has_shutter=no",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        cr_expect_eq(flashes_of("lm98503", cases[i]).count, 2, "%s", cases[i]);
    }
}

Test(edge_cases, the_strobe_spans_a_line_sensors_shuttered_exposure) {
    const struct flashes seen =
        flashes_of("lm9810", "sensor.preset=tcd1304; readout.strobe=yes; readout.exposure=15 us");
    cr_assert_geq(seen.count, 8);
    for (size_t row = 0; row < 8; row++) {
        cr_expect_eq(seen.widths_ps[row], CCDTG_US(15));
    }
}

Test(edge_cases, highlights_past_the_xrd9853s_input_range_are_clipped_not_wrong) {
    struct bench *bench = bench_run_small("xrd9853", "scene.white=1.2 V; scene.pattern=ramp");
    bench_expect_passed(bench);
    bench_expect_broken(bench, "adc.clipped", "past the input's range");
    bench_free(bench);
    bench = bench_run_small("xrd9853", "scene.white=780 mV; scene.pattern=ramp");
    bench_expect_passed(bench);
    cr_expect_not(bench_violated(bench, "adc.clipped"));
    bench_free(bench);
}

Test(edge_cases, a_change_is_read_back) {
    static const char *const change = "run.frames=2; change.after_frames=1; change.gain=3 dB";
    struct bench *bench = bench_run_small("lm98513", "%s; fault.sdo_stuck=0", change);
    struct bench *unchanged = bench_run_small("lm98513", "fault.sdo_stuck=0");
    uint64_t more = 0;
    for (size_t i = 0; i < bench->report.tally_count; i++) {
        if (strcmp(bench->report.tallies[i].rule->name, "serial.readback") == 0) {
            more = bench->report.tallies[i].violations - unchanged->report.tallies[i].violations;
        }
    }
    cr_expect_geq(more, 2, "one for each channel's gain");
    bench_free(bench);
    bench_free(unchanged);
}

Test(edge_cases, a_change_to_a_fixed_offset_replaces_the_black_level) {
    struct bench *bench = bench_run_small(
        "lm98503", "afe.black_level=20; run.frames=2; change.after_frames=1; change.offset=30");
    bench_expect_passed(bench);
    bench_free(bench);
}

Test(edge_cases, a_sampling_edge_outside_its_phase_is_pointed_out) {
    static const char *const cases[][3] = {
        {"lm98503", "fault.shp_delay=14 ns", "lm98503.idle_edge"},
        {"lm98503", "fault.shd_delay=14 ns", "lm98503.idle_edge"},
        {"lm98513", "fault.shd_delay=10 ns", "lm98513.idle_edge"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small(cases[i][0], "%s", cases[i][1]);
        bench_expect_broken(bench, cases[i][2], strstr(cases[i][1], "shp") ? "SHP" : "SHD");
        bench_free(bench);
        bench = bench_run_small(cases[i][0], "fault.shd_delay=1 ns");
        cr_expect_not(bench_violated(bench, cases[i][2]));
        bench_free(bench);
    }
}

Test(edge_cases, either_shift_clock_follows_the_other_when_that_is_placed_by_hand) {
    static const char *const cases[] = {"timing.h1=-7 ns, 28 ns", "timing.h2=28 ns, 49 ns"};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small("lm98503", "%s", cases[i]);
        bench_expect_passed(bench);
        bench_free(bench);
    }
}

Test(edge_cases, refusals_give_a_cure_that_works) {
    static const char *const cases[][3] = {
        {"lm98503", "sensor.v_overlap=1 s; sensor.v_clocks=65535", "vertical times"},
        {"lm98503", "timing.capture=1 us", "timing.capture: the pixel lasts only"},
        {"lm98503", "timing.latency=-15", "nearer to 0"},
        {"lm98513", "sensor.min_line_clocks=1000000", "shorten the line"},
        {"lm9810", "afe.pixel_rate=50 kHz", "afe.master_clock"},
        {"lm98503", "afe.offset=9; run.frames=2; change.after_frames=1; change.black_level=20",
         "no black window"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_create();
        cr_expect_not(bench_read_small(bench, cases[i][0], cases[i][1]) && bench_plan(bench), "%s",
                      cases[i][1]);
        cr_expect(strstr(bench->error.text, cases[i][2]), "%s: %s", cases[i][1], bench->error.text);
        bench_free(bench);
    }
}

Test(edge_cases, the_plan_warns_of_what_a_board_would_meet) {
    static const char *const cases[][3] = {
        {"lm98503", "readout.exposure=60 s", "poll_limit"},
        {"lm98503", "readout.exposure=60 s", "Dark current adds 600 mV"},
        {"lm98503", "board.slots=64", "core would run at 144 MHz"},
        {"lm98513", "sensor.preset=ilx511", "afe.clamp_mode = ungated"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_create();
        cr_assert(bench_read_small(bench, cases[i][0], cases[i][1]) && bench_plan(bench));
        bool noted = false;
        for (size_t note = 0; note < bench->plan.note_count; note++) {
            noted = noted || strstr(bench->plan.notes[note], cases[i][2]) != NULL;
        }
        cr_expect(noted, "%s: %s", cases[i][1], cases[i][2]);
        bench_free(bench);
    }
}
