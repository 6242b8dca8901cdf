/* National LM98513, from its datasheet. */
#include "part/lm98513.h"

#include "base/error.h"
#include "part/national.h"

#define PIN(name) CCDTG_BIT(LM98513_##name)

/* The addresses left out are the maker's test registers. */
static const struct ccdtg_register registers[CCDTG_MAX_REGISTERS] = {
    [0x0] = {"gain_even", 0x00, 0xff},     [0x1] = {"gain_odd", 0x00, 0xff},
    [0x4] = {"black_level", 0x20, 0xff},   [0x5] = {"black_control", 0x53, 0x7f},
    [0x6] = {"input_control", 0x00, 0x3f}, [0x8] = {"offset_even", 0x80, 0xff},
    [0x9] = {"offset_odd", 0x80, 0xff},    [0xa] = {"control_even", 0x00, 0x1f},
    [0xb] = {"control_odd", 0x00, 0x1f},   [0xc] = {"power_0", 0xaa, 0xff},
    [0xd] = {"power_1", 0x5a, 0xff},
};

static const struct ccdtg_rule rules[] = {
    [LM98513_T_MCLK] = {"lm98513.t_mclk", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(37), CCDTG_NS(1000),
                        NULL, "MCLK period", "run MCLK at 1 to 27 MHz, without pauses", PIN(MCLK)},
    [LM98513_T_CH] = {"lm98513.t_ch", NATIONAL_AT_LEAST_NS(15), "MCLK high time",
                      "keep MCLK high for longer", PIN(MCLK)},
    [LM98513_T_CL] = {"lm98513.t_cl", NATIONAL_AT_LEAST_NS(15), "MCLK low time",
                      "keep MCLK low for longer", PIN(MCLK)},
    [LM98513_T_SHD] = {"lm98513.t_shd", NATIONAL_AT_LEAST_NS(14),
                       "the time from MCLK's rise to SHD's sampling edge",
                       "end SHD later, or let MCLK rise earlier", PIN(MCLK) | PIN(SHD)},
    [LM98513_T_CLPIN] = {"lm98513.t_clpin", NATIONAL_AT_LEAST_NS(320), "CLPIN width",
                         "hold CLPIN high over more black pixels", PIN(CLPIN)},
    [LM98513_T_BLKCLP] = {"lm98513.t_blkclp", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                          "at least one clock more than the pixels averaged", "BLKCLP width",
                          "hold BLKCLP high for longer, or average fewer pixels",
                          PIN(MCLK) | PIN(BLKCLP)},
    [LM98513_T_SCLK] = {"lm98513.t_sclk", NATIONAL_AT_LEAST_NS(36), "SCLK period", "slow SCLK down",
                        NATIONAL_FRAME_PINS},
    [LM98513_SCLK_DUTY] = {"lm98513.sclk_duty", NATIONAL_RULE_SCLK_DUTY},
    [LM98513_T_IS] = {"lm98513.t_is", NATIONAL_AT_LEAST_NS(6), "SDI set-up before SCLK rises",
                      "change SDI when SCLK falls", NATIONAL_WORD_PINS},
    [LM98513_T_IH] = {"lm98513.t_ih", NATIONAL_AT_LEAST_NS(5), "SDI hold after SCLK rises",
                      "change SDI when SCLK falls", NATIONAL_WORD_PINS},
    [LM98513_T_SENSC] = {"lm98513.t_sensc", NATIONAL_AT_LEAST_NS(10),
                         "the time from SEN's fall to the first SCLK rise", "lower SEN earlier",
                         NATIONAL_FRAME_PINS},
    [LM98513_T_SCSEN] = {"lm98513.t_scsen", NATIONAL_AT_LEAST_NS(5),
                         "the time from the last SCLK rise to SEN's rise", "raise SEN later",
                         NATIONAL_FRAME_PINS},
    [LM98513_T_SENW] = {"lm98513.t_senw", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                        "at least 2 clocks", "SEN high time", "leave 2 clocks between frames",
                        PIN(MCLK) | PIN(SEN_N)},
    [LM98513_T_POR] = {"lm98513.t_por", NATIONAL_AT_LEAST_NS(270),
                       "the time from the end of reset to the first frame",
                       "wait longer after reset", PIN(RESET_N) | PIN(SEN_N)},
    [LM98513_FRAME_BITS] = {"lm98513.frame_bits", CCDTG_ERROR, CCDTG_UNIT_COUNT, 15, CCDTG_NO_MAX,
                            NULL, "the number of bits in a serial frame",
                            "give 15 SCLK rises while SEN is low, and let SCLK idle low",
                            NATIONAL_FRAME_PINS},
    [LM98513_CLK_RUNNING] = {"lm98513.clk_running", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0,
                             "MCLK runs during a frame", "MCLK stood still during a serial frame",
                             "start MCLK before the first frame and keep it running",
                             PIN(MCLK) | NATIONAL_FRAME_PINS},
    [LM98513_RESERVED] =
        {"lm98513.reserved", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0,
         "no write to a test register, of clamp mode 10, or of bit 0 in 0xA or 0xB",
         "a reserved register or value was written",
         "leave that register or field as it is after reset", NATIONAL_WORD_PINS},
    [LM98513_READ_ONLY] = {"lm98513.read_only", NATIONAL_RULE_READ_ONLY},
    [LM98513_DAC_PINNED] = {"lm98513.dac_pinned", NATIONAL_RULE_DAC_PINNED, PIN(MCLK)},
    [LM98513_T_PORS] = {"lm98513.t_pors", NATIONAL_AT_LEAST_NS(5),
                        "CE1 and CE0 set-up before reset ends",
                        "set the chip's address earlier, or tie its pins", PIN(RESET_N)},
    [LM98513_SHP_TIE] = {"lm98513.shp_tie", CCDTG_ADVISORY, CCDTG_UNIT_NONE, 0, 0,
                         "SHP stands at the level of register 6 bit 0",
                         "the unused SHP pin stood at the wrong level when CLPIN fell",
                         "tie SHP to the level of register 6 bit 0", PIN(SHP) | PIN(CLPIN)},
    [LM98513_T_PORH] = {"lm98513.t_porh", NATIONAL_AT_LEAST_NS(270),
                        "CE1 and CE0 hold after reset ends",
                        "keep the chip's address until reset has settled, or tie its pins",
                        PIN(RESET_N)},
    [LM98513_IDLE_EDGE] = {"lm98513" CCDTG_IDLE_EDGE, NATIONAL_RULE_IDLE_EDGE,
                           PIN(MCLK) | PIN(SHD)},
    [LM98513_T_DSEN] = {"lm98513.t_dsen", NATIONAL_RULE_FRAME_TIME(540, "SEN")},
};

