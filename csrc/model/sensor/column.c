/* Moves the packets of a column, which stands for all of them. */
#include "model/sensor/internal.h"

#include <string.h>

enum { MOST_EDGES_A_CELL = 2 * CCDTG_MAX_PHASES };

static uint32_t middle_cell(uint32_t run) {
    return run * CCDTG_RUN_CELLS + 1;
}

static uint32_t cell_of(const struct ccdtg_column *column, uint64_t gates) {
    return gates != column->channel.exit ? ccdtg_channel_cell(&column->channel, gates)
                                         : column->channel.cell_count;
}

/* The last gate, which forms one well with the register's unless a barrier is built in. */
static uint64_t joining_gate(const struct ccdtg_column *column) {
    return column->channel.exit >> 1 & ~column->channel.one_way;
}

static struct ccdtg_packet *insert(struct ccdtg_column *column, uint64_t gates) {
    uint32_t at = column->packet_count++;
    for (; at > 0 && column->packets[at - 1].gates < gates; at--) {
        column->packets[at] = column->packets[at - 1];
    }
    column->packets[at] = (struct ccdtg_packet){.gates = gates};
    return &column->packets[at];
}

/* Leaves some spoilt charge in these wells, but for those in the spare cells at the far end. */
static void leave_behind(struct ccdtg_sensor *sensor, uint64_t wells, struct ccdtg_mishap mishap) {
    struct ccdtg_column *const column = &sensor->column;
    while (wells > (column->channel.cells[0] | column->channel.cells[middle_cell(0)])) {
        const uint64_t well = ccdtg_channel_front(&column->channel, wells);
        uint32_t i = 0;
        while (i < column->packet_count && (column->packets[i].gates & well) == 0) {
            i++;
        }
        struct ccdtg_packet *const packet =
            i < column->packet_count ? &column->packets[i] : insert(column, well);
        packet->row =
            packet->row != 0 ? packet->row : ccdtg_rows_new(sensor, CCDTG_CONTENT_LIT, mishap);
        ccdtg_rows_harm(column, packet->row, mishap);
        wells &= ~well;
    }
}

/* A well that forms in a cell with no packet holds an empty one. */
static void add_empty_packets(struct ccdtg_column *column, bool first) {
    const struct ccdtg_channel *const channel = &column->channel;
    uint64_t taken = 0;
    uint32_t cells = 0;
    for (uint32_t i = 0; i < column->packet_count; i++) {
        taken |= column->packets[i].gates;
        cells |= CCDTG_BIT(cell_of(column, column->packets[i].gates));
    }
    for (uint32_t cell = 0; cell < channel->cell_count; cell++) {
        if ((cells & CCDTG_BIT(cell)) == 0) {
            const uint64_t well =
                first ? ccdtg_channel_first_well(channel, column->collecting, cell)
                      : ccdtg_channel_new_well(channel, column->collecting, taken, cell);
            if (well != 0) {
                (void)insert(column, well);
            }
        }
    }
}

static uint32_t pins_of_run(const struct ccdtg_sensor *sensor, uint32_t run) {
    return ccdtg_cell_pins(run == 0 ? &sensor->spec.cells.image : &sensor->spec.cells.store);
}

/* With all gates of a run on, whatever charge it holds spreads over all its cells. */
static void flood(struct ccdtg_sensor *sensor, uint32_t index, struct ccdtg_mishap mishap) {
    struct ccdtg_column *const column = &sensor->column;
    struct ccdtg_run *const run = &column->runs[index];
    const uint64_t cell = column->channel.cells[middle_cell(index) + 1];
    bool holds = run->held > 0;
    for (uint32_t i = 0; i < column->packet_count; i++) {
        holds |= (column->packets[i].gates & cell) != 0 && column->packets[i].row != 0;
    }
    if (holds) {
        const uint32_t spare = index == 0 ? CCDTG_RUN_CELLS - column->run_count : 0;
        run->flooded = run->length > spare ? run->length - spare : 0;
        run->mishap = mishap;
        leave_behind(sensor, cell, mishap);
    }
}

