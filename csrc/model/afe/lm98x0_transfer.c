/* The LM98x0 from volts to codes, by the datasheet's equation 5:
 *     code = (((signal + VOS1) * boost + VDAC + VOS2) * PGA + VOS3) * C */
#include "model/afe/lm98x0_chip.h"

struct spread {
    double min;
    double typical;
    double max;
};

/* In each part's own codes. The least DAC step is the least range over its 31 steps. */
static const struct sheet {
    struct spread codes_per_v;
    struct spread vos1[2];
    struct spread vos2;
    struct spread vos3;
    struct spread dac_step;
    struct spread inl;
    struct spread dnl;
} sheets[2] = {
    {
        .codes_per_v = {468, 502, 532},
        .vos1 = {{-7.2, 4.4, 15.7}, {-6.5, 4.5, 15.2}},
        .vos2 = {-28, -10, 5.3},
        .vos3 = {-30.6, -11, 7.3},
        .dac_step = {140.0 / 31, 502 * LM98X0_DAC_STEP_V, 6.4},
        .inl = {0.9, 0.9, 1.5},
        .dnl = {0.4, 0.4, 0.95},
    },
    {
        .codes_per_v = {1873, 2008, 2129},
        .vos1 = {{-32.1, 17.6, 68.9}, {-22.2, 18, 57}},
        .vos2 = {-94.3, -40, 16.4},
        .vos3 = {-121, -44, 28},
        .dac_step = {575.0 / 31, 2008 * LM98X0_DAC_STEP_V, 26},
        .inl = {3.4, 3.4, 4.0},
        .dnl = {0.6, 0.6, 0.95},
    },
};

enum { TOP_SETTING = 31, STREAM_JUNK = 0x981000 };
#define PGA_LAST (LM98X0_PGA_BASE + TOP_SETTING * LM98X0_PGA_STEP)

struct draws {
    const struct ccdtg_afe_config *config;
    unsigned count;
};

static double draw(struct draws *draws, struct spread spread) {
    return ccdtg_corner_figure(draws->config, draws->count++, spread.min, spread.typical,
                               spread.max);
}

static void draw_die(struct lm98x0 *chip, struct ccdtg_adc_spec *adc) {
    const struct sheet *const sheet = &sheets[chip->afe.config.part->variant];
    struct draws draws = {&chip->afe.config, 0};
    struct lm98x0_die *const die = &chip->die;
    die->codes_per_v = draw(&draws, sheet->codes_per_v);
    die->pga_first = draw(&draws, (struct spread){0.90, LM98X0_PGA_BASE, 0.96});
    die->pga_last = draw(&draws, (struct spread){2.96, PGA_LAST, 3.15});
    die->pga_bow = draw(&draws, (struct spread){-0.0167, 0.004, 0.0167});
    die->boost = draw(&draws, (struct spread){2.93, 3.0, 3.05});
    die->dac_step_v = draw(&draws, sheet->dac_step) / die->codes_per_v;
    die->vos1_v[0] = draw(&draws, sheet->vos1[0]) / die->codes_per_v;
    die->vos1_v[1] = draw(&draws, sheet->vos1[1]) / die->codes_per_v;
    die->vos2_v = draw(&draws, sheet->vos2) / die->codes_per_v;
    die->vos3_v = draw(&draws, sheet->vos3) / die->codes_per_v;
    adc->inl_high_codes = draw(&draws, sheet->inl);
    adc->inl_low_codes = -adc->inl_high_codes;
    adc->dnl_codes = draw(&draws, sheet->dnl);
}

/* Power-down stays off, so that no rule can hold the junk against the host. */
static void fill_with_junk(struct ccdtg_afe *afe) {
    struct ccdtg_noise junk = ccdtg_noise_stream(afe->config.seed, STREAM_JUNK);
    for (unsigned address = 0; address <= LM98X0_TEST; address++) {
        const unsigned mask = address == LM98X0_TEST ? 0x3f & ~LM98X0_POWER_DOWN : 0x3f;
        const uint8_t value = (uint8_t)(ccdtg_noise_bits(&junk) & mask);
        if ((afe->config.preset_mask & CCDTG_BIT(address)) == 0) {
            afe->registers[address] = value;
        }
    }
}

