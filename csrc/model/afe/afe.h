/* What every front-end model has in common. A model sees pins, volts and time, and nothing else.
 * It allocates nothing, has no globals and does no I/O.
 *
 * The caller provides `model->size` bytes and calls ccdtg_afe_init(). Then, with times that never
 * go back, it calls ccdtg_afe_step() whenever an input pin changes. A model holds a level an
 * aperture delay after the edge, so it also asks to be woken at `due_ps`: ccdtg_afe_advance() does
 * that, and must run before the analog input moves on past that time. */
#ifndef CCDTG_MODEL_AFE_AFE_H
#define CCDTG_MODEL_AFE_AFE_H

#include "model/bus.h"
#include "model/state.h"
#include "part/part.h"
#include "rules/needs.h"

enum ccdtg_corner {
    CCDTG_CORNER_TYPICAL,
    CCDTG_CORNER_MIN, /* the datasheet's least delays, gains and offsets */
    CCDTG_CORNER_MAX,
    CCDTG_CORNER_RANDOM, /* a part drawn between them from the seed */
};

struct ccdtg_afe_config {
    const struct ccdtg_part *part;
    bool ideal; /* no noise, offsets, non-linearity, slewing or leakage */
    enum ccdtg_corner corner;
    uint64_t seed;
    bool dac_range_doubled; /* the resistor on VREFN is fitted */
    bool all_wired;         /* even the family's optional pins, so one that never moves is stuck */
    double ladder_v;        /* an external VREFT - VREFB; 0 for the internal references */
    struct ccdtg_converter converter;
    double assume[CCDTG_MAX_ASSUMPTIONS];
    uint16_t preset_mask; /* registers that start from `presets`, not from their reset values */
    uint16_t presets[CCDTG_MAX_REGISTERS];
};

enum ccdtg_hold {
    CCDTG_HOLD_REFERENCE,
    CCDTG_HOLD_VIDEO,
};

/* What an analog input does to the net that it is on. */
struct ccdtg_input_load {
    enum {
        CCDTG_LOAD_OPEN,        /* floats, and leaks */
        CCDTG_LOAD_CLAMPED,     /* tied to `volts` through `ohm` */
        CCDTG_LOAD_SELF_BIASED, /* keeps the sensor's dark level at `volts` by itself */
        CCDTG_LOAD_DIRECT,      /* a test input, meant to be driven with no capacitor */
        CCDTG_LOAD_DC,          /* has no capacitor, and sees the board's buffer or a fixed level */
    } kind;
    double volts; /* also while open: the level that the clamp restores */
    double ohm;
    double leakage_a;     /* into the pin */
    double sampling_f;    /* each video hold takes this times (pin - volts) of charge */
    double shunt_f;       /* to ground, which divides the signal with the coupling capacitor */
    double droop_limit_v; /* how far the dark level may stand from `volts` */
};

struct ccdtg_serial_word {
    ccdtg_ps time_ps;
    bool read;
    uint8_t chip;
    uint8_t address;
    uint16_t data; /* for a read, what the chip will answer */
};

/* The model's view of the world. Only `hold` is required. */
struct ccdtg_afe_hooks {
    void *context;
    /* The voltage on an input at this instant. Called only for inputs that are in use. */
    double (*hold)(void *context, unsigned input, enum ccdtg_hold kind, ccdtg_ps now_ps);
    /* Called for each input from ccdtg_afe_init(), and then on every change. */
    void (*load)(void *context, unsigned input, const struct ccdtg_input_load *load,
                 ccdtg_ps now_ps);
    /* A clamp or an OB clamp took the video level that was held at held_ps for black. */
    void (*black)(void *context, unsigned input, ccdtg_ps held_ps);
    /* A whole frame arrived on the serial port, for this chip or another on the bus. */
    void (*serial)(void *context, const struct ccdtg_serial_word *word);
    /* The ADC made a code from the level that was held at held_ps. */
    void (*code)(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps);
    /* After `black`, if that level goes into the OB clamp and not only into a clamp. */
    void (*loop)(void *context, unsigned input, ccdtg_ps held_ps);
};

struct ccdtg_afe;
struct ccdtg_adc;

/* How one channel of this very chip differs from the one that a plan reckons with: it reads
 * gain * (planned code) + offset_codes, less what an OB clamp takes out, through this converter.
 */
struct ccdtg_drawn_channel {
    double gain;
    double offset_codes;
    const struct ccdtg_adc *adc;
};

/* A channel, by its gain register and what that and its offset register hold. */
struct ccdtg_channel_setting {
    unsigned gain_register;
    unsigned gain;
    unsigned offset;
};

