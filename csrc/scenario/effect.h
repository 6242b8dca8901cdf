/* Which keys can do nothing, as far as the scenario itself shows. The planner finds the rest. */
#ifndef CCDTG_SCENARIO_EFFECT_H
#define CCDTG_SCENARIO_EFFECT_H

#include "scenario/scenario.h"

/* Fails with CCDTG_NO_EFFECT() if this key, which the scenario holds, can do nothing in it. A key
 * that repeats the value of `preset`, or turns off what is absent, asks for nothing and passes. */
bool ccdtg_key_has_effect(const struct ccdtg_scenario *scenario,
                          const struct ccdtg_sensor_spec *preset, const char *name,
                          struct ccdtg_error *error);

#endif
