/* The reads with which a register image proves the serial port, before it writes anything. */
#ifndef CCDTG_PLAN_PROOF_H
#define CCDTG_PLAN_PROOF_H

#include "plan/planner.h"

enum { CCDTG_MAX_PROOF_READS = 6 };

struct ccdtg_proof {
    struct ccdtg_proof_read {
        uint32_t frame;
        uint8_t address; /* that it reads in the assumed order */
    } reads[CCDTG_MAX_PROOF_READS];
    size_t count;
};

/* Each frame is harmless in every order of the fields. Only a chip with the assumed order gives
 * the reset value of each register. There are none if the pairing names no steady register. */
struct ccdtg_proof ccdtg_plan_proof(const struct ccdtg_request *request,
                                    const struct ccdtg_pairing *pairing);

#endif
