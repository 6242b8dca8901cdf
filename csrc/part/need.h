/* What a chip needs of its pins to convert at all. rules/needs.h judges a run by these. */
#ifndef CCDTG_PART_NEED_H
#define CCDTG_PART_NEED_H

#include "base/time.h"
#include "part/pins.h"

#include <stdbool.h>

/* A signal is a pin, or from here on a state that the model reports, such as "powered down". A pin
 * is active while it is away from its idle level. */
enum { CCDTG_FIRST_STATE = 16, CCDTG_SIGNALS = 32, CCDTG_MAX_NEEDS = 16 };

enum ccdtg_need_kind {
    CCDTG_NEED_CLOCK,   /* runs */
    CCDTG_NEED_PULSE,   /* is active for a small part of each line */
    CCDTG_NEED_TOGGLE,  /* is active for any part of each line */
    CCDTG_NEED_IDLE,    /* need not pulse, but may not stay active over whole lines */
    CCDTG_NEED_SERIAL,  /* moves, if serial pins beside it do */
    CCDTG_NEED_RESET,   /* while active, the chip is in reset and deaf to serial frames */
    CCDTG_NEED_STANDBY, /* while active, it converts nothing and its clocks may rest */
    CCDTG_NEED_OUTPUTS, /* while active, its outputs are off */
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is that of the rows */
struct ccdtg_need {
    enum ccdtg_need_kind kind;
    uint8_t signal;
    const char *name; /* for a state: what to call it, with the pins or the register behind it */
    uint32_t pins;    /* for a state: the pins without which a trace cannot show it */
    /* The need holds if, at the end, all of `when` and none of `unless` are active. */
    uint32_t when;
    uint32_t unless;
    /* A clock must run while these pins do. A line's pulse must come if these have marked lines. A
     * serial signal must move if any of these has made two pulses. */
    uint32_t beside;
    ccdtg_ps rest_ps; /* a clock's longest rest, or 0 if it may rest while `beside` do */
    bool opens_port;  /* outputs are off for serial frames, so a trace of those alone may stay so */
};

/* The rows for a serial port with wires of its own. A frame with no clock breaks another rule. */
#define CCDTG_SERIAL_NEEDS                                                                         \
    {CCDTG_NEED_SERIAL, CCDTG_AFE_PIN_SELECT, .beside = CCDTG_BIT(CCDTG_AFE_PIN_SCLK)}, {          \
        CCDTG_NEED_SERIAL, CCDTG_AFE_PIN_SDI, .beside = CCDTG_BIT(CCDTG_AFE_PIN_SELECT)            \
    }

#endif
