/* ccdtg check: its arguments and its files. check_summary.c prints the findings. */
#include "base/nearest.h"
#include "base/output_file.h"
#include "base/text.h"
#include "check/verdict.h"
#include "cli/check_summary.h"
#include "cli/commands.h"
#include "cli/options.h"
#include "scenario/keys.h"
#include "scenario/reader.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

struct arguments {
    struct ccdtg_strings traces;
    struct ccdtg_strings maps;
    struct ccdtg_strings sets;
    const char *part;
    const char *resolution;
    const char *out;
    const char *junit;
};

struct tables {
    const struct ccdtg_family *family;
    struct ccdtg_output serial;
    struct ccdtg_output codes;
};

static void write_word(void *context, const struct ccdtg_serial_word *word) {
    const struct tables *const tables = context;
    (void)fprintf(tables->serial.stream, "%" PRId64 ",%d,%u,%u,%s,%u\n", word->time_ps, word->read,
                  word->chip, word->address, ccdtg_register_name(tables->family, word->address),
                  word->data);
}

static void write_code(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    const struct tables *const tables = context;
    (void)fprintf(tables->codes.stream, "%" PRId64 ",%u,%u\n", held_ps, channel, code);
}

static bool find_part(const char *name, const struct ccdtg_part **part, struct ccdtg_error *error) {
    *part = name == NULL ? NULL : ccdtg_part_find(name);
    if (*part != NULL) {
        return true;
    }
    struct ccdtg_nearest nearest = {.typed = name == NULL ? "" : name};
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        ccdtg_nearest_offer(&nearest, ccdtg_part_at(i)->name);
    }
    ccdtg_error_set(error,
                    name == NULL ? "say which chip with --part PART%s" : "--part %s: no such part",
                    nearest.typed);
    (void)ccdtg_nearest_append(&nearest, error);
    return false;
}

static bool describes_chip(const char *set) {
    static const char *const keys[] = {"assume.",     "registers.", "run.ideal",
                                       "run.seed",    "run.corner", "board.dac_resistor",
                                       "board.ladder"};
    for (size_t i = 0; i < CCDTG_COUNT(keys); i++) {
        if (strncasecmp(set + strspn(set, " "), keys[i], strlen(keys[i])) == 0) {
            return true;
        }
    }
    return false;
}

static bool configure(const struct arguments *arguments, struct ccdtg_afe_config *config,
                      struct ccdtg_error *error) {
    const struct ccdtg_part *part = NULL;
    if (!find_part(arguments->part, &part, error)) {
        return false;
    }
    for (size_t i = 0; i < arguments->sets.count; i++) {
        if (!describes_chip(arguments->sets.items[i]) &&
            !ccdtg_key_describes_converter(part->family, arguments->sets.items[i])) {
            return CCDTG_FAIL(error,
                              "--set %s: a trace has only the chip, so check takes assume.*, "
                              "registers.*, run.ideal, run.seed, run.corner, board.dac_resistor "
                              "and board.ladder",
                              arguments->sets.items[i]);
        }
    }
    char text[96];
    (void)snprintf(text, sizeof text, "[afe]\npart = %s\n[run]\nideal = yes\n", part->name);
    struct ccdtg_scenario scenario;
    if (!ccdtg_scenario_parse(text, "--part", arguments->sets.items, arguments->sets.count,
                              &scenario, error)) {
        return false;
    }
    *config = ccdtg_scenario_lone_chip(&scenario);
    return true;
}

static bool read_resolution(const char *text, ccdtg_ps *resolution_ps, struct ccdtg_error *error) {
    if (text == NULL) {
        return true;
    }
    if (ccdtg_time_parse(text, resolution_ps, error) &&
        ((*resolution_ps >= 0 && *resolution_ps <= CCDTG_PS_PER_S) ||
         CCDTG_FAIL(error, "give the analyser's sample period, from 0 to 1 s"))) {
        return true;
    }
    ccdtg_error_prefix(error, "--resolution %s: ", text);
    return false;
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

static bool check_into(const char *folder, const char *file, struct ccdtg_trace *trace,
                       struct ccdtg_trace_request request, struct ccdtg_trace_findings *findings,
                       struct ccdtg_error *error) {
    struct tables tables = {.family = request.afe.part->family};
    char report[CCDTG_OUTPUT_PATH_SIZE];
    request.context = &tables;
    request.serial = write_word;
    request.code = write_code;
    bool ok = ccdtg_path_join(report, folder, "report.json", error) &&
              open_table(&tables.serial, folder, "serial.csv",
                         "time_ps,read,chip,address,register,data\n", error) &&
              open_table(&tables.codes, folder, "codes.csv", "time_ps,channel,code\n", error) &&
              ccdtg_check_trace(trace, &request, findings, error) &&
              ccdtg_verdict_usable(file, request.resolution_ps, findings, error) &&
              ccdtg_output_commit(&tables.serial, error);
    if (ok && findings->codes > 0) {
        ok = ccdtg_output_commit(&tables.codes, error);
    } else if (ok && !tables.codes.in_place) {
        (void)remove(tables.codes.path); /* an earlier trace's codes would mislead */
    }
    ccdtg_output_discard(&tables.serial);
    ccdtg_output_discard(&tables.codes);
    return ok && ccdtg_report_write(&findings->report, report, error);
}

static int check(const struct arguments *arguments) {
    struct ccdtg_error error;
    struct ccdtg_trace_request request = {.maps = arguments->maps.items,
                                          .map_count = arguments->maps.count};
    if (!configure(arguments, &request.afe, &error) ||
        !read_resolution(arguments->resolution, &request.resolution_ps, &error)) {
        return ccdtg_refuse("%s", error.text);
    }
    struct ccdtg_trace_findings findings;
    const char *const file = arguments->traces.items[0];
    struct ccdtg_trace *const trace = ccdtg_trace_open(file, &error);
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    ccdtg_option_folder(arguments->out, "check", file, folder, sizeof folder);
    const bool ok = trace != NULL && check_into(folder, file, trace, request, &findings, &error) &&
                    (arguments->junit == NULL ||
                     ccdtg_report_write_junit(&findings.report, arguments->junit, &error));
    ccdtg_trace_close(trace);
    return ok ? ccdtg_print_findings(&request, &findings, folder) : ccdtg_refuse("%s", error.text);
}

int ccdtg_command_check(int argc, char **argv) {
    struct arguments arguments = {0};
    const struct ccdtg_option options[] = {
        {"part", "PART", "The chip that the trace drives", .value = &arguments.part},
        {"map", "PIN=SIGNAL", "Take a pin from a name, a dotted path, NAME[BIT], low or high",
         .values = &arguments.maps},
        {"resolution", "TIME", "The analyser's sample period; closer calls are undecided",
         .value = &arguments.resolution},
        {"out", "DIR", "Where the results go; by default build/check/NAME",
         .value = &arguments.out},
        {"junit", "FILE", "Also write each rule's result as JUnit XML", .value = &arguments.junit,
         .writes = true},
        {"set", "SECTION.KEY=VALUE", "Change an assumption, or a register's value at the start",
         .values = &arguments.sets},
    };
    const struct ccdtg_usage usage = {
        "TRACE --part PART",
        1,
        1,
        "Judges a VCD or FST from any simulator or logic analyser by the chip's rules, and\n"
        "decodes its serial traffic.",
        options,
        CCDTG_COUNT(options)};
    int status = CCDTG_EXIT_OK;
    return ccdtg_parse_arguments(&usage, argc, argv, &arguments.traces, &status) ? check(&arguments)
                                                                                 : status;
}
