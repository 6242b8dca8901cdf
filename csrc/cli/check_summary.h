/* What a trace check found, on the terminal. */
#ifndef CCDTG_CLI_CHECK_SUMMARY_H
#define CCDTG_CLI_CHECK_SUMMARY_H

#include "check/check.h"

/* `folder` holds the files. Returns the exit status that the findings call for. */
int ccdtg_print_findings(const struct ccdtg_trace_request *request,
                         const struct ccdtg_trace_findings *findings, const char *folder,
                         bool strict);

#endif
