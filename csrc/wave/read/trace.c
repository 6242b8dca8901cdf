/* Opens a trace, tells its format from its content, and hands it to that format's reader. */
#include "wave/read/format.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first that knows the content reads it. The last takes anything. */
static const struct ccdtg_trace_format *const formats[] = {&ccdtg_trace_fst, &ccdtg_trace_sigrok,
                                                           &ccdtg_trace_vcd, &ccdtg_trace_foreign,
                                                           &ccdtg_trace_csv};

bool ccdtg_trace_can_rewind(const struct ccdtg_trace *trace) {
    return lseek(trace->descriptor, 0, SEEK_CUR) >= 0;
}

static bool start_again(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_trace_bytes *const bytes = &trace->bytes;
    bytes->at = bytes->filled = 0;
    bytes->ended = false;
    bytes->encoding = CCDTG_TRACE_UNREAD;
    gzclearerr(bytes->file);
    return (gzrewind(bytes->file) == 0 || CCDTG_FAIL(error, "cannot read it a second time")) &&
           ccdtg_trace_refill(bytes, error);
}

/* Copies a pipe, or what is under gzip, to a temporary file in which a reader can seek. */
static bool spool(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_trace_bytes *const bytes = &trace->bytes;
    FILE *const copy = tmpfile();
    bool read = true;
    bool written = copy != NULL;
    while (read && written && !bytes->ended) {
        written = fwrite(bytes->buffer, 1, bytes->filled, copy) == bytes->filled;
        bytes->at = bytes->filled;
        read = ccdtg_trace_refill(bytes, error);
    }
    const int descriptor = written && fseek(copy, 0, SEEK_SET) == 0 ? dup(fileno(copy)) : -1;
    gzFile file = gzdopen(descriptor, "rb");
    if (file != NULL) {
        (void)gzclose(bytes->file);
        bytes->file = file;
        trace->descriptor = descriptor;
    } else {
        ccdtg_error_set(error, "cannot copy it to a temporary file: %s", strerror(errno));
    }
    if (copy != NULL) {
        (void)fclose(copy);
    }
    return read && file != NULL && start_again(trace, error);
}

static bool open_format(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    if (!ccdtg_trace_refill(&trace->bytes, error)) {
        return ccdtg_trace_place_error(trace, 1, error);
    }
    if (trace->bytes.ended) {
        return CCDTG_FAIL(error, "%s: the file is empty; write the trace again", trace->facts.path);
    }
    size_t i = 0;
    while (i + 1 < CCDTG_COUNT(formats) &&
           !formats[i]->is(trace->bytes.buffer, trace->bytes.filled)) {
        i++;
    }
    trace->format = formats[i];
    trace->facts.format = formats[i]->name;
    const bool piped = !ccdtg_trace_can_rewind(trace);
    const bool packed = gzdirect(trace->bytes.file) == 0;
    const bool seeks = formats[i] == &ccdtg_trace_fst || formats[i] == &ccdtg_trace_sigrok;
    if ((seeks ? piped || packed
               : piped && (trace->options.to_rewind || formats[i] == &ccdtg_trace_csv)) &&
        !spool(trace, error)) {
        return ccdtg_trace_place_error(trace, 0, error);
    }
    return trace->format->open(trace, error);
}

bool ccdtg_trace_rewind(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    if (trace->reader != NULL) {
        trace->format->close(trace->reader);
    }
    trace->reader = NULL;
    trace->depth = 0;
    trace->rewound = true;
    return start_again(trace, error) ? trace->format->open(trace, error)
                                     : ccdtg_trace_place_error(trace, 0, error);
}

static struct ccdtg_trace *start(int descriptor, const char *name,
                                 struct ccdtg_trace_options options, struct ccdtg_error *error) {
    struct ccdtg_trace *const trace = calloc(1, sizeof *trace);
    gzFile file = trace == NULL ? NULL : gzdopen(descriptor, "rb");
    if (file == NULL) {
        free(trace);
        (void)close(descriptor);
        ccdtg_error_set(error, "%s: out of memory", name);
        return NULL;
    }
    trace->facts.path = name;
    trace->descriptor = descriptor;
    trace->bytes.file = file;
    trace->options = options;
    if (!open_format(trace, error)) {
        ccdtg_trace_close(trace);
        return NULL;
    }
    return trace;
}

struct ccdtg_trace *ccdtg_trace_open_with(const char *path, struct ccdtg_trace_options options,
                                          struct ccdtg_error *error) {
    const int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) {
        ccdtg_error_set(error, "%s: cannot read it: %s", path, strerror(errno));
        return NULL;
    }
    return start(descriptor, path, options, error);
}

struct ccdtg_trace *ccdtg_trace_open_descriptor(int descriptor, const char *name,
                                                struct ccdtg_error *error) {
    return start(descriptor, name, (struct ccdtg_trace_options){0}, error);
}

void ccdtg_trace_close(struct ccdtg_trace *trace) {
    if (trace == NULL) {
        return;
    }
    if (trace->reader != NULL) {
        trace->format->close(trace->reader);
    }
    (void)gzclose(trace->bytes.file);
    for (size_t i = 0; i < trace->facts.signal_count; i++) {
        free(trace->signals[i].path);
    }
    free(trace->signals);
    free(trace->watched);
    free(trace);
}

const struct ccdtg_trace_facts *ccdtg_trace_facts(const struct ccdtg_trace *trace) {
    return &trace->facts;
}

void ccdtg_trace_watch(struct ccdtg_trace *trace, uint32_t net) {
    trace->watched[net] = true;
}

void ccdtg_trace_watch_none(struct ccdtg_trace *trace) {
    for (size_t net = 0; net < trace->facts.signal_count; net++) {
        trace->watched[net] = false;
    }
}

bool ccdtg_trace_next(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                      struct ccdtg_error *error) {
    return trace->format->next(trace, event, error);
}

char ccdtg_trace_bit(const struct ccdtg_trace_event *event, uint32_t position) {
    if (position < event->digit_count) {
        return ccdtg_trace_level(event->digits[event->digit_count - 1 - position]);
    }
    const char first = ccdtg_trace_level(event->digits[0]);
    return (char)(first == '1' ? '0' : first);
}