/* With all gates of a run on, or all off, its cells have no wells of their own. */
static void judge_wells(struct ccdtg_sensor *sensor, struct ccdtg_mishap change) {
    struct ccdtg_column *const column = &sensor->column;
    for (uint32_t run = 0; run < column->run_count; run++) {
        const uint64_t cell = column->channel.cells[middle_cell(run)] & ~column->channel.one_way;
        const uint64_t on = cell & column->collecting;
        change.about = pins_of_run(sensor, run);
        change.kind = cell == 0    ? CCDTG_NO_MISHAP
                      : on == 0    ? CCDTG_LOST
                      : on == cell ? CCDTG_MIXED
                                   : CCDTG_NO_MISHAP;
        const struct ccdtg_mishap earlier = column->runs[run].unsound;
        if (change.kind == CCDTG_MIXED && earlier.kind != CCDTG_MIXED) {
            flood(sensor, run, earlier.kind == CCDTG_LOST ? earlier : change);
        }
        if (change.kind != column->runs[run].unsound.kind) {
            column->runs[run].unsound =
                change.kind != CCDTG_NO_MISHAP ? change : (struct ccdtg_mishap){0};
        }
    }
}

void ccdtg_column_begin(struct ccdtg_sensor *sensor) {
    struct ccdtg_column *const column = &sensor->column;
    column->channel = ccdtg_column_channel(&sensor->spec);
    column->run_count = column->channel.cell_count / CCDTG_RUN_CELLS;
    column->collecting = ccdtg_channel_collecting(&column->channel, sensor->pins, 0);
    column->packet_count = 0;
    add_empty_packets(column, true);
    judge_wells(sensor, (struct ccdtg_mishap){0, sensor->pins, sensor->pins, 0, CCDTG_NO_MISHAP});
}

/* What harms the packet in a run's middle cell harms all those in its ring. */
static void harm_run(struct ccdtg_column *column, struct ccdtg_run *run,
                     struct ccdtg_mishap mishap) {
    if (column->free_count < column->capacity && !run->mishap_stands) {
        run->mishap = mishap;
        run->mishap_stands = true;
        run->mishaps++;
    }
}

/* A row goes into one end of the ring, and another comes out of the other. */
static uint64_t pass_through(struct ccdtg_sensor *sensor, struct ccdtg_run *run, uint64_t row,
                             bool forwards) {
    struct ccdtg_column *const column = &sensor->column;
    if (run->length == 0) {
        return row;
    }
    const uint32_t place = forwards ? run->front : (run->front + run->length - 1) % run->length;
    const uint64_t out = run->ring[place];
    run->ring[place] = (uint32_t)row;
    run->front = forwards ? (place + 1) % run->length : place;
    if (row != 0) {
        column->rows[row - 1].run_mishaps = run->mishaps;
        run->mishap_stands = false;
    }
    const bool flooded = forwards && run->flooded > 0;
    run->flooded -= flooded;
    run->held += (uint32_t)(row != 0) - (out != 0);
    if (out != 0 && (flooded || column->rows[out - 1].run_mishaps != run->mishaps)) {
        ccdtg_rows_harm(column, out, run->mishap);
    }
    return out == 0 && flooded ? ccdtg_rows_new(sensor, CCDTG_CONTENT_LIT, run->mishap) : out;
}

/* A packet that is lost keeps its place. */
struct move {
    uint64_t gates;
    enum ccdtg_mishap_kind kind;
    uint64_t behind; /* the other homes of one that is split */
};

