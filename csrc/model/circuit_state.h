/* What a circuit does for the skipping of a wait. */
#ifndef CCDTG_MODEL_CIRCUIT_STATE_H
#define CCDTG_MODEL_CIRCUIT_STATE_H

#include "model/circuit.h"
#include "model/joint_rules.h"
#include "model/state.h"

/* All of its state, the chips' included. */
void ccdtg_circuit_describe(struct ccdtg_circuit *circuit, struct ccdtg_state *state);

/* Does the work that was put off until now, so that like moments leave like states. */
void ccdtg_circuit_tidy(struct ccdtg_circuit *circuit, ccdtg_ps now_ps);

/* Whether the observers are told nothing. This is part of the state. */
void ccdtg_circuit_mute(struct ccdtg_circuit *circuit, bool muted);

/* The tallies of the rules on time, to which a trial's rounding must add nothing but checks. */
struct ccdtg_circuit_margins {
    struct ccdtg_tally tallies[CCDTG_MAX_AFE_RULES + CCDTG_SENSOR_TALLIES + CCDTG_JOINT_RULES];
};
void ccdtg_circuit_save_margins(const struct ccdtg_circuit *circuit,
                                struct ccdtg_circuit_margins *margins);
/* False if one of those rules has been broken since. */
bool ccdtg_circuit_restore_margins(struct ccdtg_circuit *circuit,
                                   const struct ccdtg_circuit_margins *margins);

/* The time from which every edge must be simulated again, and what needs them. */
ccdtg_ps ccdtg_circuit_unwatched_until(const struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                       const char **why);

/* Whether an observer has `skipped`, and how late an edge can reach it. */
bool ccdtg_circuit_follows_skips(const struct ccdtg_circuit *circuit, ccdtg_ps *max_delay_ps);
void ccdtg_circuit_tell_skip(const struct ccdtg_circuit *circuit, ccdtg_ps from_ps,
                             int64_t period_slots);

#endif
