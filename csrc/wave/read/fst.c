/* Turns an FST into VCD text with GTKWave's reader. That reader exits, or worse, on a damaged
 * file, so it runs in a process of its own. */
#include "wave/read/format.h"

#include <errno.h>
#include <fcntl.h>
#include <gtkwave/fstapi.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

struct fst {
    pid_t converter; /* 0 once it has been waited for */
    void *vcd;
};

static bool is_fst(const unsigned char *head, size_t size) {
    return size >= 4 && (head[0] == FST_BL_HDR || head[0] == FST_BL_ZWRAPPER) && head[1] == 0 &&
           head[3] == 0;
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

static int start_converter(const char *path, pid_t *converter) {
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

static bool converter_succeeded(pid_t converter) {
    int status = 0;
    while (waitpid(converter, &status, 0) < 0) {
        if (errno != EINTR) {
            return false;
        }
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

static bool damaged(const struct ccdtg_trace *trace, struct ccdtg_error *error) {
    return CCDTG_FAIL(error, "%s: this FST is damaged or cut short; write it again, or as a VCD",
                      trace->facts.path);
}

static bool open_fst(struct ccdtg_trace *trace, struct ccdtg_error *error) {
    struct fst *const fst = calloc(1, sizeof *fst);
    if (fst == NULL) {
        return CCDTG_FAIL(error, "%s: out of memory", trace->facts.path);
    }
    (void)gzclose(trace->bytes.file);
    trace->bytes.file = gzdopen(start_converter(trace->facts.path, &fst->converter), "rb");
    trace->bytes.filled = 0;
    const bool opened = trace->bytes.file != NULL && ccdtg_trace_vcd.open(trace, error);
    fst->vcd = trace->reader;
    trace->reader = fst;
    return opened || damaged(trace, error);
}

static bool next_of_fst(struct ccdtg_trace *trace, struct ccdtg_trace_event *event,
                        struct ccdtg_error *error) {
    struct fst *const fst = trace->reader;
    trace->reader = fst->vcd;
    bool ok = ccdtg_trace_vcd.next(trace, event, error);
    trace->reader = fst;
    if (ok && event->kind == CCDTG_TRACE_END && fst->converter > 0) {
        ok = converter_succeeded(fst->converter);
        fst->converter = 0;
    }
    return ok || damaged(trace, error);
}

static void close_fst(void *reader) {
    struct fst *const fst = reader;
    if (fst->converter > 0) {
        (void)kill(fst->converter, SIGKILL);
        (void)converter_succeeded(fst->converter);
    }
    if (fst->vcd != NULL) {
        ccdtg_trace_vcd.close(fst->vcd);
    }
    free(fst);
}

const struct ccdtg_trace_format ccdtg_trace_fst = {"FST", is_fst, open_fst, next_of_fst, close_fst};
