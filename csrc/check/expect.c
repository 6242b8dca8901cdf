#include "check/expect.h"

#include "check/framer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool ccdtg_times_differ(ccdtg_ps seen_ps, ccdtg_ps planned_ps) {
    return seen_ps > 0 && llabs(seen_ps - planned_ps) > planned_ps / 200;
}

/* The keys that concern only our own generator. */
static void drop_our_timing(struct ccdtg_scenario *scenario) {
    scenario->afe.pixel_rate_hz = scenario->afe.master_clock_hz = 0;
    memset(&scenario->timing, 0, sizeof scenario->timing);
    scenario->board.fpga = NULL;
    scenario->board.core_clock_hz = 0;
    scenario->board.slots = 0;
}

/* Our core cannot make every rate and exposure, and the board hardly depends on them. */
static bool fit(const struct ccdtg_scenario *scenario, struct ccdtg_expectation *expectation,
                struct ccdtg_error *error) {
    enum { EXPOSURE = 1, RATE = 2, BOTH = 3 };
    for (unsigned dropped = 0; dropped <= BOTH; dropped++) {
        struct ccdtg_scenario untimed = *scenario;
        struct ccdtg_plan plan;
        if ((dropped & RATE) != 0) {
            drop_our_timing(&untimed);
        }
        if ((dropped & EXPOSURE) != 0) {
            untimed.readout.exposure_ps = 0;
            untimed.readout.led_time.count = 0;
        }
        if (ccdtg_plan(&untimed, &plan, error)) {
            expectation->scenario = *scenario;
            expectation->plan = plan;
            expectation->wired = true;
            expectation->has_exposure = (dropped & EXPOSURE) == 0;
            return true;
        }
        if (strstr(error->text, CCDTG_HAS_NO_EFFECT) != NULL) {
            break;
        }
    }
    return false;
}

/* With no scenario, the light is turned down until white fits the converter at the trace's gain. */
static bool dim(const struct ccdtg_scenario *asked, struct ccdtg_expectation *expectation,
                struct ccdtg_error *why) {
    const struct ccdtg_plan *const plan = &expectation->plan;
    const double full_scale = CCDTG_BIT(asked->afe.part->adc_bits) - 1;
    double share = 1.0;
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const struct ccdtg_planned_channel *const channel = &plan->channels[i];
        share = fmin(share, (full_scale - channel->black_code) /
                                (channel->codes_per_volt * plan->swing_v));
    }
    if (share >= 1.0 || share <= 0.0 || asked->scene.white_v != 0.0 || asked->afe.gain.count != 0) {
        return true;
    }
    struct ccdtg_scenario dimmed = expectation->scenario;
    dimmed.scene.white_v = 0.9 * share * plan->swing_v / (plan->frame.bin_x * plan->frame.bin_y);
    return fit(&dimmed, expectation, why);
}

/* A gain or an offset that the scenario states stays, so a register that disagrees with it spoils
 * the picture. But [change], calibration and a shading file replace those keys as the run goes. */
static bool follow_registers(const struct ccdtg_scenario *asked, const struct ccdtg_seen *seen,
                             struct ccdtg_expectation *expectation, struct ccdtg_error *why) {
    const uint16_t *const registers = seen->registers;
    const struct ccdtg_plan usual = expectation->plan;
    const bool was_wired = expectation->wired;
    struct ccdtg_scenario scenario = expectation->scenario;
    if (asked->change.after_frames != 0 || asked->run.calibrate ||
        asked->run.shading_file[0] != '\0') {
        scenario.afe.gain.count = scenario.afe.offset.count = 0;
        scenario.afe.black_level.given = false;
        scenario.change.after_frames = 0;
    }
    expectation->overruled = ccdtg_take_modes(&scenario, registers);
    if (!fit(&scenario, expectation, why)) {
        return false;
    }
    const struct ccdtg_plan *const plan = &expectation->plan;
    expectation->rewired =
        (seen->has_board && !ccdtg_same_wiring(&usual, plan)) ||
        (was_wired && (usual.reset_noise_removed != plan->reset_noise_removed ||
                       ccdtg_frame_planes(&usual.frame) != ccdtg_frame_planes(&plan->frame)));
    ccdtg_take_levels(&scenario, registers, &expectation->plan);
    if (!fit(&scenario, expectation, why) || !(seen->has_board || dim(asked, expectation, why))) {
        return false;
    }
    const int address = ccdtg_unfollowed_register(&scenario, registers, &expectation->plan);
    return address < 0 ||
           CCDTG_FAIL(why, "no key stands for %s = 0x%02x",
                      ccdtg_register_name(asked->afe.part->family, (unsigned)address),
                      registers[address]);
}

