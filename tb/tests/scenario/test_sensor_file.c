/* What the reader refuses, and what the model and the planner make of a few files. */
#include "fixtures/bench.h"
#include "fixtures/scratch.h"
#include "model/sensor/sensor_bench.h"
#include "scenario/sensor_file.h"

#include <math.h>
#include <stdio.h>

TestSuite(sensor_file, .init = scratch_create, .fini = scratch_remove);

#define HEAD "[sensor]|format = 1|"
#define GATES HEAD "[charge]|reset = rg|"
#define SERIAL GATES "register = s1 s2 s3|fed = s1|"
#define AREA SERIAL "image = p1 p2 p3|"
#define LINE SERIAL "transfer = tg|"
#define LIMIT AREA "[limits]|!"
#define EDGES LIMIT "t = p1 falls -> p2 falls "
#define SHIFTS "s1 = 1 1 0 0 0 1|s2 = 0 1 1 1 0 0|s3 = 0 0 0 1 1 1|"

/* A bar ends a line. Returns the number of the line that begins with !, or 0. */
static unsigned write_file(const char *lines) {
    char text[1024] = "";
    unsigned marked = 0;
    for (unsigned line = 1, length = 0; *lines != '\0'; line += *lines++ == '|') {
        marked = *lines == '!' ? line : marked;
        text[length] = (char)(*lines == '|' ? '\n' : *lines);
        length += *lines != '!';
    }
    (void)scratch_text("a.sensor", text);
    return marked;
}

