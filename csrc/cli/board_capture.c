/* `ccdtg board capture`. */
#include "base/text.h"
#include "base/units.h"
#include "cli/board.h"
#include "cli/summary.h"
#include "frame/store.h"

#include <stdio.h>
#include <string.h>

struct capture {
    struct ccdtg_board_call *call;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    struct ccdtg_results results;
    struct ccdtg_camera camera;
    struct ccdtg_frames frames;
    struct ccdtg_plan planned; /* before a calibration has set registers that the user did not */
    struct ccdtg_shading shading;
    struct ccdtg_frame_store store;
    uint32_t lead_ms; /* of the last frame: up to its first row, and from there on */
    uint32_t rows_ms;
    size_t clipped; /* samples at the converter's full scale, in all frames */
    bool lost;      /* a frame has been taken again */
    bool begun;     /* its first samples have come */
    struct ccdtg_progress_line progress;
};

static bool on_progress(void *context, size_t done, size_t total, struct ccdtg_error *error) {
    struct capture *const capture = context;
    struct ccdtg_remote *const remote = &capture->call->remote;
    const bool first = !capture->begun;
    capture->begun = true;
    ccdtg_show_progress(&capture->progress, "fetching", (double)done / (double)total);
    return (!first || ccdtg_remote_lap(remote, &capture->lead_ms, error)) &&
           (done < total || ccdtg_remote_lap(remote, &capture->rows_ms, error));
}

static void on_loss(void *context, const char *cause) {
    struct capture *const capture = context;
    const struct ccdtg_scenario *const scenario = &capture->call->scenario;
    ccdtg_clear_progress(&capture->progress);
    capture->begun = false;
    capture->lost = true;
    (void)printf("note: a frame was lost because %s, and is taken again%s%s\n", cause,
                 scenario->readout.trigger == CCDTG_EXTERNAL_TRIGGER ? " at the next trigger" : "",
                 ccdtg_sensor_has_rows(&scenario->sensor) ? ""
                                                          : "; a motor has moved on meanwhile");
    (void)fflush(stdout);
}

static bool open_folder(struct capture *capture) {
    struct ccdtg_board_call *const call = capture->call;
    ccdtg_option_folder(call->out, "capture", call->words.items[1], capture->folder,
                        sizeof capture->folder);
    return ccdtg_results_open(&capture->results, capture->folder, CCDTG_RESULTS_OF_RUN,
                              &call->error);
}

static void print_cost(const struct capture *capture) {
    const struct ccdtg_board_call *const call = capture->call;
    const struct ccdtg_plan *const plan = &capture->frames.plan;
    const struct ccdtg_camera_program *const program = &capture->frames.program;
    const uint32_t pieces =
        capture->camera.port.stream != NULL ? 1 : ccdtg_camera_pieces(&capture->camera, program);
    char link[CCDTG_LINK_NAME_SIZE];
    (void)printf("captured %u x %u in %.3f s of the %s's time over %s, into %s\n",
                 plan->frame.width, plan->frame.height, (capture->lead_ms + capture->rows_ms) / 1e3,
                 call->remote.has_extras ? "board" : "computer",
                 ccdtg_link_name(&call->remote.spec, link), capture->folder);
    if (call->scenario.readout.average > 1) {
        (void)printf("each stored frame is the mean of %u of those\n",
                     call->scenario.readout.average);
    }
    for (unsigned cost = 0; cost < CCDTG_WAIT_COSTS; cost++) {
        struct ccdtg_error words;
        if (ccdtg_wait_cost(&call->scenario, plan, capture->rows_ms / 1e3 / pieces, cost, &words)) {
            (void)printf("note: paced to the link, the rows took %s\n", words.text);
        }
    }
    if (capture->clipped > 0) {
        (void)printf("note: %zu samples are at the converter's full scale, and may be clipped; "
                     "lower the light, readout.exposure or afe.gain\n",
                     capture->clipped);
    }
    if (pieces > 1) {
        (void)printf("note: a row of %u samples is wider than the board's buffer of %u, so it came "
                     "from %u exposures; a bitstream from this release takes it in one\n",
                     program->row_samples, capture->camera.port.piece_samples, pieces);
    }
    if (call->remote.link.retries > 0) {
        (void)printf("note: requests or blocks that were damaged or late were repeated: %llu\n",
                     (unsigned long long)call->remote.link.retries);
    }
    if (call->scenario.scene.pattern == CCDTG_PATTERN_DARK &&
        !ccdtg_scenario_is_dark(&call->scenario)) {
        (void)puts("note: scene.pattern = dark does not darken a board's sensor; for a dark frame "
                   "set readout.frame = dark");
    }
    if (program->scans && call->scenario.readout.average > 1 &&
        call->scenario.sensor.pins.dir == 0 && plan->frame.height > 1) {
        (void)puts("note: if a motor moves the page, the averaged passes saw different parts of "
                   "it; readout.direction lets it go back");
    }
    if (capture->shading.doubt.text[0] != '\0') {
        (void)printf("note: %s; change the light, afe.gain or afe.black_level\n",
                     capture->shading.doubt.text);
    }
    if (call->scenario.change.after_frames > 0) {
        (void)puts("note: the board keeps the planned gains and offsets through [change]");
    }
}

