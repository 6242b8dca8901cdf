/* Constant data that a file gave, kept for the life of the process. A report can then point at the
 * name of a user's pin or limit as it does at a string in the program. Safe to call from threads.
 */
#ifndef CCDTG_BASE_INTERN_H
#define CCDTG_BASE_INTERN_H

#include <stddef.h>

/* The one copy of these bytes, or NULL if memory ran out. */
const void *ccdtg_intern(const void *bytes, size_t size);
const char *ccdtg_intern_text(const char *text);

#endif