Test(sensor_file, a_refusal_gives_the_line_the_cause_and_the_fix) {
    // clang-format off
    static const char *const cases[][3] = {
        {"[sensor]|width = 4", "format is missing", "format = 1"},
        {"[sensor]|!format = 2", "reads format 1", "use a newer"},
        {HEAD, "how charge moves", "name the gates"},
        {HEAD "!preset = area|[charge]|register = a b", "belongs in a scenario", "copy what"},
        {HEAD "kind = linear|[charge]|!fed = h1", "already says", "remove this key"},
        {AREA "![limit]|t = 1", "no section [limit]", "limits"},
        {AREA "!shuter = a", "no such key", "shutter"},
        {AREA "!active_low = p4", "no pin 'p4'", "use one of"},
        {AREA "[pins]|!p4 = phi4", "no pin 'p4'", "p1, p2, p3"},
        {AREA "!dump = 2a", "cannot name a pin", "use a letter"},
        {AREA "!dump = video", "another use", "give this pin another"},
        {AREA "!dump = p1", "already in charge.image", "two names"},
        {AREA "!dump = a b", "names 2", "give 1"},
        {AREA "!dump = a+b", "dump", "give one pin"},
        {AREA "[pins]|p1 = RS|!rg = RS", "pins.rg", "another of the sensor's pins"},
        {AREA "[pins]|!rg = RS p1", "pins.rg", "another of the sensor's pins"},
        {AREA "dump = a|!dump_row = 4", "dump_row", "give 1 to 3"},
        {AREA "!collects = up", "collects", "give high, or low"},
        {AREA "held_low = a|!active_low = a", "no active level", "leave it out"},
        {SERIAL "!image = p1", "cannot hold charge", "give 2 gates or more"},
        {SERIAL "!image = p1 p2 p1", "p1 drives two gates", "name each pin once"},
        {SERIAL "!image = a b c d e", "names 5", "at most 4"},
        {AREA "!last_row = p1 tg", "2 gates", "give 3 gates or more"},
        {AREA "!last_row = p3 p2 p1", "does not suit", "check their order"},
        {AREA "!last_element = s1 s2 s3 x y", "5 pins for the register", "only once"},
        {AREA "held_high = a b c d e f g h|!held_low = i j k l", "15 pins for slow", "only once"},
        {AREA "held_high = a b c d e f g h|!held_low = i j k l m n", "15 slow", "only once"},
        {GATES "image = a b|register = s1 s2|!fed = s1 s2", "fed", "leave at least one out"},
        {GATES "image = a b|!register = s1 s2", "needs charge.fed", "add it"},
        {GATES "fed = s1|!register = s1 s2", "nothing feeds", "add charge.image"},
        {AREA "transfer = sg|!shutter = a", "with photodiodes", "remove this key"},
        {AREA "transfer = sg|!store = a b c", "not modelled", "remove this key"},
        {AREA "transfer = sg|!field = s1", "field", "one of the pins of charge.image"},
        {AREA "!store = a b", "another number", "under [row]"},
        {AREA "store = a b c|!last_row = p1 p2 p3", "belongs to the store", "give the store's"},
        {LINE "!drain = a", "not modelled", "held_low"},
        {SERIAL "!transfer = a b c", "transfer", "colour_rows = 3"},
        {AREA "[sensor]|!fields = 2", "only an interline", "give 1"},
        {AREA "[row]|!p1 = 1 2", "p1", "each 0 or 1"},
        {AREA "[row]|p1 = 1 0|!p2 = 0 1 0", "it has 3 levels", "as many for each"},
        {AREA "[row]|!p1 = 1 0|p2 = 0 1", "lacks p3", "add a line"},
        {AREA "[row]|!s1 = 1 0", "no part in moving a row", "remove this line"},
        {AREA "[row]|!p1 = 100|p2 = 001|p3 = 010", "does not move a row", "the timing chart"},
        {AREA "[row]|!p1 = 11|p2 = 01|p3 = 00", "charge nowhere", "the timing chart"},
        {AREA "[row]|!p1 = 100100|p2 = 010010|p3 = 001001", "more than one cell", "chart"},
        {AREA "[row]|!p1 = 100|p2 = 000|p3 = 000", "p1 fell while p2 and p3 were low", "chart"},
        {AREA "[row]|!p1 = 010|p2 = 001|p3 = 100", "joins it to the register", "chart"},
        {AREA "[row]|p1 = 100|p2 = 010|p3 = 001|!times = 1 us, 2 us", "2 times for 3", "one for each"},
        {AREA "[row]|p1 = 100|p2 = 010|p3 = 001|!times = 2 s", "times", "from 0 to 1 s"},
        {AREA "transfer = a|drain = b|[row]|!b = 100|p1 = 100|p2 = 010|p3 = 001", "on at idle", "other level"},
        {AREA "[pixel]|!s1 = 001|s2 = 100|s3 = 010", "no well of its own", "chart"},
        {AREA "[pixel]|!" SHIFTS "rg = 1 0 0 0 0 0", "rg is on as the packet", "end its pulse sooner"},
        {AREA "[pixel]|!" SHIFTS "rg = 0 1 0 1 0 0", "pulses twice", "table of one pixel"},
        {AREA "[pixel]|" SHIFTS "!times = 1 us", "the planner places", "under [limits]"},
        {LIMIT "hold = p1 falls -> p2 falls >= 1 us", "begins with t", "rename it"},
        {LIMIT "t = 1 us", "two edges and a time", "write it as"},
        {LIMIT "t = p1 drops -> p2 falls >= 1 us", "rises, falls or changes", "write it as"},
        {LIMIT "t = p9 falls -> p2 falls >= 1 us", "no pin 'p9'", "use one of"},
        {LINE "[limits]|!t = step falls -> tg falls >= 1 us", "does not go to the sensor", "its own pins"},
        {EDGES "> 1 us", "limits.t", "give >= TIME"},
        {EDGES ">= 1 volt", "is not a time", "write it like"},
        {EDGES ">= -1 us", "give 0 to 60 s", "swap the two edges"},
        {EDGES "<= 4 clocks", "only a minimum", "give times"},
        {EDGES ">= 2 us, <= 1 us", "above its maximum", "swap them"},
        {AREA "[sources]|!assumed = dark", "does not give dark", "leave it out"},
    };
    // clang-format on
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        struct ccdtg_sensor_spec spec;
        struct ccdtg_error said[2] = {0};
        char place[32];
        const unsigned line = write_file(cases[i][0]);
        (void)snprintf(place, sizeof place, line != 0 ? "a.sensor:%u: " : "a.sensor:", line);
        cr_expect(!ccdtg_sensor_read(scratch_path("a.sensor"), &spec, &said[0], &said[1]), "%s",
                  cases[i][0]);
        EXPECT_HOLDS(said[1].text, place);
        EXPECT_HOLDS(said[1].text, cases[i][1]);
        EXPECT_HOLDS(said[1].text, cases[i][2]);
    }
}

#define SMALL                                                                                      \
    HEAD "width = 4|height = 8|[charge]|reset = rg|register = h2 h1|fed = h1|image = p1 p2 p3|"

