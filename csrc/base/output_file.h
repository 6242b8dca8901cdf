/* Output that appears whole or not at all. It is written under a temporary name in the same folder
 * and then renamed, so a killed run or a full disk leaves the earlier file as it was. A device, a
 * pipe or /dev/stdout is written in place. Errors name the path and the cause. */
#ifndef CCDTG_BASE_OUTPUT_FILE_H
#define CCDTG_BASE_OUTPUT_FILE_H

#include "base/error.h"

#include <stddef.h>
#include <stdio.h>

enum { CCDTG_OUTPUT_PATH_SIZE = 4096 };

struct ccdtg_output {
    FILE *stream; /* write freely: ccdtg_output_commit() reports any write that failed */
    /* The file behind `stream`, for a library that insists on opening a path by itself. */
    char writing[CCDTG_OUTPUT_PATH_SIZE];
    char path[CCDTG_OUTPUT_PATH_SIZE];
    bool in_place;
};

/* Makes the folders that lead to the path. Follow it with one commit or one discard. */
bool ccdtg_output_open(struct ccdtg_output *output, const char *path, struct ccdtg_error *error);
/* Closes the stream and puts the file in its place. On failure nothing is left behind. */
bool ccdtg_output_commit(struct ccdtg_output *output, struct ccdtg_error *error);
/* Does nothing after a commit or a failed open. */
void ccdtg_output_discard(struct ccdtg_output *output);

/* Open, write and commit in one. */
bool ccdtg_output_write(const char *path, const void *bytes, size_t size,
                        struct ccdtg_error *error);

/* Removes an earlier result that is no longer true. A link to it stays, for the next one. */
bool ccdtg_output_withdraw(const char *path, struct ccdtg_error *error);
/* Removes the temporary files of processes that were killed. */
void ccdtg_output_remove_abandoned(const char *folder);

/* While there is a holder, a commit leaves the file under its temporary name and passes it on. If
 * the holder accepts it, it keeps a copy of the struct, and later places or drops that. */
typedef bool ccdtg_output_holder(void *context, const struct ccdtg_output *output,
                                 struct ccdtg_error *error);
void ccdtg_output_hold(ccdtg_output_holder *new_holder, void *context);
bool ccdtg_output_place(const struct ccdtg_output *output, struct ccdtg_error *error);
void ccdtg_output_drop(const struct ccdtg_output *output);

/* Like mkdir -p. */
bool ccdtg_make_directories(const char *path, struct ccdtg_error *error);

/* "directory/name"; fails if that is too long. */
bool ccdtg_path_join(char path[CCDTG_OUTPUT_PATH_SIZE], const char *directory, const char *name,
                     struct ccdtg_error *error);

#endif
