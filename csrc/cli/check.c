/* ccdtg check: its options and its files. check_request.c reads the options, and check_summary.c
 * prints the findings. */
#include "check/verdict.h"
#include "cli/check_request.h"
#include "cli/check_summary.h"
#include "cli/commands.h"
#include "cli/program/check_program.h"
#include "frame/files.h"
#include "program/program.h"
#include "sim/page.h"

#include <inttypes.h>
#include <stdlib.h>

struct arguments {
    struct ccdtg_strings traces;
    struct ccdtg_check_arguments subject;
    const char *out;
    const char *junit;
    bool html;
    bool strict;
};

struct files {
    const struct ccdtg_trace_request *request;
    struct ccdtg_results results;
    struct ccdtg_output serial;
    struct ccdtg_output codes;
    struct ccdtg_shown_frame *shown; /* or NULL */
    bool picture_failed;
    struct ccdtg_error picture_error;
};

static void write_word(void *context, const struct ccdtg_serial_word *word) {
    const struct files *const files = context;
    (void)fprintf(files->serial.stream, "%" PRId64 ",%d,%u,%u,%s,%u\n", word->time_ps, word->read,
                  word->chip, word->address,
                  ccdtg_register_name(files->request->afe.part->family, word->address), word->data);
}

static void write_code(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    const struct files *const files = context;
    (void)fprintf(files->codes.stream, "%" PRId64 ",%u,%u\n", held_ps, channel, code);
}

static void write_picture(void *context, const struct ccdtg_frame *frame) {
    struct files *const files = context;
    const struct ccdtg_frame_files frame_files = {.results = &files->results,
                                                  .scenario = files->request->scenario};
    files->picture_failed =
        files->picture_failed ||
        !ccdtg_frame_files_write(&frame_files, frame->index, frame->plan, frame->picture,
                                 &files->picture_error) ||
        (files->shown != NULL && !ccdtg_page_offer_frame(files->request->scenario, frame,
                                                         files->shown, &files->picture_error));
}

static bool pictures_written(const struct files *files, struct ccdtg_error *error) {
    if (files->picture_failed) {
        *error = files->picture_error;
    }
    return !files->picture_failed;
}

static bool write_page(const char *path, const char *source,
                       const struct ccdtg_trace_findings *findings,
                       const struct ccdtg_excerpts *excerpts, const struct ccdtg_shown_frame *shown,
                       struct ccdtg_error *error) {
    struct ccdtg_page page = {source, &findings->report, excerpts, .frame = shown};
    struct ccdtg_error hint = findings->hint;
    if (hint.text[0] != '\0') {
        ccdtg_error_append(&hint, " If only the probes are so, use %s", findings->hint_maps.text);
        page.hint = hint.text;
    }
    return ccdtg_page_write(path, &page, error);
}

static bool check_into(const char *folder, const struct arguments *arguments,
                       struct ccdtg_trace *trace, struct ccdtg_trace_request request,
                       struct ccdtg_trace_findings *findings, struct ccdtg_error *error) {
    struct ccdtg_shown_frame shown = {0};
    struct ccdtg_excerpts *excerpts = NULL;
    struct files files = {.request = &request, .shown = arguments->html ? &shown : NULL};
    struct ccdtg_results *const results = &files.results;
    const struct ccdtg_report *const report = &findings->report;
    const char *const source = ccdtg_trace_facts(trace)->path;
    request.excerpts = arguments->html ? &excerpts : NULL;
    request.sinks = (struct ccdtg_trace_sinks){&files, write_word, write_code, write_picture};
    const bool ok =
        ccdtg_results_open(results, folder, CCDTG_RESULTS_OF_RUN, error) &&
        ccdtg_results_open_table(results, CCDTG_RESULT_SERIAL, &files.serial, error) &&
        ccdtg_results_open_table(results, CCDTG_RESULT_CODES, &files.codes, error) &&
        ccdtg_check_trace(trace, &request, findings, error) &&
        ccdtg_verdict_usable(source, request.resolution_ps, findings, error) &&
        pictures_written(&files, error) &&
        (request.afe.part == NULL || ccdtg_output_commit(&files.serial, error)) &&
        (findings->codes == 0 || ccdtg_output_commit(&files.codes, error)) &&
        (!arguments->html || write_page(ccdtg_results_path(results, CCDTG_RESULT_PAGE, 0), source,
                                        findings, excerpts, &shown, error)) &&
        (arguments->junit == NULL ||
         ccdtg_report_write_junit(report, arguments->strict, arguments->junit, error)) &&
        ccdtg_report_write(report, ccdtg_results_path(results, CCDTG_RESULT_REPORT, 0), error) &&
        ccdtg_results_publish(results, error);
    ccdtg_output_discard(&files.serial);
    ccdtg_output_discard(&files.codes);
    ccdtg_results_close(results);
    free(excerpts);
    ccdtg_shown_frame_free(&shown);
    return ok;
}

