/* A plain converter. It stands for no named chip: keys give its figures. */
#include "part/plain_adc.h"

#include "base/error.h"

#define CLK CCDTG_BIT(PLAIN_ADC_CLK)
#define USUAL_WIDTH_PS CCDTG_NS(10)

static const struct ccdtg_rule rules[] = {
    [PLAIN_ADC_T_HIGH] = {"adc.t_high", CCDTG_ERROR, CCDTG_UNIT_PS, USUAL_WIDTH_PS, CCDTG_NO_MAX,
                          "at least afe.clock_high", "CLK high time", "keep CLK high for longer",
                          CLK},
    [PLAIN_ADC_T_LOW] = {"adc.t_low", CCDTG_ERROR, CCDTG_UNIT_PS, USUAL_WIDTH_PS, CCDTG_NO_MAX,
                         "at least afe.clock_low", "CLK low time", "keep CLK low for longer", CLK},
};

/* The clock may rest between lines. */
static const struct ccdtg_need needs[] = {{CCDTG_NEED_TOGGLE, .signal = PLAIN_ADC_CLK}};

static const struct ccdtg_assumption assumptions[] = {
    [PLAIN_ADC_APERTURE_NS] = {"aperture_ns", 0, 0, 10000, false,
                               "Time from CLK's rise until the input is held. For a "
                               "microcontroller: its trigger latency and sampling time.",
                               "Take it from your converter's datasheet."},
    [PLAIN_ADC_OUTPUT_HOLD_NS] = {"output_hold_ns", 0, 0, 10000, false,
                                  "Time for which the old code stays after CLK's rise, up to "
                                  "afe.output_delay.",
                                  "Take it from your converter's datasheet."},
};

/* The noise and the errors are those of a good converter, and assumed. */
#define WITH_BITS(bits)                                                                            \
    {                                                                                              \
        .name = "adc", .summary = "a plain converter behind a buffer: 8 to 16 bits, set by keys",  \
        .family = &ccdtg_adc_family, .adc_bits = (bits), .rated_hz = 10000000, .noise_codes = 0.5, \
        .inl_codes = 1.0, .gain_error = 0.01                                                       \
    }

/* The first is the default. */
static const struct ccdtg_part parts[] = {WITH_BITS(12), WITH_BITS(8),  WITH_BITS(9),
                                          WITH_BITS(10), WITH_BITS(11), WITH_BITS(13),
                                          WITH_BITS(14), WITH_BITS(15), WITH_BITS(16)};

const struct ccdtg_family ccdtg_adc_family = {
    .name = "adc",
    .id = 6,
    .default_sensor = "self_clocked",
    .pin_names = {[PLAIN_ADC_CLK] = "clk"},
    .pixel_pin = PLAIN_ADC_CLK,
    .bus_name = "d",
    .bus_bits = 16,
    .input_names = {"vin"},
    .rules = rules,
    .rule_count = CCDTG_COUNT(rules),
    .needs = needs,
    .need_count = CCDTG_COUNT(needs),
    .roles = {.holds = {NULL, "clk"}},
    .assumptions = assumptions,
    .assumption_count = CCDTG_COUNT(assumptions),
    .parts = parts,
    .part_count = 1,
    .keys = "afe.bits afe.span afe.latency afe.output_delay afe.clock_high afe.clock_low "
            "board.buffer_inverts board.zero_level",
    .converter = {.span_v = 2.0,
                  .output_delay_ps = CCDTG_NS(20),
                  .clock_high_ps = USUAL_WIDTH_PS,
                  .clock_low_ps = USUAL_WIDTH_PS},
    .resolutions = parts,
    .resolution_count = CCDTG_COUNT(parts),
};
