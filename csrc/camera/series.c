#include "camera/series.h"

#include "base/units.h"
#include "frame/layout.h"
#include "plan/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    WINDOW_SIDE = 64,
    WINDOW_PIXELS = WINDOW_SIDE * WINDOW_SIDE, /* these give each variance to 2.2 % */
    MIN_SAMPLES = 100,
    MAX_STRETCH = 8, /* of the scenario's exposure, in the search for saturation */
};
#define MAX_EXPOSURE_PS (3600 * CCDTG_PS_PER_S)
#define CLEAR_RISE 0.02 /* of full scale: more than the black level wanders */
#define PAST_SATURATION 1.1

struct run {
    struct ccdtg_series *series;
    struct ccdtg_frames *frames;
    const struct ccdtg_series_hooks *hooks;
    uint16_t *pair[2];
    struct ccdtg_error *error;
    ccdtg_ps planned_ps; /* the scenario's exposure, or the longest time of its LEDs */
    ccdtg_ps line_ps;    /* with LEDs, the exposure that holds that time */
};

/* A line sensor takes an exposure for each row, so its window is wide. */
void ccdtg_series_adapt(struct ccdtg_scenario *scenario) {
    struct ccdtg_sensor_spec *const sensor = &scenario->sensor;
    struct ccdtg_readout *const readout = &scenario->readout;
    const bool area = ccdtg_sensor_has_rows(sensor);
    if (readout->window_width == 0) {
        const int64_t all_rows = area ? sensor->height / readout->bin_y : WINDOW_SIDE;
        const int64_t first_rows = area ? ccdtg_least(all_rows, WINDOW_SIDE) : 2;
        const uint32_t columns =
            (uint32_t)ccdtg_least(sensor->width / readout->bin_x, WINDOW_PIXELS / first_rows);
        const uint32_t rows = (WINDOW_PIXELS / columns + 1) & ~1U;
        readout->window_width = columns * readout->bin_x;
        readout->window_height = (uint32_t)ccdtg_least(all_rows, rows) * readout->bin_y;
        sensor->height = area ? sensor->height : readout->window_height;
        readout->window_x = (sensor->width - readout->window_width) / 4 * 2;
        readout->window_y = (sensor->height - readout->window_height) / 4 * 2;
    }
    memset(readout->exposure_shares, 0, sizeof readout->exposure_shares);
    readout->motor_off = true;
    readout->frame = CCDTG_FRAME_FLAT;
    readout->overscan_columns = readout->overscan_rows = 0;
}

/* Only samples of one colour and one channel share a gain and a signal. These are the green ones
 * of a colour sensor, in the channel that has the first of them. */
static uint32_t pick_samples(const struct run *run, uint16_t *samples) {
    const struct ccdtg_plan *const plan = &run->frames->plan;
    const struct ccdtg_planned_frame *const frame = &plan->frame;
    const struct ccdtg_picture *const picture = &run->frames->assembler.picture;
    const uint32_t plane = picture->channels / 2;
    const struct ccdtg_planned_channel *chosen = NULL;
    uint32_t count = 0;
    for (uint32_t y = 0; y < picture->height; y++) {
        for (uint32_t x = 0; x < picture->width; x++) {
            const enum ccdtg_colour colour =
                ccdtg_sensor_colour_at(&run->frames->scenario.sensor, frame->x0 + x * frame->bin_x,
                                       frame->y0 + y * frame->bin_y);
            const struct ccdtg_planned_channel *const channel =
                &plan->channels[ccdtg_frame_channels(frame, y, plane)[x % CCDTG_PATTERN_COLUMNS]];
            const bool binned = frame->bin_x * frame->bin_y > 1;
            if ((binned || colour == CCDTG_GREEN || colour == CCDTG_GREY) &&
                (chosen == NULL || channel == chosen)) {
                chosen = channel;
                run->series->channel = channel->name;
                run->series->codes_per_volt =
                    channel->codes_per_volt * ccdtg_true_gain_share(channel);
                run->series->input_limit = plan->input_limit_v * channel->codes_per_volt;
                samples[count++] = ccdtg_picture_at(picture, x, y)[plane];
            }
        }
    }
    return count;
}

