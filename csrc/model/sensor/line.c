/* The charge in the serial register, and the packets that it brings to the output nodes. */
#include "model/sensor/internal.h"

#include <math.h>
#include <string.h>

#define STRIPE_V 0.03 /* what a slow edge couples into the next packet; assumed */

static double at_most(double value, double limit) {
    return value < limit ? value : limit;
}

void ccdtg_line_judge_end(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_line_register *const line = &sensor->line;
    /* Rows that pile up in an area sensor's register are being binned or dumped. */
    const bool piling = ccdtg_sensor_has_rows(&sensor->spec) && line->shifted == 0;
    if (line->content == CCDTG_CONTENT_EMPTY || piling) {
        return;
    }
    if (is_strict(sensor)) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_SHIFTS], now_ps,
                                (int64_t)line->shifted);
    }
    const uint32_t silent = reset_pins(sensor) & ~line->resets_seen;
    if (line->shifted >= line->shifts && silent != 0) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_RESET_ORDER, now_ps, silent,
                           "did not pulse in a whole line");
    }
}

static void place_test_signal(struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t end = ccdtg_sensor_elements(spec);
    for (size_t row = 0; row < spec->colour_rows; row++) {
        for (uint32_t i = end - spec->trail_test; i < end; i++) {
            sensor->line.charge[row * sensor->line.shifts * spec->taps + i] =
                (float)(spec->saturation_v / 2.0);
        }
    }
}

void ccdtg_line_spoil(struct ccdtg_sensor *sensor, struct ccdtg_mishap mishap, uint64_t first,
                      uint64_t end) {
    struct ccdtg_line_register *const line = &sensor->line;
    const uint32_t taps = sensor->spec.taps;
    if (line->content != CCDTG_CONTENT_LIT || first >= line->shifts) {
        return;
    }
    const uint32_t end_element = (uint32_t)(end < line->shifts ? end : line->shifts) * taps;
    /* The harm to tell of is the first that is done to a lit element. */
    if (line->spoilt_end <= ccdtg_sensor_first_active(&sensor->spec)) {
        line->mishap = mishap;
        line->spoilt_first = (uint32_t)first * taps;
    }
    line->spoilt_end = end_element > line->spoilt_end ? end_element : line->spoilt_end;
}

void ccdtg_line_scale(struct ccdtg_sensor *sensor, uint64_t first, uint64_t end, float share) {
    struct ccdtg_line_register *const line = &sensor->line;
    const size_t taps = sensor->spec.taps;
    first = first > line->scaled_end ? first : line->scaled_end;
    end = end < line->shifts ? end : line->shifts;
    for (size_t row = 0; row < sensor->spec.colour_rows; row++) {
        for (uint64_t i = first * taps; i < end * taps; i++) {
            line->charge[row * line->shifts * taps + i] *= share;
        }
    }
    line->scaled_end = end > line->scaled_end ? (uint32_t)end : line->scaled_end;
}

void ccdtg_line_empty(struct ccdtg_sensor *sensor) {
    struct ccdtg_line_register *const line = &sensor->line;
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    memset(line->charge, 0, (size_t)line->shifts * spec->taps * spec->colour_rows * sizeof(float));
    line->content = CCDTG_CONTENT_EMPTY;
    line->zone_end = 0;
    line->spoilt_end = 0;
}

/* The lit elements of the line before that are still to come out, in shifts. */
static uint64_t lit_left(const struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const struct ccdtg_line_register *const line = &sensor->line;
    const uint64_t end = line->spread_end != 0
                             ? line->spread_end
                             : (ccdtg_sensor_first_active(spec) + spec->width) / spec->taps;
    const bool begun = line->content == CCDTG_CONTENT_LIT && line->shifted > 0;
    return begun && line->shifted < end ? end - line->shifted : 0;
}

