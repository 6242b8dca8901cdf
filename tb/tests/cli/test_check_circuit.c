/* check --scenario on the waveform of a run, against that run. */
#include "fixtures/shell.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(check_circuit, .init = shell_open, .fini = shell_close);

#define CHECK "ccdtg check w.fst --scenario s.ini --out check "
#define CHECK_VCD "ccdtg check w.vcd --scenario s.ini --out check "

/* `sets` are KEY=VALUE, with spaces between. The file `sets` gets them as options. */
static void simulate(int status, const char *part, const char *sets) {
    shell_expect(status, "",
                 "printf '[afe]\\npart = %s\\n[sensor]\\nwidth = 12\\nheight = 4\\n' >s.ini; "
                 "printf -- '--set %%s ' %s >sets; "
                 "ccdtg sim s.ini $(cat sets) --out sim --wave w.fst",
                 part, sets);
}

/* The same run as text too, for a test to edit. */
static void simulate_to_vcd(const char *part, const char *sets) {
    simulate(0, part, sets);
    shell_expect(0, "", "ccdtg sim s.ini $(cat sets) --out sim --wave w.vcd");
}

/* The sensor's and the video's rules that are broken. */
static void list_broken(const char *file, struct ccdtg_error *list) {
    json_t *const report = shell_json(file);
    size_t i;
    json_t *violation;
    json_array_foreach(json_object_get(report, "violations"), i, violation) {
        const char *const rule = json_string_value(json_object_get(violation, "rule"));
        if (strncmp(rule, "sensor.", 7) == 0 || strncmp(rule, "charge.", 7) == 0 ||
            strncmp(rule, "video.", 6) == 0 || strncmp(rule, "clamp.", 6) == 0) {
            ccdtg_error_append(list, "%s ", rule);
        }
    }
    json_decref(report);
}

static void expect_same_rules(const char *sets, const char *rule) {
    struct ccdtg_error simulated = {""};
    struct ccdtg_error checked = {""};
    list_broken("sim/report.json", &simulated);
    list_broken("check/report.json", &checked);
    cr_expect_str_eq(checked.text, simulated.text, "%s: '%s' for '%s'", sets, checked.text,
                     simulated.text);
    cr_expect(strstr(checked.text, rule) != NULL, "%s: '%s' lacks %s", sets, checked.text, rule);
}

static void expect_same_pictures(void) {
    shell_expect(0, "",
                 "for f in sim/frame_* sim/preview.png; do cmp $f check/${f#sim/} || exit; done");
}

