/* A well-behaved host for the XRD9853 model. */
#ifndef CCDTG_TESTS_MODEL_AFE_XRD9853_BENCH_H
#define CCDTG_TESTS_MODEL_AFE_XRD9853_BENCH_H

#include "model/afe/afe_bench.h"
#include "part/xrd9853.h"

/* Times from RSTCCD's rise. Each of the three pins changes at its two. */
struct xrd9853_pixel {
    ccdtg_ps edges_ps[3][2];
    ccdtg_ps period_ps;
};

/* 100 ns: RSTCCD from 0 to 10, SHP from 15 to 40, and SHD from 50 to 80. */
extern const struct xrd9853_pixel xrd9853_easy_pixel;

/* CLK_POL high, and nothing active. */
void xrd9853_start(struct afe_bench *bench, const struct ccdtg_afe_config *config);
void xrd9853_write(struct afe_bench *bench, unsigned address, unsigned data);
/* A time that is negative is left out. */
void xrd9853_clock(struct afe_bench *bench, const struct xrd9853_pixel *pixel);
/* Easy pixels with this signal on In_Neg. Returns the last one's code, as the ADC made it. */
unsigned xrd9853_pixels(struct afe_bench *bench, unsigned count, double signal_v);
/* The same with a pin inverted over them. */
void xrd9853_pixels_under(struct afe_bench *bench, unsigned pin, unsigned count, double signal_v);

#endif
