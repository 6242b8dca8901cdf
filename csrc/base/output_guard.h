/* What protects a user's files from the program as a whole: from its own results, from a signal
 * that ends it, and from another run. The state is the process's, and only a program sets it. */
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
void ccdtg_guard_add_temporary(const char *path);
void ccdtg_guard_drop_temporary(const char *path);

/* Makes the folder, and keeps other runs out of it until the program ends. If one is there already,
 * it waits, or else fails. */
bool ccdtg_guard_folder(const char *path, bool wait, struct ccdtg_error *error);

#endif
