#include "picture/picture.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool lack_memory(const struct ccdtg_picture *picture, struct ccdtg_error *error) {
    return CCDTG_FAIL(error,
                      "no memory for a picture of %" PRIu32 " x %" PRIu32 "; use a smaller one",
                      picture->width, picture->height);
}

bool ccdtg_picture_create(struct ccdtg_picture *picture, uint32_t width, uint32_t height,
                          uint32_t channels, uint16_t full_scale, struct ccdtg_error *error) {
    *picture = (struct ccdtg_picture){
        .width = width,
        .height = height,
        .channels = channels,
        .full_scale = full_scale,
        .samples = calloc((size_t)width * height, channels * sizeof(uint16_t)),
    };
    return picture->samples != NULL || lack_memory(picture, error);
}

static void release(struct ccdtg_drawing *drawing) {
    if (drawing != NULL && drawing->release != NULL) {
        drawing->release(drawing);
    }
}

void ccdtg_picture_free(struct ccdtg_picture *picture) {
    release(picture->drawing);
    free(picture->drawing);
    free(picture->samples);
    picture->drawing = NULL;
    picture->samples = NULL;
}

bool ccdtg_picture_draw_by(struct ccdtg_picture *picture, struct ccdtg_drawing *owner, size_t size,
                           struct ccdtg_error *error) {
    picture->drawing = malloc(size + (size_t)picture->width * picture->channels * sizeof(uint16_t));
    if (picture->drawing == NULL) {
        release(owner);
        return lack_memory(picture, error);
    }
    memcpy(picture->drawing, owner, size);
    picture->drawing->row = (void *)((char *)picture->drawing + size);
    return true;
}

static void draw_white(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                       uint32_t x, uint32_t y) {
    (void)x;
    (void)y;
    for (size_t i = 0; i < (size_t)part->width * part->height; i++) {
        part->samples[i] = whole->full_scale;
    }
}

bool ccdtg_picture_create_white(struct ccdtg_picture *picture, uint32_t width, uint32_t height,
                                struct ccdtg_error *error) {
    struct ccdtg_drawing white = {.draw = draw_white};
    *picture = (struct ccdtg_picture){width, height, .channels = 1, .full_scale = 1};
    return ccdtg_picture_draw_by(picture, &white, sizeof white, error);
}

bool ccdtg_picture_hold(struct ccdtg_picture *picture, struct ccdtg_error *error) {
    struct ccdtg_picture drawn = *picture;
    if (drawn.drawing == NULL) {
        return true;
    }
    const bool held = ccdtg_picture_create(picture, drawn.width, drawn.height, drawn.channels,
                                           drawn.full_scale, error);
    if (held) {
        drawn.drawing->draw(&drawn, picture, 0, 0);
    }
    ccdtg_picture_free(&drawn);
    return held;
}

const uint16_t *ccdtg_picture_span(const struct ccdtg_picture *picture, uint32_t x, uint32_t y,
                                   uint32_t count) {
    if (picture->drawing == NULL) {
        return ccdtg_picture_at(picture, x, y);
    }
    const struct ccdtg_picture part = {count, 1, picture->channels, picture->full_scale,
                                       .samples = picture->drawing->row};
    picture->drawing->draw(picture, &part, x, y);
    return part.samples;
}

bool ccdtg_picture_thin(const struct ccdtg_picture *picture, struct ccdtg_picture *thin,
                        struct ccdtg_error *error) {
    const uint32_t width = picture->width < CCDTG_SHOWN_SIDE ? picture->width : CCDTG_SHOWN_SIDE;
    const uint32_t height = picture->height < CCDTG_SHOWN_SIDE ? picture->height : CCDTG_SHOWN_SIDE;
    if (!ccdtg_picture_create(thin, width, height, picture->channels, picture->full_scale, error)) {
        return false;
    }
    for (uint32_t y = 0; y < height; y++) {
        const uint16_t *const row =
            ccdtg_picture_row(picture, (uint32_t)((uint64_t)y * picture->height / height));
        for (uint32_t x = 0; x < width; x++) {
            memcpy(ccdtg_picture_at(thin, x, y),
                   &row[(uint64_t)x * picture->width / width * picture->channels],
                   picture->channels * sizeof row[0]);
        }
    }
    return true;
}
