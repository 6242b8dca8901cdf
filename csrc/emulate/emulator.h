/* A whole FPGA board in simulation, as its serial port sees it: the boards' link and line buffer,
 * the timing core, and the circuit with the scenario's faults.
 *
 * Its time moves only with the bytes on the wire, so the same bytes always give the same answers.
 * The driver stands in for the core's boot loader, and a boot is over before the next byte. */
#ifndef CCDTG_EMULATE_EMULATOR_H
#define CCDTG_EMULATE_EMULATOR_H

#include "plan/plan.h"

enum ccdtg_light { CCDTG_LIGHT_SCENE, CCDTG_LIGHT_DARK, CCDTG_LIGHT_WHITE };

/* What the pointers lead to must outlive the emulator. */
struct ccdtg_emulator_config {
    const struct ccdtg_scenario *scenario; /* with board.fpga */
    const struct ccdtg_plan *plan;         /* that the bitstream holds */
    const struct ccdtg_picture *scene;
    /* The core runs for all the time that bytes take. Otherwise it gets that much only while the
     * host keeps asking, and the sensor waits less between rows than it would on a board. */
    bool wire_time;
    void *context;
    void (*send)(void *context, const uint8_t *bytes, size_t count); /* to the host */
};

struct ccdtg_emulator;

/* Powers the board up and boots it. NULL on failure. */
struct ccdtg_emulator *ccdtg_emulator_create(const struct ccdtg_emulator_config *config,
                                             struct ccdtg_error *error);
void ccdtg_emulator_destroy(struct ccdtg_emulator *emulator);

/* Takes one or more bytes that follow each other on the wire, at the link's usual rate or its fast
 * one, and returns when the board has answered. */
void ccdtg_emulator_receive(struct ccdtg_emulator *emulator, const uint8_t *bytes, size_t count,
                            bool fast);

void ccdtg_emulator_set_light(struct ccdtg_emulator *emulator, enum ccdtg_light light);
void ccdtg_emulator_trigger(struct ccdtg_emulator *emulator);

/* Since power-up, as the board's own clock would show it. */
double ccdtg_emulator_seconds(const struct ccdtg_emulator *emulator);

/* Counts through the tallies of the chips' rules; NULL past the last. */
const struct ccdtg_tally *ccdtg_emulator_tally_at(const struct ccdtg_emulator *emulator,
                                                  size_t index);

#endif
