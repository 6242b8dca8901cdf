/* Pictures on disk: PNG, PGM and PPM, and JPEG to read. Errors begin with the path. */
#ifndef CCDTG_PICTURE_FILE_H
#define CCDTG_PICTURE_FILE_H

#include "picture/picture.h"

#include <stdio.h>

enum { CCDTG_MAX_PICTURE_SIDE = 65535, CCDTG_MAX_PICTURE_PIXELS = 1 << 27 };

/* The content tells the format. Gives 1 or 3 channels at the file's own full scale, with no gamma
 * applied. What is transparent lies on white. The caller frees the picture on success. */
bool ccdtg_picture_read(const char *path, struct ccdtg_picture *picture, struct ccdtg_error *error);

/* Binary PGM for one channel and PPM for three, with the picture's full scale as maxval. */
bool ccdtg_picture_write_pnm(const char *path, const struct ccdtg_picture *picture,
                             struct ccdtg_error *error);

/* 8 bits deep if the full scale is at most 255, else 16, and scaled to fill that depth. */
bool ccdtg_picture_write_png(const char *path, const struct ccdtg_picture *picture,
                             struct ccdtg_error *error);
/* The same into a stream, whose errors are left for its owner to find. */
bool ccdtg_picture_put_png(FILE *stream, const struct ccdtg_picture *picture,
                           struct ccdtg_error *error);

#endif
