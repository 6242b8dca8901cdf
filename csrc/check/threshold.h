/* The logic threshold of each pin that a trace records in volts. */
#ifndef CCDTG_CHECK_THRESHOLD_H
#define CCDTG_CHECK_THRESHOLD_H

#include "check/pins.h"

/* If there is such a pin, reads the trace once for its two levels, and rewinds it. The threshold is
 * `given_v`, or if that is NAN, midway between the levels. */
bool ccdtg_find_thresholds(struct ccdtg_trace *trace, double given_v,
                           struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error);

#endif
