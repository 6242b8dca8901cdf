/* The signals that a trace declares, with their scopes and bit ranges. */
#include "wave/read/format.h"

#include <stdlib.h>
#include <string.h>

bool ccdtg_trace_enter_scope(struct ccdtg_trace *trace, const char *name,
                             struct ccdtg_error *error) {
    name += name[0] == '\\';
    const size_t length = strlen(name);
    const size_t used = trace->scope_lengths[trace->depth];
    if (trace->depth + 1 == CCDTG_TRACE_MAX_DEPTH || used + length + 2 > sizeof trace->scopes) {
        return CCDTG_FAIL(error, "scopes nest too deeply; trace fewer levels");
    }
    memcpy(trace->scopes + used, name, length + 1);
    trace->scopes[used + length] = '.';
    trace->scope_lengths[++trace->depth] = length == 0 ? used : used + length + 1;
    return true;
}

void ccdtg_trace_leave_scope(struct ccdtg_trace *trace) {
    trace->depth -= trace->depth > 0;
}

static bool make_room(struct ccdtg_trace *trace) {
    if (trace->facts.signal_count < trace->room) {
        return true;
    }
    const size_t room = trace->room == 0 ? 64 : 2 * trace->room;
    struct ccdtg_trace_signal *const signals = realloc(trace->signals, room * sizeof *signals);
    trace->facts.signals = trace->signals = signals != NULL ? signals : trace->signals;
    bool *const watched = realloc(trace->watched, room * sizeof *watched);
    trace->watched = watched != NULL ? watched : trace->watched;
    if (signals == NULL || watched == NULL) {
        return false;
    }
    memset(watched + trace->room, 0, (room - trace->room) * sizeof *watched);
    trace->room = room;
    return true;
}

/* Takes a range that fits the signal's width off the end of its name. */
static void take_range(char *name, struct ccdtg_trace_signal *signal) {
    signal->left = (int32_t)signal->width - 1;
    char *const open = strrchr(name, '[');
    if (open == NULL || open == name) {
        return;
    }
    char *end = NULL;
    const long left = strtol(open + 1, &end, 10);
    const long right = *end == ':' ? strtol(end + 1, &end, 10) : left;
    const bool sane = left > -INT32_MAX / 2 && left < INT32_MAX / 2 && right > -INT32_MAX / 2 &&
                      right < INT32_MAX / 2;
    if (end > open + 1 && strcmp(end, "]") == 0 && sane &&
        labs(left - right) + 1 == (long)signal->width) {
        signal->ranged = true;
        signal->left = (int32_t)left;
        signal->right = (int32_t)right;
        *open = '\0';
    }
}

bool ccdtg_trace_declare(struct ccdtg_trace *trace, const char *name, enum ccdtg_signal_kind kind,
                         uint32_t width, uint32_t net, struct ccdtg_error *error) {
    if (trace->rewound) {
        return net < trace->facts.signal_count ||
               CCDTG_FAIL(error, "the file changed while it was read");
    }
    if (trace->facts.signal_count == CCDTG_TRACE_MAX_SIGNALS || !make_room(trace)) {
        return CCDTG_FAIL(error, "too many signals; trace only the chip's pins");
    }
    if (net > trace->facts.signal_count) {
        return CCDTG_FAIL(error, "a signal stands for one that is not declared");
    }
    name += name[0] == '\\';
    const size_t used = trace->scope_lengths[trace->depth];
    const size_t length = strlen(name);
    char *const path = malloc(used + length + 1);
    if (path == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    memcpy(path, trace->scopes, used);
    memcpy(path + used, name, length + 1);
    struct ccdtg_trace_signal signal = {
        .path = path, .name_at = used, .kind = kind, .width = width, .net = net};
    take_range(path + used, &signal);
    /* Vivado puts a whole path, with slashes, into one escaped name. */
    for (size_t i = used; path[i] != '\0' && path[i + 1] != '\0'; i++) {
        if (path[i] == '/' || path[i] == '.') {
            path[i] = '.';
            signal.name_at = i + 1;
        }
    }
    trace->signals[trace->facts.signal_count++] = signal;
    return true;
}
