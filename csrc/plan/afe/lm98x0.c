/* Plans for the LM9810 and LM9820. */
#include "part/lm98x0.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"
#include "plan/windows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_BLACK_LEVEL_10_BITS = 32, MOST_CODE = 31, PATTERN_PIXELS = 12 };

/* What a hedge leaves of the capture's margins, for delays that the scenario does not give. */
#define BUS_ALLOWANCE_PS CCDTG_NS(10)

/* The gain and offset set, as R, G or B, that each mode uses for the pixels of each line. */
struct colour_mode {
    unsigned code;
    uint32_t line_period;
    const char *sets[3];
};

static const struct colour_mode modes[] = {
    [CCDTG_MODE_LINE_RATE] = {0, 3, {"R", "G", "B"}},
    [CCDTG_MODE_PIXEL_RATE] = {1, 1, {"RGB"}},
    [CCDTG_MODE_RED] = {3, 1, {"R"}},
    [CCDTG_MODE_GREEN] = {4, 1, {"G"}},
    [CCDTG_MODE_BLUE] = {5, 1, {"B"}},
    [CCDTG_MODE_BAYER] = {6, 2, {"GR", "BG"}},
    [CCDTG_MODE_GREEN_STRIPE] = {7, 2, {"RGBG", "BGRG"}},
};

static uint8_t set_at(const struct colour_mode *mode, uint32_t x, uint32_t line) {
    const char *const sets = mode->sets[line % mode->line_period];
    const char set = sets[x % strlen(sets)];
    return set == 'R' ? CCDTG_RED : set == 'G' ? CCDTG_GREEN : CCDTG_BLUE;
}

/* Whether each set meets only one of the filter's colours, if the mode's sequence is `phase` pixels
 * old at the first captured pixel. Leaves the set of each colour in sets[]. */
static bool mode_fits(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      const struct colour_mode *mode, uint32_t phase, uint8_t sets[3]) {
    uint8_t colours[3] = {CCDTG_GREY, CCDTG_GREY, CCDTG_GREY};
    memset(sets, CCDTG_GREY, 3);
    for (uint32_t i = 0; i < 2 * PATTERN_PIXELS; i++) {
        const enum ccdtg_colour colour = ccdtg_picture_colour(request, pairing, i / 2, i % 2);
        const uint8_t set = set_at(mode, i / 2 + phase, i % 2);
        if (colour == CCDTG_GREY || (colours[set] != CCDTG_GREY && colours[set] != colour) ||
            (sets[colour] != CCDTG_GREY && sets[colour] != set)) {
            return false;
        }
        colours[set] = (uint8_t)colour;
        sets[colour] = set;
    }
    return memchr(sets, CCDTG_GREY, 3) == NULL;
}

static bool find_phase(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       enum ccdtg_colour_mode mode, uint32_t *phase, uint8_t sets[3]) {
    for (*phase = 0; ccdtg_colours_survive(request, pairing) && *phase < 2; ++*phase) {
        if (mode_fits(request, pairing, &modes[mode], *phase, sets)) {
            return true;
        }
    }
    *phase = 0;
    for (unsigned colour = CCDTG_RED; colour <= CCDTG_BLUE; colour++) {
        sets[colour] = (uint8_t)colour;
    }
    return false;
}

static enum ccdtg_colour_mode colour_mode(const struct ccdtg_request *request,
                                          const struct ccdtg_pairing *pairing) {
    static const enum ccdtg_colour_mode filtered[] = {CCDTG_MODE_BAYER, CCDTG_MODE_PIXEL_RATE,
                                                      CCDTG_MODE_GREEN_STRIPE};
    const struct ccdtg_optional wired = request->scenario->board.colour;
    if (request->scenario->afe.colour_mode != CCDTG_MODE_AUTO) {
        return request->scenario->afe.colour_mode;
    }
    if (request->sensor->colour_rows == 3 || request->sensor->leds == CCDTG_LAMPS) {
        return wired.given ? (enum ccdtg_colour_mode)(CCDTG_MODE_RED + wired.value)
                           : CCDTG_MODE_LINE_RATE;
    }
    for (size_t i = 0; i < CCDTG_COUNT(filtered); i++) {
        uint32_t phase = 0;
        uint8_t sets[3];
        if (find_phase(request, pairing, filtered[i], &phase, sets)) {
            return filtered[i];
        }
    }
    return CCDTG_MODE_GREEN;
}

