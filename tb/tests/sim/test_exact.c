/* An ideal random image comes back pixel for pixel. The expected code is each datasheet's formula,
 * typed here, over the registers that the chip holds and its offset DAC's value at that moment. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define WHITE_V 0.1
enum { MOST_SAMPLES = 4096 };

struct run {
    struct bench *bench;
    double dac_v[MOST_SAMPLES][CCDTG_MAX_CHANNELS]; /* as each sample was captured */
    size_t samples;
};

typedef double formula(const struct run *run, uint32_t x, uint32_t y, uint32_t colour,
                       double signal_v);

static void note_dac(void *context, ccdtg_ps at_ps) {
    struct run *run = context;
    (void)at_ps;
    if (run->samples < MOST_SAMPLES) {
        memcpy(run->dac_v[run->samples++], ccdtg_circuit_afe(run->bench->circuit)->dac_v,
               sizeof run->dac_v[0]);
    }
}

static double dac_v(const struct run *run, uint32_t y, unsigned channel) {
    return run->dac_v[(size_t)y * run->bench->scenario.sensor.width][channel];
}

static double from_db(double db) {
    return pow(10.0, db / 20.0);
}

static double lm98503(const struct run *run, uint32_t x, uint32_t y, uint32_t colour,
                      double signal_v) {
    const uint16_t *registers = run->bench->report.registers;
    const unsigned count = (registers[10] >> (2 * (y % 2)) & 3) + 1;
    const unsigned set =
        (registers[12] & 2) != 0 ? registers[8 + y % 2] >> (2 * (x % count)) & 3 : 0;
    (void)colour;
    return (signal_v + dac_v(run, y, set)) * from_db(registers[set] * 0.125) * 1024.0;
}

static double lm98513(const struct run *run, uint32_t x, uint32_t y, uint32_t colour,
                      double signal_v) {
    const struct ccdtg_sensor_spec *sensor = &run->bench->scenario.sensor;
    const unsigned odd = (ccdtg_sensor_first_active(sensor) + x) % sensor->taps == 0;
    (void)colour;
    return (signal_v + dac_v(run, y, odd)) *
           from_db(run->bench->report.registers[odd] * 20.0 / 256.0) * 1024.0 / 1.64;
}

static double xrd9853(const struct run *run, uint32_t x, uint32_t y, uint32_t colour,
                      double signal_v) {
    const double supply_v = strcmp(run->bench->scenario.afe.part->name, "xrd9853") == 0 ? 5.0 : 3.0;
    (void)x;
    (void)colour;
    return (signal_v + dac_v(run, y, 0)) * from_db(6.0 + run->bench->report.registers[0] / 8.0) *
           1024.0 / (supply_v / 1.3 - supply_v / 10.0);
}

static double lm98x0(const struct run *run, uint32_t x, uint32_t y, uint32_t colour,
                     double signal_v) {
    enum { R, G, B };
    const uint16_t *registers = run->bench->report.registers;
    const unsigned bayer[2][2] = {{G, R}, {B, G}};
    const unsigned stripe[2][4] = {{R, G, B, G}, {B, G, R, G}};
    const unsigned by_mode[8] = {
        colour, x % 3, 0, R, G, B, bayer[y % 2][x % 2], stripe[y % 2][x % 4]};
    const unsigned set = by_mode[registers[0] & 7];
    const unsigned offset = registers[1 + set];
    const unsigned gain = registers[4 + set];
    const double offset_v = ((offset & 32) != 0 ? -9.75e-3 : 9.75e-3) * (offset & 31);
    const double codes_per_volt = run->bench->scenario.afe.part->adc_bits == 10 ? 512.0 : 2048.0;
    return (signal_v * ((gain & 32) != 0 ? 3.0 : 1.0) + offset_v) * (0.933 + 0.0667 * (gain & 31)) *
           codes_per_volt;
}

static double light(const struct bench *bench, uint32_t x, uint32_t y, uint32_t colour) {
    const struct ccdtg_sensor_spec *sensor = &bench->scenario.sensor;
    const uint16_t *rgb = ccdtg_picture_at(&bench->scene, x, y);
    enum ccdtg_colour seen = ccdtg_sensor_colour_at(sensor, x, y);
    if (sensor->colour_rows == 3) {
        seen = bench->frames[0].picture.channels == 3 ? (enum ccdtg_colour)colour
                                                      : bench->plan.frame.colour;
    }
    return (seen == CCDTG_GREY ? (rgb[0] + rgb[1] + rgb[2]) / 3.0 : rgb[seen]) /
           bench->scene.full_scale;
}

static void expect_exact(const char *part, const char *overrides, formula *expected) {
    static struct run run;
    char all[512];
    snprintf(all, sizeof all, "run.ideal=yes; scene.pattern=random; scene.white=%g V; %s", WHITE_V,
             overrides);
    run.bench = bench_create();
    run.samples = 0;
    run.bench->observer = (struct ccdtg_circuit_observer){.context = &run, .capture = note_dac};
    cr_assert(bench_read_small(run.bench, part, all) && bench_plan(run.bench) &&
                  bench_simulate(run.bench),
              "%s %s: %s", part, overrides, run.bench->error.text);
    cr_expect(ccdtg_report_passed(&run.bench->report), "%s %s: %s", part, overrides,
              bench_message(run.bench, NULL));
    const struct ccdtg_picture *picture = &run.bench->frames[0].picture;
    cr_assert(picture->width == run.bench->scenario.sensor.width &&
              picture->height == run.bench->scenario.sensor.height);
    double worst = 0.0;
    for (uint32_t i = 0; i < picture->width * picture->height * picture->channels; i++) {
        const uint32_t colour = i % picture->channels;
        const uint32_t x = i / picture->channels % picture->width;
        const uint32_t y = i / picture->channels / picture->width;
        const double code = expected(&run, x, y, colour, WHITE_V * light(run.bench, x, y, colour));
        worst = fmax(worst, fabs(fmin(fmax(code, 0.0), picture->full_scale) - picture->samples[i]));
    }
    cr_expect_leq(worst, 1.0, "%s %s: off by %.2f codes", part, overrides, worst);
    bench_free(run.bench);
}

