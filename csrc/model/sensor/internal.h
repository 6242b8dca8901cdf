/* What the files of the sensor model share. Each calls only those that are listed before it. */
#ifndef CCDTG_MODEL_SENSOR_INTERNAL_H
#define CCDTG_MODEL_SENSOR_INTERNAL_H

#include "model/sensor/sensor.h"

enum {
    PIN_H1 = 1 << CCDTG_LANE_H1,
    PIN_H2 = 1 << CCDTG_LANE_H2,
    PIN_RG = 1 << CCDTG_LANE_RG,
    PIN_CP = 1 << CCDTG_LANE_CP,
    PIN_GATE = 1 << CCDTG_LANE_GATE,
    PIN_STEP = 1 << CCDTG_LANE_STEP,
    PIN_STROBE = 1 << CCDTG_LANE_STROBE,
    PINS_H = PIN_H1 | PIN_H2,
};

/* A photodiode or a register cell holds this much more than the output can show. */
#define FULL_WELL 1.25
#define GUARD_SHARE 0.5F /* of the light on the nearest active pixel */

static inline const char *lowest_name(const struct ccdtg_sensor *sensor, uint32_t lanes) {
    return ccdtg_sensor_pin_name(&sensor->spec, (enum ccdtg_lane)__builtin_ctz(lanes));
}

static inline uint32_t reset_pins(const struct ccdtg_sensor *sensor) {
    return sensor->spec.pins.reset | sensor->spec.pins.clamp;
}

static inline bool is_strict(const struct ccdtg_sensor *sensor) {
    return ccdtg_sensor_is_strict(&sensor->spec);
}

/* Notes an edge, and judges the time since the lane's last one. */
static inline void judge_width(struct ccdtg_sensor *sensor, enum ccdtg_sensor_rule rule,
                               enum ccdtg_lane lane, ccdtg_ps now_ps) {
    if (!ccdtg_tally_since(&sensor->tallies[rule], now_ps, sensor->edge_ps[lane])) {
        ccdtg_tally_detail(&sensor->tallies[rule], "%s",
                           ccdtg_sensor_pin_name(&sensor->spec, lane));
    }
    sensor->edge_ps[lane] = now_ps;
}

/* Notes an edge of an active-high pulse, and judges its width as it ends. */
static inline void judge_pulse(struct ccdtg_sensor *sensor, enum ccdtg_sensor_rule rule,
                               enum ccdtg_lane lane, ccdtg_ps now_ps) {
    if ((sensor->pins & CCDTG_BIT(lane)) == 0) {
        judge_width(sensor, rule, lane, now_ps);
    }
    sensor->edge_ps[lane] = now_ps;
}

static inline bool reading_out(const struct ccdtg_line_register *line) {
    return line->content != CCDTG_CONTENT_EMPTY && line->shifted > 0 &&
           line->shifted < line->shifts;
}

/* Whether a lit element of an area sensor lies this many cells from the output, or further. */
static inline bool holds_light(const struct ccdtg_sensor *sensor, uint32_t cells) {
    return sensor->line.content == CCDTG_CONTENT_LIT &&
           sensor->line.shifted + cells <
               ccdtg_sensor_first_active(&sensor->spec) + sensor->spec.width;
}

/* To be asked before each change to the charge of an area sensor's photodiodes or rows. */
static inline bool may_change_image(const struct ccdtg_sensor *sensor) {
    *sensor->image_missed |= sensor->on_trial;
    return !sensor->on_trial;
}

static inline void add_level(float *elements, uint32_t count, float level_v) {
    for (uint32_t i = 0; i < count; i++) {
        elements[i] += level_v;
    }
}

/* The elements that have a photodiode, covered or not. They follow the leading dummies. */
static inline uint32_t columns(const struct ccdtg_sensor_spec *spec) {
    return spec->lead_black + spec->lead_guard + spec->width + spec->trail_guard +
           spec->trail_black;
}

/* A pin that is active for so many shifts on end is inverted, not a pulse in the wrong place. */
static inline uint32_t half_a_line(const struct ccdtg_line_register *line) {
    return line->shifts / 2 + 2;
}

/* sensor.c */
/* The bytes of sensor->memory that come before an area sensor's image. */
size_t ccdtg_sensor_small_memory(const struct ccdtg_sensor_spec *spec);

/* rules.c */
void ccdtg_sensor_init_tallies(struct ccdtg_sensor *sensor);
/* Breaks a rule that has no unit. The words follow the name of the lowest of these lanes. */
CCDTG_RARE void ccdtg_sensor_blame(struct ccdtg_sensor *sensor, enum ccdtg_sensor_rule rule,
                                   ccdtg_ps now_ps, uint32_t lanes, const char *words);
/* Judges that these lanes are at rest in `pins`; `when` ends the message. */
bool ccdtg_sensor_judge_rest(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins,
                             uint32_t lanes, const char *when);

/* For a line that is captured, or for each if the caller does not say which are. */
void ccdtg_sensor_judge_shutter(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                                const struct ccdtg_shutter_train *train);

/* Breaks a charge rule with what became of the line's charge. */
CCDTG_RARE void ccdtg_sensor_blame_mishap(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);

