#include "cli/sweep_assumptions.h"

#include "base/output_file.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "sweep/assumptions.h"

#include <string.h>

/* The failing values, with neighbours as a range. Returns the first trial that failed, or NULL. */
static const struct ccdtg_trial *list_failures(const struct ccdtg_assumption_sweep *sweep,
                                               const struct ccdtg_assumption *assumption,
                                               double now, struct ccdtg_error *list) {
    const struct ccdtg_trial *first = NULL;
    list->text[0] = '\0';
    for (size_t i = 0; i < sweep->count; i++) {
        const struct ccdtg_trial *const from = &sweep->trials[i];
        if (from->assumption != assumption || from->point.passed) {
            continue;
        }
        while (i + 1 < sweep->count && sweep->trials[i + 1].assumption == assumption &&
               !sweep->trials[i + 1].point.passed &&
               (sweep->trials[i + 1].value < now) == (from->value < now)) {
            i++;
        }
        ccdtg_error_append(list, "%s%g", first != NULL ? ", " : "", from->value);
        if (&sweep->trials[i] != from) {
            ccdtg_error_append(list, " to %g", sweep->trials[i].value);
        }
        first = first != NULL ? first : from;
    }
    return first;
}

/* Returns how many the plan rests on. */
static size_t print_findings(const struct ccdtg_assumption_sweep *sweep) {
    const struct ccdtg_family *const family = sweep->scenario->afe.part->family;
    struct ccdtg_error free_of = {""};
    size_t count = 0;
    for (size_t i = 0; i < family->assumption_count; i++) {
        const char *const name = family->assumptions[i].name;
        const double now = sweep->scenario->fault.assume[i];
        struct ccdtg_error values;
        const struct ccdtg_trial *const failed =
            list_failures(sweep, &family->assumptions[i], now, &values);
        if (failed == NULL) {
            ccdtg_error_append(&free_of, "%s%s", free_of.text[0] != '\0' ? ", " : "", name);
            continue;
        }
        (void)printf("%s  %s = %g: fails at %s (%.*s)\n", count++ == 0 ? "The plan rests on\n" : "",
                     name, now, values.text, (int)strcspn(failed->point.failure, " "),
                     failed->point.failure);
    }
    if (free_of.text[0] != '\0') {
        (void)printf("It passes at every value tried of %s\n", free_of.text);
    }
    (void)printf("%zu of %zu assumptions matter, tried one at a time in %zu runs\n", count,
                 family->assumption_count, sweep->count);
    return count;
}

int ccdtg_sweep_assumptions(const struct ccdtg_sweep *settings, const struct ccdtg_strings *sets,
                            bool strict) {
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_assumption_sweep sweep = {.scenario = &scenario,
                                           .plan = &plan,
                                           .workers = settings->workers,
                                           .on_progress = settings->on_progress};
    struct ccdtg_error error;
    char table[CCDTG_OUTPUT_PATH_SIZE];
    int status = CCDTG_EXIT_BROKEN;
    if (!ccdtg_load_plan(settings->grid.scenario, sets, &scenario, &plan, &error) ||
        !ccdtg_make_directories(settings->folder, &error) ||
        !ccdtg_path_join(table, settings->folder, "assumptions.csv", &error) ||
        !ccdtg_assumptions_run(&sweep, &error) ||
        !ccdtg_assumptions_write_csv(&sweep, table, &error)) {
        status = ccdtg_refuse("%s", error.text);
    } else if (!sweep.trials[0].point.passed) {
        (void)printf("The scenario fails as it stands (%s); `ccdtg sim` says more\n",
                     sweep.trials[0].point.failure);
    } else {
        status = print_findings(&sweep) > 0 && strict ? CCDTG_EXIT_BROKEN : CCDTG_EXIT_OK;
        if (sweep.trials[0].point.partial) {
            (void)puts(
                "It may rest on more: its verdict is only PARTIAL, and `ccdtg sim` says why");
        }
        (void)printf("Wrote %s\n", table);
    }
    ccdtg_assumptions_free(&sweep);
    return status;
}
