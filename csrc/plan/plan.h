/* The planner: from a scenario to edges, a sequencer program, AFE registers and a register image.
 */
#ifndef CCDTG_PLAN_PLAN_H
#define CCDTG_PLAN_PLAN_H

#include "driver/ccdtg_regs.h"
#include "part/fpga.h"
#include "scenario/scenario.h"

enum { CCDTG_MAX_MARGINS = 48, CCDTG_MAX_NOTES = 20, CCDTG_NOTE_SIZE = 256 };

/* An edge as the chip's pin sees it, after the known board delay. */
struct ccdtg_planned_edge {
    ccdtg_ps time_ps; /* from the start of the pixel, within the pin's period */
    bool rises;
    ccdtg_ps margin_ps; /* to the tightest limit on it, or CCDTG_NEVER if there is none */
    const char *limit;  /* that limit's name */
};

struct ccdtg_planned_pin {
    bool used;
    bool by_hand;
    bool every_pixel;   /* else it changes a few times a line, at these places in the pixel */
    ccdtg_ps period_ps; /* the pixel, a part of it, or two pixels */
    bool rests_high;    /* while the line does not drive it */
    struct ccdtg_planned_edge start;
    struct ccdtg_planned_edge end;
};

/* Beside the pins' lanes: the capture, and the start of the pixel. */
enum { CCDTG_PLACE_CAPTURE = CCDTG_LANES, CCDTG_PLACE_ORIGIN };

struct ccdtg_planned_instant {
    unsigned place;   /* a lane, or one of the two above */
    ccdtg_ps time_ps; /* from the start of the pixel; may lie in a neighbour */
};

struct ccdtg_planned_margin {
    const char *rule; /* the rule that would be broken */
    const char *what;
    ccdtg_ps margin_ps;
    /* The limit is on the distance between these. `to` could come sooner by the margin. */
    struct ccdtg_planned_instant from;
    struct ccdtg_planned_instant to;
};

/* What goes into the AFE and what comes out. Times are as in struct ccdtg_planned_instant. */
struct ccdtg_planned_signals {
    /* When the input starts towards each level. The first two only on a sensor with a reference. */
    ccdtg_ps reset_ps;
    ccdtg_ps reference_ps;
    ccdtg_ps video_ps;
    struct ccdtg_optional reference_held_ps; /* with the typical aperture */
    ccdtg_ps video_held_ps;
    struct ccdtg_planned_word {
        ccdtg_ps valid_ps;
        ccdtg_ps invalid_ps;
        ccdtg_ps capture_ps;
    } words[2];
    size_t word_count;
};

/* One gain and offset set: code = black_code + codes_per_volt * signal. */
struct ccdtg_planned_channel {
    const char *name; /* "red", "odd", ... */
    double gain;
    double codes_per_volt;
    double black_code;
    double codes_per_dac_step;
    /* How far real black may lie from black_code: the loop's step, and offsets that nothing in
     * this plan removes. The first holds for an ideal run, the second for any other. */
    double ideal_black_error_codes;
    double black_error_codes;
    double chip_spread_codes; /* of that, the part for offsets that differ from chip to chip */
    bool calibrated;          /* black_code and codes_per_volt have since been measured */
    /* The gain that [registers] sets, over `gain`; 0 unless they replace a register, and NAN if
     * that is neither a gain nor an offset. */
    double replaced_gain;
    uint8_t gain_register;
    uint8_t offset_register; /* the DAC's own, or where the chip has none the loop's target */
};

/* The chip's gain over the planned one. A gain that was measured holds whatever set it. */
static inline double ccdtg_true_gain_share(const struct ccdtg_planned_channel *channel) {
    return channel->replaced_gain != 0.0 && !channel->calibrated ? channel->replaced_gain : 1.0;
}

