#include "base/progress.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

#define SOONEST_S 2.0

void ccdtg_progress_note(struct ccdtg_progress *progress, double now_s, double done) {
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{86400.0, "days"}, {3600.0, "h"}, {60.0, "min"}, {1.0, "s"}};
    if (!progress->begun) {
        *progress = (struct ccdtg_progress){true, now_s, done, ""};
    }
    const double spent_s = now_s - progress->first_s;
    if (spent_s < SOONEST_S || done <= progress->first_done) {
        return;
    }
    const double left_s = spent_s * (1.0 - done) / (done - progress->first_done);
    size_t unit = 0;
    while (units[unit].seconds > 1.0 && left_s < 2.0 * units[unit].seconds) {
        unit++;
    }
    (void)snprintf(progress->left, sizeof progress->left, ", about %.0f %s left",
                   fmin(round(left_s / units[unit].seconds), 1e9), units[unit].name);
}

double ccdtg_wall_seconds(void) {
    struct timespec now = {0, 0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
