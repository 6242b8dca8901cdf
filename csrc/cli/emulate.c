#include "base/units.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "emulate/emulator.h"
#include "emulate/terminal.h"
#include "link/link.h"
#include "scenario/reader.h"
#include "scenario/scene.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

struct job {
    const char *file;
    struct ccdtg_strings sets;
    const char *port;
    const char *light_file;
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_picture scene;
    struct ccdtg_emulator_config config;
    struct ccdtg_emulator *emulator;
    struct ccdtg_terminal terminal;
};

static volatile sig_atomic_t stopped;
static volatile sig_atomic_t triggered;
static volatile sig_atomic_t reset;

static void on_signal(int number) {
    if (number == SIGUSR1) {
        triggered = 1;
    } else if (number == SIGUSR2) {
        reset = 1;
    } else {
        stopped = 1;
    }
}

static void catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2};
    const struct sigaction action = {.sa_handler = on_signal};
    for (size_t i = 0; i < CCDTG_COUNT(numbers); i++) {
        (void)sigaction(numbers[i], &action, NULL);
    }
    (void)signal(SIGPIPE, SIG_IGN);
}

static bool never_stalls(void *context, struct ccdtg_scenario *scenario,
                         const struct ccdtg_settings *settings, struct ccdtg_error *error) {
    (void)context;
    (void)settings;
    return scenario->fault.stall_percent == 0 ||
           CCDTG_NO_EFFECT(error, "fault.stall", "nothing stalls the video on a board");
}

/* A scenario that names no board gets the first. */
static bool read_hardware(struct job *job, struct ccdtg_error *error) {
    struct ccdtg_strings *const sets = &job->sets;
    if (!ccdtg_scenario_read(job->file, sets->items, sets->count, &job->scenario, error)) {
        return false;
    }
    if (job->scenario.board.fpga == NULL && sets->count < CCDTG_MAX_STRINGS) {
        sets->items[sets->count++] = "board.fpga=hx8k";
    }
    const struct ccdtg_source source = {.path = job->file,
                                        .overrides = sets->items,
                                        .override_count = sets->count,
                                        .other_images = true,
                                        .accept = never_stalls};
    if (!ccdtg_load_source(&source, &job->scenario, &job->plan, error)) {
        return false;
    }
    if (job->scenario.board.fpga == NULL) {
        ccdtg_error_set(error, "board.fpga: name the board to emulate");
    } else if (ccdtg_scene_create(&job->scenario, &job->scene, error)) {
        return true;
    }
    ccdtg_scenario_locate(job->file, sets->items, sets->count, error);
    return false;
}

static void follow_light(const struct job *job) {
    char word[8] = "";
    FILE *const file = fopen(job->light_file, "r");
    if (file != NULL) {
        word[fscanf(file, "%7s", word) == 1 ? sizeof word - 1 : 0] = '\0';
        (void)fclose(file);
    }
    ccdtg_emulator_set_light(job->emulator, strcmp(word, "dark") == 0    ? CCDTG_LIGHT_DARK
                                            : strcmp(word, "white") == 0 ? CCDTG_LIGHT_WHITE
                                                                         : CCDTG_LIGHT_SCENE);
}

static size_t send_to_host(void *context, const uint8_t *bytes, size_t count) {
    return ccdtg_terminal_write(context, bytes, count);
}

static void serve(const struct job *job) {
    for (uint32_t warned_baud = 0; !stopped;) {
        uint8_t bytes[256];
        uint32_t baud = 0;
        const size_t count = ccdtg_terminal_read(&job->terminal, bytes, sizeof bytes, &baud);
        if (triggered) {
            triggered = 0;
            ccdtg_emulator_trigger(job->emulator);
        }
        if (reset) {
            reset = 0;
            ccdtg_emulator_reset(job->emulator);
        }
        if (count == 0) {
            ccdtg_emulator_idle(job->emulator, CCDTG_MS(10));
            continue;
        }
        if (baud != warned_baud && !ccdtg_emulator_has_baud(job->emulator, baud)) {
            warned_baud = baud;
            (void)fprintf(stderr, "ccdtg: a real board would not answer at %u baud; it has %u\n",
                          baud, job->scenario.board.fpga->link.baud);
        }
        if (job->light_file != NULL) {
            follow_light(job);
        }
        ccdtg_emulator_receive(job->emulator, bytes, count, baud);
    }
}

