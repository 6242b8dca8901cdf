/* Scales a picture. */
#ifndef CCDTG_PICTURE_RESAMPLE_H
#define CCDTG_PICTURE_RESAMPLE_H

#include "picture/picture.h"

/* Stretches `from` over the whole of `to`, which has 3 channels and keeps its size and full scale.
 * The filter is a triangle as wide as the coarser grid: it interpolates when enlarging, averages
 * when reducing, and leaves pixels alone where the sizes agree. */
bool ccdtg_resample(const struct ccdtg_picture *from, const struct ccdtg_picture *to,
                    struct ccdtg_error *error);

#endif
