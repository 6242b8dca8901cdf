/* The AD9826 and the plain converter from end to end. Expected codes come from the datasheet's
 * formula, typed here, over the registers that the chip holds; or from the scenario's own keys. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define WHITE_V 0.25
#define IDEAL "run.ideal=yes; scene.pattern=random; scene.white=0.25 V; sensor.height=3"
#define QUICK "board.coupling=220 pF; " /* charges in a few lines */

/* The sensor's signal for a sample of the picture. */
static double signal_v(const struct bench *bench, uint32_t x, uint32_t y, uint32_t plane) {
    const struct ccdtg_planned_frame *const frame = &bench->plan.frame;
    const struct ccdtg_sensor_spec *const sensor = &bench->scenario.sensor;
    double sum = 0.0;
    for (uint32_t i = 0; i < frame->bin_x * frame->bin_y; i++) {
        const uint32_t column = frame->x0 + x * frame->bin_x + i % frame->bin_x;
        const uint32_t row = frame->y0 + y * frame->bin_y + i / frame->bin_x;
        const uint16_t *const rgb = ccdtg_picture_at(&bench->scene, column, row);
        const uint32_t seen = bench->frames[0].picture.channels == 3 ? plane
                              : sensor->colour_rows == 3
                                  ? frame->colour
                                  : ccdtg_sensor_colour_at(sensor, column, row);
        sum += seen == CCDTG_GREY ? (rgb[0] + rgb[1] + rgb[2]) / 3.0 : rgb[seen];
    }
    return WHITE_V * sum / bench->scene.full_scale;
}

typedef double formula(const struct bench *bench, uint32_t x, uint32_t plane, double volts);

static double ad9826(const struct bench *bench, uint32_t x, uint32_t plane, double volts) {
    const uint16_t *const registers = bench->report.registers;
    const struct ccdtg_sensor_spec *const sensor = &bench->scenario.sensor;
    const unsigned first = (registers[1] & 0x40) != 0 ? 0 : (registers[1] & 0x20) != 0 ? 1 : 2;
    const uint32_t element = ccdtg_sensor_first_active(sensor) + bench->plan.frame.x0 + x;
    const unsigned input = (registers[0] & 0x20) != 0 ? plane : first + element % sensor->taps;
    const unsigned offset = registers[5 + input];
    const double offset_v = (offset & 255) * ((offset & 256) != 0 ? -0.3 : 0.3) / 255.0;
    const double gain = 6.0 / (1.0 + 5.0 * (63 - registers[2 + input]) / 63.0);
    return (volts + offset_v) * gain * 65536.0 / ((registers[0] & 0x80) != 0 ? 4.0 : 2.0);
}

/* Within a code of the formula, or up to `below` codes more under it. */
static void expect_exact(const char *part, const char *overrides, formula *expected, double below,
                         uint16_t full_scale) {
    struct bench *const bench = bench_run_small(part, IDEAL "; %s", overrides);
    const struct ccdtg_picture *const picture = &bench->frames[0].picture;
    double worst = 0.0;
    cr_expect(ccdtg_report_passed(&bench->report) && *bench_message(bench, NULL) == '\0', "%s: %s",
              overrides, bench_message(bench, NULL));
    cr_expect_eq(picture->full_scale, full_scale);
    for (uint32_t i = 0; i < picture->width * picture->height * picture->channels; i++) {
        const uint32_t plane = i % picture->channels;
        const uint32_t x = i / picture->channels % picture->width;
        const uint32_t y = i / picture->channels / picture->width;
        const double error =
            picture->samples[i] - expected(bench, x, plane, signal_v(bench, x, y, plane));
        worst = fmax(worst, fmax(error, -error - below));
    }
    cr_expect_leq(worst, 1.0, "%s: off by %.2f codes", overrides, worst);
    bench_free(bench);
}

