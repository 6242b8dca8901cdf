/* Which of the keys under [sensor] mean something for which sensor. */
#ifndef CCDTG_SCENARIO_SENSOR_KEYS_H
#define CCDTG_SCENARIO_SENSOR_KEYS_H

#include "scenario/scenario.h"

/* Fails with CCDTG_NO_EFFECT() if this sensor has nothing that "sensor.KEY" could describe. */
bool ccdtg_sensor_takes_key(const struct ccdtg_sensor_spec *sensor, const char *name,
                            struct ccdtg_error *error);

/* Version 0.1.0 ignored the values of an interline sensor's v_toggles beyond its phases. Where
 * they make no further pulses, this leaves them out, fills in the warning and yields true. */
bool ccdtg_sensor_trim_toggles(struct ccdtg_sensor_spec *sensor, struct ccdtg_error *warning);

#endif
