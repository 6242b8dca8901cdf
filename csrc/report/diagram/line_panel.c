/* The timing diagram's lower panel: a line that keeps pixels, from the sequencer's own steps. It is
 * cut wherever anything changes, and each long run between two cuts is shortened. */
#include "base/units.h"
#include "report/diagram/sheet.h"

#include <inttypes.h>
#include <math.h>

enum { RIGHT = SHEET_WIDTH - SHEET_EDGE - 12, ROWS_TOP = 48, SPANS = 9, LONG_RUN_PIXELS = 24 };
enum { TIMED_LANES = CCDTG_LANE_AFE + CCDTG_AFE_PIN_SELECT };

#define OUTLINE " stroke=\"#57606a\" stroke-width=\"0.8\""

struct panel {
    const struct ccdtg_sheet *sheet;
    const struct ccdtg_planned_line *line;
    const struct ccdtg_step *steps;
    size_t step_count;
    int64_t cuts[CCDTG_STEPS + 2 * SPANS + 2]; /* in pixels, rising */
    size_t cut_count;
    double scale;
};

static void cut(struct panel *panel, int64_t pixel) {
    size_t place = 0;
    while (place < panel->cut_count && panel->cuts[place] < pixel) {
        place++;
    }
    if (pixel > (int64_t)panel->line->pixels ||
        (place < panel->cut_count && panel->cuts[place] == pixel)) {
        return;
    }
    for (size_t i = panel->cut_count++; i > place; i--) {
        panel->cuts[i] = panel->cuts[i - 1];
    }
    panel->cuts[place] = pixel;
}

/* Short runs are to scale. */
static double drawn_pixels(const struct panel *panel, int64_t end) {
    double sum = 0.0;
    for (size_t i = 1; i < panel->cut_count && panel->cuts[i] <= end; i++) {
        const double pixels = (double)(panel->cuts[i] - panel->cuts[i - 1]);
        sum += pixels <= LONG_RUN_PIXELS
                   ? pixels
                   : LONG_RUN_PIXELS + 4 * fmin(log2(pixels / LONG_RUN_PIXELS), 8.0);
    }
    return sum;
}

static double x_of(const struct panel *panel, int64_t pixel) {
    return SHEET_LEFT + panel->scale * drawn_pixels(panel, pixel);
}

static int64_t end_of(struct ccdtg_planned_span span) {
    return span.first + span.count;
}

static void lay_out(const struct ccdtg_sheet *sheet, struct panel *panel) {
    const struct ccdtg_planned_line *const line = &sheet->plan->line;
    const struct ccdtg_planned_span spans[SPANS] = {
        line->shifting,   line->kept, line->clamp,       line->black,   line->elements,
        line->lead_black, line->lit,  line->trail_black, line->overscan};
    *panel = (struct panel){
        .sheet = sheet, .line = line, .steps = &sheet->plan->steps[line->first_step]};
    for (int64_t pixel = 0; pixel < (int64_t)line->pixels;) {
        cut(panel, pixel);
        pixel += (int64_t)panel->steps[panel->step_count++].pixels;
    }
    cut(panel, (int64_t)line->pixels);
    for (size_t i = 0; i < SPANS; i++) {
        if (spans[i].count > 0) {
            cut(panel, spans[i].first);
            cut(panel, end_of(spans[i]));
        }
    }
    panel->scale = (RIGHT - SHEET_LEFT) / drawn_pixels(panel, (int64_t)line->pixels);
}

/* Pins that do nothing in this line are left out. */
static bool is_shown(const struct panel *panel, unsigned lane) {
    const struct ccdtg_scenario *const scenario = panel->sheet->scenario;
    bool driven = false;
    for (size_t i = 0; i < panel->step_count; i++) {
        driven |= ccdtg_step_drives(scenario, panel->steps[i], lane);
    }
    return driven && ccdtg_scenario_pin_name(scenario, lane) != NULL;
}

