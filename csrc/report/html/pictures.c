#include "report/html/pictures.h"

#include "picture/file.h"
#include "report/diagram/sheet.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PLOT_WIDTH = 1000, PLOT_HEIGHT = 200, PLOT_TOP = 12 };

void ccdtg_shown_frame_free(struct ccdtg_shown_frame *frame) {
    ccdtg_picture_free(&frame->preview);
    ccdtg_picture_free(&frame->captured);
    ccdtg_picture_free(&frame->predicted);
    free(frame->differences);
    frame->differences = NULL;
}

static void put_base64(FILE *stream, const uint8_t *bytes, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) {
            group = group << 8 | (at + i < size ? bytes[at + i] : 0U);
        }
        for (size_t i = 0; i < 4; i++) {
            (void)fputc(at + i <= size ? digits[group >> (18 - 6 * i) & 63U] : '=', stream);
        }
    }
}

static bool put_figure(FILE *stream, const struct ccdtg_picture *picture, double aspect,
                       const char *caption, struct ccdtg_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    FILE *const memory = open_memstream(&bytes, &size);
    if (memory == NULL) {
        return CCDTG_FAIL(error, "no memory for the page's pictures");
    }
    bool ok = ccdtg_picture_put_png(memory, picture, error);
    ok = (fclose(memory) == 0 || CCDTG_FAIL(error, "no memory for the page's pictures")) && ok;
    if (ok) {
        (void)fprintf(
            stream,
            "<figure><img alt=\"%s\" style=\"aspect-ratio:%.3f\" src=\"data:image/png;base64,",
            caption, fmin(fmax(aspect, 0.75), 8.0));
        put_base64(stream, (const uint8_t *)bytes, size);
        (void)fprintf(stream, "\"><figcaption>%s</figcaption></figure>\n", caption);
    }
    free(bytes);
    return ok;
}

static uint32_t thinned(uint32_t side) {
    return side < CCDTG_SHOWN_SIDE ? side : CCDTG_SHOWN_SIDE;
}

/* Where a place on a side of `from` lies on a side of `to`. */
static uint32_t scaled(uint32_t at, uint32_t from, uint32_t to) {
    return (uint32_t)((uint64_t)at * to / from);
}

static bool put_preview(FILE *stream, const struct ccdtg_shown_frame *frame,
                        struct ccdtg_error *error) {
    const char *const caption =
        frame->stored      ? "As stored, after averaging or shading. The other "
                             "figures show one frame as it was captured"
        : frame->stretched ? "As captured, from the darkest code to the brightest"
        : frame->plotted   ? "As captured"
                           : "As captured, with the planned black and gains taken out";
    return put_figure(stream, &frame->preview, frame->preview_aspect, caption, error);
}

/* Each pixel gets the largest difference among those that it stands for, so that none is lost. */
static void find_differences(struct ccdtg_shown_frame *frame, const struct ccdtg_picture *captured,
                             const struct ccdtg_picture *predicted) {
    const uint32_t width = thinned(captured->width);
    for (uint32_t y = 0; y < captured->height; y++) {
        const uint16_t *got = ccdtg_picture_row(captured, y);
        const uint16_t *wanted = ccdtg_picture_row(predicted, y);
        int32_t *const row = frame->differences +
                             (size_t)scaled(y, captured->height, thinned(captured->height)) * width;
        for (uint32_t x = 0; x < captured->width; x++) {
            int32_t *const largest = &row[scaled(x, captured->width, width)];
            for (uint32_t plane = 0; plane < captured->channels; plane++) {
                const int32_t off = *got++ - *wanted++;
                *largest = abs(off) > abs(*largest) ? off : *largest;
                if (abs(off) > frame->worst.codes) {
                    frame->worst = (struct ccdtg_worst_sample){abs(off), y, plane};
                }
            }
        }
    }
}

static bool copy_row(const struct ccdtg_picture *from, uint32_t y, struct ccdtg_picture *row,
                     struct ccdtg_error *error) {
    if (!ccdtg_picture_create(row, from->width, 1, from->channels, from->full_scale, error)) {
        return false;
    }
    memcpy(row->samples, ccdtg_picture_row(from, y),
           (size_t)from->width * from->channels * sizeof row->samples[0]);
    return true;
}

bool ccdtg_shown_frame_take(struct ccdtg_shown_frame *frame, const struct ccdtg_picture *preview,
                            const struct ccdtg_picture *captured,
                            const struct ccdtg_picture *predicted, struct ccdtg_error *error) {
    frame->height = captured->height;
    frame->preview_aspect = (double)preview->width / preview->height;
    frame->worst = (struct ccdtg_worst_sample){0, captured->height / 2, 0};
    if (predicted != NULL) {
        frame->differences =
            calloc((size_t)thinned(captured->width) * thinned(captured->height), sizeof(int32_t));
        if (frame->differences == NULL) {
            return CCDTG_FAIL(error, "no memory for the page's pictures");
        }
        find_differences(frame, captured, predicted);
    }
    return ccdtg_picture_thin(preview, &frame->preview, error) &&
           copy_row(captured, frame->worst.y, &frame->captured, error) &&
           (predicted == NULL || copy_row(predicted, frame->worst.y, &frame->predicted, error));
}

