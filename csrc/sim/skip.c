#include "sim/skip.h"

#include "driver/ccdtg_regs.h"
#include "model/circuit_state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SLOW_CLOCKS = 1 << 26,        /* these take about a minute */
    USUAL_LEAST_CLOCKS = 1 << 19, /* a shorter wait costs a fraction of a second */
    REST_FACTOR = 4,              /* clocks of rest for each that was tried in vain */
    LEAST_REST_CLOCKS = 256, /* also lets the pipelines of a step that has just begun run empty */
    PERIOD_PIXELS = 64,      /* a copy of the state costs about a third of these */
    LEAST_PERIODS = 32,      /* in a wait that is worth a leap */
    SHOWN_PERIODS = 3,       /* two, and one for the rest of a wire's delay */
    FIRST_PATIENCE = 1024,
    STEP_LOOK_PIXELS = 256, /* in which a polling host comes back to the same clock of a pixel */
};

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

struct ccdtg_skipper *ccdtg_skipper_create(struct ccdtg_engine *engine,
                                           struct ccdtg_circuit *circuit,
                                           struct ccdtg_slot_clock slot_clock,
                                           uint32_t pixel_clocks, uint64_t least_clocks) {
    struct ccdtg_skipper *const skipper =
        engine->pixels_left != NULL ? calloc(1, sizeof *skipper) : NULL;
    if (skipper != NULL) {
        engine->replay_clocks = pixel_clocks;
        skipper->leaper.engine = engine;
        skipper->leaper.circuit = circuit;
        skipper->leaper.slot_clock = slot_clock;
        skipper->pixel_clocks = pixel_clocks;
        skipper->least_clocks = least_clocks != 0 ? least_clocks : USUAL_LEAST_CLOCKS;
        skipper->patience = FIRST_PATIENCE;
    }
    return skipper;
}

void ccdtg_skipper_destroy(struct ccdtg_skipper *skipper) {
    if (skipper != NULL) {
        ccdtg_leaper_free(&skipper->leaper);
        free(skipper);
    }
}

void ccdtg_skipper_disturb(struct ccdtg_skipper *skipper) {
    skipper->busy_clock = skipper->leaper.engine->clocks;
}

void ccdtg_skipper_forget(struct ccdtg_skipper *skipper) {
    memset(skipper->next_look, 0, sizeof skipper->next_look);
    skipper->patience = FIRST_PATIENCE;
}

static uint64_t search_limit(const struct ccdtg_skipper *skipper) {
    return skipper->max_search_clocks != 0 ? skipper->max_search_clocks : UINT64_MAX;
}

static bool find_wait(struct ccdtg_skipper *skipper, const struct ccdtg_turns *turns,
                      enum ccdtg_wait_kind kind, uint64_t most_clocks, struct ccdtg_wait *wait) {
    struct ccdtg_leaper *const leaper = &skipper->leaper;
    const uint64_t first_clock = leaper->engine->clocks;
    const struct ccdtg_lookout lookout = {
        leaper->engine, skipper->pixel_clocks, *turns, {&leaper->copies[1], &leaper->copies[2]}};
    if (!ccdtg_leaper_begin(leaper)) {
        return false;
    }
    const bool found = ccdtg_wait_find(&lookout, kind, most_clocks, wait);
    leaper->tried_clocks += leaper->engine->clocks - first_clock;
    ccdtg_leaper_return(leaper);
    return found;
}

static ccdtg_ps now_ps(const struct ccdtg_leaper *leaper) {
    return ccdtg_slot_time(leaper->slot_clock, (int64_t)(leaper->engine->clocks * CCDTG_SLOTS));
}

static double clocks_in(const struct ccdtg_leaper *leaper, ccdtg_ps span_ps) {
    return (double)span_ps / (ccdtg_slot_ps(leaper->slot_clock) * CCDTG_SLOTS);
}

/* The clock up to which the circuit lets time be skipped. */
static uint64_t unwatched_until(const struct ccdtg_skipper *skipper, const char **why) {
    const struct ccdtg_leaper *const leaper = &skipper->leaper;
    const double clocks =
        clocks_in(leaper, ccdtg_circuit_unwatched_until(leaper->circuit, now_ps(leaper), why) -
                              now_ps(leaper));
    return leaper->engine->clocks + (clocks > 1.0 ? (uint64_t)clocks - 1 : 0);
}

static void note_hindrance(struct ccdtg_skipper *skipper, uint64_t clocks, const char *why) {
    (void)snprintf(skipper->hindrance, sizeof skipper->hindrance, "%s", why);
    if (clocks >= SLOW_CLOCKS && skipper->on_slow_wait != NULL) {
        skipper->on_slow_wait(why);
        skipper->on_slow_wait = NULL;
    }
}

/* Leaps, after the periods that an observer must see in order to fill in the rest. */
static bool leap(struct ccdtg_skipper *skipper, const struct ccdtg_turns *turns,
                 const struct ccdtg_wait *wait, uint64_t periods) {
    struct ccdtg_leaper *const leaper = &skipper->leaper;
    ccdtg_ps delay_ps = 0;
    if (ccdtg_circuit_follows_skips(leaper->circuit, &delay_ps)) {
        const uint64_t shown =
            SHOWN_PERIODS + (uint64_t)clocks_in(leaper, delay_ps) / wait->period_clocks;
        if (shown > periods / 2 || !turns->take(turns->context, shown * wait->period_clocks)) {
            return true;
        }
        ccdtg_circuit_advance(leaper->circuit, now_ps(leaper));
    }
    const uint64_t first_clock = leaper->engine->clocks;
    const ccdtg_ps first_ps = now_ps(leaper);
    const uint64_t patience = least(skipper->patience, search_limit(skipper) / wait->period_clocks);
    const bool ended = ccdtg_leap(leaper, turns, wait, least(patience, periods / 3));
    if (leaper->engine->clocks > first_clock) {
        skipper->skipped_clocks += leaper->engine->clocks - first_clock;
        ccdtg_circuit_tell_skip(leaper->circuit, first_ps,
                                (int64_t)wait->period_clocks * CCDTG_SLOTS);
    }
    return ended;
}

