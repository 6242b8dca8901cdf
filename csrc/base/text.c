#include "base/text.h"

#include <string.h>

enum { REPLACEMENT = 0xfffd, MAX_SHOWN_PATH = 300 };

/* Files that claim to be Latin-1 come from Windows, which has its punctuation at 0x80 to 0x9f. */
static uint32_t from_latin1(unsigned char byte) {
    static const uint16_t punctuation[] = {0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014};
    if (byte >= 0x91 && byte <= 0x97) {
        return punctuation[byte - 0x91];
    }
    return byte >= 0x80 && byte < 0xa0 ? REPLACEMENT : byte;
}

uint32_t ccdtg_text_next(const char **text) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *const bytes = (const unsigned char *)*text;
    const unsigned more = (unsigned)((bytes[0] >= 0xc0) + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0));
    uint32_t code = bytes[0] & (0x3fU >> more);
    unsigned taken = 0;
    while (taken < more && (bytes[taken + 1] & 0xc0) == 0x80) {
        code = code << 6 | (bytes[++taken] & 0x3fU);
    }
    const bool valid = more > 0 && taken == more && bytes[0] < 0xf8 && code >= least[more] &&
                       code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    *text += valid ? more + 1 : 1;
    return valid ? code : from_latin1(bytes[0]);
}

static size_t encode(uint32_t code, char bytes[4]) {
    static const uint32_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    const size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (size_t i = more; i > 0; i--) {
        bytes[i] = (char)(0x80 | (code & 0x3f));
        code >>= 6;
    }
    bytes[0] = (char)(lead[more] | code);
    return more + 1;
}

static void put_code(FILE *stream, uint32_t code) {
    char bytes[4];
    (void)fwrite(bytes, 1, encode(code, bytes), stream);
}

static bool is_control(uint32_t code) {
    return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0xfffe || code == 0xffff;
}

bool ccdtg_text_is_space(uint32_t code) {
    return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xa0 ||
           (code >= 0x2000 && code <= 0x200b) || code == 0x202f || code == 0x3000 || code == 0xfeff;
}

const char *ccdtg_text_after(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool ccdtg_text_has_word(const char *list, const char *word) {
    while (*list != '\0') {
        const size_t length = strcspn(list, " ");
        if (length == strlen(word) && memcmp(list, word, length) == 0) {
            return true;
        }
        list += length + (list[length] == ' ');
    }
    return false;
}

void ccdtg_put_xml(FILE *stream, const char *text) {
    while (*text != '\0') {
        const uint32_t code = ccdtg_text_next(&text);
        if (code == '&' || code == '<' || code == '>' || code == '"') {
            (void)fprintf(stream, "&%s;",
                          code == '&'   ? "amp"
                          : code == '<' ? "lt"
                          : code == '>' ? "gt"
                                        : "quot");
        } else if (code == '\'' || code == '\t' || code == '\n' || code == '\r') {
            (void)fprintf(stream, "&#%u;", (unsigned)code);
        } else {
            put_code(stream, is_control(code) ? REPLACEMENT : code);
        }
    }
}

/* A signed number, with or without a unit, is no formula. */
static bool is_formula(const char *text) {
    if (text[0] == '-' || text[0] == '+') {
        return text[1] < '0' || text[1] > '9' || strpbrk(text, "(|!=") != NULL;
    }
    return text[0] == '=' || text[0] == '@' || text[0] == '\t' || text[0] == '\r';
}

void ccdtg_put_csv(FILE *stream, const char *text) {
    const char *const quote = strpbrk(text, ",\"\r\n") != NULL ? "\"" : "";
    (void)fprintf(stream, "%s%s", quote, is_formula(text) ? "'" : "");
    while (*text != '\0') {
        const uint32_t code = ccdtg_text_next(&text);
        if (code == '"') {
            put_code(stream, code);
        }
        put_code(stream, code);
    }
    (void)fputs(quote, stream);
}

void ccdtg_put_comment(FILE *stream, const char *text) {
    uint32_t last = 0;
    while (*text != '\0') {
        const uint32_t code = ccdtg_text_next(&text);
        /* Comment marks, trigraphs and line splices. */
        if ((last == '*' && code == '/') || (last == '/' && code == '*') ||
            (last == '?' && code == '?')) {
            put_code(stream, ' ');
        }
        put_code(stream, is_control(code) ? ' ' : code == '\\' ? '_' : code);
        last = code;
    }
}

void ccdtg_text_identifier(const char *text, char *identifier, size_t size) {
    char plain[256];
    size_t length = 0;
    for (; *text != '\0' && length + 1 < sizeof plain; text++) {
        const char lower = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
        if ((lower >= 'a' && lower <= 'z') || (lower >= '0' && lower <= '9')) {
            plain[length++] = lower;
        } else if (length > 0 && plain[length - 1] != '_') {
            plain[length++] = '_';
        }
    }
    plain[length > 0 && plain[length - 1] == '_' ? length - 1 : length] = '\0';
    const char *const prefix = plain[0] == '\0' ? "ccdtg" : plain[0] <= '9' ? "ccdtg_" : "";
    (void)snprintf(identifier, size, "%s%s", prefix, plain);
}

/* Returns what did not fit. */
static const char *convert(const char *text, char *utf8, size_t size, bool printable) {
    size_t length = 0;
    while (*text != '\0') {
        const char *next = text;
        const uint32_t code = ccdtg_text_next(&next);
        char bytes[4];
        const size_t count = encode(printable && is_control(code) ? ' ' : code, bytes);
        if (length + count >= size) {
            break;
        }
        memcpy(utf8 + length, bytes, count);
        length += count;
        text = next;
    }
    utf8[length] = '\0';
    return text;
}

const char *ccdtg_text_utf8(const char *text, char *utf8, size_t size) {
    (void)convert(text, utf8, size, false);
    return utf8;
}

const char *ccdtg_text_excerpt(const char *text, char excerpt[CCDTG_EXCERPT_SIZE]) {
    if (*convert(text, excerpt, CCDTG_EXCERPT_SIZE - 3, true) != '\0') {
        memcpy(excerpt + strlen(excerpt), "...", 4);
    }
    return excerpt;
}

bool ccdtg_error_in_file(struct ccdtg_error *error, const char *path, size_t line) {
    const size_t length = strlen(path);
    const char *const dots = length > MAX_SHOWN_PATH ? "..." : "";
    path += length > MAX_SHOWN_PATH ? length - MAX_SHOWN_PATH : 0;
    if (line > 0) {
        ccdtg_error_prefix(error, "%s%s:%zu: ", dots, path, line);
    } else {
        ccdtg_error_prefix(error, "%s%s: ", dots, path);
    }
    return false;
}
