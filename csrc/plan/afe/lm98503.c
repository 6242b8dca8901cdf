/* Plans for the LM98503. */
#include "part/lm98503.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"
#include "plan/windows.h"

#include <math.h>

enum { USUAL_BLACK_LEVEL = 16, MOST_ACLP_PIXELS = 16 };

/* Set 0 also serves the pixels outside BOL, which the loop reads, so it is green's. */
static const uint8_t set_of_channel[] = {1, 0, 2, 3};
enum { SECOND_GREEN = 3 };

static uint8_t set_of(const struct ccdtg_planner *planner, uint32_t channel) {
    return planner->plan->channel_count > 1 ? set_of_channel[channel] : 0;
}

static bool check_output_times(struct ccdtg_planner *planner) {
    const double hold_ns = planner->scenario->assume[LM98503_OUTPUT_HOLD_NS];
    const double valid_ns = planner->scenario->assume[LM98503_OUTPUT_VALID_NS];
    if (hold_ns > valid_ns) {
        return CCDTG_FAIL(
            planner->error,
            "assume.output_hold_ns: the old code cannot stay for %g ns if the new one is "
            "valid after %g ns; lower it, or raise assume.output_valid_ns",
            hold_ns, valid_ns);
    }
    return true;
}

/* SDO is read before SCLK falls, so a slow one slows the port. */
static ccdtg_ps sclk_period_ps(const struct ccdtg_planner *planner) {
    return ccdtg_most(ccdtg_lm98503_family.rules[LM98503_T_SCLK].min,
                      2 * llround(planner->scenario->assume[LM98503_SDO_VALID_NS] * 1e3));
}

static bool pair(struct ccdtg_planner *planner) {
    static const char *const colours[] = {"red", "green", "blue", "second green"};
    static const char *const grey[] = {"all"};
    const struct ccdtg_afe_settings *const afe = &planner->scenario->afe;
    struct ccdtg_plan *const plan = planner->plan;
    const bool has_reference = ccdtg_sensor_has_reference(planner->sensor);
    const bool aux = afe->input == CCDTG_INPUT_AUX || afe->cds == CCDTG_NO || !has_reference;
    if (aux && afe->cds == CCDTG_YES) {
        return CCDTG_FAIL(planner->error, "afe.cds: %s; remove the key",
                          has_reference ? "AUX IN has no CDS"
                                        : "this sensor gives no reference level for CDS");
    }
    if (!check_output_times(planner) || !ccdtg_needs_one_tap(planner) ||
        !ccdtg_needs_falling(planner, !aux || ccdtg_assumes(planner, LM98503_AUX_FALLS))) {
        return false;
    }
    plan->input_source[aux ? LM98503_AUX_IN : LM98503_VIN] =
        ccdtg_wire_one_row(planner, CCDTG_GREEN);
    plan->reset_noise_removed = !aux;
    plan->black_loop = afe->offset.count == 0;
    planner->line_period = 2;
    planner->reset_pins = CCDTG_BIT(LM98503_RESET);
    planner->reset_ps = CCDTG_US(1);
    planner->sclk_period_ps = sclk_period_ps(planner);
    planner->serial_order =
        (enum ccdtg_serial_order)planner->scenario->assume[LM98503_SERIAL_ORDER];
    planner->read_first_clock = (uint32_t)planner->scenario->assume[LM98503_READ_FIRST_CLOCK];
    if (aux || !ccdtg_colours_survive(planner)) {
        return ccdtg_name_channels(planner, grey, 1);
    }
    const bool two_greens = afe->gain.count == 4 || afe->offset.count == 4;
    for (uint32_t y = 0; y < CCDTG_COUNT(plan->frame.channel_map); y++) {
        for (uint32_t x = 0; x < CCDTG_COUNT(plan->frame.channel_map[0]); x++) {
            const enum ccdtg_colour colour = ccdtg_picture_colour(planner, x, y);
            const bool second =
                two_greens && colour == CCDTG_GREEN && (plan->frame.y0 + y) % 2 == 1;
            plan->frame.channel_map[y][x] = second                 ? SECOND_GREEN
                                            : colour == CCDTG_GREY ? CCDTG_GREEN
                                                                   : (uint8_t)colour;
        }
    }
    return ccdtg_name_channels(planner, colours, two_greens ? 4 : 3);
}

