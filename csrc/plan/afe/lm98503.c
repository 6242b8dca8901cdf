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

static uint8_t set_of(const struct ccdtg_pairing *pairing, uint32_t channel) {
    return pairing->channel_count > 1 ? set_of_channel[channel] : 0;
}

static bool validate_output_times(const struct ccdtg_request *request) {
    const double hold_ns = request->scenario->assume[LM98503_OUTPUT_HOLD_NS];
    const double valid_ns = request->scenario->assume[LM98503_OUTPUT_VALID_NS];
    if (hold_ns > valid_ns) {
        return CCDTG_FAIL(
            request->error,
            "assume.output_hold_ns: the old code cannot stay for %g ns if the new one is "
            "valid after %g ns; lower it, or raise assume.output_valid_ns",
            hold_ns, valid_ns);
    }
    return true;
}

/* SDO is read before SCLK falls, so a slow one slows the port. */
static ccdtg_ps sclk_period_ps(const struct ccdtg_request *request) {
    return ccdtg_most(ccdtg_lm98503_family.rules[LM98503_T_SCLK].min,
                      2 * llround(request->scenario->assume[LM98503_SDO_VALID_NS] * 1e3));
}

static bool pair(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    static const char *const colours[] = {"red", "green", "blue", "second green"};
    static const char *const grey[] = {"all"};
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    const bool has_reference = ccdtg_sensor_has_reference(request->sensor);
    const bool aux = afe->input == CCDTG_INPUT_AUX || afe->cds == CCDTG_NO || !has_reference;
    if (aux && afe->cds == CCDTG_YES) {
        return CCDTG_FAIL(request->error, "afe.cds: %s; remove the key",
                          has_reference ? "AUX IN has no CDS"
                                        : "this sensor gives no reference level for CDS");
    }
    if (!validate_output_times(request) || !ccdtg_needs_one_tap(request) ||
        !ccdtg_needs_falling(request, !aux || ccdtg_assumes(request, LM98503_AUX_FALLS))) {
        return false;
    }
    pairing->input_source[aux ? LM98503_AUX_IN : LM98503_VIN] =
        ccdtg_wire_one_row(request, pairing, CCDTG_GREEN);
    pairing->reset_noise_removed = !aux;
    pairing->black_loop = afe->offset.count == 0;
    pairing->line_period = 2;
    pairing->hedges =
        afe->sample_edge != CCDTG_EDGE_CLOCK ? CCDTG_BIT(LM98503_POLARITY_SET_FALLS) : 0;
    pairing->slows_to_hedge = true;
    pairing->steady_registers =
        CCDTG_BIT(LM98503_CONTROL_1) | CCDTG_BIT(LM98503_POWER_0) | CCDTG_BIT(LM98503_POWER_1);
    pairing->reset_pins = CCDTG_BIT(LM98503_RESET);
    pairing->reset_ps = CCDTG_US(1);
    pairing->sclk_period_ps = sclk_period_ps(request);
    pairing->serial_order =
        (enum ccdtg_serial_order)request->scenario->assume[LM98503_SERIAL_ORDER];
    pairing->read_first_clock = (uint32_t)request->scenario->assume[LM98503_READ_FIRST_CLOCK];
    if (aux || !ccdtg_colours_survive(request, pairing)) {
        return ccdtg_name_channels(request, pairing, grey, 1);
    }
    const bool two_greens = afe->gain.count == 4 || afe->offset.count == 4;
    for (uint32_t y = 0; y < CCDTG_COUNT(pairing->frame.channel_map); y++) {
        for (uint32_t x = 0; x < CCDTG_COUNT(pairing->frame.channel_map[0]); x++) {
            const enum ccdtg_colour colour = ccdtg_picture_colour(request, pairing, x, y);
            const bool second =
                two_greens && colour == CCDTG_GREEN && (pairing->frame.y0 + y) % 2 == 1;
            pairing->frame.channel_map[y][x] = second                 ? SECOND_GREEN
                                               : colour == CCDTG_GREY ? CCDTG_GREEN
                                                                      : (uint8_t)colour;
        }
    }
    return ccdtg_name_channels(request, pairing, colours, two_greens ? 4 : 3);
}

