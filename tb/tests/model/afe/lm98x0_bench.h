/* A well-behaved host for the LM98x0 model, with MCLK at a 42 ns period. */
#ifndef CCDTG_TESTS_MODEL_AFE_LM98X0_BENCH_H
#define CCDTG_TESTS_MODEL_AFE_LM98X0_BENCH_H

#include "model/afe/afe_bench.h"
#include "part/lm98x0.h"

#define LM98X0_BENCH_MCLK_PS CCDTG_NS(42)

struct lm98x0_frame {
    ccdtg_ps sclk_ps;
    ccdtg_ps sdi_ps;    /* an SCLK rise to the next bit; under half of sclk_ps */
    ccdtg_ps latch_ps;  /* the last bit's rise to Latch's rise */
    ccdtg_ps resume_ps; /* Latch's rise to the next SCLK rise */
    unsigned cycles;    /* SCLK rises under Latch */
    ccdtg_ps trail_ps;  /* the last of those to Latch's fall */
};

extern const struct lm98x0_frame lm98x0_easy_frame;

/* Leaves NewLine and SampCLK high, with MCLK running. */
void lm98x0_start(struct afe_bench *bench, const struct ccdtg_afe_config *config);
/* Takes the bus, sends the low `count` bits, and lets go. NewLine must be high. */
void lm98x0_send(struct afe_bench *bench, const struct lm98x0_frame *frame, uint32_t bits,
                 unsigned count);
/* Raises NewLine first if it is low. */
void lm98x0_write(struct afe_bench *bench, unsigned address, unsigned data);
/* The same offset and gain for all colours. */
void lm98x0_configure(struct afe_bench *bench, unsigned mode, unsigned offset, unsigned gain);
/* Pulses NewLine, and returns at a fall of MCLK. */
void lm98x0_line(struct afe_bench *bench);
/* Four MCLK from such a fall, with these levels on all inputs. Returns the two halves on the bus.
 */
unsigned lm98x0_pixel(struct afe_bench *bench, double reference_v, double video_v);

#endif
