/* A scenario: what the user asks for, in physical units. io/ reads one from a file.
 * Zero means "not given" wherever a member does not say otherwise. */
#ifndef CCDTG_SCENARIO_SCENARIO_H
#define CCDTG_SCENARIO_SCENARIO_H

#include "model/circuit.h"
#include "part/fpga.h"

enum { CCDTG_PATH_SIZE = 4096, CCDTG_MAX_CLEAR_PULSES = 32 };

/* Fails for a key that can do nothing. ccdtg_scenario_load() makes a warning of an error that
 * begins in this way, and starts again without the key. */
#define CCDTG_HAS_NO_EFFECT " has no effect: "
#define CCDTG_NO_EFFECT(error, key, ...)                                                           \
    (ccdtg_error_set((error), "%s" CCDTG_HAS_NO_EFFECT, (key)),                                    \
     ccdtg_error_append((error), __VA_ARGS__), false)

struct ccdtg_optional {
    bool given;
    int64_t value;
};

/* One value for all channels, or one each: red, green, blue (then the second green), or odd, even.
 */
struct ccdtg_per_channel {
    uint32_t count;
    double values[CCDTG_MAX_CHANNELS];
};

enum ccdtg_choice { CCDTG_AUTO, CCDTG_NO, CCDTG_YES };

/* [afe]. The planner warns of an option that the part does not have. */
struct ccdtg_afe_settings {
    const struct ccdtg_part *part;
    int64_t pixel_rate_hz;
    struct ccdtg_per_channel gain;     /* as a factor */
    struct ccdtg_optional black_level; /* codes */
    struct ccdtg_per_channel offset;   /* in DAC steps; giving it turns the OB clamp off */
    enum ccdtg_choice cds;
    enum { CCDTG_INPUT_NORMAL, CCDTG_INPUT_AUX, CCDTG_INPUT_TEST } input;
    enum { CCDTG_EDGE_AUTO, CCDTG_EDGE_FALLING, CCDTG_EDGE_RISING, CCDTG_EDGE_CLOCK } sample_edge;
    enum {
        CCDTG_CLAMP_AUTO,
        CCDTG_CLAMP_PULSE,
        CCDTG_CLAMP_UNGATED,
        CCDTG_CLAMP_SAMPLE
    } clamp_mode;
    enum { CCDTG_BLKCLP_AUTO, CCDTG_BLKCLP_INTERNAL, CCDTG_BLKCLP_EXTERNAL } blkclp;
    enum { CCDTG_DAC_AUTO, CCDTG_DAC_BINARY, CCDTG_DAC_SIGN_MAGNITUDE } dac_format;
    enum ccdtg_colour_mode {
        CCDTG_MODE_AUTO,
        CCDTG_MODE_LINE_RATE,
        CCDTG_MODE_PIXEL_RATE,
        CCDTG_MODE_RED,
        CCDTG_MODE_GREEN,
        CCDTG_MODE_BLUE,
        CCDTG_MODE_BAYER,
        CCDTG_MODE_GREEN_STRIPE,
    } colour_mode;
    struct ccdtg_optional chip_address;
    int64_t master_clock_hz; /* MCLK, where it is not the pixel clock */
    uint32_t bits;
    struct ccdtg_converter converter; /* the family's, with the keys on top */
    double clamp_v;
};

enum ccdtg_frame_type { CCDTG_FRAME_LIGHT, CCDTG_FRAME_FLAT, CCDTG_FRAME_DARK, CCDTG_FRAME_BIAS };

/* [readout] */
struct ccdtg_readout {
    uint32_t window_x; /* in active pixels; a width of 0 is the whole sensor */
    uint32_t window_y;
    uint32_t window_width;
    uint32_t window_height;
    uint32_t bin_x; /* at least 1 */
    uint32_t bin_y;
    uint32_t overscan_columns; /* as they are stored, so after binning */
    uint32_t overscan_rows;
    enum ccdtg_frame_type frame;
    bool amp_off;
    ccdtg_ps amp_settle_ps;
    ccdtg_ps exposure_ps;      /* the longest, if each colour has its own */
    double exposure_shares[3]; /* of that, for red, green and blue; or all 0 */
    enum { CCDTG_FREE_RUNNING, CCDTG_SINGLE_SHOT, CCDTG_EXTERNAL_TRIGGER } trigger;
    bool flush;  /* true by default */
    bool strobe; /* true by default on a full-frame sensor */
    uint32_t clear_pulses;
    struct ccdtg_per_channel led_time; /* in seconds */
    enum ccdtg_choice paced;
    uint32_t average; /* captured frames in a stored one; 0 stands for 1 */
    uint32_t steps;   /* of the motor, for each row of the picture; 0 stands for 1 */
    ccdtg_ps step_width_ps;
    bool reverse;
    bool motor_off; /* no key: a scanner's page stays where it is */
};

