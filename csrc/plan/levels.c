#include "plan/levels.h"

#include "base/units.h"
#include "driver/ccdtg_codes.h"
#include "plan/pixel.h"

#include <math.h>

#define USUAL_WHITE_V 0.5

double ccdtg_nominal_white_v(const struct ccdtg_request *request) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const double binned = (double)scenario->readout.bin_x * scenario->readout.bin_y;
    return scenario->scene.white_v != 0.0
               ? scenario->scene.white_v
               : fmin(USUAL_WHITE_V, 0.75 * request->sensor->saturation_v) / binned;
}

double ccdtg_swing_v(const struct ccdtg_request *request, double white_v) {
    const struct ccdtg_readout *const readout = &request->scenario->readout;
    return fmin(white_v * readout->bin_x * readout->bin_y, request->sensor->saturation_v);
}

int8_t ccdtg_wire_one_row(const struct ccdtg_request *request, struct ccdtg_pairing *pairing,
                          enum ccdtg_colour usual) {
    const struct ccdtg_optional wired = request->scenario->board.colour;
    if (request->sensor->colour_rows == 1) {
        return 0;
    }
    pairing->frame.colour = wired.given ? (enum ccdtg_colour)wired.value : usual;
    return (int8_t)((uint32_t)pairing->frame.colour * request->sensor->taps);
}

bool ccdtg_needs_one_tap(const struct ccdtg_request *request) {
    return request->sensor->taps == 1 ||
           CCDTG_FAIL(
               request->error,
               "afe.part: the %s converts one output at a time, and this sensor gives odd and "
               "even pixels at once; use the lm98513 or the ad9826, or a sensor with one output",
               request->scenario->afe.part->name);
}

bool ccdtg_needs_falling(const struct ccdtg_request *request, bool falling) {
    return request->sensor->rising != falling ||
           CCDTG_FAIL(request->error,
                      "afe.part: the %s needs an output that %s with light, and this sensor's %s; "
                      "use the lm9810 or lm9820, which take either",
                      request->scenario->afe.part->name, falling ? "falls" : "rises",
                      falling ? "rises" : "falls");
}

static bool validate_list(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_per_channel *list, const char *key) {
    if (list->count <= 1 || list->count == pairing->channel_count) {
        return true;
    }
    ccdtg_error_set(request->error,
                    "%s: %u values are given, but this sensor and readout use %u:", key,
                    list->count, pairing->channel_count);
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        ccdtg_error_append(request->error, "%s %s", i > 0 ? "," : "", pairing->channel_names[i]);
    }
    ccdtg_error_append(request->error, "; give one value, or one for each");
    return false;
}

bool ccdtg_name_channels(const struct ccdtg_request *request, struct ccdtg_pairing *pairing,
                         const char *const *names, uint32_t count) {
    pairing->channel_count = count;
    for (uint32_t i = 0; i < count; i++) {
        pairing->channel_names[i] = names[i];
    }
    return validate_list(request, pairing, &request->scenario->afe.gain, "afe.gain") &&
           validate_list(request, pairing, &request->scenario->afe.offset, "afe.offset");
}

bool ccdtg_colours_survive(const struct ccdtg_request *request,
                           const struct ccdtg_pairing *pairing) {
    const struct ccdtg_planned_frame *const frame = &pairing->frame;
    return request->sensor->cfa[0] != '\0' && frame->bin_x == 1 && frame->bin_y == 1 &&
           frame->layout == CCDTG_LAYOUT_PLAIN;
}

enum ccdtg_colour ccdtg_picture_colour(const struct ccdtg_request *request,
                                       const struct ccdtg_pairing *pairing, uint32_t x,
                                       uint32_t y) {
    const struct ccdtg_planned_frame *const frame = &pairing->frame;

    return ccdtg_sensor_colour_at(request->sensor, frame->x0 + x, frame->y0 + y);
}

bool ccdtg_black_level(const struct ccdtg_request *request, struct ccdtg_levels *levels,
                       int64_t usual, int64_t most, int64_t *level) {
    const struct ccdtg_optional asked = request->scenario->afe.black_level;
    if (asked.given && request->scenario->afe.offset.count != 0) {
        return CCDTG_FAIL(
            request->error,
            "afe.black_level: afe.offset sets the DAC by hand, which leaves nothing to "
            "steer black with; remove one of the two");
    }
    *level = asked.given ? asked.value : usual;
    levels->black_level = (uint32_t)*level;
    return (*level >= 0 && *level <= most) ||
           CCDTG_FAIL(request->error,
                      "afe.black_level: the %s takes 0 to %lld codes; choose one of those",
                      request->scenario->afe.part->name, (long long)most);
}

static double value_for(const struct ccdtg_per_channel *list, uint32_t channel) {
    return list->values[list->count == 1 ? 0 : channel];
}

