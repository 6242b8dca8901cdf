/* The AD9826's rules for its three clocks. Edges at one instant are 0 apart, in whichever order a
 * rule asks for them. An edge that comes too soon, while the other pin is still high, is judged
 * with a negative time when that pin falls. */
#include "model/afe/ad9826_chip.h"

#define NONE CCDTG_LONG_AGO

static struct ccdtg_tally *tally(struct ad9826 *chip, enum ad9826_rule rule) {
    return &chip->afe.tallies[rule];
}

static ccdtg_ps later(ccdtg_ps a, ccdtg_ps b) {
    return a > b ? a : b;
}

void ccdtg_ad9826_timing_init(struct ad9826 *chip) {
    const struct ad9826_edges none = {NONE, NONE};
    chip->timing = (struct ad9826_timing){none, none, none, NONE, NONE, NONE, NONE, .first = none};
}

/* Clocks that ran before the host set the chip up are not held to its power-on mode, and the pixel
 * in which the number of channels changes is held to neither. */
void ccdtg_ad9826_timing_follow_mode(struct ad9826 *chip, bool first) {
    static const enum ad9826_rule by_mode[] = {AD9826_T_PR, AD9826_C1_IN_LOW, AD9826_CONVERSIONS,
                                               AD9826_CHANNELS, AD9826_SURPLUS};
    const ccdtg_ps least_ps = ad9826_least_pixel_ps(chip->afe.config.assume, chip->count);
    const bool other_mode = tally(chip, AD9826_CONVERSIONS)->limit_min != chip->count;
    for (size_t i = 0; first && other_mode && i < CCDTG_COUNT(by_mode); i++) {
        struct ccdtg_tally *const own = tally(chip, by_mode[i]);
        const struct ccdtg_tally before = *own;
        ccdtg_tally_init(own, before.rule);
        own->doubt = before.doubt;
        own->mean.used = before.mean.used;
    }
    if (other_mode) {
        chip->timing.periods = chip->count;
        chip->timing.had_surplus = false;
        chip->timing.c1_in_adcclk_ps = NONE;
    }
    ccdtg_tally_limits(tally(chip, AD9826_T_PR), least_ps, CCDTG_NO_MAX);
    ccdtg_tally_limits(tally(chip, AD9826_CONVERSIONS), chip->count, CCDTG_NO_MAX);
}

/* Judges an edge that came too soon, and forgets it. */
static void judge_overlap(struct ad9826 *chip, enum ad9826_rule rule, ccdtg_ps now_ps,
                          ccdtg_ps *soon_ps) {
    if (*soon_ps != NONE) {
        ccdtg_tally_value(tally(chip, rule), now_ps, *soon_ps - now_ps);
        *soon_ps = NONE;
    }
}

static void judge_quiet(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed, const char *pin) {
    const struct ad9826_edges *const adcclk = &chip->timing.adcclk;
    if ((changed & AD9826_PIN(ADCCLK)) == 0 &&
        !ccdtg_tally_since(tally(chip, AD9826_QUIET_FALL), now_ps,
                           later(adcclk->rise_ps, adcclk->fall_ps))) {
        ccdtg_tally_detail(tally(chip, AD9826_QUIET_FALL), "at %s's fall", pin);
    }
}