static bool overrides(const struct ccdtg_planner *planner) {
    return planner->scenario->afe.sample_edge != CCDTG_EDGE_CLOCK;
}

static bool samples_on_falls(const struct ccdtg_planner *planner) {
    const bool at_reset = ccdtg_assumes(planner, LM98503_POLARITY_SET_FALLS);
    return planner->scenario->afe.sample_edge == CCDTG_EDGE_FALLING ||
           (planner->scenario->afe.sample_edge != CCDTG_EDGE_RISING && at_reset);
}

/* SHP or SHD ends the phase that runs from `opens` to `closes`. Returns the holding instant. */
static struct ccdtg_instant override_phase(struct ccdtg_planner *planner, unsigned pin,
                                           unsigned rule, struct ccdtg_instant opens,
                                           struct ccdtg_instant closes, const char *what) {
    const unsigned cell = ccdtg_afe_cell(pin);
    planner->pins[cell] =
        (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE, .active_low = !samples_on_falls(planner)};
    ccdtg_edges_tie(&planner->edges, ccdtg_start(cell).edge,
                    ccdtg_later(ccdtg_end(cell), -planner->edges.pixel_slots /
                                                     (4 * (int64_t)planner->sensor_periods)),
                    0.0);
    ccdtg_obey(planner, rule, ccdtg_end(cell), opens);
    /* If CLK comes first it holds the level itself, a moment early, so this needs little margin. */
    ccdtg_edges_limit(&planner->edges, closes, ccdtg_end(cell), 0, "video.unsettled", what)
        ->enough_ps = CCDTG_NS(2);
    return ccdtg_end(cell);
}

static void constrain(struct ccdtg_planner *planner) {
    const struct ccdtg_part *const part = planner->scenario->afe.part;
    const double *const assume = planner->scenario->assume;
    const int64_t pixel_slots = planner->edges.pixel_slots;
    const unsigned clk = ccdtg_afe_cell(LM98503_CLK);
    const struct ccdtg_instant rise = ccdtg_start(clk);
    const struct ccdtg_instant fall = ccdtg_end(clk);
    const struct ccdtg_instant fall_before = ccdtg_later(fall, -pixel_slots);
    const bool sample_high = ccdtg_assumes(planner, LM98503_SAMPLE_CLK_HIGH);
    struct ccdtg_instant reference = sample_high ? rise : fall_before;
    struct ccdtg_instant video = sample_high ? fall : rise;
    const struct ccdtg_instant clamp_opens = ccdtg_later(video, -pixel_slots);

    planner->pins[clk].mode = CCDTG_PIN_PULSE;
    ccdtg_obey_period(planner, LM98503_T_CLK, pixel_slots);
    ccdtg_obey(planner, LM98503_T_CH, fall, rise);
    ccdtg_obey(planner, LM98503_T_CL, rise, fall_before);
    /* Unused, SHP and SHD rest at the level from which they would sample. */
    planner->pins[ccdtg_afe_cell(LM98503_SHP)].active_low = samples_on_falls(planner);
    planner->pins[ccdtg_afe_cell(LM98503_SHD)].active_low = samples_on_falls(planner);
    if (overrides(planner)) {
        video =
            override_phase(planner, LM98503_SHD, LM98503_T_SHD, reference, video,
                           sample_high ? "SHD ends before CLK falls" : "SHD ends before CLK rises");
    }
    if (overrides(planner) && planner->plan->reset_noise_removed) {
        reference =
            override_phase(planner, LM98503_SHP, LM98503_T_SHP, clamp_opens, reference,
                           sample_high ? "SHP ends before CLK rises" : "SHP ends before CLK falls");
    }
    if (planner->plan->reset_noise_removed) {
        ccdtg_needs_reference(planner, reference, part->reference_aperture_ps);
    }
    ccdtg_needs_video(planner, video, part->video_aperture_ps);

    const struct ccdtg_instant between_holds = ccdtg_later(video, -pixel_slots / 2);
    ccdtg_place_level(planner, ccdtg_afe_cell(LM98503_BOL), false, between_holds, 0.0);
    ccdtg_place_level(planner, ccdtg_afe_cell(LM98503_BLKCLP), false, between_holds, 0.0);
    ccdtg_place_level(planner, ccdtg_afe_cell(LM98503_ACLP),
                      !ccdtg_assumes(planner, LM98503_ACLP_ACTIVE_HIGH), between_holds, 0.0);

    planner->capture_pixels = LM98503_LATENCY_CLOCKS;
    ccdtg_capture_between(planner, 0, fall, llround(assume[LM98503_OUTPUT_VALID_NS] * 1e3),
                          ccdtg_next(planner, fall), llround(assume[LM98503_OUTPUT_HOLD_NS] * 1e3));
}

