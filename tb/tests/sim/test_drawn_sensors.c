/* Any sound sensor file is planned, and takes a picture of the scene through the RTL.
 * SENSORS=n and FIRST_SEED=n in the environment draw others than the usual ones. */
#include "fixtures/bench.h"
#include "fixtures/draw.h"
#include "fixtures/scratch.h"
#include "plan/verdict.h"

#include <math.h>
#include <stdio.h>

TestSuite(drawn_sensors, .init = scratch_create, .fini = scratch_remove);

enum layout { FULL_FRAME, STORE, INTERLINE, LINEAR };

struct sensor {
    struct draw draw;
    enum layout layout;
    struct gates serial;
    struct gates runs[2]; /* the one next to the register first */
    bool drain;
    bool fields;
    bool colour;
    unsigned count; /* of its pins, the timed ones first */
    unsigned timed;
    struct pin {
        const char *name;
        bool low;
    } pins[CCDTG_LANE_AFE];
};

static bool add_pin(struct sensor *sensor, bool has, const char *key, const char *name) {
    if (has) {
        sensor->pins[sensor->count++].name = name;
    }
    if (has && key != NULL) {
        draw_text(&sensor->draw, "%s = %s\n", key, name);
    }
    return has;
}

static void add_gates(struct sensor *sensor, const struct gates *gates, const char *key,
                      const char *last) {
    draw_cells(&sensor->draw, gates, key, last);
    for (unsigned i = 0; i < (last != NULL ? gates->pins : gates->phases); i++) {
        add_pin(sensor, true, NULL, gates->names[i]);
    }
}

static void draw_columns(struct sensor *sensor) {
    struct draw *const draw = &sensor->draw;
    const unsigned phases = 2 + below(draw, 3);
    sensor->runs[0] = sensor->runs[1] = draw_gates(draw, 'p', phases, phases + 3);
    add_gates(sensor, &sensor->runs[0], sensor->layout == STORE ? "store" : "image", "last_row");
    if (sensor->layout == STORE) {
        for (unsigned i = 0; i < phases; i++) {
            sensor->runs[1].names[i][0] = 'a';
        }
        add_gates(sensor, &sensor->runs[1], "image", NULL);
    }
    add_pin(sensor, sensor->layout != INTERLINE && !one_in(draw, 2), "shutter", "shu");
    add_pin(sensor, sensor->layout == INTERLINE, "transfer", "sg");
    add_pin(sensor, sensor->drain, "drain", "sub");
    if (sensor->fields) {
        draw_text(draw, "field = %s\n", sensor->runs[0].names[below(draw, phases)]);
    }
    if (add_pin(sensor, one_in(draw, 4), "dump", "dg") && one_in(draw, 3)) {
        draw_text(draw, "dump_row = %u\n", 1 + below(draw, 2));
    }
}

static void draw_charge(struct sensor *sensor) {
    struct draw *const draw = &sensor->draw;
    draw_text(draw, "[charge]\n");
    sensor->serial = draw_gates(draw, 's', 2 + below(draw, 3), 4);
    add_gates(sensor, &sensor->serial, "register", "last_element");
    add_pin(sensor, true, "reset", "rg");
    add_pin(sensor, sensor->serial.pins < 4 && one_in(draw, 4), "clamp", "cp");
    sensor->timed = sensor->count;
    if (sensor->layout != LINEAR) {
        draw_columns(sensor);
    } else if (!add_pin(sensor, !sensor->colour || one_in(draw, 3), "transfer", "tg")) {
        draw_text(draw, "transfer = tr tg tb\n");
        for (unsigned i = 0; i < 3; i++) {
            add_pin(sensor, true, NULL, (const char *[]){"tr", "tg", "tb"}[i]);
        }
    }
    const bool p_channel = one_in(draw, 3);
    const unsigned low = below(draw, 2 * sensor->count);
    draw_text(draw, "collects = %s\n", p_channel ? "low" : "high");
    for (unsigned i = 0; i < sensor->count; i++) {
        sensor->pins[i].low = p_channel || i == low;
    }
    if (low < sensor->count) {
        draw_text(draw, "active_low = %s\n", sensor->pins[low].name);
    }
    /* Held pins fill the slow lanes, of which the shutter or the strobe has one. */
    const unsigned spare = 14 - (sensor->count - sensor->timed) - (sensor->layout == LINEAR);
    for (unsigned i = 0, held = one_in(draw, 4) && spare < 15 ? spare : 0; i < held; i++) {
        draw_text(draw, "%s k%u%s",
                  i == 0   ? "held_high ="
                  : i == 7 ? "\nheld_low ="
                           : "",
                  i, i + 1 == held ? "\n" : "");
    }
}