struct ccdtg_afe_model {
    const struct ccdtg_family *family;
    size_t size; /* of the family's own struct, which begins with a struct ccdtg_afe */
    void (*init)(struct ccdtg_afe *afe);
    /* afe->pins already holds the new levels. */
    void (*step)(struct ccdtg_afe *afe, ccdtg_ps now_ps, uint32_t changed);
    /* Does what was due at afe->due_ps, and moves due_ps on. */
    void (*wake)(struct ccdtg_afe *afe);
    bool quiet_wake; /* `wake` never drives an output, so a bench need not stop for it */
    /* Names the rings and counts of the family's own struct, as model/state.h shows. May be NULL.
     */
    void (*describe)(struct ccdtg_afe *afe, struct ccdtg_state *state);
    /* If NULL, pictures are judged against the datasheet's whole spread. */
    struct ccdtg_drawn_channel (*drawn)(const struct ccdtg_afe *afe,
                                        struct ccdtg_channel_setting setting);
    /* Rms, at that gain. If NULL, it is the part's figure times the gain. */
    double (*noise_codes)(const struct ccdtg_afe *afe, unsigned gain);
};

struct ccdtg_afe {
    const struct ccdtg_afe_model *model;
    uint32_t pins;   /* bit n is AFE pin n */
    ccdtg_ps due_ps; /* or CCDTG_NEVER */
    struct ccdtg_afe_hooks hooks;
    struct ccdtg_afe_config config;
    uint16_t registers[CCDTG_MAX_REGISTERS];
    double dac_v[CCDTG_MAX_CHANNELS]; /* what each offset DAC adds, ahead of the PGA */
    double tap_v[2];                  /* the analog output per channel, where there is one */
    struct ccdtg_bus bus;             /* the data bus, with the family's flags above it */
    struct ccdtg_bus sdo;
    struct ccdtg_needs needs;
    /* The family's rules in order, those that ccdtg_afe_conclude() judges, and input.rating. */
    struct ccdtg_tally tallies[CCDTG_MAX_AFE_RULES];
    size_t tally_count;
};

#define CCDTG_FAMILY(name) extern const struct ccdtg_afe_model ccdtg_##name##_model;
#include "part/families.def"
#undef CCDTG_FAMILY

const struct ccdtg_afe_model *ccdtg_afe_model_of(const struct ccdtg_part *part);

/* A typical part with seed 1 and the default assumptions. */
struct ccdtg_afe_config ccdtg_afe_default_config(const struct ccdtg_part *part);

/* Powers the chip up at time 0, with its pins at these levels and no edge seen. */
void ccdtg_afe_init(struct ccdtg_afe *afe, const struct ccdtg_afe_model *model,
                    const struct ccdtg_afe_config *config, const struct ccdtg_afe_hooks *hooks,
                    uint32_t pins);

extern const struct ccdtg_rule ccdtg_input_rating_rule;

/* Judges the voltage on an analog input's pin against the absolute ratings. */
void ccdtg_afe_judge_input(struct ccdtg_afe *afe, ccdtg_ps now_ps, unsigned input, double volts);

/* Judges the family's needs as if the run ended so. Returns as ccdtg_needs_judge() does. */
uint32_t ccdtg_afe_conclude(struct ccdtg_afe *afe, const struct ccdtg_run_end *end);

/* For a model whose reset pin is asserted. */
void ccdtg_afe_reset_registers(struct ccdtg_afe *afe);

static inline void ccdtg_afe_advance(struct ccdtg_afe *afe, ccdtg_ps now_ps) {
    while (afe->due_ps <= now_ps) {
        afe->model->wake(afe);
    }
}

/* Edges that happen at the same instant must come in one call. */
static inline void ccdtg_afe_step(struct ccdtg_afe *afe, ccdtg_ps now_ps, uint32_t pins) {
    ccdtg_afe_advance(afe, now_ps);
    const uint32_t changed = pins ^ afe->pins;
    if (changed != 0) {
        afe->pins = pins;
        afe->model->step(afe, now_ps, changed);
    }
}

/* Defines a model's `step` from a `body` of the same type. Nearly every instant moves just
 * one of three pins, so each of them gets a copy of the body that holds only what that pin does.
 * Those three must be clocks. It also notes each change for the family's needs. */
#define CCDTG_AFE_DEFINE_STEP(step, body, first, second, third)                                    \
    CCDTG_AFE_STEP_COPY(step##_first, body, first, count)                                          \
    CCDTG_AFE_STEP_COPY(step##_second, body, second, count)                                        \
    CCDTG_AFE_STEP_COPY(step##_third, body, third, count)                                          \
    CCDTG_AFE_STEP_COPY(step##_any, body, changed, note)                                           \
    static void step(struct ccdtg_afe *afe, ccdtg_ps now_ps, uint32_t changed) {                   \
        if (changed == (first)) {                                                                  \
            step##_first(afe, now_ps, changed);                                                    \
        } else if (changed == (second)) {                                                          \
            step##_second(afe, now_ps, changed);                                                   \
        } else if (changed == (third)) {                                                           \
            step##_third(afe, now_ps, changed);                                                    \
        } else {                                                                                   \
            step##_any(afe, now_ps, changed);                                                      \
        }                                                                                          \
    }
#define CCDTG_AFE_STEP_COPY(name, body, pins, how)                                                 \
    static CCDTG_APART __attribute__((flatten)) void name(struct ccdtg_afe *afe, ccdtg_ps now_ps,  \
                                                          uint32_t changed) {                      \
        (void)changed;                                                                             \
        ccdtg_needs_##how(&afe->needs, now_ps, pins);                                              \
        body(afe, now_ps, pins);                                                                   \
    }

#endif
