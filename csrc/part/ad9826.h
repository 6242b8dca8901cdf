/* Analog Devices AD9826: indices into its tables, and its register fields. */
#ifndef CCDTG_PART_AD9826_H
#define CCDTG_PART_AD9826_H

#include "part/part.h"

/* SDATA_DIR is no pin of the chip: it is high while the host drives SDATA. */
enum ad9826_pin {
    AD9826_ADCCLK,
    AD9826_CDSCLK1,
    AD9826_CDSCLK2,
    AD9826_SLOAD = CCDTG_AFE_PIN_SELECT,
    AD9826_SCLK,
    AD9826_SDATA,
    AD9826_OEB,
    AD9826_SDATA_DIR,
    AD9826_POWERED_DOWN = CCDTG_FIRST_STATE,
    AD9826_IN_CDS,
    AD9826_FIRST_PULSE, /* of CDSCLK2, which may rest for as long as it likes after that */
};

enum ad9826_input { AD9826_VINR, AD9826_VING, AD9826_VINB, AD9826_OFFSET };

enum ad9826_register { AD9826_CONFIGURATION, AD9826_MUX, AD9826_GAIN_R, AD9826_OFFSET_R = 5 };

enum ad9826_field {
    AD9826_RANGE_4V = 0x80, /* configuration */
    AD9826_INTERNAL_VREF = 0x40,
    AD9826_THREE_CHANNELS = 0x20,
    AD9826_CDS = 0x10,
    AD9826_CLAMP_4V = 0x08,
    AD9826_POWER_DOWN = 0x04,
    AD9826_ONE_BYTE = 0x01,
    AD9826_RGB_ORDER = 0x80,  /* multiplexer */
    AD9826_SELECT_RED = 0x40, /* green and blue follow, to the right */
    AD9826_OFFSET_NEGATIVE = 0x100,
};

enum ad9826_rule {
    AD9826_T_PR,
    AD9826_T_ADCLK,
    AD9826_T_C1,
    AD9826_T_C2,
    AD9826_T_C1C2,
    AD9826_T_ADC2,
    AD9826_T_C2ADR,
    AD9826_T_C2ADF,
    AD9826_T_C2C1,
    AD9826_C1_IN_LOW,
    AD9826_CONVERSIONS,
    AD9826_CHANNELS,
    AD9826_T_SCLK,
    AD9826_T_LS,
    AD9826_T_LH,
    AD9826_T_DS,
    AD9826_T_DH,
    AD9826_FRAME_BITS,
    AD9826_RESERVED,
    AD9826_CONTENTION,
    AD9826_QUIET_FALL,
    AD9826_EARLY_HOLD,
    AD9826_SURPLUS,
    AD9826_SHA_CDSCLK1,
    AD9826_SHA_INPUT,
    AD9826_EXTERNAL_VREF,
};

enum ad9826_assumption {
    AD9826_OFFSET_RAISES,
    AD9826_OUTPUT_HOLD_NS,
    AD9826_OUTPUT_MAX_NS,
    AD9826_TWO_CHANNEL_NS,
    AD9826_SURPLUS_WRAPS,
    AD9826_OFFSET_ERROR_MV,
};

enum {
    AD9826_COLOURS = 3,
    AD9826_LATENCY_RISES = 3,
    AD9826_MOST_GAIN_CODE = 63,
    AD9826_MOST_OFFSET_STEPS = 255,
};

#define AD9826_CODES 65536.0
#define AD9826_DAC_STEP_V (0.3 / AD9826_MOST_OFFSET_STEPS)
#define AD9826_ONE_CHANNEL_PS CCDTG_NS(80) /* t_pr; its `min` is for three */
#define AD9826_MOST_INPUT_V 4.0
#define AD9826_CLAMP_OHM 5e3
#define AD9826_BIAS_A 10e-9
#define AD9826_INPUT_F 10e-12
#define AD9826_COUPLING_F 100e-9
/* So far from a 4 V clamp, a reset transient of 1 V reaches the input's limit. */
#define AD9826_DROOP_LIMIT_V 0.3

static inline double ad9826_gain(unsigned code) {
    return 6.0 / (1.0 + 5.0 * (AD9826_MOST_GAIN_CODE - (double)code) / AD9826_MOST_GAIN_CODE);
}

/* The shortest pixel. */
static inline ccdtg_ps ad9826_least_pixel_ps(const double *assume, unsigned channels) {
    return channels == 1   ? AD9826_ONE_CHANNEL_PS
           : channels == 2 ? (ccdtg_ps)(assume[AD9826_TWO_CHANNEL_NS] * 1e3 + 0.5)
                           : ccdtg_ad9826_family.rules[AD9826_T_PR].min;
}

#endif
