/* Judges the limits between edges that the sensor's description lists. */
#include "model/sensor/internal.h"

static const enum ccdtg_sensor_rule released[] = {
    [CCDTG_LIMIT_CLOCK_WIDTH] = CCDTG_SENSOR_CLOCK_WIDTH,
    [CCDTG_LIMIT_RESET_WIDTH] = CCDTG_SENSOR_RESET_WIDTH,
    [CCDTG_LIMIT_SHUTTER_WIDTH] = CCDTG_SENSOR_SHUTTER_WIDTH,
    [CCDTG_LIMIT_CP_ORDER] = CCDTG_SENSOR_CP_ORDER,
    [CCDTG_LIMIT_CP_START] = CCDTG_SENSOR_CP_START,
    [CCDTG_LIMIT_V_HOLD] = CCDTG_SENSOR_V_HOLD,
};

const struct ccdtg_rule *ccdtg_limit_rule(const struct ccdtg_edge_limit *limit) {
    return limit->kind == CCDTG_LIMIT_OF_FILE ? limit->rule
                                              : &ccdtg_sensor_rules[released[limit->kind]];
}

/* A width needs only its pin's last edge, so the code that takes that edge judges it. */
void ccdtg_limits_init(struct ccdtg_sensor *sensor) {
    struct ccdtg_limit_watch *const watch = &sensor->limits;
    for (uint32_t i = 0; i < sensor->spec.limit_count; i++) {
        const struct ccdtg_edge_limit *const limit = &sensor->spec.limits[i];
        const bool of_file = limit->kind == CCDTG_LIMIT_OF_FILE;
        const uint32_t tally = of_file ? sensor->tally_count++ : released[limit->kind];
        ccdtg_tally_init(&sensor->tallies[tally], ccdtg_limit_rule(limit));
        ccdtg_tally_limits(&sensor->tallies[tally], limit->min, limit->max);
        if (limit->kind > CCDTG_LIMIT_SHUTTER_WIDTH) {
            watch->items[watch->count++] =
                (struct ccdtg_watched_limit){i, tally, CCDTG_LONG_AGO, CCDTG_LONG_AGO, 0, false};
            watch->lanes |= UINT32_MAX;
        }
    }
}

void ccdtg_limits_count_clock(struct ccdtg_sensor *sensor) {
    for (uint32_t i = 0; i < sensor->limits.count; i++) {
        sensor->limits.items[i].clocks_left -= sensor->limits.items[i].clocks_left > 0 ? 1 : 0;
    }
}

/* Where ck samples start, a limit in clocks counts ck's edges. Neither jitter nor a capture's
 * sample period can then put a span that is just long enough in doubt. */
static void judge_count(struct ccdtg_sensor *sensor, const struct ccdtg_watched_limit *item,
                        ccdtg_ps now_ps, ccdtg_ps span_ps) {
    struct ccdtg_tally *const tally = &sensor->tallies[item->tally];
    const ccdtg_ps period_ps = sensor->clocked.period_ps > 0 ? sensor->clocked.period_ps : 1;
    const ccdtg_ps min_ps =
        sensor->spec.limits[item->limit].min * sensor->spec.clocks_per_pixel * period_ps;
    const int64_t doubt = tally->doubt;
    tally->doubt = 0;
    ccdtg_tally_limits(tally, min_ps, CCDTG_NO_MAX);
    (void)ccdtg_tally_value(tally, now_ps,
                            item->clocks_left == 0 && span_ps > min_ps
                                ? span_ps
                                : min_ps - item->clocks_left * period_ps);
    tally->doubt = doubt;
}

static void judge(struct ccdtg_sensor *sensor, struct ccdtg_watched_limit *item, ccdtg_ps now_ps,
                  ccdtg_ps span_ps) {
    const struct ccdtg_edge_limit *const limit = &sensor->spec.limits[item->limit];
    struct ccdtg_tally *const tally = &sensor->tallies[item->tally];
    const struct ccdtg_tally *const rate = &sensor->tallies[CCDTG_SENSOR_RATE];
    item->begun = false;
    if (!limit->in_clocks) {
        (void)ccdtg_tally_value(tally, now_ps, span_ps);
    } else if (span_ps > 0 && ccdtg_sensor_starts(&sensor->spec, CCDTG_START_EXPOSURE)) {
        judge_count(sensor, item, now_ps, span_ps);
    } else if (rate->checks > 0) { /* the last period may have held a pause, so take the shortest */
        (void)ccdtg_tally_clocks(tally, now_ps, span_ps, limit->min, rate->min);
    }
}

/* The clamp follows the reset in every pixel. An edge of it that comes just before the reset's is
 * early, and not most of a pixel late. */
static bool came_early(const struct ccdtg_sensor *sensor, const struct ccdtg_watched_limit *item,
                       ccdtg_ps now_ps) {
    const struct ccdtg_edge_limit *const limit = &sensor->spec.limits[item->limit];
    const unsigned on = limit->from >> CCDTG_EDGES_ON != 0 ? CCDTG_EDGES_ON : 0;
    return limit->from == (ccdtg_edge_set)sensor->spec.pins.reset << on &&
           limit->to == (ccdtg_edge_set)sensor->spec.pins.clamp << on &&
           item->to_ps > item->from_ps && now_ps - item->to_ps < (now_ps - item->from_ps) / 4;
}

void ccdtg_limits_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_limit_watch *const watch = &sensor->limits;
    const ccdtg_edge_set edges = ccdtg_edges_of(changed & ~sensor->pins, changed & sensor->pins);
    watch->lanes = 0;
    for (struct ccdtg_watched_limit *item = watch->items; item < watch->items + watch->count;
         item++) {
        const struct ccdtg_edge_limit *const limit = &sensor->spec.limits[item->limit];
        const ccdtg_edge_set from = limit->from & edges;
        const ccdtg_edge_set to = limit->to & edges;
        const bool together = from != 0 && (to & ~from) != 0;
        if (to != 0 && (item->begun || together)) {
            judge(sensor, item, now_ps, together ? 0 : now_ps - item->from_ps);
        }
        if (from != 0 && !together && came_early(sensor, item, now_ps)) {
            judge(sensor, item, now_ps, item->to_ps - now_ps);
        } else if (from != 0) {
            item->begun = !together;
            item->clocks_left =
                limit->in_clocks ? (uint32_t)limit->min * sensor->spec.clocks_per_pixel : 0;
        }
        item->from_ps = from != 0 ? now_ps : item->from_ps;
        item->to_ps = to != 0 ? now_ps : item->to_ps;
        watch->lanes |=
            ccdtg_pins_of_edges(limit->from) |
            (ccdtg_pins_of_edges(limit->to) & (item->begun ? UINT32_MAX : sensor->spec.pins.clamp));
    }
}
