#include "sim/calibrate.h"

#include "driver/ccdtg_codes.h"
#include "sim/session.h"

#include <math.h>

#define WHITE_SHARE 0.9 /* of the ADC's range, and of the sensor's */

/* When the light changes, one frame may be exposed already and the next one in part. */
enum { STALE_FRAMES = 2 };

/* The mean codes of one frame. */
struct levels {
    double sets[CCDTG_CALIBRATION_SETS];
    double odd_even;
};

struct calibrator {
    struct ccdtg_session *session;
    struct ccdtg_error *error;
    struct ccdtg_calibration_chip chip;
    struct ccdtg_calibration job;
    uint16_t offsets[CCDTG_CALIBRATION_SETS];
    double code; /* one of the chip's, in the driver's levels */
    struct ccdtg_picture flat;
    double full_v_per_s;
    double light; /* the white capture's share of the scene's white */
    bool lit;
    bool failed; /* with `error` set */
    bool arrived;
    struct levels levels;
    struct ccdtg_calibration_report *report;
};

bool ccdtg_can_calibrate(const struct ccdtg_scenario *scenario, struct ccdtg_error *error) {
    const char *const conflict =
        scenario->afe.offset.count != 0           ? "afe.offset sets the DAC by hand"
        : scenario->afe.input == CCDTG_INPUT_TEST ? "afe.input = test does not see the light"
        : scenario->change.after_frames != 0      ? "[change] would write uncalibrated settings"
                                                  : NULL;
    return conflict == NULL ||
           CCDTG_FAIL(error, "run.calibrate: %s; remove one of the two", conflict);
}

static uint32_t set_of(const struct calibrator *calibrator, uint32_t channel) {
    return (uint32_t)calibrator->session->plan.channels[channel].gain_register -
           calibrator->chip.gain_register;
}

static double white_v(const struct ccdtg_plan *plan) {
    return plan->white_v * plan->frame.bin_x * plan->frame.bin_y;
}

static void measure(void *context, const struct ccdtg_frame *frame) {
    struct calibrator *const calibrator = context;
    const struct ccdtg_picture *const picture = frame->picture;
    double sums[CCDTG_CALIBRATION_SETS + 2] = {0}; /* each set, then odd and even columns */
    double counts[CCDTG_CALIBRATION_SETS + 2] = {0};
    for (uint32_t row = 0; row < picture->height * picture->channels; row++) {
        const uint32_t y = row / picture->channels;
        const uint32_t plane = row % picture->channels;
        const uint8_t *const channels = ccdtg_frame_channels(&frame->plan->frame, y, plane);
        for (uint32_t x = 0; x < picture->width; x++) {
            const uint32_t groups[] = {set_of(calibrator, channels[x % CCDTG_PATTERN_COLUMNS]),
                                       CCDTG_CALIBRATION_SETS + x % 2};
            for (size_t i = 0; i < CCDTG_COUNT(groups); i++) {
                sums[groups[i]] += ccdtg_picture_at(picture, x, y)[plane];
                counts[groups[i]]++;
            }
        }
    }
    for (size_t i = 0; i < CCDTG_COUNT(sums); i++) {
        sums[i] = counts[i] > 0.0 ? sums[i] / counts[i] : NAN;
    }
    for (size_t set = 0; set < CCDTG_CALIBRATION_SETS; set++) {
        calibrator->levels.sets[set] = sums[set];
    }
    calibrator->levels.odd_even = sums[CCDTG_CALIBRATION_SETS] - sums[CCDTG_CALIBRATION_SETS + 1];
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
              white ? calibrator->light * calibrator->full_v_per_s : 0.0);
    calibrator->lit = white;
    calibrator->report->frames += frames;
    return take_frames(calibrator, frames);
}

