#include "circuit_models.h"

#include "api/model.h"
#include "scenario/sensor_file.h"

#include <stdlib.h>

/* The change waits for ccdtg_circuit_models_commit(), which has both chips' pins. */
static void step(struct ccdtg_model *model) {
    (void)model;
}

static struct ccdtg_bus_reading read_output(struct ccdtg_model *model, bool sdo) {
    const struct ccdtg_circuit_models *const models = model->state;
    if (models->circuit == NULL) {
        return (struct ccdtg_bus_reading){.until_ps = CCDTG_NEVER};
    }
    if (model->now_ps <= models->origin_ps) {
        return (struct ccdtg_bus_reading){.until_ps = models->origin_ps + 1};
    }
    struct ccdtg_bus_reading reading =
        ccdtg_circuit_watch(models->circuit, model->now_ps - models->origin_ps, sdo);
    reading.until_ps += models->origin_ps;
    return reading;
}

static ccdtg_ps next(struct ccdtg_model *model) {
    const ccdtg_ps bus_ps = read_output(model, false).until_ps;
    const ccdtg_ps sdo_ps = read_output(model, true).until_ps;
    return bus_ps < sdo_ps ? bus_ps : sdo_ps;
}

bool ccdtg_circuit_models_open(struct ccdtg_circuit_models *models,
                               const struct ccdtg_family *family) {
    static const struct ccdtg_model_kind afe = {.step = step, .next = next, .read = read_output};
    static const struct ccdtg_model_kind sensor = {.step = step};
    models->afe = calloc(1, sizeof *models->afe);
    models->sensor = calloc(1, sizeof *models->sensor);
    if (models->afe == NULL || models->sensor == NULL) {
        free(models->afe);
        free(models->sensor);
        return false;
    }
    *models->afe = (struct ccdtg_model){.kind = &afe, .state = models, .family = family};
    /* The module names only ports, which are the same for every sensor. */
    *models->sensor =
        (struct ccdtg_model){.kind = &sensor, .sensor = ccdtg_sensor_preset_find("area")};
    models->lanes = UINT64_MAX; /* no lanes are so: the first instant sets the power-up levels */
    return true;
}

void ccdtg_circuit_models_commit(struct ccdtg_circuit_models *models, int64_t now_ps, bool kept) {
    if (models->circuit == NULL || now_ps < models->origin_ps) {
        return;
    }
    const ccdtg_lane_mask lanes = models->afe->lanes | models->sensor->lanes;
    if (lanes != models->lanes) {
        models->lanes = lanes;
        ccdtg_circuit_drive(models->circuit, now_ps - models->origin_ps, lanes);
    }
    if (kept) {
        /* Only for the rules. The picture gets what the PHY sampled from the signals. */
        (void)ccdtg_circuit_read_bus(models->circuit, now_ps - models->origin_ps, true);
    }
}
