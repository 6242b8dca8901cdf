#include "frame/store.h"

#include "frame/shading_file.h"
#include "frame/spectrum.h"

#include <math.h>
#include <stdlib.h>

bool ccdtg_frame_store_check(const struct ccdtg_frame_store *store, struct ccdtg_error *error) {
    const struct ccdtg_sensor_spec *const sensor = &store->files.scenario->sensor;
    if (store->files.csv && ccdtg_sensor_has_rows(sensor)) {
        return CCDTG_FAIL(error,
                          "--csv is for line sensors, and this is an area sensor; use --fits");
    }
    return ccdtg_spectrum_check(sensor, error);
}

/* After shading, every channel has the same black and the same white. */
static struct ccdtg_plan as_shaded(const struct ccdtg_plan *plan,
                                   const struct ccdtg_shading *shading) {
    struct ccdtg_plan shaded = *plan;
    double codes_per_volt = 0.0;
    bool known = true;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const double share = ccdtg_true_gain_share(&plan->channels[i]);
        known &= !isnan(share);
        codes_per_volt +=
            plan->channels[i].codes_per_volt * (isnan(share) ? 1.0 : share) / plan->channel_count;
        shaded.channels[i].gain *= share;
    }
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        shaded.channels[i].replaced_gain = known ? 0.0 : NAN;
        shaded.channels[i].black_code = shading->black_code;
        shaded.channels[i].codes_per_volt = codes_per_volt;
    }
    shaded.swing_v = shading->span_codes / codes_per_volt;
    return shaded;
}

/* The stored frame, as a drawn picture. */
struct mean {
    struct ccdtg_drawing drawing;
    const struct ccdtg_frame_store *store;
    const struct ccdtg_picture *last;
    const struct ccdtg_shading *shading;
};

static double exact_code(const struct ccdtg_picture *stored, uint32_t y, size_t in_row) {
    const struct mean *const mean = (const struct mean *)stored->drawing;
    const struct ccdtg_frame_store *const store = mean->store;
    const size_t at = (size_t)y * stored->width * stored->channels + in_row;
    const uint32_t sum = (store->sums != NULL ? store->sums[at] : 0) + mean->last->samples[at];
    const double code = (double)sum / ccdtg_scenario_average(store->files.scenario);
    return mean->shading->ready ? ccdtg_shading_correct(mean->shading, in_row, code) : code;
}

static void draw_mean(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                      uint32_t x, uint32_t y) {
    uint16_t *sample = part->samples;
    for (uint32_t row = y; row < y + part->height; row++) {
        for (size_t i = 0; i < (size_t)part->width * part->channels; i++) {
            const double code = exact_code(whole, row, (size_t)x * part->channels + i);
            /* Halves go to the even code, or the mean of two frames would be a quarter code high.
             */
            *sample++ = (uint16_t)lrint(fmin(fmax(code, 0.0), part->full_scale));
        }
    }
}

static bool write_mean(struct ccdtg_frame_store *store, const struct ccdtg_plan *plan,
                       const struct ccdtg_picture *last, const struct ccdtg_shading *shading,
                       struct ccdtg_error *error) {
    struct ccdtg_frame_files files = store->files;
    files.averaged = ccdtg_scenario_average(files.scenario);
    files.shaded = shading->ready;
    files.exact = exact_code;
    const uint32_t index = store->captured / files.averaged - 1;
    if (index == 0 && shading->ready && files.scenario->run.shading &&
        !ccdtg_shading_write(shading, ccdtg_results_path(files.results, CCDTG_RESULT_SHADING, 0),
                             error)) {
        return false;
    }
    const struct ccdtg_plan stored = shading->ready ? as_shaded(plan, shading) : *plan;
    struct mean mean = {{.draw = draw_mean}, store, last, shading};
    struct ccdtg_picture picture = {last->width, last->height, last->channels,
                                    .full_scale = last->full_scale};
    const bool written = ccdtg_picture_draw_by(&picture, &mean.drawing, sizeof mean, error) &&
                         ccdtg_frame_files_write(&files, index, &stored, &picture, error);
    ccdtg_picture_free(&picture);
    ccdtg_frame_store_free(store);
    return written;
}

bool ccdtg_frame_store_add(struct ccdtg_frame_store *store, const struct ccdtg_plan *plan,
                           const struct ccdtg_picture *picture, const struct ccdtg_shading *shading,
                           struct ccdtg_error *error) {
    const size_t count = (size_t)picture->width * picture->height * picture->channels;
    if (ccdtg_scenario_average(store->files.scenario) == 1 && !shading->ready) {
        return ccdtg_frame_files_write(&store->files, store->captured++, plan, picture, error);
    }
    store->processed = true;
    store->captured++;
    if (ccdtg_frame_store_is_between(store)) {
        return write_mean(store, plan, picture, shading, error);
    }
    if (store->sums == NULL && (store->sums = calloc(count, sizeof *store->sums)) == NULL) {
        return CCDTG_FAIL(error, "no memory to average the frames; use a smaller window");
    }
    for (size_t i = 0; i < count; i++) {
        store->sums[i] += picture->samples[i];
    }
    return true;
}

void ccdtg_frame_store_free(struct ccdtg_frame_store *store) {
    free(store->sums);
    store->sums = NULL;
}
