/* Plays pixels and serial frames to the AD9826's model. */
#ifndef CCDTG_TESTS_MODEL_AFE_AD9826_BENCH_H
#define CCDTG_TESTS_MODEL_AFE_AD9826_BENCH_H

#include "model/afe/afe_bench.h"
#include "part/ad9826.h"

enum { AD9826_MOST_BYTES = 256 };

/* Each pulse repeats, so it may reach past the end of its period. One of no width never comes. */
struct ad9826_pixel {
    ccdtg_ps period_ps;
    unsigned conversions; /* periods of ADCCLK */
    struct ad9826_pulse {
        ccdtg_ps rise_ps;
        ccdtg_ps fall_ps;
    } adcclk, cdsclk1, cdsclk2;
};

/* The bus 20 ns after each edge of ADCCLK. */
struct ad9826_bytes {
    unsigned count;
    uint8_t bytes[AD9826_MOST_BYTES];
    bool after_rise[AD9826_MOST_BYTES];
    ccdtg_ps edge_ps[AD9826_MOST_BYTES];
};

/* Shaped as the datasheet's figures, in that order: CDSCLK1, CDSCLK2, and ADCCLK's first rise after
 * it. Each keeps every rule and all advice. */
extern const struct ad9826_pixel ad9826_three, ad9826_two, ad9826_one;
extern const struct afe_frame_timing ad9826_easy_frame;

/* An ideal chip, with these in registers 0 and 1. */
void ad9826_start(struct afe_bench *bench, unsigned configuration, unsigned mux);
void ad9826_write(struct afe_bench *bench, unsigned address, unsigned value);

/* `bytes` is added to, and may be NULL. */
void ad9826_play(struct afe_bench *bench, const struct ad9826_pixel *pixel, unsigned count,
                 struct ad9826_bytes *bytes);

#endif
