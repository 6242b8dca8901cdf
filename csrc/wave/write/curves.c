#include "wave/write/curves.h"

#include <stdlib.h>

/* A curve gets more points wherever it moves by more than STEP_UV between two of them. Those are
 * only for the eye, and are rounded to a grid so that they pack well. */
enum { STEP_UV = 4000, GRID_UV = 1000, FINEST_STEP_PS = 100 };

/* All curves share their instants, which keeps the changes in order and their times few. */
struct point {
    ccdtg_ps time_ps;
    ccdtg_wave_value microvolts[CCDTG_MAX_INPUTS];
};

static void add_curves(struct ccdtg_curves *curves, const struct ccdtg_wave_signals *signals,
                       bool unused) {
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        const int signal = signals->inputs[input];
        if (signal != CCDTG_WAVE_ABSENT && signals->list[signal].unused == unused) {
            curves->list[curves->count++] = (struct ccdtg_curve){input, signal};
        }
    }
}

void ccdtg_curves_init(struct ccdtg_curves *curves, const struct ccdtg_wave_signals *signals,
                       const struct ccdtg_plan *plan, struct ccdtg_wave_queue *queue) {
    const struct ccdtg_part *const part = signals->scenario->afe.part;
    const ccdtg_ps of_pixel = plan->pixel_ps / 32;
    const ccdtg_ps of_settling = signals->scenario->sensor.settle_ps / 8;
    const ccdtg_ps step_ps = of_pixel < of_settling ? of_pixel : of_settling;
    *curves = (struct ccdtg_curves){
        .queue = queue,
        .step_ps = step_ps > FINEST_STEP_PS ? step_ps : FINEST_STEP_PS,
        .apertures_ps = {part->reference_aperture_ps, part->video_aperture_ps},
    };
    add_curves(curves, signals, false);
    curves->moving = curves->count;
    add_curves(curves, signals, true);
}

static void add_hold(struct ccdtg_curves *curves, ccdtg_ps hold_ps) {
    ccdtg_ps *const holds_ps = curves->holds_ps;
    if (curves->hold_count == CCDTG_CURVE_HOLDS) {
        return;
    }
    size_t at = curves->hold_count++;
    for (; at > 0 && holds_ps[at - 1] < hold_ps; at--) {
        holds_ps[at] = holds_ps[at - 1];
    }
    holds_ps[at] = hold_ps;
}

void ccdtg_curves_note_edge(struct ccdtg_curves *curves, ccdtg_ps now_ps) {
    while (curves->hold_count > 0 && curves->holds_ps[curves->hold_count - 1] <= now_ps) {
        curves->hold_count--;
    }
    add_hold(curves, now_ps + curves->apertures_ps[0]);
    if (curves->apertures_ps[1] != curves->apertures_ps[0]) {
        add_hold(curves, now_ps + curves->apertures_ps[1]);
    }
}

static CCDTG_INLINE void sample(const struct ccdtg_curves *curves, size_t count, ccdtg_ps at_ps,
                                struct point *point) {
    point->time_ps = at_ps;
    for (size_t i = 0; i < count; i++) {
        point->microvolts[i] = ccdtg_wave_microvolts(
            ccdtg_circuit_volts(curves->circuit, curves->list[i].input, at_ps));
    }
}

static CCDTG_INLINE void put_exact(const struct ccdtg_curves *curves, size_t count,
                                   const struct point *point) {
    for (size_t i = 0; i < count; i++) {
        ccdtg_wave_queue_add(curves->queue, curves->list[i].signal, point->time_ps,
                             point->microvolts[i]);
    }
}

static CCDTG_INLINE void put_rough(const struct ccdtg_curves *curves, size_t count,
                                   const struct point *point, ccdtg_wave_value least_move) {
    for (size_t i = 0; i < count; i++) {
        const int signal = curves->list[i].signal;
        const ccdtg_wave_value value = point->microvolts[i];
        if (llabs(value - curves->queue->latest[signal]) > least_move) {
            const ccdtg_wave_value half = value < 0 ? -GRID_UV / 2 : GRID_UV / 2;
            ccdtg_wave_queue_add(curves->queue, signal, point->time_ps,
                                 (value + half) / GRID_UV * GRID_UV);
        }
    }
}

static CCDTG_INLINE bool needs_more(const struct ccdtg_curves *curves, size_t count,
                                    const struct point *from, const struct point *to) {
    if (to->time_ps - from->time_ps <= curves->step_ps) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (llabs(to->microvolts[i] - from->microvolts[i]) > STEP_UV) {
            return true;
        }
    }
    return false;
}

/* Halves the way from `now` to `goal` until each part is fine enough, and leaves `now` there. */
static CCDTG_INLINE void walk(const struct ccdtg_curves *curves, size_t count, struct point *now,
                              const struct point *goal) {
    struct point ahead[64];
    struct point *next = ahead;
    *next = *goal;
    for (;; next--) {
        for (; needs_more(curves, count, now, next); next++) {
            sample(curves, count, now->time_ps + (next->time_ps - now->time_ps) / 2, next + 1);
        }
        *now = *next;
        if (next == ahead) {
            return;
        }
        put_rough(curves, count, now, GRID_UV);
    }
}

void ccdtg_curves_begin(struct ccdtg_curves *curves, ccdtg_ps now_ps) {
    struct point point;
    sample(curves, curves->count, now_ps, &point);
    put_exact(curves, curves->count, &point);
}

static CCDTG_INLINE void trace(struct ccdtg_curves *curves, size_t moving, ccdtg_ps from_ps,
                               ccdtg_ps to_ps) {
    struct point now = {0};
    struct point goal = {0};
    /* The event may have made a step. */
    sample(curves, moving, from_ps + 1, &now);
    if (now.time_ps < to_ps) {
        put_rough(curves, moving, &now, STEP_UV);
    }
    for (; curves->hold_count > 0 && curves->holds_ps[curves->hold_count - 1] < to_ps;
         curves->hold_count--) {
        const ccdtg_ps hold_ps = curves->holds_ps[curves->hold_count - 1];
        if (hold_ps >= now.time_ps) {
            sample(curves, moving, hold_ps, &goal);
            walk(curves, moving, &now, &goal);
            put_exact(curves, moving, &goal);
        }
    }
    sample(curves, curves->count, to_ps, &goal);
    walk(curves, moving, &now, &goal);
    put_exact(curves, curves->count, &goal);
}

void ccdtg_curves_trace(struct ccdtg_curves *curves, ccdtg_ps from_ps, ccdtg_ps to_ps) {
    if (curves->moving == 1) {
        trace(curves, 1, from_ps, to_ps);
    } else {
        trace(curves, curves->moving, from_ps, to_ps);
    }
}
