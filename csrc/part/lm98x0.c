/* National LM9810 and LM9820, from their joint datasheet of 1998. */
#include "part/lm98x0.h"

#include "base/error.h"

#define PIN(name) CCDTG_BIT(LM98X0_##name)
#define SERIAL (PIN(NEWLINE) | PIN(D1_LATCH) | PIN(D2_SCLK))

/* The datasheet states no reset values. */
static const struct ccdtg_register registers[] = {
    {"mode", 0, 0x3f},        {"red_offset", 0, 0x3f}, {"green_offset", 0, 0x3f},
    {"blue_offset", 0, 0x3f}, {"red_gain", 0, 0x3f},   {"green_gain", 0, 0x3f},
    {"blue_gain", 0, 0x3f},   {"test_power", 0, 0x3f},
};

static const struct ccdtg_rule rules[] = {
    [LM98X0_T_MCLK] = {"lm98x0.t_mclk", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(41), CCDTG_NO_MAX,
                       NULL, "MCLK period", "run MCLK at 24 MHz or less", PIN(MCLK)},
    [LM98X0_MCLK_DUTY] = {"lm98x0.mclk_duty", CCDTG_ERROR, CCDTG_UNIT_PERMILLE, 400, 600, NULL,
                          "MCLK duty cycle", "make MCLK's high and low times more alike",
                          PIN(MCLK)},
    [LM98X0_T_SAMPCLK] = {"lm98x0.t_sampclk", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                          "at least 4 MCLK, or 4 rises of MCLK", "SampCLK period",
                          "lower the pixel rate, or run MCLK faster", PIN(MCLK) | PIN(SAMPCLK)},
    [LM98X0_T_SAMPLO] = {"lm98x0.t_samplo", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(50), CCDTG_NO_MAX,
                         NULL, "SampCLK low time", "keep SampCLK low for longer", PIN(SAMPCLK)},
    [LM98X0_T_SAMPHI] = {"lm98x0.t_samphi", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(50), CCDTG_NO_MAX,
                         NULL, "SampCLK high time", "keep SampCLK high for longer", PIN(SAMPCLK)},
    [LM98X0_T_SAMPSU] = {"lm98x0.t_sampsu", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(4), CCDTG_NO_MAX,
                         NULL, "time from SampCLK's fall to MCLK's rise",
                         "move SampCLK's fall towards a fall of MCLK", PIN(MCLK) | PIN(SAMPCLK)},
    [LM98X0_T_SCNL] = {"lm98x0.t_scnl", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                       "at least 3 MCLK", "time from SampCLK's last fall to NewLine's fall",
                       "lower NewLine later in the pixel", PIN(MCLK) | PIN(SAMPCLK) | PIN(NEWLINE)},
    [LM98X0_T_SCLK] = {"lm98x0.t_sclk", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                       "at least 1 MCLK", "D2 (SCLK) period", "slow the serial clock",
                       PIN(MCLK) | PIN(NEWLINE) | PIN(D2_SCLK)},
    [LM98X0_T_DH] = {"lm98x0.t_dh", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(3), CCDTG_NO_MAX, NULL,
                     "D0 (SDI) hold time after SCLK's rise", "change SDI when D2 (SCLK) falls",
                     SERIAL | PIN(D0_SDI)},
    [LM98X0_T_SCLKLA] = {"lm98x0.t_sclkla", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(3), CCDTG_NO_MAX,
                         NULL, "time from the last bit's SCLK rise to Latch's rise",
                         "raise Latch later", SERIAL},
    [LM98X0_T_LASCLK] = {"lm98x0.t_lasclk", CCDTG_ERROR, CCDTG_UNIT_PS, CCDTG_NS(3), CCDTG_NO_MAX,
                         NULL, "time from Latch's rise to the next SCLK rise",
                         "raise Latch earlier", SERIAL},
    [LM98X0_T_LA] = {"lm98x0.t_la", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                     "at least 3 MCLK and 3 SCLK cycles", "D1 (Latch) high time",
                     "keep Latch high for longer, with SCLK running", SERIAL | PIN(MCLK)},
    [LM98X0_T_LANL] = {"lm98x0.t_lanl", CCDTG_ERROR, CCDTG_UNIT_PS, 0, CCDTG_NO_MAX,
                       "at least 3 SampCLK periods", "time from Latch's rise to NewLine's fall",
                       "keep NewLine high for longer after a write",
                       PIN(SAMPCLK) | PIN(NEWLINE) | PIN(D1_LATCH)},
    [LM98X0_FRAME_BITS] =
        {"lm98x0.frame_bits", CCDTG_ERROR, CCDTG_UNIT_COUNT, 9, CCDTG_NO_MAX, NULL,
         "number of bits before Latch rises",
         "send A2..A0 and B5..B0, with D2 (SCLK) idling low and a pull-down on D1 (Latch)", SERIAL},
    [LM98X0_RESERVED] =
        {"lm98x0.reserved", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0,
         "no colour mode 010 and no test bit", "a reserved value was written",
         "use another colour mode, keep bits 5 to 1 of register 7 clear, and check D0 (SDI)",
         SERIAL | PIN(D0_SDI)},
    [LM98X0_CONTENTION] =
        {"lm98x0.contention", CCDTG_ERROR, CCDTG_UNIT_NONE, 0, 0, "never two drivers on the bus",
         "the host and the chip both drove D2..D0",
         "drive D2..D0, with d_dir high, only while NewLine is high, and leave a guard time",
         PIN(NEWLINE) | PIN(D_DIR)},
    [LM98X0_QUIET_EDGES] =
        {"lm98x0.quiet_edges", CCDTG_ADVISORY, CCDTG_UNIT_PS, CCDTG_NS(20), CCDTG_NO_MAX,
         "at least 20 ns from the ADC clock's edges, and 40 ns after an output change",
         "distance of a SampCLK edge from the chip's own switching",
         "put SampCLK's edges on falls of MCLK, with a low time of 2 MCLK, or 4 and more",
         PIN(MCLK) | PIN(SAMPCLK) | PIN(NEWLINE)},
    [LM98X0_WAKE_UP] = {"lm98x0.wake_up", CCDTG_ADVISORY, CCDTG_UNIT_PS, CCDTG_US(50), CCDTG_NO_MAX,
                        NULL, "time from the end of power-down to a line's first pixel",
                        "wait for the references to settle", SERIAL | PIN(D0_SDI) | PIN(SAMPCLK)},
    [LM98X0_F_MCLK] = {"lm98x0.f_mclk", CCDTG_ADVISORY, CCDTG_UNIT_PS, 41666, CCDTG_NO_MAX, NULL,
                       "MCLK period against 24 MHz",
                       "run MCLK no faster than the 24 MHz that is guaranteed", PIN(MCLK)},
};

