#include "cli/options.h"

#include "base/output_guard.h"
#include "base/path.h"
#include "cli/commands.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* What getopt_long() returns for an operand, and for the first option in the table. */
enum { OPERAND = 1, FIRST_OPTION = 256 };

int ccdtg_refuse(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)fputs("ccdtg: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
    return CCDTG_EXIT_UNUSABLE;
}

static void print_help(const struct ccdtg_usage *usage, const char *command) {
    (void)printf("Usage: ccdtg %s %s%s\n\n%s\n\n", command, usage->operands,
                 usage->option_count > 0 ? " [OPTIONS]" : "", usage->about);
    for (size_t i = 0; i < usage->option_count; i++) {
        const struct ccdtg_option *const option = &usage->options[i];
        char form[64];
        (void)snprintf(form, sizeof form, "--%s %s", option->name,
                       option->value_name != NULL ? option->value_name : "");
        (void)printf("  %-25s %s\n", form, option->help);
    }
    (void)printf("  %-25s %s\n", "--help", "Show this help");
}

static bool append(struct ccdtg_strings *strings, const char *text, struct ccdtg_error *error) {
    if (strings->count == CCDTG_MAX_STRINGS) {
        return CCDTG_FAIL(error, "more than %d arguments of one kind", CCDTG_MAX_STRINGS);
    }
    strings->items[strings->count++] = text;
    return true;
}

static bool store(const struct ccdtg_option *option, const char *text, bool again,
                  struct ccdtg_error *error) {
    if (option->flag != NULL) {
        *option->flag = true;
        return true;
    }
    if (text[0] == '\0') {
        return CCDTG_FAIL(error, "--%s needs a value: %s", option->name, option->value_name);
    }
    if (option->values != NULL) {
        return append(option->values, text, error);
    }
    *option->value = text;
    return !again || CCDTG_FAIL(error, "--%s is given twice", option->name);
}

static bool count_operands(const struct ccdtg_usage *usage, const struct ccdtg_strings *operands,
                           struct ccdtg_error *error) {
    if (operands->count < usage->min_operands) {
        return CCDTG_FAIL(error, "expected %s", usage->operands);
    }
    return operands->count <= usage->max_operands ||
           CCDTG_FAIL(error, "unexpected argument '%s' (quote a value that has a space in it)",
                      operands->items[usage->max_operands]);
}

/* What users keep by hand, and so often stands after an option whose value was forgotten. */
static const char *kept_kind(const char *path) {
    const char *const dot = strrchr(path, '.');
    if (dot == NULL || access(path, F_OK) != 0) {
        return NULL;
    }
    if (strcasecmp(dot, ".ini") == 0) {
        return "scenario";
    }
    return strcasecmp(dot, ".timing") == 0 ? "baseline" : NULL;
}

static const char *file_written(const struct ccdtg_option *option) {
    return option->writes ? *option->value : NULL;
}

static bool spare_files(const struct ccdtg_usage *usage, const struct ccdtg_option *option,
                        struct ccdtg_error *error) {
    const char *const path = file_written(option);
    if (path == NULL) {
        return true;
    }
    if (!ccdtg_guard_may_write(path, error)) {
        ccdtg_error_prefix(error, "--%s ", option->name);
        return false;
    }
    for (const struct ccdtg_option *other = usage->options; other != option; other++) {
        if (file_written(other) != NULL && ccdtg_would_replace(path, file_written(other))) {
            return CCDTG_FAIL(error, "--%s and --%s both write %s; give each a file of its own",
                              other->name, option->name, path);
        }
    }
    const char *const kind = kept_kind(path);
    return kind == NULL || CCDTG_FAIL(error, "--%s %s would replace a %s; name another file",
                                      option->name, path, kind);
}

static bool scan(const struct ccdtg_usage *usage, int argc, char **argv,
                 struct ccdtg_strings *operands, bool *help, struct ccdtg_error *error) {
    struct option table[CCDTG_MAX_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    for (size_t i = 0; i < usage->option_count && i < CCDTG_MAX_OPTIONS; i++) {
        table[i + 1] = (struct option){usage->options[i].name,
                                       usage->options[i].flag ? no_argument : required_argument,
                                       NULL, FIRST_OPTION + (int)i};
    }
    bool seen[CCDTG_MAX_OPTIONS] = {false};
    bool ok = true;
    optind = 0;
    for (int at = 1, found; ok && (found = getopt_long(argc, argv, "-:h", table, NULL)) != -1;
         at = optind) {
        if (found == 'h') {
            *help = true;
            return true;
        }
        if (found == OPERAND) {
            ok = append(operands, optarg, error);
        } else if (found >= FIRST_OPTION) {
            const int index = found - FIRST_OPTION;
            ok = store(&usage->options[index], optarg, seen[index], error);
            seen[index] = true;
        } else if (found == ':') {
            ok = store(&usage->options[optopt - FIRST_OPTION], "", false, error);
        } else {
            ok = CCDTG_FAIL(error, "there is no option '%s'", argv[at]);
        }
    }
    for (int i = optind; ok && i < argc; i++) {
        ok = append(operands, argv[i], error);
    }
    for (size_t i = 0; i < operands->count; i++) {
        ccdtg_guard_input(operands->items[i]);
    }
    for (size_t i = 0; ok && i < usage->option_count; i++) {
        ok = spare_files(usage, &usage->options[i], error);
    }
    return ok && count_operands(usage, operands, error);
}

bool ccdtg_parse_arguments(const struct ccdtg_usage *usage, int argc, char **argv,
                           struct ccdtg_strings *operands, int *status) {
    struct ccdtg_error error;
    bool help = false;
    operands->count = 0;
    *status = CCDTG_EXIT_OK;
    if (!scan(usage, argc, argv, operands, &help, &error)) {
        *status = ccdtg_refuse("%s; see `ccdtg %s --help`", error.text, argv[0]);
        return false;
    }
    if (help) {
        print_help(usage, argv[0]);
    }
    return !help;
}

bool ccdtg_option_count(const char *name, const char *text, uint32_t min, uint32_t max,
                        uint32_t *count, struct ccdtg_error *error) {
    if (text == NULL) {
        return true;
    }
    const unsigned long long value = strtoull(text, NULL, 10);
    if (text[0] == '\0' || text[strspn(text, "0123456789")] != '\0' || value < min || value > max) {
        return CCDTG_FAIL(error, "--%s %s: give a whole number from %" PRIu32 " to %" PRIu32, name,
                          text, min, max);
    }
    *count = (uint32_t)value;
    return true;
}

void ccdtg_option_folder(const char *out, const char *command, const char *file, char *folder,
                         size_t size) {
    const char *const name = ccdtg_path_name(file);
    const char *const dot = strrchr(name, '.');
    if (out != NULL) {
        (void)snprintf(folder, size, "%s", out);
    } else {
        (void)snprintf(folder, size, "build/%s/%.*s", command,
                       (int)(dot != NULL && dot != name ? (size_t)(dot - name) : strlen(name)),
                       name);
    }
}
