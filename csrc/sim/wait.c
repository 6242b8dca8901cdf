/* This rests on one fact about ccdtg_sequencer.v: it compares its two counters only with zero. */
#include "sim/wait.h"

enum { SPARE_COUNT = 2 }; /* the sequencer looks ahead, so a wait ends this far from zero */

struct sighting {
    uint64_t clock;
    uint32_t pixels_left;
    uint32_t repeats_left;
};

static struct sighting sight(const struct ccdtg_engine *engine) {
    return (struct sighting){engine->clocks, *engine->pixels_left, *engine->repeats_left};
}

static void copy_core(struct ccdtg_engine *engine, struct ccdtg_state *copy) {
    ccdtg_state_begin(copy);
    engine->type->describe_core(engine, copy);
    ccdtg_state_end(copy);
}

static bool core_repeats(const struct ccdtg_lookout *lookout) {
    struct ccdtg_state_place place;
    copy_core(lookout->engine, lookout->copies[1]);
    return ccdtg_state_repeats(lookout->copies[0], lookout->copies[1], 0, &place);
}

static uint64_t end_of(uint64_t first_clock, uint64_t period_clocks, uint32_t left, uint32_t step) {
    if (step == 0) {
        return UINT64_MAX;
    }
    return first_clock + (left > SPARE_COUNT ? (left - SPARE_COUNT) / step : 0) * period_clocks;
}

bool ccdtg_wait_find(const struct ccdtg_lookout *lookout, enum ccdtg_wait_kind kind,
                     uint64_t most_clocks, struct ccdtg_wait *wait) {
    const struct sighting first = sight(lookout->engine);
    copy_core(lookout->engine, lookout->copies[0]);
    while (lookout->engine->clocks - first.clock < most_clocks &&
           lookout->turns.take(lookout->turns.context, lookout->pixel_clocks)) {
        const struct sighting now = sight(lookout->engine);
        const uint64_t clocks = now.clock - first.clock;
        if (now.repeats_left > first.repeats_left) {
            return false; /* another entry has begun */
        }
        const uint32_t pixels = first.pixels_left - now.pixels_left;
        const uint32_t repeats = first.repeats_left - now.repeats_left;
        const bool likely =
            kind == CCDTG_WAIT_IN_LINES
                ? pixels == 0
                : repeats == 0 && (uint64_t)pixels * lookout->pixel_clocks == clocks;
        if (likely && core_repeats(lookout)) {
            wait->period_clocks = clocks;
            wait->end_clock = kind == CCDTG_WAIT_IN_LINES
                                  ? end_of(first.clock, clocks, first.repeats_left, repeats)
                                  : end_of(first.clock, clocks, first.pixels_left, pixels);
            return true;
        }
    }
    return false;
}