static const struct ccdtg_need needs[] = {
    {CCDTG_NEED_CLOCK, LM98X0_MCLK, .beside = PIN(SAMPCLK) | PIN(NEWLINE)},
    {CCDTG_NEED_CLOCK, LM98X0_SAMPCLK, .beside = PIN(NEWLINE)},
    {CCDTG_NEED_STANDBY, LM98X0_POWERED_DOWN, .name = "power-down (register 7 bit 0)"},
    {CCDTG_NEED_OUTPUTS, LM98X0_NEWLINE, .opens_port = true},
    {CCDTG_NEED_TOGGLE, .signal = LM98X0_NEWLINE},
    {CCDTG_NEED_TOGGLE, LM98X0_CLAMPED, "the clamp, which needs sampclk low under newline,",
     PIN(SAMPCLK) | PIN(NEWLINE), .beside = PIN(NEWLINE)},
    {CCDTG_NEED_SERIAL, LM98X0_PORT_LATCH, "d1 (Latch)", PIN(D1_LATCH), .beside = PIN(PORT_SCLK)},
    {CCDTG_NEED_SERIAL, LM98X0_PORT_SCLK, "d2 (SCLK)", PIN(D2_SCLK), .beside = PIN(PORT_LATCH)},
    {CCDTG_NEED_SERIAL, LM98X0_PORT_SDI, "d0 (SDI)", PIN(D0_SDI), .beside = PIN(PORT_LATCH)},
    {CCDTG_NEED_SERIAL, LM98X0_D_DIR, .beside = PIN(PORT_SCLK)},
};

