/* From the arguments of ccdtg check to what it is to judge. */
#ifndef CCDTG_CLI_CHECK_REQUEST_H
#define CCDTG_CLI_CHECK_REQUEST_H

#include "check/check.h"
#include "cli/options.h"

struct ccdtg_check_arguments {
    const char *part;
    const char *sensor;
    const char *scenario;
    struct ccdtg_strings sets;
    struct ccdtg_strings maps;
    const char *threshold;
    const char *resolution;
    const char *from;
    const char *to;
    const char *pixels;
    const char *entry; /* these two are for a program */
    struct ccdtg_strings parameters;
};

/* The request points into the rest, so this may not be moved. */
struct ccdtg_check_subject {
    struct ccdtg_trace_request request;
    double period_ps; /* --resolution before it was rounded, or 0 */
    struct ccdtg_scenario scenario;
    char given[4096];
};

bool ccdtg_check_configure(const struct ccdtg_check_arguments *arguments,
                           struct ccdtg_check_subject *subject, struct ccdtg_error *error);

/* For a program: fills in only the scenario, with its sensor and its scene. */
bool ccdtg_check_configure_program(const struct ccdtg_check_arguments *arguments,
                                   struct ccdtg_check_subject *subject, struct ccdtg_error *error);

#endif
