#include "check/lines.h"

#include "check/pinout.h"

#include <stdlib.h>

void ccdtg_lines_start(struct ccdtg_lines *lines, struct ccdtg_sensor *sensor) {
    const struct ccdtg_line_counts counts = lines->counts;
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    *lines = (struct ccdtg_lines){.sensor = sensor, .counts = counts, .step_ps = CCDTG_LONG_AGO};
    lines->counts.needed_clocks = (uint64_t)sensor->tallies[CCDTG_SENSOR_SHIFTS].limit_min *
                                  (ccdtg_sensor_has_reference(spec) ? 1 : spec->clocks_per_pixel);
}

static uint64_t clocks_of_line(const struct ccdtg_lines *lines) {
    const struct ccdtg_sensor_spec *const spec = &lines->sensor->spec;
    return ccdtg_sensor_has_reference(spec) || lines->shifted == 0
               ? lines->shifted
               : lines->shifted * spec->clocks_per_pixel - lines->divider;
}

static void count_clocks(struct ccdtg_lines *lines) {
    struct ccdtg_line_counts *const counts = &lines->counts;
    const uint64_t clocks = clocks_of_line(lines);
    if (counts->most_clocks == 0 || clocks < counts->fewest_clocks) {
        counts->fewest_clocks = clocks;
    }
    counts->most_clocks = clocks > counts->most_clocks ? clocks : counts->most_clocks;
}

/* A line sensor's line shows the scene's row that stood under it in the middle of its exposure. */
static void place_line(struct ccdtg_lines *lines, ccdtg_ps now_ps) {
    const struct ccdtg_sensor_spec *const spec = &lines->sensor->spec;
    const struct ccdtg_exposure *const exposure = &lines->sensor->photodiodes.last;
    struct ccdtg_line_origin *const origin = &lines->origin;
    origin->number++;
    origin->lamps = exposure->lamps;
    origin->light.exposure_ps = exposure->length_ps;
    if (ccdtg_sensor_has_rows(spec)) {
        const int64_t row = (int64_t)lines->rows_moved++ - spec->dummy_rows - spec->lead_black_rows;
        const bool lit = lines->sensor->line.content == CCDTG_CONTENT_LIT;
        origin->frame = lines->frame;
        /* Only the model can tell how far a row has to go through a store, or a last cell. */
        const bool direct = ccdtg_sensor_store_rows(spec) + spec->row_cycle.latency == 0;
        origin->row = direct ? row * spec->fields + exposure->field
                      : lit  ? lines->sensor->line.row
                             : -1;
        lines->counts.last_row_seen |= exposure->number > 0 && origin->row + 1 >= spec->height;
    } else {
        const uint64_t steps = lines->steps - (now_ps - lines->step_ps < exposure->length_ps / 2);
        origin->frame = steps / ccdtg_sensor_scan_rows(spec);
        origin->row = (int64_t)(steps % ccdtg_sensor_scan_rows(spec));
    }
}

static void tag_segments(struct ccdtg_lines *lines) {
    while (lines->segment != lines->sensor->output.newest) {
        lines->origins[++lines->segment % CCDTG_SEGMENTS] = lines->origin;
    }
}

/* A sensor that names its gates may be clocked backwards, or dump rows, and break no rule. */
static void end_frame(struct ccdtg_lines *lines, bool next_began) {
    const struct ccdtg_sensor *const sensor = lines->sensor;
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint64_t rows = spec->height / spec->fields;
    const uint64_t rows_out = sensor->column.lit_rows_out - lines->exposed_rows_out;
    /* With neither of these pins, the model only guesses where an exposure ends. */
    const bool cut_short =
        next_began && rows_out > 0 && (spec->pins.shutter | spec->pins.transfer) != 0;
    if (ccdtg_sensor_has_rows(spec) && !ccdtg_sensor_is_strict(spec) && lines->exposure > 0 &&
        rows_out < rows) {
        lines->counts.unread +=
            cut_short || lines->shifts - lines->exposed_shifts >= rows * sensor->line.shifts;
    }
    lines->exposed_shifts = lines->shifts;
    lines->exposed_rows_out = sensor->column.lit_rows_out;
}

