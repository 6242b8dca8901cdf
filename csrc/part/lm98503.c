/* National LM98503, from its datasheet (SNAS129A). */
#include "part/lm98503.h"

#include "base/error.h"
#include "part/national.h"

#define PIN(name) CCDTG_BIT(LM98503_##name)

static const struct ccdtg_register registers[] = {
    {"gain_0", 0x00, 0xff},     {"gain_1", 0x00, 0xff},     {"gain_2", 0x00, 0xff},
    {"gain_3", 0x00, 0xff},     {"offset_0", 0x00, 0xff},   {"offset_1", 0x00, 0xff},
    {"offset_2", 0x00, 0xff},   {"offset_3", 0x00, 0xff},   {"cfa_line_0", 0x00, 0xff},
    {"cfa_line_1", 0x00, 0xff}, {"cfa_counts", 0x00, 0x0f}, {"black_level", 0x20, 0xff},
    {"control_0", 0x4e, 0xff},  {"control_1", 0x00, 0x3b},  {"power_0", 0xaa, 0xff},
    {"power_1", 0x5a, 0xff},
};

static const struct ccdtg_rule rules[] = {
    [LM98503_T_CLK] = {"lm98503.t_clk", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(50), CCDTG_NS(1000),
                       NULL, "CLK period", "run CLK at 1 to 20 MHz, without pauses", PIN(CLK)},
    [LM98503_T_CH] = {"lm98503.t_ch", NATIONAL_AT_LEAST_NS(27.5), "CLK high time",
                      "keep CLK high for longer, or lower the pixel rate", PIN(CLK)},
    [LM98503_T_CL] = {"lm98503.t_cl", NATIONAL_AT_LEAST_NS(22.5), "CLK low time",
                      "keep CLK low for longer, or lower the pixel rate", PIN(CLK)},
    [LM98503_T_SHP] = {"lm98503.t_shp", NATIONAL_AT_LEAST_NS(10),
                       "the time from CLK's fall to SHP's sampling edge",
                       "end SHP later, or let CLK fall earlier", PIN(CLK) | PIN(SHP)},
    [LM98503_T_SHD] = {"lm98503.t_shd", NATIONAL_AT_LEAST_NS(14),
                       "the time from CLK's rise to SHD's sampling edge",
                       "end SHD later, or let CLK rise earlier", PIN(CLK) | PIN(SHD)},
    [LM98503_T_BLKCLP] = {"lm98503.t_blkclp", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                          "at least 20 clocks", "BLKCLP width", "hold BLKCLP high for 20 clocks",
                          PIN(CLK) | PIN(BLKCLP)},
    [LM98503_T_SCLK] = {"lm98503.t_sclk", NATIONAL_AT_LEAST_NS(55), "SCLK period", "slow SCLK down",
                        NATIONAL_FRAME_PINS},
    [LM98503_SCLK_DUTY] = {"lm98503.sclk_duty", NATIONAL_RULE_SCLK_DUTY},
    [LM98503_T_CESC] = {"lm98503.t_cesc", NATIONAL_AT_LEAST_NS(10),
                        "the time from CE's fall to the first SCLK rise", "lower CE earlier",
                        NATIONAL_FRAME_PINS},
    [LM98503_FRAME_BITS] = {"lm98503.frame_bits", CCDTG_ERROR, CCDTG_UNIT_COUNT, 13, CCDTG_NO_MAX,
                            NULL, "the number of bits in a serial frame",
                            "give 13 SCLK rises while CE is low, and let SCLK idle low",
                            NATIONAL_FRAME_PINS},
    [LM98503_CLK_RUNNING] = {"lm98503.clk_running", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0,
                             "CLK runs during a frame", "CLK stood still during a serial frame",
                             "start CLK before the first frame and keep it running",
                             PIN(CLK) | NATIONAL_FRAME_PINS},
    [LM98503_READ_ONLY] = {"lm98503.read_only", NATIONAL_RULE_READ_ONLY},
    [LM98503_BLACK_LEVEL_RANGE] = {"lm98503.black_level", CCDTG_ADVISORY, CCDTG_UNIT_COUNT, 1, 36,
                                   "1 to 36, or more with the resistor on VREFN", "the black level",
                                   "write a level of 1 to 36, or fit 1.5 kohm from VREFN to ground",
                                   NATIONAL_WORD_PINS},
    [LM98503_DAC_PINNED] = {"lm98503.dac_pinned", NATIONAL_RULE_DAC_PINNED, PIN(CLK) | PIN(BLKCLP)},
    [LM98503_IDLE_EDGE] = {"lm98503" CCDTG_IDLE_EDGE, NATIONAL_RULE_IDLE_EDGE, PIN(CLK)},
    [LM98503_T_DCE] = {"lm98503.t_dce", NATIONAL_RULE_FRAME_TIME(715, "CE")},
    [LM98503_CDS_RATE] = {"lm98503.cds_rate", CCDTG_ADVISORY, CCDTG_UNIT_PS, 55555, CCDTG_NO_MAX,
                          NULL, "CLK period with CDS",
                          "run CLK at 18 MHz or less, to which the CDS is rated", PIN(CLK)},
};

