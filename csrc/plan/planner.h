/* The planner's stages, what each decides, and what they ask of an AFE family.
 *
 * A stage reads its const arguments, and fills in its last one, which starts as zeros.
 *
 * Times are at the chips' pins, from the start of the pixel. An edge belongs to the pixel whose
 * charge it handles even if a delay moves it into a neighbour; line.c makes up for that. */
#ifndef CCDTG_PLAN_PLANNER_H
#define CCDTG_PLAN_PLANNER_H

#include "plan/edges.h"
#include "plan/plan.h"

/* How a timed pin is driven. Its START edge makes it active and its END edge inactive. */
struct ccdtg_pin_use {
    enum { CCDTG_PIN_RESTING, CCDTG_PIN_PULSE, CCDTG_PIN_LEVEL, CCDTG_PIN_TOGGLE } mode;
    bool active_low;
    bool named_by_high_phase; /* a clock: the user's "pulse" is its high phase, active or not */
    int64_t period_slots;     /* 0 for the pixel */
};

/* Pixels first up to, but not including, end. */
struct ccdtg_span {
    int64_t first;
    int64_t end;
};

enum ccdtg_line_role {
    CCDTG_LINE_SERVICE, /* serial frames may go out, and the AFE may not be set up yet */
    CCDTG_LINE_BLANK,   /* no elements come out */
    CCDTG_LINE_JUNK,    /* elements come out, and even the black ones are not to be trusted */
    CCDTG_LINE_UNKEPT,
    CCDTG_LINE_COUNTED, /* not kept, but moves the chip's colour sequence on */
    CCDTG_LINE_KEPT,
};

struct ccdtg_line;

/* What the input capacitor has to put up with. */
struct ccdtg_input_needs {
    bool direct;          /* there is no capacitor */
    double self_bias_ohm; /* of an input that biases itself, if known */
    double usual_f;       /* the capacitor that the datasheet asks for, or 0 */
    bool restored;        /* by a clamp; else the input biases itself */
    bool every_pixel;     /* the clamp closes in each, so usual_f serves whatever the line */
    double clamp_v;
    double clamp_ohm;
    double clamp_duty; /* the share of a clamped pixel for which the switch is closed */
    double leakage_a;
    double sampling_f;
    double bias_v;        /* by which the clamp itself misses black */
    double droop_limit_v; /* as it is allowed with CDS, or makes about one code without */
};

/* An edge, and a fixed time after it. */
struct ccdtg_mark {
    struct ccdtg_instant instant;
    ccdtg_ps after_ps;
};

/* struct ccdtg_planned_signals, before the edges have been placed. */
struct ccdtg_signal_marks {
    bool holds_reference;
    struct ccdtg_mark reference_held;
    struct ccdtg_mark video_held;
    struct ccdtg_word_marks {
        struct ccdtg_mark valid;
        struct ccdtg_mark invalid;
        struct ccdtg_mark capture;
    } words[2];
    size_t word_count;
};

/* What the user should know about the choices made. */
struct ccdtg_notes {
    char text[CCDTG_MAX_NOTES][CCDTG_NOTE_SIZE];
    bool on_design[CCDTG_MAX_NOTES];
    size_t count;
    char flaw[CCDTG_NOTE_SIZE];
};

/* Asks for a program that the driver can stretch to other exposures: see ccdtg_regs.h, whose
 * variables B and C are `more`. No exposure overlaps an area sensor's readout in it. */
struct ccdtg_stretch {
    bool wait_lines; /* an area sensor's exposure has a whole line before its blank one */
    int64_t more[2];
    int64_t motor_period; /* in pixels, as the scenario's own exposure has it */
};

/* What every stage is given. It speaks to the user through the last two members. */
struct ccdtg_request {
    const struct ccdtg_scenario *scenario;
    const struct ccdtg_sensor_spec *sensor;
    const struct ccdtg_family_planner *family;
    struct ccdtg_notes *notes;
    struct ccdtg_error *error;
    int64_t paced_hz; /* unless 0, the pixel rate in place of afe.pixel_rate and board.slots */
    const struct ccdtg_stretch *stretch; /* usually NULL */
};

/* CCDTG_NO_EFFECT() for the key timing.NAME. */
bool ccdtg_timing_has_no_effect(const struct ccdtg_request *request, const char *name,
                                const char *why);

