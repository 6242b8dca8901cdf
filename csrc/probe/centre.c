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

/* Walks outwards until the signal has fallen. `signals` is centred on the present setting. */
static struct span sweep(struct ccdtg_search *search, unsigned pin, double *signals) {
    const struct ccdtg_look *const look = &search->looks[0];
    int64_t best = 0;
    search->charged = search->charged && pin != ALL_EDGES;
    signals[0] = signal_at(search, pin, 0);
    for (int64_t way = -1; way <= 1; way += 2) {
        for (int64_t point = way; point * way <= REACH; point += way) {
            signals[point] = signal_at(search, pin, point);
            best = signals[point] > signals[best] ? point : best;
            if (signals[point] < 0.9 * signals[best] && best * way >= 0 && signals[0] > 0.0) {
                break;
            }
        }
    }
    /* The dark level rests on few samples. */
    const double enough =
        0.99 * signals[best] - 2.0 * search->noise_codes / sqrt((double)look->rows);
    best = signals[0] >= enough ? 0 : best;
    struct span span = {best, best};
    while (span.first > -REACH && signals[span.first - 1] >= enough) {
        span.first--;
    }
    while (span.last < REACH && signals[span.last + 1] >= enough) {
        span.last++;
    }
    return span;
}

/* The early end lies in the last per cent of the settling, so a tie goes to the later point. A side
 * with no end, as where the clock takes the sample instead, gives no middle. */
static int64_t middle_of(struct span span) {
    const int64_t sum = span.first + span.last;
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
    const int64_t middle = middle_of(span);
    move(search, &search->best, pin, middle);
    search->signal = signals[REACH + middle];
    *moved |= middle != 0;
    return (struct span){span.first - middle, span.last - middle};
}

void ccdtg_probe_centre(struct ccdtg_search *search) {
    bool moved = false;
    struct span span = centre(search, ALL_EDGES, &moved);
    moved = false;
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
    ccdtg_search_say_of(
        search, "sampling edges", search->signal > 0.0 ? CCDTG_MEASURED : CCDTG_COULD_NOT_TELL,
        "moved by %+.1f ns; the signal is whole from %+.1f to %+.1f ns round there",
        (double)moved_ps / 1e3, (double)span.first * step_ns, (double)span.last * step_ns);
}
