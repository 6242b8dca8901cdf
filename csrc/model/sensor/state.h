/* A sensor's state, for the skipping of a wait. */
#ifndef CCDTG_MODEL_SENSOR_STATE_H
#define CCDTG_MODEL_SENSOR_STATE_H

#include "model/sensor/sensor.h"
#include "model/state.h"

/* All but its tallies' counts. Light and dark signal need nothing: they are worked out from the
 * time at which the exposure began. */
void ccdtg_sensor_describe_state(struct ccdtg_sensor *sensor, struct ccdtg_state *state);

/* A ring of segments. */
void ccdtg_segments_describe(struct ccdtg_segment *segments, size_t count, const uint32_t *position,
                             struct ccdtg_state *state);

#endif
