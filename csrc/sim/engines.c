#include "sim/sim.h"

#pragma weak ccdtg_systemc_engine

/* The first is the default. The last is NULL in a build without it. */
static const struct ccdtg_engine_type *const engines[] = {
    &ccdtg_verilator_engine,
    &ccdtg_systemc_engine,
};

const struct ccdtg_engine_type *ccdtg_engine_at(size_t index) {
    return index < CCDTG_COUNT(engines) ? engines[index] : NULL;
}
