/* Test results as JUnit XML, which CI servers show. */
#ifndef CCDTG_REPORT_JUNIT_H
#define CCDTG_REPORT_JUNIT_H

#include "base/error.h"

#include <stddef.h>

enum ccdtg_junit_outcome {
    CCDTG_JUNIT_PASSED,
    CCDTG_JUNIT_FAILURE,
    CCDTG_JUNIT_ERROR,
    CCDTG_JUNIT_SKIPPED
};

/* The outcome for the verdict PARTIAL. It agrees with the exit status. */
static inline enum ccdtg_junit_outcome ccdtg_junit_partial(bool strict) {
    return strict ? CCDTG_JUNIT_FAILURE : CCDTG_JUNIT_SKIPPED;
}

struct ccdtg_junit_case {
    const char *name; /* unique in the suite; the class name is SUITE.NAME */
    enum ccdtg_junit_outcome outcome;
    const char *message; /* unless it passed */
    double seconds;
};

/* Whole or not at all. */
bool ccdtg_junit_write(const char *path, const char *suite, const struct ccdtg_junit_case *cases,
                       size_t count, struct ccdtg_error *error);

#endif