static void type_levels(struct sensor *sensor, const struct gates *gates, unsigned pins) {
    for (unsigned pin = 0; pin < pins; pin++) {
        const struct pin *known = sensor->pins;
        while (known->name != gates->names[pin]) {
            known++;
        }
        draw_text(&sensor->draw, "%s =", known->name);
        for (unsigned step = 0; step < gates->steps; step++) {
            draw_text(&sensor->draw, " %u", (gates->on[step] >> pin & 1) ^ known->low);
        }
        draw_text(&sensor->draw, "\n");
    }
}

static void draw_tables(struct sensor *sensor) {
    struct draw *const draw = &sensor->draw;
    if (one_in(draw, 2)) {
        draw_text(draw, "[pixel]\n");
        type_levels(sensor, &sensor->serial, sensor->serial.pins);
    }
    if (sensor->layout != LINEAR && one_in(draw, 2)) {
        draw_text(draw, "[row]\n");
        type_levels(sensor, &sensor->runs[0], sensor->runs[0].pins);
        type_levels(sensor, &sensor->runs[1], sensor->layout == STORE ? sensor->runs[1].phases : 0);
        const unsigned times = (unsigned[]){0, 1, sensor->runs[0].steps}[below(draw, 3)];
        for (unsigned i = 0; i < times; i++) {
            draw_text(draw, "%s %u ns", i == 0 ? "times =" : ",", below(draw, 3000));
        }
        draw_text(draw, "\n");
    }
}

static unsigned draw_limits(struct sensor *sensor) {
    struct draw *const draw = &sensor->draw;
    const unsigned count = one_in(draw, 2) ? 1 + below(draw, one_in(draw, 4) ? 16 : 3) : 0;
    const unsigned pins = one_in(draw, 4) ? sensor->timed : sensor->count;
    draw_text(draw, "[limits]\n");
    for (unsigned i = 0; i < count; i++) {
        const unsigned from = below(draw, pins);
        const unsigned to = one_in(draw, 5) ? from : below(draw, pins);
        const bool fast = from < sensor->timed && to < sensor->timed;
        draw_text(draw, "t%u = %s %s", i, sensor->pins[from].name,
                  PICK(draw, "rises", "falls", "changes"));
        draw_text(draw, " -> %s %s >= ", sensor->pins[to].name,
                  PICK(draw, "rises", "falls", "changes"));
        if (!fast && one_in(draw, 5)) {
            draw_text(draw, "%u clocks\n", below(draw, 40));
        } else {
            const char *const max = one_in(draw, 4) ? ", <= 50 s" : "";
            draw_text(draw, "%u ns%s\n",
                      below(draw, fast              ? 30
                                  : one_in(draw, 3) ? 200000
                                                    : 9000),
                      max);
        }
    }
    return count;
}

static void draw_scenario(struct sensor *sensor, unsigned width, unsigned height, bool limited) {
    struct draw *const draw = &sensor->draw;
    const bool area = sensor->layout != LINEAR;
    const unsigned x = below(draw, width - 2);
    const unsigned y = area ? 2 * below(draw, height / 2) : 0;
    draw_key(draw, "scene.pattern=random; run.ideal=%s", PICK(draw, "yes", "yes", "no"));
    draw_key(draw, "afe.part=%s",
             sensor->colour    ? PICK(draw, "ad9826", "lm9820")
             : one_in(draw, 2) ? "ad9826"
                               : PICK(draw, "adc", "lm98503", "xrd9853", "lm9820"));
    draw_key(draw, "afe.pixel_rate=%u kHz", 1000 + below(draw, 1000));
    MAYBE(draw, 4, "readout.window=%u, %u, %u, %u", x, y, width - x, area ? 2 : height);
    MAYBE(draw, 3, "run.frames=%u", 2 + below(draw, 2));
    const bool bins = sensor->serial.pins == 2 && !limited && one_in(draw, 3);
    draw_key(draw, "readout.bin_x=%u", bins ? 2 : 1);
    MAYBE(draw, 4, "readout.exposure=%u ms", sensor->layout == STORE ? 200 : 8 + below(draw, 9));
    if (area && !sensor->fields) {
        MAYBE(draw, 4, "readout.bin_y=2");
    }
    for (unsigned i = !bins && one_in(draw, 3) ? 0 : sensor->count; i < sensor->count; i++) {
        MAYBE(draw, 3, "board.%s_delay=%u ns", sensor->pins[i].name,
              below(draw, i < sensor->timed ? 40 : 900));
    }
}

