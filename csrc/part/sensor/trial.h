/* Tries a cycle on two neighbouring packets. */
#ifndef CCDTG_PART_SENSOR_TRIAL_H
#define CCDTG_PART_SENSOR_TRIAL_H

#include "part/sensor/channel.h"

/* Whether each pass moves every packet on by one cell, and one of them out. If so it sets the
 * cycle's `delivers` and `latency`; if not, `why` says what happens instead. */
bool ccdtg_try_row_cycle(const struct ccdtg_sensor_spec *spec, struct ccdtg_cycle *cycle,
                         struct ccdtg_error *why);
bool ccdtg_try_pixel_cycle(const struct ccdtg_sensor_spec *spec, struct ccdtg_cycle *cycle,
                           struct ccdtg_error *why);

#endif
