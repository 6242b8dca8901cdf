/* Pictures in memory, row by row with the channels of a pixel side by side. */
#ifndef CCDTG_PICTURE_PICTURE_H
#define CCDTG_PICTURE_PICTURE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* A scene (linear light) or a capture (raw codes). */
struct ccdtg_picture {
    uint32_t width;
    uint32_t height;
    uint32_t channels; /* 1, or 3 for red, green and blue */
    uint16_t full_scale;
    uint16_t *samples;
};

/* The samples start at zero. */
bool ccdtg_picture_create(struct ccdtg_picture *picture, uint32_t width, uint32_t height,
                          uint32_t channels, uint16_t full_scale, struct ccdtg_error *error);
void ccdtg_picture_free(struct ccdtg_picture *picture);

static inline uint16_t *ccdtg_picture_at(const struct ccdtg_picture *picture, uint32_t x,
                                         uint32_t y) {
    return picture->samples + ((size_t)y * picture->width + x) * picture->channels;
}

#endif
