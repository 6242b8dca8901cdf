/* The order of the steps, and the last look. */
#include "base/units.h"
#include "plan/verdict.h"
#include "probe/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool refuse_hand_timing(const struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    const struct ccdtg_hand_timing *const timing = &scenario->timing;
    const char *key = timing->capture_ps.given       ? "capture"
                      : timing->latency_pixels.given ? "latency"
                                                     : NULL;
    for (unsigned lane = CCDTG_LANE_AFE; lane < CCDTG_LANES; lane++) {
        key = timing->pulses[lane].given ? ccdtg_scenario_pin_name(scenario, lane) : key;
    }
    return key == NULL ||
           CCDTG_FAIL(error, "timing.%s: the probe must be free to move this; remove the key", key);
}

/* A few whole rows from the middle, with equal gains and the chip's OB clamp on. */
static void simplify(struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan) {
    struct ccdtg_readout *const readout = &scenario->readout;
    const uint32_t rows = CCDTG_LOOK_ROWS * readout->bin_y;
    const uint32_t height = scenario->sensor.height < rows ? scenario->sensor.height : rows;
    if (ccdtg_sensor_has_rows(&scenario->sensor)) {
        readout->exposure_ps = ccdtg_sensor_has_electronic_shutter(&scenario->sensor)
                                   ? readout->exposure_ps
                                   : plan->exposure_ps;
    } else {
        scenario->sensor.height = height;
    }
    readout->overscan_columns = readout->overscan_rows = 0;
    readout->window_x = 0;
    readout->window_y = (scenario->sensor.height - height) / 4 * 2;
    readout->window_width = scenario->sensor.width;
    readout->window_height = height;
    scenario->afe.gain.count = scenario->afe.gain.count != 0;
    scenario->afe.offset.count = 0;
    scenario->run.calibrate = false;
    memset(scenario->registers, 0, sizeof scenario->registers);
    memset(&scenario->fault.wiring, 0, sizeof scenario->fault.wiring);
    ccdtg_camera_adapt(scenario);
    readout->motor_off = true;
    /* Rows come in pieces, at the pixel rate that has been planned. */
    static const struct ccdtg_link_spec no_stream;
    scenario->board.link = &no_stream;
}

static bool prepare(struct ccdtg_search *search) {
    const struct ccdtg_sensor_spec *const sensor = &search->best.sensor;
    search->best.readout.frame = CCDTG_FRAME_LIGHT;
    if (!refuse_hand_timing(&search->best, search->error) ||
        !ccdtg_plan(&search->best, &search->plan, search->error)) {
        return false;
    }
    simplify(&search->best, &search->plan);
    if (!ccdtg_plan(&search->best, &search->plan, search->error)) {
        return false;
    }
    search->slot_ps = ccdtg_slot_ps(search->plan.slot_clock);
    search->pixel_clocks = search->plan.pixel_clocks;
    search->pixel_slots = (int64_t)search->pixel_clocks * CCDTG_SLOTS;
    search->divisor = 1;
    search->master_periods = ccdtg_master_periods(search->family, &search->plan);
    search->exposure_ps = search->plan.exposure_ps;
    const size_t pixels =
        (size_t)ccdtg_sensor_elements(sensor) + (size_t)2 * CCDTG_LOOK_MARGIN_PIXELS;
    for (size_t i = 0; i < CCDTG_LOOKS; i++) {
        search->looks[i].samples = calloc(
            pixels * 3 * CCDTG_LOOK_ROWS + search->camera->port.piece_samples, sizeof(uint16_t));
        if (search->looks[i].samples == NULL) {
            return CCDTG_FAIL(search->error, "no memory for the probe's rows");
        }
    }
    return true;
}

/* What the user's own scenario becomes. */
static bool adopt(struct ccdtg_search *search) {
    struct ccdtg_probe_result *const result = search->result;
    struct ccdtg_error why;
    memcpy(result->found.assume, search->best.assume, sizeof result->found.assume);
    result->found.board.wiring = search->best.board.wiring;
    ccdtg_search_legalise(&result->found.board.wiring, search->family);
    struct ccdtg_scenario found = result->found;
    memset(&found.fault.wiring, 0, sizeof found.fault.wiring);
    if (ccdtg_plan(&found, &search->plan, &why) && ccdtg_plan_sound(&found, &search->plan, &why) &&
        (search->plan.pixel_clocks == search->pixel_clocks ||
         CCDTG_FAIL(&why, "it needs a slower pixel; set afe.pixel_rate = %s, and probe again",
                    CCDTG_SHOW(FREQUENCY, floor(search->plan.pixel_rate_hz + 1.0), 6)))) {
        return true;
    }
    result->outcome = CCDTG_PROBE_FAILED;
    ccdtg_error_set(&result->failure, "the step \"plan\" failed with what was found: %s", why.text);
    return false;
}

