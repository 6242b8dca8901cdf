#include "model/afe/black_loop.h"

#include <math.h>

enum { TOP_STEPS = 127, SIGN = 0x80, PINNED_UPDATES = 4, SETTLED_UPDATES = 16 };

static int bottom_steps(enum ccdtg_dac_format format) {
    return format == CCDTG_DAC_SIGN_MAGNITUDE ? -TOP_STEPS : -TOP_STEPS - 1;
}

int ccdtg_dac_steps(enum ccdtg_dac_format format, uint16_t code) {
    if (format == CCDTG_DAC_OFFSET_BINARY) {
        return code - SIGN;
    }
    if (code < SIGN) {
        return code;
    }
    return format == CCDTG_DAC_SIGN_MAGNITUDE ? SIGN - code : code - 2 * SIGN;
}

uint8_t ccdtg_dac_code(enum ccdtg_dac_format format, int steps) {
    const int bottom = bottom_steps(format);
    steps = steps < bottom ? bottom : steps;
    steps = steps > TOP_STEPS ? TOP_STEPS : steps;
    if (format == CCDTG_DAC_OFFSET_BINARY) {
        return (uint8_t)(steps + SIGN);
    }
    return (uint8_t)(format == CCDTG_DAC_SIGN_MAGNITUDE && steps < 0 ? SIGN - steps : steps);
}

/* A loop that is at the DAC's end but within a code of its target is not pinned. */
static void integrate(const struct ccdtg_black_loop *loop, struct ccdtg_black_channel *channel) {
    const double error = loop->target - (double)channel->sum / loop->summed;
    const double asked = channel->steps + error * loop->factor;
    const double bottom = bottom_steps(loop->format);
    const bool pinned = (asked > TOP_STEPS || asked < bottom) && fabs(error) > 1.0;
    channel->steps = fmin(fmax(asked, bottom), TOP_STEPS);
    channel->near = fabs(error) < fmax(loop->target, 1.0);
    if (!pinned) {
        channel->pinned_updates = 0;
    } else if (channel->pinned_updates < PINNED_UPDATES) {
        channel->pinned_updates++;
    }
}

bool ccdtg_black_loop_add(struct ccdtg_black_loop *loop, const uint16_t *codes) {
    for (unsigned i = 0; i < loop->channel_count; i++) {
        loop->channels[i].sum = (loop->summed == 0 ? 0 : loop->channels[i].sum) + codes[i];
    }
    loop->summed++;
    if (--loop->wanted > 0) {
        return false;
    }
    for (unsigned i = 0; i < loop->channel_count; i++) {
        integrate(loop, &loop->channels[i]);
    }
    return true;
}

void ccdtg_black_loop_judge(struct ccdtg_black_loop *loop, struct ccdtg_tally *pinned,
                            ccdtg_ps now_ps) {
    const struct ccdtg_black_channel *worst = &loop->channels[0];
    if (loop->channels[1].pinned_updates > worst->pinned_updates) {
        worst = &loop->channels[1];
    }
    if (!ccdtg_tally_that(pinned, now_ps, worst->pinned_updates < PINNED_UPDATES)) {
        ccdtg_tally_detail(pinned, "black is %.1f at offset %+d, and the target is %d",
                           (double)worst->sum / loop->summed, (int)worst->steps, loop->target);
    }
    if (loop->settled) {
        return;
    }
    /* A loop that is still on its way to the DAC's end has not settled. */
    const bool unpinned = worst->pinned_updates == 0;
    const bool near = loop->channels[0].near && loop->channels[loop->channel_count - 1].near;
    loop->free_updates = unpinned && near ? loop->free_updates + 1 : 0;
    loop->settled = loop->free_updates >= SETTLED_UPDATES;
    if (unpinned && pinned->violations > 0) {
        pinned->violations = 0;
        pinned->margin = 0;
        pinned->detail[0] = '\0';
    }
}