static bool is_monochrome(enum ccdtg_colour_mode mode) {
    return mode >= CCDTG_MODE_RED && mode <= CCDTG_MODE_BLUE;
}

static bool wire_inputs(const struct ccdtg_request *request, struct ccdtg_pairing *pairing,
                        enum ccdtg_colour_mode mode) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    struct ccdtg_planned_frame *const frame = &pairing->frame;
    const enum ccdtg_colour read =
        is_monochrome(mode) ? (enum ccdtg_colour)(mode - CCDTG_MODE_RED) : CCDTG_BLUE;
    const struct ccdtg_optional wired = request->scenario->board.colour;
    if (wired.given && (mode == CCDTG_MODE_LINE_RATE || wired.value != read)) {
        return CCDTG_FAIL(
            request->error,
            "board.colour: afe.colour_mode chooses another row; remove one of the two");
    }
    if (mode == CCDTG_MODE_LINE_RATE && (ccdtg_sensor_has_rows(sensor) || sensor->cfa[0] != '\0')) {
        return CCDTG_FAIL(
            request->error,
            "afe.colour_mode: line-rate colour reads each row three times, which needs a "
            "line sensor with no filter pattern; choose another mode");
    }
    for (unsigned input = 0; input <= LM98X0_OS_B; input++) {
        pairing->input_source[input] = (int8_t)(sensor->colour_rows == 3 ? input : 0);
    }
    if (mode == CCDTG_MODE_LINE_RATE && sensor->colour_rows != 3 && sensor->leds != CCDTG_LAMPS) {
        ccdtg_plan_note(request,
                        "Nothing makes colour: this sensor has one row and no coloured LEDs, so "
                        "its three lines are alike. Light it with sensor.leds = 3.");
    }
    if (mode == CCDTG_MODE_LINE_RATE) {
        frame->layout = CCDTG_LAYOUT_LINE_COLOUR;
        frame->row_spacing = sensor->colour_rows == 3 ? sensor->row_spacing : 0;
        frame->stream_rows = 3 * ccdtg_sensor_scan_rows(sensor);
    } else {
        (void)ccdtg_wire_one_row(request, pairing, read);
    }
    return true;
}

/* Leaves each channel's set in sets[], and returns the phase. */
static uint32_t choose_sets(const struct ccdtg_request *request,
                            const struct ccdtg_pairing *pairing, enum ccdtg_colour_mode mode,
                            uint8_t sets[3]) {
    uint32_t phase = 0;
    (void)find_phase(request, pairing, mode, &phase, sets);
    if (is_monochrome(mode)) {
        sets[0] = set_at(&modes[mode], 0, 0);
    }
    return phase;
}

static bool map_channels(const struct ccdtg_request *request, struct ccdtg_pairing *pairing,
                         enum ccdtg_colour_mode mode) {
    static const char *const names[] = {"red", "green", "blue"};
    uint8_t sets[3];
    pairing->colour_phase = choose_sets(request, pairing, mode, sets);
    const uint32_t count = is_monochrome(mode) ? 1 : 3;
    for (uint32_t channel = 0; channel < count; channel++) {
        for (uint32_t i = 0; i < CCDTG_COUNT(pairing->frame.channel_map) * PATTERN_PIXELS; i++) {
            const uint32_t x = i % PATTERN_PIXELS;
            const uint32_t y = i / PATTERN_PIXELS;
            if (set_at(&modes[mode], x + pairing->colour_phase, y) == sets[channel]) {
                pairing->frame.channel_map[y][x] = (uint8_t)channel;
            }
        }
    }
    return ccdtg_name_channels(request, pairing, is_monochrome(mode) ? &names[sets[0]] : names,
                               count);
}

