#include "camera/frames.h"

#include <time.h>

enum { TRIES = 4 };

bool ccdtg_frames_plan(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    if (!ccdtg_plan(&frames->scenario, &frames->plan, error)) {
        return false;
    }
    ccdtg_camera_program_of(&frames->scenario, &frames->plan, &frames->program);
    return true;
}

bool ccdtg_frames_open(struct ccdtg_frames *frames, struct ccdtg_camera *camera,
                       const struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    *frames = (struct ccdtg_frames){.camera = camera, .scenario = *scenario};
    ccdtg_camera_adapt(&frames->scenario);
    if (!ccdtg_frames_plan(frames, error) ||
        !ccdtg_assembler_create_with_stream(
            &frames->assembler, &frames->plan.frame,
            (uint16_t)(CCDTG_BIT(scenario->afe.part->adc_bits) - 1),
            (size_t)frames->program.rows * frames->program.row_samples + camera->port.piece_samples,
            error)) {
        return false;
    }
    frames->shot.samples = frames->assembler.stream;
    return true;
}

void ccdtg_frames_close(struct ccdtg_frames *frames) {
    frames->shot.samples = NULL;
    ccdtg_assembler_free(&frames->assembler);
}

/* After a reset the core no longer holds what the camera remembers. */
static void forget(struct ccdtg_camera *camera) {
    const struct ccdtg_camera_port port = camera->port;
    ccdtg_camera_init(camera, &port);
}

bool ccdtg_frames_load(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    struct ccdtg_camera *const camera = frames->camera;
    frames->shot.settled = false;
    if (!ccdtg_frames_plan(frames, error)) {
        return false;
    }
    for (int tries = 1; !ccdtg_camera_load(camera, &frames->plan, error); tries++) {
        if (!camera->port.was_reset(camera->port.registers.context) || tries == TRIES) {
            return false;
        }
        forget(camera);
    }
    return true;
}

bool ccdtg_frames_update(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    return ccdtg_camera_chip_has(frames->camera, &frames->plan)
               ? ccdtg_camera_resume(frames->camera, &frames->plan, error)
               : ccdtg_frames_load(frames, error);
}

static int64_t utc_us(void) {
    struct timespec now = {0};
    (void)timespec_get(&now, TIME_UTC);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* Settling and a trigger take an unknown time, so a frame is dated back from its first samples. */
static bool date_frame(void *context, size_t done, size_t total, struct ccdtg_error *error) {
    struct ccdtg_frames *const frames = context;
    const struct ccdtg_plan *const plan = &frames->plan;
    const struct ccdtg_progress_sink *const next = &frames->shot.progress;
    if (done > 0 && !frames->dated) {
        const uint64_t rows = (done - 1) / ccdtg_frame_row_samples(&plan->frame);
        const double rows_s = (double)(rows * plan->line.pixels) / plan->pixel_rate_hz;
        const int64_t began_us =
            utc_us() - ccdtg_exposure_lead_ps(plan) / CCDTG_US(1) - (int64_t)(rows_s * 1e6);
        frames->began_us = began_us > frames->began_us ? began_us : frames->began_us;
        frames->dated = true;
    }
    return next->note == NULL || next->note(next->context, done, total, error);
}

/* The later tries give up speed for safety, where a row fits the buffer. */
static bool stream(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    static const struct {
        const char *cause;
        const char *cure;
    } losses[] = {
        [CCDTG_LOSS_DAMAGE] = {"bytes were damaged or lost",
                               "check the cable, or lower a UART's --baud"},
        [CCDTG_LOSS_OVERRUN] = {"the board's buffer overran while the computer stalled",
                                "stop other work on the computer and its USB, or lower "
                                "afe.pixel_rate"},
        [CCDTG_LOSS_RESET] = {"the board was reset", "check its supply"},
    };
    const struct ccdtg_camera_port port = frames->camera->port;
    const struct ccdtg_planned_pace *const pace = &frames->plan.pace;
    for (int tries = 1;; tries++) {
        const bool wary = tries > TRIES / 2 && pace->row_fits;
        struct ccdtg_transfer transfer = {
            .samples = frames->shot.samples,
            .count = (size_t)frames->program.rows * frames->program.row_samples,
            .mark = tries > 1 && pace->row_fits ? pace->safe_mark : pace->mark,
            .triggered = frames->shot.triggered,
            .wary = wary,
            .progress = {frames, date_frame},
        };
        frames->dated = false;
        if (!port.stream(port.registers.context, &transfer)) {
            *error = *port.failure;
            return false;
        }
        if (transfer.loss == CCDTG_LOSS_NONE) {
            return true;
        }
        if (tries == TRIES) {
            return CCDTG_FAIL(error, "the frame was lost %d times, the last because %s; %s", TRIES,
                              losses[transfer.loss].cause, losses[transfer.loss].cure);
        }
        if (frames->on_loss != NULL) {
            frames->on_loss(frames->shot.progress.context, losses[transfer.loss].cause);
        }
        forget(frames->camera);
        if (!ccdtg_frames_load(frames, error)) {
            return false;
        }
    }
}

bool ccdtg_frames_take(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    frames->began_us = utc_us();
    if (frames->camera->port.stream != NULL
            ? !stream(frames, error)
            : !ccdtg_camera_shoot(frames->camera, &frames->program, &frames->shot, error)) {
        return false;
    }
    frames->shot.settled = true;
    ccdtg_assembler_sort(&frames->assembler);
    return true;
}