static double axis_depth(const struct panel *panel) {
    const struct ccdtg_planned_line *const line = panel->line;
    int rows = 2 + (line->clamp.count > 0) + (line->black.count > 0) + (line->overscan.count > 0);
    for (unsigned lane = 0; lane < TIMED_LANES; lane++) {
        rows += is_shown(panel, lane);
    }
    return ROWS_TOP + rows * SHEET_ROW;
}

double ccdtg_line_panel_height(const struct ccdtg_sheet *sheet) {
    struct panel panel;
    lay_out(sheet, &panel);
    return axis_depth(&panel) + 48;
}

static void put_axis(const struct panel *panel) {
    FILE *const stream = panel->sheet->stream;
    const double y = panel->sheet->top + axis_depth(panel);
    double free_x[2] = {0.0, 0.0}; /* the numbers stand in two tiers */
    ccdtg_svg_line(stream, SHEET_LEFT, y, RIGHT, y, SHEET_AXIS);
    for (size_t i = 0; i < panel->cut_count; i++) {
        const double x = x_of(panel, panel->cuts[i]);
        char label[16];
        const double half = 3.4 * snprintf(label, sizeof label, "%" PRId64, panel->cuts[i]) + 2;
        const int tier = x - half < free_x[0];
        ccdtg_svg_line(stream, x, panel->sheet->top + ROWS_TOP, x, y, SHEET_GRID);
        if (x - half >= free_x[tier]) {
            ccdtg_svg_line(stream, x, y, x, y + 4, SHEET_AXIS);
            ccdtg_svg_text(stream, x, y + 16 + 12 * tier, SHEET_SMALL, label);
            free_x[tier] = x + half;
        }
        if (i > 0 && panel->cuts[i] - panel->cuts[i - 1] > LONG_RUN_PIXELS) {
            const double middle = (x + x_of(panel, panel->cuts[i - 1])) / 2;
            ccdtg_svg_box(stream, middle - 2, y - 1, middle + 2, y + 1, "fill=\"#fff\"");
            ccdtg_svg_line(stream, middle - 4, y + 5, middle, y - 5, SHEET_AXIS);
            ccdtg_svg_line(stream, middle, y + 5, middle + 4, y - 5, SHEET_AXIS);
        }
    }
    ccdtg_sheet_name(panel->sheet, y + 3, "pixel");
}

static void put_region(const struct panel *panel, double y, int64_t first, int64_t end,
                       const char *style, const char *name) {
    if (end <= first) {
        return;
    }
    const double x1 = x_of(panel, first);
    const double x2 = x_of(panel, end);
    char label[48];
    const int count_at = snprintf(label, sizeof label, "%s ", name);
    (void)snprintf(label + count_at, sizeof label - (size_t)count_at, "%" PRId64, end - first);
    ccdtg_svg_box(panel->sheet->stream, x1, y, x2, y + SHEET_SWING, style);
    if (!ccdtg_sheet_label(panel->sheet, x1, x2, y, label)) {
        (void)ccdtg_sheet_label(panel->sheet, x1, x2, y, label + count_at);
    }
}

static void put_elements(const struct panel *panel, double y) {
    static const char *const empty = "fill=\"#fff\"" OUTLINE;
    static const char *const dummy = "fill=\"#e6eaef\"" OUTLINE;
    static const char *const black = "fill=\"#a9b2bc\"" OUTLINE;
    const struct ccdtg_planned_line *const line = panel->line;
    const int64_t lead = line->lit.first - line->lead_black.count;
    const int64_t trail = end_of(line->lit) + line->trail_black.count;
    ccdtg_sheet_name(panel->sheet, y, "elements");
    put_region(panel, y, 0, line->elements.first, empty, "blanking");
    put_region(panel, y, line->elements.first, lead, dummy, "dummy");
    put_region(panel, y, lead, line->lit.first, black, "black");
    put_region(panel, y, line->lit.first, end_of(line->lit), "fill=\"#fff1b8\"" OUTLINE, "lit");
    put_region(panel, y, end_of(line->lit), trail, black, "black");
    put_region(panel, y, trail, end_of(line->elements), dummy, "dummy");
    put_region(panel, y, end_of(line->elements), (int64_t)line->pixels, empty, "empty");
}