static int64_t control_delay(const struct ccdtg_planner *planner) {
    return (int64_t)planner->scenario->assume[LM98503_CONTROL_DELAY];
}

/* ACLP takes the optical black that the loop leaves, and dummies if there is none. */
static bool place_windows(struct ccdtg_planner *planner) {
    struct ccdtg_line_map *const map = &planner->map;
    if (planner->plan->black_loop) {
        ccdtg_place_black(planner, LM98503_PIXELS_AVERAGED, LM98503_BLKCLP_CLOCKS + 1, false);
    }
    map->clamp = ccdtg_usable_lead_black(map);
    if (planner->plan->black_loop && map->black.first < map->lit.first) {
        map->clamp.end = map->black.first;
    }
    if (ccdtg_span_pixels(map->clamp) < 2) {
        map->clamp.first = map->clamp.end - 4;
    }
    map->clamp.first = ccdtg_most(map->clamp.first, map->clamp.end - MOST_ACLP_PIXELS);
    planner->least_blank_pixels = ccdtg_most(control_delay(planner) - map->clamp.first, 0);
    map->end = ccdtg_most(map->black.end, map->kept.end) - ccdtg_least(control_delay(planner), 0);
    return true;
}

static void gate_line(const struct ccdtg_planner *planner, struct ccdtg_line *line) {
    const struct ccdtg_line_map *const map = &planner->map;
    ccdtg_line_drive_always(planner, line, LM98503_CLK);
    /* Until register C is written, the other edge of SHP and SHD may be the one that counts. */
    if (line->role != CCDTG_LINE_SERVICE) {
        ccdtg_line_drive_always(planner, line, LM98503_SHP);
        ccdtg_line_drive_always(planner, line, LM98503_SHD);
    }
    if (ccdtg_line_has_black(line)) {
        ccdtg_line_drive_window(planner, line, LM98503_ACLP, map->clamp, control_delay(planner));
        ccdtg_line_drive_window(planner, line, LM98503_BLKCLP, map->black, control_delay(planner));
    }
    if (line->role >= CCDTG_LINE_COUNTED) {
        ccdtg_line_drive_window(planner, line, LM98503_BOL, map->kept, control_delay(planner));
    }
}

static void write_cfa(struct ccdtg_planner *planner) {
    const struct ccdtg_plan *const plan = planner->plan;
    unsigned counts = 0;
    for (uint32_t row = 0; row < 2; row++) {
        const uint8_t *const channels = plan->frame.channel_map[row];
        const uint32_t line = row ^ (uint32_t)planner->scenario->assume[LM98503_FIRST_CFA_LINE];
        uint32_t period = 1;
        for (uint32_t x = 0; x + period < CCDTG_COUNT(plan->frame.channel_map[0]);) {
            const bool repeats = channels[x] == channels[x + period];
            period += repeats ? 0 : 1;
            x = repeats ? x + 1 : 0;
        }
        unsigned pattern = 0;
        for (uint32_t x = 0; x < period; x++) {
            pattern |= (unsigned)set_of(planner, channels[x]) << (2 * x);
        }
        ccdtg_write_register(planner, LM98503_CFA_LINE_0 + line, pattern);
        counts |= (period - 1) << (2 * line);
    }
    ccdtg_write_register(planner, LM98503_CFA_COUNTS, counts);
}

static bool write_offsets(struct ccdtg_planner *planner) {
    const bool sign_magnitude = ccdtg_assumes(planner, LM98503_DAC_SIGN_MAGNITUDE);
    for (uint32_t i = 0; i < planner->plan->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &planner->plan->channels[i];
        int32_t steps = 0;
        if (!ccdtg_wanted_offset(planner, i, -127, 127, &steps)) {
            return false;
        }
        ccdtg_write_register(planner, channel->offset_register,
                             steps < 0 && sign_magnitude ? 0x80U | (unsigned)-steps
                                                         : (unsigned)steps & 0xffU);
        channel->black_code = steps * channel->codes_per_dac_step;
    }
    return true;
}