static void follow_leds(struct ccdtg_lines *lines, ccdtg_ps now_ps, bool gated) {
    const struct ccdtg_photodiodes *const photodiodes = &lines->sensor->photodiodes;
    for (uint32_t led = 0; led < CCDTG_LAMPS; led++) {
        const bool shone = (lines->shining & CCDTG_BIT(CCDTG_LANE_V1 + led)) != 0;
        lines->led_ps[led] += shone ? now_ps - lines->seen_ps : 0;
        if (gated) {
            lines->origin.light.led_ps[led] = lines->led_ps[led];
        }
        if (lines->began_ps != photodiodes->fields[0].began_ps) {
            lines->led_ps[led] = 0;
        }
    }
    lines->began_ps = photodiodes->fields[0].began_ps;
    lines->shining = photodiodes->shining;
    lines->seen_ps = now_ps;
}

/* Returns whether a new line has come into the register. */
static bool follow_charge(struct ccdtg_lines *lines, ccdtg_ps now_ps) {
    const struct ccdtg_sensor *const sensor = lines->sensor;
    const struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const bool gated = photodiodes->last.number != lines->exposure;
    const bool moved = sensor->line.loads != lines->loads;
    if (gated) {
        end_frame(lines, true);
    }
    if (sensor->spec.leds != 0) {
        follow_leds(lines, now_ps, gated);
    }
    lines->exposure = photodiodes->last.number;
    lines->loads = sensor->line.loads;
    if (gated) {
        lines->frame += photodiodes->last.field == 0;
        lines->rows_moved = 0;
    }
    const uint32_t step = sensor->pins & sensor->spec.pins.step;
    /* Only the first of a row's pulses moves the scene on. */
    const int32_t first = sensor->spec.steps_per_row > 1 ? 1 : 0;
    if (step > lines->step_level && abs(sensor->photodiodes.part_steps) == first) {
        lines->steps++;
        lines->step_ps = now_ps;
    }
    lines->step_level = step;
    return ccdtg_sensor_has_rows(&sensor->spec) ? moved : gated;
}

void ccdtg_lines_follow(struct ccdtg_lines *lines, ccdtg_ps now_ps) {
    const struct ccdtg_line_register *const line = &lines->sensor->line;
    const uint64_t unclocked = ccdtg_sensor_unclocked(&lines->sensor->spec);
    if (follow_charge(lines, now_ps)) {
        /* The edge that loads a line may also bring the last element of the one before. */
        if (line->shifted == 0 && lines->segment != lines->sensor->output.newest &&
            !ccdtg_sensor_has_reference(&lines->sensor->spec)) {
            tag_segments(lines);
            lines->shifted++;
            lines->counts.whole += lines->lit && lines->shifted == line->shifts;
        }
        if (lines->lit && lines->shifted > unclocked) {
            count_clocks(lines);
        }
        place_line(lines, now_ps);
        lines->shifted = 0;
        lines->lit = line->content == CCDTG_CONTENT_LIT;
    }
    tag_segments(lines);
    if (lines->lit && lines->shifted < line->shifts && line->shifted >= line->shifts) {
        lines->counts.whole++;
        const bool early_colour = ccdtg_sensor_leds_take_turns(&lines->sensor->spec) &&
                                  (lines->origin.lamps & CCDTG_BIT(CCDTG_LANE_V3)) == 0;
        lines->counts.last_whole = early_colour ? lines->counts.last_whole : lines->origin.number;
    }
    lines->shifts += line->shifted - lines->shifted;
    lines->shifted = line->shifted;
    lines->divider = lines->sensor->divider;
}

uint32_t ccdtg_lines_video_at(const struct ccdtg_lines *lines, ccdtg_ps now_ps) {
    enum { SEGMENTS_IN_A_PIXEL = 4 };
    const struct ccdtg_output *const output = &lines->sensor->output;
    const uint32_t standing = ccdtg_output_find(output, now_ps);
    uint32_t number = standing;
    while (ccdtg_output_segment(output, number)->level != CCDTG_LEVEL_VIDEO &&
           standing - number < SEGMENTS_IN_A_PIXEL) {
        number--;
    }
    return number;
}

void ccdtg_lines_stop(struct ccdtg_lines *lines) {
    end_frame(lines, false);
    if (lines->lit && lines->shifted < lines->sensor->line.shifts) {
        lines->counts.cut_clocks = clocks_of_line(lines);
    } else if (lines->lit && lines->counts.most_clocks == 0) {
        count_clocks(lines);
    }
}

static void blame(struct ccdtg_sensor *sensor, enum ccdtg_sensor_rule rule, ccdtg_ps now_ps,
                  uint32_t lanes, const char *more) {
    if (lanes != 0 && sensor->tallies[rule].violations == 0) {
        (void)ccdtg_tally_that(&sensor->tallies[rule], now_ps, false);
        ccdtg_tally_detail(
            &sensor->tallies[rule], "%s never moves%s",
            ccdtg_sensor_pin_name(&sensor->spec, (enum ccdtg_lane)__builtin_ctz(lanes)), more);
    }
}

