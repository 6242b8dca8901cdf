#include "model/joint_rules.h"

#include "model/joint_hold.h"

#include <inttypes.h>
#include <math.h>

const struct ccdtg_rule ccdtg_joint_rule_table[CCDTG_JOINT_RULES] = {
    [CCDTG_VIDEO_UNSETTLED] = {.name = "video.unsettled",
                               .unit = CCDTG_UNIT_PS,
                               .max = CCDTG_NO_MAX,
                               .limit = "inside the settled level",
                               .what = "a sample's distance inside its settled level",
                               .cure = "move that sampling edge, or declare the delays in [board]"},
    [CCDTG_CLAMP_ON_SIGNAL] = {.name = "clamp.on_signal",
                               .unit = CCDTG_UNIT_NONE,
                               .limit = "no active or guard element",
                               .what = "a lit pixel is taken for black",
                               .cure = "keep the clamp and the black window on black pixels"},
    [CCDTG_CLAMP_ON_DUMMY] = {.name = "clamp.on_dummy",
                              .severity = CCDTG_ADVISORY,
                              .unit = CCDTG_UNIT_NONE,
                              .limit = "no dummy element, if the sensor has black ones",
                              .what = "the OB clamp uses a dummy, which stands off true black",
                              .cure = "move the black window onto the optical black"},
    [CCDTG_CLAMP_MISSING] = {.name = "clamp.missing",
                             .unit = CCDTG_UNIT_MICROVOLTS,
                             .min = CCDTG_NO_MIN,
                             .max = CCDTG_NO_MAX,
                             .limit = "at most the chip's droop limit",
                             .what = "the dark level's distance from the clamp level",
                             .cure = "clamp on every line and for more lines before the picture, "
                                     "or resize board.coupling"},
    [CCDTG_CAPTURE_WINDOW] = {.name = "capture.window",
                              .unit = CCDTG_UNIT_PS,
                              .max = CCDTG_NO_MAX,
                              .limit = "inside the time that the bus is valid",
                              .what = "the capture's distance inside the valid data",
                              .cure = "move the capture, or declare the delays in [board]"},
    [CCDTG_HIGH_PASS] =
        {.name = "input.high_pass",
         .unit = CCDTG_UNIT_PERMILLE,
         .min = CCDTG_NO_MIN,
         .max = 5,
         .limit = "at most 0.5 %",
         .what = "the share of the signal that the input drains between the two holds",
         .cure = "board.coupling is too small for the input's resistance, so enlarge it"},
};

static ccdtg_ps least(ccdtg_ps a, ccdtg_ps b) {
    return a < b ? a : b;
}

void ccdtg_joint_init(struct ccdtg_joint_rules *joint, const struct ccdtg_sensor *sensor,
                      const struct ccdtg_sensor_spec *spec, const struct ccdtg_pin_roles *roles) {
    *joint = (struct ccdtg_joint_rules){
        .output = &sensor->output,
        .roles = roles,
        .drained_ps = CCDTG_LONG_AGO,
        .settle_ps = spec->settle_ps,
        .has_reference = ccdtg_sensor_has_reference(spec),
        .dummies_mislead = spec->lead_black + spec->trail_black > 0 && spec->dummy_offset_v != 0.0,
        .open_capture_ps = CCDTG_NEVER,
    };
    open_cycle(joint, CCDTG_LONG_AGO);
    for (size_t rule = 0; rule < CCDTG_JOINT_RULES; rule++) {
        ccdtg_tally_init(&joint->tallies[rule], &ccdtg_joint_rule_table[rule]);
    }
}

static const char *pins_in(const char *role) {
    return role != NULL ? role : "the chip";
}

void ccdtg_joint_judge_hold(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps, enum ccdtg_hold kind,
                            ccdtg_ps after_ps, ccdtg_ps before_ps) {
    struct ccdtg_tally *const tally = &joint->tallies[CCDTG_VIDEO_UNSETTLED];
    if (!ccdtg_tally_news(tally, held_ps, least(after_ps, before_ps))) {
        ccdtg_tally_detail(tally, "the %s level is held too %s, at element %" PRIu32 ", by %s",
                           kind == CCDTG_HOLD_VIDEO ? "video" : "reference",
                           after_ps < before_ps ? "early" : "late",
                           ccdtg_output_segment(joint->output, joint->segment)->element,
                           pins_in(joint->roles->holds[kind]));
    }
}

void ccdtg_joint_judge_clamp(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps,
                             const struct ccdtg_segment *segment) {
    struct ccdtg_tally *const tally = &joint->tallies[CCDTG_CLAMP_ON_SIGNAL];
    if (!ccdtg_tally_that(tally, now_ps, segment->content != CCDTG_CONTENT_LIT)) {
        ccdtg_tally_detail(tally, "the clamp is closed on element %" PRIu32 ", by %s",
                           segment->element, pins_in(joint->roles->black));
    }
}

void ccdtg_joint_advance(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps) {
    follow_output(joint, now_ps);
}

