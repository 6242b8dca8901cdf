#include "base/text_file.h"

#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum { END_OF_FILE_MARK = 0x1a, MAX_GROWTH = 3 };

/* By the byte-order mark, or by the zeros beside a first character in ASCII. NULL for bytes. */
static const char *wide_encoding(const unsigned char *bytes, size_t size) {
    if (size < 2) {
        return NULL;
    }
    const bool little = (bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] != 0 && bytes[1] == 0);
    if (size >= 4 && little && bytes[2] == 0 && bytes[3] == 0) {
        return "UTF-32LE";
    }
    if (size >= 4 && bytes[0] == 0 && bytes[1] == 0 && bytes[3] != 0) {
        return "UTF-32BE";
    }
    const bool big = (bytes[0] == 0xfe && bytes[1] == 0xff) || (bytes[0] == 0 && bytes[1] != 0);
    return little ? "UTF-16LE" : big ? "UTF-16BE" : NULL;
}

/* `narrow` has room for twice the size, which becomes that of the result. */
static bool to_narrow(const void *bytes, size_t *size, char *narrow, struct ccdtg_error *error) {
    const char *const encoding = wide_encoding(bytes, *size);
    if (encoding == NULL) {
        memcpy(narrow, bytes, *size);
        return true;
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return CCDTG_FAIL(error, "this system cannot read %s; save the file as UTF-8", encoding);
    }
    char *from = (char *)bytes;
    char *to = narrow;
    size_t room = 2 * *size;
    const bool whole = iconv(converter, &from, size, &to, &room) != (size_t)-1;
    (void)iconv_close(converter);
    *size = (size_t)(to - narrow);
    return whole ||
           CCDTG_FAIL(error, "is damaged %s, or no text at all; save it as UTF-8", encoding);
}

/* Makes every line end in "\n". Gives the line of the first byte that is no text, or 0. */
static size_t tidy(char *text, size_t size) {
    size_t length = 0;
    size_t line = 1;
    size -= size > 0 && text[size - 1] == END_OF_FILE_MARK;
    for (size_t i = size >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; i < size; i++) {
        const unsigned char byte = (unsigned char)text[i];
        if (byte < ' ' && !ccdtg_text_is_space(byte)) {
            return line;
        }
        if (byte != '\r' || i + 1 == size || text[i + 1] != '\n') {
            text[length] = (char)(byte == '\r' ? '\n' : byte);
            line += text[length++] == '\n';
        }
    }
    text[length] = '\0';
    return 0;
}

char *ccdtg_text_decode(const void *bytes, size_t size, const char *name,
                        struct ccdtg_error *error) {
    char *text = NULL;
    size_t bad_line = 0;
    char *const narrow = size <= CCDTG_MAX_TEXT_BYTES ? malloc(2 * size + 1) : NULL;
    if (size > CCDTG_MAX_TEXT_BYTES) {
        ccdtg_error_set(error, "is larger than the limit of %d MiB; is it the right file?",
                        CCDTG_MAX_TEXT_BYTES >> 20);
    } else if (narrow == NULL) {
        ccdtg_error_set(error, "no memory to read it");
    } else if (to_narrow(bytes, &size, narrow, error)) {
        bad_line = tidy(narrow, size);
        text = bad_line == 0 ? malloc(MAX_GROWTH * size + 1) : NULL;
        if (text != NULL) {
            (void)ccdtg_text_utf8(narrow, text, MAX_GROWTH * size + 1);
        } else {
            ccdtg_error_set(error, bad_line > 0 ? "holds bytes that are no text; is it the right "
                                                  "file? If so, save it as plain text"
                                                : "no memory to read it");
        }
    }
    free(narrow);
    if (text == NULL) {
        (void)ccdtg_error_in_file(error, name, bad_line);
    }
    return text;
}

char *ccdtg_text_read(const char *path, struct ccdtg_error *error) {
    char *text = NULL;
    FILE *const stream = fopen(path, "rb");
    char *const bytes = stream != NULL ? malloc(CCDTG_MAX_TEXT_BYTES + 1) : NULL;
    const size_t size = bytes != NULL ? fread(bytes, 1, CCDTG_MAX_TEXT_BYTES + 1, stream) : 0;
    if (bytes == NULL || ferror(stream)) {
        ccdtg_error_set(error, "cannot read: %s; check the path", strerror(errno));
        (void)ccdtg_error_in_file(error, path, 0);
    } else {
        text = ccdtg_text_decode(bytes, size, path, error);
    }
    free(bytes);
    if (stream != NULL) {
        (void)fclose(stream);
    }
    return text;
}
