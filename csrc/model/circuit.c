#include "model/circuit_inside.h"
#include "model/joint_hold.h"

#include <math.h>
#include <stdlib.h>

#define DEFAULT_COUPLING_F 100e-9

#define NOTIFY(circuit, member, ...)                                                               \
    for (size_t i_ = 0; i_ < (circuit)->observer_count; i_++) {                                    \
        if ((circuit)->observers[i_].member != NULL) {                                             \
            (circuit)->observers[i_].member((circuit)->observers[i_].context, __VA_ARGS__);        \
        }                                                                                          \
    }

static bool is_biased(const struct ccdtg_input_load *load) {
    return load->kind >= CCDTG_LOAD_SELF_BIASED;
}

static inline double biased_volts(const struct ccdtg_circuit_input *input, ccdtg_ps at_ps) {
    return ccdtg_coupling_biased_volts(input->coupling, &input->load, at_ps);
}

static CCDTG_INLINE double coupled_volts(struct ccdtg_circuit *circuit, unsigned index,
                                         enum ccdtg_hold kind, ccdtg_ps now_ps) {
    const struct ccdtg_input_load *const load = &circuit->inputs[index].load;
    struct ccdtg_coupling *const coupling = circuit->inputs[index].coupling;
    if (circuit->watched) {
        NOTIFY(circuit, before, now_ps)
    }
    double volts = ccdtg_coupling_hold(coupling, now_ps);
    if (load->shunt_f > 0.0) {
        volts = load->volts + (volts - load->volts) / (1.0 + load->shunt_f * coupling->per_farad);
    }
    if (coupling->high_pass) {
        ccdtg_joint_high_pass(&circuit->joint, now_ps, kind, ccdtg_coupling_rc_ps(coupling));
    } else if (kind == CCDTG_HOLD_VIDEO) {
        const struct ccdtg_droop droop = {
            now_ps, fabs(coupling->dark_pin_v - load->volts), load->droop_limit_v,
            circuit->afe->model->family->input_names[index], coupling->restored};
        ccdtg_joint_droop(&circuit->joint, droop);
        ccdtg_coupling_draw(coupling, load->sampling_f * (volts - load->volts));
    }
    return volts;
}

static CCDTG_INLINE double with_read_noise(struct ccdtg_circuit *circuit,
                                           const struct ccdtg_circuit_input *input, double volts,
                                           enum ccdtg_hold kind, ccdtg_ps now_ps) {
    const struct ccdtg_coupling_config *const wiring = &input->coupling->config;
    if (wiring->source == NULL) {
        return volts;
    }
    const double noisy_v = volts + ccdtg_sensor_read_noise(circuit->sensor, wiring->output);
    ccdtg_joint_hold(&circuit->joint, now_ps, kind);
    return noisy_v;
}

static CCDTG_APART double hold_coupled(struct ccdtg_circuit *circuit, unsigned index,
                                       enum ccdtg_hold kind, ccdtg_ps now_ps) {
    return with_read_noise(circuit, &circuit->inputs[index],
                           coupled_volts(circuit, index, kind, now_ps), kind, now_ps);
}

static double buffered(const struct ccdtg_circuit *circuit, unsigned index, double source_v) {
    const struct ccdtg_buffer *const buffer = &circuit->config.buffers[index];
    return buffer->gain * source_v + buffer->offset_v;
}

static CCDTG_APART double hold_buffered(struct ccdtg_circuit *circuit, unsigned index,
                                        enum ccdtg_hold kind, ccdtg_ps now_ps) {
    const struct ccdtg_circuit_input *const input = &circuit->inputs[index];
    const double source_v = ccdtg_coupling_source_volts(input->coupling, now_ps);
    circuit->joint.droop.input = NULL;
    return buffered(circuit, index, with_read_noise(circuit, input, source_v, kind, now_ps));
}

static double on_hold(void *context, unsigned index, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    struct ccdtg_circuit *const circuit = context;
    const struct ccdtg_circuit_input *const input = &circuit->inputs[index];
    if (input->load.kind != CCDTG_LOAD_SELF_BIASED && input->load.kind != CCDTG_LOAD_DIRECT) {
        return input->load.kind == CCDTG_LOAD_DC ? hold_buffered(circuit, index, kind, now_ps)
                                                 : hold_coupled(circuit, index, kind, now_ps);
    }
    circuit->joint.droop.input = NULL;
    return with_read_noise(circuit, input, biased_volts(input, now_ps), kind, now_ps);
}

