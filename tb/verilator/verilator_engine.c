/* The fast engine. It stops at the PHY's slot words, and turns them into timed edges. */
#include "blanking.h"
#include "model/circuit_inside.h"

#include <stdlib.h>
#include <string.h>

enum {
    RUN_PIXELS = 2,        /* after which like pixels repeat: a pin may toggle once in each */
    LEAST_RUN_PIXELS = 5,  /* that are worth the comparison */
    GLANCE_PIXELS = 8,     /* between two looks for a run, within a step that gives samples */
    LONG_STEP_PIXELS = 64, /* in blanking, such a step is left to be found as a run */
    QUIET_CLOCKS = 8,      /* without a sample, after which none is on its way to the video port */
};

struct fast_engine {
    struct ccdtg_engine engine;
    struct ccdtg_bench bench;
    struct ccdtg_circuit *circuit;
    struct ccdtg_exact_time now; /* of this clock's slot 0, plus the rounding */
    ccdtg_lane_mask levels;      /* as last driven */
    uint64_t tail;               /* as in the last pattern */
    struct ccdtg_patterns patterns;
    const struct ccdtg_pattern *run[RUN_PIXELS * CCDTG_MAX_PIXEL_CLOCKS]; /* one for each clock */
    unsigned char *core_before; /* the core's state as that run began */
    struct ccdtg_blankings blankings;
};

static struct ccdtg_exact_time slot_time(const struct fast_engine *fast, unsigned slot) {
    const struct ccdtg_patterns *const patterns = &fast->patterns;
    const int64_t part = fast->now.part + patterns->offsets[slot].part;
    const bool carry = part >= patterns->parts;
    return (struct ccdtg_exact_time){fast->now.whole + patterns->offsets[slot].whole + carry,
                                     carry ? part - patterns->parts : part};
}

static CCDTG_INLINE const struct ccdtg_pattern *pattern_now(struct fast_engine *fast) {
    return ccdtg_pattern_now(&fast->patterns, &fast->bench, fast->tail);
}

/* Returns the first change that is left. */
static CCDTG_INLINE const struct ccdtg_pattern_change *
drive_through(struct fast_engine *fast, bool direct, const struct ccdtg_pattern_change *change,
              unsigned last_slot) {
    struct ccdtg_circuit *const circuit = fast->circuit;
    for (; change->slot <= last_slot; change++) {
        const ccdtg_ps now_ps =
            fast->now.whole + change->late_ps - ((uint64_t)fast->now.part < change->carry_part);
        if (direct) {
            ccdtg_circuit_drive_direct(circuit, now_ps, change->levels);
        } else {
            ccdtg_circuit_drive_indirect(circuit, now_ps, change->levels);
        }
    }
    return change;
}

static CCDTG_INLINE void sample(struct fast_engine *fast, unsigned slot) {
    const ccdtg_ps now_ps = slot_time(fast, slot).whole;
    const unsigned tag = *fast->bench.tag_o;
    unsigned sampled = 0;
    if (tag & CCDTG_TAG_BUS) {
        sampled = ccdtg_circuit_read_bus(fast->circuit, now_ps, true) & 0xffffU;
    }
    if (tag & CCDTG_TAG_SDO) {
        sampled |= (unsigned)ccdtg_circuit_read_sdo(fast->circuit, now_ps)
                   << CCDTG_SAMPLED_SDO_SHIFT;
    }
    *fast->bench.sampled_i = sampled;
}

static CCDTG_INLINE void play_slots(struct fast_engine *fast, const struct ccdtg_pattern *pattern,
                                    bool direct, bool samples) {
    const struct ccdtg_pattern_change *change = pattern->changes;
    if (change->levels == fast->levels) {
        change++;
    }
    fast->levels = pattern->last_levels;
    fast->tail = pattern->next_tail;
    if (samples) {
        const unsigned slot = *fast->bench.bus_slot_o;
        change = drive_through(fast, direct, change, slot);
        sample(fast, slot);
    }
    drive_through(fast, direct, change, CCDTG_SLOTS);
    fast->now = slot_time(fast, CCDTG_SLOTS);
}

