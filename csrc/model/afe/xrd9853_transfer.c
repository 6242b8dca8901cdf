/* The XRD9853 from volts to codes, and the calibration loop that steers its offset DAC:
 *     code = (signal + offset + DAC) * 10^((6 + gain / 8) / 20) * 1024 / (VRT - VRB) */
#include "model/afe/xrd9853_chip.h"

#include <math.h>

enum { CODES = 1024, OVER = 0x400, UNDER = 0x800, TESTVIN_SWITCH = 0x08 };
enum { FIGURE_SCALE, FIGURE_OFFSET, FIGURE_DNL, FIGURE_LAG, FIGURE_APERTURE, FIGURE_SEGMENT };

/* A step takes one pixel for the CDS, three for the ADC, one for the logic and one for the DAC. */
enum { PIXEL_USED = XRD9853_FIRST_CAL_PIXELS - XRD9853_NEXT_CAL_PIXELS + 1 };
/* Fewer are the loop's own hunting, or a passing disturbance. */
enum { PUSHES_WHEN_PINNED = 8 };

/* Noise ahead of and behind the PGA. At the input they make 3.5 mV at 6 dB and 0.2 mV at 38 dB. */
#define INPUT_NOISE_V 0.179e-3
#define ADC_NOISE_V 6.974e-3

static double assumed(const struct xrd9853 *chip, enum xrd9853_assumption assumption) {
    return chip->afe.config.assume[assumption];
}

/* The ends of the gain curve are good to 1 dB, and neighbouring segments match to 0.5 dB. */
static void draw_segments(const struct ccdtg_afe_config *config, double error_db[]) {
    const double common_db = ccdtg_corner_error(config, FIGURE_SEGMENT, 0.75);
    error_db[0] = common_db + ccdtg_corner_error(config, FIGURE_SEGMENT + 1, 0.25);
    error_db[1] = common_db - ccdtg_corner_error(config, FIGURE_SEGMENT + 2, 0.25);
    error_db[2] = common_db + ccdtg_corner_error(config, FIGURE_SEGMENT + 3, 0.25);
}

void ccdtg_xrd9853_make_die(struct xrd9853 *chip) {
    const struct ccdtg_afe_config *const config = &chip->afe.config;
    const struct xrd9853_variant *const variant = &ccdtg_xrd9853_variants[config->part->variant];
    const double span_v =
        config->ladder_v > 0.0 ? config->ladder_v : variant->supply_v * XRD9853_SPAN_OF_SUPPLY;
    const double lag_ps = (double)variant->switch_lag_ps;
    const ccdtg_ps late_ps =
        llround(ccdtg_corner_figure(config, FIGURE_APERTURE, 0, 0, XRD9853_APERTURE_SPREAD_PS));
    const double scale = 1.0 + ccdtg_corner_error(config, FIGURE_SCALE, 0.04);
    chip->die = (struct xrd9853_die){
        .codes_per_v = CODES / span_v * scale,
        .scale = scale,
        .bottom_v = variant->supply_v / 10.0,
        .offset_v = ccdtg_corner_error(config, FIGURE_OFFSET, 5e-3),
        .reference_aperture_ps = config->part->reference_aperture_ps + late_ps,
        .video_aperture_ps = config->part->video_aperture_ps + late_ps,
        .switch_lag_ps = llround(ccdtg_corner_figure(config, FIGURE_LAG, 0, lag_ps / 2, lag_ps)),
    };
    draw_segments(config, chip->die.segment_error_db);
    const struct ccdtg_adc_spec adc = {-2.0, 2.0,
                                       ccdtg_corner_figure(config, FIGURE_DNL, 0.75, 0.75, 0.95)};
    ccdtg_adc_init(&chip->adc, config, 0, &adc);
    chip->loop.most_steps =
        (int32_t)(assumed(chip, XRD9853_DAC_RANGE_MV) / assumed(chip, XRD9853_DAC_STEP_MV) + 1e-9);
}

static double gain_error_db(const struct xrd9853_die *die, unsigned code) {
    return die->segment_error_db[code < 128 ? code / 64 : 2];
}

static double gain_of(const struct xrd9853_die *die, unsigned code) {
    return pow(10.0,
               (XRD9853_BASE_DB + code * XRD9853_DB_PER_STEP + gain_error_db(die, code)) / 20.0);
}

static double noise_codes_at(const struct xrd9853_die *die, double gain) {
    return hypot(gain * INPUT_NOISE_V, ADC_NOISE_V) * die->codes_per_v;
}

/* Its offset lies inside the loop, which always runs. */
struct ccdtg_drawn_channel ccdtg_xrd9853_drawn(const struct ccdtg_afe *afe,
                                               struct ccdtg_channel_setting setting) {
    const struct xrd9853 *const chip = (const struct xrd9853 *)afe;
    return (struct ccdtg_drawn_channel){
        chip->die.scale * pow(10.0, gain_error_db(&chip->die, setting.gain) / 20.0), 0.0,
        &chip->adc};
}

