/* Sizes the coupling capacitor, after equations 7 to 16 of the LM9810's datasheet, and works out
 * how far black can stray. */
#include "base/units.h"
#include "plan/levels.h"
#include "plan/pixel.h"

#include <math.h>

#define SELF_BIASED_F 100e-9
#define SMALLEST_F 1e-9
#define MOST_SAG 0.005
#define CLIPPING_WHITE 1.1 /* of scene.white, which the gain puts at 90 % of the range */

double ccdtg_line_charge_c(const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                           double swing_v, int64_t pixels) {
    return map->input.leakage_a * (double)pixels * ccdtg_pixel_ps(pixel) * 1e-12 +
           map->input.sampling_f * swing_v * (double)ccdtg_span_pixels(map->lit);
}

/* The next of 1, 2.2 and 4.7 times a power of ten. */
static double stock_value(double farads) {
    const double decade = pow(10.0, floor(log10(farads) + 1e-9));
    const double digits = farads / decade;
    return decade * (digits <= 1.0001 ? 1.0 : digits <= 2.2 ? 2.2 : digits <= 4.7 ? 4.7 : 10.0);
}

static double closed_s(const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                       int64_t pixels) {
    return (double)ccdtg_most(pixels, 1) * map->input.clamp_duty * ccdtg_pixel_ps(pixel) * 1e-12;
}

static double path_ohm(const struct ccdtg_request *request, const struct ccdtg_line_map *map) {
    return map->input.clamp_ohm + request->sensor->output_ohm;
}

static double unclamped_charge_c(const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                                 const struct ccdtg_program *program, double swing_v) {
    return ccdtg_line_charge_c(pixel, map, swing_v,
                               (int64_t)program->line.pixels - program->kept_clamp_pixels);
}

static void size_capacitor(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                           const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                           const struct ccdtg_program *program, struct ccdtg_analog *analog) {
    const struct ccdtg_input_needs *const input = &map->input;
    struct ccdtg_planned_coupling *const coupling = &analog->coupling;
    const bool cds = pairing->reset_noise_removed;
    const double ohm = path_ohm(request, map);
    const double charge_c = unclamped_charge_c(pixel, map, program, analog->swing_v);
    const double start_v = fmax(fabs(request->sensor->dc_v - input->clamp_v), 1.0);
    const double given_f = request->scenario->board.coupling_f;
    coupling->min_farads = charge_c / input->droop_limit_v;
    coupling->max_farads = closed_s(pixel, map, program->kept_clamp_pixels) /
                           (ohm * log(start_v / input->droop_limit_v));
    const double least_f = input->every_pixel ? input->usual_f : SMALLEST_F;
    coupling->farads = given_f != 0.0
                           ? given_f
                           : stock_value(fmax(coupling->min_farads * (cds ? 10.0 : 1.0), least_f));
    /* A board whose capacitor is not given may well have the datasheet's. */
    const double charged_f = given_f != 0.0 ? given_f : fmax(coupling->farads, input->usual_f);
    const double lines = ohm * charged_f / closed_s(pixel, map, program->settle_clamp_pixels) *
                         log(start_v / (input->droop_limit_v / 10.0));
    coupling->lines = (uint32_t)fmin(ceil(lines), CCDTG_ENTRY_MAX_REPEATS);
    if (coupling->farads < coupling->min_farads) {
        ccdtg_plan_note(request,
                        "board.coupling is too small: the input droops %s over a line. Use "
                        "%s or more.",
                        CCDTG_SHOW(VOLTAGE, charge_c / coupling->farads, 3),
                        CCDTG_SHOW_MINIMUM(CAPACITANCE, coupling->min_farads, 3));
    } else if (coupling->farads < 0.99 * input->usual_f) {
        ccdtg_plan_design_note(
            request, "The datasheet specifies a capacitor of %s. %s",
            CCDTG_SHOW(CAPACITANCE, input->usual_f, 3),
            given_f != 0.0
                ? "That would need more settling lines, so board.coupling must be the one that is "
                  "fitted."
                : "The settling lines suffice for that too; with board.coupling they are fewer.");
    }
}

/* The capacitor and the input's resistance are a high-pass, through which the level sags between
 * the two holds of CDS. */
