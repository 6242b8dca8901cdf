/* What a trace should give: the board around the two chips, and the levels of its picture.
 *
 * Nothing in it holds the trace to our timing. The trace's rate, exposure and registers fill in the
 * scenario. The planner then supplies what is still open, which is the wiring, the capacitor or
 * buffer and the light, just as it does for sim, and the codes that those registers give. */
#ifndef CCDTG_CHECK_EXPECT_H
#define CCDTG_CHECK_EXPECT_H

#include "check/lines.h"
#include "plan/plan.h"

/* What the trace has shown so far. Zero stands for not yet. */
struct ccdtg_seen {
    bool has_board; /* as in the request */
    const uint16_t *registers;
    ccdtg_ps clock_period_ps; /* of the chip's pixel pin */
    struct ccdtg_light_times light;
};

struct ccdtg_expectation {
    struct ccdtg_scenario scenario;
    /* Without `wired` it only ties every input to the sensor's first output, in the dark. */
    struct ccdtg_plan plan;
    bool wired;
    bool has_exposure; /* the plan is for the scenario's, as nearly as our core can make it */
    struct ccdtg_error unpredicted; /* why the picture cannot be predicted, or empty */
    const char
        *overruled;  /* a mode that the scenario states and the registers do not set, or NULL */
    bool rewired;    /* the registers need other inputs or another coupling than the scenario has */
    bool own_levels; /* the registers are not those that sim would write */
    ccdtg_ps usual_light_ps; /* the exposure or the LEDs' time that sim would have */
};

/* By more than rounding to a clock explains. False if the first is not seen. */
bool ccdtg_times_differ(ccdtg_ps seen_ps, ccdtg_ps planned_ps);

void ccdtg_expect(const struct ccdtg_scenario *asked, const struct ccdtg_seen *seen,
                  struct ccdtg_expectation *expectation);

#endif
