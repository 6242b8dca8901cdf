#include "patterns.h"

enum { BOTH_CLOCKS = 2 * CCDTG_SLOTS, NEIGHBOURS = 3 };

static bool earlier(struct ccdtg_exact_time a, struct ccdtg_exact_time b) {
    return a.whole < b.whole || (a.whole == b.whole && a.part < b.part);
}

static void insert_moment(struct ccdtg_patterns *patterns, struct ccdtg_pattern_moment moment) {
    size_t at = patterns->moment_count++;
    for (; at > 0 && earlier(moment.offset, patterns->moments[at - 1].offset); at--) {
        patterns->moments[at] = patterns->moments[at - 1];
    }
    patterns->moments[at] = moment;
}

static void add_moments(struct ccdtg_patterns *patterns, ccdtg_lane_mask lanes, ccdtg_ps delay_ps) {
    const struct ccdtg_exact_time clock = patterns->offsets[CCDTG_SLOTS];
    for (uint32_t slot = 0; slot < CCDTG_SLOTS; slot++) {
        struct ccdtg_pattern_moment moment = {patterns->offsets[slot], lanes, CCDTG_SLOTS + slot};
        moment.offset.whole += delay_ps;
        if (!earlier(moment.offset, clock)) {
            const bool borrows = moment.offset.part < clock.part;
            moment.offset.whole -= clock.whole + borrows;
            moment.offset.part += (borrows ? patterns->parts : 0) - clock.part;
            moment.slot = slot;
        }
        insert_moment(patterns, moment);
    }
}

/* Moments that rounding could bring together would have to be one step of the chips. */
static bool lie_apart(const struct ccdtg_patterns *patterns) {
    ccdtg_ps next_ps = patterns->offsets[CCDTG_SLOTS].whole;
    for (size_t i = patterns->moment_count; i-- > 0;) {
        if (next_ps - patterns->moments[i].offset.whole < 2) {
            return false;
        }
        next_ps = patterns->moments[i].offset.whole;
    }
    return true;
}

static bool take_delays(struct ccdtg_patterns *patterns, const struct ccdtg_wires *wires) {
    if (wires->lead_ps != 0 || __builtin_popcountll(wires->delayed) > CCDTG_PATTERN_WIRES) {
        return false;
    }
    add_moments(patterns, ~wires->delayed, 0);
    for (ccdtg_lane_mask left = wires->delayed; left != 0;) {
        const ccdtg_ps delay_ps = wires->queues[__builtin_ctzll(left)].delay_ps;
        ccdtg_lane_mask alike = 0;
        for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
            alike |= wires->queues[lane].delay_ps == delay_ps ? left & CCDTG_LANE_BIT(lane) : 0;
        }
        if (delay_ps >= patterns->offsets[CCDTG_SLOTS - 1].whole) {
            return false;
        }
        add_moments(patterns, alike, delay_ps);
        left &= ~alike;
    }
    return lie_apart(patterns);
}

static void read_slots(const struct ccdtg_patterns *patterns, ccdtg_lane_mask slots[CCDTG_SLOTS]) {
    for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++) {
        slots[slot] = ccdtg_wires_levels(patterns->wires, ccdtg_bench_lanes(patterns->bench, slot));
    }
}

static uint64_t pack_tail(ccdtg_lane_mask delayed, const ccdtg_lane_mask slots[CCDTG_SLOTS]) {
    uint64_t tail = 0;
    for (unsigned bit = 0; delayed != 0; delayed &= delayed - 1) {
        for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++) {
            tail |= (slots[slot] >> __builtin_ctzll(delayed) & 1) << bit++;
        }
    }
    return tail;
}

static void unpack_tail(ccdtg_lane_mask delayed, uint64_t tail,
                        ccdtg_lane_mask slots[CCDTG_SLOTS]) {
    for (; delayed != 0; delayed &= delayed - 1) {
        for (unsigned slot = 0; slot < CCDTG_SLOTS; slot++, tail >>= 1) {
            slots[slot] |= (tail & 1) << __builtin_ctzll(delayed);
        }
    }
}

