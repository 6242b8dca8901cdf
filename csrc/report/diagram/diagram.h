/* A plan as a timing diagram: two pixels with their tightest margins, and a line. */
#ifndef CCDTG_REPORT_DIAGRAM_DIAGRAM_H
#define CCDTG_REPORT_DIAGRAM_DIAGRAM_H

#include "plan/plan.h"

#include <stdio.h>

/* `source` is the scenario's file, whose name goes into the title. */
void ccdtg_timing_put_svg(FILE *stream, const char *source, const struct ccdtg_scenario *scenario,
                          const struct ccdtg_plan *plan);
bool ccdtg_timing_write_svg(const char *path, const char *source,
                            const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                            struct ccdtg_error *error);

#endif
