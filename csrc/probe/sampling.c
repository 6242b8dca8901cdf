/* How the chip samples: its phases, polarities and clamp. */
#include "probe/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SWEEP_POINTS = 16, EDGE_MASK = 0xfff, MOST_GUESSES = 4 };

static void flip(struct ccdtg_scenario *scenario, int assumption) {
    scenario->assume[assumption] = 1.0 - scenario->assume[assumption];
}

/* Makes `best` the brightest of the ways in which the chip may sample. It is only a guess as yet.
 */
static double guess(struct ccdtg_search *search, bool keeps_phase) {
    static const enum ccdtg_role roles[MOST_GUESSES] = {CCDTG_ROLE_PHASE, CCDTG_ROLE_CLAMP,
                                                        CCDTG_ROLE_EDGE, CCDTG_ROLE_LAG};
    const struct ccdtg_scenario given = search->best;
    double brightest = 0.0;
    for (unsigned flips = 0; flips < CCDTG_BIT(MOST_GUESSES); flips += keeps_phase ? 2 : 1) {
        struct ccdtg_scenario trial = given;
        bool exists = true;
        for (unsigned i = 0; i < MOST_GUESSES && exists; i++) {
            const int assumption = ccdtg_role_find(search->family, roles[i], 0);
            exists = (flips & CCDTG_BIT(i)) == 0 ||
                     (assumption >= 0 &&
                      (roles[i] != CCDTG_ROLE_EDGE || given.afe.sample_edge != CCDTG_EDGE_CLOCK));
            if (exists && (flips & CCDTG_BIT(i)) != 0) {
                flip(&trial, assumption);
            }
        }
        struct ccdtg_look *const look = &search->looks[0];
        if (exists && ccdtg_search_try(search, &trial, look) &&
            ccdtg_look_rough_signal(look) > fmax(1.2 * brightest, 0.02 * look->full_scale)) {
            brightest = ccdtg_look_rough_signal(look);
            search->best = trial;
        }
    }
    return brightest;
}

/* Looks for more than so much light with the edges as planned, then sooner and later, then in other
 * rows. A picture that slower rates lose is the last resort. */
static enum ccdtg_bus_outcome find_light(struct ccdtg_search *search, double minimum_codes) {
    static const struct {
        int64_t eighths; /* of a pixel */
        uint32_t halves; /* of the way to the middle rows */
    } attempts[] = {{0, 2}, {1, 2}, {-1, 2}, {2, 2}, {-2, 2}, {3, 2}, {4, 2},
                    {5, 2}, {6, 2}, {7, 2},  {8, 2}, {0, 1},  {0, 3}};
    const struct ccdtg_scenario given = search->best;
    struct ccdtg_scenario last_resort = given;
    enum ccdtg_bus_outcome nearest = CCDTG_BUS_NO_LIGHT;
    for (size_t i = 0; i < CCDTG_COUNT(attempts); i++) {
        const int64_t slots = attempts[i].eighths * search->pixel_slots / 8;
        search->best.board.wiring.video_delay_ps += llround((double)slots * search->slot_ps);
        search->best.readout.window_y = given.readout.window_y * attempts[i].halves / 4 * 2;
        if ((attempts[i].halves == 2 || given.readout.window_y > 0) &&
            (guess(search, minimum_codes > 0.0) > minimum_codes ||
             (i == 0 && minimum_codes == 0.0))) {
            const enum ccdtg_bus_outcome outcome = ccdtg_probe_bus(search);
            if (outcome >= CCDTG_BUS_SATURATED) {
                return outcome;
            }
            if (outcome > nearest) {
                nearest = outcome;
                last_resort = search->best;
            }
        }
        search->best = given;
        search->charged = false;
    }
    if (nearest != CCDTG_BUS_ONE_RATE || minimum_codes > 0.0) {
        return nearest;
    }
    search->best = last_resort;
    search->one_rate = true;
    return ccdtg_probe_bus(search);
}

/* The wrong edge of SHD can make up for the wrong phase at any rate, so the clock samples alone. */
static struct ccdtg_scenario by_clock_alone(const struct ccdtg_search *search) {
    struct ccdtg_scenario trial = search->best;
    if (ccdtg_role_find(search->family, CCDTG_ROLE_PHASE, 0) >= 0) {
        trial.afe.sample_edge = CCDTG_EDGE_CLOCK;
    }
    return trial;
}

