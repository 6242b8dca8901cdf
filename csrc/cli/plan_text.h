/* A plan on the terminal. */
#ifndef CCDTG_CLI_PLAN_TEXT_H
#define CCDTG_CLI_PLAN_TEXT_H

#include "plan/plan.h"

/* The tightest limit that an edge placed by hand breaks, advisories aside; NULL if there is none.
 */
const struct ccdtg_planned_margin *ccdtg_plan_broken(const struct ccdtg_family *family,
                                                     const struct ccdtg_plan *plan);

/* Returns the exit status: CCDTG_EXIT_BROKEN if an edge that was placed by hand breaks a rule. */
int ccdtg_print_plan(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan);

#endif
