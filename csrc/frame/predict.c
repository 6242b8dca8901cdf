#include "frame/predict.h"

#include <stdlib.h>

static const uint8_t own_colours[3] = {CCDTG_RED, CCDTG_GREEN, CCDTG_BLUE};

/* Which of the scene's channels a photodiode sees, or CCDTG_GREY for the mean of all three. */
static uint32_t channel_at(const struct ccdtg_prediction *prediction, uint32_t x, uint32_t y,
                           uint32_t plane, const uint8_t passes[3]) {
    if (prediction->scene->channels == 1) {
        return 0;
    }
    uint32_t filter = prediction->filters[y % 2][x % CCDTG_PATTERN_COLUMNS];
    if (prediction->sensor->colour_rows > 1 || prediction->sensor->leds == CCDTG_LAMPS) {
        filter = ccdtg_frame_planes(&prediction->frame) > 1 ? plane : prediction->frame.colour;
    }
    return filter == CCDTG_GREY ? CCDTG_GREY : passes[filter];
}

static double light_in(const uint16_t *pixel, uint32_t channel) {
    return channel == CCDTG_GREY ? (pixel[0] + pixel[1] + pixel[2]) * (1.0 / 3.0) : pixel[channel];
}

static double light_at(const struct ccdtg_prediction *prediction, uint32_t x, uint32_t y,
                       uint32_t plane, const uint8_t passes[3]) {
    return light_in(ccdtg_picture_span(prediction->scene, x, y, 1),
                    channel_at(prediction, x, y, plane, passes));
}

static double saturate(const struct ccdtg_prediction *prediction, double light) {
    const double volts = light * prediction->white_v / prediction->scene->full_scale;
    return volts < prediction->most_v ? volts : prediction->most_v;
}

double ccdtg_predict_sample(const struct ccdtg_prediction *prediction, uint32_t x, uint32_t y,
                            uint32_t plane, const uint8_t passes[3]) {
    const struct ccdtg_planned_frame *const frame = &prediction->frame;
    if (x >= ccdtg_frame_active_width(frame)) {
        return prediction->empty_v;
    }
    if (y >= ccdtg_frame_active_height(frame)) {
        return 0.0;
    }
    double light = 0.0;
    for (uint32_t down = 0; down < frame->bin_y; down++) {
        for (uint32_t along = 0; along < frame->bin_x; along++) {
            light += light_at(prediction, frame->x0 + x * frame->bin_x + along,
                              frame->y0 + y * frame->bin_y + down, plane, passes);
        }
    }
    return saturate(prediction, light * prediction->plane_shares[plane]);
}

/* Adds row y of the scene to the light of each bin. The filter is looked up once for each column of
 * its pattern. */
static void add_light(const struct ccdtg_prediction *prediction, uint32_t y) {
    const struct ccdtg_planned_frame *const frame = &prediction->frame;
    const size_t planes = ccdtg_frame_planes(frame);
    const uint32_t width = ccdtg_frame_active_width(frame);
    const size_t channels = prediction->scene->channels;
    const uint16_t *const pixels =
        ccdtg_picture_span(prediction->scene, frame->x0, y, width * frame->bin_x);
    for (uint32_t along = 0; along < frame->bin_x; along++) {
        for (uint32_t i = 0; i < planes * CCDTG_PATTERN_COLUMNS; i++) {
            const uint32_t plane = i / CCDTG_PATTERN_COLUMNS;
            const uint32_t first = i % CCDTG_PATTERN_COLUMNS;
            const uint32_t channel = channel_at(
                prediction, frame->x0 + first * frame->bin_x + along, y, plane, own_colours);
            for (size_t x = first; x < width; x += CCDTG_PATTERN_COLUMNS) {
                prediction->light[x * planes + plane] +=
                    light_in(pixels + (x * frame->bin_x + along) * channels, channel);
            }
        }
    }
}

const float *ccdtg_predict_row(const struct ccdtg_prediction *prediction, uint32_t y) {
    const struct ccdtg_planned_frame *const frame = &prediction->frame;
    const size_t planes = ccdtg_frame_planes(frame);
    const size_t active = ccdtg_frame_active_width(frame) * planes;
    for (uint32_t down = 0; down < frame->bin_y && y < ccdtg_frame_active_height(frame); down++) {
        add_light(prediction, frame->y0 + y * frame->bin_y + down);
    }
    for (size_t plane = 0; plane < planes; plane++) {
        for (size_t at = plane; at < active; at += planes) {
            prediction->row_v[at] = (float)saturate(
                prediction, prediction->light[at] * prediction->plane_shares[plane]);
            prediction->light[at] = 0.0;
        }
    }
    for (size_t at = active; at < frame->width * planes; at++) {
        prediction->row_v[at] = (float)prediction->empty_v;
    }
    return prediction->row_v;
}

static double brightest(const struct ccdtg_picture *scene) {
    uint16_t most = 0;
    for (uint32_t y = 0; y < scene->height && most < UINT16_MAX; y++) {
        const uint16_t *const row = ccdtg_picture_row(scene, y);
        for (size_t i = 0; i < (size_t)scene->width * scene->channels; i++) {
            most = row[i] > most ? row[i] : most;
        }
    }
    return most;
}

bool ccdtg_prediction_create(struct ccdtg_prediction *prediction,
                             const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                             const struct ccdtg_picture *scene, struct ccdtg_error *error) {
    const struct ccdtg_planned_frame *const frame = &plan->frame;
    const uint32_t planes = ccdtg_frame_planes(frame);
    *prediction = (struct ccdtg_prediction){
        .sensor = &scenario->sensor,
        .scene = scene,
        .frame = *frame,
        .white_v = plan->white_v,
        .empty_v = scenario->run.ideal ? 0.0 : -scenario->sensor.dummy_offset_v,
        .most_v = scenario->sensor.saturation_v,
        .row_v = calloc(frame->width, planes * sizeof(float)),
        .light = calloc(frame->width, planes * sizeof(double)),
    };
    if (plan->input_limit_v > 0.0 && plan->input_limit_v < prediction->most_v) {
        prediction->most_v = plan->input_limit_v;
    }
    if (prediction->row_v == NULL || prediction->light == NULL) {
        ccdtg_prediction_free(prediction);
        return CCDTG_FAIL(error, "no memory to predict the picture; use a smaller sensor");
    }
    for (uint32_t plane = 0; plane < planes; plane++) {
        const bool own_light = planes > 1 && plan->lamps.shares[plane] != 0.0;
        prediction->plane_shares[plane] = own_light ? plan->lamps.shares[plane] : 1.0;
    }
    for (uint32_t y = 0; y < 2; y++) {
        for (uint32_t x = 0; x < CCDTG_PATTERN_COLUMNS; x++) {
            prediction->filters[y][x] = (uint8_t)ccdtg_sensor_colour_at(&scenario->sensor, x, y);
        }
    }
    prediction->peak_v = saturate(prediction, brightest(scene) * frame->bin_x * frame->bin_y);
    return true;
}

void ccdtg_prediction_free(struct ccdtg_prediction *prediction) {
    free(prediction->row_v);
    free(prediction->light);
    prediction->row_v = NULL;
    prediction->light = NULL;
}
