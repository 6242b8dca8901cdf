/* Experiments with gains and offsets. Each takes the difference of two looks, in which the scene
 * drops out. */
#include "frame/layout.h"
#include "probe/search.h"

#include <math.h>
#include <string.h>

static bool is_scaled(const struct ccdtg_search *search, const struct ccdtg_look *a,
                      const struct ccdtg_look *b, int64_t late, double ratio) {
    double sums[2] = {0};
    double squares = 0.0;
    double count = 0.0;
    for (int64_t word = 0; word < a->words; word++) {
        const double darks[2] = {ccdtg_look_light(a, late, word).dark,
                                 ccdtg_look_light(b, late, word).dark};
        for (int64_t i = word; i < a->rows * a->width; i += a->words) {
            const int64_t x = i % a->width - late * a->words;
            if (x >= a->lit_first && x < a->lit_end && !ccdtg_look_clips(a, a->samples[i]) &&
                !ccdtg_look_clips(b, b->samples[i])) {
                const double first = (a->samples[i] - darks[0]) * a->exposure_scale;
                const double second = (b->samples[i] - darks[1]) * b->exposure_scale;
                sums[0] += first;
                sums[1] += second;
                squares += pow(second - ratio * first, 2.0);
                count++;
            }
        }
    }
    return count > 0.0 && fabs(sums[1] / sums[0] - ratio) < 0.4 * fabs(1.0 - ratio) &&
           sqrt(squares / count) < 0.2 * sums[1] / count + 3.0 * search->noise_codes;
}

bool ccdtg_probe_gain(struct ccdtg_search *search, struct ccdtg_tweak tweak, int64_t late) {
    static const double factors[] = {0.7, 1.4};
    if (search->family->register_count == 0) {
        return true;
    }
    if (!ccdtg_search_load(search, &search->best) ||
        !ccdtg_search_look(search, tweak, &search->looks[0])) {
        return false;
    }
    const struct ccdtg_planned_channel before = search->plan.channels[0];
    struct ccdtg_scenario trial = search->best;
    for (size_t i = 0; i < CCDTG_COUNT(factors); i++) {
        trial.afe.gain = (struct ccdtg_per_channel){1, {factors[i] * before.gain}};
        if (ccdtg_search_load(search, &trial) &&
            fabs(search->plan.channels[0].codes_per_volt / before.codes_per_volt - 1.0) > 0.15) {
            return ccdtg_search_look(search, tweak, &search->looks[1]) &&
                   search->looks[0].width == search->looks[1].width &&
                   is_scaled(search, &search->looks[0], &search->looks[1], late,
                             search->plan.channels[0].codes_per_volt / before.codes_per_volt);
        }
    }
    return false;
}

/* Whether the codes rise as planned between two offsets. */
static bool offsets_hold(struct ccdtg_search *search, struct ccdtg_scenario trial, double low,
                         double high) {
    trial.afe.black_level.given = false;
    trial.afe.offset = (struct ccdtg_per_channel){1, {low}};
    if (!ccdtg_search_try(search, &trial, &search->looks[0])) {
        return false;
    }
    const double low_code = search->plan.channels[0].black_code;
    trial.afe.offset.values[0] = high;
    return ccdtg_search_try(search, &trial, &search->looks[1]) &&
           fabs(ccdtg_look_rise(&search->looks[0], &search->looks[1]) /
                    (search->plan.channels[0].black_code - low_code) -
                1.0) < 0.25;
}

/* The second pair needs no light, but some formats agree on it. */
void ccdtg_probe_dac(struct ccdtg_search *search) {
    static const double pairs[][2] = {{-16, 16}, {32, 64}};
    const int assumption = ccdtg_role_find(search->family, CCDTG_ROLE_DAC, 0);
    for (size_t i = 0; assumption >= 0 && i < CCDTG_COUNT(pairs); i++) {
        bool holds[2];
        struct ccdtg_scenario trial = search->best;
        for (unsigned value = 0; value < 2; value++) {
            trial.assume[assumption] = value;
            holds[value] = offsets_hold(search, trial, pairs[i][0], pairs[i][1]);
        }
        if (holds[0] != holds[1]) {
            search->best.assume[assumption] = holds[1];
            ccdtg_search_say(search, assumption, CCDTG_MEASURED,
                             "only so do the codes follow offsets of %g and %g", pairs[i][0],
                             pairs[i][1]);
            return;
        }
    }
    ccdtg_search_say(search, assumption, CCDTG_COULD_NOT_TELL, "the offsets fit both or neither");
}

/* A filter that the sensor does not have makes the planner step through the colours. */
bool ccdtg_probe_painted(struct ccdtg_search *search, size_t index, double share,
                         struct ccdtg_scenario *trial) {
    static const struct {
        const char *cfa;
        enum ccdtg_colour_mode mode;
    } patterns[] = {{"", CCDTG_MODE_PIXEL_RATE},
                    {"", CCDTG_MODE_GREEN_STRIPE},
                    {"rgb", CCDTG_MODE_AUTO},
                    {"rggb", CCDTG_MODE_AUTO},
                    {"", CCDTG_MODE_AUTO}};
    static const double steps[][2] = {{32, 120}, {4, 30}};
    for (size_t i = 0; i < 2 * CCDTG_COUNT(patterns); i++) {
        *trial = search->best;
        memset(trial->sensor.cfa, 0, sizeof trial->sensor.cfa);
        memcpy(trial->sensor.cfa, patterns[i / 2].cfa, strlen(patterns[i / 2].cfa));
        trial->afe.colour_mode = patterns[i / 2].mode;
        trial->afe.black_level.given = false;
        trial->board.colour.given &= patterns[i / 2].mode == CCDTG_MODE_AUTO;
        const double low = steps[i % 2][0];
        const double high = steps[i % 2][1];
        trial->afe.offset = (struct ccdtg_per_channel){1, {high}};
        if (ccdtg_search_plan(search, trial) && search->plan.channel_count > 1 &&
            search->plan.frame.layout != CCDTG_LAYOUT_LINE_COLOUR) {
            trial->afe.offset = (struct ccdtg_per_channel){
                search->plan.channel_count, {low + share * (high - low), low, low, low}};
            if (index-- == 0) {
                return true;
            }
            i |= 1;
        }
    }
    return false;
}

