#include "sweep/sweep.h"

#include "base/jobs.h"
#include "base/progress.h"
#include "base/results.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "cli/sweep_assumptions.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static void print_progress(size_t done, size_t count) {
    static struct ccdtg_progress progress;
    if (done >= count) {
        progress = (struct ccdtg_progress){0};
        (void)fputs("\r\033[K", stderr);
        return;
    }
    ccdtg_progress_note(&progress, ccdtg_wall_seconds(), (double)done / (double)count);
    (void)fprintf(stderr, "\r%zu of %zu points%s\033[K", done, count, progress.left);
}

static bool read_shard(const char *text, struct ccdtg_sweep *sweep, struct ccdtg_error *error) {
    const char *const slash = strchr(text, '/');
    char first[32];
    (void)snprintf(first, sizeof first, "%.*s", (int)strcspn(text, "/"), text);
    return (slash != NULL &&
            ccdtg_option_count("shard", slash + 1, 1, CCDTG_MAX_POINTS, &sweep->shards, error) &&
            ccdtg_option_count("shard", first, 1, sweep->shards, &sweep->shard, error)) ||
           CCDTG_FAIL(error, "--shard %s: expected K/N, with K from 1 to N", text);
}

static void print_axis(const struct ccdtg_grid *grid, const struct ccdtg_window *window,
                       size_t number) {
    const struct ccdtg_axis *const axis = &grid->axes[number];
    if (!axis->ordered) {
        (void)printf("  %s: at all %zu values\n", axis->name, axis->count);
        return;
    }
    char texts[3][CCDTG_AXIS_TEXT];
    (void)printf("  %s = %s, passing from %s to %s", axis->name,
                 ccdtg_axis_value(axis, ccdtg_grid_index(grid, window->centre, number), texts[0]),
                 ccdtg_axis_value(axis, window->first[number], texts[1]),
                 ccdtg_axis_value(axis, window->last[number], texts[2]));
    if (window->first[number] == 0 || window->last[number] + 1 == axis->count) {
        (void)fputs(" and perhaps beyond the range", stdout);
    }
    if (!isnan(ccdtg_axis_planned(axis))) {
        (void)printf("; planned at %.4g%s", ccdtg_axis_planned(axis), axis->unit);
    }
    (void)putchar('\n');
}

static void print_window(const struct ccdtg_grid *grid, const struct ccdtg_window *window) {
    bool ordered = false;
    for (size_t axis = 0; axis < grid->axis_count; axis++) {
        ordered |= grid->axes[axis].ordered;
    }
    if (ordered) {
        (void)puts(window->found ? "Centre of the passing window" : "There is no passing window.");
    }
    for (size_t axis = 0; ordered && window->found && axis < grid->axis_count; axis++) {
        print_axis(grid, window, axis);
    }
}

/* Whether the scenario is accepted as it stands, with nothing varied. */
static bool accepts_base(const struct ccdtg_grid *grid, struct ccdtg_error *error) {
    const struct ccdtg_source source = {.path = grid->scenario,
                                        .overrides = grid->overrides,
                                        .override_count = grid->override_count};
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    return ccdtg_plan_load(&source, &scenario, &plan, error);
}

static int conclude(const struct ccdtg_sweep *sweep, bool strict) {
    size_t known = 0;
    size_t passed = 0;
    size_t partial = 0;
    size_t refused = 0;
    for (size_t point = 0; point < sweep->grid.points; point++) {
        known += sweep->points[point].known;
        passed += sweep->points[point].passed;
        partial += sweep->points[point].partial;
        refused += ccdtg_text_after(sweep->points[point].failure, CCDTG_REFUSED) != NULL;
    }
    struct ccdtg_error error;
    if (refused == sweep->grid.points && !accepts_base(&sweep->grid, &error)) {
        return ccdtg_refuse("%s", error.text);
    }
    const bool whole = known == sweep->grid.points;
    struct ccdtg_window window;
    struct ccdtg_results results;
    const bool ok =
        ccdtg_results_open(&results, sweep->folder, CCDTG_RESULTS_OF_SWEEP, &error) &&
        ccdtg_sweep_write_csv(sweep, ccdtg_results_path(&results, CCDTG_RESULT_SWEEP_TABLE, 0),
                              &error) &&
        (!whole ||
         (ccdtg_sweep_window(sweep, &window, &error) &&
          ccdtg_sweep_write_shmoo(
              sweep, &window, ccdtg_results_path(&results, CCDTG_RESULT_SWEEP_PLOT, 0), &error))) &&
        ccdtg_results_publish(&results, &error);
    ccdtg_results_close(&results);
    if (!ok) {
        return ccdtg_refuse("%s", error.text);
    }
    (void)printf("%zu of %zu points pass; %zu simulated now, %zu taken up from other runs\n",
                 passed, known, sweep->simulated, known - sweep->simulated);
    if (partial > 0) {
        (void)printf(
            "At %zu of those the verdict is only PARTIAL; `ccdtg sim` says what is left out\n",
            partial);
    }
    if (whole) {
        print_window(&sweep->grid, &window);
    }
    (void)printf("Wrote %s", ccdtg_results_path(&results, CCDTG_RESULT_SWEEP_TABLE, 0));
    if (whole) {
        (void)printf(" and %s\n", ccdtg_results_path(&results, CCDTG_RESULT_SWEEP_PLOT, 0));
    } else {
        (void)printf(". The other shards have %zu more points; the same command without "
                     "--shard merges them.\n",
                     sweep->grid.points - known);
    }
    const bool failed = strict ? passed < known : sweep->shards == 1 && passed == 0;
    return failed ? CCDTG_EXIT_BROKEN : CCDTG_EXIT_OK;
}