static void adcclk_falls(struct ad9826 *chip, ccdtg_ps now_ps) {
    struct ad9826_timing *const timing = &chip->timing;
    const ccdtg_ps rise_ps = timing->adcclk.rise_ps;
    if (!ccdtg_tally_since(tally(chip, AD9826_T_ADCLK), now_ps, rise_ps)) {
        ccdtg_tally_detail(tally(chip, AD9826_T_ADCLK), "the high time");
    }
    timing->adcclk.fall_ps = now_ps;
    if (timing->c1_in_adcclk_ps != NONE) {
        const ccdtg_ps fell_ps = timing->c1_in_adcclk_ps;
        ccdtg_tally_value(tally(chip, AD9826_C1_IN_LOW), now_ps,
                          later(fell_ps - now_ps, rise_ps - fell_ps));
        timing->c1_in_adcclk_ps = NONE;
    }
    /* A rise of CDSCLK2 in the high time is late for one low time or early for the next. */
    const ccdtg_ps rose_ps = timing->c2_in_adcclk_ps;
    if (rose_ps != NONE && rose_ps - rise_ps < now_ps - rose_ps) {
        ccdtg_tally_value(tally(chip, AD9826_T_C2ADR), now_ps, rise_ps - rose_ps);
        timing->c2_in_adcclk_ps = NONE;
    }
    judge_overlap(chip, AD9826_T_ADC2, now_ps, &timing->c2_in_adcclk_ps);
    if (timing->first.rise_ps != NONE && timing->first.fall_ps == NONE) {
        timing->first.fall_ps = now_ps;
        if (timing->cdsclk2.fall_ps >= timing->cdsclk2.rise_ps) {
            ccdtg_tally_since(tally(chip, AD9826_T_C2ADF), now_ps, timing->cdsclk2.fall_ps);
        }
    }
}

static void cdsclk1_falls(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed) {
    struct ad9826_timing *const timing = &chip->timing;
    ccdtg_tally_since(tally(chip, AD9826_T_C1), now_ps, timing->cdsclk1.rise_ps);
    timing->cdsclk1.fall_ps = now_ps;
    judge_overlap(chip, AD9826_T_C1C2, now_ps, &timing->c2_in_c1_ps);
    if (!ad9826_has(chip, AD9826_CDS)) {
        return;
    }
    judge_quiet(chip, now_ps, changed, "CDSCLK1");
    if (chip->count == 1 && ad9826_is_high(chip, AD9826_ADCCLK)) {
        timing->c1_in_adcclk_ps = now_ps;
    } else if (chip->count == 1) {
        ccdtg_tally_since(tally(chip, AD9826_C1_IN_LOW), now_ps, timing->adcclk.fall_ps);
    }
}

static void cdsclk2_falls(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed) {
    struct ad9826_timing *const timing = &chip->timing;
    ccdtg_tally_since(tally(chip, AD9826_T_C2), now_ps, timing->cdsclk2.rise_ps);
    ccdtg_tally_since(tally(chip, AD9826_T_PR), now_ps, timing->cdsclk2.fall_ps);
    timing->cdsclk2.fall_ps = now_ps;
    judge_overlap(chip, AD9826_T_C2C1, now_ps, &timing->c1_in_c2_ps);
    judge_quiet(chip, now_ps, changed, "CDSCLK2");
    if (timing->first.rise_ps != NONE) {
        ccdtg_tally_value(tally(chip, AD9826_EARLY_HOLD), now_ps, timing->first.rise_ps - now_ps);
    }
    if (timing->first.fall_ps != NONE) {
        ccdtg_tally_value(tally(chip, AD9826_T_C2ADF), now_ps, timing->first.fall_ps - now_ps);
    }
}

static void cdsclk1_rises(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t rose) {
    struct ad9826_timing *const timing = &chip->timing;
    if (ad9826_has(chip, AD9826_CDS) && (rose & AD9826_PIN(CDSCLK2)) == 0) {
        if (ad9826_is_high(chip, AD9826_CDSCLK2)) {
            timing->c1_in_c2_ps = now_ps;
        } else {
            ccdtg_tally_since(tally(chip, AD9826_T_C2C1), now_ps, timing->cdsclk2.fall_ps);
        }
    }
    timing->cdsclk1.rise_ps = now_ps;
}