/* The leakage of tied inputs adds up, and their clamps are in parallel. */
static struct ccdtg_input_load load_on(const struct ccdtg_circuit *circuit,
                                       const struct ccdtg_coupling *coupling) {
    struct ccdtg_input_load sum = {.kind = CCDTG_LOAD_OPEN};
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        const struct ccdtg_input_load *const load = &circuit->inputs[i].load;
        if (circuit->inputs[i].coupling != coupling || is_biased(load)) {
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
    struct ccdtg_circuit *const circuit = context;
    struct ccdtg_circuit_input *const input = &circuit->inputs[index];
    if (circuit->powered) {
        NOTIFY(circuit, before, now_ps)
    }
    input->load = ccdtg_coupling_take_bias(input->coupling, load);
    const struct ccdtg_input_load sum = load_on(circuit, input->coupling);
    ccdtg_coupling_set_load(input->coupling, now_ps, &sum);
    bool clamped = false;
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        const struct ccdtg_coupling *const coupling = circuit->inputs[i].coupling;
        clamped |= coupling->config.source != NULL && coupling->load.kind == CCDTG_LOAD_CLAMPED &&
                   !coupling->high_pass;
    }
    ccdtg_joint_clamp(&circuit->joint, now_ps, clamped);
}

static void on_black(void *context, unsigned index, ccdtg_ps held_ps) {
    struct ccdtg_circuit *const circuit = context;
    if (circuit->inputs[index].coupling->config.source != NULL) {
        ccdtg_joint_black(&circuit->joint, held_ps);
    }
}

static void on_loop(void *context, unsigned index, ccdtg_ps held_ps) {
    struct ccdtg_circuit *const circuit = context;
    if (circuit->inputs[index].coupling->config.source != NULL) {
        ccdtg_joint_loop(&circuit->joint, held_ps);
    }
}

static void on_serial(void *context, const struct ccdtg_serial_word *word) {
    const struct ccdtg_circuit *const circuit = context;
    NOTIFY(circuit, serial, word)
}

static void wire_inputs(struct ccdtg_circuit *circuit) {
    const struct ccdtg_circuit_config *const config = &circuit->config;
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        const int8_t source = config->input_source[i];
        struct ccdtg_coupling_config coupling = {
            .farads = config->coupling_f > 0.0 ? config->coupling_f : DEFAULT_COUPLING_F,
            .ideal = config->afe.ideal};
        size_t first = i;
        if (source != CCDTG_UNWIRED) {
            coupling.source = &circuit->sensor->output;
            coupling.output = (uint8_t)source;
            coupling.source_ohm = config->sensor.output_ohm;
            coupling.dark_v = config->sensor.dc_v;
            for (first = 0; config->input_source[first] != source;) {
                first++;
            }
        }
        ccdtg_coupling_init(&circuit->couplings[i], &coupling);
        circuit->inputs[i] = (struct ccdtg_circuit_input){.coupling = &circuit->couplings[first]};
    }
}

static void power_up(struct ccdtg_circuit *circuit, ccdtg_lane_mask lanes) {
    const struct ccdtg_afe_hooks hooks = {.context = circuit,
                                          .hold = on_hold,
                                          .load = on_load,
                                          .black = on_black,
                                          .loop = on_loop,
                                          .serial = on_serial};
    circuit->lanes = circuit->wires.sent = lanes;
    ccdtg_sensor_power_up(circuit->sensor, ccdtg_sensor_lanes_in(lanes));
    ccdtg_joint_init(&circuit->joint, circuit->sensor, &circuit->config.sensor,
                     &circuit->config.afe.part->family->roles);
    wire_inputs(circuit);
    ccdtg_afe_init(circuit->afe, ccdtg_afe_model_of(circuit->config.afe.part), &circuit->config.afe,
                   &hooks, ccdtg_afe_pins_in(lanes));
}

