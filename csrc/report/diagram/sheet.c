#include "report/diagram/sheet.h"

#include <string.h>

enum { LETTER_WIDTH = 6 };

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
