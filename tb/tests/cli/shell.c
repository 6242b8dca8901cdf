#include "cli/shell.h"

#include <criterion/criterion.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

static char folder[] = "/tmp/ccdtg-test-XXXXXX";

const char *shell_path(const char *name) {
    static char path[256];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static void read_text(const char *name, char *text, size_t size) {
    FILE *const stream = fopen(shell_path(name), "r");
    cr_assert_not_null(stream, "no %s", name);
    text[fread(text, 1, size - 1, stream)] = '\0';
    (void)fclose(stream);
}

static const struct shell_result *run(const char *format, va_list arguments) {
    static struct shell_result result;
    char command[2048];
    char line[4096];
    (void)vsnprintf(command, sizeof command, format, arguments);
    (void)snprintf(line, sizeof line,
                   "ccdtg() { \"$CCDTG\" \"$@\"; }; ROOT=$PWD; cd %s && (%s) >.out 2>.err", folder,
                   command);
    const int status = system(line);
    cr_assert(WIFEXITED(status), "%s", command);
    result.status = WEXITSTATUS(status);
    read_text(".out", result.out, sizeof result.out);
    read_text(".err", result.err, sizeof result.err);
    return &result;
}

const struct shell_result *shell(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const struct shell_result *const result = run(format, arguments);
    va_end(arguments);
    return result;
}

void shell_expect(int status, const char *words, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const struct shell_result *const result = run(format, arguments);
    va_end(arguments);
    cr_expect(result->status == status && strstr(status == 2 ? result->err : result->out, words),
              "%s\nshould exit %d with '%s', but exits %d with:\n%s%s", format, status, words,
              result->status, result->out, result->err);
}

void shell_open(void) {
    cr_assert_not_null(getenv("CCDTG"), "set CCDTG to the program's full path");
    cr_assert_not_null(mkdtemp(folder));
    shell_expect(0, "",
                 "printf '[afe]\\npart = lm98503\\n[sensor]\\nwidth = 32\\nheight = 8\\n' %s",
                 ">small.ini");
}

void shell_close(void) {
    char command[64];
    (void)snprintf(command, sizeof command, "rm -rf %s", folder);
    if (system(command) != 0) {
        cr_log_warn("could not remove %s", folder);
    }
}

json_t *shell_json(const char *name) {
    json_error_t error;
    json_t *const json = json_load_file(shell_path(name), JSON_REJECT_DUPLICATES, &error);
    cr_assert_not_null(json, "%s: %s", name, error.text);
    return json;
}
