/* A sensor behind a handle, with its own copy of the scene. */
#include "model/sensor/sensor.h"
#include "api/model.h"
#include "picture/file.h"
#include "picture/resample.h"
#include "scenario/scene.h"

#include <math.h>
#include <stdlib.h>

#define DEFAULT_WHITE_V 0.4
#define DEFAULT_WHITE_EXPOSURE_PS CCDTG_MS(1)
#define SETTLED_V 1e-6
#define NO_MEMORY "no memory for the sensor; make it smaller"

enum { STEPS_TO_SETTLE = 16, NOISE_STREAM = 0xa910 };

struct imager {
    struct ccdtg_sensor *sensor;
    struct ccdtg_picture scene;
    double white_v_per_s;
    uint64_t noise_seed;
};

static void step(struct ccdtg_model *model) {
    const struct imager *const imager = model->state;
    if (model->now_ps == 0) {
        ccdtg_sensor_power_up(imager->sensor, ccdtg_sensor_lanes_in(model->lanes));
    } else {
        ccdtg_sensor_step(imager->sensor, model->now_ps, ccdtg_sensor_lanes_in(model->lanes));
    }
}

/* A new level, or else the next of the small steps in which the outputs are seen to settle. */
static ccdtg_ps next(struct ccdtg_model *model) {
    const struct imager *const imager = model->state;
    const struct ccdtg_output *const output = &imager->sensor->output;
    const uint32_t number = ccdtg_output_find(output, model->now_ps);
    const ccdtg_ps level_ps = number == output->newest
                                  ? CCDTG_NEVER
                                  : ccdtg_output_segment(output, number + 1)->start_ps + 1;
    const ccdtg_ps step_ps = model->now_ps + 1 + model->sensor->settle_ps / STEPS_TO_SETTLE;
    const double left =
        ccdtg_output_decay(output, model->now_ps - ccdtg_output_segment(output, number)->start_ps);
    for (uint32_t i = 0; i < output->outputs && step_ps < level_ps; i++) {
        if (fabs(output->swings[i][number % CCDTG_SEGMENTS].gap_v) * left > SETTLED_V) {
            return step_ps;
        }
    }
    return level_ps > model->now_ps ? level_ps : model->now_ps + 1;
}

/* The sensor cannot know when it is sampled, so each level has one draw of read noise. */
static double read_volts(const struct ccdtg_model *model, unsigned index) {
    const struct imager *const imager = model->state;
    const struct ccdtg_output *const output = &imager->sensor->output;
    if (index >= output->outputs) {
        return 0.0;
    }
    const uint64_t level = ccdtg_output_find(output, model->now_ps);
    const uint64_t bits = ccdtg_hash(imager->noise_seed + level * CCDTG_MAX_OUTPUTS + index);
    return ccdtg_output_volts(output, index, model->now_ps) +
           model->sensor->read_noise_v * ccdtg_normal_from_bits(bits);
}

static bool set_scene(struct ccdtg_model *model, const struct ccdtg_picture *picture) {
    struct imager *const imager = model->state;
    struct ccdtg_picture scene;
    if (!ccdtg_resample(picture, false, model->sensor->width, model->sensor->height, &scene,
                        &model->error) ||
        !ccdtg_picture_hold(&scene, &model->error)) {
        return false;
    }
    /* This gathers the old scene's light, up to now. */
    ccdtg_sensor_set_scene(imager->sensor, model->now_ps, &imager->scene, imager->white_v_per_s);
    ccdtg_picture_free(&imager->scene);
    imager->scene = scene;
    return true;
}

static void free_imager(struct imager *imager) {
    if (imager != NULL) {
        ccdtg_picture_free(&imager->scene);
        free(imager->sensor);
        free(imager);
    }
}

static void release(struct ccdtg_model *model) {
    free_imager(model->state);
}

