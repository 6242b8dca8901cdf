/* The pins of self-clocked and contact sensors: ck, the ways to start a line, the LEDs, and the
 * shutter, which is on CP's lane. Between lines ck may stand at either level. */
#include "model/sensor/internal.h"

#include <inttypes.h>

static void go_dark(struct ccdtg_sensor *sensor, ccdtg_ps at_ps) {
    const struct ccdtg_segment dark = {.start_ps = at_ps, .level = CCDTG_LEVEL_VIDEO};
    ccdtg_output_move(&sensor->output, dark, sensor->idle_v, sensor->output.outputs);
}

/* The last element stands for one period, whether or not ck goes on. */
static void bring_element(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_line_register *const line = &sensor->line;
    const ccdtg_ps period_ps = now_ps - line->shift_ps;
    const bool shown = line->content != CCDTG_CONTENT_EMPTY && line->shifted < line->shifts;
    for (uint32_t i = 0; i < sensor->output.outputs; i++) {
        reset_node(sensor, &sensor->nodes[i]);
    }
    sensor->summed = CCDTG_CONTENT_EMPTY;
    ccdtg_line_shift(sensor, now_ps, shown);
    if (shown && line->shifted == line->shifts && line->shifts > 1 && !sensor->spec.pulsed_video) {
        go_dark(sensor, now_ps + period_ps);
    }
}

static void start_line(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    ccdtg_line_read_photodiodes(sensor, now_ps, UINT32_MAX);
    sensor->clocked.element_due = false;
    sensor->divider = 0;
}

static bool clock_rests(const struct ccdtg_sensor *sensor, uint32_t pins) {
    return ((pins ^ sensor->rest) & PIN_H1) == 0;
}

/* At a working edge of ck, with the time since the other. */
static void judge_cycle(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, ccdtg_ps high_ps) {
    const ccdtg_ps low_ps = sensor->low_ps;
    if (sensor->spec.min_duty_percent != 0 && reading_out(&sensor->line)) {
        const ccdtg_ps shorter_ps = (high_ps < low_ps ? high_ps : low_ps) + 1; /* for rounding */
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_DUTY], now_ps,
                                shorter_ps * 1000 / (high_ps + low_ps + 1));
    }
}

/* ck takes the level of a start pin that is high for the exposure. */
static void take_exposure(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    const bool high = (sensor->pins & PIN_GATE) != 0;
    gate->closed_ps = now_ps;
    if (high == gate->pulsed) {
        return;
    }
    gate->pulsed = high;
    (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps,
                            sensor->edge_ps[CCDTG_LANE_GATE]);
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    if (high) {
        sensor->clocked.clocks_to_begin = 1 + spec->exposure_start_clocks * spec->clocks_per_pixel;
    } else {
        sensor->clocked.clocks_to_end = 1 + spec->exposure_end_clocks * spec->clocks_per_pixel;
        ccdtg_line_judge_end(sensor, now_ps);
        ccdtg_line_load(sensor, now_ps, CCDTG_CONTENT_LIT);
        sensor->divider = 0;
    }
}

/* The line's dummies may already be coming out when the exposure ends. */
static void time_exposure(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_clocked *const clocked = &sensor->clocked;
    if (clocked->clocks_to_end > 0 && --clocked->clocks_to_end == 0) {
        ccdtg_photodiodes_end_exposure(sensor, now_ps, 0);
        for (uint32_t row = 0; row < sensor->spec.colour_rows; row++) {
            ccdtg_photodiodes_read_row(sensor, row,
                                       sensor->line.charge + (size_t)row * sensor->line.shifts);
        }
    }
    if (clocked->clocks_to_begin > 0 && --clocked->clocks_to_begin == 0) {
        ccdtg_photodiodes_drain(sensor, now_ps);
    }
}

static void clock_works(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t before) {
    const enum ccdtg_sensor_start start = sensor->spec.start;
    struct ccdtg_gate *const gate = &sensor->gate;
    if (start == CCDTG_START_EXPOSURE) {
        take_exposure(sensor, now_ps);
        time_exposure(sensor, now_ps);
        ccdtg_limits_count_clock(sensor);
    } else if (start != CCDTG_START_CLOCKED && (sensor->pins & PIN_GATE) == 0) {
        return;
    }
    if (sensor->spec.pulsed_video) {
        sensor->clocked.element_due = true;
    } else {
        if (sensor->divider == 0) {
            sensor->divider = sensor->spec.clocks_per_pixel;
            bring_element(sensor, now_ps);
        }
        sensor->divider--;
    }
    if (start == CCDTG_START_CLOCKED && (before & PIN_GATE) != 0) {
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps,
                                sensor->edge_ps[CCDTG_LANE_GATE]);
        if (gate->pulsed) {
            (void)ccdtg_sensor_judge_rest(sensor, now_ps, before, PIN_GATE,
                                          sensor->spec.clock_edge == CCDTG_CLOCK_RISING
                                              ? "at two rises of ck"
                                              : "at two falls of ck");
        }
        gate->pulsed = true;
        gate->closed_ps = now_ps;
        start_line(sensor, now_ps);
    }
}

