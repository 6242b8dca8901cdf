#include "model/circuit_inside.h"

#include <math.h>
#include <stdlib.h>

#define DEFAULT_COUPLING_F 100e-9

#define NOTIFY(board, member, ...)                                                                 \
    for (size_t i_ = 0; i_ < (board)->observer_count; i_++) {                                      \
        if ((board)->observers[i_].member != NULL) {                                               \
            (board)->observers[i_].member((board)->observers[i_].context, __VA_ARGS__);            \
        }                                                                                          \
    }

static bool is_biased(const struct ccdtg_input_load *load) {
    return load->kind == CCDTG_LOAD_SELF_BIASED || load->kind == CCDTG_LOAD_DIRECT;
}

static inline double biased_volts(const struct ccdtg_board_input *input, ccdtg_ps at_ps) {
    return ccdtg_coupling_biased_volts(input->coupling, &input->load, at_ps);
}

static CCDTG_INLINE double coupled_volts(struct ccdtg_board *board, unsigned index,
                                         enum ccdtg_hold kind, ccdtg_ps now_ps) {
    const struct ccdtg_input_load *const load = &board->inputs[index].load;
    struct ccdtg_coupling *const coupling = board->inputs[index].coupling;
    if (board->watched) {
        NOTIFY(board, before, now_ps)
    }
    const double volts = ccdtg_coupling_hold(coupling, now_ps);
    if (kind == CCDTG_HOLD_VIDEO) {
        const struct ccdtg_droop droop = {
            now_ps, fabs(coupling->dark_pin_v - load->volts), load->droop_limit_v,
            board->afe->model->family->input_names[index], coupling->restored};
        ccdtg_referee_droop(&board->referee, droop);
        ccdtg_coupling_draw(coupling, load->sampling_f * (volts - load->volts));
    }
    return volts;
}

static CCDTG_INLINE double with_read_noise(struct ccdtg_board *board,
                                           const struct ccdtg_board_input *input, double volts,
                                           enum ccdtg_hold kind, ccdtg_ps now_ps) {
    const struct ccdtg_coupling_config *const wiring = &input->coupling->config;
    if (wiring->source == NULL) {
        return volts;
    }
    const double noisy_v = volts + ccdtg_sensor_read_noise(board->sensor, wiring->output);
    ccdtg_referee_hold(&board->referee, now_ps, kind);
    return noisy_v;
}

static CCDTG_APART double hold_coupled(struct ccdtg_board *board, unsigned index,
                                       enum ccdtg_hold kind, ccdtg_ps now_ps) {
    return with_read_noise(board, &board->inputs[index], coupled_volts(board, index, kind, now_ps),
                           kind, now_ps);
}

static double on_hold(void *context, unsigned index, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    struct ccdtg_board *const board = context;
    const struct ccdtg_board_input *const input = &board->inputs[index];
    if (!is_biased(&input->load)) {
        return hold_coupled(board, index, kind, now_ps);
    }
    board->referee.droop.input = NULL;
    return with_read_noise(board, input, biased_volts(input, now_ps), kind, now_ps);
}

/* The leakage of tied inputs adds up, and their clamps are in parallel. */
static struct ccdtg_input_load load_on(const struct ccdtg_board *board,
                                       const struct ccdtg_coupling *coupling) {
    struct ccdtg_input_load sum = {.kind = CCDTG_LOAD_OPEN};
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        const struct ccdtg_input_load *const load = &board->inputs[i].load;
        if (board->inputs[i].coupling != coupling || is_biased(load)) {
            continue;
        }
        sum.leakage_a += load->leakage_a;
        if (load->kind == CCDTG_LOAD_CLAMPED) {
            const bool parallel = sum.kind == CCDTG_LOAD_CLAMPED && load->ohm > 0.0;
            sum.ohm = parallel ? sum.ohm * load->ohm / (sum.ohm + load->ohm) : load->ohm;
            sum.volts = load->volts;
            sum.kind = CCDTG_LOAD_CLAMPED;
        }
    }
    return sum;
}

