/* National LM98513: indices into its tables, and its register fields. */
#ifndef CCDTG_PART_LM98513_H
#define CCDTG_PART_LM98513_H

#include "part/part.h"

enum lm98513_pin {
    LM98513_MCLK,
    LM98513_PULSE_N,
    LM98513_SHD,
    LM98513_CLPIN,
    LM98513_BLKCLP,
    LM98513_SEN_N = CCDTG_AFE_PIN_SELECT,
    LM98513_SCLK,
    LM98513_SDI,
    LM98513_RESET_N,
    LM98513_OE,
    LM98513_CE0,
    LM98513_CE1,
    LM98513_SHP,
};

enum lm98513_state {
    LM98513_POWERED_DOWN = CCDTG_FIRST_STATE,
    LM98513_ON_TEST_INPUT,
    LM98513_LOOP_ON,
    LM98513_LOOP_ON_PIN, /* the loops are on, with no automatic BLKCLP */
    LM98513_CLAMPS_BY_PULSE,
    LM98513_CLAMPED,
    LM98513_HEARD,     /* a whole frame came, */
    LM98513_ADDRESSED, /* and it was for this chip */
};

/* Also the order of each pair of registers. A line's first pixel is pixel 1, so it is odd. */
enum lm98513_input { LM98513_EVEN, LM98513_ODD, LM98513_VIN_TEST };

enum lm98513_register {
    LM98513_GAIN_EVEN = 0,
    LM98513_BLACK_LEVEL = 4,
    LM98513_BLACK_CONTROL,
    LM98513_INPUT_CONTROL,
    LM98513_OFFSET_EVEN = 8,
    LM98513_SOFTWARE_EVEN = 10,
    LM98513_POWER_0 = 12,
    LM98513_POWER_1,
};

enum lm98513_black_control {
    LM98513_AUTO_BLACK = 0x01,
    LM98513_AUTO_BLKCLP = 0x02,
    LM98513_INTEGRATION_SHIFT = 2,
    LM98513_AVERAGING_SHIFT = 4,
    LM98513_DAC_FORMAT = 0x40,
};

enum lm98513_input_control {
    LM98513_SHD_POLARITY = 0x01,
    LM98513_CLAMP_MODE_SHIFT = 1,
    LM98513_POWER_DOWN = 0x08,
    LM98513_TEST_INPUT = 0x10,
};

enum lm98513_clamp_mode {
    LM98513_CLAMP_BY_PULSE,
    LM98513_CLAMP_UNGATED,
    LM98513_CLAMP_RESERVED,
    LM98513_CLAMP_BY_SAMPLE,
};

enum lm98513_software_control {
    LM98513_MUST_BE_CLEAR = 0x01,
    LM98513_TAP_ENABLE = 0x04,
    LM98513_TAP_SHIFT = 3,
};

enum lm98513_rule {
    LM98513_T_MCLK,
    LM98513_T_CH,
    LM98513_T_CL,
    LM98513_T_SHD,
    LM98513_T_CLPIN,
    LM98513_T_BLKCLP,
    LM98513_T_SCLK,
    LM98513_SCLK_DUTY,
    LM98513_T_IS,
    LM98513_T_IH,
    LM98513_T_SENSC,
    LM98513_T_SCSEN,
    LM98513_T_SENW,
    LM98513_T_POR,
    LM98513_FRAME_BITS,
    LM98513_CLK_RUNNING,
    LM98513_RESERVED,
    LM98513_READ_ONLY,
    LM98513_DAC_PINNED,
    LM98513_T_PORS,
    LM98513_SHP_TIE,
    LM98513_T_PORH,
    LM98513_IDLE_EDGE,
    LM98513_T_DSEN,
};

enum lm98513_assumption {
    LM98513_CONTROL_DELAY, /* n: BLKCLP acts on the pixel sampled n clocks later */
    LM98513_EVEN_HOLD_LAG, /* 1: the even channel holds half a clock after the odd one */
    LM98513_INPUT_FALLS,   /* 1: the signal is VCLP - VIN; 0: VIN - VCLP */
    LM98513_FORMAT_SET_IS_BINARY,
    LM98513_ODD_ON_FALL, /* 0: both channels come out half a clock later */
    LM98513_LOOP_GAIN,   /* DAC steps added per code of error, before the integration factor */
    LM98513_SERIAL_ORDER,
    LM98513_READ_FIRST_CLOCK,
    LM98513_CLAMP_OHM,
    LM98513_INPUT_NOISE_SHARE,
    LM98513_SHD_OPENS_SAMPLE,
};

#define LM98513_DB_PER_STEP (20.0 / 256.0)
#define LM98513_FULL_SCALE_V 1.64
#define LM98513_DAC_STEP_V (0.1 / 128.0)
#define LM98513_LEAKAGE_A 500e-9
#define LM98513_OUTPUT_HOLD_PS CCDTG_NS(7)
#define LM98513_OUTPUT_VALID_PS CCDTG_NS(11)
#define LM98513_SDO_VALID_PS CCDTG_NS(15)
#define LM98513_VCLP_V 1.5
#define LM98513_OFFSET_ERROR_V 0.003
enum { LM98513_LATENCY_CLOCKS = 6, LM98513_AUTO_BLKCLP_CLOCKS = 10 };

#endif
