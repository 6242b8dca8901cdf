/* A run that skips its waits against the same run with every clock simulated.
 * SCENARIOS=n and FIRST_SEED=n in the environment draw others than the usual ones. */
#include "base/noise.h"
#include "fixtures/bench.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_SKIP_CLOCKS = 8192, WAIT_CLOCKS = 120000 };

/* The full run leaves its edges here, and the skipping run must then show the same at each of its
 * own, with nothing missing but what it says that it skipped. */
struct edges {
    struct edge {
        ccdtg_ps at_ps;
        ccdtg_lane_mask lanes;
    } * list;
    size_t count;
    size_t room;
    size_t matched;
    size_t strays;
    ccdtg_ps unseen_ps;
};

static void record_edge(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct edges *const edges = context;
    if (edges->count == edges->room) {
        edges->room = 2 * edges->room + 1024;
        struct edge *const list = realloc(edges->list, edges->room * sizeof *list);
        cr_assert_not_null(list);
        edges->list = list;
    }
    edges->list[edges->count++] = (struct edge){now_ps, lanes};
}

static void match_edge(void *context, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    struct edges *const edges = context;
    const size_t first = edges->matched;
    while (edges->matched + 1 < edges->count && edges->list[edges->matched].at_ps < now_ps) {
        edges->matched++;
    }
    if (edges->matched == edges->count) {
        edges->strays++;
        return;
    }
    const struct edge *const edge = &edges->list[edges->matched++];
    edges->strays += edge->at_ps != now_ps || edge->lanes != lanes;
    edges->unseen_ps += edge->at_ps - edges->list[first].at_ps;
}

static ccdtg_ps needs_no_edge(void *context, ccdtg_ps now_ps) {
    (void)context;
    (void)now_ps;
    return CCDTG_NEVER;
}

static struct bench *planned(const char *part, const char *keys) {
    struct bench *const bench = bench_create();
    if (bench_read_small(bench, part, keys) && bench_plan(bench)) {
        return bench;
    }
    bench_free(bench);
    return NULL;
}

static bool hangs_on_noise(const struct ccdtg_tally *tally) {
    return tally->rule->unit == CCDTG_UNIT_MICROVOLTS ||
           strcmp(tally->rule->name, "adc.clipped") == 0 ||
           strstr(tally->rule->name, ".dac_pinned") != NULL;
}

static void expect_same_tally(const struct ccdtg_tally *a, const struct ccdtg_tally *b, bool ideal,
                              const char *keys) {
    const char *const name = a->rule->name;
    cr_expect_eq(a->checks, b->checks, "%s: %s has %" PRIu64 " checks, not %" PRIu64, keys, name,
                 b->checks, a->checks);
    if (!ideal && hangs_on_noise(a)) {
        cr_expect(a->rule->severity != CCDTG_ERROR || (a->violations > 0) == (b->violations > 0),
                  "%s: %s has another verdict", keys, name);
        /* The dark level is free of noise, unless samples draw on it. */
        cr_expect(strcmp(name, "clamp.missing") != 0 || a->checks == 0 ||
                      llabs(a->max - b->max) < 200,
                  "%s: the input is off by %" PRId64 " uV, not %" PRId64, keys, b->max, a->max);
        return;
    }
    /* A skip may leap over the rare edge that rounds the other way, as the manual says. */
    const int64_t rounding = a->rule->unit == CCDTG_UNIT_PS ? 1 : 0;
    cr_expect(a->violations == b->violations && a->first_ps == b->first_ps &&
                  (uint64_t)b->min - (uint64_t)a->min <= (uint64_t)rounding &&
                  (uint64_t)a->max - (uint64_t)b->max <= (uint64_t)rounding &&
                  (uint64_t)b->margin - (uint64_t)a->margin <= (uint64_t)rounding,
              "%s: %s is broken %" PRIu64 " times from %" PRId64 " ps with margin %" PRId64
              ", not %" PRIu64 " from %" PRId64 " with %" PRId64,
              keys, name, b->violations, b->first_ps, b->margin, a->violations, a->first_ps,
              a->margin);
}

