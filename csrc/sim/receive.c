/* A session's end of the video stream: each frame is assembled, judged and delivered. */
#include "frame/compare.h"
#include "sim/session.h"

#include <inttypes.h>
#include <stdio.h>

static void judge_shape(struct ccdtg_session *session, const struct ccdtg_frame *frame) {
    const struct ccdtg_assembler *const assembler = &session->assembler;
    struct ccdtg_check *const check = &session->checks[CCDTG_PICTURE_MISMATCH];
    (void)ccdtg_check_that(check, ccdtg_session_now(session), false);
    ccdtg_check_detail(check, "frame %" PRIu32 ": incomplete, %" PRIu64 " of %" PRIu64 " samples%s",
                       frame->index, assembler->received,
                       (uint64_t)assembler->frame.width * assembler->frame.stream_rows,
                       assembler->misshapen ? " and broken rows" : "");
}

static void judge_clipping(struct ccdtg_session *session, const struct ccdtg_frame *frame,
                           const struct ccdtg_judgement *judgement) {
    struct ccdtg_check *const check = &session->checks[CCDTG_ADC_CLIPPED];
    const uint64_t clipped =
        judgement->at_zero + judgement->at_full_scale + judgement->at_input_limit;
    if (!ccdtg_check_that(check, ccdtg_session_now(session), clipped == 0)) {
        char ahead[64] = "";
        if (judgement->at_input_limit > 0) {
            (void)snprintf(ahead, sizeof ahead, "; %" PRIu64 " past the input's range",
                           judgement->at_input_limit);
        }
        ccdtg_check_detail(
            check,
            "frame %" PRIu32 ": %" PRIu64 " at 0 and %" PRIu64 " at full scale, of %" PRIu64 "%s",
            frame->index, judgement->at_zero, judgement->at_full_scale, judgement->samples, ahead);
        check->violations += clipped - 1;
    }
    check->checks += judgement->samples - 1;
}

static void judge_content(struct ccdtg_session *session, struct ccdtg_frame *frame) {
    const struct ccdtg_scenario *const scenario = session->sim.scenario;
    struct ccdtg_judgement judgement;
    ccdtg_judge(scenario, frame->plan, &session->prediction, frame->picture, &judgement);
    judge_clipping(session, frame, &judgement);
    if (scenario->afe.input == CCDTG_INPUT_TEST) {
        return;
    }
    frame->figures = judgement.figures;
    struct ccdtg_check *const check = &session->checks[CCDTG_PICTURE_MISMATCH];
    if (!ccdtg_check_that(check, ccdtg_session_now(session), judgement.matches) &&
        check->violations == 1) {
        struct ccdtg_error diagnosis;
        ccdtg_diagnose(frame->plan, &session->prediction, frame->picture, &judgement, &diagnosis);
        ccdtg_check_detail(check, "frame %" PRIu32 ": %s", frame->index, diagnosis.text);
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
