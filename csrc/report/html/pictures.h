/* A frame as the page shows it: the picture, its difference from the prediction, and one row. */
#ifndef CCDTG_REPORT_HTML_PICTURES_H
#define CCDTG_REPORT_HTML_PICTURES_H

#include "picture/picture.h"

#include <stdio.h>

/* All zero is no frame. */
struct ccdtg_shown_frame {
    uint32_t index;
    bool wrong;
    bool plotted;   /* the preview is a plot, and no picture */
    bool stored;    /* it shows the first stored frame, after averaging or shading */
    bool stretched; /* the preview runs from the darkest code to the brightest */
    uint32_t height;
    double preview_aspect;
    struct ccdtg_picture preview; /* thinned */
    int32_t *differences;         /* from the prediction, thinned likewise; NULL if there is none */
    struct ccdtg_worst_sample {
        int32_t codes;
        uint32_t y;
        uint32_t plane;
    } worst;
    struct ccdtg_picture captured; /* that row alone, in codes */
    struct ccdtg_picture predicted;
};

/* Keeps as little of these pictures as the page shows. `predicted` may be NULL. */
bool ccdtg_shown_frame_take(struct ccdtg_shown_frame *frame, const struct ccdtg_picture *preview,
                            const struct ccdtg_picture *captured,
                            const struct ccdtg_picture *predicted, struct ccdtg_error *error);
void ccdtg_shown_frame_free(struct ccdtg_shown_frame *frame);

bool ccdtg_page_put_frame(FILE *stream, const struct ccdtg_shown_frame *frame,
                          struct ccdtg_error *error);

#endif