bool ccdtg_wanted_gain(const struct ccdtg_request *request, const struct ccdtg_analog *analog,
                       uint32_t channel, double codes_per_volt, double black_code, double least,
                       double most, double *gain) {
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    if (afe->gain.count == 0) {
        const double white_code = ccdtg_scenario_white_share(request->scenario) *
                                  (double)(CCDTG_BIT(afe->part->adc_bits) - 1);
        *gain =
            fmin(fmax((white_code - black_code) / (codes_per_volt * analog->swing_v), least), most);
        return true;
    }
    /* The datasheets round their ends: 32 dB for 31.875. */
    *gain = value_for(&afe->gain, channel);
    return (*gain >= least * 0.99 && *gain <= most * 1.02) ||
           CCDTG_FAIL(
               request->error,
               "afe.gain: %.3f dB (%s) is outside the %s's %.3f to %.3f dB; choose one within",
               20.0 * log10(*gain), CCDTG_SHOW(GAIN, *gain, 3), afe->part->name,
               20.0 * log10(least), 20.0 * log10(most));
}

bool ccdtg_choose_db_gain(const struct ccdtg_request *request, const struct ccdtg_analog *analog,
                          struct ccdtg_levels *levels, uint32_t channel, double codes_per_volt,
                          double black_code, double base_db, double db_per_step, uint8_t *code) {
    double gain = 0.0;
    if (!ccdtg_wanted_gain(request, analog, channel, codes_per_volt, black_code,
                           pow(10.0, base_db / 20.0),
                           pow(10.0, (base_db + UINT8_MAX * db_per_step) / 20.0), &gain)) {
        return false;
    }
    *code =
        (uint8_t)fmin(fmax(round((20.0 * log10(gain) - base_db) / db_per_step), 0.0), UINT8_MAX);
    struct ccdtg_planned_channel *const planned = &levels->channels[channel];
    planned->gain = pow(10.0, (base_db + *code * db_per_step) / 20.0);
    planned->codes_per_volt = codes_per_volt * planned->gain;
    return true;
}

bool ccdtg_wanted_offset(const struct ccdtg_request *request, uint32_t channel, int32_t least,
                         int32_t most, int32_t *steps) {
    const double value = value_for(&request->scenario->afe.offset, channel);
    if (value < least || value > most || value != floor(value)) {
        return CCDTG_FAIL(
            request->error,
            "afe.offset: the %s's DAC takes whole steps from %d to %d; choose one of those",
            request->scenario->afe.part->name, least, most);
    }
    *steps = (int32_t)value;
    return true;
}

bool ccdtg_black_in_reach(const struct ccdtg_request *request, double black_code, double rest_code,
                          double reach_codes, double sensor_v) {
    const double distance = fabs(black_code - rest_code);
    if (distance <= reach_codes) {
        if (distance > 0.8 * reach_codes) {
            ccdtg_plan_note(request,
                            "Black takes %.0f %% of the offset DAC's reach, and a part that is not "
                            "typical may fall short.",
                            100.0 * distance / reach_codes);
        }
        return true;
    }
    if (sensor_v != 0.0 &&
        (!request->scenario->afe.black_level.given || rest_code + reach_codes < 0.0)) {
        return CCDTG_FAIL(
            request->error,
            "sensor.black_offset: %s puts black %.0f codes from its target, and at this gain "
            "the offset DAC reaches only %.0f; take the offset out ahead of the chip",
            CCDTG_SHOW(VOLTAGE, sensor_v, 4), distance, reach_codes);
    }
    return CCDTG_FAIL(request->error,
                      "afe.black_level: at this gain the offset DAC reaches %.0f to %.0f codes; "
                      "choose one within",
                      fmax(ceil(rest_code - reach_codes), 0.0), floor(rest_code + reach_codes));
}

bool ccdtg_choose_integration(const struct ccdtg_request *request, struct ccdtg_levels *levels,
                              const double factors[4], double response, double steps_per_code,
                              int64_t black_level, uint8_t *choice) {
    const double dac_steps = 128.0;
    /* Half the error a line settles quickly, and lets less noise through than all of it. */
    for (*choice = 0; *choice < 3 && response * factors[*choice] > 0.5;) {
        ++*choice;
    }
    const double share = response * factors[*choice];
    if (share >= 1.0) {
        return CCDTG_FAIL(request->error,
                          "afe.gain: at this gain the OB clamp corrects %.2f times its error and "
                          "overshoots; lower "
                          "the gain, remove board.dac_resistor, or set afe.offset by hand",
                          share);
    }
    /* While black is below code 0 the loop sees only the target as its error. */
    const double clipped_lines =
        dac_steps / ((double)ccdtg_most(black_level, 1) * steps_per_code * factors[*choice]);
    levels->loop_lines =
        (uint32_t)ceil(clipped_lines + log(dac_steps / 0.05) / -log(1.0 - fmin(share, 0.5)));
    return true;
}

