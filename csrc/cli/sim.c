#include "base/output_file.h"
#include "base/output_guard.h"
#include "base/progress.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "cli/summary.h"
#include "frame/files.h"
#include "scenario/reader.h"
#include "scenario/scene.h"
#include "sim/line_span.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct request {
    const char *file;
    struct ccdtg_strings sets;
    const char *out;
    const char *engine;
    const char *wave;
    const char *wave_from;
    const char *wave_to;
    const char *wave_lines;
    bool no_skip;
    bool fits;
};

struct job {
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_picture scene;
    struct ccdtg_sim sim;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    char report_path[CCDTG_OUTPUT_PATH_SIZE];
    struct ccdtg_time_span span;
    uint32_t lines;
    struct ccdtg_wave *wave;
    bool fits;
    bool on_terminal;
    struct ccdtg_progress progress;
    char shown[64];
};

static bool attach_wave(void *context, struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    const struct job *const job = context;
    return job->wave == NULL || ccdtg_wave_attach(job->wave, circuit, error);
}

static bool write_frame(void *context, const struct ccdtg_frame *frame, struct ccdtg_error *error) {
    const struct job *const job = context;
    if (!ccdtg_frame_files_write(job->folder, frame->index, &job->scenario.sensor, frame->plan,
                                 frame->picture, error) ||
        (job->fits && !ccdtg_frame_files_add_fits(job->folder, frame->index, &job->scenario,
                                                  frame->plan, frame->picture, true, error))) {
        return false;
    }
    /* If this run goes no further, an earlier one's verdict must not stand beside its frames. */
    if (frame->index == 0) {
        ccdtg_output_withdraw(job->report_path);
    }
    return true;
}

static bool show_progress(void *context, double done, struct ccdtg_error *error) {
    struct job *const job = context;
    if (job->on_terminal) {
        char line[sizeof job->shown];
        ccdtg_progress_note(&job->progress, ccdtg_wall_seconds(), done);
        (void)snprintf(line, sizeof line, "simulating %3d %%%s", (int)(100.0 * done),
                       job->progress.left);
        if (strcmp(line, job->shown) != 0) {
            (void)fprintf(stderr, "\r%s\033[K", line);
            memcpy(job->shown, line, sizeof line);
        }
    }
    return job->wave == NULL || ccdtg_wave_sound(job->wave, error);
}

static bool choose_engine(const char *name, struct job *job, struct ccdtg_error *error) {
    ccdtg_error_set(error, "--engine %s: this build has only", name != NULL ? name : "");
    for (size_t i = 0; (job->sim.engine = ccdtg_engine_at(i)) != NULL; i++) {
        if (name == NULL || strcmp(name, job->sim.engine->name) == 0) {
            return true;
        }
        ccdtg_error_append(error, "%s %s", i > 0 ? "," : "", job->sim.engine->name);
    }
    ccdtg_error_append(error, "; `make sim SIM=systemc` adds SystemC");
    return false;
}

static bool read_time(const char *option, const char *text, ccdtg_ps *time_ps,
                      struct ccdtg_error *error) {
    if (text == NULL || (ccdtg_time_parse(text, time_ps, error) &&
                         (*time_ps >= 0 || CCDTG_FAIL(error, "a run starts at time 0")))) {
        return true;
    }
    ccdtg_error_prefix(error, "--%s %s: ", option, text);
    return false;
}

static bool read_span(const struct request *request, struct job *job, struct ccdtg_error *error) {
    const bool timed = request->wave_from != NULL || request->wave_to != NULL;
    if (request->wave == NULL && (timed || request->wave_lines != NULL)) {
        return CCDTG_FAIL(error, "there is no waveform to narrow; add --wave FILE.fst");
    }
    if (timed && request->wave_lines != NULL) {
        return CCDTG_FAIL(error, "give either --wave-lines, or --wave-from and --wave-to");
    }
    job->span = CCDTG_WHOLE_RUN;
    return read_time("wave-from", request->wave_from, &job->span.from_ps, error) &&
           read_time("wave-to", request->wave_to, &job->span.to_ps, error) &&
           ccdtg_option_count("wave-lines", request->wave_lines, 1, UINT32_MAX, &job->lines,
                              error) &&
           (job->span.from_ps < job->span.to_ps ||
            CCDTG_FAIL(error, "--wave-to must be later than --wave-from, which is 0 by default"));
}

static bool light_scene(const struct request *request, struct job *job, struct ccdtg_error *error) {
    if (ccdtg_scene_create(&job->scenario, &job->scene, error)) {
        return true;
    }
    ccdtg_scenario_locate(request->file, request->sets.items, request->sets.count, error);
    return false;
}

