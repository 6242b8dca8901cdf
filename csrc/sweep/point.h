/* One run of a sweep, reduced to its verdict and the picture's figures. */
#ifndef CCDTG_SWEEP_POINT_H
#define CCDTG_SWEEP_POINT_H

#include "plan/plan.h"
#include "report/report.h"

#include <stdio.h>

#define CCDTG_REFUSED "refused: " /* begins the failure of a point that could not be planned */

struct ccdtg_point {
    bool known;
    bool passed;
    bool partial;   /* it passed, but its report leaves something out */
    bool idle_edge; /* a sampling edge had no effect */
    struct ccdtg_figures figures;
    char failure[120]; /* the broken rules with spaces between them, or "refused: WHY" */
};

/* What a job hands back. */
struct ccdtg_point_result {
    struct ccdtg_point point; /* not known if the run could not be made */
    struct ccdtg_error error;
};

void ccdtg_point_simulate(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                          struct ccdtg_point_result *result);

/* Fails if the job died, which leaves `result` NULL, or could not make its run. */
bool ccdtg_point_take(const struct ccdtg_point_result *result, struct ccdtg_point *point,
                      struct ccdtg_error *error);

#define CCDTG_POINT_COLUMNS "passed,gain_error,black_level,noise,odd_even,failure"

/* Those columns, and the end of the row. */
void ccdtg_point_put_csv(FILE *stream, const struct ccdtg_point *point);

#endif
