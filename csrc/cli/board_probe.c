/* `ccdtg board probe`. */
#include "base/output_file.h"
#include "base/path.h"
#include "cli/board.h"
#include "cli/commands.h"
#include "probe/found_file.h"
#include "probe/probe.h"
#include "scenario/reader.h"

#include <stdio.h>

static void print_finding(void *context, const struct ccdtg_finding *finding,
                          const struct ccdtg_scenario *found) {
    static const char *const words[] = {[CCDTG_MEASURED] = "measured",
                                        [CCDTG_DOES_NOT_MATTER] = "does not matter here",
                                        [CCDTG_COULD_NOT_TELL] = "could not tell"};
    struct ccdtg_found_file *const file = context;
    char point[64];
    (void)snprintf(point, sizeof point, "%s", finding->point);
    if (finding->assumption >= 0 && finding->certainty == CCDTG_MEASURED) {
        (void)snprintf(point, sizeof point, "%s = %g", finding->point,
                       found->assume[finding->assumption]);
        file->measured |= CCDTG_BIT(finding->assumption);
    }
    (void)printf("%-26s %s: %s\n", point, words[finding->certainty], finding->detail);
    (void)fflush(stdout);
}

/* Tries the file now, so that the probe is not lost at its end. */
static bool may_write(struct ccdtg_board_call *call) {
    struct ccdtg_output trial;
    if (call->out == NULL) {
        return CCDTG_FAIL(&call->error, "name the file for the result, as in --out found.ini");
    }
    if (!ccdtg_output_open(&trial, call->out, &call->error)) {
        return false;
    }
    ccdtg_output_discard(&trial);
    return true;
}

bool ccdtg_board_probe(struct ccdtg_board_call *call) {
    static struct ccdtg_camera camera;
    static struct ccdtg_probe_result result;
    struct ccdtg_found_file file = {call->words.items[1], call->sets.items, call->sets.count,
                                    &call->scenario,      &result.found,    .measured = 0};
    const struct ccdtg_probe_request request = {&call->scenario, call->no_sensor, &file,
                                                print_finding};
    const struct ccdtg_camera_port port = ccdtg_remote_camera_port(&call->remote);
    ccdtg_camera_init(&camera, &port);
    if (!ccdtg_board_plan(call) || !may_write(call) ||
        !ccdtg_probe(&camera, &request, &result, &call->error)) {
        return false;
    }
    const bool works = result.outcome == CCDTG_PROBE_WORKS;
    if (!works) {
        (void)printf("No working setting: %s.\n", result.failure.text);
        call->status = CCDTG_EXIT_BROKEN;
    }
    /* A part of the answer replaces no whole one. */
    if (!works && (result.outcome != CCDTG_PROBE_NO_LIGHT || ccdtg_is_file(call->out))) {
        return true;
    }
    file.heading =
        works && !call->no_sensor
            ? "From `ccdtg board probe`. The delays place the edges; they are not each wire's own."
            : "From `ccdtg board probe`, with no light. Probe again with the sensor lit.";
    if (!ccdtg_found_file_write(call->out, &file, &call->error)) {
        return false;
    }
    (void)printf("Wrote %s after %u trials%s.\n", call->out, result.trials,
                 works && !call->no_sensor ? "" : ", with the steps that need no sensor");
    return true;
}
