/* Plans for the XRD9853 and XRD98L53. */
#include "part/xrd9853.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"
#include "plan/windows.h"

#include <math.h>

enum { USUAL_BLACK_LEVEL = 16, MOST_CAL_PIXELS = 64 };

static const struct xrd9853_variant *variant(const struct ccdtg_request *request) {
    return &ccdtg_xrd9853_variants[request->scenario->afe.part->variant];
}

static bool polarity_high(const struct ccdtg_request *request) {
    return request->scenario->afe.sample_edge != CCDTG_EDGE_RISING;
}

static bool pair(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    static const char *const names[] = {"all"};
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    if (!ccdtg_sensor_has_reference(request->sensor)) {
        return CCDTG_FAIL(
            request->error,
            "afe.part: the %s always uses CDS, and this sensor gives no reference level; "
            "use the lm9810 or lm9820",
            afe->part->name);
    }
    if (afe->cds == CCDTG_NO || afe->sample_edge == CCDTG_EDGE_CLOCK) {
        return CCDTG_FAIL(request->error,
                          "%s: the %s always samples twice, on SHP and SHD; remove the key",
                          afe->cds == CCDTG_NO ? "afe.cds" : "afe.sample_edge", afe->part->name);
    }
    if (!ccdtg_needs_one_tap(request) || !ccdtg_needs_falling(request, true)) {
        return false;
    }
    pairing->input_source[XRD9853_IN_NEG] = ccdtg_wire_one_row(request, pairing, CCDTG_GREEN);
    pairing->reset_noise_removed = true;
    pairing->hedges = CCDTG_BIT(XRD9853_POL_HIGH_SHD_FALLS);
    pairing->black_loop = afe->input != CCDTG_INPUT_TEST;
    pairing->running_pins = CCDTG_BIT(XRD9853_STBY1_N) |
                            (afe->input == CCDTG_INPUT_TEST ? 0 : CCDTG_BIT(XRD9853_STBY2_N)) |
                            (polarity_high(request) ? CCDTG_BIT(XRD9853_CLK_POL) : 0);
    pairing->reset_pins =
        pairing->running_pins | CCDTG_BIT(XRD9853_RESET) | CCDTG_BIT(XRD9853_OE_N);
    pairing->reset_ps = CCDTG_US(1);
    pairing->sclk_period_ps = ccdtg_xrd9853_family.rules[XRD9853_T_SC].min;
    return ccdtg_name_channels(request, pairing, names, 1);
}

