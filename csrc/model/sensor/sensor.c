/* Setting a sensor up, and waiting for its pins to come to rest. */
#include "model/sensor/internal.h"

#include <string.h>

enum { NOISE_STREAMS = 0x5e00 };

/* The lengths of the arrays in sensor->memory, in the order in which they lie there. */
struct layout {
    size_t times;
    size_t rows;
    uint32_t rings[CCDTG_MAX_RUNS];
    size_t line;
    size_t mean_light;
    size_t spare;
    size_t ghost;
    size_t photodiodes;
    size_t charge;
    uint32_t shifts;
};

/* The far end has spare cells, as a well may lie across two. */
static struct layout layout_of(const struct ccdtg_sensor_spec *spec) {
    const bool rows = ccdtg_sensor_has_rows(spec);
    struct layout layout = {.shifts = (ccdtg_sensor_elements(spec) + spec->taps - 1) / spec->taps};
    if (rows) {
        const uint32_t image = ccdtg_sensor_image_rows(spec);
        const uint32_t store = ccdtg_sensor_store_rows(spec);
        layout.rings[0] = image;
        layout.rings[1] = store != 0 ? store - CCDTG_RUN_CELLS - 1 : 0;
        layout.rows = (size_t)layout.rings[0] + layout.rings[1] + CCDTG_CHANNEL_GATES;
        layout.times = ccdtg_sensor_has_lit_rows(spec) ? image + store : 0;
    }
    layout.mean_light = rows ? spec->width : 0;
    layout.spare = rows || spec->stagger != 0 ? spec->width : 0;
    layout.photodiodes = (size_t)spec->width * (rows ? spec->height : spec->colour_rows);
    layout.ghost = spec->lag > 0.0 ? layout.photodiodes : 0;
    layout.line = (size_t)layout.shifts * spec->taps * spec->colour_rows;
    layout.charge = layout.shifts * layout.rows;
    return layout;
}

static size_t bytes_before_ghost(const struct layout *layout) {
    return layout->times * sizeof(ccdtg_ps) + layout->rows * sizeof(struct ccdtg_row) +
           (1 + layout->rows + layout->rings[0] + layout->rings[1]) * sizeof(uint32_t) +
           (layout->line + layout->mean_light + layout->spare) * sizeof(float);
}

size_t ccdtg_sensor_size(const struct ccdtg_sensor_spec *spec) {
    const struct layout layout = layout_of(spec);
    return sizeof(struct ccdtg_sensor) + bytes_before_ghost(&layout) +
           (layout.ghost + layout.photodiodes + layout.charge) * sizeof(float);
}

size_t ccdtg_sensor_small_memory(const struct ccdtg_sensor_spec *spec) {
    const struct layout layout = layout_of(spec);
    return bytes_before_ghost(&layout) +
           (ccdtg_sensor_has_rows(spec) ? 0 : layout.ghost + layout.photodiodes) * sizeof(float);
}

static void share_memory(struct ccdtg_sensor *sensor) {
    const struct layout layout = layout_of(&sensor->spec);
    struct ccdtg_column *const column = &sensor->column;
    column->left_ps = sensor->memory;
    column->depth = (uint32_t)layout.times;
    column->rows = (void *)(sensor->memory + layout.times);
    sensor->image_missed = (void *)(column->rows + layout.rows);
    column->free_rows = sensor->image_missed + 1;
    sensor->line.charge =
        (void *)(column->free_rows + layout.rows + layout.rings[0] + layout.rings[1]);
    sensor->line.shifts = layout.shifts;
    column->mean_light = sensor->line.charge + layout.line;
    sensor->photodiodes.spare = column->mean_light + layout.mean_light;
    float *const ghost = sensor->photodiodes.spare + layout.spare;
    memset(ghost, 0, layout.ghost * sizeof(float));
    sensor->photodiodes.ghost = layout.ghost != 0 ? ghost : NULL;
    sensor->photodiodes.charge = ghost + layout.ghost;
    column->charge = sensor->photodiodes.charge + layout.photodiodes;
    for (size_t run = 0; run < CCDTG_MAX_RUNS; run++) {
        column->runs[run].ring = column->free_rows + layout.rows + run * layout.rings[0];
        column->runs[run].length = layout.rings[run];
    }
    column->capacity = column->free_count = (uint32_t)layout.rows;
    for (uint32_t i = 0; i < column->capacity; i++) {
        column->free_rows[i] = column->capacity - i;
    }
}

static void make_ideal(struct ccdtg_sensor_spec *spec) {
    spec->black_offset_v = spec->dummy_offset_v = spec->tap_offset_v = 0.0;
    spec->ktc_v = spec->read_noise_v = spec->electron_v = 0.0;
    spec->dark_v_per_s = spec->prnu = spec->tap_gain_error = 0.0;
    spec->transfer_loss = spec->lag = spec->smear = 0.0;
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
    const struct ccdtg_sensor_pins *const pins = &spec->pins;
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        sensor->edge_ps[lane] = CCDTG_LONG_AGO;
    }
    sensor->lanes = pins->all & (pins->shutter | ~(uint32_t)PIN_STROBE);
    sensor->gate.closed_ps = sensor->column.edge_ps = CCDTG_LONG_AGO;
    sensor->rest = pins->idle;
    sensor->phases = pins->fed;
    sensor->eventful_lanes = UINT32_MAX;
    const bool plain_reset =
        sensor->output.outputs == 1 && pins->clamp == 0 && spec->output_phase == CCDTG_OUTPUT_H1;
    sensor->lone_reset = plain_reset ? PIN_RG : 0;
    if (ccdtg_sensor_has_reference(spec)) {
        sensor->slow_lanes =
            (pins->transfer | pins->columns | pins->drain | pins->held) & pins->must_idle;
    }
    sensor->photodiodes.field_count = pins->colour_transfers[0] != 0 ? 3 : spec->fields;
}

