/* A command's arguments, its --help and its refusals, all from one table:
 *
 *     const char *out = NULL;
 *     struct ccdtg_strings sets = {0};
 *     const struct ccdtg_option options[] = {
 *         {"out", "DIR", "Where the results go", .value = &out},
 *         CCDTG_SET_OPTION(&sets),
 *     };
 *     const struct ccdtg_usage usage = {"FILE.ini", 1, 1, "Does it.", options, 2};
 *     struct ccdtg_strings files;
 *     int status;
 *     if (!ccdtg_parse_arguments(&usage, argc, argv, &files, &status)) {
 *         return status;
 *     }
 */
#ifndef CCDTG_CLI_OPTIONS_H
#define CCDTG_CLI_OPTIONS_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { CCDTG_MAX_OPTIONS = 24, CCDTG_MAX_STRINGS = 1024 };

struct ccdtg_strings {
    size_t count;
    const char *items[CCDTG_MAX_STRINGS];
};

/* Set one of `value`, `values` and `flag`. */
struct ccdtg_option {
    const char *name;
    const char *value_name; /* NULL for a flag */
    const char *help;
    const char **value;           /* for an option that may be given once */
    struct ccdtg_strings *values; /* for one that may be repeated */
    bool *flag;
    bool writes; /* `value` names a file to write, which may replace no input and no other result */
};

#define CCDTG_SET_OPTION(strings)                                                                  \
    { "set", "SECTION.KEY=VALUE", "Override a scenario key; may be repeated", .values = (strings) }

#define CCDTG_STRICT_OPTION(strict)                                                                \
    { "strict", NULL, "Exit 1 if a verdict is only PARTIAL", .flag = (strict) }

struct ccdtg_usage {
    const char *operands;
    size_t min_operands;
    size_t max_operands;
    const char *about; /* for --help; may have several lines */
    const struct ccdtg_option *options;
    size_t option_count;
};

/* False if the command should return *status now: after --help, or after a refusal. */
bool ccdtg_parse_arguments(const struct ccdtg_usage *usage, int argc, char **argv,
                           struct ccdtg_strings *operands, int *status);

/* The value of --NAME as a whole number. If `text` is NULL, *count keeps its default. */
bool ccdtg_option_count(const char *name, const char *text, uint32_t min, uint32_t max,
                        uint32_t *count, struct ccdtg_error *error);

/* The folder that --out names, or if `out` is NULL, build/COMMAND/ and the file's stem. */
void ccdtg_option_folder(const char *out, const char *command, const char *file, char *folder,
                         size_t size);

/* Prints "ccdtg: ..." to standard error, and returns CCDTG_EXIT_UNUSABLE. */
int ccdtg_refuse(const char *format, ...) CCDTG_PRINTF(1, 2);

#endif