static void on_load(void *context, unsigned index, const struct ccdtg_input_load *load,
                    ccdtg_ps now_ps) {
    struct ccdtg_board *const board = context;
    struct ccdtg_board_input *const input = &board->inputs[index];
    if (board->powered) {
        NOTIFY(board, before, now_ps)
    }
    input->load = *load;
    const struct ccdtg_input_load sum = load_on(board, input->coupling);
    ccdtg_coupling_set_load(input->coupling, now_ps, &sum);
    bool clamped = false;
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        const struct ccdtg_coupling *const coupling = board->inputs[i].coupling;
        clamped |= coupling->config.source != NULL && coupling->load.kind == CCDTG_LOAD_CLAMPED;
    }
    ccdtg_referee_clamp(&board->referee, now_ps, clamped);
}

static void on_black(void *context, unsigned index, ccdtg_ps held_ps) {
    struct ccdtg_board *const board = context;
    if (board->inputs[index].coupling->config.source != NULL) {
        ccdtg_referee_black(&board->referee, held_ps);
    }
}

static void on_loop(void *context, unsigned index, ccdtg_ps held_ps) {
    struct ccdtg_board *const board = context;
    if (board->inputs[index].coupling->config.source != NULL) {
        ccdtg_referee_loop(&board->referee, held_ps);
    }
}

static void on_serial(void *context, const struct ccdtg_serial_word *word) {
    const struct ccdtg_board *const board = context;
    NOTIFY(board, serial, word)
}

static void wire_inputs(struct ccdtg_board *board) {
    const struct ccdtg_board_config *const config = &board->config;
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        const int8_t source = config->input_source[i];
        struct ccdtg_coupling_config coupling = {
            .farads = config->coupling_f > 0.0 ? config->coupling_f : DEFAULT_COUPLING_F,
            .ideal = config->afe.ideal};
        size_t first = i;
        if (source != CCDTG_UNWIRED) {
            coupling.source = &board->sensor->output;
            coupling.output = (uint8_t)source;
            coupling.source_ohm = config->sensor.output_ohm;
            coupling.dark_v = config->sensor.dc_v;
            for (first = 0; config->input_source[first] != source;) {
                first++;
            }
        }
        ccdtg_coupling_init(&board->couplings[i], &coupling);
        board->inputs[i] = (struct ccdtg_board_input){.coupling = &board->couplings[first]};
    }
}

static void power_up(struct ccdtg_board *board, uint32_t lanes) {
    const struct ccdtg_afe_hooks hooks = {.context = board,
                                          .hold = on_hold,
                                          .load = on_load,
                                          .black = on_black,
                                          .loop = on_loop,
                                          .serial = on_serial};
    board->lanes = board->wires.sent = lanes;
    ccdtg_sensor_power_up(board->sensor, lanes);
    ccdtg_referee_init(&board->referee, board->sensor, &board->config.sensor);
    wire_inputs(board);
    ccdtg_afe_init(board->afe, ccdtg_afe_model_of(board->config.afe.part), &board->config.afe,
                   &hooks, lanes >> CCDTG_LANE_AFE);
}

struct ccdtg_board *ccdtg_board_create(const struct ccdtg_board_config *config,
                                       struct ccdtg_error *error) {
    if (!ccdtg_board_validate(config, error)) {
        return NULL;
    }
    struct ccdtg_board *const board = calloc(1, sizeof *board);
    if (board != NULL) {
        board->config = *config;
        board->afe = malloc(ccdtg_afe_model_of(config->afe.part)->size);
        board->sensor = malloc(ccdtg_sensor_size(&config->sensor));
    }
    if (board == NULL || board->afe == NULL || board->sensor == NULL ||
        !ccdtg_wires_init(&board->wires, config)) {
        ccdtg_board_destroy(board);
        ccdtg_error_set(error, "out of memory for a sensor that needs %zu MB: make it smaller",
                        (ccdtg_sensor_size(&config->sensor) >> 20) + 1);
        return NULL;
    }
    const struct ccdtg_sensor_config sensor = {config->sensor, config->afe.ideal, config->afe.seed,
                                               config->video_delay_ps};
    ccdtg_sensor_init(board->sensor, &sensor);
    ccdtg_sensor_set_scene(board->sensor, 0, config->scene, config->white_v_per_s);
    power_up(board, config->afe.part->family->idle_pins << CCDTG_LANE_AFE);
    return board;
}

void ccdtg_board_destroy(struct ccdtg_board *board) {
    if (board != NULL) {
        ccdtg_wires_free(&board->wires);
        free(board->sensor);
        free(board->afe);
        free(board);
    }
}