static const struct ccdtg_need needs[] = {
    {CCDTG_NEED_CLOCK, LM98503_CLK, .beside = PIN(SHP) | PIN(SHD), .rest_ps = CCDTG_US(1)},
    {CCDTG_NEED_RESET, .signal = LM98503_RESET},
    {CCDTG_NEED_STANDBY, LM98503_POWERED_DOWN, .name = "power-down (register 0xC bit 0)"},
    {CCDTG_NEED_PULSE, LM98503_BLKCLP, .when = PIN(LOOP_ON), .beside = PIN(BOL) | PIN(ACLP)},
    {CCDTG_NEED_PULSE, LM98503_ACLP, .beside = PIN(BOL) | PIN(BLKCLP)},
    {CCDTG_NEED_TOGGLE, LM98503_NULLED, "the clamp, which needs aclp over a sampling edge,",
     PIN(CLK) | PIN(ACLP), .beside = PIN(ACLP)},
    {CCDTG_NEED_TOGGLE, LM98503_BOL, .when = PIN(SETS_DIFFER), .beside = PIN(BLKCLP) | PIN(ACLP)},
    CCDTG_SERIAL_NEEDS,
};

static const struct ccdtg_assumption assumptions[] = {
    [LM98503_CONTROL_DELAY] = {NATIONAL_ASSUME_CONTROL_DELAY("BOL, BLKCLP and ACLP"),
                               "Give one pixel of a four-pixel CFA pattern more gain, and see "
                               "which pixel of a flat line after BOL's rise has it."},
    [LM98503_SAMPLE_CLK_HIGH] = {"sample_clk_high", 1, 0, 1, true,
                                 "1: SAMPLE is while CLK is high and CLAMP while it is low. "
                                 "0: the other way round.",
                                 "Tie SHP and SHD high and feed VIN a small inverted copy of CLK: "
                                 "the code rises with its size if this is 1."},
    [LM98503_POLARITY_SET_FALLS] = {"polarity_set_falls", 1, 0, 1, true,
                                    "1: with control 0 bit 2 set, as at reset, SHP and SHD sample "
                                    "as they fall. 0: as they rise.",
                                    "Feed VIN a ramp in each pixel, and see which edge of SHD "
                                    "moves the code."},
    [LM98503_CODES_PER_VOLT] = {"codes_per_volt", 1024, 256, 4096, false,
                                "Codes per volt of signal at 0 dB with the internal references.",
                                "Apply 0.5 V of video at 0 dB, and double the code's rise."},
    [LM98503_DAC_SIGN_MAGNITUDE] = {"dac_sign_magnitude", 1, 0, 1, true,
                                    "1: offsets are sign and magnitude. 0: two's complement.",
                                    "With the loop off write offset 0x81: the code falls by under "
                                    "1 if this is 1, and by 51 if not."},
    [LM98503_OUTPUT_HOLD_NS] = {"output_hold_ns", 20, 0, 45, false,
                                "How long the old code stays on the bus after CLK falls.",
                                "Trigger a scope on CLK's fall and find the bus's first change."},
    [LM98503_OUTPUT_VALID_NS] = {"output_valid_ns", 33, 0, 49, false,
                                 "How long after CLK falls the new code is valid.",
                                 "Trigger a scope on CLK's fall and find the bus's last change."},
    [LM98503_ACLP_ACTIVE_HIGH] = {"aclp_active_high", 1, 0, 1, true,
                                  "1: the analog clamp works while ACLP is high. 0: while low.",
                                  "Apply steady video, and see which level of ACLP removes it."},
    [LM98503_ACLP_GAIN] = {"aclp_gain", 0.25, 0.001, 1, false,
                           "The share of the CDS output that each pixel under ACLP removes.",
                           "Apply steady video, start ACLP, and see how much each code falls."},
    [LM98503_LOOP_GAIN] = {NATIONAL_ASSUME_LOOP_GAIN},
    [LM98503_FIRST_CFA_LINE] = {"first_cfa_line", 0, 0, 1, true,
                                "The CFA line that the first BOL after reset uses.",
                                "Give the two CFA lines different gains and look at the first "
                                "line after reset."},
    [LM98503_SERIAL_ORDER] = {NATIONAL_ASSUME_SERIAL_ORDER},
    [LM98503_READ_FIRST_CLOCK] = {NATIONAL_ASSUME_READ_FIRST_CLOCK(5)},
    [LM98503_AUX_FALLS] = {"aux_falls", 1, 0, 1, true,
                           "1: a falling voltage on AUX IN raises the code. 0: a rising one.",
                           "Select AUX IN, feed it a slow sawtooth, and see which way codes run."},
    [LM98503_BLACK_RESET] =
        {"black_reset", 32, 0, 255, true,
         "The black level after reset, which the datasheet prints as 32 and as 16.",
         "Read register 0xB after reset."},
    [LM98503_SDO_VALID_NS] = {"sdo_valid_ns", 15, 0, 50, false,
                              "How long after SCLK rises SDO is valid, taken from the LM98513.",
                              "Trigger a scope on SCLK's rise during a read and watch SDO."},
    [LM98503_INPUT_NOISE_SHARE] = {NATIONAL_ASSUME_INPUT_NOISE_SHARE},
    [LM98503_OFFSET_OUTPUT_SIGNED] =
        {"offset_output_signed", 0, 0, 1, true,
         "0: offset-output mode shows the offset on D7..D0 as its register holds it. "
         "1: in ten bits, as two's complement.",
         "Let the loop settle at a negative offset, set control 0 bit 7, and look at D9."},
    [LM98503_ACLP_EXTRA] =
        {"aclp_extra_clocks", 0, 0, 7, true,
         "Added to the control delay for ACLP, which acts on an earlier stage than BOL.",
         "Move one bright pixel along a short ACLP, and see from where on it lowers the codes "
         "after it."},
    [LM98503_BLKCLP_EXTRA] =
        {"blkclp_extra_clocks", 0, -7, 0, true,
         "Added to the control delay for BLKCLP, which may act on the converter's output.",
         "Move one bright pixel along the black ones, and see from where on it disturbs the offset "
         "registers."},
};

