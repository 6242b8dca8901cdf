/* A plan on the terminal. */
#ifndef CCDTG_CLI_PLAN_TEXT_H
#define CCDTG_CLI_PLAN_TEXT_H

#include "plan/plan.h"

/* Returns the exit status: CCDTG_EXIT_BROKEN if an edge that was placed by hand breaks a rule. */
int ccdtg_print_plan(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan);

#endif