static const struct ccdtg_need needs[] = {
    {CCDTG_NEED_CLOCK, LM98513_MCLK, .beside = PIN(SHD) | PIN(PULSE_N), .rest_ps = CCDTG_US(1)},
    {CCDTG_NEED_RESET, .signal = LM98513_RESET_N},
    {CCDTG_NEED_STANDBY, LM98513_POWERED_DOWN, .name = "power-down (register 6 bit 3)"},
    {CCDTG_NEED_OUTPUTS, .signal = LM98513_OE},
    {CCDTG_NEED_PULSE, LM98513_CLPIN, .unless = PIN(ON_TEST_INPUT), .beside = PIN(BLKCLP)},
    {CCDTG_NEED_TOGGLE, LM98513_CLAMPED, "the clamp, which pulse_n gates,",
     PIN(CLPIN) | PIN(PULSE_N), .when = PIN(CLAMPS_BY_PULSE), .unless = PIN(ON_TEST_INPUT),
     .beside = PIN(CLPIN)},
    {CCDTG_NEED_PULSE, LM98513_BLKCLP, .when = PIN(LOOP_ON_PIN), .beside = PIN(CLPIN)},
};

static const struct ccdtg_assumption assumptions[] = {
    [LM98513_CONTROL_DELAY] = {NATIONAL_ASSUME_CONTROL_DELAY("BLKCLP"),
                               "Move one bright pixel along the black ones, and see from where on "
                               "it disturbs the offset registers."},
    [LM98513_EVEN_HOLD_LAG] = {"even_hold_lag", 0, 0, 1, true,
                               "0: both channels hold at once. 1: the even one holds half a clock "
                               "later.",
                               "Feed VIN TEST a fast ramp, and compare odd and even codes."},
    [LM98513_INPUT_FALLS] = {"input_falls", 1, 0, 1, true,
                             "1: the signal is VCLP - VIN. 0: it is VIN - VCLP.",
                             "Hold VIN TEST 0.5 V below VCLP: the code is near 312 if this is 1."},
    [LM98513_FORMAT_SET_IS_BINARY] = {"format_set_is_binary", 1, 0, 1, true,
                                      "1: register 5 bit 6 set is offset binary, and clear is sign "
                                      "and magnitude. 0: the other way round.",
                                      "With the loop off and the bit set, write offset 0xFF: the "
                                      "code rises if this is 1."},
    [LM98513_ODD_ON_FALL] = {"odd_on_fall", 1, 0, 1, true,
                             "1: MCLK's fall launches the odd code and its next rise the even one. "
                             "0: both come half a clock later.",
                             "Give the channels different offsets, and watch the bus beside MCLK."},
    [LM98513_LOOP_GAIN] = {NATIONAL_ASSUME_LOOP_GAIN},
    [LM98513_SERIAL_ORDER] = {NATIONAL_ASSUME_SERIAL_ORDER},
    [LM98513_READ_FIRST_CLOCK] = {NATIONAL_ASSUME_READ_FIRST_CLOCK(7)},
    [LM98513_CLAMP_OHM] = {"clamp_ohm", 100, 1, 10000, false,
                           "The resistance of the input clamp's switch.",
                           "Hold the clamp on, draw 100 uA from VIN, and measure its drop."},
    [LM98513_INPUT_NOISE_SHARE] = {NATIONAL_ASSUME_INPUT_NOISE_SHARE},
    [LM98513_SHD_OPENS_SAMPLE] = {"shd_opens_sample", 0, 0, 1, true,
                                  "1: SHD's leading edge opens SAMPLE if it comes after MCLK's "
                                  "rise, and t_shd counts from there. 0: only MCLK opens it.",
                                  "Feed VIN TEST a step in each pixel, narrow SHD from its leading "
                                  "side, and see whether the code falls short."},
};

