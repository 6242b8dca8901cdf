/* A line sensor's rows against its pixels or their wavelengths: as a table, and as a plot. */
#ifndef CCDTG_FRAME_SPECTRUM_H
#define CCDTG_FRAME_SPECTRUM_H

#include "plan/plan.h"

/* A sample of row y of a drawn picture, before it was rounded. */
typedef double ccdtg_exact_code(const struct ccdtg_picture *picture, uint32_t y, size_t in_row);

struct ccdtg_spectrum {
    const struct ccdtg_sensor_spec *sensor;
    const struct ccdtg_planned_frame *frame;
    const struct ccdtg_picture *picture;
    ccdtg_exact_code *exact; /* or NULL */
};

/* Refuses sensor.wavelengths that are not positive, or that turn round within the line. */
bool ccdtg_spectrum_check(const struct ccdtg_sensor_spec *sensor, struct ccdtg_error *error);

/* Whether a plot shows it better than a picture: it has few rows, or wavelengths. */
bool ccdtg_spectrum_is_plotted(const struct ccdtg_spectrum *spectrum);

/* The mean of the rows, for each colour. The caller frees the plot on success. */
bool ccdtg_spectrum_plot(const struct ccdtg_spectrum *spectrum, struct ccdtg_picture *plot,
                         struct ccdtg_error *error);

/* A header, then a line for each column of the picture. */
bool ccdtg_spectrum_write_csv(const struct ccdtg_spectrum *spectrum, const char *path,
                              struct ccdtg_error *error);

#endif
