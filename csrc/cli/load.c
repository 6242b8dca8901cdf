#include "cli/load.h"

#include "base/output_guard.h"
#include "scenario/reader.h"
#include "sim/sim.h"

static bool read_and_guard(const char *path, const struct ccdtg_strings *sets,
                           struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    ccdtg_guard_input(path);
    if (!ccdtg_scenario_read(path, sets->items, sets->count, scenario, error)) {
        return false;
    }
    ccdtg_guard_input(scenario->scene.image);
    return true;
}

void ccdtg_guard_scenario(const char *path, const struct ccdtg_strings *sets) {
    struct ccdtg_scenario scenario;
    struct ccdtg_error told_later;
    (void)read_and_guard(path, sets, &scenario, &told_later);
}

bool ccdtg_load_plan(const char *path, const struct ccdtg_strings *sets,
                     struct ccdtg_scenario *scenario, struct ccdtg_plan *plan,
                     struct ccdtg_error *error) {
    if (!read_and_guard(path, sets, scenario, error)) {
        return false;
    }
    struct ccdtg_plan changed;
    if (ccdtg_plan(scenario, plan, error) &&
        (scenario->change.after_frames == 0 || ccdtg_sim_plan_change(scenario, &changed, error))) {
        return true;
    }
    ccdtg_scenario_locate(path, sets->items, sets->count, error);
    return false;
}
