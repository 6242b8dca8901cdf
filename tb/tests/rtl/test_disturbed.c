/* A planned camera on its board, disturbed in mid-frame. No frame may be torn without a flag, and
 * no CCD clock may stall. */
#include "plan/plan.h"
#include "rtl/rig.h"
#include "scenario/reader.h"
#include "scenario/scene.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { WIDTH = 96, HEIGHT = 8, SAMPLES = WIDTH * HEIGHT, MAX_BEATS = 16 * SAMPLES };

static struct ccdtg_scenario scenario;
static struct ccdtg_plan plan;
static struct ccdtg_picture scene;

static struct run {
    struct ccdtg_circuit *circuit;
    struct ccdtg_host host;
    struct ccdtg_beat beats[MAX_BEATS];
    size_t beat_count;
    uint64_t edges;  /* a digest of every change and its time */
    size_t captures; /* that the board was told are kept */
    size_t off_grid; /* edges that fell on no slot */
    ccdtg_lane_mask lanes;
    ccdtg_ps rise_ps; /* of the AFE's clock */
    ccdtg_ps worst_period_error_ps;
} run;

static void keep_beats(void *context, const struct ccdtg_beat *beats, size_t count) {
    (void)context;
    for (size_t i = 0; i < count && run.beat_count < MAX_BEATS; i++) {
        run.beats[run.beat_count++] = beats[i];
    }
}

static void watch_pins(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    (void)context;
    const int64_t slot = (int64_t)((double)now_ps / ccdtg_slot_ps(plan.slot_clock) + 0.5);
    run.off_grid += ccdtg_slot_time(plan.slot_clock, slot) != now_ps;
    run.edges = ccdtg_hash(run.edges ^ (uint64_t)now_ps) + lanes;
    if (lanes & ~run.lanes & AFE(0)) {
        const ccdtg_ps error_ps = run.rise_ps ? llabs(now_ps - run.rise_ps - plan.pixel_ps) : 0;
        if (error_ps > run.worst_period_error_ps) {
            run.worst_period_error_ps = error_ps;
        }
        run.rise_ps = now_ps;
    }
    run.lanes = lanes;
}

static void count_capture(void *context, ccdtg_ps at_ps) {
    (void)context;
    (void)at_ps;
    run.captures++;
}

static void close_run(void) {
    if (run.circuit) {
        ccdtg_verilator_engine.destroy(run.host.engine);
        ccdtg_circuit_destroy(run.circuit);
        ccdtg_picture_free(&scene);
    }
    run = (struct run){0};
}

TestSuite(rtl_disturbed, .fini = close_run);

static void load(void) {
    struct ccdtg_error error;
    const enum ccdtg_driver_result result =
        ccdtg_driver_load(&run.host.driver, plan.image, plan.image_words);
    cr_assert(ccdtg_host_check(&run.host, result, &error), "%s", error.text);
}

static void open_run(void) {
    static const char text[] = "[afe]\npart = lm98503\ngain = 3 dB\noffset = 20\n"
                               "[sensor]\nwidth = 96\nheight = 8\n"
                               "[scene]\npattern = random\n[run]\nideal = yes\n";
    struct ccdtg_error error;
    close_run();
    cr_assert(ccdtg_scenario_parse(text, "test", NULL, 0, &scenario, &error) &&
                  ccdtg_plan(&scenario, &plan, &error) &&
                  ccdtg_scene_create(&scenario, &scene, &error),
              "%s", error.text);
    const struct ccdtg_circuit_config config = ccdtg_plan_circuit(&scenario, &plan, &scene);
    run.circuit = ccdtg_circuit_create(&config, &error);
    cr_assert_not_null(run.circuit, "%s", error.text);
    cr_assert(ccdtg_circuit_observe(
        run.circuit,
        &(struct ccdtg_circuit_observer){.pins = watch_pins, .capture = count_capture}));
    struct ccdtg_engine *const engine =
        ccdtg_verilator_engine.create(&ccdtg_lm98503_family, plan.slot_clock, run.circuit, &error);
    cr_assert_not_null(engine);
    ccdtg_host_init(&run.host, engine, keep_beats, NULL);
    ccdtg_host_set_poll_budget(&run.host, 1000000);
    ccdtg_host_reset(&run.host);
    load();
}

static void run_to_beat(size_t count) {
    for (unsigned i = 0; i < 100000 && run.beat_count < count; i++) {
        ccdtg_host_run(&run.host, 8);
    }
    cr_assert_geq(run.beat_count, count);
}

struct tally {
    unsigned whole;
    unsigned torn;
};

/* Every frame must show the first one's picture, for as far as it goes. One that stops short must
 * be followed by a frame start with the break flag; the last is not counted. */
