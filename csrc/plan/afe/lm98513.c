/* Plans for the LM98513. Channel 0 is the odd one: it takes a line's first element, and word A. */
#include "part/lm98513.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"
#include "plan/windows.h"

#include <math.h>

enum { USUAL_BLACK_LEVEL = 32, MANY_LINES = 500 };
#define CLAMP_V 1.5

static unsigned register_of(unsigned even_register, uint32_t channel) {
    return even_register + (channel == 0 ? LM98513_ODD : LM98513_EVEN);
}

/* Falling only if asked, since the chip wakes up sampling on SHD's rise. */
static bool samples_on_falls(const struct ccdtg_request *request) {
    return request->scenario->afe.sample_edge == CCDTG_EDGE_FALLING;
}

static bool pair(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    static const char *const names[] = {"odd", "even"};
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    const uint32_t taps = request->sensor->taps;
    if (afe->blkclp != CCDTG_BLKCLP_AUTO && afe->offset.count != 0) {
        return CCDTG_NO_EFFECT(request->error, "afe.blkclp", "afe.offset turns the OB clamp off");
    }
    if (afe->cds == CCDTG_YES) {
        return CCDTG_FAIL(request->error, "afe.cds: the lm98513 has no CDS; remove the key");
    }
    if (!ccdtg_needs_falling(request, ccdtg_assumes(request, LM98513_INPUT_FALLS))) {
        return false;
    }
    const int8_t source = ccdtg_wire_one_row(request, pairing, CCDTG_GREEN);
    pairing->input_source[LM98513_ODD] = source;
    pairing->input_source[LM98513_EVEN] = (int8_t)(source + (int8_t)taps - 1);
    pairing->black_loop = afe->offset.count == 0;
    const uint32_t first_element = ccdtg_sensor_first_active(request->sensor) + pairing->frame.x0;
    for (uint32_t y = 0; y < CCDTG_COUNT(pairing->frame.channel_map); y++) {
        for (uint32_t x = 0; x < CCDTG_COUNT(pairing->frame.channel_map[0]); x++) {
            pairing->frame.channel_map[y][x] = (uint8_t)((first_element + x) % taps);
        }
    }
    pairing->samples_per_pixel = taps;
    pairing->hedges = taps > 1 && !ccdtg_assumes(request, LM98513_EVEN_HOLD_LAG)
                          ? CCDTG_BIT(LM98513_EVEN_HOLD_LAG)
                          : 0;
    pairing->steady_registers = UINT32_C(0xf) << LM98513_SOFTWARE_EVEN; /* 0xA to 0xD */
    pairing->reset_pins = (uint32_t)afe->chip_address.value << LM98513_CE0 |
                          (samples_on_falls(request) ? CCDTG_BIT(LM98513_SHP) : 0);
    pairing->running_pins =
        pairing->reset_pins | CCDTG_BIT(LM98513_RESET_N) | CCDTG_BIT(LM98513_OE);
    pairing->reset_ps = 2 * ccdtg_lm98513_family.rules[LM98513_T_POR].min;
    pairing->sclk_period_ps = ccdtg_lm98513_family.rules[LM98513_T_SCLK].min;
    pairing->serial_order =
        (enum ccdtg_serial_order)request->scenario->assume[LM98513_SERIAL_ORDER];
    pairing->read_first_clock = (uint32_t)request->scenario->assume[LM98513_READ_FIRST_CLOCK];
    return ccdtg_name_channels(request, pairing, names, taps);
}

