#include "frame/shading.h"

#include "frame/shading_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MIN_SPAN_SHARE 0.02 /* of the converter's range */
#define MAX_CORRECTION 16.0

static size_t count_of(const struct ccdtg_shading *shading) {
    return (size_t)shading->width * shading->planes;
}

static size_t active_count(const struct ccdtg_shading *shading) {
    return (size_t)shading->active_width * shading->planes;
}

static bool is_unlit(const struct ccdtg_shading *shading, size_t at) {
    return shading->levels[CCDTG_SHADING_WHITE][at] - shading->levels[CCDTG_SHADING_DARK][at] <
           shading->span_codes / MAX_CORRECTION;
}

static void find_doubts(struct ccdtg_shading *shading) {
    size_t clipped = 0;
    size_t unlit = 0;
    for (size_t at = 0; at < active_count(shading); at++) {
        clipped += shading->levels[CCDTG_SHADING_WHITE][at] > shading->full_scale - 0.5 ||
                   shading->levels[CCDTG_SHADING_DARK][at] < 0.5;
        unlit += is_unlit(shading, at);
    }
    if (clipped > 0) {
        ccdtg_error_set(&shading->doubt,
                        "the shading's white or dark is clipped in %zu of %zu samples of a line, "
                        "which will show streaks",
                        clipped, active_count(shading));
    } else if (unlit > 0) {
        ccdtg_error_set(&shading->doubt,
                        "the shading's white is nearly dark in %zu of %zu samples of a line, whose "
                        "gain is left as it is",
                        unlit, active_count(shading));
    }
}

static bool make_ready(struct ccdtg_shading *shading, struct ccdtg_error *error) {
    for (size_t at = 0; at < active_count(shading); at++) {
        const double dark = shading->levels[CCDTG_SHADING_DARK][at];
        shading->black_code += dark / (double)active_count(shading);
        shading->span_codes +=
            (shading->levels[CCDTG_SHADING_WHITE][at] - dark) / (double)active_count(shading);
    }
    if (shading->span_codes < MIN_SPAN_SHARE * shading->full_scale) {
        return CCDTG_FAIL(error, "the shading's white is at code %.0f, and its dark at %.0f",
                          shading->black_code + shading->span_codes, shading->black_code);
    }
    find_doubts(shading);
    shading->ready = true;
    return true;
}

bool ccdtg_shading_open(struct ccdtg_shading *shading, const struct ccdtg_scenario *scenario,
                        const struct ccdtg_plan *plan, struct ccdtg_error *error) {
    *shading = (struct ccdtg_shading){.width = plan->frame.width,
                                      .active_width = ccdtg_frame_active_width(&plan->frame),
                                      .planes = ccdtg_frame_planes(&plan->frame),
                                      .full_scale = plan->top_code};
    if (!ccdtg_scenario_is_shaded(scenario)) {
        return true;
    }
    shading->levels[CCDTG_SHADING_DARK] =
        calloc(count_of(shading), CCDTG_SHADING_LIGHTS * sizeof(double));
    if (shading->levels[CCDTG_SHADING_DARK] == NULL) {
        return CCDTG_FAIL(error, "no memory for the shading");
    }
    shading->levels[CCDTG_SHADING_WHITE] = shading->levels[CCDTG_SHADING_DARK] + count_of(shading);
    ccdtg_shading_state_facts(shading, scenario, plan);
    if (scenario->run.shading_file[0] != '\0') {
        return ccdtg_shading_read(shading, scenario, plan, error) && make_ready(shading, error);
    }
    /* The noise of these lines stays in every row, so it must be less than a stored row's. */
    const uint32_t lines = 2 * ccdtg_scenario_average(scenario);
    shading->wanted_lines = lines > CCDTG_SHADING_LINES ? lines : CCDTG_SHADING_LINES;
    memcpy(shading->registers, plan->registers, sizeof shading->registers);
    return true;
}

void ccdtg_shading_free(struct ccdtg_shading *shading) {
    free(shading->levels[CCDTG_SHADING_DARK]);
    *shading = (struct ccdtg_shading){.ready = false};
}

void ccdtg_shading_add(struct ccdtg_shading *shading, enum ccdtg_shading_light light,
                       const struct ccdtg_picture *picture) {
    double *const means = shading->levels[light];
    for (uint32_t y = 0; y < picture->height; y++) {
        const uint16_t *const row = ccdtg_picture_at(picture, 0, y);
        shading->lines[light]++;
        for (size_t at = 0; at < count_of(shading); at++) {
            means[at] += (row[at] - means[at]) / shading->lines[light];
        }
    }
}

bool ccdtg_shading_finish(struct ccdtg_shading *shading, const struct ccdtg_plan *plan,
                          struct ccdtg_error *error) {
    /* It keeps the channels' own registers, and any other that a calibration has changed. */
    for (uint32_t address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        const struct ccdtg_optional now = plan->registers[address];
        bool keep =
            !shading->registers[address].given || shading->registers[address].value != now.value;
        for (uint32_t i = 0; i < plan->channel_count; i++) {
            keep |= address == plan->channels[i].gain_register ||
                    address == plan->channels[i].offset_register;
        }
        shading->registers[address] = (struct ccdtg_optional){keep && now.given, now.value};
    }
    /* As in the file, so that this scan and the next are corrected alike. */
    for (size_t at = 0; at < CCDTG_SHADING_LIGHTS * count_of(shading); at++) {
        shading->levels[CCDTG_SHADING_DARK][at] =
            round(100.0 * shading->levels[CCDTG_SHADING_DARK][at]) / 100.0;
    }
    return make_ready(shading, error);
}

bool ccdtg_shading_restore(const struct ccdtg_shading *shading, const struct ccdtg_plan *plan,
                           struct ccdtg_optional registers[CCDTG_MAX_REGISTERS]) {
    bool any = false;
    for (uint32_t address = 0; shading->ready && address < CCDTG_MAX_REGISTERS; address++) {
        const struct ccdtg_optional then = shading->registers[address];
        if (then.given &&
            (!plan->registers[address].given || plan->registers[address].value != then.value)) {
            registers[address] = then;
            any = true;
        }
    }
    return any;
}

double ccdtg_shading_correct(const struct ccdtg_shading *shading, size_t at, double code) {
    const double dark = shading->levels[CCDTG_SHADING_DARK][at];
    const double gain =
        is_unlit(shading, at)
            ? 1.0
            : shading->span_codes / (shading->levels[CCDTG_SHADING_WHITE][at] - dark);
    return shading->black_code + gain * (code - dark);
}
