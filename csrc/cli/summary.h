/* A report on the terminal. */
#ifndef CCDTG_CLI_SUMMARY_H
#define CCDTG_CLI_SUMMARY_H

#include "plan/plan.h"
#include "report/report.h"

/* Prints the verdict, each violation, the undecided rules and the tightest margins to standard
 * output. Returns the exit status that the report calls for. */
int ccdtg_print_summary(const struct ccdtg_report *report, bool strict);

/* The plan's notes that bear on this run's picture, each on a line that begins with `lead`. */
void ccdtg_print_run_notes(const char *lead, const struct ccdtg_plan *plan);

#endif
