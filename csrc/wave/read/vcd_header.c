/* The declarations of a VCD: timescale, scopes and signals. */
#include "wave/read/vcd.h"

#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static uint32_t *place_of(const struct ccdtg_vcd *vcd, const char *code) {
    uint32_t hash = UINT32_C(2166136261);
    for (const char *at = code; *at != '\0'; at++) {
        hash = (hash ^ (unsigned char)*at) * UINT32_C(16777619);
    }
    for (;; hash++) {
        uint32_t *const place = &vcd->net_table[hash & (2 * vcd->room - 1)];
        if (*place == 0 || strcmp(vcd->nets[*place - 1].code, code) == 0) {
            return place;
        }
    }
}

struct ccdtg_vcd_net *ccdtg_vcd_find_net(const struct ccdtg_vcd *vcd, const char *code) {
    const uint32_t entry = vcd->room == 0 ? 0 : *place_of(vcd, code);
    return entry == 0 ? NULL : &vcd->nets[entry - 1];
}

static bool make_room(struct ccdtg_vcd *vcd) {
    if (vcd->net_count < vcd->room) {
        return true;
    }
    const size_t room = vcd->room == 0 ? 64 : 2 * vcd->room;
    struct ccdtg_vcd_net *const nets = realloc(vcd->nets, room * sizeof *nets);
    vcd->nets = nets != NULL ? nets : vcd->nets;
    uint32_t *const table = calloc(2 * room, sizeof *table);
    if (nets == NULL || table == NULL) {
        free(table);
        return false;
    }
    free(vcd->net_table);
    vcd->net_table = table;
    vcd->room = room;
    for (uint32_t net = 0; net < vcd->net_count; net++) {
        *place_of(vcd, nets[net].code) = net + 1;
    }
    return true;
}

/* The code is the current word. */
static bool declare_net(struct ccdtg_vcd *vcd, struct ccdtg_trace_signal *signal) {
    uint32_t *const place = place_of(vcd, vcd->word.text);
    if (*place == 0) {
        char *const code = strdup(vcd->word.text);
        if (code == NULL) {
            return false;
        }
        vcd->nets[vcd->net_count] = (struct ccdtg_vcd_net){.code = code};
        *place = ++vcd->net_count;
    }
    signal->net = *place - 1;
    struct ccdtg_vcd_net *const net = &vcd->nets[signal->net];
    net->width = signal->width > net->width ? signal->width : net->width;
    return true;
}

/* Joins the words up to $end. A word that opens a bit range gets no space before it. */
static bool read_text(struct ccdtg_vcd *vcd, const char *within, char *text, size_t size,
                      struct ccdtg_error *error) {
    size_t used = 0;
    text[0] = '\0';
    while (ccdtg_vcd_need_word(vcd, within, error)) {
        const struct ccdtg_vcd_word *const word = &vcd->word;
        if (ccdtg_vcd_word_is(vcd, "$end")) {
            return true;
        }
        if (ccdtg_vcd_word_is(vcd, "$var") || ccdtg_vcd_word_is(vcd, "$scope") ||
            ccdtg_vcd_word_is(vcd, "$upscope") || ccdtg_vcd_word_is(vcd, "$enddefinitions")) {
            return CCDTG_FAIL(error, "%s lacks its $end before this %s", within, word->text);
        }
        if (used + word->length + 2 > size) {
            return CCDTG_FAIL(error, "%s is too long, or lacks its $end", within);
        }
        if (used > 0 && word->text[0] != '[') {
            text[used++] = ' ';
        }
        memcpy(text + used, word->text, word->length + 1);
        used += word->length;
    }
    return false;
}

static bool read_timescale(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    char text[64];
    if (!read_text(vcd, "$timescale", text, sizeof text, error)) {
        return false;
    }
    char *unit = NULL;
    double tick_fs = strtod(text, &unit);
    unit += *unit == ' ';
    for (size_t i = 0; i < CCDTG_COUNT(units); i++) {
        if (strcasecmp(unit, units[i]) == 0 && tick_fs >= 1.0 && tick_fs <= 1e18) {
            vcd->tick_fs = (int64_t)(tick_fs + 0.5);
            return true;
        }
        tick_fs *= 1000.0;
    }
    return CCDTG_FAIL(error,
                      "'%s' is no timescale; it is a number and one of s, ms, us, ns, ps "
                      "and fs",
                      text);
}

static bool enter_scope(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    char text[CCDTG_TRACE_MAX_PATH];
    if (!read_text(vcd, "$scope", text, sizeof text, error)) {
        return false;
    }
    const char *const space = strchr(text, ' ');
    return ccdtg_trace_enter_scope(vcd->trace, space == NULL ? "" : space + 1, error);
}