uint64_t ccdtg_patterns_init(struct ccdtg_patterns *patterns, const struct ccdtg_bench *bench,
                             struct ccdtg_slot_clock clock, struct ccdtg_wires *wires) {
    patterns->bench = bench;
    patterns->wires = wires;
    patterns->parts = clock.slots;
    for (unsigned slot = 0; slot <= CCDTG_SLOTS; slot++) {
        const int64_t parts = slot * (clock.ps % clock.slots);
        patterns->offsets[slot].whole = slot * (clock.ps / clock.slots) + parts / clock.slots;
        patterns->offsets[slot].part = parts % clock.slots;
    }
    if (take_delays(patterns, wires)) {
        patterns->delayed = wires->delayed;
        wires->delayed = 0;
    } else {
        patterns->moment_count = 0;
        add_moments(patterns, UINT64_MAX, 0);
    }
    ccdtg_lane_mask slots[CCDTG_SLOTS];
    read_slots(patterns, slots);
    return pack_tail(patterns->delayed, slots);
}

static ccdtg_lane_mask with_lanes(ccdtg_lane_mask levels, ccdtg_lane_mask lanes,
                                  ccdtg_lane_mask source) {
    return (levels & ~lanes) | (source & lanes);
}

static void list_changes(const struct ccdtg_patterns *patterns,
                         const ccdtg_lane_mask slots[BOTH_CLOCKS], struct ccdtg_pattern *pattern) {
    ccdtg_lane_mask levels = 0;
    for (size_t i = patterns->moment_count; i-- > 0;) {
        levels =
            with_lanes(levels, patterns->moments[i].lanes, slots[patterns->moments[i].slot - 1]);
    }
    struct ccdtg_pattern_change *change = pattern->changes;
    uint32_t slot = 0;
    for (size_t i = 0; i < patterns->moment_count; i++) {
        const struct ccdtg_pattern_moment *const moment = &patterns->moments[i];
        slot += earlier(patterns->offsets[slot], moment->offset);
        levels = with_lanes(levels, moment->lanes, slots[moment->slot]);
        if (i == 0 || levels != change[-1].levels) {
            *change++ =
                (struct ccdtg_pattern_change){slot, levels, moment->offset.whole + 1,
                                              (uint64_t)(patterns->parts - moment->offset.part)};
        }
    }
    change->slot = CCDTG_PATTERN_END;
    pattern->last_levels = levels;
}

/* Patterns may have the same place. The older then moves to a neighbour, where it is found again.
 */
const struct ccdtg_pattern *ccdtg_pattern_decode(struct ccdtg_patterns *patterns,
                                                 struct ccdtg_pattern *pattern, uint64_t low,
                                                 uint64_t rest, uint64_t tail) {
    struct ccdtg_pattern *neighbour = NULL;
    for (ptrdiff_t i = 1; i <= NEIGHBOURS && (neighbour == NULL || neighbour->rest != 0); i++) {
        neighbour = &patterns->kept[(pattern - patterns->kept) ^ i];
        if (neighbour->low == low && neighbour->rest == rest && neighbour->tail == tail) {
            return neighbour;
        }
    }
    if (pattern->rest != 0) {
        *neighbour = *pattern;
        patterns->moves++;
    }
    ccdtg_lane_mask slots[BOTH_CLOCKS] = {0};
    unpack_tail(patterns->delayed, tail, slots);
    read_slots(patterns, slots + CCDTG_SLOTS);
    list_changes(patterns, slots, pattern);
    pattern->low = low;
    pattern->rest = rest;
    pattern->tail = tail;
    pattern->next_tail = pack_tail(patterns->delayed, slots + CCDTG_SLOTS);
    return pattern;
}
