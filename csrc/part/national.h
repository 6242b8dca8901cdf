/* Table rows that read the same for the LM98503 and the LM98513. Only their tables include this. */
#ifndef CCDTG_PART_NATIONAL_H
#define CCDTG_PART_NATIONAL_H

#include "part/part.h"

#define NATIONAL_FRAME_PINS (CCDTG_BIT(CCDTG_AFE_PIN_SELECT) | CCDTG_BIT(CCDTG_AFE_PIN_SCLK))
#define NATIONAL_WORD_PINS (NATIONAL_FRAME_PINS | CCDTG_BIT(CCDTG_AFE_PIN_SDI))

/* 68 dB below 1024 codes. */
#define NATIONAL_NOISE_CODES 0.4077

/* The members of a rule for a span that has only a least value. */
#define NATIONAL_AT_LEAST_NS(count) CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(count), CCDTG_NO_MAX, NULL

#define NATIONAL_RULE_SCLK_DUTY                                                                    \
    CCDTG_ERROR, CCDTG_UNIT_PERMILLE, 400, 600, NULL, "SCLK duty cycle",                           \
        "keep SCLK high for half of each period, with no pause within a frame",                    \
        NATIONAL_FRAME_PINS

/* The figures that give this span's ends are lost, so it is taken at its longest, and only advised.
 */
#define NATIONAL_RULE_FRAME_TIME(ns, select)                                                       \
    CCDTG_ADVISORY, CCDTG_UNIT_PS, CCDTG_NS(ns), CCDTG_NO_MAX, NULL,                               \
        "the time for which " select " is low in a frame",                                         \
        "slow SCLK down, or raise " select " later", NATIONAL_FRAME_PINS

#define NATIONAL_RULE_READ_ONLY                                                                    \
    CCDTG_ADVISORY, CCDTG_UNIT_NONE, 0, 0, "no write to an offset while the OB clamp is on",       \
        "a write to a locked offset register was ignored",                                         \
        "turn auto-calibration off before writing offsets", NATIONAL_WORD_PINS

#define NATIONAL_RULE_DAC_PINNED                                                                   \
    CCDTG_ADVISORY, CCDTG_UNIT_NONE, 0, 0, "under 4 updates in a row past the DAC's end",          \
        "the OB clamp is pinned at the end of the offset DAC",                                     \
        "lower the black level, clamp on black pixels only, or fit the resistor on VREFN"

#define NATIONAL_RULE_IDLE_EDGE                                                                    \
    CCDTG_ADVISORY, CCDTG_UNIT_NONE, 0, 0,                                                         \
        "each sampling edge lies within its phase of the clock",                                   \
        "a sampling edge came outside its phase, so the clock took the sample instead",            \
        "end the pulse before the clock ends its phase, or declare its delay in [board]"

#define NATIONAL_ASSUME_CONTROL_DELAY(pins)                                                        \
    "control_delay_clocks", 0, -7, 7, true,                                                        \
        "The chip applies " pins " to the pixel sampled this many clocks later."

#define NATIONAL_ASSUME_LOOP_GAIN                                                                  \
    "loop_gain", 1, 0.05, 8, false,                                                                \
        "DAC steps that the OB clamp adds per code of error, before the integration factor.",      \
        "With no scaling, raise the black level by 16, give one BLKCLP, and divide the offset "    \
        "register's change by 16."

#define NATIONAL_ASSUME_SERIAL_ORDER                                                               \
    "serial_order", 0, 0, 2, true,                                                                 \
        "A frame's fields, first to last. 0: R/W, address, data. 1: address, R/W, data. "          \
        "2: data, address, R/W.",                                                                  \
        "Read power level 0 after reset in each order: the right one gives 0xAA."

#define NATIONAL_ASSUME_READ_FIRST_CLOCK(last)                                                     \
    "read_first_clock", 0, 0, last, true,                                                          \
        "The SCLK rise, counted from 0, that brings the first bit of an answer out on SDO.",       \
        "Read power level 0 (0xAA) and see at which SCLK rise of the next frame SDO goes high."

#define NATIONAL_ASSUME_INPUT_NOISE_SHARE                                                          \
    "input_noise_share", 1, 0, 1, false,                                                           \
        "The share of the noise power at 0 dB that arises ahead of the PGA and grows with gain.",  \
        "Ground the input through its capacitor and compare the rms of the codes at two gains."

#endif
