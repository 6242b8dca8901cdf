/* Exar XRD9853 and XRD98L53, from their joint datasheet of September 1998. */
#include "part/xrd9853.h"

#include "base/error.h"

#define PIN(name) CCDTG_BIT(XRD9853_##name)
#define LINE (PIN(CLAMP) | PIN(ENABLECAL))
#define CDS (PIN(RSTCCD) | PIN(SHP) | PIN(SHD))

const struct xrd9853_variant ccdtg_xrd9853_variants[2] = {
    {.supply_v = 5.0, .output_valid_ps = CCDTG_NS(25), .switch_lag_ps = CCDTG_NS(4)},
    {.supply_v = 3.0, .output_valid_ps = CCDTG_NS(35), .switch_lag_ps = CCDTG_NS(5)},
};

/* The datasheet gives the test register no reset value. Plans write it, so none depends on this
 * one. */
static const struct ccdtg_register registers[] = {
    [XRD9853_GAIN] = {"gain", 0x00, 0xff},
    [XRD9853_OFFSET] = {"offset", 0x08, 0xff},
    [XRD9853_TEST] = {"test", XRD9853_TEST_NORMAL, 0xff},
};

static const struct ccdtg_rule rules[] = {
    /* The datasheet's 56 ns is its rated 18 MHz, rounded. */
    [XRD9853_T_PIX] = {"xrd9853.t_pix", CCDTG_ERROR, CCDTG_UNIT_PS, 55500, CCDTG_NO_MAX, NULL,
                       "pixel period", "lower the pixel rate to 18 MHz or less", PIN(RSTCCD)},
    [XRD9853_T_PW_SHP] = {"xrd9853.t_pw_shp", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(15),
                          CCDTG_NO_MAX, NULL, "SHP pulse width", "start SHP earlier", PIN(SHP)},
    [XRD9853_T_PW_SHD] = {"xrd9853.t_pw_shd", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(15),
                          CCDTG_NO_MAX, NULL, "SHD pulse width", "start SHD earlier", PIN(SHD)},
    [XRD9853_CDS_ORDER] = {"xrd9853.cds_order", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0,
                           "RSTCCD, SHP, SHD in each pixel", "the CDS clocks came out of order",
                           "give each pixel one RSTCCD, then one SHP, then one SHD, in the "
                           "polarity that CLK_POL sets",
                           CDS},
    [XRD9853_RSTCCD_AT_SAMPLE] =
        {"xrd9853.rstccd_at_sample", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
         "RSTCCD low at both samples, with their apertures and its switch's lag",
         "clearance between a sample and RSTCCD's pulse",
         "end RSTCCD before SHP holds, and start it after SHD has held", CDS},
    [XRD9853_CLAMP_CAL_OVERLAP] =
        {"xrd9853.clamp_cal_overlap", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0,
         "CLAMP and EnableCal never together", "CLAMP and EnableCal were active together",
         "clamp at the start of the line, and calibrate on other black pixels",
         PIN(CLAMP) | PIN(ENABLECAL)},
    [XRD9853_CAL_WIDTH] = {"xrd9853.cal_width", CCDTG_ERROR, CCDTG_UNIT_COUNT,
                           XRD9853_FIRST_CAL_PIXELS, CCDTG_NO_MAX, NULL,
                           "number of pixels under EnableCal",
                           "keep EnableCal high over more black pixels", PIN(SHD) | PIN(ENABLECAL)},
    [XRD9853_T_SC] = {"xrd9853.t_sc", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(40), CCDTG_NO_MAX, NULL,
                      "SCLK period", "slow the serial clock", PIN(LOAD) | PIN(SCLK)},
    [XRD9853_T_SET] = {"xrd9853.t_set", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(10), CCDTG_NO_MAX,
                       NULL, "SDI set-up time before SCLK's rise", "change SDI when SCLK falls",
                       PIN(LOAD) | PIN(SCLK) | PIN(SDI)},
    [XRD9853_FRAME_BITS] = {"xrd9853.frame_bits", CCDTG_ERROR, CCDTG_UNIT_COUNT, 10, CCDTG_NO_MAX,
                            NULL, "number of bits before LOAD rises",
                            "send AD1, AD0 and D7..D0, with SCLK idling low",
                            PIN(LOAD) | PIN(SCLK)},
    [XRD9853_CLAMP_WIDTH] = {"xrd9853.clamp_width", CCDTG_ADVISORY, CCDTG_UNIT_COUNT,
                             XRD9853_CLAMP_PIXELS, CCDTG_NO_MAX, NULL,
                             "number of pixels under CLAMP",
                             "clamp over more dummy or black pixels", PIN(SHD) | PIN(CLAMP)},
    [XRD9853_DAC_PINNED] =
        {"xrd9853.dac_pinned", CCDTG_ADVISORY, CCDTG_UNIT_NONE, 0, 0,
         "the calibration stays within its DAC's range",
         "the offset DAC stands at its end, and black is still off its target",
         "lower the black level, raise the gain, or calibrate on pixels that are dark",
         CDS | PIN(ENABLECAL)},
    [XRD9853_RESERVED] = {"xrd9853.reserved", CCDTG_ADVISORY, CCDTG_UNIT_NONE, 0, 0,
                          "only 0x10 or 0x18 to register 2, and nothing to register 3",
                          "a factory test register was changed",
                          "write 0x10 to register 2, or 0x18 for TESTVIN, and leave 3 alone",
                          PIN(LOAD) | PIN(SCLK) | PIN(SDI)},
    [XRD9853_T_PW_RSTCCD] = {"xrd9853.t_pw_rstccd", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                             "at least assume.rstccd_width_ns", "RSTCCD pulse width",
                             "lengthen RSTCCD, whose minimum width is assumed", PIN(RSTCCD)},
};