static struct ccdtg_instant constrain_hold(const struct ccdtg_request *request,
                                           const struct ccdtg_pairing *pairing,
                                           struct ccdtg_pixel *pixel, struct ccdtg_instant rise,
                                           struct ccdtg_instant fall) {
    const ccdtg_ps aperture_ps = request->scenario->afe.part->video_aperture_ps;
    const unsigned shd = ccdtg_afe_cell(LM98513_SHD);
    const bool even_lags =
        ccdtg_assumes(request, LM98513_EVEN_HOLD_LAG) || ccdtg_hedges(pixel, LM98513_EVEN_HOLD_LAG);
    struct ccdtg_instant hold = fall;
    pixel->pins[shd].active_low = samples_on_falls(request);
    if (request->scenario->afe.sample_edge != CCDTG_EDGE_CLOCK) {
        hold = ccdtg_end(shd);
        pixel->pins[shd] = (struct ccdtg_pin_use){.mode = CCDTG_PIN_PULSE,
                                                  .active_low = !samples_on_falls(request)};
        /* SHD may open SAMPLE as well as end it, so it opens with MCLK. */
        ccdtg_edges_tie(&pixel->edges, ccdtg_start(shd).edge, rise, 0.0);
        ccdtg_obey(request, pixel, LM98513_T_SHD, hold, rise);
        ccdtg_edges_limit(&pixel->edges, fall, hold, 0, "video.unsettled",
                          "SHD ends before MCLK falls")
            ->enough_ps = CCDTG_NS(2);
    }
    ccdtg_needs_video(request, pairing, pixel, hold, aperture_ps);
    if (even_lags) {
        ccdtg_before_video_ends(request, pixel, ccdtg_later(hold, pixel->edges.pixel_slots / 2),
                                aperture_ps, "the even video is held before it ends");
    }
    return hold;
}

/* From the reset's end. Half the settling time leaves 3 % of the spike. */
static ccdtg_ps spike_ps(const struct ccdtg_request *request) {
    return ccdtg_output_delay_ps(request) + request->sensor->settle_ps / 2;
}

/* The clamp should close on the video level of dark pixels, and not on the reset feedthrough. */
static void constrain_clamp(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                            struct ccdtg_instant hold, struct ccdtg_instant fall) {
    const unsigned pulse = ccdtg_afe_cell(LM98513_PULSE_N);
    const unsigned clpin = ccdtg_afe_cell(LM98513_CLPIN);
    const int64_t pixel_slots = pixel->edges.pixel_slots;
    pixel->pins[pulse].active_low = true;
    switch (request->scenario->afe.clamp_mode) {
    case CCDTG_CLAMP_UNGATED:
        ccdtg_place_level(pixel, clpin, false, ccdtg_later(hold, -pixel_slots), 0.0);
        return;
    case CCDTG_CLAMP_SAMPLE:
        ccdtg_before_video_ends(request, pixel, fall, 0,
                                "SAMPLE's clamp opens before the video ends");
        break;
    case CCDTG_CLAMP_AUTO:
    case CCDTG_CLAMP_PULSE:
        pixel->pins[pulse].mode = CCDTG_PIN_PULSE;
        ccdtg_edges_tie(&pixel->edges, ccdtg_end(pulse).edge, hold, 0.0);
        ccdtg_edges_tie(
            &pixel->edges, ccdtg_start(pulse).edge,
            ccdtg_later(hold, -pixel_slots * 3 / (8 * (int64_t)request->scenario->readout.bin_x)),
            0.0);
        break;
    }
    ccdtg_place_level(pixel, clpin, false, ccdtg_later(fall, -pixel_slots * 3 / 4), 0.0);
}

static void constrain(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel) {
    const unsigned mclk = ccdtg_afe_cell(LM98513_MCLK);
    const struct ccdtg_instant rise = ccdtg_start(mclk);
    const struct ccdtg_instant fall = ccdtg_end(mclk);
    pixel->pins[mclk].mode = CCDTG_PIN_PULSE;
    ccdtg_obey_period(request, pixel, LM98513_T_MCLK, pixel->edges.pixel_slots);
    ccdtg_obey(request, pixel, LM98513_T_CH, fall, rise);
    ccdtg_obey(request, pixel, LM98513_T_CL, ccdtg_next(pixel, rise), fall);
    const struct ccdtg_instant hold = constrain_hold(request, pairing, pixel, rise, fall);
    constrain_clamp(request, pixel, hold, fall);
    /* SAMPLE opens with MCLK, and only the OB clamp could take the spike out again. */
    if (request->scenario->afe.clamp_mode == CCDTG_CLAMP_SAMPLE && !pairing->black_loop &&
        ccdtg_sensor_has_reference(request->sensor)) {
        ccdtg_edges_limit(&pixel->edges, rise, ccdtg_reset_end(request->sensor), spike_ps(request),
                          "video.unsettled", "SAMPLE's clamp closes after the reset feedthrough");
    }
    ccdtg_place_level(pixel, ccdtg_afe_cell(LM98513_BLKCLP), false,
                      ccdtg_later(hold, -pixel->edges.pixel_slots / 2), 0.0);

    const struct ccdtg_instant edges[] = {fall, ccdtg_next(pixel, rise), ccdtg_next(pixel, fall),
                                          ccdtg_next(pixel, ccdtg_next(pixel, rise))};
    const struct ccdtg_instant *const launches =
        &edges[ccdtg_assumes(request, LM98513_ODD_ON_FALL) ? 0 : 1];
    pixel->capture_pixels = LM98513_LATENCY_CLOCKS;
    pixel->capture_gap_clocks = pixel->pixel_clocks / 2;
    const uint32_t words = pairing->samples_per_pixel > 1 ? 2 : 1;
    for (uint32_t word = 0; word < words; word++) {
        ccdtg_capture_between(pixel, (int64_t)word * pixel->capture_gap_clocks * CCDTG_SLOTS,
                              launches[word], LM98513_OUTPUT_VALID_PS, launches[word + 1],
                              LM98513_OUTPUT_HOLD_PS);
    }
}