static bool overrides(const struct ccdtg_request *request) {
    return request->scenario->afe.sample_edge != CCDTG_EDGE_CLOCK;
}

static bool samples_on_falls(const struct ccdtg_request *request) {
    const bool at_reset = ccdtg_assumes(request, LM98503_POLARITY_SET_FALLS);
    return request->scenario->afe.sample_edge == CCDTG_EDGE_FALLING ||
           (request->scenario->afe.sample_edge != CCDTG_EDGE_RISING && at_reset);
}

/* SHP or SHD ends the phase that runs from `opens` to `closes`. Returns the holding instant.
 * A chip of the other polarity takes the pulse's other edge. So the hedge puts that edge in the
 * phase before, where it does nothing, and has CLK hold a good level in its stead. */
static struct ccdtg_instant override_phase(const struct ccdtg_request *request,
                                           const struct ccdtg_pairing *pairing,
                                           struct ccdtg_pixel *pixel, unsigned pin, unsigned rule,
                                           struct ccdtg_instant opens, struct ccdtg_instant closes,
                                           const char *what) {
    const unsigned cell = ccdtg_afe_cell(pin);
    pixel->pins[cell] =
        (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE, .active_low = !samples_on_falls(request)};
    if (ccdtg_hedges(pixel, LM98503_POLARITY_SET_FALLS)) {
        const char *const idle = ccdtg_rule_name(request, LM98503_IDLE_EDGE);
        ccdtg_edges_limit(&pixel->edges, ccdtg_next(pixel, ccdtg_start(cell)), closes, 0, idle,
                          "SHP and SHD return after their phases");
        ccdtg_edges_limit(&pixel->edges, opens, ccdtg_start(cell), 0, idle,
                          "SHP and SHD return before their phases");
    } else {
        ccdtg_edges_tie(&pixel->edges, ccdtg_start(cell).edge,
                        ccdtg_later(ccdtg_end(cell), -pixel->edges.pixel_slots /
                                                         (4 * (int64_t)pairing->sensor_periods)),
                        0.0);
    }
    ccdtg_obey(request, pixel, rule, ccdtg_end(cell), opens);
    /* If CLK comes first it holds the level itself, a moment early, so this needs little margin. */
    ccdtg_edges_limit(&pixel->edges, closes, ccdtg_end(cell), 0, "video.unsettled", what)
        ->enough_ps = CCDTG_NS(2);
    return ccdtg_end(cell);
}

static void constrain(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel) {
    const struct ccdtg_part *const part = request->scenario->afe.part;
    const double *const assume = request->scenario->assume;
    const int64_t pixel_slots = pixel->edges.pixel_slots;
    const unsigned clk = ccdtg_afe_cell(LM98503_CLK);
    const struct ccdtg_instant rise = ccdtg_start(clk);
    const struct ccdtg_instant fall = ccdtg_end(clk);
    const struct ccdtg_instant fall_before = ccdtg_later(fall, -pixel_slots);
    const bool sample_high = ccdtg_assumes(request, LM98503_SAMPLE_CLK_HIGH);
    struct ccdtg_instant reference = sample_high ? rise : fall_before;
    struct ccdtg_instant video = sample_high ? fall : rise;
    const struct ccdtg_instant clamp_opens = ccdtg_later(video, -pixel_slots);

    pixel->pins[clk].mode = CCDTG_PIN_PULSE;
    ccdtg_obey_period(request, pixel, LM98503_T_CLK, pixel_slots);
    ccdtg_obey(request, pixel, LM98503_T_CH, fall, rise);
    ccdtg_obey(request, pixel, LM98503_T_CL, rise, fall_before);
    /* Unused, SHP and SHD rest at the level from which they would sample. */
    pixel->pins[ccdtg_afe_cell(LM98503_SHP)].active_low = samples_on_falls(request);
    pixel->pins[ccdtg_afe_cell(LM98503_SHD)].active_low = samples_on_falls(request);
    if (ccdtg_hedges(pixel, LM98503_POLARITY_SET_FALLS)) {
        ccdtg_before_video_ends(request, pixel, video, part->video_aperture_ps,
                                "CLK alone would hold the video before it ends");
        if (pairing->reset_noise_removed) {
            ccdtg_before_reference_ends(request, pixel, reference, part->reference_aperture_ps);
        }
    }
    if (overrides(request)) {
        video =
            override_phase(request, pairing, pixel, LM98503_SHD, LM98503_T_SHD, reference, video,
                           sample_high ? "SHD ends before CLK falls" : "SHD ends before CLK rises");
    }
    if (overrides(request) && pairing->reset_noise_removed) {
        reference = override_phase(
            request, pairing, pixel, LM98503_SHP, LM98503_T_SHP, clamp_opens, reference,
            sample_high ? "SHP ends before CLK rises" : "SHP ends before CLK falls");
    }
    if (pairing->reset_noise_removed) {
        ccdtg_needs_reference(request, pixel, reference, part->reference_aperture_ps);
    }
    ccdtg_needs_video(request, pairing, pixel, video, part->video_aperture_ps);

    const struct ccdtg_instant between_holds = ccdtg_later(video, -pixel_slots / 2);
    ccdtg_place_level(pixel, ccdtg_afe_cell(LM98503_BOL), false, between_holds, 0.0);
    ccdtg_place_level(pixel, ccdtg_afe_cell(LM98503_BLKCLP), false, between_holds, 0.0);
    ccdtg_place_level(pixel, ccdtg_afe_cell(LM98503_ACLP),
                      !ccdtg_assumes(request, LM98503_ACLP_ACTIVE_HIGH), between_holds, 0.0);

    pixel->capture_pixels = LM98503_LATENCY_CLOCKS;
    ccdtg_capture_between(pixel, 0, fall, llround(assume[LM98503_OUTPUT_VALID_NS] * 1e3),
                          ccdtg_next(pixel, fall), llround(assume[LM98503_OUTPUT_HOLD_NS] * 1e3));
}

