/* A circuit as two models, so that the SystemC modules can stand in front of it. Their pins are the
 * FPGA's ends of the circuit's wires. Volts and rules stay inside the circuit. */
#ifndef CCDTG_SYSTEMC_CIRCUIT_MODELS_H
#define CCDTG_SYSTEMC_CIRCUIT_MODELS_H

#include "api/ccdtg.h"

#ifdef __cplusplus
extern "C" {
#endif

struct ccdtg_circuit;
struct ccdtg_family;

/* It must stay where it is while its models are open. */
struct ccdtg_circuit_models {
    struct ccdtg_circuit *circuit; /* or NULL, and the outputs are never driven */
    int64_t origin_ps;             /* the models' time at the circuit's time 0 */
    ccdtg_model *afe;              /* the caller closes both */
    ccdtg_model *sensor;
    uint64_t lanes; /* as last driven */
};

/* Needs `circuit` and `origin_ps`. False if memory ran out. */
bool ccdtg_circuit_models_open(struct ccdtg_circuit_models *models,
                               const struct ccdtg_family *family);

/* Both models' pins are final for this instant, so the circuit gets them as one change. If `kept`,
 * the FPGA has just sampled the bus for its picture. */
void ccdtg_circuit_models_commit(struct ccdtg_circuit_models *models, int64_t now_ps, bool kept);

#ifdef __cplusplus
}
#endif

#endif
