/* The state that the files of the LM98x0 model share. lm98x0.c is its manual. */
#ifndef CCDTG_MODEL_AFE_LM98X0_CHIP_H
#define CCDTG_MODEL_AFE_LM98X0_CHIP_H

#include "model/afe/adc.h"
#include "model/afe/afe.h"
#include "part/lm98x0.h"

#define LM98X0_PIN(name) CCDTG_BIT(LM98X0_##name)

enum { LM98X0_COLOURS = 3, LM98X0_RING = 16 };

/* One manufactured part: the terms of the datasheet's equation 5. */
struct lm98x0_die {
    double codes_per_v;
    double pga_first;
    double pga_last;
    double pga_bow; /* the fraction by which the middle settings lie off the straight line */
    double boost;
    double dac_step_v;
    double vos1_v[2]; /* with CDS, and without */
    double vos2_v;
    double vos3_v;
};

struct lm98x0_port {
    uint32_t lanes; /* D2..D0 as the serial port last saw them */
    bool has_direction;
    bool frame_start_seen;
    uint32_t shift;
    int64_t bits;
    int64_t latch_cycles;
    ccdtg_ps release_ps; /* when the chip has let go of the bus */
    ccdtg_ps first_sclk_ps;
    ccdtg_ps sclk_ps;
    ccdtg_ps sclk_period_ps;
    ccdtg_ps bit_ps;   /* the last SCLK rise that took a bit */
    ccdtg_ps latch_ps; /* Latch's rise, while it stays high */
    ccdtg_ps write_ps; /* Latch's last rise since NewLine rose */
};

struct lm98x0 {
    struct ccdtg_afe afe;
    struct lm98x0_die die;
    struct lm98x0_port port;
    struct ccdtg_adc adc;
    double noise_codes;

    double slope[LM98X0_COLOURS]; /* code = slope * signal + intercept */
    double intercept[LM98X0_COLOURS];
    struct ccdtg_input_load load;
    bool powered;
    ccdtg_ps woken_ps; /* until a line's pixel has been judged against it */
    ccdtg_ps settled_ps;

    unsigned next_line;
    unsigned input;
    const uint8_t *colours; /* this line's pattern */
    unsigned colour_count;
    unsigned colour_phase;

    unsigned colour; /* of the pixel in the sampler */
    double reference_v;
    bool fall_unseen; /* by MCLK */
    uint32_t pixel;
    struct ccdtg_word codes[LM98X0_RING];
    uint32_t half_clock;
    uint8_t actions[LM98X0_RING]; /* by half clock */
    struct ccdtg_word words[LM98X0_RING];
    struct ccdtg_word word;
    uint32_t output_half_clocks;

    ccdtg_ps mclk_rise_ps;
    ccdtg_ps mclk_fall_ps;
    ccdtg_ps mclk_last_period_ps;
    ccdtg_ps mclk_period_ps; /* 0 until it is known */
    int64_t mclk_rises;      /* since SampCLK fell */
    ccdtg_ps samp_rise_ps;
    ccdtg_ps samp_fall_ps;
    ccdtg_ps quiet_samp_ps; /* the last events of each kind while NewLine has been low */
    ccdtg_ps quiet_adc_ps;
    ccdtg_ps quiet_output_ps;
    ccdtg_ps least_after_output_ps; /* that has passed */
};

/* lm98x0_transfer.c */
void ccdtg_lm98x0_make_die(struct lm98x0 *chip);
void ccdtg_lm98x0_set_transfer(struct lm98x0 *chip);
struct ccdtg_drawn_channel ccdtg_lm98x0_drawn(const struct ccdtg_afe *afe,
                                              struct ccdtg_channel_setting setting);

/* lm98x0_serial.c. A step returns the address that it wrote, or -1. */
void ccdtg_lm98x0_port_init(struct lm98x0 *chip);
int ccdtg_lm98x0_port_step(struct lm98x0 *chip, ccdtg_ps now_ps, uint32_t changed);

/* Judges the time since an edge against a number of MCLK periods, if both have been seen. */
static inline void lm98x0_judge_mclks(struct lm98x0 *chip, enum lm98x0_rule rule, ccdtg_ps now_ps,
                                      ccdtg_ps then_ps, int64_t clocks) {
    if (then_ps != CCDTG_LONG_AGO && chip->mclk_period_ps != 0) {
        ccdtg_tally_clocks(&chip->afe.tallies[rule], now_ps, now_ps - then_ps, clocks,
                           chip->mclk_period_ps);
    }
}

#endif
