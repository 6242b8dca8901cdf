/* A chip's digital outputs over the recent past and the near future. */
#ifndef CCDTG_MODEL_BUS_H
#define CCDTG_MODEL_BUS_H

#include "base/noise.h"
#include "base/time.h"

#include <stdbool.h>

enum ccdtg_bus_state { CCDTG_BUS_UNDRIVEN, CCDTG_BUS_VALID, CCDTG_BUS_CHANGING };

/* The old value holds until hold_ps, the bus is invalid after it, and is valid from valid_ps. */
struct ccdtg_bus_change {
    ccdtg_ps hold_ps;
    ccdtg_ps valid_ps;
    uint16_t value;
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
    ccdtg_ps since_ps; /* when this state began */
    ccdtg_ps until_ps; /* when it ends, or CCDTG_NEVER if no change is launched yet */
};

/* A later launch overrides any earlier one that it overtakes. */
static inline void ccdtg_bus_launch(struct ccdtg_bus *bus, struct ccdtg_bus_change change) {
    bus->changes[++bus->count % CCDTG_BUS_HISTORY] = change;
}

static inline struct ccdtg_bus_reading ccdtg_bus_read(const struct ccdtg_bus *bus, ccdtg_ps at_ps) {
    struct ccdtg_bus_reading reading = {CCDTG_BUS_UNDRIVEN, 0, CCDTG_LONG_AGO, CCDTG_NEVER};
    for (uint32_t age = 0; age < CCDTG_BUS_HISTORY - 1; age++) {
        const uint32_t index = bus->count - age;
        const struct ccdtg_bus_change *const change = &bus->changes[index % CCDTG_BUS_HISTORY];
        if (at_ps >= change->valid_ps) {
            reading.state = change->driven ? CCDTG_BUS_VALID : CCDTG_BUS_UNDRIVEN;
            reading.value = change->driven ? change->value : 0;
            reading.since_ps = change->valid_ps;
            break;
        }
        if (at_ps > change->hold_ps) {
            const uint16_t old = bus->changes[(index - 1) % CCDTG_BUS_HISTORY].value;
            const uint16_t late = (uint16_t)ccdtg_hash((uint64_t)change->hold_ps);
            reading.state = CCDTG_BUS_CHANGING;
            reading.value = (uint16_t)((old & late) | (change->value & ~late));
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