/* How the stream's rows make a picture. */
struct ccdtg_planned_frame {
    enum {
        CCDTG_LAYOUT_PLAIN,
        CCDTG_LAYOUT_INTERLACED, /* picture rows 0, 2, ... and then 1, 3, ... */
        /* Red, green and blue rows in turn. Colour c of picture row y is stream row
         * 3 * (y + c * row_spacing) + c. */
        CCDTG_LAYOUT_LINE_COLOUR,
        /* Red, green and blue samples in turn. Colour c of picture row y is in stream row
         * y + c * row_spacing. */
        CCDTG_LAYOUT_PIXEL_COLOUR,
    } layout;
    uint32_t row_spacing;
    uint32_t stagger; /* the sensor's columns 0, 2, ... come this many rows of the scene later */
    uint32_t width;   /* of the picture, and the pixels of every stream row */
    uint32_t height;
    uint32_t overscan_columns; /* of those, the last ones: they lie past the sensor's end */
    uint32_t overscan_rows;
    uint32_t stream_rows;
    /* Picture pixel (x, y) sums bin_x * bin_y active pixels from (x0 + x * bin_x, y0 + y * bin_y).
     */
    uint32_t x0;
    uint32_t y0;
    uint32_t bin_x;
    uint32_t bin_y;
    enum ccdtg_colour colour; /* the one row or LED of three that is used, else CCDTG_GREY */
    /* Sample x of stream row n went through channel channel_map[n % 6][x % 12]. With colours in
     * turn in each pixel, n is the colour. */
    uint8_t channel_map[6][12];
};

/* The picture's size without its overscan. */
static inline uint32_t ccdtg_frame_active_width(const struct ccdtg_planned_frame *frame) {
    return frame->width - frame->overscan_columns;
}

static inline uint32_t ccdtg_frame_active_height(const struct ccdtg_planned_frame *frame) {
    return frame->height - frame->overscan_rows;
}

/* Samples in each pixel of the picture. */
static inline uint32_t ccdtg_frame_planes(const struct ccdtg_planned_frame *frame) {
    return frame->layout >= CCDTG_LAYOUT_LINE_COLOUR ? 3 : 1;
}

/* Samples in each row of the stream. */
static inline uint32_t ccdtg_frame_row_samples(const struct ccdtg_planned_frame *frame) {
    return frame->width * (frame->layout == CCDTG_LAYOUT_PIXEL_COLOUR ? 3 : 1);
}

/* How a paced readout streams over a board's link; all zero for any other. */
struct ccdtg_planned_pace {
    double samples_per_s; /* that the link carries */
    uint32_t mark;        /* the core waits between rows while the buffer holds more samples */
    uint32_t safe_mark;   /* at most that; it leaves room for a whole row if one fits */
    bool row_fits;
};

/* Places in a line that keeps pixels, in pixel periods from its start. */
struct ccdtg_planned_span {
    int64_t first;
    int64_t count;
};

/* The core's divider, in pixels. With a period of 0 it is not in use. */
struct ccdtg_planned_divider {
    int64_t period;
    int64_t width;
};

struct ccdtg_planned_line {
    uint64_t pixels;
    struct ccdtg_planned_span shifting; /* H or ck brings out elements */
    struct ccdtg_planned_span kept;
    struct ccdtg_planned_span overscan;
    struct ccdtg_planned_span clamp;
    struct ccdtg_planned_span black;
    uint32_t first_step; /* in `steps` */
    struct ccdtg_planned_span elements;
    struct ccdtg_planned_span lead_black;
    struct ccdtg_planned_span lit;
    struct ccdtg_planned_span trail_black;
    struct ccdtg_planned_divider divider;
};

struct ccdtg_planned_coupling {
    double farads;     /* 0 if the input has no capacitor */
    double min_farads; /* for the droop over a line, or between the holds; 0 for no limit */
    double max_farads; /* that the clamp charges within one line; 0 if there is no clamp */
    uint32_t lines;    /* that it takes to charge */
    double droop_v;    /* at most, over a line, as it shows in the picture */
};