/* [scene] */
struct ccdtg_scene_settings {
    char image[CCDTG_PATH_SIZE]; /* ready to open; empty for a pattern */
    enum {
        CCDTG_PATTERN_CHART,
        CCDTG_PATTERN_RAMP,
        CCDTG_PATTERN_FLAT,
        CCDTG_PATTERN_IMPULSE,
        CCDTG_PATTERN_RANDOM,
        CCDTG_PATTERN_DARK,
    } pattern;
    double white_v;
    ccdtg_ps white_exposure_ps; /* the exposure that gives white_v; by default the planned one */
};

/* Wires as [board] or [fault] gives them. Only a fault can be stuck, or have a negative delay. */
struct ccdtg_wiring {
    struct ccdtg_wire lanes[CCDTG_LANES];
    struct ccdtg_wire bus;
    struct ccdtg_wire sdo;
    ccdtg_ps video_delay_ps;
};

/* [board]: what the planner knows and allows for. */
struct ccdtg_board_settings {
    struct ccdtg_wiring wiring;
    double coupling_f;
    bool dac_resistor;
    double ladder_v;
    enum ccdtg_choice buffer_inverts;
    struct ccdtg_per_channel zero_v; /* one value, if it is given */
    struct ccdtg_optional colour; /* enum ccdtg_colour: the row that a one-colour AFE is wired to */
    const struct ccdtg_fpga *fpga;      /* NULL for a clock of any rate */
    const struct ccdtg_link_spec *link; /* no key: of a board that runs, in place of fpga's */
    int64_t core_clock_hz;              /* of a design that is already built */
    uint32_t slots;                     /* in a pixel */
};

/* [timing]: placed by hand. Times are at the chips' pins, from the start of the pixel. */
struct ccdtg_hand_timing {
    struct ccdtg_hand_pulse {
        bool given;
        ccdtg_ps start_ps;
        ccdtg_ps end_ps;
    } pulses[CCDTG_LANES];
    struct ccdtg_optional capture_ps;
    struct ccdtg_optional latency_pixels; /* added to the planned latency */
    struct ccdtg_hand_window {
        uint32_t first; /* element of the line */
        uint32_t count;
    } clamp_window, black_window;
};

/* [fault]: what the planner does not know. */
struct ccdtg_faults {
    struct ccdtg_wiring wiring;
    ccdtg_ps jitter_ps;
    uint32_t steps;         /* that really move the page by a row; 0 for readout.steps */
    uint32_t stall_percent; /* of core clocks in which the video port is not ready */
    /* assume_NAME: how the chip really behaves. Equal to the scenario's `assume` by default. */
    double assume[CCDTG_MAX_ASSUMPTIONS];
};

/* [change]: AFE settings that the host writes while frames run. */
struct ccdtg_change {
    uint32_t after_frames; /* 0 for no change */
    struct ccdtg_per_channel gain;
    struct ccdtg_optional black_level;
    struct ccdtg_per_channel offset;
};

/* [run] */
struct ccdtg_run_settings {
    uint32_t frames;
    uint64_t seed;
    bool ideal;
    enum ccdtg_corner corner;
    bool calibrate;
    bool shading;
    char shading_file[CCDTG_PATH_SIZE]; /* ready to open, or empty */
    ccdtg_ps pause_ps;                  /* before each shot or trigger */
};