static bool has_error(const struct ccdtg_sensor *sensor) {
    for (size_t i = 0; i < sensor->tally_count; i++) {
        if (sensor->tallies[i].violations > 0 && sensor->tallies[i].rule->severity == CCDTG_ERROR) {
            return true;
        }
    }
    return false;
}

void ccdtg_lines_conclude(const struct ccdtg_lines *lines, ccdtg_ps now_ps, uint32_t still,
                          uint32_t moved, bool converted) {
    struct ccdtg_sensor *const sensor = lines->sensor;
    const struct ccdtg_line_register *const line = &sensor->line;
    const struct ccdtg_sensor_pins *const pins = &sensor->spec.pins;
    ccdtg_sensor_conclude(sensor, now_ps);
    /* The reset alone may run through a wait of any length. */
    if (!has_error(sensor) && (moved == 0 || (moved & ~(pins->reset | pins->clamp)) != 0)) {
        blame(sensor, CCDTG_SENSOR_CLOCK_STOPPED, now_ps,
              still & ccdtg_cycle_pins(&sensor->spec.pixel_cycle), "");
    }
    if (ccdtg_sensor_has_reference(&sensor->spec) && lines->shifts >= line->shifts) {
        blame(sensor, CCDTG_SENSOR_RESET_ORDER, now_ps, still & (pins->reset | pins->clamp), "");
    }
    if (sensor->shown.number != 0) {
        return;
    }
    /* A capture may fall between two gates, so only the clocks of two frames show a dead one. */
    const uint64_t rows = ccdtg_sensor_transfer_lines(&sensor->spec);
    const bool unshifted =
        lines->shifts == 0 && sensor->column.lit_rows_out >= UINT64_C(2) * sensor->spec.height;
    if (has_error(sensor) ? converted : lines->counts.unread > 0 || unshifted) {
        ccdtg_sensor_keep(sensor, now_ps, CCDTG_SOME_ELEMENT);
    } else if (lines->shifts >= 2 * rows * line->shifts) {
        blame(sensor, CCDTG_SENSOR_NO_READOUT, now_ps,
              still & (pins->transfer | pins->shutter | pins->columns),
              "; if the capture only missed its pulse, trigger on it");
    }
}

uint32_t ccdtg_lanes_of_rule(const struct ccdtg_sensor_spec *sensor, enum ccdtg_sensor_rule rule) {
    const struct ccdtg_sensor_pins *const pins = &sensor->pins;
    const bool ccd = ccdtg_sensor_has_reference(sensor);
    const uint32_t resets = pins->reset | pins->clamp;
    const uint32_t gate = pins->transfer | pins->shutter | (ccd ? 0 : pins->drain);
    /* One of two phases can be derived from the other. */
    const uint32_t clocks =
        pins->serial & ~(ccdtg_has_phase_pair(sensor) ? CCDTG_BIT(CCDTG_LANE_H2) : 0);
    switch (rule) {
    case CCDTG_SENSOR_POLARITY:
    case CCDTG_SENSOR_CLOCK_WIDTH:
    case CCDTG_SENSOR_RESET_WIDTH:
    case CCDTG_SENSOR_RATE:
    case CCDTG_SENSOR_DUTY:
        return 0;
    case CCDTG_SENSOR_CLOCK_STOPPED:
        return clocks;
    case CCDTG_SENSOR_CLOCK_STUCK:
    case CCDTG_SENSOR_CLOCK_SKEW:
        return pins->serial;
    case CCDTG_SENSOR_RESET_ORDER:
        return ccd ? clocks | resets : 0;
    case CCDTG_SENSOR_CP_ORDER:
    case CCDTG_SENSOR_CP_START:
        return pins->clamp != 0 ? resets : 0;
    case CCDTG_SENSOR_SHUTTER_WIDTH:
        return gate & pins->drain;
    case CCDTG_SENSOR_GATE_WIDTH:
    case CCDTG_SENSOR_EXPOSURE:
        return gate;
    case CCDTG_SENSOR_V_ORDER:
    case CCDTG_SENSOR_V_OVERLAP:
        return pins->columns;
    case CCDTG_SENSOR_LAMP_DARK:
    case CCDTG_SENSOR_LAMP_MIX:
        return pins->leds;
    default:
        return clocks | gate | pins->columns;
    }
}
