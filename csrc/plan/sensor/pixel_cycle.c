/* A pixel begins with the reset. The steps that bring no packet come while that lasts, so that they
 * fall on neither level: first those that end one cycle, then those that begin the next. */
#include "base/intern.h"
#include "model/sensor/sensor.h"
#include "plan/sensor/cycles.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

/* The order of a pixel's edges. The steps that bring no packet count up from the first. */
enum {
    FIRST,
    SECOND_STEP,
    RESET_OFF = SECOND_STEP + CCDTG_MAX_CYCLE_STEPS,
    CLAMP_ON,
    CLAMP_OFF,
    PACKET
};
enum { MAX_SENSOR_LIMITS = 30, WORDS_SIZE = 64 };

struct job {
    const struct ccdtg_request *request;
    const struct ccdtg_sensor_spec *sensor;
    struct ccdtg_pixel *pixel;
    int64_t clock_slots;
    ccdtg_ps
        enough_ps; /* a wide reset only adds feedthrough, so it gets no more margin than this */
};

struct place {
    struct ccdtg_instant instant;
    uint32_t rank;
    int64_t periods_late; /* 1 if the instant lies in the next period */
};

static uint32_t delivering_step(const struct ccdtg_sensor_spec *sensor) {
    return sensor->half_rate_clock ? 0 : sensor->pixel_cycle.delivers;
}

static struct ccdtg_instant step_edge(const struct ccdtg_sensor_spec *sensor, uint32_t step,
                                      unsigned lane) {
    uint32_t away = 0;
    for (uint32_t i = 0; i < step; i++) {
        away ^= sensor->pixel_cycle.steps[i].toggles;
    }
    return (away & CCDTG_BIT(lane)) != 0 ? ccdtg_end(lane) : ccdtg_start(lane);
}

uint32_t ccdtg_packet_pins(const struct ccdtg_sensor_spec *sensor) {
    return sensor->pixel_cycle.steps[delivering_step(sensor)].toggles;
}

struct ccdtg_instant ccdtg_packet_edge(const struct ccdtg_sensor_spec *sensor, unsigned lane) {
    return step_edge(sensor, delivering_step(sensor), lane);
}

static uint32_t first_step(const struct ccdtg_sensor_spec *sensor) {
    return (delivering_step(sensor) + 1) % sensor->pixel_cycle.count;
}

/* How long the first step comes after the reset begins. */
static ccdtg_ps first_step_ps(const struct ccdtg_sensor_spec *sensor) {
    const ccdtg_edge_set reset = ccdtg_edges_of(0, sensor->pins.reset);
    const ccdtg_edge_set step =
        ccdtg_cycle_edges(&sensor->pixel_cycle, sensor->pins.idle, first_step(sensor));
    const ccdtg_ps after_ps = ccdtg_sensor_gap_ps(sensor, reset, step, 0.0);
    return after_ps != 0 ? after_ps : -ccdtg_sensor_gap_ps(sensor, step, reset, 0.0);
}

uint32_t ccdtg_video_end_pins(const struct ccdtg_sensor_spec *sensor) {
    const uint32_t resets = sensor->pins.reset | sensor->pins.clamp;
    return resets == 0 ? sensor->pins.serial
                       : resets | (first_step_ps(sensor) < 0
                                       ? sensor->pixel_cycle.steps[first_step(sensor)].toggles
                                       : 0);
}

struct ccdtg_instant ccdtg_video_end_edge(const struct ccdtg_sensor_spec *sensor,
                                          const struct ccdtg_pixel *pixel, unsigned lane) {
    if (!ccdtg_sensor_has_reference(sensor) || (sensor->pins.serial & CCDTG_BIT(lane)) == 0) {
        return ccdtg_next(pixel, ccdtg_start(lane));
    }
    const int64_t late_slots = first_step(sensor) != 0 ? ccdtg_period_slots(pixel, lane) : 0;
    return ccdtg_later(step_edge(sensor, first_step(sensor), lane),
                       pixel->edges.pixel_slots - late_slots);
}

/* Whether a limit begins the clamp after one of these edges of the reset. */
static bool clamp_follows(const struct ccdtg_sensor_spec *sensor, ccdtg_edge_set edges) {
    bool follows = false;
    for (uint32_t i = 0; i < sensor->limit_count; i++) {
        follows |= (sensor->limits[i].from & edges) != 0 &&
                   (sensor->limits[i].to & ccdtg_edges_of(0, sensor->pins.clamp)) != 0;
    }
    return follows;
}

