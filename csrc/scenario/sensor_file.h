/* Reads a sensor file, and knows those that are built in. docs/sensor-files.md has the keys. */
#ifndef CCDTG_SCENARIO_SENSOR_FILE_H
#define CCDTG_SCENARIO_SENSOR_FILE_H

#include "base/nearest.h"
#include "part/sensor.h"

/* Errors begin with "FILE:LINE: ". `warnings` gets a line for each key that can do nothing. */
bool ccdtg_sensor_read(const char *path, struct ccdtg_sensor_spec *spec,
                       struct ccdtg_error *warnings, struct ccdtg_error *error);

struct ccdtg_preset_file {
    const char *name;
    const char *text;
};

/* Counts through the presets' files, by name; NULL past the last. */
const struct ccdtg_preset_file *ccdtg_preset_file_at(size_t index);
/* In any case; NULL if there is none. */
const struct ccdtg_preset_file *ccdtg_preset_file_find(const char *name);
void ccdtg_offer_presets(struct ccdtg_nearest *nearest);

/* A preset is read when it is first asked for. NULL if there is none, or no memory. */
const struct ccdtg_sensor_spec *ccdtg_sensor_preset_at(size_t index);
const struct ccdtg_sensor_spec *ccdtg_sensor_preset_find(const char *name);

/* Whether a user who gives this for a sensor means a file, and not a preset or a part. */
bool ccdtg_names_sensor_file(const char *name);

#endif