static const struct ccdtg_part parts[] = {{
    .name = "lm98503",
    .summary = "10-bit 18 MHz camera signal processor with CDS and pixel-rate gain",
    .family = &ccdtg_lm98503_family,
    .adc_bits = 10,
    .supply_v = 3.0,
    .ladder_min_v = 1.2,
    .ladder_max_v = 1.8,
    .has_dac_resistor = true,
    .rated_hz = 18000000,
    .reference_aperture_ps = CCDTG_NS(2),
    .video_aperture_ps = CCDTG_NS(2),
    .noise_codes = NATIONAL_NOISE_CODES,
    .inl_codes = 3.0,
    .gain_error = 0.05,
}};

const struct ccdtg_family ccdtg_lm98503_family = {
    .name = "lm98503",
    .id = 1,
    .default_sensor = "area",
    .pin_names = {"clk", "shp", "shd", "bol", "blkclp", "aclp", "ce_n", "sclk", "sdi", "reset"},
    .idle_pins = PIN(SHP) | PIN(SHD) | PIN(CE_N),
    .bus_name = "d",
    .bus_bits = 10,
    .input_names = {"vin", "aux_in"},
    .tap_names = {"tap"},
    .address_bits = 4,
    .data_bits = 8,
    .readable = true,
    .registers = registers,
    .register_count = CCDTG_COUNT(registers),
    .rules = rules,
    .rule_count = CCDTG_COUNT(rules),
    .period_rules =
        CCDTG_BIT(LM98503_T_CLK) | CCDTG_BIT(LM98503_CDS_RATE) | CCDTG_BIT(LM98503_T_SCLK),
    .needs = needs,
    .need_count = CCDTG_COUNT(needs),
    .roles = {{"shp or clk", "shd or clk"}, "aclp or blkclp", "sdi, sclk, ce_n and reset"},
    .assumptions = assumptions,
    .assumption_count = CCDTG_COUNT(assumptions),
    .parts = parts,
    .part_count = CCDTG_COUNT(parts),
};
