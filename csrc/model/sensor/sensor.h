/* An image sensor of any kind, moved only by its pins. It allocates nothing, has no globals and
 * does no I/O. part/sensor.h and docs/sensors.md give the clocking.
 *
 *     struct ccdtg_sensor *sensor = malloc(ccdtg_sensor_size(&config.spec));
 *     ccdtg_sensor_init(sensor, &config);
 *     ccdtg_sensor_power_up(sensor, lanes);
 *     ccdtg_sensor_step(sensor, now_ps, lanes);     whenever a pin changes
 *     ccdtg_sensor_volts(sensor, 0, now_ps);        whenever somebody looks
 *
 * Charge is counted in volts at the output. Not modelled: clock amplitudes and slopes, an interline
 * CCD's smear, blooming, vertical transfer loss, dark current in the registers, 1/f noise and
 * temperature. */
#ifndef CCDTG_MODEL_SENSOR_SENSOR_H
#define CCDTG_MODEL_SENSOR_SENSOR_H

#include "base/noise.h"
#include "model/sensor/output.h"
#include "part/sensor.h"
#include "picture/picture.h"
#include "rules/tally.h"

enum ccdtg_sensor_rule {
    CCDTG_SENSOR_POLARITY,
    CCDTG_SENSOR_CLOCK_STUCK,
    CCDTG_SENSOR_CLOCK_WIDTH,
    CCDTG_SENSOR_CLOCK_SKEW,
    CCDTG_SENSOR_RATE,
    CCDTG_SENSOR_DUTY,
    CCDTG_SENSOR_RESET_WIDTH,
    CCDTG_SENSOR_RESET_ORDER,
    CCDTG_SENSOR_CP_ORDER,
    CCDTG_SENSOR_GATE_WIDTH,
    CCDTG_SENSOR_GATE_SETUP,
    CCDTG_SENSOR_GATE_HOLD,
    CCDTG_SENSOR_START_LEVEL,
    CCDTG_SENSOR_SHUTTER_WIDTH,
    CCDTG_SENSOR_EXPOSURE,
    CCDTG_SENSOR_V_ORDER,
    CCDTG_SENSOR_V_OVERLAP,
    CCDTG_SENSOR_SHIFTS,
    CCDTG_SENSOR_SLOW_EDGE,
    CCDTG_SENSOR_NO_READOUT,
    CCDTG_SENSOR_SATURATION,
    CCDTG_SENSOR_STALE_CHARGE,
    CCDTG_SENSOR_TRANSFER_LOSS,
    CCDTG_SENSOR_CP_START,
    CCDTG_SENSOR_V_HOLD,
    CCDTG_SENSOR_SMEAR,
    CCDTG_SENSOR_LAMP_DARK,
    CCDTG_SENSOR_LAMP_MIX,
    CCDTG_SENSOR_GHOST,
    CCDTG_SENSOR_CLOCK_STOPPED,
    CCDTG_SENSOR_ROW_MIX,
    CCDTG_SENSOR_RULES,
};

extern const struct ccdtg_rule ccdtg_sensor_rules[CCDTG_SENSOR_RULES];

struct ccdtg_sensor_config {
    struct ccdtg_sensor_spec spec; /* one that ccdtg_sensor_validate() accepts */
    /* No noise, offsets, dark current, non-uniformity, lag or loss, and levels settle at once.
     * The delay, the reset spike, saturation and the rules stay. */
    bool ideal;
    uint64_t seed;
    ccdtg_ps cable_delay_ps; /* added to the output's own delay */
};

/* The structs from here to struct ccdtg_sensor are the model's own state. */

struct ccdtg_exposure {
    uint64_t number; /* counts from 1 */
    ccdtg_ps length_ps;
    uint32_t field;
    uint32_t lamps; /* the lanes of those that shone in it */
    float ghost_v;  /* the most that lag added to a pixel */
    float mixed;    /* the share of its light that came from another row of the scene */
    bool since_power_up;
};