static int check(const struct arguments *arguments) {
    if (ccdtg_is_program(arguments->traces.items[0])) {
        return ccdtg_check_program(&(struct ccdtg_program_arguments){
            arguments->traces.items[0], &arguments->subject, arguments->out, arguments->junit,
            arguments->html, arguments->strict});
    }
    if (arguments->subject.entry != NULL || arguments->subject.parameters.count > 0) {
        return ccdtg_refuse("--entry and --param are for programs, and %s is none; a program is a "
                            "file that begins with a section, such as [constants] or [CONFIG]",
                            arguments->traces.items[0]);
    }
    struct ccdtg_error error;
    struct ccdtg_check_subject subject;
    if (!ccdtg_check_configure(&arguments->subject, &subject, &error)) {
        return ccdtg_refuse("%s", error.text);
    }
    struct ccdtg_trace_request *const request = &subject.request;
    const char *const file = arguments->traces.items[0];
    const struct ccdtg_trace_options options = {request->scenario != NULL || arguments->html ||
                                                    request->from_ps > 0 || request->pixels != NULL,
                                                subject.period_ps};
    struct ccdtg_trace *const trace = ccdtg_trace_open_with(file, options, &error);
    if (trace == NULL) {
        return ccdtg_refuse("%s", error.text);
    }
    if (arguments->subject.resolution == NULL) {
        request->resolution_ps = ccdtg_trace_facts(trace)->sample_period_ps;
    }
    struct ccdtg_trace_findings findings;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    ccdtg_option_folder(arguments->out, "check", file, folder, sizeof folder);
    const bool ok = check_into(folder, arguments, trace, *request, &findings, &error);
    ccdtg_trace_close(trace);
    return ok ? ccdtg_print_findings(request, &findings, folder, arguments->strict)
              : ccdtg_refuse("%s", error.text);
}

int ccdtg_command_check(int argc, char **argv) {
    struct arguments arguments = {0};
    struct ccdtg_check_arguments *const subject = &arguments.subject;
    const struct ccdtg_option options[] = {
        {"part", "PART", "Judge the pins of this front end", .value = &subject->part},
        {"sensor", "PRESET", "Judge the pins of this sensor", .value = &subject->sensor},
        {"scenario", "FILE.ini", "Judge the sensor and the front end on this board",
         .value = &subject->scenario},
        {"map", "PIN=[!]SIGNAL",
         "Take a pin from a name, a path, NAME[BIT], low or high; ! inverts",
         .values = &subject->maps},
        {"threshold", "VOLTS", "Where pins recorded in volts switch; by default midway",
         .value = &subject->threshold},
        {"resolution", "TIME|RATE",
         "The sample period, if not the file's; closer calls are undecided",
         .value = &subject->resolution},
        {"from", "TIME", "Judge from this time on; what comes before sets the registers",
         .value = &subject->from},
        {"to", "TIME", "Judge up to this time", .value = &subject->to},
        {"pixels", "DATA,VALID,CLOCK", "Also judge the samples that the design captured",
         .value = &subject->pixels},
        {"entry", "NAME", "Start a program at this main or label", .value = &subject->entry},
        {"param", "NAME=VALUE", "Set a program's constant, pointer or parameter",
         .values = &subject->parameters},
        {"out", "DIR", "Where the results go; by default build/check/NAME",
         .value = &arguments.out},
        {"html", NULL, "Also write report.html, which draws each violation",
         .flag = &arguments.html},
        {"junit", "FILE", "Also write each rule's result as JUnit XML", .value = &arguments.junit,
         .writes = true},
        CCDTG_STRICT_OPTION(&arguments.strict),
        {"set", "SECTION.KEY=VALUE", "Change a key of the scenario, or of the chip or the sensor",
         .values = &subject->sets},
    };
    const struct ccdtg_usage usage = {
        "TRACE|PROGRAM [--part PART] [--sensor PRESET] [--scenario FILE.ini]",
        1,
        1,
        "Judges a trace from a simulator, a logic analyser or an oscilloscope by the rules of the\n"
        "front end, the sensor or both. It reads VCD, FST, sigrok sessions and CSV. It also runs\n"
        "a controller's program, LSST's .seq or Archon's .acf, on the sensor.",
        options,
        CCDTG_COUNT(options)};
    int status = CCDTG_EXIT_OK;
    return ccdtg_parse_arguments(&usage, argc, argv, &arguments.traces, &status) ? check(&arguments)
                                                                                 : status;
}
