/* The pins of self-clocked and contact sensors: ck, the three ways to start a line, and the
 * shutter, which is on CP's lane. */
#include "model/sensor/internal.h"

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
    if (shown && line->shifted == line->shifts && line->shifts > 1) {
        const struct ccdtg_segment dark = {.start_ps = now_ps + period_ps,
                                           .level = CCDTG_LEVEL_VIDEO};
        ccdtg_output_move(&sensor->output, dark, sensor->idle_v, sensor->output.outputs);
    }
}

static void start_line(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    ccdtg_line_judge_end(sensor, now_ps);
    ccdtg_photodiodes_read_line(sensor, now_ps);
    sensor->divider = 0;
}

/* At a fall of ck, with the time that it was high. */
static void judge_cycle(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, ccdtg_ps high_ps) {
    const ccdtg_ps low_ps = sensor->low_ps;
    if (sensor->spec.min_duty_percent != 0 && reading_out(&sensor->line)) {
        const ccdtg_ps shorter_ps = (high_ps < low_ps ? high_ps : low_ps) + 1; /* for rounding */
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_DUTY], now_ps,
                                shorter_ps * 1000 / (high_ps + low_ps + 1));
    }
}

/* At a rise of ck. A low time of several periods was a pause, and ck must pause high. */
static void judge_pause(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, ccdtg_ps low_ps) {
    const ccdtg_ps paused_ps = sensor->low_ps;
    sensor->low_ps = low_ps;
    if (paused_ps > 8 * low_ps) {
        (void)ccdtg_sensor_judge_rest(sensor, now_ps, 0, PIN_H1, "while it pauses");
    }
}

static void clock_fell(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t before) {
    const enum ccdtg_sensor_start start = sensor->spec.start;
    struct ccdtg_gate *const gate = &sensor->gate;
    if (start != CCDTG_START_CLOCKED && (sensor->pins & PIN_GATE) == 0) {
        return;
    }
    if (sensor->divider == 0) {
        sensor->divider = sensor->spec.clocks_per_pixel;
        bring_element(sensor, now_ps);
    }
    sensor->divider--;
    if (start == CCDTG_START_CLOCKED && (before & PIN_GATE) != 0) {
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps,
                                sensor->edge_ps[CCDTG_LANE_GATE]);
        if (gate->pulsed) {
            (void)ccdtg_sensor_judge_rest(sensor, now_ps, before, PIN_GATE, "at two falls of ck");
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
    if ((sensor->pins & PIN_H1) != 0) {
        judge_pause(sensor, now_ps, span_ps);
    } else {
        judge_cycle(sensor, now_ps, span_ps);
        clock_fell(sensor, now_ps, sensor->pins ^ changed);
    }
}

static void start_fell(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    struct ccdtg_tally *const setup = &sensor->tallies[CCDTG_SENSOR_GATE_SETUP];
    if (sensor->spec.start != CCDTG_START_CLOCKED) {
        gate->open = true;
        ccdtg_line_slow_edge(sensor, now_ps, PIN_GATE);
    } else if (gate->pulsed) {
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_HOLD], now_ps, gate->closed_ps);
    } else {
        /* The pulse missed the clock: it ended before the fall that it was meant for. */
        struct ccdtg_tally *const hold = &sensor->tallies[CCDTG_SENSOR_GATE_HOLD];
        (void)ccdtg_tally_value(hold, now_ps, -1);
        ccdtg_tally_detail(hold, "ck did not fall while start was high");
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
    if ((before & PIN_H1) != 0) {
        start_line(sensor, now_ps);
    }
}

static void end_shutter_start(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_tally *const hold = &sensor->tallies[CCDTG_SENSOR_GATE_HOLD];
    (void)ccdtg_tally_that(&sensor->tallies[CCDTG_SENSOR_START_LEVEL], now_ps,
                           (sensor->pins & PIN_H1) != 0);
    if (sensor->gate.pulsed) {
        (void)ccdtg_tally_since(hold, now_ps, sensor->gate.closed_ps);
    } else {
        (void)ccdtg_tally_value(hold, now_ps, -1);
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

static void step_shutter(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    const ccdtg_ps rose_ps = sensor->edge_ps[CCDTG_LANE_CP];
    judge_pulse(sensor, gate->open ? CCDTG_SENSOR_GATE_WIDTH : CCDTG_SENSOR_SHUTTER_WIDTH,
                CCDTG_LANE_CP, now_ps);
    if ((sensor->pins & PIN_CP) != 0) {
        return;
    }
    if (!gate->open) {
        ccdtg_photodiodes_drain(sensor, now_ps);
        return;
    }
    if (!gate->pulsed && rose_ps != CCDTG_LONG_AGO) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps,
                                rose_ps - sensor->edge_ps[CCDTG_LANE_GATE]);
    }
    gate->pulsed = true;
    gate->closed_ps = now_ps;
    start_line(sensor, now_ps);
}

/* Edges at one instant are taken in the order that makes each span between them zero. */
void ccdtg_clocked_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    const uint32_t pins = sensor->pins;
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
