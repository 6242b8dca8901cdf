/* National LM98503: indices into its tables, and its register fields. */
#ifndef CCDTG_PART_LM98503_H
#define CCDTG_PART_LM98503_H

#include "part/part.h"

enum lm98503_pin {
    LM98503_CLK,
    LM98503_SHP,
    LM98503_SHD,
    LM98503_BOL,
    LM98503_BLKCLP,
    LM98503_ACLP,
    LM98503_CE_N,
    LM98503_SCLK,
    LM98503_SDI,
    LM98503_RESET,
};

enum lm98503_state {
    LM98503_POWERED_DOWN = CCDTG_FIRST_STATE,
    LM98503_LOOP_ON,
    LM98503_NULLED,
    LM98503_SETS_DIFFER, /* the CFA registers pick a gain or an offset that set 0 does not have */
};

enum lm98503_input { LM98503_VIN, LM98503_AUX_IN };

enum lm98503_register {
    LM98503_GAIN_0 = 0,
    LM98503_OFFSET_0 = 4,
    LM98503_CFA_LINE_0 = 8,
    LM98503_CFA_LINE_1,
    LM98503_CFA_COUNTS,
    LM98503_BLACK_LEVEL,
    LM98503_CONTROL_0,
    LM98503_CONTROL_1,
    LM98503_POWER_0,
    LM98503_POWER_1,
};

enum lm98503_control_0 {
    LM98503_POWER_DOWN = 0x01,
    LM98503_CDS = 0x02,
    LM98503_POLARITY = 0x04,
    LM98503_AUTO_BLACK = 0x08,
    LM98503_INTEGRATION_SHIFT = 4,
    LM98503_SERIAL_OUTPUT = 0x40,
    LM98503_OFFSET_OUTPUT = 0x80,
};

enum lm98503_control_1 { LM98503_TAP_ENABLE = 0x08, LM98503_TAP_SHIFT = 4 };

enum lm98503_rule {
    LM98503_T_CLK,
    LM98503_T_CH,
    LM98503_T_CL,
    LM98503_T_SHP,
    LM98503_T_SHD,
    LM98503_T_BLKCLP,
    LM98503_T_SCLK,
    LM98503_SCLK_DUTY,
    LM98503_T_CESC,
    LM98503_FRAME_BITS,
    LM98503_CLK_RUNNING,
    LM98503_READ_ONLY,
    LM98503_BLACK_LEVEL_RANGE,
    LM98503_DAC_PINNED,
    LM98503_IDLE_EDGE,
    LM98503_T_DCE,
    LM98503_CDS_RATE,
};

enum lm98503_assumption {
    LM98503_CONTROL_DELAY,   /* n: BOL, BLKCLP and ACLP act on the pixel sampled n clocks later */
    LM98503_SAMPLE_CLK_HIGH, /* 0: CLAMP is while CLK is high, and SAMPLE while it is low */
    LM98503_POLARITY_SET_FALLS,
    LM98503_CODES_PER_VOLT,
    LM98503_DAC_SIGN_MAGNITUDE, /* 0: two's complement */
    LM98503_OUTPUT_HOLD_NS,
    LM98503_OUTPUT_VALID_NS,
    LM98503_ACLP_ACTIVE_HIGH,
    LM98503_ACLP_GAIN, /* the share of the CDS output that each clamped pixel removes */
    LM98503_LOOP_GAIN, /* DAC steps added per code of error, before the integration factor */
    LM98503_FIRST_CFA_LINE,
    LM98503_SERIAL_ORDER,
    LM98503_READ_FIRST_CLOCK, /* the SCLK rise, from 0, that brings out the first bit */
    LM98503_AUX_FALLS,        /* 1: a falling voltage on AUX IN raises the code */
    LM98503_BLACK_RESET,
    LM98503_SDO_VALID_NS,
    LM98503_INPUT_NOISE_SHARE,
    LM98503_OFFSET_OUTPUT_SIGNED,
    LM98503_ACLP_EXTRA, /* each is added to the control delay for its own pin */
    LM98503_BLKCLP_EXTRA,
};

#define LM98503_DB_PER_STEP 0.125
#define LM98503_CODES_PER_DAC_STEP 0.4
#define LM98503_INPUT_OHM 10e3
#define LM98503_LADDER_V 1.5
enum { LM98503_LATENCY_CLOCKS = 7, LM98503_PIXELS_AVERAGED = 8, LM98503_BLKCLP_CLOCKS = 20 };

#endif
