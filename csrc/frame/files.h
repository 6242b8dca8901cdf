/* A frame's files in a results folder: frame_NNN.pgm or .ppm, .fits, .csv, and preview.png. */
#ifndef CCDTG_FRAME_FILES_H
#define CCDTG_FRAME_FILES_H

#include "base/results.h"
#include "frame/spectrum.h"

struct ccdtg_frame_files {
    struct ccdtg_results *results;
    const struct ccdtg_scenario *scenario;
    bool fits;
    bool simulated;
    int64_t began_us; /* these three as in struct ccdtg_fits_frame */
    uint32_t averaged;
    bool shaded;
    bool csv;
    ccdtg_exact_code *exact; /* or NULL */
    struct ccdtg_picture
        *preview; /* if not NULL it gets a thinned preview, for the caller to free */
};

/* Writes and publishes them. Frame 0 also makes the preview. */
bool ccdtg_frame_files_write(const struct ccdtg_frame_files *files, uint32_t index,
                             const struct ccdtg_plan *plan, const struct ccdtg_picture *picture,
                             struct ccdtg_error *error);

#endif