/* An early hold brings /PULSE's start onto the reset feedthrough, whose mean the clamp would then
 * take for black. */
static void trim(const struct ccdtg_request *request, struct ccdtg_pixel *pixel) {
    const unsigned pulse = ccdtg_afe_cell(LM98513_PULSE_N);
    if (pixel->pins[pulse].mode != CCDTG_PIN_PULSE ||
        !ccdtg_sensor_has_reference(request->sensor) ||
        request->scenario->timing.pulses[ccdtg_cell_lane(pulse)].given) {
        return;
    }
    struct ccdtg_edges *const edges = &pixel->edges;
    const unsigned start = ccdtg_start(pulse).edge;
    const double quiet_ps =
        ccdtg_edges_time_ps(edges, ccdtg_reset_end(request->sensor)) + (double)spike_ps(request);
    while (ccdtg_edges_time_ps(edges, ccdtg_start(pulse)) < quiet_ps &&
           edges->slot[start] + 1 < edges->slot[ccdtg_end(pulse).edge]) {
        edges->slot[start]++;
    }
}

static struct ccdtg_control_delay control_delay(const struct ccdtg_request *request) {
    return ccdtg_control_delay(request, CCDTG_BIT(LM98513_CONTROL_DELAY));
}

/* The black that a pulse over this many pixels needs to suit every delay. */
static int64_t black_for(const struct ccdtg_request *request, int64_t averaged) {
    return averaged + 2 + control_delay(request).early + control_delay(request).late;
}

/* The code in register 5: 4, 8 or 16 pixels. */
static unsigned averaging(const struct ccdtg_request *request, const struct ccdtg_line_map *map) {
    const int64_t lead = ccdtg_span_pixels(ccdtg_usable_lead_black(map));
    const int64_t trail = ccdtg_span_pixels(ccdtg_usable_trail_black(map));
    const int64_t black =
        request->scenario->afe.blkclp == CCDTG_BLKCLP_INTERNAL ? lead : ccdtg_most(lead, trail);
    return black >= black_for(request, 16) ? 2 : black >= black_for(request, 8) ? 1 : 0;
}

static int64_t averaged_pixels(const struct ccdtg_request *request,
                               const struct ccdtg_line_map *map) {
    return INT64_C(4) << averaging(request, map);
}

/* The chip's own BLKCLP follows CLPIN, so it can read only the black ahead of the picture. */
static bool internal_blkclp(const struct ccdtg_request *request, const struct ccdtg_line_map *map) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const int64_t averaged = averaged_pixels(request, map);
    const int64_t trail = ccdtg_span_pixels(ccdtg_usable_trail_black(map));
    const bool fits = ccdtg_span_pixels(ccdtg_usable_lead_black(map)) >=
                      ccdtg_most(averaged + 2, ccdtg_least(trail, black_for(request, averaged)));
    const bool by_hand =
        scenario->timing.black_window.count != 0 || scenario->timing.clamp_window.count != 0;
    return scenario->afe.blkclp == CCDTG_BLKCLP_AUTO
               ? fits && !by_hand
               : scenario->afe.blkclp == CCDTG_BLKCLP_INTERNAL;
}

