#include "io/image_file.h"

#include "io/output_file.h"
#include "io/text.h"
#include "io/text_file.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_DIGITS = 8, WORDS_IN_ROW = 6, NAME_SIZE = 64 };

bool ccdtg_image_write_hex(const char *path, const uint32_t *words, size_t count,
                           struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        (void)fprintf(output.stream, "%08" PRIx32 "\n", words[i]);
    }
    return ccdtg_output_commit(&output, error);
}

static void name_array(const char *path, char name[NAME_SIZE]) {
    static const char suffix[] = "_image";
    const char *const slash = strrchr(path, '/');
    const char *const base = slash != NULL ? slash + 1 : path;
    const char *const dot = strrchr(base, '.');
    char stem[NAME_SIZE];
    (void)snprintf(stem, sizeof stem, "%.*s", dot != NULL ? (int)(dot - base) : NAME_SIZE - 1,
                   base);
    ccdtg_text_identifier(stem, name, NAME_SIZE - strlen(suffix));
    const size_t length = strlen(name);
    const size_t word = strlen(suffix + 1);
    if (length < word || strcmp(name + length - word, suffix + 1) != 0) {
        memcpy(name + length, suffix, sizeof suffix);
    }
}

bool ccdtg_image_write_header(const char *path, const char *origin, const uint32_t *words,
                              size_t count, struct ccdtg_error *error) {
    char name[NAME_SIZE];
    char macro[NAME_SIZE] = "";
    name_array(path, name);
    for (size_t i = 0; name[i] != '\0'; i++) {
        macro[i] = (char)toupper((unsigned char)name[i]);
    }
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    (void)fputs("/* A register image that `ccdtg plan` made from ", output.stream);
    ccdtg_put_comment(output.stream, origin);
    (void)fprintf(output.stream,
                  ". Do not edit it. */\n#ifndef %s_WORDS\n#define %s_WORDS %zuU\n\n"
                  "#include <stdint.h>\n\nstatic const uint32_t %s[%s_WORDS] = {",
                  macro, macro, count, name, macro);
    for (size_t i = 0; i < count; i++) {
        (void)fprintf(output.stream, "%s0x%08" PRIx32 "U,", i % WORDS_IN_ROW == 0 ? "\n    " : " ",
                      words[i]);
    }
    (void)fputs("\n};\n\n#endif\n", output.stream);
    return ccdtg_output_commit(&output, error);
}

/* On failure, *line is the line to blame. */
static bool scan_words(const char *text, uint32_t *words, size_t *count, size_t *line,
                       struct ccdtg_error *error) {
    for (*count = 0, *line = 1; *text != '\0';) {
        const size_t length = strcspn(text, " \t\n/");
        if (strncmp(text, "//", 2) == 0) {
            text += strcspn(text, "\n");
        } else if (length == 0 && *text != '/') {
            *line += *text++ == '\n';
        } else if (length != WORD_DIGITS || strspn(text, "0123456789abcdefABCDEF") != length) {
            return CCDTG_FAIL(error, "is not a word of eight hex digits");
        } else if (*count == CCDTG_IMAGE_MAX_WORDS) {
            return CCDTG_FAIL(error, "has more than the %u words of the largest image",
                              CCDTG_IMAGE_MAX_WORDS);
        } else {
            words[(*count)++] = (uint32_t)strtoul(text, NULL, 16);
            text += length;
        }
    }
    *line = 0;
    return true;
}

/* Only padding, which reads as END, may follow the END. */
static bool check_image(const uint32_t *words, size_t count, struct ccdtg_error *error) {
    if (count == 0 || words[0] >> 8 != CCDTG_IMAGE_HEADER >> 8) {
        return CCDTG_FAIL(error, "does not begin as a register image does");
    }
    if (words[0] != CCDTG_IMAGE_HEADER) {
        return CCDTG_FAIL(error, "is a register image of version %" PRIu32 ", and not %u",
                          words[0] & 0xffU, CCDTG_IMAGE_HEADER & 0xffU);
    }
    bool ended = false;
    for (size_t at = 1; at < count; at++) {
        const uint32_t operation = words[at] >> CCDTG_OP_SHIFT;
        if (operation > CCDTG_OP_VERIFY || (ended && operation != CCDTG_OP_END)) {
            return CCDTG_FAIL(error, "word %zu does not belong in a register image", at + 1);
        }
        ended = operation == CCDTG_OP_END;
        at += operation == CCDTG_OP_WRITE ? words[at] >> 16 & 0xfffU : operation == CCDTG_OP_VERIFY;
    }
    return ended || CCDTG_FAIL(error, "is cut short");
}

bool ccdtg_image_read_hex(const char *path, uint32_t words[CCDTG_IMAGE_MAX_WORDS], size_t *count,
                          struct ccdtg_error *error) {
    char *const text = ccdtg_text_read(path, error);
    if (text == NULL) {
        return false;
    }
    size_t line = 0;
    const bool whole =
        scan_words(text, words, count, &line, error) && check_image(words, *count, error);
    free(text);
    if (!whole) {
        ccdtg_error_append(error, "; make it again with `ccdtg plan --hex`");
    }
    return whole || ccdtg_error_in_file(error, path, line);
}
