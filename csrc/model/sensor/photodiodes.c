/* Light into charge. The light is added up only when the scene moves or a gate asks for it. */
#include "model/sensor/internal.h"

#include <math.h>
#include <string.h>

enum { CFA_PERIOD = 12 }; /* a multiple of every pattern's length in a row */

#define CLEARED_SHARE 0.01 /* of a ghost, after sensor.lag_pulses */

static void expose_grey(float *charge, const uint16_t *samples, uint32_t width, uint32_t channels,
                        float v_per_count) {
    if (channels == 1) {
        for (uint32_t x = 0; x < width; x++) {
            charge[x] += v_per_count * (float)samples[x];
        }
        return;
    }
    const float v_per_sum = v_per_count / 3.0F;
    for (uint32_t x = 0; x < width; x++, samples += 3) {
        charge[x] += v_per_sum * (float)(samples[0] + samples[1] + samples[2]);
    }
}

/* A colour row's filter passes only the LED of its colour. */
static void expose_by_lamps(const struct ccdtg_sensor *sensor, uint32_t row, float *charge,
                            const uint16_t *samples, float v_per_count) {
    const size_t channels = sensor->photodiodes.scene->channels;
    for (uint32_t lamp = 0; lamp < CCDTG_LAMPS; lamp++) {
        if ((sensor->photodiodes.shining & CCDTG_BIT(CCDTG_LANE_V1 + lamp)) != 0 &&
            (sensor->spec.colour_rows == 1 || lamp == row)) {
            const float lamp_v = v_per_count * (float)ccdtg_sensor_led_power(&sensor->spec, lamp);
            const uint16_t *const reflected = samples + (channels == 1 ? 0 : lamp);
            for (size_t x = 0; x < sensor->spec.width; x++) {
                charge[x] += lamp_v * (float)reflected[channels * x];
            }
        }
    }
}

/* Adds the light of scene row y to a row of photodiodes. */
static void expose_row(const struct ccdtg_sensor *sensor, uint32_t row, uint32_t y,
                       float v_per_count, float *charge) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const struct ccdtg_picture *const scene = sensor->photodiodes.scene;
    if (scene == NULL || (y >= scene->height && !sensor->photodiodes.endless) ||
        (spec->leds != 0 && sensor->photodiodes.shining == 0)) {
        return;
    }
    const uint16_t *const samples = ccdtg_picture_row(scene, y < scene->height ? y : 0);
    if (spec->leds == CCDTG_LAMPS) {
        expose_by_lamps(sensor, row, charge, samples, v_per_count);
        return;
    }
    if (scene->channels == 1 || (spec->colour_rows == 1 && spec->cfa[0] == '\0')) {
        expose_grey(charge, samples, spec->width, scene->channels, v_per_count);
        return;
    }
    for (uint32_t first = 0; first < CFA_PERIOD; first++) {
        const uint32_t colour =
            spec->colour_rows == 3 ? row : (uint32_t)ccdtg_sensor_colour_at(spec, first, y);
        for (size_t x = first; x < spec->width; x += CFA_PERIOD) {
            charge[x] += v_per_count * (float)samples[3 * x + colour];
        }
    }
}

static uint32_t scene_row_of(const struct ccdtg_sensor *sensor, uint32_t row) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    if (ccdtg_sensor_has_rows(spec)) {
        return row;
    }
    const uint32_t loop = ccdtg_sensor_scan_rows(spec);
    return (sensor->photodiodes.scene_row + loop - row * spec->row_spacing) % loop;
}

/* Odd and even elements lie in two rows, and so see two rows of the scene. */
static void expose_staggered(const struct ccdtg_sensor *sensor, uint32_t row, float v_per_count) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t loop = ccdtg_sensor_scan_rows(spec);
    float *const charge = sensor->photodiodes.charge + (size_t)row * spec->width;
    float *const held = sensor->photodiodes.spare;
    for (uint32_t late = 0; late < 2; late++) {
        memcpy(held, charge, spec->width * sizeof *held);
        expose_row(sensor, row, (scene_row_of(sensor, row) + loop - late * spec->stagger) % loop,
                   v_per_count, charge);
        for (uint32_t x = late; x < spec->width; x += 2) {
            charge[x] = held[x];
        }
    }
}

static void expose_field(struct ccdtg_sensor *sensor, uint32_t field_index, float v_per_count) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const uint32_t rows = ccdtg_sensor_has_rows(spec) ? spec->height : spec->colour_rows;
    for (uint32_t row = field_index; row < rows; row += photodiodes->field_count) {
        float *const charge = photodiodes->charge + (size_t)row * spec->width;
        if (photodiodes->fields[field_index].drained) {
            memset(charge, 0, spec->width * sizeof(float));
        }
        if (v_per_count > 0.0F && spec->stagger != 0) {
            expose_staggered(sensor, row, v_per_count);
        } else if (v_per_count > 0.0F) {
            expose_row(sensor, row, scene_row_of(sensor, row), v_per_count, charge);
        }
    }
    photodiodes->fields[field_index].drained = false;
}