static struct lm98x0_die ideal_die(const struct ccdtg_part *part) {
    return (struct lm98x0_die){
        .codes_per_v = (1 << part->adc_bits) / LM98X0_FULL_SCALE_V,
        .pga_first = LM98X0_PGA_BASE,
        .pga_last = PGA_LAST,
        .boost = 3.0,
        .dac_step_v = LM98X0_DAC_STEP_V,
    };
}

void ccdtg_lm98x0_make_die(struct lm98x0 *chip) {
    const struct ccdtg_afe_config *const config = &chip->afe.config;
    struct ccdtg_adc_spec adc = {0};
    chip->die = ideal_die(config->part);
    if (!config->ideal) {
        draw_die(chip, &adc);
        fill_with_junk(&chip->afe);
    }
    chip->noise_codes = config->assume[LM98X0_NOISE_MV] * 1e-3 * chip->die.codes_per_v;
    ccdtg_adc_init(&chip->adc, config, 0, &adc);
}

static double pga_gain(const struct lm98x0_die *die, unsigned setting) {
    const double place = (double)setting / TOP_SETTING;
    const double straight = die->pga_first + place * (die->pga_last - die->pga_first);
    return straight * (1.0 + die->pga_bow * 4.0 * place * (1.0 - place));
}

struct straight_line {
    double dac_v;
    double slope;
    double intercept;
};

static struct straight_line line_of(const struct lm98x0_die *die, unsigned mode, unsigned gain,
                                    unsigned offset) {
    const double vos1_v = die->vos1_v[(mode & LM98X0_NO_CDS) != 0];
    const double boost = (gain & LM98X0_BOOST) != 0 ? die->boost : 1.0;
    const double pga = pga_gain(die, gain & TOP_SETTING);
    const int steps = (int)(offset & TOP_SETTING);
    const double dac_v =
        ((offset & LM98X0_OFFSET_NEGATIVE) != 0 ? -steps : steps) * die->dac_step_v;
    return (struct straight_line){dac_v, boost * pga * die->codes_per_v,
                                  ((vos1_v * boost + dac_v + die->vos2_v) * pga + die->vos3_v) *
                                      die->codes_per_v};
}

void ccdtg_lm98x0_set_transfer(struct lm98x0 *chip) {
    const struct ccdtg_afe *const afe = &chip->afe;
    const unsigned mode = afe->registers[LM98X0_MODE];
    for (unsigned colour = 0; colour < LM98X0_COLOURS; colour++) {
        const struct straight_line line =
            line_of(&chip->die, mode, afe->registers[LM98X0_GAIN_R + colour],
                    afe->registers[LM98X0_OFFSET_R + colour]);
        chip->afe.dac_v[colour] = line.dac_v;
        chip->slope[colour] = (mode & LM98X0_POSITIVE) != 0 ? line.slope : -line.slope;
        chip->intercept[colour] = line.intercept;
    }
}

/* A plan reckons with the ideal gain and the typical offsets. */
struct ccdtg_drawn_channel ccdtg_lm98x0_drawn(const struct ccdtg_afe *afe,
                                              struct ccdtg_channel_setting setting) {
    const struct lm98x0 *const chip = (const struct lm98x0 *)afe;
    struct lm98x0_die planned = ideal_die(afe->config.part);
    planned.vos1_v[0] = planned.vos1_v[1] = LM98X0_VOS1_V;
    planned.vos2_v = LM98X0_VOS2_V;
    planned.vos3_v = LM98X0_VOS3_V;
    const unsigned mode = afe->registers[LM98X0_MODE];
    const struct straight_line own = line_of(&chip->die, mode, setting.gain, setting.offset);
    const struct straight_line usual = line_of(&planned, mode, setting.gain, setting.offset);
    const double gain = own.slope / usual.slope;
    return (struct ccdtg_drawn_channel){
        gain, own.intercept - gain * usual.intercept * LM98X0_TYPICAL_SCALE, &chip->adc};
}