#define BOL_DELAY CCDTG_BIT(LM98503_CONTROL_DELAY)
#define ACLP_DELAY (BOL_DELAY | CCDTG_BIT(LM98503_ACLP_EXTRA))
#define BLKCLP_DELAY (BOL_DELAY | CCDTG_BIT(LM98503_BLKCLP_EXTRA))

/* ACLP takes the optical black that the loop leaves. On dummies it leaves the loop a little more to
 * take out. */
static bool place_windows(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    const struct ccdtg_control_delay aclp = ccdtg_control_delay(request, ACLP_DELAY);
    const struct ccdtg_control_delay blkclp = ccdtg_control_delay(request, BLKCLP_DELAY);
    (void)pixel;
    if (pairing->black_loop) {
        ccdtg_place_black(request, map,
                          (struct ccdtg_black_need){.read = LM98503_PIXELS_AVERAGED,
                                                    .pixels = LM98503_BLKCLP_CLOCKS + 1,
                                                    .delay = blkclp});
    }
    const double dummy_v = fabs(request->sensor->dummy_offset_v);
    const bool dummies_alike = dummy_v <= 10e-3;
    ccdtg_place_nulling_clamp(map, MOST_ACLP_PIXELS, aclp, pairing->black_loop && dummies_alike);
    if (!dummies_alike && !map->black_on_dummies && map->clamp.first < map->lead_black.first &&
        request->scenario->timing.clamp_window.count == 0) {
        ccdtg_plan_note(request,
                        "The optical black has no room for ACLP, which falls on dummies that are "
                        "%.1f mV off. That may be more than the loop takes out: run ccdtg sim.",
                        dummy_v * 1e3);
    }
    map->least_blank_pixels = ccdtg_most(aclp.assumed - ccdtg_least(map->clamp.first, 0), 0);
    map->end = ccdtg_most(ccdtg_most(map->black.end, map->clamp.end), map->overscan.end) -
               ccdtg_least(blkclp.assumed, 0);
    map->input.self_bias_ohm = LM98503_INPUT_OHM;
    return true;
}

static void drive_delayed(const struct ccdtg_line_basis *basis, struct ccdtg_line *line,
                          unsigned pin, struct ccdtg_span window, uint32_t delay) {
    ccdtg_line_drive_window(basis, line, pin, window,
                            ccdtg_control_delay(basis->request, delay).assumed);
}

