#include "sim/picture_rules.h"

#include "frame/compare.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A gain that is off by more than this is never a plain pass. */
#define FAR_GAIN 0.03
#define EXCUSED                                                                                    \
    ": the sensor's flaws (noise, non-uniformity, offsets, dark signal, lag) can explain that, "   \
    "but would hide a fault; try run.ideal = yes"

static uint64_t clipped_samples(const struct ccdtg_comparison *comparison) {
    return comparison->at_zero + comparison->at_full_scale + comparison->at_input_limit;
}

static void judge_clipping(struct ccdtg_tally *tally, ccdtg_ps now_ps,
                           const struct ccdtg_frame *frame,
                           const struct ccdtg_comparison *comparison) {
    const uint64_t clipped = clipped_samples(comparison);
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

/* Names a figure that is within tolerance but far from the prediction. False if none is. */
static bool find_far_figure(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                            const struct ccdtg_comparison *comparison, struct ccdtg_error *clause) {
    const double whole = comparison->figures.gain_error - comparison->figures.chip_gain_error;
    if (fabs(whole) > FAR_GAIN) {
        ccdtg_error_set(clause, "the gain, which is %.1f %% off this chip's own" EXCUSED,
                        100.0 * fabs(whole));
        return true;
    }
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const struct ccdtg_channel_fit *const fit = &comparison->fits[i];
        if (fabs(fit->gain_error) > FAR_GAIN + fabs(scenario->sensor.tap_gain_error)) {
            ccdtg_error_set(clause, "the gain of channel %s, which is %.1f %% off" EXCUSED,
                            plan->channels[i].name, 100.0 * fabs(fit->gain_error));
            return true;
        }
        if (fit->noise_in_doubt) {
            ccdtg_error_set(clause,
                            "the noise, which reaches %.1f codes where %.1f were predicted: lag, "
                            "transfer loss or a noisy chip can explain that, but would hide a "
                            "fault; try run.ideal = yes",
                            fit->noise_codes, fit->predicted_noise_codes);
            return true;
        }
    }
    return false;
}

/* Figures differ from frame to frame, and only the first frame's are named. */
static void leave_out_once(struct ccdtg_report *report, const char *clause) {
    for (size_t i = 0; i < report->left_out_count; i++) {
        if (strncmp(report->left_out[i], clause, strcspn(clause, ",") + 1) == 0) {
            return;
        }
    }
    ccdtg_report_leave_out(report, clause);
}

/* What a picture that matches its prediction still cannot vouch for. */
static void name_doubts(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                        const struct ccdtg_comparison *comparison, bool places_known,
                        struct ccdtg_report *report) {
    struct ccdtg_error clause;
    const bool dark = ccdtg_scenario_is_dark(scenario);
    if (!places_known && dark) {
        ccdtg_report_leave_out(report, "the pixels' places and the charge's way, since the shutter "
                                       "stays shut; readout.frame = light shows them");
    } else if (!places_known && !comparison->has_contrast) {
        ccdtg_report_leave_out(report, "the pixels' places, since the picture is flat, clipped or "
                                       "lost in noise; try scene.pattern = random");
    } else if (!comparison->has_signal && !dark) {
        ccdtg_report_leave_out(report, "the gain and the exposure, since the picture is dark, "
                                       "clipped or lost in noise; try scene.pattern = random");
    } else if (clipped_samples(comparison) > comparison->samples / 2) {
        ccdtg_report_leave_out(report, "most of the picture, since over half of its samples are "
                                       "clipped; see adc.clipped");
    } else if (find_far_figure(scenario, plan, comparison, &clause)) {
        leave_out_once(report, clause.text);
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
        name_doubts(scenario, frame->plan, &comparison, tallies[CCDTG_PICTURE_MISPLACED].checks > 0,
                    report);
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
