/* The pins of area and linear CCDs: the two phases, the reset and the gate. */
#include "model/sensor/internal.h"

#include <math.h>

static CCDTG_INLINE void begin_reset(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                     uint32_t outputs) {
    const struct ccdtg_segment spike = {.start_ps = now_ps, .level = CCDTG_LEVEL_RESET};
    ccdtg_output_move(&sensor->output, spike, sensor->idle_v, outputs);
}

/* RG empties the nodes. CP only clamps the stage behind them, so without RG they fill up. */
static CCDTG_INLINE void end_reset(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t fallen,
                                   uint32_t outputs) {
    double to_v[CCDTG_MAX_OUTPUTS];
    for (uint32_t i = 0; i < outputs; i++) {
        struct ccdtg_node *const node = &sensor->nodes[i];
        if ((fallen & PIN_RG) != 0) {
            reset_node(sensor, node);
        } else {
            node->clamped_v = fmin(node->charge_v, sensor->spec.saturation_v);
        }
        to_v[i] = node->reference_v;
    }
    sensor->summed = CCDTG_CONTENT_EMPTY;
    sensor->line.resets_seen |= fallen;
    if ((sensor->pins & PINS_RESET) == 0) {
        const struct ccdtg_segment reference = {.start_ps = now_ps, .level = CCDTG_LEVEL_REFERENCE};
        ccdtg_output_move(&sensor->output, reference, to_v, outputs);
    }
}

/* Call with CP's edge noted, and RG's not yet. */
static CCDTG_INLINE void judge_cp_order(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                        uint32_t fallen) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_CP_ORDER];
    const ccdtg_ps cp_ps = sensor->edge_ps[CCDTG_LANE_CP];
    const ccdtg_ps rg_ps = sensor->edge_ps[CCDTG_LANE_RG];
    if (fallen == 0 || (sensor->pins & PINS_RESET) != 0) {
        return;
    }
    if (fallen == PIN_CP) {
        (void)ccdtg_tally_since(tally, now_ps, rg_ps);
    } else if (cp_ps > rg_ps) {
        (void)ccdtg_tally_value(tally, now_ps, cp_ps - now_ps);
    }
}

/* CP's first rise after a packet may not come before RG's. */
static void judge_cp_start(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t risen) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_CP_START];
    ccdtg_ps *const rose_ps = sensor->reset_rose_ps;
    const bool was_whole = rose_ps[0] != CCDTG_LONG_AGO && rose_ps[1] != CCDTG_LONG_AGO;
    rose_ps[0] = (risen & PIN_RG) != 0 ? now_ps : rose_ps[0];
    rose_ps[1] = (risen & PIN_CP) != 0 ? now_ps : rose_ps[1];
    if (!was_whole && rose_ps[0] != CCDTG_LONG_AGO && rose_ps[1] != CCDTG_LONG_AGO) {
        (void)ccdtg_tally_value(tally, now_ps, rose_ps[1] - rose_ps[0]);
    }
}

/* Toshiba's reset ends while H2 is high. Timing that is made for H1's fall ends it while H2 is low,
 * where it cuts the video short. */
static void judge_reset_phase(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t fallen) {
    const uint32_t last = (sensor->lanes & PIN_CP) != 0 ? PIN_CP : PIN_RG;
    if ((fallen & last) != 0 && sensor->phases == PIN_H1 && reading_out(&sensor->line) &&
        !sensor->spec.half_rate_clock) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_RESET_ORDER, now_ps, last,
                           "ends while h2 is low, as if video followed h1");
    }
}

static CCDTG_APART void step_reset(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    const uint32_t fallen = changed & ~sensor->pins & PINS_RESET;
    if ((sensor->lanes & PIN_CP) != 0) {
        if ((changed & PIN_CP) != 0) {
            judge_pulse(sensor, CCDTG_SENSOR_RESET_WIDTH, CCDTG_LANE_CP, now_ps);
        }
        judge_cp_order(sensor, now_ps, fallen);
        if (sensor->spec.cp_hold_ps != 0) {
            judge_cp_start(sensor, now_ps, changed & sensor->pins);
        }
    }
    if ((changed & PIN_RG) != 0) {
        judge_pulse(sensor, CCDTG_SENSOR_RESET_WIDTH, CCDTG_LANE_RG, now_ps);
    }
    if (sensor->spec.output_phase == CCDTG_OUTPUT_H2) {
        judge_reset_phase(sensor, now_ps, fallen);
    }
    if (fallen != 0) {
        end_reset(sensor, now_ps, fallen, sensor->output.outputs);
    } else if (((sensor->pins ^ changed) & PINS_RESET) == 0) {
        begin_reset(sensor, now_ps, sensor->output.outputs);
    }
}

