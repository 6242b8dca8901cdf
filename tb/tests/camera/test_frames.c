/* Whole frames from a port that stands in for a board. */
#include "camera/frames.h"
#include "fixtures/bench.h"

#include <criterion/criterion.h>
#include <time.h>

static int64_t asked_us;

static bool stream(void *context, struct ccdtg_transfer *transfer) {
    struct timespec now;
    (void)timespec_get(&now, TIME_UTC);
    asked_us = (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
    (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    return transfer->progress.note(transfer->progress.context, 1, transfer->count, context);
}

/* Samples that come sooner than the exposure allows cannot date it after the request. */
Test(frames, are_dated_by_the_start_of_their_exposure) {
    static struct ccdtg_camera camera;
    static struct ccdtg_frames frames;
    struct bench *const bench = bench_create();
    cr_assert(bench_read_small(bench, "lm98503", "board.fpga=hx8k; readout.exposure=1000 s"));
    ccdtg_camera_init(
        &camera, &(struct ccdtg_camera_port){.registers.context = &bench->error, .stream = stream});
    cr_assert(ccdtg_frames_open(&frames, &camera, &bench->scenario, &bench->error) &&
                  ccdtg_frames_take(&frames, &bench->error),
              "%s", bench->error.text);
    cr_expect(frames.began_us <= asked_us && frames.began_us > asked_us - 999000000);
    ccdtg_frames_close(&frames);
    bench_free(bench);
}
