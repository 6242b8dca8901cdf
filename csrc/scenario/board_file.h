/* Reads a board file, and knows those that are built in. docs/boards.md has the keys. */
#ifndef CCDTG_SCENARIO_BOARD_FILE_H
#define CCDTG_SCENARIO_BOARD_FILE_H

#include "part/fpga/pinout.h"
#include "scenario/scenario.h"

#define CCDTG_ONE_PIN_FORMAT "%s is one pin; give it a single pad, with no index"

/* The result lasts for the life of the process. NULL with an error that begins "FILE:LINE: ". */
const struct ccdtg_fpga *ccdtg_board_read(const char *path, struct ccdtg_error *error);

/* What a scenario connects to an FPGA board. */
static inline struct ccdtg_board_load ccdtg_board_load_of(const struct ccdtg_scenario *scenario) {
    return (struct ccdtg_board_load){
        &scenario->sensor,         scenario->afe.part,
        scenario->readout.strobe,  scenario->readout.trigger == CCDTG_EXTERNAL_TRIGGER,
        scenario->readout.amp_off, scenario->readout.steps > 1 || scenario->sensor.pins.dir != 0};
}

/* Refuses a pin's name that no sensor or front end has, and then what ccdtg_board_pinout_make()
 * does. `warnings` gets a line for each pin that only other sensors or front ends have. */
bool ccdtg_board_check(const struct ccdtg_fpga *fpga, const struct ccdtg_board_load *load,
                       struct ccdtg_error *warnings, struct ccdtg_error *error);

/* Ours, by their IDs. One is read when it is first asked for. NULL past the last, or if there is
 * none of that name in any case, or no memory. */
const struct ccdtg_fpga *ccdtg_fpga_at(size_t index);
const struct ccdtg_fpga *ccdtg_fpga_find(const char *name);
/* The file of one of those. */
const char *ccdtg_fpga_text(const struct ccdtg_fpga *fpga);

#endif
