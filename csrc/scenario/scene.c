#include "scenario/scene.h"

#include "base/noise.h"
#include "picture/chart.h"
#include "picture/file.h"
#include "picture/resample.h"

#include <string.h>
#include <sys/stat.h>

enum { CHANNELS = 3, NOISE_STREAM = 0x5ce9e };

static size_t sample_count(const struct ccdtg_picture *scene) {
    return (size_t)scene->width * scene->height * CHANNELS;
}

static void set_grey(const struct ccdtg_picture *scene, uint32_t x, uint32_t y, uint16_t level) {
    uint16_t *const pixel = ccdtg_picture_at(scene, x, y);
    pixel[0] = pixel[1] = pixel[2] = level;
}

static void draw_ramp(const struct ccdtg_picture *scene) {
    const uint64_t last = scene->width - 1;
    for (uint32_t y = 0; y < scene->height; y++) {
        for (uint32_t x = 0; x < scene->width; x++) {
            const uint64_t level = last > 0 ? ((uint64_t)x * UINT16_MAX + last / 2) / last : 0;
            set_grey(scene, x, y, (uint16_t)level);
        }
    }
}

static void draw_random(const struct ccdtg_picture *scene, uint64_t seed) {
    struct ccdtg_noise noise = ccdtg_noise_stream(seed, NOISE_STREAM);
    for (size_t i = 0; i < sample_count(scene); i++) {
        scene->samples[i] = (uint16_t)ccdtg_noise_bits(&noise);
    }
}

void ccdtg_scene_draw_pattern(const struct ccdtg_scenario *scenario,
                              const struct ccdtg_picture *scene) {
    switch (scenario->scene.pattern) {
    case CCDTG_PATTERN_CHART:
        ccdtg_chart_draw(scene);
        break;
    case CCDTG_PATTERN_RAMP:
        draw_ramp(scene);
        break;
    case CCDTG_PATTERN_FLAT:
        memset(scene->samples, 0xff, sample_count(scene) * sizeof *scene->samples);
        break;
    case CCDTG_PATTERN_IMPULSE:
        set_grey(scene, scene->width / 2, scene->height / 2, UINT16_MAX);
        break;
    case CCDTG_PATTERN_RANDOM:
        draw_random(scene, scenario->run.seed);
        break;
    case CCDTG_PATTERN_DARK:
        break;
    }
}

bool ccdtg_scene_create(const struct ccdtg_scenario *scenario, struct ccdtg_picture *scene,
                        struct ccdtg_error *error) {
    if (!ccdtg_picture_create(scene, scenario->sensor.width, scenario->sensor.height, CHANNELS,
                              UINT16_MAX, error)) {
        return false;
    }
    if (scenario->scene.image[0] == '\0') {
        ccdtg_scene_draw_pattern(scenario, scene);
        return true;
    }
    struct ccdtg_picture image;
    const bool made = ccdtg_picture_read(scenario->scene.image, &image, error) &&
                      ccdtg_resample(&image, scene, error);
    ccdtg_picture_free(&image);
    if (!made) {
        ccdtg_picture_free(scene);
        ccdtg_error_prefix(error, "scene.image: ");
    }
    return made;
}

bool ccdtg_scene_check(const struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    const char *const path = scenario->scene.image;
    struct stat status;
    if (path[0] == '\0' || (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))) {
        return true;
    }
    struct ccdtg_picture image;
    const bool read = ccdtg_picture_read(path, &image, error);
    ccdtg_picture_free(&image);
    if (!read) {
        ccdtg_error_prefix(error, "scene.image: ");
    }
    return read;
}
