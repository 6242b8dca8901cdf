/* The timing regression: finds scenarios, measures each, and holds it against its baseline. */
#ifndef CCDTG_REGRESS_REGRESS_H
#define CCDTG_REGRESS_REGRESS_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum ccdtg_regress_outcome {
    CCDTG_REGRESS_SAME,
    CCDTG_REGRESS_UPDATED,
    CCDTG_REGRESS_FAILED,   /* it differs, has no baseline, or breaks a rule */
    CCDTG_REGRESS_UNUSABLE, /* it could not be read, planned or run */
};

struct ccdtg_regress_case {
    char *scenario; /* paths */
    char *baseline;
    enum ccdtg_regress_outcome outcome;
    bool partial; /* it is the same or updated, but its run left something out */
    char message[4096];
    double seconds;
};

/* Start with the settings, and zeros for the rest. */
struct ccdtg_regression {
    const char *baselines; /* the folder, or NULL for each scenario's own */
    const char *const *overrides;
    size_t override_count;
    bool update;
    bool no_skip;
    uint32_t workers;
    /* Called as cases finish; may be NULL. */
    void (*on_case)(const struct ccdtg_regress_case *test);

    struct ccdtg_regress_case *cases;
    size_t count;
};

/* Adds a scenario, or the *.ini files in a folder, by name. A folder with none is an error. */
bool ccdtg_regress_add(struct ccdtg_regression *regression, const char *path,
                       struct ccdtg_error *error);

/* Gives each case its outcome. False only if the jobs could not be run. */
bool ccdtg_regress_run(struct ccdtg_regression *regression, struct ccdtg_error *error);

bool ccdtg_regress_write_junit(const struct ccdtg_regression *regression, bool strict,
                               const char *path, struct ccdtg_error *error);

void ccdtg_regress_free(struct ccdtg_regression *regression);

#endif
