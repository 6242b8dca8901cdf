/* Scales a picture. */
#ifndef CCDTG_PICTURE_RESAMPLE_H
#define CCDTG_PICTURE_RESAMPLE_H

#include "picture/picture.h"

/* Makes `to` a drawn picture of this size, with 3 channels and a full scale of 65535, over which
 * `from` is stretched. It reads `from` for as long as it is drawn, and with `owned` frees it then.
 * The filter is a triangle as wide as the coarser grid: it interpolates when enlarging, averages
 * when reducing, and leaves pixels alone where the sizes agree. */
bool ccdtg_resample(const struct ccdtg_picture *from, bool owned, uint32_t width, uint32_t height,
                    struct ccdtg_picture *to, struct ccdtg_error *error);

#endif
