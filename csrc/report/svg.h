/* The few SVG elements that our drawings are made of. `attributes` is written as it is, so it must
 * never come from a user; `text` may. */
#ifndef CCDTG_REPORT_SVG_H
#define CCDTG_REPORT_SVG_H

#include <stdio.h>

/* A white page. */
void ccdtg_svg_begin(FILE *stream, double width, double height);
void ccdtg_svg_end(FILE *stream);

void ccdtg_svg_text(FILE *stream, double x, double y, const char *attributes, const char *text);
void ccdtg_svg_line(FILE *stream, double x1, double y1, double x2, double y2,
                    const char *attributes);
/* Between two corners, in any order. */
void ccdtg_svg_box(FILE *stream, double x1, double y1, double x2, double y2,
                   const char *attributes);

#endif
