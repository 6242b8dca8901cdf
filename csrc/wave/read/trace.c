/* Opens a trace, and streams its times and value changes. */
#include "wave/read/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

__extension__ typedef __int128 wide;

/* A limit of some dozen clocks of this period still fits a ccdtg_ps. */
#define LATEST_PS (CCDTG_PS_PER_S * 100000)

static struct ccdtg_trace *start(int descriptor, const char *name, pid_t converter,
                                 struct ccdtg_error *error) {
    struct ccdtg_trace *const trace = calloc(1, sizeof *trace);
    gzFile file = trace == NULL ? NULL : gzdopen(descriptor, "rb");
    if (file == NULL) {
        free(trace);
        (void)close(descriptor);
        ccdtg_error_set(error, "%s: out of memory", name);
        return NULL;
    }
    trace->facts.path = name;
    trace->file = file;
    trace->converter = converter;
    trace->from_fst = converter != 0;
    trace->line = trace->next_line = 1;
    if (!ccdtg_trace_read_header(trace, error)) {
        ccdtg_trace_close(trace);
        return NULL;
    }
    return trace;
}

struct ccdtg_trace *ccdtg_trace_open_descriptor(int descriptor, const char *name,
                                                struct ccdtg_error *error) {
    return start(descriptor, name, 0, error);
}

struct ccdtg_trace *ccdtg_trace_open(const char *path, struct ccdtg_error *error) {
    pid_t converter = 0;
    int descriptor = open(path, O_RDONLY);
    if (descriptor >= 0 && ccdtg_trace_is_fst(descriptor)) {
        (void)close(descriptor);
        descriptor = ccdtg_trace_convert_fst(path, &converter);
    }
    if (descriptor < 0) {
        ccdtg_error_set(error, "%s: cannot read it: %s", path, strerror(errno));
        return NULL;
    }
    return start(descriptor, path, converter, error);
}

void ccdtg_trace_close(struct ccdtg_trace *trace) {
    if (trace == NULL) {
        return;
    }
    if (trace->converter != 0) {
        (void)kill(trace->converter, SIGKILL);
        (void)ccdtg_trace_converter_succeeded(trace->converter);
    }
    (void)gzclose(trace->file);
    for (size_t i = 0; i < trace->facts.signal_count; i++) {
        free(trace->signals[i].path);
    }
    for (size_t i = 0; i < trace->net_count; i++) {
        free(trace->nets[i].code);
    }
    free(trace->signals);
    free(trace->nets);
    free(trace->net_table);
    free(trace->word.text);
    free(trace->value.text);
    free(trace);
}

const struct ccdtg_trace_facts *ccdtg_trace_facts(const struct ccdtg_trace *trace) {
    return &trace->facts;
}

void ccdtg_trace_watch(struct ccdtg_trace *trace, uint32_t net) {
    trace->nets[net].watched = true;
}

/* Verilog's four values, VHDL's nine, and 0 for anything else. */
static char level_of(char digit) {
    static const char levels[256] = {
        ['0'] = '0', ['L'] = '0', ['l'] = '0', ['1'] = '1', ['H'] = '1',
        ['h'] = '1', ['Z'] = 'z', ['z'] = 'z', ['X'] = 'x', ['x'] = 'x',
        ['U'] = 'x', ['u'] = 'x', ['W'] = 'x', ['w'] = 'x', ['-'] = 'x',
    };
    return levels[(unsigned char)digit];
}

char ccdtg_trace_bit(const struct ccdtg_trace_event *event, uint32_t position) {
    if (position < event->digit_count) {
        return level_of(event->digits[event->digit_count - 1 - position]);
    }
    const char first = level_of(event->digits[0]);
    return (char)(first == '1' ? '0' : first);
}

static bool read_time(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    const char *const text = trace->word.text;
    const char *at = text + 1;
    wide ticks = 0;
    for (; *at >= '0' && *at <= '9' && at - text <= 20; at++) {
        ticks = 10 * ticks + (*at - '0');
    }
    const bool digits = at > text + 1;
    wide time_fs = ticks * trace->tick_fs;
    if (*at == '.') {
        int64_t place_fs = trace->tick_fs;
        for (at++; *at >= '0' && *at <= '9'; at++) {
            place_fs /= 10;
            time_fs += (wide)place_fs * (*at - '0');
        }
    }
    if (!digits || *at != '\0' || time_fs > (wide)LATEST_PS * 1000) {
        return ccdtg_trace_fail(trace, error, "'%.40s' is no time between 0 and 100,000 s", text);
    }
    const ccdtg_ps time_ps = (ccdtg_ps)((time_fs + 500) / 1000);
    if (time_ps < trace->now_ps) {
        return ccdtg_trace_fail(trace, error, "time goes back to %.40s; the trace is %s", text,
                                trace->ended ? "cut short" : "damaged, or two traces are joined");
    }
    trace->now_ps = time_ps;
    return true;
}

static bool read_command(struct ccdtg_trace *trace, struct ccdtg_trace_event *event, bool *found,
                         struct ccdtg_error *error) {
    const bool pause = ccdtg_trace_word_is(trace, "$dumpoff");
    if (pause || ccdtg_trace_word_is(trace, "$dumpvars") ||
        ccdtg_trace_word_is(trace, "$dumpall") || ccdtg_trace_word_is(trace, "$dumpon")) {
        trace->in_dump = true;
        trace->paused = pause;
        event->kind = CCDTG_TRACE_PAUSE;
        *found = pause;
        return true;
    }
    if (ccdtg_trace_word_is(trace, "$end")) {
        trace->in_dump = false;
        return true;
    }
    if (ccdtg_trace_word_is(trace, "$comment") || ccdtg_trace_word_is(trace, "$vcdclose") ||
        ccdtg_trace_word_is(trace, "$attrbegin") || ccdtg_trace_word_is(trace, "$attrend")) {
        return ccdtg_trace_skip_to_end(trace, error);
    }
    return ccdtg_trace_fail(trace, error, "'%.40s' does not belong among value changes%s",
                            trace->word.text,
                            strncmp(trace->word.text, "$dumpports", 10) == 0
                                ? "; write a plain VCD with $dumpvars, not an extended one"
                                : "");
}

