/* The plan that an action of `ccdtg board` works from. */
#include "base/text.h"
#include "cli/board.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "cli/summary.h"
#include "plan/verdict.h"
#include "scenario/reader.h"

#include <stdio.h>

static bool fit_board(void *remote, struct ccdtg_scenario *scenario,
                      const struct ccdtg_settings *settings, struct ccdtg_error *error) {
    (void)settings;
    return ccdtg_remote_fit(remote, scenario, error);
}

/* The board's name goes in as a key, because the reader takes other defaults from it. */
bool ccdtg_board_plan(struct ccdtg_board_call *call) {
    static char fpga[64];
    const char *const path = call->words.items[1];
    struct ccdtg_strings sets = call->sets;
    (void)snprintf(fpga, sizeof fpga, "board.fpga=%s", call->remote.fpga->name);
    if (sets.count < CCDTG_MAX_STRINGS) {
        sets.items[sets.count++] = fpga;
    }
    const struct ccdtg_source source = {.path = path,
                                        .overrides = sets.items,
                                        .override_count = sets.count,
                                        .accept = fit_board,
                                        .context = &call->remote};
    if (!ccdtg_load_source(&source, &call->scenario, &call->plan, &call->error)) {
        return false;
    }
    call->sound = ccdtg_plan_sound(&call->scenario, &call->plan, &call->flaw);
    if (!call->sound && !call->force) {
        ccdtg_error_set(&call->error, "%s, or load it all the same with --force", call->flaw.text);
        return ccdtg_error_in_file(&call->error, path, 0);
    }
    return true;
}

void ccdtg_board_print_notes(struct ccdtg_board_call *call) {
    ccdtg_print_run_notes("note: ", &call->plan);
    if (!call->sound) {
        (void)printf("note: %s\n", call->flaw.text);
        call->status = CCDTG_EXIT_BROKEN;
    }
}