static void conclude(struct ccdtg_model *model, bool goes_on) {
    struct ccdtg_sensor *const sensor = ((struct imager *)model->state)->sensor;
    ccdtg_sensor_conclude(sensor, model->now_ps);
    if (goes_on) {
        sensor->tallies[CCDTG_SENSOR_CLOCK_STOPPED].violations = 0;
    }
}

static const struct ccdtg_model_kind kind = {.step = step,
                                             .next = next,
                                             .read_volts = read_volts,
                                             .set_scene = set_scene,
                                             .conclude = conclude,
                                             .release = release};

static bool draw_scene(const struct ccdtg_scenario *scenario, struct ccdtg_picture *scene,
                       struct ccdtg_error *error) {
    return ccdtg_scene_create_pattern(scenario, scene, error) || CCDTG_FAIL(error, NO_MEMORY);
}

static struct imager *create(const struct ccdtg_scenario *scenario, ccdtg_scene_maker *make_scene,
                             struct ccdtg_error *error) {
    const struct ccdtg_scene_settings *const light = &scenario->scene;
    struct imager *const imager = calloc(1, sizeof *imager);
    if (imager != NULL) {
        if (!make_scene(scenario, &imager->scene, error)) {
            free(imager);
            return NULL;
        }
        imager->sensor = malloc(ccdtg_sensor_size(&scenario->sensor));
    }
    if (imager == NULL || imager->sensor == NULL) {
        free_imager(imager);
        ccdtg_error_set(error, NO_MEMORY);
        return NULL;
    }
    const ccdtg_ps exposure_ps =
        light->white_exposure_ps > 0 ? light->white_exposure_ps : DEFAULT_WHITE_EXPOSURE_PS;
    imager->white_v_per_s = (light->white_v > 0.0 ? light->white_v : DEFAULT_WHITE_V) *
                            (double)CCDTG_PS_PER_S / (double)exposure_ps;
    imager->noise_seed = ccdtg_noise_stream(scenario->run.seed, NOISE_STREAM).state;
    const struct ccdtg_sensor_config config = {
        scenario->sensor, scenario->run.ideal, scenario->run.seed,
        scenario->board.wiring.video_delay_ps, .sampled = false};
    ccdtg_sensor_init(imager->sensor, &config);
    ccdtg_sensor_set_scene(imager->sensor, 0, &imager->scene, imager->white_v_per_s);
    return imager;
}

bool ccdtg_model_open_sensor(struct ccdtg_model *model, const struct ccdtg_sensor_spec *preset,
                             const char *settings) {
    static const char *const keys[] = {
        "scene.image", "sensor.",  "scene.pattern",     "scene.white", "scene.white_exposure",
        "run.ideal",   "run.seed", "board.video_delay", NULL};
    const bool reads_images = model->make_scene != NULL;
    /* None of the keys depends on the part. */
    struct ccdtg_scenario scenario = ccdtg_model_defaults(ccdtg_part_at(0), preset);
    if (!ccdtg_model_apply_settings(model, settings, reads_images ? keys : keys + 1, &scenario)) {
        return false;
    }
    if ((uint64_t)scenario.sensor.width * scenario.sensor.height > CCDTG_MAX_PICTURE_PIXELS) {
        return CCDTG_FAIL(
            &model->error,
            "sensor.width and sensor.height make over %d pixels; use a smaller sensor",
            CCDTG_MAX_PICTURE_PIXELS);
    }
    struct imager *const imager =
        ccdtg_sensor_describe(&scenario.sensor, &model->error)
            ? create(&scenario, reads_images ? model->make_scene : draw_scene, &model->error)
            : NULL;
    if (imager == NULL) {
        return false;
    }
    model->kind = &kind;
    model->state = imager;
    model->sensor = &imager->sensor->spec;
    model->tallies = imager->sensor->tallies;
    model->tally_count = imager->sensor->tally_count;
    model->lanes = ccdtg_sensor_rest_lanes(model->sensor);
    return true;
}