/* A code at the very end of the file may be what is left of a longer one. */
static bool may_be_cut(const struct ccdtg_trace *trace, const char *code) {
    const size_t length = strlen(code);
    for (size_t i = 0; i < trace->net_count; i++) {
        if (strncmp(trace->nets[i].code, code, length) == 0 && trace->nets[i].code[length] != 0) {
            return true;
        }
    }
    return length == 0;
}

static struct ccdtg_trace_net *net_of(struct ccdtg_trace *trace, const char *code,
                                      struct ccdtg_error *error) {
    if (trace->ended && may_be_cut(trace, code)) {
        (void)ccdtg_trace_fail(trace, error,
                               "the trace is cut short within a value change; write it again, or "
                               "delete its last line");
        return NULL;
    }
    struct ccdtg_trace_net *const net = ccdtg_trace_find_net(trace, code);
    if (net == NULL) {
        (void)ccdtg_trace_fail(trace, error, "no $var declares the code '%.40s' of this value",
                               code);
    }
    return net;
}

/* Moves the current word to trace->value, and reads the code that follows it. */
static struct ccdtg_trace_net *read_code(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    const struct ccdtg_trace_word value = trace->word;
    const uint64_t line = trace->line;
    trace->word = trace->value;
    trace->value = value;
    if (!ccdtg_trace_need_word(trace, "a value change", error)) {
        return NULL;
    }
    if (trace->line != line) {
        trace->line = line;
        (void)ccdtg_trace_fail(trace, error, "'%.40s' is no value with a signal's code after it",
                               value.text);
        return NULL;
    }
    return net_of(trace, trace->word.text, error);
}

static bool take_value(struct ccdtg_trace *trace, const struct ccdtg_trace_net *net,
                       struct ccdtg_trace_event *event, struct ccdtg_error *error) {
    const char *const text = trace->value.text + 1;
    if (trace->value.text[0] == 'r' || trace->value.text[0] == 'R') {
        char *end = NULL;
        event->kind = CCDTG_TRACE_REAL;
        event->real = strtod(text, &end);
        return (end != text && *end == '\0') || !net->watched ||
               ccdtg_trace_fail(trace, error, "'%.40s' is no real number", text);
    }
    size_t count = 0;
    while (level_of(text[count]) != '\0') {
        count++;
    }
    if (text[count] != '\0' || (net->watched && (count == 0 || count > net->width))) {
        return ccdtg_trace_fail(trace, error, "'%.40s' is no value for a signal of %u bits", text,
                                (unsigned)net->width);
    }
    event->kind = CCDTG_TRACE_BITS;
    event->digits = text;
    event->digit_count = count;
    return true;
}

static bool read_change(struct ccdtg_trace *trace, struct ccdtg_trace_event *event, bool *found,
                        struct ccdtg_error *error) {
    const char first = trace->word.text[0];
    const bool scalar = level_of(first) != '\0';
    /* Older sigrok prints its analog channels between the lines, as "A0: 1.5 V". */
    if (trace->facts.from_analyser && trace->word.text[trace->word.length - 1] == ':' &&
        (!scalar || ccdtg_trace_find_net(trace, trace->word.text + 1) == NULL)) {
        return ccdtg_trace_skip_line(trace, error);
    }
    if (!scalar && strchr("bBrRsS", first) == NULL) {
        return ccdtg_trace_fail(trace, error, "'%.40s' is no time, value or command of a VCD",
                                trace->word.text);
    }
    *event = (struct ccdtg_trace_event){.kind = CCDTG_TRACE_BITS, .digit_count = 1};
    event->digits = trace->word.text;
    const struct ccdtg_trace_net *const net =
        scalar ? net_of(trace, trace->word.text + 1, error) : read_code(trace, error);
    const bool string = first == 's' || first == 'S';
    if (net == NULL || (!scalar && !string && !take_value(trace, net, event, error))) {
        return false;
    }
    if (!trace->started) {
        trace->started = true;
        trace->facts.start_ps = trace->now_ps;
    }
    event->net = (uint32_t)(net - trace->nets);
    *found = net->watched && !string && !trace->paused;
    return true;
}

static bool finish(const struct ccdtg_trace *trace, struct ccdtg_error *error) {
    if (trace->in_dump) {
        return ccdtg_trace_fail(trace, error,
                                "the trace is cut short within $dumpvars; write it again");
    }
    return trace->started ||
           ccdtg_trace_fail(trace, error, "the trace ends before its first value; write it again");
}

bool ccdtg_trace_next(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                      struct ccdtg_error *error) {
    bool ok = true;
    for (bool found = false; ok && !found;) {
        if (!ccdtg_trace_read_word(trace, error)) {
            return false;
        }
        switch (trace->word.text[0]) {
        case '\0':
            event->kind = CCDTG_TRACE_END;
            found = true;
            ok = finish(trace, error);
            break;
        case '#':
            /* Some writers never close their $dumpvars. */
            trace->in_dump = false;
            ok = read_time(trace, error);
            break;
        case '$':
            ok = read_command(trace, event, &found, error);
            break;
        default:
            ok = read_change(trace, event, &found, error);
        }
    }
    event->time_ps = trace->now_ps;
    return ok;
}
