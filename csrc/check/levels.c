#include "check/levels.h"

#include <math.h>

#define SELECT CCDTG_BIT(CCDTG_AFE_PIN_SELECT)
#define SCLK CCDTG_BIT(CCDTG_AFE_PIN_SCLK)

void ccdtg_batch_init(struct ccdtg_batch *batch, struct ccdtg_trace *trace,
                      const struct ccdtg_port ports[CCDTG_PORTS]) {
    batch->open = (struct ccdtg_instant){.volts = {NAN, NAN, NAN}};
    batch->open_has_news = false;
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        batch->open.high |= ports[port].source == CCDTG_PORT_HIGH ? CCDTG_BIT(port) : 0;
        batch->open.low |= ports[port].source == CCDTG_PORT_LOW ? CCDTG_BIT(port) : 0;
        if (ports[port].signal != NULL) {
            ccdtg_trace_watch(trace, ports[port].signal->net);
        }
    }
}

static uint32_t with_bit(uint32_t word, unsigned index, bool set) {
    return set ? word | CCDTG_BIT(index) : word & ~CCDTG_BIT(index);
}

static void take_change(struct ccdtg_instant *instant, const struct ccdtg_port ports[CCDTG_PORTS],
                        const struct ccdtg_trace_event *event) {
    const bool real = event->kind == CCDTG_TRACE_REAL;
    for (unsigned port = real ? CCDTG_AFE_PINS : 0; port < (real ? CCDTG_PORTS : CCDTG_AFE_PINS);
         port++) {
        if (ports[port].signal == NULL || ports[port].signal->net != event->net) {
            continue;
        }
        if (!real) {
            const char level = ccdtg_trace_bit(event, ports[port].position);
            instant->high = with_bit(instant->high, port, level == '1');
            instant->low = with_bit(instant->low, port, level == '0');
            instant->undriven = with_bit(instant->undriven, port, level == 'z');
        } else if (isfinite(event->real)) {
            /* No input survives a kilovolt, and the models' sums then stay finite. */
            instant->volts[port - CCDTG_AFE_PINS] = fmin(fmax(event->real, -1e3), 1e3);
        }
    }
}

bool ccdtg_batch_read(struct ccdtg_batch *batch, struct ccdtg_trace *trace,
                      const struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error) {
    batch->count = 0;
    batch->end = CCDTG_BATCH_FULL;
    while (batch->count < CCDTG_BATCH_INSTANTS) {
        struct ccdtg_trace_event event;
        if (!ccdtg_trace_next(trace, &event, error)) {
            return false;
        }
        const bool stops = event.kind == CCDTG_TRACE_END || event.kind == CCDTG_TRACE_PAUSE;
        if (batch->open_has_news && (stops || event.time_ps != batch->open.time_ps)) {
            batch->instants[batch->count++] = batch->open;
        }
        batch->open_has_news = !stops;
        batch->end_ps = batch->open.time_ps = event.time_ps;
        if (stops) {
            batch->end = event.kind == CCDTG_TRACE_END ? CCDTG_BATCH_LAST : CCDTG_BATCH_PAUSED;
            break;
        }
        take_change(&batch->open, ports, &event);
    }
    return true;
}

/* Whether the first frame lacks bits only because it began before the trace did. On a shared bus
 * nothing marks a frame's start, so its clock must be running already. */
static bool begins_within_frame(const struct ccdtg_levels *levels,
                                const struct ccdtg_batch *batch) {
    const uint32_t turn = levels->family->bus_turn_pin;
    if (turn != 0 ? (levels->held & turn) == 0 : (levels->held & SELECT) != 0) {
        return false;
    }
    ccdtg_ps rises_ps[2] = {CCDTG_NEVER, CCDTG_NEVER};
    unsigned rises = 0;
    unsigned bits = 0;
    bool ended = (levels->held & SELECT) != 0;
    uint32_t held = levels->held;
    for (size_t i = 0; i < batch->count && !(ended && rises >= 2); i++) {
        const struct ccdtg_instant *const instant = &batch->instants[i];
        const uint32_t rose = instant->high & ~held;
        held = (held | instant->high) & ~instant->low;
        ended |= (rose & SELECT) != 0;
        if ((rose & SCLK) != 0) {
            rises_ps[rises < 2 ? rises : 1] = rises < 2 ? instant->time_ps : rises_ps[1];
            rises++;
            bits += !ended;
        }
    }
    const bool running =
        rises >= 2 && rises_ps[0] - batch->instants[0].time_ps <= rises_ps[1] - rises_ps[0];
    return ended && (turn == 0 || running) &&
           bits < ccdtg_serial_layout(levels->family, CCDTG_ORDER_READ_ADDRESS_DATA).bits;
}

static void hide_cut_frame(struct ccdtg_levels *levels) {
    if (levels->in_cut_frame) {
        levels->pins = (levels->pins & ~SELECT) | (levels->family->idle_pins & SELECT);
    }
}

void ccdtg_levels_start(struct ccdtg_levels *levels, const struct ccdtg_family *family,
                        const struct ccdtg_batch *batch) {
    *levels = (struct ccdtg_levels){.family = family, .held = family->idle_pins};
    for (unsigned pin = 0; pin < CCDTG_AFE_PINS; pin++) {
        levels->shared |= ccdtg_port_bus_bit(family, pin) >= 0 ? CCDTG_BIT(pin) : 0;
    }
    for (size_t i = batch->count; i-- > 0;) {
        const uint32_t counted = i == 0 ? UINT32_MAX : ~levels->shared;
        levels->held |= batch->instants[i].high & counted;
        levels->held &= ~(batch->instants[i].low & counted);
    }
    levels->in_cut_frame = begins_within_frame(levels, batch);
    levels->pins = levels->held;
    hide_cut_frame(levels);
}

uint32_t ccdtg_levels_next(struct ccdtg_levels *levels, const struct ccdtg_instant *instant) {
    const uint32_t idle = levels->family->idle_pins;
    const uint32_t before = levels->held;
    const uint32_t pulled_down = instant->undriven & levels->shared;
    levels->held = (levels->held | instant->high) & ~(instant->low | pulled_down);
    levels->pins = levels->held;
    hide_cut_frame(levels);
    levels->in_cut_frame &= ((before ^ idle) & ~(levels->held ^ idle) & SELECT) == 0;
    return levels->pins;
}
