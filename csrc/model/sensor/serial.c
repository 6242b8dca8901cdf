/* What each change of pins does to the packets in the serial register. */
#include "model/sensor/internal.h"

#include <string.h>

static uint32_t state_of(struct ccdtg_serial_register *serial, struct ccdtg_serial_state state) {
    for (uint32_t i = 1; i <= serial->state_count; i++) {
        if (serial->states[i].collecting == state.collecting &&
            serial->states[i].held == state.held) {
            return i;
        }
    }
    if (serial->state_count + 1 == CCDTG_SERIAL_STATES) {
        memset(serial->moves, 0, sizeof serial->moves);
        serial->state_count = serial->state = 0;
    }
    serial->states[++serial->state_count] = state;
    return serial->state_count;
}

static bool spans_cells(const struct ccdtg_sensor *sensor, uint64_t well) {
    const struct ccdtg_channel *const channel = &sensor->serial.channel;
    const uint64_t in_run = well & ~channel->cells[channel->cell_count - 1];
    return (uint32_t)__builtin_popcountll(in_run) >= sensor->spec.cells.serial.count;
}

/* Whether one well reaches from a column's last fed gate to the next column's first. */
static bool joins_columns(const struct ccdtg_sensor_spec *spec, uint32_t pins) {
    const struct ccdtg_cell *const cell = &spec->cells.serial;
    bool joins = cell->count > 2;
    for (uint32_t i = 0; i < cell->count; i++) {
        const uint32_t beside = cell->gates[(i + 1) % cell->count] & spec->pins.fed;
        const uint32_t behind = cell->gates[(i + cell->count - 1) % cell->count] & spec->pins.fed;
        const bool inner = (cell->gates[i] & spec->pins.fed) != 0 && beside != 0 && behind != 0;
        joins &= inner || (cell->gates[i] & pins) != 0;
    }
    return joins;
}

void ccdtg_serial_fill(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t pins) {
    struct ccdtg_serial_register *const serial = &sensor->serial;
    const struct ccdtg_channel *const channel = &serial->channel;
    if (channel->count == 0) {
        serial->channel = ccdtg_register_channel(&sensor->spec);
    }
    const uint64_t collecting =
        ccdtg_channel_collecting(channel, pins, serial->states[serial->state].collecting);
    uint64_t held = ccdtg_channel_fed_wells(channel, &sensor->spec, collecting);
    if (joins_columns(&sensor->spec, pins)) {
        const struct ccdtg_mishap mishap = {now_ps, pins, pins, sensor->spec.pins.serial,
                                            CCDTG_MIXED};
        ccdtg_line_spoil(sensor, mishap, 0, UINT64_MAX);
    }
    if ((pins & sensor->spec.pins.fed) ==
        0) { /* the line has just begun, or a row has stayed under a gate that went off */
        held = serial->state == 0 ? collecting & ~channel->exit
                                  : ccdtg_channel_fed_wells(channel, &sensor->spec,
                                                            ccdtg_channel_collecting(
                                                                channel, sensor->spec.pins.fed, 0));
    }
    serial->state = state_of(serial, (struct ccdtg_serial_state){collecting, held});
    /* If a row enters only by the fed gates that run on into the next cell, the first element has
     * no cell, and counts as coming out with the second. */
    const struct ccdtg_sensor_cells *const cells = &sensor->spec.cells;
    uint32_t own = 0;
    for (uint32_t i = cells->first_fed; i < cells->serial.count; i++) {
        own |= cells->serial.gates[i] & sensor->spec.pins.fed;
    }
    serial->pooled =
        (pins & own) == 0 && (pins & sensor->spec.pins.fed) != 0 && (sensor->rest & own) != 0;
}

/* A packet that is lost keeps its place in the line, so that those behind it keep their numbers. */
static uint32_t follow(const struct ccdtg_sensor *sensor, struct ccdtg_serial_state from,
                       struct ccdtg_serial_state *to) {
    const struct ccdtg_channel *const channel = &sensor->serial.channel;
    const uint32_t last_cell = channel->cell_count - 1;
    uint32_t events = 0;
    bool far_cell_held = false;
    for (uint64_t left = from.held; left != 0;) {
        const uint64_t packet = ccdtg_channel_front(channel, left);
        const uint64_t homes = ccdtg_channel_homes(channel, to->collecting, packet);
        const uint32_t cell = ccdtg_channel_cell(channel, packet);
        const bool meets = (homes & to->held) != 0;
        const bool pools = meets && ccdtg_channel_cell(channel, homes) == last_cell;
        const enum ccdtg_mishap_kind kind =
            homes == 0                                        ? CCDTG_LOST
            : homes != ccdtg_channel_front(channel, homes)    ? CCDTG_SPLIT
            : (meets && !pools) || spans_cells(sensor, homes) ? CCDTG_MIXED
                                                              : CCDTG_NO_MISHAP;
        if (kind != CCDTG_NO_MISHAP && cell > 0) {
            events &= CCDTG_BIT(MOVE_MISHAP_SHIFT) - 1;
            events |= (uint32_t)kind << MOVE_MISHAP_SHIFT | (cell < last_cell ? MOVE_HARMS_ALL : 0);
        }
        events |= left == from.held && kind == CCDTG_NO_MISHAP && cell == last_cell
                      ? MOVE_SPARES_FIRST
                      : 0;
        /* At half rate two registers take turns, so each change of the phases brings a packet. */
        const bool delivers =
            homes == channel->exit || (sensor->spec.half_rate_clock && homes != packet);
        events |= (delivers ? MOVE_DELIVERS : 0) | (pools ? MOVE_POOLS : 0);
        const uint64_t lies = (homes != 0 ? homes : packet) & ~channel->exit;
        far_cell_held |= lies != 0 && ccdtg_channel_cell(channel, lies) == 0;
        to->held |= lies;
        left &= ~packet;
    }
    to->held |= far_cell_held ? 0 : ccdtg_channel_new_well(channel, to->collecting, to->held, 0);
    return (events & MOVE_HARMS_ALL) != 0 ? events : events & ~(uint32_t)MOVE_SPARES_FIRST;
}

struct ccdtg_serial_move ccdtg_serial_learn(struct ccdtg_sensor *sensor) {
    struct ccdtg_serial_register *const serial = &sensor->serial;
    const struct ccdtg_serial_state from = serial->states[serial->state];
    struct ccdtg_serial_state to = {
        .collecting = ccdtg_channel_collecting(&serial->channel, sensor->pins, from.collecting)};
    const uint32_t events = follow(sensor, from, &to);
    const struct ccdtg_serial_move move = {(uint8_t)state_of(serial, to), (uint8_t)events};
    serial->moves[serial->state][sensor->pins & sensor->spec.pins.serial] = move;
    return move;
}
