/* Setting a sensor up, and waiting for its pins to come to rest. */
#include "model/sensor/internal.h"

#include <string.h>

enum { NOISE_STREAMS = 0x5e00 };

/* The arrays in sensor->memory: times, then floats, then the rows' contents. */
struct layout {
    uint32_t shifts;
    uint32_t vertical_rows;
    size_t times;
    size_t photodiodes;
    size_t ghost;
    size_t line;
    size_t vertical;
};

static struct layout layout_of(const struct ccdtg_sensor_spec *spec) {
    const bool area = ccdtg_sensor_is_area(spec);
    struct layout layout = {.shifts = (ccdtg_sensor_elements(spec) + spec->taps - 1) / spec->taps};
    if (area) {
        layout.vertical_rows = spec->dummy_rows + spec->lead_black_rows +
                               spec->height / spec->fields + spec->trail_black_rows;
    }
    layout.photodiodes = (size_t)spec->width * (area ? spec->height : spec->colour_rows);
    layout.ghost = spec->lag > 0.0 ? layout.photodiodes : 0;
    layout.times = spec->kind == CCDTG_SENSOR_FULL_FRAME ? layout.vertical_rows : 0;
    layout.line = (size_t)layout.shifts * spec->taps * spec->colour_rows;
    layout.vertical = (size_t)layout.shifts * layout.vertical_rows;
    return layout;
}

size_t ccdtg_sensor_size(const struct ccdtg_sensor_spec *spec) {
    const struct layout layout = layout_of(spec);
    return sizeof(struct ccdtg_sensor) + layout.times * sizeof(ccdtg_ps) +
           (layout.photodiodes + layout.ghost + layout.line + layout.vertical) * sizeof(float) +
           layout.vertical_rows * (sizeof(uint16_t) + 1);
}

static void share_memory(struct ccdtg_sensor *sensor) {
    const struct layout layout = layout_of(&sensor->spec);
    void *const floats = sensor->memory + layout.times;
    sensor->vertical.entered_ps = sensor->memory;
    sensor->photodiodes.charge = floats;
    sensor->photodiodes.ghost =
        layout.ghost != 0 ? sensor->photodiodes.charge + layout.photodiodes : NULL;
    sensor->line.charge = sensor->photodiodes.charge + layout.photodiodes + layout.ghost;
    sensor->line.shifts = layout.shifts;
    sensor->vertical.charge = sensor->line.charge + layout.line;
    sensor->vertical.scene_rows = (void *)(sensor->vertical.charge + layout.vertical);
    sensor->vertical.contents = (uint8_t *)(sensor->vertical.scene_rows + layout.vertical_rows);
    sensor->vertical.rows = layout.vertical_rows;
}

static void make_ideal(struct ccdtg_sensor_spec *spec) {
    spec->black_offset_v = spec->dummy_offset_v = spec->tap_offset_v = 0.0;
    spec->ktc_v = spec->read_noise_v = spec->electron_v = 0.0;
    spec->dark_v_per_s = spec->prnu = spec->tap_gain_error = 0.0;
    spec->transfer_loss = spec->lag = 0.0;
}

static void init_outputs(struct ccdtg_sensor *sensor, const struct ccdtg_sensor_config *config) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t outputs = spec->taps * spec->colour_rows;
    const bool ccd = ccdtg_sensor_has_reference(spec);
    const double idle_signal_v =
        ccd ? -spec->feedthrough_v : spec->black_offset_v - spec->dummy_offset_v;
    sensor->polarity = spec->rising ? 1.0 : -1.0;
    for (uint32_t i = 0; i < outputs; i++) {
        const bool second_tap = i % spec->taps == 1;
        const uint64_t stream = NOISE_STREAMS + 4 * (i + 1);
        sensor->idle_v[i] = spec->dc_v + sensor->polarity * idle_signal_v;
        sensor->nodes[i] = (struct ccdtg_node){
            .reference_v = spec->dc_v,
            .gain = second_tap ? 1.0 + spec->tap_gain_error : 1.0,
            .offset_v = spec->black_offset_v + (second_tap ? spec->tap_offset_v : 0.0),
            .reset_noise = ccdtg_noise_stream(config->seed, stream),
            .shot_noise = ccdtg_noise_stream(config->seed, stream + 1),
            .read_noise = ccdtg_noise_stream(config->seed, stream + 2),
        };
    }
    ccdtg_output_init(&sensor->output, outputs, spec->delay_ps + config->cable_delay_ps,
                      config->ideal ? 0 : spec->settle_ps, ccd ? spec->dc_v : sensor->idle_v[0]);
}

