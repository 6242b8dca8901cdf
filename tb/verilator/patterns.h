/* Turns one clock's slot words into timed edges at the chips. The same few words come again and
 * again, so each pattern of edges is worked out once and kept. That includes the wires' delays,
 * where they are constant, few, and shorter than a clock. */
#ifndef CCDTG_VERILATOR_PATTERNS_H
#define CCDTG_VERILATOR_PATTERNS_H

#include "model/wires.h"
#include "ports.h"

enum {
    CCDTG_PATTERN_BITS = 9,
    CCDTG_PATTERN_WIRES = 8, /* that may be delayed: each has a byte of the tail */
    CCDTG_PATTERN_MOMENTS = CCDTG_SLOTS * (CCDTG_PATTERN_WIRES + 1),
    CCDTG_PATTERN_END = CCDTG_SLOTS + 1,
};

/* A time in picoseconds: whole + part / slot_clock.slots. */
struct ccdtg_exact_time {
    ccdtg_ps whole;
    int64_t part;
};

struct ccdtg_pattern_change {
    uint32_t slot;          /* the first that begins at it or after it */
    ccdtg_lane_mask levels; /* the lanes, after the wires' faults */
    ccdtg_ps late_ps;       /* after the clock's start, */
    uint64_t carry_part;    /* or 1 ps less if the start's part is under this */
};

struct ccdtg_pattern {
    uint64_t low; /* the words and levels that it stands for, */
    uint64_t rest;
    uint64_t tail;      /* and the slots of the clock before that are still on the wires */
    uint64_t next_tail; /* those that it leaves there */
    ccdtg_lane_mask last_levels;
    /* The clock's start, each change, and one in slot CCDTG_PATTERN_END. */
    struct ccdtg_pattern_change changes[CCDTG_PATTERN_MOMENTS + 1];
};

struct ccdtg_patterns {
    const struct ccdtg_bench *bench;
    const struct ccdtg_wires *wires;
    int64_t parts;                                    /* in a picosecond */
    struct ccdtg_exact_time offsets[CCDTG_SLOTS + 1]; /* of each slot, and of the next clock */
    ccdtg_lane_mask delayed;                          /* the lanes whose delays are in here */
    /* When some lanes can change within a clock, in order. */
    size_t moment_count;
    struct ccdtg_pattern_moment {
        struct ccdtg_exact_time offset;
        ccdtg_lane_mask lanes;
        uint32_t slot; /* whose levels arrive, counted from the start of the clock before */
    } moments[CCDTG_PATTERN_MOMENTS];
    uint64_t moves; /* counts the times that a pattern has left its place */
    struct ccdtg_pattern kept[1 << CCDTG_PATTERN_BITS];
};

/* `patterns` must be all zero. The delays that it takes over are cleared in `wires`, which must not
 * have been driven yet. Returns the first tail. */
uint64_t ccdtg_patterns_init(struct ccdtg_patterns *patterns, const struct ccdtg_bench *bench,
                             struct ccdtg_slot_clock clock, struct ccdtg_wires *wires);

/* The slow half of ccdtg_pattern_now(). */
const struct ccdtg_pattern *ccdtg_pattern_decode(struct ccdtg_patterns *patterns,
                                                 struct ccdtg_pattern *pattern, uint64_t low,
                                                 uint64_t rest, uint64_t tail);

/* For the words that the bench shows now. It stays valid until `moves` changes. */
static CCDTG_INLINE const struct ccdtg_pattern *
ccdtg_pattern_now(struct ccdtg_patterns *patterns, const struct ccdtg_bench *bench, uint64_t tail) {
    const uint64_t low = *bench->low_words_o;
    /* The top bit tells it from a place that is empty. */
    const uint64_t rest =
        *bench->high_words_o | (uint64_t)*bench->levels_o << 32 | UINT64_C(1) << 63;
    struct ccdtg_pattern *const pattern =
        &patterns->kept[(low + 5 * rest + tail) * UINT64_C(0x9e3779b97f4a7c15) >>
                        (64 - CCDTG_PATTERN_BITS)];
    return pattern->low == low && pattern->rest == rest && pattern->tail == tail
               ? pattern
               : ccdtg_pattern_decode(patterns, pattern, low, rest, tail);
}

#endif
