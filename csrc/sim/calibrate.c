#include "sim/calibrate.h"

#include "sim/calibration_job.h"
#include "sim/session.h"

#include <math.h>

/* When the light changes, one frame may be exposed already and the next one in part. */
enum { STALE_FRAMES = 2 };

struct calibrator {
    struct ccdtg_session *session;
    struct ccdtg_error *error;
    struct ccdtg_calibration_job job;
    struct ccdtg_picture flat;
    double full_v_per_s;
    bool lit;
    bool failed; /* with `error` set */
    bool arrived;
    struct ccdtg_frame_levels levels;
    struct ccdtg_calibration_report *report;
};

static uint32_t set_of(const struct calibrator *calibrator, uint32_t channel) {
    return ccdtg_calibration_set_of(&calibrator->job, &calibrator->session->plan, channel);
}

static void measure(void *context, const struct ccdtg_frame *frame) {
    struct calibrator *const calibrator = context;
    if (calibrator->job.request.chip != NULL) {
        calibrator->levels =
            ccdtg_calibration_measure(&calibrator->job, frame->plan, frame->picture);
    }
    calibrator->arrived = frame->complete;
}

static bool take_frames(struct calibrator *calibrator, uint32_t frames) {
    for (uint32_t i = 0; i < frames; i++) {
        calibrator->arrived = false;
        calibrator->failed = !ccdtg_session_capture(calibrator->session, 1, calibrator->error);
        if (calibrator->failed || !calibrator->arrived) {
            return false;
        }
    }
    return true;
}

static void set_scene(struct ccdtg_session *session, const struct ccdtg_picture *scene,
                      double white_v_per_s) {
    ccdtg_host_catch_up(&session->host);
    ccdtg_circuit_set_scene(session->circuit, ccdtg_session_now(session), scene, white_v_per_s);
    ccdtg_host_run(&session->host, 1);
}

static bool take_flat(struct calibrator *calibrator, bool white) {
    struct ccdtg_session *const session = calibrator->session;
    const bool changes = white != calibrator->lit || calibrator->report->frames == 0;
    const uint32_t frames = changes ? STALE_FRAMES + 1 : 1;
    set_scene(session, &calibrator->flat,
              white ? calibrator->job.light * calibrator->full_v_per_s : 0.0);
    calibrator->lit = white;
    calibrator->report->frames += frames;
    return take_frames(calibrator, frames);
}

static bool capture(void *context, bool white, uint16_t levels[CCDTG_CALIBRATION_SETS]) {
    struct calibrator *const calibrator = context;
    if (!take_flat(calibrator, white)) {
        return false;
    }
    ccdtg_calibration_convert(&calibrator->job, &calibrator->levels, levels);
    return true;
}

static bool write_register(void *context, uint32_t address, uint32_t value) {
    struct calibrator *const calibrator = context;
    struct ccdtg_plan plan = calibrator->session->plan;
    plan.registers[address] = (struct ccdtg_optional){true, value};
    calibrator->failed = !ccdtg_session_apply(calibrator->session, &plan, calibrator->error);
    return !calibrator->failed;
}

/* Dark and white with the settings in force. */
static bool survey(struct calibrator *calibrator, struct ccdtg_frame_levels *dark,
                   struct ccdtg_frame_levels *white) {
    for (unsigned i = 0; i < 2; i++) {
        const bool lit = calibrator->lit != (i > 0);
        if (!take_flat(calibrator, lit)) {
            return false;
        }
        *(lit ? white : dark) = calibrator->levels;
    }
    return true;
}

static void note_miss(struct calibrator *calibrator, const char *channel, const char *level,
                      double found, uint16_t target) {
    struct ccdtg_tally *const tally = &calibrator->session->tallies[CCDTG_CALIBRATION_REACH];
    (void)ccdtg_tally_that(tally, ccdtg_session_now(calibrator->session), false);
    ccdtg_tally_detail(tally, "channel \"%s\": %s is %.1f, not %.1f", channel, level, found,
                       (double)target / calibrator->job.code);
}

/* Where a target was missed the plan's own figures stay, so that a dead picture still mismatches.
 */
static void adopt(struct calibrator *calibrator, uint32_t index, double black, double white) {
    struct ccdtg_plan *const plan = &calibrator->session->plan;
    struct ccdtg_planned_channel *const channel = &plan->channels[index];
    const struct ccdtg_calibration_set *const set =
        &calibrator->job.request.sets[set_of(calibrator, index)];
    calibrator->report->channels[calibrator->report->channel_count++] =
        (struct ccdtg_calibrated_channel){
            .name = channel->name,
            .gain_register = channel->gain_register,
            .offset_register =
                plan->black_loop ? calibrator->job.chip.black_register : channel->offset_register,
            .gain = set->gain,
            .offset = plan->black_loop ? calibrator->job.request.black_level
                                       : calibrator->job.offsets[set_of(calibrator, index)],
            .black_codes = black,
            .white_codes = white,
            .black_target_codes = (double)set->black_target / calibrator->job.code,
            .white_target_codes = (double)set->white_target / calibrator->job.code,
        };
    if (set->black_missed) {
        note_miss(calibrator, channel->name, "black", black, set->black_target);
    }
    if (set->white_missed) {
        note_miss(calibrator, channel->name, "white", white, set->white_target);
    } else if (!ccdtg_scenario_is_dark(calibrator->session->sim.scenario)) {
        const double scale = (white - black) /
                             (calibrator->job.light * ccdtg_binned_white_v(plan)) /
                             channel->codes_per_volt;
        channel->gain *= scale;
        channel->codes_per_volt *= scale;
        channel->codes_per_dac_step *= scale;
        /* The levels were measured in whole codes, and under a loop that hunts. */
        channel->ideal_black_error_codes +=
            0.5 / calibrator->job.light + (plan->black_loop ? channel->codes_per_dac_step : 0.0);
        if (!plan->black_loop && !set->black_missed) {
            channel->black_error_codes = channel->ideal_black_error_codes;
        }
        channel->calibrated = true;
    }
    channel->black_code = set->black_missed ? channel->black_code : black;
}

