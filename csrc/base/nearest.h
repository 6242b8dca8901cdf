/* Finds the name that somebody probably meant. */
#ifndef CCDTG_BASE_NEAREST_H
#define CCDTG_BASE_NEAREST_H

#include "base/error.h"

#include <stddef.h>

/* Start with {.typed = word}, and offer each name that would have been right. */
struct ccdtg_nearest {
    const char *typed;
    char best[96]; /* empty while nothing is near */
    size_t distance;
    char all[400]; /* the names so far, with commas */
    bool too_many; /* for `all` */
};

void ccdtg_nearest_offer(struct ccdtg_nearest *nearest, const char *name);

/* Appends "; did you mean NAME?" if one is near, or else "; use one of ..." if they fit. Returns
 * false if it had nothing to add. */
bool ccdtg_nearest_append(const struct ccdtg_nearest *nearest, struct ccdtg_error *error);

#endif
