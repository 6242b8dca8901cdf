/* What must hold for a trace of any format: times never go back, every bit has a level, a second
 * reading gives as many events as the first, and a refusal names the file. */
#ifndef CCDTG_TOOLS_FUZZ_READ_TRACE_H
#define CCDTG_TOOLS_FUZZ_READ_TRACE_H

#include "wave/read/trace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Returns their count, or -1. */
static long read_events(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    ccdtg_ps last_ps = 0;
    long count = 0;
    for (struct ccdtg_trace_event event; ccdtg_trace_next(trace, &event, error); count++) {
        if (event.time_ps < last_ps ||
            (event.kind == CCDTG_TRACE_BITS && ccdtg_trace_bit(&event, 1) == '\0')) {
            abort();
        }
        if (event.kind == CCDTG_TRACE_END) {
            return count;
        }
        last_ps = event.time_ps;
    }
    return -1;
}

static bool read_twice(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(trace);
    for (size_t i = 0; i < facts->signal_count; i += 2) {
        if (facts->signals[i].name_at > strlen(facts->signals[i].path)) {
            abort();
        }
        ccdtg_trace_watch(trace, facts->signals[i].net);
    }
    const long count = read_events(trace, error);
    if (count >= 0 && (!ccdtg_trace_rewind(trace, error) || read_events(trace, error) != count)) {
        abort();
    }
    return count >= 0;
}

static void read_trace(const void *data, size_t size) {
    FILE *const file = tmpfile();
    if (file == NULL || fwrite(data, 1, size, file) != size || fseek(file, 0, SEEK_SET) != 0) {
        abort();
    }
    struct ccdtg_error error = {""};
    struct ccdtg_trace *const trace = ccdtg_trace_open_descriptor(dup(fileno(file)), "t", &error);
    if ((trace == NULL || !read_twice(trace, &error)) && strncmp(error.text, "t:", 2) != 0) {
        abort();
    }
    ccdtg_trace_close(trace);
    (void)fclose(file);
}

#endif
