/* What a path names, and whether two paths name one file. */
#ifndef CCDTG_BASE_PATH_H
#define CCDTG_BASE_PATH_H

#include <stdbool.h>

/* What follows the last slash, or all of it. */
const char *ccdtg_path_name(const char *path);

/* It exists, and is no folder, device or pipe. */
bool ccdtg_is_file(const char *path);

/* Both exist, and are one file or folder. */
bool ccdtg_same_file(const char *first, const char *second);

/* Whether writing to one would replace what is, or will be, at the other. Neither need exist.
 * Nothing in a device or a pipe is replaced. */
bool ccdtg_would_replace(const char *first, const char *second);

#endif
