#include "check/pixels/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A bus, or a single wire, with its bits from the lowest. */
struct wires {
    struct ccdtg_port bits[CCDTG_MAX_SAMPLE_BITS];
    uint32_t count;
    uint32_t high;
    uint32_t known;
};

static bool find_bus(const struct ccdtg_trace_facts *trace, const char *name, struct wires *bus,
                     struct ccdtg_error *error) {
    struct ccdtg_error past_the_end;
    while (bus->count < CCDTG_MAX_SAMPLE_BITS &&
           ccdtg_wire_find(trace, name, (int)bus->count, &bus->bits[bus->count],
                           bus->count == 0 ? error : &past_the_end)) {
        const struct ccdtg_trace_signal *const signal = bus->bits[bus->count].signal;
        if (signal->width > CCDTG_MAX_SAMPLE_BITS) {
            return CCDTG_FAIL(error, "%s has %u bits; give a signal that holds one sample",
                              signal->path, signal->width);
        }
        if (signal->width > 1 && signal->left < signal->right) {
            bus->bits[bus->count].position = bus->count;
        }
        bus->count++;
    }
    return bus->count > 0;
}

static void watch(struct ccdtg_trace *trace, struct wires *wires) {
    for (uint32_t i = 0; i < wires->count; i++) {
        if (wires->bits[i].signal != NULL) {
            ccdtg_trace_watch(trace, wires->bits[i].signal->net);
        } else {
            wires->known = 1;
            wires->high = wires->bits[i].source == CCDTG_PORT_HIGH;
        }
    }
}

static void follow(struct wires *wires, const struct ccdtg_trace_event *event) {
    for (uint32_t i = 0; i < wires->count; i++) {
        const struct ccdtg_port *const bit = &wires->bits[i];
        if (bit->signal == NULL ||
            (event->kind != CCDTG_TRACE_PAUSE &&
             (event->kind == CCDTG_TRACE_END || bit->signal->net != event->net))) {
            continue;
        }
        const int level = event->kind == CCDTG_TRACE_BITS   ? ccdtg_trace_bit(event, bit->position)
                          : event->kind != CCDTG_TRACE_REAL ? 'x'
                          : event->real == 0.0              ? '0'
                          : event->real == 1.0              ? '1'
                                                            : 'x';
        const uint32_t mask = UINT32_C(1) << i;
        wires->known = (wires->known & ~mask) | (level == '0' || level == '1' ? mask : 0);
        wires->high = (wires->high & ~mask) | (level == (bit->inverted ? '0' : '1') ? mask : 0);
    }
}

static int64_t value_of(const struct wires *wires) {
    return wires->known == (UINT64_C(1) << wires->count) - 1 ? wires->high : CCDTG_UNKNOWN_SAMPLE;
}

enum { DATA, VALID, CLOCK, SIGNALS };

static bool find_signals(const struct ccdtg_trace_facts *trace, const char *signals,
                         struct wires wires[SIGNALS], struct ccdtg_error *error) {
    const char *at = signals;
    for (size_t i = 0; i < SIGNALS; i++) {
        char name[1024];
        at += strspn(at, " ");
        const size_t length = strcspn(at, ",");
        if (length == 0 || (at[length] == '\0') != (i == CLOCK)) {
            return CCDTG_FAIL(error, "--pixels %s: give three signals, as DATA,VALID,CLOCK",
                              signals);
        }
        (void)snprintf(name, sizeof name, "%.*s", (int)length, at);
        at += length + (i != CLOCK);
        wires[i].count = i != DATA;
        if (i == DATA ? !find_bus(trace, name, &wires[i], error)
                      : !ccdtg_wire_find(trace, name, -1, &wires[i].bits[0], error)) {
            ccdtg_error_prefix(error, "--pixels %s: %s: ", signals, name);
            return false;
        }
    }
    return true;
}

static bool add(struct ccdtg_samples *samples, struct ccdtg_sample sample) {
    if ((samples->count & (samples->count - 1)) == 0) {
        void *const more = realloc(samples->items, (2 * samples->count + 1) * sizeof sample);
        if (more == NULL) {
            return false;
        }
        samples->items = more;
    }
    samples->items[samples->count++] = sample;
    return true;
}

bool ccdtg_read_samples(struct ccdtg_trace *trace, const char *signals, ccdtg_ps from_ps,
                        ccdtg_ps to_ps, struct ccdtg_samples *samples, struct ccdtg_error *error) {
    struct wires wires[SIGNALS] = {0};
    if (!find_signals(ccdtg_trace_facts(trace), signals, wires, error) ||
        !ccdtg_trace_rewind(trace, error)) {
        return false;
    }
    int64_t before[SIGNALS];
    for (size_t i = 0; i < SIGNALS; i++) {
        watch(trace, &wires[i]);
        before[i] = CCDTG_UNKNOWN_SAMPLE;
    }
    samples->bits = wires[DATA].count;
    struct ccdtg_trace_event event = {.kind = CCDTG_TRACE_PAUSE};
    while (event.kind != CCDTG_TRACE_END && samples->count < CCDTG_MAX_SAMPLES &&
           (to_ps == 0 || event.time_ps <= to_ps)) {
        const ccdtg_ps now_ps = event.time_ps;
        if (!ccdtg_trace_next(trace, &event, error)) {
            return false;
        }
        const bool instant_ends = event.time_ps != now_ps || event.kind == CCDTG_TRACE_END;
        if (instant_ends && now_ps >= from_ps && before[CLOCK] == 0 &&
            value_of(&wires[CLOCK]) == 1 && before[VALID] == 1 &&
            !add(samples, (struct ccdtg_sample){now_ps, before[DATA]})) {
            return CCDTG_FAIL(error, "out of memory");
        }
        for (size_t i = 0; i < SIGNALS; i++) {
            before[i] = instant_ends ? value_of(&wires[i]) : before[i];
            follow(&wires[i], &event);
        }
    }
    return true;
}

bool ccdtg_read_bus(struct ccdtg_trace *trace, const char *name, uint32_t bits,
                    struct ccdtg_samples *readings, bool *found, struct ccdtg_error *error) {
    struct wires bus = {0};
    struct ccdtg_error absent;
    *found = find_bus(ccdtg_trace_facts(trace), name, &bus, &absent) && bus.count >= bits;
    if (!*found) {
        return true;
    }
    if (!ccdtg_trace_rewind(trace, error)) {
        return false;
    }
    bus.count = bits;
    watch(trace, &bus);
    for (size_t next = 0; next < readings->count;) {
        struct ccdtg_trace_event event;
        if (!ccdtg_trace_next(trace, &event, error)) {
            return false;
        }
        while (next < readings->count &&
               (readings->items[next].time_ps < event.time_ps || event.kind == CCDTG_TRACE_END)) {
            readings->items[next++].value = value_of(&bus);
        }
        follow(&bus, &event);
    }
    return true;
}