static void gather(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t field_index, bool ends) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    struct ccdtg_field *const field = &photodiodes->fields[field_index];
    const float v_per_count =
        (float)(photodiodes->v_per_count_ps * (double)(now_ps - field->gathered_ps));
    const bool area = ccdtg_sensor_has_rows(spec);
    if (area && ends) {
        photodiodes->last_v_per_count = v_per_count;
        photodiodes->last_alone = field->drained;
    } else if (!area || (v_per_count > 0.0F && may_change_image(sensor))) {
        expose_field(sensor, field_index, v_per_count);
    }
    if (now_ps > field->gathered_ps) {
        field->shone |= photodiodes->shining;
        photodiodes->ever_shone |= photodiodes->shining;
    }
    if (spec->leds == 0 || photodiodes->shining != 0) {
        field->lit_ps += now_ps - field->gathered_ps;
    }
    field->gathered_ps = now_ps;
}

static void weigh_light(const struct ccdtg_sensor *sensor, uint32_t y, float *light) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    struct ccdtg_noise pattern = ccdtg_noise_stream(sensor->photodiodes.pattern_seed, y);
    memset(light, 0, spec->width * sizeof(float));
    expose_row(sensor, y, y, 1.0F, light);
    for (uint32_t x = 0; x < spec->width; x++) {
        light[x] *= (float)(1.0 + spec->prnu * ccdtg_noise_normal(&pattern));
    }
}

const float *ccdtg_photodiodes_light(const struct ccdtg_sensor *sensor, uint32_t y) {
    if (sensor->photodiodes.light_mapped) {
        return sensor->photodiodes.charge + (size_t)y * sensor->spec.width;
    }
    weigh_light(sensor, y, sensor->photodiodes.spare);
    return sensor->photodiodes.spare;
}

void ccdtg_photodiodes_map_light(struct ccdtg_sensor *sensor) {
    for (uint32_t y = 0; y < sensor->spec.height; y++) {
        weigh_light(sensor, y, sensor->photodiodes.charge + (size_t)y * sensor->spec.width);
    }
    sensor->photodiodes.light_mapped = true;
}

void ccdtg_photodiodes_gather(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    for (uint32_t field = 0; field < sensor->photodiodes.field_count; field++) {
        gather(sensor, now_ps, field, false);
    }
}

void ccdtg_photodiodes_drain(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    for (size_t i = 0; i < CCDTG_COUNT(sensor->photodiodes.fields); i++) {
        struct ccdtg_field *const field = &sensor->photodiodes.fields[i];
        field->began_ps = field->gathered_ps = now_ps;
        field->lit_ps = field->lit_earlier_ps = 0;
        field->shone = 0;
        field->drained = true;
    }
}

void ccdtg_photodiodes_clear(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    const uint32_t pulses = sensor->spec.lag_pulses;
    const float left = pulses != 0 ? (float)pow(CLEARED_SHARE, 1.0 / pulses) : 0.0F;
    ccdtg_photodiodes_drain(sensor, now_ps);
    sensor->photodiodes.fields[0].ghost_share *= left;
    sensor->photodiodes.fields[1].ghost_share *= left;
}

void ccdtg_photodiodes_switch_lamps(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    ccdtg_photodiodes_gather(sensor, now_ps);
    sensor->photodiodes.shining = sensor->pins & sensor->spec.pins.leds;
}

/* All three LEDs together make white, for a grey scan. */
static void judge_lamps(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t lamps) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_LAMP_MIX];
    if (!ccdtg_tally_that(tally, now_ps, __builtin_popcount(lamps) != 2)) {
        ccdtg_tally_detail(tally, "%s and %s", lowest_name(sensor, lamps),
                           lowest_name(sensor, lamps & (lamps - 1)));
    }
}

/* In either direction the first of a row's pulses brings that row, and the others move the page
 * within it. */
void ccdtg_photodiodes_step_scene(struct ccdtg_sensor *sensor, ccdtg_ps now_ps) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const uint32_t loop = ccdtg_sensor_scan_rows(&sensor->spec);
    const int32_t steps = (int32_t)ccdtg_most(sensor->spec.steps_per_row, 1);
    const bool back = (sensor->pins & sensor->spec.pins.dir) != 0;
    const int32_t before = photodiodes->part_steps;
    const int32_t after = before + (back ? -1 : 1);
    photodiodes->part_steps = after % steps;
    if (before != 0 && after != 0) {
        return;
    }
    ccdtg_photodiodes_gather(sensor, now_ps);
    for (uint32_t field = 0; field < photodiodes->field_count; field++) {
        photodiodes->fields[field].lit_earlier_ps = photodiodes->fields[field].lit_ps;
    }
    photodiodes->scene_row = (photodiodes->scene_row + (back ? loop - 1 : 1)) % loop;
}

