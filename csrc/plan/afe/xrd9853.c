/* Plans for the XRD9853 and XRD98L53. */
#include "part/xrd9853.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"
#include "plan/windows.h"

#include <math.h>

enum { USUAL_BLACK_LEVEL = 16 };

static const struct xrd9853_variant *variant(const struct ccdtg_planner *planner) {
    return &ccdtg_xrd9853_variants[planner->scenario->afe.part->variant];
}

static bool polarity_high(const struct ccdtg_planner *planner) {
    return planner->scenario->afe.sample_edge != CCDTG_EDGE_RISING;
}

static bool pair(struct ccdtg_planner *planner) {
    static const char *const names[] = {"all"};
    const struct ccdtg_afe_settings *const afe = &planner->scenario->afe;
    if (!ccdtg_sensor_has_reference(planner->sensor)) {
        return CCDTG_FAIL(
            planner->error,
            "afe.part: the %s always uses CDS, and this sensor gives no reference level; "
            "use the lm9810 or lm9820",
            afe->part->name);
    }
    if (afe->cds == CCDTG_NO || afe->sample_edge == CCDTG_EDGE_CLOCK) {
        return CCDTG_FAIL(planner->error,
                          "%s: the %s always samples twice, on SHP and SHD; remove the key",
                          afe->cds == CCDTG_NO ? "afe.cds" : "afe.sample_edge", afe->part->name);
    }
    if (!ccdtg_needs_one_tap(planner) || !ccdtg_needs_falling(planner, true)) {
        return false;
    }
    planner->plan->input_source[XRD9853_IN_NEG] = ccdtg_wire_one_row(planner, CCDTG_GREEN);
    planner->plan->reset_noise_removed = true;
    planner->plan->black_loop = afe->input != CCDTG_INPUT_TEST;
    planner->running_pins = CCDTG_BIT(XRD9853_STBY1_N) |
                            (afe->input == CCDTG_INPUT_TEST ? 0 : CCDTG_BIT(XRD9853_STBY2_N)) |
                            (polarity_high(planner) ? CCDTG_BIT(XRD9853_CLK_POL) : 0);
    planner->reset_pins =
        planner->running_pins | CCDTG_BIT(XRD9853_RESET) | CCDTG_BIT(XRD9853_OE_N);
    planner->reset_ps = CCDTG_US(1);
    planner->sclk_period_ps = ccdtg_xrd9853_family.rules[XRD9853_T_SC].min;
    return ccdtg_name_channels(planner, names, 1);
}

static double swing_v(const struct ccdtg_planner *planner) {
    return ccdtg_nominal_white_v(planner) * planner->plan->frame.bin_x * planner->plan->frame.bin_y;
}

