/* Whether a plan is broken. Every command asks here, so that they agree. */
#ifndef CCDTG_PLAN_VERDICT_H
#define CCDTG_PLAN_VERDICT_H

#include "plan/plan.h"

/* Whether breaking this limit is only advised against. */
bool ccdtg_margin_is_advisory(const struct ccdtg_family *family,
                              const struct ccdtg_planned_margin *margin);

/* False if the plan should not reach a board; `why` then has the cause and the cure. */
bool ccdtg_plan_sound(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                      struct ccdtg_error *why);

#endif
