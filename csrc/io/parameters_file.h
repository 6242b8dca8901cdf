/* What a board's top needs to know of a plan, as Verilog. */
#ifndef CCDTG_IO_PARAMETERS_FILE_H
#define CCDTG_IO_PARAMETERS_FILE_H

#include "plan/plan.h"

/* Writes the localparams FAMILY, CORE_HZ, PLL_INPUT_DIVIDER, PLL_MULTIPLIER and
 * PLL_CORE_DIVIDER, one a line. Fails if the scenario names no board. */
bool ccdtg_parameters_write(const char *path, const struct ccdtg_scenario *scenario,
                            const struct ccdtg_plan *plan, struct ccdtg_error *error);

#endif
