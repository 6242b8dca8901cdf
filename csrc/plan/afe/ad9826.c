/* Plans for the AD9826. A tri-linear sensor takes three channels, and odd and even outputs two. */
#include "part/ad9826.h"

#include "plan/levels.h"
#include "plan/line.h"
#include "plan/pixel.h"

#include <math.h>

enum { USUAL_BLACK_LEVEL = 2048, MOST_BLACK_LEVEL = 32768, BYTE_CODES = 256 };
#define ADVICE_MARGIN_PS CCDTG_NS(1) /* advice is followed only if it leaves every limit this */
#define LINEAR_INPUT_V 4.0

static bool one_byte(const struct ccdtg_request *request) {
    return request->scenario->afe.bits == 8;
}

static double clamp_v(const struct ccdtg_request *request) {
    return request->scenario->afe.clamp_v != 0.0 ? request->scenario->afe.clamp_v : 4.0;
}

static bool validate_keys(const struct ccdtg_request *request, bool cds) {
    const struct ccdtg_afe_settings *const afe = &request->scenario->afe;
    const struct ccdtg_board_settings *const board = &request->scenario->board;
    const double span_v = afe->converter.span_v;
    const char *const text =
        afe->bits % 8 != 0 ? "afe.bits: the ad9826 gives two bytes or one; use 16 or 8"
        : span_v != 0.0 && span_v != 2.0 && span_v != 4.0
            ? "afe.span: the ad9826 has two ranges; use 2 V or 4 V"
        : clamp_v(request) != 3.0 && clamp_v(request) != 4.0
            ? "afe.clamp_level: the ad9826 has two levels; use 3 V or 4 V"
        : cds && board->coupling_f != 0.0 && board->coupling_f < 9.99 * AD9826_INPUT_F
            ? "board.coupling: the input's own 10 pF would take much of the signal; use 100 pF or "
              "more"
            : NULL;
    if (text != NULL) {
        return CCDTG_FAIL(request->error, "%s", text);
    }
    if (cds && (board->zero_v.count != 0 || board->buffer_inverts != CCDTG_AUTO)) {
        return CCDTG_NO_EFFECT(
            request->error, board->zero_v.count != 0 ? "board.zero_level" : "board.buffer_inverts",
            "with CDS a capacitor couples the sensor, and the clamp sets the level");
    }
    return cds || (afe->clamp_v == 0.0 && board->coupling_f == 0.0) ||
           CCDTG_NO_EFFECT(request->error,
                           afe->clamp_v != 0.0 ? "afe.clamp_level" : "board.coupling",
                           "without CDS the inputs have no capacitor and no clamp");
}

static bool validate_polarity(const struct ccdtg_request *request, bool cds) {
    const bool rising = request->sensor->rising;
    const bool inverts = request->scenario->board.buffer_inverts == CCDTG_YES;
    if (request->scenario->afe.cds == CCDTG_YES && !ccdtg_sensor_has_reference(request->sensor)) {
        return CCDTG_FAIL(request->error,
                          "afe.cds: this sensor gives no reference level for CDS; remove the key");
    }
    if (cds) {
        return !rising ||
               CCDTG_FAIL(
                   request->error,
                   "afe.cds: the ad9826's CDS needs an output that falls with "
                   "light, and this sensor's rises; set it to no, or choose another afe.part");
    }
    return rising != inverts ||
           CCDTG_FAIL(request->error,
                      "%s: without CDS the ad9826 needs an input that rises with light; %s",
                      rising ? "board.buffer_inverts" : "afe.part",
                      rising ? "remove the key"
                             : "fit an inverting buffer, and set board.buffer_inverts = yes");
}

static void wire_three_rows(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    struct ccdtg_planned_frame *const frame = &pairing->frame;
    frame->layout = CCDTG_LAYOUT_PIXEL_COLOUR;
    frame->row_spacing = request->sensor->row_spacing;
    frame->stream_rows = ccdtg_sensor_scan_rows(request->sensor);
    for (uint32_t colour = 0; colour < AD9826_COLOURS; colour++) {
        pairing->input_source[colour] = (int8_t)colour;
        for (size_t x = 0; x < CCDTG_COUNT(frame->channel_map[0]); x++) {
            frame->channel_map[colour][x] = (uint8_t)colour;
        }
    }
    pairing->samples_per_pixel = AD9826_COLOURS;
}

