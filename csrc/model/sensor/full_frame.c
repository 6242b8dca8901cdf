/* A full-frame CCD. Its vertical register is the array: while the shutter is open each row gathers
 * the light of the place where it stands, so rows that move then are smeared. */
#include "model/sensor/internal.h"

static void expose_row(struct ccdtg_sensor *sensor, uint32_t y, float *elements,
                       float v_per_count) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t width = spec->width;
    const float *const light = sensor->photodiodes.charge + (size_t)y * width;
    float *const active = elements + ccdtg_sensor_first_active(spec);
    add_level(active - spec->lead_guard, spec->lead_guard, GUARD_SHARE * v_per_count * light[0]);
    add_level(active + width, spec->trail_guard, GUARD_SHARE * v_per_count * light[width - 1]);
    for (uint32_t x = 0; x < width; x++) {
        active[x] += v_per_count * light[x];
    }
}

void ccdtg_full_frame_gather(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    struct ccdtg_field *const field = &photodiodes->fields[0];
    const ccdtg_ps span_ps = now_ps - field->gathered_ps;
    field->gathered_ps = now_ps;
    if (photodiodes->shining == 0 || span_ps == 0) {
        return;
    }
    if (!photodiodes->light_mapped) {
        ccdtg_photodiodes_map_light(sensor);
    }
    const float v_per_count = (float)(photodiodes->v_per_count_ps * (double)span_ps);
    const uint32_t first_lit = spec->dummy_rows + spec->lead_black_rows;
    for (uint32_t row = spec->dummy_rows; row < sensor->vertical.rows; row++) {
        if (row >= first_lit && row - first_lit < spec->height) {
            expose_row(sensor, row - first_lit,
                       ccdtg_vertical_fill_row(sensor, row, CCDTG_CONTENT_LIT), v_per_count);
        } else {
            (void)ccdtg_vertical_fill_row(sensor, row, CCDTG_CONTENT_BLACK);
        }
    }
    photodiodes->last.number += photodiodes->shone == 0 ? 1 : 0;
    photodiodes->last.length_ps = now_ps - field->began_ps;
    photodiodes->shone = PIN_STROBE;
}

static void step_shutter(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const ccdtg_ps edge_ps = sensor->edge_ps[CCDTG_LANE_STROBE];
    ccdtg_full_frame_gather(sensor, now_ps);
    judge_pulse(sensor, CCDTG_SENSOR_GATE_WIDTH, CCDTG_LANE_STROBE, now_ps);
    photodiodes->shining = sensor->pins & PIN_STROBE;
    sensor->gate.pulsed = photodiodes->shining == 0;
    if (photodiodes->shining != 0) {
        photodiodes->fields[0].began_ps = now_ps;
        photodiodes->shone = 0;
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_SETUP], now_ps,
                                sensor->vertical.edge_ps);
    } else if (sensor->spec.min_exposure_ps != 0) {
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_EXPOSURE], now_ps, edge_ps);
    }
}

void ccdtg_full_frame_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    if ((changed & PIN_STROBE) != 0) {
        step_shutter(sensor, now_ps);
    }
    if ((changed & PINS_V) != 0 && sensor->gate.pulsed) {
        sensor->gate.pulsed = false;
        (void)ccdtg_tally_since(&sensor->tallies[CCDTG_SENSOR_GATE_HOLD], now_ps,
                                sensor->edge_ps[CCDTG_LANE_STROBE]);
    }
    if ((changed & PINS_V) != 0) {
        (void)ccdtg_tally_that(&sensor->tallies[CCDTG_SENSOR_SMEAR], now_ps,
                               sensor->photodiodes.shining == 0);
    }
}

void ccdtg_full_frame_end_row(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    ccdtg_ps *const entered_ps = &sensor->vertical.entered_ps[sensor->vertical.front];
    ccdtg_full_frame_gather(sensor, now_ps);
    add_level(
        ccdtg_vertical_fill_row(sensor, 0, CCDTG_CONTENT_EMPTY) + spec->lead_dummy, columns(spec),
        (float)(spec->dark_v_per_s * (double)(now_ps - *entered_ps) / (double)CCDTG_PS_PER_S));
    *entered_ps = now_ps;
}
