/* Exar XRD9853 and XRD98L53: indices into their tables, and their register fields. */
#ifndef CCDTG_PART_XRD9853_H
#define CCDTG_PART_XRD9853_H

#include "part/part.h"

enum xrd9853_pin {
    XRD9853_RSTCCD,
    XRD9853_SHP,
    XRD9853_SHD,
    XRD9853_CLAMP,
    XRD9853_ENABLECAL,
    XRD9853_LOAD = CCDTG_AFE_PIN_SELECT,
    XRD9853_SCLK,
    XRD9853_SDI,
    XRD9853_RESET,
    XRD9853_CLK_POL,
    XRD9853_STBY1_N,
    XRD9853_STBY2_N,
    XRD9853_OE_N,
};

enum xrd9853_state { XRD9853_ON_TESTVIN = CCDTG_FIRST_STATE }; /* with its switch closed */

enum xrd9853_input { XRD9853_IN_NEG, XRD9853_IN_POS, XRD9853_TESTVIN };

enum xrd9853_register { XRD9853_GAIN, XRD9853_OFFSET, XRD9853_TEST };

enum xrd9853_test { XRD9853_TEST_NORMAL = 0x10, XRD9853_TEST_TESTVIN = 0x18 };

enum xrd9853_rule {
    XRD9853_T_PIX,
    XRD9853_T_PW_SHP,
    XRD9853_T_PW_SHD,
    XRD9853_CDS_ORDER,
    XRD9853_RSTCCD_AT_SAMPLE,
    XRD9853_CLAMP_CAL_OVERLAP,
    XRD9853_CAL_WIDTH,
    XRD9853_T_SC,
    XRD9853_T_SET,
    XRD9853_FRAME_BITS,
    XRD9853_CLAMP_WIDTH,
    XRD9853_DAC_PINNED,
    XRD9853_RESERVED,
    XRD9853_T_PW_RSTCCD,
};

enum xrd9853_assumption {
    XRD9853_CONTROL_DELAY, /* n: EnableCal acts on the pixel sampled n pixels later */
    XRD9853_LATENCY_RISES, /* RSTCCD rises from the one that begins a pixel to its output */
    XRD9853_OUTPUT_HOLD_NS,
    XRD9853_CLAMP_V,
    XRD9853_CLAMP_OHM,
    XRD9853_DAC_STEP_MV,
    XRD9853_DAC_RANGE_MV,
    XRD9853_POL_HIGH_SHD_FALLS, /* 0: SHD holds on the other edge than SHP does */
    XRD9853_LEAKAGE_NA,
    XRD9853_DROOP_LIMIT_V,
    XRD9853_RSTCCD_OPENS_CLAMP, /* 1: the clamp lets go while RSTCCD is high */
    XRD9853_TESTVIN_ON_SHP,     /* 1: TESTVIN is held by SHP; 0: by SHD */
    XRD9853_RSTCCD_WIDTH_NS,
};

/* What differs between the two parts, indexed by ccdtg_part.variant. */
struct xrd9853_variant {
    double supply_v;
    ccdtg_ps output_valid_ps;
    ccdtg_ps switch_lag_ps; /* RSTCCD's switch, at most */
};
extern const struct xrd9853_variant ccdtg_xrd9853_variants[2];

#define XRD9853_BASE_DB 6.0
#define XRD9853_DB_PER_STEP 0.125
#define XRD9853_SPAN_OF_SUPPLY (1.0 / 1.3 - 0.1)
#define XRD9853_APERTURE_SPREAD_PS CCDTG_NS(2) /* from the typical aperture to the longest */
#define XRD9853_MAX_INPUT_V 0.8
#define XRD9853_SLEW_V_PER_S 40e6
enum { XRD9853_CDS_PIXELS = 1 }; /* of the latency; TESTVIN comes in behind the CDS */
enum { XRD9853_FIRST_CAL_PIXELS = 8, XRD9853_NEXT_CAL_PIXELS = 6, XRD9853_CLAMP_PIXELS = 4 };

#endif
