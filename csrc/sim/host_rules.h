/* The rules that only the host's end of a run can judge. */
#ifndef CCDTG_SIM_HOST_RULES_H
#define CCDTG_SIM_HOST_RULES_H

enum ccdtg_sim_rule {
    CCDTG_SERIAL_READBACK,
    CCDTG_STREAM_OVERFLOW,
    CCDTG_PICTURE_MISMATCH,
    CCDTG_ADC_CLIPPED,
    CCDTG_CALIBRATION_REACH,
    CCDTG_PLAN_BROKEN,
    CCDTG_SIM_RULES,
};

#endif