void ccdtg_sensor_init(struct ccdtg_sensor *sensor, const struct ccdtg_sensor_config *config) {
    memset(sensor, 0, sizeof *sensor);
    sensor->spec = config->spec;
    if (config->ideal) {
        make_ideal(&sensor->spec);
    }
    memset(sensor->memory, 0, ccdtg_sensor_small_memory(&sensor->spec));
    share_memory(sensor);
    for (size_t i = 0; i < CCDTG_COUNT(sensor->photodiodes.fields); i++) {
        sensor->photodiodes.fields[i].drained = true;
    }
    sensor->photodiodes.pattern_seed = ccdtg_noise_stream(config->seed, NOISE_STREAMS).state;
    sensor->line.transferred = 1.0;
    init_outputs(sensor, config);
    init_pins(sensor);
    ccdtg_sensor_init_tallies(sensor);
    ccdtg_limits_init(sensor);
    /* With no sampling edge to judge, allow for a reset that acts at once. */
    sensor->sampled = config->sampled;
    sensor->brief_ps = config->spec.settle_ps + (config->sampled ? -1 : config->spec.delay_ps);
    ccdtg_sensor_power_up(sensor, 0);
}

bool ccdtg_sensor_scene_fits(const struct ccdtg_sensor_spec *spec,
                             const struct ccdtg_picture *scene) {
    return scene != NULL && scene->width == spec->width && scene->height == spec->height &&
           (scene->channels == 1 || scene->channels == 3) && scene->full_scale != 0;
}

void ccdtg_sensor_set_scene(struct ccdtg_sensor *sensor, ccdtg_ps now_ps,
                            const struct ccdtg_picture *scene, double white_v_per_s) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    if (ccdtg_sensor_has_lit_rows(&sensor->spec)) {
        ccdtg_rows_gather(sensor, now_ps);
    } else {
        ccdtg_photodiodes_gather(sensor, now_ps);
    }
    const bool fits = ccdtg_sensor_scene_fits(&sensor->spec, scene);
    photodiodes->light_mapped = false;
    photodiodes->scene = fits ? scene : NULL;
    photodiodes->v_per_count_ps =
        fits ? white_v_per_s / (double)CCDTG_PS_PER_S / scene->full_scale : 0.0;
}

static void begin_work(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const bool always_lit = ccdtg_sensor_has_lit_rows(spec) && spec->pins.shutter == 0;
    sensor->photodiodes.shining =
        always_lit ? PIN_STROBE : sensor->pins & (spec->pins.leds | spec->pins.shutter);
    sensor->step = ccdtg_sensor_has_reference(spec) ? ccdtg_ccd_step : ccdtg_clocked_step;
    if (ccdtg_sensor_has_reference(spec)) {
        ccdtg_serial_fill(sensor, now_ps, sensor->pins);
    }
    if (ccdtg_sensor_has_rows(spec)) {
        ccdtg_column_begin(sensor);
    }
}

/* Clocks have begun with no rest before them. A pin that never moved is the surest culprit, and
 * next one that was away from rest in the longest pause. */
static void blame_restless_pin(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const struct ccdtg_power_up *const power_up = &sensor->power_up;
    const uint32_t away = (power_up->longest ^ sensor->rest) & sensor->spec.pins.must_idle;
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
    const uint32_t away = sensor->pins ^ sensor->rest;
    if (away == 0) {
        begin_work(sensor, now_ps);
    } else if ((changed & away) != 0 && ((away ^ changed) & sensor->spec.pins.must_idle) == 0) {
        /* The clocks begin from other levels than the planner's, which this sensor allows. */
        sensor->pins ^= changed;
        begin_work(sensor, now_ps);
        sensor->pins ^= changed;
        sensor->step(sensor, now_ps, changed);
    } else if ((changed & power_up->moved[1]) != 0) {
        blame_restless_pin(sensor, now_ps);
        begin_work(sensor, now_ps);
    }
    power_up->moved[1] |= changed & power_up->moved[0];
    power_up->moved[0] |= changed;
}

void ccdtg_sensor_power_up(struct ccdtg_sensor *sensor, uint32_t lanes) {
    sensor->pins = (lanes ^ sensor->spec.pins.on_low) & sensor->lanes;
    sensor->step = await_rest;
    if (sensor->pins == sensor->rest) {
        begin_work(sensor, 0);
    }
}

void ccdtg_sensor_start_exposed(struct ccdtg_sensor *sensor, uint32_t lanes, ccdtg_ps exposure_ps) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    sensor->pins = (lanes ^ sensor->spec.pins.on_low) & sensor->lanes;
    begin_work(sensor, 0);
    const uint32_t shining = photodiodes->shining;
    photodiodes->shining = PIN_STROBE;
    photodiodes->fields[0].began_ps = photodiodes->fields[0].gathered_ps = -exposure_ps;
    ccdtg_rows_gather(sensor, 0);
    photodiodes->shining = shining;
}