static void gate_line(const struct ccdtg_line_basis *basis, struct ccdtg_line *line) {
    const struct ccdtg_line_map *const map = basis->map;
    ccdtg_line_drive_always(basis, line, LM98503_CLK);
    /* Until register C is written, the other edge of SHP and SHD may be the one that counts. */
    if (line->role != CCDTG_LINE_SERVICE) {
        ccdtg_line_drive_always(basis, line, LM98503_SHP);
        ccdtg_line_drive_always(basis, line, LM98503_SHD);
    }
    if (ccdtg_line_has_black(line)) {
        drive_delayed(basis, line, LM98503_ACLP, map->clamp, ACLP_DELAY);
        drive_delayed(basis, line, LM98503_BLKCLP, map->black, BLKCLP_DELAY);
    }
    if (line->role >= CCDTG_LINE_COUNTED) {
        drive_delayed(basis, line, LM98503_BOL,
                      (struct ccdtg_span){map->kept.first, map->overscan.end}, BOL_DELAY);
    }
}

static void write_cfa(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_levels *levels) {
    unsigned counts = 0;
    for (uint32_t row = 0; row < 2; row++) {
        const uint8_t *const channels = pairing->frame.channel_map[row];
        const uint32_t line = row ^ (uint32_t)request->scenario->assume[LM98503_FIRST_CFA_LINE];
        uint32_t period = 1;
        for (uint32_t x = 0; x + period < CCDTG_COUNT(pairing->frame.channel_map[0]);) {
            const bool repeats = channels[x] == channels[x + period];
            period += repeats ? 0 : 1;
            x = repeats ? x + 1 : 0;
        }
        unsigned pattern = 0;
        for (uint32_t x = 0; x < period; x++) {
            pattern |= (unsigned)set_of(pairing, channels[x]) << (2 * x);
        }
        ccdtg_write_register(levels, LM98503_CFA_LINE_0 + line, pattern);
        counts |= (period - 1) << (2 * line);
    }
    ccdtg_write_register(levels, LM98503_CFA_COUNTS, counts);
}

static bool write_offsets(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          struct ccdtg_levels *levels) {
    const bool sign_magnitude = ccdtg_assumes(request, LM98503_DAC_SIGN_MAGNITUDE);
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &levels->channels[i];
        int32_t steps = 0;
        if (!ccdtg_wanted_offset(request, i, -127, 127, &steps)) {
            return false;
        }
        ccdtg_write_register(levels, channel->offset_register,
                             steps < 0 && sign_magnitude ? 0x80U | (unsigned)-steps
                                                         : (unsigned)steps & 0xffU);
        channel->black_code = steps * channel->codes_per_dac_step;
    }
    return true;
}

/* The loop holds green at the target. Its one DAC value serves the other colours at their gains. */
static bool tune_loop(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_levels *levels, int64_t black_level, uint8_t *integration) {
    static const double factors[] = {1.0, 1.0 / 4.0, 1.0 / 8.0, 1.0 / 16.0};
    const struct ccdtg_planned_channel *const steered =
        &levels->channels[pairing->channel_count > 1 ? CCDTG_GREEN : 0];
    const double loop_gain = request->scenario->assume[LM98503_LOOP_GAIN];
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        levels->channels[i].black_code =
            (double)black_level * levels->channels[i].gain / steered->gain;
    }
    return ccdtg_black_in_reach(request, (double)black_level, 0.0,
                                INT8_MAX * steered->codes_per_dac_step, 0.0) &&
           ccdtg_choose_integration(request, levels, factors,
                                    steered->codes_per_dac_step * loop_gain, loop_gain, black_level,
                                    integration);
}

static bool write_gains(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        const struct ccdtg_analog *analog, struct ccdtg_levels *levels,
                        int64_t black_level) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const double internal_ladder_v = 1.5;
    const double ladder_scale =
        scenario->board.ladder_v != 0.0 ? internal_ladder_v / scenario->board.ladder_v : 1.0;
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &levels->channels[i];
        uint8_t code = 0;
        if (!ccdtg_choose_db_gain(request, analog, levels, i,
                                  scenario->assume[LM98503_CODES_PER_VOLT] * ladder_scale,
                                  (double)black_level, 0.0, LM98503_DB_PER_STEP, &code)) {
            return false;
        }
        channel->codes_per_dac_step = LM98503_CODES_PER_DAC_STEP * ladder_scale * channel->gain *
                                      (scenario->board.dac_resistor ? 2.0 : 1.0);
        channel->gain_register = (uint8_t)(LM98503_GAIN_0 + set_of(pairing, i));
        channel->offset_register = (uint8_t)(LM98503_OFFSET_0 + set_of(pairing, i));
        ccdtg_write_register(levels, channel->gain_register, code);
    }
    return true;
}