static void start(struct sensor_bench *bench, const char *lines) {
    struct ccdtg_sensor_spec spec;
    struct ccdtg_error said[2];
    (void)write_file(lines);
    cr_assert(ccdtg_sensor_read(scratch_path("a.sensor"), &spec, &said[0], &said[1]), "%s",
              said[1].text);
    sensor_bench_start(bench, &spec, true, 1);
}

static void expect_told(struct sensor_bench *bench, const char *rule, const char *words) {
    char message[768] = "";
    const struct ccdtg_tally *const tally = sensor_bench_check(bench, rule);
    if (tally->violations > 0) {
        ccdtg_tally_message(tally, message, sizeof message);
    }
    cr_expect(words != NULL ? strstr(message, words) != NULL : message[0] == '\0', "'%s'", message);
    sensor_bench_stop(bench);
}

/* The rows before the last are read soundly. p1 to p3 are on the lanes V1 to V3. */
Test(sensor_file, a_fault_is_told_by_its_time_its_pins_and_its_row) {
    static const uint32_t edges[] = {V1, V3, V2, V1, V3, V2};
    struct sensor_bench bench;
    start(&bench, SMALL);
    sensor_bench_pulse(&bench, CCDTG_US(1), STROBE, CCDTG_US(10));
    for (unsigned row = 0; row < 8; row++) {
        for (size_t i = 0; i < CCDTG_COUNT(edges); i++) {
            sensor_bench_toggle(&bench, CCDTG_US(10), edges[i]);
            if (row == 7 && i == 0) {
                sensor_bench_pulse(&bench, CCDTG_US(1240) - bench.now_ps, V2, CCDTG_US(10));
            }
        }
        sensor_bench_pixels(&bench, 4, H1 | H2 | RG);
    }
    expect_told(&bench, "charge.lost",
                "at 1240.000 us p2 fell while p1 and p3 were low, and row 7 was lost");
}

Test(sensor_file, a_limit_holds_to_the_picosecond_and_its_advice_points_back_inside) {
    static const struct {
        const char *bounds;
        ccdtg_ps span_ps;
        const char *advice;
    } cases[] = {
        {">= 1 us, <= 2 us", 999999, "move h1's fall later, or p1's fall earlier"},
        {">= 1 us, <= 2 us", 1000000, NULL},
        {">= 1 us, <= 2 us", 2000000, NULL},
        {">= 1 us, <= 2 us", 2000001, "move h1's fall earlier, or p1's fall later"},
        {">= 10 clocks", 990000, "move h1's fall later"},
        {">= 10 clocks", 1000000, NULL},
    };
    for (size_t i = 0; i < CCDTG_COUNT(cases); i++) {
        char lines[256];
        struct sensor_bench bench;
        (void)snprintf(lines, sizeof lines, SMALL "[limits]|t_hd = p1 falls -> h1 falls %s",
                       cases[i].bounds);
        start(&bench, lines);
        sensor_bench_pixels(&bench, 4, H1 | H2 | RG);
        static const uint32_t edges[] = {V1, V3, V2, V1, V3, V2};
        for (size_t k = 0; k < CCDTG_COUNT(edges); k++) {
            sensor_bench_toggle(&bench, k == 0 ? CCDTG_US(10) : 1000, edges[k]);
        }
        sensor_bench_toggle(&bench, cases[i].span_ps - 5000, H1 | H2);
        expect_told(&bench, "sensor.t_hd", cases[i].advice);
    }
}

Test(sensor_file, a_limit_from_a_change_holds_from_a_rise_and_from_a_fall) {
    for (unsigned edges = 1; edges <= 2; edges++) {
        struct sensor_bench bench;
        start(&bench, SMALL "[limits]|t_hd = p1 changes -> rg rises >= 1 us");
        for (unsigned i = 0; i < edges; i++) {
            sensor_bench_toggle(&bench, CCDTG_US(10), V1);
        }
        sensor_bench_pulse(&bench, CCDTG_NS(999), RG, CCDTG_NS(20));
        expect_told(&bench, "sensor.t_hd", "999.000 ns");
    }
}

