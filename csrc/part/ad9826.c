/* Analog Devices AD9826, from revision B of its datasheet. */
#include "part/ad9826.h"

#include "base/error.h"

#define PIN(name) CCDTG_BIT(AD9826_##name)
#define FRAME (PIN(SLOAD) | PIN(SCLK))
#define MUX_CLOCKS (PIN(ADCCLK) | PIN(CDSCLK2))
#define CDS_CLOCKS (PIN(CDSCLK1) | PIN(CDSCLK2))
#define AT_LEAST(ns) CCDTG_UNIT_PS, CCDTG_NS(ns), CCDTG_NO_MAX
#define KEPT CCDTG_UNIT_NONE, 0, 0

static const struct ccdtg_register registers[] = {
    {"configuration", 0xf8, 0x0fd}, {"mux", 0xc0, 0x0f0},      {"red_gain", 0, 0x03f},
    {"green_gain", 0, 0x03f},       {"blue_gain", 0, 0x03f},   {"red_offset", 0, 0x1ff},
    {"green_offset", 0, 0x1ff},     {"blue_offset", 0, 0x1ff},
};

static const struct ccdtg_rule rules[] = {
    [AD9826_T_PR] = {"ad9826.t_pr", CCDTG_ERROR, AT_LEAST(200),
                     "at least 200 ns, or 80 ns with one channel", "pixel period",
                     "lower the pixel rate, or set the chip to fewer channels (registers 0 and 1)",
                     PIN(CDSCLK2)},
    [AD9826_T_ADCLK] = {"ad9826.t_adclk", CCDTG_ERROR, AT_LEAST(30), NULL,
                        "ADCCLK high or low time", "slow ADCCLK, or even out its duty cycle",
                        PIN(ADCCLK)},
    [AD9826_T_C1] = {"ad9826.t_c1", CCDTG_ERROR, AT_LEAST(8), NULL, "CDSCLK1 high time",
                     "raise CDSCLK1 earlier", PIN(CDSCLK1)},
    [AD9826_T_C2] = {"ad9826.t_c2", CCDTG_ERROR, AT_LEAST(8), NULL, "CDSCLK2 high time",
                     "raise CDSCLK2 earlier", PIN(CDSCLK2)},
    [AD9826_T_C1C2] = {"ad9826.t_c1c2", CCDTG_ERROR, AT_LEAST(0), NULL,
                       "time from CDSCLK1's fall to CDSCLK2's rise", "raise CDSCLK2 later",
                       CDS_CLOCKS},
    [AD9826_T_ADC2] = {"ad9826.t_adc2", CCDTG_ERROR, AT_LEAST(0), NULL,
                       "time from ADCCLK's fall to CDSCLK2's rise",
                       "raise CDSCLK2 while ADCCLK is low", MUX_CLOCKS},
    [AD9826_T_C2ADR] = {"ad9826.t_c2adr", CCDTG_ERROR, AT_LEAST(5), NULL,
                        "time from CDSCLK2's rise to ADCCLK's rise",
                        "raise CDSCLK2 earlier in ADCCLK's low time", MUX_CLOCKS},
    [AD9826_T_C2ADF] = {"ad9826.t_c2adf", CCDTG_ERROR, AT_LEAST(30), NULL,
                        "time from CDSCLK2's fall to ADCCLK's fall",
                        "lower CDSCLK2 earlier, or ADCCLK later", MUX_CLOCKS},
    [AD9826_T_C2C1] = {"ad9826.t_c2c1", CCDTG_ERROR, AT_LEAST(5), NULL,
                       "time from CDSCLK2's fall to CDSCLK1's rise", "raise CDSCLK1 later",
                       CDS_CLOCKS},
    [AD9826_C1_IN_LOW] = {"ad9826.c1_in_low", CCDTG_ERROR, AT_LEAST(0),
                          "inside ADCCLK's low time, with one channel",
                          "the distance of CDSCLK1's fall inside ADCCLK's low time",
                          "lower CDSCLK1 while ADCCLK is low", PIN(ADCCLK) | PIN(CDSCLK1)},
    [AD9826_CONVERSIONS] = {"ad9826.conversions", CCDTG_ERROR, CCDTG_UNIT_COUNT, 3, CCDTG_NO_MAX,
                            "one for each channel", "number of ADCCLK periods in a pixel",
                            "give ADCCLK a period for each channel, or set the chip to fewer "
                            "channels (registers 0 and 1; it powers up with three)",
                            MUX_CLOCKS},
    [AD9826_CHANNELS] = {"ad9826.channels", CCDTG_ERROR, KEPT,
                         "one or two selected, unless in three-channel mode",
                         "a pixel was sampled with no channel selected, or all three",
                         "set one or two of bits 6 to 4 of register 1, or bit 5 of register 0",
                         PIN(CDSCLK2)},
    [AD9826_T_SCLK] = {"ad9826.t_sclk", CCDTG_ERROR, AT_LEAST(100), NULL, "SCLK period",
                       "run SCLK at 10 MHz or less", FRAME},
    [AD9826_T_LS] = {"ad9826.t_ls", CCDTG_ERROR, AT_LEAST(10), NULL,
                     "time from SLOAD's fall to the first SCLK rise", "lower SLOAD earlier", FRAME},
    [AD9826_T_LH] = {"ad9826.t_lh", CCDTG_ERROR, AT_LEAST(10), NULL,
                     "time from the last SCLK rise to SLOAD's rise", "raise SLOAD later", FRAME},
    [AD9826_T_DS] = {"ad9826.t_ds", CCDTG_ERROR, AT_LEAST(10), NULL,
                     "SDATA set-up time before SCLK's rise", "change SDATA when SCLK falls",
                     FRAME | PIN(SDATA)},
    [AD9826_T_DH] = {"ad9826.t_dh", CCDTG_ERROR, AT_LEAST(10), NULL,
                     "SDATA hold time after SCLK's rise", "change SDATA when SCLK falls",
                     FRAME | PIN(SDATA)},
    [AD9826_FRAME_BITS] = {"ad9826.frame_bits", CCDTG_ERROR, CCDTG_UNIT_COUNT, 16, 16, NULL,
                           "number of SCLK rises while SLOAD is low",
                           "send R/Wb, A2..A0, three idle bits and D8..D0", FRAME},
    [AD9826_RESERVED] = {"ad9826.reserved", CCDTG_ERROR, KEPT, "every bit marked 0 is 0",
                         "a reserved bit was set", "clear that bit", FRAME | PIN(SDATA)},
    [AD9826_CONTENTION] = {"ad9826.contention", CCDTG_ERROR, KEPT, "never two drivers on SDATA",
                           "the host and the chip both drove SDATA",
                           "in a read, let go of SDATA after A0 and until SLOAD has risen",
                           FRAME | PIN(SDATA) | PIN(SDATA_DIR)},
    [AD9826_QUIET_FALL] = {"ad9826.quiet_fall", CCDTG_ADVISORY, AT_LEAST(10), NULL,
                           "time from an ADCCLK edge to the next fall of CDSCLK1 or CDSCLK2",
                           "lower it later, or with ADCCLK's edge or just before", MUX_CLOCKS},
    [AD9826_EARLY_HOLD] =
        {"ad9826.early_hold", CCDTG_ADVISORY, AT_LEAST(0), NULL,
         "time from CDSCLK2's fall to ADCCLK's rise",
         "for the least noise from the outputs, lower CDSCLK2 before ADCCLK rises", MUX_CLOCKS},
    [AD9826_SURPLUS] = {"ad9826.surplus", CCDTG_ADVISORY, KEPT,
                        "no more ADCCLK periods than channels, pixel after pixel",
                        "pixels have surplus ADCCLK periods, which the datasheet does not describe",
                        "give ADCCLK one period for each channel, or discard the surplus codes",
                        MUX_CLOCKS},
    [AD9826_SHA_CDSCLK1] = {"ad9826.sha_cdsclk1", CCDTG_ADVISORY, KEPT,
                            "CDSCLK1 grounded in sample-and-hold mode",
                            "CDSCLK1 is not held low in sample-and-hold mode",
                            "ground CDSCLK1, or set CDS (bit 4 of register 0)", CDS_CLOCKS},
    [AD9826_SHA_INPUT] = {"ad9826.sha_input", CCDTG_ADVISORY, KEPT,
                          "at most 4 V in sample-and-hold mode",
                          "an input was held above 4 V, where the chip need not be linear",
                          "lower the light, or shift the input and OFFSET down", PIN(CDSCLK2)},
    [AD9826_EXTERNAL_VREF] = {"ad9826.external_vref", CCDTG_ADVISORY, KEPT,
                              "the internal reference is on",
                              "the reference is off, and the model takes an equal one to be fitted",
                              "set bit 6 of register 0, unless CAPT and CAPB are driven",
                              PIN(CDSCLK2)},
};