static double clamp_duty(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel) {
    const bool by_sample = request->scenario->afe.clamp_mode == CCDTG_CLAMP_SAMPLE;
    const unsigned opens = ccdtg_afe_cell(by_sample ? LM98513_MCLK : LM98513_PULSE_N);
    const unsigned shd = ccdtg_afe_cell(LM98513_SHD);
    const unsigned closes = by_sample && pixel->pins[shd].mode == CCDTG_PIN_PULSE ? shd : opens;
    const int64_t slots =
        pixel->edges.slot[ccdtg_end(closes).edge] - pixel->edges.slot[ccdtg_start(opens).edge];
    return request->scenario->afe.clamp_mode == CCDTG_CLAMP_UNGATED
               ? 1.0
               : (double)ccdtg_most(slots, 1) / (double)pixel->edges.pixel_slots;
}

static bool place_windows(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    const int64_t averaged = averaged_pixels(request, map);
    const struct ccdtg_control_delay delay = control_delay(request);
    const bool internal = pairing->black_loop && internal_blkclp(request, map);
    if (internal && ccdtg_span_pixels(ccdtg_usable_lead_black(map)) < averaged + 2) {
        return CCDTG_FAIL(
            request->error,
            "afe.blkclp: the chip's own BLKCLP needs %lld black pixels a channel ahead of "
            "the picture, and this sensor has fewer; use external",
            (long long)averaged + 2 + CCDTG_GUARD_PIXELS);
    }
    if (internal && request->scenario->timing.black_window.count != 0) {
        return CCDTG_NO_EFFECT(request->error, "timing.black_window",
                               "with afe.blkclp = internal the chip places that window itself");
    }
    if (pairing->black_loop) {
        ccdtg_place_black(request, map,
                          (struct ccdtg_black_need){.read = averaged,
                                                    .pixels = averaged + (internal ? 0 : 2),
                                                    .delay = delay,
                                                    .ahead = internal});
    }
    map->least_clamp_pixels =
        ccdtg_pixels_for(pixel, ccdtg_lm98513_family.rules[LM98513_T_CLPIN].min);
    ccdtg_place_restoring_clamp(map, map->least_clamp_pixels + 1,
                                internal ? LM98513_AUTO_BLKCLP_CLOCKS + delay.assumed
                                         : 1 + delay.early);
    map->least_blank_pixels += ccdtg_most(delay.assumed, 0);
    map->end = map->black.end - ccdtg_least(delay.assumed, 0);
    map->input.usual_f = 100e-9;
    map->input.clamp_v = CLAMP_V;
    map->input.clamp_ohm = request->scenario->assume[LM98513_CLAMP_OHM];
    map->input.clamp_duty = clamp_duty(request, pixel);
    map->input.leakage_a = LM98513_LEAKAGE_A * (request->sensor->taps == 1 ? 2.0 : 1.0);
    map->input.droop_limit_v = 0.5e-3;
    if (request->scenario->afe.clamp_mode == CCDTG_CLAMP_UNGATED &&
        ccdtg_sensor_has_reference(request->sensor)) {
        map->input.bias_v = request->sensor->feedthrough_v / 2.0;
        ccdtg_plan_design_note(
            request, "An ungated clamp averages the reset feedthrough in, and the offset DAC "
                     "has to take that out again.");
    }
    return true;
}

static void gate_line(const struct ccdtg_line_basis *basis, struct ccdtg_line *line) {
    ccdtg_line_drive_always(basis, line, LM98513_MCLK);
    ccdtg_line_drive_always(basis, line, LM98513_PULSE_N);
    /* Until register 6 is written, the other edge of SHD may be the one that counts. */
    if (line->role != CCDTG_LINE_SERVICE) {
        ccdtg_line_drive_always(basis, line, LM98513_SHD);
    }
    ccdtg_line_drive_restore(basis, line, LM98513_CLPIN);
    if (ccdtg_line_has_black(line) && !internal_blkclp(basis->request, basis->map)) {
        ccdtg_line_drive_window(basis, line, LM98513_BLKCLP, basis->map->black,
                                control_delay(basis->request).assumed);
    }
}

