/* Each way of exposing a sensor, from the scenario to the picture. */
#include "fixtures/bench.h"
#include "fixtures/scratch.h"

#include <math.h>

#define IDEAL "run.ideal=yes; scene.pattern=random; "
#define LAMPS "sensor.preset=cis; sensor.leds=3; "

static bool has_note(const struct bench *bench, const char *words) {
    for (size_t i = 0; i < bench->plan.note_count; i++) {
        if (strstr(bench->plan.notes[i], words) != NULL) {
            return true;
        }
    }
    return false;
}

/* The most by which one plane of the picture strays from a straight line through the scene's
 * channel, which is the mean of all three for CCDTG_GREY. The line comes from the plan's gain. */
static double worst_codes(const struct bench *bench, uint32_t plane, uint32_t colour,
                          double share) {
    const struct ccdtg_picture *const picture = &bench->frames[0].picture;
    const struct ccdtg_planned_channel *const channel = &bench->frames[0].channels[plane];
    double worst = 0.0;
    for (uint32_t i = 0; i < picture->width * picture->height; i++) {
        const uint16_t *const rgb =
            ccdtg_picture_at(&bench->scene, bench->scenario.readout.window_x + i % picture->width,
                             i / picture->width);
        const double light = colour == CCDTG_GREY ? (rgb[0] + rgb[1] + rgb[2]) / 3.0 : rgb[colour];
        const double code = channel->black_code + channel->codes_per_volt * bench->plan.white_v *
                                                      share * light / UINT16_MAX;
        worst = fmax(worst, fabs(picture->samples[i * picture->channels + plane] - code));
    }
    return worst;
}

static uint64_t sub_pulses(const struct bench *bench) {
    size_t i = 0;
    while (strcmp(bench->report.tallies[i].rule->name, "sensor.shutter_width") != 0) {
        i++;
    }
    cr_assert_gt(bench->report.tallies[i].checks, 0);
    return bench->report.tallies[i].checks;
}

static void expect_scene_back(const char *part, const char *keys) {
    struct bench *bench = bench_run_small(part, IDEAL "run.frames=2; %s", keys);
    cr_expect_str_empty(bench_message(bench, NULL), "%s: %s", keys, bench_message(bench, NULL));
    cr_expect_leq(worst_codes(bench, 0, CCDTG_GREY, 1.0), 1.0, "%s", keys);
    bench_free(bench);
}

Test(sensors, every_way_of_clocking_gives_the_scene_back) {
    static const char *const cases[] = {
        "sensor.preset=full_frame",
        "sensor.preset=full_frame; sensor.v_toggles=1,2, 0,1, 2,3; readout.flush=no",
        "sensor.preset=full_frame; sensor.v_toggles=0,1, 1,2, 2,3; sensor.v_again=1",
        "sensor.preset=icx204; sensor.v_phases=2; sensor.v_idle=0; sensor.v_toggles=2,3,1,2,3,4",
        "sensor.preset=icx204; sensor.output_phase=h2",
        "sensor.preset=tcd1209",
        "sensor.preset=tcd1209; sensor.half_rate_clock=yes",
        "sensor.preset=tcd1209; sensor.gate_width_max=5us; afe.pixel_rate=150kHz",
        "sensor.preset=tcd1254",
        "sensor.preset=tcd1304; afe.pixel_rate=500kHz; readout.exposure=12.5us",
        "sensor.preset=tcd1304; afe.pixel_rate=200kHz; readout.exposure=10us; readout.strobe=yes",
        "sensor.preset=tcd1304; readout.exposure=1ms; readout.clear_pulses=20",
        "sensor.preset=tcd1304; sensor.clock_edge=rising",
        "sensor.preset=cis; sensor.clock_edge=rising",
        "sensor.preset=cis; sensor.start=exposure; readout.exposure=3us",
        "sensor.preset=cis; sensor.start=exposure; sensor.clock_edge=rising; sensor.lead_dummy=87",
        "sensor.preset=cis; sensor.start=exposure; sensor.exposure_end_clocks=4",
        "sensor.preset=cis; sensor.pulsed_video=yes; afe.pixel_rate=1MHz",
        "sensor.preset=cis; sensor.leds=1",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_scene_back("lm9820", cases[i]);
    }
}

