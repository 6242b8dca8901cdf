/* The time that a long job has left, in words. */
#ifndef CCDTG_BASE_PROGRESS_H
#define CCDTG_BASE_PROGRESS_H

#include <stdbool.h>

/* Start with all zero. */
struct ccdtg_progress {
    bool begun;
    double first_s;
    double first_done;
    char left[40]; /* such as ", about 3 min left"; empty while it is too soon to say */
};

/* `done` runs from 0 to 1; work that was done before the first call does not count as speed. */
void ccdtg_progress_note(struct ccdtg_progress *progress, double now_s, double done);

/* Seconds on a clock that never goes back. */
double ccdtg_wall_seconds(void);

#endif
