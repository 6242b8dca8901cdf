/* report.html: one page that needs no script, no network and no other file. */
#ifndef CCDTG_REPORT_HTML_PAGE_H
#define CCDTG_REPORT_HTML_PAGE_H

#include "plan/plan.h"
#include "report/html/excerpt.h"
#include "report/html/pictures.h"

struct ccdtg_page {
    const char *source; /* the scenario's or the trace's path */
    const struct ccdtg_report *report;
    const struct ccdtg_excerpts *excerpts;
    const char *hint;                      /* may be NULL */
    const struct ccdtg_shown_frame *frame; /* may be NULL */
    const struct ccdtg_scenario *scenario; /* these two are NULL if no plan made the timing */
    const struct ccdtg_plan *plan;
};

bool ccdtg_page_write(const char *path, const struct ccdtg_page *page, struct ccdtg_error *error);

#endif
