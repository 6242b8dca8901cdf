#include "base/output_guard.h"

#include "base/output_file.h"
#include "base/text.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_TEMPORARIES = 16, SLOT_FREE = 0, SLOT_FILLING = -1 };

static struct input {
    dev_t device;
    ino_t inode;
} * inputs;
static size_t input_count;

static struct temporary {
    atomic_int owner; /* its process, since a forked job must leave its parent's files alone */
    char path[CCDTG_OUTPUT_PATH_SIZE];
} temporaries[MAX_TEMPORARIES];
static bool signals_guarded;
static atomic_bool deferring;
static atomic_int deferred_signal;

void ccdtg_guard_input(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        return;
    }
    struct input *const more = realloc(inputs, (input_count + 1) * sizeof *inputs);
    if (more != NULL) {
        inputs = more;
        inputs[input_count++] = (struct input){status.st_dev, status.st_ino};
    }
}

bool ccdtg_guard_may_write(const char *path, struct ccdtg_error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    for (size_t i = 0; exists && i < input_count; i++) {
        if (inputs[i].device == status.st_dev && inputs[i].inode == status.st_ino) {
            ccdtg_error_set(error, "a result would replace the input; write it somewhere else");
            return ccdtg_error_in_file(error, path, 0);
        }
    }
    return true;
}

static void end_by_signal(int number) {
    deferred_signal = number;
    if (deferring) {
        return;
    }
    for (size_t i = 0; i < MAX_TEMPORARIES; i++) {
        if (temporaries[i].owner == getpid()) {
            (void)unlink(temporaries[i].path);
        }
    }
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

void ccdtg_guard_signals(void) {
    static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU};
    struct sigaction action = {.sa_handler = end_by_signal, .sa_flags = SA_RESTART};
    (void)sigfillset(&action.sa_mask);
    for (size_t i = 0; i < CCDTG_COUNT(numbers); i++) {
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) {
            (void)sigaction(numbers[i], &action, NULL);
        }
    }
    /* A file past the size limit then fails like one on a full disk, and is cleared away. */
    (void)signal(SIGXFSZ, SIG_IGN);
    signals_guarded = true;
}

void ccdtg_guard_defer_signals(bool defer) {
    deferring = defer;
    if (deferred_signal != 0) {
        end_by_signal(deferred_signal);
    }
}

void ccdtg_guard_add_temporary(const char *path) {
    for (size_t i = 0; signals_guarded && i < MAX_TEMPORARIES; i++) {
        int expected = SLOT_FREE;
        if (atomic_compare_exchange_strong(&temporaries[i].owner, &expected, SLOT_FILLING)) {
            (void)snprintf(temporaries[i].path, sizeof temporaries[i].path, "%s", path);
            temporaries[i].owner = getpid();
            return;
        }
    }
}

void ccdtg_guard_drop_temporary(const char *path) {
    for (size_t i = 0; signals_guarded && i < MAX_TEMPORARIES; i++) {
        if (temporaries[i].owner == getpid() && strcmp(temporaries[i].path, path) == 0) {
            temporaries[i].owner = SLOT_FREE;
            return;
        }
    }
}
