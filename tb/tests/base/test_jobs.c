#include "base/jobs.h"

#include <criterion/criterion.h>
#include <signal.h>

enum { JOBS = 9, DYING_JOB = 4 };

/* Larger than a pipe holds. */
struct result {
    size_t values[1 << 15];
};

static void work(void *context, size_t job, void *result) {
    (void)context;
    if (job == DYING_JOB) {
        (void)raise(SIGKILL);
    }
    ((struct result *)result)->values[(1 << 15) - 1] = job * job;
}

static bool keep(void *context, size_t job, const void *result, struct ccdtg_error *error) {
    (void)error;
    ((size_t *)context)[job] =
        result == NULL ? SIZE_MAX : ((const struct result *)result)->values[(1 << 15) - 1];
    return true;
}

Test(jobs, one_that_dies_leaves_the_others_their_results) {
    size_t results[JOBS] = {0};
    struct ccdtg_error error;
    const struct ccdtg_jobs jobs = {JOBS, 3, sizeof(struct result), results, work, keep};
    cr_assert(ccdtg_jobs_run(&jobs, &error));
    for (size_t job = 0; job < JOBS; job++) {
        cr_expect_eq(results[job], job == DYING_JOB ? SIZE_MAX : job * job);
    }
}