/* Stage 1: how the sensor and the AFE go together, whatever the clock. */
struct ccdtg_pairing {
    struct ccdtg_planned_frame frame;
    uint32_t sensor_periods; /* H or ck periods in a pixel */

    int8_t input_source[CCDTG_MAX_INPUTS];
    const char *channel_names[CCDTG_MAX_CHANNELS];
    uint32_t channel_count;
    bool reset_noise_removed;   /* by CDS */
    bool black_loop;            /* the chip steers its own offset DAC */
    uint32_t samples_per_pixel; /* that reach the picture */
    bool word_b_is_half;        /* words A and B make one sample */
    uint32_t afe_periods;       /* of the AFE's first pin in a pixel, if the mode fixes them */
    uint32_t pixel_parts;       /* equal ones, of whole core clocks, that the capture needs */
    int64_t rated_hz;           /* the part's pixel rate in this mode */
    uint32_t line_period;       /* of the chip's colour sequence */
    uint32_t colour_phase;      /* pixels of that sequence which precede the first captured one */
    uint32_t capture_flags;
    /* As a mask: the assumptions for which one timing may suit every value. That is a hedge. */
    uint32_t hedges;
    bool slows_to_hedge; /* with no rate given, they are worth a few tenths of the speed */

    uint32_t reset_pins; /* AFE pins, during and after the chip's reset */
    uint32_t running_pins;
    ccdtg_ps reset_ps; /* how long the reset lasts, and the wait after it */
    ccdtg_ps wake_ps;  /* after the registers are written */
    ccdtg_ps sclk_period_ps;
    enum ccdtg_serial_order serial_order;
    uint32_t read_first_clock;
    uint32_t steady_registers; /* as a mask: those whose value after reset is certain, and stays */
    uint32_t steady_bits;      /* with no reset: those of register 0 that the plan never changes */
};

/* Stage 2: the clock, and every edge within a pixel. */
struct ccdtg_pixel {
    struct ccdtg_core_clock core_clock;
    struct ccdtg_slot_clock slot_clock;
    uint32_t pixel_clocks; /* core clocks in a pixel */
    ccdtg_ps pixel_ps;
    double pixel_rate_hz;
    uint32_t master_periods; /* of the AFE's first pin */

    struct ccdtg_pin_use pins[CCDTG_CELLS];
    struct ccdtg_edges edges;
    uint32_t planned_limits; /* those of the sensor's that are among the edges', as a mask */
    bool comfortable;        /* every limit can have a useful margin */
    uint32_t hedged;         /* those of the pairing's hedges that leave it so */
    int64_t capture_pixels;  /* from a pixel to the one that the capture edge is counted from */
    uint32_t capture_gap_clocks;
    uint32_t latency_pixels;
    struct ccdtg_signal_marks marks;
};

/* Stage 3: a line's pixels, counted from the one that holds element 0. */
struct ccdtg_line_map {
    struct ccdtg_span lead_black;
    struct ccdtg_span lit; /* active and guard elements */
    struct ccdtg_span kept;
    struct ccdtg_span overscan; /* captured too; with none it is empty, at the end of `kept` */
    struct ccdtg_span trail_black;
    int64_t signal_end; /* of the lit elements, or of test elements after them */
    int64_t elements_end;
    struct ccdtg_span clamp; /* may start before 0, in the blanking */
    struct ccdtg_span black;
    bool black_on_dummies;
    /* What windows placed by hand must keep to. */
    int64_t least_clamp_pixels;
    int64_t least_black_pixels;
    int64_t black_read_pixels; /* from its start; 0 for all */
    bool windows_apart;        /* the clamp holds the loop off */
    int64_t end;               /* of shifting, overscan included */
    int64_t pad_pixels;        /* quiet ones at each end of a line, to take up delays */
    int64_t least_blank_pixels;
    struct ccdtg_input_needs input;
};

/* All that a line is built from. */
struct ccdtg_line_basis {
    const struct ccdtg_request *request;
    const struct ccdtg_pairing *pairing;
    const struct ccdtg_pixel *pixel;
    const struct ccdtg_line_map *map;
};

