#include "report/diagram/diagram.h"

#include "base/output_file.h"
#include "base/path.h"
#include "base/units.h"
#include "report/diagram/sheet.h"

#include <inttypes.h>
#include <string.h>

enum { TITLE_HEIGHT = 72, LETTER_WIDTH = 6 };

void ccdtg_sheet_heading(const struct ccdtg_sheet *sheet, const char *heading, const char *remark) {
    ccdtg_svg_line(sheet->stream, SHEET_EDGE, sheet->top, SHEET_WIDTH - SHEET_EDGE, sheet->top,
                   SHEET_GRID);
    ccdtg_svg_text(sheet->stream, SHEET_EDGE, sheet->top + 24,
                   "font-size=\"14\" font-weight=\"bold\"", heading);
    ccdtg_svg_text(sheet->stream, SHEET_LEFT, sheet->top + 24, SHEET_REMARK, remark);
}

void ccdtg_sheet_name(const struct ccdtg_sheet *sheet, double y, const char *name) {
    ccdtg_svg_text(sheet->stream, SHEET_LEFT - 12, y + 13, "text-anchor=\"end\"", name);
}

bool ccdtg_sheet_label(const struct ccdtg_sheet *sheet, double x1, double x2, double y,
                       const char *label) {
    const bool fits = (double)(strlen(label) * LETTER_WIDTH) + 4 <= x2 - x1;
    if (fits) {
        ccdtg_svg_text(sheet->stream, (x1 + x2) / 2, y + 12, SHEET_SMALL, label);
    }
    return fits;
}

static void put_title(const struct ccdtg_sheet *sheet, const char *source) {
    const struct ccdtg_scenario *const scenario = sheet->scenario;
    struct ccdtg_error line;
    ccdtg_error_set(&line,
                    "%s with sensor %s, %" PRIu32 " x %" PRIu32
                    ", at %s. As planned, not measured; levels are schematic.",
                    scenario->afe.part->name, scenario->sensor.name, scenario->sensor.width,
                    scenario->sensor.height, CCDTG_SHOW(FREQUENCY, sheet->plan->pixel_rate_hz, 5));
    ccdtg_svg_text(sheet->stream, SHEET_EDGE, 34, "font-size=\"18\" font-weight=\"bold\"",
                   ccdtg_path_name(source));
    ccdtg_svg_text(sheet->stream, SHEET_EDGE, 56, SHEET_REMARK, line.text);
}

void ccdtg_timing_put_svg(FILE *stream, const char *source, const struct ccdtg_scenario *scenario,
                          const struct ccdtg_plan *plan) {
    struct ccdtg_sheet sheet = {stream, scenario, plan, TITLE_HEIGHT};
    const double line_top = TITLE_HEIGHT + ccdtg_pixel_panel_height(&sheet);
    ccdtg_svg_begin(sheet.stream, SHEET_WIDTH, line_top + ccdtg_line_panel_height(&sheet));
    put_title(&sheet, source);
    ccdtg_draw_pixel_panel(&sheet);
    sheet.top = line_top;
    ccdtg_draw_line_panel(&sheet);
    ccdtg_svg_end(sheet.stream);
}

bool ccdtg_timing_write_svg(const char *path, const char *source,
                            const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                            struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    ccdtg_timing_put_svg(output.stream, source, scenario, plan);
    return ccdtg_output_commit(&output, error);
}
