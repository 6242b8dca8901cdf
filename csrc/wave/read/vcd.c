/* The value change dump of IEEE 1364: its times and changes. */
#include "wave/read/vcd.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef __int128 wide;

static bool read_time(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    const char *const text = vcd->word.text;
    const char *at = text + 1;
    wide ticks = 0;
    for (; *at >= '0' && *at <= '9' && at - text <= 20; at++) {
        ticks = 10 * ticks + (*at - '0');
    }
    const bool digits = at > text + 1;
    wide time_fs = ticks * vcd->tick_fs;
    if (*at == '.') {
        int64_t place_fs = vcd->tick_fs;
        for (at++; *at >= '0' && *at <= '9'; at++) {
            place_fs /= 10;
            time_fs += (wide)place_fs * (*at - '0');
        }
    }
    if (!digits || *at != '\0' || time_fs > (wide)CCDTG_TRACE_LATEST_PS * 1000) {
        return CCDTG_FAIL(error, "'%.40s' is no time between 0 and 100,000 s", text);
    }
    const ccdtg_ps time_ps = (ccdtg_ps)((time_fs + 500) / 1000);
    if (time_ps < vcd->now_ps) {
        return CCDTG_FAIL(error, "time goes back to %.40s; the trace is %s", text,
                          vcd->bytes->ended ? "cut short" : "damaged, or two traces are joined");
    }
    vcd->now_ps = time_ps;
    return true;
}

static bool read_command(struct ccdtg_vcd *vcd, struct ccdtg_trace_event *event, bool *found,
                         struct ccdtg_error *error) {
    const bool pause = ccdtg_vcd_word_is(vcd, "$dumpoff");
    if (pause || ccdtg_vcd_word_is(vcd, "$dumpvars") || ccdtg_vcd_word_is(vcd, "$dumpall") ||
        ccdtg_vcd_word_is(vcd, "$dumpon")) {
        vcd->in_dump = true;
        vcd->paused = pause;
        event->kind = CCDTG_TRACE_PAUSE;
        *found = pause;
        return true;
    }
    if (ccdtg_vcd_word_is(vcd, "$end")) {
        vcd->in_dump = false;
        return true;
    }
    if (ccdtg_vcd_word_is(vcd, "$comment") || ccdtg_vcd_word_is(vcd, "$vcdclose") ||
        ccdtg_vcd_word_is(vcd, "$attrbegin") || ccdtg_vcd_word_is(vcd, "$attrend")) {
        return ccdtg_vcd_skip_to_end(vcd, error);
    }
    return CCDTG_FAIL(error, "'%.40s' does not belong among value changes%s", vcd->word.text,
                      strncmp(vcd->word.text, "$dumpports", 10) == 0
                          ? "; write a plain VCD with $dumpvars, not an extended one"
                          : "");
}

/* A code at the very end of the file may be what is left of a longer one. */
static bool may_be_cut(const struct ccdtg_vcd *vcd, const char *code) {
    const size_t length = strlen(code);
    for (size_t i = 0; i < vcd->net_count; i++) {
        if (strncmp(vcd->nets[i].code, code, length) == 0 && vcd->nets[i].code[length] != 0) {
            return true;
        }
    }
    return length == 0;
}

static struct ccdtg_vcd_net *net_of(struct ccdtg_vcd *vcd, const char *code,
                                    struct ccdtg_error *error) {
    if (vcd->bytes->ended && may_be_cut(vcd, code)) {
        ccdtg_error_set(error, "the trace is cut short within a value change; write it again, or "
                               "delete its last line");
        return NULL;
    }
    struct ccdtg_vcd_net *const net = ccdtg_vcd_find_net(vcd, code);
    if (net == NULL) {
        ccdtg_error_set(error, "no $var declares the code '%.40s' of this value", code);
    }
    return net;
}

/* Moves the current word to vcd->value, and reads the code that follows it. */
static struct ccdtg_vcd_net *read_code(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    const struct ccdtg_vcd_word value = vcd->word;
    const uint64_t line = vcd->line;
    vcd->word = vcd->value;
    vcd->value = value;
    if (!ccdtg_vcd_need_word(vcd, "a value change", error)) {
        return NULL;
    }
    if (vcd->line != line) {
        vcd->line = line;
        ccdtg_error_set(error, "'%.40s' is no value with a signal's code after it", value.text);
        return NULL;
    }
    return net_of(vcd, vcd->word.text, error);
}

static bool is_watched(const struct ccdtg_vcd *vcd, const struct ccdtg_vcd_net *net) {
    return vcd->trace->watched[net - vcd->nets];
}

