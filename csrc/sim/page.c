#include "sim/page.h"

#include "frame/preview.h"
#include "sim/replay.h"

#include <stdlib.h>

struct predicted_codes {
    struct ccdtg_drawing drawing;
    const struct ccdtg_frame *frame;
};

static void predict_codes(const struct ccdtg_picture *whole, const struct ccdtg_picture *part,
                          uint32_t x0, uint32_t y0) {
    const struct ccdtg_frame *const frame = ((const struct predicted_codes *)whole->drawing)->frame;
    const struct ccdtg_plan *const plan = frame->plan;
    size_t at = 0;
    for (uint32_t y = y0; y < y0 + part->height; y++) {
        const float *signal_v =
            ccdtg_predict_row(frame->prediction, y) + (size_t)x0 * part->channels;
        for (uint32_t x = x0; x < x0 + part->width; x++) {
            for (uint32_t plane = 0; plane < part->channels; plane++, at++) {
                const struct ccdtg_planned_channel *const channel =
                    &plan->channels[ccdtg_frame_channels(&plan->frame, y,
                                                         plane)[x % CCDTG_PATTERN_COLUMNS]];
                const double code = channel->black_code + channel->codes_per_volt * *signal_v++;
                part->samples[at] = (uint16_t)lround(fmin(fmax(code, 0.0), part->full_scale));
            }
        }
    }
}

bool ccdtg_page_offer_frame(const struct ccdtg_scenario *scenario, const struct ccdtg_frame *frame,
                            struct ccdtg_shown_frame *shown, struct ccdtg_error *error) {
    if (shown->captured.samples != NULL && (shown->wrong || !frame->any_wrong)) {
        return true;
    }
    const struct ccdtg_picture *const picture = frame->picture;
    const bool predicted = frame->prediction != NULL && scenario->afe.input != CCDTG_INPUT_TEST;
    ccdtg_shown_frame_free(shown);
    shown->index = frame->index;
    shown->wrong = frame->any_wrong;
    const struct ccdtg_spectrum rows = {&scenario->sensor, &frame->plan->frame, picture, NULL};
    shown->plotted = ccdtg_spectrum_is_plotted(&rows);
    struct ccdtg_picture preview = {0};
    struct ccdtg_picture codes = {picture->width, picture->height, picture->channels,
                                  .full_scale = picture->full_scale};
    struct predicted_codes owner = {{.draw = predict_codes}, frame};
    const bool ok =
        ccdtg_preview_or_plot(&rows, frame->plan, &preview, error) &&
        ccdtg_picture_draw_by(&codes, &owner.drawing, sizeof owner, error) &&
        ccdtg_shown_frame_take(shown, &preview, picture, predicted ? &codes : NULL, error);
    ccdtg_picture_free(&preview);
    ccdtg_picture_free(&codes);
    return ok;
}

static bool attach(void *context, struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    const struct ccdtg_circuit_observer observer = ccdtg_excerpts_observer(context, circuit);
    return ccdtg_circuit_observe(circuit, &observer) ||
           CCDTG_FAIL(error, "the circuit has no room for an observer");
}

struct ccdtg_excerpts *ccdtg_sim_excerpts(const struct ccdtg_sim *sim,
                                          const struct ccdtg_report *report,
                                          struct ccdtg_error *error) {
    struct ccdtg_excerpts *const excerpts = ccdtg_excerpts_create(report, error);
    if (excerpts == NULL || excerpts->count == 0) {
        return excerpts;
    }
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        excerpts->names[lane] = ccdtg_scenario_pin_name(sim->scenario, lane);
    }
    for (unsigned input = CCDTG_MAX_INPUTS; input-- > 0;) {
        if (sim->plan->input_source[input] != CCDTG_UNWIRED) {
            excerpts->input = input;
            excerpts->input_name = sim->scenario->afe.part->family->input_names[input];
        }
    }
    const struct ccdtg_sim again = {.scenario = sim->scenario,
                                    .plan = sim->plan,
                                    .scene = sim->scene,
                                    .no_skip = sim->no_skip,
                                    .context = excerpts,
                                    .on_board = attach};
    if (!ccdtg_sim_replay(&again, excerpts->end_ps, error)) {
        free(excerpts);
        return NULL;
    }
    return excerpts;
}
