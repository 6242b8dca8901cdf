#include "part/sensor/channel.h"

static void add_cells(struct ccdtg_channel *channel, const struct ccdtg_cell *cell, uint32_t times,
                      bool one_way) {
    for (uint32_t time = 0; time < times && cell->count > 0; time++, channel->cell_count++) {
        for (uint32_t i = 0; i < cell->count; i++, channel->count++) {
            const uint64_t gate = UINT64_C(1) << channel->count;
            channel->gates[channel->count] = cell->gates[i];
            channel->cell_of[channel->count] = (uint8_t)channel->cell_count;
            channel->cells[channel->cell_count] |= gate;
            channel->one_way |= one_way ? gate : 0;
        }
    }
    channel->exit = UINT64_C(1) << channel->count;
}

struct ccdtg_channel ccdtg_column_channel(const struct ccdtg_sensor_spec *spec) {
    const struct ccdtg_sensor_cells *const cells = &spec->cells;
    const struct ccdtg_cell *const last_run =
        cells->store.count > 0 ? &cells->store : &cells->image;
    struct ccdtg_channel channel = {.exit_pins = spec->pins.fed, .exit_is_a_well = true};
    add_cells(&channel, &cells->image, CCDTG_RUN_CELLS, cells->image.count == 2);
    add_cells(&channel, &cells->store, CCDTG_RUN_CELLS, cells->store.count == 2);
    add_cells(&channel, &cells->last_row, 1, last_run->count == 2);
    return channel;
}

struct ccdtg_channel ccdtg_register_channel(const struct ccdtg_sensor_spec *spec) {
    const struct ccdtg_cell *const cell = &spec->cells.serial;
    const struct ccdtg_cell *const last = &spec->cells.last_element;
    /* Two plain phases give up their last packet as they do any other: once both have changed. */
    const bool plain = cell->count == 2 && last->count == 2 && last->gates[1] == cell->gates[1];
    struct ccdtg_channel channel = {.exit_pins = plain ? cell->gates[0] : 0};
    add_cells(&channel, cell, CCDTG_RUN_CELLS, cell->count == 2);
    add_cells(&channel, last, 1, cell->count == 2);
    return channel;
}

uint64_t ccdtg_channel_collecting(const struct ccdtg_channel *channel, uint32_t pins,
                                  uint64_t before) {
    const bool open = channel->exit_pins == 0 || (pins & channel->exit_pins) != 0;
    uint64_t collecting = open ? channel->exit : 0;
    for (uint64_t i = 0, gate = 1; gate != channel->exit; i++, gate <<= 1) {
        const uint32_t on = pins & channel->gates[i];
        if (on != 0) {
            collecting |= on == channel->gates[i] ? gate : gate & before;
        }
    }
    return collecting;
}

/* The runs of `open` that hold one of these gates. */
static uint64_t runs_over(uint64_t open, uint64_t gates) {
    uint64_t found = 0;
    for (uint64_t more = gates & open; more != found; more |= (more << 1 | more >> 1) & open) {
        found = more;
    }
    return found;
}

static uint64_t wells_over(const struct ccdtg_channel *channel, uint64_t collecting,
                           uint64_t gates) {
    const uint64_t alone = channel->one_way | channel->exit;
    return (collecting & alone & gates) | runs_over(collecting & ~alone, gates);
}

uint64_t ccdtg_channel_homes(const struct ccdtg_channel *channel, uint64_t collecting,
                             uint64_t packet) {
    const uint64_t overlapping = wells_over(channel, collecting, packet);
    if (overlapping != 0) {
        return overlapping;
    }
    if ((packet & channel->one_way) != 0) {
        const uint64_t ahead = wells_over(channel, collecting, packet << 1);
        return ahead != 0 ? ahead : packet;
    }
    const uint64_t touching =
        wells_over(channel, collecting, packet << 1 | (packet >> 1 & ~channel->one_way));
    const uint64_t inside = touching & ~channel->exit;
    return channel->exit_is_a_well || inside == 0 ? touching : inside;
}

uint64_t ccdtg_channel_front(const struct ccdtg_channel *channel, uint64_t gates) {
    const bool one_run = ((gates + (gates & -gates)) & gates) == 0;
    if (one_run && (gates & (channel->one_way | channel->exit)) == 0) {
        return gates;
    }
    return wells_over(channel, gates, UINT64_C(1) << (63 - __builtin_clzll(gates)));
}

uint64_t ccdtg_channel_new_well(const struct ccdtg_channel *channel, uint64_t collecting,
                                uint64_t taken, uint32_t cell) {
    const uint64_t gates = channel->cells[cell];
    uint64_t starts = collecting & gates & ~taken;
    starts &= (gates & channel->one_way) != 0 ? gates & -gates : ~(collecting << 1);
    const uint64_t well = wells_over(channel, collecting, starts & -starts);
    return (well & taken) == 0 ? well : 0;
}

/* With neither of two phases on, packets lie where the last pulse of the second left them. */
uint64_t ccdtg_channel_first_well(const struct ccdtg_channel *channel, uint64_t collecting,
                                  uint32_t cell) {
    const uint64_t well = ccdtg_channel_new_well(channel, collecting, 0, cell);
    const uint64_t second = (channel->cells[cell] & -channel->cells[cell]) << 1;
    const bool spills = cell + 1 == channel->cell_count && (collecting & second) == 0;
    return well != 0 || spills ? well : second & channel->one_way;
}

uint64_t ccdtg_channel_fed_wells(const struct ccdtg_channel *channel,
                                 const struct ccdtg_sensor_spec *spec, uint64_t collecting) {
    const uint32_t phases = spec->cells.serial.count;
    uint64_t fed = 0;
    for (uint32_t i = spec->cells.first_fed; i < channel->cell_count * phases; i++) {
        fed |= (uint64_t)((spec->cells.serial.gates[i % phases] & spec->pins.fed) != 0) << i;
    }
    const uint64_t wells = wells_over(channel, collecting, fed);
    const uint64_t last = fed & (collecting << phases) & channel->cells[channel->cell_count - 1];
    return (wells & last) == 0 ? wells | (last & -last) : wells;
}

/* Appends such as " and p1 and p3 were low", and returns whether there was anything to say. */
static bool tell(const struct ccdtg_sensor_spec *spec, uint32_t pins, const char *before,
                 const char *one, const char *several, struct ccdtg_error *words) {
    for (uint32_t left = pins; left != 0; left &= left - 1) {
        const bool last = (left & (left - 1)) == 0;
        ccdtg_error_append(words, "%s%s",
                           left == pins ? before
                           : last       ? " and "
                                        : ", ",
                           spec->pins.names[ccdtg_lowest_lane(left)]);
    }
    if (pins != 0) {
        ccdtg_error_append(words, " %s", (pins & (pins - 1)) == 0 ? one : several);
    }
    return pins != 0;
}

void ccdtg_tell_change(const struct ccdtg_sensor_spec *spec, uint32_t pins, uint32_t before,
                       uint32_t after, struct ccdtg_error *words) {
    const uint32_t high = after ^ spec->pins.on_low;
    const uint32_t moved = pins & (before ^ after);
    const uint32_t still = pins & ~moved;
    const bool fell = tell(spec, moved & ~high, "", "fell", "fell", words);
    (void)tell(spec, moved & high, fell ? " and " : "", "rose", "rose", words);
    const char *const lead = moved != 0 ? " while " : "";
    const bool low = tell(spec, still & ~high, lead, "was low", "were low", words);
    (void)tell(spec, still & high, low ? " and " : lead, "was high", "were high", words);
}
