/* Plans for a plain converter, and for the buffer ahead of it. */
#include "part/plain_adc.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"

#include <math.h>

enum { BUS_BITS = 16, COMPLEMENT = 0x10 }; /* AFE_PINS, as ccdtg_adc.v reads it */
#define LEAST_GAIN 0.1
#define MOST_GAIN 1000.0
#define USED_SHARE 0.9

static bool inverts(const struct ccdtg_request *request) {
    const enum ccdtg_choice asked = request->scenario->board.buffer_inverts;
    return asked == CCDTG_AUTO ? !request->sensor->rising : asked == CCDTG_YES;
}

/* Whether the converter's input does so with light. If not, the core complements the codes. */
static bool rises(const struct ccdtg_request *request) {
    return request->sensor->rising != inverts(request);
}

static bool refuse_what_needs_a_chip(const struct ccdtg_request *request) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    if (scenario->board.coupling_f != 0.0) {
        return CCDTG_NO_EFFECT(request->error, "board.coupling", "the adc is DC-coupled");
    }
    if (scenario->run.calibrate || scenario->change.after_frames != 0) {
        return CCDTG_NO_EFFECT(request->error,
                               scenario->run.calibrate ? "run.calibrate" : "change.after_frames",
                               "the adc has no registers to write");
    }
    const char *const text =
        scenario->afe.cds == CCDTG_YES ? "afe.cds: the adc holds once a pixel"
        : scenario->afe.black_level.given && scenario->board.zero_v.count != 0
            ? "afe.black_level: board.zero_level and the gain decide where black lies"
            : NULL;
    return text == NULL || CCDTG_FAIL(request->error, "%s; remove the key", text);
}

static bool pair(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    static const char *const names[] = {"all"};
    const uint32_t unused_bits = BUS_BITS - request->scenario->afe.part->adc_bits;
    pairing->input_source[PLAIN_ADC_VIN] = ccdtg_wire_one_row(request, pairing, CCDTG_GREEN);
    pairing->running_pins = (unused_bits | (rises(request) ? 0 : COMPLEMENT))
                            << CCDTG_AFE_PIN_STATIC;
    pairing->reset_pins = pairing->running_pins;
    return refuse_what_needs_a_chip(request) && ccdtg_needs_one_tap(request) &&
           ccdtg_name_channels(request, pairing, names, 1);
}

static void constrain(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel) {
    const struct ccdtg_converter *const converter = &request->scenario->afe.converter;
    const double *const assume = request->scenario->assume;
    const struct ccdtg_rule *const rules = ccdtg_adc_family.rules;
    const unsigned clk = ccdtg_afe_cell(PLAIN_ADC_CLK);
    const struct ccdtg_instant fall = ccdtg_start(clk);
    const struct ccdtg_instant rise = ccdtg_end(clk);
    pixel->pins[clk] = (struct ccdtg_pin_use){
        .mode = CCDTG_PIN_PULSE, .active_low = true, .named_by_high_phase = true};
    ccdtg_edges_limit(&pixel->edges, rise, fall, ccdtg_most(converter->clock_low_ps, 1),
                      rules[PLAIN_ADC_T_LOW].name, rules[PLAIN_ADC_T_LOW].what);
    ccdtg_edges_limit(&pixel->edges, ccdtg_next(pixel, fall), rise,
                      ccdtg_most(converter->clock_high_ps, 1), rules[PLAIN_ADC_T_HIGH].name,
                      rules[PLAIN_ADC_T_HIGH].what);
    ccdtg_needs_video(request, pairing, pixel, rise, plain_adc_aperture_ps(assume));
    pixel->capture_pixels = converter->latency;
    ccdtg_capture_between(pixel, 0, rise, plain_adc_valid_ps(converter, assume),
                          ccdtg_next(pixel, rise), plain_adc_hold_ps(converter, assume));
}

static bool place_windows(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    (void)request;
    (void)pairing;
    (void)pixel;
    map->input.direct = true;
    return true;
}

static void gate_line(const struct ccdtg_line_basis *basis, struct ccdtg_line *line) {
    ccdtg_line_drive_always(basis, line, PLAIN_ADC_CLK);
}

/* With the zero level given, black too moves with the gain. The higher end then goes near the top.
 */
static bool choose_gain(const struct ccdtg_request *request, const struct ccdtg_analog *analog,
                        double black_code, double *gain) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const double span_v = scenario->afe.converter.span_v;
    const double codes_per_volt = CCDTG_BIT(scenario->afe.part->adc_bits) / span_v;
    if (scenario->board.zero_v.count == 0 || scenario->afe.gain.count != 0) {
        return ccdtg_wanted_gain(request, analog, 0, codes_per_volt, black_code, LEAST_GAIN,
                                 MOST_GAIN, gain);
    }
    const double dark_v =
        (request->sensor->dc_v - scenario->board.zero_v.values[0]) * (inverts(request) ? -1 : 1);
    const double swing_v = analog->swing_v;
    const double highest_v = dark_v + (rises(request) ? swing_v : 0.0);
    *gain = fmin(fmax(USED_SHARE * span_v / highest_v, LEAST_GAIN), MOST_GAIN);
    return highest_v > 0.0 ||
           CCDTG_FAIL(
               request->error,
               "board.zero_level: the sensor's dark level is %.3f V, so the buffer's output would "
               "stay below 0 V; give a level %s that",
               request->sensor->dc_v, inverts(request) ? "above" : "below");
}

static bool set_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    (void)map;
    const struct ccdtg_scenario *const scenario = request->scenario;
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    struct ccdtg_planned_channel *const channel = &levels->channels[0];
    const int64_t codes = CCDTG_BIT(scenario->afe.part->adc_bits);
    int64_t black_level = 0;
    if (!ccdtg_black_level(request, levels, codes / 16, codes / 2, &black_level) ||
        !choose_gain(request, analog, (double)black_level, &channel->gain)) {
        return false;
    }
    channel->codes_per_volt = channel->gain * (double)codes / scenario->afe.converter.span_v;
    /* The picture's code is from_code + slope * (the sensor's output - zero_v). */
    const double from_code = rises(request) ? 0.0 : (double)(codes - 1);
    const double slope = sensor->rising ? channel->codes_per_volt : -channel->codes_per_volt;
    const double black_codes =
        scenario->run.ideal ? 0.0 : sensor->black_offset_v * channel->codes_per_volt;
    const double zero_v =
        scenario->board.zero_v.count != 0
            ? scenario->board.zero_v.values[0]
            : sensor->dc_v - ((double)black_level - black_codes - from_code) / slope;
    const double gain = inverts(request) ? -channel->gain : channel->gain;
    levels->buffers[PLAIN_ADC_VIN] = (struct ccdtg_buffer){gain, -gain * zero_v};
    channel->black_code = from_code + slope * (sensor->dc_v - zero_v) + black_codes;
    ccdtg_set_black_error(pairing, analog, channel, 0.0, 0.0);
    ccdtg_plan_design_note(
        request, "The buffer must give vin = %.4f * (sensor output %c %.4f V).%s", gain,
        zero_v < 0.0 ? '+' : '-', fabs(zero_v),
        rises(request) ? "" : " That falls with light: the core complements the codes.");
    return true;
}

const struct ccdtg_family_planner ccdtg_adc_planner = {
    .family = &ccdtg_adc_family,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
};