static const struct ccdtg_part parts[] = {{
    .name = "lm98513",
    .summary = "10-bit copier signal processor with two 25 MHz channels",
    .family = &ccdtg_lm98513_family,
    .adc_bits = 10,
    .rated_hz = 25000000,
    .video_aperture_ps = CCDTG_NS(2),
    .noise_codes = NATIONAL_NOISE_CODES,
    .inl_codes = 6.0,
    .gain_error = 0.05,
}};

const struct ccdtg_family ccdtg_lm98513_family = {
    .name = "lm98513",
    .id = 2,
    .default_sensor = "odd_even",
    .pin_names = {"mclk", "pulse_n", "shd", "clpin", "blkclp", NULL, "sen_n", "sclk", "sdi",
                  "reset_n", "oe", "ce0", "ce1", "shp"},
    .idle_pins = PIN(PULSE_N) | PIN(SEN_N) | PIN(RESET_N) | PIN(OE),
    .bus_name = "dout",
    .bus_bits = 10,
    .input_names = {"vin_even", "vin_odd", "vin_test"},
    .tap_names = {"tap_even", "tap_odd"},
    .address_bits = 4,
    .data_bits = 8,
    .chip_bits = 2,
    .readable = true,
    .rules = rules,
    .rule_count = CCDTG_COUNT(rules),
    .period_rules = CCDTG_BIT(LM98513_T_MCLK) | CCDTG_BIT(LM98513_T_SCLK),
    .needs = needs,
    .need_count = CCDTG_COUNT(needs),
    .registers = registers,
    .register_count = CCDTG_COUNT(registers),
    .assumptions = assumptions,
    .assumption_count = CCDTG_COUNT(assumptions),
    .parts = parts,
    .part_count = CCDTG_COUNT(parts),
};