/* Of a sample of the picture, the light that the scene gives it. */
static double light_at(const struct bench *bench, uint32_t x, uint32_t y) {
    const struct ccdtg_planned_frame *const frame = &bench->plan.frame;
    double sum = 0.0;
    for (uint32_t i = 0; i < frame->bin_x * frame->bin_y * bench->scene.channels; i++) {
        const uint32_t place = i / bench->scene.channels;
        const uint16_t *const samples =
            ccdtg_picture_at(&bench->scene, frame->x0 + x * frame->bin_x + place % frame->bin_x,
                             frame->y0 + y * frame->bin_y + place / frame->bin_x);
        sum += samples[i % bench->scene.channels];
    }
    return sum;
}

/* The correlation of the last frame with the scene, with no help from the prediction. */
static double likeness(const struct bench *bench) {
    const struct ccdtg_picture *const picture = &bench->frames[bench->report.frames - 1].picture;
    const uint32_t count = picture->width * picture->height;
    double sums[5] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const double light = light_at(bench, i % picture->width, i / picture->width);
        const double code = picture->samples[i];
        const double terms[] = {light, code, light * light, code * code, light * code};
        for (size_t k = 0; k < CCDTG_COUNT(sums); k++) {
            sums[k] += terms[k] / count;
        }
    }
    return count < 4 ? 1.0
                     : (sums[4] - sums[0] * sums[1]) /
                           sqrt((sums[2] - sums[0] * sums[0]) * (sums[3] - sums[1] * sums[1]));
}

/* True if it was simulated. Only a limit may stand in the way of that. */
static bool try_seed(unsigned seed) {
    struct sensor sensor = {.draw.noise = ccdtg_noise_stream(seed, 78)};
    struct draw *const draw = &sensor.draw;
    const unsigned width = 6 + below(draw, 10);
    const unsigned height = 2 + 2 * below(draw, 4);
    sensor.layout = (enum layout)below(draw, 4);
    sensor.drain = sensor.layout == INTERLINE && !one_in(draw, 3);
    sensor.fields = sensor.drain && one_in(draw, 2);
    sensor.colour = sensor.layout == LINEAR && one_in(draw, 2);
    draw_text(draw, "[sensor]\nformat = 1\nwidth = %u\nheight = %u\nlead_black = 24\n%s%s", width,
              height, sensor.fields ? "fields = 2\nlead_black_rows = 1\n" : "",
              sensor.colour ? "colour_rows = 3\n" : "");
    draw_text(draw, "lead_dummy = %u\n", below(draw, 6));
    if (sensor.layout != LINEAR) {
        draw_text(draw, "%s = %u\n", PICK(draw, "dummy_rows", "trail_black_rows"), seed % 3);
    }
    draw_charge(&sensor);
    draw_tables(&sensor);
    const unsigned limits = draw_limits(&sensor);
    draw_scenario(&sensor, width, height, limits > 0);

    char text[512];
    struct bench *const bench = bench_create();
    (void)snprintf(text, sizeof text, "[sensor]\nfile = %s\n",
                   scratch_text("a.sensor", draw->file));
    const bool read = bench_read(bench, text, draw->keys);
    const bool sound = read && bench_plan(bench) &&
                       ccdtg_plan_sound(&bench->scenario, &bench->plan, &bench->error);
    const bool ran = sound && bench_simulate(bench);
    const bool passed = ran && ccdtg_report_passed(&bench->report) &&
                        !bench_violated(bench, "sensor.*") &&
                        (!bench->scenario.run.ideal || sensor.colour || likeness(bench) > 0.999);
    cr_expect(passed || (read && !sound && limits > 0 && strstr(bench->error.text, "sensor.t")),
              "seed %u: %s\n%s\n%s", seed, ran ? bench_message(bench, NULL) : bench->error.text,
              draw->keys, draw->file);
    bench_free(bench);
    return ran;
}

Test(drawn_sensors, take_a_picture_of_the_scene) {
    const unsigned first = draw_setting("FIRST_SEED", 1);
    const unsigned count = draw_setting("SENSORS", 100);
    unsigned simulated = 0;
    for (unsigned seed = first; seed < first + count; seed++) {
        simulated += try_seed(seed);
    }
    cr_expect_geq(simulated, count * 3 / 4);
}
