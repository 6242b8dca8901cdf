/* The declarations of a VCD: timescale, scopes and signals. */
#include "wave/read/internal.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_DEPTH = 1024 };

struct scopes {
    char path[CCDTG_TRACE_MAX_PATH]; /* each scope with a dot after it */
    size_t lengths[MAX_DEPTH];       /* of the path, at each depth */
    size_t depth;
};

static uint32_t *place_of(const struct ccdtg_trace *trace, const char *code) {
    uint32_t hash = UINT32_C(2166136261);
    for (const char *at = code; *at != '\0'; at++) {
        hash = (hash ^ (unsigned char)*at) * UINT32_C(16777619);
    }
    for (;; hash++) {
        uint32_t *const place = &trace->net_table[hash & (2 * trace->room - 1)];
        if (*place == 0 || strcmp(trace->nets[*place - 1].code, code) == 0) {
            return place;
        }
    }
}

struct ccdtg_trace_net *ccdtg_trace_find_net(const struct ccdtg_trace *trace, const char *code) {
    const uint32_t entry = trace->room == 0 ? 0 : *place_of(trace, code);
    return entry == 0 ? NULL : &trace->nets[entry - 1];
}

static bool make_room(struct ccdtg_trace *trace) {
    if (trace->facts.signal_count < trace->room) {
        return true;
    }
    const size_t room = trace->room == 0 ? 64 : 2 * trace->room;
    struct ccdtg_trace_signal *const signals = realloc(trace->signals, room * sizeof *signals);
    trace->facts.signals = trace->signals = signals != NULL ? signals : trace->signals;
    struct ccdtg_trace_net *const nets = realloc(trace->nets, room * sizeof *nets);
    trace->nets = nets != NULL ? nets : trace->nets;
    uint32_t *const table = calloc(2 * room, sizeof *table);
    if (signals == NULL || nets == NULL || table == NULL) {
        free(table);
        return false;
    }
    free(trace->net_table);
    trace->net_table = table;
    trace->room = room;
    for (uint32_t net = 0; net < trace->net_count; net++) {
        *place_of(trace, nets[net].code) = net + 1;
    }
    return true;
}

/* The code is the current word. */
static bool declare_net(struct ccdtg_trace *trace, struct ccdtg_trace_signal *signal) {
    uint32_t *const place = place_of(trace, trace->word.text);
    if (*place == 0) {
        char *const code = strdup(trace->word.text);
        if (code == NULL) {
            return false;
        }
        trace->nets[trace->net_count] = (struct ccdtg_trace_net){.code = code};
        *place = ++trace->net_count;
    }
    signal->net = *place - 1;
    struct ccdtg_trace_net *const net = &trace->nets[signal->net];
    net->width = signal->width > net->width ? signal->width : net->width;
    return true;
}

/* Joins the words up to $end. A word that opens a bit range gets no space before it. */
static bool read_text(struct ccdtg_trace *trace, const char *within, char *text, size_t size,
                      struct ccdtg_error *error) {
    size_t used = 0;
    text[0] = '\0';
    while (ccdtg_trace_need_word(trace, within, error)) {
        const struct ccdtg_trace_word *const word = &trace->word;
        if (ccdtg_trace_word_is(trace, "$end")) {
            return true;
        }
        if (ccdtg_trace_word_is(trace, "$var") || ccdtg_trace_word_is(trace, "$scope") ||
            ccdtg_trace_word_is(trace, "$upscope") ||
            ccdtg_trace_word_is(trace, "$enddefinitions")) {
            return ccdtg_trace_fail(trace, error, "%s lacks its $end before this %s", within,
                                    word->text);
        }
        if (used + word->length + 2 > size) {
            return ccdtg_trace_fail(trace, error, "%s is too long, or lacks its $end", within);
        }
        if (used > 0 && word->text[0] != '[') {
            text[used++] = ' ';
        }
        memcpy(text + used, word->text, word->length + 1);
        used += word->length;
    }
    return false;
}

static bool read_timescale(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    char text[64];
    if (!read_text(trace, "$timescale", text, sizeof text, error)) {
        return false;
    }
    char *unit = NULL;
    double tick_fs = strtod(text, &unit);
    unit += *unit == ' ';
    for (size_t i = 0; i < CCDTG_COUNT(units); i++) {
        if (strcasecmp(unit, units[i]) == 0 && tick_fs >= 1.0 && tick_fs <= 1e18) {
            trace->tick_fs = (int64_t)(tick_fs + 0.5);
            return true;
        }
        tick_fs *= 1000.0;
    }
    return ccdtg_trace_fail(trace, error,
                            "'%s' is no timescale; it is a number and one of s, ms, us, ns, ps "
                            "and fs",
                            text);
}

static bool enter_scope(struct ccdtg_trace *trace, struct scopes *scopes,
                        struct ccdtg_error *error) {
    char text[CCDTG_TRACE_MAX_PATH];
    if (!read_text(trace, "$scope", text, sizeof text, error)) {
        return false;
    }
    const char *const space = strchr(text, ' ');
    const char *const name = space == NULL ? "" : space + 1 + (space[1] == '\\');
    const size_t length = strlen(name);
    const size_t used = scopes->lengths[scopes->depth];
    if (scopes->depth + 1 == MAX_DEPTH || used + length + 2 > sizeof scopes->path) {
        return ccdtg_trace_fail(trace, error, "scopes nest too deeply; trace fewer levels");
    }
    memcpy(scopes->path + used, name, length + 1);
    scopes->path[used + length] = '.';
    scopes->lengths[++scopes->depth] = length == 0 ? used : used + length + 1;
    return true;
}