/* A line sensor's LEDs; their times are zero without any. A single LED counts as the green one. */
struct ccdtg_planned_lamps {
    ccdtg_ps on_ps[CCDTG_LAMPS];
    ccdtg_ps light_ps;          /* the most that one gives: its time, weighed by its power */
    double shares[CCDTG_LAMPS]; /* of white_v, that each colour gets; 0 for all of it */
};

struct ccdtg_step {
    uint64_t pixels;
    uint32_t outputs; /* CCDTG_STEP_* */
};

/* Repeats of the line that begins at a step. */
struct ccdtg_planned_call {
    uint32_t step;
    uint32_t repeats;
};

struct ccdtg_plan {
    int64_t paced_hz; /* the pixel rate that was asked for to suit the link, or 0 */
    struct ccdtg_core_clock core_clock;
    struct ccdtg_slot_clock slot_clock;
    uint32_t pixel_clocks; /* core clocks in a pixel */
    ccdtg_ps pixel_ps;
    double pixel_rate_hz;

    struct ccdtg_planned_pin pins[CCDTG_LANES];
    struct ccdtg_planned_edge capture;
    struct ccdtg_planned_margin margins[CCDTG_MAX_MARGINS]; /* tightest first */
    size_t margin_count;
    struct ccdtg_planned_signals signals;

    struct ccdtg_planned_line line;
    struct ccdtg_planned_frame frame;
    struct ccdtg_planned_pace pace;
    struct ccdtg_planned_channel channels[CCDTG_MAX_CHANNELS];
    uint32_t channel_count;
    uint32_t sample_words; /* on the bus: 1, or 2 for a high half and then a low one */
    uint16_t top_code;     /* under full scale if the low half never leaves the chip */
    struct ccdtg_planned_coupling coupling;
    uint32_t black_level;     /* asked for, in codes */
    bool black_loop;          /* the chip steers its own offset DAC */
    bool reset_noise_removed; /* by CDS */
    int8_t input_source[CCDTG_MAX_INPUTS];
    struct ccdtg_buffer buffers[CCDTG_MAX_INPUTS]; /* for inputs with no capacitor */

    ccdtg_ps exposure_ps;
    ccdtg_ps row_delay_ps; /* from its end to the start of the first row's line; 0 in a scan */
    /* The light that a row gathers on its way out, as a share of the brightest pixel's. */
    double smear;
    struct ccdtg_planned_lamps lamps;
    double white_v; /* the light on one pixel in this exposure, even if the sensor cannot hold it */
    double white_v_per_s; /* the scene's brightness; 0 if the sensor is to be capped */
    /* Gains and offsets are planned for this swing of the sensor's output, whatever the exposure:
     * a bin of scene.white, up to saturation. */
    double swing_v;
    double signal_v; /* a bin of white_v, as far as the well and the dark signal leave room */
    double
        input_limit_v; /* the signal at which the AFE's input clips, or 0 if the ADC does first */
    uint32_t settle_lines;
    /* Upper bounds, in pixel periods: from the start of clocking to the first frame's first line,
     * and for one pass of the line in which serial frames go out. */
    uint64_t prelude_pixels;
    uint64_t lead_in_pixels; /* of those, the ones that flush the sensor and expose that frame */
    uint64_t service_pixels;
    uint64_t frame_pixels; /* exact, when frames follow each other */

    struct ccdtg_optional registers[CCDTG_MAX_REGISTERS]; /* those that the image writes */
    /* In a paced readout they begin with the line in which the core waits between rows. */
    struct ccdtg_step steps[CCDTG_STEPS];
    size_t step_count;
    /* Ends by setting CONTROL as readout.trigger asks, in a WRITE of two words before END. */
    uint32_t image[CCDTG_IMAGE_MAX_WORDS];
    size_t image_words;
    /* Places in it. The core's own settings, with the steps, come up to afe_at. The words before
     * proof_end write nothing to the AFE. */
    size_t steps_at;
    size_t afe_at;
    size_t proof_end;
    uint32_t verifies; /* the registers that it reads back */

