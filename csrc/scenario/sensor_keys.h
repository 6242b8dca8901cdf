/* Which of the keys under [sensor] mean something for which sensor. */
#ifndef CCDTG_SCENARIO_SENSOR_KEYS_H
#define CCDTG_SCENARIO_SENSOR_KEYS_H

#include "scenario/scenario.h"

/* Fails with CCDTG_NO_EFFECT() if this sensor has nothing that "sensor.KEY" could describe. */
bool ccdtg_sensor_takes_key(const struct ccdtg_sensor_spec *sensor, const char *name,
                            struct ccdtg_error *error);

#endif
