#include "run/bench.h"

#include "io/scenario_file.h"
#include "io/scene.h"

#include <criterion/criterion.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_SIZE = 4096, MOST_OVERRIDES = 48 };

struct bench *bench_create(void) {
    struct bench *const bench = calloc(1, sizeof *bench);
    cr_assert_not_null(bench);
    return bench;
}

void bench_free(struct bench *bench) {
    for (size_t i = 0; i < BENCH_FRAMES; i++) {
        ccdtg_picture_free(&bench->frames[i].picture);
    }
    ccdtg_picture_free(&bench->scene);
    free(bench);
}

bool bench_read(struct bench *bench, const char *text, const char *overrides) {
    char list[TEXT_SIZE];
    const char *items[MOST_OVERRIDES];
    size_t count = 0;
    (void)snprintf(list, sizeof list, "%s", overrides != NULL ? overrides : "");
    char *rest = NULL;
    for (char *item = strtok_r(list, ";", &rest); item != NULL; item = strtok_r(NULL, ";", &rest)) {
        item += strspn(item, " ");
        if (*item != '\0') {
            cr_assert_lt(count, MOST_OVERRIDES);
            items[count++] = item;
        }
    }
    return ccdtg_scenario_parse(text, "bench.ini", items, count, &bench->scenario, &bench->error);
}

bool bench_read_small(struct bench *bench, const char *part, const char *overrides) {
    char text[128];
    (void)snprintf(text, sizeof text, "[afe]\npart = %s\n[sensor]\nwidth = 32\nheight = 8\n", part);
    return bench_read(bench, text, overrides);
}

bool bench_plan(struct bench *bench) {
    return ccdtg_plan(&bench->scenario, &bench->plan, &bench->error) &&
           ccdtg_scene_create(&bench->scenario, &bench->scene, &bench->error);
}

static bool attach(void *context, struct ccdtg_board *board, struct ccdtg_error *error) {
    struct bench *const bench = context;
    bench->board = board;
    return ccdtg_board_observe(board, &bench->observer) || CCDTG_FAIL(error, "no room to observe");
}

static size_t sample_count(const struct ccdtg_picture *picture) {
    return (size_t)picture->width * picture->height * picture->channels;
}

static bool keep(void *context, const struct ccdtg_frame *frame, struct ccdtg_error *error) {
    struct bench *const bench = context;
    if (frame->index >= BENCH_FRAMES) {
        return true;
    }
    struct bench_frame *const kept = &bench->frames[frame->index];
    const struct ccdtg_picture *const picture = frame->picture;
    ccdtg_picture_free(&kept->picture);
    if (!ccdtg_picture_create(&kept->picture, picture->width, picture->height, picture->channels,
                              picture->full_scale, error)) {
        return false;
    }
    memcpy(kept->picture.samples, picture->samples, sample_count(picture) * sizeof(uint16_t));
    memcpy(kept->channels, frame->plan->channels, sizeof kept->channels);
    memcpy(kept->dac_v, ccdtg_board_afe(bench->board)->dac_v, sizeof kept->dac_v);
    kept->figures = frame->figures;
    kept->complete = frame->complete;
    return true;
}

bool bench_simulate(struct bench *bench) {
    const struct ccdtg_sim sim = {
        .scenario = &bench->scenario,
        .plan = &bench->plan,
        .scene = &bench->scene,
        .context = bench,
        .on_board = attach,
        .on_frame = keep,
    };
    const bool ok = ccdtg_sim_run(&sim, &bench->report, &bench->error);
    bench->board = NULL;
    return ok;
}

struct bench *bench_run(const char *format, ...) {
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct bench *const bench = bench_create();
    cr_assert(bench_read(bench, text, NULL) && bench_plan(bench) && bench_simulate(bench), "%s\n%s",
              bench->error.text, text);
    return bench;
}

struct bench *bench_run_small(const char *part, const char *overrides, ...) {
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, overrides);
    (void)vsnprintf(text, sizeof text, overrides, arguments);
    va_end(arguments);
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, part, text) && bench_plan(bench) && bench_simulate(bench),
              "%s with %s: %s", part, text, bench->error.text);
    return bench;
}

uint16_t bench_code(const struct bench *bench, uint32_t x, uint32_t y) {
    const struct ccdtg_picture *const picture = &bench->frames[0].picture;
    cr_assert(x < picture->width && y < picture->height, "no pixel %u,%u", x, y);
    return *ccdtg_picture_at(picture, x, y);
}

double bench_mean(const struct bench *bench, uint32_t frame) {
    cr_assert(frame < BENCH_FRAMES && frame < bench->report.frames, "no frame %u", frame);
    const struct ccdtg_picture *const picture = &bench->frames[frame].picture;
    double sum = 0.0;
    for (size_t i = 0; i < sample_count(picture); i++) {
        sum += picture->samples[i];
    }
    return sum / (double)sample_count(picture);
}

static bool named(const struct ccdtg_check *check, const char *rule) {
    const size_t length = strcspn(rule, "*");
    return strncmp(check->rule->name, rule, rule[length] == '*' ? length : length + 1) == 0;
}

bool bench_violated(const struct bench *bench, const char *rule) {
    bool known = false;
    bool violated = false;
    for (size_t i = 0; i < bench->report.check_count; i++) {
        if (named(&bench->report.checks[i], rule)) {
            known = true;
            violated |= bench->report.checks[i].violations > 0;
        }
    }
    cr_assert(known, "the report has no rule %s", rule);
    return violated;
}

const char *bench_message(const struct bench *bench, const char *rule) {
    static char text[TEXT_SIZE];
    text[0] = '\0';
    for (size_t i = 0; i < bench->report.check_count; i++) {
        const struct ccdtg_check *const check = &bench->report.checks[i];
        if (check->violations > 0 && (rule == NULL || named(check, rule))) {
            char message[768];
            ccdtg_check_message(check, message, sizeof message);
            const size_t used = strlen(text);
            (void)snprintf(text + used, sizeof text - used, "%s: %s\n", check->rule->name, message);
        }
    }
    return text;
}

void bench_expect_passed(const struct bench *bench) {
    cr_expect(ccdtg_report_passed(&bench->report), "%s:\n%s", bench->scenario.afe.part->name,
              bench_message(bench, NULL));
    cr_expect_eq(bench->report.frames, bench->scenario.run.frames);
}

void bench_expect_broken(const struct bench *bench, const char *rule, const char *words) {
    const bool found = bench_violated(bench, rule) && strstr(bench_message(bench, rule), words);
    cr_expect(found, "%s: expected %s with '%s', but got:\n%s", bench->scenario.afe.part->name,
              rule, words, bench_message(bench, NULL));
}