static const struct ccdtg_need needs[] = {
    {CCDTG_NEED_CLOCK, XRD9853_RSTCCD, .beside = PIN(SHP) | PIN(SHD) | LINE},
    {CCDTG_NEED_CLOCK, XRD9853_SHP, .beside = PIN(RSTCCD) | PIN(SHD) | LINE},
    {CCDTG_NEED_CLOCK, XRD9853_SHD, .unless = PIN(ON_TESTVIN),
     .beside = PIN(RSTCCD) | PIN(SHP) | LINE},
    {CCDTG_NEED_RESET, .signal = XRD9853_RESET},
    {CCDTG_NEED_STANDBY, .signal = XRD9853_STBY1_N},
    {CCDTG_NEED_STANDBY, XRD9853_STBY2_N, .unless = PIN(ON_TESTVIN)},
    {CCDTG_NEED_OUTPUTS, .signal = XRD9853_OE_N},
    {CCDTG_NEED_PULSE, XRD9853_CLAMP, .unless = PIN(ON_TESTVIN), .beside = PIN(ENABLECAL)},
    {CCDTG_NEED_PULSE, XRD9853_ENABLECAL, .unless = PIN(ON_TESTVIN), .beside = PIN(CLAMP)},
    CCDTG_SERIAL_NEEDS,
};

static const struct ccdtg_assumption assumptions[] = {
    [XRD9853_CONTROL_DELAY] =
        {"control_delay", 0, 0, 8, true,
         "EnableCal acts on the pixel that is sampled this many pixels later.",
         "Slide an 8-pixel EnableCal pulse across the border from black to lit pixels, and note "
         "where black starts to move: the loop uses the pulse's third pixel."},
    [XRD9853_LATENCY_RISES] =
        {"latency_rises", 4, 2, 8, true,
         "Rises of RSTCCD from the one that begins a pixel to the one that launches its code. "
         "TESTVIN takes one less.",
         "Put a step on In_Neg in one pixel, and count RSTCCD rises until it shows on DB9..DB0."},
    [XRD9853_OUTPUT_HOLD_NS] =
        {"output_hold_ns", 5, 0, 20, false,
         "Time for which the old code stays on the bus after RSTCCD rises.",
         "Trigger on RSTCCD's rise, and find the earliest change of a data pin."},
    [XRD9853_CLAMP_V] =
        {"clamp_v", 0.8, 0, 3, false,
         "The voltage to which CLAMP ties the inputs, taken from the later XRD9855.",
         "Hold CLAMP active, and measure In_Pos with a meter."},
    [XRD9853_CLAMP_OHM] = {"clamp_ohm", 100, 1, 10000, false, "Resistance of the clamp's switch.",
                           "Hold CLAMP active and RSTCCD low, feed 100 uA into In_Pos, and measure "
                           "the voltage's rise."},
    [XRD9853_DAC_STEP_MV] = {"dac_step_mv", 0.25, 0.01, 5, false,
                             "One step of the offset DAC, referred to the input.",
                             "At the highest gain change the offset register, give single 8-pixel "
                             "EnableCal pulses, and divide black's move per pulse by the gain."},
    [XRD9853_DAC_RANGE_MV] = {"dac_range_mv", 128, 5, 500, false,
                              "Reach of the offset DAC each way, referred to the input.",
                              "Raise the signal in the calibrated pixels until black leaves the "
                              "offset register's code."},
    [XRD9853_POL_HIGH_SHD_FALLS] =
        {"pol_high_shd_falls", 1, 0, 1, true,
         "1: with CLK_POL high SHD holds on its fall, as the datasheet's text says. 0: on its "
         "rise, as "
         "its Table 2 reads. CLK_POL low inverts either.",
         "Move each edge of SHD alone across a video transition, and see which one changes the "
         "code."},
    [XRD9853_LEAKAGE_NA] =
        {"leakage_na", 10, 0, 10000, false, "Leakage into In_Pos and In_Neg while they float.",
         "Clamp once with 1 nF fitted, wait 10 ms, and measure the droop with a buffered probe."},
    [XRD9853_DROOP_LIMIT_V] = {"droop_limit_v", 0.2, 0.01, 2, false,
                               "How far an input's dark level may stand from the clamp voltage.",
                               "Drive In_Neg with no capacitor, and move its DC level until a "
                               "full-scale signal's code changes."},
    [XRD9853_RSTCCD_OPENS_CLAMP] = {"rstccd_opens_clamp", 1, 0, 1, true,
                                    "1: the clamp lies behind RSTCCD's switch, and so lets go of "
                                    "the pins while RSTCCD is high.",
                                    "Hold CLAMP active and RSTCCD high, and see whether 1 Mohm to "
                                    "ground can pull In_Pos down."},
    [XRD9853_TESTVIN_ON_SHP] =
        {"testvin_on_shp", 1, 0, 1, true,
         "1: the ADC takes TESTVIN when SHP holds; the datasheet makes its clock from RSTCCD and "
         "SHP, "
         "but its text names no edge. 0: when SHD holds.",
         "With STBY2 low put a ramp on TESTVIN, move each clock alone, and see which one changes "
         "the code."},
    [XRD9853_RSTCCD_WIDTH_NS] =
        {"rstccd_width_ns", 5, 0, 20, false,
         "The shortest RSTCCD pulse that opens its switch and clocks the outputs. The datasheet "
         "gives "
         "none; this is the switch's longest delay.",
         "Narrow RSTCCD with a steady ramp on the input, until codes repeat or the reset pulse "
         "shows in them."},
};