    /* What the image sets up, for those who change the program. */
    uint32_t capture_word;
    uint32_t cells[CCDTG_CELLS];
    /* From the service line to the end of the first frame. The first lets the front end settle. */
    struct ccdtg_planned_call calls[CCDTG_ENTRIES];
    uint32_t call_count;

    char notes[CCDTG_MAX_NOTES]
              [CCDTG_NOTE_SIZE];          /* what the user should know about the choices made */
    bool note_on_design[CCDTG_MAX_NOTES]; /* such a note is not printed under a run */
    size_t note_count;
    char flaw[CCDTG_NOTE_SIZE]; /* the first of them that makes the plan broken, or empty */
};

/* The time in which full light gives white_v. */
static inline ccdtg_ps ccdtg_light_ps(ccdtg_ps exposure_ps,
                                      const struct ccdtg_planned_lamps *lamps) {
    return lamps->light_ps != 0 ? lamps->light_ps : exposure_ps;
}

/* From the start of a frame's exposure to its first sample. */
static inline ccdtg_ps ccdtg_exposure_lead_ps(const struct ccdtg_plan *plan) {
    return plan->exposure_ps + plan->row_delay_ps + plan->line.kept.first * plan->pixel_ps;
}

/* Errors name the scenario's keys, and the limits that collide if no legal timing exists. */
bool ccdtg_plan(const struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                struct ccdtg_error *error);

/* The paced plan that runs on the bitstream of `built`, over this link. */
bool ccdtg_plan_for_link(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *built,
                         const struct ccdtg_link_spec *link, struct ccdtg_plan *plan,
                         struct ccdtg_error *error);

/* Whether an area sensor's last row gathers 0.1 % of the range if the rows take this long, and the
 * words for it, which begin with that time. */
enum ccdtg_wait_cost { CCDTG_COST_DARK, CCDTG_COST_SMEAR, CCDTG_WAIT_COSTS };
bool ccdtg_wait_cost(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                     double rows_s, enum ccdtg_wait_cost cost, struct ccdtg_error *words);

/* For registers that somebody else chose. The first sets the keys of the chip's modes, and returns
 * one that the scenario had stated otherwise, or NULL. The second sets the gains and offsets that
 * the scenario leaves open, given a plan with those modes. */
const char *ccdtg_take_modes(struct ccdtg_scenario *scenario, const uint16_t *registers);
void ccdtg_take_levels(struct ccdtg_scenario *scenario, const uint16_t *registers,
                       const struct ccdtg_plan *plan);
/* Whether they are the plan's, but for those that the chip steers itself. */
bool ccdtg_registers_as_planned(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                                const struct ccdtg_plan *plan);
/* One that shapes the codes in a way that the plan does not follow, or -1. */
int ccdtg_unfollowed_register(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                              const struct ccdtg_plan *plan);

/* Such as "a UART at 3000000 baud". Returns `text`. */
enum { CCDTG_LINK_NAME_SIZE = 32 };
const char *ccdtg_link_name(const struct ccdtg_link_spec *link, char text[CCDTG_LINK_NAME_SIZE]);

/* The bit of a step's outputs that belongs to a sensor's lane, or to a timed one of the AFE. */
uint32_t ccdtg_step_output_of(unsigned lane);

/* A step's outputs when no pin is active. */
uint32_t ccdtg_step_rest(const struct ccdtg_scenario *scenario);

/* Whether a step drives a lane's pin: a clock runs, or another pin is away from its rest. For V1 to
 * STROBE, which rest low here, it is the level at the sensor. */
bool ccdtg_step_drives(const struct ccdtg_scenario *scenario, struct ccdtg_step step,
                       unsigned lane);

/* The circuit as built: the scenario's wiring with its faults on top, under this scene. */
struct ccdtg_circuit_config ccdtg_plan_circuit(const struct ccdtg_scenario *scenario,
                                               const struct ccdtg_plan *plan,
                                               const struct ccdtg_picture *scene);

#endif
