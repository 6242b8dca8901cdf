#include "sim/host_rules.h"

#include "sim/sim.h"

static const struct ccdtg_rule rules[CCDTG_SIM_RULES] = {
    [CCDTG_SERIAL_READBACK] =
        {
            .name = "serial.readback",
            .unit = CCDTG_UNIT_NONE,
            .limit = "each register reads back as written",
            .what = "a register of the front end did not read back as written",
            .cure = "check the serial pins, the chip's reset and clock, and the assumed bit order",
        },
    [CCDTG_STREAM_OVERFLOW] =
        {
            .name = "stream.overflow",
            .unit = CCDTG_UNIT_NONE,
            .limit = "no sample is dropped",
            .what = "the video port dropped samples",
            .cure = "stall it less, put a FIFO behind it, or lower afe.pixel_rate",
        },
    [CCDTG_PICTURE_MISMATCH] =
        {
            .name = "picture.mismatch",
            .unit = CCDTG_UNIT_NONE,
            .limit = "whole, in place, and within the sensor's and the chip's imperfections",
            .what = "the picture is not what the scene and the settings predict",
            .cure = "mend the other errors first, then check [timing], [registers] and the wiring",
        },
    [CCDTG_ADC_CLIPPED] =
        {
            .name = "adc.clipped",
            .severity = CCDTG_ADVISORY,
            .unit = CCDTG_UNIT_NONE,
            .limit = "no sample at code 0, at full scale or past the input's range",
            .what = "samples stand at an end of the chip's range",
            .cure = "lower the light or afe.gain if at the top, raise afe.black_level if at 0",
        },
    [CCDTG_CALIBRATION_REACH] =
        {
            .name = "calibration.reach",
            .severity = CCDTG_ADVISORY,
            .unit = CCDTG_UNIT_NONE,
            .limit = "black and white come within a step of their targets",
            .what = "the calibration did not reach a target",
            .cure = "mend any error first, then change scene.white, afe.gain or afe.black_level",
        },
    [CCDTG_PLAN_BROKEN] =
        {
            .name = "plan.broken",
            .unit = CCDTG_UNIT_NONE,
            .limit = "the plan holds for every part within the sheets' limits",
            .what = "the plan does not hold for every part",
            .cure = "see `ccdtg plan`",
        },
};

const struct ccdtg_rule *ccdtg_sim_rule_at(size_t index) {
    return index < CCDTG_SIM_RULES ? &rules[index] : NULL;
}