static bool capture(void *context, bool white, uint16_t levels[CCDTG_CALIBRATION_SETS]) {
    struct calibrator *const calibrator = context;
    if (!take_flat(calibrator, white)) {
        return false;
    }
    for (size_t set = 0; set < CCDTG_CALIBRATION_SETS; set++) {
        levels[set] = (uint16_t)lround(fmax(calibrator->levels.sets[set], 0.0) * calibrator->code);
    }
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
static bool survey(struct calibrator *calibrator, struct levels *dark, struct levels *white) {
    for (unsigned i = 0; i < 2; i++) {
        const bool lit = calibrator->lit != (i > 0);
        if (!take_flat(calibrator, lit)) {
            return false;
        }
        *(lit ? white : dark) = calibrator->levels;
    }
    return true;
}

static bool has_channel(const struct ccdtg_planned_frame *frame, uint32_t channel) {
    const uint32_t rows = frame->height * ccdtg_frame_planes(frame);
    for (uint32_t row = 0; row < rows && row < CCDTG_PATTERN_ROWS; row++) {
        for (uint32_t x = 0; x < frame->width && x < CCDTG_PATTERN_COLUMNS; x++) {
            if (frame->channel_map[row][x] == channel) {
                return true;
            }
        }
    }
    return false;
}

static double black_target(const struct ccdtg_plan *plan, uint32_t channel) {
    return plan->black_loop ? plan->channels[channel].black_code : plan->black_level;
}

/* With afe.gain the aim is the response that the plan gives a perfect chip, else 90 % of the range.
 * The white capture is dimmed as far as it takes to keep sensor and ADC linear. */
static void aim(struct calibrator *calibrator) {
    const struct ccdtg_scenario *const scenario = calibrator->session->sim.scenario;
    const struct ccdtg_plan *const plan = &calibrator->session->plan;
    const double top = WHITE_SHARE * (double)(CCDTG_BIT(scenario->afe.part->adc_bits) - 1);
    double swings[CCDTG_MAX_CHANNELS];
    calibrator->light = fmin(1.0, WHITE_SHARE * scenario->sensor.saturation_v / white_v(plan));
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const double room = fmax(top - black_target(plan, i), 1.0);
        swings[i] =
            scenario->afe.gain.count != 0 ? plan->channels[i].codes_per_volt * white_v(plan) : room;
        calibrator->light = fmin(calibrator->light, room / swings[i]);
    }
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        const double black = fmin(black_target(plan, i), top - 1.0);
        calibrator->job.sets[set_of(calibrator, i)] = (struct ccdtg_calibration_set){
            .used = has_channel(&plan->frame, i),
            .black_target = (uint16_t)lround(black * calibrator->code),
            .white_target = (uint16_t)lround((black + fmax(calibrator->light * swings[i], 1.0)) *
                                             calibrator->code),
            .gain = (uint8_t)plan->registers[plan->channels[i].gain_register].value,
        };
        calibrator->offsets[set_of(calibrator, i)] =
            (uint16_t)plan->registers[plan->channels[i].offset_register].value;
    }
}

static void describe_job(struct calibrator *calibrator) {
    const struct ccdtg_part *const part = calibrator->session->sim.scenario->afe.part;
    const struct ccdtg_plan *const plan = &calibrator->session->plan;
    calibrator->chip = *ccdtg_calibration_chip_of(part->family->id, part->adc_bits);
    const double share = 1.0 / CCDTG_BIT(part->adc_bits - ccdtg_level_bits(&calibrator->chip));
    calibrator->code = share * CCDTG_CALIBRATION_CODE;
    /* The board's resistor or ladder changes the DAC's step. */
    const struct ccdtg_planned_channel *const first = &plan->channels[0];
    const int32_t rank =
        ccdtg_rank_of_code(&calibrator->chip, (uint8_t)plan->registers[first->gain_register].value);
    const double step =
        first->codes_per_dac_step * CCDTG_LOWEST_GAIN / ccdtg_pga_of_rank(&calibrator->chip, rank);
    calibrator->chip.offset_step = (uint16_t)lround(fmin(fmax(step * share * 256.0, 1.0), 8192.0));
    calibrator->job = (struct ccdtg_calibration){
        .chip = &calibrator->chip,
        .port = {calibrator, write_register, capture},
        .chip_loop = plan->black_loop,
        .black_level = (uint8_t)plan->registers[calibrator->chip.black_register].value,
    };
    aim(calibrator);
}

static void note_miss(struct calibrator *calibrator, const char *channel, const char *level,
                      double found, uint16_t target) {
    struct ccdtg_tally *const tally = &calibrator->session->tallies[CCDTG_CALIBRATION_REACH];
    (void)ccdtg_tally_that(tally, ccdtg_session_now(calibrator->session), false);
    ccdtg_tally_detail(tally, "channel \"%s\": %s is %.1f, not %.1f", channel, level, found,
                       (double)target / calibrator->code);
}

/* Where a target was missed the plan's own figures stay, so that a dead picture still mismatches.
 */
