/* What the keys mean, and how a wrong one is refused. */
#include "fixtures/scratch.h"
#include "part/fpga.h"
#include "scenario/keys.h"
#include "scenario/reader.h"
#include "scenario/sensor_file.h"

#include <stdio.h>

static struct ccdtg_scenario scenario;
static struct ccdtg_error error;

/* The text begins on line 3, under [afe]. */
static bool parse(const char *part, const char *text, const char *first, const char *second) {
    char whole[8000];
    (void)snprintf(whole, sizeof whole, "[afe]\npart = %s\n%s", part, text);
    return ccdtg_scenario_parse(whole, "dir/a.ini", (const char *[]){first, second},
                                (size_t)(first != NULL) + (second != NULL), &scenario, &error);
}

#define ACCEPT(part, lines) cr_assert(parse(part, lines, NULL, NULL), "%s", error.text)

Test(scenario_keys, the_part_alone_is_a_scenario) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        ACCEPT(ccdtg_part_at(i)->name, "");
        cr_expect_eq(scenario.afe.part, ccdtg_part_at(i));
        cr_expect(scenario.run.frames == 1 && scenario.run.seed == 1 && scenario.readout.flush);
    }
}

Test(scenario_keys, the_chips_settings_reach_their_members) {
    ACCEPT("lm98513", "gain = 20 dB, 2x\nblack_level = 0\noffset = -3,4\ncds = off\ninput = test\n"
                      "sample_edge = clock\nclamp_mode = sample\nblkclp = external\n"
                      "dac_format = Sign-Magnitude\ncolour_mode = green stripe\nchip_address = 3\n"
                      "master_clock = 24 MHz\n[registers]\n0x0c = 0b11\n"
                      "[run]\nframes = 3\n"
                      "[change]\nafter_frames = 2\ngain = 3x\nblack_level = 20\noffset = 1");
    const struct ccdtg_afe_settings *const afe = &scenario.afe;
    cr_expect(afe->gain.count == 2 && afe->gain.values[0] == 10 && afe->gain.values[1] == 2);
    cr_expect(afe->black_level.given && afe->black_level.value == 0);
    cr_expect(afe->offset.count == 2 && afe->offset.values[0] == -3 && afe->offset.values[1] == 4);
    cr_expect(afe->cds == CCDTG_NO && afe->input == CCDTG_INPUT_TEST);
    cr_expect(afe->sample_edge == CCDTG_EDGE_CLOCK && afe->clamp_mode == CCDTG_CLAMP_SAMPLE);
    cr_expect(afe->blkclp == CCDTG_BLKCLP_EXTERNAL && afe->dac_format == CCDTG_DAC_SIGN_MAGNITUDE);
    cr_expect(afe->colour_mode == CCDTG_MODE_GREEN_STRIPE && afe->chip_address.value == 3);
    cr_expect_eq(afe->master_clock_hz, 24000000);
    cr_expect(scenario.registers[12].given && scenario.registers[12].value == 3);
    cr_expect_not(scenario.registers[11].given);
    cr_expect(scenario.change.after_frames == 2 && scenario.change.gain.values[0] == 3 &&
              scenario.change.black_level.value == 20 && scenario.change.offset.count == 1);
}

Test(scenario_keys, readout_scene_and_run_reach_their_members) {
    ACCEPT("lm98503", "[readout]\nwindow = 0,2,30,4\nbin_x = 2\nbin_y = 3\nexposure = 60 s\n"
                      "trigger = external\nflush = no\nstrobe = TRUE\n"
                      "[scene]\npattern = dark\nwhite = 400 mV\nwhite_exposure = 1 ms\n"
                      "[run]\nframes = 3\nseed = 9007199254740991\nideal = yes\ncorner = random\n"
                      "calibrate = on\npause = 2 us\n[scenario]\nformat = 1");
    const struct ccdtg_readout *const readout = &scenario.readout;
    cr_expect(readout->window_x == 0 && readout->window_y == 2 && readout->window_width == 30 &&
              readout->window_height == 4 && readout->bin_x == 2 && readout->bin_y == 3);
    cr_expect_eq(readout->exposure_ps, INT64_C(60000000000000));
    cr_expect(readout->trigger == CCDTG_EXTERNAL_TRIGGER && !readout->flush && readout->strobe);
    cr_expect(scenario.scene.pattern == CCDTG_PATTERN_DARK && scenario.scene.white_v == 0.4 &&
              scenario.scene.white_exposure_ps == 1000000000);
    cr_expect(scenario.run.frames == 3 && scenario.run.seed == UINT64_C(9007199254740991));
    cr_expect(scenario.run.ideal && scenario.run.corner == CCDTG_CORNER_RANDOM &&
              scenario.run.calibrate && scenario.run.pause_ps == 2000000);
}

