/* Which of the keys under [sensor] mean something for which sensor. */
#ifndef CCDTG_SCENARIO_SENSOR_KEYS_H
#define CCDTG_SCENARIO_SENSOR_KEYS_H

#include "part/sensor.h"

/* False, with the reason, if this sensor has nothing that "sensor.KEY" could describe. */
bool ccdtg_sensor_takes_key(const struct ccdtg_sensor_spec *sensor, const char *name,
                            struct ccdtg_error *error);

#endif