static const struct ccdtg_need needs[] = {
    {CCDTG_NEED_CLOCK, AD9826_ADCCLK, .beside = CDS_CLOCKS},
    {CCDTG_NEED_CLOCK, AD9826_CDSCLK1, .when = PIN(IN_CDS), .beside = PIN(CDSCLK2)},
    {CCDTG_NEED_CLOCK, AD9826_CDSCLK2, .beside = PIN(CDSCLK1)},
    {CCDTG_NEED_TOGGLE, AD9826_FIRST_PULSE, "cdsclk2", PIN(CDSCLK2), .unless = PIN(POWERED_DOWN)},
    {CCDTG_NEED_STANDBY, AD9826_POWERED_DOWN, .name = "power-down (register 0 bit 2)"},
    {CCDTG_NEED_OUTPUTS, .signal = AD9826_OEB},
    CCDTG_SERIAL_NEEDS,
};

static const struct ccdtg_assumption assumptions[] = {
    [AD9826_OFFSET_RAISES] =
        {"offset_raises", 1, 0, 1, true,
         "1: a positive offset raises the code. 0: it lowers it. The datasheet "
         "gives the offset only in mV.",
         "With a dark sensor, write 100 to the channel's offset register and "
         "see which way the codes move."},
    [AD9826_OUTPUT_HOLD_NS] = {"output_hold_ns", 2, 0, 6, false,
                               "Time for which the old byte stays after an edge of ADCCLK. The "
                               "datasheet gives only a typical delay of 6 ns.",
                               "Trigger on ADCCLK, and find the earliest change on D7..D0."},
    [AD9826_OUTPUT_MAX_NS] = {"output_max_ns", 12, 6, 28, false,
                              "Longest time from an edge of ADCCLK until the new byte is valid.",
                              "Trigger on ADCCLK, and find the latest change on D7..D0."},
    [AD9826_TWO_CHANNEL_NS] =
        {"two_channel_ns", 200, 120, 200, false,
         "Shortest pixel with two channels. Figure 3 marks it tPRA, the limit for three; the rated "
         "15 MSPS would give 133.3.",
         "Compare the noise and the linearity at the faster rate with those at 200 ns."},
    [AD9826_SURPLUS_WRAPS] = {"surplus_wraps", 1, 0, 1, true,
                              "1: after the last channel, a surplus ADCCLK period converts the "
                              "first again. 0: the last.",
                              "Give the channels different offsets, stop CDSCLK2, and watch the "
                              "codes."},
    [AD9826_OFFSET_ERROR_MV] =
        {"offset_error_mv", 5, 0, 100, false,
         "Largest offset of a channel, at its input. The datasheet gives none.",
         "Ground the inputs through their capacitors, add 100 steps of "
         "offset, and compare the codes with the formula."},
};

