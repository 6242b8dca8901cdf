/* Splits VCD text into words, and knows the line of each. */
#include "wave/read/internal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool ccdtg_trace_fail(const struct ccdtg_trace *trace, struct ccdtg_error *error,
                      const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    for (char *at = error->text; *at != '\0'; at++) {
        if (*at < ' ' || *at > '~') {
            *at = '?';
        }
    }
    if (trace->from_fst) {
        ccdtg_error_set(error, "%s: this FST is damaged or cut short; write it again, or as a VCD",
                        trace->facts.path);
    } else {
        ccdtg_error_prefix(error, "%s:%" PRIu64 ": ", trace->facts.path, trace->line);
    }
    return false;
}

/* Leaves at == filled only at the end of the file. */
static bool refill(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    if (trace->at < trace->filled || trace->ended) {
        return true;
    }
    const int count = gzread(trace->file, trace->buffer, sizeof trace->buffer);
    trace->at = 0;
    trace->filled = count > 0 ? (size_t)count : 0;
    if (count > 0) {
        return true;
    }
    trace->ended = true;
    int status = Z_OK;
    (void)gzerror(trace->file, &status);
    if (status != Z_OK) {
        return ccdtg_trace_fail(trace, error, "cannot read on: %s",
                                status == Z_ERRNO ? strerror(errno)
                                                  : "the gzip stream is damaged or cut short");
    }
    const pid_t converter = trace->converter;
    trace->converter = 0;
    return converter == 0 || ccdtg_trace_converter_succeeded(converter) ||
           ccdtg_trace_fail(trace, error, "damaged");
}

static bool is_space(unsigned char byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static bool make_room(struct ccdtg_trace *trace, size_t more, struct ccdtg_error *error) {
    struct ccdtg_trace_word *const word = &trace->word;
    if (word->length + more < word->room) {
        return true;
    }
    if (word->length + more > CCDTG_TRACE_MAX_WORD + 1) {
        return ccdtg_trace_fail(trace, error, "a word is longer than 16 MiB; is this a VCD?");
    }
    const size_t room = 2 * (word->length + more) + 64;
    char *const text = realloc(word->text, room);
    if (text == NULL) {
        return ccdtg_trace_fail(trace, error, "out of memory");
    }
    word->text = text;
    word->room = room;
    return true;
}

static bool skip_space(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    do {
        if (!refill(trace, error)) {
            return false;
        }
        while (trace->at < trace->filled && is_space(trace->buffer[trace->at])) {
            trace->next_line += trace->buffer[trace->at++] == '\n';
        }
    } while (trace->at == trace->filled && !trace->ended);
    return true;
}

bool ccdtg_trace_read_word(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_trace_word *const word = &trace->word;
    word->length = 0;
    if (!skip_space(trace, error)) {
        return false;
    }
    trace->line = trace->ended ? trace->line : trace->next_line;
    do {
        const size_t first = trace->at;
        size_t at = first;
        while (at < trace->filled && !is_space(trace->buffer[at])) {
            if (trace->buffer[at++] == '\0') {
                return ccdtg_trace_fail(trace, error,
                                        "binary data, where a VCD holds text; export the trace "
                                        "as VCD or FST");
            }
        }
        if (!make_room(trace, at - first, error)) {
            return false;
        }
        memcpy(word->text + word->length, trace->buffer + first, at - first);
        word->length += at - first;
        trace->at = at;
        if (at == trace->filled && !refill(trace, error)) {
            return false;
        }
    } while (!trace->ended && !is_space(trace->buffer[trace->at]));
    word->text[word->length] = '\0';
    trace->facts.unfinished |= trace->ended && word->length > 0;
    return true;
}

bool ccdtg_trace_need_word(struct ccdtg_trace *trace, const char *within,
                           struct ccdtg_error *error) {
    return ccdtg_trace_read_word(trace, error) &&
           (trace->word.length > 0 ||
            ccdtg_trace_fail(trace, error, "the trace is cut short within %s; write it again",
                             within));
}

bool ccdtg_trace_skip_line(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    while (refill(trace, error)) {
        if (trace->ended || trace->buffer[trace->at] == '\n') {
            return true;
        }
        trace->at++;
    }
    return false;
}

bool ccdtg_trace_word_is(const struct ccdtg_trace *trace, const char *text) {
    return strcmp(trace->word.text, text) == 0;
}

bool ccdtg_trace_skip_to_end(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    char within[64];
    (void)snprintf(within, sizeof within, "the section that line %" PRIu64 " opens", trace->line);
    while (!ccdtg_trace_word_is(trace, "$end")) {
        if (!ccdtg_trace_need_word(trace, within, error)) {
            return false;
        }
    }
    return true;
}
