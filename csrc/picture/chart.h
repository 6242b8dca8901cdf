/* The built-in test chart. */
#ifndef CCDTG_PICTURE_CHART_H
#define CCDTG_PICTURE_CHART_H

#include "picture/picture.h"

/* Draws a part, from (x, y), of a chart of any size that has 3 channels and a full scale of 65535.
 */
void ccdtg_chart_draw(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                      uint32_t x, uint32_t y);

#endif
