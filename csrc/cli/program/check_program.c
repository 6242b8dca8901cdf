#include "cli/program/check_program.h"

#include "base/results.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "cli/summary.h"
#include "picture/file.h"
#include "program/judge.h"
#include "report/html/page.h"

#include <inttypes.h>

static void warn(const char *text) {
    ccdtg_warn_once(NULL, &(struct ccdtg_setting){0}, text);
}

/* From the darkest sample to the brightest. */
static bool create_preview(const struct ccdtg_picture *frame, struct ccdtg_picture *preview,
                           struct ccdtg_error *error) {
    const size_t count = (size_t)frame->width * frame->height;
    uint32_t low = UINT16_MAX;
    uint32_t high = 0;
    if (!ccdtg_picture_create(preview, frame->width, frame->height, 1, UINT8_MAX, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        low = frame->samples[i] < low ? frame->samples[i] : low;
        high = frame->samples[i] > high ? frame->samples[i] : high;
    }
    for (size_t i = 0; i < count && high > low; i++) {
        preview->samples[i] = (uint16_t)((frame->samples[i] - low) * UINT8_MAX / (high - low));
    }
    return true;
}

static bool write_files(const struct ccdtg_program_arguments *arguments,
                        const struct ccdtg_program_findings *findings,
                        struct ccdtg_results *results, struct ccdtg_error *error) {
    const struct ccdtg_report *const report = &findings->report;
    struct ccdtg_shown_frame shown = {.stretched = true};
    struct ccdtg_picture preview = {0};
    const struct ccdtg_page page = {arguments->path, report, findings->excerpts, .frame = &shown};
    const bool ok =
        (report->frames == 0 ||
         (create_preview(&findings->picture, &preview, error) &&
          ccdtg_shown_frame_take(&shown, &preview, &findings->picture, NULL, error) &&
          ccdtg_picture_write_pnm(ccdtg_results_path(results, CCDTG_RESULT_PGM, 0),
                                  &findings->picture, error) &&
          ccdtg_picture_write_png(ccdtg_results_path(results, CCDTG_RESULT_PREVIEW, 0), &preview,
                                  error))) &&
        (!arguments->html ||
         ccdtg_page_write(ccdtg_results_path(results, CCDTG_RESULT_PAGE, 0), &page, error)) &&
        (arguments->junit == NULL ||
         ccdtg_report_write_junit(report, arguments->strict, arguments->junit, error)) &&
        ccdtg_report_write(report, ccdtg_results_path(results, CCDTG_RESULT_REPORT, 0), error) &&
        ccdtg_results_publish(results, error);
    ccdtg_picture_free(&preview);
    ccdtg_shown_frame_free(&shown);
    return ok;
}

static void print_time(const char *what, ccdtg_ps time_ps) {
    char text[32];
    ccdtg_rule_format(CCDTG_UNIT_PS, time_ps, text, sizeof text);
    if (time_ps > 0) {
        (void)printf("  %-10s %s\n", what, text);
    }
}

static void print_run(const struct ccdtg_controller_program *program,
                      const struct ccdtg_program_findings *findings) {
    char name[CCDTG_EXCERPT_SIZE];
    (void)printf("%s program, from %s\n", program->language,
                 ccdtg_text_excerpt(program->entry_name, name));
    for (uint32_t lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        const struct ccdtg_wired_pin *const pin = &findings->wiring.pins[lane];
        if (pin->clock != NULL) {
            (void)printf("  %-10s %s%s\n", findings->sensor.pins.names[lane],
                         pin->inverted ? "!" : "", ccdtg_text_excerpt(pin->clock->name, name));
        }
    }
    (void)printf("Times\n");
    print_time("run", findings->end_ps);
    print_time("skipped", findings->skipped_ps);
    print_time("exposure", findings->exposure_ps);
    print_time("row", findings->report.row_period_ps);
    print_time("pixel", findings->report.pixel_period_ps);
    if (findings->width > 0) {
        (void)printf("Frame\n  %" PRIu32 " x %" PRIu32 " samples\n", findings->width,
                     findings->height);
    }
    for (size_t i = 0; i < findings->report.note_count; i++) {
        (void)printf("Note: %s.\n", findings->report.notes[i]);
    }
}

static int judge(const struct ccdtg_program_arguments *arguments,
                 const struct ccdtg_controller_program *program,
                 const struct ccdtg_check_subject *chips) {
    const struct ccdtg_scenario *const scenario = chips != NULL ? &chips->scenario : NULL;
    const struct ccdtg_strings *const maps = &arguments->subject->maps;
    const struct ccdtg_program_request request = {scenario,
                                                  maps->items,
                                                  maps->count,
                                                  CCDTG_PROGRAM_MAX_STEPS,
                                                  .given = chips != NULL ? chips->given : NULL,
                                                  .excerpts = arguments->html};
    struct ccdtg_program_findings findings = {0};
    struct ccdtg_results results = {0};
    struct ccdtg_error error;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    ccdtg_option_folder(arguments->out, "check", arguments->path, folder, sizeof folder);
    const bool ok = ccdtg_results_open(&results, folder, CCDTG_RESULTS_OF_RUN, &error) &&
                    ccdtg_program_judge(program, &request, &findings, &error) &&
                    write_files(arguments, &findings, &results, &error);
    ccdtg_results_close(&results);
    if (ok) {
        print_run(program, &findings);
    }
    const int status = ok ? ccdtg_print_summary(&findings.report, arguments->strict)
                          : ccdtg_refuse("%s", error.text);
    if (ok) {
        (void)printf("Wrote report.json%s to %s\n",
                     findings.report.frames > 0 ? ", frame_000.pgm and preview.png" : "", folder);
    }
    ccdtg_program_findings_free(&findings);
    return status;
}

int ccdtg_check_program(const struct ccdtg_program_arguments *arguments) {
    const struct ccdtg_check_arguments *const given = arguments->subject;
    const char *const unfit = given->part != NULL         ? "--part"
                              : given->scenario != NULL   ? "--scenario"
                              : given->threshold != NULL  ? "--threshold"
                              : given->resolution != NULL ? "--resolution"
                              : given->from != NULL       ? "--from"
                              : given->to != NULL         ? "--to"
                              : given->pixels != NULL     ? "--pixels"
                                                          : NULL;
    if (unfit != NULL) {
        return ccdtg_refuse("%s is for traces, and %s is a program; give only --sensor", unfit,
                            arguments->path);
    }
    if (given->sensor == NULL && given->sets.count + given->maps.count > 0) {
        return ccdtg_refuse("--set and --map need a sensor; give --sensor");
    }
    struct ccdtg_error error;
    struct ccdtg_check_subject subject;
    if (given->sensor != NULL && !ccdtg_check_configure_program(given, &subject, &error)) {
        return ccdtg_refuse("%s", error.text);
    }
    if (given->sensor != NULL) {
        ccdtg_guard_files(&subject.scenario);
    }
    const struct ccdtg_program_host host = {given->entry, given->parameters.items,
                                            given->parameters.count, warn};
    struct ccdtg_controller_program *const program =
        ccdtg_program_read(arguments->path, &host, &error);
    if (program == NULL) {
        return ccdtg_refuse("%s", error.text);
    }
    const int status = judge(arguments, program, given->sensor != NULL ? &subject : NULL);
    ccdtg_program_free(program);
    return status;
}
