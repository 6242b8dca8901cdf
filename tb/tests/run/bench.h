/* Runs a scenario given as text, end to end:
 *
 *     struct bench *bench = bench_run("[afe]\npart = %s\n[sensor]\nwidth = 32\nheight = 8", part);
 *     bench_expect_passed(bench);
 *     cr_expect(bench_code(bench, 0, 0) > 100);
 *     bench_free(bench);
 */
#ifndef CCDTG_TESTS_BENCH_H
#define CCDTG_TESTS_BENCH_H

#include "run/sim.h"

enum { BENCH_FRAMES = 8 };

struct bench {
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_picture scene;
    struct ccdtg_board_observer observer; /* attached to the board if set before the run */
    struct ccdtg_error error;

    struct ccdtg_report report;
    /* The first frames; report.frames counts them all. */
    struct bench_frame {
        struct ccdtg_picture picture;
        struct ccdtg_planned_channel channels[CCDTG_MAX_CHANNELS]; /* that it was taken with */
        struct ccdtg_figures figures;
        bool complete;
        double dac_v[CCDTG_MAX_CHANNELS]; /* the chip's offset DACs as the frame ended */
    } frames[BENCH_FRAMES];
    const struct ccdtg_board *board; /* during the run only */
};

/* Fails the test if the scenario is refused or cannot be run. */
struct bench *bench_run(const char *format, ...) CCDTG_PRINTF(1, 2);

/* The same for a part with a sensor of 32 x 8. `overrides` is "section.key=value; ...". */
struct bench *bench_run_small(const char *part, const char *overrides, ...) CCDTG_PRINTF(2, 3);

/* In steps, for a test that expects a refusal or alters the scenario, the plan or the scene. Each
 * is false with bench->error set. bench_plan() also makes the scene. `overrides` may be NULL. */
struct bench *bench_create(void);
bool bench_read(struct bench *bench, const char *text, const char *overrides);
bool bench_read_small(struct bench *bench, const char *part, const char *overrides);
bool bench_plan(struct bench *bench);
bool bench_simulate(struct bench *bench);

void bench_free(struct bench *bench);

/* A code of the first frame. */
uint16_t bench_code(const struct bench *bench, uint32_t x, uint32_t y);
double bench_mean(const struct bench *bench, uint32_t frame);

/* Fails the test if the report has no such rule. "sensor.*" stands for any rule that so begins. */
bool bench_violated(const struct bench *bench, const char *rule);

/* The message of that rule, or with NULL of all that were broken; "" if none was. The text lasts
 * until the next call. */
const char *bench_message(const struct bench *bench, const char *rule);

/* No error, and all the frames that were asked for. */
void bench_expect_passed(const struct bench *bench);
/* The rule was broken, and its message holds these words. */
void bench_expect_broken(const struct bench *bench, const char *rule, const char *words);

#endif
