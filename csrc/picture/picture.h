/* Pictures in memory, row by row with the channels of a pixel side by side. */
#ifndef CCDTG_PICTURE_PICTURE_H
#define CCDTG_PICTURE_PICTURE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

struct ccdtg_drawing;

/* A scene (linear light) or a capture (raw codes). */
struct ccdtg_picture {
    uint32_t width;
    uint32_t height;
    uint32_t channels; /* 1, or 3 for red, green and blue */
    uint16_t full_scale;
    uint16_t *samples; /* NULL if the picture is drawn */
    struct ccdtg_drawing *drawing;
};

/* Makes the parts of a picture as they are asked for, so that a large one takes no memory. An
 * owner puts this at the start of its own struct. One thread at a time may read such a picture. */
struct ccdtg_drawing {
    /* Sets every sample of `part`, whose first pixel is (x, y) of the whole. */
    void (*draw)(const struct ccdtg_picture *whole, const struct ccdtg_picture *part, uint32_t x,
                 uint32_t y);
    void (*release)(struct ccdtg_drawing *drawing); /* what the owner holds; may be NULL */
    uint16_t *row;
};

/* The samples start at zero. */
bool ccdtg_picture_create(struct ccdtg_picture *picture, uint32_t width, uint32_t height,
                          uint32_t channels, uint16_t full_scale, struct ccdtg_error *error);
void ccdtg_picture_free(struct ccdtg_picture *picture);

/* Makes a drawn picture of one that has only its size and full scale set. `owner` is a struct of
 * `size` bytes that begins with its drawing. It is copied, and released even on failure. */
bool ccdtg_picture_draw_by(struct ccdtg_picture *picture, struct ccdtg_drawing *owner, size_t size,
                           struct ccdtg_error *error);

/* A drawn grey picture that is at full scale everywhere. */
bool ccdtg_picture_create_white(struct ccdtg_picture *picture, uint32_t width, uint32_t height,
                                struct ccdtg_error *error);

/* Gives a drawn picture its samples. On failure it is freed. */
bool ccdtg_picture_hold(struct ccdtg_picture *picture, struct ccdtg_error *error);

/* A copy with at most CCDTG_SHOWN_SIDE pixels a side, for a page. */
enum { CCDTG_SHOWN_SIDE = 1200 };
bool ccdtg_picture_thin(const struct ccdtg_picture *picture, struct ccdtg_picture *thin,
                        struct ccdtg_error *error);

/* Reads `count` pixels of a row, of either kind of picture. They last until the next such call. */
const uint16_t *ccdtg_picture_span(const struct ccdtg_picture *picture, uint32_t x, uint32_t y,
                                   uint32_t count);

static inline const uint16_t *ccdtg_picture_row(const struct ccdtg_picture *picture, uint32_t y) {
    return ccdtg_picture_span(picture, 0, y, picture->width);
}

/* Not for a drawn picture. */
static inline uint16_t *ccdtg_picture_at(const struct ccdtg_picture *picture, uint32_t x,
                                         uint32_t y) {
    return picture->samples + ((size_t)y * picture->width + x) * picture->channels;
}

#endif
