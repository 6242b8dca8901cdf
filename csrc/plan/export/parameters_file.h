/* What a board's top needs to know of a plan, as Verilog. */
#ifndef CCDTG_PLAN_EXPORT_PARAMETERS_FILE_H
#define CCDTG_PLAN_EXPORT_PARAMETERS_FILE_H

#include "plan/plan.h"

/* The sensor's lanes that the FPGA must hold high, for all to rest low behind the board's drivers.
 */
uint32_t ccdtg_sensor_safe_levels(const struct ccdtg_scenario *scenario);

/* Writes the localparams FAMILY, SENSOR_SAFE, CORE_HZ, PLL_INPUT_DIVIDER, PLL_MULTIPLIER and
 * PLL_CORE_DIVIDER, one a line. Fails if the scenario names no board. */
bool ccdtg_parameters_write(const char *path, const struct ccdtg_scenario *scenario,
                            const struct ccdtg_plan *plan, struct ccdtg_error *error);

#endif