static bool write_gains(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        const struct ccdtg_analog *analog, struct ccdtg_levels *levels,
                        int64_t black_level) {
    const struct ccdtg_board_settings *const board = &request->scenario->board;
    const double codes_per_volt =
        1024.0 / (board->ladder_v != 0.0 ? board->ladder_v : LM98513_FULL_SCALE_V);
    uint8_t code = 0;
    for (uint32_t i = 0; i < 2; i++) {
        struct ccdtg_planned_channel *const channel = &levels->channels[i];
        if (i < pairing->channel_count) {
            if (!ccdtg_choose_db_gain(request, analog, levels, i, codes_per_volt,
                                      (double)black_level, 0.0, LM98513_DB_PER_STEP, &code)) {
                return false;
            }
            channel->codes_per_dac_step =
                LM98513_DAC_STEP_V * channel->codes_per_volt * (board->dac_resistor ? 2.0 : 1.0);
            channel->black_code = (double)black_level;
            channel->gain_register = (uint8_t)register_of(LM98513_GAIN_EVEN, i);
            channel->offset_register = (uint8_t)register_of(LM98513_OFFSET_EVEN, i);
            ccdtg_set_black_error(pairing, analog, channel,
                                  pairing->black_loop ? channel->codes_per_dac_step + 0.5 : 0.0,
                                  10e-3);
        }
        ccdtg_write_register(levels, register_of(LM98513_GAIN_EVEN, i), code);
    }
    return true;
}

/* The slower channel sets the time, and the faster one the factor. */
static bool tune_loop(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_levels *levels, int64_t black_level, uint8_t *integration) {
    static const double factors[] = {1.0, 1.0 / 2.0, 1.0 / 8.0, 1.0 / 16.0};
    const double loop_gain = request->scenario->assume[LM98513_LOOP_GAIN];
    const double first = levels->channels[0].codes_per_dac_step;
    const double last = levels->channels[pairing->channel_count - 1].codes_per_dac_step;
    if (!ccdtg_black_in_reach(request, (double)black_level, 0.0, INT8_MAX * fmin(first, last),
                              0.0) ||
        !ccdtg_choose_integration(request, levels, factors, fmax(first, last) * loop_gain,
                                  loop_gain, black_level, integration)) {
        return false;
    }
    levels->loop_lines = (uint32_t)ceil(levels->loop_lines * fmax(first, last) / fmin(first, last));
    ccdtg_plan_design_note(
        request,
        "The datasheet's black clamp is good to 5 codes either way, so a real chip's black "
        "may lie from %lld to %lld.",
        (long long)ccdtg_most(black_level - 5, 0), (long long)black_level + 5);
    return true;
}

static bool write_offsets(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          struct ccdtg_levels *levels, bool binary) {
    for (uint32_t i = 0; i < pairing->channel_count; i++) {
        struct ccdtg_planned_channel *const channel = &levels->channels[i];
        int32_t steps = 0;
        if (!ccdtg_wanted_offset(request, i, binary ? -128 : -127, 127, &steps)) {
            return false;
        }
        ccdtg_write_register(levels, channel->offset_register,
                             (unsigned)(binary      ? steps + 128
                                        : steps < 0 ? 128 - steps
                                                    : steps));
        channel->black_code = steps * channel->codes_per_dac_step;
    }
    return true;
}

/* The input leaks up to 500 nA, so a slow line needs a large capacitor, which is slow to charge. */
static void note_slow_clamp(const struct ccdtg_request *request, const struct ccdtg_line_map *map,
                            const struct ccdtg_analog *analog) {
    const uint32_t lines = analog->coupling.lines;
    if (lines > MANY_LINES && request->scenario->afe.clamp_mode != CCDTG_CLAMP_UNGATED &&
        !ccdtg_sensor_has_reference(request->sensor)) {
        ccdtg_plan_design_note(
            request,
            "The clamp needs %u lines to charge the capacitor. This sensor has no "
            "reset feedthrough, so afe.clamp_mode = ungated is safe and needs about %.0f.",
            lines, lines * map->input.clamp_duty);
    }
}