/* `packet` includes the exit if its well reaches into the register. */
static struct move find_move(const struct ccdtg_column *column, uint64_t packet, uint64_t ahead) {
    const struct ccdtg_channel *const channel = &column->channel;
    uint64_t homes =
        ccdtg_channel_homes(channel, column->collecting | (packet & channel->exit), packet);
    if ((homes & channel->exit) != 0 && (column->collecting & joining_gate(column)) != 0) {
        homes = ccdtg_channel_homes(channel, column->collecting,
                                    (homes ^ channel->exit) | joining_gate(column));
    }
    const uint64_t front =
        homes != 0 ? ccdtg_channel_front(channel, homes) : packet & ~channel->exit;
    return (struct move){front,
                         homes == 0             ? CCDTG_LOST
                         : front != homes       ? CCDTG_SPLIT
                         : (front & ahead) != 0 ? CCDTG_MIXED
                                                : CCDTG_NO_MISHAP,
                         homes & ~front};
}

/* The pins to name when this packet comes to harm. */
static uint32_t pins_near(const struct ccdtg_sensor *sensor, uint64_t packet) {
    const struct ccdtg_channel *const channel = &sensor->column.channel;
    const uint32_t cell = ccdtg_channel_cell(channel, packet);
    return cell + 1 < channel->cell_count
               ? pins_of_run(sensor, cell / CCDTG_RUN_CELLS)
               : ccdtg_cell_pins(&sensor->spec.cells.last_row) |
                     (packet >= channel->exit >> 1 ? sensor->spec.pins.fed : 0);
}

static void blame_order(struct ccdtg_sensor *sensor, struct ccdtg_mishap change,
                        const char *effect) {
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_V_ORDER];
    if (!ccdtg_tally_that(tally, change.at_ps, effect == NULL) && tally->violations == 1) {
        struct ccdtg_error words = {""};
        ccdtg_tell_change(&sensor->spec, sensor->spec.pins.columns, change.before, change.after,
                          &words);
        ccdtg_tally_detail(tally, "%s, which %s", words.text, effect);
    }
}

/* The field's pin may go back to idle after a transfer, and no other edge may move charge back. */
static void judge_order(struct ccdtg_sensor *sensor, struct ccdtg_mishap change, uint64_t packet,
                        struct move move) {
    static const char *const effects[] = {[CCDTG_SPLIT] = "splits the rows",
                                          [CCDTG_MIXED] = "mixes the rows",
                                          [CCDTG_LOST] = "loses the rows"};
    struct ccdtg_column *const column = &sensor->column;
    const bool chose_field =
        column->gated && (change.before ^ change.after) == sensor->spec.pins.field;
    const bool backwards =
        (move.gates & -move.gates) < (packet & -packet) || move.gates < (packet & ~(packet >> 1));
    const bool futile = column->futile_edges == MOST_EDGES_A_CELL;
    column->futile_edges = chose_field || cell_of(column, move.gates) != cell_of(column, packet)
                               ? 0
                               : column->futile_edges + !futile;
    blame_order(sensor, change,
                move.kind != CCDTG_NO_MISHAP          ? effects[move.kind]
                : backwards && !chose_field           ? "moves charge back"
                : futile && column->futile_edges != 0 ? "moves no charge, like the edges before it"
                                                      : NULL);
}

/* Returns the row that the packet holds after its move. */
static uint64_t carry(struct ccdtg_sensor *sensor, struct ccdtg_packet packet, struct move move,
                      struct ccdtg_mishap change) {
    struct ccdtg_column *const column = &sensor->column;
    const uint32_t from = cell_of(column, packet.gates);
    const uint32_t to = cell_of(column, move.gates);
    if (move.kind == CCDTG_SPLIT || move.kind == CCDTG_LOST) {
        ccdtg_rows_harm(column, packet.row, change);
    }
    for (uint32_t run = 0; run < column->run_count; run++) {
        const uint32_t middle = middle_cell(run);
        if (from == middle && move.kind != CCDTG_NO_MISHAP) {
            harm_run(column, &column->runs[run], change);
        }
        const uint64_t cell = column->channel.cells[middle];
        const bool spread = (cell & ~packet.gates) == 0 || (cell & ~move.gates) == 0;
        if ((from <= middle) != (to <= middle) && !spread) {
            packet.row = pass_through(sensor, &column->runs[run], packet.row, to > from);
        }
    }
    return packet.row;
}