static void print_history(const struct ccdtg_emulator *emulator) {
    (void)printf("stopped after %.3f s of the board's time\n", ccdtg_emulator_seconds(emulator));
    const struct ccdtg_tally *tally = NULL;
    for (size_t i = 0; (tally = ccdtg_emulator_tally_at(emulator, i)) != NULL; i++) {
        if (tally->violations > 0) {
            (void)printf("  broken: %s, %" PRIu64 " times\n", tally->rule->name, tally->violations);
        }
    }
}

static bool run(struct job *job, struct ccdtg_error *error) {
    if (!read_hardware(job, error) || !ccdtg_terminal_open(&job->terminal, error)) {
        return false;
    }
    catch_signals();
    job->emulator = ccdtg_emulator_create(&job->config, error);
    const bool ready =
        job->emulator != NULL && ccdtg_terminal_link(&job->terminal, job->port, error);
    if (ready) {
        (void)printf("emulating the board %s with an %s at %s\n", job->scenario.board.fpga->name,
                     job->scenario.afe.part->name, job->port);
        (void)fflush(stdout);
        serve(job);
        print_history(job->emulator);
    }
    ccdtg_terminal_close(&job->terminal);
    ccdtg_emulator_destroy(job->emulator);
    return ready;
}

int ccdtg_command_emulate(int argc, char **argv) {
    static struct job job;
    const char *latency = "0 ms";
    job.config = (struct ccdtg_emulator_config){&job.scenario, &job.plan, &job.scene,
                                                .context = &job.terminal, .send = send_to_host};
    const struct ccdtg_option options[] = {
        {"port", "PATH", "Becomes a link to the board's port, once it is ready",
         .value = &job.port},
        {"light", "FILE", "While this holds the word dark or white, the sensor sees that",
         .value = &job.light_file},
        {"wire-time", NULL, "Run the sensor for all the time that bytes take; slower",
         .flag = &job.config.wire_time},
        {"no-skip", NULL, "Simulate every clock of a long wait", .flag = &job.config.no_skip},
        {"latency", "TIME", "USB's, from an answer to the next request (0)", .value = &latency},
        CCDTG_SET_OPTION(&job.sets),
    };
    const struct ccdtg_usage usage = {
        "FILE.ini --port PATH",
        1,
        1,
        "Simulates a whole FPGA board behind a pseudo-terminal, for `ccdtg board` or your own\n"
        "host software. The scenario, [fault] included, is the hardware. SIGUSR1 pulses the\n"
        "trigger, and SIGUSR2 the reset. SIGINT or SIGTERM ends it, and lists the rules that the\n"
        "chips saw broken.",
        options,
        CCDTG_COUNT(options)};
    struct ccdtg_strings files;
    int status = CCDTG_EXIT_OK;
    if (!ccdtg_parse_arguments(&usage, argc, argv, &files, &status)) {
        return status;
    }
    if (job.port == NULL) {
        return ccdtg_refuse("name a path for the board's port, as in --port build/board");
    }
    job.file = files.items[0];
    struct ccdtg_error error;
    ccdtg_ps *const latency_ps = &job.config.latency_ps;
    if (!ccdtg_time_parse(latency, latency_ps, &error) || *latency_ps < 0 ||
        *latency_ps > CCDTG_MS(20)) {
        return ccdtg_refuse("--latency %s: give a time of up to 20 ms, with its unit", latency);
    }
    const bool ran = run(&job, &error);
    ccdtg_picture_free(&job.scene);
    return ran ? CCDTG_EXIT_OK : ccdtg_refuse("%s", error.text);
}
