/* The file .ccdtg-results in a results folder. It lists the run's files whose names the user chose,
 * such as a waveform, each with a fingerprint. A run that has no such file leaves no list. */
#ifndef CCDTG_BASE_RESULTS_LIST_H
#define CCDTG_BASE_RESULTS_LIST_H

#include "base/output_file.h"

/* Lists an output that is complete, and is about to be put in place. */
bool ccdtg_results_list_add(const char *folder, const struct ccdtg_output *output,
                            struct ccdtg_error *error);

/* Removes the listed files, and the list. A file that has changed since is the user's, and stays.
 * An input of this run stays too, and is left to the next run. */
bool ccdtg_results_list_clear(const char *folder, struct ccdtg_error *error);

#endif
