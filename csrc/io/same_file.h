/* Whether writing to one path would replace what is, or will be, at another. */
#ifndef CCDTG_IO_SAME_FILE_H
#define CCDTG_IO_SAME_FILE_H

#include <stdbool.h>

/* Neither need exist. A device or a pipe is never the same, because nothing in it is replaced. */
bool ccdtg_same_file(const char *first, const char *second);

#endif
