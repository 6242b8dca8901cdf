#include "cli/commands.h"
#include "cli/load.h"
#include "cli/summary.h"
#include "frame/store.h"
#include "scenario/reader.h"
#include "scenario/scene.h"
#include "sim/page.h"
#include "sim/recording.h"

#include <stdio.h>
#include <stdlib.h>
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
    bool wave_violation;
    bool wave_rtl;
    bool no_skip;
    bool fits;
    bool csv;
    bool html;
    bool strict;
};

struct job {
    struct ccdtg_scenario scenario;
    struct ccdtg_plan plan;
    struct ccdtg_picture scene;
    struct ccdtg_sim sim;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    struct ccdtg_results results;
    const struct request *request;
    struct ccdtg_frame_store store;
    struct ccdtg_picture preview; /* of the first stored frame */
    struct ccdtg_shown_frame shown_frame;
    struct ccdtg_recording recording;
    struct ccdtg_progress_line progress;
};

static bool attach_wave(void *context, struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    return ccdtg_recording_on_board(&((struct job *)context)->recording, circuit, error);
}

static bool attach_probes(void *context, struct ccdtg_engine *engine, struct ccdtg_error *error) {
    return ccdtg_recording_on_engine(&((struct job *)context)->recording, engine, error);
}

static bool write_frame(void *context, const struct ccdtg_frame *frame, struct ccdtg_error *error) {
    struct job *const job = context;
    if (ccdtg_frame_store_is_between(&job->store)) {
        job->store.files.began_us = frame->began_ps / CCDTG_US(1);
    }
    return ccdtg_frame_store_add(&job->store, frame->plan, frame->picture, frame->shading, error) &&
           (!job->request->html ||
            ccdtg_page_offer_frame(&job->scenario, frame, &job->shown_frame, error));
}

static bool show_progress(void *context, double done, struct ccdtg_error *error) {
    struct job *const job = context;
    ccdtg_show_progress(&job->progress, "simulating", done);
    return ccdtg_recording_on_progress(&job->recording, error);
}