struct ccdtg_photodiodes {
    /* `width` for each picture row, or for each colour row of a line sensor. A full-frame sensor
     * keeps its charge in the vertical register, and here the light that falls on each pixel. */
    float *charge;
    float *ghost; /* what the last gate left behind; NULL with no lag */
    bool light_mapped;
    uint32_t shining; /* the lanes of the lamps that are on, or STROBE for an open shutter */
    uint32_t shone;   /* those that have been, in this exposure */
    uint32_t ever_shone;
    float ghost_share; /* of `ghost`, that is still there as the gate reads it */
    const struct ccdtg_picture *scene;
    double v_per_count_ps;
    uint32_t scene_row;
    ccdtg_ps lit_ps;         /* in this exposure, under a line sensor */
    ccdtg_ps lit_earlier_ps; /* of that, before the scene last moved */
    uint64_t pattern_seed;
    struct ccdtg_field {
        ccdtg_ps began_ps;
        ccdtg_ps gathered_ps; /* `charge` holds the light up to this time */
        float ghost_share;
        bool drained; /* `charge` is to be taken as zero */
    } fields[2];
    struct ccdtg_exposure last;
};

struct ccdtg_vertical_register {
    float *charge;        /* a ring of rows */
    uint8_t *contents;    /* enum ccdtg_content, by row */
    uint16_t *scene_rows; /* by row: the last whose light it took */
    ccdtg_ps *entered_ps; /* by row, on a full-frame sensor: when its dark signal began */
    uint32_t rows;
    uint32_t front;
    uint32_t groups[2 * CCDTG_MAX_V_PULSES]; /* the lanes that toggle together, in order */
    uint32_t group_count;
    uint32_t group;
    uint32_t seen; /* the lanes of that group that have toggled */
    ccdtg_ps edge_ps;
    bool lost;   /* out of order, until the phases are idle again */
    bool spoilt; /* this cycle cannot move a whole row */
    bool half_moved;
    bool v1_aside; /* V1 alone has left its idle level, perhaps to choose a field */
    bool gated_aside;
    ccdtg_ps aside_ps;
};

struct ccdtg_line_register {
    float *charge; /* shifts * taps for each colour row */
    uint32_t shifts;
    uint16_t row;     /* of the scene, that it was last loaded from */
    uint64_t shifted; /* since the register was last loaded */
    enum ccdtg_content content;
    enum ccdtg_content zone; /* of the elements that come out before zone_end */
    uint64_t zone_end;
    bool
        in_column; /* the zone has photodiodes, so stands at true black even if no gate filled it */
    ccdtg_ps shift_ps;
    double transferred; /* the fraction of the next packet that arrives with it */
    double stripe_v;
    uint32_t restless_shifts; /* on end, with a slow pin away from rest */
    uint32_t lost_packets;    /* on end, to RG or CP */
    uint32_t resets_seen;     /* the lanes, RG and CP, that have pulsed in this line */
};

/* The floating node behind one output. */
struct ccdtg_node {
    double charge_v;
    double clamped_v; /* the part of it that CP has hidden */
    double reference_v;
    double trailing_v;
    double gain;
    double offset_v;
    struct ccdtg_noise reset_noise;
    struct ccdtg_noise shot_noise;
    struct ccdtg_noise read_noise;
};

struct ccdtg_gate {
    bool open;
    bool pulsed;       /* ck or the shutter has taken this start pulse; or STROBE has just fallen */
    bool awaits_clock; /* the hold time is still to be judged */
    bool row_awaits_clock;   /* likewise v_hold */
    ccdtg_ps closed_ps;      /* what that is measured from */
    ccdtg_ps first_clock_ps; /* clock edges while it was open, or CCDTG_NEVER */
};

struct ccdtg_power_up {
    uint32_t moved[2]; /* the lanes that have had one edge, and two */
    uint32_t longest;  /* the levels that stood longest since the first edge */
    ccdtg_ps longest_ps;
    ccdtg_ps changed_ps;
};

