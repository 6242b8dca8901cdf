/* The digital OB clamp of the LM98503 and LM98513, and their offset DACs' codes.
 *
 * After the first `pixels` of a BLKCLP, each channel adds (target - average) * factor to an
 * accumulator. That keeps its fraction and stops at the DAC's ends; its whole part is the offset.
 */
#ifndef CCDTG_MODEL_AFE_BLACK_LOOP_H
#define CCDTG_MODEL_AFE_BLACK_LOOP_H

#include "rules/tally.h"

enum ccdtg_dac_format {
    CCDTG_DAC_SIGN_MAGNITUDE,
    CCDTG_DAC_TWOS_COMPLEMENT,
    CCDTG_DAC_OFFSET_BINARY,
};

int ccdtg_dac_steps(enum ccdtg_dac_format format, uint16_t code);
/* Steps beyond the format's range give its end. */
uint8_t ccdtg_dac_code(enum ccdtg_dac_format format, int steps);

struct ccdtg_black_channel {
    double steps; /* the accumulator */
    uint32_t sum;
    uint32_t pinned_updates; /* in a row */
    bool near;               /* the last average was above 0 and under twice the target */
};

struct ccdtg_black_loop {
    /* The chip keeps these in step with its registers. */
    bool enabled;
    unsigned channel_count;
    uint32_t pixels;
    double factor;
    uint16_t target;
    enum ccdtg_dac_format format;

    bool gate;
    uint32_t summed;
    uint32_t wanted; /* pixels to go under this BLKCLP */
    uint32_t free_updates;
    bool settled;
    struct ccdtg_black_channel channels[2];
};

/* Takes BLKCLP's level for the next pixel; true if the loop wants that pixel's codes. */
static inline bool ccdtg_black_loop_wants(struct ccdtg_black_loop *loop, bool gate) {
    if (gate != loop->gate) {
        loop->gate = gate;
        loop->summed = 0;
        loop->wanted = gate && loop->enabled ? loop->pixels : 0;
    }
    return loop->wanted > 0 && loop->enabled;
}

/* Adds one code per channel; true if that was the last pixel and the accumulators have moved. */
bool ccdtg_black_loop_add(struct ccdtg_black_loop *loop, const uint16_t *codes);

/* Call after each update. Four in a row past the DAC's end break the rule. Start-up is forgiven:
 * until the loop has once stayed near its target for 16 updates, leaving the ends withdraws the
 * finding. */
void ccdtg_black_loop_judge(struct ccdtg_black_loop *loop, struct ccdtg_tally *pinned,
                            ccdtg_ps now_ps);

#endif
