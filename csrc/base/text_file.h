/* Small text files, in whatever encoding an editor saved them. */
#ifndef CCDTG_BASE_TEXT_FILE_H
#define CCDTG_BASE_TEXT_FILE_H

#include "base/error.h"

#include <stddef.h>

enum { CCDTG_MAX_TEXT_BYTES = 4 << 20 };

/* From UTF-8, UTF-16, UTF-32 or Latin-1 to UTF-8 with "\n" line ends and no byte-order mark. The
 * caller frees the result, which is NULL on failure. Errors begin with the path. */
char *ccdtg_text_read(const char *path, struct ccdtg_error *error);

/* The same for bytes in memory. */
char *ccdtg_text_decode(const void *bytes, size_t size, const char *name,
                        struct ccdtg_error *error);

#endif