struct ccdtg_circuit *ccdtg_circuit_create(const struct ccdtg_circuit_config *config,
                                           struct ccdtg_error *error) {
    if (!ccdtg_circuit_validate(config, error)) {
        return NULL;
    }
    struct ccdtg_circuit *const circuit = calloc(1, sizeof *circuit);
    if (circuit != NULL) {
        circuit->config = *config;
        circuit->config.afe.all_wired = !config->only_chip_pins;
        circuit->afe = malloc(ccdtg_afe_model_of(config->afe.part)->size);
        circuit->sensor = malloc(ccdtg_sensor_size(&config->sensor));
    }
    if (circuit == NULL || circuit->afe == NULL || circuit->sensor == NULL ||
        !ccdtg_wires_init(&circuit->wires, config)) {
        ccdtg_circuit_destroy(circuit);
        ccdtg_error_set(error, "out of memory for a sensor that needs %zu MB: make it smaller",
                        (ccdtg_sensor_size(&config->sensor) >> 20) + 1);
        return NULL;
    }
    const struct ccdtg_sensor_config sensor = {config->sensor, config->afe.ideal, config->afe.seed,
                                               config->video_delay_ps, .sampled = true};
    ccdtg_sensor_init(circuit->sensor, &sensor);
    ccdtg_sensor_set_scene(circuit->sensor, 0, config->scene, config->white_v_per_s);
    power_up(circuit, CCDTG_AFE_LANES(config->afe.part->family->idle_pins));
    return circuit;
}

void ccdtg_circuit_destroy(struct ccdtg_circuit *circuit) {
    if (circuit != NULL) {
        ccdtg_wires_free(&circuit->wires);
        free(circuit->sensor);
        free(circuit->afe);
        free(circuit);
    }
}

bool ccdtg_circuit_observe(struct ccdtg_circuit *circuit,
                           const struct ccdtg_circuit_observer *observer) {
    if (circuit->observer_count == CCDTG_MAX_OBSERVERS) {
        return false;
    }
    circuit->observers[circuit->observer_count++] = *observer;
    circuit->watched |= observer->before != NULL || observer->pins != NULL;
    circuit->captures_watched |= observer->capture != NULL;
    circuit->unwatched &= !circuit->watched;
    circuit->direct &= !circuit->watched;
    return true;
}

void ccdtg_circuit_catch_up(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    circuit->caught_up = circuit->sensor->output.newest;
    ccdtg_joint_advance(&circuit->joint, now_ps);
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        if (circuit->couplings[i].load.kind == CCDTG_LOAD_CLAMPED) {
            ccdtg_coupling_advance(&circuit->couplings[i], now_ps);
        }
    }
}

static CCDTG_APART void toggle_watched(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                       ccdtg_lane_mask changed) {
    ccdtg_afe_advance(circuit->afe, now_ps);
    NOTIFY(circuit, before, now_ps)
    ccdtg_circuit_step_chips(circuit, now_ps, circuit->lanes ^ changed);
    NOTIFY(circuit, pins, now_ps, circuit->lanes)
}

static CCDTG_INLINE void toggle(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                ccdtg_lane_mask changed) {
    if (circuit->watched) {
        toggle_watched(circuit, now_ps, changed);
    } else {
        ccdtg_circuit_drive_direct(circuit, now_ps, circuit->lanes ^ changed);
    }
}

/* Edges that arrive at now_ps wait, as the FPGA may yet add others to that instant. */
static CCDTG_INLINE void deliver_before(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    while (circuit->wires.next_ps < now_ps) {
        const ccdtg_ps at_ps = circuit->wires.next_ps;
        toggle(circuit, at_ps, ccdtg_wires_receive(&circuit->wires));
    }
}

static CCDTG_APART void deliver_apart(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    deliver_before(circuit, now_ps);
}

static CCDTG_RARE void first_drive(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                   ccdtg_lane_mask levels) {
    power_up(circuit, levels);
    circuit->powered = true;
    circuit->unwatched = !circuit->watched;
    circuit->direct = circuit->unwatched && circuit->wires.delayed == 0;
    NOTIFY(circuit, before, now_ps)
    NOTIFY(circuit, pins, now_ps, levels)
}

void ccdtg_circuit_drive_wires(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                               ccdtg_lane_mask levels) {
    struct ccdtg_wires *const wires = &circuit->wires;
    if (!circuit->powered) {
        first_drive(circuit, now_ps, levels);
        return;
    }
    deliver_before(circuit, now_ps);
    ccdtg_lane_mask changed = (levels ^ circuit->lanes) & ~wires->delayed;
    if (wires->next_ps == now_ps) {
        changed |= ccdtg_wires_receive(wires);
    }
    const ccdtg_lane_mask sent = (levels ^ wires->sent) & wires->delayed;
    if (sent != 0) {
        ccdtg_wires_send(wires, now_ps, sent);
    }
    if (changed != 0) {
        toggle(circuit, now_ps, changed);
    }
}

void ccdtg_circuit_drive(struct ccdtg_circuit *circuit, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    ccdtg_circuit_drive_indirect(circuit, now_ps, ccdtg_wires_levels(&circuit->wires, lanes));
}