double ccdtg_xrd9853_noise_codes(const struct ccdtg_afe *afe, unsigned gain) {
    const struct xrd9853_die *const die = &((const struct xrd9853 *)afe)->die;
    return noise_codes_at(die, gain_of(die, gain));
}

void ccdtg_xrd9853_set_gain(struct xrd9853 *chip) {
    const double gain = gain_of(&chip->die, chip->afe.registers[XRD9853_GAIN]);
    chip->codes_per_input_v = gain * chip->die.codes_per_v;
    chip->noise_codes = noise_codes_at(&chip->die, gain);
    chip->afe.tap_v[0] = 0.0;
}

static bool testvin_connected(const struct xrd9853 *chip) {
    return (chip->afe.registers[XRD9853_TEST] & TESTVIN_SWITCH) != 0;
}

/* The flags come from the ADC's own comparators, so they never contradict the code. */
static uint16_t digitize(struct xrd9853 *chip, double level, double noise_codes) {
    const uint16_t code = ccdtg_adc_convert(&chip->adc, level, noise_codes);
    if (code == CODES - 1 && level > CODES) {
        return code | OVER;
    }
    return code == 0 && level < 0.0 ? UNDER : code;
}

uint16_t ccdtg_xrd9853_convert_video(struct xrd9853 *chip, double signal_v, ccdtg_ps slew_ps) {
    if (!chip->afe.config.ideal) {
        const double slewed_v = (double)slew_ps * (XRD9853_SLEW_V_PER_S / CCDTG_PS_PER_S);
        const double most_v = slewed_v < XRD9853_MAX_INPUT_V ? slewed_v : XRD9853_MAX_INPUT_V;
        signal_v = signal_v > most_v ? most_v : signal_v < -most_v ? -most_v : signal_v;
    }
    const double level =
        (signal_v + chip->die.offset_v + chip->afe.dac_v[0]) * chip->codes_per_input_v;
    if (testvin_connected(chip)) {
        chip->afe.tap_v[0] = chip->die.bottom_v + level / chip->die.codes_per_v;
    }
    return digitize(chip, level, chip->noise_codes);
}

/* With the switch open nothing drives the ADC, and it reads ground. */
uint16_t ccdtg_xrd9853_convert_testvin(struct xrd9853 *chip, double volts) {
    const double input_v = testvin_connected(chip) ? volts : 0.0;
    return digitize(chip, (input_v - chip->die.bottom_v) * chip->die.codes_per_v, 0.0);
}

static void step_dac(struct xrd9853 *chip, ccdtg_ps now_ps) {
    struct xrd9853_loop *const loop = &chip->loop;
    struct ccdtg_afe *const afe = &chip->afe;
    const unsigned target = afe->registers[XRD9853_OFFSET];
    const int32_t steps = loop->steps + (loop->code < target) - (loop->code > target);
    if (steps > loop->most_steps || steps < -loop->most_steps) {
        loop->pushes += loop->pushes < PUSHES_WHEN_PINNED;
    } else {
        loop->pushes = 0;
        loop->steps = steps;
        afe->dac_v[0] = steps * assumed(chip, XRD9853_DAC_STEP_MV) * 1e-3;
    }
    struct ccdtg_tally *const tally = &afe->tallies[XRD9853_DAC_PINNED];
    if (!ccdtg_tally_that(tally, now_ps, loop->pushes < PUSHES_WHEN_PINNED)) {
        ccdtg_tally_detail(tally, "code %u for a target of %u", loop->code, target);
    }
    const unsigned input = chip->on_testvin ? XRD9853_TESTVIN : XRD9853_IN_NEG;
    if (afe->hooks.black != NULL) {
        afe->hooks.black(afe->hooks.context, input, loop->held_ps);
    }
    if (afe->hooks.loop != NULL) {
        afe->hooks.loop(afe->hooks.context, input, loop->held_ps);
    }
}

void ccdtg_xrd9853_calibrate(struct xrd9853 *chip, ccdtg_ps held_ps, uint16_t code) {
    struct xrd9853_loop *const loop = &chip->loop;
    const unsigned delay = (unsigned)assumed(chip, XRD9853_CONTROL_DELAY);
    if (((loop->enables >> delay) & 1) == 0 || (chip->on_testvin && !chip->clamp_since_testvin)) {
        loop->pixels = 0;
    } else if (++loop->pixels == PIXEL_USED) {
        loop->code = code;
        loop->held_ps = held_ps;
    } else if (loop->pixels == XRD9853_FIRST_CAL_PIXELS) {
        loop->pixels -= XRD9853_NEXT_CAL_PIXELS;
        step_dac(chip, held_ps);
    }
}
