/* What the steps of a probe share. After a failure of the port every trial fails at once, and
 * nothing more is said. */
#ifndef CCDTG_PROBE_SEARCH_H
#define CCDTG_PROBE_SEARCH_H

#include "probe/look.h"
#include "probe/probe.h"

/* The experiment that settles an assumption. roles.c gives them out by name. */
enum ccdtg_role {
    CCDTG_ROLE_NONE, /* it takes an instrument */
    CCDTG_ROLE_UNUSED,
    CCDTG_ROLE_SERIAL,
    CCDTG_ROLE_OUTPUT_TIME, /* in ns; moves an end of the data window */
    CCDTG_ROLE_LATENCY,     /* moves the window by whole pixels */
    CCDTG_ROLE_LAUNCH,      /* moves it by half clocks; when odd, a fall launches the first word */
    CCDTG_ROLE_SIGN,        /* the planner refuses the sensor under the other value */
    CCDTG_ROLE_PHASE,       /* the other value samples in the other half of the pixel */
    CCDTG_ROLE_CLAMP,       /* the other value clamps the picture */
    CCDTG_ROLE_EDGE,        /* which edge of SHD holds */
    CCDTG_ROLE_LAG,         /* the second word is held half a pixel later */
    CCDTG_ROLE_DAC,
    CCDTG_ROLE_COLOUR_DELAY,
    CCDTG_ROLE_COLOUR_LINE,
    CCDTG_ROLE_LOOP_DELAY,
};

enum ccdtg_role ccdtg_role_of(const struct ccdtg_family *family, size_t assumption);
/* The first assumption with this role from `first` on, or -1. */
int ccdtg_role_find(const struct ccdtg_family *family, enum ccdtg_role role, int first);
/* Whether a control delay counts from this pin. */
bool ccdtg_is_control_pin(const struct ccdtg_family *family, unsigned pin);
/* The pixels of a window in which the OB clamp reads only once: the first that it reads, and all.
 */
struct ccdtg_planned_span ccdtg_loop_window(const struct ccdtg_family *family,
                                            const struct ccdtg_plan *plan);
/* The periods of the chip's master clock in a pixel; 0 if it has none. */
int64_t ccdtg_master_periods(const struct ccdtg_family *family, const struct ccdtg_plan *plan);

enum { CCDTG_LOOKS = 2, CCDTG_FIRST_AFE_CELL = 5, CCDTG_MAX_DIVISOR = 3 };

struct ccdtg_search {
    struct ccdtg_camera *camera;
    const struct ccdtg_probe_request *request;
    struct ccdtg_probe_result *result;
    struct ccdtg_error *error;
    bool lost; /* the port failed, with *error */
    const struct ccdtg_family *family;
    uint32_t said; /* a bit for each assumption, as in the next */
    uint32_t measured;

    /* The scenario of a few rows, with what has been found so far. Its delays may be negative. */
    struct ccdtg_scenario best;
    double slot_ps;
    int64_t pixel_slots;
    uint32_t pixel_clocks;
    int64_t master_periods;
    uint32_t divisor; /* of the scenario's pixel rate; pixel_slots and pixel_clocks follow it */
    /* No slower rate has confirmed `best`, so a wire's delay may pass for a part of a pixel. */
    bool one_rate;
    uint32_t latencies; /* a bit for each value that fits */
    ccdtg_ps exposure_ps;
    double noise_codes;     /* rms, of a sample */
    double tolerance_codes; /* how far two looks may differ through noise alone */
    double signal;          /* with `best` */

    /* The last trial that was planned. */
    struct ccdtg_scenario trial;
    struct ccdtg_plan plan;
    struct ccdtg_camera_program program;
    bool settled;
    /* The coupling capacitor stays charged from trial to trial, and the chip need not be reset for
     * the same registers. Clear this for a trial from the start. */
    bool charged;
    struct ccdtg_look looks[CCDTG_LOOKS];
};

/* What a look changes in the plan that is loaded. */
struct ccdtg_tweak {
    int64_t capture_slots; /* later */
    uint32_t cell;         /* an AFE's, or 0 */
    uint32_t cell_word;
    int64_t pause_pixel; /* of the line, from which H1 and H2 stop for two pixels; or 0 */
};

/* Makes negative delays into equal positive ones on the other wires. */
void ccdtg_search_legalise(struct ccdtg_wiring *wiring, const struct ccdtg_family *family);

/* The trials that follow run at the scenario's pixel rate divided by this. */
void ccdtg_search_divide_rate(struct ccdtg_search *search, uint32_t divisor);
double ccdtg_search_rate_hz(const struct ccdtg_search *search);