/* The loop holds green at the target. Its one DAC value serves the other colours at their gains. */
static bool tune_loop(struct ccdtg_planner *planner, int64_t black_level, uint8_t *integration) {
    static const double factors[] = {1.0, 1.0 / 4.0, 1.0 / 8.0, 1.0 / 16.0};
    struct ccdtg_plan *const plan = planner->plan;
    const struct ccdtg_planned_channel *const steered =
        &plan->channels[plan->channel_count > 1 ? CCDTG_GREEN : 0];
    const double loop_gain = planner->scenario->assume[LM98503_LOOP_GAIN];
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        plan->channels[i].black_code = (double)black_level * plan->channels[i].gain / steered->gain;
    }
    return ccdtg_choose_integration(planner, factors, steered->codes_per_dac_step * loop_gain,
                                    loop_gain, black_level, integration);
}

static bool write_gains(struct ccdtg_planner *planner, int64_t black_level) {
    const struct ccdtg_scenario *const scenario = planner->scenario;
    const double internal_ladder_v = 1.5;
    const double ladder_scale =
        scenario->board.ladder_v != 0.0 ? internal_ladder_v / scenario->board.ladder_v : 1.0;
    for (uint32_t i = 0; i < planner->plan->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &planner->plan->channels[i];
        uint8_t code = 0;
        if (!ccdtg_choose_db_gain(planner, i,
                                  scenario->assume[LM98503_CODES_PER_VOLT] * ladder_scale,
                                  (double)black_level, 0.0, LM98503_DB_PER_STEP, &code)) {
            return false;
        }
        channel->codes_per_dac_step = LM98503_CODES_PER_DAC_STEP * ladder_scale * channel->gain *
                                      (scenario->board.dac_resistor ? 2.0 : 1.0);
        channel->gain_register = (uint8_t)(LM98503_GAIN_0 + set_of(planner, i));
        channel->offset_register = (uint8_t)(LM98503_OFFSET_0 + set_of(planner, i));
        ccdtg_write_register(planner, channel->gain_register, code);
    }
    return true;
}

static bool set_levels(struct ccdtg_planner *planner) {
    struct ccdtg_plan *const plan = planner->plan;
    int64_t black_level = 0;
    uint8_t integration = 0;
    if (!ccdtg_black_level(planner, USUAL_BLACK_LEVEL, UINT8_MAX, &black_level) ||
        !write_gains(planner, black_level) ||
        (plan->black_loop && !tune_loop(planner, black_level, &integration))) {
        return false;
    }
    const bool polarity =
        samples_on_falls(planner) == ccdtg_assumes(planner, LM98503_POLARITY_SET_FALLS);
    ccdtg_write_register(
        planner, LM98503_CONTROL_0,
        LM98503_SERIAL_OUTPUT | (unsigned)integration << LM98503_INTEGRATION_SHIFT |
            (plan->black_loop ? LM98503_AUTO_BLACK : 0U) | (polarity ? LM98503_POLARITY : 0U) |
            (plan->reset_noise_removed ? LM98503_CDS : 0U));
    ccdtg_write_register(planner, LM98503_BLACK_LEVEL, (unsigned)black_level);
    write_cfa(planner);
    if (!plan->black_loop && !write_offsets(planner)) {
        return false;
    }
    /* ACLP must take a few volts of AUX offset, or the sensor's black offset, down to nothing. */
    const double aclp_share = fmin(planner->scenario->assume[LM98503_ACLP_GAIN], 0.5);
    planner->loop_lines +=
        (uint32_t)ceil(10.0 / (aclp_share * (double)ccdtg_span_pixels(planner->map.clamp)));
    const double steered_gain = plan->channels[plan->channel_count > 1 ? CCDTG_GREEN : 0].gain;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &plan->channels[i];
        const double loop_codes = channel->codes_per_dac_step + 0.5 * channel->gain / steered_gain;
        ccdtg_set_black_error(planner, channel, plan->black_loop ? loop_codes : 0.0, 5e-3);
    }
    return true;
}

const struct ccdtg_family_planner ccdtg_lm98503_planner = {
    .family = &ccdtg_lm98503_family,
    .options = CCDTG_OPTION_OFFSET | CCDTG_OPTION_AUX | CCDTG_OPTION_SAMPLE_EDGE |
               CCDTG_OPTION_DAC_RESISTOR | CCDTG_OPTION_LADDER,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
};
