#include "part/fpga/pinout.h"

#include "base/text.h"

#include <string.h>

enum { SUGGESTED_PADS = 6, WIRED_TRIGGER = CCDTG_LANE_AFE, WIRED_BUS = 24 };

struct job {
    const struct ccdtg_fpga *fpga;
    const struct ccdtg_board_load *load;
    const struct ccdtg_board_pin **pins;
    struct ccdtg_error *error;
};

/* The pin may be NULL. */
static bool blame(const struct job *job, const struct ccdtg_board_pin *pin) {
    char name[CCDTG_PIN_NAME_SIZE];
    if (pin != NULL) {
        ccdtg_error_prefix(job->error, "pins.%s: ", ccdtg_board_pin_name(pin, name));
    }
    if (job->fpga->path[0] == '\0') {
        ccdtg_error_prefix(job->error, "board.fpga: on the %s, ", job->fpga->name);
        return false;
    }
    return ccdtg_error_in_file(job->error, job->fpga->path, pin != NULL ? pin->line : 0);
}

static bool has_pad(const struct job *job, uint32_t signal) {
    return job->pins[signal] != NULL && job->pins[signal]->pad[0] != '\0';
}

static bool assign(const struct job *job) {
    for (size_t i = 0; i < job->fpga->pin_count; i++) {
        const struct ccdtg_board_pin *const pin = &job->fpga->pins[i];
        const uint32_t signal = ccdtg_board_pin_signal(pin, job->load, NULL);
        if (signal == CCDTG_NO_SIGNAL) {
            continue;
        }
        if (job->pins[signal] != NULL) {
            char name[CCDTG_PIN_NAME_SIZE];
            ccdtg_error_set(job->error, "this is the same pin as %s on line %zu; remove one",
                            ccdtg_board_pin_name(job->pins[signal], name), job->pins[signal]->line);
            return blame(job, pin);
        }
        job->pins[signal] = pin;
    }
    return true;
}

/* Where only one direction of a two-way pin has a pad, that pad serves both. Returns the lanes that
 * must have a pad because the two are apart, and a buffer outside joins them. */
static ccdtg_lane_mask join_directions(const struct job *job) {
    ccdtg_lane_mask enables = 0;
    for (uint32_t lane = CCDTG_LANE_AFE; lane < CCDTG_LANES; lane++) {
        uint32_t enable = 0;
        const uint32_t input = ccdtg_two_way_input(job->load->part->family, lane, &enable);
        if (input == CCDTG_NO_SIGNAL) {
            continue;
        }
        if (job->pins[lane] != NULL && job->pins[input] != NULL) {
            enables |= CCDTG_LANE_BIT(enable);
        } else {
            job->pins[lane] = job->pins[input] = job->pins[job->pins[lane] != NULL ? lane : input];
        }
    }
    return enables;
}

static uint32_t unfit_traits(const struct job *job, uint32_t signal) {
    /* One PLL is enough, and the one whose pad has the oscillator is the one in use. */
    bool pll_is_free = false;
    char pad[CCDTG_PAD_SIZE];
    for (const char *list = job->fpga->package->with[CCDTG_PAD_PLL]; ccdtg_pad_next(&list, pad);) {
        bool read = false;
        for (uint32_t other = 0; other < CCDTG_BOARD_SIGNALS; other++) {
            read |= job->pins[other] != NULL && other != CCDTG_BOARD_CLOCK &&
                    ccdtg_board_port_of(other)->direction != CCDTG_OUTPUT &&
                    strcmp(job->pins[other]->pad, pad) == 0;
        }
        pll_is_free |= !read;
    }
    const bool is_ddr =
        ccdtg_lane_is_timed(signal) ||
        (signal == CCDTG_BOARD_VIDEO_CLOCK && job->fpga->device->architecture == CCDTG_GOWIN);
    const uint32_t unfit = ccdtg_board_port_of(signal)->unfit | CCDTG_BIT(CCDTG_PAD_RESERVED) |
                           (is_ddr ? CCDTG_BIT(CCDTG_PAD_NO_GEARBOX) : 0);
    return pll_is_free ? unfit & ~CCDTG_BIT(CCDTG_PAD_PLL) : unfit;
}

static void suggest_pads(const struct job *job, uint32_t unfit) {
    const struct ccdtg_fpga *const fpga = job->fpga;
    unsigned count = 0;
    char pad[CCDTG_PAD_SIZE];
    ccdtg_error_append(job->error, "; use another pad");
    for (const char *list = fpga->package->pads;
         count < SUGGESTED_PADS && ccdtg_pad_next(&list, pad);) {
        bool fits = (ccdtg_pad_traits(fpga->package, pad) & unfit) == 0;
        for (size_t i = 0; fits && i < fpga->pin_count; i++) {
            fits = strcmp(fpga->pins[i].pad, pad) != 0;
        }
        if (fits) {
            ccdtg_error_append(job->error, "%s %s", count++ == 0 ? ", such as" : ",", pad);
        }
    }
}