Test(scenario_keys, each_wire_has_its_own_keys) {
    ACCEPT("lm98503",
           "[board]\nh1_delay = 6 ns\nv4_delay = 1 ms\nshd_invert = yes\nd_delay = 3 ns\n"
           "sdo_invert = yes\nvideo_delay = 4 ns\nfpga = HX8K\ncolour = red\nslots = 32\n"
           "[fault]\nshp_delay = -2 ns\nh2_stuck = 0\nce_n_stuck = 1\nd_stuck = high\n"
           "jitter = 50 ps\nstall = 30 %\n"
           "[timing]\nshp = 12 ns, 26.5 ns\ncapture = 0\nlatency = -1\n"
           "clamp_window = 0, 5\nblack_window = 6, 7");
    const struct ccdtg_wiring *const circuit = &scenario.board.wiring;
    const struct ccdtg_wiring *const fault = &scenario.fault.wiring;
    const struct ccdtg_hand_timing *const timing = &scenario.timing;
    cr_expect(circuit->lanes[CCDTG_LANE_H1].delay_ps == 6000 &&
              circuit->lanes[CCDTG_LANE_V4].delay_ps == 1000000000);
    cr_expect(circuit->lanes[CCDTG_LANE_AFE + 2].inverted && !circuit->lanes[0].inverted);
    cr_expect(circuit->bus.delay_ps == 3000 && circuit->sdo.inverted &&
              circuit->video_delay_ps == 4000);
    cr_expect_str_eq(scenario.board.fpga->name, "hx8k");
    cr_expect(scenario.board.colour.given && scenario.board.colour.value == CCDTG_RED);
    cr_expect_eq(fault->lanes[CCDTG_LANE_AFE + 1].delay_ps, -2000);
    cr_expect_eq(fault->lanes[CCDTG_LANE_H2].stuck, CCDTG_WIRE_STUCK_LOW);
    cr_expect_eq(fault->lanes[CCDTG_LANE_AFE + 6].stuck, CCDTG_WIRE_STUCK_HIGH);
    cr_expect_eq(fault->bus.stuck, CCDTG_WIRE_STUCK_HIGH);
    cr_expect(scenario.fault.jitter_ps == 50 && scenario.fault.stall_percent == 30);
    const struct ccdtg_hand_pulse shp = timing->pulses[CCDTG_LANE_AFE + 1];
    cr_expect(shp.given && shp.start_ps == 12000 && shp.end_ps == 26500);
    cr_expect(timing->capture_ps.given && timing->latency_pixels.value == -1);
    cr_expect(timing->clamp_window.count == 5 && timing->black_window.first == 6 &&
              timing->black_window.count == 7);
}

Test(scenario_keys, the_order_of_keys_does_not_matter) {
    cr_assert(ccdtg_scenario_parse("[board]\ncp_delay = 1 ns\n[sensor]\nwidth = 32\nhas_cp = yes\n"
                                   "preset = upd3798\n[afe]\npart = lm9820",
                                   "a.ini", NULL, 0, &scenario, &error),
              "%s", error.text);
    cr_expect(scenario.sensor.width == 32 && scenario.sensor.row_spacing == 4);
    cr_expect_eq(scenario.board.wiring.lanes[CCDTG_LANE_CP].delay_ps, 1000);
    ACCEPT("lm98503", "[sensor]\nwidth = 32\nkind = contact");
    cr_expect_str_eq(scenario.sensor.name, "cis");
    cr_expect_eq(scenario.sensor.width, 32);
}

static size_t assumption(const char *name) {
    size_t index = 0;
    while (strcmp(scenario.afe.part->family->assumptions[index].name, name) != 0) {
        index++;
    }
    return index;
}

Test(scenario_keys, the_chip_does_what_is_assumed_unless_a_fault_says_otherwise) {
    ACCEPT("lm98503", "[fault]\nassume_control_delay_clocks = 2\n"
                      "[assume]\ncontrol_delay_clocks = 1\noutput_hold_ns = 4.5 ns");
    cr_expect_eq(scenario.assume[assumption("control_delay_clocks")], 1);
    cr_expect_eq(scenario.fault.assume[assumption("control_delay_clocks")], 2);
    cr_expect_eq(scenario.fault.assume[assumption("output_hold_ns")], 4.5);
}