static bool pair(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    const enum ccdtg_colour_mode mode = colour_mode(request, pairing);
    const bool has_reference = ccdtg_sensor_has_reference(request->sensor);
    if (afe->cds == CCDTG_YES && !has_reference) {
        return CCDTG_FAIL(request->error,
                          "afe.cds: this sensor gives no reference level for CDS; remove the key");
    }
    pairing->reset_noise_removed = has_reference && afe->cds != CCDTG_NO;
    pairing->word_b_is_half = true;
    pairing->hedges = CCDTG_BIT(LM98X0_OUTPUT_HALF_CLOCKS);
    pairing->capture_flags = afe->part->adc_bits == 10 ? CCDTG_CAPTURE_NARROW : 0;
    pairing->line_period = modes[mode].line_period;
    pairing->wake_ps = CCDTG_US(50);
    pairing->sclk_period_ps = CCDTG_PS_PER_S / LM98X0_MCLK_HZ;
    return ccdtg_needs_one_tap(request) && wire_inputs(request, pairing, mode) &&
           map_channels(request, pairing, mode);
}

/* SampCLK's edges sit on falls of MCLK, clear of the ADC's clock and of the bus. That rules out a
 * low time of three MCLK, where the low half comes out. */
static int64_t low_periods(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const int64_t periods = pixel->master_periods;
    const int64_t low =
        periods - ccdtg_most(2, periods / (2 * (int64_t)request->scenario->readout.bin_x));
    return low == 3 ? 2 : low;
}

static void constrain_capture(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                              struct ccdtg_instant seen, int64_t mclk_slots) {
    const int64_t half_clocks = (int64_t)request->scenario->assume[LM98X0_OUTPUT_HALF_CLOCKS];
    const struct ccdtg_instant high = ccdtg_later(seen, half_clocks * mclk_slots / 2);
    pixel->capture_pixels = LM98X0_LATENCY_PIXELS;
    pixel->capture_gap_clocks = (uint32_t)(2 * mclk_slots / CCDTG_SLOTS);
    for (int64_t slots = 0; slots <= 2 * mclk_slots; slots += 2 * mclk_slots) {
        ccdtg_capture_between(
            pixel, slots, ccdtg_later(high, slots), LM98X0_OUTPUT_VALID_PS,
            ccdtg_later(high, slots == 0 ? 2 * mclk_slots : pixel->edges.pixel_slots),
            LM98X0_OUTPUT_HOLD_PS);
    }
    if (ccdtg_hedges(pixel, LM98X0_OUTPUT_HALF_CLOCKS)) {
        const struct ccdtg_assumption *const range =
            &ccdtg_lm98x0_family.assumptions[LM98X0_OUTPUT_HALF_CLOCKS];
        const struct ccdtg_instant capture = ccdtg_at(CCDTG_EDGE_CAPTURE);
        ccdtg_edges_limit(&pixel->edges, capture,
                          ccdtg_later(seen, (int64_t)range->max * mclk_slots / 2),
                          LM98X0_OUTPUT_VALID_PS + BUS_ALLOWANCE_PS, "capture.window",
                          "capture after the latest launch");
        ccdtg_edges_limit(&pixel->edges,
                          ccdtg_later(seen, ((int64_t)range->min + 4) * mclk_slots / 2), capture,
                          BUS_ALLOWANCE_PS - LM98X0_OUTPUT_HOLD_PS, "capture.window",
                          "capture before the earliest change");
    }
}

