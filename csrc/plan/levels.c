#include "plan/levels.h"

#include "plan/pixel.h"

#include <math.h>

#define USUAL_WHITE_V 0.5
#define WHITE_SHARE 0.9

double ccdtg_nominal_white_v(const struct ccdtg_planner *planner) {
    const struct ccdtg_scenario *const scenario = planner->scenario;
    const double binned = (double)scenario->readout.bin_x * scenario->readout.bin_y;
    return scenario->scene.white_v != 0.0
               ? scenario->scene.white_v
               : fmin(USUAL_WHITE_V, 0.75 * planner->sensor->saturation_v) / binned;
}

int8_t ccdtg_wire_one_row(struct ccdtg_planner *planner, enum ccdtg_colour usual) {
    const struct ccdtg_optional wired = planner->scenario->board.colour;
    if (planner->sensor->colour_rows == 1) {
        return 0;
    }
    planner->plan->frame.colour = wired.given ? (enum ccdtg_colour)wired.value : usual;
    return (int8_t)((uint32_t)planner->plan->frame.colour * planner->sensor->taps);
}

bool ccdtg_needs_one_tap(const struct ccdtg_planner *planner) {
    return planner->sensor->taps == 1 ||
           CCDTG_FAIL(
               planner->error,
               "afe.part: the %s converts one output at a time, and this sensor gives odd and "
               "even pixels at once; use the lm98513, or a sensor with one output",
               planner->scenario->afe.part->name);
}

bool ccdtg_needs_falling(const struct ccdtg_planner *planner, bool falling) {
    return planner->sensor->rising != falling ||
           CCDTG_FAIL(planner->error,
                      "afe.part: the %s needs an output that %s with light, and this sensor's %s; "
                      "use the lm9810 or lm9820, which take either",
                      planner->scenario->afe.part->name, falling ? "falls" : "rises",
                      falling ? "rises" : "falls");
}

static bool check_list(const struct ccdtg_planner *planner, const struct ccdtg_per_channel *list,
                       const char *key) {
    const struct ccdtg_plan *const plan = planner->plan;
    if (list->count <= 1 || list->count == plan->channel_count) {
        return true;
    }
    ccdtg_error_set(planner->error,
                    "%s: %u values are given, but this sensor and readout use %u:", key,
                    list->count, plan->channel_count);
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        ccdtg_error_append(planner->error, "%s %s", i > 0 ? "," : "", plan->channels[i].name);
    }
    ccdtg_error_append(planner->error, "; give one value, or one for each");
    return false;
}

bool ccdtg_name_channels(struct ccdtg_planner *planner, const char *const *names, uint32_t count) {
    planner->plan->channel_count = count;
    for (uint32_t i = 0; i < count; i++) {
        planner->plan->channels[i].name = names[i];
    }
    return check_list(planner, &planner->scenario->afe.gain, "afe.gain") &&
           check_list(planner, &planner->scenario->afe.offset, "afe.offset");
}

bool ccdtg_colours_survive(const struct ccdtg_planner *planner) {
    const struct ccdtg_planned_frame *const frame = &planner->plan->frame;
    return planner->sensor->cfa[0] != '\0' && frame->bin_x == 1 && frame->bin_y == 1 &&
           frame->layout == CCDTG_LAYOUT_PLAIN;
}

enum ccdtg_colour ccdtg_picture_colour(const struct ccdtg_planner *planner, uint32_t x,
                                       uint32_t y) {
    const struct ccdtg_planned_frame *const frame = &planner->plan->frame;

    return ccdtg_sensor_colour_at(planner->sensor, frame->x0 + x, frame->y0 + y);
}

bool ccdtg_black_level(const struct ccdtg_planner *planner, int64_t usual, int64_t most,
                       int64_t *level) {
    const struct ccdtg_optional asked = planner->scenario->afe.black_level;
    if (asked.given && planner->scenario->afe.offset.count != 0) {
        return CCDTG_FAIL(
            planner->error,
            "afe.black_level: afe.offset sets the DAC by hand, which leaves nothing to "
            "steer black with; remove one of the two");
    }
    *level = asked.given ? asked.value : usual;
    planner->plan->black_level = (uint32_t)*level;
    return (*level >= 0 && *level <= most) ||
           CCDTG_FAIL(planner->error,
                      "afe.black_level: the %s takes 0 to %lld codes; choose one of those",
                      planner->scenario->afe.part->name, (long long)most);
}

static double value_for(const struct ccdtg_per_channel *list, uint32_t channel) {
    return list->values[list->count == 1 ? 0 : channel];
}

