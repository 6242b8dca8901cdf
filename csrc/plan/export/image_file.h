/* A register image on disk. Its first word holds the format's version. */
#ifndef CCDTG_PLAN_EXPORT_IMAGE_FILE_H
#define CCDTG_PLAN_EXPORT_IMAGE_FILE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* For $readmemh: eight hex digits a line, and nothing else. */
bool ccdtg_image_write_hex(const char *path, const uint32_t *words, size_t count,
                           struct ccdtg_error *error);

/* For firmware. camera.h defines `camera_image[]` and CAMERA_IMAGE_WORDS; a name that already ends
 * in "image" does not get another. `origin`, such as the scenario's name, goes in a comment. */
bool ccdtg_image_write_header(const char *path, const char *origin, const uint32_t *words,
                              size_t count, struct ccdtg_error *error);

#endif