static void move_packets(struct ccdtg_sensor *sensor, struct ccdtg_mishap change, bool clocked,
                         uint64_t joined) {
    struct ccdtg_column *const column = &sensor->column;
    const uint32_t count = column->packet_count;
    struct ccdtg_mishap split = {0};
    uint64_t behind = 0;
    const uint64_t last_gate = column->channel.exit >> 1;
    column->packet_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct ccdtg_packet packet = column->packets[i];
        struct ccdtg_packet *const ahead =
            column->packet_count > 0 ? &column->packets[column->packet_count - 1] : NULL;
        const uint64_t exit = (packet.gates & last_gate) != 0 ? joined : 0;
        const struct move move =
            find_move(column, packet.gates | exit, ahead != NULL ? ahead->gates : 0);
        const uint32_t cell = cell_of(column, packet.gates);
        change.kind = move.kind;
        change.about = move.kind != CCDTG_NO_MISHAP ? pins_near(sensor, packet.gates) : 0;
        if (clocked && is_strict(sensor) && cell == middle_cell(0)) {
            judge_order(sensor, change, packet.gates, move);
        }
        if (clocked && (packet.gates & last_gate & ~column->collecting) != 0 &&
            (change.before ^ change.after) & column->channel.gates[column->channel.count - 1] &&
            sensor->line.restless_shifts == 0) {
            (void)ccdtg_sensor_judge_rest(sensor, change.at_ps, change.before,
                                          sensor->spec.pins.serial, "as a row reaches the line");
        }
        if (move.behind != 0 && packet.row != 0 &&
            column->rows[packet.row - 1].mishap.kind != CCDTG_LOST) {
            behind |= move.behind;
            split = change;
        }
        const uint64_t row = carry(sensor, packet, move, change);
        if (move.gates == column->channel.exit) {
            ccdtg_rows_deliver(sensor, change.at_ps, row);
        } else if (ahead != NULL && (ahead->gates & move.gates) != 0) {
            change.kind = CCDTG_MIXED;
            ahead->gates |= move.gates;
            ahead->row = ccdtg_rows_mix(sensor, ahead->row, row, change);
        } else {
            column->packets[column->packet_count++] = (struct ccdtg_packet){move.gates, row};
        }
    }
    for (uint32_t i = column->packet_count; i < count; i++) {
        column->packets[i] = (struct ccdtg_packet){0};
    }
    leave_behind(sensor, behind, split);
    add_empty_packets(column, false);
}

/* Edges that the timing chart shows together need no time between them. */
static bool belong_together(const struct ccdtg_sensor *sensor, uint32_t off, uint32_t on) {
    const struct ccdtg_cycle *const cycle = &sensor->spec.row_cycle;
    uint32_t pins = sensor->rest;
    for (uint32_t i = 0; i < cycle->count; i++) {
        pins ^= cycle->steps[i].toggles;
        if (((off | on) & ~cycle->steps[i].toggles) == 0 && (off & pins) == 0 &&
            (on & ~pins) == 0) {
            return true;
        }
    }
    return false;
}

/* Charge that is given too little time leaves some of itself behind. */
static void judge_overlap(struct ccdtg_sensor *sensor, struct ccdtg_mishap change, uint32_t edges) {
    struct ccdtg_column *const column = &sensor->column;
    struct ccdtg_tally *const tally = &sensor->tallies[CCDTG_SENSOR_V_OVERLAP];
    const uint32_t off = edges & ~change.after;
    const uint32_t on = edges & change.after;
    const bool from_idle = ((change.before ^ sensor->rest) & sensor->spec.pins.columns) == 0;
    const bool close = change.at_ps - column->edge_ps < sensor->spec.v_overlap_ps;
    if (!from_idle &&
        !(close && belong_together(sensor, off | column->edges[0], on | column->edges[1])) &&
        !ccdtg_tally_since(tally, change.at_ps, column->edge_ps)) {
        ccdtg_tally_detail(tally, "before %s", lowest_name(sensor, edges));
        change.about = sensor->spec.pins.columns;
        change.kind = CCDTG_SPLIT;
        for (uint32_t i = 0; i < column->packet_count; i++) {
            ccdtg_rows_harm(column, column->packets[i].row, change);
        }
        for (uint32_t run = 0; run < column->run_count; run++) {
            harm_run(column, &column->runs[run], change);
        }
    }
    column->edge_ps = change.at_ps;
    column->edges[0] = off;
    column->edges[1] = on;
}

