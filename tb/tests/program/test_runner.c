/* Skipping a loop changes nothing but the work, and an endless program ends. */
#include "fixtures/shell.h"
#include "program/judge.h"
#include "scenario/sensor_file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(runner, .init = shell_open, .fini = shell_close);

static struct ccdtg_scenario scenario;
static struct ccdtg_program_findings skipped;
static struct ccdtg_program_findings full;

static struct ccdtg_controller_program *read_edited(const char *language, const char *edit) {
    static char path[4096];
    struct ccdtg_error warnings;
    struct ccdtg_error error;
    cr_assert_eq(shell("cp \"$ROOT\"/tb/examples/programs/demo.sensor . && sed '%s' "
                       "\"$ROOT\"/tb/examples/programs/demo.%s >p",
                       edit, language)
                     ->status,
                 0);
    cr_assert(ccdtg_sensor_read(shell_path("demo.sensor"), &scenario.sensor, &warnings, &error));
    (void)snprintf(path, sizeof path, "%s", shell_path("p"));
    struct ccdtg_controller_program *const program =
        ccdtg_program_read(path, &(struct ccdtg_program_host){0}, &error);
    cr_assert_not_null(program, "%s", error.text);
    return program;
}

static void expect_same(const char *language, const char *edit, bool skips) {
    struct ccdtg_controller_program *const program = read_edited(language, edit);
    struct ccdtg_program_request request = {&scenario, .max_steps = CCDTG_PROGRAM_MAX_STEPS,
                                            .excerpts = true};
    struct ccdtg_error error;
    cr_assert(ccdtg_program_judge(program, &request, &skipped, &error), "%s", error.text);
    request.no_skip = true;
    cr_assert(ccdtg_program_judge(program, &request, &full, &error), "%s", error.text);
    cr_expect(full.skipped_ps == 0 && (skipped.skipped_ps > 0) == skips, "%s", edit);
    cr_expect(skipped.end_ps == full.end_ps && skipped.exposure_ps == full.exposure_ps, "%s", edit);
    cr_assert(full.width > 0 && skipped.width == full.width && skipped.height == full.height, "%s",
              edit);
    cr_expect_arr_eq(skipped.picture.samples, full.picture.samples,
                     sizeof(uint16_t) * full.width * full.height, "%s", edit);
    for (size_t i = 0; i < full.report.tally_count; i++) {
        const struct ccdtg_tally *const a = &skipped.report.tallies[i];
        const struct ccdtg_tally *const b = &full.report.tallies[i];
        cr_expect(a->checks == b->checks && a->violations == b->violations && a->min == b->min &&
                      a->max == b->max && a->first_ps == b->first_ps,
                  "%s: %s", edit, a->rule->name);
    }
    cr_assert_eq(skipped.excerpts->count, full.excerpts->count);
    for (size_t i = 0; i < full.excerpts->count; i++) {
        cr_expect_arr_eq(skipped.excerpts->items[i].columns, full.excerpts->items[i].columns,
                         sizeof full.excerpts->items[i].columns, "%s", edit);
    }
    ccdtg_program_findings_free(&skipped);
    ccdtg_program_findings_free(&full);
    ccdtg_program_free(program);
}

Test(runner, a_skip_changes_no_result) {
    expect_same("seq", "", true);
    /* A rule is broken in every pass, and one after the loop. */
    expect_same("seq", "s/Edge:    200 ns/Edge: 10 ns/; s/1 us   = 1/10 ns = 1/", true);
    expect_same("seq", "46s/RG=1/RG=1, H3=1/", true);
    /* Clears of an array that is already empty. */
    expect_same("seq", "s/repeat(Height)/repeat(3000)/; s/Millis  100/Millis 1/", true);
    expect_same("acf", "s/Expose=0/Expose=1/; s/Millis=100/Millis=50000/", true);
}

Test(runner, a_loop_that_changes_something_is_run_in_full) {
    /* Each pass opens the shutter once more. */
    expect_same("seq", "s/CALL @Waiting.*/CALL Lit\\nCALL Rest/; s/Millis  100/Millis 20000/",
                false);
    expect_same("seq", "s/Lines   Height/Lines 1000/; s/Millis  100/Millis 1/", false);
    expect_same("acf", "s/Expose=0/Expose=1/; s/Millis=100/Millis=50000/; s/Same(99998)/Step++/",
                false);
}

Test(runner, a_program_that_never_repeats_ends_at_the_limit) {
    struct ccdtg_controller_program *const program =
        read_edited("acf", "s/IF Expose GOTO Exposure/Step++/");
    const struct ccdtg_program_request request = {&scenario, .max_steps = 100000};
    struct ccdtg_error error;
    cr_assert(ccdtg_program_judge(program, &request, &full, &error), "%s", error.text);
    cr_expect_not_null(strstr(full.report.left_out[0], "the run was stopped"));
    ccdtg_program_findings_free(&full);
    ccdtg_program_free(program);
}