static enum ccdtg_signal_kind kind_of(const char *type) {
    if (strstr(type, "real") != NULL) {
        return CCDTG_SIGNAL_REAL;
    }
    const bool other = strcmp(type, "string") == 0 || strcmp(type, "event") == 0;
    return other ? CCDTG_SIGNAL_OTHER : CCDTG_SIGNAL_BITS;
}

static bool read_variable(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    if (!ccdtg_vcd_need_word(vcd, "$var", error)) {
        return false;
    }
    struct ccdtg_trace_signal signal = {.kind = kind_of(vcd->word.text)};
    if (!ccdtg_vcd_need_word(vcd, "$var", error)) {
        return false;
    }
    char *end = NULL;
    const unsigned long width = strtoul(vcd->word.text, &end, 10);
    if (*end != '\0' || width > CCDTG_VCD_MAX_WORD) {
        return CCDTG_FAIL(error, "'%.40s' is no width; expected $var TYPE WIDTH CODE NAME $end",
                          vcd->word.text);
    }
    signal.width = (uint32_t)width;
    if (!ccdtg_vcd_need_word(vcd, "$var", error)) {
        return false;
    }
    const bool declared = make_room(vcd) && declare_net(vcd, &signal);
    char name[CCDTG_TRACE_MAX_PATH];
    if (!read_text(vcd, "$var", name, sizeof name, error)) {
        return false;
    }
    if (name[0] == '\0') {
        return CCDTG_FAIL(error, "expected $var TYPE WIDTH CODE NAME $end");
    }
    return declared
               ? ccdtg_trace_declare(vcd->trace, name, signal.kind, signal.width, signal.net, error)
               : CCDTG_FAIL(error, "out of memory");
}

static bool read_version(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    if (!ccdtg_vcd_need_word(vcd, "$version", error)) {
        return false;
    }
    vcd->trace->facts.from_analyser = ccdtg_vcd_word_is(vcd, "libsigrok");
    return ccdtg_vcd_skip_to_end(vcd, error);
}

/* sigrok's says "Acquisition with 2/8 channels at 24 MHz". */
static bool read_rate(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    char text[CCDTG_TRACE_MAX_PATH];
    if (!read_text(vcd, "$comment", text, sizeof text, error)) {
        return false;
    }
    const char *const rate = strstr(text, " channels at ");
    double rate_hz = 0.0;
    struct ccdtg_error unused;
    if (rate != NULL &&
        ccdtg_quantity_parse(rate + strlen(" channels at "), CCDTG_QUANTITY_FREQUENCY, &rate_hz,
                             &unused) &&
        rate_hz >= 1.0) {
        vcd->trace->facts.sample_period_ps = (ccdtg_ps)ceil(1e12 / rate_hz);
    }
    return true;
}

static bool read_declaration(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    if (ccdtg_vcd_word_is(vcd, "$var")) {
        return read_variable(vcd, error);
    }
    if (ccdtg_vcd_word_is(vcd, "$scope")) {
        return enter_scope(vcd, error);
    }
    if (ccdtg_vcd_word_is(vcd, "$timescale")) {
        return read_timescale(vcd, error);
    }
    if (ccdtg_vcd_word_is(vcd, "$version")) {
        return read_version(vcd, error);
    }
    if (ccdtg_vcd_word_is(vcd, "$comment") && vcd->trace->facts.from_analyser) {
        return read_rate(vcd, error);
    }
    /* sigrok-cli prints its sample rate ahead of a VCD that goes to standard output. */
    if (ccdtg_vcd_word_is(vcd, "META")) {
        return ccdtg_vcd_skip_line(vcd, error);
    }
    if (vcd->word.text[0] != '$') {
        return CCDTG_FAIL(error,
                          "'%.40s' stands where a declaration such as $var or "
                          "$enddefinitions belongs; is this a VCD?",
                          vcd->word.text);
    }
    if (ccdtg_vcd_word_is(vcd, "$upscope")) {
        ccdtg_trace_leave_scope(vcd->trace);
    }
    return ccdtg_vcd_skip_to_end(vcd, error);
}

bool ccdtg_vcd_read_header(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    while (ccdtg_vcd_need_word(vcd, "the declarations, before $enddefinitions", error)) {
        if (ccdtg_vcd_word_is(vcd, "$enddefinitions")) {
            char rest[64];
            return read_text(vcd, "$enddefinitions", rest, sizeof rest, error) &&
                   (vcd->tick_fs != 0 ||
                    CCDTG_FAIL(error, "no $timescale says what the times mean; put a line such as "
                                      "'$timescale 1 ns $end' at the top"));
        }
        if (!read_declaration(vcd, error)) {
            return false;
        }
    }
    return false;
}
