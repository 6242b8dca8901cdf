/* What protects a user's files from the program as a whole: from its own results, and from a
 * signal that ends it. The state is the process's, and only a program sets it. */
#ifndef CCDTG_BASE_OUTPUT_GUARD_H
#define CCDTG_BASE_OUTPUT_GUARD_H

#include "base/error.h"

/* From now on no output may replace this file, under any of its names. Call it before any thread
 * starts. A path at which there is no file is passed over. */
void ccdtg_guard_input(const char *path);
/* Fails, with the cure, if writing to the path would replace an input. */
bool ccdtg_guard_may_write(const char *path, struct ccdtg_error *error);

/* Makes a signal that ends the program remove its temporary files first. */
void ccdtg_guard_signals(void);
/* While `defer` holds, such a signal waits, so that several files can change as one. */
void ccdtg_guard_defer_signals(bool defer);
void ccdtg_guard_add_temporary(const char *path);
void ccdtg_guard_drop_temporary(const char *path);

#endif