static CCDTG_APART void play_through_wires(struct fast_engine *fast) {
    play_slots(fast, pattern_now(fast), false, *fast->bench.tag_o != 0);
}

static CCDTG_INLINE void run_clock(struct fast_engine *fast, void (*clock)(void *model)) {
    if (fast->circuit != NULL) {
        if (fast->circuit->direct) {
            play_slots(fast, pattern_now(fast), true, *fast->bench.tag_o != 0);
        } else {
            play_through_wires(fast);
        }
    }
    clock(fast->bench.model);
    fast->engine.clocks++;
}

static void tick(struct ccdtg_engine *engine, const struct ccdtg_host_inputs *inputs,
                 struct ccdtg_host_outputs *outputs) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    ccdtg_bench_set_inputs(&fast->bench, inputs);
    *outputs = ccdtg_bench_outputs(&fast->bench);
    run_clock(fast, fast->bench.clock);
}

static CCDTG_APART size_t run_clocks(struct fast_engine *fast, size_t clocks,
                                     struct ccdtg_beat *beats) {
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        if (*fast->bench.tvalid_o) {
            beats[count++] = ccdtg_bench_beat(&fast->bench);
        }
        run_clock(fast, fast->bench.clock_streaming);
    }
    return count;
}

/* The same for a circuit that is known to be `direct`. */
static CCDTG_APART size_t run_direct(struct fast_engine *fast, size_t clocks,
                                     struct ccdtg_beat *beats) {
    struct ccdtg_beat *next = beats;
    fast->engine.clocks += clocks;
    for (; clocks > 0; clocks--) {
        if (*fast->bench.tvalid_o) {
            *next++ = ccdtg_bench_beat(&fast->bench);
        }
        play_slots(fast, pattern_now(fast), true, *fast->bench.tag_o != 0);
        fast->bench.clock_streaming(fast->bench.model);
    }
    return (size_t)(next - beats);
}

static CCDTG_APART size_t run_held(struct fast_engine *fast, size_t clocks,
                                   struct ccdtg_beat *beats) {
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        struct ccdtg_host_outputs outputs;
        tick(&fast->engine, &(struct ccdtg_host_inputs){.tready = *fast->bench.tvalid_o}, &outputs);
        if (outputs.tvalid) {
            beats[count++] = outputs.beat;
        }
    }
    return count;
}

/* Whether the core stands as it did, but for so many pixels of its step. */
static bool core_came_round(const struct fast_engine *fast, uint32_t pixels) {
    *fast->bench.pixels_left += pixels;
    const bool same = memcmp(fast->core_before, fast->bench.state, fast->bench.state_size) == 0;
    *fast->bench.pixels_left -= pixels;
    return same;
}

/* Runs up to RUN_PIXELS, and stops short of a sample. Returns the pixels after which the core
 * repeats the patterns in `run`, or 0. */
static uint32_t find_run(struct fast_engine *fast) {
    const struct ccdtg_pattern **next = fast->run;
    memcpy(fast->core_before, fast->bench.state, fast->bench.state_size);
    const uint64_t moves = fast->patterns.moves;
    for (uint32_t pixels = 1; pixels <= RUN_PIXELS; pixels++) {
        for (uint32_t i = 0; i < fast->engine.replay_clocks; i++) {
            if (*fast->bench.tvalid_o || *fast->bench.tag_o != 0) {
                return 0;
            }
            *next++ = pattern_now(fast);
            struct ccdtg_beat none;
            (void)run_clocks(fast, 1, &none);
        }
        if (fast->tail == fast->run[0]->tail && core_came_round(fast, pixels)) {
            return fast->patterns.moves != moves ? 0 : pixels;
        }
    }
    return 0;
}

static CCDTG_INLINE void play_run(struct fast_engine *fast, const struct ccdtg_pattern *const *run,
                                  size_t clocks, size_t times, bool direct) {
    for (size_t time = 0; time < times; time++) {
        for (size_t i = 0; i < clocks; i++) {
            play_slots(fast, run[i], direct, false);
        }
    }
}