void ccdtg_line_load(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, enum ccdtg_content content) {
    const uint64_t mixed = is_strict(sensor) ? 0 : lit_left(sensor);
    struct ccdtg_line_register *const line = &sensor->line;
    const size_t stride = (size_t)line->shifts * sensor->spec.taps;
    const size_t gone = line->shifted < line->shifts ? line->shifted * sensor->spec.taps : stride;
    for (uint32_t row = 0; row < sensor->spec.colour_rows && gone > 0; row++) {
        float *const charge = line->charge + row * stride;
        memmove(charge, charge + gone, (stride - gone) * sizeof(float));
        memset(charge + stride - gone, 0, gone * sizeof(float));
    }
    if (gone == stride || content > line->content) {
        line->content = content;
    }
    if (content != CCDTG_CONTENT_EMPTY) {
        place_test_signal(sensor);
    }
    if (line->shifted > 0) {
        line->spoilt_end = line->colours = 0;
        line->smear_v = 0.0F;
    }
    const uint32_t first_lit = ccdtg_sensor_first_active(&sensor->spec) / sensor->spec.taps;
    /* What is left over comes out with the next line's first elements. If every lit element counts
     * as captured, that is a fault once this line proves to be read too. */
    if (mixed > (sensor->sampled ? first_lit : 0)) {
        ccdtg_line_spoil(sensor, (struct ccdtg_mishap){now_ps, .kind = CCDTG_MIXED}, first_lit,
                         mixed > first_lit ? mixed : first_lit + 1);
    }
    line->loads++;
    line->spread_end = line->scaled_end = 0;
    line->shifted = 0;
    line->zone_end = 0;
    line->transferred = 1.0;
    line->resets_seen = 0;
}

void ccdtg_line_read_photodiodes(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t colours) {
    struct ccdtg_line_register *const line = &sensor->line;
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const size_t stride = (size_t)line->shifts * sensor->spec.taps;
    /* The transfer gates of the colours need not close at one instant to fill one line. */
    const bool joins = line->shifted == 0 && line->colours != 0 && (line->colours & colours) == 0;
    const uint64_t number = photodiodes->last.number + (joins ? 0 : 1);
    if (!joins) {
        ccdtg_line_judge_end(sensor, now_ps);
        ccdtg_line_load(sensor, now_ps, CCDTG_CONTENT_LIT);
        line->colours = 0;
    }
    line->colours |= colours;
    for (uint32_t row = 0; row < sensor->spec.colour_rows; row++) {
        if ((colours & CCDTG_BIT(row)) != 0) {
            if (row < photodiodes->field_count) {
                ccdtg_photodiodes_end_exposure(sensor, now_ps, row);
            }
            ccdtg_photodiodes_read_row(sensor, row, line->charge + row * stride);
        }
    }
    photodiodes->last.number = number;
}

void ccdtg_line_slow_edge(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t lanes) {
    if (reading_out(&sensor->line)) {
        sensor->line.stripe_v = STRIPE_V;
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_SLOW_EDGE, now_ps, lanes, "toggles inside readout");
    } else {
        (void)ccdtg_tally_that(&sensor->tallies[CCDTG_SENSOR_SLOW_EDGE], now_ps, true);
    }
}

/* Looks the next shift up in the element map. A shift with a lit or test element on any tap is lit.
 */
static CCDTG_APART CCDTG_RARE void enter_zone(struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_line_register *const line = &sensor->line;
    const uint32_t taps = spec->taps;
    const uint32_t lit_end = ccdtg_sensor_first_active(spec) + spec->width + spec->trail_guard;
    const uint32_t test_first = (ccdtg_sensor_elements(spec) - spec->trail_test) / taps;
    const struct {
        uint64_t end;
        enum ccdtg_content content;
    } zones[] = {
        {spec->lead_dummy / taps, CCDTG_CONTENT_DUMMY},
        {(spec->lead_dummy + spec->lead_black) / taps, CCDTG_CONTENT_BLACK},
        {(lit_end + taps - 1) / taps, CCDTG_CONTENT_LIT},
        {(lit_end + spec->trail_black + taps - 1) / taps, CCDTG_CONTENT_BLACK},
        {test_first, CCDTG_CONTENT_DUMMY},
        {spec->trail_test != 0 ? line->shifts : 0, CCDTG_CONTENT_LIT},
        {UINT64_MAX, CCDTG_CONTENT_DUMMY},
    };
    if (line->shifted == 0) {
        line->shifted = ccdtg_sensor_unclocked(spec);
    }
    size_t i = 0;
    while (i + 1 < CCDTG_COUNT(zones) && line->shifted >= zones[i].end) {
        i++;
    }
    line->zone_end = zones[i].end;
    line->in_column = zones[i].content >= CCDTG_CONTENT_BLACK;
    line->zone = zones[i].content < line->content ? zones[i].content : line->content;
    if (line->zone == CCDTG_CONTENT_LIT && line->shifted * taps < lit_end) {
        sensor->shown = sensor->photodiodes.last;
        sensor->peak_v = 0.0;
        for (size_t rule = CCDTG_CHARGE_SPLIT; rule <= CCDTG_CHARGE_RESET; rule++) {
            sensor->tallies[rule].checks += ccdtg_sensor_has_reference(spec) ? 1 : 0;
        }
    }
}

