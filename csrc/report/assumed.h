/* Says of a violation that it rests on figures which no datasheet gives. */
#ifndef CCDTG_REPORT_ASSUMED_H
#define CCDTG_REPORT_ASSUMED_H

#include "part/sensor.h"
#include "report/report.h"

/* Adds their keys to the detail of the report's tally of this index, if its rule is broken. `given`
 * are the keys that the user set, with spaces between, which are no guesses. Either of the two may
 * be NULL. Returns whether the limit itself is assumed, and not just the model that it is measured
 * on.
 */
bool ccdtg_mark_assumed(struct ccdtg_report *report, size_t index,
                        const struct ccdtg_sensor_spec *sensor, const char *given);

#endif