Test(sensors, sensors_that_name_their_gates_give_the_scene_back) {
    static const char *const cases[] = {
        "sensor.preset=kaf50100",
        "sensor.preset=lbnl; readout.exposure=20s",
        "sensor.preset=linear; sensor.stagger=3",
        "sensor.preset=linear; sensor.stagger=1; readout.window=0,0,31,8",
        "sensor.preset=linear; sensor.stagger=1; readout.window=1,0,31,8",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_scene_back("adc", cases[i]);
    }
}

Test(sensors, a_tcd2905_gives_three_colours_with_sw_at_either_level) {
    static const char *const cases[][2] = {
        {"lm9820", "tcd2905"}, {"ad9826", "tcd2905"}, {"lm9820", "tcd2905_600"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small(cases[i][0], IDEAL "sensor.preset=%s", cases[i][1]);
        bench_expect_passed(bench);
        for (uint32_t colour = 0; colour < 3; colour++) {
            cr_expect_leq(worst_codes(bench, colour, colour, 1.0), 1.5, "%s", cases[i][1]);
        }
        bench_free(bench);
    }
    struct bench *bench = bench_run_small("lm9820", "sensor.preset=tcd2905; fault.sw_stuck=0");
    bench_expect_broken(bench, "sensor.polarity", "sw");
    bench_free(bench);
}

Test(sensors, toggles_that_move_no_charge_are_no_pass) {
    struct bench *bench =
        bench_run_small("lm98503", "sensor.v_toggles=10,20,10,20,10,20,10,20; sensor.v_idle=0");
    bench_expect_broken(bench, "charge.lost", "v1, v2, v3 and v4 fell");
    bench_expect_broken(bench, "plan.broken", "move no row");
    bench_free(bench);
}

Test(sensors, three_lamps_give_three_colours) {
    static const char *const cases[] = {"", "sensor.start=exposure",
                                        "sensor.clock_edge=rising; readout.trigger=single"};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small("lm9820", IDEAL LAMPS "run.frames=2; %s", cases[i]);
        bench_expect_passed(bench);
        cr_assert_eq(bench->frames[0].picture.channels, 3);
        for (uint32_t colour = CCDTG_RED; colour <= CCDTG_BLUE; colour++) {
            cr_expect_leq(worst_codes(bench, colour, colour, 1.0), 1.0, "%s", cases[i]);
        }
        bench_free(bench);
    }
    struct bench *blue = bench_run_small("lm9820", IDEAL LAMPS "afe.colour_mode=blue");
    cr_assert_eq(blue->frames[0].picture.channels, 1);
    cr_expect_leq(worst_codes(blue, 0, CCDTG_BLUE, 1.0), 1.0);
    bench_free(blue);
}

Test(sensors, the_lamps_times_set_the_white_balance) {
    struct bench *given = bench_run_small(
        "lm9820", IDEAL LAMPS "afe.pixel_rate=1MHz; readout.led_time=200us, 100us, 50us");
    bench_expect_passed(given);
    cr_expect_leq(worst_codes(given, CCDTG_RED, CCDTG_RED, 1.0), 1.0);
    cr_expect_leq(worst_codes(given, CCDTG_GREEN, CCDTG_GREEN, 0.5), 1.0);
    cr_expect_leq(worst_codes(given, CCDTG_BLUE, CCDTG_BLUE, 0.25), 1.0);
    bench_free(given);

    struct bench *planned =
        bench_run_small("lm9820", IDEAL LAMPS "sensor.led_b=25%%; readout.exposure=1ms");
    const ccdtg_ps *const on_ps = planned->plan.lamps.on_ps;
    cr_expect_float_eq((double)on_ps[CCDTG_BLUE] / (double)on_ps[CCDTG_RED], 4.0, 0.01);
    cr_expect_leq(worst_codes(planned, CCDTG_BLUE, CCDTG_BLUE, 1.0), 3.0);
    bench_free(planned);
}

