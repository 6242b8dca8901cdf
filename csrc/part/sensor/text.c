#include "part/sensor/text.h"

#include "base/nearest.h"
#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

const struct ccdtg_sensor_entry *ccdtg_text_entry(const struct ccdtg_sensor_text *text,
                                                  const char *key) {
    for (size_t i = 0; i < text->count; i++) {
        if (strcmp(text->entries[i].key, key) == 0) {
            return &text->entries[i];
        }
    }
    return NULL;
}

bool ccdtg_next_word(const char **at, const char *separators, char word[CCDTG_WORD_SIZE]) {
    *at += strspn(*at, separators);
    const size_t length = strcspn(*at, separators);
    size_t kept = 0;
    for (; kept < length && kept + 1 < CCDTG_WORD_SIZE; kept++) {
        word[kept] = (char)tolower((unsigned char)(*at)[kept]);
    }
    word[kept] = '\0';
    *at += length;
    return length > 0;
}

void ccdtg_text_blame(const struct ccdtg_sensor_text *text, const struct ccdtg_sensor_entry *entry,
                      const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text->error->text, sizeof text->error->text, format, arguments);
    va_end(arguments);
    if (entry != NULL) {
        ccdtg_error_prefix(text->error, "%s: ", entry->key);
    }
    const char *const file = text->spec->path[0] != '\0' ? text->spec->path : text->spec->name;
    (void)ccdtg_error_in_file(text->error, file, entry != NULL ? entry->line : 0);
}

uint32_t ccdtg_text_pin(const struct ccdtg_sensor_text *text,
                        const struct ccdtg_sensor_entry *entry, const char *name) {
    const char *const *const names = text->spec->pins.names;
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        if (names[lane] != NULL && strcmp(names[lane], name) == 0) {
            return CCDTG_BIT(lane);
        }
    }
    struct ccdtg_nearest nearest = {.typed = name};
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        if (names[lane] != NULL) {
            ccdtg_nearest_offer(&nearest, names[lane]);
        }
    }
    char shown[CCDTG_EXCERPT_SIZE];
    ccdtg_text_blame(text, entry, "this sensor has no pin '%s'; use one of %s",
                     ccdtg_text_excerpt(name, shown), nearest.all);
    return 0;
}
