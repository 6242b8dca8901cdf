#include "sim/creep.h"

#include <math.h>

/* As shares of a level, or of 1 V if that is more. */
#define ROUNDING 1e-13  /* what a period's arithmetic may leave in a step */
#define TOLERANCE 1e-6  /* the most that one advance may be wrong by */
#define FIRST_MOVE 0.05 /* before any slope is known */

static double scale_of(const struct ccdtg_creeping_level *level) {
    return fmax(fabs(level->held), 1.0);
}

static double step_of(const struct ccdtg_creeping_level *level) {
    return fabs(level->step) > ROUNDING * scale_of(level) ? level->step : 0.0;
}

void ccdtg_creep_init(struct ccdtg_creep *creep, const struct ccdtg_state *state) {
    creep->count = state->level_count;
    for (size_t i = 0; i < creep->count; i++) {
        creep->levels[i] =
            (struct ccdtg_creeping_level){.at = state->levels[i], .held = *state->levels[i]};
    }
}

void ccdtg_creep_put_back(struct ccdtg_creep *creep) {
    for (size_t i = 0; i < creep->count; i++) {
        struct ccdtg_creeping_level *const level = &creep->levels[i];
        level->step = *level->at - level->held;
        *level->at = level->held;
    }
}

uint64_t ccdtg_creep_first_stride(const struct ccdtg_creep *creep) {
    double fastest = 0.0;
    for (size_t i = 0; i < creep->count; i++) {
        fastest = fmax(fastest, fabs(step_of(&creep->levels[i])) / scale_of(&creep->levels[i]));
    }
    return fastest > 0.0 ? (uint64_t)(FIRST_MOVE / fastest) : UINT64_MAX;
}

/* The sum of so many steps, as a multiple of the first. */
static double steps_in(const struct ccdtg_creeping_level *level, uint64_t periods) {
    return level->slope < 0.0 ? expm1((double)periods * log1p(level->slope)) / level->slope
                              : (double)periods;
}

void ccdtg_creep_advance(struct ccdtg_creep *creep, uint64_t periods) {
    for (size_t i = 0; i < creep->count; i++) {
        struct ccdtg_creeping_level *const level = &creep->levels[i];
        level->held += step_of(level) * steps_in(level, periods);
        *level->at = level->held;
    }
}

bool ccdtg_creep_agrees(const struct ccdtg_creep *before, const struct ccdtg_creep *after,
                        uint64_t periods) {
    bool agrees = true;
    for (size_t i = 0; i < before->count; i++) {
        const struct ccdtg_creeping_level *const old = &before->levels[i];
        const struct ccdtg_creeping_level *const new = &after->levels[i];
        const double expected = old->step + old->slope * (new->held - old->held);
        const double surprise = fabs(new->step - expected) / scale_of(new) - 2 * ROUNDING;
        agrees &= surprise * steps_in(old, periods) <= TOLERANCE;
    }
    return agrees;
}

void ccdtg_creep_learn(struct ccdtg_creep *creep, const struct ccdtg_creep *other) {
    for (size_t i = 0; i < creep->count; i++) {
        struct ccdtg_creeping_level *const level = &creep->levels[i];
        const double rise = other->levels[i].step - level->step;
        const double run = other->levels[i].held - level->held;
        if (fabs(rise) > 100 * ROUNDING * scale_of(level) && run != 0.0) {
            level->slope = fmin(fmax(rise / run, -1.0), 0.0);
        }
    }
}