static bool is_steady(struct ccdtg_search *search, int64_t slots) {
    return ccdtg_search_look(search, (struct ccdtg_tweak){.capture_slots = slots},
                             &search->looks[1]) &&
           ccdtg_look_difference(&search->looks[0], &search->looks[1], CCDTG_EVERY_WORD).most <=
               search->tolerance_codes;
}

static bool confirm(struct ccdtg_search *search) {
    struct ccdtg_look *const look = &search->looks[0];
    search->charged = false;
    if (!ccdtg_search_try(search, &search->best, look) || !ccdtg_search_aligned(search, look, 0) ||
        !(is_steady(search, -1) || is_steady(search, 1))) {
        return ccdtg_search_fail(search, "picture", "with all that was found, it is not steady",
                                 CCDTG_TIMED_LANES,
                                 "the data bus, and whether the light is steady");
    }
    const struct ccdtg_planned_channel *const channel = &search->plan.channels[0];
    const double dark = ccdtg_look_light(look, 0, 0).dark;
    const double allowed = channel->black_error_codes + 2.0 * search->noise_codes +
                           fabs(search->best.sensor.dummy_offset_v) * channel->codes_per_volt;
    if (search->plan.black_loop && fabs(dark - channel->black_code) > allowed + 2.0) {
        return ccdtg_search_fail(
            search, "black level", "the optical-black clamp does not bring black to its target",
            CCDTG_TIMED_LANES & ~CCDTG_CLOCK_LANE,
            "the coupling capacitor, and whether light reaches the black pixels");
    }
    ccdtg_search_say_of(search, "picture", CCDTG_MEASURED,
                        "black %.0f, the scene %.0f above it, noise %.1f codes", dark,
                        ccdtg_look_light(look, 0, CCDTG_EVERY_WORD).signal, search->noise_codes);
    return true;
}

static void run_unlit(struct ccdtg_search *search) {
    if (!ccdtg_probe_bus_unlit(search)) {
        return;
    }
    ccdtg_probe_dac(search);
    if (adopt(search) && !search->request->no_sensor) {
        (void)ccdtg_search_fail(search, "light", "no way of sampling showed any",
                                ccdtg_chip_pins(&search->trial.sensor.pins) | CCDTG_TIMED_LANES,
                                "the data bus, the sensor's supplies and output, and the light");
        search->result->outcome = CCDTG_PROBE_NO_LIGHT;
    }
}

static void run(struct ccdtg_search *search) {
    if (!ccdtg_probe_serial(search)) {
        return;
    }
    const enum ccdtg_bus_outcome bus =
        search->request->no_sensor ? CCDTG_BUS_NO_LIGHT : ccdtg_probe_first_light(search);
    if (bus == CCDTG_BUS_NO_LIGHT) {
        run_unlit(search);
    } else if (bus == CCDTG_BUS_FOUND && ccdtg_probe_sampling(search)) {
        ccdtg_probe_dac(search);
        ccdtg_probe_colours(search);
        ccdtg_probe_loop(search);
        (void)(adopt(search) && confirm(search));
    }
}

static void say_the_rest(struct ccdtg_search *search) {
    for (size_t i = 0; i < search->family->assumption_count; i++) {
        const enum ccdtg_role role = ccdtg_role_of(search->family, i);
        if ((search->said & CCDTG_BIT(i)) == 0) {
            ccdtg_search_say(search, (int)i,
                             role == CCDTG_ROLE_UNUSED ? CCDTG_DOES_NOT_MATTER
                                                       : CCDTG_COULD_NOT_TELL,
                             role == CCDTG_ROLE_UNUSED ? "no plan depends on it"
                             : role == CCDTG_ROLE_NONE ? "the probe has no experiment for it"
                                                       : "its step was not reached");
        }
    }
}

bool ccdtg_probe(struct ccdtg_camera *camera, const struct ccdtg_probe_request *request,
                 struct ccdtg_probe_result *result, struct ccdtg_error *error) {
    struct ccdtg_search *const search = malloc(sizeof *search);
    if (search == NULL) {
        return CCDTG_FAIL(error, "no memory for a probe");
    }
    *result = (struct ccdtg_probe_result){.found = *request->scenario};
    *search = (struct ccdtg_search){camera,
                                    request,
                                    result,
                                    error,
                                    .family = request->scenario->afe.part->family,
                                    .best = *request->scenario};
    bool ok = prepare(search);
    if (ok) {
        run(search);
        say_the_rest(search);
        /* A program in parts has no line for serial frames, so the core gets a whole one back. */
        (void)ccdtg_search_load(search, &search->best);
        ok = !search->lost;
    }
    for (size_t i = 0; i < CCDTG_LOOKS; i++) {
        free(search->looks[i].samples);
    }
    free(search);
    return ok;
}