static void size_high_pass(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                           const struct ccdtg_input_needs *input, struct ccdtg_analog *analog) {
    const struct ccdtg_signal_marks *const marks = &pixel->marks;
    struct ccdtg_planned_coupling *const coupling = &analog->coupling;
    const double given_f = request->scenario->board.coupling_f;
    double sag_f = 0.0; /* the share that is lost, times the capacitor */
    if (input->self_bias_ohm != 0.0 && marks->holds_reference) {
        const double apart_ps = ccdtg_edges_time_ps(&pixel->edges, marks->video_held.instant) -
                                ccdtg_edges_time_ps(&pixel->edges, marks->reference_held.instant);
        sag_f = fabs(apart_ps) * 1e-12 / input->self_bias_ohm;
    }
    coupling->min_farads = 1.05 * sag_f / MOST_SAG;
    coupling->farads =
        given_f != 0.0 ? given_f : stock_value(fmax(2.0 * coupling->min_farads, SELF_BIASED_F));
    coupling->droop_v =
        fmin(sag_f / coupling->farads, MOST_SAG) * fmax(analog->swing_v, analog->signal_v);
    if (coupling->farads < coupling->min_farads) {
        ccdtg_plan_note(request,
                        "board.coupling is too small: with the input's %s the level sags "
                        "between the two holds. Use %s or more.",
                        CCDTG_SHOW(RESISTANCE, input->self_bias_ohm, 3),
                        CCDTG_SHOW_MINIMUM(CAPACITANCE, coupling->min_farads, 3));
    }
}

/* Whether a captured line leaves the input where the settling lines, on which a loop tunes itself,
 * do.
 */
static bool clamped_as_in_settling(const struct ccdtg_pairing *pairing,
                                   const struct ccdtg_program *program) {
    return pairing->frame.bin_y == 1 && program->settle_clamp_pixels == program->kept_clamp_pixels;
}

/* Without CDS the input's level is the picture's black. The clamp gives a line's charge back only
 * through a standing error, and in the blanking it sees another level than on black pixels. A
 * OB clamp takes out as much of either as is the same in every line. */
static void allow_for_clamp(const struct ccdtg_request *request,
                            const struct ccdtg_pairing *pairing, const struct ccdtg_pixel *pixel,
                            const struct ccdtg_line_map *map, const struct ccdtg_program *program,
                            struct ccdtg_analog *analog, double offsets_v) {
    const double charge_c =
        unclamped_charge_c(pixel, map, program, fmax(analog->swing_v, analog->signal_v));
    const int64_t clamped = ccdtg_least(program->kept_clamp_pixels, program->settle_clamp_pixels);
    const double standing_v = charge_c * path_ohm(request, map) / closed_s(pixel, map, clamped);
    analog->coupling.droop_v = charge_c / analog->coupling.farads;
    if (!pairing->black_loop) {
        analog->coupling.droop_v += standing_v;
    } else if (!clamped_as_in_settling(pairing, program)) {
        analog->black_drift_v += standing_v + offsets_v;
    } else if (ccdtg_sensor_has_rows(request->sensor)) {
        analog->black_drift_v += offsets_v; /* its gate and shutter lines are all blanking */
    }
}

/* The share of a line for which a line sensor sees the wrong row, because STEP moves only as a
 * pixel begins and the exposure ends on a slot. */
static double smear(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                    const struct ccdtg_program *program) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const struct ccdtg_wire *const wires = request->scenario->board.wiring.lanes;
    const bool odd_clock = sensor->start == CCDTG_START_CLOCKED && sensor->clocks_per_pixel > 1;
    bool delayed = false;
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        delayed =
            delayed || wires[lane].delay_ps != 0 || request->scenario->timing.pulses[lane].given;
    }
    return (delayed || odd_clock) && !ccdtg_scenario_is_dark(request->scenario)
               ? ccdtg_pixel_ps(pixel) / (double)program->exposure_ps
               : 0.0;
}

static void note_power_up(const struct ccdtg_request *request) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const double supply_v = request->scenario->afe.part->supply_v;
    const double most_v = supply_v + CCDTG_OVER_RAIL_V;
    const double dc_v = sensor->dc_v + sensor->dc_spread_v;
    if (supply_v > 0.0 && dc_v > most_v) {
        ccdtg_plan_design_note(
            request,
            "At power-up the discharged capacitor puts the sensor's %s on an input "
            "whose absolute "
            "rating is 0.3 V over its %s supply, with up to %.0f mA. Add a "
            "Schottky diode to the supply, or raise the sensor's slowly.",
            CCDTG_SHOW(VOLTAGE, dc_v, 3), CCDTG_SHOW(VOLTAGE, supply_v, 3),
            1e3 * (dc_v - most_v) / fmax(sensor->output_ohm, 1.0));
    }
}

/* No capacitor takes the sensor's level out. */
static void note_dc_spread(const struct ccdtg_request *request) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    if (sensor->dc_spread_v > 0.0) {
        ccdtg_plan_design_note(
            request,
            "The input is DC-coupled, and the plan holds only for a dark level of %s. Parts differ "
            "by up to %s either way: make the zero level adjustable, or measure yours and set "
            "sensor.dc, with sensor.dc_spread = 0.",
            CCDTG_SHOW(VOLTAGE, sensor->dc_v, 3), CCDTG_SHOW(VOLTAGE, sensor->dc_spread_v, 3));
    }
}

