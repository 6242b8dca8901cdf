/* ccdtg check: its options and its files. check_request.c reads the options, and check_summary.c
 * prints the findings. */
#include "base/output_file.h"
#include "base/output_guard.h"
#include "check/verdict.h"
#include "cli/check_request.h"
#include "cli/check_summary.h"
#include "cli/commands.h"
#include "frame/files.h"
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
    const char *folder;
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
    files->picture_failed =
        files->picture_failed ||
        !ccdtg_frame_files_write(files->folder, frame->index, files->request->sensor, frame->plan,
                                 frame->picture, &files->picture_error) ||
        (files->shown != NULL && !ccdtg_page_offer_frame(files->request->scenario, frame,
                                                         files->shown, &files->picture_error));
}

static bool open_table(struct ccdtg_output *table, const char *folder, const char *name,
                       const char *header, struct ccdtg_error *error) {
    char path[CCDTG_OUTPUT_PATH_SIZE];
    if (!ccdtg_path_join(path, folder, name, error) || !ccdtg_output_open(table, path, error)) {
        return false;
    }
    (void)fputs(header, table->stream);
    return true;
}

/* What an earlier trace left would mislead. */
static bool close_table(struct ccdtg_output *table, bool wanted, struct ccdtg_error *error) {
    if (!wanted && !table->in_place) {
        (void)remove(table->path);
    }
    return !wanted || ccdtg_output_commit(table, error);
}

static bool close_pictures(const struct files *files, uint32_t frames, struct ccdtg_error *error) {
    if (files->picture_failed) {
        *error = files->picture_error;
        return false;
    }
    return files->request->plan == NULL ||
           ccdtg_frame_files_prune(files->folder, frames, files->request->plan, error);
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

static bool check_into(const char *folder, bool html, struct ccdtg_trace *trace,
                       struct ccdtg_trace_request request, struct ccdtg_trace_findings *findings,
                       struct ccdtg_error *error) {
    struct ccdtg_shown_frame shown = {0};
    struct ccdtg_excerpts *excerpts = NULL;
    struct files files = {.request = &request, .folder = folder, .shown = html ? &shown : NULL};
    request.excerpts = html ? &excerpts : NULL;
    char page[CCDTG_OUTPUT_PATH_SIZE];
    char report[CCDTG_OUTPUT_PATH_SIZE];
    request.sinks = (struct ccdtg_trace_sinks){&files, write_word, write_code, write_picture};
    if (request.scenario != NULL &&
        ccdtg_frame_files_endanger(folder, request.scenario->scene.image)) {
        return CCDTG_FAIL(
            error, "the pictures in %s would replace scene.image; choose another --out", folder);
    }
    bool ok = ccdtg_guard_folder(folder, false, error) &&
              ccdtg_path_join(page, folder, CCDTG_PAGE_NAME, error) &&
              ccdtg_path_join(report, folder, "report.json", error) &&
              open_table(&files.serial, folder, "serial.csv",
                         "time_ps,read,chip,address,register,data\n", error) &&
              open_table(&files.codes, folder, "codes.csv", "time_ps,channel,code\n", error) &&
              ccdtg_check_trace(trace, &request, findings, error) &&
              ccdtg_verdict_usable(ccdtg_trace_facts(trace)->path, request.resolution_ps, findings,
                                   error) &&
              close_pictures(&files, findings->report.frames, error) &&
              close_table(&files.serial, request.afe.part != NULL, error) &&
              close_table(&files.codes, findings->codes > 0, error);
    ccdtg_output_discard(&files.serial);
    ccdtg_output_discard(&files.codes);
    if (ok) {
        ccdtg_output_withdraw(page);
    }
    ok = ok && ccdtg_report_write(&findings->report, report, error) &&
         (!html ||
          write_page(page, ccdtg_trace_facts(trace)->path, findings, excerpts, &shown, error));
    free(excerpts);
    ccdtg_shown_frame_free(&shown);
    return ok;
}

static int check(const struct arguments *arguments) {
    struct ccdtg_error error;
    struct ccdtg_check_subject subject;
    if (!ccdtg_check_configure(&arguments->subject, &subject, &error)) {
        return ccdtg_refuse("%s", error.text);
    }
    struct ccdtg_trace_request *const request = &subject.request;
    const char *const file = arguments->traces.items[0];
    struct ccdtg_trace *const trace = request->scenario != NULL || arguments->html
                                          ? ccdtg_trace_open_to_rewind(file, &error)
                                          : ccdtg_trace_open(file, &error);
    if (trace == NULL) {
        return ccdtg_refuse("%s", error.text);
    }
    if (arguments->subject.resolution == NULL) {
        request->resolution_ps = ccdtg_trace_facts(trace)->sample_period_ps;
    }
    struct ccdtg_trace_findings findings;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    ccdtg_option_folder(arguments->out, "check", file, folder, sizeof folder);
    const bool ok =
        check_into(folder, arguments->html, trace, *request, &findings, &error) &&
        (arguments->junit == NULL ||
         ccdtg_report_write_junit(&findings.report, arguments->strict, arguments->junit, &error));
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
        {"scenario", "FILE.ini", "Judge both as one circuit, and write the picture",
         .value = &subject->scenario},
        {"map", "PIN=[!]SIGNAL",
         "Take a pin from a name, a path, NAME[BIT], low or high; ! inverts",
         .values = &subject->maps},
        {"threshold", "VOLTS", "Where pins recorded in volts switch; by default midway",
         .value = &subject->threshold},
        {"resolution", "TIME|RATE",
         "The sample period, if not the file's; closer calls are undecided",
         .value = &subject->resolution},
        {"out", "DIR", "Where the results go; by default build/check/NAME",
         .value = &arguments.out},
        {"html", NULL, "Also write report.html, which draws each violation",
         .flag = &arguments.html},
        {"junit", "FILE", "Also write each rule's result as JUnit XML", .value = &arguments.junit,
         .writes = true},
        CCDTG_STRICT_OPTION(&arguments.strict),
        {"set", "SECTION.KEY=VALUE", "Change the sensor, an assumption, or a register at the start",
         .values = &subject->sets},
    };
    const struct ccdtg_usage usage = {
        "TRACE [--part PART] [--sensor PRESET] [--scenario FILE.ini]",
        1,
        1,
        "Judges a trace from a simulator, a logic analyser or an oscilloscope by the rules of the\n"
        "front end, the sensor or both. It reads VCD, FST, sigrok sessions and CSV.",
        options,
        CCDTG_COUNT(options)};
    int status = CCDTG_EXIT_OK;
    return ccdtg_parse_arguments(&usage, argc, argv, &arguments.traces, &status) ? check(&arguments)
                                                                                 : status;
}
