/* Files as users stored them with earlier releases. Never write these afresh: a new format gets a
 * folder of its own. */
#include "fixtures/bench.h"
#include "fixtures/shell.h"
#include "scenario/reader.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT_1 "tb/tests/stored/format1"

static void load_image(const char *path, struct ccdtg_plan *plan) {
    FILE *const file = fopen(path, "r");
    cr_assert_not_null(file, "%s", path);
    char line[16];
    for (plan->image_words = 0; fgets(line, sizeof line, file) != NULL; plan->image_words++) {
        cr_assert_lt(plan->image_words, CCDTG_IMAGE_MAX_WORDS);
        plan->image[plan->image_words] = (uint32_t)strtoul(line, NULL, 16);
    }
    (void)fclose(file);
}

Test(stored, a_register_image_still_takes_the_picture_of_its_scenario) {
    static const char *const parts[] = {"lm98503", "lm98513",      "lm9820",
                                        "xrd9853", "0.2.0/ad9826", "0.2.0/adc"};
    for (size_t i = 0; i < CCDTG_COUNT(parts); i++) {
        char path[64];
        struct bench *const bench = bench_create();
        (void)snprintf(path, sizeof path, FORMAT_1 "/%s.ini", parts[i]);
        cr_assert(ccdtg_scenario_read(path, NULL, 0, &bench->scenario, &bench->error) &&
                      bench_plan(bench),
                  "%s", bench->error.text);
        (void)snprintf(path, sizeof path, FORMAT_1 "/%s.hex", parts[i]);
        load_image(path, &bench->plan);
        cr_assert(bench_simulate(bench), "%s: %s", path, bench->error.text);
        bench_expect_passed(bench);
        bench_free(bench);
    }
}

/* A planner that has since moved an edge may fail the comparison, but must be able to make it. */
Test(stored, a_baseline_still_opens, .init = shell_open, .fini = shell_close) {
    const struct shell_result *const result =
        shell("ccdtg regress \"$ROOT\"/" FORMAT_1 " \"$ROOT\"/" FORMAT_1 "/0.2.0");
    cr_expect(result->status <= 1 && strstr(result->out, " 0 unusable") != NULL &&
                  strstr(result->out, "no baseline") == NULL &&
                  strstr(result->out, "restore the file") == NULL,
              "%s%s", result->out, result->err);
}