static void init_pins(struct ccdtg_sensor *sensor) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        sensor->edge_ps[lane] = CCDTG_LONG_AGO;
        if (ccdtg_sensor_pin_name(spec, (enum ccdtg_lane)lane) != NULL) {
            sensor->lanes |= CCDTG_BIT(lane);
        }
    }
    if (spec->kind != CCDTG_SENSOR_FULL_FRAME) {
        sensor->lanes &= ~(uint32_t)PIN_STROBE;
    }
    sensor->reset_rose_ps[0] = sensor->reset_rose_ps[1] = sensor->gate.closed_ps = CCDTG_LONG_AGO;
    sensor->packet_phases = spec->output_phase == CCDTG_OUTPUT_H2 ? PIN_H1 : PIN_H2;
    sensor->rest = ccdtg_sensor_rest_lanes(spec);
    sensor->phases = PIN_H1;
    sensor->plain_reset = sensor->output.outputs == 1 && (sensor->lanes & PIN_CP) == 0 &&
                          spec->output_phase == CCDTG_OUTPUT_H1;
    if (ccdtg_sensor_has_reference(spec)) {
        sensor->slow_lanes = sensor->lanes & (PIN_GATE | PINS_V | PIN_SUB);
    }
}

void ccdtg_sensor_init(struct ccdtg_sensor *sensor, const struct ccdtg_sensor_config *config) {
    memset(sensor, 0, ccdtg_sensor_size(&config->spec));
    sensor->spec = config->spec;
    if (config->ideal) {
        make_ideal(&sensor->spec);
    }
    share_memory(sensor);
    sensor->photodiodes.pattern_seed = ccdtg_noise_stream(config->seed, NOISE_STREAMS).state;
    sensor->line.transferred = 1.0;
    init_outputs(sensor, config);
    init_pins(sensor);
    ccdtg_sensor_init_tallies(sensor);
    if (ccdtg_sensor_is_area(&sensor->spec)) {
        ccdtg_vertical_init(sensor);
    }
    ccdtg_sensor_power_up(sensor, 0);
}

static void begin_work(struct ccdtg_sensor *sensor) {
    sensor->photodiodes.shining = sensor->pins & (sensor->spec.leds != 0 ? PINS_LAMPS : PIN_STROBE);
    sensor->step = ccdtg_sensor_has_reference(&sensor->spec) ? ccdtg_ccd_step : ccdtg_clocked_step;
}

/* Clocks have begun with no rest before them. A pin that never moved is the surest culprit, and
 * next one that was away from rest in the longest pause. */
static void blame_restless_pin(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_power_up *const power_up = &sensor->power_up;
    const uint32_t away = power_up->longest ^ sensor->rest;
    const uint32_t still = away & ~power_up->moved[0];
    (void)ccdtg_sensor_judge_rest(sensor, now_ps, power_up->longest, still != 0 ? still : away,
                                  "before the clocks start");
}

static void await_rest(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_power_up *const power_up = &sensor->power_up;
    if (power_up->moved[0] != 0 && now_ps - power_up->changed_ps >= power_up->longest_ps) {
        power_up->longest_ps = now_ps - power_up->changed_ps;
        power_up->longest = sensor->pins ^ changed;
    }
    power_up->changed_ps = now_ps;
    if (sensor->pins == sensor->rest) {
        begin_work(sensor);
    } else if ((changed & power_up->moved[1]) != 0) {
        blame_restless_pin(sensor, now_ps);
        begin_work(sensor);
    }
    power_up->moved[1] |= changed & power_up->moved[0];
    power_up->moved[0] |= changed;
}

void ccdtg_sensor_power_up(struct ccdtg_sensor *sensor, uint32_t lanes) {
    sensor->pins = lanes & sensor->lanes;
    sensor->step = await_rest;
    if (sensor->pins == sensor->rest) {
        begin_work(sensor);
    }
}
