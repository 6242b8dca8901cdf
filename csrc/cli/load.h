/* From a command's arguments to a planned scenario. */
#ifndef CCDTG_CLI_LOAD_H
#define CCDTG_CLI_LOAD_H

#include "cli/options.h"
#include "plan/plan.h"

/* Reads the file with these --set options and plans it. Errors name their place in it. */
bool ccdtg_load_plan(const char *path, const struct ccdtg_strings *sets,
                     struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                     struct ccdtg_error *error);

/* For a command that reads the scenario in other processes: no result may replace its scene. */
void ccdtg_guard_scenario(const char *path, const struct ccdtg_strings *sets);

#endif
