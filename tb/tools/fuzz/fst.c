/* The FST reader. Times may not go back, every bit has a level, and a refusal names the file. */
#include "fuzz.h"

#include "wave/read/trace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool read_changes(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(trace);
    for (size_t i = 0; i < facts->signal_count; i++) {
        if (i % 4 != 1) {
            ccdtg_trace_watch(trace, facts->signals[i].net);
        }
    }
    ccdtg_ps last_ps = 0;
    for (struct ccdtg_trace_event event; ccdtg_trace_next(trace, &event, error);) {
        if (event.time_ps < last_ps ||
            (event.kind == CCDTG_TRACE_BITS && ccdtg_trace_bit(&event, 1) == '\0')) {
            abort();
        }
        if (event.kind == CCDTG_TRACE_END) {
            return true;
        }
        last_ps = event.time_ps;
    }
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    FILE *const file = tmpfile();
    if (file == NULL || fwrite(data, 1, size, file) != size || fseek(file, 0, SEEK_SET) != 0) {
        abort();
    }
    struct ccdtg_error error = {""};
    struct ccdtg_trace *const trace = ccdtg_trace_open_descriptor(dup(fileno(file)), "t", &error);
    if ((trace == NULL || !read_changes(trace, &error)) && strncmp(error.text, "t:", 2) != 0) {
        abort();
    }
    ccdtg_trace_close(trace);
    (void)fclose(file);
    return 0;
}
