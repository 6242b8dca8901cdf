#include "model/wires.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { JITTER_STREAMS = 0x7100, LEAD_SIGMAS = 5 }; /* the noise is bounded at 4.9 sigma */

/* The auxiliary lanes come last, so that a seed gives each of the others the jitter that it has in
 * stored baselines. */
static uint64_t jitter_stream(unsigned lane) {
    return JITTER_STREAMS + (lane < CCDTG_LANE_AUX   ? lane
                             : lane < CCDTG_LANE_AFE ? lane + CCDTG_AFE_PINS
                                                     : lane - CCDTG_AUX_LANES);
}

bool ccdtg_wires_init(struct ccdtg_wires *wires, const struct ccdtg_circuit_config *config) {
    *wires = (struct ccdtg_wires){.next_ps = CCDTG_NEVER,
                                  .lead_ps = LEAD_SIGMAS * config->jitter_ps,
                                  .jitter_ps = (double)config->jitter_ps};
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const struct ccdtg_wire *const wire = &config->wires[lane];
        struct ccdtg_wire_queue *const queue = &wires->queues[lane];
        const bool sound = wire->stuck == CCDTG_WIRE_SOUND;
        wires->sound |= sound ? CCDTG_LANE_BIT(lane) : 0;
        if (sound ? wire->inverted : wire->stuck == CCDTG_WIRE_STUCK_HIGH) {
            wires->flipped |= CCDTG_LANE_BIT(lane);
        }
        queue->delay_ps = wire->delay_ps + wires->lead_ps;
        if (sound && queue->delay_ps > 0) {
            wires->delayed |= CCDTG_LANE_BIT(lane);
            queue->jitter = ccdtg_noise_stream(config->afe.seed, jitter_stream(lane));
            queue->arrivals_ps = malloc(CCDTG_WIRE_EDGES * sizeof(ccdtg_ps));
            if (queue->arrivals_ps == NULL) {
                return false;
            }
        }
    }
    return true;
}

void ccdtg_wires_free(struct ccdtg_wires *wires) {
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        free(wires->queues[lane].arrivals_ps);
    }
}

static ccdtg_ps *arrival(const struct ccdtg_wire_queue *queue, uint32_t position) {
    return &queue->arrivals_ps[position % CCDTG_WIRE_EDGES];
}

void ccdtg_wires_send(struct ccdtg_wires *wires, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    wires->busy |= lanes;
    wires->sent ^= lanes;
    for (; lanes != 0; lanes &= lanes - 1) {
        struct ccdtg_wire_queue *const queue = &wires->queues[__builtin_ctzll(lanes)];
        ccdtg_ps at_ps = now_ps + queue->delay_ps;
        if (wires->lead_ps != 0) {
            at_ps += llround(wires->jitter_ps * ccdtg_noise_normal(&queue->jitter));
        }
        if (queue->tail - queue->head == CCDTG_WIRE_EDGES) {
            queue->tail--;
            continue;
        }
        if (queue->tail != queue->head && at_ps <= *arrival(queue, queue->tail - 1)) {
            at_ps = *arrival(queue, queue->tail - 1) + 1;
        }
        *arrival(queue, queue->tail++) = at_ps;
        wires->next_ps = at_ps < wires->next_ps ? at_ps : wires->next_ps;
    }
}

ccdtg_lane_mask ccdtg_wires_receive(struct ccdtg_wires *wires) {
    const ccdtg_ps now_ps = wires->next_ps;
    ccdtg_lane_mask arrived = 0;
    wires->next_ps = CCDTG_NEVER;
    for (ccdtg_lane_mask lanes = wires->busy; lanes != 0; lanes &= lanes - 1) {
        const int lane = __builtin_ctzll(lanes);
        struct ccdtg_wire_queue *const queue = &wires->queues[lane];
        if (*arrival(queue, queue->head) == now_ps) {
            arrived |= CCDTG_LANE_BIT(lane);
            queue->head++;
        }
        if (queue->head == queue->tail) {
            queue->head = queue->tail = 0; /* keeps to one cache line */
            wires->busy &= ~CCDTG_LANE_BIT(lane);
        } else if (*arrival(queue, queue->head) < wires->next_ps) {
            wires->next_ps = *arrival(queue, queue->head);
        }
    }
    return arrived;
}

static bool wraps(const struct ccdtg_wire_queue *queue) {
    return queue->head % CCDTG_WIRE_EDGES + (queue->tail - queue->head) > CCDTG_WIRE_EDGES;
}

void ccdtg_wires_tidy(struct ccdtg_wires *wires) {
    for (ccdtg_lane_mask lanes = wires->busy; lanes != 0; lanes &= lanes - 1) {
        struct ccdtg_wire_queue *const queue = &wires->queues[__builtin_ctzll(lanes)];
        if (!wraps(queue)) {
            queue->tail -= queue->head;
            memmove(queue->arrivals_ps, arrival(queue, queue->head),
                    queue->tail * sizeof(ccdtg_ps));
            queue->head = 0;
        }
    }
}

void ccdtg_wires_describe(const struct ccdtg_wires *wires, struct ccdtg_state *state) {
    for (ccdtg_lane_mask lanes = wires->busy; lanes != 0; lanes &= lanes - 1) {
        const struct ccdtg_wire_queue *const queue = &wires->queues[__builtin_ctzll(lanes)];
        const size_t edges = wraps(queue) ? CCDTG_WIRE_EDGES : queue->tail - queue->head;
        ccdtg_state_block(state, "a wire", arrival(queue, wraps(queue) ? 0 : queue->head),
                          edges * sizeof(ccdtg_ps));
    }
}
