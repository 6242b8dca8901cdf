/* An image sensor of any kind, moved only by its pins. It allocates nothing, has no globals and
 * does no I/O. part/sensor.h and docs/sensors.md give the clocking.
 *
 *     struct ccdtg_sensor *sensor = malloc(ccdtg_sensor_size(&config.spec));
 *     ccdtg_sensor_init(sensor, &config);
 *     ccdtg_sensor_power_up(sensor, lanes);
 *     ccdtg_sensor_step(sensor, now_ps, lanes);     whenever a pin changes
 *     ccdtg_sensor_volts(sensor, 0, now_ps);        whenever somebody looks
 *
 * Charge is counted in volts at the output. Not modelled: clock amplitudes and slopes, blooming,
 * vertical transfer loss, dark current in the serial register, 1/f noise and temperature. */
#ifndef CCDTG_MODEL_SENSOR_SENSOR_H
#define CCDTG_MODEL_SENSOR_SENSOR_H

#include "base/noise.h"
#include "model/sensor/output.h"
#include "part/sensor/channel.h"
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
    CCDTG_SENSOR_SHUTTER_CYCLE,
    CCDTG_SENSOR_SHUTTER_STEADY,
    CCDTG_SENSOR_SHUTTER_ONCE,
    CCDTG_CHARGE_SPLIT, /* these four in the order of enum ccdtg_mishap_kind */
    CCDTG_CHARGE_MIXED,
    CCDTG_CHARGE_LOST,
    CCDTG_CHARGE_RESET,
    CCDTG_CHARGE_SMEAR,
    CCDTG_SENSOR_RULES,
    CCDTG_SENSOR_TALLIES = CCDTG_SENSOR_RULES + CCDTG_MAX_FILE_LIMITS,
};

extern const struct ccdtg_rule ccdtg_sensor_rules[CCDTG_SENSOR_RULES];

/* Whether it is one of those, or a limit of a sensor's file. */
bool ccdtg_is_sensor_rule(const struct ccdtg_rule *rule);

const struct ccdtg_rule *ccdtg_limit_rule(const struct ccdtg_edge_limit *limit);

struct ccdtg_sensor_config {
    struct ccdtg_sensor_spec spec; /* one that ccdtg_sensor_describe() accepts */
    /* No noise, offsets, dark current, non-uniformity, lag or loss, and levels settle at once.
     * The delay, the reset feedthrough, saturation and the rules stay. */
    bool ideal;
    uint64_t seed;
    ccdtg_ps cable_delay_ps; /* added to the output's own delay */
    /* The caller says which samples are captured. If not, every lit element counts as captured. */
    bool sampled;
};

/* The structs from here to struct ccdtg_sensor are the model's own state. */

/* The shortest and the longest of some times; both 0 if there were none. */
struct ccdtg_extremes {
    ccdtg_ps min_ps;
    ccdtg_ps max_ps;
};

/* The shutter's pulses from the one that read a line to the one that reads the next. */
struct ccdtg_shutter_train {
    struct ccdtg_extremes periods;
    struct ccdtg_extremes widths;
    ccdtg_ps clock_ps; /* ck's period */
};

struct ccdtg_exposure {
    struct ccdtg_shutter_train shutter; /* that led up to it; all 0 if no pulse cleared charge */
    uint64_t number;                    /* counts from 1 */
    ccdtg_ps length_ps;
    uint32_t field;
    uint32_t lamps; /* the lanes of those that shone in it */
    float ghost_v;  /* the most that lag added to a pixel */
    float mixed;    /* the share of its light that came from another row of the scene */
    bool since_power_up;
};

struct ccdtg_photodiodes {
    /* `width` for each picture row, or for each colour row of a line sensor. A full-frame sensor
     * keeps its charge in the vertical register, and here the light that falls on each pixel. An
     * area sensor touches this memory only if the light changes, or its rows move, in an exposure.
     */
    float *charge;
    float *ghost; /* what the last gate left behind; NULL with no lag */
    float *spare; /* a row to work in */
    /* An area sensor's last light is added to each row as the gate reads it. */
    float last_v_per_count;
    bool last_alone; /* `charge` is to be taken as zero */
    bool light_mapped;
    bool endless;     /* a scan sees the first row of the scene past its end, and not darkness */
    uint32_t shining; /* the lanes of the LEDs that are on, or STROBE for an open shutter */
    uint32_t ever_shone;
    float ghost_share; /* of `ghost`, that is still there as the gate reads it */
    const struct ccdtg_picture *scene;
    double v_per_count_ps;
    uint32_t scene_row;
    int32_t part_steps; /* the motor's pulses since the last whole row; negative backwards */
    uint64_t pattern_seed;
    /* Rows that one pulse reads: a field, or a colour that has its own transfer gate. */
    uint32_t field_count;
    struct ccdtg_field {
        ccdtg_ps lit_ps;         /* in this exposure, under a line sensor */
        ccdtg_ps lit_earlier_ps; /* of that, before the scene last moved */
        ccdtg_ps began_ps;
        ccdtg_ps gathered_ps; /* `charge` holds the light up to this time */
        float ghost_share;
        uint32_t shone; /* those of `shining` that have been on in this exposure */
        bool drained;   /* `charge` is to be taken as zero */
    } fields[3];
    struct ccdtg_exposure last;
};