static void constrain(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel) {
    const struct ccdtg_part *const part = request->scenario->afe.part;
    struct ccdtg_edges *const edges = &pixel->edges;
    const int64_t mclk_slots = edges->pixel_slots / pixel->master_periods;
    const unsigned mclk = ccdtg_afe_cell(LM98X0_MCLK);
    const unsigned sampclk = ccdtg_afe_cell(LM98X0_SAMPCLK);
    const unsigned newline = ccdtg_afe_cell(LM98X0_NEWLINE);
    const struct ccdtg_instant fall = ccdtg_start(sampclk);
    const struct ccdtg_instant rise = ccdtg_end(sampclk);
    const struct ccdtg_instant seen = ccdtg_start(mclk); /* the MCLK rise that sees SampCLK low */

    pixel->pins[mclk] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE, .period_slots = mclk_slots};
    pixel->pins[sampclk] = (struct ccdtg_pin_use){
        .mode = CCDTG_PIN_PULSE, .active_low = true, .named_by_high_phase = true};
    ccdtg_edges_tie(edges, rise.edge, ccdtg_later(fall, low_periods(request, pixel) * mclk_slots),
                    0.0);
    ccdtg_edges_tie(edges, seen.edge, ccdtg_later(fall, mclk_slots / 2), 0.0);
    ccdtg_edges_tie(edges, ccdtg_end(mclk).edge, ccdtg_later(seen, mclk_slots / 2), 0.0);
    ccdtg_obey_period(request, pixel, LM98X0_T_MCLK, mclk_slots);
    ccdtg_obey(request, pixel, LM98X0_T_SAMPLO, rise, fall);
    ccdtg_obey(request, pixel, LM98X0_T_SAMPHI, ccdtg_next(pixel, fall), rise);
    ccdtg_obey(request, pixel, LM98X0_T_SAMPSU, seen, fall);
    if (pairing->reset_noise_removed) {
        ccdtg_needs_reference(request, pixel, fall, part->reference_aperture_ps);
    } else if (ccdtg_sensor_has_reference(request->sensor)) {
        /* The clamp is closed while SampCLK is low, and would take the feedthrough for black. */
        ccdtg_edges_limit(edges, fall, ccdtg_reset_end(request->sensor),
                          ccdtg_output_delay_ps(request) + request->sensor->settle_ps,
                          "clamp.on_signal", "the clamp closes after the reset");
    }
    ccdtg_needs_video(request, pairing, pixel, rise, part->video_aperture_ps);

    /* NewLine falls three MCLK or more after one SampCLK fall, and a rise of MCLK before the next.
     */
    const int64_t ahead_slots = ccdtg_most(
        mclk_slots * 3 / 4, (pixel->master_periods - 3) * mclk_slots / 2 - mclk_slots / 4);
    ccdtg_place_level(pixel, newline, true, ccdtg_later(fall, -ahead_slots), 0.0);
    ccdtg_edges_limit(edges, ccdtg_next(pixel, ccdtg_start(newline)), fall,
                      (ccdtg_ps)(3.0 * (double)mclk_slots * edges->slot_ps),
                      ccdtg_rule_name(request, LM98X0_T_SCNL),
                      "SampCLK's last fall, 3 MCLK before NewLine's");
    constrain_capture(request, pixel, seen, mclk_slots);
}

/* NewLine is low from the end of the clamp to here. */
static int64_t newline_end(const struct ccdtg_line_map *map) {
    return ccdtg_most(map->overscan.end + LM98X0_LATENCY_PIXELS + 3, map->signal_end + 2);
}

/* The colour sequence starts where NewLine falls, so the clamp ends a whole number of patterns,
 * and the phase, ahead of the first captured pixel. */
static bool place_windows(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    const bool cds = pairing->reset_noise_removed;
    const int64_t pattern = (int64_t)strlen(modes[colour_mode(request, pairing)].sets[0]);
    ccdtg_place_restoring_clamp(map, 4 + pattern, 0);
    const int64_t aligned = map->kept.first - pairing->colour_phase -
                            (int64_t)request->scenario->assume[LM98X0_CONTROL_DELAY];
    map->clamp.end =
        aligned - (ccdtg_most(aligned - map->clamp.end, 0) + pattern - 1) / pattern * pattern;
    map->least_blank_pixels += ccdtg_most(-map->clamp.end, 0);
    map->end = newline_end(map) + 1;
    const struct ccdtg_hand_window hand = request->scenario->timing.clamp_window;
    if (hand.first >= map->lit.end) {
        ccdtg_plan_flaw(request, "timing.clamp_window ends after the lit pixels, and the chip "
                                 "clamps from the line's start; end it before them");
    } else if (hand.first != 0) {
        ccdtg_plan_note(request, "Only the end of timing.clamp_window counts: the chip clamps "
                                 "whenever NewLine is high, from the line before.");
    }
    map->input.clamp_v = request->sensor->rising ? LM98X0_VREF_LOW_V : LM98X0_VREF_HIGH_V;
    /* One output feeds the three inputs, whose clamps and leaks are then in parallel. */
    const double tied = request->sensor->colour_rows == 3 ? 1.0 : 3.0;
    map->input.clamp_ohm = LM98X0_CLAMP_OHM / tied;
    map->input.clamp_duty = (double)low_periods(request, pixel) / pixel->master_periods;
    map->input.leakage_a = LM98X0_CDS_LEAKAGE_A * tied;
    map->input.sampling_f = cds ? 0.0 : LM98X0_SAMPLING_F;
    map->input.droop_limit_v = cds ? LM98X0_DROOP_LIMIT_V : LM98X0_FULL_SCALE_V / 1024.0;
    return true;
}

