/* What the two panels of a timing diagram share. */
#ifndef CCDTG_REPORT_DIAGRAM_SHEET_H
#define CCDTG_REPORT_DIAGRAM_SHEET_H

#include "plan/plan.h"
#include "report/svg.h"

/* A row is SHEET_ROW high, and a trace swings over the first SHEET_SWING of it. */
enum { SHEET_WIDTH = 1240, SHEET_EDGE = 24, SHEET_LEFT = 110, SHEET_ROW = 28, SHEET_SWING = 17 };

#define SHEET_TRACE                                                                                \
    "fill=\"none\" stroke=\"#1b1f24\" stroke-width=\"1.4\" stroke-linejoin=\"round\""
#define SHEET_GRID "stroke=\"#e1e4e8\""
#define SHEET_AXIS "stroke=\"#57606a\""
#define SHEET_REMARK "fill=\"#57606a\""
#define SHEET_SMALL "text-anchor=\"middle\" font-size=\"10\" fill=\"#24292f\""

struct ccdtg_sheet {
    FILE *stream;
    const struct ccdtg_scenario *scenario;
    const struct ccdtg_plan *plan;
    double top; /* of the panel */
};

/* A panel's first line. */
void ccdtg_sheet_heading(const struct ccdtg_sheet *sheet, const char *heading, const char *remark);
/* To the left of the trace whose high level is at `y`. */
void ccdtg_sheet_name(const struct ccdtg_sheet *sheet, double y, const char *name);
/* Centred on a trace between two places, if it fits there. */
bool ccdtg_sheet_label(const struct ccdtg_sheet *sheet, double x1, double x2, double y,
                       const char *label);

double ccdtg_pixel_panel_height(const struct ccdtg_sheet *sheet);
void ccdtg_draw_pixel_panel(const struct ccdtg_sheet *sheet);
double ccdtg_line_panel_height(const struct ccdtg_sheet *sheet);
void ccdtg_draw_line_panel(const struct ccdtg_sheet *sheet);

#endif
