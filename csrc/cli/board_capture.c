/* `ccdtg board capture`. */
#include "base/units.h"
#include "cli/board.h"
#include "frame/files.h"

#include <stdio.h>
#include <unistd.h>

struct capture {
    struct ccdtg_board_call *call;
    char folder[CCDTG_OUTPUT_PATH_SIZE];
    struct ccdtg_results results;
    struct ccdtg_camera camera;
    struct ccdtg_frames frames;
    uint32_t lead_ms; /* of the last frame: up to its first row, and from there on */
    uint32_t rows_ms;
    int percent_shown;
};

static bool on_piece(void *context, uint32_t done, uint32_t total, struct ccdtg_error *error) {
    struct capture *const capture = context;
    const int percent = (int)(100 * (uint64_t)done / total);
    /* A log gets a line for each quarter. */
    if (isatty(STDERR_FILENO) && percent != capture->percent_shown) {
        (void)fprintf(stderr, done < total ? "\rfetching %3d %%" : "\r              \r", percent);
    } else if (percent / 25 > capture->percent_shown / 25) {
        (void)fprintf(stderr, "fetching %3d %%\n", percent);
    }
    capture->percent_shown = percent;
    return done > 1 || ccdtg_remote_lap(&capture->call->remote, &capture->lead_ms, error);
}

static bool open_folder(struct capture *capture) {
    struct ccdtg_board_call *const call = capture->call;
    ccdtg_option_folder(call->out, "capture", call->words.items[1], capture->folder,
                        sizeof capture->folder);
    return ccdtg_results_open(&capture->results, capture->folder, CCDTG_RESULTS_OF_RUN,
                              &call->error);
}

/* What the last row of an area sensor gathers while it waits, if that is 0.1 % of the range. */
static void print_pacing(const struct ccdtg_scenario *scenario, const struct ccdtg_plan *plan,
                         double rows_s) {
    const double unpaced_s =
        (double)plan->frame.stream_rows * (double)plan->line.pixels / plan->pixel_rate_hz;
    const double binned_s = rows_s * plan->frame.bin_x * plan->frame.bin_y;
    const struct {
        double v_per_s;
        const char *what;
    } costs[] = {
        {scenario->sensor.dark_v_per_s, "dark signal (sensor.dark)"},
        {scenario->sensor.smear * plan->white_v / ((double)plan->exposure_ps * 1e-12),
         "smear under white (sensor.smear); shade the sensor while it is read"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(costs); i++) {
        const double volts = costs[i].v_per_s * binned_s;
        const double codes = volts * plan->channels[0].codes_per_volt;
        if (codes >= 1e-3 * CCDTG_BIT(scenario->afe.part->adc_bits)) {
            (void)printf("note: paced to the link, the rows took %s and not %s, so the last "
                         "gathers %s (%.1f codes) of %s\n",
                         CCDTG_SHOW(TIME, rows_s, 3), CCDTG_SHOW(TIME, unpaced_s, 3),
                         CCDTG_SHOW(VOLTAGE, volts, 2), codes, costs[i].what);
        }
    }
}

static void print_cost(const struct capture *capture) {
    const struct ccdtg_board_call *const call = capture->call;
    const struct ccdtg_plan *const plan = &capture->frames.plan;
    const struct ccdtg_camera_program *const program = &capture->frames.program;
    const uint32_t pieces = ccdtg_camera_pieces(&capture->camera, program);
    (void)printf("captured %u x %u in %.3f s of the %s's time at %u baud, into %s\n",
                 plan->frame.width, plan->frame.height, (capture->lead_ms + capture->rows_ms) / 1e3,
                 call->remote.has_extras ? "board" : "computer", call->remote.link.baud,
                 capture->folder);
    if (!program->scans) {
        print_pacing(&call->scenario, plan, capture->rows_ms / 1e3 / pieces);
    }
    if (pieces > 1) {
        (void)printf("note: a row of %u samples is wider than the board's buffer of %u, so it came "
                     "from %u exposures; keep the scene still\n",
                     program->row_samples, capture->camera.port.piece_samples, pieces);
    }
    if (call->remote.link.retries > 0) {
        (void)printf("note: %llu requests or blocks were damaged or late, and were repeated\n",
                     (unsigned long long)call->remote.link.retries);
    }
    if (call->scenario.change.after_frames > 0) {
        (void)puts("note: the board keeps the planned gains and offsets through [change]");
    }
}

static bool take_frames(struct capture *capture) {
    struct ccdtg_board_call *const call = capture->call;
    struct ccdtg_frames *const frames = &capture->frames;
    struct ccdtg_error *const error = &call->error;
    const struct ccdtg_frame_files files = {&capture->results, &call->scenario, call->fits,
                                            .simulated = false};
    frames->shot.triggered = call->scenario.readout.trigger == CCDTG_EXTERNAL_TRIGGER;
    frames->shot.context = capture;
    frames->shot.on_piece = on_piece;
    for (uint32_t index = 0; index < call->scenario.run.frames; index++) {
        capture->percent_shown = 0;
        if (!ccdtg_remote_lap(&call->remote, &capture->lead_ms, error) ||
            !ccdtg_frames_take(frames, error) ||
            !ccdtg_remote_lap(&call->remote, &capture->rows_ms, error) ||
            !ccdtg_frame_files_write(&files, index, &frames->plan, &frames->assembler.picture,
                                     error)) {
            return false;
        }
    }
    return true;
}

bool ccdtg_board_capture(struct ccdtg_board_call *call) {
    static struct capture capture;
    capture.call = call;
    const struct ccdtg_camera_port port = ccdtg_remote_camera_port(&call->remote);
    ccdtg_camera_init(&capture.camera, &port);
    const bool ok =
        ccdtg_board_plan(call) && open_folder(&capture) &&
        ccdtg_frames_open(&capture.frames, &capture.camera, &call->scenario, &call->error) &&
        ccdtg_board_calibrate(call, &capture.frames) &&
        ccdtg_frames_load(&capture.frames, &call->error) && take_frames(&capture) &&
        ccdtg_camera_resume(&capture.camera, &call->plan, &call->error);
    if (ok) {
        print_cost(&capture);
        ccdtg_board_print_notes(call);
    }
    ccdtg_results_close(&capture.results);
    ccdtg_frames_close(&capture.frames);
    return ok;
}
