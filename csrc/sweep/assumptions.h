/* Finds the assumptions on which a plan depends. The plan stays as it is, while the simulated chip
 * takes the other values of one assumption at a time. */
#ifndef CCDTG_SWEEP_ASSUMPTIONS_H
#define CCDTG_SWEEP_ASSUMPTIONS_H

#include "plan/plan.h"
#include "sweep/point.h"

struct ccdtg_trial {
    const struct ccdtg_assumption *assumption; /* NULL for the scenario as it stands */
    double value;
    struct ccdtg_point point;
};

/* Set the first four members, and leave the rest zero. */
struct ccdtg_assumption_sweep {
    const struct ccdtg_scenario *scenario;
    const struct ccdtg_plan *plan;
    uint32_t workers;
    void (*on_progress)(size_t done, size_t count); /* may be NULL */

    /* The scenario as it stands, and if that passes, each assumption's values in rising order. */
    struct ccdtg_trial *trials;
    size_t count;
    size_t done;
};

bool ccdtg_assumptions_run(struct ccdtg_assumption_sweep *sweep, struct ccdtg_error *error);
void ccdtg_assumptions_free(struct ccdtg_assumption_sweep *sweep);

bool ccdtg_assumptions_write_csv(const struct ccdtg_assumption_sweep *sweep, const char *path,
                                 struct ccdtg_error *error);

#endif