static void warn_of_slow_wait(const char *why) {
    (void)fprintf(stderr, "%sccdtg: a long wait will be slow: %s\n",
                  isatty(STDERR_FILENO) ? "\r\033[K" : "", why);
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

static bool read_wave(const struct request *request, struct ccdtg_recording_request *wave,
                      struct ccdtg_error *error) {
    enum { LINES_AROUND = 3 };
    const bool timed = request->wave_from != NULL || request->wave_to != NULL;
    const bool by_lines = request->wave_lines != NULL || request->wave_violation;
    if (request->wave == NULL && (timed || by_lines || request->wave_rtl)) {
        return CCDTG_FAIL(error, "there is no waveform to %s; add --wave FILE.fst",
                          timed || by_lines ? "narrow" : "add to");
    }
    if (timed && by_lines) {
        return CCDTG_FAIL(error, "give either --wave-%s, or --wave-from and --wave-to",
                          request->wave_violation ? "violation" : "lines");
    }
    *wave = (struct ccdtg_recording_request){request->wave, CCDTG_WHOLE_RUN,
                                             request->wave_violation ? LINES_AROUND : 0,
                                             request->wave_violation, request->wave_rtl};
    return read_time("wave-from", request->wave_from, &wave->span.from_ps, error) &&
           read_time("wave-to", request->wave_to, &wave->span.to_ps, error) &&
           ccdtg_option_count("wave-lines", request->wave_lines, 1, UINT32_MAX, &wave->lines,
                              error) &&
           (wave->span.from_ps < wave->span.to_ps ||
            CCDTG_FAIL(error, "--wave-to must be later than --wave-from, which is 0 by default"));
}

static bool light_scene(const struct request *request, struct job *job, struct ccdtg_error *error) {
    if (ccdtg_scene_create(&job->scenario, &job->scene, error)) {
        return true;
    }
    ccdtg_scenario_locate(request->file, request->sets.items, request->sets.count, error);
    return false;
}

static bool write_page(struct job *job, const struct ccdtg_report *report,
                       struct ccdtg_error *error) {
    struct ccdtg_shown_frame shown = job->shown_frame;
    if (!shown.wrong && job->store.processed && job->preview.samples != NULL) {
        shown.stored = true;
        shown.preview = job->preview;
    }
    struct ccdtg_excerpts *const excerpts = ccdtg_sim_excerpts(&job->sim, report, error);
    const struct ccdtg_page page = {
        job->request->file, report, excerpts, .frame = &shown, .scenario = &job->scenario,
        .plan = &job->plan};
    const bool ok =
        excerpts != NULL &&
        ccdtg_page_write(ccdtg_results_path(&job->results, CCDTG_RESULT_PAGE, 0), &page, error);
    free(excerpts);
    return ok;
}

static bool simulate(struct job *job, struct ccdtg_report *report, struct ccdtg_error *error) {
    bool ok = ccdtg_sim_run(&job->sim, report, error);
    for (size_t i = 0; ok && i < job->plan.note_count; i++) {
        ccdtg_report_add_note(report, job->plan.notes[i]);
    }
    ok = ok && (!job->request->html || write_page(job, report, error)) &&
         ccdtg_recording_commit(&job->recording, report, error) &&
         ccdtg_report_write(report, ccdtg_results_path(&job->results, CCDTG_RESULT_REPORT, 0),
                            error) &&
         ccdtg_results_publish(&job->results, error);
    ccdtg_clear_progress(&job->progress);
    return ok;
}

static int serve(const struct request *request) {
    struct job job = {
        .sim = {&job.scenario, &job.plan, .scene = &job.scene, .no_skip = request->no_skip,
                .context = &job, .on_board = attach_wave, .on_engine = attach_probes,
                .on_frame = write_frame, .on_progress = show_progress,
                .on_slow_wait = warn_of_slow_wait},
        .request = request,
        .store.files = {&job.results, &job.scenario, request->fits, .simulated = true,
                        .csv = request->csv, .preview = request->html ? &job.preview : NULL},
    };
    ccdtg_option_folder(request->out, "sim", request->file, job.folder, sizeof job.folder);
    struct ccdtg_recording_request wave;
    struct ccdtg_report report;
    struct ccdtg_error error;
    const bool ok =
        choose_engine(request->engine, &job, &error) && read_wave(request, &wave, &error) &&
        ccdtg_load_plan(request->file, &request->sets, &job.scenario, &job.plan, &error) &&
        ccdtg_frame_store_check(&job.store, &error) && light_scene(request, &job, &error) &&
        ccdtg_recording_open(&job.recording, &wave, &job.sim, &error) &&
        ccdtg_results_open(&job.results, job.folder, CCDTG_RESULTS_OF_RUN, &error) &&
        simulate(&job, &report, &error);
    ccdtg_recording_discard(&job.recording);
    ccdtg_results_close(&job.results);
    ccdtg_picture_free(&job.scene);
    ccdtg_picture_free(&job.preview);
    ccdtg_frame_store_free(&job.store);
    ccdtg_shown_frame_free(&job.shown_frame);
    if (!ok) {
        return ccdtg_refuse("%s", error.text);
    }
    const int status = ccdtg_print_summary(&report, request->strict);
    ccdtg_print_run_notes("  Note: ", &job.plan);
    (void)printf("  Results are in %s\n", job.folder);
    return status;
}

int ccdtg_command_sim(int argc, char **argv) {
    struct request request = {0};
    const struct ccdtg_option options[] = {
        CCDTG_SET_OPTION(&request.sets),
        {"out", "DIR", "Where the results go; by default build/sim/NAME", .value = &request.out},
        CCDTG_STRICT_OPTION(&request.strict),
        {"html", NULL, "Also write report.html, which draws each violation", .flag = &request.html},
        {"fits", NULL, "Also write each frame as FITS", .flag = &request.fits},
        {"csv", NULL, "Also write each frame of a line sensor as CSV", .flag = &request.csv},
        {"wave", "FILE.fst|FILE.vcd", "Record the pins, with GTKWave views beside them",
         .value = &request.wave, .writes = true},
        {"wave-from", "TIME", "Record from this time on, such as 1.5ms",
         .value = &request.wave_from},
        {"wave-to", "TIME", "Record up to this time", .value = &request.wave_to},
        {"wave-lines", "N", "Record only the first N lines that capture pixels",
         .value = &request.wave_lines},
        {"wave-violation", NULL, "Record 3 lines, or N, around the first error if there is one",
         .flag = &request.wave_violation},
        {"wave-rtl", NULL, "Record the core's own signals too", .flag = &request.wave_rtl},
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
