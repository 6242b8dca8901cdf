#include "check/check.h"
#include "fixtures/bench.h"
#include "sim/line_span.h"
#include "wave/read/trace.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[] = "/tmp/ccdtg-wave-XXXXXX";
static char path[64];
static struct bench *bench;
static struct ccdtg_error error;

static const char *path_of(const char *name) {
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static void set_up(void) {
    cr_assert_not_null(mkdtemp(folder));
    bench = bench_create();
}

static void tear_down(void) {
    (void)unlink(path_of("w.vcd"));
    (void)unlink(path_of("w.fst"));
    (void)unlink(path_of("w.gtkw"));
    (void)unlink(path_of("w.line.gtkw"));
    (void)rmdir(folder);
    bench_free(bench);
}

TestSuite(wave, .init = set_up, .fini = tear_down);

/* The codes of the run's own chip cannot be observed, so its picture stands for them. */
enum { KEPT = 32 };
static uint16_t first_row[KEPT];

static struct ccdtg_time_span recorded;

static bool attach(void *wave, struct ccdtg_circuit *circuit, struct ccdtg_error *failure) {
    return ccdtg_wave_attach(wave, circuit, recorded, failure);
}

static bool keep_row(void *wave, const struct ccdtg_frame *frame, struct ccdtg_error *failure) {
    memcpy(first_row, frame->picture->samples, sizeof first_row);
    return ccdtg_wave_sound(wave, failure);
}

static struct ccdtg_sim prepare(const char *part, const char *overrides) {
    ccdtg_picture_free(&bench->scene);
    cr_assert(bench_read_small(bench, part, overrides) && bench_plan(bench), "%s",
              bench->error.text);
    return (struct ccdtg_sim){&bench->scenario, &bench->plan, .on_board = attach,
                              .on_frame = keep_row};
}

static void record(struct ccdtg_sim sim, const char *name, struct ccdtg_time_span span) {
    recorded = span;
    sim.context = ccdtg_wave_open(path_of(name), sim.scenario, sim.plan, NULL, 0, &error);
    cr_assert(sim.context != NULL && ccdtg_sim_run(&sim, &bench->report, &error) &&
                  ccdtg_wave_commit(sim.context, &error),
              "%s", error.text);
}

/* What one signal did. */
struct history {
    uint64_t changes;
    uint64_t digest;
    ccdtg_ps first_ps;
    ccdtg_ps end_ps;
    double largest_step_v;
    char patterns[256]; /* each kind of value once, with 0 and 1 as '-' */
};

static void note_bits(struct history *history, const struct ccdtg_trace_event *event,
                      uint32_t width) {
    char pattern[20] = " ";
    for (uint32_t i = 0; i < width; i++) {
        const char bit = ccdtg_trace_bit(event, width - 1 - i);
        history->digest = ccdtg_hash(history->digest + (uint64_t)bit);
        pattern[i + 1] = (char)(bit == '0' || bit == '1' ? '-' : bit);
    }
    const size_t used = strlen(history->patterns);
    if (strstr(history->patterns, pattern) == NULL) {
        (void)snprintf(history->patterns + used, sizeof history->patterns - used, "%s", pattern);
    }
}

static struct history history_of(const char *name, const char *signal) {
    struct ccdtg_trace *const trace =
        ccdtg_trace_open_with(path_of(name), (struct ccdtg_trace_options){0}, &error);
    cr_assert_not_null(trace, "%s", error.text);
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(trace);
    uint32_t width = 0;
    for (size_t i = 0; i < facts->signal_count; i++) {
        if (strcmp(facts->signals[i].path, signal) == 0) {
            ccdtg_trace_watch(trace, facts->signals[i].net);
            width = facts->signals[i].width;
        }
    }
    struct history history = {0};
    struct ccdtg_trace_event event = {0};
    for (double volts = NAN; event.kind != CCDTG_TRACE_END;) {
        cr_assert(ccdtg_trace_next(trace, &event, &error), "%s", error.text);
        history.end_ps = event.time_ps;
        history.first_ps = history.changes++ == 0 ? event.time_ps : history.first_ps;
        history.digest = ccdtg_hash(history.digest + (uint64_t)event.time_ps);
        if (event.kind == CCDTG_TRACE_BITS) {
            note_bits(&history, &event, width);
        } else if (event.kind == CCDTG_TRACE_REAL) {
            history.digest += (uint64_t)llround(event.real * 1e6);
            history.largest_step_v = fmax(history.largest_step_v, fabs(event.real - volts));
            volts = event.real;
        }
    }
    ccdtg_trace_close(trace);
    cr_assert_gt(--history.changes, 0, "no %s", signal);
    return history;
}

Test(wave, both_formats_hold_the_same_two_lines) {
    const struct ccdtg_sim sim = prepare("lm98503", "scene.pattern=dark");
    struct ccdtg_time_span span;
    cr_assert(ccdtg_find_line_span(&sim, 2, &span, &error), "%s", error.text);
    record(sim, "w.vcd", span);
    record(sim, "w.fst", span);
    static const char *const signals[] = {"pins.shp", "pins.d", "pins.vin", "pins.reset"};
    for (size_t i = 0; i < CCDTG_COUNT(signals); i++) {
        const struct history vcd = history_of("w.vcd", signals[i]);
        cr_expect_eq(vcd.digest, history_of("w.fst", signals[i]).digest, "%s", signals[i]);
        cr_expect(vcd.first_ps == span.from_ps && vcd.end_ps == span.to_ps, "%s", signals[i]);
    }
    cr_expect_eq(history_of("w.vcd", "bench.capture").changes, 1 + 2 * 2 * KEPT);
    cr_expect_str_eq(history_of("w.vcd", "pins.d").patterns + 1,
                     history_of("w.vcd", "pins.d").patterns[1] == 'x' ? "xxxxxxxxxx ----------"
                                                                      : "---------- xxxxxxxxxx");
    /* The reset feedthrough of 300 mV is drawn in several steps. */
    const double step_v = history_of("w.vcd", "pins.vin").largest_step_v;
    cr_expect(step_v > 0.01 && step_v < 0.2, "%g", step_v);
}

Test(wave, the_shared_bus_shows_each_of_its_drivers) {
    record(prepare("lm9810", "sensor.height=1"), "w.fst", CCDTG_WHOLE_RUN);
    const struct history bus = history_of("w.fst", "pins.d");
    static const char *const expected[] = {"zzzzzz", "zzz---", "------", "xxxxxx"};
    for (size_t i = 0; i < CCDTG_COUNT(expected); i++) {
        cr_expect(strstr(bus.patterns, expected[i]), "%s", bus.patterns);
    }
    cr_expect_gt(history_of("w.fst", "pins.d_dir").changes, 2);
}

struct codes {
    uint16_t recent[KEPT];
    int least_error;
};

static void match_row(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    (void)channel;
    (void)held_ps;
    struct codes *const codes = context;
    memmove(codes->recent, codes->recent + 1, sizeof codes->recent - sizeof code);
    codes->recent[KEPT - 1] = code;
    int worst = 0;
    for (size_t i = 0; i < KEPT; i++) {
        const int off = abs(codes->recent[i] - first_row[i]);
        worst = off > worst ? off : worst;
    }
    codes->least_error = worst < codes->least_error ? worst : codes->least_error;
}

Test(wave, a_trace_holds_enough_to_make_the_same_codes_again) {
    static const char *const parts[] = {"lm98503", "lm9820", "xrd9853"};
    static struct ccdtg_trace_findings findings;
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        record(prepare(parts[i], "run.ideal=yes; scene.pattern=random; sensor.height=2"), "w.vcd",
               CCDTG_WHOLE_RUN);
        struct codes codes = {.least_error = 4096};
        struct ccdtg_trace_request request = {ccdtg_afe_default_config(bench->scenario.afe.part),
                                              .sinks = {.context = &codes, .code = match_row}};
        request.afe.ideal = true;
        struct ccdtg_trace *const trace =
            ccdtg_trace_open_with(path_of("w.vcd"), (struct ccdtg_trace_options){0}, &error);
        cr_assert(trace != NULL && ccdtg_check_trace(trace, &request, &findings, &error), "%s",
                  error.text);
        ccdtg_trace_close(trace);
        cr_expect_leq(codes.least_error, 1, "%s: %d", parts[i], codes.least_error);
        cr_expect_eq(findings.report.serial_words, bench->report.serial_words, "%s", parts[i]);
    }
}
