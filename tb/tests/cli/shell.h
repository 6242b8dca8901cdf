/* Runs the program as a user would, in a temporary folder. Use shell_open and shell_close as a
 * suite's .init and .fini. In a command, `ccdtg` is the program and $ROOT is the project's root. */
#ifndef CCDTG_TESTS_SHELL_H
#define CCDTG_TESTS_SHELL_H

#include "base/error.h"

#include <jansson.h>

struct shell_result {
    int status;
    char out[16384];
    char err[4096];
};

/* The folder starts with small.ini: an LM98503 with a sensor of 32 x 8. */
void shell_open(void);
void shell_close(void);

/* The result lasts until the next call. */
const struct shell_result *shell(const char *format, ...) CCDTG_PRINTF(1, 2);

/* The command exits with this status, and these words are in its standard error if the status is
 * 2, else in its standard output. */
void shell_expect(int status, const char *words, const char *format, ...) CCDTG_PRINTF(3, 4);

/* The full path of a file in the folder. It lasts until the next call. */
const char *shell_path(const char *name);
json_t *shell_json(const char *name);

/* Begins a command whose files may have this many blocks. That would tear gcov's files too, so such
 * a command keeps its line counts apart. */
#define SHELL_DISK(blocks)                                                                         \
    "export GCOV_PREFIX=gcov GCOV_ERROR_FILE=/dev/null; ulimit -f " #blocks "; "

#endif
