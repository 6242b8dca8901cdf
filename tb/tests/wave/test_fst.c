/* In fst/, Icarus 11 wrote icarus.vcd and icarus.fst from sample.v, and GTKWave 3.3.118's vcd2fst
 * made the others from that VCD, each with the option that it is named after. */
#include "base/noise.h"
#include "fixtures/scratch.h"
#include "wave/events.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>
#include <zlib.h>

#define FOLDER "tb/tests/wave/fst/"

TestSuite(fst, .init = scratch_create, .fini = scratch_remove);

static const char *const samples[] = {FOLDER "icarus.fst", FOLDER "fourpack.fst",
                                      FOLDER "fastpack.fst", FOLDER "zlibpack.fst",
                                      FOLDER "compress.fst"};

struct reading {
    bool whole;
    struct ccdtg_error error;
    uint64_t digest; /* of the names, and of the changes in any order */
    uint64_t changes;
    ccdtg_ps pause_ps;
    ccdtg_ps end_ps;
};

static uint64_t digest_of(const struct ccdtg_trace_signal *signal,
                          const struct ccdtg_trace_event *event) {
    uint64_t digest = ccdtg_hash((uint64_t)event->time_ps);
    for (const char *at = signal->path; *at != '\0'; at++) {
        digest = ccdtg_hash(digest + (uint64_t)*at);
    }
    if (event->kind == CCDTG_TRACE_REAL) {
        return ccdtg_hash(digest + (uint64_t)llround(fmod(event->real, 1e3) * 1e6));
    }
    for (uint32_t bit = 0; bit < signal->width; bit++) {
        digest = ccdtg_hash(digest + (uint64_t)ccdtg_trace_bit(event, bit));
    }
    return digest + (uint64_t)signal->left;
}

static struct reading read_trace(struct ccdtg_trace *trace, struct reading reading) {
    if (trace == NULL) {
        return reading;
    }
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(trace);
    for (size_t i = 0; i < facts->signal_count; i++) {
        ccdtg_trace_watch(trace, facts->signals[i].net);
    }
    struct ccdtg_trace_event event;
    while (!reading.whole && ccdtg_trace_next(trace, &event, &reading.error)) {
        if (event.time_ps < reading.end_ps) {
            cr_assert_fail("time goes back");
        }
        reading.end_ps = event.time_ps;
        reading.whole = event.kind == CCDTG_TRACE_END;
        reading.pause_ps = event.kind == CCDTG_TRACE_PAUSE ? event.time_ps : reading.pause_ps;
        for (size_t i = 0; event.kind <= CCDTG_TRACE_REAL && i < facts->signal_count; i++) {
            if (facts->signals[i].net == event.net) {
                reading.digest += digest_of(&facts->signals[i], &event);
                reading.changes++;
            }
        }
    }
    ccdtg_trace_close(trace);
    return reading;
}

static struct reading read_file(const char *path) {
    struct reading reading = {0};
    struct ccdtg_trace *const trace =
        ccdtg_trace_open_with(path, (struct ccdtg_trace_options){0}, &reading.error);
    return read_trace(trace, reading);
}

static void expect_the_sample(struct reading reading, const char *name) {
    const struct reading vcd = read_file(FOLDER "icarus.vcd");
    cr_assert(vcd.whole && vcd.changes > 500, "%s", vcd.error.text);
    cr_assert(reading.whole, "%s", reading.error.text);
    cr_expect_eq(reading.changes, vcd.changes, "%s", name);
    cr_expect_eq(reading.digest, vcd.digest, "%s", name);
    cr_expect_eq(reading.pause_ps, 241060, "%s", name);
    cr_expect_eq(reading.end_ps, 245060, "%s", name);
}

Test(fst, every_packing_gives_what_the_vcd_gives) {
    for (size_t i = 0; i < CCDTG_COUNT(samples); i++) {
        expect_the_sample(read_file(samples[i]), samples[i]);
    }
}

/* vcd2fst made it from alike.vcd, where three nets change alike and values come before any time. */
Test(fst, keeps_repeated_aliases_and_the_values_before_the_first_time) {
    cr_expect_str_eq(events_of(FOLDER "alike.fst"),
                     "0:top.a=0 0:top.b=0 0:top.c=0 0:top.still=1 5:top.a=1 5:top.b=1 5:top.c=1 "
                     "9:top.a=0 9:top.b=0 9:top.c=0 12:end");
}

Test(fst, it_may_come_under_gzip_or_through_a_pipe) {
    for (size_t i = 0; i < CCDTG_COUNT(samples); i++) {
        size_t size = 0;
        const char *const bytes = scratch_read(samples[i], &size);
        gzFile file = gzopen(scratch_path("t.gz"), "wb");
        cr_assert(gzwrite(file, bytes, (unsigned)size) > 0 && gzclose(file) == Z_OK);
        expect_the_sample(read_file(scratch_path("t.gz")), samples[i]);

        int ends[2];
        cr_assert(pipe(ends) == 0 && write(ends[1], bytes, size) > 0 && close(ends[1]) == 0);
        struct reading reading = {0};
        struct ccdtg_trace *const trace = ccdtg_trace_open_descriptor(ends[0], "-", &reading.error);
        expect_the_sample(read_trace(trace, reading), samples[i]);
    }
}

Test(fst, a_file_that_is_cut_anywhere_is_refused) {
    for (size_t i = 0; i < CCDTG_COUNT(samples); i++) {
        size_t size = 0;
        const char *const bytes = scratch_read(samples[i], &size);
        const char *const path = scratch_write("t.fst", bytes, size);
        for (off_t left = (off_t)size - 1; left >= 4; left -= 7) {
            cr_assert_eq(truncate(path, left), 0);
            const struct reading reading = read_file(path);
            EXPECT_HOLDS(reading.error.text, "t.fst: this FST is damaged or cut short");
        }
    }
}

/* An FST has no checksum on most of its bytes, so some damage reads as other values. */
Test(fst, a_changed_byte_is_read_or_refused_by_name) {
    for (size_t i = 0; i < CCDTG_COUNT(samples); i++) {
        size_t size = 0;
        const char *const bytes = scratch_read(samples[i], &size);
        const char *const path = scratch_write("t.fst", bytes, size);
        FILE *const file = fopen(path, "r+b");
        size_t refused = 0;
        for (size_t at = 4; at < size; at += 5) {
            const char wrong = (char)(bytes[at] ^ (1 << at % 8));
            cr_assert_eq(pwrite(fileno(file), &wrong, 1, (off_t)at), 1);
            const struct reading reading = read_file(path);
            cr_assert(reading.whole || strstr(reading.error.text, "t.fst: ") != NULL);
            refused += !reading.whole;
            cr_assert_eq(pwrite(fileno(file), bytes + at, 1, (off_t)at), 1);
        }
        (void)fclose(file);
        cr_expect_gt(refused, size / 20, "%s", samples[i]);
    }
}