static CCDTG_APART CCDTG_RARE void judge_restless(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                                  uint32_t away) {
    if ((away & sensor->spec.pins.transfer) != 0) {
        ccdtg_photodiodes_drain(sensor,
                                now_ps); /* the shifts carry off what an open gate lets by */
    }
    if (++sensor->line.restless_shifts == 1) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_SLOW_EDGE, now_ps, away, "is not idle");
    }
    if (sensor->line.restless_shifts == half_a_line(&sensor->line)) {
        (void)ccdtg_sensor_judge_rest(sensor, now_ps, sensor->pins, away, "for half a line");
    }
}

static CCDTG_INLINE void judge_shift(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_line_register *const line = &sensor->line;
    struct ccdtg_tally *const rate = &sensor->tallies[CCDTG_SENSOR_RATE];
    const ccdtg_ps period_ps = now_ps - line->shift_ps;
    /* The clocks may pause between lines. */
    if (line->shifted > 0 && (period_ps <= rate->limit_max || reading_out(line))) {
        (void)ccdtg_tally_value(rate, now_ps, period_ps);
    }
    line->shift_ps = now_ps;
    line->period_ps = period_ps;
    const uint32_t away = (sensor->pins ^ sensor->rest) & sensor->slow_lanes;
    if (away != 0) {
        judge_restless(sensor, now_ps, away);
    } else {
        line->restless_shifts = 0;
    }
}

/* Adds a packet to a node, and returns the signal that the node then shows. */
static CCDTG_INLINE double receive(struct ccdtg_sensor *sensor, struct ccdtg_node *node,
                                   double cell_v) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const double moving_v = at_most(cell_v, FULL_WELL * spec->saturation_v) + node->trailing_v;
    double packet_v = moving_v * sensor->line.transferred;
    node->trailing_v = moving_v - packet_v;
    const double variance = packet_v * spec->electron_v;
    if (variance > 0.0) {
        packet_v += sqrt(variance) * ccdtg_noise_normal(&node->shot_noise);
    }
    node->charge_v += packet_v + sensor->line.stripe_v;
    sensor->peak_v = node->charge_v > sensor->peak_v ? node->charge_v : sensor->peak_v;
    return (at_most(node->charge_v, spec->saturation_v) - node->clamped_v) * node->gain +
           node->offset_v;
}

static CCDTG_INLINE void shift(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, bool shown,
                               uint32_t taps, uint32_t outputs) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_line_register *const line = &sensor->line;
    judge_shift(sensor, now_ps);
    if (line->shifted >= line->zone_end) {
        enter_zone(sensor);
    }
    const bool inside = line->shifted < line->shifts;
    const uint32_t element = (uint32_t)line->shifted++ * taps;
    if (inside) {
        line->transferred *= 1.0 - spec->transfer_loss;
    }
    sensor->summed = line->zone > sensor->summed ? line->zone : sensor->summed;
    const bool at_black = line->in_column || sensor->summed >= CCDTG_CONTENT_BLACK;
    const double below_black_v = at_black ? 0.0 : spec->dummy_offset_v;

    double to_v[CCDTG_MAX_OUTPUTS];
    const uint32_t second_tap = taps - 1; /* also a shift count, as taps is 1 or 2 */
    const size_t stride = (size_t)line->shifts << second_tap;
    for (uint32_t i = 0; i < outputs; i++) {
        struct ccdtg_node *const node = &sensor->nodes[i];
        const size_t cell = (i >> second_tap) * stride + element + (i & second_tap);
        const double signal_v = receive(sensor, node, inside ? line->charge[cell] : 0.0);
        to_v[i] = node->reference_v + sensor->polarity * (signal_v - below_black_v);
    }
    line->stripe_v = 0.0;
    if (shown) {
        const struct ccdtg_segment segment = {now_ps, element, line->row, CCDTG_LEVEL_VIDEO,
                                              (uint8_t)sensor->summed};
        ccdtg_output_move(&sensor->output, segment, to_v, outputs);
    }
}

static CCDTG_APART void shift_one_output(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, bool shown) {
    shift(sensor, now_ps, shown, 1, 1);
}

static CCDTG_APART void shift_outputs(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, bool shown) {
    shift(sensor, now_ps, shown, sensor->spec.taps, sensor->output.outputs);
}

void ccdtg_line_shift(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, bool shown) {
    if (sensor->output.outputs == 1) {
        shift_one_output(sensor, now_ps, shown);
    } else {
        shift_outputs(sensor, now_ps, shown);
    }
}