static struct place place_of_step(const struct job *job, uint32_t step, unsigned lane) {
    const uint32_t count = job->sensor->pixel_cycle.count;
    const uint32_t order = (step + count - first_step(job->sensor)) % count;
    return (struct place){step_edge(job->sensor, step, lane),
                          order + 1 == count ? PACKET
                          : order == 0       ? FIRST
                                             : SECOND_STEP + order,
                          step > delivering_step(job->sensor) ? 1 : 0};
}

/* Of the lowest of these edges. */
static struct place place_of(const struct job *job, ccdtg_edge_set edges) {
    const struct ccdtg_sensor_spec *const sensor = job->sensor;
    const ccdtg_edge_set edge = edges & -edges;
    const uint32_t pin = ccdtg_pins_of_edges(edge);
    const unsigned lane = ccdtg_lowest_lane(pin);
    const bool on = edge != pin;
    for (uint32_t step = 0; step < sensor->pixel_cycle.count; step++) {
        if ((ccdtg_cycle_edges(&sensor->pixel_cycle, sensor->pins.idle, step) & edge) != 0) {
            return place_of_step(job, step, lane);
        }
    }
    const bool clamp = pin == sensor->pins.clamp;
    return on ? (struct place){ccdtg_start(lane),
                               !clamp ? FIRST
                               : clamp_follows(sensor, ccdtg_edges_of(sensor->pins.reset, 0))
                                   ? CLAMP_ON
                                   : SECOND_STEP,
                               0}
              : (struct place){ccdtg_end(lane), clamp ? CLAMP_OFF : RESET_OFF, 0};
}

/* The first time that `to` comes after `from`. */
static struct ccdtg_instant following(struct place from, struct place to, int64_t period_slots) {
    const bool wraps = to.rank < from.rank || to.instant.edge == from.instant.edge;
    return ccdtg_later(to.instant, (from.periods_late - to.periods_late + wraps) * period_slots);
}

