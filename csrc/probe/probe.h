/* Finds out on a board what the datasheet leaves open, and how late the wires are.
 *
 * Every trial is a plan for a variant of the scenario, so the planner keeps the sensor's clocks
 * within their limits and the image proves the serial port before it writes. The search sees only
 * a camera's port, and prints nothing. docs/bring-up.md describes the steps. */
#ifndef CCDTG_PROBE_PROBE_H
#define CCDTG_PROBE_PROBE_H

#include "camera/camera.h"

enum ccdtg_certainty { CCDTG_MEASURED, CCDTG_DOES_NOT_MATTER, CCDTG_COULD_NOT_TELL };

struct ccdtg_finding {
    const char *point; /* an assumption's name, or words such as "data window" */
    enum ccdtg_certainty certainty;
    int assumption; /* its index, or -1 */
    char detail[200];
};

struct ccdtg_probe_request {
    const struct ccdtg_scenario *scenario; /* as planned for the board; [fault] is not read */
    bool no_sensor;
    void *context;
    /* Comes once for each assumption, and for each other point that the search reaches. */
    void (*on_finding)(void *context, const struct ccdtg_finding *finding,
                       const struct ccdtg_scenario *found);
};

struct ccdtg_probe_result {
    enum {
        CCDTG_PROBE_WORKS,    /* `found` gives a picture, or with no_sensor, sound codes */
        CCDTG_PROBE_NO_LIGHT, /* the steps that need no sensor went well */
        CCDTG_PROBE_FAILED,
    } outcome;
    struct ccdtg_error failure;  /* the step, and the wires to look at */
    struct ccdtg_scenario found; /* differs from the request's only in `assume` and board.wiring */
    uint32_t trials;
};

/* Leaves the core waiting for a shot. False if the scenario is unusable or the port failed. */
bool ccdtg_probe(struct ccdtg_camera *camera, const struct ccdtg_probe_request *request,
                 struct ccdtg_probe_result *result, struct ccdtg_error *error);

#endif
