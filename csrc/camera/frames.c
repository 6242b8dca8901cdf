#include "camera/frames.h"

#include <stdlib.h>

static bool plan(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    return ccdtg_plan(&frames->scenario, &frames->plan, error) &&
           ccdtg_camera_program_of(&frames->scenario, &frames->plan, frames->strobe,
                                   &frames->program, error);
}

bool ccdtg_frames_open(struct ccdtg_frames *frames, struct ccdtg_camera *camera,
                       const struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    *frames = (struct ccdtg_frames){
        .camera = camera, .scenario = *scenario, .strobe = scenario->readout.strobe};
    ccdtg_camera_adapt(&frames->scenario);
    if (!plan(frames, error) ||
        !ccdtg_assembler_create(&frames->assembler, &frames->plan.frame,
                                (uint16_t)(CCDTG_BIT(scenario->afe.part->adc_bits) - 1), error)) {
        return false;
    }
    frames->shot.samples = calloc((size_t)frames->program.rows * frames->program.row_samples +
                                      camera->port.piece_samples,
                                  sizeof(uint16_t));
    return frames->shot.samples != NULL ||
           CCDTG_FAIL(error, "no memory for the picture; use a smaller window");
}

void ccdtg_frames_close(struct ccdtg_frames *frames) {
    free(frames->shot.samples);
    frames->shot.samples = NULL;
    ccdtg_assembler_free(&frames->assembler);
}

bool ccdtg_frames_load(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    frames->shot.settled = false;
    return plan(frames, error) && ccdtg_camera_load(frames->camera, &frames->plan, error);
}

bool ccdtg_frames_take(struct ccdtg_frames *frames, struct ccdtg_error *error) {
    if (!ccdtg_camera_shoot(frames->camera, &frames->program, &frames->shot, error)) {
        return false;
    }
    frames->shot.settled = true;
    const size_t width = ccdtg_frame_row_samples(&frames->plan.frame);
    ccdtg_assembler_begin(&frames->assembler);
    for (size_t i = 0; i < width * frames->plan.frame.stream_rows; i++) {
        const struct ccdtg_beat beat = {frames->shot.samples[i],
                                        (i + 1) % width == 0 ? CCDTG_BEAT_ROW_END : 0};
        (void)ccdtg_assembler_take(&frames->assembler, &beat, 1);
    }
    return true;
}