static void judge_pixel(struct ad9826 *chip, ccdtg_ps now_ps) {
    struct ad9826_timing *const timing = &chip->timing;
    if (timing->cdsclk2.rise_ps != NONE) {
        const bool surplus = timing->periods > chip->count;
        ccdtg_tally_value(tally(chip, AD9826_CONVERSIONS), now_ps, timing->periods);
        ccdtg_tally_that(tally(chip, AD9826_SURPLUS), now_ps, !(surplus && timing->had_surplus));
        timing->had_surplus = surplus;
    }
    ccdtg_tally_that(tally(chip, AD9826_CHANNELS), now_ps, !chip->undefined);
    ccdtg_tally_that(tally(chip, AD9826_EXTERNAL_VREF), now_ps,
                     ad9826_has(chip, AD9826_INTERNAL_VREF));
    if (!ad9826_has(chip, AD9826_CDS)) {
        ccdtg_tally_that(tally(chip, AD9826_SHA_CDSCLK1), now_ps,
                         !ad9826_is_high(chip, AD9826_CDSCLK1) &&
                             timing->cdsclk1.rise_ps <= timing->cdsclk2.rise_ps);
    }
}

static void cdsclk2_rises(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t rose) {
    struct ad9826_timing *const timing = &chip->timing;
    if (ad9826_has(chip, AD9826_CDS) && ad9826_is_high(chip, AD9826_CDSCLK1)) {
        timing->c2_in_c1_ps = now_ps;
    } else if (ad9826_has(chip, AD9826_CDS)) {
        ccdtg_tally_since(tally(chip, AD9826_T_C1C2), now_ps, timing->cdsclk1.fall_ps);
    }
    if (ad9826_is_high(chip, AD9826_ADCCLK) && (rose & AD9826_PIN(ADCCLK)) == 0) {
        timing->c2_in_adcclk_ps = now_ps;
    } else {
        ccdtg_tally_since(tally(chip, AD9826_T_ADC2), now_ps, timing->adcclk.fall_ps);
    }
    judge_pixel(chip, now_ps);
    timing->cdsclk2.rise_ps = now_ps;
    timing->awaits_rise = true;
    timing->first = (struct ad9826_edges){NONE, NONE};
    timing->periods = 0;
}

static void adcclk_rises(struct ad9826 *chip, ccdtg_ps now_ps) {
    struct ad9826_timing *const timing = &chip->timing;
    if (!ccdtg_tally_since(tally(chip, AD9826_T_ADCLK), now_ps, timing->adcclk.fall_ps)) {
        ccdtg_tally_detail(tally(chip, AD9826_T_ADCLK), "the low time");
    }
    timing->adcclk.rise_ps = now_ps;
    timing->periods += timing->periods <= chip->count;
    if (timing->awaits_rise) {
        timing->awaits_rise = false;
        timing->first.rise_ps = now_ps;
        ccdtg_tally_since(tally(chip, AD9826_T_C2ADR), now_ps, timing->cdsclk2.rise_ps);
        if (!ad9826_is_high(chip, AD9826_CDSCLK2)) {
            ccdtg_tally_since(tally(chip, AD9826_EARLY_HOLD), now_ps, timing->cdsclk2.fall_ps);
        }
    }
}

void ccdtg_ad9826_timing_step(struct ad9826 *chip, ccdtg_ps now_ps, uint32_t changed) {
    const uint32_t rose = changed & chip->afe.pins;
    const uint32_t fell = changed & ~chip->afe.pins;
    if ((fell & AD9826_PIN(ADCCLK)) != 0) {
        adcclk_falls(chip, now_ps);
    }
    if ((fell & AD9826_PIN(CDSCLK1)) != 0) {
        cdsclk1_falls(chip, now_ps, changed);
    }
    if ((fell & AD9826_PIN(CDSCLK2)) != 0) {
        cdsclk2_falls(chip, now_ps, changed);
    }
    if ((rose & AD9826_PIN(CDSCLK1)) != 0) {
        cdsclk1_rises(chip, now_ps, rose);
    }
    if ((rose & AD9826_PIN(CDSCLK2)) != 0) {
        cdsclk2_rises(chip, now_ps, rose);
    }
    if ((rose & AD9826_PIN(ADCCLK)) != 0) {
        adcclk_rises(chip, now_ps);
    }
}
