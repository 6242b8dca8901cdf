/* The circuit's own rules, which need the sensor and the front end in view at once. This file
 * follows the sensor's output, segment by segment, and is told what the front end does. */
#ifndef CCDTG_MODEL_JOINT_RULES_H
#define CCDTG_MODEL_JOINT_RULES_H

#include "model/afe/afe.h"
#include "model/sensor/sensor.h"

enum ccdtg_joint_rule {
    CCDTG_VIDEO_UNSETTLED,
    CCDTG_CLAMP_ON_SIGNAL,
    CCDTG_CLAMP_ON_DUMMY,
    CCDTG_CLAMP_MISSING,
    CCDTG_CAPTURE_WINDOW,
    CCDTG_HIGH_PASS,
    CCDTG_JOINT_RULES,
};

extern const struct ccdtg_rule ccdtg_joint_rule_table[CCDTG_JOINT_RULES];

enum { CCDTG_HOLD_HISTORY = 64 }; /* more than any pipeline and black average together */

/* One cycle of the output, from a reset to the next, or one element of a sensor that has none.
 * Of its holds, only those nearest to the right place count. CCDTG_NEVER stands for none. */
struct ccdtg_output_cycle {
    ccdtg_ps start_ps;
    ccdtg_ps reference_ps; /* when that level began */
    ccdtg_ps first_packet_ps;
    ccdtg_ps video_settled_ps;
    ccdtg_ps reference_hold_ps; /* the last before the first packet, or else the first after it */
    ccdtg_ps early_hold_ps;     /* the last video hold before the last packet had settled */
    ccdtg_ps settled_hold_ps;   /* the first after that */
};

struct ccdtg_joint_rules {
    const struct ccdtg_output *output;
    const struct ccdtg_pin_roles *roles;
    ccdtg_ps settle_ps;
    ccdtg_ps drained_ps; /* the last reference hold of an input that is a high-pass */
    bool has_reference;
    bool dummies_mislead; /* the sensor has optical black, and its dummies stand off it */
    bool clamped;
    uint32_t segment;
    struct ccdtg_output_cycle cycle;

    uint32_t hold_count;
    /* What each recent video hold saw, with the hold's time in start_ps. */
    struct ccdtg_segment holds[CCDTG_HOLD_HISTORY];

    /* The input whose dark level was worst off at the last video hold. */
    struct ccdtg_droop {
        ccdtg_ps held_ps;
        double volts;
        double limit_v;
        const char *input; /* NULL if it biases itself */
        bool restored;
    } droop;

    /* A captured sample that was taken before the bus's next change was launched. */
    ccdtg_ps open_capture_ps;
    uint32_t open_capture_count;

    struct ccdtg_tally tallies[CCDTG_JOINT_RULES];
};

void ccdtg_joint_init(struct ccdtg_joint_rules *joint, const struct ccdtg_sensor *sensor,
                      const struct ccdtg_sensor_spec *spec, const struct ccdtg_pin_roles *roles);

/* Call before the output forgets the segments since the last of these calls. */
void ccdtg_joint_advance(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps);

/* A hold of an input whose capacitor drains with this time constant. */
void ccdtg_joint_high_pass(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps, enum ccdtg_hold kind,
                           double rc_ps);

/* What stood on the output at the video hold of that time, or NULL if there was none. The search
 * begins at the hold numbered *guess, and leaves the number that it found there. */
static inline const struct ccdtg_segment *ccdtg_joint_held(const struct ccdtg_joint_rules *joint,
                                                           ccdtg_ps held_ps, uint32_t *guess) {
    const struct ccdtg_segment *const next = &joint->holds[(*guess + 1) % CCDTG_HOLD_HISTORY];
    if (next->start_ps == held_ps) {
        ++*guess;
        return next;
    }
    for (uint32_t tried = 0; tried < CCDTG_HOLD_HISTORY; tried++, ++*guess) {
        const struct ccdtg_segment *const hold = &joint->holds[*guess % CCDTG_HOLD_HISTORY];
        if (hold->start_ps == held_ps) {
            return hold;
        }
    }
    return NULL;
}

/* Whether any input that is wired to the sensor is clamped from now on. */
void ccdtg_joint_clamp(struct ccdtg_joint_rules *joint, ccdtg_ps now_ps, bool clamped);

/* The front end took the video level held at held_ps for black. */
void ccdtg_joint_black(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps);
/* It also went into an OB clamp. A clamp may use dummies, but a loop is misled by them. */
void ccdtg_joint_loop(struct ccdtg_joint_rules *joint, ccdtg_ps held_ps);

static inline void ccdtg_joint_droop(struct ccdtg_joint_rules *joint, struct ccdtg_droop droop) {
    const struct ccdtg_droop *const worst = &joint->droop;
    if (droop.held_ps != worst->held_ps || !droop.restored ||
        (worst->restored && droop.volts - droop.limit_v > worst->volts - worst->limit_v)) {
        joint->droop = droop;
    }
}

/* The FPGA kept this reading of the bus. */
void ccdtg_joint_capture(struct ccdtg_joint_rules *joint, ccdtg_ps at_ps,
                         const struct ccdtg_bus *bus, const struct ccdtg_bus_reading *reading);

#endif