static const struct ccdtg_assumption assumptions[] = {
    [LM98X0_OUTPUT_HALF_CLOCKS] =
        {"output_half_clocks", 1, 1, 4, true,
         "Half periods of MCLK from the rise that sees SampCLK low to the launch of a code's high "
         "half. The datasheet's latency figure would give 2, on an edge where no data changes.",
         "Trigger on SampCLK's fall with a steady input, and see which MCLK edge brings the high "
         "half onto D5..D0."},
    [LM98X0_NEWLINE_FLUSHES] =
        {"newline_flushes", 1, 0, 1, true,
         "1: the codes in the pipeline are lost when NewLine rises. 0: they move on with SampCLK.",
         "Stop SampCLK after a bright pixel, pulse NewLine, start SampCLK again, and look for that "
         "pixel's code."},
    [LM98X0_CONTROL_DELAY] = {"control_delay", 0, 0, 8, true,
                              "Pixels from the first SampCLK fall after NewLine's fall to the "
                              "start of the colour sequence.",
                              "In colour mode 001 give red a large offset, and see which of a dark "
                              "line's first codes carries it."},
    [LM98X0_BUS_RELEASE_NS] =
        {"bus_release_ns", 40, 0, 200, false,
         "Time from NewLine's rise until the chip has let go of D5..D0. The datasheet gives none; "
         "this "
         "is its data delay.",
         "Pull a data pin to mid-supply through 1 kohm, and time its release from NewLine's rise."},
    [LM98X0_NOISE_MV] = {"noise_mv", 0.3, 0, 10, false,
                         "Rms noise at the ADC's input. The datasheet gives none.",
                         "Ground the inputs through their capacitors, add offset, and take the "
                         "codes' standard deviation."},
};

/* The gain error is that of the least C, PGA and boost together. */
static const struct ccdtg_part parts[] = {
    {.name = "lm9810",
     .summary = "10-bit, 6 MHz scanner front end for CCD and contact sensors, three inputs",
     .family = &ccdtg_lm98x0_family,
     .variant = 0,
     .adc_bits = 10,
     .supply_v = 5.0,
     .rated_hz = 6000000,
     .noise_codes = 0.15,
     .inl_codes = 1.5,
     .gain_error = 0.16,
     .typical_gain_error = 0.025},
    {.name = "lm9820",
     .summary = "12-bit, 6 MHz scanner front end for CCD and contact sensors, three inputs",
     .family = &ccdtg_lm98x0_family,
     .variant = 1,
     .adc_bits = 12,
     .supply_v = 5.0,
     .rated_hz = 6000000,
     .noise_codes = 0.6,
     .inl_codes = 4.0,
     .gain_error = 0.16,
     .typical_gain_error = 0.025},
};

const struct ccdtg_family ccdtg_lm98x0_family = {
    .name = "lm98x0",
    .id = 3,
    .default_sensor = "linear",
    .pin_names = {[LM98X0_MCLK] = "mclk",
                  [LM98X0_SAMPCLK] = "sampclk",
                  [LM98X0_NEWLINE] = "newline",
                  [LM98X0_D1_LATCH] = "d1",
                  [LM98X0_D2_SCLK] = "d2",
                  [LM98X0_D0_SDI] = "d0",
                  [LM98X0_D_DIR] = "d_dir"},
    .idle_pins = PIN(SAMPCLK),
    .optional_pins = PIN(D_DIR),
    .pixel_pin = LM98X0_SAMPCLK,
    .bus_turn_pin = PIN(NEWLINE),
    .bus_name = "d",
    .bus_bits = 6,
    .input_names = {"os_r", "os_g", "os_b"},
    .address_bits = 3,
    .data_bits = 6,
    .registers = registers,
    .register_count = CCDTG_COUNT(registers),
    .rules = rules,
    .rule_count = CCDTG_COUNT(rules),
    .period_rules = CCDTG_BIT(LM98X0_T_MCLK) | CCDTG_BIT(LM98X0_F_MCLK),
    .needs = needs,
    .need_count = CCDTG_COUNT(needs),
    .roles = {{"sampclk", "sampclk"}, "newline", "d0, d1, d2, d_dir and newline"},
    .assumptions = assumptions,
    .assumption_count = CCDTG_COUNT(assumptions),
    .parts = parts,
    .part_count = CCDTG_COUNT(parts),
};