static bool put_difference(FILE *stream, const struct ccdtg_shown_frame *frame,
                           struct ccdtg_error *error) {
    const struct ccdtg_picture *const captured = &frame->captured;
    struct ccdtg_picture map;
    if (!ccdtg_picture_create(&map, thinned(captured->width), thinned(frame->height), 3, UINT8_MAX,
                              error)) {
        return false;
    }
    const size_t count = (size_t)map.width * map.height;
    const int32_t *const codes = frame->differences;
    /* At least a twentieth of the range, so that mere noise stays pale. */
    const double scale = fmax(frame->worst.codes, ceil(captured->full_scale / 20.0));
    for (size_t i = 0; i < count; i++) {
        const uint16_t faded = (uint16_t)(UINT8_MAX * (1.0 - abs(codes[i]) / scale));
        map.samples[3 * i] = codes[i] > 0 ? UINT8_MAX : faded;
        map.samples[3 * i + 1] = faded;
        map.samples[3 * i + 2] = codes[i] < 0 ? UINT8_MAX : faded;
    }
    char caption[160];
    (void)snprintf(caption, sizeof caption,
                   "Less the prediction: full red is %.0f codes more, and full blue as many less. "
                   "The largest difference is %" PRId32,
                   scale, frame->worst.codes);
    const bool ok =
        put_figure(stream, &map, (double)captured->width / frame->height, caption, error);
    ccdtg_picture_free(&map);
    return ok;
}

/* Where several samples share a column of the plot, it spans their least and their greatest. */
static void plot_row(FILE *stream, const struct ccdtg_picture *picture, uint32_t plane,
                     const char *style) {
    const uint32_t columns = picture->width < PLOT_WIDTH ? picture->width : PLOT_WIDTH;
    const double per_code = (double)PLOT_HEIGHT / picture->full_scale;
    (void)fprintf(stream, "<path fill=\"none\" stroke-linejoin=\"round\" %s d=\"M", style);
    for (uint32_t column = 0; column < columns; column++) {
        double ends[2] = {INFINITY, 0.0};
        for (uint32_t x = scaled(column, columns, picture->width);
             x < scaled(column + 1, columns, picture->width); x++) {
            ends[0] = fmin(ends[0], ccdtg_picture_at(picture, x, 0)[plane]);
            ends[1] = fmax(ends[1], ccdtg_picture_at(picture, x, 0)[plane]);
        }
        for (uint32_t i = 0; i < 2; i++) {
            (void)fprintf(stream, "%.1f %.1f ",
                          SHEET_LEFT + (double)(column + i) * PLOT_WIDTH / columns,
                          PLOT_TOP + PLOT_HEIGHT - per_code * ends[i]);
        }
    }
    (void)fputs("\"/>\n", stream);
}

static void put_profile(FILE *stream, const struct ccdtg_shown_frame *frame) {
    const struct ccdtg_worst_sample row = frame->worst;
    static const char *const planes[] = {", red", ", green", ", blue"};
    const struct ccdtg_picture *const captured = &frame->captured;
    (void)fputs("<figure>", stream);
    ccdtg_svg_begin(stream, SHEET_WIDTH, PLOT_TOP + PLOT_HEIGHT + 26);
    for (uint32_t i = 0; i <= 4; i++) {
        char label[16];
        const double y = PLOT_TOP + PLOT_HEIGHT * (1.0 - i / 4.0);
        ccdtg_svg_line(stream, SHEET_LEFT, y, SHEET_LEFT + PLOT_WIDTH, y,
                       i == 0 ? SHEET_AXIS : SHEET_GRID);
        (void)snprintf(label, sizeof label, "%" PRIu32, scaled(i, 4, captured->full_scale));
        ccdtg_svg_text(stream, SHEET_LEFT - 12, y + 4, "text-anchor=\"end\" " SHEET_REMARK, label);
        const uint32_t x = scaled(i, 4, captured->width - 1);
        (void)snprintf(label, sizeof label, "%" PRIu32, x);
        ccdtg_svg_text(stream, SHEET_LEFT + (x + 0.5) * PLOT_WIDTH / captured->width,
                       PLOT_TOP + PLOT_HEIGHT + 18, "text-anchor=\"middle\" " SHEET_REMARK, label);
    }
    const bool predicted = frame->predicted.samples != NULL;
    if (predicted) {
        plot_row(stream, &frame->predicted, row.plane, "stroke=\"#f0b46c\" stroke-width=\"3\"");
    }
    plot_row(stream, captured, row.plane, "stroke=\"#1b1f24\"");
    ccdtg_svg_end(stream);
    (void)fprintf(
        stream, "<figcaption>Codes along row %" PRIu32 "%s%s</figcaption></figure>\n", row.y,
        captured->channels == 3 ? planes[row.plane] : "",
        predicted ? ", which holds the largest difference: captured in black, predicted in orange"
                  : "");
}

bool ccdtg_page_put_frame(FILE *stream, const struct ccdtg_shown_frame *frame,
                          struct ccdtg_error *error) {
    (void)fprintf(
        stream, "<h2>Frame %" PRIu32 ", %" PRIu32 " x %" PRIu32 "</h2>\n<div class=\"%s\">\n",
        frame->index, frame->captured.width, frame->height, frame->plotted ? "plot" : "pair");
    if (!put_preview(stream, frame, error) ||
        (frame->predicted.samples != NULL && !put_difference(stream, frame, error))) {
        return false;
    }
    (void)fputs("</div>\n", stream);
    put_profile(stream, frame);
    return true;
}