/* Its outputs go to this input and the next. */
static void wire_one_row(const struct ccdtg_request *request, struct ccdtg_pairing *pairing,
                         unsigned first_input) {
    const uint32_t taps = request->sensor->taps;
    const uint32_t first_element = ccdtg_sensor_first_active(request->sensor) + pairing->frame.x0;
    const int8_t source = ccdtg_wire_one_row(request, pairing, CCDTG_GREEN);
    for (uint32_t tap = 0; tap < taps; tap++) {
        pairing->input_source[first_input + tap] = (int8_t)(source + (int8_t)tap);
    }
    for (uint32_t y = 0; y < CCDTG_COUNT(pairing->frame.channel_map); y++) {
        for (uint32_t x = 0; x < CCDTG_COUNT(pairing->frame.channel_map[0]); x++) {
            pairing->frame.channel_map[y][x] = (uint8_t)(taps > 1 ? (first_element + x) % taps : 0);
        }
    }
    pairing->samples_per_pixel = taps;
}

static bool wire_inputs(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    static const char *const colours[] = {"red", "green", "blue"};
    static const char *const taps[] = {"odd", "even"};
    static const char *const all[] = {"all"};
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const enum ccdtg_colour_mode mode = request->scenario->afe.colour_mode;
    const bool named = mode >= CCDTG_MODE_RED && mode <= CCDTG_MODE_BLUE;
    const unsigned input = named ? (unsigned)(mode - CCDTG_MODE_RED) : AD9826_VINR;
    if (mode != CCDTG_MODE_AUTO && (!named || input + sensor->taps > AD9826_COLOURS)) {
        return CCDTG_FAIL(request->error,
                          "afe.colour_mode: on the ad9826 it names the input that one row is wired "
                          "to, or the first of two; use red, green%s, or remove the key",
                          sensor->taps == 1 ? " or blue" : "");
    }
    if (sensor->colour_rows == 3 && sensor->taps == 1 && !named &&
        !request->scenario->board.colour.given) {
        wire_three_rows(request, pairing);
        return ccdtg_name_channels(request, pairing, colours, AD9826_COLOURS);
    }
    wire_one_row(request, pairing, input);
    return ccdtg_name_channels(request, pairing, sensor->taps > 1 ? taps : all, sensor->taps);
}

/* Group A is the first sample and group B the rest, unless there is only one. */
static void describe_words(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    const uint32_t samples = pairing->samples_per_pixel;
    const uint32_t bytes = one_byte(request) ? 1 : 2;
    pairing->afe_periods = samples;
    pairing->capture_flags = one_byte(request) ? CCDTG_CAPTURE_HIGH_ONLY : 0;
    pairing->word_b_is_half = samples == 1 && bytes == 2;
    if (samples > 1) {
        pairing->pixel_parts = 2 * samples;
        pairing->capture_flags |= (bytes - 1) << CCDTG_CAPTURE_A_WORDS_SHIFT |
                                  ((samples - 1) * bytes - 1) << CCDTG_CAPTURE_B_WORDS_SHIFT;
    }
}

/* A chip that was set up before still has its reference on, and its reserved bits clear. */
static uint32_t steady_bits(const struct ccdtg_request *request) {
    const struct ccdtg_register *const facts = &ccdtg_ad9826_family.registers[AD9826_CONFIGURATION];
    const struct ccdtg_optional *const given = &request->scenario->registers[AD9826_CONFIGURATION];
    const uint32_t reserved =
        (CCDTG_BIT(ccdtg_ad9826_family.data_bits) - 1) & ~(uint32_t)facts->mask;
    return (reserved | AD9826_INTERNAL_VREF) &
           ~(given->given ? (uint32_t)given->value ^ facts->reset : 0U);
}

static bool pair(const struct ccdtg_request *request, struct ccdtg_pairing *pairing) {
    const bool cds =
        ccdtg_sensor_has_reference(request->sensor) && request->scenario->afe.cds != CCDTG_NO;
    if (!validate_polarity(request, cds) || !validate_keys(request, cds) ||
        !wire_inputs(request, pairing)) {
        return false;
    }
    describe_words(request, pairing);
    pairing->reset_noise_removed = cds;
    pairing->rated_hz = CCDTG_PS_PER_S / ad9826_least_pixel_ps(request->scenario->assume,
                                                               pairing->samples_per_pixel);
    pairing->reset_pins = CCDTG_BIT(AD9826_OEB);
    pairing->sclk_period_ps = ccdtg_ad9826_family.rules[AD9826_T_SCLK].min;
    pairing->read_first_clock = 7;
    pairing->steady_bits = steady_bits(request);
    return true;
}

