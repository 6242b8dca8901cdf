#include "plan/export/image_file.h"

#include "base/output_file.h"
#include "base/path.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { WORDS_IN_ROW = 6, NAME_SIZE = 64 };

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
    const char *const base = ccdtg_path_name(path);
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