/* Stage 4: the sequencer's lines, and the order in which they run. */
struct ccdtg_program {
    struct ccdtg_step steps[CCDTG_STEPS];
    size_t step_count;
    struct ccdtg_entry {
        uint64_t repeats;
        uint32_t word;
    } entries[CCDTG_ENTRIES];
    size_t entry_count;
    size_t settle_entry;      /* runs once, until the last stages know how long settling takes */
    size_t frame_end;         /* the entry after the frame's last */
    int64_t wait_line_pixels; /* in a program that can be stretched */
    int64_t motor_period;     /* in pixels, if a line has several pulses */
    bool overfull;
    struct ccdtg_planned_divider divider;

    struct ccdtg_planned_line line;
    ccdtg_ps exposure_ps;
    ccdtg_ps row_delay_ps; /* these two as in struct ccdtg_plan */
    double smear;
    struct ccdtg_planned_lamps lamps;
    int64_t settle_line_pixels;
    int64_t settle_clamp_pixels; /* of them, clamped */
    int64_t kept_clamp_pixels;
    uint64_t prelude_pixels; /* these four as in struct ccdtg_plan */
    uint64_t lead_in_pixels;
    uint64_t service_pixels;
    uint64_t frame_pixels;
};

/* Stage 5: the signal on its way into the AFE. */
struct ccdtg_analog {
    double white_v; /* these four as in struct ccdtg_plan */
    double white_v_per_s;
    double swing_v;
    double signal_v;
    struct ccdtg_planned_coupling coupling;
    double black_drift_v; /* what an OB clamp cannot see, or is too slow for */
    double black_bias_v;  /* what only an OB clamp or CDS would remove */
    double smear;         /* the share of a line for which a line sensor sees the wrong row */
};

/* Stage 6: gains and offsets, and the AFE's registers. */
struct ccdtg_levels {
    struct ccdtg_planned_channel channels[CCDTG_MAX_CHANNELS];
    uint32_t black_level;
    double input_limit_v;
    struct ccdtg_buffer buffers[CCDTG_MAX_INPUTS];
    uint32_t loop_lines; /* that the chip's loops take to settle */
    struct ccdtg_optional registers[CCDTG_MAX_REGISTERS];
    uint8_t write_order[CCDTG_MAX_REGISTERS];
    size_t write_count;
};

/* Stage 7: the register image. */
struct ccdtg_image {
    uint32_t words[CCDTG_IMAGE_MAX_WORDS];
    size_t count;
    size_t steps_at; /* from here on as in struct ccdtg_plan */
    size_t afe_at;
    size_t proof_end;
    uint32_t verifies;
    uint32_t capture_word;
    uint32_t cells[CCDTG_CELLS];
};

/* Counts on past the end, so that one check at the close covers every word. */
void ccdtg_image_put(struct ccdtg_image *image, uint32_t word);
uint32_t ccdtg_cell_word(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                         unsigned cell, struct ccdtg_planned_divider divider);

/* Options under [afe] and [board] that only some parts have. */
enum ccdtg_option {
    CCDTG_OPTION_OFFSET = 1 << 0,
    CCDTG_OPTION_AUX = 1 << 1,
    CCDTG_OPTION_TEST_INPUT = 1 << 2,
    CCDTG_OPTION_SAMPLE_EDGE = 1 << 3,
    CCDTG_OPTION_CLAMP_MODE = 1 << 4,
    CCDTG_OPTION_BLKCLP = 1 << 5,
    CCDTG_OPTION_DAC_FORMAT = 1 << 6,
    CCDTG_OPTION_COLOUR_MODE = 1 << 7,
    CCDTG_OPTION_CHIP_ADDRESS = 1 << 8,
    CCDTG_OPTION_MASTER_CLOCK = 1 << 9,
};

/* What a chip's registers mean, as the keys that ask for them. */
struct ccdtg_register_reading {
    struct ccdtg_afe_settings modes; /* with black_level, if the chip steers black there */
    enum ccdtg_choice buffer_inverts;
    double values[CCDTG_MAX_REGISTERS]; /* a gain as a factor, and an offset in steps */
    uint32_t steered;                   /* as masks: the registers that the chip writes itself, */
    uint32_t exact;                     /* and those that no key stands for */
};