/* Whether the pixels that rose are the red ones, if the pattern is so late and its rows so swapped.
 */
static bool paint_fits(const struct ccdtg_search *search, double rise, int64_t late, int64_t swap) {
    const struct ccdtg_planned_frame *const frame = &search->plan.frame;
    const struct ccdtg_look *const plain = &search->looks[0];
    int64_t known = 0;
    for (int64_t i = 0; i < plain->rows * frame->width; i++) {
        const int64_t row = i / frame->width;
        const int64_t x = plain->kept_first + late + i % frame->width;
        if (x < 0 || x >= plain->width) {
            continue;
        }
        const double before = ccdtg_look_at(plain, row, x);
        const double after = ccdtg_look_at(&search->looks[1], row, x);
        const bool rose = after - before > 0.6 * rise;
        const bool stayed = after - before < 0.4 * rise && !ccdtg_look_clips(plain, before) &&
                            !ccdtg_look_clips(plain, after);
        const bool red =
            frame->channel_map[row ^ swap][i % frame->width % CCDTG_PATTERN_COLUMNS] == 0;
        if (red ? stayed : rose) {
            return false;
        }
        known += red && rose;
    }
    return known > 0;
}

/* Bit 2 * (delay - least) + swap of the result is set if that delay and swap would give the pattern
 * seen. */
static uint64_t fitting(struct ccdtg_search *search, size_t index, int delay) {
    struct ccdtg_scenario trial;
    uint64_t fits = 0;
    if (!ccdtg_probe_painted(search, index, 0.0, &trial) ||
        !ccdtg_search_try(search, &trial, &search->looks[0]) ||
        !ccdtg_probe_painted(search, index, 1.0, &trial) ||
        !ccdtg_search_try(search, &trial, &search->looks[1])) {
        return UINT64_MAX;
    }
    const double rise = (trial.afe.offset.values[0] - trial.afe.offset.values[1]) *
                        search->plan.channels[0].codes_per_dac_step;
    const struct ccdtg_assumption *const range = &search->family->assumptions[delay];
    for (int64_t i = 0; i < 2 * (int64_t)(range->max - range->min + 1.0); i++) {
        const int64_t late = (int64_t)(range->min - trial.assume[delay]) + i / 2;
        fits |= (uint64_t)paint_fits(search, rise, late, i % 2) << i;
    }
    return fits;
}

#define UNSWAPPED UINT64_C(0x5555555555555555)

static uint64_t fitting_all(struct ccdtg_search *search, int delay) {
    uint64_t fits =
        ccdtg_role_find(search->family, CCDTG_ROLE_COLOUR_LINE, 0) >= 0 ? UINT64_MAX : UNSWAPPED;
    struct ccdtg_scenario trial;
    for (size_t i = 0; delay >= 0 && ccdtg_probe_painted(search, i, 0.0, &trial); i++) {
        fits &= fitting(search, i, delay);
    }
    return fits;
}

/* NAN unless just one fits. */
static double only_delay(const struct ccdtg_search *search, int delay, uint64_t fits) {
    const uint64_t delays = (fits | fits >> 1U) & UNSWAPPED;
    return delay >= 0 && __builtin_popcountll(delays) == 1
               ? search->family->assumptions[delay].min + __builtin_ctzll(delays) / 2.0
               : NAN;
}

static double measure_delay(struct ccdtg_search *search, int delay) {
    return only_delay(search, delay, fitting_all(search, delay));
}

void ccdtg_probe_colours(struct ccdtg_search *search) {
    const int delay = ccdtg_role_find(search->family, CCDTG_ROLE_COLOUR_DELAY, 0);
    const int line = ccdtg_role_find(search->family, CCDTG_ROLE_COLOUR_LINE, 0);
    const uint64_t fits = fitting_all(search, delay);
    const double count = only_delay(search, delay, fits);
    if (!isnan(count)) {
        ccdtg_search_say_count(search, delay, count, measure_delay,
                               "the colours' offsets begin there");
    } else {
        ccdtg_search_say(search, delay, CCDTG_COULD_NOT_TELL,
                         "the colours' offsets fit no one value");
    }
    if (line >= 0 && ((fits & UNSWAPPED) == 0) != ((fits & ~UNSWAPPED) == 0)) {
        search->best.assume[line] = ((fits & UNSWAPPED) == 0) != (search->best.assume[line] != 0.0);
        ccdtg_search_say(search, line, CCDTG_MEASURED, "the first row has that line's offsets");
    } else if (strlen(search->best.sensor.cfa) <= 3) {
        ccdtg_search_say(search, line, CCDTG_DOES_NOT_MATTER, "all rows have the same colours");
    } else {
        ccdtg_search_say(search, line, CCDTG_COULD_NOT_TELL, "the rows' offsets fit no one value");
    }
}