static bool check_pad(const struct job *job, uint32_t signal) {
    static const char *const reasons[CCDTG_PAD_TRAITS] = {
        [CCDTG_PAD_RESERVED] = "is reserved for JTAG or for starting configuration",
        [CCDTG_PAD_NO_GEARBOX] =
            "is on a bank with no gearbox, which the data bus and the pins that are timed "
            "within a pixel need",
        [CCDTG_PAD_CONFIGURATION] = "is a configuration pin, which carries the bitstream into the "
                                    "FPGA at power-up",
        [CCDTG_PAD_OPEN_DRAIN] = "is an open-drain LED driver, and cannot drive high",
        [CCDTG_PAD_LOW_VOLTAGE] = "is in a bank of 1.8 V, and this pin needs 3.3 V",
        [CCDTG_PAD_PLL] = "is the PLL's own, and can be no input but the oscillator's",
        [CCDTG_PAD_NO_CLOCK] = "is not a clock input",
    };
    const struct ccdtg_package *const package = job->fpga->package;
    const struct ccdtg_board_pin *const pin = job->pins[signal];
    const struct ccdtg_board_pin *const video = job->pins[CCDTG_BOARD_VIDEO_CLOCK];
    const uint32_t traits = ccdtg_pad_traits(package, pin->pad);
    if (traits != 0 && (traits & unfit_traits(job, signal)) != 0) {
        const uint32_t unfit = unfit_traits(job, signal);
        ccdtg_error_set(job->error, "pad %s %s", pin->pad,
                        reasons[ccdtg_lowest_lane(traits & unfit)]);
        suggest_pads(job, unfit);
        return blame(job, pin);
    }
    if (ccdtg_lane_is_timed(signal) && video != NULL &&
        ccdtg_pads_share_tile(package, pin->pad, video->pad)) {
        ccdtg_error_set(job->error,
                        "pad %s shares an I/O tile, and so its output clock, with pad %s of "
                        "video_clock on line %zu, which needs another clock; move one of the two",
                        pin->pad, video->pad, video->line);
        return blame(job, pin);
    }
    return true;
}

static bool is_needed(const struct ccdtg_board_load *load, uint32_t signal,
                      ccdtg_lane_mask enables) {
    const struct ccdtg_family *const family = load->part->family;
    if (signal < CCDTG_LANE_AFE) {
        const struct ccdtg_sensor_pins *const pins = &load->sensor->pins;
        return (ccdtg_chip_pins(pins) & CCDTG_BIT(signal)) != 0 ||
               (signal == CCDTG_LANE_STROBE && load->strobe) ||
               (signal == CCDTG_LANE_STEP && load->motor) ||
               (signal == ccdtg_sensor_amp_off_lane(load->sensor) && load->amp_off);
    }
    if (signal < CCDTG_LANES) {
        const uint32_t pin = signal - CCDTG_LANE_AFE;
        return family->pin_names[pin] != NULL && ((family->optional_pins & CCDTG_BIT(pin)) == 0 ||
                                                  (enables & CCDTG_LANE_BIT(signal)) != 0);
    }
    uint32_t bits = family->resolutions != NULL ? load->part->adc_bits : family->bus_bits;
    for (size_t i = 0; i < CCDTG_COUNT(family->flag_names); i++) {
        bits += family->flag_names[i] != NULL;
    }
    return signal - CCDTG_BOARD_BUS < bits || (signal == CCDTG_BOARD_SDO && family->readable) ||
           (signal == CCDTG_BOARD_TRIGGER && load->trigger);
}

/* A board may tie these to a level of its own. */
static bool may_be_tied(const struct ccdtg_board_load *load, uint32_t signal) {
    return signal < CCDTG_LANE_AFE
               ? (load->sensor->pins.held & CCDTG_BIT(signal)) != 0
               : signal >= CCDTG_LANE_AFE + CCDTG_AFE_PIN_STATIC && signal < CCDTG_LANES &&
                     (load->part->family->optional_pins & CCDTG_BIT(signal - CCDTG_LANE_AFE)) == 0;
}

uint32_t ccdtg_board_wired(const struct ccdtg_board_pinout *pinout) {
    uint32_t wired = pinout->pins[CCDTG_BOARD_TRIGGER] != NULL ? CCDTG_BIT(WIRED_TRIGGER) : 0;
    for (uint32_t lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        wired |= pinout->pins[lane] != NULL ? CCDTG_BIT(lane) : 0;
    }
    for (uint32_t bit = CCDTG_BOARD_BUS; bit < CCDTG_BOARD_SDO && pinout->pins[bit] != NULL;
         bit++) {
        wired += CCDTG_BIT(WIRED_BUS);
    }
    return wired;
}

