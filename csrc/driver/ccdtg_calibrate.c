/* Each round takes a dark capture, and a white one while any gain is in doubt. Gain is chosen by
 * the swing from dark to white, and offset by dark alone, so that neither search upsets the other.
 */
#include "ccdtg_codes.h"

#include <stddef.h>

enum {
    CODE = CCDTG_CALIBRATION_CODE,
    STEP_UNITS = 256 / CODE, /* of offset_step, in one unit of level */
    MOST_ROUNDS = 24,
    MOST_TRIMS = 3,
    UNMEASURED = INT32_MAX,
};

static int32_t magnitude(int32_t value) {
    return value < 0 ? -value : value;
}

static int32_t rounded_ratio(int32_t dividend, int32_t divisor) {
    return (dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor;
}

/* Closes in on the setting where an error changes sign. Guesses make it quick, and the bracket
 * makes it end, whatever the chip's steps are like. */
struct search {
    int32_t at;
    int32_t low; /* the nearest settings that are known to be too low and too high */
    int32_t high;
    int32_t low_error;
    int32_t high_error;
    bool done;
};

static void begin_search(struct search *search, int32_t at, int32_t least, int32_t most) {
    search->at = ccdtg_limited(at, least, most);
    search->low = least - 1;
    search->high = most + 1;
    search->low_error = UNMEASURED;
    search->high_error = UNMEASURED;
    search->done = false;
}

/* Takes the error at the present setting; true if the setting has moved. */
static bool narrow(struct search *search, int32_t error, int32_t guess) {
    const int32_t was = search->at;
    if (search->done) {
        return false;
    }
    if (error < 0) {
        search->low = was;
        search->low_error = -error;
    } else {
        search->high = was;
        search->high_error = error;
    }
    search->done = guess == was || search->high - search->low <= 1;
    if (!search->done) {
        search->at = ccdtg_limited(guess, search->low + 1, search->high - 1);
    } else if (guess != was) {
        search->at = search->low_error < search->high_error ? search->low : search->high;
    }
    return search->at != was;
}

struct channel {
    const struct ccdtg_calibration_chip *chip;
    struct ccdtg_calibration_set *set;
    struct search gain;
    struct search offset;
    int32_t step;           /* of the DAC at this gain, as offset_step */
    int32_t swing;          /* at this gain, or UNMEASURED */
    int32_t climb;          /* the next attempt to lift a clipped black */
    int32_t measured_steps; /* of the last dark capture; UNMEASURED if it tells nothing */
};

static int32_t full_scale(const struct ccdtg_calibration_chip *chip) {
    return ((1 << ccdtg_level_bits(chip)) - 1) * CODE;
}

static bool black_is_clipped(int32_t level) {
    return level < CODE / 2;
}

static int32_t steps_for(const struct channel *channel, int32_t level) {
    return rounded_ratio(level * STEP_UNITS, channel->step);
}

static void begin_offset(struct channel *channel, int32_t steps) {
    const int32_t most = ccdtg_most_steps(channel->chip);
    begin_search(&channel->offset, steps, -most, most);
    channel->climb =
        1 + steps_for(channel, channel->set->black_target + full_scale(channel->chip) / 32);
    channel->measured_steps = UNMEASURED;
}

static void begin_channel(struct channel *channel, const struct ccdtg_calibration_chip *chip,
                          struct ccdtg_calibration_set *set, uint16_t offset) {
    channel->chip = chip;
    channel->set = set;
    begin_search(&channel->gain, ccdtg_rank_of_code(chip, set->gain), 0, ccdtg_last_rank(chip));
    channel->step =
        chip->offset_step * ccdtg_pga_of_rank(chip, channel->gain.at) / CCDTG_LOWEST_GAIN;
    channel->swing = UNMEASURED;
    begin_offset(channel, ccdtg_steps_of_code(chip, offset));
}

/* Two dark levels well apart give the DAC's real step. */
static void note_black(struct channel *channel, uint16_t black) {
    const int32_t moved =
        channel->measured_steps == UNMEASURED ? 0 : channel->offset.at - channel->measured_steps;
    const int32_t change = black - channel->set->black;
    if (moved != 0 && !black_is_clipped(black) && magnitude(change) >= 8 * CODE) {
        channel->step =
            ccdtg_limited(change * STEP_UNITS / moved, channel->step / 2 + 1, 2 * channel->step);
    }
    channel->measured_steps = black_is_clipped(black) ? UNMEASURED : channel->offset.at;
    channel->set->black = black;
}

static bool steer_offset(struct channel *channel) {
    struct search *const search = &channel->offset;
    const int32_t error = channel->set->black - channel->set->black_target;
    if (!black_is_clipped(channel->set->black)) {
        return narrow(search, error, search->at - steps_for(channel, error));
    }
    const int32_t guess = search->high_error != UNMEASURED ? (search->at + search->high) / 2 + 1
                                                           : search->at + channel->climb;
    channel->climb = ccdtg_limited(2 * channel->climb, 1, UINT8_MAX);
    return narrow(search, -full_scale(channel->chip), guess);
}

/* Black is taken to scale with the gain, and the offset moves along to make up for that. */
static void follow_gain(struct channel *channel, int32_t old_rank, int32_t old_steps) {
    const struct ccdtg_calibration_chip *const chip = channel->chip;
    const int32_t zero_steps = old_steps - steps_for(channel, channel->set->black);
    channel->step = ccdtg_limited(channel->step * ccdtg_pga_of_rank(chip, channel->gain.at) /
                                      ccdtg_pga_of_rank(chip, old_rank),
                                  1, INT16_MAX);
    channel->swing = UNMEASURED;
    begin_offset(channel, zero_steps + steps_for(channel, channel->set->black_target));
}

/* old_steps is the offset at which both captures were taken. */
static bool steer_gain(struct channel *channel, int32_t white, int32_t old_steps) {
    const struct ccdtg_calibration_chip *const chip = channel->chip;
    const int32_t wanted = channel->set->white_target - channel->set->black_target;
    const int32_t swing = ccdtg_limited(white - channel->set->black, 1, UINT16_MAX);
    const bool clipped = white > full_scale(chip) - CODE;
    const int32_t old_rank = channel->gain.at;
    const uint32_t gain = (uint32_t)ccdtg_gain_of_rank(chip, old_rank);
    if (white > full_scale(chip) - full_scale(chip) / 32 && swing < wanted &&
        channel->offset.at != old_steps) {
        return false; /* a high black may have pushed white into clipping */
    }
    channel->swing = swing;
    const bool moved =
        clipped ? narrow(&channel->gain, full_scale(chip), ccdtg_nearest_rank(chip, gain / 2))
                : narrow(&channel->gain, swing - wanted,
                         ccdtg_nearest_rank(chip, gain * (uint32_t)wanted / (uint32_t)swing));
    if (moved) {
        follow_gain(channel, old_rank, old_steps);
    }
    return moved;
}

/* A loop hunts by a step, and compares whole codes. */
static int32_t black_tolerance(const struct channel *channel) {
    return channel->step / STEP_UNITS + CODE;
}

struct run {
    struct ccdtg_calibration *job;
    uint16_t *offsets;
    struct channel channels[CCDTG_CALIBRATION_SETS];
    uint32_t count;
    uint32_t trims;
    bool written;
};

static uint32_t index_of(const struct run *run, const struct channel *channel) {
    return (uint32_t)(channel->set - run->job->sets);
}

static bool update_wide(const struct run *run, uint32_t address, uint16_t *held, uint16_t value) {
    const bool same = run->written && *held == value;
    *held = value;
    return same || run->job->port.write(run->job->port.context, address, value);
}

static bool update(const struct run *run, uint32_t address, uint8_t *held, uint8_t value) {
    uint16_t before = *held;
    *held = value;
    return update_wide(run, address, &before, value);
}

static bool write_settings(struct run *run, uint8_t black_level) {
    struct ccdtg_calibration *const job = run->job;
    const struct ccdtg_calibration_chip *const chip = job->chip;
    bool ok = !job->chip_loop || update(run, chip->black_register, &job->black_level, black_level);
    for (struct channel *channel = run->channels; channel < run->channels + run->count; channel++) {
        const uint32_t index = index_of(run, channel);
        ok = ok && update(run, chip->gain_register + index, &channel->set->gain,
                          ccdtg_code_of_rank(chip, channel->gain.at));
        ok = ok && (job->chip_loop ||
                    update_wide(run, chip->offset_register + index, &run->offsets[index],
                                ccdtg_code_of_steps(chip, channel->offset.at)));
    }
    run->written = true;
    return ok;
}

static bool capture(const struct run *run, bool white, uint16_t levels[CCDTG_CALIBRATION_SETS]) {
    run->job->captures++;
    return run->job->port.capture(run->job->port.context, white, levels);
}

/* The loop sees only the black pixels. Its target takes up what the picture's black differs by. */
static uint8_t trim_loop(struct run *run) {
    int32_t error = 0;
    int32_t tolerance = 0;
    for (uint32_t i = 0; i < run->count; i++) {
        error += run->channels[i].set->black - run->channels[i].set->black_target;
        tolerance += black_tolerance(&run->channels[i]);
    }
    if (magnitude(error) <= tolerance || run->trims++ >= MOST_TRIMS) {
        return run->job->black_level;
    }
    return (uint8_t)ccdtg_limited(
        run->job->black_level - rounded_ratio(error, CODE * (int32_t)run->count), 1, UINT8_MAX);
}

/* Returns UNSTEADY if another round is needed. */
static enum ccdtg_calibration_result take_round(struct run *run) {
    uint16_t levels[CCDTG_CALIBRATION_SETS];
    int32_t old_steps[CCDTG_CALIBRATION_SETS];
    bool moved = false;
    bool blind = false;
    bool in_doubt = false;
    if (!capture(run, false, levels)) {
        return CCDTG_CALIBRATION_PORT_FAILED;
    }
    for (uint32_t i = 0; i < run->count; i++) {
        struct channel *const channel = &run->channels[i];
        old_steps[i] = channel->offset.at;
        note_black(channel, levels[index_of(run, channel)]);
        const bool steered = !run->job->chip_loop && steer_offset(channel);
        moved |= steered;
        blind |= steered && black_is_clipped(channel->set->black);
        in_doubt |= channel->swing == UNMEASURED;
    }
    if (in_doubt && !blind) {
        if (!capture(run, true, levels)) {
            return CCDTG_CALIBRATION_PORT_FAILED;
        }
        for (uint32_t i = 0; i < run->count; i++) {
            struct channel *const channel = &run->channels[i];
            moved |= channel->swing == UNMEASURED &&
                     steer_gain(channel, levels[index_of(run, channel)], old_steps[i]);
        }
    }
    const uint8_t black_level =
        run->job->chip_loop && !moved ? trim_loop(run) : run->job->black_level;
    moved |= black_level != run->job->black_level;
    if (!write_settings(run, black_level)) {
        return CCDTG_CALIBRATION_PORT_FAILED;
    }
    return moved ? CCDTG_CALIBRATION_UNSTEADY : CCDTG_CALIBRATION_OK;
}

/* Between the ends of its range a search finds the best setting that there is. */
static bool judge(const struct run *run, const struct channel *channel) {
    struct ccdtg_calibration_set *const set = channel->set;
    const int32_t wanted = set->white_target - set->black_target;
    const bool gain_at_end =
        channel->gain.at == 0 || channel->gain.at == ccdtg_last_rank(channel->chip);
    const bool offset_at_end = magnitude(channel->offset.at) == ccdtg_most_steps(channel->chip);
    set->white = (uint16_t)ccdtg_limited(set->black + channel->swing, 0, UINT16_MAX);
    set->white_missed = gain_at_end && magnitude(channel->swing - wanted) *
                                               ccdtg_step_divisor(channel->chip, channel->gain.at) >
                                           wanted;
    set->black_missed = (run->job->chip_loop || offset_at_end) &&
                        (black_is_clipped(set->black) ||
                         magnitude(set->black - set->black_target) > black_tolerance(channel));
    return !set->white_missed && !set->black_missed;
}

static bool begin_run(struct run *run, struct ccdtg_calibration *job) {
    const struct ccdtg_calibration_chip *const chip = job->chip;
    run->job = job;
    run->count = 0;
    run->trims = 0;
    run->written = false;
    job->captures = 0;
    if (chip == NULL || job->port.write == NULL || job->port.capture == NULL ||
        (job->chip_loop ? !chip->has_loop : chip->offset_bits == 0)) {
        return false;
    }
    for (uint32_t i = 0; i < CCDTG_CALIBRATION_SETS; i++) {
        struct ccdtg_calibration_set *const set = &job->sets[i];
        if (!set->used) {
            continue;
        }
        if (i >= chip->sets || set->white_target <= set->black_target ||
            set->white_target > full_scale(chip) - full_scale(chip) / 32) {
            return false;
        }
        begin_channel(&run->channels[run->count++], chip, set, run->offsets[i]);
    }
    return run->count > 0;
}

enum ccdtg_calibration_result ccdtg_calibrate_wide(struct ccdtg_calibration *calibration,
                                                   uint16_t offsets[CCDTG_CALIBRATION_SETS]) {
    struct run run;
    run.offsets = offsets;
    if (!begin_run(&run, calibration)) {
        return CCDTG_CALIBRATION_BAD_REQUEST;
    }
    enum ccdtg_calibration_result result = write_settings(&run, calibration->black_level)
                                               ? CCDTG_CALIBRATION_UNSTEADY
                                               : CCDTG_CALIBRATION_PORT_FAILED;
    for (uint32_t round = 0; round < MOST_ROUNDS && result == CCDTG_CALIBRATION_UNSTEADY; round++) {
        result = take_round(&run);
    }
    bool reached = true;
    for (uint32_t i = 0; i < run.count && result == CCDTG_CALIBRATION_OK; i++) {
        reached &= judge(&run, &run.channels[i]);
    }
    return reached ? result : CCDTG_CALIBRATION_MISSED;
}

enum ccdtg_calibration_result ccdtg_calibrate(struct ccdtg_calibration *calibration) {
    uint16_t offsets[CCDTG_CALIBRATION_SETS];
    if (calibration->chip != NULL && calibration->chip->offset_bits > 8) {
        calibration->captures = 0;
        return CCDTG_CALIBRATION_BAD_REQUEST;
    }
    for (uint32_t i = 0; i < CCDTG_CALIBRATION_SETS; i++) {
        offsets[i] = calibration->sets[i].offset;
    }
    const enum ccdtg_calibration_result result = ccdtg_calibrate_wide(calibration, offsets);
    for (uint32_t i = 0; i < CCDTG_CALIBRATION_SETS; i++) {
        calibration->sets[i].offset = (uint8_t)offsets[i];
    }
    return result;
}