static void expect_same_pictures(const struct bench *full, const struct bench *skipping,
                                 const char *keys) {
    for (uint32_t i = 0; i < full->report.frames; i++) {
        const struct ccdtg_picture *const a = &full->frames[i].picture;
        const struct ccdtg_picture *const b = &skipping->frames[i].picture;
        if (full->scenario.run.ideal) {
            cr_expect_arr_eq(a->samples, b->samples,
                             sizeof *a->samples * a->width * a->height * a->channels,
                             "%s: frame %u differs", keys, i);
        } else {
            /* The OB clamp has wandered otherwise, by its noise and a step of its DAC. */
            const double allowed =
                2.0 * full->plan.channels[0].codes_per_dac_step + 0.004 * a->full_scale;
            cr_expect_leq(fabs(bench_mean(full, i) - bench_mean(skipping, i)), allowed,
                          "%s: frame %u has the mean %.2f, not %.2f", keys, i,
                          bench_mean(skipping, i), bench_mean(full, i));
        }
    }
}

static void expect_same_reports(const struct bench *full, const struct bench *skipping,
                                const char *keys) {
    const struct ccdtg_report *const a = &full->report;
    const struct ccdtg_report *const b = &skipping->report;
    cr_assert(a->frames == b->frames && a->tally_count == b->tally_count, "%s", keys);
    cr_expect_eq(a->skipped_periods, 0, "%s", keys);
    cr_expect_eq(a->pixel_periods, b->pixel_periods, "%s: the runs end at other times", keys);
    cr_expect_eq(a->serial_words, b->serial_words, "%s", keys);
    for (size_t i = 0; i < a->serial_words && i < CCDTG_REPORT_SERIAL_WORDS; i++) {
        cr_expect_eq(a->serial[i].time_ps, b->serial[i].time_ps, "%s: serial word %zu", keys, i);
    }
    for (size_t i = 0; i < a->tally_count; i++) {
        expect_same_tally(&a->tallies[i], &b->tallies[i], full->scenario.run.ideal, keys);
    }
    expect_same_pictures(full, skipping, keys);
}

/* Returns the share of the run that was skipped, or -1 if the scenario is refused. */
static double compare(const char *part, const char *keys, bool watch_edges) {
    struct bench *const full = planned(part, keys);
    if (full == NULL) {
        return -1.0;
    }
    char label[1200];
    (void)snprintf(label, sizeof label, "afe.part=%s; %s", part, keys);
    struct bench *const skipping = planned(part, keys);
    struct edges edges = {0};
    full->no_skip = true;
    skipping->least_skip_clocks = LEAST_SKIP_CLOCKS;
    if (watch_edges) {
        full->observer = (struct ccdtg_circuit_observer){.context = &edges, .pins = record_edge};
        skipping->observer = (struct ccdtg_circuit_observer){
            .context = &edges, .pins = match_edge, .rests_until = needs_no_edge};
    }
    cr_assert(bench_simulate(full), "%s: %s", label, full->error.text);
    cr_assert(bench_simulate(skipping), "%s: %s", label, skipping->error.text);
    expect_same_reports(full, skipping, label);
    const double skipped = (double)skipping->report.skipped_periods;
    cr_expect(edges.strays == 0 && edges.matched == edges.count, "%s: %zu edges differ", label,
              edges.strays);
    cr_expect(!watch_edges || fabs((double)edges.unseen_ps * 1e-12 * full->plan.pixel_rate_hz -
                                   skipped) < 0.01 * skipped + 1.0,
              "%s: edges are missing for %" PRId64 " ps", label, edges.unseen_ps);
    /* With noise an OB clamp may take longer to come round than these waits last. */
    cr_expect(skipped > 0 || !full->scenario.run.ideal ||
                  skipping->report.skip_hindrance[0] == '\0',
              "%s: %s; see model/state.h", label, skipping->report.skip_hindrance);
    const double share = skipped / (double)full->report.pixel_periods;
    free(edges.list);
    bench_free(full);
    bench_free(skipping);
    return share;
}