void ccdtg_joint_high_pass(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps, enum ccdtg_hold kind,
                           double rc_ps) {
    if (kind == CCDTG_HOLD_VIDEO && joint->drained_ps != CCDTG_LONG_AGO) {
        const double share = -expm1(-(double)(now_ps - joint->drained_ps) / rc_ps);
        (void)ccdtg_tally_value(&joint->tallies[CCDTG_HIGH_PASS], now_ps, llround(1000.0 * share));
    }
    joint->drained_ps = kind == CCDTG_HOLD_REFERENCE ? now_ps : CCDTG_LONG_AGO;
}

void ccdtg_joint_clamp(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps, bool clamped) {
    const struct ccdtg_output *const output = joint->output;
    ccdtg_joint_advance(joint, now_ps);
    if (clamped && !joint->clamped) {
        ccdtg_joint_judge_clamp(
            joint, now_ps, ccdtg_output_segment(output, ccdtg_output_find(output, now_ps + 1)));
    }
    joint->clamped = clamped;
}

static void judge_black(struct ccdtg_joint_rules *joint, enum ccdtg_joint_rule rule,
                        ccdtg_ps held_ps, enum ccdtg_content forbidden) {
    struct ccdtg_tally *const tally = &joint->tallies[rule];
    for (uint32_t age = 0; age < CCDTG_HOLD_HISTORY; age++) {
        const struct ccdtg_segment *const hold =
            &joint->holds[(joint->hold_count - age) % CCDTG_HOLD_HISTORY];
        if (hold->start_ps <= held_ps) {
            if (!ccdtg_tally_that(tally, held_ps, hold->content != forbidden)) {
                ccdtg_tally_detail(tally, "the chip uses element %" PRIu32 ", by %s", hold->element,
                                   pins_in(joint->roles->black));
            }
            return;
        }
    }
}

void ccdtg_joint_black(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps) {
    judge_black(joint, CCDTG_CLAMP_ON_SIGNAL, held_ps, CCDTG_CONTENT_LIT);
}

void ccdtg_joint_loop(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps) {
    if (joint->dummies_mislead) {
        judge_black(joint, CCDTG_CLAMP_ON_DUMMY, held_ps, CCDTG_CONTENT_DUMMY);
    }
}

static int64_t microvolts(double volts) {
    return (int64_t)((volts < 1e6 ? volts : 1e6) * 1e6 + 0.5);
}

static CCDTG_APART void judge_droop(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps) {
    struct ccdtg_tally *const tally = &joint->tallies[CCDTG_CLAMP_MISSING];
    const struct ccdtg_droop *const droop = &joint->droop;
    const int64_t limit = microvolts(droop->limit_v);
    const int64_t value = microvolts(droop->volts);
    if (limit != tally->limit_max) {
        ccdtg_tally_limits(tally, CCDTG_NO_MIN, limit);
    }
    /* An input that was never restored is at the right level only by luck. */
    if (!ccdtg_tally_value(tally, now_ps, droop->restored || value > limit ? value : limit + 1)) {
        ccdtg_tally_detail(tally,
                           droop->restored ? "%s has drooped, or is not yet charged"
                                           : "%s was never clamped",
                           droop->input);
    }
}

/* Completes the margin of the sample before, now that the end of its data may be known. */
static CCDTG_INLINE void close_capture(struct ccdtg_joint_rules *joint,
                                       const struct ccdtg_bus *bus) {
    struct ccdtg_tally *const tally = &joint->tallies[CCDTG_CAPTURE_WINDOW];
    const uint32_t launched = bus->count - joint->open_capture_count;
    if (launched > 0 && launched < CCDTG_BUS_HISTORY) {
        const ccdtg_ps margin_ps =
            bus->changes[(joint->open_capture_count + 1) % CCDTG_BUS_HISTORY].hold_ps -
            joint->open_capture_ps;
        if (margin_ps < tally->quiet_min) {
            (void)ccdtg_tally_news(tally, joint->open_capture_ps, margin_ps);
        }
    }
    joint->open_capture_ps = CCDTG_NEVER;
}

void ccdtg_joint_capture(struct ccdtg_joint_rules *joint, ccdtg_ps at_ps,
                         const struct ccdtg_bus *bus, const struct ccdtg_bus_reading *reading) {
    struct ccdtg_tally *const tally = &joint->tallies[CCDTG_CAPTURE_WINDOW];
    if (joint->open_capture_ps != CCDTG_NEVER) {
        close_capture(joint, bus);
    }
    const ccdtg_ps inside_ps = least(at_ps - reading->since_ps, reading->until_ps - 1 - at_ps);
    if (reading->state != CCDTG_BUS_VALID) {
        (void)ccdtg_tally_value(tally, at_ps, -1 - least(inside_ps, CCDTG_PS_PER_S));
        ccdtg_tally_detail(tally, "the bus is %s",
                           reading->state == CCDTG_BUS_CHANGING ? "changing" : "undriven");
    } else {
        (void)ccdtg_tally_value(tally, at_ps, inside_ps);
        joint->open_capture_ps = reading->until_ps == CCDTG_NEVER ? at_ps : CCDTG_NEVER;
        joint->open_capture_count = bus->count;
    }
    if (joint->droop.input != NULL) {
        judge_droop(joint, at_ps);
    }
}