/* Returns the clock before which there is no more to gain from this wait, or 0. */
static uint64_t cross(struct ccdtg_skipper *skipper, const struct ccdtg_turns *turns,
                      struct ccdtg_wait wait) {
    struct ccdtg_leaper *const leaper = &skipper->leaper;
    const uint64_t first_clock = leaper->engine->clocks;
    const uint64_t clocks = wait.end_clock - first_clock;
    if (clocks < skipper->least_clocks) {
        return wait.end_clock;
    }
    const char *why = NULL;
    const uint64_t watched_clock = unwatched_until(skipper, &why);
    if (watched_clock - first_clock < skipper->least_clocks) {
        /* A recording that has not ended by the next look is taken for a long one. */
        note_hindrance(skipper, strcmp(skipper->hindrance, why) == 0 ? clocks : 0, why);
        return first_clock + 2 * skipper->least_clocks;
    }
    wait.end_clock = least(wait.end_clock, watched_clock);
    wait.period_clocks = ccdtg_leap_period(leaper->slot_clock, wait.period_clocks,
                                           (uint64_t)PERIOD_PIXELS * skipper->pixel_clocks);
    const uint64_t periods = (wait.end_clock - first_clock) / wait.period_clocks;
    if (periods < LEAST_PERIODS) {
        return wait.end_clock;
    }
    const bool ended = leap(skipper, turns, &wait, periods);
    skipper->hindrance[0] = '\0';
    if (leaper->obstacle.block != NULL) {
        char text[sizeof skipper->hindrance];
        (void)snprintf(text, sizeof text, "%s does not repeat itself, at byte %zu",
                       leaper->obstacle.block, leaper->obstacle.offset);
        note_hindrance(skipper, skipper->patience / 4 > FIRST_PATIENCE ? clocks : 0, text);
        skipper->patience += least(skipper->patience, periods);
    }
    return ended ? wait.end_clock : 0;
}

static void look(struct ccdtg_skipper *skipper, const struct ccdtg_turns *turns,
                 enum ccdtg_wait_kind kind, uint64_t most_clocks, uint64_t last_clock) {
    const struct ccdtg_leaper *const leaper = &skipper->leaper;
    const uint64_t first_clock = leaper->engine->clocks;
    const uint64_t tried_clocks = leaper->tried_clocks;
    struct ccdtg_wait wait = {0, 0};
    uint64_t next_clock = 0;
    if (find_wait(skipper, turns, kind, most_clocks, &wait) &&
        !(skipper->only_finite && wait.end_clock == UINT64_MAX)) {
        wait.end_clock = least(wait.end_clock, last_clock);
        next_clock = cross(skipper, turns, wait);
    }
    const uint64_t skipped = leaper->engine->clocks - first_clock;
    const uint64_t tried = leaper->tried_clocks - tried_clocks;
    skipper->busy_clock += skipped;
    /* A wait that ends sooner than it took to find would be found again and again. */
    if (next_clock == 0 || (skipped == 0 && next_clock < first_clock + tried)) {
        next_clock = leaper->engine->clocks + (skipped > tried ? tried / 8 : REST_FACTOR * tried);
    }
    skipper->next_look[kind] = next_clock + LEAST_REST_CLOCKS;
}

static uint64_t quiet_clocks(const struct ccdtg_skipper *skipper) {
    return skipper->leaper.engine->clocks - skipper->busy_clock;
}

/* Nothing tells that a line will come again, so the look ahead grows with the quiet behind. */
static bool is_due(const struct ccdtg_skipper *skipper, enum ccdtg_wait_kind kind) {
    const struct ccdtg_engine *const engine = skipper->leaper.engine;
    const uint64_t quiet = quiet_clocks(skipper);
    const uint64_t step_clocks = (uint64_t)*engine->pixels_left * skipper->pixel_clocks;
    return engine->clocks >= skipper->next_look[kind] &&
           (kind == CCDTG_WAIT_IN_LINES
                ? quiet >= skipper->least_clocks / 4 && quiet > step_clocks
                : quiet >= LEAST_REST_CLOCKS && step_clocks >= skipper->least_clocks);
}

bool ccdtg_skip_is_due(const struct ccdtg_skipper *skipper, uint64_t last_clock) {
    return (is_due(skipper, CCDTG_WAIT_IN_LINES) || is_due(skipper, CCDTG_WAIT_IN_STEP)) &&
           last_clock >= skipper->leaper.engine->clocks + skipper->least_clocks;
}

void ccdtg_skip(struct ccdtg_skipper *skipper, const struct ccdtg_turns *turns,
                uint64_t last_clock) {
    if (!ccdtg_skip_is_due(skipper, last_clock)) {
        return;
    }
    if (is_due(skipper, CCDTG_WAIT_IN_LINES)) {
        look(skipper, turns, CCDTG_WAIT_IN_LINES,
             least(quiet_clocks(skipper), search_limit(skipper)), last_clock);
    } else {
        look(skipper, turns, CCDTG_WAIT_IN_STEP, (uint64_t)STEP_LOOK_PIXELS * skipper->pixel_clocks,
             last_clock);
    }
}