/* False if the planner refuses the trial, or gives it another pixel. */
bool ccdtg_search_plan(struct ccdtg_search *search, const struct ccdtg_scenario *trial);
/* Also false if a register reads back wrong. */
bool ccdtg_search_load(struct ccdtg_search *search, const struct ccdtg_scenario *trial);
bool ccdtg_search_look(struct ccdtg_search *search, struct ccdtg_tweak tweak,
                       struct ccdtg_look *look);
/* A load and a plain look. */
bool ccdtg_search_try(struct ccdtg_search *search, const struct ccdtg_scenario *trial,
                      struct ccdtg_look *look);

/* The planned capture, in slots from the start of the pixel that is captured. */
int64_t ccdtg_search_capture_slot(const struct ccdtg_search *search);
/* Whether there is light, and only where it should be. */
bool ccdtg_search_aligned(const struct ccdtg_search *search, const struct ccdtg_look *look,
                          int64_t late);
/* The minimum signal that counts as light. */
double ccdtg_search_faintest(const struct ccdtg_search *search, const struct ccdtg_look *look);

/* Of an assumption; -1 does nothing. */
void ccdtg_search_say(struct ccdtg_search *search, int assumption, enum ccdtg_certainty certainty,
                      const char *format, ...) CCDTG_PRINTF(4, 5);
void ccdtg_search_say_of(struct ccdtg_search *search, const char *point,
                         enum ccdtg_certainty certainty, const char *format, ...)
    CCDTG_PRINTF(4, 5);
/* Adopts a count of clocks that `measure` gave. It is measured only if a slower rate gives the
 * same, since a late wire adds fewer clocks there. `measure` yields NAN if it cannot tell. */
void ccdtg_search_say_count(struct ccdtg_search *search, int assumption, double count,
                            double (*measure)(struct ccdtg_search *search, int assumption),
                            const char *evidence);

/* Ends the probe, naming the step and the lanes to look at. Yields false. */
bool ccdtg_search_fail(struct ccdtg_search *search, const char *step, const char *what,
                       ccdtg_lane_mask lanes, const char *other_wires);

/* The AFE's pins as lanes. */
#define CCDTG_CLOCK_LANE CCDTG_LANE_BIT(CCDTG_LANE_AFE)
#define CCDTG_TIMED_LANES CCDTG_AFE_LANES(0x3fU)
#define CCDTG_SERIAL_LANES CCDTG_AFE_LANES(0x7U << CCDTG_AFE_PIN_SELECT)
#define CCDTG_STATIC_LANES CCDTG_AFE_LANES(0x7fU << CCDTG_AFE_PIN_STATIC)

/* The steps, in their order. Those that return false have ended the probe. */
bool ccdtg_probe_serial(struct ccdtg_search *search);
/* Each says more than the one before. */
enum ccdtg_bus_outcome {
    CCDTG_BUS_NO_LIGHT,
    CCDTG_BUS_FAILED,
    CCDTG_BUS_ONE_RATE,  /* there is a picture, but a slower rate loses it */
    CCDTG_BUS_SATURATED, /* a failure that other edges could only hide */
    CCDTG_BUS_FOUND,
};
enum ccdtg_bus_outcome ccdtg_probe_bus(struct ccdtg_search *search);
/* For a board with no picture at the scenario's rate. True if `slow` gives one at that rate
 * divided, and the probe has therefore failed in its timing. */
bool ccdtg_probe_too_fast(struct ccdtg_search *search, const struct ccdtg_scenario *slow,
                          uint32_t divisor);
bool ccdtg_probe_bus_unlit(struct ccdtg_search *search);
enum ccdtg_bus_outcome ccdtg_probe_first_light(struct ccdtg_search *search);
bool ccdtg_probe_sampling(struct ccdtg_search *search);
/* Moves the sampling edges only together. False if they stay, which does not end the probe. */
bool ccdtg_probe_centre_roughly(struct ccdtg_search *search);
bool ccdtg_probe_centre(struct ccdtg_search *search);
/* Tries the centred edges at the slower rates too, and then says what the latency is. */
void ccdtg_probe_latency(struct ccdtg_search *search);
void ccdtg_probe_dac(struct ccdtg_search *search);
void ccdtg_probe_colours(struct ccdtg_search *search);
void ccdtg_probe_loop(struct ccdtg_search *search);

/* Whether the codes follow a change of gain, captured `tweak` later and `late` pixels on. */
bool ccdtg_probe_gain(struct ccdtg_search *search, struct ccdtg_tweak tweak, int64_t late);

/* The variants of `best` whose offsets paint a pattern of channels, with red the higher by a share
 * of what they can do.
 * False past the last. */
bool ccdtg_probe_painted(struct ccdtg_search *search, size_t index, double share,
                         struct ccdtg_scenario *trial);

#endif