/* A slow pixel tolerates late wires, and so shows the phase and how much light to look for. */
enum ccdtg_bus_outcome ccdtg_probe_first_light(struct ccdtg_search *search) {
    const struct ccdtg_scenario given = search->best;
    uint32_t divisor = CCDTG_MAX_DIVISOR + 1;
    double slow_codes = 0.0;
    search->best = by_clock_alone(search);
    while (slow_codes == 0.0 && --divisor > 1) {
        ccdtg_search_divide_rate(search, divisor);
        slow_codes = guess(search, false);
    }
    const struct ccdtg_scenario slow = search->best;
    const int phase = ccdtg_role_find(search->family, CCDTG_ROLE_PHASE, 0);
    search->best = given;
    if (phase >= 0) {
        search->best.assume[phase] = slow.assume[phase];
    }
    ccdtg_search_divide_rate(search, 1);
    enum ccdtg_bus_outcome outcome = find_light(search, 0.5 * slow_codes);
    if (outcome < CCDTG_BUS_SATURATED && slow_codes > 0.0) {
        outcome = find_light(search, 0.0);
    }
    if (outcome == CCDTG_BUS_FOUND) {
        search->result->outcome = CCDTG_PROBE_WORKS;
    } else if (outcome != CCDTG_BUS_SATURATED && slow_codes > 0.0 &&
               ccdtg_probe_too_fast(search, &slow, divisor)) {
        outcome = CCDTG_BUS_FAILED;
    }
    return outcome;
}

static uint32_t cell_of(const struct ccdtg_family *family, const char *name) {
    uint32_t pin = 0;
    while (family->pin_names[pin] == NULL || strcmp(family->pin_names[pin], name) != 0) {
        pin++;
    }
    return CCDTG_FIRST_AFE_CELL + pin;
}

enum edge { BY_END, BY_START, UNTOLD };

/* One edge of SHD stays where the plan holds, and the other moves to before the video. The signal
 * changes only if the one that moves is the one that holds. */
static enum edge holding_edge(struct ccdtg_search *search) {
    const uint32_t cell = cell_of(search->family, "shd");
    const uint32_t word = search->program.cells[cell];
    const uint32_t held = word >> CCDTG_CELL_END_SHIFT & EDGE_MASK;
    const uint32_t period = (uint32_t)search->pixel_slots;
    double least[2] = {INFINITY, INFINITY};
    double most[2] = {0.0, 0.0};
    for (uint32_t i = 1; i <= SWEEP_POINTS / 2; i++) {
        const uint32_t moved = (held + period - i * period / SWEEP_POINTS) % period;
        for (enum edge edge = BY_END; edge <= BY_START; edge++) {
            const struct ccdtg_tweak tweak = {
                .cell = cell,
                .cell_word = (word & CCDTG_CELL_INVERT) |
                             (edge == BY_END ? held : moved) << CCDTG_CELL_START_SHIFT |
                             (edge == BY_END ? moved : held) << CCDTG_CELL_END_SHIFT};
            if (!ccdtg_search_look(search, tweak, &search->looks[0])) {
                return UNTOLD;
            }
            const double signal = ccdtg_look_light(&search->looks[0], 0, CCDTG_EVERY_WORD).signal;
            least[edge] = fmin(least[edge], signal);
            most[edge] = fmax(most[edge], signal);
        }
        const double top =
            fmax(fmax(most[0], most[1]), ccdtg_search_faintest(search, &search->looks[0]));
        for (enum edge edge = BY_END; edge <= BY_START; edge++) {
            if (most[edge] - least[edge] > 0.3 * top && most[!edge] - least[!edge] < 0.08 * top) {
                return edge;
            }
        }
    }
    return UNTOLD;
}

static enum edge find_edge(struct ccdtg_search *search) {
    struct ccdtg_scenario trial = search->best;
    trial.afe.sample_edge = CCDTG_EDGE_FALLING;
    enum edge edge = UNTOLD;
    /* The clock may take over the sample before SHD reaches the video's start; then all edges move
     * earlier. */
    for (unsigned i = 0; i < 3 && edge == UNTOLD; i++) {
        edge = ccdtg_search_load(search, &trial) ? holding_edge(search) : UNTOLD;
        trial.board.wiring.lanes[CCDTG_LANE_AFE].delay_ps +=
            llround((double)search->pixel_slots / SWEEP_POINTS * search->slot_ps);
        trial.board.wiring.bus.delay_ps -=
            llround((double)search->pixel_slots / SWEEP_POINTS * search->slot_ps);
    }
    return edge;
}

static void probe_edge(struct ccdtg_search *search) {
    const int assumption = ccdtg_role_find(search->family, CCDTG_ROLE_EDGE, 0);
    if (assumption < 0) {
        return;
    }
    enum edge edge = find_edge(search);
    if (edge == UNTOLD && ccdtg_probe_centre_roughly(search)) {
        edge = find_edge(search);
    }
    if (edge == BY_START) {
        flip(&search->best, assumption);
    }
    ccdtg_search_say(search, assumption, edge == UNTOLD ? CCDTG_COULD_NOT_TELL : CCDTG_MEASURED,
                     edge == UNTOLD ? "neither edge of SHD alone moves the codes"
                                    : "only that edge of SHD moves the codes");
}

