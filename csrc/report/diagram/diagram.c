#include "report/diagram/diagram.h"

#include "base/output_file.h"
#include "base/path.h"
#include "base/units.h"
#include "report/diagram/sheet.h"

#include <inttypes.h>

enum { TITLE_HEIGHT = 72 };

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