bool ccdtg_board_observe(struct ccdtg_board *board, const struct ccdtg_board_observer *observer) {
    if (board->observer_count == CCDTG_MAX_OBSERVERS) {
        return false;
    }
    board->observers[board->observer_count++] = *observer;
    board->watched |= observer->before != NULL || observer->pins != NULL;
    board->captures_watched |= observer->capture != NULL;
    board->unwatched &= !board->watched;
    board->direct &= !board->watched;
    return true;
}

void ccdtg_board_catch_up(struct ccdtg_board *board, ccdtg_ps now_ps) {
    board->caught_up = board->sensor->output.newest;
    ccdtg_referee_advance(&board->referee, now_ps);
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        if (board->couplings[i].load.kind == CCDTG_LOAD_CLAMPED) {
            ccdtg_coupling_advance(&board->couplings[i], now_ps);
        }
    }
}

static CCDTG_APART void toggle_watched(struct ccdtg_board *board, ccdtg_ps now_ps,
                                       uint32_t changed) {
    ccdtg_afe_advance(board->afe, now_ps);
    NOTIFY(board, before, now_ps)
    ccdtg_board_step_chips(board, now_ps, board->lanes ^ changed);
    NOTIFY(board, pins, now_ps, board->lanes)
}

static CCDTG_INLINE void toggle(struct ccdtg_board *board, ccdtg_ps now_ps, uint32_t changed) {
    if (board->watched) {
        toggle_watched(board, now_ps, changed);
    } else {
        ccdtg_board_drive_direct(board, now_ps, board->lanes ^ changed);
    }
}

/* Edges that arrive at now_ps wait, as the FPGA may yet add others to that instant. */
static CCDTG_INLINE void deliver_before(struct ccdtg_board *board, ccdtg_ps now_ps) {
    while (board->wires.next_ps < now_ps) {
        const ccdtg_ps at_ps = board->wires.next_ps;
        toggle(board, at_ps, ccdtg_wires_receive(&board->wires));
    }
}

static CCDTG_APART void deliver_apart(struct ccdtg_board *board, ccdtg_ps now_ps) {
    deliver_before(board, now_ps);
}

static CCDTG_RARE void first_drive(struct ccdtg_board *board, ccdtg_ps now_ps, uint32_t levels) {
    power_up(board, levels);
    board->powered = true;
    board->unwatched = !board->watched;
    board->direct = board->unwatched && board->wires.delayed == 0;
    NOTIFY(board, before, now_ps)
    NOTIFY(board, pins, now_ps, levels)
}

void ccdtg_board_drive_wires(struct ccdtg_board *board, ccdtg_ps now_ps, uint32_t levels) {
    struct ccdtg_wires *const wires = &board->wires;
    if (!board->powered) {
        first_drive(board, now_ps, levels);
        return;
    }
    deliver_before(board, now_ps);
    uint32_t changed = (levels ^ board->lanes) & ~wires->delayed;
    if (wires->next_ps == now_ps) {
        changed |= ccdtg_wires_receive(wires);
    }
    const uint32_t sent = (levels ^ wires->sent) & wires->delayed;
    if (sent != 0) {
        ccdtg_wires_send(wires, now_ps, sent);
    }
    if (changed != 0) {
        toggle(board, now_ps, changed);
    }
}

void ccdtg_board_drive(struct ccdtg_board *board, ccdtg_ps now_ps, uint32_t lanes) {
    ccdtg_board_drive_indirect(board, now_ps, ccdtg_wires_levels(&board->wires, lanes));
}

static inline void run_until(struct ccdtg_board *board, ccdtg_ps now_ps) {
    if (board->wires.next_ps < now_ps) {
        deliver_apart(board, now_ps);
    }
    ccdtg_afe_advance(board->afe, now_ps);
}

void ccdtg_board_advance(struct ccdtg_board *board, ccdtg_ps now_ps) {
    run_until(board, now_ps);
    ccdtg_referee_advance(&board->referee, now_ps);
}

static uint16_t through_wire(const struct ccdtg_wire *wire, uint16_t value, unsigned bits) {
    if (wire->stuck == CCDTG_WIRE_SOUND && !wire->inverted) {
        return value;
    }
    const uint16_t all = (uint16_t)(CCDTG_BIT(bits) - 1);
    if (wire->stuck == CCDTG_WIRE_SOUND) {
        return value ^ all;
    }
    return (uint16_t)(wire->stuck == CCDTG_WIRE_STUCK_HIGH ? value | all : value & ~all);
}

