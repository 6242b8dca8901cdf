#include "regress/regress.h"

#include "base/jobs.h"
#include "cli/commands.h"
#include "cli/load.h"

#include <stdio.h>

static void print_case(const struct ccdtg_regress_case *test) {
    static const char *const words[] = {"ok", "updated", "FAIL", "ERROR"};
    const bool unusable = test->outcome == CCDTG_REGRESS_UNUSABLE;
    (void)printf("%-8s%s%s%s\n", test->partial ? "PARTIAL" : words[test->outcome], test->scenario,
                 test->message[0] == '\0' || unusable ? "" : ": ", unusable ? "" : test->message);
    (void)fflush(stdout);
    if (unusable) {
        (void)ccdtg_refuse("%s", test->message);
    }
}

static int conclude(const struct ccdtg_regression *regression, bool strict) {
    size_t partial = 0;
    size_t counts[CCDTG_REGRESS_UNUSABLE + 1] = {0};
    for (size_t i = 0; i < regression->count; i++) {
        counts[regression->cases[i].outcome]++;
        partial += regression->cases[i].partial;
    }
    (void)printf("%zu unchanged, %zu updated, %zu failed, %zu unusable\n",
                 counts[CCDTG_REGRESS_SAME], counts[CCDTG_REGRESS_UPDATED],
                 counts[CCDTG_REGRESS_FAILED], counts[CCDTG_REGRESS_UNUSABLE]);
    if (partial > 0) {
        (void)printf("%zu only PARTIAL, which %s\n", partial,
                     strict ? "fails under --strict" : "--strict would fail");
    }
    if (counts[CCDTG_REGRESS_FAILED] > 0 && !regression->update) {
        (void)puts("If the new timing is meant, --update writes the baselines.");
    }
    return counts[CCDTG_REGRESS_UNUSABLE] > 0                            ? CCDTG_EXIT_UNUSABLE
           : counts[CCDTG_REGRESS_FAILED] > 0 || (strict && partial > 0) ? CCDTG_EXIT_BROKEN
                                                                         : CCDTG_EXIT_OK;
}

int ccdtg_command_regress(int argc, char **argv) {
    struct ccdtg_regression regression = {.on_case = print_case};
    struct ccdtg_strings sets = {0};
    const char *junit = NULL;
    const char *jobs = NULL;
    bool strict = false;
    const struct ccdtg_option options[] = {
        {"baselines", "DIR", "Where NAME.timing is; by default beside each scenario",
         .value = &regression.baselines},
        {"update", NULL, "Write the baselines that are missing or differ",
         .flag = &regression.update},
        {"junit", "FILE", "Also write the results as JUnit XML", .value = &junit, .writes = true},
        {"no-skip", NULL, "Simulate every clock of a long wait", .flag = &regression.no_skip},
        CCDTG_STRICT_OPTION(&strict),
        {"jobs", "N", "Scenarios at a time; by default one for each core", .value = &jobs},
        CCDTG_SET_OPTION(&sets),
    };
    const struct ccdtg_usage usage = {
        "FILE.ini|DIR...",
        1,
        CCDTG_MAX_STRINGS,
        "Simulates each scenario as `sim` does. With ideal parts, it also holds the edges, serial\n"
        "words, margins and picture against a baseline.",
        options,
        CCDTG_COUNT(options)};
    struct ccdtg_strings paths;
    int status = CCDTG_EXIT_OK;
    if (!ccdtg_parse_arguments(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    regression.overrides = sets.items;
    regression.override_count = sets.count;
    struct ccdtg_error error;
    bool ok = ccdtg_option_count("jobs", jobs, 1, CCDTG_MAX_WORKERS, &regression.workers, &error);
    for (size_t i = 0; ok && i < paths.count; i++) {
        ok = ccdtg_regress_add(&regression, paths.items[i], &error);
    }
    /* The jobs read the scenarios again, and print nothing. They report a refusal. */
    for (size_t i = 0; ok && i < regression.count; i++) {
        struct ccdtg_scenario scenario;
        struct ccdtg_plan plan;
        (void)ccdtg_load_plan(regression.cases[i].scenario, &sets, &scenario, &plan, &error);
    }
    ok = ok && ccdtg_regress_run(&regression, &error) &&
         (junit == NULL || ccdtg_regress_write_junit(&regression, strict, junit, &error));
    status = ok ? conclude(&regression, strict) : ccdtg_refuse("%s", error.text);
    ccdtg_regress_free(&regression);
    return status;
}