static CCDTG_APART void play_again(struct fast_engine *fast, const struct ccdtg_pattern *const *run,
                                   size_t clocks, size_t times) {
    if (fast->circuit->direct) {
        play_run(fast, run, clocks, times, true);
    } else {
        play_run(fast, run, clocks, times, false);
    }
    fast->engine.clocks += times * clocks;
}

/* The sequencer compares its count of pixels only with zero, so until then the core would make the
 * same words again. */
static void replay(struct fast_engine *fast, uint32_t pixels, uint64_t most_pixels) {
    const size_t clocks = (size_t)pixels * fast->engine.replay_clocks;
    const uint64_t in_step = *fast->bench.pixels_left - 1;
    const size_t times = (size_t)((in_step < most_pixels ? in_step : most_pixels) / pixels);
    play_again(fast, fast->run, clocks, times);
    *fast->bench.pixels_left -= (uint32_t)times * pixels;
}

static bool is_blanking(const struct fast_engine *fast, uint64_t end) {
    return fast->engine.clocks < end && !*fast->bench.tvalid_o && *fast->bench.tag_o == 0 &&
           (*fast->bench.pixels_left < LONG_STEP_PIXELS) &&
           (*fast->bench.repeats_left > CCDTG_BLANKING_MIN_REPEATS);
}

/* It stops at the end of a line, so that the next stretch begins at a place that comes again. */
static void record_blanking(struct fast_engine *fast, uint64_t end) {
    struct ccdtg_blanking *const blanking =
        ccdtg_blankings_begin(&fast->blankings, fast->patterns.moves);
    const uint32_t repeats = *fast->bench.repeats_left;
    size_t clocks = 0;
    do {
        struct ccdtg_beat none;
        blanking->patterns[clocks++] = pattern_now(fast);
        (void)run_clocks(fast, 1, &none);
    } while (clocks < CCDTG_BLANKING_CLOCKS && *fast->bench.repeats_left == repeats &&
             is_blanking(fast, end));
    ccdtg_blankings_end(&fast->blankings, clocks);
}

/* Runs to the next sample or long step, from memory where it can. */
static void cross_blanking(struct fast_engine *fast, uint64_t end) {
    *fast->bench.sampled_i = 0;
    for (unsigned i = 0; i < QUIET_CLOCKS && is_blanking(fast, end); i++) {
        struct ccdtg_beat none;
        (void)run_clocks(fast, 1, &none);
    }
    while (is_blanking(fast, end)) {
        const struct ccdtg_blanking *const known = ccdtg_blankings_replay(
            &fast->blankings, fast->patterns.moves, fast->tail, end - fast->engine.clocks);
        if (known != NULL) {
            play_again(fast, known->patterns, known->clocks, 1);
        } else {
            record_blanking(fast, end);
        }
    }
}

static size_t stream(struct ccdtg_engine *engine, size_t clocks, struct ccdtg_beat *beats) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    const uint64_t end = engine->clocks + clocks;
    const uint64_t pixel_clocks = engine->replay_clocks;
    if (engine->holds) {
        return run_held(fast, clocks, beats);
    }
    ccdtg_bench_set_inputs(&fast->bench, &(struct ccdtg_host_inputs){.tready = true});
    if (pixel_clocks == 0 || !fast->circuit->unwatched) {
        return run_clocks(fast, clocks, beats);
    }
    const bool remembers =
        fast->blankings.bench != NULL && clocks >= LONG_STEP_PIXELS * pixel_clocks;
    size_t count = 0;
    for (bool sampling = false; engine->clocks < end;) {
        if (!sampling && remembers) {
            cross_blanking(fast, end);
        }
        const bool may_run = !sampling && *engine->pixels_left >= LEAST_RUN_PIXELS &&
                             end - engine->clocks >= LEAST_RUN_PIXELS * pixel_clocks;
        const uint32_t run_pixels = may_run ? find_run(fast) : 0;
        if (run_pixels != 0) {
            replay(fast, run_pixels, (end - engine->clocks) / pixel_clocks);
        }
        /* On into the next step, or some way into this one. */
        const uint64_t left = (uint64_t)*engine->pixels_left + 2;
        const uint64_t most = sampling ? GLANCE_PIXELS : 2;
        const uint64_t plain =
            (left < LEAST_RUN_PIXELS + 2 || left < most ? left : most) * pixel_clocks;
        const size_t came = (fast->circuit->direct ? run_direct : run_clocks)(
            fast, (size_t)(plain < end - engine->clocks ? plain : end - engine->clocks),
            beats + count);
        count += came;
        sampling = came > 0 && (beats[count - 1].flags & CCDTG_BEAT_ROW_END) == 0;
    }
    return count;
}

