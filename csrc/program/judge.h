/* Judges a program: runs it against a sensor that starts out holding the scene. */
#ifndef CCDTG_PROGRAM_JUDGE_H
#define CCDTG_PROGRAM_JUDGE_H

#include "program/wiring.h"
#include "report/html/excerpt.h"
#include "scenario/scenario.h"

#define CCDTG_PROGRAM_MAX_STEPS UINT64_C(1000000000)

struct ccdtg_program_request {
    const struct ccdtg_scenario *scenario; /* for its sensor and its scene; may be NULL */
    const char *const *maps;
    size_t map_count;
    uint64_t max_steps;
    const char *given; /* as for ccdtg_mark_assumed() */
    bool no_skip;
    bool excerpts;
};

/* It points into the program, and into itself. */
struct ccdtg_program_findings {
    struct ccdtg_report report;
    struct ccdtg_sensor_spec sensor; /* with a shutter, if the scenario's had none */
    struct ccdtg_program_wiring wiring;
    ccdtg_ps end_ps;
    ccdtg_ps skipped_ps;
    ccdtg_ps exposure_ps; /* before the first frame */
    uint32_t width;       /* of that frame, or 0 */
    uint32_t height;
    struct ccdtg_picture picture;    /* it has no samples if no charge was followed */
    struct ccdtg_excerpts *excerpts; /* if they were asked for */
};

/* False if the program or the request is unusable. Free the findings in either case. */
bool ccdtg_program_judge(const struct ccdtg_controller_program *program,
                         const struct ccdtg_program_request *request,
                         struct ccdtg_program_findings *findings, struct ccdtg_error *error);
void ccdtg_program_findings_free(struct ccdtg_program_findings *findings);

#endif
