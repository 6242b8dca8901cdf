/* A run's report.html. */
#ifndef CCDTG_SIM_PAGE_H
#define CCDTG_SIM_PAGE_H

#include "report/html/page.h"
#include "sim/sim.h"

/* Keeps a copy of the frame that the page should show: the first that is wrong, or else the first.
 * Hand it every frame, and free `shown` even after a failure. */
bool ccdtg_page_offer_frame(const struct ccdtg_scenario *scenario, const struct ccdtg_frame *frame,
                            struct ccdtg_shown_frame *shown, struct ccdtg_error *error);

/* If rules were broken, it makes the run again to see the pins there. NULL on failure. */
struct ccdtg_excerpts *ccdtg_sim_excerpts(const struct ccdtg_sim *sim,
                                          const struct ccdtg_report *report,
                                          struct ccdtg_error *error);

#endif
