/* The stages of ccdtg_sensor_describe(), and the text that they read. */
#ifndef CCDTG_PART_SENSOR_TEXT_H
#define CCDTG_PART_SENSOR_TEXT_H

#include "base/text.h"
#include "part/sensor.h"

enum { CCDTG_MAX_SENSOR_ENTRIES = 128, CCDTG_WORD_SIZE = 24 };

/* A file's entries, and those that the sensor's kind adds. */
struct ccdtg_sensor_text {
    struct ccdtg_sensor_spec *spec;
    struct ccdtg_error *error;
    struct ccdtg_sensor_entry entries[CCDTG_MAX_SENSOR_ENTRIES + 16];
    size_t count;
    char image[32]; /* the value of charge.image, if it was inferred */
};

/* NULL if the key is not there. */
const struct ccdtg_sensor_entry *ccdtg_text_entry(const struct ccdtg_sensor_text *text,
                                                  const char *key);

/* Takes the next word, in lower case, up to one of `separators`. False at the end. A word that is
 * too long is cut short, and so matches nothing. */
bool ccdtg_next_word(const char **at, const char *separators, char word[CCDTG_WORD_SIZE]);

/* Sets the error "FILE:LINE: KEY: ...". The entry may be NULL. */
void ccdtg_text_blame(const struct ccdtg_sensor_text *text, const struct ccdtg_sensor_entry *entry,
                      const char *format, ...) CCDTG_PRINTF(3, 4);
#define CCDTG_REFUSE(text, entry, ...) (ccdtg_text_blame(text, entry, __VA_ARGS__), false)

/* The lane of a pin as a mask, or 0 with an error that suggests a name. */
uint32_t ccdtg_text_pin(const struct ccdtg_sensor_text *text,
                        const struct ccdtg_sensor_entry *entry, const char *name);

/* In order. */
bool ccdtg_describe_kind(struct ccdtg_sensor_text *text);
bool ccdtg_describe_pins(const struct ccdtg_sensor_text *text);
bool ccdtg_describe_cycles(const struct ccdtg_sensor_text *text);
bool ccdtg_describe_limits(const struct ccdtg_sensor_text *text);

#endif
