/* The state that the files of the AD9826 model share. ad9826.c is its manual. */
#ifndef CCDTG_MODEL_AFE_AD9826_CHIP_H
#define CCDTG_MODEL_AFE_AD9826_CHIP_H

#include "model/afe/adc.h"
#include "model/afe/afe.h"
#include "part/ad9826.h"

#define AD9826_PIN(name) CCDTG_BIT(AD9826_##name)

struct ad9826_port {
    uint32_t shift;
    int64_t bits;
    bool answering;
    uint16_t answer;
    ccdtg_ps select_ps;
    ccdtg_ps rise_ps;  /* of SCLK, in this frame */
    ccdtg_ps sdata_ps; /* its last change */
    ccdtg_ps taken_ps; /* the last SCLK rise that took a bit, until SDATA changes */
};

/* A pin's last edges. CCDTG_LONG_AGO stands for none. */
struct ad9826_edges {
    ccdtg_ps rise_ps;
    ccdtg_ps fall_ps;
};

/* What the clocks' rules remember. */
struct ad9826_timing {
    struct ad9826_edges adcclk;
    struct ad9826_edges cdsclk1;
    struct ad9826_edges cdsclk2;
    /* Edges that came while the other pin was still high, to be judged when that falls. */
    ccdtg_ps c1_in_c2_ps;
    ccdtg_ps c2_in_c1_ps;
    ccdtg_ps c1_in_adcclk_ps;
    ccdtg_ps c2_in_adcclk_ps;
    /* The ADCCLK period after CDSCLK2's last rise, which converts the first channel. */
    bool awaits_rise;
    struct ad9826_edges first;
    int64_t periods; /* since CDSCLK2 rose; it stops at one more than there are channels */
    bool had_surplus;
};

struct ad9826 {
    struct ccdtg_afe afe;
    struct ad9826_port port;
    struct ad9826_timing timing;
    uint32_t written; /* registers, as a mask */

    unsigned count; /* of channels in use, and their inputs in order */
    uint8_t inputs[AD9826_COLOURS];
    bool undefined; /* the registers select no channel, or all three outside that mode */
    struct ccdtg_input_load load;
    struct ad9826_channel {
        double gain_error;
        double offset_error_v;
        double codes_per_v;
        double noise_codes;
        double reference_v;
        double level; /* at the PGA's output, in codes; and for the pixel before */
        double old_level;
    } channels[AD9826_COLOURS];

    ccdtg_ps reference_due_ps;
    ccdtg_ps video_due_ps;
    ccdtg_ps held_ps;
    bool restarts; /* the multiplexer, at the next rise of ADCCLK */
    unsigned selected;
    struct ccdtg_word codes[AD9826_LATENCY_RISES + 1]; /* by rises since each was selected */
    struct ccdtg_word byte;
    ccdtg_ps output_hold_ps;
    ccdtg_ps output_valid_ps;
    ccdtg_ps enabled_ps; /* when the bus can first be valid after OEB's fall */
    struct ccdtg_adc adc;
};

static inline bool ad9826_is_high(const struct ad9826 *chip, enum ad9826_pin pin) {
    return (chip->afe.pins & CCDTG_BIT(pin)) != 0;
}

static inline bool ad9826_has(const struct ad9826 *chip, enum ad9826_field field) {
    return (chip->afe.registers[AD9826_CONFIGURATION] & field) != 0;
}

/* ad9826_serial.c. A step returns the address that it wrote, or -1. */
void ccdtg_ad9826_port_init(struct ad9826 *chip);
int ccdtg_ad9826_port_step(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed);

/* ad9826_timing.c. `first` says that the register was never written before. */
void ccdtg_ad9826_timing_init(struct ad9826 *chip);
void ccdtg_ad9826_timing_follow_mode(struct ad9826 *chip, bool first);
void ccdtg_ad9826_timing_step(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed);

#endif
