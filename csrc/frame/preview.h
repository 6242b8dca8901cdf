/* A captured picture for the eye. */
#ifndef CCDTG_FRAME_PREVIEW_H
#define CCDTG_FRAME_PREVIEW_H

#include "frame/spectrum.h"

/* 8 bits deep, with each channel's planned black and gain taken out, so that the scene's full
 * scale is 255. A filter mosaic is interpolated, unless binning has mixed its colours. The preview
 * is a drawn picture that needs the plan and the capture. The caller frees it on success. */
bool ccdtg_preview_create(const struct ccdtg_sensor_spec *sensor, const struct ccdtg_plan *plan,
                          const struct ccdtg_picture *capture, struct ccdtg_picture *preview,
                          struct ccdtg_error *error);

/* The same, or the plot where that shows more. */
static inline bool ccdtg_preview_or_plot(const struct ccdtg_spectrum *rows,
                                         const struct ccdtg_plan *plan,
                                         struct ccdtg_picture *preview, struct ccdtg_error *error) {
    return ccdtg_spectrum_is_plotted(rows)
               ? ccdtg_spectrum_plot(rows, preview, error)
               : ccdtg_preview_create(rows->sensor, plan, rows->picture, preview, error);
}

#endif