struct draw {
    struct ccdtg_noise noise;
    struct ccdtg_error keys;
};

static unsigned below(struct draw *draw, unsigned count) {
    return (unsigned)(ccdtg_noise_bits(&draw->noise) % count);
}

#define PICK(draw, ...)                                                                            \
    ((const char *[]){__VA_ARGS__}[below(draw, CCDTG_COUNT(((const char *[]){__VA_ARGS__})))])

/* One time in `odds`, and only if this part and sensor take it. */
static void maybe(struct draw *draw, const char *part, unsigned odds, const char *key) {
    struct ccdtg_error keys = draw->keys;
    ccdtg_error_append(&keys, "; %s", key);
    struct bench *const bench = below(draw, odds) == 0 ? planned(part, keys.text) : NULL;
    if (bench != NULL) {
        draw->keys = keys;
        bench_free(bench);
    }
}

static void draw_modes(struct draw *draw, const char *part) {
    maybe(draw, part, 3,
          PICK(draw, "afe.pixel_rate=14.31818 MHz", "afe.pixel_rate=12.2727 MHz",
               "afe.pixel_rate=3.579545 MHz", "afe.pixel_rate=921.6 kHz",
               "board.core_clock=49.152 MHz"));
    maybe(draw, part, 3, PICK(draw, "run.corner=min", "run.corner=max", "run.corner=random"));
    maybe(draw, part, 3, PICK(draw, "afe.gain=3 dB", "afe.gain=17 dB", "afe.cds=no"));
    maybe(draw, part, 2,
          PICK(draw, "afe.clamp_mode=ungated", "afe.clamp_mode=sample", "afe.blkclp=internal",
               "afe.colour_mode=bayer", "afe.sample_edge=clock"));
    maybe(draw, part, 2,
          PICK(draw, "readout.bin_x=2", "readout.bin_y=2", "readout.strobe=yes", "sensor.fields=2",
               "sensor.has_shutter=no", "sensor.half_rate_clock=yes"));
    maybe(draw, part, 3, PICK(draw, "readout.trigger=single", "readout.trigger=external"));
    maybe(draw, part, 3,
          PICK(draw, "board.h1_delay=7 ns", "board.rg_delay=70 ns", "board.ck_delay=20 ns",
               "board.video_delay=12 ns", "board.fpga=hx8k"));
    maybe(draw, part, 4,
          PICK(draw, "fault.h2_delay=9 ns", "fault.rg_stuck=low", "fault.rg_invert=yes",
               "fault.v1_stuck=high", "fault.shd_stuck=low", "fault.ck_invert=yes"));
    maybe(draw, part, 4, "run.frames=2; change.after_frames=1; change.black_level=24");
}

/* The same number of clocks for every part, so that the full runs cost alike. */
static double try_seed(unsigned seed, size_t parts, size_t presets) {
    struct draw draw = {.noise = ccdtg_noise_stream(seed, 15)};
    const char *const part = ccdtg_part_at(seed % parts)->name;
    struct bench *bench = NULL;
    while (bench == NULL) {
        ccdtg_error_set(&draw.keys,
                        "sensor.preset=%s; sensor.width=%u; sensor.height=2; run.seed=%u; "
                        "run.ideal=%s; scene.pattern=random",
                        ccdtg_sensor_preset_at(below(&draw, (unsigned)presets))->name,
                        8 + 2 * below(&draw, 12), seed, PICK(&draw, "yes", "yes", "no"));
        bench = planned(part, draw.keys.text);
    }
    bench_free(bench);
    maybe(&draw, part, 1, "sensor.min_line_clocks=0");
    draw_modes(&draw, part);
    bench = planned(part, draw.keys.text);
    const double wait_ns = (WAIT_CLOCKS + below(&draw, 5000)) * 1e9 / bench->plan.pixel_rate_hz /
                           bench->plan.pixel_clocks;
    const bool pauses = bench->scenario.readout.trigger != CCDTG_FREE_RUNNING && below(&draw, 2);
    ccdtg_error_append(&draw.keys, pauses ? "; run.pause=%.0f ns" : "; readout.exposure=%.0f ns",
                       wait_ns);
    bench_free(bench);
    return compare(part, draw.keys.text, below(&draw, 2) == 0);
}