static inline void run_until(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    if (circuit->wires.next_ps < now_ps) {
        deliver_apart(circuit, now_ps);
    }
    ccdtg_afe_advance(circuit->afe, now_ps);
}

void ccdtg_circuit_advance(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    run_until(circuit, now_ps);
    ccdtg_joint_advance(&circuit->joint, now_ps);
}

ccdtg_ps ccdtg_circuit_lit_ps(const struct ccdtg_circuit *circuit) {
    const struct ccdtg_sensor_spec *const sensor = &circuit->config.sensor;
    const struct ccdtg_tally *const periods = &circuit->sensor->tallies[CCDTG_SENSOR_RATE];
    return periods->checks > 0 ? periods->min * (sensor->width / sensor->taps) : 0;
}

/* The pins' extremes in the captured lines: the reset feedthrough, and the largest signal. */
static void judge_inputs(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    const struct ccdtg_sensor_spec *const sensor = &circuit->config.sensor;
    const struct ccdtg_tally *const signal = &circuit->sensor->tallies[CCDTG_SENSOR_SATURATION];
    const double sign = sensor->rising ? 1.0 : -1.0;
    const double swings_v[] = {sign * fmin((double)signal->max * 1e-6, sensor->saturation_v),
                               -sign * sensor->feedthrough_v};
    for (unsigned i = 0; i < CCDTG_MAX_INPUTS && signal->checks > 0; i++) {
        const struct ccdtg_input_load *const load = &circuit->inputs[i].load;
        for (size_t end = 0; end < 2 && circuit->config.input_source[i] != CCDTG_UNWIRED; end++) {
            ccdtg_afe_judge_input(circuit->afe, now_ps, i,
                                  load->kind == CCDTG_LOAD_DC
                                      ? buffered(circuit, i, sensor->dc_v + swings_v[end])
                                      : load->volts + swings_v[end]);
        }
    }
}

