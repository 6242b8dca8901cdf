/* The rules that only the host's end of a run can judge. */
#ifndef CCDTG_SIM_HOST_RULES_H
#define CCDTG_SIM_HOST_RULES_H

#include "plan/plan.h"

enum ccdtg_sim_rule {
    CCDTG_SERIAL_READBACK,
    CCDTG_STREAM_OVERFLOW,
    CCDTG_PICTURE_MISMATCH,
    CCDTG_ADC_CLIPPED,
    CCDTG_CALIBRATION_REACH,
    CCDTG_PLAN_BROKEN,
    CCDTG_SERIAL_WRITTEN,
    CCDTG_PICTURE_MISPLACED,
    CCDTG_SIM_RULES,
};

/* At the end of a run, holds the chip's registers against the plan's. That judges a chip that
 * cannot read back, and for one that can, it tells a lost write from a lost answer. */
void ccdtg_judge_registers(const struct ccdtg_plan *plan, const struct ccdtg_afe *chip,
                           ccdtg_ps now_ps, struct ccdtg_tally tallies[CCDTG_SIM_RULES]);

#endif