/* Noise is 3.5 mV at the input. The gain error is the PGA's 1 dB and the ADC's 4 % together. */
static const struct ccdtg_part parts[] = {
    {.name = "xrd9853",
     .summary = "10-bit, 18 MHz CCD digitizer with CDS and offset calibration, 5 V",
     .family = &ccdtg_xrd9853_family,
     .variant = 0,
     .adc_bits = 10,
     .supply_v = 5.0,
     .ladder_min_v = 1.0,
     .ladder_max_v = 5.0,
     .rated_hz = 18000000,
     .reference_aperture_ps = CCDTG_NS(4),
     .video_aperture_ps = CCDTG_NS(3),
     .noise_codes = 2.14,
     .inl_codes = 2.0,
     .gain_error = 0.17},
    {.name = "xrd98l53",
     .summary = "10-bit, 18 MHz CCD digitizer with CDS and offset calibration, 3 V",
     .family = &ccdtg_xrd9853_family,
     .variant = 1,
     .adc_bits = 10,
     .supply_v = 3.0,
     .ladder_min_v = 1.0,
     .ladder_max_v = 3.0,
     .rated_hz = 18000000,
     .reference_aperture_ps = CCDTG_NS(5),
     .video_aperture_ps = CCDTG_NS(4),
     .noise_codes = 3.56,
     .inl_codes = 2.0,
     .gain_error = 0.17},
};

const struct ccdtg_family ccdtg_xrd9853_family = {
    .name = "xrd9853",
    .id = 4,
    .default_sensor = "area",
    .pin_names = {[XRD9853_RSTCCD] = "rstccd",
                  [XRD9853_SHP] = "shp",
                  [XRD9853_SHD] = "shd",
                  [XRD9853_CLAMP] = "clamp",
                  [XRD9853_ENABLECAL] = "enablecal",
                  [XRD9853_LOAD] = "load",
                  [XRD9853_SCLK] = "sclk",
                  [XRD9853_SDI] = "sdi",
                  [XRD9853_RESET] = "reset",
                  [XRD9853_CLK_POL] = "clk_pol",
                  [XRD9853_STBY1_N] = "stby1_n",
                  [XRD9853_STBY2_N] = "stby2_n",
                  [XRD9853_OE_N] = "oe_n"},
    .idle_pins = PIN(LOAD) | PIN(CLK_POL) | PIN(STBY1_N) | PIN(STBY2_N),
    .bus_name = "db",
    .bus_bits = 10,
    .flag_names = {"over", "under"},
    .input_names = {"in_neg", "in_pos", "testvin"},
    .tap_names = {"tap"},
    .address_bits = 2,
    .data_bits = 8,
    .registers = registers,
    .register_count = CCDTG_COUNT(registers),
    .rules = rules,
    .rule_count = CCDTG_COUNT(rules),
    .period_rules = CCDTG_BIT(XRD9853_T_PIX) | CCDTG_BIT(XRD9853_T_SC),
    .needs = needs,
    .need_count = CCDTG_COUNT(needs),
    .roles = {{"shp", "shd"}, "clamp or enablecal", "sdi, sclk, load and reset"},
    .assumptions = assumptions,
    .assumption_count = CCDTG_COUNT(assumptions),
    .parts = parts,
    .part_count = CCDTG_COUNT(parts),
};