/* A change of pins that did harm to charge. */
struct ccdtg_mishap {
    ccdtg_ps at_ps;
    uint32_t before; /* the pins that were on */
    uint32_t after;
    uint32_t about; /* the pins to name */
    enum ccdtg_mishap_kind kind;
};

/* One packet in each column. Rows are numbered from 1, and 0 stands for one with no charge. */
struct ccdtg_row {
    struct ccdtg_mishap mishap;
    ccdtg_ps light_ps;    /* of a lit row, its longest stay at one place; else when it was filled */
    uint32_t run_mishaps; /* that its run had had when it went into the ring */
    uint16_t scene_row;
    uint8_t content; /* enum ccdtg_content */
};

/* The cells of the image, or of the store, that the channel leaves out. */
struct ccdtg_run {
    uint32_t *ring; /* of rows */
    uint32_t length;
    uint32_t front;
    uint32_t mishaps;
    bool mishap_stands; /* no row has been filled since it */
    uint32_t held;      /* the rows in the ring */
    uint32_t flooded;   /* the places at its front over which charge has spread */
    struct ccdtg_mishap mishap;
    struct ccdtg_mishap unsound; /* its cells have no wells of their own just now */
};

struct ccdtg_column {
    struct ccdtg_channel channel;
    uint64_t collecting;
    uint32_t packet_count;
    struct ccdtg_packet {
        uint64_t gates;
        uint64_t row;
    } packets[CCDTG_CHANNEL_GATES]; /* the nearest to the register first */
    uint32_t run_count;
    struct ccdtg_run runs[CCDTG_MAX_RUNS];
    ccdtg_ps edge_ps;
    uint32_t edges[2];     /* the pins that last went off, and on */
    uint32_t futile_edges; /* since charge last moved into another cell */
    bool gated;            /* since the last edge */

    struct ccdtg_row *rows;
    float *charge;
    uint32_t *free_rows;
    uint32_t free_count;
    uint32_t capacity;
    uint64_t lit_rows_out; /* that have entered the register */
    /* Lit rows gather dark signal all their way: when each of the last `depth` rows left. */
    ccdtg_ps *left_ps;
    uint32_t depth;
    uint32_t turn;
    ccdtg_ps drained_ps;
    ccdtg_ps stay_ps;  /* the last for which lit rows stood still */
    float *mean_light; /* on each column, for smear */
    float most_mean_light;
};

enum { CCDTG_SERIAL_STATES = 64, CCDTG_TIMED_LEVELS = 1 << CCDTG_LANE_V1 };

/* Where the register's packets lie, and what each change of pins has been seen to do from there. */
struct ccdtg_serial_register {
    struct ccdtg_channel channel;
    uint32_t state; /* from 1 */
    uint32_t state_count;
    uint32_t filled_at; /* the pins that were on as the last row entered */
    ccdtg_ps filled_ps;
    uint32_t pooled; /* packets that have joined the front one in the last cell */
    struct ccdtg_serial_state {
        uint64_t collecting;
        uint64_t held;
    } states[CCDTG_SERIAL_STATES];
    struct ccdtg_serial_move {
        uint8_t next; /* 0 if it is not known yet */
        uint8_t events;
    } moves[CCDTG_SERIAL_STATES][CCDTG_TIMED_LEVELS];
};

/* The charge in the register, by element. */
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
    uint64_t loads;
    uint32_t colours; /* the rows that this line has taken from the photodiodes, as a mask */
    /* The elements whose charge has come to harm, and what became of the first of them. */
    uint32_t spoilt_first;
    uint32_t spoilt_end;
    uint64_t spread_end; /* in shifts: with all gates on, lit charge has spread as far as this */
    uint32_t scaled_end; /* in shifts: the charge before it has been made to show that */
    struct ccdtg_mishap mishap;
    float smear_v; /* the most that it added to an element */
    ccdtg_ps shift_ps;
    ccdtg_ps period_ps; /* between the last two shifts */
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
    uint32_t open_lanes;     /* of a CCD's transfer gates */
    ccdtg_ps closed_ps;      /* what that is measured from */
    ccdtg_ps first_clock_ps; /* clock edges while it was open, or CCDTG_NEVER */
};