/* ADCCLK's edges, counted from the rise that selects the first channel. */
static struct ccdtg_instant adcclk_edge(const struct ccdtg_pixel *pixel, int64_t index) {
    const unsigned cell = ccdtg_afe_cell(AD9826_ADCCLK);
    return ccdtg_later(index % 2 == 0 ? ccdtg_start(cell) : ccdtg_end(cell),
                       ccdtg_floor_divide(index, 2) * ccdtg_period_slots(pixel, cell));
}

/* Of the limits that an edge can move. */
static ccdtg_ps least_margin_ps(struct ccdtg_edges edges) {
    ccdtg_ps least_ps = ADVICE_MARGIN_PS;
    ccdtg_edges_solve(&edges);
    for (size_t i = 0; i < edges.limit_count; i++) {
        const struct ccdtg_limit *const limit = &edges.limits[i];
        if (limit->later.edge != limit->earlier.edge) {
            least_ps = ccdtg_least(least_ps, ccdtg_edges_margin_ps(&edges, limit));
        }
    }
    return least_ps;
}

/* Keeps a fall between that edge of ADCCLK and the next, and clear of the first, if the other
 * limits can afford it. */
static bool keep_quiet(const struct ccdtg_request *request, struct ccdtg_pixel *pixel,
                       enum ad9826_pin pin, int64_t edge, enum ad9826_rule before_next) {
    const struct ccdtg_instant fall = ccdtg_end(ccdtg_afe_cell(pin));
    const struct ccdtg_rule *const quiet = &ccdtg_ad9826_family.rules[AD9826_QUIET_FALL];
    const bool first = pin == AD9826_CDSCLK1;
    struct ccdtg_edges edges = pixel->edges;
    ccdtg_edges_limit(&edges, fall, adcclk_edge(pixel, edge), quiet->min, quiet->name,
                      first ? "CDSCLK1 falls clear of ADCCLK's last edge"
                            : "CDSCLK2 falls clear of ADCCLK's last edge")
        ->enough_ps = 2 * ADVICE_MARGIN_PS;
    ccdtg_edges_limit(&edges, adcclk_edge(pixel, edge + 1), fall, 0,
                      ccdtg_rule_name(request, before_next),
                      first ? "CDSCLK1 falls before ADCCLK's next edge"
                            : "CDSCLK2 falls before ADCCLK's next edge")
        ->enough_ps = 2 * ADVICE_MARGIN_PS;
    const bool affordable = least_margin_ps(edges) >= ADVICE_MARGIN_PS;
    if (affordable) {
        pixel->edges = edges;
    }
    return affordable;
}

static void follow_advice(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          struct ccdtg_pixel *pixel) {
    if (!keep_quiet(request, pixel, AD9826_CDSCLK2, -1, AD9826_EARLY_HOLD)) {
        (void)keep_quiet(request, pixel, AD9826_CDSCLK2, 0, AD9826_QUIET_FALL);
    }
    if (!pairing->reset_noise_removed) {
        return;
    }
    struct ccdtg_edges free = pixel->edges;
    ccdtg_edges_solve(&free);
    const double fall_ps = ccdtg_edges_time_ps(&free, ccdtg_end(ccdtg_afe_cell(AD9826_CDSCLK1)));
    int64_t edge = -1;
    while (edge > 1 - 2 * (int64_t)pairing->afe_periods &&
           ccdtg_edges_time_ps(&free, adcclk_edge(pixel, edge)) > fall_ps) {
        edge--;
    }
    (void)(keep_quiet(request, pixel, AD9826_CDSCLK1, edge, AD9826_QUIET_FALL) ||
           keep_quiet(request, pixel, AD9826_CDSCLK1, edge - 1, AD9826_QUIET_FALL));
}

