#include "base/output_guard.h"
#include "cli/commands.h"
#include "cli/options.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const struct command {
    const char *name;
    const char *summary;
    int (*run)(int argc, char **argv);
} commands[] = {
#define CCDTG_COMMAND(name, summary) {#name, summary, ccdtg_command_##name},
#include "cli/commands.def"
#undef CCDTG_COMMAND
};

static void print_commands(FILE *to) {
    (void)fputs("Usage: ccdtg COMMAND [ARGUMENTS]\n\n"
                "Plans, simulates and checks the timing of a CCD and its analog front end.\n\n",
                to);
    for (size_t i = 0; i < CCDTG_COUNT(commands); i++) {
        (void)fprintf(to, "  %-9s %s\n", commands[i].name, commands[i].summary);
    }
    (void)fputs("\n`ccdtg COMMAND --help` lists the options, and `ccdtg --version` the version.\n"
                "Exit status: 0 all is well, 1 a rule was broken or a baseline differs\n"
                "(or, with --strict, a verdict is PARTIAL), "
                "2 the input is unusable or no legal timing exists.\n",
                to);
}

static int run_command(int argc, char **argv) {
    for (size_t i = 0; i < CCDTG_COUNT(commands); i++) {
        if (strcmp(argv[0], commands[i].name) == 0) {
            return commands[i].run(argc, argv);
        }
    }
    return ccdtg_refuse("there is no command '%s'; `ccdtg --help` lists them", argv[0]);
}

int ccdtg_command_help(int argc, char **argv) {
    if (argc < 2 || argv[1][0] == '-') {
        print_commands(stdout);
        return CCDTG_EXIT_OK;
    }
    char help[] = "--help";
    return run_command(2, (char *[]){argv[1], help, NULL});
}

static int run(int argc, char **argv) {
    if (argc < 2) {
        print_commands(stderr);
        return CCDTG_EXIT_UNUSABLE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        return ccdtg_command_help(argc - 1, argv + 1);
    }
    if (strcmp(argv[1], "--version") == 0) {
        (void)puts("ccdtg " CCDTG_VERSION);
        return CCDTG_EXIT_OK;
    }
    return run_command(argc - 1, argv + 1);
}

int main(int argc, char **argv) {
    ccdtg_guard_signals();
    const int status = run(argc, argv);
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return ccdtg_refuse("cannot write to standard output: %s", strerror(errno ? errno : EIO));
    }
    return status;
}
