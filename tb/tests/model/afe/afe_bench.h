/* Wiggles a front-end model's pins by hand, and records what the model tells its hooks. */
#ifndef CCDTG_TESTS_MODEL_AFE_AFE_BENCH_H
#define CCDTG_TESTS_MODEL_AFE_AFE_BENCH_H

#include "model/afe/afe.h"

struct afe_bench {
    struct ccdtg_afe *afe;
    ccdtg_ps now_ps;
    uint32_t pins;
    unsigned words; /* serial words so far */

    /* While high_ps is above 0, pin 0 toggles by itself as time passes. */
    ccdtg_ps high_ps;
    ccdtg_ps low_ps;
    ccdtg_ps toggle_ps;

    double volts[CCDTG_MAX_INPUTS][2]; /* what each kind of hold finds */

    ccdtg_ps held_ps[CCDTG_MAX_INPUTS][2]; /* the last hold of each kind */
    struct ccdtg_input_load loads[CCDTG_MAX_INPUTS];
    unsigned holds[CCDTG_MAX_INPUTS];
    unsigned blacks[CCDTG_MAX_INPUTS];
    ccdtg_ps first_black_ps; /* 0 until there is one */
    struct ccdtg_serial_word word;
    uint16_t codes[CCDTG_MAX_CHANNELS]; /* the last of each channel */
    uint16_t code;                      /* the last of all, and its channel */
    unsigned channel;
};

/* The shape of a frame on a serial port with an active-low select. */
struct afe_frame_timing {
    ccdtg_ps lead_ps; /* select's fall to the first SCLK rise */
    ccdtg_ps high_ps;
    ccdtg_ps low_ps;
    ccdtg_ps sdi_ps;   /* an SCLK rise to the next bit; under high_ps + low_ps */
    ccdtg_ps trail_ps; /* the last SCLK rise to select's rise */
    ccdtg_ps gap_ps;   /* waited after the frame */
};

/* Well within every chip's limits. */
extern const struct afe_frame_timing afe_easy_frame;

/* An ideal part with the default assumptions. */
struct ccdtg_afe_config afe_ideal(const struct ccdtg_family *family);

/* Powers a model up. A bench starts out all zero, and can be started again. */
void afe_bench_start(struct afe_bench *bench, const struct ccdtg_afe_model *model,
                     const struct ccdtg_afe_config *config, uint32_t pins);
void afe_bench_stop(struct afe_bench *bench);

void afe_drive(struct afe_bench *bench, uint32_t pins);
void afe_set(struct afe_bench *bench, unsigned pin, bool level);
/* A clock edge at the very end of the wait has happened when this returns. */
void afe_wait(struct afe_bench *bench, ccdtg_ps span_ps);
/* Inverts a pin for this long. */
void afe_pulse(struct afe_bench *bench, unsigned pin, ccdtg_ps span_ps);

/* Starts pin 0 with a whole phase at its present level; high_ps = 0 stops it. */
void afe_clock(struct afe_bench *bench, ccdtg_ps high_ps, ccdtg_ps low_ps);
/* Waits for this many falls of that clock, and then for after_ps. */
void afe_falls(struct afe_bench *bench, unsigned count, ccdtg_ps after_ps);

/* Sends the low `count` bits, highest first. Returns SDO as it stood a period after each rise. */
uint32_t afe_frame(struct afe_bench *bench, const struct afe_frame_timing *timing, uint32_t bits,
                   unsigned count);

struct ccdtg_bus_reading afe_bus(const struct afe_bench *bench, ccdtg_ps from_now_ps);

/* The names of the broken rules without their family, such as "t_ch t_cl"; "" if none. */
const char *afe_broken(const struct afe_bench *bench);

#endif