static const char *const modes[] = {
    "sensor.preset=linear; afe.gain=2.5x",
    "sensor.preset=odd_even; afe.gain=1x, 6x; afe.offset=255, 3",
    "sensor.preset=trilinear; afe.gain=1x, 3x, 6x; afe.offset=100, 9, 30",
};

Test(wide, an_ideal_picture_in_every_channel_mode_with_and_without_cds) {
    static const char *const ways[] = {
        QUICK "afe.span=4 V",
        QUICK "afe.span=2 V; afe.clamp_level=3 V; board.fpga=hx8k",
        "afe.cds=no; sensor.rising=yes; sensor.dc=1 V",
        "afe.cds=no; board.buffer_inverts=yes; afe.pixel_rate=700 kHz",
        QUICK "afe.bits=8",
    };
    for (size_t i = 0; i < CCDTG_COUNT(modes) * CCDTG_COUNT(ways); i++) {
        const char *const way = ways[i / CCDTG_COUNT(modes)];
        char all[256];
        (void)snprintf(all, sizeof all, "%s; %s", modes[i % CCDTG_COUNT(modes)], way);
        expect_exact("ad9826", all, ad9826, strstr(way, "bits=8") != NULL ? 255.0 : 0.0, 65535);
    }
}

Test(wide, an_ideal_picture_from_other_sensors_inputs_and_windows) {
    static const char *const cases[] = {
        QUICK "afe.colour_mode=green",
        QUICK "afe.colour_mode=green; sensor.preset=odd_even; afe.gain=1x, 2x",
        QUICK "sensor.preset=trilinear; board.colour=blue; afe.colour_mode=blue",
        QUICK "sensor.preset=trilinear; readout.bin_x=2; afe.gain=1x, 2x, 3x",
        QUICK "sensor.preset=odd_even; afe.gain=1x, 2x; readout.window=3, 0, 10, 3",
        QUICK "sensor.preset=odd_even; afe.gain=1x, 2x; readout.window=3, 0, 1, 3",
        QUICK "sensor.preset=odd_even; readout.window=2, 0, 5, 3; afe.bits=16; board.slots=64",
        QUICK "sensor.preset=odd_even; assume.two_channel_ns=133",
        QUICK "sensor.preset=tcd1708; afe.gain=1x, 2x",
        QUICK "sensor.preset=upd3728; board.colour=red",
        QUICK "sensor.preset=area; sensor.height=4; readout.bin_x=2; readout.bin_y=2; "
              "afe.pixel_rate=2 MHz",
        QUICK "sensor.preset=full_frame",
        "sensor.preset=cis; sensor.leds=3",
        "sensor.preset=tcd1304; board.buffer_inverts=yes",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_exact("ad9826", cases[i], ad9826, 0.0, 65535);
    }
}

/* The buffer and the converter, as the keys describe them. */
static double adc(const struct bench *bench, uint32_t x, uint32_t plane, double volts) {
    const struct ccdtg_scenario *const scenario = &bench->scenario;
    const bool inverts = scenario->board.buffer_inverts == CCDTG_YES;
    const double output_v = scenario->sensor.dc_v + (scenario->sensor.rising ? volts : -volts);
    const double codes = pow(2.0, scenario->afe.bits);
    const double code = (output_v - scenario->board.zero_v.values[0]) * (inverts ? -1.0 : 1.0) *
                        scenario->afe.gain.values[0] / scenario->afe.converter.span_v * codes;
    (void)x;
    (void)plane;
    return scenario->sensor.rising != inverts ? code : codes - 1.0 - code;
}