/* Light is added up only when some packet of the image is about to go to another row's place. */
static bool changes_places(const struct ccdtg_column *column, uint64_t collecting) {
    for (uint32_t i = 0; i < column->packet_count; i++) {
        const uint64_t packet = column->packets[i].gates;
        const uint64_t homes = ccdtg_channel_homes(&column->channel, collecting, packet);
        const uint32_t cell = cell_of(column, packet);
        const bool in_image = column->run_count == 1 || cell < CCDTG_RUN_CELLS;
        if (in_image &&
            (homes == 0 || cell_of(column, homes) != cell ||
             ccdtg_channel_front(&column->channel, homes) != homes ||
             (packet & column->channel.one_way & (collecting ^ column->collecting)) != 0)) {
            return true;
        }
    }
    return false;
}

/* The gate empties its row's last gate. The third row from the register is the next to leave the
 * ring, and lies under the same gate as the packet of the middle cell. */
static void dump_row(struct ccdtg_sensor *sensor) {
    struct ccdtg_column *const column = &sensor->column;
    struct ccdtg_run *const run = &column->runs[column->run_count - 1];
    const uint32_t number = column->channel.cell_count - sensor->spec.cells.dump_row;
    const uint64_t cell = column->channel.cells[number];
    for (uint32_t i = 0; i < column->packet_count; i++) {
        if ((column->packets[i].gates & cell & ~(cell >> 1)) == 0) {
            continue;
        }
        if (number == middle_cell(column->run_count - 1) && run->length > 0) {
            run->held -= run->ring[run->front] != 0;
            ccdtg_rows_drop(column, run->ring[run->front]);
            run->ring[run->front] = 0;
        } else {
            ccdtg_rows_drop(column, column->packets[i].row);
            column->packets[i].row = 0;
        }
    }
}

/* What becomes of a well that reaches from a column into the register. */
struct junction {
    uint64_t exit; /* the channel's, if the register keeps its part of that well */
    uint64_t
        back; /* the column's wells that draw charge out of the register, as the well comes apart */
    enum ccdtg_mishap_kind kind; /* for a row that lies in it afterwards */
};

static struct junction follow_junction(const struct ccdtg_sensor *sensor,
                                       const struct ccdtg_mishap *change, uint64_t collecting) {
    const struct ccdtg_column *const column = &sensor->column;
    const struct ccdtg_channel *const serial = &sensor->serial.channel;
    const uint64_t last = joining_gate(column);
    const uint64_t cell = serial->cells[middle_cell(0)];
    const uint64_t now = ccdtg_channel_collecting(serial, change->after, 0);
    const uint64_t fed =
        cell & ccdtg_channel_fed_wells(serial, &sensor->spec,
                                       ccdtg_channel_collecting(serial, change->before, 0));
    const uint64_t homes = ccdtg_channel_homes(serial, now, fed);
    const bool overlaps = (homes & (fed | serial->one_way)) != 0;
    const bool strays = (homes & ~ccdtg_channel_fed_wells(serial, &sensor->spec, now)) != 0;
    const uint64_t stays =
        (column->collecting & last) != 0
            ? collecting & ccdtg_channel_homes(&column->channel, column->collecting, last)
            : 0;
    const uint64_t joins =
        (collecting & last) != 0 ? ccdtg_channel_homes(&column->channel, collecting, last) : 0;
    const uint64_t back = stays != 0 ? ccdtg_channel_homes(&column->channel, collecting, stays)
                          : overlaps ? 0
                                     : joins;
    /* The last gate bridges the middle one of three that it feeds. */
    const struct ccdtg_sensor_cells *const cells = &sensor->spec.cells;
    const uint32_t bridged = __builtin_popcount(sensor->spec.pins.fed) == 3
                                 ? cells->serial.gates[(cells->first_fed + 1) % cells->serial.count]
                                 : 0;
    const bool spreads =
        joins != 0 && (ccdtg_channel_collecting(serial, change->after | bridged, 0) & cell &
                       ~serial->one_way) == cell;
    return (struct junction){
        overlaps && (column->collecting & last) != 0 ? column->channel.exit : 0,
        back == joins && homes != 0 && !strays && !spreads ? 0 : back | (spreads ? joins : 0),
        spreads                            ? CCDTG_MIXED
        : stays != 0 && overlaps && strays ? CCDTG_SPLIT
                                           : CCDTG_NO_MISHAP};
}