static ccdtg_ps pixel_pin_period_ps(const struct ccdtg_expectation *expectation) {
    const unsigned pin = expectation->scenario.afe.part->family->pixel_pin;
    return expectation->plan.pins[CCDTG_LANE_AFE + pin].period_ps;
}

static void follow_timing(const struct ccdtg_scenario *asked, const struct ccdtg_seen *seen,
                          struct ccdtg_expectation *expectation) {
    struct ccdtg_scenario scenario = expectation->scenario;
    const struct ccdtg_plan *const plan = &expectation->plan;
    struct ccdtg_error unused;
    const ccdtg_ps period_ps = pixel_pin_period_ps(expectation);
    const bool own_rate = ccdtg_times_differ(seen->clock_period_ps, period_ps);
    if (own_rate) {
        drop_our_timing(&scenario);
        scenario.afe.pixel_rate_hz =
            llround(plan->pixel_rate_hz * (double)period_ps / (double)seen->clock_period_ps);
    }
    const bool own_exposure = asked->readout.exposure_ps == 0 &&
                              ccdtg_times_differ(seen->light.exposure_ps, plan->exposure_ps);
    if (own_exposure) {
        scenario.readout.exposure_ps = seen->light.exposure_ps;
    }
    if (own_rate || own_exposure) {
        (void)fit(&scenario, expectation, &unused);
    }
    /* Charge waits and the input droops for as long as the trace takes. */
    const double slower = (double)seen->clock_period_ps / (double)pixel_pin_period_ps(expectation);
    if (own_rate && slower > 1.0) {
        expectation->plan.pixel_rate_hz /= slower;
        expectation->plan.coupling.droop_v *= slower;
        expectation->plan.smear *= slower;
    }
}

static void follow_leds(const struct ccdtg_sensor_spec *sensor,
                        const struct ccdtg_light_times *seen, struct ccdtg_plan *plan,
                        struct ccdtg_error *why) {
    const bool coloured = sensor->leds == CCDTG_LAMPS;
    double light_ps[CCDTG_LAMPS];
    double most_ps = 0.0;
    uint32_t lit = 0;
    for (uint32_t led = 0; led < CCDTG_LAMPS; led++) {
        light_ps[led] =
            (double)seen->led_ps[led] * (coloured ? ccdtg_sensor_led_power(sensor, led) : 1.0);
        most_ps = fmax(most_ps, light_ps[led]);
        lit |= seen->led_ps[led] > 0 ? CCDTG_BIT(led) : 0;
    }
    if (lit == 0) {
        return;
    }
    plan->lamps.light_ps = llround(most_ps);
    for (uint32_t led = 0; coloured && led < CCDTG_LAMPS; led++) {
        plan->lamps.shares[led] = light_ps[led] / most_ps;
    }
    if (ccdtg_sensor_leds_take_turns(sensor) && ccdtg_frame_planes(&plan->frame) == 1) {
        plan->frame.colour = (enum ccdtg_colour)__builtin_ctz(lit);
        if (__builtin_popcount(lit) > 1) {
            ccdtg_error_set(why, "LEDs of several colours light its one plane");
        }
    }
}

