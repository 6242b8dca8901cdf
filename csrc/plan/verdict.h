/* Whether a scenario is accepted, and whether its plan is broken. Every command asks here, so that
 * they agree. */
#ifndef CCDTG_PLAN_VERDICT_H
#define CCDTG_PLAN_VERDICT_H

#include "plan/plan.h"
#include "scenario/reader.h"

/* Reads a scenario and plans it. The source's own test comes before the planner, and may adapt the
 * scenario. A broken plan is accepted, so that a simulation can show its fault. */
bool ccdtg_plan_load(const struct ccdtg_source *source, struct ccdtg_scenario *scenario,
                     struct ccdtg_plan *plan, struct ccdtg_error *error);

/* The plan that holds after [change]. */
bool ccdtg_plan_change(const struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                       struct ccdtg_error *error);

/* Whether the scenario's frames end within the time limit, and so does a run of `so_far_s`. */
bool ccdtg_run_fits(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                    double so_far_s, struct ccdtg_error *error);

/* Whether breaking this limit is only advised against. */
bool ccdtg_margin_is_advisory(const struct ccdtg_family *family,
                              const struct ccdtg_planned_margin *margin);

/* False if the plan should not reach a board; `why` then has the cause and the cure. */
bool ccdtg_plan_sound(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                      struct ccdtg_error *why);

#endif
