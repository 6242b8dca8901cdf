/* What the datasheets say about each front end, as constant tables. */
#ifndef CCDTG_PART_PART_H
#define CCDTG_PART_PART_H

#include "base/time.h"
#include "part/need.h"
#include "part/pins.h"
#include "part/rule.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    CCDTG_MAX_INPUTS = 4,   /* analog inputs */
    CCDTG_MAX_CHANNELS = 4, /* gain and offset sets */
    CCDTG_MAX_REGISTERS = 16,
    CCDTG_MAX_ASSUMPTIONS = 24,
    CCDTG_MAX_AFE_RULES = 32, /* a family's, and those that all families share */
};

#define CCDTG_OVER_RAIL_V 0.3 /* by which an input may pass ground or the supply */

struct ccdtg_register {
    const char *name; /* NULL where the address is unused */
    uint16_t reset;
    uint16_t mask; /* the bits that exist */
};

/* An inference that no figure and no hardware has confirmed. `[assume] name = value` changes it. */
struct ccdtg_assumption {
    const char *name; /* ends in its unit, if it has one */
    double value;
    double min;
    double max;
    bool whole; /* only whole numbers make sense */
    const char *meaning;
    const char *check; /* how to confirm it on a real chip */
};

/* The figures that keys give, for a converter that stands for no named chip. */
struct ccdtg_converter {
    double span_v;
    uint32_t latency; /* in clocks */
    ccdtg_ps output_delay_ps;
    ccdtg_ps clock_high_ps; /* least */
    ccdtg_ps clock_low_ps;
};

/* The pins to which a finding about the video or the picture points, in words. Any may be NULL. */
struct ccdtg_pin_roles {
    const char *holds[2]; /* the reference level, and the video level */
    const char *black;    /* the clamps and the OB clamp */
    const char *serial;   /* all that a write depends on */
};

struct ccdtg_family {
    const char *name;
    uint8_t id; /* as in the core's ID register */

    const char *default_sensor;            /* a preset */
    const char *pin_names[CCDTG_AFE_PINS]; /* NULL where there is no pin */
    uint32_t idle_pins;                    /* the level at which each pin does nothing */
    uint32_t optional_pins;                /* no pins of the chip, so a bench may leave them out */
    uint8_t pixel_pin;                     /* rises once in each pixel */
    uint32_t bus_turn_pin; /* as a mask: while it is high, serial pins come in over the data bus */
    const char *bus_name;
    uint8_t bus_bits;
    const char *flag_names[2]; /* outputs that change with the bus, as the bits above it */
    const char *input_names[CCDTG_MAX_INPUTS];
    const char *tap_names[2]; /* in waveforms, for the analog output of each channel */

    uint8_t address_bits; /* the fields of a serial frame */
    uint8_t data_bits;
    uint8_t chip_bits;
    uint8_t idle_bits; /* just ahead of the data */
    bool readable;     /* has a read flag and an `sdo` pin */
    /* As a mask, if SDI and `sdo` are one wire: high while the host drives it. The answer to a read
     * then comes in the data field of the same frame, and otherwise in the next frame. */
    uint32_t sdi_turn_pin;

    const struct ccdtg_register *registers;
    size_t register_count;
    const struct ccdtg_rule *rules; /* names carry the family: "lm98503.t_clk" */
    size_t rule_count;
    uint32_t period_rules; /* as a mask: those that rate a frequency, and go by the mean period */
    const struct ccdtg_need *needs;
    size_t need_count;
    struct ccdtg_pin_roles roles;
    const struct ccdtg_assumption *assumptions;
    size_t assumption_count;
    const struct ccdtg_part *parts;
    size_t part_count;

    const char *keys;                 /* the scenario keys that only some families take, or NULL */
    struct ccdtg_converter converter; /* their defaults */
    const struct ccdtg_part *resolutions; /* where afe.bits makes another part of it */
    size_t resolution_count;
};

struct ccdtg_part {
    const char *name;
    const char *summary;
    const struct ccdtg_family *family;
    uint8_t variant; /* index in family->parts */
    uint8_t adc_bits;
    bool has_dac_resistor;
    double supply_v;  /* the analog one, or 0 if it is not known */
    int64_t rated_hz; /* pixel rate, per channel */
    /* Typical, from a sampling edge to the moment that the level is held. */
    ccdtg_ps reference_aperture_ps;
    ccdtg_ps video_aperture_ps;
    double ladder_min_v; /* the range of an external ladder; both 0 if there can be none */
    double ladder_max_v;
    double noise_codes;        /* rms at the lowest gain, typical */
    double inl_codes;          /* largest deviation that the model can show */
    double gain_error;         /* largest fraction that the model can show, at any corner */
    double typical_gain_error; /* the same at the typical corner */
};

/* Where each field's lowest bit lies in a serial frame. */
struct ccdtg_serial_layout {
    uint8_t bits;
    uint8_t data_shift;
    uint8_t address_shift;
    uint8_t chip_shift;
    uint8_t read_shift;
};

/* The order of the fields on the wire, first to last. */
enum ccdtg_serial_order {
    CCDTG_ORDER_READ_ADDRESS_DATA,
    CCDTG_ORDER_ADDRESS_READ_DATA,
    CCDTG_ORDER_DATA_ADDRESS_READ,
};

struct ccdtg_serial_layout ccdtg_serial_layout(const struct ccdtg_family *family,
                                               enum ccdtg_serial_order order);

/* "unused" for an address that has no register. */
const char *ccdtg_register_name(const struct ccdtg_family *family, unsigned address);

/* Counts through all parts; NULL past the last. */
const struct ccdtg_part *ccdtg_part_at(size_t index);
/* In any letter case; NULL if there is none. */
const struct ccdtg_part *ccdtg_part_find(const char *name);

void ccdtg_default_assumptions(const struct ccdtg_family *family,
                               double values[CCDTG_MAX_ASSUMPTIONS]);

#define CCDTG_FAMILY(name) extern const struct ccdtg_family ccdtg_##name##_family;
#include "part/families.def"
#undef CCDTG_FAMILY

#endif
