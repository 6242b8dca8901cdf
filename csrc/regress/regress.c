#include "regress/regress.h"

#include "base/jobs.h"
#include "base/output_file.h"
#include "base/path.h"
#include "base/text_file.h"
#include "plan/verdict.h"
#include "regress/baseline.h"
#include "report/junit.h"
#include "sim/sim.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

static bool add_file(struct ccdtg_regression *regression, const char *path,
                     struct ccdtg_error *error) {
    const char *const name = ccdtg_path_name(path);
    const char *const dot = strrchr(name, '.');
    const char *const from = regression->baselines == NULL ? path : name;
    char own[CCDTG_OUTPUT_PATH_SIZE];
    char joined[CCDTG_OUTPUT_PATH_SIZE];
    (void)snprintf(own, sizeof own, "%.*s.timing",
                   dot == NULL ? (int)strlen(from) : (int)(dot - from), from);
    if (regression->baselines != NULL &&
        !ccdtg_path_join(joined, regression->baselines, own, error)) {
        return false;
    }
    const char *const baseline = regression->baselines == NULL ? own : joined;
    for (size_t i = 0; i < regression->count; i++) {
        const struct ccdtg_regress_case *const other = &regression->cases[i];
        if (strcmp(name, ccdtg_path_name(other->scenario)) == 0 &&
            ccdtg_same_file(path, other->scenario)) {
            return true;
        }
        if (strcmp(baseline, other->baseline) == 0) {
            return CCDTG_FAIL(error, "%s and %s would share the baseline %s; rename one of them",
                              other->scenario, path, baseline);
        }
    }
    struct ccdtg_regress_case *const cases =
        realloc(regression->cases, (regression->count + 1) * sizeof *cases);
    if (cases == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    regression->cases = cases;
    struct ccdtg_regress_case *const test = &cases[regression->count++];
    *test = (struct ccdtg_regress_case){.scenario = strdup(path), .baseline = strdup(baseline)};
    return (test->scenario != NULL && test->baseline != NULL) || CCDTG_FAIL(error, "out of memory");
}

static int is_scenario(const struct dirent *entry) {
    const char *const dot = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && dot != NULL && strcasecmp(dot, ".ini") == 0;
}

bool ccdtg_regress_add(struct ccdtg_regression *regression, const char *path,
                       struct ccdtg_error *error) {
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, is_scenario, alphasort);
    if (count < 0) {
        return errno == ENOTDIR
                   ? add_file(regression, path, error)
                   : CCDTG_FAIL(error, "%s: cannot read it: %s", path, strerror(errno));
    }
    bool ok = count > 0 || CCDTG_FAIL(error, "%s: no scenario (*.ini) is in this folder", path);
    for (int i = 0; i < count; i++) {
        char file[CCDTG_OUTPUT_PATH_SIZE];
        ok = ok && ccdtg_path_join(file, path, entries[i]->d_name, error) &&
             add_file(regression, file, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

struct result {
    bool measured;
    struct ccdtg_error left_out; /* empty if all was judged */
    double seconds;
    struct ccdtg_error error; /* why not, or else the rules that were broken */
    char text[CCDTG_BASELINE_SIZE];
};

static double now_s(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void measure(void *context, size_t job, void *memory) {
    const struct ccdtg_regression *const regression = context;
    const char *const path = regression->cases[job].scenario;
    struct result *const result = memory;
    const double start_s = now_s();
    struct ccdtg_scenario scenario;
    struct ccdtg_report report;
    struct ccdtg_plan plan;
    const struct ccdtg_source source = {.path = path,
                                        .overrides = regression->overrides,
                                        .override_count = regression->override_count};
    if (!ccdtg_plan_load(&source, &scenario, &plan, &result->error)) {
        return;
    }
    /* The baseline's run has ideal parts, which hide some of what `sim` finds. */
    const struct ccdtg_sim as_given = {
        .scenario = &scenario, .plan = &plan, .no_skip = regression->no_skip};
    result->measured = ccdtg_baseline_measure(&as_given, result->text, &report, &result->error) &&
                       (!ccdtg_report_passed(&report) || ccdtg_baseline_covers(&as_given) ||
                        ccdtg_sim_run(&as_given, &report, &result->error));
    result->seconds = now_s() - start_s;
    if (!result->measured) {
        ccdtg_scenario_locate(path, regression->overrides, regression->override_count,
                              &result->error);
        return;
    }
    result->error.text[0] = '\0';
    ccdtg_report_left_out_line(&report, &result->left_out);
    for (size_t i = 0; i < report.tally_count; i++) {
        const struct ccdtg_tally *const tally = &report.tallies[i];
        if (tally->violations > 0 && tally->rule->severity == CCDTG_ERROR) {
            ccdtg_error_append(&result->error, "%s%s",
                               result->error.text[0] == '\0' ? "it breaks " : ", ",
                               tally->rule->name);
        }
    }
}

static void add_to_message(struct ccdtg_regress_case *test, const char *text) {
    const size_t used = strlen(test->message);
    (void)snprintf(test->message + used, sizeof test->message - used, "%s%s", used > 0 ? "; " : "",
                   text);
}

static bool compare(struct ccdtg_regress_case *test, const char *measured,
                    struct ccdtg_error *error) {
    if (access(test->baseline, F_OK) != 0) {
        (void)snprintf(test->message, sizeof test->message, "no baseline at %s", test->baseline);
        return true;
    }
    char *const baseline = ccdtg_text_read(test->baseline, error);
    const bool ok = baseline != NULL &&
                    ccdtg_baseline_compare(baseline, test->baseline, measured, test->message,
                                           sizeof test->message - sizeof error->text, error);
    free(baseline);
    return ok;
}

static enum ccdtg_regress_outcome judge(struct ccdtg_regress_case *test,
                                        const struct result *result, bool update) {
    struct ccdtg_error error;
    if (result == NULL || !result->measured) {
        add_to_message(test, result == NULL
                                 ? "its process died; is there memory for so many --jobs?"
                                 : result->error.text);
        return CCDTG_REGRESS_UNUSABLE;
    }
    test->seconds = result->seconds;
    if (!compare(test, result->text, &error)) {
        add_to_message(test, error.text);
        return CCDTG_REGRESS_UNUSABLE;
    }
    if (result->error.text[0] != '\0') {
        add_to_message(test, result->error.text);
        add_to_message(test, update ? "so no baseline is written, and `ccdtg sim` says more"
                                    : "`ccdtg sim` says more");
        return CCDTG_REGRESS_FAILED;
    }
    if (test->message[0] == '\0' || !update) {
        return test->message[0] == '\0' ? CCDTG_REGRESS_SAME : CCDTG_REGRESS_FAILED;
    }
    if (!ccdtg_output_write(test->baseline, result->text, strlen(result->text), &error)) {
        add_to_message(test, error.text);
        return CCDTG_REGRESS_UNUSABLE;
    }
    return CCDTG_REGRESS_UPDATED;
}

static bool finish(void *context, size_t job, const void *result, struct ccdtg_error *error) {
    const struct ccdtg_regression *const regression = context;
    struct ccdtg_regress_case *const test = &regression->cases[job];
    (void)error;
    test->outcome = judge(test, result, regression->update);
    if (test->outcome == CCDTG_REGRESS_SAME || test->outcome == CCDTG_REGRESS_UPDATED) {
        const char *const left_out = ((const struct result *)result)->left_out.text;
        test->partial = left_out[0] != '\0';
        if (test->partial) {
            add_to_message(test, left_out);
        }
    }
    if (regression->on_case != NULL) {
        regression->on_case(test);
    }
    return true;
}

bool ccdtg_regress_run(struct ccdtg_regression *regression, struct ccdtg_error *error) {
    const struct ccdtg_jobs jobs = {
        regression->count, regression->workers, sizeof(struct result), regression, measure, finish};
    return ccdtg_jobs_run(&jobs, error);
}

bool ccdtg_regress_write_junit(const struct ccdtg_regression *regression, bool strict,
                               const char *path, struct ccdtg_error *error) {
    static const enum ccdtg_junit_outcome outcomes[] = {
        [CCDTG_REGRESS_FAILED] = CCDTG_JUNIT_FAILURE, [CCDTG_REGRESS_UNUSABLE] = CCDTG_JUNIT_ERROR};
    struct ccdtg_junit_case *const cases = calloc(regression->count + 1, sizeof *cases);
    if (cases == NULL) {
        return CCDTG_FAIL(error, "out of memory");
    }
    for (size_t i = 0; i < regression->count; i++) {
        const struct ccdtg_regress_case *const test = &regression->cases[i];
        cases[i] = (struct ccdtg_junit_case){
            test->scenario, test->partial ? ccdtg_junit_partial(strict) : outcomes[test->outcome],
            test->message, test->seconds};
    }
    const bool ok = ccdtg_junit_write(path, "timing", cases, regression->count, error);
    free(cases);
    return ok;
}

void ccdtg_regress_free(struct ccdtg_regression *regression) {
    for (size_t i = 0; i < regression->count; i++) {
        free(regression->cases[i].scenario);
        free(regression->cases[i].baseline);
    }
    free(regression->cases);
    regression->cases = NULL;
    regression->count = 0;
}
