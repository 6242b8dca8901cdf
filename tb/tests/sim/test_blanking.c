/* The engine plays the stretches between rows from memory, which may change nothing. */
#include "fixtures/bench.h"

#include <criterion/criterion.h>

static struct bench *run(const char *part, const char *keys, bool every_clock) {
    struct bench *const bench = bench_create();
    bench->no_skip = every_clock;
    cr_assert(bench_read_small(bench, part, keys) && bench_plan(bench) && bench_simulate(bench),
              "%s; %s: %s", part, keys, bench->error.text);
    return bench;
}

static void expect_same(const char *part, const char *keys) {
    struct bench *const full = run(part, keys, true);
    struct bench *const usual = run(part, keys, false);
    cr_expect_eq(usual->report.pixel_periods, full->report.pixel_periods, "%s; %s", part, keys);
    for (size_t i = 0; i < full->report.tally_count; i++) {
        const struct ccdtg_tally *const a = &full->report.tallies[i];
        const struct ccdtg_tally *const b = &usual->report.tallies[i];
        cr_expect(a->checks == b->checks && a->violations == b->violations &&
                      a->margin == b->margin,
                  "%s; %s: %s", part, keys, a->rule->name);
    }
    cr_assert_eq(full->report.frames, 2);
    for (uint32_t i = 0; i < 2; i++) {
        const struct ccdtg_picture *const a = &full->frames[i].picture;
        cr_expect_arr_eq(a->samples, usual->frames[i].picture.samples,
                         sizeof *a->samples * a->width * a->height * a->channels, "%s; %s", part,
                         keys);
    }
    bench_free(full);
    bench_free(usual);
}

Test(blanking, from_memory_gives_the_same_noisy_frames_and_checks) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        expect_same(ccdtg_part_at(i)->name,
                    "sensor.width=70; sensor.height=20; scene.pattern=random; run.frames=2");
    }
    expect_same("lm98503", "sensor.width=90; sensor.height=30; run.frames=2; fault.rg_delay=70 ns; "
                           "readout.trigger=single");
    expect_same("lm98503", "sensor.width=90; sensor.height=30; run.frames=2; sensor.fields=2; "
                           "change.after_frames=1; change.black_level=24");
}
