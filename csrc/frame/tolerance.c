#include "frame/tolerance.h"

#include <math.h>
#include <string.h>

/* The prediction is kept in single precision. */
#define ROUNDING_CODES 1.001
/* A level counts as settled within 0.1 % of its step: from the pixel before, or to its own. */
#define UNSETTLED 0.001
/* Thresholds stray from the converter's smooth curve, so the one that a code meets is not known. */
#define STRAY_CODES 0.5
/* What a gain that was measured from one dark and one white frame may be off by. */
#define CALIBRATED_GAIN_ERROR 0.01

static double square(double value) {
    return value * value;
}

/* The share of a bright pixel that can turn up in another. */
static double stray_share(const struct ccdtg_sensor_spec *sensor) {
    const double transfers = (double)ccdtg_sensor_elements(sensor) / sensor->taps;
    return sensor->transfer_loss * transfers + sensor->lag + UNSETTLED;
}

static double dark_v(const struct ccdtg_sensor_spec *sensor, const struct ccdtg_plan *plan,
                     double seconds) {
    return sensor->dark_v_per_s * seconds * plan->frame.bin_x * plan->frame.bin_y;
}

/* The most that gathers while charge waits to be read. */
static double readout_dark_v(const struct ccdtg_sensor_spec *sensor,
                             const struct ccdtg_plan *plan) {
    const uint64_t waiting = ccdtg_sensor_has_rows(sensor) ? plan->frame_pixels : plan->line.pixels;
    return dark_v(sensor, plan, (double)waiting / plan->pixel_rate_hz);
}

/* The part's, or more if the scenario assumes more at the converter's input. */
static double usual_noise_codes(const struct ccdtg_scenario *scenario,
                                const struct ccdtg_planned_channel *planned) {
    const struct ccdtg_part *const part = scenario->afe.part;
    double assumed_v = 0.0;
    for (size_t i = 0; i < part->family->assumption_count; i++) {
        if (strcmp(part->family->assumptions[i].name, "noise_mv") == 0) {
            assumed_v = scenario->assume[i] * 1e-3;
        }
    }
    return fmax(part->noise_codes * fmax(planned->gain, 1.0),
                assumed_v * planned->codes_per_volt / planned->gain);
}

/* A loop compares codes, so it takes out the chip's offsets and its non-linearity at black. */
static void centre_on_chip(struct ccdtg_tolerance *tolerance, const struct ccdtg_afe *chip,
                           const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                           const struct ccdtg_planned_channel *planned) {
    const struct ccdtg_drawn_channel drawn = chip->model->drawn(
        chip, (struct ccdtg_channel_setting){
                  planned->gain_register, (unsigned)plan->registers[planned->gain_register].value,
                  (unsigned)plan->registers[planned->offset_register].value});
    tolerance->gain = drawn.gain;
    tolerance->adc = drawn.adc;
    tolerance->variance[0] +=
        chip->model->noise_codes != NULL
            ? square(chip->model->noise_codes(
                  chip, (unsigned)plan->registers[planned->gain_register].value))
            : square(usual_noise_codes(scenario, planned));
    if (plan->black_loop) {
        tolerance->black_codes -=
            ccdtg_tolerance_centre(tolerance, 0.0, CCDTG_BIT(chip->config.part->adc_bits) - 1) -
            planned->black_code;
    } else {
        tolerance->black_codes = drawn.gain * planned->black_code + drawn.offset_codes;
    }
    tolerance->codes =
        (tolerance->codes - planned->chip_spread_codes) * fmax(drawn.gain, 1.0) + STRAY_CODES;
}

/* With no chip to ask, any that its datasheet allows at this corner. */
static void allow_for_spread(struct ccdtg_tolerance *tolerance,
                             const struct ccdtg_scenario *scenario,
                             const struct ccdtg_planned_channel *planned) {
    const struct ccdtg_part *const part = scenario->afe.part;
    const double gain_error =
        scenario->run.corner == CCDTG_CORNER_TYPICAL ? part->typical_gain_error : part->gain_error;
    tolerance->codes += part->inl_codes;
    tolerance->ripple_codes += part->inl_codes;
    tolerance->variance[0] += square(usual_noise_codes(scenario, planned));
    tolerance->fraction = planned->calibrated
                              ? CALIBRATED_GAIN_ERROR
                              : (1.0 + gain_error) * (1.0 + tolerance->fraction) - 1.0;
}

struct ccdtg_tolerance ccdtg_tolerance_of(const struct ccdtg_scenario *scenario,
                                          const struct ccdtg_plan *plan,
                                          const struct ccdtg_prediction *prediction,
                                          uint32_t channel) {
    const struct ccdtg_planned_channel *const planned = &plan->channels[channel];
    const double step_codes = ROUNDING_CODES + planned->ideal_black_error_codes;
    const double smear_codes = plan->smear * prediction->peak_v * planned->codes_per_volt;
    if (scenario->run.ideal) {
        return (struct ccdtg_tolerance){.black_codes = planned->black_code,
                                        .gain = 1.0,
                                        .codes = step_codes + smear_codes,
                                        .ripple_codes = step_codes + smear_codes};
    }
    const struct ccdtg_sensor_spec *const sensor = &scenario->sensor;
    const double dark = dark_v(sensor, plan, (double)plan->exposure_ps / (double)CCDTG_PS_PER_S) +
                        readout_dark_v(sensor, plan);
    const double steady_v = dark + plan->coupling.droop_v +
                            stray_share(sensor) * prediction->peak_v +
                            (plan->black_loop ? 0.0 : UNSETTLED * fabs(sensor->feedthrough_v));
    const double noise_v2 = 2.0 * square(sensor->read_noise_v) + sensor->electron_v * dark +
                            (plan->reset_noise_removed ? 0.0 : square(sensor->ktc_v));
    struct ccdtg_tolerance tolerance = {
        .black_codes = planned->black_code,
        .gain = 1.0,
        .codes = ROUNDING_CODES + planned->black_error_codes + smear_codes +
                 steady_v * planned->codes_per_volt,
        .fraction = UNSETTLED + fabs(sensor->tap_gain_error),
        .variance = {noise_v2 * square(planned->codes_per_volt),
                     sensor->electron_v * planned->codes_per_volt, square(sensor->prnu)},
        .ripple_codes =
            step_codes + smear_codes +
            (plan->coupling.droop_v + readout_dark_v(sensor, plan)) * planned->codes_per_volt,
        .smear = stray_share(sensor),
    };
    if (prediction->chip != NULL && prediction->chip->model->drawn != NULL &&
        !planned->calibrated) {
        centre_on_chip(&tolerance, prediction->chip, scenario, plan, planned);
    } else {
        allow_for_spread(&tolerance, scenario, planned);
    }
    return tolerance;
}
