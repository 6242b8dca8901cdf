/* picture.mismatch and adc.clipped, for a whole frame. */
#ifndef CCDTG_SIM_PICTURE_RULES_H
#define CCDTG_SIM_PICTURE_RULES_H

#include "frame/predict.h"
#include "sim/host_rules.h"
#include "sim/sim.h"

/* Says in the report what this picture cannot show. */
struct ccdtg_figures ccdtg_judge_picture(const struct ccdtg_scenario *scenario,
                                         const struct ccdtg_prediction *prediction,
                                         const struct ccdtg_frame *frame, ccdtg_ps now_ps,
                                         struct ccdtg_tally tallies[CCDTG_SIM_RULES],
                                         struct ccdtg_report *report);

#endif
