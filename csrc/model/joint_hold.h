/* The part of the joint rules that every hold takes. It is here so that the circuit needs no call
 * for it. */
#ifndef CCDTG_MODEL_JOINT_HOLD_H
#define CCDTG_MODEL_JOINT_HOLD_H

#include "model/joint_rules.h"

/* The slow halves, in joint_rules.c. */
CCDTG_RARE void ccdtg_joint_judge_hold(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps,
                                       enum ccdtg_hold kind, ccdtg_ps after_ps, ccdtg_ps before_ps);
CCDTG_RARE void ccdtg_joint_judge_clamp(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps,
                                        const struct ccdtg_segment *segment);

static inline void open_cycle(struct ccdtg_joint_rules *joint, ccdtg_ps start_ps) {
    joint->cycle = (struct ccdtg_output_cycle){
        .start_ps = start_ps,
        .reference_ps = start_ps,
        .first_packet_ps = CCDTG_NEVER,
        .video_settled_ps = CCDTG_NEVER,
        .reference_hold_ps = CCDTG_NEVER,
        .early_hold_ps = CCDTG_NEVER,
        .settled_hold_ps = CCDTG_NEVER,
    };
}

/* A hold, by how long after its level had settled and how long before that ended. */
static CCDTG_INLINE void judge_hold(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps,
                                    enum ccdtg_hold kind, ccdtg_ps after_ps, ccdtg_ps before_ps) {
    struct ccdtg_tally *const tally = &joint->tallies[CCDTG_VIDEO_UNSETTLED];
    tally->checks++;
    if (!ccdtg_tally_is_quiet(tally, after_ps < before_ps ? after_ps : before_ps)) {
        ccdtg_joint_judge_hold(joint, held_ps, kind, after_ps, before_ps);
    }
}

static CCDTG_INLINE void judge_cycle(struct ccdtg_joint_rules *joint, ccdtg_ps end_ps) {
    const struct ccdtg_output_cycle *const cycle = &joint->cycle;
    ccdtg_ps held_ps = cycle->reference_hold_ps;
    if (held_ps != CCDTG_NEVER) {
        judge_hold(joint, held_ps, CCDTG_HOLD_REFERENCE,
                   held_ps - cycle->reference_ps - joint->settle_ps,
                   cycle->first_packet_ps - held_ps);
    }
    if (cycle->settled_hold_ps != CCDTG_NEVER) {
        held_ps = cycle->settled_hold_ps;
        judge_hold(joint, held_ps, CCDTG_HOLD_VIDEO, held_ps - cycle->video_settled_ps,
                   end_ps - held_ps);
    } else if (cycle->early_hold_ps != CCDTG_NEVER) {
        /* It is early for this cycle or late for the one before, whichever by less. */
        held_ps = cycle->early_hold_ps;
        const ccdtg_ps early_ps = cycle->video_settled_ps - held_ps;
        const ccdtg_ps late_ps = held_ps - cycle->start_ps;
        judge_hold(joint, held_ps, CCDTG_HOLD_VIDEO, early_ps <= late_ps ? -early_ps : 0,
                   early_ps <= late_ps ? 0 : -late_ps);
    }
}

static CCDTG_INLINE void enter_segment(struct ccdtg_joint_rules *joint,
                                       const struct ccdtg_segment *segment) {
    struct ccdtg_output_cycle *const cycle = &joint->cycle;
    const ccdtg_ps start_ps = segment->start_ps;
    if (segment->level == CCDTG_LEVEL_RESET || !joint->has_reference) {
        /* The last segment's content is that of all the cycle's packets together. */
        if (ccdtg_output_segment(joint->output, joint->segment)->content >= CCDTG_CONTENT_BLACK) {
            judge_cycle(joint, start_ps);
        }
        open_cycle(joint, start_ps);
    }
    if (segment->level == CCDTG_LEVEL_REFERENCE) {
        cycle->reference_ps = start_ps;
    } else if (segment->level == CCDTG_LEVEL_VIDEO) {
        cycle->first_packet_ps =
            cycle->first_packet_ps < start_ps ? cycle->first_packet_ps : start_ps;
        cycle->video_settled_ps = start_ps + joint->settle_ps;
        if (cycle->settled_hold_ps != CCDTG_NEVER) {
            cycle->early_hold_ps = cycle->settled_hold_ps;
            cycle->settled_hold_ps = CCDTG_NEVER;
        }
        if (joint->clamped) {
            ccdtg_joint_judge_clamp(joint, start_ps, segment);
        }
    }
}

static CCDTG_INLINE void follow_output(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps) {
    const struct ccdtg_output *const output = joint->output;
    for (; joint->segment != output->newest; joint->segment++) {
        const struct ccdtg_segment *const next = ccdtg_output_segment(output, joint->segment + 1);
        if (next->start_ps >= now_ps) {
            return;
        }
        enter_segment(joint, next);
    }
}

static CCDTG_INLINE void ccdtg_joint_hold(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps,
                                          enum ccdtg_hold kind) {
    struct ccdtg_output_cycle *const cycle = &joint->cycle;
    follow_output(joint, now_ps);
    if (kind == CCDTG_HOLD_REFERENCE) {
        if (cycle->first_packet_ps == CCDTG_NEVER || cycle->reference_hold_ps == CCDTG_NEVER) {
            cycle->reference_hold_ps = now_ps;
        }
        return;
    }
    if (now_ps < cycle->video_settled_ps) {
        cycle->early_hold_ps = now_ps;
    } else if (cycle->settled_hold_ps == CCDTG_NEVER) {
        cycle->settled_hold_ps = now_ps;
    }
    if (joint->holds[joint->hold_count % CCDTG_HOLD_HISTORY].start_ps != now_ps) {
        struct ccdtg_segment *const hold = &joint->holds[++joint->hold_count % CCDTG_HOLD_HISTORY];
        *hold = *ccdtg_output_segment(joint->output, joint->segment);
        hold->start_ps = now_ps;
    }
}

#endif