Test(sensors, a_fault_in_the_light_is_named_by_its_pin) {
    static const char *const cases[][3] = {
        {LAMPS "fault.led_b_stuck=0", "sensor.lamp_dark", "led_b"},
        {LAMPS "fault.led_r_stuck=1", "sensor.polarity", "led_r"},
        {"sensor.preset=cis; sensor.leds=1; fault.led_g_stuck=0", "sensor.lamp_dark", "led_g"},
        {"sensor.preset=full_frame; fault.strobe_stuck=1", "sensor.smear", "strobe"},
        {"sensor.preset=full_frame; fault.strobe_stuck=0", "sensor.no_readout", "strobe"},
        {"sensor.preset=full_frame; fault.strobe_invert=yes", "sensor.polarity", "strobe"},
        {"sensor.preset=cis; sensor.start=exposure; fault.start_invert=yes", "sensor.polarity",
         "start"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small("lm9820", "%s", cases[i][0]);
        bench_expect_broken(bench, cases[i][1], cases[i][2]);
        cr_expect_not(ccdtg_report_passed(&bench->report));
        bench_free(bench);
    }
}

Test(sensors, clearing_pulses_remove_a_ghost) {
    for (int pulses = 1; pulses <= 20; pulses += 19) {
        struct bench *bench = bench_run_small(
            "lm9820",
            "sensor.preset=tcd1304; scene.pattern=random; sensor.lag=5%%; readout.clear_pulses=%d",
            pulses);
        cr_expect_eq(bench_violated(bench, "sensor.ghost"), pulses == 1);
        bench_free(bench);
    }
}

Test(sensors, an_area_sensor_gets_as_many_sub_pulses_as_its_lag_needs) {
    struct bench *one = bench_run_small("lm98503", "sensor.lag=5%%");
    struct bench *many = bench_run_small("lm98503", "sensor.lag=5%%; sensor.lag_pulses=6");
    bench_expect_passed(many);
    cr_expect_eq(sub_pulses(many), 6 * sub_pulses(one));
    bench_free(one);
    bench_free(many);
}

Test(sensors, the_plan_says_what_the_user_would_not_expect) {
    static const char *const cases[][2] = {
        {"sensor.preset=cis; afe.colour_mode=line_rate", "Nothing makes colour"},
        {"sensor.preset=tcd1304; afe.pixel_rate=500kHz; readout.exposure=12.5us", "is 12.000 us"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_create();
        cr_assert(bench_read_small(bench, "lm9820", cases[i][0]) && bench_plan(bench));
        cr_expect(has_note(bench, cases[i][1]), "%s", cases[i][0]);
        bench_free(bench);
    }
}

Test(sensors, what_cannot_work_is_refused_by_its_key) {
    static const char *const cases[][2] = {
        {"sensor.preset=cis; sensor.leds=2", "sensor.leds"},
        {"sensor.preset=area; sensor.leds=3", "sensor.leds"},
        {LAMPS "sensor.cfa=rgb", "sensor.leds"},
        {LAMPS "readout.flush=no", "readout.flush"},
        {LAMPS "readout.led_time=1ms, 2ms", "readout.led_time: 2 times"},
        {LAMPS "readout.led_time=1ms; readout.exposure=1ms", "lengthen readout.exposure"},
        {"sensor.preset=cis; readout.led_time=1ms", "readout.led_time"},
        {"sensor.preset=cis; readout.clear_pulses=2", "readout.clear_pulses"},
        {"sensor.preset=tcd1304; readout.exposure=9us", "at least 10.000 us"},
        {"sensor.preset=full_frame; readout.strobe=no", "readout.strobe"},
        {"sensor.preset=full_frame; sensor.has_shutter=yes", "sensor.has_shutter"},
        {"sensor.preset=full_frame; sensor.v_toggles=0,1,1,2,2", "sensor.v_toggles has 5"},
        {"sensor.preset=full_frame; sensor.v_toggles=0,1,1,2,2,3", "further pulse of v2"},
        {"sensor.preset=full_frame; sensor.v_again=1", "sensor.v_again"},
        {"sensor.preset=area; sensor.v_toggles=1,2,3,4", "sensor.v_toggles has 4"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_create();
        cr_expect_not(bench_read_small(bench, "lm9820", cases[i][0]) && bench_plan(bench), "%s",
                      cases[i][0]);
        EXPECT_HOLDS(bench->error.text, cases[i][1]);
        bench_free(bench);
    }
}
