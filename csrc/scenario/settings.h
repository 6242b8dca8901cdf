/* A scenario's text and its overrides as a list of names and values, with the place of each. */
#ifndef CCDTG_SCENARIO_SETTINGS_H
#define CCDTG_SCENARIO_SETTINGS_H

#include "base/error.h"

#include <stddef.h>

enum { CCDTG_MAX_SETTINGS = 1024, CCDTG_KEY_NAME_SIZE = 64 };

struct ccdtg_setting {
    char name[CCDTG_KEY_NAME_SIZE]; /* "section.key", in lower case */
    char *value;                    /* without quotes or comment; never empty */
    const char *override;           /* as it was given, or NULL if the setting is from the file */
    size_t line;
    size_t section_line;
};

struct ccdtg_settings {
    const char *file;
    size_t count;
    struct ccdtg_setting items[CCDTG_MAX_SETTINGS]; /* no name is there twice */
};

/* NULL on failure. The result points at `file` and at the overrides, which the caller keeps. */
struct ccdtg_settings *ccdtg_settings_parse(const char *text, const char *file,
                                            const char *const *overrides, size_t override_count,
                                            struct ccdtg_error *error);
void ccdtg_settings_free(struct ccdtg_settings *settings);

/* NULL if it is not set. */
const struct ccdtg_setting *ccdtg_settings_find(const struct ccdtg_settings *settings,
                                                const char *name);

/* Takes out one of its items. */
void ccdtg_settings_remove(struct ccdtg_settings *settings, const struct ccdtg_setting *setting);

/* Prefixes the setting's place, or the file if it is NULL, and yields false. */
bool ccdtg_settings_blame(const struct ccdtg_settings *settings,
                          const struct ccdtg_setting *setting, struct ccdtg_error *error);

/* The same for the first "section.key" in the error's text that is set. */
bool ccdtg_settings_blame_named(const struct ccdtg_settings *settings, struct ccdtg_error *error);

/* The one spelling of a name: lower case, "_" for "-", no spaces at its dots and ends, and a
 * register's address in decimal. */
bool ccdtg_settings_spell(const char *typed, char name[CCDTG_KEY_NAME_SIZE],
                          struct ccdtg_error *error);

#endif