static void constrain_reference(const struct ccdtg_request *request,
                                const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    const unsigned c1 = ccdtg_afe_cell(AD9826_CDSCLK1);
    const unsigned c2 = ccdtg_afe_cell(AD9826_CDSCLK2);
    pixel->pins[c1].mode = CCDTG_PIN_PULSE;
    ccdtg_obey(request, pixel, AD9826_T_C1, ccdtg_end(c1), ccdtg_start(c1));
    ccdtg_obey(request, pixel, AD9826_T_C1C2, ccdtg_start(c2), ccdtg_end(c1));
    ccdtg_obey(request, pixel, AD9826_T_C2C1, ccdtg_next(pixel, ccdtg_start(c1)), ccdtg_end(c2));
    if (pairing->afe_periods == 1) {
        ccdtg_obey(request, pixel, AD9826_C1_IN_LOW, ccdtg_end(c1), adcclk_edge(pixel, -1));
    }
    ccdtg_needs_reference(request, pixel, ccdtg_end(c1),
                          request->scenario->afe.part->reference_aperture_ps);
    ccdtg_edges_limit(&pixel->edges, ccdtg_start(c1), ccdtg_reset_end(request->sensor),
                      ccdtg_output_delay_ps(request), "clamp.on_signal",
                      "the clamp closes after the reset")
        ->enough_ps = 2 * ADVICE_MARGIN_PS;
}

/* The first two words stand for all, since the rest repeat with ADCCLK. */
static void constrain_capture(const struct ccdtg_request *request,
                              const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    const double *const assume = request->scenario->assume;
    const int64_t words = one_byte(request) ? 1 : 2;
    const int64_t first = 2 * (AD9826_LATENCY_RISES % (int64_t)pairing->afe_periods);
    pixel->capture_pixels = AD9826_LATENCY_RISES / pairing->afe_periods;
    pixel->capture_gap_clocks = pixel->pixel_clocks / (pairing->afe_periods * (uint32_t)words);
    for (int64_t word = 0; word < words; word++) {
        ccdtg_capture_between(pixel, word * pixel->capture_gap_clocks * CCDTG_SLOTS,
                              adcclk_edge(pixel, first + word),
                              llround(assume[AD9826_OUTPUT_MAX_NS] * 1e3),
                              adcclk_edge(pixel, first + word + 2 / words),
                              llround(assume[AD9826_OUTPUT_HOLD_NS] * 1e3));
    }
    pixel->capture_gap_clocks %= pixel->pixel_clocks;
}

static void constrain(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel) {
    const struct ccdtg_rule *const rules = ccdtg_ad9826_family.rules;
    const unsigned c2 = ccdtg_afe_cell(AD9826_CDSCLK2);
    const struct ccdtg_instant origin = ccdtg_at(CCDTG_EDGE_ORIGIN);
    pixel->pins[ccdtg_afe_cell(AD9826_ADCCLK)] = (struct ccdtg_pin_use){
        .mode = CCDTG_PIN_PULSE, .period_slots = pixel->edges.pixel_slots / pairing->afe_periods};
    pixel->pins[c2].mode = CCDTG_PIN_PULSE;
    ccdtg_edges_limit(&pixel->edges, ccdtg_next(pixel, origin), origin,
                      ad9826_least_pixel_ps(request->scenario->assume, pairing->afe_periods),
                      rules[AD9826_T_PR].name, rules[AD9826_T_PR].what);
    for (int64_t edge = 0; edge < 2; edge++) {
        ccdtg_edges_limit(&pixel->edges, adcclk_edge(pixel, edge + 1), adcclk_edge(pixel, edge),
                          rules[AD9826_T_ADCLK].min, rules[AD9826_T_ADCLK].name,
                          edge == 0 ? "ADCCLK high time" : "ADCCLK low time");
    }
    ccdtg_obey(request, pixel, AD9826_T_C2, ccdtg_end(c2), ccdtg_start(c2));
    ccdtg_obey(request, pixel, AD9826_T_ADC2, ccdtg_start(c2), adcclk_edge(pixel, -1));
    ccdtg_obey(request, pixel, AD9826_T_C2ADR, adcclk_edge(pixel, 0), ccdtg_start(c2));
    ccdtg_obey(request, pixel, AD9826_T_C2ADF, adcclk_edge(pixel, 1), ccdtg_end(c2));
    ccdtg_needs_video(request, pairing, pixel, ccdtg_end(c2),
                      request->scenario->afe.part->video_aperture_ps);
    if (pairing->reset_noise_removed) {
        constrain_reference(request, pairing, pixel);
    }
    constrain_capture(request, pairing, pixel);
    follow_advice(request, pairing, pixel);
}

