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
            .cure = "fix the other errors first, then check [timing], [registers] and the wiring",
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
            .cure = "fix any error first, then change scene.white, afe.gain or afe.black_level",
        },
    [CCDTG_PLAN_BROKEN] =
        {
            .name = "plan.broken",
            .unit = CCDTG_UNIT_NONE,
            .limit = "the plan holds for every part within the datasheets' limits",
            .what = "the plan does not hold for every part",
            .cure = "see `ccdtg plan`",
        },
    [CCDTG_SERIAL_WRITTEN] =
        {
            .name = "serial.written",
            .unit = CCDTG_UNIT_NONE,
            .limit = "a chip with no read-back holds what was written",
            .what = "a register of the front end does not hold what was written",
            .cure = "check those pins' wires and polarity",
        },
    [CCDTG_PICTURE_MISPLACED] =
        {
            .name = "picture.misplaced",
            .unit = CCDTG_UNIT_NONE,
            .limit = "each sample comes from its own element, row and colour",
            .what = "a sample of the picture comes from another place on the sensor",
            .cure = "check timing.latency, and declare the delays in [board]",
        },
};

void ccdtg_judge_registers(const struct ccdtg_plan *plan, const struct ccdtg_afe *chip,
                           ccdtg_ps now_ps, struct ccdtg_tally tallies[CCDTG_SIM_RULES]) {
    const struct ccdtg_family *const family = chip->model->family;
    struct ccdtg_tally *const written = &tallies[CCDTG_SERIAL_WRITTEN];
    bool all_held = true;
    for (size_t i = 0; i < family->register_count; i++) {
        const unsigned meant = (unsigned)plan->registers[i].value & family->registers[i].mask;
        const bool held = !plan->registers[i].given || chip->registers[i] == meant;
        all_held &= held;
        if (plan->registers[i].given && !family->readable &&
            !ccdtg_tally_that(written, now_ps, held)) {
            ccdtg_tally_detail(written, "register %zu holds 0x%02x, not 0x%02x", i,
                               chip->registers[i], meant);
        }
    }
    struct ccdtg_tally *const broken = family->readable ? &tallies[CCDTG_SERIAL_READBACK] : written;
    if (broken->violations > 0 && family->roles.serial != NULL) {
        struct ccdtg_error hint;
        const bool has_sdo = family->readable && family->sdi_turn_pin == 0;
        if (all_held && has_sdo) {
            ccdtg_error_set(&hint, "the chip holds what was written, so look at sdo and sclk");
        } else {
            ccdtg_error_set(&hint, "frames depend on %s%s", family->roles.serial,
                            has_sdo ? ", and answers on sdo" : "");
        }
        ccdtg_tally_add_detail(broken, hint.text);
    }
}

const struct ccdtg_rule *ccdtg_sim_rule_at(size_t index) {
    return index < CCDTG_SIM_RULES ? &rules[index] : NULL;
}