/* limits.c */
void ccdtg_limits_init(struct ccdtg_sensor *sensor);
/* At each working edge of ck, with CCDTG_START_EXPOSURE. */
void ccdtg_limits_count_clock(struct ccdtg_sensor *sensor);
void ccdtg_limits_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed);

/* photodiodes.c */
void ccdtg_photodiodes_gather(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
void ccdtg_photodiodes_drain(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
/* The end of a shutter pulse, which also takes a share of what lag has left. */
void ccdtg_photodiodes_clear(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
void ccdtg_photodiodes_switch_lamps(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
/* Row y of the scene as each pixel's filter and response weigh it, until the next call. */
const float *ccdtg_photodiodes_light(const struct ccdtg_sensor *sensor, uint32_t y);
/* Keeps that for all rows, in `charge`. */
void ccdtg_photodiodes_map_light(struct ccdtg_sensor *sensor);
void ccdtg_photodiodes_step_scene(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
/* Ends a field's exposure. Each of its rows must then be read. */
void ccdtg_photodiodes_end_exposure(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t field);
void ccdtg_photodiodes_read_row(struct ccdtg_sensor *sensor, uint32_t row, float *elements);
void ccdtg_photodiodes_read_black_row(const struct ccdtg_sensor *sensor, float *elements);

/* line.c */
/* Ends the exposure of a line sensor's colour rows, given as a mask, and loads them. */
void ccdtg_line_read_photodiodes(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t colours);
/* These elements of the line have come to harm. */
CCDTG_RARE void ccdtg_line_spoil(struct ccdtg_sensor *sensor, struct ccdtg_mishap mishap,
                                 uint64_t first, uint64_t end);
/* Leaves this share of some shifts' charge, the first time that the line comes to harm. */
void ccdtg_line_scale(struct ccdtg_sensor *sensor, uint64_t first, uint64_t end, float share);
void ccdtg_line_empty(struct ccdtg_sensor *sensor);
/* Judges that the line before was shifted out. */
void ccdtg_line_judge_end(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
/* Makes the register ready for the caller to add a line to what is left in it. */
void ccdtg_line_load(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, enum ccdtg_content content);
/* Brings one packet to each node, and shows it unless the output is being reset. */
void ccdtg_line_shift(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, bool shown);
/* Slow lanes moved: inside readout that is an error, and leaves a stripe. */
void ccdtg_line_slow_edge(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t lanes);

/* Empties a node, which leaves kTC noise on it. */
static inline void reset_node(const struct ccdtg_sensor *sensor, struct ccdtg_node *node) {
    node->charge_v = 0.0;
    node->clamped_v = 0.0;
    node->reference_v =
        sensor->spec.dc_v + sensor->spec.ktc_v * ccdtg_noise_normal(&node->reset_noise);
}

/* serial.c */
enum {
    MOVE_DELIVERS = 1, /* the front packet reaches the output */
    MOVE_POOLS = 2,    /* the packet behind it joins it in the last cell */
    MOVE_HARMS_ALL = 4,
    MOVE_SPARES_FIRST = 8, /* all but the one in the last cell */
    MOVE_MISHAP_SHIFT = 4, /* enum ccdtg_mishap_kind */
};
/* Puts a packet into each well that a row enters, or else into each that there is. */
void ccdtg_serial_fill(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins);
CCDTG_RARE struct ccdtg_serial_move ccdtg_serial_learn(struct ccdtg_sensor *sensor);

/* Moves the register's packets for the pins as they are now, and returns the MOVE_ events. */
static inline uint32_t move_serial(struct ccdtg_sensor *sensor, uint32_t serial_pins) {
    struct ccdtg_serial_register *const serial = &sensor->serial;
    struct ccdtg_serial_move move = serial->moves[serial->state][sensor->pins & serial_pins];
    if (move.next == 0) {
        move = ccdtg_serial_learn(sensor);
    }
    serial->state = move.next;
    return move.events;
}

/* rows.c */
/* Adds the light up to now to rows that gather it themselves. */
void ccdtg_rows_gather(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);
/* Moves one field from the photodiodes into the columns. */
void ccdtg_rows_read_field(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t field);
void ccdtg_rows_harm(struct ccdtg_column *column, uint64_t row, struct ccdtg_mishap mishap);
/* A row with no charge yet. */
uint64_t ccdtg_rows_new(struct ccdtg_sensor *sensor, uint8_t content, struct ccdtg_mishap mishap);
/* These three use `row` up. The first returns the row that holds the sum. */
uint64_t ccdtg_rows_mix(struct ccdtg_sensor *sensor, uint64_t into, uint64_t row,
                        struct ccdtg_mishap mishap);
void ccdtg_rows_drop(struct ccdtg_column *column, uint64_t row);
void ccdtg_rows_deliver(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint64_t row);
void ccdtg_rows_drain(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);

/* column.c */
void ccdtg_column_begin(struct ccdtg_sensor *sensor);
void ccdtg_column_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed);

/* Whether the register's pins can move charge into or out of the columns just now. */
static inline bool row_at_exit(const struct ccdtg_column *column) {
    const uint64_t gates =
        column->packets[0].gates | (column->collecting & ~column->channel.one_way);
    return (gates & column->channel.exit >> 1) != 0;
}

/* ccd.c for area and linear CCDs, and clocked.c for the kinds that have ck. */
void ccdtg_ccd_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed);
void ccdtg_clocked_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed);

#endif