Test(wide, an_ideal_picture_through_a_plain_converter) {
    static const char *const boards[] = {
        "sensor.preset=tcd1304; board.buffer_inverts=yes; board.zero_level=2.6 V; afe.gain=4x",
        "sensor.preset=tcd1304; board.buffer_inverts=no; board.zero_level=0 V; afe.gain=1x",
        "sensor.preset=cis; board.buffer_inverts=no; board.zero_level=0.5 V; afe.gain=5x",
        "sensor.preset=area; board.buffer_inverts=yes; board.zero_level=6.1 V; afe.gain=2x",
    };
    for (unsigned bits = 8; bits <= 16; bits++) {
        char all[256];
        (void)snprintf(all, sizeof all, "%s; afe.span=3.3 V; afe.bits=%u; afe.latency=%u",
                       boards[bits % 4], bits, (bits - 8) * 3 / 2);
        expect_exact("adc", all, adc, 0.0, (uint16_t)((1U << bits) - 1));
    }
}

Test(wide, a_plain_converter_s_aperture_moves_its_clock_ahead) {
    expect_exact(
        "adc",
        "sensor.preset=linear; board.buffer_inverts=yes; board.zero_level=6.1 V; afe.gain=1x; "
        "afe.span=3.3 V; afe.bits=12; afe.pixel_rate=1 MHz; assume.aperture_ns=400; afe.latency=1",
        adc, 0.0, 4095);
}

Test(wide, the_plan_gives_the_buffer_s_formula) {
    static const char *const cases[][2] = {
        {"sensor.preset=tcd1304; board.zero_level=2.6 V",
         "vin = -2.0000 * (sensor output - 2.6000 V)"},
        {"sensor.preset=cis; board.zero_level=-0.1 V; afe.span=4 V",
         "vin = 2.0000 * (sensor output + 0.1000 V)"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench = bench_run_small("adc", IDEAL "; afe.gain=2x; %s", cases[i][0]);
        cr_expect(bench_noted(bench, cases[i][1]), "%s", cases[i][1]);
        bench_free(bench);
    }
}

/* D3 of the configuration register is set for 4 V. */
Test(wide, the_ad9826_gets_the_clamp_level_that_is_asked_for) {
    for (unsigned volts = 3; volts <= 4; volts++) {
        struct bench *const bench = bench_run_small("ad9826", QUICK "afe.clamp_level=%u V", volts);
        cr_expect_eq(bench->report.registers[0] & 0x08, volts == 4 ? 0x08 : 0);
        bench_free(bench);
    }
}

Test(wide, black_lies_where_it_is_asked_to) {
    static const struct {
        const char *part;
        const char *overrides;
        double step_codes;
    } cases[] = {{"ad9826", QUICK "afe.gain=1x", 19.3},
                 {"ad9826", "sensor.preset=cis; afe.gain=1x; board.zero_level=0.6 V", 19.3},
                 {"adc", "afe.bits=14", 1.0},
                 {"adc", "afe.bits=14; board.buffer_inverts=no", 1.0}};
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench = bench_run_small(
            cases[i].part, "run.ideal=yes; scene.pattern=dark; afe.black_level=700; %s",
            cases[i].overrides);
        cr_expect_float_eq(bench_mean(bench, 0), 700.0, cases[i].step_codes / 2.0 + 0.5, "%s: %g",
                           cases[i].overrides, bench_mean(bench, 0));
        bench_free(bench);
    }
}

Test(wide, calibration_evens_out_a_drawn_ad9826) {
    struct bench *const bench = bench_run_small(
        "ad9826", "sensor.preset=trilinear; board.coupling=2.2 nF; run.calibrate=yes; "
                  "run.corner=random; assume.offset_error_mv=100; run.seed=3");
    bool negative = false;
    bench_expect_passed(bench);
    cr_assert_eq(bench->report.calibration.channel_count, 3);
    for (unsigned i = 0; i < 3; i++) {
        const struct ccdtg_calibrated_channel *const channel =
            &bench->report.calibration.channels[i];
        cr_expect_float_eq(channel->black_codes, 2048.0, 100.0);
        cr_expect_float_eq(channel->white_codes, 0.9 * 65535.0, 0.03 * 65535.0);
        cr_expect_eq(channel->offset, bench->report.registers[5 + i]);
        negative |= channel->offset > 256;
    }
    cr_expect(negative, "no offset needed its ninth bit");
    bench_free(bench);
}