static enum ccdtg_signal_kind kind_of(const char *type) {
    if (strstr(type, "real") != NULL) {
        return CCDTG_SIGNAL_REAL;
    }
    const bool other = strcmp(type, "string") == 0 || strcmp(type, "event") == 0;
    return other ? CCDTG_SIGNAL_OTHER : CCDTG_SIGNAL_BITS;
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

/* Vivado puts a whole path, with slashes, into one escaped name. */
static bool name_signal(const struct scopes *scopes, char *name,
                        struct ccdtg_trace_signal *signal) {
    name += name[0] == '\\';
    take_range(name, signal);
    const size_t used = scopes->lengths[scopes->depth];
    const size_t length = strlen(name);
    signal->path = malloc(used + length + 1);
    if (signal->path == NULL) {
        return false;
    }
    memcpy(signal->path, scopes->path, used);
    memcpy(signal->path + used, name, length + 1);
    signal->name_at = used;
    for (size_t i = used; i + 1 < used + length; i++) {
        if (signal->path[i] == '/' || signal->path[i] == '.') {
            signal->path[i] = '.';
            signal->name_at = i + 1;
        }
    }
    return true;
}

static bool read_variable(struct ccdtg_trace *trace, const struct scopes *scopes,
                          struct ccdtg_error *error) {
    if (trace->facts.signal_count == CCDTG_TRACE_MAX_SIGNALS || !make_room(trace)) {
        return ccdtg_trace_fail(trace, error, "too many signals; trace only the chip's pins");
    }
    if (!ccdtg_trace_need_word(trace, "$var", error)) {
        return false;
    }
    struct ccdtg_trace_signal signal = {.kind = kind_of(trace->word.text)};
    if (!ccdtg_trace_need_word(trace, "$var", error)) {
        return false;
    }
    char *end = NULL;
    const unsigned long width = strtoul(trace->word.text, &end, 10);
    if (*end != '\0' || width > CCDTG_TRACE_MAX_WORD) {
        return ccdtg_trace_fail(trace, error,
                                "'%.40s' is no width; expected $var TYPE WIDTH CODE NAME $end",
                                trace->word.text);
    }
    signal.width = (uint32_t)width;
    if (!ccdtg_trace_need_word(trace, "$var", error)) {
        return false;
    }
    const bool declared = declare_net(trace, &signal);
    char name[CCDTG_TRACE_MAX_PATH];
    if (!read_text(trace, "$var", name, sizeof name, error)) {
        return false;
    }
    if (name[0] == '\0') {
        return ccdtg_trace_fail(trace, error, "expected $var TYPE WIDTH CODE NAME $end");
    }
    if (!declared || !name_signal(scopes, name, &signal)) {
        return ccdtg_trace_fail(trace, error, "out of memory");
    }
    trace->signals[trace->facts.signal_count++] = signal;
    return true;
}

static bool read_version(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    if (!ccdtg_trace_need_word(trace, "$version", error)) {
        return false;
    }
    trace->facts.from_analyser = ccdtg_trace_word_is(trace, "libsigrok");
    return ccdtg_trace_skip_to_end(trace, error);
}

static bool read_declaration(struct ccdtg_trace *trace, struct scopes *scopes,
                             struct ccdtg_error *error) {
    if (strncmp(trace->word.text, "\xEF\xBB\xBF$", 4) == 0) {
        trace->word.length -= 3;
        memmove(trace->word.text, trace->word.text + 3, trace->word.length + 1);
    }
    if (ccdtg_trace_word_is(trace, "$var")) {
        return read_variable(trace, scopes, error);
    }
    if (ccdtg_trace_word_is(trace, "$scope")) {
        return enter_scope(trace, scopes, error);
    }
    if (ccdtg_trace_word_is(trace, "$timescale")) {
        return read_timescale(trace, error);
    }
    if (ccdtg_trace_word_is(trace, "$version")) {
        return read_version(trace, error);
    }
    /* sigrok-cli prints its sample rate ahead of a VCD that goes to standard output. */
    if (ccdtg_trace_word_is(trace, "META")) {
        return ccdtg_trace_skip_line(trace, error);
    }
    if (trace->word.text[0] != '$') {
        return ccdtg_trace_fail(trace, error,
                                "'%.40s' stands where a declaration such as $var or "
                                "$enddefinitions belongs; is this a VCD?",
                                trace->word.text);
    }
    scopes->depth -= ccdtg_trace_word_is(trace, "$upscope") && scopes->depth > 0;
    return ccdtg_trace_skip_to_end(trace, error);
}

bool ccdtg_trace_read_header(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct scopes scopes = {0};
    while (ccdtg_trace_need_word(trace, "the declarations, before $enddefinitions", error)) {
        if (ccdtg_trace_word_is(trace, "$enddefinitions")) {
            char rest[64];
            return read_text(trace, "$enddefinitions", rest, sizeof rest, error) &&
                   (trace->tick_fs != 0 ||
                    ccdtg_trace_fail(trace, error,
                                     "no $timescale says what the times mean; put a line such as "
                                     "'$timescale 1 ns $end' at the top"));
        }
        if (!read_declaration(trace, &scopes, error)) {
            return false;
        }
    }
    return false;
}
