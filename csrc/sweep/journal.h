/* The journals in a sweep's folder: points/IDENTITY-K-of-N.txt, a line for each finished point.
 * A line carries its own checksum, so one that a kill or a full disk tore is passed over. */
#ifndef CCDTG_SWEEP_JOURNAL_H
#define CCDTG_SWEEP_JOURNAL_H

#include "base/output_file.h"
#include "sweep/sweep.h"

struct ccdtg_journal {
    FILE *stream;
    char path[CCDTG_OUTPUT_PATH_SIZE];
};

/* Takes the points of this very sweep from all journals under the folder, and counts them. */
size_t ccdtg_journal_load(struct ccdtg_sweep *sweep, const char *folder);

bool ccdtg_journal_open(struct ccdtg_journal *journal, const struct ccdtg_sweep *sweep,
                        struct ccdtg_error *error);
bool ccdtg_journal_add(struct ccdtg_journal *journal, const struct ccdtg_sweep *sweep, size_t point,
                       struct ccdtg_error *error);
void ccdtg_journal_close(struct ccdtg_journal *journal);

#endif
