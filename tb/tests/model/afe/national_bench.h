/* One LM98503 or LM98513 on a bench with its clock running. Between calls the time is 5 ns after a
 * clock fall. Every figure here is typed from the datasheets. */
#ifndef CCDTG_TESTS_MODEL_AFE_NATIONAL_BENCH_H
#define CCDTG_TESTS_MODEL_AFE_NATIONAL_BENCH_H

#include "model/afe/afe_bench.h"
#include "part/lm98503.h"
#include "part/lm98513.h"

#include <criterion/criterion.h>

enum national_chip { NATIONAL_503, NATIONAL_513 };

#define EXPECT_BROKEN(names) cr_expect_str_eq(afe_broken(&national), names)
#define EXPECT_IS(actual, expected)                                                                \
    do {                                                                                           \
        const long long found = (long long)(actual);                                               \
        const long long wanted = (long long)(expected);                                            \
        cr_expect(found == wanted, "%s is %lld, not %lld", #actual, found, wanted);                \
    } while (0)

extern struct afe_bench national;

/* Ideal, with the default assumptions. */
struct ccdtg_afe_config national_config(enum national_chip chip);
/* With the pins that the datasheet gives for an idle chip, those in `flipped` inverted; no clock.
 */
void national_power_up(const struct ccdtg_afe_config *config, uint32_t flipped);
/* At 18 or 25 MHz, with no signal on any input. */
void national_start_with(const struct ccdtg_afe_config *config);
void national_start(enum national_chip chip);
void national_start_assuming(enum national_chip chip, unsigned assumption, double value);
void national_stop(void);

unsigned national_frame_bits(void);
uint32_t national_send(uint32_t bits);
void national_write(unsigned address, unsigned data);
unsigned national_read(unsigned address);

/* Clocks pixels this far below 1.5 V through every input, and gives the last code. */
unsigned national_pixels(unsigned count, double signal_v);
/* The same with a pin inverted meanwhile, and then one more pixel. */
unsigned national_pixels_under(unsigned pin, unsigned count, double signal_v);

#endif
