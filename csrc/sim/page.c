#include "sim/page.h"

#include "frame/preview.h"
#include "sim/replay.h"

#include <stdlib.h>
#include <string.h>

static void predict_codes(const struct ccdtg_frame *frame, struct ccdtg_picture *codes) {
    const struct ccdtg_plan *const plan = frame->plan;
    size_t at = 0;
    for (uint32_t y = 0; y < codes->height; y++) {
        const float *signal_v = ccdtg_predict_row(frame->prediction, y);
        for (uint32_t x = 0; x < codes->width; x++) {
            for (uint32_t plane = 0; plane < codes->channels; plane++, at++) {
                const struct ccdtg_planned_channel *const channel =
                    &plan->channels[ccdtg_frame_channels(&plan->frame, y,
                                                         plane)[x % CCDTG_PATTERN_COLUMNS]];
                const double code = channel->black_code + channel->codes_per_volt * *signal_v++;
                codes->samples[at] = (uint16_t)lround(fmin(fmax(code, 0.0), codes->full_scale));
            }
        }
    }
}

static bool create_like(struct ccdtg_picture *picture, const struct ccdtg_picture *like,
                        struct ccdtg_error *error) {
    return ccdtg_picture_create(picture, like->width, like->height, like->channels,
                                like->full_scale, error);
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
    if (!ccdtg_preview_or_plot(&rows, frame->plan, &shown->preview, error) ||
        !ccdtg_picture_hold(&shown->preview, error) ||
        (predicted && !create_like(&shown->predicted, picture, error)) ||
        !create_like(&shown->captured, picture, error)) {
        return false;
    }
    memcpy(shown->captured.samples, picture->samples,
           (size_t)picture->width * picture->height * picture->channels *
               sizeof picture->samples[0]);
    if (predicted) {
        predict_codes(frame, &shown->predicted);
    }
    return true;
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