static void adopt(struct calibrator *calibrator, uint32_t index, double black, double white) {
    struct ccdtg_plan *const plan = &calibrator->session->plan;
    struct ccdtg_planned_channel *const channel = &plan->channels[index];
    const struct ccdtg_calibration_set *const set =
        &calibrator->job.sets[set_of(calibrator, index)];
    calibrator->report->channels[calibrator->report->channel_count++] =
        (struct ccdtg_calibrated_channel){
            .name = channel->name,
            .gain_register = channel->gain_register,
            .offset_register =
                plan->black_loop ? calibrator->chip.black_register : channel->offset_register,
            .gain = set->gain,
            .offset = plan->black_loop ? calibrator->job.black_level
                                       : (uint8_t)calibrator->offsets[set_of(calibrator, index)],
            .black_codes = black,
            .white_codes = white,
            .black_target_codes = (double)set->black_target / calibrator->code,
            .white_target_codes = (double)set->white_target / calibrator->code,
        };
    if (set->black_missed) {
        note_miss(calibrator, channel->name, "black", black, set->black_target);
    }
    if (set->white_missed) {
        note_miss(calibrator, channel->name, "white", white, set->white_target);
    } else {
        const double scale =
            (white - black) / (calibrator->light * white_v(plan)) / channel->codes_per_volt;
        channel->gain *= scale;
        channel->codes_per_volt *= scale;
        channel->codes_per_dac_step *= scale;
        /* The levels were measured in whole codes, and under a loop that hunts. */
        channel->ideal_black_error_codes +=
            0.5 / calibrator->light + (plan->black_loop ? channel->codes_per_dac_step : 0.0);
        if (!plan->black_loop && !set->black_missed) {
            channel->black_error_codes = channel->ideal_black_error_codes;
        }
        channel->calibrated = true;
    }
    channel->black_code = set->black_missed ? channel->black_code : black;
}

/* False if the frames stopped coming, or the run failed. */
static bool calibrate(struct calibrator *calibrator) {
    struct ccdtg_session *const session = calibrator->session;
    struct ccdtg_calibration_report *const report = calibrator->report;
    struct levels dark;
    struct levels white;
    calibrator->lit = true;
    if (!survey(calibrator, &dark, &white)) {
        return false;
    }
    report->before = (struct ccdtg_striping){dark.odd_even, white.odd_even};
    const enum ccdtg_calibration_result result =
        ccdtg_calibrate_wide(&calibrator->job, calibrator->offsets);
    report->captures = calibrator->job.captures;
    if (result > CCDTG_CALIBRATION_MISSED || !survey(calibrator, &dark, &white)) {
        return false;
    }
    report->after = (struct ccdtg_striping){dark.odd_even, white.odd_even};
    for (uint32_t i = 0; i < session->plan.channel_count; i++) {
        const uint32_t set = set_of(calibrator, i);
        if (calibrator->job.sets[set].used) {
            adopt(calibrator, i, dark.sets[set], white.sets[set]);
        }
    }
    return true;
}

bool ccdtg_session_calibrate(struct ccdtg_session *session, struct ccdtg_error *error) {
    const struct ccdtg_picture *const scene = session->sim.scene;
    struct ccdtg_tally *const tally = &session->tallies[CCDTG_CALIBRATION_REACH];
    struct calibrator calibrator = {
        .session = session,
        .error = error,
        .full_v_per_s =
            ccdtg_plan_circuit(session->sim.scenario, &session->plan, scene).white_v_per_s,
        .report = &session->found.calibration,
    };
    if (!ccdtg_picture_create(&calibrator.flat, scene->width, scene->height, 1, 1, error)) {
        return false;
    }
    for (size_t i = 0; i < (size_t)scene->width * scene->height; i++) {
        calibrator.flat.samples[i] = 1;
    }
    *calibrator.report =
        (struct ccdtg_calibration_report){.before = {NAN, NAN}, .after = {NAN, NAN}};
    describe_job(&calibrator);
    session->divert = measure;
    session->divert_context = &calibrator;
    const bool finished = calibrate(&calibrator);
    if (!ccdtg_tally_that(tally, ccdtg_session_now(session), finished)) {
        ccdtg_tally_detail(tally, "%s",
                           calibrator.arrived ? "the levels did not come to rest"
                                              : "a frame did not arrive whole");
    }
    set_scene(session, scene, calibrator.full_v_per_s);
    if (!calibrator.failed && calibrator.arrived) {
        calibrator.report->frames += STALE_FRAMES;
        (void)take_frames(&calibrator, STALE_FRAMES);
    }
    ccdtg_picture_free(&calibrator.flat);
    session->divert = NULL;
    session->wanted = session->triggered = session->begun = session->found.frames = 0;
    return !calibrator.failed;
}