uint32_t ccdtg_board_unwired(const struct ccdtg_board_load *load, uint32_t wired) {
    for (uint32_t lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        if ((wired & CCDTG_BIT(lane)) == 0 && is_needed(load, lane, 0) &&
            !may_be_tied(load, lane)) {
            return lane;
        }
    }
    const uint32_t next_bit = CCDTG_BOARD_BUS + (wired >> WIRED_BUS & 31U);
    if (next_bit < CCDTG_BOARD_SDO && is_needed(load, next_bit, 0)) {
        return next_bit;
    }
    return load->trigger && (wired & CCDTG_BIT(WIRED_TRIGGER)) == 0 ? CCDTG_BOARD_TRIGGER
                                                                    : CCDTG_NO_SIGNAL;
}

static bool check_needs(const struct job *job, ccdtg_lane_mask enables) {
    const struct ccdtg_part *const part = job->load->part;
    const bool is_ours = job->fpga->path[0] == '\0';
    struct ccdtg_error missing = {""};
    const char *cure = "";
    for (uint32_t signal = 0; signal <= CCDTG_BOARD_TRIGGER; signal++) {
        const struct ccdtg_board_pin *const pin = job->pins[signal];
        char names[2][CCDTG_PIN_NAME_SIZE];
        if (has_pad(job, signal) || !is_needed(job->load, signal, enables) ||
            (pin != NULL && may_be_tied(job->load, signal))) {
            continue;
        }
        if (pin != NULL) {
            ccdtg_error_set(job->error, "this pin is in use, and cannot be none; give it a pad%s",
                            signal < CCDTG_LANE_AFE ? ", or if the board ties it, list it under "
                                                      "held_low or held_high in the sensor's file"
                                                    : "");
            return blame(job, pin);
        }
        /* A two-way pin is named once. */
        uint32_t enable = 0;
        const uint32_t input = ccdtg_two_way_input(part->family, signal, &enable);
        if (input < CCDTG_BOARD_SDO ||
            (signal == CCDTG_BOARD_SDO && part->family->sdi_turn_pin != 0)) {
            continue;
        }
        ccdtg_error_append(&missing, "%s%s", missing.text[0] != '\0' ? ", " : "",
                           ccdtg_board_signal_name(signal, job->load, names[0]));
        if (is_ours && strcmp(names[0], ccdtg_board_signal_name(signal, NULL, names[1])) != 0) {
            ccdtg_error_append(&missing, " (%s)", names[1]);
        }
        if (signal - CCDTG_BOARD_BUS < part->adc_bits && part->family->resolutions != NULL) {
            cure = ", or lower afe.bits";
        } else if (signal == CCDTG_BOARD_TRIGGER) {
            cure = ", or choose another readout.trigger";
        } else if (may_be_tied(job->load, signal) && cure[0] == '\0' && !is_ours) {
            cure = "; a pin that the board ties to its working level may be none";
        }
    }
    if (missing.text[0] == '\0') {
        return true;
    }
    ccdtg_error_set(job->error, "the %s sensor and the %s need a pad for %s; ",
                    job->load->sensor->name, part->name, missing.text);
    if (is_ours) {
        ccdtg_error_append(job->error,
                           "use a board with more pads, or save `ccdtg list boards %s` and edit "
                           "it as your board.file%s",
                           job->fpga->name, cure);
    } else {
        ccdtg_error_append(job->error, "add that under [pins]%s", cure);
    }
    return blame(job, NULL);
}

bool ccdtg_board_pinout_make(const struct ccdtg_fpga *fpga, const struct ccdtg_board_load *load,
                             struct ccdtg_board_pinout *pinout, struct ccdtg_error *error) {
    const struct job job = {fpga, load, pinout->pins, error};
    *pinout = (struct ccdtg_board_pinout){{NULL}};
    if (!assign(&job)) {
        return false;
    }
    const ccdtg_lane_mask enables = load != NULL ? join_directions(&job) : 0;
    for (uint32_t signal = 0; signal < CCDTG_BOARD_SIGNALS; signal++) {
        if (has_pad(&job, signal) && !check_pad(&job, signal)) {
            return false;
        }
    }
    if (load != NULL && fpga->pin_count > 0 && !check_needs(&job, enables)) {
        return false;
    }
    for (uint32_t signal = 0; signal < CCDTG_BOARD_SIGNALS; signal++) {
        pinout->pins[signal] = has_pad(&job, signal) ? pinout->pins[signal] : NULL;
    }
    return true;
}
