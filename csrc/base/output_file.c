#include "base/output_file.h"

#include "base/output_guard.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_TRIES = 10000, MAX_LINKS = 40 };

/* A temporary file's name goes on with its process, a dash, a count and .tmp. */
#define TEMPORARY ".ccdtg-"

static ccdtg_output_holder *holder;
static void *holder_context;

static bool fail(const char *path, const char *action, int cause, struct ccdtg_error *error) {
    const bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    ccdtg_error_set(error, "cannot %s: %s; %s", action, strerror(cause),
                    full ? "make room, or write somewhere else" : "choose another path");
    return ccdtg_error_in_file(error, path[0] != '\0' ? path : "''", 0);
}

/* The length of the path's folder, with its last slash. */
static size_t folder_length(const char *path) {
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? (size_t)(slash - path) + 1 : 0;
}

bool ccdtg_path_join(char path[CCDTG_OUTPUT_PATH_SIZE], const char *directory, const char *name,
                     struct ccdtg_error *error) {
    const char *const slash = folder_length(directory) == strlen(directory) ? "" : "/";
    const int length = snprintf(path, CCDTG_OUTPUT_PATH_SIZE, "%s%s%s", directory, slash, name);
    return length < CCDTG_OUTPUT_PATH_SIZE || fail(directory, "use", ENAMETOOLONG, error);
}

static bool is_directory(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool ccdtg_make_directories(const char *path, struct ccdtg_error *error) {
    char part[CCDTG_OUTPUT_PATH_SIZE];
    const size_t length = strlen(path);
    if (length == 0 || length >= sizeof part) {
        return fail(path, "make the folder", length == 0 ? ENOENT : ENAMETOOLONG, error);
    }
    for (size_t end = 1; end <= length; end++) {
        if (path[end] != '/' && path[end] != '\0') {
            continue;
        }
        memcpy(part, path, end);
        part[end] = '\0';
        const int cause = mkdir(part, 0777) == 0 ? 0 : errno;
        if (cause != 0 && !is_directory(part)) {
            return fail(part, "make the folder", cause == EEXIST ? ENOTDIR : cause, error);
        }
    }
    return true;
}

/* Our own standard output or error, if that is what the file is; else -1. */
static int standard_descriptor(const struct stat *status) {
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        struct stat own;
        if (fstat(descriptor, &own) == 0 && own.st_dev == status->st_dev &&
            own.st_ino == status->st_ino) {
            return descriptor;
        }
    }
    return -1;
}

/* Moves on to what a link points at, which need not exist, so that the link stays a link. */
static bool follow_links(char path[CCDTG_OUTPUT_PATH_SIZE]) {
    for (int hops = 0; hops < MAX_LINKS; hops++) {
        char target[CCDTG_OUTPUT_PATH_SIZE];
        const ssize_t length = readlink(path, target, sizeof target);
        if (length <= 0) {
            return true;
        }
        const size_t keep = target[0] == '/' ? 0 : folder_length(path);
        if (keep + (size_t)length >= sizeof target) {
            errno = ENAMETOOLONG;
            return false;
        }
        memcpy(path + keep, target, (size_t)length);
        path[keep + (size_t)length] = '\0';
    }
    errno = ELOOP;
    return false;
}