uint16_t ccdtg_board_read_bus(struct ccdtg_board *board, ccdtg_ps now_ps, bool kept) {
    const struct ccdtg_wire *const wire = &board->config.bus_wire;
    const ccdtg_ps at_ps = now_ps + board->wires.lead_ps - wire->delay_ps;
    run_until(board, now_ps);
    const struct ccdtg_bus_reading reading = ccdtg_bus_read(&board->afe->bus, at_ps);
    if (kept) {
        ccdtg_referee_capture(&board->referee, at_ps, &board->afe->bus, &reading);
        ccdtg_sensor_keep(board->sensor, now_ps);
        if (board->captures_watched) {
            NOTIFY(board, capture, at_ps)
        }
    }
    return through_wire(wire, reading.value, board->afe->model->family->bus_bits);
}

bool ccdtg_board_read_sdo(struct ccdtg_board *board, ccdtg_ps now_ps) {
    const struct ccdtg_wire *const wire = &board->config.sdo_wire;
    run_until(board, now_ps);
    const struct ccdtg_bus_reading reading =
        ccdtg_bus_read(&board->afe->sdo, now_ps + board->wires.lead_ps - wire->delay_ps);
    return (through_wire(wire, reading.value, 1) & 1) != 0;
}

struct ccdtg_bus_reading ccdtg_board_watch(struct ccdtg_board *board, ccdtg_ps now_ps, bool sdo) {
    const struct ccdtg_afe *const afe = board->afe;
    const struct ccdtg_wire *const wire = sdo ? &board->config.sdo_wire : &board->config.bus_wire;
    const ccdtg_ps shift_ps = board->wires.lead_ps - wire->delay_ps;
    run_until(board, now_ps);
    struct ccdtg_bus_reading reading =
        ccdtg_bus_read(sdo ? &afe->sdo : &afe->bus, now_ps + shift_ps);
    reading.value = through_wire(wire, reading.value, sdo ? 1 : afe->model->family->bus_bits);
    if (reading.state == CCDTG_BUS_UNDRIVEN && reading.value != 0) {
        reading.state = CCDTG_BUS_VALID; /* by a fault of the wire */
    }
    const ccdtg_ps arrival_ps = board->wires.next_ps + 1;
    const ccdtg_ps event_ps = arrival_ps < afe->due_ps ? arrival_ps : afe->due_ps;
    reading.since_ps -= shift_ps;
    reading.until_ps -= shift_ps;
    reading.until_ps = event_ps < reading.until_ps ? event_ps : reading.until_ps;
    return reading;
}

void ccdtg_board_set_scene(struct ccdtg_board *board, ccdtg_ps now_ps,
                           const struct ccdtg_picture *scene, double white_v_per_s) {
    run_until(board, now_ps);
    ccdtg_sensor_set_scene(board->sensor, now_ps, scene, white_v_per_s);
}

double ccdtg_board_volts(const struct ccdtg_board *board, unsigned input, ccdtg_ps at_ps) {
    if (input >= CCDTG_MAX_INPUTS) {
        return 0.0;
    }
    const struct ccdtg_board_input *const pin = &board->inputs[input];
    return is_biased(&pin->load) ? biased_volts(pin, at_ps)
                                 : ccdtg_coupling_volts(pin->coupling, at_ps);
}

const struct ccdtg_afe *ccdtg_board_afe(const struct ccdtg_board *board) {
    return board->afe;
}

const struct ccdtg_check *ccdtg_board_check_at(const struct ccdtg_board *board, size_t index) {
    const size_t afe_rules = board->afe->model->family->rule_count;
    if (index < afe_rules) {
        return &board->afe->checks[index];
    }
    index -= afe_rules;
    if (index < CCDTG_SENSOR_RULES) {
        return &board->sensor->checks[index];
    }
    index -= CCDTG_SENSOR_RULES;
    return index < CCDTG_BOARD_RULES ? &board->referee.checks[index] : NULL;
}

const struct ccdtg_rule *ccdtg_board_rule_at(size_t index) {
    if (index < CCDTG_SENSOR_RULES) {
        return &ccdtg_sensor_rules[index];
    }
    index -= CCDTG_SENSOR_RULES;
    return index < CCDTG_BOARD_RULES ? &ccdtg_board_rules[index] : NULL;
}
