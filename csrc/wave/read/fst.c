/* Turns an FST into VCD text with GTKWave's reader. That reader exits, or worse, on a damaged
 * file, so it runs in a process of its own. */
#include "wave/read/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <gtkwave/fstapi.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

bool ccdtg_trace_is_fst(int descriptor) {
    unsigned char head[4];
    return pread(descriptor, head, sizeof head, 0) == (ssize_t)sizeof head &&
           (head[0] == FST_BL_HDR || head[0] == FST_BL_ZWRAPPER) && head[1] == 0 && head[3] == 0;
}

static bool convert(const char *path, int descriptor) {
    const int nowhere = open("/dev/null", O_WRONLY);
    (void)dup2(nowhere, STDOUT_FILENO);
    (void)dup2(nowhere, STDERR_FILENO);
    FILE *const text = fdopen(descriptor, "w");
    void *const reader = fstReaderOpen(path);
    if (text == NULL || reader == NULL || fstReaderProcessHier(reader, text) == 0) {
        return false;
    }
    fstReaderSetFacProcessMaskAll(reader);
    return fstReaderIterBlocks(reader, NULL, NULL, text) != 0 &&
           fstReaderGetFseekFailed(reader) == 0 && fflush(text) == 0;
}

int ccdtg_trace_convert_fst(const char *path, pid_t *converter) {
    int ends[2];
    if (pipe(ends) != 0) {
        return -1;
    }
    (void)fflush(NULL);
    *converter = fork();
    if (*converter == 0) {
        (void)close(ends[0]);
        _exit(convert(path, ends[1]) ? 0 : 1);
    }
    (void)close(ends[1]);
    if (*converter < 0) {
        (void)close(ends[0]);
        return -1;
    }
    return ends[0];
}

bool ccdtg_trace_converter_succeeded(pid_t converter) {
    int status = 0;
    while (waitpid(converter, &status, 0) < 0) {
        if (errno != EINTR) {
            return false;
        }
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}