static struct tally tally_frames(const struct ccdtg_beat *picture) {
    struct tally tally = {0, 0};
    size_t place = 0;
    for (size_t i = 0; i < run.beat_count; i++, place++) {
        const struct ccdtg_beat beat = run.beats[i];
        const bool flagged = beat.flags & CCDTG_BEAT_AFTER_BREAK;
        if (i > 0 && (beat.flags & CCDTG_BEAT_FRAME_START)) {
            cr_assert(place == SAMPLES || flagged, "torn without a flag at beat %zu", i);
            *(place == SAMPLES ? &tally.whole : &tally.torn) += 1;
            place = 0;
        }
        if (place >= SAMPLES || (flagged && place > 0) ||
            !(beat.flags & CCDTG_BEAT_ROW_END) != (place % WIDTH != WIDTH - 1) ||
            abs(beat.data - picture[place].data) > 1) {
            cr_assert_fail("beat %zu, sample %zu of its frame: %u", i, place, beat.data);
        }
    }
    return tally;
}

static void expect_no_rule_broken(void) {
    const struct ccdtg_tally *tally;
    for (size_t i = 0; (tally = ccdtg_circuit_tally_at(run.circuit, i)); i++) {
        cr_expect_eq(tally->violations, 0, "%s", tally->rule->name);
    }
    cr_expect_leq(run.worst_period_error_ps, 1);
}

static void run_frames(double stall_share, uint64_t seed) {
    open_run();
    ccdtg_host_set_back_pressure(&run.host, stall_share, seed);
    ccdtg_host_run(&run.host, (plan.prelude_pixels + 8 * plan.frame_pixels) * plan.pixel_clocks);
}

Test(rtl_disturbed, back_pressure_moves_no_edge_and_flags_each_torn_frame) {
    static struct ccdtg_beat picture[SAMPLES];
    run_frames(0.0, 0);
    const uint64_t edges = run.edges;
    for (size_t i = 0; i < SAMPLES; i++) {
        picture[i] = run.beats[i];
    }
    cr_expect_eq(tally_frames(picture).torn, 0);

    run_frames(0.4, 1);
    cr_expect_eq(run.edges, edges);
    cr_expect_eq(tally_frames(picture).torn, 0);
    cr_expect_geq(tally_frames(picture).whole, 6);

    for (uint64_t seed = 2; seed < 4; seed++) {
        run_frames(0.92, seed);
        cr_expect_eq(run.edges, edges);
        cr_expect_gt(tally_frames(picture).torn, 0);
        struct ccdtg_driver_status status;
        cr_assert_eq(ccdtg_driver_get_status(&run.host.driver, &status), CCDTG_DRIVER_OK);
        cr_expect(status.flags & CCDTG_STATUS_OVERFLOW);
        cr_expect_geq(status.dropped, tally_frames(picture).torn);
    }
}

Test(rtl_disturbed, a_reset_flags_the_frame_that_it_cuts) {
    open_run();
    run_to_beat(SAMPLES + SAMPLES / 2 + 7);
    ccdtg_host_reset(&run.host);
    const size_t cut = run.beat_count;
    load();
    run_to_beat(cut + SAMPLES + 1);
    cr_expect_eq(tally_frames(run.beats).torn, 1);
    cr_expect_eq(tally_frames(run.beats).whole, 2);
}

Test(rtl_disturbed, a_new_image_waits_for_the_frame_to_end) {
    open_run();
    run_to_beat(SAMPLES + 10);
    load();
    cr_expect_eq(run.beat_count, (size_t)2 * SAMPLES);
    run_to_beat(3 * SAMPLES + 1);
    cr_expect_eq(tally_frames(run.beats).whole, 3);
    expect_no_rule_broken();
}

Test(rtl_disturbed, an_afe_write_waits_for_the_frame_to_end) {
    open_run();
    run_to_beat(SAMPLES + 10);
    uint8_t gain = 0;
    for (uint32_t address = 0; address < 4; address++) {
        cr_assert_eq(ccdtg_driver_write_afe(&run.host.driver, address, 0x05), CCDTG_DRIVER_OK);
    }
    cr_assert_eq(ccdtg_driver_read_afe(&run.host.driver, 2, &gain), CCDTG_DRIVER_OK);
    cr_expect_eq(gain, 0x05);
    cr_assert_eq(run.beat_count, (size_t)2 * SAMPLES);
    cr_expect_eq(tally_frames(run.beats).whole, 1);

    /* From 3 dB to 0.625 dB, with the offset ahead of the gain. */
    run_to_beat((size_t)3 * SAMPLES);
    unsigned wrong = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        wrong +=
            abs(run.beats[(size_t)2 * SAMPLES + i].data - (int)(run.beats[i].data * 0.7608)) > 2;
    }
    cr_expect_eq(wrong, 0);
    expect_no_rule_broken();
}

Test(rtl_disturbed, the_engine_puts_edges_on_slots_and_judges_only_kept_samples) {
    open_run();
    run_to_beat(SAMPLES + 1);
    cr_assert_eq(ccdtg_driver_stop(&run.host.driver), CCDTG_DRIVER_OK);
    ccdtg_host_run(&run.host, 2 * plan.frame_pixels * plan.pixel_clocks);
    cr_expect_eq(run.beat_count, (size_t)2 * SAMPLES);
    cr_expect_eq(run.captures, run.beat_count);
    cr_expect_eq(run.off_grid, 0);
}
