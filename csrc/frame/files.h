/* The pictures of a run in its output folder: frame_NNN.pgm or .ppm, .fits, and preview.png. */
#ifndef CCDTG_FRAME_FILES_H
#define CCDTG_FRAME_FILES_H

#include "plan/plan.h"

/* Frame 0 also makes the preview. */
bool ccdtg_frame_files_write(const char *folder, uint32_t index,
                             const struct ccdtg_sensor_spec *sensor, const struct ccdtg_plan *plan,
                             const struct ccdtg_picture *picture, struct ccdtg_error *error);

/* Adds the same frame as FITS, after the call above. */
bool ccdtg_frame_files_add_fits(const char *folder, uint32_t index,
                                const struct ccdtg_scenario *scenario,
                                const struct ccdtg_plan *plan, const struct ccdtg_picture *picture,
                                bool simulated, struct ccdtg_error *error);

/* Removes the pictures that an earlier run left and this one, of `frames` frames, did not replace.
 */
bool ccdtg_frame_files_prune(const char *folder, uint32_t frames, const struct ccdtg_plan *plan,
                             struct ccdtg_error *error);

/* Whether a run into this folder could replace or remove the file. */
bool ccdtg_frame_files_endanger(const char *folder, const char *path);

#endif
