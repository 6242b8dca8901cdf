#include "sim/replay.h"

struct replay {
    const struct ccdtg_sim *sim;
    const struct ccdtg_engine *engine;
    ccdtg_ps until_ps;
    bool far_enough;
};

static bool on_board(void *context, struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    const struct ccdtg_sim *const sim = ((struct replay *)context)->sim;
    return sim->on_board == NULL || sim->on_board(sim->context, circuit, error);
}

static bool on_engine(void *context, struct ccdtg_engine *engine, struct ccdtg_error *error) {
    struct replay *const replay = context;
    replay->engine = engine;
    return replay->sim->on_engine == NULL ||
           replay->sim->on_engine(replay->sim->context, engine, error);
}

static bool on_progress(void *context, double done, struct ccdtg_error *error) {
    struct replay *const replay = context;
    const struct ccdtg_sim *const sim = replay->sim;
    const ccdtg_ps now_ps =
        ccdtg_slot_time(sim->plan->slot_clock, (int64_t)(replay->engine->clocks * CCDTG_SLOTS));
    replay->far_enough =
        now_ps - 2 * sim->plan->pixel_ps - CCDTG_MAX_FAST_DELAY_PS > replay->until_ps;
    if (replay->far_enough) {
        return CCDTG_FAIL(error, "the replay has gone far enough");
    }
    return sim->on_progress == NULL || sim->on_progress(sim->context, done, error);
}

bool ccdtg_sim_replay(const struct ccdtg_sim *sim, ccdtg_ps until_ps, struct ccdtg_error *error) {
    struct replay replay = {.sim = sim, .until_ps = until_ps};
    struct ccdtg_sim again = *sim;
    again.engine = NULL;
    again.context = &replay;
    again.on_board = on_board;
    again.on_engine = on_engine;
    again.on_frame = NULL;
    again.on_progress = on_progress;
    struct ccdtg_report report;
    return ccdtg_sim_run(&again, &report, error) || replay.far_enough;
}
