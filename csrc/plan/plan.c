/* Runs the planner's stages in order. */
#include "driver/ccdtg_driver.h"
#include "plan/levels.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Beyond this, settling would outlast anybody's patience, on a board as in simulation. */
enum { MAX_SETTLE_LINES = 100000 };

const struct ccdtg_family_planner *ccdtg_family_planner_of(const struct ccdtg_part *part) {
#define CCDTG_FAMILY(name)                                                                         \
    if (part->family == &ccdtg_##name##_family) {                                                  \
        return &ccdtg_##name##_planner;                                                            \
    }
#include "part/families.def"
#undef CCDTG_FAMILY
    abort();
}

void ccdtg_plan_note(struct ccdtg_planner *planner, const char *format, ...) {
    struct ccdtg_plan *const plan = planner->plan;
    if (plan->note_count < CCDTG_MAX_NOTES) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(plan->notes[plan->note_count++], sizeof plan->notes[0], format, arguments);
        va_end(arguments);
    }
}

static bool replace_registers(struct ccdtg_planner *planner) {
    const struct ccdtg_family *const family = planner->family->family;
    for (unsigned address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        const struct ccdtg_optional given = planner->scenario->registers[address];
        if (given.given &&
            (address >> family->address_bits != 0 || given.value >> family->data_bits != 0)) {
            return CCDTG_FAIL(planner->error,
                              "registers.%u: the %s has %u registers of %u bits; keep within them",
                              address, planner->scenario->afe.part->name,
                              CCDTG_BIT(family->address_bits), family->data_bits);
        }
        if (given.given) {
            ccdtg_write_register(planner, address, (unsigned)given.value);
        }
    }
    return true;
}

static bool refuse_settling(const struct ccdtg_planner *planner) {
    const struct ccdtg_planned_coupling *const coupling = &planner->plan->coupling;
    const double smaller_f = 2.0 * coupling->min_farads;
    ccdtg_error_set(planner->error, "board.coupling: the clamp would need %u lines to charge it; ",
                    coupling->lines);
    if (coupling->lines * smaller_f / coupling->farads <= MAX_SETTLE_LINES) {
        ccdtg_error_append(planner->error, "use %.3g nF or so", smaller_f * 1e9);
    } else {
        ccdtg_error_append(planner->error, "shorten the line, or lower scene.white");
    }
    return false;
}

static bool set_levels(struct ccdtg_planner *planner) {
    struct ccdtg_plan *const plan = planner->plan;
    const ccdtg_ps white_exposure_ps = planner->scenario->scene.white_exposure_ps;
    plan->white_v =
        ccdtg_nominal_white_v(planner) *
        (white_exposure_ps != 0 ? (double)plan->exposure_ps / (double)white_exposure_ps : 1.0);
    ccdtg_plan_coupling(planner);
    if (!planner->family->set_levels(planner) || !replace_registers(planner)) {
        return false;
    }
    plan->settle_lines = plan->coupling.lines + planner->loop_lines + 1;
    return plan->coupling.lines <= MAX_SETTLE_LINES || refuse_settling(planner);
}

static bool plan_but_for_image(struct ccdtg_planner *planner, const struct ccdtg_scenario *scenario,
                               struct ccdtg_plan *plan, struct ccdtg_error *error) {
    memset(plan, 0, sizeof *plan);
    memset(plan->input_source, CCDTG_UNWIRED, sizeof plan->input_source);
    *planner = (struct ccdtg_planner){
        .scenario = scenario,
        .sensor = &scenario->sensor,
        .family = ccdtg_family_planner_of(scenario->afe.part),
        .plan = plan,
        .error = error,
        .samples_per_pixel = 1,
        .line_period = 1,
    };
    return ccdtg_plan_geometry(planner) && planner->family->pair(planner) &&
           ccdtg_plan_clock_and_pixel(planner) && ccdtg_plan_line_map(planner) &&
           (scenario->sensor.kind == CCDTG_SENSOR_AREA ? ccdtg_plan_area_program(planner)
                                                       : ccdtg_plan_scan_program(planner)) &&
           set_levels(planner);
}

void ccdtg_scenario_apply_change(struct ccdtg_scenario *scenario) {
    const struct ccdtg_change change = scenario->change;
    memset(&scenario->change, 0, sizeof scenario->change);
    if (change.gain.count != 0) {
        scenario->afe.gain = change.gain;
    }
    if (change.black_level.given) {
        scenario->afe.black_level = change.black_level;
        scenario->afe.offset.count = 0;
    }
    if (change.offset.count != 0) {
        scenario->afe.offset = change.offset;
        scenario->afe.black_level = change.black_level;
    }
}

/* The one program must settle the settings that come later too. */
static bool allow_for_change(struct ccdtg_planner *planner) {
    if (planner->scenario->change.after_frames == 0) {
        return true;
    }
    struct ccdtg_scenario changed = *planner->scenario;
    struct ccdtg_planner later;
    struct ccdtg_plan later_plan;
    ccdtg_scenario_apply_change(&changed);
    if (!plan_but_for_image(&later, &changed, &later_plan, planner->error)) {
        ccdtg_error_prefix(planner->error,
                           "change.after_frames: with the settings under [change], ");
        return false;
    }
    if (later_plan.black_loop && !planner->plan->black_loop) {
        return CCDTG_FAIL(planner->error,
                          "change.black_level: with afe.offset the lines have no black window for "
                          "the loop; use change.offset, or remove afe.offset");
    }
    planner->plan->settle_lines =
        (uint32_t)ccdtg_most(planner->plan->settle_lines, later_plan.settle_lines);
    return true;
}

static void note_long_waits(struct ccdtg_planner *planner) {
    const struct ccdtg_plan *const plan = planner->plan;
    const double dark_v = planner->sensor->dark_v_per_s * (double)plan->exposure_ps * 1e-12;
    if (!planner->scenario->run.ideal && dark_v > 0.1 * plan->white_v) {
        ccdtg_plan_note(planner,
                        "Dark current adds %.3g mV to white's %.3g mV in this exposure. Set "
                        "sensor.dark for a cooled sensor.",
                        dark_v * 1e3, plan->white_v * 1e3);
    }
    const uint64_t pixels = plan->prelude_pixels + plan->frame_pixels;
    const uint64_t polls = pixels * plan->pixel_clocks / CCDTG_DRIVER_POLL_CLOCKS + 1;
    if (polls > CCDTG_DRIVER_POLL_LIMIT) {
        ccdtg_plan_note(planner,
                        "A frame can outlast the driver's usual wait. Firmware that writes while "
                        "frames run needs a poll_limit of %llu.",
                        (unsigned long long)polls);
    }
}

bool ccdtg_plan(const struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                struct ccdtg_error *error) {
    struct ccdtg_planner planner;
    if (!plan_but_for_image(&planner, scenario, plan, error) || !allow_for_change(&planner)) {
        return false;
    }
    planner.entries[planner.settle_entry].repeats = plan->settle_lines;
    plan->prelude_pixels += plan->settle_lines * (uint64_t)planner.settle_line_pixels;
    note_long_waits(&planner);
    return ccdtg_plan_image(&planner);
}