bool ccdtg_wanted_gain(const struct ccdtg_planner *planner, uint32_t channel, double codes_per_volt,
                       double black_code, double least, double most, double *gain) {
    const struct ccdtg_afe_settings *const afe = &planner->scenario->afe;
    const struct ccdtg_plan *const plan = planner->plan;
    if (afe->gain.count == 0) {
        const double white_code = WHITE_SHARE * (double)(CCDTG_BIT(afe->part->adc_bits) - 1);
        const double swing_v = plan->white_v * plan->frame.bin_x * plan->frame.bin_y;
        *gain = fmin(fmax((white_code - black_code) / (codes_per_volt * swing_v), least), most);
        return true;
    }
    /* The sheets round their ends: 32 dB for 31.875. */
    *gain = value_for(&afe->gain, channel);
    return (*gain >= least * 0.99 && *gain <= most * 1.02) ||
           CCDTG_FAIL(
               planner->error,
               "afe.gain: %.3f dB (%.3gx) is outside the %s's %.3f to %.3f dB; choose one within",
               20.0 * log10(*gain), *gain, afe->part->name, 20.0 * log10(least),
               20.0 * log10(most));
}

bool ccdtg_choose_db_gain(struct ccdtg_planner *planner, uint32_t channel, double codes_per_volt,
                          double black_code, double base_db, double db_per_step, uint8_t *code) {
    double gain = 0.0;
    if (!ccdtg_wanted_gain(planner, channel, codes_per_volt, black_code, pow(10.0, base_db / 20.0),
                           pow(10.0, (base_db + UINT8_MAX * db_per_step) / 20.0), &gain)) {
        return false;
    }
    *code =
        (uint8_t)fmin(fmax(round((20.0 * log10(gain) - base_db) / db_per_step), 0.0), UINT8_MAX);
    struct ccdtg_planned_channel *const planned = &planner->plan->channels[channel];
    planned->gain = pow(10.0, (base_db + *code * db_per_step) / 20.0);
    planned->codes_per_volt = codes_per_volt * planned->gain;
    return true;
}

bool ccdtg_wanted_offset(const struct ccdtg_planner *planner, uint32_t channel, int32_t least,
                         int32_t most, int32_t *steps) {
    const double value = value_for(&planner->scenario->afe.offset, channel);
    if (value < least || value > most || value != floor(value)) {
        return CCDTG_FAIL(
            planner->error,
            "afe.offset: the %s's DAC takes whole steps from %d to %d; choose one of those",
            planner->scenario->afe.part->name, least, most);
    }
    *steps = (int32_t)value;
    return true;
}

bool ccdtg_choose_integration(struct ccdtg_planner *planner, const double factors[4],
                              double response, double steps_per_code, int64_t black_level,
                              uint8_t *choice) {
    const double dac_steps = 128.0;
    /* Half the error a line settles quickly, and lets less noise through than all of it. */
    for (*choice = 0; *choice < 3 && response * factors[*choice] > 0.5;) {
        ++*choice;
    }
    const double share = response * factors[*choice];
    if (share >= 1.0) {
        return CCDTG_FAIL(planner->error,
                          "afe.gain: at this gain the black loop corrects %.2f times its error and "
                          "overshoots; lower "
                          "the gain, remove board.dac_resistor, or set afe.offset by hand",
                          share);
    }
    /* While black is below code 0 the loop sees only the target as its error. */
    const double clipped_lines =
        dac_steps / ((double)ccdtg_most(black_level, 1) * steps_per_code * factors[*choice]);
    planner->loop_lines =
        (uint32_t)ceil(clipped_lines + log(dac_steps / 0.05) / -log(1.0 - fmin(share, 0.5)));
    return true;
}

/* The share of a line for which a line sensor sees the wrong row, because STEP moves only as a
 * pixel begins and the exposure ends on a slot. */
static double smear(const struct ccdtg_planner *planner) {
    const struct ccdtg_sensor_spec *const sensor = planner->sensor;
    const struct ccdtg_wire *const wires = planner->scenario->board.wiring.lanes;
    const bool odd_clock = sensor->start == CCDTG_START_CLOCKED && sensor->clocks_per_pixel > 1;
    bool delayed = false;
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        delayed =
            delayed || wires[lane].delay_ps != 0 || planner->scenario->timing.pulses[lane].given;
    }
    return delayed || odd_clock ? ccdtg_pixel_ps(planner) / (double)planner->plan->exposure_ps
                                : 0.0;
}

void ccdtg_set_black_error(const struct ccdtg_planner *planner,
                           struct ccdtg_planned_channel *channel, double loop_codes,
                           double chip_v) {
    const struct ccdtg_plan *const plan = planner->plan;
    const double swing_v = plan->white_v * plan->frame.bin_x * plan->frame.bin_y;
    const double stray_v =
        planner->black_drift_v + (plan->black_loop ? 0.0 : planner->black_bias_v + chip_v);
    channel->ideal_black_error_codes =
        loop_codes + smear(planner) * swing_v * channel->codes_per_volt;
    channel->black_error_codes =
        channel->ideal_black_error_codes + stray_v * channel->codes_per_volt;
}

void ccdtg_write_register(struct ccdtg_planner *planner, unsigned address, unsigned value) {
    struct ccdtg_optional *const planned = &planner->plan->registers[address];
    if (!planned->given) {
        planner->write_order[planner->write_count++] = (uint8_t)address;
    }
    *planned = (struct ccdtg_optional){true, value};
}
