/* `ccdtg sweep --assumptions`. */
#ifndef CCDTG_CLI_SWEEP_ASSUMPTIONS_H
#define CCDTG_CLI_SWEEP_ASSUMPTIONS_H

#include "cli/options.h"
#include "sweep/sweep.h"

/* Takes the scenario, the folder and the workers from `settings`. Returns the exit status. */
int ccdtg_sweep_assumptions(const struct ccdtg_sweep *settings, const struct ccdtg_strings *sets,
                            bool strict);

#endif