static void step_clock(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_gate *const gate = &sensor->gate;
    const ccdtg_ps edge_ps = sensor->edge_ps[CCDTG_LANE_H1];
    const ccdtg_ps span_ps = edge_ps != CCDTG_LONG_AGO ? now_ps - edge_ps : 0;
    judge_width(sensor, CCDTG_SENSOR_CLOCK_WIDTH, CCDTG_LANE_H1, now_ps);
    if (gate->awaits_clock) {
        gate->awaits_clock = false;
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_HOLD], now_ps, gate->closed_ps);
    }
    if (sensor->spec.start == CCDTG_START_GATE && gate->open) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_SLOW_EDGE, now_ps, PIN_GATE,
                           "is low while ck runs");
    }
    if (clock_rests(sensor, sensor->pins)) {
        sensor->low_ps = span_ps;
        if (sensor->clocked.element_due) {
            sensor->clocked.element_due = false;
            bring_element(sensor, now_ps);
        }
    } else {
        sensor->clocked.period_ps = sensor->low_ps + span_ps;
        if (sensor->spec.pulsed_video && sensor->line.shifted - 1 < sensor->line.shifts) {
            go_dark(sensor, now_ps);
        }
        judge_cycle(sensor, now_ps, span_ps);
        clock_works(sensor, now_ps, sensor->pins ^ changed);
    }
}

/* The pulse ended before the edge that it was meant for. */
static void blame_missed_start(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_tally *const hold = &sensor->tallies[CCDTG_SENSOR_GATE_HOLD];
    (void)ccdtg_tally_value(hold, now_ps, hold->limit_min > 0 ? 0 : -1);
    ccdtg_tally_detail(hold, "ck did not %s while start was high",
                       sensor->spec.clock_edge == CCDTG_CLOCK_RISING ? "rise" : "fall");
}

static void step_exposure(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    if ((sensor->pins & PIN_GATE) == 0 && !sensor->gate.pulsed) {
        blame_missed_start(sensor, now_ps);
    } else {
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_HOLD], now_ps,
                                sensor->gate.closed_ps);
    }
    judge_pulse(sensor, CCDTG_SENSOR_GATE_WIDTH, CCDTG_LANE_GATE, now_ps);
}

static void start_fell(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    struct ccdtg_tally *const setup = &sensor->tallies[CCDTG_SENSOR_GATE_SETUP];
    if (sensor->spec.start != CCDTG_START_CLOCKED) {
        gate->open = true;
        sensor->clocked.pulses = 0;
        ccdtg_line_slow_edge(sensor, now_ps, PIN_GATE);
    } else if (gate->pulsed) {
        struct ccdtg_tally *const hold = &sensor->tallies[CCDTG_SENSOR_GATE_HOLD];
        if (!ccdtg_tally_since(hold, now_ps, gate->closed_ps)) {
            ccdtg_tally_detail(hold, "start falls too soon after ck's edge");
        }
    } else {
        blame_missed_start(sensor, now_ps);
    }
    if (sensor->spec.start == CCDTG_START_GATE) {
        (void)ccdtg_tally_since(setup, now_ps, sensor->edge_ps[CCDTG_LANE_H1]);
    }
    gate->pulsed = false;
    sensor->edge_ps[CCDTG_LANE_GATE] = now_ps;
}

static void end_gate_start(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t before) {
    const bool clock_rested = sensor->edge_ps[CCDTG_LANE_H1] <= sensor->edge_ps[CCDTG_LANE_GATE];
    judge_width(sensor, CCDTG_SENSOR_GATE_WIDTH, CCDTG_LANE_GATE, now_ps);
    sensor->gate.awaits_clock = true;
    sensor->gate.closed_ps = now_ps;
    if (clock_rested) {
        (void)ccdtg_sensor_judge_rest(sensor, now_ps, before, PIN_H1, "during the start pulse");
    }
    if (clock_rests(sensor, before)) {
        start_line(sensor, now_ps);
    }
}

static void end_shutter_start(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_tally *const hold = &sensor->tallies[CCDTG_SENSOR_GATE_HOLD];
    struct ccdtg_tally *const level = &sensor->tallies[CCDTG_SENSOR_START_LEVEL];
    if (!ccdtg_tally_that(level, now_ps, clock_rests(sensor, sensor->pins))) {
        ccdtg_tally_detail(level, "ck is %s", (sensor->pins & PIN_H1) != 0 ? "high" : "low");
    }
    if (sensor->gate.pulsed) {
        (void)ccdtg_tally_since(hold, now_ps, sensor->gate.closed_ps);
    } else {
        (void)ccdtg_tally_value(hold, now_ps, hold->limit_min > 0 ? 0 : -1);
        ccdtg_tally_detail(hold, "no shutter pulse ended while start was low");
    }
    sensor->divider = 0;
}