void ccdtg_circuit_conclude(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    ccdtg_circuit_advance(circuit, now_ps);
    judge_inputs(circuit, now_ps);
    ccdtg_sensor_conclude(circuit->sensor, now_ps);
    if (circuit->config.unlit) {
        struct ccdtg_tally *const needs_light =
            &circuit->sensor
                 ->tallies[circuit->config.sensor.pins.shutter != 0 ? CCDTG_SENSOR_NO_READOUT
                                                                    : CCDTG_SENSOR_LAMP_DARK];
        ccdtg_tally_init(needs_light, needs_light->rule);
    }
    const struct ccdtg_run_end end = {.now_ps = now_ps,
                                      .whole_lines =
                                          circuit->joint.tallies[CCDTG_CAPTURE_WINDOW].checks > 0,
                                      .lit_ps = ccdtg_circuit_lit_ps(circuit)};
    (void)ccdtg_afe_conclude(circuit->afe, &end);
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

static struct ccdtg_origin origin_of(struct ccdtg_circuit *circuit, const struct ccdtg_word *word) {
    const struct ccdtg_segment *const held =
        ccdtg_joint_held(&circuit->joint, word->held_ps, &circuit->captured_hold);
    const int8_t source = circuit->config.input_source[word->input];
    if (held == NULL || held->content != CCDTG_CONTENT_LIT || source == CCDTG_UNWIRED) {
        return (struct ccdtg_origin){.element = CCDTG_SOME_ELEMENT};
    }
    const uint32_t output = (uint8_t)source;
    const uint32_t second_tap = circuit->config.sensor.taps - 1; /* a mask, and a shift count */
    return (struct ccdtg_origin){true, held->element + (output & second_tap), held->row,
                                 (uint8_t)(output >> second_tap), word->low_half != 0};
}

uint16_t ccdtg_circuit_read_bus(struct ccdtg_circuit *circuit, ccdtg_ps now_ps, bool kept) {
    const struct ccdtg_wire *const wire = &circuit->config.bus_wire;
    const ccdtg_ps at_ps = now_ps + circuit->wires.lead_ps - wire->delay_ps;
    run_until(circuit, now_ps);
    const struct ccdtg_bus *const bus = &circuit->afe->bus;
    const struct ccdtg_bus_reading reading = ccdtg_bus_read(bus, at_ps);
    if (kept) {
        const struct ccdtg_origin origin = origin_of(circuit, &bus->changes[reading.change].word);
        ccdtg_joint_capture(&circuit->joint, at_ps, bus, &reading);
        ccdtg_sensor_keep(circuit->sensor, now_ps, origin.element);
        if (circuit->captures_watched) {
            NOTIFY(circuit, capture, at_ps)
        }
        const struct ccdtg_circuit_observer *const first = &circuit->observers[0];
        if (circuit->observer_count > 0 && first->origin != NULL) {
            first->origin(first->context, at_ps, reading.state == CCDTG_BUS_VALID ? &origin : NULL);
        }
    }
    return through_wire(wire, reading.value, circuit->afe->model->family->bus_bits);
}

bool ccdtg_circuit_read_sdo(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    const struct ccdtg_wire *const wire = &circuit->config.sdo_wire;
    run_until(circuit, now_ps);
    const struct ccdtg_bus_reading reading =
        ccdtg_bus_read(&circuit->afe->sdo, now_ps + circuit->wires.lead_ps - wire->delay_ps);
    return (through_wire(wire, reading.value, 1) & 1) != 0;
}

struct ccdtg_bus_reading ccdtg_circuit_watch(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                             bool sdo) {
    const struct ccdtg_afe *const afe = circuit->afe;
    const struct ccdtg_wire *const wire =
        sdo ? &circuit->config.sdo_wire : &circuit->config.bus_wire;
    const ccdtg_ps shift_ps = circuit->wires.lead_ps - wire->delay_ps;
    run_until(circuit, now_ps);
    struct ccdtg_bus_reading reading =
        ccdtg_bus_read(sdo ? &afe->sdo : &afe->bus, now_ps + shift_ps);
    reading.value = through_wire(wire, reading.value, sdo ? 1 : afe->model->family->bus_bits);
    if (reading.state == CCDTG_BUS_UNDRIVEN && reading.value != 0) {
        reading.state = CCDTG_BUS_VALID; /* by a fault of the wire */
    }
    const ccdtg_ps arrival_ps = circuit->wires.next_ps + 1;
    const ccdtg_ps event_ps = arrival_ps < afe->due_ps ? arrival_ps : afe->due_ps;
    reading.since_ps -= shift_ps;
    reading.until_ps -= shift_ps;
    reading.until_ps = event_ps < reading.until_ps ? event_ps : reading.until_ps;
    return reading;
}

void ccdtg_circuit_set_scene(struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                             const struct ccdtg_picture *scene, double white_v_per_s) {
    run_until(circuit, now_ps);
    ccdtg_sensor_set_scene(circuit->sensor, now_ps, scene, white_v_per_s);
}

double ccdtg_circuit_volts(const struct ccdtg_circuit *circuit, unsigned input, ccdtg_ps at_ps) {
    if (input >= CCDTG_MAX_INPUTS) {
        return 0.0;
    }
    const struct ccdtg_circuit_input *const pin = &circuit->inputs[input];
    if (pin->load.kind == CCDTG_LOAD_DC) {
        return buffered(circuit, input, ccdtg_coupling_source_volts(pin->coupling, at_ps));
    }
    return is_biased(&pin->load) ? biased_volts(pin, at_ps)
                                 : ccdtg_coupling_volts(pin->coupling, at_ps);
}

const struct ccdtg_afe *ccdtg_circuit_afe(const struct ccdtg_circuit *circuit) {
    return circuit->afe;
}

const struct ccdtg_tally *ccdtg_circuit_tally_at(const struct ccdtg_circuit *circuit,
                                                 size_t index) {
    const size_t afe_rules = circuit->afe->tally_count;
    if (index < afe_rules) {
        return &circuit->afe->tallies[index];
    }
    index -= afe_rules;
    if (index < circuit->sensor->tally_count) {
        return &circuit->sensor->tallies[index];
    }
    index -= circuit->sensor->tally_count;
    return index < CCDTG_JOINT_RULES ? &circuit->joint.tallies[index] : NULL;
}

const struct ccdtg_rule *ccdtg_circuit_rule_at(size_t index) {
    if (index < CCDTG_NEED_RULES) {
        return &ccdtg_need_rules[index];
    }
    index -= CCDTG_NEED_RULES;
    if (index-- == 0) {
        return &ccdtg_input_rating_rule;
    }
    if (index < CCDTG_SENSOR_RULES) {
        return &ccdtg_sensor_rules[index];
    }
    index -= CCDTG_SENSOR_RULES;
    return index < CCDTG_JOINT_RULES ? &ccdtg_joint_rule_table[index] : NULL;
}
