/* Timing baselines: a scenario's edges, serial words, margins and picture as a short text.
 * docs/ci.md gives the format. */
#ifndef CCDTG_REGRESS_BASELINE_H
#define CCDTG_REGRESS_BASELINE_H

#include "plan/plan.h"
#include "regress/edge_log.h"
#include "sim/sim.h"

#include <stdio.h>

enum { CCDTG_BASELINE_FORMAT = 1, CCDTG_BASELINE_SIZE = 1 << 17 };

/* Simulates the scenario with ideal parts, for at least two frames, and describes what the pins
 * did. Of `given` it takes the scenario, its plan, and how waits are skipped. */
bool ccdtg_baseline_measure(const struct ccdtg_sim *given, char text[CCDTG_BASELINE_SIZE],
                            struct ccdtg_report *report, struct ccdtg_error *error);

/* Whether that run holds all of the scenario's own, and so finds all that `sim` would. */
bool ccdtg_baseline_covers(const struct ccdtg_sim *given);

/* The sections about edges. The plan gives only the windows that they are sorted into. */
void ccdtg_baseline_put_edges(FILE *stream, const struct ccdtg_edge_log *log,
                              const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan);

/* Puts the differences into words, with "; " between them; empty if there are none. Fails if the
 * baseline is of a later format. `name` is its path. */
bool ccdtg_baseline_compare(const char *baseline, const char *name, const char *measured,
                            char *differences, size_t size, struct ccdtg_error *error);

#endif