static void start_rose(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t before) {
    if (sensor->gate.open && sensor->spec.start == CCDTG_START_GATE) {
        end_gate_start(sensor, now_ps, before);
    } else if (sensor->gate.open) {
        end_shutter_start(sensor, now_ps);
    }
    sensor->gate.open = false;
    sensor->edge_ps[CCDTG_LANE_GATE] = now_ps;
}

static void widen(struct ccdtg_extremes *extremes, ccdtg_ps span_ps) {
    if (extremes->max_ps == 0 || span_ps < extremes->min_ps) {
        extremes->min_ps = span_ps;
    }
    if (span_ps > extremes->max_ps) {
        extremes->max_ps = span_ps;
    }
}

/* Adds the pulse that has just ended to the train. The pulse that reads a line ends one train and
 * begins the next. With no clearing pulse between them, lines may be of any length. */
static void follow_train(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, ccdtg_ps rose_ps) {
    struct ccdtg_clocked *const clocked = &sensor->clocked;
    const bool reads = sensor->gate.open;
    const bool exempt = reads && sensor->spec.shutter_cycle == CCDTG_CYCLE_STEADY;
    const ccdtg_ps width_ps = rose_ps != CCDTG_LONG_AGO ? now_ps - rose_ps : 0;
    if (clocked->shutter_fell_ps != 0 && !exempt) {
        widen(&clocked->shutter.periods, now_ps - clocked->shutter_fell_ps);
    }
    widen(&clocked->shutter.widths, width_ps);
    clocked->shutter_fell_ps = now_ps;
    if (reads && clocked->cleared) {
        clocked->shutter.clock_ps = clocked->period_ps;
        sensor->photodiodes.last.shutter = clocked->shutter;
        if (!sensor->sampled) {
            ccdtg_sensor_judge_shutter(sensor, now_ps, &clocked->shutter);
        }
    }
    if (reads) {
        clocked->shutter = (struct ccdtg_shutter_train){.widths = {width_ps, width_ps}};
    }
    clocked->cleared = !reads;
}

/* The message counts on for as long as start stays low. */
static void count_pulse(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_SHUTTER_ONCE];
    const uint32_t pulses = ++sensor->clocked.pulses;
    if (pulses <= 2) {
        (void)ccdtg_tally_that(tally, now_ps, pulses == 1);
    }
    if (pulses > 1 && tally->violations == 1) {
        tally->detail[0] = '\0';
        ccdtg_tally_detail(tally, "start is low over %" PRIu32 " shutter pulses", pulses);
    }
}

static void step_shutter(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    const ccdtg_ps rose_ps = sensor->edge_ps[CCDTG_LANE_CP];
    judge_pulse(sensor, gate->open ? CCDTG_SENSOR_GATE_WIDTH : CCDTG_SENSOR_SHUTTER_WIDTH,
                CCDTG_LANE_CP, now_ps);
    if ((sensor->pins & PIN_CP) != 0) {
        if (gate->open && gate->pulsed && (sensor->pins & PIN_GATE) == 0) {
            count_pulse(sensor, now_ps);
        }
        return;
    }
    if (!gate->open) {
        ccdtg_photodiodes_clear(sensor, now_ps);
    } else if (gate->pulsed) {
        /* The line is still in the register, and this charge joins it. */
        sensor->line.content = CCDTG_CONTENT_EMPTY;
    } else {
        count_pulse(sensor, now_ps);
        if (rose_ps != CCDTG_LONG_AGO) {
            (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps,
                                    rose_ps - sensor->edge_ps[CCDTG_LANE_GATE]);
        }
    }
    if (gate->open) {
        gate->pulsed = true;
        gate->closed_ps = now_ps;
        start_line(sensor, now_ps);
    }
    if (sensor->spec.shutter_cycle != CCDTG_CYCLE_FREE) {
        follow_train(sensor, now_ps, rose_ps);
    }
}

/* Edges at one instant are taken in the order that makes each span between them zero. */
void ccdtg_clocked_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    const uint32_t pins = sensor->pins;
    if ((changed & sensor->limits.lanes) != 0) {
        ccdtg_limits_step(sensor, now_ps, changed);
    }
    if ((changed & sensor->spec.pins.leds) != 0) {
        ccdtg_photodiodes_switch_lamps(sensor, now_ps);
    }
    if ((changed & PIN_GATE) != 0 && sensor->spec.start == CCDTG_START_EXPOSURE) {
        step_exposure(sensor, now_ps);
        changed &= ~(uint32_t)PIN_GATE;
    }
    if ((changed & PIN_CP) != 0) {
        step_shutter(sensor, now_ps);
    }
    if ((changed & pins & PIN_GATE) != 0) {
        start_rose(sensor, now_ps, pins ^ changed);
    }
    if ((changed & PIN_H1) != 0) {
        step_clock(sensor, now_ps, changed);
    }
    if ((changed & ~pins & PIN_GATE) != 0) {
        start_fell(sensor, now_ps);
    }
    if ((changed & pins & PIN_STEP) != 0) {
        ccdtg_photodiodes_step_scene(sensor, now_ps);
    }
}