Test(wide, calibration_follows_an_offset_that_lowers_the_code) {
    struct bench *const bench =
        bench_run_small("ad9826", "board.coupling=1 nF; run.calibrate=yes; run.corner=max; "
                                  "assume.offset_raises=0");
    bench_expect_passed(bench);
    cr_expect_float_eq(bench->report.calibration.channels[0].black_codes, 2048.0, 150.0);
    bench_free(bench);
}

Test(wide, a_plain_converter_has_no_rating_but_its_keys) {
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "adc", "sensor.preset=linear; afe.pixel_rate=12 MHz") &&
                  bench_plan(bench),
              "%s", bench->error.text);
    cr_expect_not(bench_noted(bench, "the adc is rated"));
    bench_free(bench);
}

Test(wide, a_change_of_9_bit_offsets_is_read_back_and_takes_the_next_frame) {
    struct bench *const bench = bench_run_small(
        "ad9826", QUICK "afe.gain=1x; afe.offset=20; run.frames=2; "
                        "scene.pattern=flat; change.after_frames=1; change.offset=-5");
    bench_expect_passed(bench);
    cr_expect_eq(bench->report.registers[5], 0x105);
    cr_expect_float_eq(bench_mean(bench, 0) - bench_mean(bench, 1), 25 * 19.3, 15.0);
    bench_free(bench);
}

Test(wide, what_cannot_work_is_refused_with_its_key) {
    static const char *const cases[][3] = {
        {"ad9826", "afe.bits=12", "afe.bits: the ad9826 gives two bytes or one"},
        {"ad9826", "afe.span=3 V", "afe.span: the ad9826 has two ranges"},
        {"ad9826", "afe.clamp_level=3.5 V", "afe.clamp_level: the ad9826 has two levels"},
        {"ad9826", "afe.pixel_rate=12.6 MHz", "ad9826.t_pr"},
        {"ad9826", "sensor.preset=trilinear; afe.pixel_rate=5.1 MHz", "ad9826.t_pr"},
        {"ad9826", "sensor.preset=tcd1304", "set board.buffer_inverts = yes"},
        {"ad9826", "sensor.preset=cis; afe.cds=yes", "no reference level"},
        {"ad9826", "sensor.rising=yes", "afe.cds: the ad9826's CDS needs"},
        {"ad9826", "sensor.preset=cis; board.zero_level=0 V", "nearer to sensor.dc"},
        {"ad9826", "sensor.preset=cis; sensor.dc=3.8 V", "takes 0 to 4 V"},
        {"ad9826", "afe.clamp_level=3 V; sensor.saturation=4 V; scene.white=3.1 V",
         "takes 0 to 4 V"},
        {"ad9826", "board.coupling=10 pF", "use 100 pF or more"},
        {"ad9826", "afe.colour_mode=bayer", "afe.colour_mode"},
        {"ad9826", "afe.colour_mode=blue; sensor.preset=odd_even", "afe.colour_mode"},
        {"ad9826", "afe.offset=256", "-255 to 255"},
        {"adc", "sensor.preset=odd_even", "one output at a time"},
        {"adc", "registers.0=1", "the adc has no registers"},
        {"adc", "afe.output_delay=2 us; afe.pixel_rate=1 MHz", "capture.window"},
        {"adc", "afe.clock_high=200 ns; afe.pixel_rate=5 MHz", "adc.t_high"},
        {"adc", "board.buffer_inverts=no; board.zero_level=5 V", "stay below 0 V"},
        {"adc", "afe.bits=14; board.fpga=ulx3s", "afe.bits"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *const bench = bench_create();
        cr_expect_not(bench_read_small(bench, cases[i][0], cases[i][1]) && bench_plan(bench), "%s",
                      cases[i][1]);
        cr_expect(strstr(bench->error.text, cases[i][2]) != NULL, "%s: %s", cases[i][1],
                  bench->error.text);
        bench_free(bench);
    }
}