int ccdtg_command_sweep(int argc, char **argv) {
    struct ccdtg_sweep sweep = {.on_progress = isatty(STDERR_FILENO) ? print_progress : NULL};
    struct ccdtg_strings varies = {0};
    struct ccdtg_strings sets = {0};
    struct ccdtg_strings merges = {0};
    const char *out = NULL;
    const char *jobs = NULL;
    const char *shard = NULL;
    bool assumptions = false;
    bool strict = false;
    const struct ccdtg_option options[] = {
        {"vary", "KEY=FROM:TO:STEP", "A range, or a list as KEY=A,B,C; up to 8 keys",
         .values = &varies},
        {"assumptions", NULL, "Instead, find the assumptions on which the plan rests",
         .flag = &assumptions},
        {"out", "DIR", "Where the results go; by default build/sweep/NAME", .value = &out},
        {"jobs", "N", "Points at a time; by default one for each core", .value = &jobs},
        {"shard", "K/N", "Only the K-th of N equal parts, counting from 1", .value = &shard},
        {"merge", "DIR", "Take up the points of a shard that wrote to another folder",
         .values = &merges},
        {"strict", NULL, "Exit 1 if any point fails, not only if all do", .flag = &strict},
        CCDTG_SET_OPTION(&sets),
    };
    const struct ccdtg_usage usage = {
        "FILE.ini --vary SECTION.KEY=FROM:TO:STEP... | --assumptions",
        1,
        CCDTG_MAX_STRINGS,
        "Simulates every combination of the values, and finds the window that passes. Run it\n"
        "again to resume. timing.PIN slides a pulse by its end; timing.PIN.start and\n"
        "timing.PIN.end move one edge.",
        options,
        CCDTG_COUNT(options)};
    struct ccdtg_strings files;
    int status = CCDTG_EXIT_OK;
    if (!ccdtg_parse_arguments(&usage, argc, argv, &files, &status)) {
        return status;
    }
    /* One --vary may have several ranges after it. */
    for (size_t i = 1; i < files.count; i++) {
        if (varies.count == 0 || varies.count == CCDTG_MAX_STRINGS ||
            strchr(files.items[i], '=') == NULL) {
            return ccdtg_refuse("unexpected argument '%s' (quote a value that has a space in it); "
                                "see `ccdtg sweep --help`",
                                files.items[i]);
        }
        varies.items[varies.count++] = files.items[i];
    }
    sweep.grid = (struct ccdtg_grid){.scenario = files.items[0],
                                     .overrides = sets.items,
                                     .override_count = sets.count,
                                     .varies = varies.items,
                                     .axis_count = varies.count};
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    ccdtg_option_folder(out, "sweep", files.items[0], folder, sizeof folder);
    sweep.folder = folder;
    sweep.merges = merges.items;
    sweep.merge_count = merges.count;
    struct ccdtg_error error;
    if (!ccdtg_option_count("jobs", jobs, 1, CCDTG_MAX_WORKERS, &sweep.workers, &error)) {
        return ccdtg_refuse("%s", error.text);
    }
    if (assumptions) {
        return varies.count + merges.count > 0 || shard != NULL
                   ? ccdtg_refuse("--assumptions is a sweep of its own; leave out --vary, --shard "
                                  "and --merge")
                   : ccdtg_sweep_assumptions(&sweep, &sets, strict);
    }
    ccdtg_guard_scenario(files.items[0], &sets);
    sweep.grid.warn = ccdtg_warn_once;
    const bool ok = read_shard(shard != NULL ? shard : "1/1", &sweep, &error) &&
                    ccdtg_sweep_run(&sweep, &error);
    status = ok ? conclude(&sweep, strict) : ccdtg_refuse("%s", error.text);
    ccdtg_sweep_free(&sweep);
    return status;
}
