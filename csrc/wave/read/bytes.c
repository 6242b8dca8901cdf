/* A trace's file as a stream of bytes, with gzip and a byte-order mark taken off, and UTF-16 as
 * UTF-8. */
#include "wave/read/format.h"

#include "base/text.h"

#include <errno.h>
#include <string.h>

static enum ccdtg_trace_encoding encoding_of(const unsigned char *head, size_t size) {
    if (size >= 2 && head[0] + head[1] == 0xff + 0xfe) {
        return head[0] == 0xff ? CCDTG_TRACE_UTF16_LITTLE : CCDTG_TRACE_UTF16_BIG;
    }
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; size >= 32 && i < 32; i++) {
        zeros[i % 2] += head[i] == 0;
    }
    return zeros[0] == 0 && zeros[1] == 16   ? CCDTG_TRACE_UTF16_LITTLE
           : zeros[0] == 16 && zeros[1] == 0 ? CCDTG_TRACE_UTF16_BIG
                                             : CCDTG_TRACE_PLAIN;
}

/* Half a character at the end becomes a question mark, which no reader takes for a value. */
static void recode(struct ccdtg_trace_bytes *bytes) {
    unsigned char raw[sizeof bytes->buffer / 2];
    const size_t size = bytes->filled;
    const size_t high = bytes->encoding == CCDTG_TRACE_UTF16_LITTLE;
    memcpy(raw, bytes->buffer, size);
    unsigned char *to = bytes->buffer;
    for (size_t i = 0; i < size; i += 2) {
        const unsigned code = i + 1 < size ? (unsigned)raw[i + high] << 8 | raw[i + 1 - high] : '?';
        if (code >= 0x800) {
            *to++ = (unsigned char)(0xe0 | code >> 12);
            *to++ = (unsigned char)(0x80 | (code >> 6 & 0x3f));
        } else if (code >= 0x80) {
            *to++ = (unsigned char)(0xc0 | code >> 6);
        }
        *to++ = (unsigned char)(code < 0x80 ? code : 0x80 | (code & 0x3f));
    }
    bytes->filled = (size_t)(to - bytes->buffer);
}

bool ccdtg_trace_refill(struct ccdtg_trace_bytes *bytes, struct ccdtg_error *error) {
    if (bytes->at < bytes->filled || bytes->ended) {
        return true;
    }
    const int count = gzread(bytes->file, bytes->buffer, sizeof bytes->buffer / 2);
    const bool first = bytes->encoding == CCDTG_TRACE_UNREAD;
    bytes->at = 0;
    bytes->filled = count > 0 ? (size_t)count : 0;
    bytes->encoding = first ? encoding_of(bytes->buffer, bytes->filled) : bytes->encoding;
    if (bytes->encoding != CCDTG_TRACE_PLAIN) {
        recode(bytes);
    }
    if (first && bytes->filled > 3 && memcmp(bytes->buffer, "\xef\xbb\xbf", 3) == 0) {
        bytes->filled -= 3;
        memmove(bytes->buffer, bytes->buffer + 3, bytes->filled);
    }
    if (count > 0) {
        return true;
    }
    bytes->ended = true;
    int status = Z_OK;
    (void)gzerror(bytes->file, &status);
    return status == Z_OK ||
           CCDTG_FAIL(error, "cannot read on: %s",
                      status == Z_ERRNO ? strerror(errno)
                                        : "the gzip stream is damaged or cut short");
}

bool ccdtg_trace_place_error(const struct ccdtg_trace *trace, uint64_t line,
                             struct ccdtg_error *error) {
    for (char *at = error->text; *at != '\0'; at++) {
        if (*at < ' ' || *at > '~') {
            *at = '?';
        }
    }
    return ccdtg_error_in_file(error, trace->facts.path, line);
}