/* The datasheet gives no gain error: that here is assumed. */
static const struct ccdtg_part parts[] = {
    {.name = "ad9826",
     .summary = "16-bit, 15 MSPS front end with one to three channels, CDS or sample-and-hold",
     .family = &ccdtg_ad9826_family,
     .adc_bits = 16,
     .supply_v = 5.0,
     .rated_hz = 12500000,
     .reference_aperture_ps = CCDTG_NS(2),
     .video_aperture_ps = CCDTG_NS(2),
     .noise_codes = 3.0,
     .inl_codes = 16.0,
     .gain_error = 0.02},
};

const struct ccdtg_family ccdtg_ad9826_family = {
    .name = "ad9826",
    .id = 5,
    .default_sensor = "linear",
    .pin_names = {[AD9826_ADCCLK] = "adcclk",
                  [AD9826_CDSCLK1] = "cdsclk1",
                  [AD9826_CDSCLK2] = "cdsclk2",
                  [AD9826_SLOAD] = "sload",
                  [AD9826_SCLK] = "sclk",
                  [AD9826_SDATA] = "sdata",
                  [AD9826_OEB] = "oeb",
                  [AD9826_SDATA_DIR] = "sdata_dir"},
    .idle_pins = PIN(SLOAD),
    .optional_pins = PIN(SDATA_DIR),
    .pixel_pin = AD9826_CDSCLK2,
    .bus_name = "d",
    .bus_bits = 8,
    .input_names = {"vinr", "ving", "vinb", "offset"},
    .address_bits = 3,
    .idle_bits = 3,
    .data_bits = 9,
    .readable = true,
    .sdi_turn_pin = PIN(SDATA_DIR),
    .registers = registers,
    .register_count = CCDTG_COUNT(registers),
    .rules = rules,
    .rule_count = CCDTG_COUNT(rules),
    .period_rules = CCDTG_BIT(AD9826_T_PR) | CCDTG_BIT(AD9826_T_SCLK),
    .needs = needs,
    .need_count = CCDTG_COUNT(needs),
    .roles = {{"cdsclk1", "cdsclk2"}, "cdsclk1", "sdata, sdata_dir, sclk and sload"},
    .assumptions = assumptions,
    .assumption_count = CCDTG_COUNT(assumptions),
    .parts = parts,
    .part_count = CCDTG_COUNT(parts),
    .keys = "afe.bits afe.span afe.clamp_level board.buffer_inverts board.zero_level",
};
