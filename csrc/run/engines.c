#include "run/sim.h"

/* The first is the default. */
static const struct ccdtg_engine_type *const engines[] = {
    &ccdtg_verilator_engine,
};

const struct ccdtg_engine_type *ccdtg_engine_at(size_t index) {
    return index < CCDTG_COUNT(engines) ? engines[index] : NULL;
}