static void constrain(struct ccdtg_planner *planner) {
    const struct ccdtg_part *const part = planner->scenario->afe.part;
    const double *const assume = planner->scenario->assume;
    struct ccdtg_edges *const edges = &planner->edges;
    const unsigned rstccd = ccdtg_afe_cell(XRD9853_RSTCCD);
    const unsigned shp = ccdtg_afe_cell(XRD9853_SHP);
    const unsigned shd = ccdtg_afe_cell(XRD9853_SHD);
    const bool low = !polarity_high(planner);
    const char *const order = ccdtg_rule_name(planner, XRD9853_CDS_ORDER);
    const char *const connected = ccdtg_rule_name(planner, XRD9853_RSTCCD_AT_SAMPLE);
    const ccdtg_ps latest_video_ps = part->video_aperture_ps + XRD9853_APERTURE_SPREAD_PS;

    planner->pins[rstccd].mode = CCDTG_PIN_PULSE;
    planner->pins[shp] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE, .active_low = low};
    planner->pins[shd] = (struct ccdtg_pin_use){
        .mode = CCDTG_PIN_PULSE,
        .active_low = low == ccdtg_assumes(planner, XRD9853_POL_HIGH_SHD_FALLS)};
    ccdtg_obey_period(planner, XRD9853_T_PIX, edges->pixel_slots);
    ccdtg_obey(planner, XRD9853_T_PW_SHP, ccdtg_end(shp), ccdtg_start(shp));
    ccdtg_obey(planner, XRD9853_T_PW_SHD, ccdtg_end(shd), ccdtg_start(shd));
    ccdtg_edges_limit(edges, ccdtg_start(shd), ccdtg_end(shp), 0, order,
                      "SHD begins after SHP ends");
    ccdtg_edges_limit(edges, ccdtg_next(planner, ccdtg_start(shp)), ccdtg_end(shd), 0, order,
                      "SHP begins after SHD ends");
    ccdtg_edges_limit(edges, ccdtg_end(rstccd), ccdtg_start(rstccd), 1, order, "RSTCCD high time");
    ccdtg_edges_limit(edges, ccdtg_end(shp), ccdtg_end(rstccd), variant(planner)->switch_lag_ps,
                      connected, "RSTCCD's switch has closed when SHP holds");
    ccdtg_edges_limit(edges, ccdtg_next(planner, ccdtg_start(rstccd)), ccdtg_end(shd),
                      latest_video_ps + 1, connected, "the video is held before RSTCCD rises");
    ccdtg_needs_reference(planner, ccdtg_end(shp), part->reference_aperture_ps);
    ccdtg_needs_video(planner, ccdtg_end(shd), part->video_aperture_ps);
    ccdtg_before_reference_ends(planner, ccdtg_end(shp),
                                part->reference_aperture_ps + XRD9853_APERTURE_SPREAD_PS);
    ccdtg_before_video_ends(planner, ccdtg_end(shd), latest_video_ps,
                            "the video is held before it ends");
    const ccdtg_ps slew_ps =
        llround(fmin(swing_v(planner), XRD9853_MAX_INPUT_V) / XRD9853_SLEW_V_PER_S * 1e12);
    ccdtg_after_video_begins(planner, ccdtg_end(shd), slew_ps - part->video_aperture_ps,
                             "the CDS has slewed to white");

    /* CLAMP changes with the hold before its pixel, so that it opens on a dark video level. */
    ccdtg_place_level(planner, ccdtg_afe_cell(XRD9853_CLAMP), low,
                      ccdtg_later(ccdtg_end(shd), -edges->pixel_slots), 0.0);
    ccdtg_place_level(planner, ccdtg_afe_cell(XRD9853_ENABLECAL), false,
                      ccdtg_later(ccdtg_end(shd), -edges->pixel_slots / 2), 0.0);

    planner->capture_pixels =
        (int64_t)assume[XRD9853_LATENCY_RISES] -
        (planner->scenario->afe.input == CCDTG_INPUT_TEST ? XRD9853_CDS_PIXELS : 0);
    ccdtg_capture_between(planner, 0, ccdtg_start(rstccd), variant(planner)->output_valid_ps,
                          ccdtg_next(planner, ccdtg_start(rstccd)),
                          llround(assume[XRD9853_OUTPUT_HOLD_NS] * 1e3));
}

static int64_t control_delay(const struct ccdtg_planner *planner) {
    return (int64_t)planner->scenario->assume[XRD9853_CONTROL_DELAY];
}

static double clamp_duty(const struct ccdtg_planner *planner) {
    const struct ccdtg_edges *const edges = &planner->edges;
    const unsigned rstccd = ccdtg_afe_cell(XRD9853_RSTCCD);
    const int64_t high_slots =
        edges->slot[ccdtg_end(rstccd).edge] - edges->slot[ccdtg_start(rstccd).edge];
    return ccdtg_assumes(planner, XRD9853_RSTCCD_OPENS_CLAMP)
               ? 1.0 - (double)high_slots / (double)edges->pixel_slots
               : 1.0;
}

static bool place_windows(struct ccdtg_planner *planner) {
    const double *const assume = planner->scenario->assume;
    if (planner->plan->black_loop) {
        ccdtg_place_black(planner, XRD9853_FIRST_CAL_PIXELS + 1, XRD9853_FIRST_CAL_PIXELS + 1,
                          true);
    }
    ccdtg_place_restoring_clamp(planner, XRD9853_CLAMP_PIXELS + 1,
                                1 + ccdtg_most(control_delay(planner), 0));
    planner->map.end = planner->map.black.end - ccdtg_least(control_delay(planner), 0);
    planner->input.clamp_v = assume[XRD9853_CLAMP_V];
    planner->input.clamp_ohm = assume[XRD9853_CLAMP_OHM];
    planner->input.clamp_duty = clamp_duty(planner);
    planner->input.leakage_a = assume[XRD9853_LEAKAGE_NA] * 1e-9;
    planner->input.droop_limit_v = assume[XRD9853_DROOP_LIMIT_V];
    return true;
}