struct ccdtg_sensor {
    void (*step)(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed);
    uint32_t lanes; /* those that it listens to */
    uint32_t pins;
    uint32_t rest;
    uint32_t slow_lanes;       /* those that must rest while the line shifts */
    bool plain_reset;          /* one output, and no CP */
    uint32_t phases;           /* H1 and H2, when last they differed */
    uint32_t divider;          /* falls of ck until the next element */
    ccdtg_ps low_ps;           /* how long ck was last away from rest */
    ccdtg_ps reset_rose_ps[2]; /* RG and CP, since the last packet */
    ccdtg_ps edge_ps[CCDTG_LANE_AFE];
    uint32_t packet_phases; /* H1 and H2, once a packet has come */
    double polarity;        /* 1 if the output rises with light, else -1 */
    /* Each output with no packet on it: the spike of a CCD, or the dark level of the others. */
    double idle_v[CCDTG_MAX_OUTPUTS];
    enum ccdtg_content summed; /* what the nodes hold */
    double peak_v;             /* the most that a node held since a sample was last kept */
    struct ccdtg_exposure shown;
    struct ccdtg_exposure kept[2];
    struct ccdtg_sensor_spec spec; /* without its imperfections, if ideal */
    struct ccdtg_power_up power_up;
    struct ccdtg_gate gate;
    struct ccdtg_photodiodes photodiodes;
    struct ccdtg_vertical_register vertical;
    struct ccdtg_line_register line;
    struct ccdtg_node nodes[CCDTG_MAX_OUTPUTS];

    /* For the caller to read. Output n is colour row n / taps, tap n % taps. */
    struct ccdtg_tally tallies[CCDTG_SENSOR_RULES];
    struct ccdtg_output output;

    ccdtg_ps memory[];
};

/* The bytes that the caller must provide. The sensor may not be moved once it is set up. */
size_t ccdtg_sensor_size(const struct ccdtg_sensor_spec *spec);

/* An empty sensor in the dark, with all its pins low. */
void ccdtg_sensor_init(struct ccdtg_sensor *sensor, const struct ccdtg_sensor_config *config);

/* The levels at time 0. Nothing moves and nothing is judged until the pins have stood at rest, or
 * until one has toggled three times without that, which breaks sensor.polarity. */
void ccdtg_sensor_power_up(struct ccdtg_sensor *sensor, uint32_t lanes);

/* Whether a picture is grey or RGB, and of the sensor's width and height. */
bool ccdtg_sensor_scene_fits(const struct ccdtg_sensor_spec *spec,
                             const struct ccdtg_picture *scene);

/* The light from now on: a picture of the sensor's width and height, which the caller keeps, and
 * the rate at which its full scale builds up signal. NULL, or any other size, is darkness. */
void ccdtg_sensor_set_scene(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                            const struct ccdtg_picture *scene, double white_v_per_s);

/* Times never go back, and edges that happen at the same instant must come in one call. */
static inline void ccdtg_sensor_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t lanes) {
    const uint32_t changed = (lanes ^ sensor->pins) & sensor->lanes;
    if (changed != 0) {
        sensor->pins ^= changed;
        sensor->step(sensor, now_ps, changed);
    }
}

/* An output, without read noise, at any instant of the last 20 pixels or since. */
static inline double ccdtg_sensor_volts(const struct ccdtg_sensor *sensor, unsigned output,
                                        ccdtg_ps at_ps) {
    return ccdtg_output_volts(&sensor->output, output, at_ps);
}

/* What to add to each sample that is taken of an output. */
static inline double ccdtg_sensor_read_noise(struct ccdtg_sensor *sensor, unsigned output) {
    return sensor->spec.read_noise_v * ccdtg_noise_normal(&sensor->nodes[output].read_noise);
}

/* Judges sensor.clock_stopped as if the run ended now. It may be called again. */
void ccdtg_sensor_conclude(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);

/* Says that a sample of the line now coming out went into a picture. Only such lines are judged
 * for sensor.no_readout, sensor.saturation, sensor.stale_charge, sensor.lamp_dark and sensor.ghost.
 */
void ccdtg_sensor_keep(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);

#endif