static void constrain(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel) {
    const struct ccdtg_part *const part = request->scenario->afe.part;
    const double *const assume = request->scenario->assume;
    struct ccdtg_edges *const edges = &pixel->edges;
    const unsigned rstccd = ccdtg_afe_cell(XRD9853_RSTCCD);
    const unsigned shp = ccdtg_afe_cell(XRD9853_SHP);
    const unsigned shd = ccdtg_afe_cell(XRD9853_SHD);
    const bool low = !polarity_high(request);
    const char *const order = ccdtg_rule_name(request, XRD9853_CDS_ORDER);
    const char *const connected = ccdtg_rule_name(request, XRD9853_RSTCCD_AT_SAMPLE);
    const ccdtg_ps latest_video_ps = part->video_aperture_ps + XRD9853_APERTURE_SPREAD_PS;

    pixel->pins[rstccd].mode = CCDTG_PIN_PULSE;
    pixel->pins[shp] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE, .active_low = low};
    pixel->pins[shd] = (struct ccdtg_pin_use){
        .mode = CCDTG_PIN_PULSE,
        .active_low = low == ccdtg_assumes(request, XRD9853_POL_HIGH_SHD_FALLS)};
    ccdtg_obey_period(request, pixel, XRD9853_T_PIX, edges->pixel_slots);
    ccdtg_obey(request, pixel, XRD9853_T_PW_SHP, ccdtg_end(shp), ccdtg_start(shp));
    ccdtg_obey(request, pixel, XRD9853_T_PW_SHD, ccdtg_end(shd), ccdtg_start(shd));
    ccdtg_edges_limit(edges, ccdtg_start(shd), ccdtg_end(shp), 0, order,
                      "SHD begins after SHP ends");
    ccdtg_edges_limit(edges, ccdtg_next(pixel, ccdtg_start(shp)), ccdtg_end(shd), 0, order,
                      "SHP begins after SHD ends");
    ccdtg_edges_limit(edges, ccdtg_end(rstccd), ccdtg_start(rstccd),
                      ccdtg_most(llround(assume[XRD9853_RSTCCD_WIDTH_NS] * 1e3), 1),
                      ccdtg_rule_name(request, XRD9853_T_PW_RSTCCD), "RSTCCD high time");
    ccdtg_edges_limit(edges, ccdtg_end(shp), ccdtg_end(rstccd), variant(request)->switch_lag_ps,
                      connected, "RSTCCD's switch has closed when SHP holds");
    ccdtg_edges_limit(edges, ccdtg_next(pixel, ccdtg_start(rstccd)), ccdtg_end(shd),
                      latest_video_ps + 1, connected, "the video is held before RSTCCD rises");
    ccdtg_needs_reference(request, pixel, ccdtg_end(shp), part->reference_aperture_ps);
    ccdtg_needs_video(request, pairing, pixel, ccdtg_end(shd), part->video_aperture_ps);
    ccdtg_before_reference_ends(request, pixel, ccdtg_end(shp),
                                part->reference_aperture_ps + XRD9853_APERTURE_SPREAD_PS);
    ccdtg_before_video_ends(request, pixel, ccdtg_end(shd), latest_video_ps,
                            "the video is held before it ends");
    const ccdtg_ps slew_ps =
        llround(fmin(ccdtg_swing_v(request, ccdtg_nominal_white_v(request)), XRD9853_MAX_INPUT_V) /
                XRD9853_SLEW_V_PER_S * 1e12);
    ccdtg_after_video_begins(request, pairing, pixel, ccdtg_end(shd),
                             slew_ps - part->video_aperture_ps, "the CDS has slewed to white");
    if (ccdtg_hedges(pixel, XRD9853_POL_HIGH_SHD_FALLS)) {
        ccdtg_after_video_begins(request, pairing, pixel, ccdtg_start(shd),
                                 ccdtg_most(slew_ps, request->sensor->settle_ps) -
                                     part->video_aperture_ps,
                                 "SHD's other edge would hold the video too");
        ccdtg_obey(request, pixel, XRD9853_T_PW_SHD, ccdtg_next(pixel, ccdtg_start(shd)),
                   ccdtg_end(shd));
    }

    /* CLAMP changes with the hold before its pixel, so that it opens on a dark video level. */
    ccdtg_place_level(pixel, ccdtg_afe_cell(XRD9853_CLAMP), low,
                      ccdtg_later(ccdtg_end(shd), -edges->pixel_slots), 0.0);
    ccdtg_place_level(pixel, ccdtg_afe_cell(XRD9853_ENABLECAL), false,
                      ccdtg_later(ccdtg_end(shd), -edges->pixel_slots / 2), 0.0);

    pixel->capture_pixels =
        (int64_t)assume[XRD9853_LATENCY_RISES] -
        (request->scenario->afe.input == CCDTG_INPUT_TEST ? XRD9853_CDS_PIXELS : 0);
    ccdtg_capture_between(pixel, 0, ccdtg_start(rstccd), variant(request)->output_valid_ps,
                          ccdtg_next(pixel, ccdtg_start(rstccd)),
                          llround(assume[XRD9853_OUTPUT_HOLD_NS] * 1e3));
}

static int64_t control_delay(const struct ccdtg_request *request) {
    return (int64_t)request->scenario->assume[XRD9853_CONTROL_DELAY];
}

static double clamp_duty(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const struct ccdtg_edges *const edges = &pixel->edges;
    const unsigned rstccd = ccdtg_afe_cell(XRD9853_RSTCCD);
    const int64_t high_slots =
        edges->slot[ccdtg_end(rstccd).edge] - edges->slot[ccdtg_start(rstccd).edge];
    return ccdtg_assumes(request, XRD9853_RSTCCD_OPENS_CLAMP)
               ? 1.0 - (double)high_slots / (double)edges->pixel_slots
               : 1.0;
}

static bool place_windows(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    const double *const assume = request->scenario->assume;
    if (pairing->black_loop) {
        ccdtg_place_black(
            request, map,
            (struct ccdtg_black_need){
                .read = XRD9853_FIRST_CAL_PIXELS + 1,
                .pixels = XRD9853_FIRST_CAL_PIXELS + 1,
                .most = MOST_CAL_PIXELS,
                .delay = ccdtg_control_delay(request, CCDTG_BIT(XRD9853_CONTROL_DELAY))});
    }
    ccdtg_place_restoring_clamp(map, XRD9853_CLAMP_PIXELS + 1,
                                1 + ccdtg_most(control_delay(request), 0));
    map->end = map->black.end - ccdtg_least(control_delay(request), 0);
    map->windows_apart = true;
    map->input.clamp_v = assume[XRD9853_CLAMP_V];
    map->input.clamp_ohm = assume[XRD9853_CLAMP_OHM];
    map->input.clamp_duty = clamp_duty(request, pixel);
    map->input.leakage_a = assume[XRD9853_LEAKAGE_NA] * 1e-9;
    map->input.droop_limit_v = assume[XRD9853_DROOP_LIMIT_V];
    return true;
}