/* Moves all the sampling edges through a pixel, and finds for each word the middle of its light. */
static void probe_lag(struct ccdtg_search *search) {
    const int assumption = ccdtg_role_find(search->family, CCDTG_ROLE_LAG, 0);
    if (assumption < 0 || search->best.sensor.taps == 1) {
        ccdtg_search_say(search, assumption, CCDTG_DOES_NOT_MATTER, "only one channel is used");
        return;
    }
    double sums[2][3] = {{0}}; /* of each word: the cosine, the sine and the plain */
    for (int64_t i = 0; i < SWEEP_POINTS; i += 2) {
        const int64_t slots = i * search->pixel_slots / SWEEP_POINTS;
        struct ccdtg_scenario trial = search->best;
        trial.board.wiring.video_delay_ps += llround((double)slots * search->slot_ps);
        if (!ccdtg_search_try(search, &trial, &search->looks[0])) {
            continue;
        }
        for (int64_t word = 0; word < 2; word++) {
            const double signal = fmax(ccdtg_look_light(&search->looks[0], 0, word).signal,
                                       ccdtg_look_light(&search->looks[0], -1, word).signal);
            sums[word][0] += fmax(signal, 0.0) * cos(2.0 * M_PI * (double)i / SWEEP_POINTS);
            sums[word][1] += fmax(signal, 0.0) * sin(2.0 * M_PI * (double)i / SWEEP_POINTS);
            sums[word][2] += fmax(signal, 0.0);
        }
    }
    const double agreement = (sums[0][0] * sums[1][0] + sums[0][1] * sums[1][1]) /
                             (hypot(sums[0][0], sums[0][1]) * hypot(sums[1][0], sums[1][1]));
    const double faintest = ccdtg_search_faintest(search, &search->looks[0]);
    bool clear = fabs(agreement) > 0.7;
    for (size_t word = 0; word < 2; word++) {
        clear &= hypot(sums[word][0], sums[word][1]) > fmax(0.3 * sums[word][2], faintest);
    }
    if (!clear) {
        ccdtg_search_say(search, assumption, CCDTG_COULD_NOT_TELL,
                         "the channels show no clear phase");
        return;
    }
    search->best.assume[assumption] = agreement < 0.0;
    ccdtg_search_say(search, assumption, CCDTG_MEASURED, "the channels see the video %s",
                     agreement < 0.0 ? "half a pixel apart" : "at the same time");
}

static double signal_nearby(const struct ccdtg_look *look) {
    double signal = 0.0;
    for (int64_t late = -1; late <= 1; late++) {
        signal = fmax(signal, ccdtg_look_light(look, late, CCDTG_EVERY_WORD).signal);
    }
    return signal;
}

/* The other value must lose the picture. */
static void probe_by_loss(struct ccdtg_search *search, enum ccdtg_role role,
                          struct ccdtg_scenario trial) {
    const int assumption = ccdtg_role_find(search->family, role, 0);
    struct ccdtg_look *const look = &search->looks[0];
    if (assumption < 0) {
        return;
    }
    const double own = ccdtg_search_try(search, &trial, look) ? signal_nearby(look) : 0.0;
    flip(&trial, assumption);
    if (own < 0.25 * search->signal || !ccdtg_search_try(search, &trial, look)) {
        ccdtg_search_say(search, assumption, CCDTG_COULD_NOT_TELL,
                         "the two values could not be compared");
        return;
    }
    const double share = signal_nearby(look) / own;
    ccdtg_search_say(search, assumption,
                     share < 0.6 ? CCDTG_MEASURED
                     : fabs(share - 1.0) < 0.01 && ccdtg_search_aligned(search, look, 0)
                         ? CCDTG_DOES_NOT_MATTER
                         : CCDTG_COULD_NOT_TELL,
                     "the other value keeps %.0f %% of the signal at %.4g MHz", 100.0 * share,
                     ccdtg_search_rate_hz(search) / 1e6);
}

static void probe_sign(struct ccdtg_search *search) {
    const int assumption = ccdtg_role_find(search->family, CCDTG_ROLE_SIGN, 0);
    if (assumption < 0) {
        return;
    }
    struct ccdtg_scenario trial = search->best;
    flip(&trial, assumption);
    if (ccdtg_search_plan(search, &trial)) {
        ccdtg_search_say(search, assumption, CCDTG_DOES_NOT_MATTER, "that input is not used");
    } else {
        ccdtg_search_say(search, assumption, CCDTG_MEASURED, "light raises the codes");
    }
}

bool ccdtg_probe_sampling(struct ccdtg_search *search) {
    probe_sign(search);
    probe_edge(search);
    probe_lag(search);
    if (!ccdtg_probe_centre(search)) {
        return false;
    }
    ccdtg_probe_latency(search);
    ccdtg_search_divide_rate(search, search->one_rate ? 1 : 2);
    probe_by_loss(search, CCDTG_ROLE_PHASE, by_clock_alone(search));
    ccdtg_search_divide_rate(search, 1);
    probe_by_loss(search, CCDTG_ROLE_CLAMP, search->best);
    return true;
}