/* Every fall of NewLine moves the colour sequence on, so it falls only in the lines of a picture.
 * In the others SampCLK rests high over the lit pixels, which keeps the clamp open. */
static void gate_line(const struct ccdtg_line_basis *basis, struct ccdtg_line *line) {
    const struct ccdtg_line_map *const map = basis->map;
    struct ccdtg_span open = {map->clamp.end, ccdtg_most(newline_end(map), map->clamp.end + 1)};
    open.end = ccdtg_most(open.end, line->dumped_end - line->element_0);
    ccdtg_line_drive_always(basis, line, LM98X0_MCLK);
    if (line->role == CCDTG_LINE_JUNK || line->role == CCDTG_LINE_UNKEPT) {
        ccdtg_line_drive_window(basis, line, LM98X0_SAMPCLK,
                                (struct ccdtg_span){CCDTG_LINE_START, open.first}, 0);
        ccdtg_line_drive_window(basis, line, LM98X0_SAMPCLK,
                                (struct ccdtg_span){open.end, CCDTG_LINE_END}, 0);
    } else {
        ccdtg_line_drive_always(basis, line, LM98X0_SAMPCLK);
    }
    if (line->role >= CCDTG_LINE_COUNTED) {
        ccdtg_line_drive_window(basis, line, LM98X0_NEWLINE, open, 0);
    }
}

/* The DAC makes up for a typical part's offsets. Calibration does better for a real one. */
static bool set_offset(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_analog *analog, struct ccdtg_levels *levels,
                       uint32_t index, double boost, int64_t black_level) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    struct ccdtg_planned_channel *const channel = &levels->channels[index];
    const double pga = channel->gain / boost;
    const double ideal_codes_per_volt = channel->codes_per_volt / channel->gain;
    const double sensor_v = pairing->reset_noise_removed ? request->sensor->black_offset_v : 0.0;
    const double typical_code =
        (((sensor_v + LM98X0_VOS1_V) * boost + LM98X0_VOS2_V) * pga + LM98X0_VOS3_V) *
        ideal_codes_per_volt * LM98X0_TYPICAL_SCALE;
    channel->codes_per_dac_step = LM98X0_DAC_STEP_V * pga * ideal_codes_per_volt;
    const double wanted = round(((double)black_level - typical_code) /
                                (channel->codes_per_dac_step * LM98X0_TYPICAL_SCALE));
    int32_t steps = (int32_t)fmin(fmax(wanted, -MOST_CODE), MOST_CODE);
    if (scenario->afe.offset.count != 0 &&
        !ccdtg_wanted_offset(request, index, -MOST_CODE, MOST_CODE, &steps)) {
        return false;
    }
    if (scenario->afe.offset.count == 0 &&
        !ccdtg_black_in_reach(
            request, (double)black_level, typical_code,
            (MOST_CODE + 0.5) * channel->codes_per_dac_step * LM98X0_TYPICAL_SCALE, sensor_v)) {
        return false;
    }
    ccdtg_write_register(levels, channel->offset_register,
                         (steps < 0 ? LM98X0_OFFSET_NEGATIVE : 0U) | (unsigned)abs(steps));
    channel->black_code = scenario->run.ideal ? steps * channel->codes_per_dac_step
                                              : typical_code + steps * channel->codes_per_dac_step *
                                                                   LM98X0_TYPICAL_SCALE;
    /* From typical to the datasheet's limits: VOS1, VOS2, VOS3 and the DAC, as the input sees them.
     */
    const double spread_v = 26e-3 + (37e-3 + 3.6e-3 * abs(steps)) / boost + 40e-3 / channel->gain;
    ccdtg_set_black_error(pairing, analog, channel, 0.0,
                          scenario->run.corner == CCDTG_CORNER_TYPICAL ? 1e-3 : spread_v);
    return true;
}