Test(check_circuit, each_kind_of_sensor_gets_the_runs_picture_and_verdict) {
    static const char *const kinds[][4] = {
        {"lm98503", "sensor.preset=area", "timing.black_window=24,8", "clamp.on_signal"},
        {"lm9820", "sensor.preset=full_frame", "fault.strobe_stuck=1", "sensor.smear"},
        {"xrd9853", "sensor.preset=linear", "fault.sh_stuck=0", "sensor.no_readout"},
        {"lm98513", "sensor.preset=odd_even", "fault.h2_stuck=0", "sensor.clock_stuck"},
        {"lm9820", "sensor.preset=trilinear", "fault.video_delay=60ns", "video.unsettled"},
        {"lm9820", "sensor.preset=linear sensor.leds=1 readout.steps=3 readout.direction=reverse",
         "fault.led_g_stuck=0", "sensor.lamp_dark"},
        {"lm9820", "sensor.preset=self_clocked", "fault.ck_invert=yes", "sensor.polarity"},
        {"lm9820", "sensor.preset=tcd1304", "fault.shutter_stuck=0", "sensor.gate_hold"},
        {"lm9820", "sensor.preset=cis sensor.leds=3", "fault.led_g_stuck=0", "sensor.lamp_dark"},
        {"lm9810", "sensor.preset=cis sensor.start=exposure", "fault.start_stuck=0",
         "sensor.no_readout"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(kinds); i++) {
        simulate(0, kinds[i][0], kinds[i][1]);
        shell_expect(0, "\nPASS", CHECK "$(cat sets)");
        expect_same_rules(kinds[i][1], "");
        expect_same_pictures();
        char sets[128];
        (void)snprintf(sets, sizeof sets, "%s %s", kinds[i][1], kinds[i][2]);
        simulate(1, kinds[i][0], sets);
        shell_expect(1, "\nFAIL", CHECK "$(cat sets)");
        expect_same_rules(sets, kinds[i][3]);
    }
}

Test(check_circuit, the_frame_is_told_in_any_readout) {
    static const char *const runs[][2] = {
        {"lm98503", "readout.window=2,0,8,4 readout.bin_x=2 readout.bin_y=2"},
        {"lm98503", "sensor.fields=2 run.frames=2 readout.trigger=single"},
        {"lm9820", "sensor.preset=linear sensor.height=1 run.frames=3"},
        {"lm98513", "sensor.preset=self_clocked"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(runs); i++) {
        simulate(0, runs[i][0], runs[i][1]);
        shell_expect(0, "\nPASS",
                     "cat w.fst | ccdtg check /dev/stdin --scenario s.ini --out check $(cat sets)");
        expect_same_pictures();
    }
}

Test(check_circuit, a_generator_needs_no_step_pin_and_may_choose_its_exposure) {
    simulate_to_vcd("lm9820", "sensor.preset=cis sensor.leds=3");
    shell_expect(0, "with no step pin",
                 "sed -i 's/ step / other /' w.vcd; " CHECK_VCD "$(cat sets)");
    expect_same_pictures();
    shell_expect(1, "error picture.mismatch",
                 CHECK "$(cat sets) --map led_r=led_b --map led_b=led_r");
    simulate(0, "lm9820", "sensor.preset=linear readout.exposure=1ms");
    shell_expect(0, "so the light is scaled.\nPASS", CHECK "--set sensor.preset=linear");
    shell_expect(1, "error picture.mismatch",
                 CHECK "--set sensor.preset=linear --set readout.exposure=2ms");
}

Test(check_circuit, a_dead_shutter_is_no_choice_of_exposure) {
    simulate(1, "lm98503", "fault.sub_stuck=0");
    shell_expect(1, "error picture.mismatch", CHECK);
}

Test(check_circuit, what_the_trace_cannot_show_is_left_out) {
    simulate_to_vcd("lm9820", "sensor.preset=cis");
    shell_expect(0, "left out: no whole frame is converted",
                 CHECK "$(cat sets) --set sensor.height=9 && test ! -e check/frame_000.pgm");
    shell_expect(0, "are not judged without newline",
                 "sed -i 's/ newline / other /' w.vcd; " CHECK_VCD "$(cat sets)");
    shell_expect(2, "--scenario names the part", CHECK "--part lm98503");
}

Test(check_circuit, a_recorded_video_makes_the_picture) {
    simulate(0, "lm98503", "scene.pattern=ramp run.ideal=yes");
    shell_expect(0, "the codes come from the recorded video",
                 CHECK "--set scene.pattern=dark --set run.ideal=yes --map vin=vin");
    expect_same_pictures();
}

Test(check_circuit, the_sensors_pins_show_that_a_clamp_is_dead) {
    simulate(1, "lm98503", "fault.blkclp_stuck=0 fault.bol_stuck=0");
    shell_expect(1, "error afe.line_pulse", "ccdtg check w.fst --part lm98503 --out check");
}

#define CAMERA "sensor.preset=full_frame board.coupling=1nF afe.pixel_rate=1MHz"

Test(check_circuit, a_trace_of_the_chips_own_pins_needs_no_buffers_direction) {
    simulate_to_vcd("ad9826", CAMERA);
    shell_expect(0, "\nPASS", "sed -i 's/ sdata_dir / spare /' w.vcd && " CHECK_VCD "$(cat sets)");
    expect_same_pictures();
}

Test(check_circuit, what_comes_before_a_stretch_sets_its_registers) {
    simulate(0, "ad9826", CAMERA " afe.offset=-20 run.frames=3");
    shell_expect(2, "within a serial frame", CHECK "$(cat sets) --from 300us");
    shell_expect(0, "\nPASS", CHECK "$(cat sets) --set run.frames=1 --from 2ms");
    shell_expect(0, "",
                 "sed -n '/\"registers\"/,/[]}]/p' sim/report.json >a && sed -n "
                 "'/\"registers\"/,/[]}]/p' check/report.json | cmp - a && grep -q 276 a");
    shell_expect(0, "\nPASS", "ccdtg check w.fst --part ad9826 --from 2ms --out check");
}

Test(check_circuit, a_trace_that_is_too_short_to_tell_is_partial) {
    simulate(0, "ad9826", CAMERA);
    shell_expect(0, "need",
                 CHECK "$(cat sets) --set board.coupling=100nF | grep 'left out.*lines to settle'");
    shell_expect(0, "\nPARTIAL", CHECK "$(cat sets) --set board.coupling=100nF");
}

Test(check_circuit, sums_taps_and_colours_are_locked_samples) {
    static const char *const cases[][2] = {
        {"lm9820", "sensor.preset=full_frame readout.bin_x=2"},
        {"lm98513", "sensor.preset=odd_even"},
        {"ad9826", "sensor.preset=trilinear board.coupling=1nF"},
        {"lm9810", "sensor.preset=trilinear afe.colour_mode=line_rate"},
        {"lm98503", "readout.window=8,0,20,4"},
        {"adc", "sensor.preset=tcd1304"}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        char sets[128];
        (void)snprintf(sets, sizeof sets, "sensor.width=48 %s", cases[i][1]);
        simulate(0, cases[i][0], sets);
        shell_expect(0, "locked to the sensor, with 1 sample", CHECK "$(cat sets)");
    }
}

Test(check_circuit, every_preset_is_sampled_once_an_element) {
    shell_expect(
        0, "", "printf '[scene]\\npattern = ramp\\n[sensor]\\nwidth = 32\\nheight = 2\\n' >s.ini");
    for (size_t i = 0; ccdtg_sensor_preset_at(i) != NULL; i++) {
        shell_expect(0, "locked to the sensor, with 1 sample",
                     "for part in adc ad9826; do ccdtg sim s.ini --set afe.part=$part --set "
                     "sensor.preset=%s --out sim --wave w.fst >said 2>&1 && break; done; "
                     "ccdtg check w.fst --part $part --sensor %s --set sensor.width=32 --set "
                     "sensor.height=2 --out check >said; ! grep 'video\\.[a-z]*,\\|has samples of' "
                     "said && cat said",
                     ccdtg_sensor_preset_at(i)->name, ccdtg_sensor_preset_at(i)->name);
    }
}

Test(check_circuit, a_pin_that_rests_through_a_stretch_is_no_dead_one) {
    simulate(0, "lm98503", "run.frames=1");
    shell_expect(0, "sensor.no_readout, which needs what lies outside", CHECK "--to 500us");
    shell_expect(0, "only the stretch from", "cat check/report.json");
}

Test(check_circuit, timing_that_the_planner_cannot_make_is_left_to_the_trace) {
    simulate(0, "ad9826", CAMERA);
    shell_expect(2, "no legal timing", "ccdtg plan s.ini $(cat sets) --set afe.pixel_rate=13.9MHz");
    shell_expect(0, "\nPASS", CHECK "$(cat sets) --set afe.pixel_rate=13.9MHz");
    shell_expect(2, "at least", "ccdtg plan s.ini $(cat sets) --set readout.exposure=1ns");
    shell_expect(1, "and the scenario for 1 ns", CHECK "$(cat sets) --set readout.exposure=1ns");
    shell_expect(2, "afe.gain", CHECK "$(cat sets) --set afe.gain=9x");
}

/* The circuit's keys, and those that only the run is given. */
Test(check_circuit, registers_rate_and_exposure_come_from_the_trace) {
    static const char *const runs[][3] = {
        {"lm98503", "area", "afe.gain=4x afe.black_level=40 afe.pixel_rate=5MHz"},
        {"lm98503", "area", "afe.gain=1.2x,1.5x,1.1x afe.offset=20"},
        {"lm98503", "area", "afe.cds=no afe.gain=1.2x readout.exposure=300us"},
        {"xrd9853", "area", "afe.gain=12x afe.black_level=60 afe.pixel_rate=2MHz"},
        {"lm98513", "odd_even", "afe.gain=1.5x,2x afe.offset=10,30 afe.dac_format=sign_magnitude"},
        {"lm98513", "linear", "afe.gain=6x afe.black_level=80 afe.clamp_mode=ungated"},
        {"lm9810", "trilinear", "afe.colour_mode=blue afe.gain=4x afe.offset=9"},
        {"lm9820", "cis", "afe.gain=1x readout.exposure=2ms afe.pixel_rate=500kHz"},
        {"ad9826", "linear",
         "afe.colour_mode=blue afe.span=2V afe.clamp_level=3V afe.gain=2x afe.bits=8"},
        {"ad9826", "tcd1304", "board.buffer_inverts=yes afe.offset=20 afe.pixel_rate=250kHz"},
        {"adc", "ilx511", "afe.pixel_rate=100kHz readout.exposure=30ms"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(runs); i++) {
        char sets[200];
        (void)snprintf(sets, sizeof sets, "sensor.preset=%s %s", runs[i][1], runs[i][2]);
        simulate(0, runs[i][0], sets);
        shell_expect(0, "\nPASS", CHECK "$(cat sets)");
        expect_same_pictures();
        shell_expect(0, "\n  1 frame, gain error",
                     CHECK "--set scene.white=60mV --set sensor.preset=%s", runs[i][1]);
        shell_expect(0, "\n  1 frame, gain error",
                     "ccdtg check w.fst "
                     "--part %s --sensor %s --set sensor.width=12 --set sensor.height=4 --strict "
                     "--out check $(grep -o -- '--set afe.c[do][^ ]*' sets)",
                     runs[i][0], runs[i][1]);
    }
}

/* The AD9826's datasheet: code 40 is a gain of 2.12, and 20 steps of 1.176 mV at that gain are 819
 * codes of the 4 V range. */
Test(check_circuit, the_prediction_is_the_datasheets_for_those_registers) {
    simulate(1, "ad9826", CAMERA " run.ideal=yes registers.0=0xd8 registers.2=40 registers.5=20");
    shell_expect(0, "registers: CDS; gain 2.12, black 819.\nPASS", CHECK "$(cat sets)");
    shell_expect(0, "", "cmp sim/frame_000.pgm check/frame_000.pgm");
    shell_expect(0, "black 819.\nPASS", CHECK "$(sed 's/--set registers[^ ]*//g' sets)");
    shell_expect(1, "error picture.mismatch", CHECK "$(cat sets) --set afe.gain=1.5x");
    shell_expect(1, "error picture.mismatch", CHECK "$(cat sets) --set afe.offset=-20");
}

Test(check_circuit, what_the_scenario_states_must_be_what_the_trace_sets) {
    simulate(0, "lm9820", "sensor.preset=linear run.ideal=yes afe.cds=no");
    shell_expect(1, "do not set afe.cds as it is stated", CHECK "$(cat sets) --set afe.cds=yes");
    shell_expect(0, "left out: whether it is meant that the trace's registers need other inputs",
                 CHECK "--set sensor.preset=linear --set run.ideal=yes");
    simulate(0, "lm98503", "afe.gain=1x scene.pattern=random");
    shell_expect(1, "gain low by 41",
                 CHECK "$(cat sets) --set afe.gain=1.7x --set afe.pixel_rate=1MHz");
    simulate(0, "lm98503", "afe.gain=30x scene.pattern=random");
    shell_expect(0, "\nPARTIAL", CHECK "--set scene.pattern=random");
}

Test(check_circuit, each_frame_is_predicted_from_its_own_registers) {
    simulate(0, "lm98503", "run.frames=3 change.after_frames=1 change.gain=1x");
    shell_expect(0, "3 frames", CHECK "$(cat sets) --strict");
    expect_same_pictures();
    shell_expect(0, "3 frames", CHECK "--set run.frames=3 --strict");
}

Test(check_circuit, a_gain_pattern_that_no_key_stands_for_is_left_out) {
    simulate(1, "lm98503", "afe.gain=1x,1.5x,1.2x registers.8=0x0b");
    shell_expect(0, "no key stands for cfa_line_0 = 0x0b)", CHECK);
}

Test(check_circuit, two_names_are_joined_as_a_scenario_is) {
#define NAMED "ccdtg check w.fst --out check --set sensor.width=12 --set sensor.height=4 "
    simulate(1, "lm98503", "timing.black_window=24,8");
    shell_expect(1, "error clamp.on_signal", NAMED "--part lm98503 --sensor area");
    shell_expect(0, "",
                 "ccdtg check w.fst --part lm98503 --out o >said; cmp o/codes.csv check/codes.csv");
    shell_expect(1, "assume.aclp_active_high are assumed", NAMED "--part lm98503 --sensor area");
    simulate(1, "lm98503", "sensor.preset=linear fault.shd_delay=12ns fault.clk_delay=12ns");
    shell_expect(1, "; sensor.delay, sensor.settle, assume.",
                 NAMED "--part lm98503 --sensor linear");
    shell_expect(1, "; sensor.delay, assume.",
                 NAMED "--part lm98503 --sensor linear --set sensor.settle=8ns");
}

Test(check_circuit, chips_that_we_could_not_wire_are_joined_without_a_picture) {
    simulate(0, "lm98503", "sensor.preset=linear");
    shell_expect(0,
                 "left out: the picture and the clamp's level, for want of a board (afe.part: the",
                 NAMED "--part lm98503 --sensor linear --set sensor.rising=yes");
    shell_expect(1, "error video.unsettled",
                 NAMED
                 "--part lm98503 --sensor linear --set sensor.rising=yes --set sensor.delay=15ns");
}

/* Keeps a pin low from its edge of this number on, for so many edges. */
static void silence(const char *pin, int first, int count) {
    shell_expect(
        0, "",
        "awk '$5 == \"%s\" {c = $4} $0 == 1 c && ++n >= %d && n < %d {next} {print}' w.vcd "
        ">x.vcd && ! cmp -s x.vcd w.vcd && mv x.vcd w.vcd",
        pin, first, first + count);
}

Test(check_circuit, a_clamp_that_rests_for_a_few_rows_of_the_picture_is_no_pass) {
    simulate_to_vcd("lm98503", "sensor.height=16");
    const int pulses = (int)strtol(
        shell("awk '$5 == \"aclp\" {c = $4} $0 == 1 c {n++} END {print n}' w.vcd")->out, NULL, 10);
    silence("aclp", pulses - 14, 4);
    shell_expect(0, "aclp has no pulse in several rows", CHECK_VCD "$(cat sets)");
    shell_expect(
        0, "aclp has no pulse in several rows",
        "ccdtg check w.vcd --part lm98503 --sensor area --set sensor.width=12 $(cat sets) --out o");
}

Test(check_circuit, a_gate_that_stops_leaves_frames_missing) {
    simulate_to_vcd("lm98503", "run.frames=3");
    silence("sg", 3, 100);
    shell_expect(0, "left out: the trace has only", CHECK_VCD "$(cat sets)");
}

Test(check_circuit, inverted_serial_data_is_no_pass) {
    static const char *const parts[] = {"lm98503", "xrd9853"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        simulate(0, parts[i], "run.frames=1");
        shell_expect(1, "cannot be predicted", CHECK "--strict --map 'sdi=!sdi'");
        shell_expect(1, "", NAMED "--strict --map 'sdi=!sdi' --part %s --sensor area", parts[i]);
    }
}

Test(check_circuit, the_leds_times_come_from_the_trace) {
    simulate(
        0, "lm9820",
        "sensor.preset=cis sensor.leds=3 readout.exposure=100us readout.led_time=40us,60us,80us");
    shell_expect(0, "exposes for 80 ",
                 CHECK "--strict --set sensor.preset=cis --set sensor.leds=3");
    shell_expect(1, "error picture.mismatch",
                 "ccdtg check w.fst --part lm9820 --sensor cis --set sensor.leds=3 --set "
                 "sensor.width=12 --out o --map led_r=led_b --map led_b=led_r");
    shell_expect(0, "the order of the LEDs, since the scene is grey",
                 CHECK "$(cat sets) --set scene.pattern=ramp");
    simulate(0, "lm9820",
             "sensor.preset=cis sensor.leds=1 readout.exposure=200us readout.led_time=5us");
    shell_expect(0, "as when they are inverted",
                 CHECK "--set sensor.preset=cis --set sensor.leds=1");
    shell_expect(0, "\nPASS", CHECK "$(cat sets)");
}

Test(check_circuit, one_byte_clips_at_its_own_full_scale) {
    simulate(0, "ad9826", CAMERA " afe.bits=8 afe.span=2V afe.gain=5x run.ideal=yes");
    shell_expect(0, "advisory adc.clipped", CHECK "$(cat sets)");
    expect_same_pictures();
}

Test(check_circuit, an_area_sensor_alone_needs_a_whole_frame) {
    simulate(0, "lm98503", "run.frames=1");
    shell_expect(
        0, "left out: no whole frame comes out of the sensor",
        "ccdtg check w.fst --sensor area --set sensor.width=12 --set sensor.height=400 --out o");
}

Test(check_circuit, an_inverted_analog_input_is_below_the_rails) {
    simulate(0, "adc", "run.frames=1");
    shell_expect(0, "",
                 "ccdtg check w.fst --part adc --out o --map vin=vin >said; tail -n +2 o/codes.csv "
                 "| grep -v ',0$'");
    shell_expect(0, "",
                 "ccdtg check w.fst --part adc --out o --map 'vin=!vin' >said; test -s o/codes.csv "
                 "&& ! awk -F, 'NR > 1 && $3 > 300' o/codes.csv | grep .");
}

/* The gate is high from 301 us to 302 us, while the line shifts. */
Test(check_circuit, a_transfer_gate_that_lasts_into_the_readout_is_no_cut_pulse) {
    simulate_to_vcd("lm98503", "sensor.preset=linear");
    shell_expect(1, "error sensor.slow_edge",
                 "awk '$5 == \"sh\" {c = $4} {print} /^#/ && substr($0, 2) + 0 > (301 + n) * 1e6 "
                 "&& n < 2 {print 1 - n++ c}' w.vcd >x.vcd; ccdtg check x.vcd --sensor linear "
                 "--set sensor.width=12 --out o --from 301.2us");
}
