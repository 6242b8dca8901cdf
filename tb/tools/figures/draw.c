/* Draws the end of a waveform as a timing diagram, in SVG on standard output.
 * Usage: draw TRACE SPAN_PS GRID_PS LABEL=PATH...
 * A bus is shown in decimal. PATH:N shows its bit N, and PATH:b all its bits, bit 0 first. */
#include "report/diagram/sheet.h"
#include "wave/read/trace.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 900, LEFT = 170, MARGIN = 14, FIRST_ROW = 4, TEXT_SIZE = 40 };

struct figure {
    const char *path;
    ccdtg_ps from_ps;
    ccdtg_ps to_ps;
};

struct row {
    const struct ccdtg_trace_signal *signal;
    const char *form; /* what follows the colon */
    double y;
};

static _Noreturn void fail(const char *what, const char *why) {
    (void)fprintf(stderr, "draw: %s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static struct ccdtg_trace *open_trace(const char *path) {
    struct ccdtg_error error;
    struct ccdtg_trace *const trace =
        ccdtg_trace_open_with(path, (struct ccdtg_trace_options){0}, &error);
    if (trace == NULL) {
        fail(path, error.text);
    }
    return trace;
}

static struct ccdtg_trace_event next_event(struct ccdtg_trace *trace) {
    struct ccdtg_error error;
    struct ccdtg_trace_event event;
    if (!ccdtg_trace_next(trace, &event, &error)) {
        fail("reading", error.text);
    }
    return event;
}

static double x_of(const struct figure *figure, ccdtg_ps time_ps) {
    const double share =
        (double)(time_ps - figure->from_ps) / (double)(figure->to_ps - figure->from_ps);
    return LEFT + fmax(share, 0.0) * (WIDTH - LEFT - MARGIN);
}

static bool is_wire(const struct row *row) {
    return row->form[0] != 'b' && (row->form[0] != '\0' || row->signal->width == 1);
}

/* An unknown value is the empty text. */
static void describe(const struct row *row, const struct ccdtg_trace_event *event,
                     char text[TEXT_SIZE]) {
    const uint32_t first = (uint32_t)strtoul(row->form, NULL, 10);
    const uint32_t count = is_wire(row) ? 1 : row->signal->width;
    uint64_t value = 0;
    memset(text, 0, TEXT_SIZE);
    for (uint32_t bit = 0; bit < count && bit < TEXT_SIZE - 1; bit++) {
        text[bit] = ccdtg_trace_bit(event, first + bit);
        value |= (uint64_t)(text[bit] == '1') << bit;
    }
    if (text[strspn(text, "01")] != '\0') {
        text[0] = '\0';
    } else if (row->form[0] != 'b') {
        (void)snprintf(text, TEXT_SIZE, "%" PRIu64, value);
    }
}

static void draw_value(const struct row *row, double x1, double x2, const char *text) {
    const double low = row->y + SHEET_SWING;
    if (x2 <= x1) {
        return;
    }
    if (is_wire(row) && text[0] != '\0') {
        const double y = text[0] == '1' ? row->y : low;
        ccdtg_svg_line(stdout, x1, y, x2, y, SHEET_TRACE);
        if (x1 > LEFT) {
            ccdtg_svg_line(stdout, x1, row->y, x1, low, SHEET_TRACE);
        }
        return;
    }
    ccdtg_svg_box(stdout, x1, row->y, x2, low,
                  text[0] != '\0' ? "fill=\"#ddeeff\" " SHEET_AXIS
                                  : "fill=\"#afb8c1\" " SHEET_AXIS);
    (void)ccdtg_sheet_label(&(struct ccdtg_sheet){.stream = stdout}, x1, x2, row->y, text);
}

static void draw_row(const struct figure *figure, const char *path, double y) {
    struct ccdtg_trace *const trace = open_trace(figure->path);
    const struct ccdtg_trace_facts *const facts = ccdtg_trace_facts(trace);
    const size_t length = strcspn(path, ":");
    struct row row = {NULL, path + length + (path[length] == ':'), y};
    for (size_t i = 0; i < facts->signal_count; i++) {
        const char *const below_top = strchr(facts->signals[i].path, '.') + 1;
        if (strlen(below_top) == length && strncmp(below_top, path, length) == 0) {
            row.signal = &facts->signals[i];
        }
    }
    if (row.signal == NULL) {
        fail(path, "the trace has no such signal");
    }
    ccdtg_trace_watch(trace, row.signal->net);
    char shown[TEXT_SIZE] = "";
    double since = LEFT;
    for (struct ccdtg_trace_event event; (event = next_event(trace)).kind != CCDTG_TRACE_END;) {
        char text[TEXT_SIZE];
        describe(&row, &event, text);
        if (strcmp(text, shown) != 0) {
            draw_value(&row, since, x_of(figure, event.time_ps), shown);
            since = x_of(figure, event.time_ps);
            memcpy(shown, text, TEXT_SIZE);
        }
    }
    draw_value(&row, since, x_of(figure, figure->to_ps), shown);
    ccdtg_trace_close(trace);
}

int main(int argc, char **argv) {
    const ccdtg_ps grid_ps = argc > FIRST_ROW ? strtoll(argv[3], NULL, 10) : 0;
    if (grid_ps <= 0) {
        fail("usage", "draw TRACE SPAN_PS GRID_PS LABEL=PATH...");
    }
    struct ccdtg_trace *const trace = open_trace(argv[1]);
    const ccdtg_ps end_ps =
        next_event(trace).time_ps; /* with nothing watched, the end comes first */
    ccdtg_trace_close(trace);
    const struct figure figure = {argv[1], end_ps - strtoll(argv[2], NULL, 10), end_ps};
    const double height = MARGIN + (double)(argc - FIRST_ROW) * SHEET_ROW;

    ccdtg_svg_begin(stdout, WIDTH, height);
    for (ccdtg_ps at = figure.from_ps; at <= end_ps; at += grid_ps) {
        ccdtg_svg_line(stdout, x_of(&figure, at), 0, x_of(&figure, at), height, SHEET_GRID);
    }
    for (int i = FIRST_ROW; i < argc; i++) {
        const double y = MARGIN + (double)(i - FIRST_ROW) * SHEET_ROW;
        char *const equals = strchr(argv[i], '=');
        if (equals == NULL) {
            fail(argv[i], "write LABEL=PATH");
        }
        *equals = '\0';
        ccdtg_svg_text(stdout, LEFT - 10, y + 13, "text-anchor=\"end\"", argv[i]);
        draw_row(&figure, equals + 1, y);
    }
    ccdtg_svg_end(stdout);
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
