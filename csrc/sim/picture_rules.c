#include "sim/picture_rules.h"

#include "frame/compare.h"

#include <inttypes.h>
#include <stdio.h>

static void judge_clipping(struct ccdtg_tally *tally, ccdtg_ps now_ps,
                           const struct ccdtg_frame *frame,
                           const struct ccdtg_comparison *comparison) {
    const uint64_t clipped =
        comparison->at_zero + comparison->at_full_scale + comparison->at_input_limit;
    if (!ccdtg_tally_that(tally, now_ps, clipped == 0)) {
        char ahead[64] = "";
        if (comparison->at_input_limit > 0) {
            (void)snprintf(ahead, sizeof ahead, "; %" PRIu64 " past the input's range",
                           comparison->at_input_limit);
        }
        ccdtg_tally_detail(tally,
                           "frame %" PRIu32 ": %" PRIu64 " at 0 and %" PRIu64
                           " at full scale, of %" PRIu64 "%s",
                           frame->index, comparison->at_zero, comparison->at_full_scale,
                           comparison->samples, ahead);
        tally->violations += clipped - 1;
    }
    tally->checks += comparison->samples - 1;
}

/* What a picture that matches its prediction still cannot vouch for. */
static void name_doubts(const struct ccdtg_comparison *comparison, bool places_known,
                        struct ccdtg_report *report) {
    if (!places_known && !comparison->has_contrast) {
        ccdtg_report_leave_out(report, "the pixels' places, since the picture is flat, clipped or "
                                       "lost in noise; scene.pattern = random shows most");
    } else if (!comparison->has_signal) {
        ccdtg_report_leave_out(report,
                               "the gain and the exposure, since the picture is dark, "
                               "clipped or lost in noise; scene.pattern = random shows most");
    } else if (comparison->gain_in_doubt) {
        ccdtg_report_leave_out(report, "the gain, which is over 3 % off: the sensor's noise, dark "
                                       "signal, lag or transfer loss can explain that, but would "
                                       "also hide a fault; run.ideal = yes tells them apart");
    }
}

struct ccdtg_figures ccdtg_judge_picture(const struct ccdtg_scenario *scenario,
                                         const struct ccdtg_prediction *prediction,
                                         const struct ccdtg_frame *frame, ccdtg_ps now_ps,
                                         struct ccdtg_tally tallies[CCDTG_SIM_RULES],
                                         struct ccdtg_report *report) {
    struct ccdtg_comparison comparison;
    ccdtg_compare_picture(scenario, frame->plan, prediction, frame->picture, &comparison);
    judge_clipping(&tallies[CCDTG_ADC_CLIPPED], now_ps, frame, &comparison);
    if (scenario->afe.input == CCDTG_INPUT_TEST) {
        ccdtg_report_leave_out(report,
                               "the picture, since the test input is not wired to the sensor");
        return CCDTG_NO_FIGURES;
    }
    if (comparison.matches) {
        name_doubts(&comparison, tallies[CCDTG_PICTURE_MISPLACED].checks > 0, report);
    }
    struct ccdtg_tally *const tally = &tallies[CCDTG_PICTURE_MISMATCH];
    if (!ccdtg_tally_that(tally, now_ps, comparison.matches) && tally->violations == 1) {
        struct ccdtg_error diagnosis;
        ccdtg_diagnose(frame->plan, prediction, frame->picture, &comparison, &diagnosis);
        const bool unflushed =
            !scenario->readout.flush &&
            (frame->index == 0 || scenario->readout.trigger != CCDTG_FREE_RUNNING);
        ccdtg_tally_detail(tally, "frame %" PRIu32 "%s: %s", frame->index,
                           unflushed ? ", which readout.flush = no left without its first exposure"
                                     : "",
                           diagnosis.text);
    }
    return comparison.figures;
}