/* What only a sensor with ck keeps. */
struct ccdtg_clocked {
    ccdtg_ps period_ps; /* of ck */
    struct ccdtg_shutter_train shutter;
    ccdtg_ps shutter_fell_ps; /* or 0 */
    uint32_t pulses;          /* of the shutter, since start fell */
    /* Working edges of ck until a delayed exposure begins, and ends; 0 if none is to. */
    uint32_t clocks_to_begin;
    uint32_t clocks_to_end;
    bool element_due; /* pulsed video shows it at ck's next edge */
    bool cleared;     /* the train holds a pulse that threw charge away */
};

/* The limits that are more than the width of a pulse, by their place in the description. */
struct ccdtg_limit_watch {
    uint32_t lanes; /* the pins whose edges begin one, or end one that has begun */
    uint32_t count;
    struct ccdtg_watched_limit {
        uint32_t limit;
        uint32_t tally;
        ccdtg_ps from_ps;
        ccdtg_ps to_ps;
        uint32_t clocks_left; /* working edges of ck, where they are what the limit counts */
        bool begun;
    } items[CCDTG_MAX_EDGE_LIMITS];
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
    uint32_t pins;  /* those that are on */
    uint32_t rest;
    uint32_t released;       /* the slow pins that have gone off since work began */
    uint32_t eventful_lanes; /* those whose next edge may do more than clock a pixel */
    bool sampled;
    /* What runs on trial may be taken back, and an area sensor's image is too large to copy for
     * that. So a trial leaves it alone, and sets *image_missed where it would have changed it. */
    bool on_trial;
    uint32_t *image_missed;
    ccdtg_ps brief_ps;   /* a packet that is reset as soon as this never showed its level */
    uint32_t slow_lanes; /* those that must rest while the line shifts */
    uint32_t lone_reset; /* its pin, on a sensor with one output and no clamp; else 0 */
    uint32_t phases;     /* H1 and H2, when last they differed */
    uint32_t divider;    /* falls of ck until the next element */
    ccdtg_ps low_ps;     /* how long ck was last away from rest */
    ccdtg_ps edge_ps[CCDTG_LANE_AFE];
    double polarity; /* 1 if the output rises with light, else -1 */
    /* Each output with no packet on it: the spike of a CCD, or the dark level of the others. */
    double idle_v[CCDTG_MAX_OUTPUTS];
    enum ccdtg_content summed; /* what the nodes hold */
    double peak_v;             /* the most that a node held since a sample was last kept */
    struct ccdtg_exposure shown;
    struct ccdtg_exposure kept[2];
    struct ccdtg_sensor_spec spec; /* without its imperfections, if ideal */
    struct ccdtg_power_up power_up;
    struct ccdtg_gate gate;
    struct ccdtg_clocked clocked;
    struct ccdtg_photodiodes photodiodes;
    struct ccdtg_column column;
    struct ccdtg_serial_register serial;
    struct ccdtg_limit_watch limits;
    struct ccdtg_line_register line;
    struct ccdtg_node nodes[CCDTG_MAX_OUTPUTS];

    /* For the caller to read. Output n is colour row n / taps, tap n % taps. */
    uint32_t tally_count; /* the rules that every sensor has, and then its file's limits */
    struct ccdtg_tally tallies[CCDTG_SENSOR_TALLIES];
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

/* In place of ccdtg_sensor_power_up(), for a sensor whose rows gather the light: it starts work at
 * these levels, and holds an exposure of this length to the scene that has been set. */
void ccdtg_sensor_start_exposed(struct ccdtg_sensor *sensor, uint32_t lanes, ccdtg_ps exposure_ps);

/* Times never go back, and edges that happen at the same instant must come in one call. */
static inline void ccdtg_sensor_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t lanes) {
    const uint32_t changed = (lanes ^ sensor->spec.pins.on_low ^ sensor->pins) & sensor->lanes;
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

/* Judges what never came, such as the next edge of the clock, as if the run ended now. It may be
 * called again. */
void ccdtg_sensor_conclude(struct ccdtg_sensor *sensor, ccdtg_ps now_ps);

#define CCDTG_SOME_ELEMENT UINT32_MAX

/* Says that a sample of this element, in the line now coming out, went into a picture. Only such
 * lines are judged for sensor.no_readout, sensor.saturation, sensor.stale_charge, sensor.lamp_dark
 * and sensor.ghost. */
void ccdtg_sensor_keep(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t element);

#endif
