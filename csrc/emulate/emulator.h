/* A whole FPGA board in simulation, as the computer sees it: the boards' link and buffer,
 * the timing core, and the circuit with the scenario's faults.
 *
 * Its time moves only with the bytes on the wire, so the same bytes always give the same answers.
 * A wait that the host sits out is skipped as in `sim`, and the board's clock moves on with it.
 * The driver stands in for the core's boot loader, and a boot is over before the next byte. */
#ifndef CCDTG_EMULATE_EMULATOR_H
#define CCDTG_EMULATE_EMULATOR_H

#include "emulate/pipe.h"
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
    ccdtg_ps latency_ps; /* of USB: from an answer to the host's next request */
    void *context;
    ccdtg_to_host *send;
    bool no_skip; /* simulate every clock of a wait */
};

struct ccdtg_emulator;

/* Powers the board up and boots it. NULL on failure. */
struct ccdtg_emulator *ccdtg_emulator_create(const struct ccdtg_emulator_config *config,
                                             struct ccdtg_error *error);
void ccdtg_emulator_destroy(struct ccdtg_emulator *emulator);

/* Takes one or more bytes that follow each other, at this rate if the link is a UART, and returns
 * when the board has answered. */
void ccdtg_emulator_receive(struct ccdtg_emulator *emulator, const uint8_t *bytes, size_t count,
                            uint32_t baud);

/* The host has stalled. A board that streams runs on for this long, and any other stands still. */
void ccdtg_emulator_idle(struct ccdtg_emulator *emulator, ccdtg_ps span_ps);

/* Whether a real board's UART would answer at this rate. */
bool ccdtg_emulator_has_baud(const struct ccdtg_emulator *emulator, uint32_t baud);

/* As the reset button does. */
void ccdtg_emulator_reset(struct ccdtg_emulator *emulator);
void ccdtg_emulator_set_light(struct ccdtg_emulator *emulator, enum ccdtg_light light);
void ccdtg_emulator_trigger(struct ccdtg_emulator *emulator);

/* Since power-up, as the board's own clock would show it. */
double ccdtg_emulator_seconds(const struct ccdtg_emulator *emulator);

/* How much of that was skipped. */
double ccdtg_emulator_skipped_seconds(const struct ccdtg_emulator *emulator);

/* Counts through the tallies of the chips' rules, a FIFO's too; NULL past the last. */
const struct ccdtg_tally *ccdtg_emulator_tally_at(const struct ccdtg_emulator *emulator,
                                                  size_t index);

#endif