static int open_temporary(struct ccdtg_output *output, const struct stat *earlier) {
    if (!follow_links(output->path) || (earlier != NULL && access(output->path, W_OK) != 0)) {
        return -1;
    }
    int descriptor = -1;
    errno = EEXIST;
    for (int i = 0; i < MAX_TRIES && descriptor < 0 && errno == EEXIST; i++) {
        if (snprintf(output->writing, sizeof output->writing, "%.*s" TEMPORARY "%ld-%d.tmp",
                     (int)folder_length(output->path), output->path, (long)getpid(),
                     i) >= (int)sizeof output->writing) {
            errno = ENAMETOOLONG;
        } else {
            ccdtg_guard_add_temporary(output->writing);
            descriptor = open(output->writing, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            if (descriptor < 0) {
                ccdtg_guard_drop_temporary(output->writing);
            }
        }
    }
    if (descriptor >= 0 && earlier != NULL) {
        (void)fchmod(descriptor, earlier->st_mode & 0777);
    }
    return descriptor;
}

static int open_descriptor(struct ccdtg_output *output) {
    struct stat status;
    if (stat(output->path, &status) != 0) {
        return errno == ENOENT ? open_temporary(output, NULL) : -1;
    }
    const int standard = standard_descriptor(&status);
    output->in_place = standard >= 0 || !S_ISREG(status.st_mode) ||
                       strncmp(output->path, "/dev/fd/", strlen("/dev/fd/")) == 0;
    if (!output->in_place) {
        return open_temporary(output, &status);
    }
    memcpy(output->writing, output->path, sizeof output->writing);
    if (standard >= 0) {
        (void)fflush(NULL);
        return dup(standard);
    }
    return open(output->path, O_WRONLY | O_TRUNC | O_CLOEXEC | O_NOCTTY);
}

void ccdtg_output_drop(const struct ccdtg_output *output) {
    if (!output->in_place) {
        (void)unlink(output->writing);
        ccdtg_guard_drop_temporary(output->writing);
    }
}

bool ccdtg_output_open(struct ccdtg_output *output, const char *path, struct ccdtg_error *error) {
    *output = (struct ccdtg_output){.stream = NULL};
    const size_t length = strlen(path);
    const size_t folder = folder_length(path);
    if (length >= sizeof output->path || length == folder) {
        return fail(path, "write",
                    length == 0        ? ENOENT
                    : length == folder ? EISDIR
                                       : ENAMETOOLONG,
                    error);
    }
    memcpy(output->path, path, folder);
    if ((folder > 0 && !ccdtg_make_directories(output->path, error)) ||
        !ccdtg_guard_may_write(path, error)) {
        return false;
    }
    memcpy(output->path, path, length + 1);
    const int descriptor = open_descriptor(output);
    output->stream = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    const int cause = errno;
    if (descriptor >= 0 && output->stream == NULL) {
        (void)close(descriptor);
        ccdtg_output_drop(output);
    }
    return output->stream != NULL || fail(path, "write", cause, error);
}

/* 0, or why the stream is not whole. */
static int close_stream(FILE *stream) {
    int cause = 0;
    if (ferror(stream)) {
        /* stdio does not keep the cause of an earlier failure, so provoke it again. */
        (void)fputc('\n', stream);
        cause = fflush(stream) != 0 ? errno : EIO;
    }
    return fclose(stream) != 0 && cause == 0 ? errno : cause;
}

void ccdtg_output_hold(ccdtg_output_holder *new_holder, void *context) {
    holder = new_holder;
    holder_context = context;
}

bool ccdtg_output_place(const struct ccdtg_output *output, struct ccdtg_error *error) {
    if (rename(output->writing, output->path) != 0) {
        return fail(output->path, "write", errno, error);
    }
    ccdtg_guard_drop_temporary(output->writing);
    return true;
}

bool ccdtg_output_commit(struct ccdtg_output *output, struct ccdtg_error *error) {
    const int cause = close_stream(output->stream);
    output->stream = NULL;
    const bool ok = (cause == 0 || fail(output->path, "write", cause, error)) &&
                    (output->in_place || (holder != NULL ? holder(holder_context, output, error)
                                                         : ccdtg_output_place(output, error)));
    if (!ok) {
        ccdtg_output_drop(output);
    }
    return ok;
}

void ccdtg_output_discard(struct ccdtg_output *output) {
    if (output->stream != NULL) {
        (void)fclose(output->stream);
        output->stream = NULL;
        ccdtg_output_drop(output);
    }
}

bool ccdtg_output_withdraw(const char *path, struct ccdtg_error *error) {
    char target[CCDTG_OUTPUT_PATH_SIZE];
    struct stat status;
    (void)snprintf(target, sizeof target, "%s", path);
    return stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
           standard_descriptor(&status) >= 0 || (follow_links(target) && unlink(target) == 0) ||
           fail(path, "remove this result of an earlier run", errno, error);
}

static bool is_abandoned(const char *name) {
    const char *const number = ccdtg_text_after(name, TEMPORARY);
    if (number == NULL) {
        return false;
    }
    char *rest = NULL;
    const long process = strtol(number, &rest, 10);
    return process > 0 && process <= INT_MAX &&
           strcmp(rest + strspn(rest, "-0123456789"), ".tmp") == 0 &&
           kill((pid_t)process, 0) != 0 && errno == ESRCH;
}

void ccdtg_output_remove_abandoned(const char *folder) {
    DIR *const listing = opendir(folder);
    if (listing == NULL) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        if (is_abandoned(entry->d_name)) {
            (void)unlinkat(dirfd(listing), entry->d_name, 0);
        }
    }
    (void)closedir(listing);
}

bool ccdtg_output_write(const char *path, const void *bytes, size_t size,
                        struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    (void)fwrite(bytes, 1, size, output.stream);
    return ccdtg_output_commit(&output, error);
}