static unsigned setting(const char *name, unsigned usual) {
    const char *const text = getenv(name);
    return text != NULL ? (unsigned)strtoul(text, NULL, 10) : usual;
}

Test(skip, changes_no_edge_no_verdict_and_no_ideal_picture) {
    size_t parts = 0;
    size_t presets = 0;
    while (ccdtg_part_at(parts) != NULL) {
        parts++;
    }
    while (ccdtg_sensor_preset_at(presets) != NULL) {
        presets++;
    }
    cr_assert(parts > 0 && presets > 0);
    const unsigned first = setting("FIRST_SEED", 1);
    const unsigned count = setting("SCENARIOS", 24);
    unsigned skipping = 0;
    for (unsigned seed = first; seed < first + count; seed++) {
        skipping += try_seed(seed, parts, presets) > 0.1;
    }
    cr_expect_geq(skipping, count / 2, "only %u runs skipped, and the rest prove nothing",
                  skipping);
}

static void expect_skipped(const char *part, const char *keys, double least_share) {
    const double share = compare(part, keys, true);
    cr_expect_geq(share, least_share, "%s; %s: %.3f of the run was skipped", part, keys, share);
}

Test(skip, charges_a_large_capacitor_as_its_settling_lines_do) {
    expect_skipped("lm98513", "sensor.height=2; board.coupling=330 nF", 0.1);
    expect_skipped("lm9810", "sensor.preset=cis; sensor.height=2; board.coupling=2.2 uF", 0.3);
    expect_skipped("xrd9853", "board.coupling=470 nF", 0.3);
}

Test(skip, lets_an_input_that_is_never_clamped_droop_to_its_rail) {
    for (unsigned exposure_ms = 2; exposure_ms <= 6; exposure_ms += 4) {
        struct ccdtg_error keys;
        ccdtg_error_set(&keys,
                        "sensor.height=1; sensor.dc=2 V; board.coupling=2.2 nF; "
                        "fault.clpin_stuck=low; readout.exposure=%u ms",
                        exposure_ms);
        expect_skipped("lm98513", keys.text, 0.5);
    }
}

Test(skip, goes_on_while_the_driver_polls) {
    expect_skipped("lm9810",
                   "sensor.preset=cis; sensor.height=3; readout.exposure=2 ms; run.ideal=yes; "
                   "run.frames=2; change.after_frames=1; change.gain=2x",
                   0.7);
}

Test(skip, leaves_jitter_and_back_pressure_alone) {
    cr_expect_eq(compare("lm98503", "readout.exposure=2 ms; fault.jitter=20 ps", true), 0.0);
    cr_expect_eq(compare("lm98503", "readout.exposure=2 ms; fault.stall=10 %", false), 0.0);
}

/* With no wait to skip, the core still rests in runs of like pixels, which may change nothing. */
Test(skip, replays_like_pixels_to_the_same_noisy_picture) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        const char *const part = ccdtg_part_at(i)->name;
        const char *const keys = i % 2 == 0 ? "sensor.height=4; fault.rg_delay=7 ns"
                                            : "sensor.width=48; sensor.height=4";
        struct bench *const full = planned(part, keys);
        struct bench *const usual = planned(part, keys);
        cr_assert(full != NULL && usual != NULL, "%s", part);
        full->no_skip = true;
        cr_assert(bench_simulate(full) && bench_simulate(usual), "%s", part);
        full->scenario.run.ideal = true; /* which asks for the very same */
        expect_same_reports(full, usual, part);
        bench_free(full);
        bench_free(usual);
    }
}