static bool turn_motor(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    struct ccdtg_sensor_pins *const pins = &frames->scenario.sensor.pins;
    pins->on_low ^= pins->dir;
    return ccdtg_frames_plan(frames, error) && ccdtg_frames_update(frames, error);
}

/* Between the passes of an average, a frame with dir turned over takes the page back. */
static bool wind_back(struct capture *capture, struct ccdtg_error *error) {
    struct ccdtg_frames *const frames = &capture->frames;
    if (frames->scenario.sensor.pins.dir == 0 || ccdtg_frame_store_is_between(&capture->store)) {
        return true;
    }
    frames->shot.triggered = false;
    return turn_motor(frames, error) && ccdtg_frames_take(frames, error) &&
           turn_motor(frames, error);
}

static bool passes_agree(const struct capture *capture, struct ccdtg_error *error) {
    const struct ccdtg_scenario *const scenario = &capture->call->scenario;
    return !capture->lost || scenario->sensor.pins.dir == 0 || scenario->readout.average <= 1 ||
           CCDTG_FAIL(error, "readout.average: the page lost its place with that frame, so the "
                             "passes would not agree; put it back, and scan again");
}

static bool take_frames(struct capture *capture) {
    struct ccdtg_board_call *const call = capture->call;
    struct ccdtg_frames *const frames = &capture->frames;
    struct ccdtg_frame_store *const store = &capture->store;
    struct ccdtg_error *const error = &call->error;
    while (store->captured < call->scenario.run.frames * ccdtg_scenario_average(&call->scenario)) {
        if (!wind_back(capture, error)) {
            return false;
        }
        frames->shot.triggered = call->scenario.readout.trigger == CCDTG_EXTERNAL_TRIGGER;
        capture->begun = false;
        const bool taken = ccdtg_remote_lap(&call->remote, &capture->lead_ms, error) &&
                           ccdtg_frames_take(frames, error) && passes_agree(capture, error);
        ccdtg_clear_progress(&capture->progress);
        if (ccdtg_frame_store_is_between(store)) {
            store->files.began_us = frames->began_us;
        }
        if (!taken || !ccdtg_frame_store_add(store, &frames->plan, &frames->assembler.picture,
                                             &capture->shading, error)) {
            return false;
        }
        const struct ccdtg_picture *const raw = &frames->assembler.picture;
        for (size_t i = 0; i < (size_t)raw->width * raw->height * raw->channels; i++) {
            capture->clipped += raw->samples[i] == frames->plan.top_code;
        }
    }
    return true;
}

static bool open_frames(struct capture *capture) {
    struct ccdtg_board_call *const call = capture->call;
    struct ccdtg_frames *const frames = &capture->frames;
    if (!ccdtg_frames_open(frames, &capture->camera, &call->scenario, &call->error)) {
        return ccdtg_error_in_file(&call->error, call->words.items[1], 0);
    }
    frames->shot.progress = (struct ccdtg_progress_sink){capture, on_progress};
    frames->on_loss = on_loss;
    capture->planned = frames->plan;
    capture->store.files =
        (struct ccdtg_frame_files){&capture->results, &call->scenario, call->fits,
                                   .simulated = call->remote.simulated, .csv = call->csv};
    return ccdtg_board_judge(call, &frames->scenario, &frames->plan) &&
           ccdtg_frame_store_check(&capture->store, &call->error) &&
           ccdtg_shading_open(&capture->shading, &frames->scenario, &frames->plan, &call->error);
}

/* The scenario runs on as it was given, with the registers that a calibration found. */
static bool resume(struct capture *capture) {
    struct ccdtg_board_call *const call = capture->call;
    memcpy(call->scenario.registers, capture->frames.scenario.registers,
           sizeof call->scenario.registers);
    return ccdtg_plan(&call->scenario, &call->plan, &call->error) &&
           (ccdtg_camera_chip_has(&capture->camera, &call->plan)
                ? ccdtg_camera_resume
                : ccdtg_camera_load)(&capture->camera, &call->plan, &call->error);
}

bool ccdtg_board_capture(struct ccdtg_board_call *call) {
    static struct capture capture;
    capture.call = call;
    const struct ccdtg_camera_port port = ccdtg_remote_camera_port(&call->remote);
    ccdtg_camera_init(&capture.camera, &port);
    const bool ok = ccdtg_board_plan(call) && open_frames(&capture) && open_folder(&capture) &&
                    ccdtg_board_calibrate(call, &capture.frames, &capture.shading) &&
                    ccdtg_frames_load(&capture.frames, &call->error) && take_frames(&capture) &&
                    resume(&capture);
    ccdtg_clear_progress(&capture.progress);
    if (ok) {
        print_cost(&capture);
        ccdtg_board_print_notes(call, &capture.planned);
    }
    ccdtg_results_close(&capture.results);
    ccdtg_frame_store_free(&capture.store);
    ccdtg_shading_free(&capture.shading);
    ccdtg_frames_close(&capture.frames);
    return ok;
}
