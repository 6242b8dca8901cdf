#include "report/svg.h"

#include "base/text.h"

#include <math.h>

void ccdtg_svg_begin(FILE *stream, double width, double height) {
    (void)fprintf(stream,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
                  "viewBox=\"0 0 %.0f %.0f\" font-family=\"sans-serif\" font-size=\"12\">\n"
                  "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                  width, height, width, height);
}

void ccdtg_svg_end(FILE *stream) {
    (void)fputs("</svg>\n", stream);
}

void ccdtg_svg_text(FILE *stream, double x, double y, const char *attributes, const char *text) {
    (void)fprintf(stream, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    ccdtg_put_xml(stream, text);
    (void)fputs("</text>\n", stream);
}

void ccdtg_svg_line(FILE *stream, double x1, double y1, double x2, double y2,
                    const char *attributes) {
    (void)fprintf(stream, "<path d=\"M%.1f %.1fL%.1f %.1f\" %s/>\n", x1, y1, x2, y2, attributes);
}

void ccdtg_svg_box(FILE *stream, double x1, double y1, double x2, double y2,
                   const char *attributes) {
    (void)fprintf(stream, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" %s/>\n",
                  fmin(x1, x2), fmin(y1, y2), fabs(x2 - x1), fabs(y2 - y1), attributes);
}