/* Up to set_levels, the members are called in this order. */
struct ccdtg_family_planner {
    const struct ccdtg_family *family;
    uint32_t options;
    int64_t master_clock_hz; /* if the pixel is a number of periods of a faster clock, else 0 */
    uint32_t least_master_periods;
    /* Wires the sensor to the inputs and names the channels, or says why the pair cannot work. */
    bool (*pair)(const struct ccdtg_request *request, struct ccdtg_pairing *pairing);
    /* Declares the AFE's timed pins, and the limits on them and on the capture. */
    void (*constrain)(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      struct ccdtg_pixel *pixel);
    /* May be NULL. Once all edges are placed, moves those on which no limit rests. */
    void (*trim)(const struct ccdtg_request *request, struct ccdtg_pixel *pixel);
    /* Places the clamp and the black window in the line, and describes the input. */
    bool (*place_windows)(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                          const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map);
    /* Gates the AFE's timed pins in one line. */
    void (*gate_line)(const struct ccdtg_line_basis *basis, struct ccdtg_line *line);
    /* Chooses gains and offsets, and writes the registers. */
    bool (*set_levels)(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels);
    /* The reverse of set_levels. NULL if there are no registers. */
    void (*read_registers)(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                           struct ccdtg_register_reading *reading);
};

#define CCDTG_FAMILY(name) extern const struct ccdtg_family_planner ccdtg_##name##_planner;
#include "part/families.def"
#undef CCDTG_FAMILY

const struct ccdtg_family_planner *ccdtg_family_planner_of(const struct ccdtg_part *part);

/* Runs all the stages, whether or not the link could follow. */
bool ccdtg_plan_at(const struct ccdtg_scenario *scenario, int64_t paced_hz, struct ccdtg_plan *plan,
                   struct ccdtg_error *error);

/* The stages, in order. */
bool ccdtg_plan_pairing(const struct ccdtg_request *request, struct ccdtg_pairing *pairing);
bool ccdtg_plan_clock_and_pixel(const struct ccdtg_request *request,
                                const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel);
bool ccdtg_plan_line_map(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                         const struct ccdtg_pixel *pixel, struct ccdtg_line_map *map);
bool ccdtg_plan_area_program(const struct ccdtg_line_basis *basis, struct ccdtg_program *program);
bool ccdtg_plan_scan_program(const struct ccdtg_line_basis *basis, struct ccdtg_program *program);
static inline bool ccdtg_plan_program(const struct ccdtg_line_basis *basis,
                                      struct ccdtg_program *program) {
    return ccdtg_sensor_has_rows(basis->request->sensor) ? ccdtg_plan_area_program(basis, program)
                                                         : ccdtg_plan_scan_program(basis, program);
}
void ccdtg_plan_analog(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                       const struct ccdtg_program *program, struct ccdtg_analog *analog);
bool ccdtg_plan_levels(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                       const struct ccdtg_line_map *map, const struct ccdtg_analog *analog,
                       struct ccdtg_levels *levels);
bool ccdtg_plan_image(const struct ccdtg_request *request, const struct ccdtg_pairing *pairing,
                      const struct ccdtg_pixel *pixel, const struct ccdtg_line_map *map,
                      const struct ccdtg_program *program, const struct ccdtg_levels *levels,
                      struct ccdtg_image *image);

/* Tells of the sensor's limits that no stage aims at, and of a cycle that cannot work. */
void ccdtg_note_sensor_limits(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel);

/* Fills in the pins, the capture, the margins and the signals. */
void ccdtg_publish_pixel(const struct ccdtg_request *request, const struct ccdtg_pixel *pixel,
                         struct ccdtg_plan *plan);

/* A note on something that may spoil the picture, or that is not as asked. Every run prints it. */
void ccdtg_plan_note(const struct ccdtg_request *request, const char *format, ...)
    CCDTG_PRINTF(2, 3);
/* A note on how to build the board or its firmware. Only the plan and the report show it. */
void ccdtg_plan_design_note(const struct ccdtg_request *request, const char *format, ...)
    CCDTG_PRINTF(2, 3);
/* A note that makes the plan broken. */
void ccdtg_plan_flaw(const struct ccdtg_request *request, const char *format, ...)
    CCDTG_PRINTF(2, 3);

static inline bool ccdtg_assumes(const struct ccdtg_request *request, unsigned assumption) {
    return request->scenario->assume[assumption] != 0.0;
}

static inline int64_t ccdtg_floor_divide(int64_t value, int64_t divisor) {
    return value / divisor - (value % divisor < 0 ? 1 : 0);
}

static inline int64_t ccdtg_span_pixels(struct ccdtg_span span) {
    return ccdtg_most(span.end - span.first, 0);
}

#endif