static void put_pin(const struct panel *panel, double y, unsigned lane) {
    const struct ccdtg_sheet *const sheet = panel->sheet;
    const struct ccdtg_planned_pin *const pin = &sheet->plan->pins[lane];
    const bool divided = lane == CCDTG_DIVIDED_CELL && panel->line->divider.period != 0;
    const bool clock = pin->used && (pin->every_pixel || divided);
    int64_t pixel = 0;
    ccdtg_sheet_name(sheet, y, ccdtg_scenario_pin_name(sheet->scenario, lane));
    (void)fputs("<path d=\"", sheet->stream);
    for (size_t i = 0; i < panel->step_count;) {
        const bool driven = ccdtg_step_drives(sheet->scenario, panel->steps[i], lane);
        const double x1 = x_of(panel, pixel);
        const double level_y = (driven && !clock) != pin->rests_high ? y : y + SHEET_SWING;
        (void)fprintf(sheet->stream, "%c%.1f %.1f", i == 0 ? 'M' : 'L', x1, level_y);
        while (i < panel->step_count &&
               ccdtg_step_drives(sheet->scenario, panel->steps[i], lane) == driven) {
            pixel += (int64_t)panel->steps[i++].pixels;
        }
        const double x2 = x_of(panel, pixel);
        if (driven && clock) {
            (void)fprintf(sheet->stream, "V%.1fH%.1fV%.1fH%.1f",
                          pin->rests_high ? y + SHEET_SWING : y, x2, level_y, x1);
        }
        (void)fprintf(sheet->stream, "H%.1f", x2);
    }
    (void)fputs(clock ? "\" fill=\"url(#runs)\" stroke=\"#1b1f24\"/>\n" : "\" " SHEET_TRACE "/>\n",
                sheet->stream);
}

static double put_window(const struct panel *panel, double y, struct ccdtg_planned_span span,
                         const char *style, const char *name) {
    if (span.count == 0) {
        return y;
    }
    ccdtg_sheet_name(panel->sheet, y, name);
    put_region(panel, y, span.first, end_of(span), style, name);
    return y + SHEET_ROW;
}

void ccdtg_draw_line_panel(const struct ccdtg_sheet *sheet) {
    struct panel panel;
    struct ccdtg_error remark;
    lay_out(sheet, &panel);
    ccdtg_error_set(&remark,
                    "%" PRIu64 " pixel periods, %s. Hatched: a clock runs. Long runs are "
                    "shortened, and an edge is drawn at the start of its pixel.",
                    panel.line->pixels,
                    CCDTG_SHOW(TIME, (double)panel.line->pixels / sheet->plan->pixel_rate_hz, 6));
    ccdtg_sheet_heading(sheet, "Line", remark.text);
    (void)fputs("<pattern id=\"runs\" width=\"4\" height=\"4\" patternUnits=\"userSpaceOnUse\">"
                "<rect width=\"1\" height=\"4\" fill=\"#8c959f\"/></pattern>\n",
                sheet->stream);
    put_axis(&panel);
    double y = sheet->top + ROWS_TOP;
    put_elements(&panel, y);
    for (unsigned lane = 0; lane < TIMED_LANES; lane++) {
        if (is_shown(&panel, lane)) {
            y += SHEET_ROW;
            put_pin(&panel, y, lane);
        }
    }
    y = put_window(&panel, y + SHEET_ROW, panel.line->clamp, "fill=\"#c6e0ff\"" OUTLINE, "clamped");
    y = put_window(&panel, y, panel.line->black, "fill=\"#dccffa\"" OUTLINE, "OB clamp");
    y = put_window(&panel, y, panel.line->kept, "fill=\"#a6e0b4\"" OUTLINE, "kept");
    (void)put_window(&panel, y, panel.line->overscan, "fill=\"#a6e0b4\"" OUTLINE, "overscan");
}