Test(sensor_file, rows_gather_no_light_while_their_drain_is_on) {
    static const uint32_t edges[] = {V1, V3, V2, V1, V3, V2};
    for (unsigned on = 0; on < 2; on++) {
        struct sensor_bench bench;
        start(&bench, SMALL "drain = sub");
        sensor_bench_flood(&bench, 500);
        sensor_bench_toggle(&bench, CCDTG_US(1), on ? bench.spec.pins.drain : 0);
        sensor_bench_pulse(&bench, CCDTG_US(1), STROBE, CCDTG_MS(1));
        for (size_t i = 0; i < CCDTG_COUNT(edges); i++) {
            sensor_bench_toggle(&bench, CCDTG_US(10), edges[i]);
        }
        sensor_bench_pixels(&bench, 2, H1 | H2 | RG);
        cr_expect_float_eq(bench.signal_v[0], on ? 0.0 : 0.5, 1e-3, "%g", bench.signal_v[0]);
        sensor_bench_stop(&bench);
    }
}

/* Of a flat scene, a row that waits t after the transfer gains smear * t / exposure of its signal.
 */
Test(sensor_file, an_interline_ccd_smears_by_the_time_that_its_rows_wait) {
    for (unsigned slow = 0; slow < 2; slow++) {
        struct ccdtg_sensor_spec spec = small_sensor("icx098");
        struct sensor_bench bench;
        double signals_v[SMALL_LINE];
        spec.smear = 1e-4;
        sensor_bench_start(&bench, &spec, false, 1);
        sensor_bench_flood(&bench, 500);
        sensor_bench_gate(&bench, CCDTG_US(1000));
        sensor_bench_toggle(&bench, CCDTG_US(slow ? 1000000 : 1), 0);
        sensor_bench_row(&bench);
        sensor_bench_line(&bench, 0, signals_v);
        cr_expect_float_eq(signals_v[FIRST_ACTIVE], slow ? 0.55 : 0.5, 1e-3);
        cr_expect_float_eq(signals_v[FIRST_BLACK], 0.0, 1e-3);
        ccdtg_sensor_keep(bench.sensor, bench.now_ps, FIRST_ACTIVE);
        expect_told(&bench, "charge.smear", slow ? "is 50.0" : NULL);
    }
}

struct watch {
    ccdtg_lane_mask lanes;
    ccdtg_ps sub_ps;
    ccdtg_ps exposure_ps; /* the last from SUB's fall to the transfer gate's */
    unsigned pulses;
    unsigned astray;
};

/* The preset gives SUB the very toggles of V1. */
static void watch_sub(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct watch *const watch = context;
    const ccdtg_lane_mask changed = watch->lanes ^ lanes;
    watch->astray += (changed & SUB) != 0 && (changed & V1) == 0;
    watch->pulses += (changed & lanes & SUB) != 0;
    watch->sub_ps = (changed & ~lanes & SUB) != 0 ? now_ps : watch->sub_ps;
    watch->exposure_ps =
        (changed & ~lanes & GATE) != 0 ? now_ps - watch->sub_ps : watch->exposure_ps;
    watch->lanes = lanes;
}

Test(sensor_file, sub_keeps_its_place_in_the_rows_cycle_and_gives_the_exposure) {
    static const char *const others[] = {"run.seed=1", "readout.bin_y=2", "readout.clear_pulses=3"};
    for (unsigned i = 0; i < 3 * CCDTG_COUNT(others); i++) {
        const unsigned exposure_us = (unsigned[]){100, 450, 3000}[i / 3];
        char keys[160];
        struct watch watch = {0};
        struct bench *const bench = bench_create();
        (void)snprintf(
            keys, sizeof keys,
            "sensor.preset=icx098; sensor.cfa=none; run.frames=2; readout.exposure=%u us; %s",
            exposure_us, others[i % 3]);
        bench->observer = (struct ccdtg_circuit_observer){&watch, .pins = watch_sub};
        cr_assert(bench_read_small(bench, "lm98503", keys) && bench_plan(bench) &&
                      bench_simulate(bench),
                  "%s", bench->error.text);
        bench_expect_passed(bench);
        cr_expect(watch.astray == 0 && watch.pulses >= (i % 3 == 2 ? 6 : 2), "%s", keys);
        cr_expect_float_eq((double)watch.exposure_ps, exposure_us * 1e6,
                           1e12 / bench->plan.pixel_rate_hz, "%s: %g", keys,
                           (double)watch.exposure_ps);
        bench_free(bench);
    }
}
