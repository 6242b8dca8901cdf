/* The commands. Each gets its own name as argv[0], and returns the program's exit status. */
#ifndef CCDTG_CLI_COMMANDS_H
#define CCDTG_CLI_COMMANDS_H

enum ccdtg_exit {
    CCDTG_EXIT_OK,       /* advisories allowed */
    CCDTG_EXIT_BROKEN,   /* a rule of severity error was broken, or a baseline differs */
    CCDTG_EXIT_UNUSABLE, /* the input or the call is unusable, or no legal timing exists */
};

#define CCDTG_COMMAND(name, summary) int ccdtg_command_##name(int argc, char **argv);
#include "cli/commands.def"
#undef CCDTG_COMMAND

#endif