static bool take_value(struct ccdtg_vcd *vcd, const struct ccdtg_vcd_net *net,
                       struct ccdtg_trace_event *event, struct ccdtg_error *error) {
    const char *const text = vcd->value.text + 1;
    if (vcd->value.text[0] == 'r' || vcd->value.text[0] == 'R') {
        char *end = NULL;
        event->kind = CCDTG_TRACE_REAL;
        event->real = strtod(text, &end);
        return (end != text && *end == '\0') || !is_watched(vcd, net) ||
               CCDTG_FAIL(error, "'%.40s' is no real number", text);
    }
    size_t count = 0;
    while (ccdtg_trace_level(text[count]) != '\0') {
        count++;
    }
    if (text[count] != '\0' || (is_watched(vcd, net) && (count == 0 || count > net->width))) {
        return CCDTG_FAIL(error, "'%.40s' is no value for a signal of %u bits", text,
                          (unsigned)net->width);
    }
    event->kind = CCDTG_TRACE_BITS;
    event->digits = text;
    event->digit_count = count;
    return true;
}

static bool read_change(struct ccdtg_vcd *vcd, struct ccdtg_trace_event *event, bool *found,
                        struct ccdtg_error *error) {
    const char first = vcd->word.text[0];
    const bool scalar = ccdtg_trace_level(first) != '\0';
    /* Older sigrok prints its analog channels between the lines, as "A0: 1.5 V". */
    if (vcd->trace->facts.from_analyser && vcd->word.text[vcd->word.length - 1] == ':' &&
        (!scalar || ccdtg_vcd_find_net(vcd, vcd->word.text + 1) == NULL)) {
        return ccdtg_vcd_skip_line(vcd, error);
    }
    if (!scalar && strchr("bBrRsS", first) == NULL) {
        return CCDTG_FAIL(error, "'%.40s' is no time, value or command of a VCD", vcd->word.text);
    }
    *event = (struct ccdtg_trace_event){.kind = CCDTG_TRACE_BITS, .digit_count = 1};
    event->digits = vcd->word.text;
    const struct ccdtg_vcd_net *const net =
        scalar ? net_of(vcd, vcd->word.text + 1, error) : read_code(vcd, error);
    const bool string = first == 's' || first == 'S';
    if (net == NULL || (!scalar && !string && !take_value(vcd, net, event, error))) {
        return false;
    }
    if (!vcd->started) {
        vcd->started = true;
        vcd->trace->facts.start_ps = vcd->now_ps;
    }
    event->net = (uint32_t)(net - vcd->nets);
    *found = is_watched(vcd, net) && !string && !vcd->paused;
    return true;
}

static bool finish(const struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    if (vcd->in_dump) {
        return CCDTG_FAIL(error, "the trace is cut short within $dumpvars; write it again");
    }
    return vcd->started ||
           CCDTG_FAIL(error, "the trace ends before its first value; write it again");
}

static bool read_event(struct ccdtg_vcd *vcd, struct ccdtg_trace_event *event,
                       struct ccdtg_error *error) {
    bool ok = true;
    for (bool found = false; ok && !found;) {
        if (!ccdtg_vcd_read_word(vcd, error)) {
            return false;
        }
        switch (vcd->word.text[0]) {
        case '\0':
            event->kind = CCDTG_TRACE_END;
            found = true;
            ok = finish(vcd, error);
            break;
        case '#':
            /* Some writers never close their $dumpvars. */
            vcd->in_dump = false;
            ok = read_time(vcd, error);
            break;
        case '$':
            ok = read_command(vcd, event, &found, error);
            break;
        default:
            ok = read_change(vcd, event, &found, error);
        }
    }
    event->time_ps = vcd->now_ps;
    return ok;
}

/* sigrok-cli may print a line or two ahead of the declarations. */
static bool is_vcd(const unsigned char *head, size_t size) {
    size_t at = 0;
    while (at < size && isspace(head[at])) {
        at++;
    }
    for (size_t i = at; i + 11 <= size && head[i] != 0; i++) {
        if (memcmp(head + i, "$timescale", 10) == 0 || memcmp(head + i, "$var ", 5) == 0) {
            return true;
        }
    }
    return at == size || (at + 1 < size && head[at] == '$' && islower(head[at + 1]));
}

static bool open_vcd(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct ccdtg_vcd *const vcd = trace->reader = malloc(sizeof *vcd);
    if (vcd == NULL) {
        return CCDTG_FAIL(error, "%s: out of memory", trace->facts.path);
    }
    *vcd = (struct ccdtg_vcd){.trace = trace, .bytes = &trace->bytes, .line = 1, .next_line = 1};
    return ccdtg_vcd_read_header(vcd, error) || ccdtg_trace_place_error(trace, vcd->line, error);
}

static bool next_of_vcd(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                        struct ccdtg_error *error) {
    struct ccdtg_vcd *const vcd = trace->reader;
    return read_event(vcd, event, error) || ccdtg_trace_place_error(trace, vcd->line, error);
}

static void close_vcd(void *reader) {
    struct ccdtg_vcd *const vcd = reader;
    for (size_t i = 0; i < vcd->net_count; i++) {
        free(vcd->nets[i].code);
    }
    free(vcd->nets);
    free(vcd->net_table);
    free(vcd->word.text);
    free(vcd->value.text);
    free(vcd);
}

const struct ccdtg_trace_format ccdtg_trace_vcd = {"VCD", is_vcd, open_vcd, next_of_vcd, close_vcd};