static void gate_line(const struct ccdtg_line_basis *basis, struct ccdtg_line *line) {
    ccdtg_line_drive_always(basis, line, XRD9853_RSTCCD);
    ccdtg_line_drive_always(basis, line, XRD9853_SHP);
    ccdtg_line_drive_always(basis, line, XRD9853_SHD);
    ccdtg_line_drive_restore(basis, line, XRD9853_CLAMP);
    if (ccdtg_line_has_black(line)) {
        ccdtg_line_drive_window(basis, line, XRD9853_ENABLECAL, basis->map->black,
                                control_delay(basis->request));
    }
}

/* The sensor's black offset takes its share of the input's range. An ideal chip has no limit. */
static void limit_input(const struct ccdtg_request *request, const struct ccdtg_analog *analog,
                        struct ccdtg_levels *levels) {
    const double limit_v = XRD9853_MAX_INPUT_V - request->sensor->black_offset_v;
    const double white_v = analog->signal_v;
    levels->input_limit_v = request->scenario->run.ideal ? 0.0 : fmax(limit_v, 0.0);
    if (white_v > limit_v) {
        ccdtg_plan_note(request,
                        "White swings %.0f mV, and the chip's input clips at 800 mV, black offset "
                        "included. Lower the light or the exposure.",
                        white_v * 1e3);
    }
}

static bool set_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    struct ccdtg_planned_channel *const channel = &levels->channels[0];
    const double ladder_v = scenario->board.ladder_v != 0.0
                                ? scenario->board.ladder_v
                                : variant(request)->supply_v * XRD9853_SPAN_OF_SUPPLY;
    const double step_v = scenario->assume[XRD9853_DAC_STEP_MV] * 1e-3;
    int64_t black_level = 0;
    uint8_t code = 0;
    if (!ccdtg_black_level(request, levels, USUAL_BLACK_LEVEL, UINT8_MAX, &black_level) ||
        !ccdtg_choose_db_gain(request, analog, levels, 0, 1024.0 / ladder_v, (double)black_level,
                              XRD9853_BASE_DB, XRD9853_DB_PER_STEP, &code)) {
        return false;
    }
    limit_input(request, analog, levels);
    const double sensor_v = request->sensor->black_offset_v;
    if (pairing->black_loop &&
        !ccdtg_black_in_reach(
            request, (double)black_level, sensor_v * channel->codes_per_volt,
            scenario->assume[XRD9853_DAC_RANGE_MV] * 1e-3 * channel->codes_per_volt, sensor_v)) {
        return false;
    }
    channel->black_code = (double)black_level;
    channel->codes_per_dac_step = step_v * channel->codes_per_volt;
    channel->gain_register = XRD9853_GAIN;
    channel->offset_register = XRD9853_OFFSET;
    ccdtg_set_black_error(pairing, analog, channel, channel->codes_per_dac_step + 0.5, 0.0);
    ccdtg_write_register(levels, XRD9853_GAIN, code);
    ccdtg_write_register(levels, XRD9853_OFFSET, (unsigned)black_level);
    ccdtg_write_register(levels, XRD9853_TEST,
                         scenario->afe.input == CCDTG_INPUT_TEST ? XRD9853_TEST_TESTVIN
                                                                 : XRD9853_TEST_NORMAL);
    /* The DAC moves a step at a time, and may have half its span to go. */
    const int64_t spare =
        ccdtg_most(ccdtg_span_pixels(map->black) - XRD9853_FIRST_CAL_PIXELS - 1, 0);
    const int64_t steps_a_line = 1 + spare / XRD9853_NEXT_CAL_PIXELS;
    levels->loop_lines = (uint32_t)ceil(scenario->assume[XRD9853_DAC_RANGE_MV] * 1e-3 / step_v /
                                        (double)steps_a_line);
    return true;
}

static void read_registers(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                           struct ccdtg_register_reading *reading) {
    (void)scenario;
    reading->modes.input =
        registers[XRD9853_TEST] == XRD9853_TEST_TESTVIN ? CCDTG_INPUT_TEST : CCDTG_INPUT_NORMAL;
    reading->modes.black_level = (struct ccdtg_optional){true, registers[XRD9853_OFFSET]};
    reading->values[XRD9853_GAIN] =
        pow(10.0, (XRD9853_BASE_DB + registers[XRD9853_GAIN] * XRD9853_DB_PER_STEP) / 20.0);
}

const struct ccdtg_family_planner ccdtg_xrd9853_planner = {
    .family = &ccdtg_xrd9853_family,
    .options = CCDTG_OPTION_TEST_INPUT | CCDTG_OPTION_SAMPLE_EDGE,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
    .read_registers = read_registers,
};