Test(exact, lm98503) {
    static const char *const cases[] = {
        "afe.gain=0 dB",
        "afe.gain=6 dB",
        "afe.gain=18.5 dB",
        "afe.gain=31 dB",
        "afe.gain=3 dB, 9 dB, 15 dB",
        "afe.gain=3 dB, 9 dB, 15 dB, 1 dB; sensor.cfa=bggr; sensor.height=7",
        "afe.gain=3 dB, 9 dB, 15 dB; sensor.cfa=rgb",
        "afe.gain=6 dB; afe.offset=50, -10, 127",
        "afe.sample_edge=rising",
        "afe.sample_edge=clock",
        "afe.input=aux",
        "sensor.preset=ilx511",
        "afe.pixel_rate=20 MHz; board.slots=40",
        "afe.pixel_rate=1 MHz",
        "board.dac_resistor=yes; afe.black_level=60",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_exact("lm98503", cases[i], lm98503);
    }
}

Test(exact, lm98513) {
    static const char *const cases[] = {
        "afe.gain=0 dB",           "afe.gain=19.9 dB",
        "afe.gain=6 dB, 15 dB",    "afe.gain=6 dB, 15 dB; sensor.width=30",
        "afe.sample_edge=falling", "afe.sample_edge=clock",
        "afe.clamp_mode=ungated",  "afe.clamp_mode=sample",
        "afe.blkclp=external",     "afe.offset=40, -3; afe.dac_format=sign_magnitude",
        "afe.offset=-128, 127",    "afe.chip_address=2",
        "sensor.preset=tcd1209",   "sensor.preset=upd3728; board.colour=blue",
        "afe.pixel_rate=27 MHz",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_exact("lm98513", cases[i], lm98513);
    }
}

static void expect_every_colour_mode(const char *part) {
    static const char *const modes[] = {
        "line_rate; sensor.preset=trilinear; afe.gain=1x, 4x, 9x",
        "red; sensor.preset=trilinear",
        "green",
        "blue",
        "pixel_rate; sensor.cfa=rgb; afe.gain=1x, 4x, 9x",
        "bayer; sensor.preset=area; afe.gain=1x, 4x, 9x",
        "green_stripe; sensor.preset=area; sensor.cfa=rgbgbgrg; afe.gain=1x, 4x, 9x",
    };
    for (size_t i = 0; i < 4 * CCDTG_COUNT(modes); i++) {
        char overrides[256];
        snprintf(overrides, sizeof overrides,
                 "afe.colour_mode=%s; afe.cds=%s; sensor.rising=%s; sensor.height=3", modes[i / 4],
                 i % 2 ? "yes" : "no", i / 2 % 2 ? "yes" : "no");
        expect_exact(part, overrides, lm98x0);
    }
}

Test(exact, lm9810_in_every_colour_mode_and_polarity) {
    expect_every_colour_mode("lm9810");
}

Test(exact, lm9820_in_every_colour_mode_and_polarity) {
    expect_every_colour_mode("lm9820");
}

Test(exact, lm98x0_with_other_sensors_and_rates) {
    static const char *const cases[] = {
        "sensor.preset=cis",
        "sensor.preset=amis722402",
        "sensor.preset=self_clocked",
        "sensor.preset=tcd1304; sensor.height=2",
        "afe.pixel_rate=250 kHz; sensor.height=2",
        "afe.pixel_rate=4.8 MHz; afe.offset=-3",
        "sensor.half_rate_clock=yes",
        "sensor.preset=upd3798",
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        expect_exact(i % 2 ? "lm9810" : "lm9820", cases[i], lm98x0);
    }
}

Test(exact, xrd9853) {
    static const char *const cases[] = {
        "afe.gain=6 dB",
        "afe.gain=20 dB; afe.sample_edge=rising",
        "afe.gain=37 dB",
        "sensor.preset=tcd1209",
    };
    for (size_t i = 0; i < 2 * CCDTG_COUNT(cases); i++) {
        expect_exact(i % 2 ? "xrd9853" : "xrd98l53", cases[i / 2], xrd9853);
    }
}

Test(exact, black_settles_within_one_dac_step) {
    static const struct {
        const char *part;
        double gain_db;
        double step_codes;
    } cases[] = {
        {"lm98503", 0.0, 0.4},      {"lm98503", 12.0, 0.4},   {"lm98503", 31.0, 0.4},
        {"lm98513", 0.0, 0.488},    {"lm98513", 19.0, 0.488}, {"xrd9853", 6.0, 0.0765},
        {"xrd98l53", 30.0, 0.1275},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct bench *bench = bench_run_small(
            cases[i].part, "run.ideal=yes; scene.pattern=dark; afe.black_level=30; afe.gain=%g dB",
            cases[i].gain_db);
        for (uint32_t y = 0; y < 8; y++) {
            cr_expect_leq(fabs(bench_code(bench, 5, y) - 30.0),
                          fmax(cases[i].step_codes * from_db(cases[i].gain_db), 0.5) + 0.5,
                          "%s at %g dB", cases[i].part, cases[i].gain_db);
        }
        bench_free(bench);
    }
}
