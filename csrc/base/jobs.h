/* Does independent jobs on several cores. Each gets a process, so that one which runs out of memory
 * cannot take the results of the others with it. */
#ifndef CCDTG_BASE_JOBS_H
#define CCDTG_BASE_JOBS_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { CCDTG_MAX_WORKERS = 256 };

struct ccdtg_jobs {
    size_t count;
    uint32_t workers; /* 0 for one on each core */
    size_t result_size;
    void *context;
    /* In the job's process. The result starts as zeros, and may point only to constants. */
    void (*work)(void *context, size_t job, void *result);
    /* In the caller's, as jobs finish. The result is NULL if the job's process died. Returning
     * false, with the error set, stops the other jobs. */
    bool (*done)(void *context, size_t job, const void *result, struct ccdtg_error *error);
};

bool ccdtg_jobs_run(const struct ccdtg_jobs *jobs, struct ccdtg_error *error);

#endif
