/* run.calibrate and run.shading on a board, with a person or a command for the light. */
#include "cli/board.h"
#include "cli/commands.h"
#include "sim/calibration_job.h"

#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>

extern char **environ;

struct calibrator {
    struct ccdtg_board_call *call;
    struct ccdtg_frames *frames;
    struct ccdtg_calibration_job job;
    const char *light; /* as last asked for */
};

static bool run_lamp(const char *command, const char *light, struct ccdtg_error *error) {
    const char *const arguments[] = {"sh", "-c", command, "sh", light, NULL};
    pid_t child = 0;
    int status = 1;
    (void)fflush(stdout);
    return (posix_spawn(&child, "/bin/sh", NULL, NULL, (char *const *)arguments, environ) == 0 &&
            waitpid(child, &status, 0) == child && status == 0) ||
           CCDTG_FAIL(error, "--lamp: the command failed when asked for \"%s\"", light);
}

bool ccdtg_board_light(const char *lamp, const char *light, double share,
                       struct ccdtg_error *error) {
    if (lamp != NULL) {
        return run_lamp(lamp, light, error);
    }
    if (strcmp(light, "white") == 0) {
        (void)fprintf(stderr, "Show the sensor a flat white, at %.0f %% of the scene's brightest",
                      100.0 * share);
    } else {
        (void)fputs(strcmp(light, "dark") == 0 ? "Keep the sensor dark" : "Put the scene back",
                    stderr);
    }
    (void)fputs(", and press Enter.\n", stderr);
    int letter = 0;
    while ((letter = getchar()) != '\n' && letter != EOF) {
    }
    return letter != EOF ||
           CCDTG_FAIL(error, "nobody set the light to %s; run this in a terminal, or give --lamp",
                      light);
}

static bool ask_for(struct calibrator *calibrator, const char *light) {
    struct ccdtg_board_call *const call = calibrator->call;
    const bool same = strcmp(calibrator->light, light) == 0;
    calibrator->light = light;
    return same || ccdtg_board_light(call->lamp, light, calibrator->job.light, &call->error);
}

/* The next load takes it to the chip. */
static bool write_register(void *context, uint32_t address, uint32_t value) {
    struct calibrator *const calibrator = context;
    calibrator->frames->scenario.registers[address] = (struct ccdtg_optional){true, value};
    return true;
}

/* A scanner's page stays where it is. */
static bool capture(void *context, bool white, uint16_t levels[CCDTG_CALIBRATION_SETS]) {
    struct calibrator *const calibrator = context;
    struct ccdtg_frames *const frames = calibrator->frames;
    struct ccdtg_error *const error = &calibrator->call->error;
    frames->scenario.readout.motor_off = true;
    const bool taken = ask_for(calibrator, white ? "white" : "dark") &&
                       ccdtg_frames_load(frames, error) && ccdtg_frames_take(frames, error);
    frames->scenario.readout.motor_off = false;
    if (!taken) {
        return false;
    }
    const struct ccdtg_frame_levels measured =
        ccdtg_calibration_measure(&calibrator->job, &frames->plan, &frames->assembler.picture);
    ccdtg_calibration_convert(&calibrator->job, &measured, levels);
    return true;
}

static void print_result(const struct calibrator *calibrator) {
    const struct ccdtg_calibration_job *const job = &calibrator->job;
    const struct ccdtg_frames *const frames = calibrator->frames;
    for (uint32_t i = 0; i < frames->plan.channel_count; i++) {
        const struct ccdtg_calibration_set *const set =
            &job->request.sets[ccdtg_calibration_set_of(job, &frames->plan, i)];
        if (set->used) {
            (void)printf("calibrated %s: black %.1f for %.1f, white %.1f for %.1f%s\n",
                         frames->plan.channels[i].name, set->black / job->code,
                         set->black_target / job->code, set->white / job->code,
                         set->white_target / job->code,
                         set->black_missed || set->white_missed ? ", out of reach" : "");
        }
    }
    if (frames->scenario.run.shading) {
        return; /* the shading's file keeps the registers */
    }
    (void)fputs("note: to keep that, put this in place of run.calibrate:", stdout);
    for (unsigned address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        if (frames->scenario.registers[address].given) {
            (void)printf(" --set registers.%u=%u", address,
                         (unsigned)frames->scenario.registers[address].value);
        }
    }
    (void)putchar('\n');
}

static bool calibrate(struct calibrator *calibrator) {
    struct ccdtg_board_call *const call = calibrator->call;
    struct ccdtg_calibration_job *const job = &calibrator->job;
    ccdtg_calibration_job_init(
        job, &calibrator->frames->scenario, &calibrator->frames->plan,
        (struct ccdtg_calibration_port){calibrator, write_register, capture});
    const enum ccdtg_calibration_result result = ccdtg_calibrate_wide(&job->request, job->offsets);
    if (result == CCDTG_CALIBRATION_PORT_FAILED) {
        return false;
    }
    if (result > CCDTG_CALIBRATION_MISSED) {
        return CCDTG_FAIL(&call->error, "run.calibrate: the levels did not settle; keep the "
                                        "light steady, and try again");
    }
    print_result(calibrator);
    call->status = result == CCDTG_CALIBRATION_MISSED ? CCDTG_EXIT_BROKEN : call->status;
    return true;
}

/* From short frames of its own, however long the scan is, and with the motor still. */
static bool take_shading(struct calibrator *calibrator, struct ccdtg_shading *shading) {
    static struct ccdtg_frames lines;
    struct ccdtg_error *const error = &calibrator->call->error;
    struct ccdtg_scenario still = calibrator->frames->scenario;
    still.readout.motor_off = true;
    still.sensor.height = still.readout.window_height = CCDTG_SHADING_LINES;
    calibrator->job.light = 1.0;
    bool ok = ccdtg_frames_open(&lines, calibrator->frames->camera, &still, error);
    for (enum ccdtg_shading_light light = 0; light < CCDTG_SHADING_LIGHTS; light++) {
        ok = ok && ask_for(calibrator, light == CCDTG_SHADING_WHITE ? "white" : "dark") &&
             ccdtg_frames_load(&lines, error);
        while (ok && ccdtg_shading_wants(shading, light) &&
               (ok = ccdtg_frames_take(&lines, error))) {
            ccdtg_shading_add(shading, light, &lines.assembler.picture);
        }
    }
    if (ok && !ccdtg_shading_finish(shading, &lines.plan, error)) {
        ccdtg_error_prefix(error, "run.shading: ");
        ccdtg_error_append(error, "; show the sensor a lit white when it is asked for");
        ok = false;
    }
    ccdtg_frames_close(&lines);
    return ok;
}

bool ccdtg_board_calibrate(struct ccdtg_board_call *call, struct ccdtg_frames *frames,
                           struct ccdtg_shading *shading) {
    struct calibrator calibrator = {call, frames, .light = ""};
    const struct ccdtg_run_settings *const run = &call->scenario.run;
    (void)ccdtg_shading_restore(shading, &frames->plan, frames->scenario.registers);
    if (!run->calibrate && !run->shading) {
        return call->lamp == NULL ||
               (shading->ready
                    ? ask_for(&calibrator, "scene")
                    : CCDTG_FAIL(&call->error,
                                 "--lamp serves calibration; add --set run.calibrate=yes"));
    }
    return (!run->calibrate || calibrate(&calibrator)) &&
           (!run->shading || take_shading(&calibrator, shading)) && ask_for(&calibrator, "scene");
}