Test(scenario_keys, an_override_replaces_the_file_and_an_earlier_override) {
    cr_assert(parse("nothing", "gain = 2x", "AFE.Part = lm9810", "afe.gain=1x,2x,3x"));
    cr_expect_str_eq(scenario.afe.part->name, "lm9810");
    cr_expect_eq(scenario.afe.gain.count, 3);
    cr_assert(parse("lm98503", "", "run.seed=5", "run.seed=6"));
    cr_expect_eq(scenario.run.seed, 6);
    cr_expect_not(parse("lm98503", "gain = 2x", "afe.gain=2", NULL));
    EXPECT_HOLDS(error.text, "--set afe.gain=2: afe.gain: '2' needs a unit");
    cr_expect_not(parse("lm98503", "", "gain=2x", NULL));
    EXPECT_HOLDS(error.text, "--set gain=2x: write it as SECTION.KEY=VALUE");
}

Test(scenario_keys, an_image_is_relative_to_where_it_was_named) {
    ACCEPT("lm98503", "[scene]\nimage = a b.png");
    cr_expect_str_eq(scenario.scene.image, "dir/a b.png");
    cr_assert(parse("lm98503", "[scene]\npattern = flat", "scene.image=scan #2=a.png", NULL));
    cr_expect_str_eq(scenario.scene.image, "scan #2=a.png");
    cr_assert(parse("lm98503", "[scene]\nimage = a.png", "scene.pattern=flat", NULL));
    cr_expect_str_empty(scenario.scene.image);
}

