/* A session's end of the video stream: each frame is assembled, judged and delivered. */
#include "frame/compare.h"
#include "sim/session.h"

#include <inttypes.h>
#include <stdio.h>

static void judge_shape(struct ccdtg_session *session, const struct ccdtg_frame *frame) {
    const struct ccdtg_assembler *const assembler = &session->assembler;
    struct ccdtg_tally *const tally = &session->tallies[CCDTG_PICTURE_MISMATCH];
    (void)ccdtg_tally_that(tally, ccdtg_session_now(session), false);
    ccdtg_tally_detail(tally, "frame %" PRIu32 ": incomplete, %" PRIu64 " of %" PRIu64 " samples%s",
                       frame->index, assembler->received,
                       (uint64_t)ccdtg_frame_row_samples(&assembler->frame) *
                           assembler->frame.stream_rows,
                       assembler->misshapen ? " and broken rows" : "");
}

static void judge_clipping(struct ccdtg_session *session, const struct ccdtg_frame *frame,
                           const struct ccdtg_comparison *comparison) {
    struct ccdtg_tally *const tally = &session->tallies[CCDTG_ADC_CLIPPED];
    const uint64_t clipped =
        comparison->at_zero + comparison->at_full_scale + comparison->at_input_limit;
    if (!ccdtg_tally_that(tally, ccdtg_session_now(session), clipped == 0)) {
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

static void judge_content(struct ccdtg_session *session, struct ccdtg_frame *frame) {
    const struct ccdtg_scenario *const scenario = session->sim.scenario;
    struct ccdtg_comparison comparison;
    ccdtg_compare_picture(scenario, frame->plan, &session->prediction, frame->picture, &comparison);
    judge_clipping(session, frame, &comparison);
    if (scenario->afe.input == CCDTG_INPUT_TEST) {
        return;
    }
    frame->figures = comparison.figures;
    struct ccdtg_tally *const tally = &session->tallies[CCDTG_PICTURE_MISMATCH];
    if (!ccdtg_tally_that(tally, ccdtg_session_now(session), comparison.matches) &&
        tally->violations == 1) {
        struct ccdtg_error diagnosis;
        ccdtg_diagnose(frame->plan, &session->prediction, frame->picture, &comparison, &diagnosis);
        const bool unflushed =
            !scenario->readout.flush &&
            (frame->index == 0 || scenario->readout.trigger != CCDTG_FREE_RUNNING);
        ccdtg_tally_detail(tally, "frame %" PRIu32 "%s: %s", frame->index,
                           unflushed ? ", which readout.flush = no left without its first exposure"
                                     : "",
                           diagnosis.text);
    }
}

void ccdtg_session_end_frame(struct ccdtg_session *session) {
    struct ccdtg_frame frame = {
        .index = session->found.frames++,
        .picture = &session->assembler.picture,
        .plan = &session->frame_plan,
        .complete = ccdtg_assembler_full(&session->assembler) && !session->assembler.misshapen,
        .figures = CCDTG_NO_FIGURES,
    };
    session->waiting_since = session->engine->clocks;
    if (session->divert != NULL) {
        session->divert(session->divert_context, &frame);
        return;
    }
    if (frame.complete) {
        judge_content(session, &frame);
    } else {
        judge_shape(session, &frame);
    }
    session->found.figures = frame.figures;
    if (session->sim.on_frame != NULL && !session->stopped) {
        session->stopped = !session->sim.on_frame(session->sim.context, &frame, &session->stop);
    }
}

static void begin_frame(struct ccdtg_session *session) {
    session->begun++;
    session->frame_plan = session->plan;
    session->waiting_since = session->engine->clocks;
    ccdtg_assembler_begin(&session->assembler);
}

void ccdtg_session_receive(void *context, const struct ccdtg_beat *beats, size_t count) {
    struct ccdtg_session *const session = context;
    for (size_t at = 0; at < count;) {
        if (session->begun > session->found.frames) {
            at += ccdtg_assembler_take(&session->assembler, beats + at, count - at);
            if (at < count || ccdtg_assembler_full(&session->assembler)) {
                ccdtg_session_end_frame(session);
            }
        } else if ((beats[at].flags & CCDTG_BEAT_FRAME_START) && session->begun < session->wanted) {
            begin_frame(session);
        } else {
            at++;
        }
    }
}
