/* Runs are repeatable, so what one found can be looked at closely in another. */
#ifndef CCDTG_SIM_REPLAY_H
#define CCDTG_SIM_REPLAY_H

#include "sim/sim.h"

/* Makes the run again, up to a little after `until_ps`, for the observers that sim->on_board
 * attaches. It delivers no frames. The engine is Verilator's, as all give the same edges and
 * SystemC can run only once. An observer with `rests_until` lets long waits be skipped. */
bool ccdtg_sim_replay(const struct ccdtg_sim *sim, ccdtg_ps until_ps, struct ccdtg_error *error);

#endif