/* Such as "H1 low time". */
static const char *width_words(const struct job *job, unsigned lane, bool on) {
    const bool high = on != ((job->sensor->pins.on_low & CCDTG_BIT(lane)) != 0);
    char words[WORDS_SIZE];
    (void)snprintf(words, sizeof words, "%s %s time", job->sensor->pins.names[lane],
                   high ? "high" : "low");
    for (char *at = words; *at != ' ' && ccdtg_sensor_has_reference(job->sensor); at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    const char *const kept = ccdtg_intern_text(words);
    return kept != NULL ? kept : "the width of a pulse";
}

static void state_between(const struct job *job, const struct ccdtg_edge_limit *limit,
                          ccdtg_edge_set from_edge, ccdtg_edge_set to_edge) {
    const unsigned lane = ccdtg_lowest_lane(ccdtg_pins_of_edges(from_edge));
    const bool on = from_edge != CCDTG_BIT(lane);
    const bool serial = (ccdtg_limit_pins(limit) & job->sensor->pins.serial) != 0;
    const int64_t period_slots = serial ? job->clock_slots * (job->sensor->half_rate_clock ? 2 : 1)
                                        : job->pixel->edges.pixel_slots;
    const double slot_ps = job->pixel->edges.slot_ps;
    const struct place from = place_of(job, from_edge);
    const struct ccdtg_instant to = following(from, place_of(job, to_edge), period_slots);
    const struct ccdtg_rule *const rule = ccdtg_limit_rule(limit);
    struct ccdtg_limit *const stated =
        ccdtg_edges_limit(&job->pixel->edges, to, from.instant,
                          ccdtg_limit_min_ps(limit, (double)job->clock_slots * slot_ps), rule->name,
                          limit->kind <= CCDTG_LIMIT_RESET_WIDTH ? width_words(job, lane, on)
                          : limit->kind == CCDTG_LIMIT_CP_START ? "the clamp begins after the reset"
                          : limit->kind == CCDTG_LIMIT_CP_ORDER ? "the clamp ends after the reset"
                                                                : rule->what);
    const ccdtg_ps duty_ps =
        (ccdtg_ps)ceil((double)period_slots * slot_ps * job->sensor->min_duty_percent / 100.0);
    if (limit->kind != CCDTG_LIMIT_CLOCK_WIDTH) {
        stated->enough_ps = job->enough_ps;
        stated->min_ps = ccdtg_most(stated->min_ps, limit->kind == CCDTG_LIMIT_RESET_WIDTH ? 1 : 0);
    } else if (duty_ps > stated->min_ps) {
        stated->min_ps = duty_ps;
        stated->rule = "sensor.duty";
    }
    if (limit->max != CCDTG_NO_MAX) {
        ccdtg_edges_limit(&job->pixel->edges, from.instant, to, -limit->max, rule->name, rule->what)
            ->enough_ps = job->enough_ps;
    }
}

/* By the edges' times, whatever order their ranks assume. */
bool ccdtg_pixel_keeps_minimum(const struct ccdtg_sensor_spec *sensor,
                               const struct ccdtg_pixel *pixel,
                               const struct ccdtg_edge_limit *limit) {
    const struct job job = {.sensor = sensor};
    const struct ccdtg_edges *const edges = &pixel->edges;
    const double clock_ps =
        edges->slot_ps * (double)ccdtg_period_slots(pixel, ccdtg_lowest_lane(sensor->pins.serial));
    const double period_ps =
        (ccdtg_limit_pins(limit) & sensor->pins.serial) != 0 ? clock_ps : ccdtg_pixel_ps(pixel);
    bool keeps = true;
    for (ccdtg_edge_set from = limit->from; from != 0; from &= from - 1) {
        for (ccdtg_edge_set to = limit->to; to != 0; to &= to - 1) {
            const double apart_ps = ccdtg_edges_time_ps(edges, place_of(&job, to).instant) -
                                    ccdtg_edges_time_ps(edges, place_of(&job, from).instant);
            const double periods =
                (from & -from) == (to & -to) ? 1.0 : ceil((-0.5 - apart_ps) / period_ps);
            keeps &=
                apart_ps + periods * period_ps + 0.5 >= (double)ccdtg_limit_min_ps(limit, clock_ps);
        }
    }
    return keeps;
}

/* States those of the description's limits that are between these pins alone. */
static void state_limits(const struct job *job, uint32_t pins) {
    for (uint32_t i = 0; i < job->sensor->limit_count; i++) {
        const struct ccdtg_edge_limit *const limit = &job->sensor->limits[i];
        const size_t count =
            (size_t)(__builtin_popcountll(limit->from) * __builtin_popcountll(limit->to)) *
            (limit->max != CCDTG_NO_MAX ? 2 : 1);
        if ((job->pixel->planned_limits >> i & 1) != 0 || (ccdtg_limit_pins(limit) & ~pins) != 0 ||
            job->pixel->edges.limit_count + count > MAX_SENSOR_LIMITS) {
            continue;
        }
        job->pixel->planned_limits |= CCDTG_BIT(i);
        for (ccdtg_edge_set from = limit->from; from != 0; from &= from - 1) {
            for (ccdtg_edge_set to = limit->to; to != 0; to &= to - 1) {
                state_between(job, limit, from & -from, to & -to);
            }
        }
    }
}

static void constrain_resets(const struct job *job) {
    const struct ccdtg_sensor_pins *const pins = &job->sensor->pins;
    struct ccdtg_edges *const edges = &job->pixel->edges;
    ccdtg_edges_tie(edges, ccdtg_start(CCDTG_LANE_RG).edge, ccdtg_at(CCDTG_EDGE_ORIGIN), 0.0);
    if (pins->clamp != 0 && !clamp_follows(job->sensor, ccdtg_edges_of(pins->reset, pins->reset))) {
        ccdtg_edges_tie(edges, ccdtg_start(CCDTG_LANE_CP).edge, ccdtg_start(CCDTG_LANE_RG), 0.0);
    }
    state_limits(job, pins->reset | pins->clamp);
    ccdtg_edges_limit(
        edges, ccdtg_packet_edge(job->sensor, ccdtg_lowest_lane(ccdtg_packet_pins(job->sensor))),
        ccdtg_reset_end(job->sensor), 0, "sensor.reset_order", "the packet comes after the reset");
}

/* The other pins of a step follow one that is placed by hand. */
static struct place leader_of(const struct job *job, uint32_t step) {
    const uint32_t pins = job->sensor->pixel_cycle.steps[step].toggles;
    unsigned leader = ccdtg_lowest_lane(pins);
    for (uint32_t left = pins; left != 0; left &= left - 1) {
        leader = job->request->scenario->timing.pulses[ccdtg_lowest_lane(left)].given
                     ? ccdtg_lowest_lane(left)
                     : leader;
    }
    return place_of_step(job, step, leader);
}

static void tie_first_step(const struct job *job) {
    const struct ccdtg_sensor_spec *const sensor = job->sensor;
    struct ccdtg_edges *const edges = &job->pixel->edges;
    const struct place first = leader_of(job, first_step(sensor));
    const struct ccdtg_instant packet = leader_of(job, delivering_step(sensor)).instant;
    const ccdtg_ps after_ps = first_step_ps(sensor);
    if (!ccdtg_sensor_has_reference(sensor)) {
        ccdtg_edges_tie(edges, packet.edge, ccdtg_at(CCDTG_EDGE_ORIGIN), 0.0);
        ccdtg_edges_tie(edges, first.instant.edge, ccdtg_later(packet, job->clock_slots / 2), 0.0);
    } else {
        ccdtg_edges_tie(
            edges, first.instant.edge,
            ccdtg_later(sensor->half_rate_clock ? packet : ccdtg_start(CCDTG_LANE_RG),
                        first.periods_late * job->clock_slots),
            after_ps == 0 ? 0.0 : (double)after_ps + copysign(edges->slot_ps, (double)after_ps));
    }
}

static int goes_off(const struct ccdtg_sensor_spec *sensor, unsigned edge) {
    return (sensor->pins.idle >> edge / 2 & 1) != edge % 2;
}

/* In an abrupt cycle a gate goes off a slot after the next goes on, which covers unlike delays. */
static void order_steps(const struct job *job) {
    const struct ccdtg_cycle *const cycle = &job->sensor->pixel_cycle;
    struct ccdtg_edges *const edges = &job->pixel->edges;
    const struct place reset_end = {ccdtg_end(CCDTG_LANE_RG), RESET_OFF, 0};
    for (uint32_t step = 0; step < cycle->count; step++) {
        const struct place leader = leader_of(job, step);
        const struct place next = leader_of(job, (step + 1) % cycle->count);
        for (uint32_t left = cycle->steps[step].toggles; left != 0; left &= left - 1) {
            const unsigned edge = step_edge(job->sensor, step, ccdtg_lowest_lane(left)).edge;
            if (edge != leader.instant.edge) {
                const int later =
                    goes_off(job->sensor, edge) - goes_off(job->sensor, leader.instant.edge);
                ccdtg_edges_tie(edges, edge, leader.instant,
                                cycle->abrupt ? later * edges->slot_ps : 0.0);
            }
        }
        if (cycle->count > 2 && leader.rank != PACKET) {
            const bool last = next.rank == PACKET;
            ccdtg_edges_limit(edges, following(leader, last ? reset_end : next, job->clock_slots),
                              leader.instant, 1, last ? "video.unsettled" : "charge.lost",
                              last ? "the register's steps end within the reset"
                                   : "the register's steps keep their order")
                ->enough_ps = job->enough_ps;
        }
    }
}

static void limit_skew(const struct job *job) {
    const struct ccdtg_cycle *const cycle = &job->sensor->pixel_cycle;
    const uint32_t pair = ccdtg_cell_pins(&job->sensor->cells.serial);
    uint32_t step = delivering_step(job->sensor);
    while (step > 0 && (cycle->steps[step].toggles & pair) != pair) {
        step--;
    }
    if (__builtin_popcount(pair) == 2 && (cycle->steps[step].toggles & pair) == pair) {
        const struct ccdtg_instant a = step_edge(job->sensor, step, ccdtg_lowest_lane(pair));
        const struct ccdtg_instant b =
            step_edge(job->sensor, step, ccdtg_lowest_lane(pair & (pair - 1)));
        const ccdtg_ps skew_ps = job->sensor->clock_skew_ps;
        ccdtg_edges_limit(&job->pixel->edges, a, b, -skew_ps, "sensor.clock_skew",
                          "the second phase is not too late");
        ccdtg_edges_limit(&job->pixel->edges, b, a, -skew_ps, "sensor.clock_skew",
                          "the second phase is not too early");
    }
}

void ccdtg_constrain_pixel_cycle(const struct ccdtg_request *request,
                                 const struct ccdtg_pairing *pairing, struct ccdtg_pixel *pixel) {
    const struct ccdtg_sensor_spec *const sensor = request->sensor;
    const struct job job = {
        request, sensor, pixel, ccdtg_clock_slots(pairing, pixel),
        ccdtg_most(sensor->reset_width_ps / 2, (ccdtg_ps)(ccdtg_pixel_ps(pixel) / 16.0))};
    const uint32_t resets = sensor->pins.reset | sensor->pins.clamp;
    const uint32_t pulsed = resets | ccdtg_cycle_pins(&sensor->pixel_cycle);
    for (uint32_t left = ccdtg_pixel_pins(&sensor->pins); left != 0; left &= left - 1) {
        const uint32_t pin = left & -left;
        const bool serial = (pin & resets) == 0;
        pixel->pins[ccdtg_lowest_lane(pin)] = (struct ccdtg_pin_use){
            (pin & pulsed) == 0                 ? CCDTG_PIN_RESTING
            : serial && sensor->half_rate_clock ? CCDTG_PIN_TOGGLE
                                                : CCDTG_PIN_PULSE,
            (ccdtg_sensor_rest_lanes(sensor) & pin) != 0, serial, serial ? job.clock_slots : 0};
    }
    pixel->planned_limits = 0;
    if (resets != 0) {
        constrain_resets(&job);
    }
    tie_first_step(&job);
    order_steps(&job);
    state_limits(&job, pulsed);
    limit_skew(&job);
}
