#include "sweep/assumptions.h"

#include "base/jobs.h"
#include "base/output_file.h"

#include <stdlib.h>

/* A range with more whole values than this is sampled like one of real numbers. */
enum { MAX_VALUES = 33 };

/* Where a real number is tried, as shares of the way from the assumed value to an end. */
static const double shares[] = {-1.0, -0.5, -0.25, -0.1, 0.1, 0.25, 0.5, 1.0};

static void add_values(struct ccdtg_assumption_sweep *sweep,
                       const struct ccdtg_assumption *assumption, double now) {
    const double range = assumption->max - assumption->min;
    const bool each = assumption->whole && range < MAX_VALUES;
    const size_t count = each ? (size_t)range + 1 : CCDTG_COUNT(shares);
    double last = NAN;
    for (size_t i = 0; i < count; i++) {
        double value = assumption->min + (double)i;
        if (!each) {
            value =
                now + shares[i] * fabs((shares[i] < 0 ? assumption->min : assumption->max) - now);
            value = assumption->whole ? round(value) : value;
        }
        if (value != now && value != last) {
            sweep->trials[sweep->count++] =
                (struct ccdtg_trial){.assumption = assumption, .value = value};
        }
        last = value;
    }
}

struct batch {
    struct ccdtg_assumption_sweep *sweep;
    struct ccdtg_trial *trials;
};

static void simulate(void *context, size_t job, void *memory) {
    const struct batch *const batch = context;
    const struct ccdtg_trial *const trial = &batch->trials[job];
    struct ccdtg_scenario scenario = *batch->sweep->scenario;
    if (trial->assumption != NULL) {
        scenario.fault.assume[trial->assumption - scenario.afe.part->family->assumptions] =
            trial->value;
    }
    ccdtg_point_simulate(&scenario, batch->sweep->plan, memory);
}

static bool record(void *context, size_t job, const void *memory, struct ccdtg_error *error) {
    const struct batch *const batch = context;
    struct ccdtg_assumption_sweep *const sweep = batch->sweep;
    struct ccdtg_trial *const trial = &batch->trials[job];
    if (!ccdtg_point_take(memory, &trial->point, error)) {
        if (trial->assumption != NULL) {
            ccdtg_error_append(error, " (at %s=%g)", trial->assumption->name, trial->value);
        }
        return false;
    }
    sweep->done++;
    if (sweep->on_progress != NULL) {
        sweep->on_progress(sweep->done, sweep->count);
    }
    return true;
}

static bool run_rest(struct ccdtg_assumption_sweep *sweep, struct ccdtg_error *error) {
    struct batch batch = {sweep, sweep->trials + sweep->done};
    const struct ccdtg_jobs jobs = {sweep->count - sweep->done,
                                    sweep->workers,
                                    sizeof(struct ccdtg_point_result),
                                    &batch,
                                    simulate,
                                    record};
    return ccdtg_jobs_run(&jobs, error);
}

bool ccdtg_assumptions_run(struct ccdtg_assumption_sweep *sweep, struct ccdtg_error *error) {
    const struct ccdtg_family *const family = sweep->scenario->afe.part->family;
    sweep->trials = calloc(1 + family->assumption_count * MAX_VALUES, sizeof *sweep->trials);
    if (sweep->trials == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    sweep->count = 1;
    if (!run_rest(sweep, error)) {
        return false;
    }
    for (size_t i = 0; sweep->trials[0].point.passed && i < family->assumption_count; i++) {
        add_values(sweep, &family->assumptions[i], sweep->scenario->fault.assume[i]);
    }
    return run_rest(sweep, error);
}

void ccdtg_assumptions_free(struct ccdtg_assumption_sweep *sweep) {
    free(sweep->trials);
    sweep->trials = NULL;
}

bool ccdtg_assumptions_write_csv(const struct ccdtg_assumption_sweep *sweep, const char *path,
                                 struct ccdtg_error *error) {
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    (void)fputs("assumption,value," CCDTG_POINT_COLUMNS "\n,,", output.stream);
    ccdtg_point_put_csv(output.stream, &sweep->trials[0].point);
    for (size_t i = 1; i < sweep->count; i++) {
        const struct ccdtg_trial *const trial = &sweep->trials[i];
        (void)fprintf(output.stream, "%s,%g,", trial->assumption->name, trial->value);
        ccdtg_point_put_csv(output.stream, &trial->point);
    }
    return ccdtg_output_commit(&output, error);
}