static bool set_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    static const unsigned clamp_codes[] = {[CCDTG_CLAMP_UNGATED] = 1, [CCDTG_CLAMP_SAMPLE] = 3};
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    const bool loop = pairing->black_loop;
    const bool binary = afe->dac_format != CCDTG_DAC_SIGN_MAGNITUDE;
    int64_t black_level = 0;
    uint8_t integration = 0;
    if (!ccdtg_black_level(request, levels, USUAL_BLACK_LEVEL, UINT8_MAX, &black_level) ||
        !write_gains(request, pairing, analog, levels, black_level) ||
        (loop && !tune_loop(request, pairing, levels, black_level, &integration))) {
        return false;
    }
    ccdtg_write_register(levels, LM98513_BLACK_LEVEL, (unsigned)black_level);
    ccdtg_write_register(
        levels, LM98513_BLACK_CONTROL,
        (binary == ccdtg_assumes(request, LM98513_FORMAT_SET_IS_BINARY) ? LM98513_DAC_FORMAT : 0U) |
            averaging(request, map) << LM98513_AVERAGING_SHIFT |
            (unsigned)integration << LM98513_INTEGRATION_SHIFT |
            (loop && internal_blkclp(request, map) ? LM98513_AUTO_BLKCLP : 0U) |
            (loop ? LM98513_AUTO_BLACK : 0U));
    ccdtg_write_register(levels, LM98513_INPUT_CONTROL,
                         (afe->input == CCDTG_INPUT_TEST ? LM98513_TEST_INPUT : 0U) |
                             clamp_codes[afe->clamp_mode] << LM98513_CLAMP_MODE_SHIFT |
                             (samples_on_falls(request) ? LM98513_SHD_POLARITY : 0U));
    ccdtg_rely_on_bits(request, levels, LM98513_INPUT_CONTROL, LM98513_POWER_DOWN,
                       "the power-down bit");
    note_slow_clamp(request, map, analog);
    return loop || write_offsets(request, pairing, levels, binary);
}

static void read_registers(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                           struct ccdtg_register_reading *reading) {
    const unsigned black = registers[LM98513_BLACK_CONTROL];
    const unsigned input = registers[LM98513_INPUT_CONTROL];
    const unsigned clamp = input >> LM98513_CLAMP_MODE_SHIFT & 3U;
    const bool loop = (black & LM98513_AUTO_BLACK) != 0;
    const bool binary = ((black & LM98513_DAC_FORMAT) != 0) ==
                        (scenario->assume[LM98513_FORMAT_SET_IS_BINARY] != 0.0);
    reading->modes.black_level = (struct ccdtg_optional){loop, registers[LM98513_BLACK_LEVEL]};
    reading->modes.dac_format = binary ? CCDTG_DAC_BINARY : CCDTG_DAC_SIGN_MAGNITUDE;
    reading->modes.input =
        (input & LM98513_TEST_INPUT) != 0 ? CCDTG_INPUT_TEST : CCDTG_INPUT_NORMAL;
    reading->modes.clamp_mode = clamp == LM98513_CLAMP_UNGATED     ? CCDTG_CLAMP_UNGATED
                                : clamp == LM98513_CLAMP_BY_SAMPLE ? CCDTG_CLAMP_SAMPLE
                                                                   : CCDTG_CLAMP_PULSE;
    for (uint32_t channel = 0; channel < 2; channel++) {
        const unsigned gain = register_of(LM98513_GAIN_EVEN, channel);
        const unsigned offset = register_of(LM98513_OFFSET_EVEN, channel);
        const int code = registers[offset];
        reading->values[gain] = pow(10.0, registers[gain] * LM98513_DB_PER_STEP / 20.0);
        reading->values[offset] = binary ? code - 128 : code < 128 ? code : 128 - code;
        reading->steered |= loop ? CCDTG_BIT(offset) : 0;
    }
}

const struct ccdtg_family_planner ccdtg_lm98513_planner = {
    .family = &ccdtg_lm98513_family,
    .options = CCDTG_OPTION_OFFSET | CCDTG_OPTION_TEST_INPUT | CCDTG_OPTION_SAMPLE_EDGE |
               CCDTG_OPTION_CLAMP_MODE | CCDTG_OPTION_BLKCLP | CCDTG_OPTION_DAC_FORMAT |
               CCDTG_OPTION_CHIP_ADDRESS,
    .pair = pair,
    .constrain = constrain,
    .trim = trim,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
    .read_registers = read_registers,
};
