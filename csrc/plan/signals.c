/* Publishes when the AFE's input moves, when it is held, and when the bus can be read. */
#include "plan/pixel.h"

#include <math.h>

static ccdtg_ps mark_ps(const struct ccdtg_planner *planner, struct ccdtg_mark mark) {
    return llround(ccdtg_edges_time_ps(&planner->edges, mark.instant)) + mark.after_ps;
}

static ccdtg_ps response_ps(const struct ccdtg_planner *planner, struct ccdtg_instant instant) {
    return mark_ps(planner, (struct ccdtg_mark){instant, ccdtg_output_delay_ps(planner)});
}

static void publish_input(const struct ccdtg_planner *planner,
                          struct ccdtg_planned_signals *signals) {
    signals->video_ps = response_ps(planner, ccdtg_start(CCDTG_LANE_H1));
    if (!ccdtg_sensor_has_reference(planner->sensor)) {
        return;
    }
    const unsigned last_reset = planner->sensor->has_cp ? CCDTG_LANE_CP : CCDTG_LANE_RG;
    signals->video_ps =
        ccdtg_most(signals->video_ps, response_ps(planner, ccdtg_start(CCDTG_LANE_H2)));
    signals->reset_ps = response_ps(planner, ccdtg_start(CCDTG_LANE_RG));
    signals->reference_ps = ccdtg_most(response_ps(planner, ccdtg_end(CCDTG_LANE_RG)),
                                       response_ps(planner, ccdtg_end(last_reset)));
}

void ccdtg_publish_signals(struct ccdtg_planner *planner) {
    const struct ccdtg_signal_marks *const marks = &planner->marks;
    struct ccdtg_planned_signals *const signals = &planner->plan->signals;
    *signals = (struct ccdtg_planned_signals){
        .reference_held_ps = {.given = marks->holds_reference,
                              .value = mark_ps(planner, marks->reference_held)},
        .video_held_ps = mark_ps(planner, marks->video_held),
        .word_count = marks->word_count,
    };
    publish_input(planner, signals);
    for (size_t i = 0; i < marks->word_count; i++) {
        const struct ccdtg_word_marks *const word = &marks->words[i];
        signals->words[i] = (struct ccdtg_planned_word){mark_ps(planner, word->valid),
                                                        mark_ps(planner, word->invalid),
                                                        mark_ps(planner, word->capture)};
    }
}