static void gate_line(const struct ccdtg_planner *planner, struct ccdtg_line *line) {
    ccdtg_line_drive_always(planner, line, XRD9853_RSTCCD);
    ccdtg_line_drive_always(planner, line, XRD9853_SHP);
    ccdtg_line_drive_always(planner, line, XRD9853_SHD);
    ccdtg_line_drive_restore(planner, line, XRD9853_CLAMP);
    if (ccdtg_line_has_black(line)) {
        ccdtg_line_drive_window(planner, line, XRD9853_ENABLECAL, planner->map.black,
                                control_delay(planner));
    }
}

/* The sensor's black offset takes its share of the input's range. An ideal chip has no limit. */
static void limit_input(struct ccdtg_planner *planner) {
    struct ccdtg_plan *const plan = planner->plan;
    const double limit_v = XRD9853_MAX_INPUT_V - planner->sensor->black_offset_v;
    const double white_v = plan->white_v * plan->frame.bin_x * plan->frame.bin_y;
    plan->input_limit_v = planner->scenario->run.ideal ? 0.0 : fmax(limit_v, 0.0);
    if (white_v > limit_v) {
        ccdtg_plan_note(planner,
                        "White swings %.0f mV, and the chip's input clips at 800 mV, black offset "
                        "included. Lower the light or the exposure.",
                        white_v * 1e3);
    }
}

static bool set_levels(struct ccdtg_planner *planner) {
    const struct ccdtg_scenario *const scenario = planner->scenario;
    struct ccdtg_planned_channel *const channel = &planner->plan->channels[0];
    const double ladder_v = scenario->board.ladder_v != 0.0
                                ? scenario->board.ladder_v
                                : variant(planner)->supply_v * XRD9853_SPAN_OF_SUPPLY;
    const double step_v = scenario->assume[XRD9853_DAC_STEP_MV] * 1e-3;
    int64_t black_level = 0;
    uint8_t code = 0;
    if (!ccdtg_black_level(planner, USUAL_BLACK_LEVEL, UINT8_MAX, &black_level) ||
        !ccdtg_choose_db_gain(planner, 0, 1024.0 / ladder_v, (double)black_level, XRD9853_BASE_DB,
                              XRD9853_DB_PER_STEP, &code)) {
        return false;
    }
    limit_input(planner);
    channel->black_code = (double)black_level;
    channel->codes_per_dac_step = step_v * channel->codes_per_volt;
    channel->gain_register = XRD9853_GAIN;
    channel->offset_register = XRD9853_OFFSET;
    ccdtg_set_black_error(planner, channel, channel->codes_per_dac_step + 0.5, 0.0);
    ccdtg_write_register(planner, XRD9853_GAIN, code);
    ccdtg_write_register(planner, XRD9853_OFFSET, (unsigned)black_level);
    ccdtg_write_register(planner, XRD9853_TEST,
                         scenario->afe.input == CCDTG_INPUT_TEST ? XRD9853_TEST_TESTVIN
                                                                 : XRD9853_TEST_NORMAL);
    /* The DAC moves a step at a time, and may have half its span to go. */
    const int64_t spare =
        ccdtg_most(ccdtg_span_pixels(planner->map.black) - XRD9853_FIRST_CAL_PIXELS - 1, 0);
    const int64_t steps_a_line = 1 + spare / XRD9853_NEXT_CAL_PIXELS;
    planner->loop_lines = (uint32_t)ceil(scenario->assume[XRD9853_DAC_RANGE_MV] * 1e-3 / step_v /
                                         (double)steps_a_line);
    return true;
}

const struct ccdtg_family_planner ccdtg_xrd9853_planner = {
    .family = &ccdtg_xrd9853_family,
    .options = CCDTG_OPTION_TEST_INPUT | CCDTG_OPTION_SAMPLE_EDGE | CCDTG_OPTION_LADDER,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
};