static bool place_windows(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map) {
    const struct ccdtg_edges *const edges = &pixel->edges;
    const unsigned c1 = ccdtg_afe_cell(AD9826_CDSCLK1);
    const int64_t closed = edges->slot[ccdtg_end(c1).edge] - edges->slot[ccdtg_start(c1).edge];
    map->input = !pairing->reset_noise_removed
                     ? (struct ccdtg_input_needs){.direct = true}
                     : (struct ccdtg_input_needs){
                           .restored = true,
                           .every_pixel = true,
                           .clamp_v = clamp_v(request),
                           .clamp_ohm = AD9826_CLAMP_OHM,
                           .clamp_duty = (double)closed / (double)edges->pixel_slots,
                           .leakage_a = AD9826_BIAS_A,
                           .usual_f = AD9826_COUPLING_F,
                           .droop_limit_v = AD9826_DROOP_LIMIT_V,
                       };
    return true;
}

/* Nothing is sampled while the chip may still be in its power-on mode. */
static void gate_line(const struct ccdtg_line_basis *basis, struct ccdtg_line *line) {
    ccdtg_line_drive_always(basis, line, AD9826_ADCCLK);
    if (line->role != CCDTG_LINE_SERVICE) {
        ccdtg_line_drive_always(basis, line, AD9826_CDSCLK1);
        ccdtg_line_drive_always(basis, line, AD9826_CDSCLK2);
    }
}

/* A gain that the user gives goes with the power-on range. */
static double range_v(const struct ccdtg_request *request, const struct ccdtg_analog *analog) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    const bool gain_given = scenario->afe.gain.count != 0 || scenario->change.gain.count != 0;
    const bool faint = analog->swing_v * ad9826_gain(AD9826_MOST_GAIN_CODE) < 4.0;
    return scenario->afe.converter.span_v != 0.0 ? scenario->afe.converter.span_v
           : faint && !gain_given                ? 2.0
                                                 : 4.0;
}

/* Without CDS: OFFSET stands at the zero level, or is grounded behind a buffer that subtracts it.
 * Returns the signal that the sensor's resting output then makes. */
static double wire_direct_inputs(const struct ccdtg_request *request, struct ccdtg_levels *levels) {
    const struct ccdtg_board_settings *const board = &request->scenario->board;
    const double dc_v = request->sensor->dc_v;
    const double zero_v = board->zero_v.count != 0 ? board->zero_v.values[0] : dc_v;
    const bool inverts = board->buffer_inverts == CCDTG_YES;
    for (unsigned input = 0; input < AD9826_COLOURS; input++) {
        levels->buffers[input] =
            inverts ? (struct ccdtg_buffer){-1.0, zero_v} : (struct ccdtg_buffer){1.0, 0.0};
    }
    levels->buffers[AD9826_OFFSET].offset_v = inverts ? 0.0 : zero_v;
    ccdtg_plan_design_note(request,
                           inverts ? "Ground OFFSET. The buffer must give %.4f V - sensor output."
                                   : "Hold OFFSET at %.4f V.",
                           zero_v);
    return inverts ? zero_v - dc_v : dc_v - zero_v;
}

/* The inputs are linear from 0 V to 4 V. An ideal chip has no limit. */
static bool limit_input(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        const struct ccdtg_analog *analog, const struct ccdtg_levels *levels) {
    const struct ccdtg_buffer *const buffer = &levels->buffers[AD9826_VINR];
    const bool cds = pairing->reset_noise_removed;
    const double dark_v =
        cds ? clamp_v(request) : buffer->gain * request->sensor->dc_v + buffer->offset_v;
    const double swing = analog->swing_v;
    const double white_v = dark_v + (cds ? -swing : swing);
    return (fmin(dark_v, white_v) >= 0.0 && fmax(dark_v, white_v) <= LINEAR_INPUT_V) ||
           CCDTG_FAIL(request->error,
                      "%s: the inputs would swing from %.2f V to %.2f V, and the ad9826 takes 0 to "
                      "4 V; lower the light, or move the level",
                      cds ? "scene.white" : "sensor.dc", dark_v, white_v);
}

