/* A plain converter, with the figures in config.converter. docs/adc.md has the keys.
 *
 * An aperture after each rise of CLK it holds VIN, and code = VIN / span * 2^bits. The rise that
 * comes `latency` later launches that code. The bus is always driven. The buffer ahead of VIN
 * belongs to the circuit.
 *
 * Not modelled: an offset error, the input's bandwidth, a least clock rate, supplies. */
#include "part/plain_adc.h"

#include "model/afe/adc.h"

#include <string.h>

struct plain_adc {
    struct ccdtg_afe afe;
    ccdtg_ps rise_ps;
    ccdtg_ps fall_ps;
    ccdtg_ps aperture_ps;
    ccdtg_ps hold_ps;
    ccdtg_ps valid_ps;
    double gain; /* 1 but for this chip's error */
    double codes_per_v;
    double noise_codes;
    struct ccdtg_word codes[PLAIN_ADC_MOST_LATENCY + 1]; /* by rises since each was held */
    struct ccdtg_adc adc;
};

static void launch(struct plain_adc *chip) {
    const struct ccdtg_word code = chip->codes[chip->afe.config.converter.latency];
    ccdtg_bus_launch(&chip->afe.bus,
                     (struct ccdtg_bus_change){chip->rise_ps + chip->hold_ps,
                                               chip->rise_ps + chip->valid_ps, code, true});
}

static void convert(struct plain_adc *chip, ccdtg_ps now_ps) {
    const struct ccdtg_afe_hooks *const hooks = &chip->afe.hooks;
    const double volts = hooks->hold(hooks->context, PLAIN_ADC_VIN, CCDTG_HOLD_VIDEO, now_ps);
    chip->afe.due_ps = CCDTG_NEVER;
    const uint16_t code =
        ccdtg_adc_convert_wide(&chip->adc, volts * chip->codes_per_v, chip->noise_codes);
    chip->codes[0] = (struct ccdtg_word){code, PLAIN_ADC_VIN, .held_ps = now_ps};
    if (chip->afe.config.converter.latency == 0) {
        launch(chip);
    }
    if (hooks->code != NULL) {
        hooks->code(hooks->context, 0, code, now_ps);
    }
}

static void wake(struct ccdtg_afe *afe) {
    convert((struct plain_adc *)afe, afe->due_ps);
}

/* A rise within the aperture of the one before cuts that short. */
static void clk_rises(struct plain_adc *chip, ccdtg_ps now_ps) {
    const uint32_t latency = chip->afe.config.converter.latency;
    ccdtg_tally_since(&chip->afe.tallies[PLAIN_ADC_T_LOW], now_ps, chip->fall_ps);
    if (chip->afe.due_ps != CCDTG_NEVER) {
        convert(chip, now_ps);
    }
    chip->rise_ps = now_ps;
    if (latency > 0) {
        memmove(&chip->codes[1], chip->codes, latency * sizeof chip->codes[0]);
        launch(chip);
    }
    if (chip->aperture_ps > 0) {
        chip->afe.due_ps = now_ps + chip->aperture_ps;
    } else {
        convert(chip, now_ps);
    }
}

static void step(struct ccdtg_afe *afe, ccdtg_ps now_ps, uint32_t changed) {
    struct plain_adc *const chip = (struct plain_adc *)afe;
    if ((changed & CCDTG_BIT(PLAIN_ADC_CLK)) == 0) {
        return;
    }
    ccdtg_needs_count(&afe->needs, now_ps, CCDTG_BIT(PLAIN_ADC_CLK));
    if ((afe->pins & CCDTG_BIT(PLAIN_ADC_CLK)) != 0) {
        clk_rises(chip, now_ps);
    } else {
        ccdtg_tally_since(&afe->tallies[PLAIN_ADC_T_HIGH], now_ps, chip->rise_ps);
        chip->fall_ps = now_ps;
    }
}

static void init(struct ccdtg_afe *afe) {
    struct plain_adc *const chip = (struct plain_adc *)afe;
    const struct ccdtg_afe_config *const config = &afe->config;
    const struct ccdtg_converter *const converter = &config->converter;
    const double inl = config->part->inl_codes;
    chip->rise_ps = chip->fall_ps = CCDTG_LONG_AGO;
    chip->aperture_ps = plain_adc_aperture_ps(config->assume);
    chip->hold_ps = plain_adc_hold_ps(converter, config->assume);
    chip->valid_ps = plain_adc_valid_ps(converter, config->assume);
    chip->gain = 1.0 + ccdtg_corner_error(config, 0, config->part->gain_error);
    chip->codes_per_v = chip->gain * (double)CCDTG_BIT(config->part->adc_bits) / converter->span_v;
    chip->noise_codes = ccdtg_adc_input_noise(config->part->noise_codes);
    ccdtg_adc_init(&chip->adc, config, 0, &(struct ccdtg_adc_spec){-inl, inl, 0.0});
    ccdtg_tally_limits(&afe->tallies[PLAIN_ADC_T_HIGH], converter->clock_high_ps, CCDTG_NO_MAX);
    ccdtg_tally_limits(&afe->tallies[PLAIN_ADC_T_LOW], converter->clock_low_ps, CCDTG_NO_MAX);
    ccdtg_bus_launch(&afe->bus, (struct ccdtg_bus_change){.driven = true});
    if (afe->hooks.load != NULL) {
        afe->hooks.load(afe->hooks.context, PLAIN_ADC_VIN,
                        &(struct ccdtg_input_load){.kind = CCDTG_LOAD_DC}, 0);
    }
}

static struct ccdtg_drawn_channel drawn(const struct ccdtg_afe *afe,
                                        struct ccdtg_channel_setting setting) {
    const struct plain_adc *const chip = (const struct plain_adc *)afe;
    (void)setting;
    return (struct ccdtg_drawn_channel){chip->gain, 0.0, &chip->adc};
}

const struct ccdtg_afe_model ccdtg_adc_model = {
    .family = &ccdtg_adc_family,
    .size = sizeof(struct plain_adc),
    .init = init,
    .step = step,
    .wake = wake,
    .drawn = drawn,
};
