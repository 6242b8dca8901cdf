/* Centres the sampling edges. The planner moves them when it is told of a delay, so this sweeps the
 * delays: the video's, which moves all the edges, and then each sampling pin's own. */
#include "probe/search.h"

#include <math.h>

enum { POINTS_A_PIXEL = 16, REACH = 5, POINTS = 2 * REACH + 1, ALL_EDGES = 0 };

/* The points at which the whole signal comes through, counted from the present setting. */
struct span {
    int64_t first;
    int64_t last;
};

static int64_t step_slots(const struct ccdtg_search *search) {
    return search->pixel_slots / POINTS_A_PIXEL;
}

static void move(const struct ccdtg_search *search, struct ccdtg_scenario *scenario, unsigned pin,
                 int64_t points) {
    const ccdtg_ps later_ps = llround((double)(points * step_slots(search)) * search->slot_ps);
    if (pin == ALL_EDGES) {
        scenario->board.wiring.video_delay_ps += later_ps;
    } else {
        scenario->board.wiring.lanes[CCDTG_LANE_AFE + pin].delay_ps -= later_ps;
    }
}

static double signal_at(struct ccdtg_search *search, unsigned pin, int64_t points) {
    struct ccdtg_scenario trial = search->best;
    struct ccdtg_look *const look = &search->looks[0];
    move(search, &trial, pin, points);
    return ccdtg_search_try(search, &trial, look) && ccdtg_search_aligned(search, look, 0)
               ? ccdtg_look_light(look, 0, CCDTG_EVERY_WORD).signal
               : 0.0;
}

/* The longest span of one steady signal. A reference that is held in the reset feedthrough gives
 * the signal too, but over a shorter span, and a bad edge may give more than the signal. */
static struct span plateau(const struct ccdtg_search *search, const double *signals, double peak) {
    /* The dark level comes from few samples. */
    const double noise_codes = 2.0 * search->noise_codes / sqrt((double)search->looks[0].rows);
    struct span longest = {0, 0};
    for (int64_t first = -REACH; first <= REACH; first++) {
        double low = INFINITY;
        double high = 0.0;
        for (int64_t last = first; last <= REACH; last++) {
            low = fmin(low, signals[last]);
            high = fmax(high, signals[last]);
            if (low > 0.4 * peak && low >= 0.99 * high - noise_codes &&
                last - first >= longest.last - longest.first) {
                longest = (struct span){first, last};
            }
        }
    }
    return longest;
}

/* Walks outwards until the signal has fallen. `signals` is centred on the present setting. */
static struct span sweep(struct ccdtg_search *search, unsigned pin, double *signals) {
    /* A bad edge upsets the optical-black clamp, and a short trial would blame the next edge for
     * it. */
    const bool has_loop = search->plan.black_loop;
    search->charged &= pin != ALL_EDGES && !has_loop;
    double peak = signals[0] = signal_at(search, pin, 0);
    for (int64_t way = -1; way <= 1; way += 2) {
        for (int64_t point = way; point * way <= REACH; point += way) {
            search->charged &= !has_loop || (point != 1 && signals[point - way] > 0.9 * peak);
            signals[point] = signal_at(search, pin, point);
            peak = fmax(peak, signals[point]);
            if (signals[point] < 0.5 * signals[0]) {
                break;
            }
        }
    }
    return plateau(search, signals, peak);
}

/* The first good point is still in the last per cent of the settling. So when all edges move
 * together, a wide span omits it, and the later of two middles is taken. A single pin is moved from
 * its planned place less readily. If one side of its span has no end, as when the clock takes the
 * sample instead, there is no middle. */
static int64_t middle_of(struct span span, unsigned pin) {
    int64_t sum = span.first + span.last;
    if (pin == ALL_EDGES) {
        sum += span.last - span.first >= 3;
        return sum > 1 ? (sum + 1) / 2 : sum / 2;
    }
    if (span.first > -REACH && span.last < REACH) {
        return sum < 0 ? (sum + 1) / 2 : sum / 2;
    }
    if (span.first >= 0) {
        return span.first + (span.first < span.last);
    }
    return span.last <= 0 ? span.last - (span.first < span.last) : 0;
}

/* Returns the span round the new setting, and sets *moved if that is another. */
static struct span centre(struct ccdtg_search *search, unsigned pin, bool *moved) {
    double signals[POINTS] = {0};
    const struct span span = sweep(search, pin, signals + REACH);
    const int64_t middle = middle_of(span, pin);
    move(search, &search->best, pin, middle);
    search->signal = signals[REACH + middle];
    *moved |= middle != 0;
    return (struct span){span.first - middle, span.last - middle};
}

bool ccdtg_probe_centre_roughly(struct ccdtg_search *search) {
    bool moved = false;
    (void)centre(search, ALL_EDGES, &moved);
    return moved;
}

bool ccdtg_probe_centre(struct ccdtg_search *search) {
    bool moved = false;
    struct span span = centre(search, ALL_EDGES, &moved);
    moved &= span.last - span.first < 2;
    for (unsigned pin = CCDTG_AFE_PIN_SELECT; pin-- > 1;) {
        const struct ccdtg_planned_pin *const planned = &search->plan.pins[CCDTG_LANE_AFE + pin];
        if (search->family->pin_names[pin] != NULL && ccdtg_search_plan(search, &search->best) &&
            planned->used && planned->every_pixel) {
            (void)centre(search, pin, &moved);
        }
    }
    span = moved ? centre(search, ALL_EDGES, &moved) : span;
    const double step_ns = (double)step_slots(search) * search->slot_ps / 1e3;
    const ccdtg_ps moved_ps = search->best.board.wiring.video_delay_ps -
                              search->request->scenario->board.wiring.video_delay_ps;
    if (search->signal <= 0.0 || span.first == span.last) {
        return ccdtg_search_fail(search, "sampling edges",
                                 "they have no margin: one step either way loses a part of the "
                                 "signal; lower afe.pixel_rate, and probe again",
                                 CCDTG_TIMED_LANES, "and how fast the video settles");
    }
    ccdtg_search_say_of(
        search, "sampling edges", CCDTG_MEASURED,
        "moved by %+.1f ns; the signal is whole from %+.1f to %+.1f ns round there%s",
        (double)moved_ps / 1e3, (double)span.first * step_ns, (double)span.last * step_ns,
        span.first == 0 || span.last == 0
            ? ", which shows no margin on one side; a lower afe.pixel_rate gives more"
            : "");
    return true;
}
