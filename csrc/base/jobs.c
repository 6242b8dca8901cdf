#include "base/jobs.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct pool {
    const struct ccdtg_jobs *jobs;
    unsigned char *result;
    size_t busy;
    struct pollfd pipes[CCDTG_MAX_WORKERS];
    pid_t processes[CCDTG_MAX_WORKERS];
    size_t numbers[CCDTG_MAX_WORKERS];
};

static bool transfer(int descriptor, unsigned char *bytes, size_t size, bool sending) {
    while (size > 0) {
        const ssize_t count =
            sending ? write(descriptor, bytes, size) : read(descriptor, bytes, size);
        if (count > 0) {
            bytes += count;
            size -= (size_t)count;
        } else if (count == 0 || errno != EINTR) {
            return false;
        }
    }
    return true;
}

static bool start(struct pool *pool, size_t job, struct ccdtg_error *error) {
    const struct ccdtg_jobs *const jobs = pool->jobs;
    int ends[2];
    if (pipe(ends) != 0) {
        return CCDTG_FAIL(error, "cannot start a job: %s; try fewer --jobs", strerror(errno));
    }
    (void)fflush(NULL);
    const pid_t process = fork();
    if (process == 0) {
        (void)close(ends[0]);
        memset(pool->result, 0, jobs->result_size);
        jobs->work(jobs->context, job, pool->result);
        _exit(transfer(ends[1], pool->result, jobs->result_size, true) ? 0 : 1);
    }
    const int cause = errno;
    (void)close(ends[1]);
    if (process < 0) {
        (void)close(ends[0]);
        return CCDTG_FAIL(error, "cannot start a job: %s; try fewer --jobs", strerror(cause));
    }
    pool->pipes[pool->busy] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    pool->processes[pool->busy] = process;
    pool->numbers[pool->busy++] = job;
    return true;
}

static void retire(struct pool *pool, size_t worker) {
    (void)close(pool->pipes[worker].fd);
    while (waitpid(pool->processes[worker], NULL, 0) < 0 && errno == EINTR) {
    }
    pool->busy--;
    pool->pipes[worker] = pool->pipes[pool->busy];
    pool->processes[worker] = pool->processes[pool->busy];
    pool->numbers[worker] = pool->numbers[pool->busy];
}

static bool finish_one(struct pool *pool, struct ccdtg_error *error) {
    const struct ccdtg_jobs *const jobs = pool->jobs;
    if (poll(pool->pipes, pool->busy, -1) < 0) {
        return errno == EINTR || CCDTG_FAIL(error, "cannot wait for a job: %s", strerror(errno));
    }
    size_t worker = 0;
    while (worker + 1 < pool->busy && pool->pipes[worker].revents == 0) {
        worker++;
    }
    const size_t job = pool->numbers[worker];
    const bool whole = transfer(pool->pipes[worker].fd, pool->result, jobs->result_size, false);
    retire(pool, worker);
    return jobs->done(jobs->context, job, whole ? pool->result : NULL, error);
}

bool ccdtg_jobs_run(const struct ccdtg_jobs *jobs, struct ccdtg_error *error) {
    const long wanted = jobs->workers > 0 ? jobs->workers : sysconf(_SC_NPROCESSORS_ONLN);
    const size_t workers =
        wanted < 1 ? 1 : (size_t)(wanted < CCDTG_MAX_WORKERS ? wanted : CCDTG_MAX_WORKERS);
    struct pool pool = {.jobs = jobs, .result = malloc(jobs->result_size)};
    bool ok = pool.result != NULL || CCDTG_FAIL(error, "out of memory");
    for (size_t next = 0; ok && (next < jobs->count || pool.busy > 0);) {
        ok = next < jobs->count && pool.busy < workers ? start(&pool, next++, error)
                                                       : finish_one(&pool, error);
    }
    while (pool.busy > 0) {
        (void)kill(pool.processes[0], SIGKILL);
        retire(&pool, 0);
    }
    free(pool.result);
    return ok;
}