void ccdtg_set_black_error(const struct ccdtg_pairing *pairing, const struct ccdtg_analog *analog,
                           struct ccdtg_planned_channel *channel, double loop_codes,
                           double chip_v) {
    const double stray_v =
        analog->black_drift_v + (pairing->black_loop ? 0.0 : analog->black_bias_v + chip_v);
    channel->chip_spread_codes = pairing->black_loop ? 0.0 : chip_v * channel->codes_per_volt;
    channel->ideal_black_error_codes =
        loop_codes + analog->smear * analog->signal_v * channel->codes_per_volt;
    channel->black_error_codes =
        channel->ideal_black_error_codes + stray_v * channel->codes_per_volt;
}

void ccdtg_write_register(struct ccdtg_levels *levels, unsigned address, unsigned value) {
    struct ccdtg_optional *const planned = &levels->registers[address];
    if (!planned->given) {
        levels->write_order[levels->write_count++] = (uint8_t)address;
    }
    *planned = (struct ccdtg_optional){true, value};
}

void ccdtg_rely_on_bits(const struct ccdtg_request *request, const struct ccdtg_levels *levels,
                        unsigned address, unsigned bits, const char *what) {
    const struct ccdtg_optional given = request->scenario->registers[address];
    const unsigned planned = (unsigned)levels->registers[address].value & bits;
    if (given.given && ((unsigned)given.value & bits) != planned) {
        ccdtg_plan_flaw(
            request,
            "registers.%u changes %s, which the plan relies on; make it 0x%02x, or remove the key",
            address, what, ((unsigned)given.value & ~bits) | planned);
    }
}

static bool is_replaced(const struct ccdtg_request *request, const struct ccdtg_levels *levels,
                        unsigned address) {
    const struct ccdtg_optional given = request->scenario->registers[address];
    return given.given && given.value != levels->registers[address].value;
}

static void find_replaced_gain(const struct ccdtg_request *request,
                               const struct ccdtg_levels *levels,
                               struct ccdtg_planned_channel *channel) {
    const struct ccdtg_part *const part = request->scenario->afe.part;
    const struct ccdtg_calibration_chip *const chip =
        ccdtg_calibration_chip_of(part->family->id, part->adc_bits);
    const unsigned at = channel->gain_register;
    if (chip != NULL && is_replaced(request, levels, at)) {
        const int32_t given =
            ccdtg_rank_of_code(chip, (uint8_t)request->scenario->registers[at].value);
        const int32_t planned = ccdtg_rank_of_code(chip, (uint8_t)levels->registers[at].value);
        channel->replaced_gain =
            (double)ccdtg_gain_of_rank(chip, given) / ccdtg_gain_of_rank(chip, planned);
    } else if (is_replaced(request, levels, channel->offset_register)) {
        channel->replaced_gain = 1.0;
    }
}

/* Any other register may hold a range or a mode that scales the codes. */
static bool replaces_others(const struct ccdtg_request *request, const struct ccdtg_levels *levels,
                            uint32_t channel_count) {
    for (unsigned address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        bool other = is_replaced(request, levels, address);
        for (uint32_t i = 0; i < channel_count; i++) {
            other &= address != levels->channels[i].gain_register &&
                     address != levels->channels[i].offset_register;
        }
        if (other) {
            return true;
        }
    }
    return false;
}

static bool replace_registers(const struct ccdtg_request *request, struct ccdtg_levels *levels) {
    const struct ccdtg_family *const family = request->family->family;
    bool replaced = false;
    for (unsigned address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        const struct ccdtg_optional given = request->scenario->registers[address];
        if (given.given &&
            (address >> family->address_bits != 0 || given.value >> family->data_bits != 0)) {
            return CCDTG_FAIL(request->error,
                              "registers.%u: the %s has %u registers of %u bits; keep within them",
                              address, request->scenario->afe.part->name,
                              CCDTG_BIT(family->address_bits), family->data_bits);
        }
        if (given.given) {
            replaced = replaced || !levels->registers[address].given ||
                       levels->registers[address].value != given.value;
            ccdtg_write_register(levels, address, (unsigned)given.value);
        }
    }
    if (replaced) {
        ccdtg_plan_note(request, "The planner does not judge the values under [registers], nor "
                                 "allow for them. Run ccdtg sim to see what they do.");
    }
    return true;
}

bool ccdtg_plan_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        levels->channels[i].name = pairing->channel_names[i];
    }
    if (!request->family->set_levels(request, pairing, map, analog, levels)) {
        return false;
    }
    const bool gains_unknown = replaces_others(request, levels, pairing->channel_count);
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        if (gains_unknown) {
            levels->channels[i].replaced_gain = NAN;
        } else {
            find_replaced_gain(request, levels, &levels->channels[i]);
        }
    }
    return replace_registers(request, levels);
}
