/* A report on the terminal. */
#ifndef CCDTG_CLI_SUMMARY_H
#define CCDTG_CLI_SUMMARY_H

#include "report/report.h"

/* Prints the verdict, each violation, the undecided rules and the tightest margins to standard
 * output. Returns the exit status that the report calls for. */
int ccdtg_print_summary(const struct ccdtg_report *report);

#endif