struct ccdtg_scenario {
    struct ccdtg_afe_settings afe;
    struct ccdtg_optional registers[CCDTG_MAX_REGISTERS]; /* [registers]: replace planned values */
    double assume[CCDTG_MAX_ASSUMPTIONS];                 /* [assume] */
    struct ccdtg_sensor_spec sensor;                      /* the preset, with the keys on top */
    struct ccdtg_readout readout;
    struct ccdtg_scene_settings scene;
    struct ccdtg_board_settings board;
    struct ccdtg_hand_timing timing;
    struct ccdtg_faults fault;
    struct ccdtg_change change;
    struct ccdtg_run_settings run;
};

/* The scenario that names only the part: its default sensor, one frame, seed 1. */
void ccdtg_scenario_init(struct ccdtg_scenario *scenario, const struct ccdtg_part *part);

/* Counts through the paths of the other files that it reads, of which any may be empty; NULL past
 * the last. */
const char *ccdtg_scenario_file_at(const struct ccdtg_scenario *scenario, size_t index);

/* Refuses a board.ladder outside the chip's range. */
bool ccdtg_scenario_validate_chip(const struct ccdtg_scenario *scenario, struct ccdtg_error *error);
/* The chip that the scenario describes, as its [assume] has it. */
struct ccdtg_afe_config ccdtg_scenario_chip(const struct ccdtg_scenario *scenario);
/* The same where no image sets it up, so that [registers] is what it starts with. */
struct ccdtg_afe_config ccdtg_scenario_lone_chip(const struct ccdtg_scenario *scenario);

/* The name of a lane's pin in this scenario, or NULL if nothing is on it. */
static inline const char *ccdtg_scenario_pin_name(const struct ccdtg_scenario *scenario,
                                                  unsigned lane) {
    if (lane >= CCDTG_LANES) {
        return NULL;
    }
    if (scenario->readout.amp_off && lane == ccdtg_sensor_amp_off_lane(&scenario->sensor)) {
        return "amp_off";
    }
    return lane < CCDTG_LANE_AFE ? ccdtg_sensor_pin_name(&scenario->sensor, (enum ccdtg_lane)lane)
                                 : scenario->afe.part->family->pin_names[lane - CCDTG_LANE_AFE];
}

/* Whether the shutter stays shut, and the LEDs and the strobe off. */
static inline bool ccdtg_scenario_is_dark(const struct ccdtg_scenario *scenario) {
    return scenario->readout.frame >= CCDTG_FRAME_DARK;
}

/* Whether the frame is to be dark, and no pin can make it so. */
static inline bool ccdtg_scenario_needs_cap(const struct ccdtg_scenario *scenario) {
    return ccdtg_scenario_is_dark(scenario) &&
           (scenario->sensor.pins.shutter | scenario->sensor.pins.leds) == 0;
}

/* NULL if there is no board. */
static inline const struct ccdtg_link_spec *
ccdtg_scenario_link(const struct ccdtg_scenario *scenario) {
    const struct ccdtg_board_settings *const board = &scenario->board;
    return board->link != NULL || board->fpga == NULL ? board->link : &board->fpga->link;
}

/* By default a readout is paced where the link is the only way out for its samples. */
static inline bool ccdtg_scenario_is_paced(const struct ccdtg_scenario *scenario) {
    const struct ccdtg_fpga *const fpga = scenario->board.fpga;
    return scenario->readout.paced == CCDTG_AUTO ? fpga != NULL && !fpga->has_video
                                                 : scenario->readout.paced == CCDTG_YES;
}

/* The frames that are captured for each that is stored. */
static inline uint32_t ccdtg_scenario_average(const struct ccdtg_scenario *scenario) {
    return scenario->readout.average > 1 ? scenario->readout.average : 1;
}

static inline bool ccdtg_scenario_is_shaded(const struct ccdtg_scenario *scenario) {
    return scenario->run.shading || scenario->run.shading_file[0] != '\0';
}

/* The share of the converter's range that a planned or calibrated gain gives to white. Shading
 * cannot correct a column that clips, so a gain that registers set leaves it more room. */
static inline double ccdtg_scenario_white_share(const struct ccdtg_scenario *scenario) {
    return ccdtg_scenario_is_shaded(scenario) && scenario->afe.part->family->register_count > 0
               ? 0.75
               : 0.9;
}

/* Turns the scenario into the one that holds after its [change]. */
void ccdtg_scenario_apply_change(struct ccdtg_scenario *scenario);

#endif
