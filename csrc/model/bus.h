/* A chip's digital outputs over the recent past and the near future. */
#ifndef CCDTG_MODEL_BUS_H
#define CCDTG_MODEL_BUS_H

#include "base/noise.h"
#include "base/time.h"

#include <stdbool.h>

enum ccdtg_bus_state { CCDTG_BUS_UNDRIVEN, CCDTG_BUS_VALID, CCDTG_BUS_CHANGING };

/* A word on its way through a chip, and the level that it was made from. It has no padding. */
struct ccdtg_word {
    uint32_t value;
    uint16_t input;
    uint16_t low_half; /* 1 for the second word of a code that takes two */
    ccdtg_ps held_ps;  /* 0 if it comes from no level */
};

/* The old word holds until hold_ps, the bus is invalid after it, and is valid from valid_ps. */
struct ccdtg_bus_change {
    ccdtg_ps hold_ps;
    ccdtg_ps valid_ps;
    struct ccdtg_word word;
    bool driven;
};

enum { CCDTG_BUS_HISTORY = 16 };

/* All zero is a bus that nobody has ever driven. */
struct ccdtg_bus {
    uint32_t count;
    struct ccdtg_bus_change changes[CCDTG_BUS_HISTORY];
};

struct ccdtg_bus_reading {
    enum ccdtg_bus_state state;
    uint16_t value;    /* 0 if undriven; while changing, a fixed mix of old and new bits */
    uint32_t change;   /* the place in `changes` of the one that began this state */
    ccdtg_ps since_ps; /* when this state began */
    ccdtg_ps until_ps; /* when it ends, or CCDTG_NEVER if no change is launched yet */
};

/* One of the two words, of so many bits each, in which a code goes out. */
static inline struct ccdtg_word ccdtg_word_half(struct ccdtg_word code, unsigned bits, bool low) {
    code.value = low ? code.value & ((1U << bits) - 1) : code.value >> bits;
    code.low_half = low;
    return code;
}

/* A later launch overrides any earlier one that it overtakes. */
static inline void ccdtg_bus_launch(struct ccdtg_bus *bus, struct ccdtg_bus_change change) {
    bus->changes[++bus->count % CCDTG_BUS_HISTORY] = change;
}

static inline struct ccdtg_bus_reading ccdtg_bus_read(const struct ccdtg_bus *bus, ccdtg_ps at_ps) {
    struct ccdtg_bus_reading reading = {.since_ps = CCDTG_LONG_AGO, .until_ps = CCDTG_NEVER};
    for (uint32_t age = 0; age < CCDTG_BUS_HISTORY - 1; age++) {
        reading.change = (bus->count - age) % CCDTG_BUS_HISTORY;
        const struct ccdtg_bus_change *const change = &bus->changes[reading.change];
        if (at_ps >= change->valid_ps) {
            reading.state = change->driven ? CCDTG_BUS_VALID : CCDTG_BUS_UNDRIVEN;
            reading.value = change->driven ? (uint16_t)change->word.value : 0;
            reading.since_ps = change->valid_ps;
            break;
        }
        if (at_ps > change->hold_ps) {
            const uint32_t old = bus->changes[(reading.change - 1) % CCDTG_BUS_HISTORY].word.value;
            const uint16_t late = (uint16_t)ccdtg_hash((uint64_t)change->hold_ps);
            reading.state = CCDTG_BUS_CHANGING;
            reading.value = (uint16_t)((old & late) | (change->word.value & (uint16_t)~late));
            reading.since_ps = change->hold_ps + 1;
            reading.until_ps =
                change->valid_ps < reading.until_ps ? change->valid_ps : reading.until_ps;
            break;
        }
        const ccdtg_ps end_ps =
            change->hold_ps < change->valid_ps ? change->hold_ps + 1 : change->valid_ps;
        reading.until_ps = end_ps < reading.until_ps ? end_ps : reading.until_ps;
    }
    return reading;
}

#endif