static bool open_wave(const struct request *request, struct job *job, struct ccdtg_error *error) {
    if (request->wave == NULL) {
        return true;
    }
    if (job->lines > 0 && !ccdtg_find_line_span(&job->sim, job->lines, &job->span, error)) {
        return false;
    }
    job->wave = ccdtg_wave_open(request->wave, &job->scenario, &job->plan, job->span, error);
    return job->wave != NULL;
}

/* Tries the folder now, so that a long run is not lost at its end. */
static bool open_folder(const struct request *request, struct job *job, struct ccdtg_error *error) {
    ccdtg_option_folder(request->out, "sim", request->file, job->folder, sizeof job->folder);
    if (ccdtg_frame_files_endanger(job->folder, job->scenario.scene.image)) {
        return CCDTG_FAIL(
            error, "%s: the results would replace this scene; rename it, or give another --out",
            job->scenario.scene.image);
    }
    struct ccdtg_output trial;
    if (!ccdtg_guard_folder(job->folder, false, error) ||
        !ccdtg_path_join(job->report_path, job->folder, "report.json", error) ||
        !ccdtg_output_open(&trial, job->report_path, error)) {
        return false;
    }
    ccdtg_output_discard(&trial);
    return true;
}

static bool simulate(struct job *job, struct ccdtg_report *report, struct ccdtg_error *error) {
    const bool ran = ccdtg_sim_run(&job->sim, report, error);
    if (job->shown[0] != '\0') {
        (void)fputs("\r\033[K", stderr);
    }
    if (!ran || !ccdtg_frame_files_prune(job->folder, report->frames, &job->plan, error) ||
        !ccdtg_report_write(report, job->report_path, error)) {
        return false;
    }
    struct ccdtg_wave *const wave = job->wave;
    job->wave = NULL;
    return wave == NULL || ccdtg_wave_commit(wave, error);
}

static int serve(const struct request *request) {
    struct job job = {
        .sim = {&job.scenario, &job.plan, .scene = &job.scene, .no_skip = request->no_skip,
                .context = &job, .on_board = attach_wave, .on_frame = write_frame,
                .on_progress = show_progress},
        .fits = request->fits,
        .on_terminal = isatty(STDERR_FILENO),
    };
    struct ccdtg_report report;
    struct ccdtg_error error;
    const bool ok =
        choose_engine(request->engine, &job, &error) && read_span(request, &job, &error) &&
        ccdtg_load_plan(request->file, &request->sets, &job.scenario, &job.plan, &error) &&
        light_scene(request, &job, &error) && open_wave(request, &job, &error) &&
        open_folder(request, &job, &error) && simulate(&job, &report, &error);
    ccdtg_wave_discard(job.wave);
    ccdtg_picture_free(&job.scene);
    if (!ok) {
        return ccdtg_refuse("%s", error.text);
    }
    const int status = ccdtg_print_summary(&report);
    for (size_t i = 0; i < job.plan.note_count; i++) {
        (void)printf("  Note: %s\n", job.plan.notes[i]);
    }
    if (report.skip_hindrance[0] != '\0') {
        (void)printf("  Note: a long wait was not skipped: %s.\n", report.skip_hindrance);
    }
    (void)printf("  Results are in %s\n", job.folder);
    return status;
}

int ccdtg_command_sim(int argc, char **argv) {
    struct request request = {0};
    const struct ccdtg_option options[] = {
        CCDTG_SET_OPTION(&request.sets),
        {"out", "DIR", "Where the results go; by default build/sim/NAME", .value = &request.out},
        {"fits", NULL, "Also write each frame as FITS", .flag = &request.fits},
        {"wave", "FILE.fst|FILE.vcd", "Record the pins, with a GTKWave view beside them",
         .value = &request.wave, .writes = true},
        {"wave-from", "TIME", "Record from this time on, such as 1.5ms",
         .value = &request.wave_from},
        {"wave-to", "TIME", "Record up to this time", .value = &request.wave_to},
        {"wave-lines", "N", "Record only the first N lines that keep pixels",
         .value = &request.wave_lines},
        {"no-skip", NULL, "Simulate every clock of a long wait", .flag = &request.no_skip},
        {"engine", "verilator|systemc", "What runs the RTL; by default verilator",
         .value = &request.engine},
    };
    const struct ccdtg_usage usage = {
        "FILE.ini",
        1,
        1,
        "Takes a picture through the RTL, the sensor and the front end, and checks every rule.\n"
        "Writes the raw frames, preview.png and report.json.",
        options,
        CCDTG_COUNT(options)};
    struct ccdtg_strings files;
    int status;
    if (!ccdtg_parse_arguments(&usage, argc, argv, &files, &status)) {
        return status;
    }
    request.file = files.items[0];
    return serve(&request);
}