void ccdtg_column_step(struct ccdtg_sensor *sensor, ccdtg_ps now_ps, uint32_t changed) {
    struct ccdtg_column *const column = &sensor->column;
    const struct ccdtg_sensor_spec *const spec = &sensor->spec;
    const struct ccdtg_mishap change = {now_ps, sensor->pins ^ changed, sensor->pins, 0,
                                        CCDTG_NO_MISHAP};
    const uint64_t collecting =
        ccdtg_channel_collecting(&column->channel, sensor->pins, column->collecting);
    const uint64_t exit = column->channel.exit;
    const uint64_t moved = (collecting ^ column->collecting) & ~exit;
    const bool clocked = moved != 0;
    if (sensor->photodiodes.shining != 0 &&
        (column->runs[0].unsound.kind != CCDTG_NO_MISHAP || changes_places(column, collecting))) {
        ccdtg_rows_gather(sensor, now_ps);
    }
    const uint64_t last = joining_gate(column);
    const bool joins =
        (change.before & spec->pins.fed) != 0 && ((column->collecting | collecting) & last) != 0;
    /* An idle register and a last gate that changes alone, or not at all, keep one well between
     * them. That is nearly every edge. */
    const bool idle = (((change.before ^ sensor->rest) | changed) & spec->pins.serial) == 0;
    const bool apart = !idle || (moved & column->collecting & (last | last >> 1)) != 0;
    const struct junction junction =
        joins && !apart ? (struct junction){.exit = (column->collecting & last) != 0 ? exit : 0}
        : joins         ? follow_junction(sensor, &change, collecting)
                        : (struct junction){0};
    struct ccdtg_mishap torn = change;
    torn.about = spec->pins.serial | column->channel.gates[column->channel.count - 1];
    torn.kind = junction.kind != CCDTG_NO_MISHAP ? junction.kind : CCDTG_SPLIT;
    /* Elements that had reached the leading dummies before this instant are past the columns. */
    const uint32_t ahead =
        spec->lead_dummy - (spec->lead_dummy > 0 && sensor->line.shift_ps == now_ps);
    const uint64_t back = holds_light(sensor, ahead) ? junction.back : 0;
    if (back != 0) {
        ccdtg_line_spoil(sensor, torn, sensor->line.shifted + ahead, UINT64_MAX);
    }
    if ((changed & spec->pins.columns) != 0) {
        judge_overlap(sensor, change, changed & spec->pins.columns);
    }
    column->collecting = collecting;
    move_packets(sensor, change, clocked, junction.exit);
    leave_behind(sensor, back, torn);
    if (junction.kind != CCDTG_NO_MISHAP && (column->packets[0].gates & last) != 0) {
        ccdtg_rows_harm(column, column->packets[0].row, torn);
    }
    judge_wells(sensor, change);
    column->gated &= !clocked;
    if (spec->cells.dump_row != 0 && (sensor->pins & spec->pins.dump) != 0) {
        dump_row(sensor);
    }
}
