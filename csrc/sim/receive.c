/* A session's end of the video stream: each frame is assembled, judged and delivered. */
#include "sim/picture_rules.h"
#include "sim/session.h"

#include <inttypes.h>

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

void ccdtg_session_end_frame(struct ccdtg_session *session) {
    struct ccdtg_frame frame = {
        .index = session->found.frames++,
        .picture = &session->assembler.picture,
        .plan = &session->frame_plan,
        .complete = ccdtg_assembler_full(&session->assembler) && !session->assembler.misshapen,
        .figures = CCDTG_NO_FIGURES,
        .prediction = &session->prediction,
    };
    session->waiting_since = session->engine->clocks;
    if (session->divert != NULL) {
        session->divert(session->divert_context, &frame);
        return;
    }
    if (frame.complete) {
        frame.figures =
            ccdtg_judge_picture(session->sim.scenario, &session->prediction, &frame,
                                ccdtg_session_now(session), session->tallies, &session->found);
    } else {
        judge_shape(session, &frame);
    }
    session->found.figures = frame.figures;
    frame.any_wrong = session->tallies[CCDTG_PICTURE_MISMATCH].violations > 0;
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