/* scene.white holds for scene.white_exposure, or else for this exposure. A bias may have none, and
 * then lies under the light that a frame's time would suit. */
static void find_light(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                       const struct ccdtg_program *program, struct ccdtg_analog *analog) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const double light_ps = (double)ccdtg_light_ps(program->exposure_ps, &program->lamps);
    const bool bias = scenario->readout.frame == CCDTG_FRAME_BIAS;
    const double white_ps = scenario->scene.white_exposure_ps != 0
                                ? (double)scenario->scene.white_exposure_ps
                            : !bias ? light_ps
                            : scenario->readout.exposure_ps != 0
                                ? (double)scenario->readout.exposure_ps
                                : (double)program->frame_pixels * ccdtg_pixel_ps(pixel);
    const double white_v = ccdtg_nominal_white_v(request);
    analog->swing_v = ccdtg_swing_v(request, white_v);
    analog->white_v = ccdtg_scenario_is_dark(scenario) ? 0.0 : white_v * (light_ps / white_ps);
    analog->white_v_per_s = ccdtg_scenario_needs_cap(scenario) ? 0.0 : white_v / (white_ps * 1e-12);
    const double overfull = analog->white_v * scenario->readout.bin_x * scenario->readout.bin_y /
                            request->sensor->saturation_v;
    if (overfull > 1.0001) {
        ccdtg_plan_note(request,
                        "White is %.3g times the signal at which the sensor saturates%s. Lower the "
                        "light, the exposure or the binning.",
                        overfull,
                        analog->swing_v < request->sensor->saturation_v
                            ? ""
                            : ", so the plan is made for sensor.saturation");
    } else if (analog->white_v > CLIPPING_WHITE * white_v && scenario->afe.gain.count == 0) {
        ccdtg_plan_note(
            request,
            "In this exposure white gives %.3g times scene.white, for which the gain is "
            "planned, and may clip. Shorten the exposure, or raise scene.white and "
            "scene.white_exposure together.",
            analog->white_v / white_v);
    }
}

/* Dark charge takes its place in a well as light does. */
static void allow_for_dark(const struct ccdtg_request *request, double binned, double dark_v,
                           struct ccdtg_analog *analog) {
    const double full_v = request->sensor->saturation_v;
    const double white_v = analog->white_v * binned;
    analog->signal_v = fmin(white_v, fmax(full_v - dark_v, 0.0));
    if (analog->signal_v < 0.99 * fmin(white_v, full_v)) {
        ccdtg_plan_note(request,
                        "Dark current adds %s in this exposure, and the sensor saturates at %s, "
                        "which leaves %s for white's %s. Shorten the exposure, or set sensor.dark "
                        "for a cooled sensor.",
                        CCDTG_SHOW(VOLTAGE, dark_v, 3), CCDTG_SHOW(VOLTAGE, full_v, 3),
                        CCDTG_SHOW(VOLTAGE, analog->signal_v, 3), CCDTG_SHOW(VOLTAGE, white_v, 3));
    } else if (white_v > 0.0 && dark_v > 0.1 * white_v) {
        ccdtg_plan_note(request,
                        "Dark current adds %s to white's %s in this exposure. Set "
                        "sensor.dark for a cooled sensor.",
                        CCDTG_SHOW(VOLTAGE, dark_v, 3), CCDTG_SHOW(VOLTAGE, white_v, 3));
    }
}

void ccdtg_plan_analog(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                       const struct ccdtg_program *program, struct ccdtg_analog *analog) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const double binned = (double)pairing->frame.bin_x * pairing->frame.bin_y;
    const double offsets_v =
        fabs(sensor->black_offset_v) + fabs(sensor->dummy_offset_v) + fabs(sensor->tap_offset_v);
    find_light(request, pixel, program, analog);
    analog->smear = smear(request, pixel, program);
    const double dark_v = sensor->dark_v_per_s * (double)program->exposure_ps * 1e-12 * binned;
    allow_for_dark(request, binned, request->scenario->run.ideal ? 0.0 : dark_v, analog);
    analog->black_drift_v += dark_v;
    analog->black_drift_v += map->black_on_dummies ? fabs(sensor->dummy_offset_v) : 0.0;
    /* CDS shows the black offset as it is, so a plan reckons with it or a clamp nulls it. */
    analog->black_bias_v = map->input.bias_v + offsets_v -
                           (pairing->reset_noise_removed ? fabs(sensor->black_offset_v) : 0.0);
    if (map->input.direct) {
        note_dc_spread(request);
        return;
    }
    note_power_up(request);
    if (!map->input.restored) {
        size_high_pass(request, pixel, &map->input, analog);
        return;
    }
    size_capacitor(request, pairing, pixel, map, program, analog);
    if (!pairing->reset_noise_removed) {
        allow_for_clamp(request, pairing, pixel, map, program, analog, offsets_v);
    }
}