/* A time that the scenario states holds, unless the trace's is a rounding of it. */
static ccdtg_ps true_exposure_ps(const struct ccdtg_readout *asked, ccdtg_ps seen_ps,
                                 const struct ccdtg_expectation *expectation) {
    const ccdtg_ps planned_ps = expectation->plan.exposure_ps;
    const ccdtg_ps stated_ps = asked->frame != CCDTG_FRAME_BIAS ? asked->exposure_ps : 0;
    if (seen_ps <= 0 || asked->exposure_shares[0] != 0.0) {
        return planned_ps;
    }
    return stated_ps == 0 ||
                   (expectation->has_exposure && !ccdtg_times_differ(seen_ps, planned_ps)) ||
                   llabs(seen_ps - stated_ps) <= stated_ps / 10
               ? seen_ps
               : stated_ps;
}

/* White is white in the trace's exposure, unless the scenario ties it to another. */
static void follow_light(const struct ccdtg_scenario *asked, const struct ccdtg_light_times *seen,
                         struct ccdtg_expectation *expectation) {
    struct ccdtg_plan *const plan = &expectation->plan;
    const ccdtg_ps planned_ps = ccdtg_light_ps(plan->exposure_ps, &plan->lamps);
    const ccdtg_ps exposure_ps = true_exposure_ps(&asked->readout, seen->exposure_ps, expectation);
    if (planned_ps <= 0 || plan->white_v == 0.0) {
        return;
    }
    plan->smear *= (double)plan->exposure_ps / (double)exposure_ps;
    plan->exposure_ps = exposure_ps;
    if (plan->lamps.light_ps != 0 && asked->readout.led_time.count == 0) {
        follow_leds(&asked->sensor, seen, plan, &expectation->unpredicted);
    }
    const ccdtg_ps light_ps = ccdtg_light_ps(plan->exposure_ps, &plan->lamps);
    const double longer = (double)light_ps / (double)planned_ps;
    if (ccdtg_times_differ(light_ps, planned_ps) && asked->scene.white_exposure_ps == 0) {
        plan->white_v_per_s /= longer;
    } else {
        plan->white_v *= longer;
    }
}

void ccdtg_expect(const struct ccdtg_scenario *asked, const struct ccdtg_seen *seen,
                  struct ccdtg_expectation *expectation) {
    struct ccdtg_scenario *const scenario = &expectation->scenario;
    struct ccdtg_plan *const plan = &expectation->plan;
    struct ccdtg_error why = {""};
    memset(expectation, 0, sizeof *expectation);
    *scenario = *asked;
    memset(scenario->registers, 0, sizeof scenario->registers);
    if (fit(scenario, expectation, &why)) {
        why.text[0] = '\0';
        expectation->usual_light_ps = ccdtg_light_ps(plan->exposure_ps, &plan->lamps);
    }
    const struct ccdtg_error usual_why = why;
    expectation->own_levels =
        seen->registers != NULL && asked->afe.part->family->register_count > 0 &&
        !(expectation->wired && ccdtg_registers_as_planned(scenario, seen->registers, plan));
    if (expectation->own_levels && follow_registers(asked, seen, expectation, &why)) {
        why.text[0] = '\0';
    } else if (expectation->own_levels && strcmp(why.text, usual_why.text) != 0) {
        ccdtg_error_prefix(&why, "with the trace's registers read as keys, ");
    }
    expectation->unpredicted = why;
    if (!expectation->wired) {
        return;
    }
    follow_timing(asked, seen, expectation);
    follow_light(asked, &seen->light, expectation);
    /* A trace's picture is made of the sensor's own pixels. */
    plan->frame.width -= plan->frame.overscan_columns;
    plan->frame.height -= plan->frame.overscan_rows;
    plan->frame.stream_rows -= plan->frame.overscan_rows;
    plan->frame.overscan_columns = plan->frame.overscan_rows = 0;
}