/* The line takes its number from the row of the scene that gave it the most light. */
static float name_row(struct ccdtg_sensor *sensor, const struct ccdtg_field *field) {
    const struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const uint32_t loop = ccdtg_sensor_scan_rows(&sensor->spec);
    const double earlier = (double)field->lit_earlier_ps / fmax((double)field->lit_ps, 1.0);
    if (!ccdtg_sensor_has_rows(&sensor->spec)) {
        sensor->line.row = (uint16_t)((photodiodes->scene_row + loop - (earlier > 0.5)) % loop);
    }
    return (float)fmin(earlier, 1.0 - earlier);
}

void ccdtg_photodiodes_end_exposure(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t field) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const ccdtg_ps began_ps = photodiodes->fields[field].began_ps;
    gather(sensor, now_ps, field, true);
    const float mixed = name_row(sensor, &photodiodes->fields[field]);
    const uint32_t shone = photodiodes->fields[field].shone;
    photodiodes->ghost_share = photodiodes->fields[field].ghost_share;
    photodiodes->fields[field] = (struct ccdtg_field){
        .began_ps = now_ps, .gathered_ps = now_ps, .ghost_share = 1.0F, .drained = true};
    photodiodes->last = (struct ccdtg_exposure){.number = photodiodes->last.number + 1,
                                                .length_ps = now_ps - began_ps,
                                                .field = field % sensor->spec.fields,
                                                .lamps = shone,
                                                .mixed = mixed,
                                                .since_power_up = began_ps == 0};
    if (ccdtg_sensor_leds_take_turns(&sensor->spec)) {
        judge_lamps(sensor, now_ps, photodiodes->last.lamps);
    }
    if (began_ps != 0 && sensor->spec.min_exposure_ps != 0) {
        (void)ccdtg_tally_value(&sensor->tallies[CCDTG_SENSOR_EXPOSURE], now_ps, now_ps - began_ps);
    }
}

static float dark_charge(const struct ccdtg_sensor *sensor) {
    return (float)(sensor->spec.dark_v_per_s * (double)sensor->photodiodes.last.length_ps /
                   (double)CCDTG_PS_PER_S);
}

void ccdtg_photodiodes_read_black_row(const struct ccdtg_sensor *sensor, float *elements) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    add_level(elements + spec->lead_dummy, columns(spec), dark_charge(sensor));
}

/* Adds what is left of the last picture to a row's charge, and leaves a share of the sum behind. */
static void apply_lag(struct ccdtg_sensor *sensor, float *charge, float *ghost, float well_v) {
    struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    const float lag = (float)sensor->spec.lag;
    float most_v = photodiodes->last.ghost_v;
    for (uint32_t x = 0; x < sensor->spec.width; x++) {
        const float sum_v = charge[x] + ghost[x] * photodiodes->ghost_share;
        const float held_v = sum_v < well_v ? sum_v : well_v;
        ghost[x] = held_v * lag;
        const float added_v = held_v - ghost[x] - charge[x];
        most_v = added_v > most_v ? added_v : most_v;
        charge[x] += added_v;
    }
    photodiodes->last.ghost_v = most_v;
}

/* All that a row has gathered, for the caller to use up. */
static float *finish_row(const struct ccdtg_sensor *sensor, uint32_t row) {
    const struct ccdtg_photodiodes *const photodiodes = &sensor->photodiodes;
    float *charge = photodiodes->charge + (size_t)row * sensor->spec.width;
    if (ccdtg_sensor_has_rows(&sensor->spec)) {
        if (photodiodes->last_alone) {
            charge = memset(photodiodes->spare, 0, sensor->spec.width * sizeof(float));
        }
        if (photodiodes->last_v_per_count > 0.0F) {
            expose_row(sensor, row, row, photodiodes->last_v_per_count, charge);
        }
    }
    return charge;
}

void ccdtg_photodiodes_read_row(struct ccdtg_sensor *sensor, uint32_t row, float *elements) {
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const uint32_t width = spec->width;
    float *const charge = finish_row(sensor, row);
    float *const active = elements + ccdtg_sensor_first_active(spec);
    const float dark_v = dark_charge(sensor);
    add_level(elements + spec->lead_dummy, spec->lead_black + spec->lead_guard, dark_v);
    add_level(active + width, spec->trail_guard + spec->trail_black, dark_v);
    add_level(active - spec->lead_guard, spec->lead_guard, GUARD_SHARE * charge[0]);
    add_level(active + width, spec->trail_guard, GUARD_SHARE * charge[width - 1]);

    const float well_v = (float)(FULL_WELL * spec->saturation_v);
    const double prnu = spec->prnu;
    struct ccdtg_noise pattern = ccdtg_noise_stream(sensor->photodiodes.pattern_seed, row);
    for (uint32_t x = 0; x < width; x++) {
        const float response = (float)(1.0 + prnu * ccdtg_noise_normal(&pattern));
        const float gathered_v = charge[x] * response + dark_v;
        charge[x] = gathered_v < well_v ? gathered_v : well_v;
    }
    if (sensor->photodiodes.ghost != NULL) {
        apply_lag(sensor, charge, sensor->photodiodes.ghost + (size_t)row * width, well_v);
    }
    for (uint32_t x = 0; x < width; x++) {
        active[x] += charge[x];
    }
}