static struct ccdtg_pair measure_pair(const struct run *run) {
    const uint16_t full_scale = run->frames->plan.top_code;
    const double count = run->series->samples;
    struct ccdtg_pair sums = {0};
    double shift = 0.0;
    for (uint32_t i = 0; i < run->series->samples; i++) {
        const double a = run->pair[0][i];
        const double b = run->pair[1][i];
        shift += a - b;
        sums.mean += a + b;
        sums.variance += (a - b) * (a - b);
        sums.at_zero += (a == 0) + (b == 0);
        sums.at_full_scale += (a == full_scale) + (b == full_scale);
    }
    return (struct ccdtg_pair){sums.mean / (2 * count),
                               (sums.variance - shift * shift / count) / (2 * (count - 1)),
                               sums.at_zero / (2 * count), sums.at_full_scale / (2 * count)};
}

/* A sensor with LEDs is exposed by their time, which can be far shorter than its line. */
static bool plan_exposure(struct run *run, ccdtg_ps exposure_ps, struct ccdtg_error *error) {
    struct ccdtg_readout *const readout = &run->frames->scenario.readout;
    readout->exposure_ps = exposure_ps;
    if (run->line_ps != 0) {
        const ccdtg_ps more_ps = exposure_ps - run->planned_ps + 2 * run->frames->plan.pixel_ps;
        readout->exposure_ps = run->line_ps + (more_ps > 0 ? more_ps : 0);
        readout->led_time = (struct ccdtg_per_channel){1, {(double)exposure_ps / CCDTG_PS_PER_S}};
    }
    return ccdtg_frames_plan(run->frames, error);
}

static bool take_pair(struct run *run, ccdtg_ps exposure_ps, double *made_s,
                      struct ccdtg_pair *pair) {
    struct ccdtg_frames *const frames = run->frames;
    if (!plan_exposure(run, exposure_ps, run->error)) {
        return false;
    }
    if (!ccdtg_camera_chip_has(frames->camera, &frames->plan)) {
        return CCDTG_FAIL(run->error,
                          "an exposure of %s changes the front end's registers; set afe.gain and "
                          "afe.pixel_rate",
                          CCDTG_SHOW(TIME, (double)exposure_ps / CCDTG_PS_PER_S, 3));
    }
    bool ok = ccdtg_frames_update(frames, run->error);
    for (size_t i = 0; ok && i < CCDTG_COUNT(run->pair); i++) {
        ok = ccdtg_frames_take(frames, run->error);
        run->series->samples = pick_samples(run, run->pair[i]);
    }
    if (ok && run->series->samples < MIN_SAMPLES) {
        return CCDTG_FAIL(run->error,
                          "readout.window: %u samples of one colour are too few for a variance; "
                          "give it %d or more",
                          run->series->samples, MIN_SAMPLES);
    }
    const struct ccdtg_planned_lamps *const leds = &frames->plan.lamps;
    const ccdtg_ps green_ps = leds->on_ps[CCDTG_GREEN];
    *made_s = (double)(green_ps != 0 ? green_ps : ccdtg_light_ps(frames->plan.exposure_ps, leds)) /
              CCDTG_PS_PER_S;
    *pair = ok ? measure_pair(run) : *pair;
    return ok;
}

/* Bisects between an exposure that the planner refuses and one that it makes. */
static ccdtg_ps find_shortest(struct run *run, ccdtg_ps made_ps) {
    struct ccdtg_frames *const frames = run->frames;
    struct ccdtg_error refusal;
    for (ccdtg_ps refused_ps = 0; made_ps - refused_ps > made_ps / 32 + frames->plan.pixel_ps;) {
        const ccdtg_ps tried_ps = (refused_ps + made_ps) / 2;
        const bool made = plan_exposure(run, tried_ps, &refusal) &&
                          ccdtg_plan_sound(&frames->scenario, &frames->plan, &refusal) &&
                          ccdtg_camera_chip_has(frames->camera, &frames->plan);
        *(made ? &made_ps : &refused_ps) = tried_ps;
    }
    return made_ps;
}