static unsigned nearest_gain_code(double gain) {
    const double code = AD9826_MOST_GAIN_CODE * (1.0 - (6.0 / gain - 1.0) / 5.0);
    return (unsigned)fmin(fmax(round(code), 0.0), AD9826_MOST_GAIN_CODE);
}

/* rest_v is the signal of the sensor's resting output. */
static bool set_offset(const struct ccdtg_request *request, struct ccdtg_levels *levels,
                       uint32_t index, double rest_v) {
    const struct ccdtg_scenario *const scenario = request->scenario;
    struct ccdtg_planned_channel *const channel = &levels->channels[index];
    const double step = AD9826_DAC_STEP_V * channel->codes_per_volt;
    const double reach = AD9826_MOST_OFFSET_STEPS * step;
    const double sensor_v = scenario->run.ideal ? 0.0 : request->sensor->black_offset_v;
    const double typical = (rest_v + sensor_v) * channel->codes_per_volt;
    const double sign = ccdtg_assumes(request, AD9826_OFFSET_RAISES) ? 1.0 : -1.0;
    int32_t steps = 0;
    if (scenario->afe.offset.count != 0) {
        if (!ccdtg_wanted_offset(request, index, -AD9826_MOST_OFFSET_STEPS,
                                 AD9826_MOST_OFFSET_STEPS, &steps)) {
            return false;
        }
    } else if (!ccdtg_black_in_reach(request, levels->black_level, typical, reach + 0.49 * step,
                                     rest_v != 0.0 ? 0.0 : sensor_v)) {
        ccdtg_error_append(request->error, "%s",
                           rest_v != 0.0 ? ", or bring board.zero_level nearer to sensor.dc" : "");
        return false;
    } else {
        steps = (int32_t)lround(sign * (levels->black_level - typical) / step);
    }
    channel->codes_per_dac_step = step;
    channel->black_code = typical + sign * steps * step;
    ccdtg_write_register(levels, channel->offset_register,
                         (unsigned)(steps < 0 ? AD9826_OFFSET_NEGATIVE - steps : steps));
    return true;
}

static bool set_channel(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                        const struct ccdtg_analog *analog, struct ccdtg_levels *levels,
                        uint32_t index, double rest_v) {
    struct ccdtg_planned_channel *const channel = &levels->channels[index];
    const double codes_per_volt = AD9826_CODES / range_v(request, analog);
    const double farads = request->scenario->run.ideal ? 0.0 : analog->coupling.farads;
    double gain = 0.0;
    if (!ccdtg_wanted_gain(request, analog, index, codes_per_volt, levels->black_level, 1.0,
                           ad9826_gain(AD9826_MOST_GAIN_CODE), &gain)) {
        return false;
    }
    channel->gain = ad9826_gain(nearest_gain_code(gain));
    channel->codes_per_volt = codes_per_volt * channel->gain;
    ccdtg_write_register(levels, channel->gain_register, nearest_gain_code(gain));
    if (!set_offset(request, levels, index, rest_v)) {
        return false;
    }
    /* The input's capacitance divides the signal with the coupling capacitor. */
    channel->codes_per_volt /= farads > 0.0 ? 1.0 + AD9826_INPUT_F / farads : 1.0;
    /* One byte is the code rounded down. */
    const double lost_codes = one_byte(request) ? (BYTE_CODES - 1) / 2.0 : 0.0;
    const bool typical = request->scenario->run.corner == CCDTG_CORNER_TYPICAL;
    channel->black_code -= lost_codes;
    ccdtg_set_black_error(pairing, analog, channel, lost_codes,
                          typical ? 0.0 : request->scenario->assume[AD9826_OFFSET_ERROR_MV] * 1e-3);
    return true;
}

static unsigned configuration(const struct ccdtg_request *request,
                              const struct ccdtg_pairing *pairing,
                              const struct ccdtg_analog *analog) {
    return (range_v(request, analog) == 4.0 ? AD9826_RANGE_4V : 0U) | AD9826_INTERNAL_VREF |
           (pairing->channel_count == AD9826_COLOURS ? AD9826_THREE_CHANNELS : 0U) |
           (pairing->reset_noise_removed ? AD9826_CDS : 0U) |
           (clamp_v(request) == 4.0 ? AD9826_CLAMP_4V : 0U) |
           (one_byte(request) ? AD9826_ONE_BYTE : 0U);
}

