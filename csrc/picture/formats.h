/* The formats behind picture_file.h. Errors give no path. */
#ifndef CCDTG_PICTURE_FORMATS_H
#define CCDTG_PICTURE_FORMATS_H

#include "picture/file.h"

#include <stdio.h>

/* Any format, from a stream that need not be able to seek. */
bool ccdtg_picture_read_stream(FILE *stream, struct ccdtg_picture *picture,
                               struct ccdtg_error *error);

/* All begin after the file's first two bytes, and may leave samples to free when they fail.
 * `kind` is the digit of "P5". */
bool ccdtg_png_read(FILE *stream, struct ccdtg_picture *picture, struct ccdtg_error *error);
bool ccdtg_jpeg_read(FILE *stream, struct ccdtg_picture *picture, struct ccdtg_error *error);
bool ccdtg_pnm_read(FILE *stream, char kind, struct ccdtg_picture *picture,
                    struct ccdtg_error *error);

static inline bool ccdtg_picture_size_allowed(uint32_t width, uint32_t height,
                                              struct ccdtg_error *error) {
    if (width == 0 || height == 0) {
        return CCDTG_FAIL(error, "has no pixels; use another image");
    }
    return (width <= CCDTG_MAX_PICTURE_SIDE && height <= CCDTG_MAX_PICTURE_SIDE &&
            (uint64_t)width * height <= CCDTG_MAX_PICTURE_PIXELS) ||
           CCDTG_FAIL(
               error,
               "%u x %u is past the limit of %d pixels a side and %d in all; make it smaller",
               (unsigned)width, (unsigned)height, CCDTG_MAX_PICTURE_SIDE, CCDTG_MAX_PICTURE_PIXELS);
}

#endif