/* False if the frames stopped coming, or the run failed. A stored shading has brought its settings,
 * and only their response is measured. */
static bool calibrate(struct calibrator *calibrator) {
    struct ccdtg_session *const session = calibrator->session;
    struct ccdtg_calibration_report *const report = calibrator->report;
    struct ccdtg_frame_levels dark;
    struct ccdtg_frame_levels white;
    ccdtg_calibration_job_init(
        &calibrator->job, session->sim.scenario, &session->plan,
        (struct ccdtg_calibration_port){calibrator, write_register, capture});
    calibrator->lit = true;
    if (!survey(calibrator, &dark, &white)) {
        return false;
    }
    report->before = (struct ccdtg_striping){dark.odd_even, white.odd_even};
    const enum ccdtg_calibration_result result =
        session->shading.ready
            ? CCDTG_CALIBRATION_OK
            : ccdtg_calibrate_wide(&calibrator->job.request, calibrator->job.offsets);
    report->captures = calibrator->job.request.captures;
    if (result > CCDTG_CALIBRATION_MISSED || !survey(calibrator, &dark, &white)) {
        return false;
    }
    report->after = (struct ccdtg_striping){dark.odd_even, white.odd_even};
    for (uint32_t i = 0; i < session->plan.channel_count; i++) {
        const uint32_t set = set_of(calibrator, i);
        if (calibrator->job.request.sets[set].used) {
            adopt(calibrator, i, dark.sets[set], white.sets[set]);
        }
    }
    return true;
}

/* False as for calibrate(). The motor runs, which a flat scene does not show. */
static bool take_shading(struct calibrator *calibrator) {
    struct ccdtg_session *const session = calibrator->session;
    struct ccdtg_shading *const shading = &session->shading;
    calibrator->job.light = 1.0;
    for (enum ccdtg_shading_light light = 0; light < CCDTG_SHADING_LIGHTS; light++) {
        while (ccdtg_shading_wants(shading, light)) {
            if (!take_flat(calibrator, light == CCDTG_SHADING_WHITE)) {
                return false;
            }
            ccdtg_shading_add(shading, light, &session->assembler.picture);
        }
    }
    if (!ccdtg_shading_finish(shading, &session->plan, calibrator->error)) {
        ccdtg_error_prefix(calibrator->error, "run.shading: ");
        ccdtg_error_append(calibrator->error, "; raise scene.white or afe.gain");
        calibrator->failed = true;
    }
    return !calibrator->failed;
}

bool ccdtg_session_calibrate(struct ccdtg_session *session, struct ccdtg_error *error) {
    const struct ccdtg_picture *const scene = session->sim.scene;
    struct ccdtg_tally *const tally = &session->tallies[CCDTG_CALIBRATION_REACH];
    const struct ccdtg_run_settings *const run = &session->sim.scenario->run;
    struct ccdtg_plan restored = session->plan;
    const bool restores =
        ccdtg_shading_restore(&session->shading, &session->plan, restored.registers);
    if (restores && !ccdtg_session_apply(session, &restored, error)) {
        return false;
    }
    struct calibrator calibrator = {
        .session = session,
        .error = error,
        .full_v_per_s =
            ccdtg_plan_circuit(session->sim.scenario, &session->plan, scene).white_v_per_s,
        .report = &session->found.calibration,
    };
    if (!ccdtg_picture_create_white(&calibrator.flat, scene->width, scene->height, error)) {
        return false;
    }
    *calibrator.report =
        (struct ccdtg_calibration_report){.before = {NAN, NAN}, .after = {NAN, NAN}};
    session->divert = measure;
    session->divert_context = &calibrator;
    const bool finished = (!(run->calibrate || restores) || calibrate(&calibrator)) &&
                          (!run->shading || take_shading(&calibrator));
    if (!ccdtg_tally_that(tally, ccdtg_session_now(session), finished)) {
        ccdtg_tally_detail(tally, "%s",
                           calibrator.arrived ? "the levels did not settle"
                                              : "a frame did not arrive whole");
    } else if (session->shading.doubt.text[0] != '\0') {
        (void)ccdtg_tally_that(tally, ccdtg_session_now(session), false);
        ccdtg_tally_detail(tally, "%s", session->shading.doubt.text);
    }
    if (calibrator.report->frames > 0) {
        set_scene(session, scene, calibrator.full_v_per_s);
    }
    if (!calibrator.failed && calibrator.arrived) {
        calibrator.report->frames += STALE_FRAMES;
        (void)take_frames(&calibrator, STALE_FRAMES);
    }
    ccdtg_picture_free(&calibrator.flat);
    session->divert = NULL;
    session->wanted = session->triggered = session->begun = session->found.frames = 0;
    return !calibrator.failed;
}
