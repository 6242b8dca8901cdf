#include "scenario/scene.h"

#include "base/noise.h"
#include "picture/chart.h"
#include "picture/file.h"
#include "picture/resample.h"

#include <sys/stat.h>

enum { CHANNELS = 3, NOISE_STREAM = 0x5ce9e, MAX_HELD_PIXELS = 1 << 20 };

struct pattern {
    struct ccdtg_drawing drawing;
    uint64_t seed;
    unsigned kind; /* scene.pattern */
};

static uint16_t grey_at(const struct ccdtg_picture *whole, unsigned kind, uint32_t x, uint32_t y) {
    const uint64_t last = whole->width - 1;
    if (kind == CCDTG_PATTERN_RAMP) {
        return (uint16_t)(last > 0 ? ((uint64_t)x * UINT16_MAX + last / 2) / last : 0);
    }
    const bool middle = x == whole->width / 2 && y == whole->height / 2;
    return kind == CCDTG_PATTERN_FLAT || (kind == CCDTG_PATTERN_IMPULSE && middle) ? UINT16_MAX : 0;
}

static void draw_pattern(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                         uint32_t x, uint32_t y) {
    const struct pattern *const pattern = (const struct pattern *)whole->drawing;
    if (pattern->kind == CCDTG_PATTERN_CHART) {
        ccdtg_chart_draw(whole, part, x, y);
        return;
    }
    const bool random = pattern->kind == CCDTG_PATTERN_RANDOM;
    uint16_t *sample = part->samples;
    for (uint32_t row = y; row < y + part->height; row++) {
        struct ccdtg_noise noise = ccdtg_noise_stream(pattern->seed, NOISE_STREAM);
        noise.state += ((uint64_t)row * whole->width + x) * CHANNELS * CCDTG_NOISE_STEP;
        for (uint32_t column = x; column < x + part->width; column++) {
            const uint16_t grey = grey_at(whole, pattern->kind, column, row);
            for (unsigned channel = 0; channel < CHANNELS; channel++) {
                *sample++ = random ? (uint16_t)ccdtg_noise_bits(&noise) : grey;
            }
        }
    }
}

/* Each frame reads the scene twice, so one that costs little memory is drawn only once. */
static bool hold_if_small(struct ccdtg_picture *scene, struct ccdtg_error *error) {
    return (uint64_t)scene->width * scene->height > MAX_HELD_PIXELS ||
           ccdtg_picture_hold(scene, error);
}

bool ccdtg_scene_create_pattern(const struct ccdtg_scenario *scenario, struct ccdtg_picture *scene,
                                struct ccdtg_error *error) {
    struct pattern pattern = {{.draw = draw_pattern}, scenario->run.seed, scenario->scene.pattern};
    *scene = (struct ccdtg_picture){scenario->sensor.width, scenario->sensor.height, CHANNELS,
                                    .full_scale = UINT16_MAX};
    return ccdtg_picture_draw_by(scene, &pattern.drawing, sizeof pattern, error) &&
           hold_if_small(scene, error);
}

bool ccdtg_scene_create(const struct ccdtg_scenario *scenario, struct ccdtg_picture *scene,
                        struct ccdtg_error *error) {
    if (scenario->scene.image[0] == '\0') {
        return ccdtg_scene_create_pattern(scenario, scene, error);
    }
    struct ccdtg_picture image;
    *scene = (struct ccdtg_picture){0};
    const bool made = ccdtg_picture_read(scenario->scene.image, &image, error) &&
                      ccdtg_resample(&image, true, scenario->sensor.width, scenario->sensor.height,
                                     scene, error) &&
                      hold_if_small(scene, error);
    if (!made) {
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
