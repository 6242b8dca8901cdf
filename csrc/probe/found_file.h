/* A scenario's file, written again with what a probe found. */
#ifndef CCDTG_PROBE_FOUND_FILE_H
#define CCDTG_PROBE_FOUND_FILE_H

#include "scenario/scenario.h"

struct ccdtg_found_file {
    const char *source; /* the scenario that was probed, with its overrides */
    const char *const *overrides;
    size_t override_count;
    const struct ccdtg_scenario *given;
    const struct ccdtg_scenario *found;
    uint32_t measured;   /* a bit for each assumption */
    const char *heading; /* a comment above the new keys */
};

/* Keeps the source's lines and comments, but for the keys that it sets anew at the end. Whole or
 * not at all. */
bool ccdtg_found_file_write(const char *path, const struct ccdtg_found_file *file,
                            struct ccdtg_error *error);

#endif
