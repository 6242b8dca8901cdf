/* Splits VCD text into words, and knows the line of each. */
#include "wave/read/vcd.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_space(unsigned char byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static bool make_room(struct ccdtg_vcd *vcd, size_t more, struct ccdtg_error *error) {
    struct ccdtg_vcd_word *const word = &vcd->word;
    if (word->length + more < word->room) {
        return true;
    }
    if (word->length + more > CCDTG_VCD_MAX_WORD + 1) {
        return CCDTG_FAIL(error, "a word is longer than 16 MiB; is this a VCD?");
    }
    const size_t room = 2 * (word->length + more) + 64;
    char *const text = realloc(word->text, room);
    if (text == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    word->text = text;
    word->room = room;
    return true;
}

static bool skip_space(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    do {
        if (!ccdtg_trace_refill(vcd->bytes, error)) {
            return false;
        }
        while (vcd->bytes->at < vcd->bytes->filled &&
               is_space(vcd->bytes->buffer[vcd->bytes->at])) {
            vcd->next_line += vcd->bytes->buffer[vcd->bytes->at++] == '\n';
        }
    } while (vcd->bytes->at == vcd->bytes->filled && !vcd->bytes->ended);
    return true;
}

bool ccdtg_vcd_read_word(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    struct ccdtg_vcd_word *const word = &vcd->word;
    word->length = 0;
    if (!skip_space(vcd, error)) {
        return false;
    }
    vcd->line = vcd->bytes->ended ? vcd->line : vcd->next_line;
    do {
        const size_t first = vcd->bytes->at;
        size_t at = first;
        while (at < vcd->bytes->filled && !is_space(vcd->bytes->buffer[at])) {
            if (vcd->bytes->buffer[at++] == '\0') {
                return CCDTG_FAIL(error, "binary data, where a VCD holds text; export the trace "
                                         "as VCD or FST");
            }
        }
        if (!make_room(vcd, at - first, error)) {
            return false;
        }
        memcpy(word->text + word->length, vcd->bytes->buffer + first, at - first);
        word->length += at - first;
        vcd->bytes->at = at;
        if (at == vcd->bytes->filled && !ccdtg_trace_refill(vcd->bytes, error)) {
            return false;
        }
    } while (!vcd->bytes->ended && !is_space(vcd->bytes->buffer[vcd->bytes->at]));
    word->text[word->length] = '\0';
    vcd->trace->facts.unfinished |= vcd->bytes->ended && word->length > 0;
    return true;
}

bool ccdtg_vcd_need_word(struct ccdtg_vcd *vcd, const char *within, struct ccdtg_error *error) {
    return ccdtg_vcd_read_word(vcd, error) &&
           (vcd->word.length > 0 ||
            CCDTG_FAIL(error, "the trace is cut short within %s; write it again", within));
}

bool ccdtg_vcd_skip_line(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    while (ccdtg_trace_refill(vcd->bytes, error)) {
        if (vcd->bytes->ended || vcd->bytes->buffer[vcd->bytes->at] == '\n') {
            return true;
        }
        vcd->bytes->at++;
    }
    return false;
}

bool ccdtg_vcd_word_is(const struct ccdtg_vcd *vcd, const char *text) {
    return strcmp(vcd->word.text, text) == 0;
}

bool ccdtg_vcd_skip_to_end(struct ccdtg_vcd *vcd, struct ccdtg_error *error) {
    char within[64];
    (void)snprintf(within, sizeof within, "the section that line %" PRIu64 " opens", vcd->line);
    while (!ccdtg_vcd_word_is(vcd, "$end")) {
        if (!ccdtg_vcd_need_word(vcd, within, error)) {
            return false;
        }
    }
    return true;
}