Test(scenario_keys, a_refusal_gives_line_cause_and_cure) {
    static const char *const cases[][2] = {
        {"pixle_rate = 1 MHz", ":3: unknown key afe.pixle_rate; did you mean afe.pixel_rate?"},
        {"seed = 1", "did you mean run.seed?"},
        {"[sensor]\nzzzzzz = 1", "`ccdtg list keys`"},
        {"[snesor]\n\nwidth = 1", ":3: unknown section [snesor]; did you mean sensor?"},
        {"[board]\nmclk_delay = 1 ns", "did you mean board.clk_delay?"},
        {"[board]\nh1_stuck = 1", "did you mean fault.h1_stuck?"},
        {"[timing]\nsh = 1 ns, 2 ns", "the pins here are h1 h2 rg sg v1"},
        {"[registers]\n16 = 1", "addresses 0, 1, 2"},
        {"[registers]\n15 = 256", "use 0 to 255"},
        {"[sensor]\npreset = icx205", ":4: sensor.preset: 'icx205' is not among the sensors; did "
                                      "you mean icx204?"},
        {"[sensor]\ncfa = cmyg", "no filter pattern"},
        {"[sensor]\nheight = 7\nfields = 2", ":4: sensor.height is odd"},
        {"[sensor]\nkind = linear\nwidth = 16384\nheight = 8193", ":6: sensor.height and"},
        {"[scene]\npattern = rmap", "did you mean ramp?"},
        {"[scene]\npattern = flat\nimage = a.png", ":5: scene.image and scene.pattern"},
        {"[run]\nideal = maybe", "use one of no, yes"},
        {"[board]\nfpga = hx1k", "did you mean hx8k?"},
        {"[board]\nh1_delay = -1 ps", "use 0 s to 1 us"},
        {"[fault]\nshd_delay = -1001 ns", "use -1 us to 1 us"},
        {"[board]\nd_delay = 201 ns", "to 200 ns"},
        {"[fault]\nstall = 0.5 %", "whole percentage"},
        {"[timing]\nshp = 1 ns", "is 1 value; give 2"},
        {"gain = 1x, 1x, 1x, 1x, 1x", "give 1 to 4"},
        {"[readout]\nwindow = 0, 0, 0, 4", "value 3 is a size of 0"},
        {"[future]\nx = 1\n[scenario]\nformat = 2", ":6: scenario.format is 2"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        cr_expect_not(parse("lm98503", cases[i][0], NULL, NULL), "%s", cases[i][0]);
        EXPECT_HOLDS(error.text, "dir/a.ini:");
        EXPECT_HOLDS(error.text, cases[i][1]);
    }
    cr_expect_not(parse("lm98530", "", NULL, NULL));
    EXPECT_HOLDS(error.text,
                 ":2: afe.part: 'lm98530' is not among the parts; did you mean lm98503");
    cr_expect_not(ccdtg_scenario_parse("[afe]\nchip = lm9810", "a", NULL, 0, &scenario, &error));
    cr_expect_str_eq(error.text, "a:2: unknown key afe.chip; did you mean afe.part?");
}

static bool set_all(const struct ccdtg_key *key, double value) {
    char text[400] = "";
    for (size_t i = 0; i == 0 || i < key->least_values; i++) {
        char number[CCDTG_QUANTITY_SIZE];
        const bool is_size = i + key->sizes >= key->least_values && key->sizes > 0;
        (void)snprintf(text + strlen(text), 50, "%s%s", i > 0 ? ", " : "",
                       ccdtg_quantity_format(is_size ? 1 : value, key->quantity, number));
    }
    return ccdtg_key_set(key, text, &scenario, &error);
}

Test(scenario_keys, each_range_holds_its_ends_and_nothing_past_them) {
    for (size_t i = 0; ccdtg_key_at(i) != NULL; i++) {
        const struct ccdtg_key *const key = ccdtg_key_at(i);
        const double step = key->quantity == CCDTG_QUANTITY_WHOLE ? 1 : key->max * 1e-9;
        if (key->numeric) {
            cr_expect(set_all(key, key->min) && set_all(key, key->max), "%s", key->name);
            cr_expect(!set_all(key, key->min - step) && !set_all(key, key->max + step), "%s",
                      key->name);
        }
    }
}

Test(scenario_keys, keys_alone_can_describe_every_preset) {
    const size_t start = offsetof(struct ccdtg_sensor_spec, kind);
    for (size_t i = 0; ccdtg_sensor_preset_at(i) != NULL; i++) {
        const struct ccdtg_sensor_spec *const preset = ccdtg_sensor_preset_at(i);
        memset(&scenario, 0, sizeof scenario);
        scenario.sensor.kind = preset->kind == CCDTG_SENSOR_BY_GATES ? preset->kind : 0;
        for (size_t k = 0; ccdtg_key_at(k) != NULL; k++) {
            const struct ccdtg_key *const key = ccdtg_key_at(k);
            char value[CCDTG_KEY_VALUES_SIZE];
            if (strncmp(key->name, "sensor.", 7) == 0 && key->store != CCDTG_STORE_NOTHING &&
                ccdtg_key_sensor_value(key, preset, value)) {
                cr_assert(ccdtg_key_set(key, value, &scenario, &error), "%s", error.text);
            }
        }
        cr_expect_eq(ccdtg_sensor_v_pulses(&scenario.sensor), ccdtg_sensor_v_pulses(preset));
        scenario.sensor.v_values = preset->v_values;
        cr_expect_arr_eq((const char *)&scenario.sensor + start, (const char *)preset + start,
                         offsetof(struct ccdtg_sensor_spec, pins) - start, "%s", preset->name);
    }
}

Test(scenario_keys, a_sweep_can_ask_what_a_key_takes) {
    enum ccdtg_quantity quantity = CCDTG_QUANTITY_WHOLE;
    size_t values = 0;
    ACCEPT("lm98503", "");
    cr_assert(ccdtg_scenario_key_quantity(&scenario, "Timing.SHP", &quantity, &values, &error));
    cr_expect(quantity == CCDTG_QUANTITY_TIME && values == 2);
    cr_assert(ccdtg_scenario_key_quantity(&scenario, "afe.gain", &quantity, &values, &error));
    cr_expect(quantity == CCDTG_QUANTITY_GAIN && values == 1);
    cr_expect_not(ccdtg_scenario_key_quantity(&scenario, "run.corner", &quantity, &values, &error));
    EXPECT_HOLDS(error.text, "typical, min, max, random");
}

Test(scenario_keys, a_later_error_gets_the_place_of_its_key, .init = scratch_create,
     .fini = scratch_remove) {
    static const char *const cases[][2] = {
        {"afe.gain is too high", "a.ini:3: afe.gain is too high"},
        {"run.seed: odd", "--set run.seed=2: run.seed: odd"},
        {"afe.cds is wrong for afe.part.", "a.ini:2: afe.cds"},
        {"no legal timing", "a.ini: no legal timing"}};
    const char *const path = scratch_text("a.ini", "[afe]\npart = lm98503\nGain = 2x\n");
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        ccdtg_error_set(&error, "%s", cases[i][0]);
        ccdtg_scenario_locate(path, (const char *[]){"run.seed=2"}, 1, &error);
        EXPECT_HOLDS(error.text, cases[i][1]);
    }
}

Test(scenario_keys, the_manual_has_each_key_as_the_table_does_and_no_other) {
    const char *const page = strstr(scratch_read("docs/scenario.md", NULL), "\n## Keys");
    cr_assert_not_null(page);
    size_t count = 0;
    for (; ccdtg_key_at(count) != NULL; count++) {
        const struct ccdtg_key *const key = ccdtg_key_at(count);
        char values[CCDTG_KEY_VALUES_SIZE];
        char row[500];
        (void)snprintf(row, sizeof row, "\n| `%s` | %s | %s | %s |\n", key->name, key->help,
                       ccdtg_key_values(key, values), key->fallback);
        cr_expect(strstr(page, row) != NULL, "docs/scenario.md lacks%s", row);
    }
    size_t rows = 0;
    for (const char *at = page; (at = strstr(at, "\n| `")) != NULL; at++) {
        rows++;
    }
    cr_expect_eq(rows, count);
}