/* step_reset() for a sensor that has one output and no CP. */
static CCDTG_INLINE void step_rg(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    judge_pulse(sensor, CCDTG_SENSOR_RESET_WIDTH, CCDTG_LANE_RG, now_ps);
    if ((sensor->pins & PIN_RG) != 0) {
        begin_reset(sensor, now_ps, 1);
    } else {
        end_reset(sensor, now_ps, PIN_RG, 1);
    }
}

static CCDTG_INLINE void bring_packet(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const uint32_t resetting = sensor->pins & PINS_RESET;
    sensor->reset_rose_ps[0] = sensor->reset_rose_ps[1] = CCDTG_LONG_AGO;
    if (resetting != 0) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_RESET_ORDER, now_ps, resetting,
                           "is high as a packet arrives, which is lost");
        if (++sensor->line.lost_packets == half_a_line(&sensor->line)) {
            (void)ccdtg_sensor_judge_rest(sensor, now_ps, sensor->pins, resetting,
                                          "at the packets of half a line");
        }
    } else {
        sensor->line.lost_packets = 0;
        (void)ccdtg_tally_that(&sensor->tallies[CCDTG_SENSOR_RESET_ORDER], now_ps, true);
    }
    ccdtg_line_shift(sensor, now_ps, resetting == 0);
}

/* Charge moves only when H1 and H2 have changed places. */
static CCDTG_INLINE void step_phases(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                     uint32_t changed) {
    const uint32_t phases = sensor->pins & PINS_H;
    if ((changed & PIN_H1) != 0) {
        judge_width(sensor, CCDTG_SENSOR_CLOCK_WIDTH, CCDTG_LANE_H1, now_ps);
    }
    if ((changed & PIN_H2) != 0) {
        judge_width(sensor, CCDTG_SENSOR_CLOCK_WIDTH, CCDTG_LANE_H2, now_ps);
    }
    if (phases == (sensor->phases ^ PINS_H)) {
        const enum ccdtg_lane first = (changed & PIN_H1) != 0 ? CCDTG_LANE_H2 : CCDTG_LANE_H1;
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_CLOCK_SKEW], now_ps,
                                sensor->edge_ps[first]);
        sensor->phases = phases;
        if (phases == sensor->packet_phases || sensor->spec.half_rate_clock) {
            (void)ccdtg_tally_that(&sensor->tallies[CCDTG_SENSOR_CLOCK_STUCK], now_ps, true);
            bring_packet(sensor, now_ps);
        }
    } else if ((changed & PINS_H) == PINS_H) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_POLARITY, now_ps, PIN_H1, "and h2 move in phase");
    } else if (phases == sensor->phases) {
        ccdtg_sensor_blame(sensor, CCDTG_SENSOR_CLOCK_STUCK, now_ps, ~changed & PINS_H,
                           "stands still");
    }
}

/* The pins that must rest around the gate. */
static uint32_t quiet_lanes(const struct ccdtg_sensor *sensor) {
    return ccdtg_sensor_is_area(&sensor->spec) ? PINS_H : PINS_H | PINS_RESET;
}

static ccdtg_ps last_clock_edge(const struct ccdtg_sensor *sensor) {
    ccdtg_ps last_ps = CCDTG_LONG_AGO;
    for (unsigned lane = 0; lane <= CCDTG_LANE_CP; lane++) {
        if ((quiet_lanes(sensor) & CCDTG_BIT(lane)) != 0 && sensor->edge_ps[lane] > last_ps) {
            last_ps = sensor->edge_ps[lane];
        }
    }
    return last_ps;
}

/* Clocks that ran during the gate break its set-up or its hold time, whichever by less. */
static void judge_gate(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    const ccdtg_ps clock_ps = last_clock_edge(sensor);
    const ccdtg_ps setup_ps = sensor->edge_ps[CCDTG_LANE_GATE] - clock_ps;
    const ccdtg_ps hold_ps = gate->first_clock_ps - now_ps;
    gate->awaits_clock = hold_ps >= 0 || hold_ps < setup_ps;
    gate->closed_ps = now_ps;
    if (!gate->awaits_clock) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_GATE_HOLD], now_ps, hold_ps);
    } else if (clock_ps != CCDTG_LONG_AGO) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps, setup_ps);
    }
    judge_width(sensor, CCDTG_SENSOR_GATE_WIDTH, CCDTG_LANE_GATE, now_ps);
}

/* `pins` are the levels just before the gate's fall. A linear CCD's charge goes under H1, so it
 * stays in the photodiodes if H1 is low. */