static bool set_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    int64_t black_level = 0;
    uint8_t integration = 0;
    if (!ccdtg_black_level(request, levels, USUAL_BLACK_LEVEL, UINT8_MAX, &black_level) ||
        !write_gains(request, pairing, analog, levels, black_level) ||
        (pairing->black_loop && !tune_loop(request, pairing, levels, black_level, &integration))) {
        return false;
    }
    const bool polarity =
        samples_on_falls(request) == ccdtg_assumes(request, LM98503_POLARITY_SET_FALLS);
    ccdtg_write_register(
        levels, LM98503_CONTROL_0,
        LM98503_SERIAL_OUTPUT | (unsigned)integration << LM98503_INTEGRATION_SHIFT |
            (pairing->black_loop ? LM98503_AUTO_BLACK : 0U) | (polarity ? LM98503_POLARITY : 0U) |
            (pairing->reset_noise_removed ? LM98503_CDS : 0U));
    ccdtg_rely_on_bits(request, levels, LM98503_CONTROL_0, LM98503_POWER_DOWN,
                       "the power-down bit");
    ccdtg_write_register(levels, LM98503_BLACK_LEVEL, (unsigned)black_level);
    write_cfa(request, pairing, levels);
    if (!pairing->black_loop && !write_offsets(request, pairing, levels)) {
        return false;
    }
    /* ACLP must take a few volts of AUX offset, or the sensor's black offset, down to nothing. */
    const double aclp_share = fmin(request->scenario->assume[LM98503_ACLP_GAIN], 0.5);
    levels->loop_lines +=
        (uint32_t)ceil(10.0 / (aclp_share * (double)ccdtg_span_pixels(map->clamp)));
    const double steered_gain = levels->channels[pairing->channel_count > 1 ? CCDTG_GREEN : 0].gain;
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &levels->channels[i];
        const double loop_codes = channel->codes_per_dac_step + 0.5 * channel->gain / steered_gain;
        ccdtg_set_black_error(pairing, analog, channel, pairing->black_loop ? loop_codes : 0.0,
                              5e-3);
    }
    return true;
}

static void read_registers(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                           struct ccdtg_register_reading *reading) {
    const bool loop = (registers[LM98503_CONTROL_0] & LM98503_AUTO_BLACK) != 0;
    const bool cds = (registers[LM98503_CONTROL_0] & LM98503_CDS) != 0;
    const bool sign_magnitude = scenario->assume[LM98503_DAC_SIGN_MAGNITUDE] != 0.0;
    reading->modes.cds = cds ? CCDTG_YES : CCDTG_NO;
    reading->modes.black_level = (struct ccdtg_optional){loop, registers[LM98503_BLACK_LEVEL]};
    for (unsigned set = 0; set < CCDTG_COUNT(set_of_channel); set++) {
        const uint16_t gain = registers[LM98503_GAIN_0 + set];
        const uint16_t offset = registers[LM98503_OFFSET_0 + set];
        reading->values[LM98503_GAIN_0 + set] = pow(10.0, gain * LM98503_DB_PER_STEP / 20.0);
        reading->values[LM98503_OFFSET_0 + set] = offset < 128     ? offset
                                                  : sign_magnitude ? 128 - offset
                                                                   : offset - 256;
        reading->steered |= loop ? CCDTG_BIT(LM98503_OFFSET_0 + set) : 0;
        if (cds && (gain != registers[LM98503_GAIN_0] || offset != registers[LM98503_OFFSET_0])) {
            reading->exact |= UINT32_C(7) << LM98503_CFA_LINE_0;
        }
    }
}

const struct ccdtg_family_planner ccdtg_lm98503_planner = {
    .family = &ccdtg_lm98503_family,
    .options = CCDTG_OPTION_OFFSET | CCDTG_OPTION_AUX | CCDTG_OPTION_SAMPLE_EDGE,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
    .read_registers = read_registers,
};
