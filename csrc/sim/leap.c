#include "sim/leap.h"

#include "driver/ccdtg_regs.h"
#include "model/circuit_state.h"
#include "sim/creep.h"

#include <stdlib.h>
#include <string.h>

enum { DRAWS_A_CLOCK = 64, STRIDE_GROWTH = 16, LONGEST_WHOLE_CLOCKS = 1 << 15, TAIL_PERIODS = 2 };

/* A place in the wait at which the state has been seen to repeat. */
struct foothold {
    struct ccdtg_state *earlier;
    struct ccdtg_state *later;
    uint64_t cycle; /* the periods between those */
    uint64_t later_clock;
    ccdtg_ps later_ps;
    struct ccdtg_creep creep;
    uint64_t held_clock; /* when the levels stood where they are held */
    struct ccdtg_state_draws draws;
};

struct crossing {
    struct ccdtg_leaper *leaper;
    const struct ccdtg_turns *turns;
    struct ccdtg_wait wait;
    uint64_t first_clock;
    ccdtg_ps period_ps;
    ccdtg_ps now_ps; /* true at each landing; from there on, by whole periods */
    uint64_t patience;
    const struct ccdtg_state *start;
    bool landed;
    struct ccdtg_state *landing;
    struct ccdtg_state *next_landing;
    struct foothold here;
    struct foothold there;
};

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static uint64_t most(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static void swap(struct ccdtg_state **a, struct ccdtg_state **b) {
    struct ccdtg_state *const kept = *a;
    *a = *b;
    *b = kept;
}

static void copy(const struct ccdtg_leaper *leaper, struct ccdtg_state *state) {
    ccdtg_state_begin(state);
    leaper->engine->type->describe_core(leaper->engine, state);
    leaper->engine->type->describe_clock(leaper->engine, state);
    ccdtg_circuit_describe(leaper->circuit, state);
    ccdtg_state_end(state);
}

void ccdtg_leaper_free(struct ccdtg_leaper *leaper) {
    for (size_t i = 0; i < CCDTG_LEAP_COPIES; i++) {
        ccdtg_state_free(&leaper->copies[i]);
    }
    free(leaper->bulk);
}

bool ccdtg_leaper_begin(struct ccdtg_leaper *leaper) {
    const struct ccdtg_state *const start = &leaper->copies[0];
    copy(leaper, &leaper->copies[0]);
    if (leaper->bulk == NULL) {
        leaper->bulk_size = start->bulk_size;
        leaper->bulk = malloc(start->bulk_size + 1);
    }
    if (start->spoilt || leaper->bulk == NULL || leaper->bulk_size != start->bulk_size) {
        return false;
    }
    memcpy(leaper->bulk, start->bulk, start->bulk_size);
    ccdtg_circuit_mute(leaper->circuit, true);
    return true;
}

static void go_back_to(struct ccdtg_leaper *leaper, const struct ccdtg_state *state) {
    ccdtg_state_restore(state);
    memcpy(state->bulk, leaper->bulk, state->bulk_size);
}

void ccdtg_leaper_return(struct ccdtg_leaper *leaper) {
    go_back_to(leaper, &leaper->copies[0]);
}

/* After so many of these stretches the edges round to picoseconds as they did. */
static uint64_t rounding_cycle(struct ccdtg_slot_clock clock, uint64_t clocks) {
    uint64_t divisor = (uint64_t)clock.slots;
    for (uint64_t rest = clocks * CCDTG_SLOTS; rest != 0;) {
        const uint64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return (uint64_t)clock.slots / divisor;
}

uint64_t ccdtg_leap_period(struct ccdtg_slot_clock clock, uint64_t period_clocks,
                           uint64_t least_clocks) {
    const uint64_t cycle = rounding_cycle(clock, period_clocks);
    const bool whole = cycle <= most(LONGEST_WHOLE_CLOCKS / period_clocks, 16);
    const uint64_t clocks = whole ? cycle * period_clocks : period_clocks;
    return (least_clocks + clocks - 1) / clocks * clocks;
}

static ccdtg_ps time_of(const struct ccdtg_leaper *leaper, uint64_t clock) {
    return ccdtg_slot_time(leaper->slot_clock, (int64_t)(clock * CCDTG_SLOTS));
}

static uint64_t now(const struct crossing *crossing) {
    return crossing->leaper->engine->clocks;
}

static uint64_t periods_between(const struct crossing *crossing, uint64_t from, uint64_t to) {
    return to > from ? (to - from) / crossing->wait.period_clocks : 0;
}

static bool run_period(struct crossing *crossing, struct foothold *foothold) {
    struct ccdtg_leaper *const leaper = crossing->leaper;
    const uint64_t clocks = crossing->wait.period_clocks;
    const uint64_t end_clock = now(crossing) + clocks;
    leaper->tried_clocks += clocks;
    if (end_clock > crossing->wait.end_clock ||
        !crossing->turns->take(crossing->turns->context, clocks) || now(crossing) != end_clock) {
        return false;
    }
    crossing->now_ps += crossing->period_ps;
    leaper->engine->type->set_time(leaper->engine, crossing->now_ps, crossing->first_clock);
    ccdtg_circuit_tidy(leaper->circuit, crossing->now_ps);
    ccdtg_state_rewind_noise(crossing->start, DRAWS_A_CLOCK * clocks, &foothold->draws);
    ccdtg_creep_put_back(&foothold->creep);
    return true;
}

static bool bulk_stands(const struct crossing *crossing) {
    struct ccdtg_leaper *const leaper = crossing->leaper;
    if (memcmp(leaper->bulk, crossing->start->bulk, leaper->bulk_size) != 0) {
        leaper->obstacle = (struct ccdtg_state_place){"the sensor's charge", 0};
        return false;
    }
    return true;
}

/* Brent's search for a cycle, which begins with one of up to `longest` periods. */
static bool find_foothold(struct crossing *crossing, struct foothold *foothold, uint64_t longest,
                          uint64_t patience) {
    struct ccdtg_leaper *const leaper = crossing->leaper;
    copy(leaper, foothold->earlier);
    foothold->cycle = 0;
    for (uint64_t i = 0; i < patience && run_period(crossing, foothold); i++) {
        foothold->cycle++;
        foothold->later_clock = now(crossing);
        foothold->later_ps = crossing->now_ps;
        copy(leaper, foothold->later);
        if (ccdtg_state_repeats(foothold->earlier, foothold->later,
                                (ccdtg_ps)foothold->cycle * crossing->period_ps,
                                &leaper->obstacle)) {
            return bulk_stands(crossing);
        }
        if (foothold->cycle == longest) {
            if (!bulk_stands(crossing)) {
                return false;
            }
            swap(&foothold->earlier, &foothold->later);
            foothold->cycle = 0;
            longest *= 2;
        }
    }
    return false;
}

static bool counts_agree(const struct foothold *a, const struct foothold *b) {
    bool agree = a->later->count_count == b->later->count_count;
    for (size_t i = 0; agree && i < a->later->count_count; i++) {
        agree = a->later->counts[i].at == b->later->counts[i].at &&
                ccdtg_state_count_step(a->earlier, a->later, i) * (int64_t)b->cycle ==
                    ccdtg_state_count_step(b->earlier, b->later, i) * (int64_t)a->cycle;
    }
    return agree;
}

static void move_time(struct crossing *crossing, uint64_t cycles) {
    const struct foothold *const here = &crossing->here;
    const uint64_t clocks = cycles * here->cycle * crossing->wait.period_clocks;
    crossing->now_ps = time_of(crossing->leaper, here->later_clock + clocks);
    go_back_to(crossing->leaper, here->later);
    ccdtg_state_advance(here->earlier, here->later, cycles, crossing->now_ps - here->later_ps);
}

/* Whether time alone changes nothing: no time-out ends, and no count reaches a limit. */
static bool time_passes(struct crossing *crossing, uint64_t cycles) {
    const struct foothold *const here = &crossing->here;
    struct foothold *const there = &crossing->there;
    move_time(crossing, cycles);
    copy(crossing->leaper, crossing->next_landing);
    there->creep = here->creep;
    there->held_clock = here->held_clock;
    return find_foothold(crossing, there, here->cycle, here->cycle) && counts_agree(here, there);
}

/* The first try may have the wrong slopes, and then teaches the second. */
static bool levels_follow(struct crossing *crossing, uint64_t cycles) {
    const struct foothold *const here = &crossing->here;
    struct foothold *const there = &crossing->there;
    struct ccdtg_creep guess = here->creep;
    for (unsigned tries = 0; tries < 2; tries++) {
        move_time(crossing, cycles);
        const uint64_t periods = periods_between(crossing, here->held_clock, now(crossing));
        there->creep = guess;
        there->held_clock = now(crossing);
        ccdtg_creep_advance(&there->creep, periods);
        copy(crossing->leaper, crossing->next_landing);
        /* The first period still has the tail of the old levels in it. */
        for (unsigned period = 0; period < 2; period++) {
            if (!run_period(crossing, there)) {
                return false;
            }
        }
        if (ccdtg_creep_agrees(&guess, &there->creep, periods)) {
            ccdtg_creep_learn(&there->creep, &here->creep);
            return find_foothold(crossing, there, here->cycle, crossing->patience) &&
                   counts_agree(here, there);
        }
        ccdtg_creep_learn(&guess, &there->creep);
    }
    return false;
}

static void land(struct crossing *crossing) {
    const struct foothold left = crossing->here;
    crossing->here = crossing->there;
    crossing->there = left;
    swap(&crossing->landing, &crossing->next_landing);
    crossing->landed = true;
}

/* Strides grow while they succeed, and then close in on where one failed. */
static bool stride_on(struct crossing *crossing, uint64_t search_periods) {
    const struct foothold *const here = &crossing->here;
    uint64_t stride = ccdtg_creep_first_stride(&here->creep);
    uint64_t wall_clock = UINT64_MAX;
    for (;;) {
        const bool creeps = ccdtg_creep_first_stride(&here->creep) != UINT64_MAX;
        const uint64_t spare = here->cycle + TAIL_PERIODS + (creeps ? search_periods + 2 : 0);
        const uint64_t shortest = 2 * spare;
        const uint64_t left =
            periods_between(crossing, here->later_clock, crossing->wait.end_clock);
        const uint64_t to_wall = periods_between(crossing, here->later_clock, wall_clock) / 2;
        if (left < spare + shortest || to_wall < shortest) {
            return to_wall >= shortest;
        }
        stride = creeps ? most(stride, shortest) : UINT64_MAX;
        const uint64_t cycles = least(least(stride, left - spare), to_wall) / here->cycle;
        const uint64_t periods = cycles * here->cycle;
        if (time_passes(crossing, cycles) && (!creeps || levels_follow(crossing, cycles))) {
            land(crossing);
            stride = periods * STRIDE_GROWTH;
        } else {
            wall_clock = here->later_clock + periods * crossing->wait.period_clocks;
        }
    }
}

/* Goes to the last landing, with the noise and the rounding that are due there. */
static bool arrive(struct crossing *crossing, const struct ccdtg_circuit_margins *margins) {
    struct ccdtg_leaper *const leaper = crossing->leaper;
    go_back_to(leaper, crossing->landing);
    ccdtg_state_redraw(&crossing->here.draws,
                       periods_between(crossing, crossing->first_clock, now(crossing)));
    leaper->engine->type->set_time(leaper->engine, time_of(leaper, now(crossing)), now(crossing));
    if (rounding_cycle(leaper->slot_clock, crossing->wait.period_clocks) != 1 &&
        !(crossing->turns->take(crossing->turns->context, crossing->wait.period_clocks) &&
          ccdtg_circuit_restore_margins(leaper->circuit, margins))) {
        leaper->obstacle = (struct ccdtg_state_place){"a broken rule's tally", 0};
        return false;
    }
    ccdtg_circuit_mute(leaper->circuit, false);
    return true;
}

bool ccdtg_leap(struct ccdtg_leaper *leaper, const struct ccdtg_turns *turns,
                const struct ccdtg_wait *wait, uint64_t patience) {
    struct ccdtg_state *const copies = leaper->copies;
    const uint64_t first_clock = leaper->engine->clocks;
    struct crossing crossing = {
        .leaper = leaper,
        .turns = turns,
        .wait = *wait,
        .first_clock = first_clock,
        .period_ps = time_of(leaper, wait->period_clocks),
        .now_ps = time_of(leaper, first_clock),
        .patience = patience,
        .start = &copies[0],
        .landing = &copies[1],
        .next_landing = &copies[2],
        .here = {.earlier = &copies[3], .later = &copies[4]},
        .there = {.earlier = &copies[5], .later = &copies[6]},
    };
    struct foothold *const here = &crossing.here;
    struct ccdtg_circuit_margins margins;
    ccdtg_circuit_save_margins(leaper->circuit, &margins);
    if (!ccdtg_leaper_begin(leaper)) {
        return false;
    }
    /* A capacitor's voltage is brought up to date only when it is used, so a period comes first. */
    const bool ran = run_period(&crossing, here);
    ccdtg_creep_init(&here->creep, crossing.start);
    here->held_clock = now(&crossing);
    bool ended = false;
    if (ran && find_foothold(&crossing, here, 1, patience)) {
        ended = stride_on(&crossing, periods_between(&crossing, first_clock, now(&crossing)));
        leaper->obstacle.block = NULL;
    }
    if (crossing.landed && arrive(&crossing, &margins)) {
        return ended;
    }
    ccdtg_leaper_return(leaper);
    return ended && !crossing.landed;
}