static void close_gate(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins) {
    const bool clocks_rested = sensor->gate.first_clock_ps == CCDTG_NEVER;
    sensor->gate.open = false;
    judge_gate(sensor, now_ps);
    if (sensor->spec.kind == CCDTG_SENSOR_AREA) {
        ccdtg_vertical_read_field(sensor, now_ps, pins);
        return;
    }
    if (clocks_rested) {
        (void)ccdtg_sensor_judge_rest(sensor, now_ps, pins, quiet_lanes(sensor), "during the gate");
    }
    if ((pins & PIN_H1) != 0) {
        ccdtg_line_judge_end(sensor, now_ps);
        ccdtg_photodiodes_read_line(sensor, now_ps);
    }
}

static CCDTG_APART void note_clock_near_gate(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_gate *const gate = &sensor->gate;
    if (gate->open && gate->first_clock_ps == CCDTG_NEVER) {
        gate->first_clock_ps = now_ps;
    }
    if (gate->awaits_clock) {
        gate->awaits_clock = false;
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_HOLD], now_ps, gate->closed_ps);
    }
    if (gate->row_awaits_clock) {
        gate->row_awaits_clock = false;
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_V_HOLD], now_ps,
                                sensor->vertical.edge_ps);
    }
}

static inline bool near_gate(const struct ccdtg_gate *gate) {
    return gate->open || gate->awaits_clock || gate->row_awaits_clock;
}

static CCDTG_APART void step_slow(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    const uint32_t pins = sensor->pins;
    if ((changed & sensor->slow_lanes) != 0) {
        ccdtg_line_slow_edge(sensor, now_ps, changed & sensor->slow_lanes);
    }
    if ((changed & ~pins & PIN_GATE) != 0 && sensor->gate.open) {
        close_gate(sensor, now_ps, pins ^ changed);
    }
    if ((changed & PIN_SUB) != 0) {
        judge_pulse(sensor, CCDTG_SENSOR_SHUTTER_WIDTH, CCDTG_LANE_SUB, now_ps);
        ccdtg_photodiodes_drain(sensor, now_ps);
    }
    if ((changed & ~pins & PIN_SUB) != 0) {
        ccdtg_photodiodes_clear(sensor, now_ps);
    }
    if (sensor->spec.kind == CCDTG_SENSOR_FULL_FRAME) {
        ccdtg_full_frame_step(sensor, now_ps, changed);
    }
    if ((changed & PINS_V) != 0) {
        ccdtg_vertical_step(sensor, now_ps, changed);
    }
    if ((changed & pins & PIN_STEP) != 0) {
        ccdtg_photodiodes_step_scene(sensor, now_ps);
    }
}

static CCDTG_APART void step_all(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_gate *const gate = &sensor->gate;
    if (changed > (PINS_H | PINS_RESET)) {
        step_slow(sensor, now_ps, changed);
    }
    if (near_gate(gate) && (changed & quiet_lanes(sensor)) != 0) {
        note_clock_near_gate(sensor, now_ps);
    }
    if ((changed & PINS_RESET) != 0) {
        step_reset(sensor, now_ps, changed);
    }
    if ((changed & PINS_H) != 0) {
        step_phases(sensor, now_ps, changed);
    }
    if ((changed & sensor->pins & PIN_GATE) != 0) {
        sensor->edge_ps[CCDTG_LANE_GATE] = now_ps;
        gate->open = true;
        gate->first_clock_ps = CCDTG_NEVER;
    }
}

/* Copies of what step_all() does far from the gate, for the commonest sets of pins. */

static CCDTG_APART void step_both_phases(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    step_phases(sensor, now_ps, PINS_H);
}

static CCDTG_APART void step_rg_alone(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    step_rg(sensor, now_ps);
}

static CCDTG_APART void step_rg_and_phases(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    step_rg(sensor, now_ps);
    step_phases(sensor, now_ps, PINS_H);
}

void ccdtg_ccd_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    const bool far = !near_gate(&sensor->gate);
    if (far && changed == PINS_H) {
        step_both_phases(sensor, now_ps);
    } else if (far && changed == PIN_RG && sensor->plain_reset) {
        step_rg_alone(sensor, now_ps);
    } else if (far && changed == (PIN_RG | PINS_H) && sensor->plain_reset) {
        step_rg_and_phases(sensor, now_ps);
    } else if (far && changed <= PINS_RESET && (changed & PINS_H) == 0) {
        step_reset(sensor, now_ps, changed);
    } else {
        step_all(sensor, now_ps, changed);
    }
}