static const void *find_register(struct ccdtg_engine *engine, const char *path, size_t size) {
    const struct ccdtg_bench *const bench = &((struct fast_engine *)engine)->bench;
    return bench->find_register(bench->model, path, size);
}

static void describe_core(struct ccdtg_engine *engine, struct ccdtg_state *state) {
    const struct ccdtg_bench *const bench = &((struct fast_engine *)engine)->bench;
    ccdtg_state_block(state, "the core", bench->state, bench->state_size);
    CCDTG_STATE_COUNT(state, *bench->pixels_left);
    CCDTG_STATE_COUNT(state, *bench->repeats_left);
}

/* From the patterns on it is only a cache. */
static void describe_clock(struct ccdtg_engine *engine, struct ccdtg_state *state) {
    ccdtg_state_block(state, "the engine", engine, offsetof(struct fast_engine, patterns));
    CCDTG_STATE_COUNT(state, engine->clocks);
}

static void set_time(struct ccdtg_engine *engine, ccdtg_ps now_ps, uint64_t like_clock) {
    __extension__ typedef __int128 wide;
    struct fast_engine *const fast = (struct fast_engine *)engine;
    const int64_t parts = fast->patterns.parts;
    const wide part = (wide)like_clock * fast->patterns.offsets[CCDTG_SLOTS].part + parts / 2;
    fast->now = (struct ccdtg_exact_time){now_ps, (int64_t)(part % parts)};
}

static bool open_bench(const struct ccdtg_family *family, struct ccdtg_bench *bench) {
#define CCDTG_FAMILY(name)                                                                         \
    if (family == &ccdtg_##name##_family) {                                                        \
        return ccdtg_bench_open_##name(bench);                                                     \
    }
#include "part/families.def"
#undef CCDTG_FAMILY
    return false;
}

static struct ccdtg_engine *create(const struct ccdtg_family *family, struct ccdtg_slot_clock clock,
                                   struct ccdtg_circuit *circuit, struct ccdtg_error *error) {
    struct fast_engine *const fast = calloc(1, sizeof *fast);
    if (!fast || !open_bench(family, &fast->bench)) {
        free(fast);
        ccdtg_error_set(error, "out of memory for the %s timing core", family->name);
        return NULL;
    }
    fast->engine.type = &ccdtg_verilator_engine;
    fast->core_before = malloc(fast->bench.state_size);
    if (fast->bench.repeats_left != NULL && fast->core_before != NULL) {
        fast->engine.pixels_left = fast->bench.pixels_left;
        fast->engine.repeats_left = fast->bench.repeats_left;
    }
    (void)ccdtg_blankings_init(&fast->blankings, &fast->bench);
    fast->circuit = circuit;
    fast->now.part = clock.slots / 2;
    if (circuit != NULL) {
        fast->tail = ccdtg_patterns_init(&fast->patterns, &fast->bench, clock, &circuit->wires);
    }
    fast->levels = UINT64_MAX; /* no lanes are so: the first clock sets the power-up levels */
    return &fast->engine;
}

static void destroy(struct ccdtg_engine *engine) {
    struct fast_engine *const fast = (struct fast_engine *)engine;
    if (fast) {
        fast->bench.destroy(fast->bench.model);
        ccdtg_blankings_free(&fast->blankings);
        free(fast->core_before);
        free(fast);
    }
}

const struct ccdtg_engine_type ccdtg_verilator_engine = {
    .name = "verilator",
    .create = create,
    .destroy = destroy,
    .tick = tick,
    .stream = stream,
    .find_register = find_register,
    .describe_core = describe_core,
    .describe_clock = describe_clock,
    .set_time = set_time,
};