/* Doubles the exposure until the signal levels off. The steepest rise then shows where it did. */
static bool find_longest(struct run *run, ccdtg_ps shortest_ps, ccdtg_ps *longest_ps) {
    const double clear_codes = CLEAR_RISE * run->frames->assembler.picture.full_scale;
    struct ccdtg_pair first;
    double made_s = 0.0;
    if (!take_pair(run, shortest_ps, &made_s, &first)) {
        return false;
    }
    double slope = 0.0; /* in codes a picosecond */
    double last_rise = 0.0;
    for (ccdtg_ps last_ps = shortest_ps; last_ps < *longest_ps;) {
        const ccdtg_ps next_ps = last_ps < *longest_ps / 2 ? 2 * last_ps : *longest_ps;
        struct ccdtg_pair next;
        if (!take_pair(run, next_ps, &made_s, &next)) {
            return false;
        }
        const double rise = next.mean - first.mean;
        if (slope > 0.0 && rise - last_rise < slope * (double)(next_ps - last_ps) / 2) {
            run->series->levels_off = true;
            *longest_ps = llround(PAST_SATURATION * ((double)shortest_ps + rise / slope));
            *longest_ps = *longest_ps < MAX_EXPOSURE_PS ? *longest_ps : MAX_EXPOSURE_PS;
            return true;
        }
        slope = rise > clear_codes ? fmax(slope, rise / (double)(next_ps - shortest_ps)) : slope;
        last_rise = rise;
        last_ps = next_ps;
    }
    return slope > 0.0 ||
           CCDTG_FAIL(run->error,
                      "the signal stays near code %.0f from an exposure of %s to one of %s; %s",
                      first.mean, CCDTG_SHOW(TIME, (double)shortest_ps / CCDTG_PS_PER_S, 3),
                      CCDTG_SHOW(TIME, (double)*longest_ps / CCDTG_PS_PER_S, 3),
                      first.mean > run->frames->plan.channels[0].black_code + 10 * clear_codes
                          ? "the shortest already saturates, so dim the light"
                          : "give more light, or a longer readout.exposure");
}

static bool take_points(struct run *run, bool dark, ccdtg_ps shortest_ps, ccdtg_ps longest_ps) {
    const ccdtg_ps step_ps = (longest_ps - shortest_ps) / (CCDTG_SERIES_POINTS - 1);
    for (int i = 0; i < CCDTG_SERIES_POINTS; i++) {
        struct ccdtg_series_point *const point = &run->series->points[i];
        double dark_s = 0.0;
        if (!take_pair(run, shortest_ps + i * step_ps, dark ? &dark_s : &point->exposure_s,
                       dark ? &point->dark : &point->flat)) {
            return false;
        }
        run->hooks->progress(run->hooks->context, (dark + (i + 1.0) / CCDTG_SERIES_POINTS) / 2);
    }
    return true;
}

static bool take_all(struct run *run) {
    const struct ccdtg_series_hooks *const hooks = run->hooks;
    struct ccdtg_frames *const frames = run->frames;
    ccdtg_ps led_ps = 0;
    for (size_t i = 0; i < CCDTG_LAMPS; i++) {
        led_ps = frames->plan.lamps.on_ps[i] > led_ps ? frames->plan.lamps.on_ps[i] : led_ps;
    }
    const ccdtg_ps planned_ps = led_ps != 0 ? led_ps : frames->plan.exposure_ps;
    run->planned_ps = planned_ps;
    run->line_ps = led_ps != 0 ? frames->plan.exposure_ps : 0;
    if (!hooks->light(hooks->context, "white", run->error) ||
        !ccdtg_frames_load(frames, run->error)) {
        return false;
    }
    const ccdtg_ps shortest_ps = find_shortest(run, planned_ps);
    ccdtg_ps longest_ps =
        planned_ps < MAX_EXPOSURE_PS / MAX_STRETCH ? MAX_STRETCH * planned_ps : MAX_EXPOSURE_PS;
    if (!find_longest(run, shortest_ps, &longest_ps) ||
        !take_points(run, false, shortest_ps, longest_ps)) {
        return false;
    }
    frames->scenario.readout.frame = CCDTG_FRAME_DARK;
    return hooks->light(hooks->context, "dark", run->error) &&
           take_points(run, true, shortest_ps, longest_ps);
}

bool ccdtg_series_take(struct ccdtg_series *series, struct ccdtg_frames *frames,
                       const struct ccdtg_series_hooks *hooks, struct ccdtg_error *error) {
    const size_t pixels = (size_t)frames->plan.frame.width * frames->plan.frame.height;
    uint16_t *const samples = calloc(2 * pixels, sizeof *samples);
    if (samples == NULL) {
        return CCDTG_FAIL(error, "no memory for two frames; use a smaller window");
    }
    memset(series, 0, sizeof *series);
    struct run run = {series, frames, hooks, {samples, samples + pixels}, .error = error};
    const bool ok = take_all(&run);
    free(samples);
    return ok;
}
