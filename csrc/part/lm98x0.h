/* National LM9810 and LM9820: indices into their tables, and their register fields. */
#ifndef CCDTG_PART_LM98X0_H
#define CCDTG_PART_LM98X0_H

#include "part/part.h"

/* D_DIR is no pin of the chip: it is high while the host drives D2..D0, for a level shifter. */
enum lm98x0_pin {
    LM98X0_MCLK,
    LM98X0_SAMPCLK,
    LM98X0_NEWLINE = 3,
    LM98X0_D1_LATCH = CCDTG_AFE_PIN_SELECT,
    LM98X0_D2_SCLK,
    LM98X0_D0_SDI,
    LM98X0_D_DIR,
};

enum lm98x0_state {
    LM98X0_POWERED_DOWN = CCDTG_FIRST_STATE,
    LM98X0_CLAMPED,
    LM98X0_PORT_LATCH, /* D1, D2 and D0 while they are the serial port's */
    LM98X0_PORT_SCLK,
    LM98X0_PORT_SDI,
};

enum lm98x0_input { LM98X0_OS_R, LM98X0_OS_G, LM98X0_OS_B };

enum lm98x0_register { LM98X0_MODE, LM98X0_OFFSET_R, LM98X0_GAIN_R = 4, LM98X0_TEST = 7 };

enum lm98x0_field {
    LM98X0_POSITIVE = 0x10,
    LM98X0_NO_CDS = 0x20,
    LM98X0_OFFSET_NEGATIVE = 0x20,
    LM98X0_BOOST = 0x20,
    LM98X0_POWER_DOWN = 0x01,
};

enum lm98x0_rule {
    LM98X0_T_MCLK,
    LM98X0_MCLK_DUTY,
    LM98X0_T_SAMPCLK,
    LM98X0_T_SAMPLO,
    LM98X0_T_SAMPHI,
    LM98X0_T_SAMPSU,
    LM98X0_T_SCNL,
    LM98X0_T_SCLK,
    LM98X0_T_DH,
    LM98X0_T_SCLKLA,
    LM98X0_T_LASCLK,
    LM98X0_T_LA,
    LM98X0_T_LANL,
    LM98X0_FRAME_BITS,
    LM98X0_RESERVED,
    LM98X0_CONTENTION,
    LM98X0_QUIET_EDGES,
    LM98X0_WAKE_UP,
    LM98X0_F_MCLK,
};

/* A line's first pixel is the first whose SampCLK falls after NewLine has fallen. */
enum lm98x0_assumption {
    LM98X0_OUTPUT_HALF_CLOCKS, /* from the MCLK rise that sees SampCLK low to the high half: 1 */
    LM98X0_NEWLINE_FLUSHES,    /* 1: what is in the pipeline when NewLine rises is lost */
    LM98X0_CONTROL_DELAY,      /* n: the colour sequence starts n pixels after the line's first */
    LM98X0_BUS_RELEASE_NS,     /* from NewLine's rise until the chip has let go of the bus */
    LM98X0_NOISE_MV,
};

#define LM98X0_MCLK_HZ INT64_C(24000000)
#define LM98X0_PGA_BASE 0.933
#define LM98X0_PGA_STEP 0.0667
#define LM98X0_DAC_STEP_V 9.75e-3
#define LM98X0_FULL_SCALE_V 2.0
#define LM98X0_TYPICAL_SCALE (502.0 / 512.0)
/* Typical, with CDS: ahead of the boost, ahead of the PGA, and behind it. */
#define LM98X0_VOS1_V (4.4 / 502.0)
#define LM98X0_VOS2_V (-10.0 / 502.0)
#define LM98X0_VOS3_V (-11.0 / 502.0)
#define LM98X0_VREF_HIGH_V 3.5
#define LM98X0_VREF_LOW_V 1.5
#define LM98X0_DROOP_LIMIT_V 0.1
#define LM98X0_QUIET_OUTPUT_PS CCDTG_NS(40) /* quiet_edges; its `min` is for the ADC clock */
#define LM98X0_CLAMP_OHM 50.0
#define LM98X0_CDS_LEAKAGE_A 20e-9
#define LM98X0_SAMPLING_F 2e-12
#define LM98X0_OUTPUT_HOLD_PS CCDTG_NS(15)
#define LM98X0_OUTPUT_VALID_PS CCDTG_NS(40)
enum { LM98X0_LATENCY_PIXELS = 8 };

#endif