static bool set_channel(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        const struct ccdtg_analog *analog, struct ccdtg_levels *levels,
                        uint32_t index, int64_t black_level) {
    struct ccdtg_planned_channel *const channel = &levels->channels[index];
    const double codes_per_volt =
        (double)CCDTG_BIT(request->scenario->afe.part->adc_bits) / LM98X0_FULL_SCALE_V;
    const double most_pga = LM98X0_PGA_BASE + MOST_CODE * LM98X0_PGA_STEP;
    double gain = 0.0;
    if (!ccdtg_wanted_gain(request, analog, index, codes_per_volt, (double)black_level,
                           LM98X0_PGA_BASE, 3.0 * most_pga, &gain)) {
        return false;
    }
    const double boost = gain > most_pga + LM98X0_PGA_STEP / 2.0 ? 3.0 : 1.0;
    const double code =
        fmin(fmax(round((gain / boost - LM98X0_PGA_BASE) / LM98X0_PGA_STEP), 0.0), MOST_CODE);
    channel->gain = boost * (LM98X0_PGA_BASE + code * LM98X0_PGA_STEP);
    channel->codes_per_volt = codes_per_volt * channel->gain;
    ccdtg_write_register(levels, channel->gain_register,
                         (boost > 1.0 ? LM98X0_BOOST : 0U) | (unsigned)code);
    return set_offset(request, pairing, analog, levels, index, boost, black_level);
}

/* The datasheet gives no reset values, so all eight registers are written. */
static bool set_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    (void)map;
    const int64_t scale = INT64_C(1) << (request->scenario->afe.part->adc_bits - 10);
    int64_t black_level = 0;
    if (!ccdtg_black_level(request, levels, USUAL_BLACK_LEVEL_10_BITS * scale, 512 * scale,
                           &black_level)) {
        return false;
    }
    for (unsigned address = LM98X0_TEST; address > LM98X0_MODE; address--) {
        ccdtg_write_register(levels, address, 0);
    }
    ccdtg_rely_on_bits(request, levels, LM98X0_TEST, LM98X0_POWER_DOWN, "the power-down bit");
    ccdtg_write_register(levels, LM98X0_MODE,
                         modes[colour_mode(request, pairing)].code |
                             (request->sensor->rising ? LM98X0_POSITIVE : 0U) |
                             (pairing->reset_noise_removed ? 0U : LM98X0_NO_CDS));
    uint8_t sets[3];
    (void)choose_sets(request, pairing, colour_mode(request, pairing), sets);
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        levels->channels[i].gain_register = (uint8_t)(LM98X0_GAIN_R + sets[i]);
        levels->channels[i].offset_register = (uint8_t)(LM98X0_OFFSET_R + sets[i]);
        if (!set_channel(request, pairing, analog, levels, i, black_level)) {
            return false;
        }
    }
    return true;
}

static void read_registers(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                           struct ccdtg_register_reading *reading) {
    (void)scenario;
    reading->modes.cds = (registers[LM98X0_MODE] & LM98X0_NO_CDS) != 0 ? CCDTG_NO : CCDTG_YES;
    for (unsigned mode = CCDTG_MODE_LINE_RATE; mode < CCDTG_COUNT(modes); mode++) {
        if (modes[mode].code == (registers[LM98X0_MODE] & 7U)) {
            reading->modes.colour_mode = (enum ccdtg_colour_mode)mode;
        }
    }
    for (unsigned set = CCDTG_RED; set <= CCDTG_BLUE; set++) {
        const unsigned gain = registers[LM98X0_GAIN_R + set];
        const unsigned offset = registers[LM98X0_OFFSET_R + set];
        reading->values[LM98X0_GAIN_R + set] =
            ((gain & LM98X0_BOOST) != 0 ? 3.0 : 1.0) *
            (LM98X0_PGA_BASE + (gain & MOST_CODE) * LM98X0_PGA_STEP);
        reading->values[LM98X0_OFFSET_R + set] =
            ((offset & LM98X0_OFFSET_NEGATIVE) != 0 ? -1.0 : 1.0) * (offset & MOST_CODE);
        /* A plan makes the two lowest of the boost's gains without it. */
        reading->exact |= (gain & ~1U) == LM98X0_BOOST ? CCDTG_BIT(LM98X0_GAIN_R + set) : 0;
    }
}

const struct ccdtg_family_planner ccdtg_lm98x0_planner = {
    .family = &ccdtg_lm98x0_family,
    .options = CCDTG_OPTION_OFFSET | CCDTG_OPTION_COLOUR_MODE | CCDTG_OPTION_MASTER_CLOCK,
    .master_clock_hz = LM98X0_MCLK_HZ,
    .least_master_periods = 4,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
    .read_registers = read_registers,
};
