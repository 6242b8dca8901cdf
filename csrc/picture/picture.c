#include "picture/picture.h"

#include <inttypes.h>
#include <stdlib.h>

bool ccdtg_picture_create(struct ccdtg_picture *picture, uint32_t width, uint32_t height,
                          uint32_t channels, uint16_t full_scale, struct ccdtg_error *error) {
    *picture = (struct ccdtg_picture){
        .width = width,
        .height = height,
        .channels = channels,
        .full_scale = full_scale,
        .samples = calloc((size_t)width * height, channels * sizeof(uint16_t)),
    };
    return picture->samples != NULL ||
           CCDTG_FAIL(error,
                      "no memory for a picture of %" PRIu32 " x %" PRIu32 "; use a smaller one",
                      width, height);
}

void ccdtg_picture_free(struct ccdtg_picture *picture) {
    free(picture->samples);
    picture->samples = NULL;
}
