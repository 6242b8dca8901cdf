#include "scenario/scenario.h"

#include <string.h>

void ccdtg_scenario_init(struct ccdtg_scenario *scenario, const struct ccdtg_part *part) {
    memset(scenario, 0, sizeof *scenario);
    scenario->afe.part = part;
    scenario->sensor = *ccdtg_sensor_preset_find(part->family->default_sensor);
    scenario->readout = (struct ccdtg_readout){.bin_x = 1, .bin_y = 1, .flush = true};
    scenario->run = (struct ccdtg_run_settings){.frames = 1, .seed = 1};
    ccdtg_default_assumptions(part->family, scenario->assume);
    ccdtg_default_assumptions(part->family, scenario->fault.assume);
}

const char *ccdtg_scenario_pin_name(const struct ccdtg_scenario *scenario, unsigned lane) {
    if (lane >= CCDTG_LANES) {
        return NULL;
    }
    return lane < CCDTG_LANE_AFE ? ccdtg_sensor_pin_name(&scenario->sensor, (enum ccdtg_lane)lane)
                                 : scenario->afe.part->family->pin_names[lane - CCDTG_LANE_AFE];
}