/* There is no reset pin, so all eight registers are written. */
static bool set_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels) {
    const double rest_v = map->input.direct ? wire_direct_inputs(request, levels) : 0.0;
    int64_t black_level = 0;
    if (!ccdtg_black_level(request, levels, USUAL_BLACK_LEVEL, MOST_BLACK_LEVEL, &black_level) ||
        !limit_input(request, pairing, analog, levels)) {
        return false;
    }
    for (unsigned address = 0; address < ccdtg_ad9826_family.register_count; address++) {
        ccdtg_write_register(levels, address, 0);
    }
    unsigned mux = AD9826_RGB_ORDER;
    for (uint32_t input = 0, index = 0; input < AD9826_COLOURS; input++) {
        if (pairing->input_source[input] == CCDTG_UNWIRED) {
            levels->buffers[input] = (struct ccdtg_buffer){0.0, 0.0};
            continue;
        }
        mux |= (unsigned)AD9826_SELECT_RED >> input;
        levels->channels[index].gain_register = (uint8_t)(AD9826_GAIN_R + input);
        levels->channels[index].offset_register = (uint8_t)(AD9826_OFFSET_R + input);
        if (!set_channel(request, pairing, analog, levels, index++, rest_v)) {
            return false;
        }
    }
    ccdtg_write_register(levels, AD9826_CONFIGURATION, configuration(request, pairing, analog));
    ccdtg_rely_on_bits(request, levels, AD9826_CONFIGURATION,
                       AD9826_THREE_CHANNELS | AD9826_CDS | AD9826_POWER_DOWN | AD9826_ONE_BYTE,
                       "the channels, CDS, power-down or one-byte mode");
    ccdtg_write_register(levels, AD9826_MUX,
                         pairing->channel_count == AD9826_COLOURS
                             ? ccdtg_ad9826_family.registers[AD9826_MUX].reset
                             : mux);
    return true;
}

static void read_registers(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                           struct ccdtg_register_reading *reading) {
    const unsigned mode = registers[AD9826_CONFIGURATION];
    const bool cds = (mode & AD9826_CDS) != 0;
    reading->modes.cds = cds ? CCDTG_YES : CCDTG_NO;
    reading->modes.clamp_v = !cds ? 0.0 : (mode & AD9826_CLAMP_4V) != 0 ? 4.0 : 3.0;
    reading->modes.converter.span_v = (mode & AD9826_RANGE_4V) != 0 ? 4.0 : 2.0;
    reading->modes.bits = (mode & AD9826_ONE_BYTE) != 0 ? 8 : 16;
    reading->buffer_inverts = cds || scenario->sensor.rising ? CCDTG_AUTO : CCDTG_YES;
    for (unsigned input = AD9826_COLOURS; input-- > 0;) {
        const unsigned offset = registers[AD9826_OFFSET_R + input];
        const bool selected = (mode & AD9826_THREE_CHANNELS) == 0 &&
                              (registers[AD9826_MUX] & (unsigned)AD9826_SELECT_RED >> input) != 0;
        if (selected) {
            reading->modes.colour_mode = input == AD9826_VINR && scenario->sensor.colour_rows == 1
                                             ? CCDTG_MODE_AUTO
                                             : (enum ccdtg_colour_mode)(CCDTG_MODE_RED + input);
        }
        reading->values[AD9826_GAIN_R + input] =
            ad9826_gain(registers[AD9826_GAIN_R + input] & AD9826_MOST_GAIN_CODE);
        reading->values[AD9826_OFFSET_R + input] =
            ((offset & AD9826_OFFSET_NEGATIVE) != 0 ? -1.0 : 1.0) *
            (offset & AD9826_MOST_OFFSET_STEPS);
    }
}

const struct ccdtg_family_planner ccdtg_ad9826_planner = {
    .family = &ccdtg_ad9826_family,
    .options = CCDTG_OPTION_OFFSET | CCDTG_OPTION_COLOUR_MODE,
    .pair = pair,
    .constrain = constrain,
    .place_windows = place_windows,
    .gate_line = gate_line,
    .set_levels = set_levels,
    .read_registers = read_registers,
};
