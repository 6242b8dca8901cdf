#include "sweep/point.h"

#include "base/text.h"
#include "sim/sim.h"

#include <string.h>

static void name_failures(const struct ccdtg_report *report, struct ccdtg_point *point) {
    for (size_t i = 0; i < report->tally_count; i++) {
        const struct ccdtg_rule *const rule = report->tallies[i].rule;
        const size_t used = strlen(point->failure);
        point->idle_edge |=
            report->tallies[i].violations > 0 && strstr(rule->name, CCDTG_IDLE_EDGE) != NULL;
        if (report->tallies[i].violations > 0 && rule->severity == CCDTG_ERROR &&
            used + strlen(rule->name) + 2 <= sizeof point->failure) {
            (void)snprintf(point->failure + used, sizeof point->failure - used, "%s%s",
                           used > 0 ? " " : "", rule->name);
        }
    }
}

void ccdtg_point_simulate(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                          struct ccdtg_point_result *result) {
    struct ccdtg_report report;
    const struct ccdtg_sim sim = {.scenario = scenario, .plan = plan};
    if (ccdtg_sim_run(&sim, &report, &result->error)) {
        result->point.known = true;
        result->point.passed = ccdtg_report_passed(&report);
        result->point.partial = result->point.passed && report.left_out_count > 0;
        result->point.figures = report.figures;
        name_failures(&report, &result->point);
    }
}

bool ccdtg_point_take(const struct ccdtg_point_result *result, struct ccdtg_point *point,
                      struct ccdtg_error *error) {
    if (result == NULL || !result->point.known) {
        return CCDTG_FAIL(error, "%s",
                          result == NULL ? "a job's process died; try fewer --jobs"
                                         : result->error.text);
    }
    *point = result->point;
    return true;
}

static void put_figure(FILE *stream, double value, int decimals) {
    if (isfinite(value)) {
        const bool zero = fabs(value) < 0.5 * pow(10.0, -decimals);
        (void)fprintf(stream, "%.*f", decimals, zero ? 0.0 : value);
    }
    (void)fputc(',', stream);
}

void ccdtg_point_put_csv(FILE *stream, const struct ccdtg_point *point) {
    (void)fprintf(stream, "%d,", point->passed);
    put_figure(stream, point->figures.gain_error, 6);
    put_figure(stream, point->figures.black_codes, 3);
    put_figure(stream, point->figures.noise_codes, 3);
    put_figure(stream, point->figures.odd_even_codes, 3);
    ccdtg_put_csv(stream, point->failure);
    (void)fputc('\n', stream);
}
