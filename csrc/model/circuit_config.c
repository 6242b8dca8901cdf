/* What a circuit can be built from. */
#include "base/units.h"
#include "model/circuit.h"
#include "model/sensor/sensor.h"

#include <inttypes.h>
#include <math.h>

static bool check_delay(const char *name, ccdtg_ps delay_ps, ccdtg_ps max_ps,
                        struct ccdtg_error *error) {
    if (delay_ps < 0 || delay_ps > max_ps) {
        return CCDTG_FAIL(error, "the delay of %s comes to %s: keep it within 0 to %s", name,
                          CCDTG_SHOW_PS(delay_ps, 10), CCDTG_SHOW_PS(max_ps, 10));
    }
    return true;
}

static bool check_wires(const struct ccdtg_circuit_config *config, struct ccdtg_error *error) {
    const struct ccdtg_family *const family = config->afe.part->family;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const char *const name = lane < CCDTG_LANE_AFE
                                     ? ccdtg_sensor_pin_name(&config->sensor, (enum ccdtg_lane)lane)
                                     : family->pin_names[lane - CCDTG_LANE_AFE];
        const ccdtg_ps max_ps = ccdtg_lane_max_delay_ps(lane);
        if (!check_delay(name != NULL ? name : "an unused lane", config->wires[lane].delay_ps,
                         max_ps, error)) {
            return false;
        }
    }
    if (config->jitter_ps < 0 || config->jitter_ps > CCDTG_MAX_FAST_DELAY_PS) {
        return CCDTG_FAIL(error, "the jitter is %s: keep it within 0 to %s",
                          CCDTG_SHOW_PS(config->jitter_ps, 10),
                          CCDTG_SHOW_PS(CCDTG_MAX_FAST_DELAY_PS, 10));
    }
    return check_delay("the data bus", config->bus_wire.delay_ps, CCDTG_MAX_RETURN_DELAY_PS,
                       error) &&
           check_delay("sdo", config->sdo_wire.delay_ps, CCDTG_MAX_RETURN_DELAY_PS, error) &&
           check_delay("the video", config->video_delay_ps, CCDTG_MAX_FAST_DELAY_PS, error);
}

static bool check_analog(const struct ccdtg_circuit_config *config, struct ccdtg_error *error) {
    const struct ccdtg_sensor_spec *const sensor = &config->sensor;
    const int outputs = (int)(sensor->taps * sensor->colour_rows);
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if (config->input_source[input] < CCDTG_UNWIRED || config->input_source[input] >= outputs) {
            return CCDTG_FAIL(error, "input %u is wired to sensor output %d: choose 0 to %d", input,
                              config->input_source[input], outputs - 1);
        }
    }
    if (!(config->coupling_f == 0.0 ||
          (config->coupling_f >= 1e-12 && config->coupling_f <= 1.0))) {
        return CCDTG_FAIL(error, "board.coupling is %s: give 1 pF to 1 F",
                          CCDTG_SHOW(CAPACITANCE, config->coupling_f, 6));
    }
    if (!isfinite(config->white_v_per_s) || config->white_v_per_s < 0.0) {
        return CCDTG_FAIL(error, "the scene's white builds up at %s: give 0 or more",
                          CCDTG_SHOW(VOLTAGE_RATE, config->white_v_per_s, 6));
    }
    if (config->scene != NULL && !ccdtg_sensor_scene_fits(sensor, config->scene)) {
        return CCDTG_FAIL(error,
                          "the scene is %" PRIu32 " x %" PRIu32 ": give a grey or RGB picture of "
                          "the sensor's size, %" PRIu32 " x %" PRIu32,
                          config->scene->width, config->scene->height, sensor->width,
                          sensor->height);
    }
    return true;
}

bool ccdtg_circuit_validate(const struct ccdtg_circuit_config *config, struct ccdtg_error *error) {
    if (config->afe.part == NULL) {
        return CCDTG_FAIL(error, "the board has no front end: name one in afe.part");
    }
    return check_wires(config, error) && check_analog(config, error);
}
