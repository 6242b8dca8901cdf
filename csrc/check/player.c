#include "check/player.h"

#include "check/lapses.h"
#include "check/lock.h"
#include "model/circuit_inside.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINES_THAT_SHOW_A_CLAMP = 3,
    LEAST_PIXELS_IN_A_LINE = 8,
    INSTANTS_BETWEEN_LOOKS = 256,
};

#define SENSOR_PORT(lane) CCDTG_PORT_BIT(CCDTG_SENSOR_PORT + CCDTG_LANE_##lane)

/* The commonest period of the pixel clock, by a majority vote, and the mean of those near it. */
struct period_vote {
    ccdtg_ps candidate_ps;
    uint64_t votes;
    ccdtg_ps sum_ps;
    int64_t count;
};

struct ccdtg_player {
    struct ccdtg_player_setup setup;
    struct ccdtg_pinout pinout;
    struct ccdtg_trace_findings *findings;
    struct ccdtg_afe *afe; /* these two are the circuit's, if there is one */
    struct ccdtg_sensor *sensor;
    struct ccdtg_circuit *circuit;
    struct ccdtg_afe_hooks circuit_hooks;
    struct ccdtg_levels levels;
    struct ccdtg_lines lines;
    struct ccdtg_lapses lapses;
    struct ccdtg_lock lock;

    bool powered;
    bool was_powered;
    ccdtg_ps paused_ps;    /* when the recording last stopped, or 0 */
    ccdtg_port_mask known; /* ports with a level at the last instant */
    ccdtg_port_mask ever_known;
    double volts[CCDTG_MAX_INPUTS];
    double rest_v[CCDTG_MAX_INPUTS];
    ccdtg_ps first_hold_ps; /* of an input that the trace gives */
    bool keeps;             /* a sample has gone into a picture since the last instant */
    uint64_t stepped_line;

    unsigned pixel_port;
    ccdtg_ps rise_ps[CCDTG_ANALOG_PORT];
    struct period_vote pixel;
    uint64_t pixels_since_mark;
    uint64_t marks; /* of lines, on the sensor's pins, since the last serial frame */
    uint64_t lines_at_serial;
    uint16_t last_written[CCDTG_MAX_REGISTERS];
};

static double on_hold(void *context, unsigned input, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    struct ccdtg_player *const player = context;
    const struct ccdtg_afe_hooks *const hooks = &player->circuit_hooks;
    const double modelled_v = hooks->hold != NULL ? hooks->hold(hooks->context, input, kind, now_ps)
                                                  : player->rest_v[input];
    if (player->setup.framer != NULL && kind == CCDTG_HOLD_VIDEO) {
        player->keeps |=
            ccdtg_framer_hold(player->setup.framer, &player->lines, player->afe, input, now_ps);
    }
    if (player->setup.pixels != NULL && player->setup.framer != NULL && kind == CCDTG_HOLD_VIDEO) {
        ccdtg_pixels_hold(player->setup.pixels, input, now_ps,
                          ccdtg_framer_place(player->setup.framer, &player->lines, input, now_ps));
    }
    if (player->lines.sensor != NULL && kind == CCDTG_HOLD_VIDEO) {
        ccdtg_lock_hold(&player->lock, &player->lines, input, now_ps);
    }
    if (isnan(player->volts[input])) {
        return modelled_v;
    }
    player->first_hold_ps = now_ps < player->first_hold_ps ? now_ps : player->first_hold_ps;
    return player->volts[input];
}

static void on_load(void *context, unsigned input, const struct ccdtg_input_load *load,
                    ccdtg_ps now_ps) {
    struct ccdtg_player *const player = context;
    player->rest_v[input] = load->volts;
    if (player->circuit_hooks.load != NULL) {
        player->circuit_hooks.load(player->circuit_hooks.context, input, load, now_ps);
    }
}

static void on_black(void *context, unsigned input, ccdtg_ps held_ps) {
    const struct ccdtg_afe_hooks *const hooks = &((struct ccdtg_player *)context)->circuit_hooks;
    if (hooks->black != NULL) {
        hooks->black(hooks->context, input, held_ps);
    }
}

static void on_loop(void *context, unsigned input, ccdtg_ps held_ps) {
    const struct ccdtg_afe_hooks *const hooks = &((struct ccdtg_player *)context)->circuit_hooks;
    if (hooks->loop != NULL) {
        hooks->loop(hooks->context, input, held_ps);
    }
}

static void on_serial(void *context, const struct ccdtg_serial_word *word) {
    struct ccdtg_player *const player = context;
    const struct ccdtg_trace_sinks *const sinks = player->setup.sinks;
    ccdtg_report_add_serial(&player->findings->report, word);
    player->marks = 0;
    player->lines_at_serial = player->lines.counts.whole;
    if (!word->read && word->address < CCDTG_MAX_REGISTERS) {
        const uint16_t bit = (uint16_t)CCDTG_BIT(word->address);
        if (player->setup.framer != NULL && ((player->findings->written & bit) == 0 ||
                                             player->last_written[word->address] != word->data)) {
            ccdtg_framer_rewrite(player->setup.framer);
        }
        player->findings->written |= bit;
        player->last_written[word->address] = word->data;
        ccdtg_lapses_note_write(&player->lapses, word->address);
    }
    if (sinks != NULL && sinks->serial != NULL) {
        sinks->serial(sinks->context, word);
    }
}

static void on_code(void *context, unsigned channel, uint16_t code, ccdtg_ps held_ps) {
    const struct ccdtg_player *const player = context;
    const struct ccdtg_trace_sinks *const sinks = player->setup.sinks;
    player->findings->conversions++;
    if (player->setup.framer != NULL) {
        ccdtg_framer_code(player->setup.framer, channel, code, held_ps);
    }
    if (held_ps >= player->first_hold_ps) {
        player->findings->codes++;
        if (sinks != NULL && sinks->code != NULL) {
            sinks->code(sinks->context, channel, code, held_ps);
        }
    }
}

static struct ccdtg_afe_hooks hooks_of(struct ccdtg_player *player) {
    return (struct ccdtg_afe_hooks){.context = player,
                                    .hold = on_hold,
                                    .load = on_load,
                                    .black = on_black,
                                    .loop = on_loop,
                                    .serial = on_serial,
                                    .code = on_code};
}

struct ccdtg_player *ccdtg_player_create(const struct ccdtg_player_setup *setup,
                                         struct ccdtg_trace_findings *findings,
                                         struct ccdtg_error *error) {
    struct ccdtg_player *const player = calloc(1, sizeof *player);
    if (player == NULL) {
        ccdtg_error_set(error, "out of memory");
        return NULL;
    }
    memset(findings, 0, sizeof *findings);
    ccdtg_report_init(&findings->report, setup->afe != NULL ? setup->afe->part : NULL);
    findings->report.sensor = setup->sensor != NULL ? setup->sensor->name : NULL;
    player->setup = *setup;
    player->pinout =
        (struct ccdtg_pinout){setup->afe != NULL ? setup->afe->part->family : NULL, setup->sensor};
    findings->pinout = player->pinout;
    findings->joined = setup->circuit != NULL;
    player->findings = findings;
    ccdtg_lock_init(&player->lock, setup->resolution_ps);
    if (setup->pixels != NULL) {
        ccdtg_pixels_start(setup->pixels);
    }
    player->first_hold_ps = CCDTG_NEVER;
    player->pixel_port = setup->afe != NULL ? player->pinout.family->pixel_pin : CCDTG_SENSOR_PORT;
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        player->volts[input] = NAN;
    }
    if (setup->circuit != NULL) {
        player->circuit = ccdtg_circuit_create(setup->circuit, error);
        player->afe = player->circuit != NULL ? player->circuit->afe : NULL;
        player->sensor = player->circuit != NULL ? player->circuit->sensor : NULL;
    } else {
        player->afe =
            setup->afe != NULL ? calloc(1, ccdtg_afe_model_of(setup->afe->part)->size) : NULL;
        player->sensor = setup->sensor != NULL ? calloc(1, ccdtg_sensor_size(setup->sensor)) : NULL;
        ccdtg_error_set(error, "out of memory");
    }
    if ((setup->afe != NULL && player->afe == NULL) ||
        (setup->sensor != NULL && player->sensor == NULL)) {
        ccdtg_player_destroy(player);
        return NULL;
    }
    return player;
}

void ccdtg_player_destroy(struct ccdtg_player *player) {
    if (player != NULL && player->circuit != NULL) {
        ccdtg_circuit_destroy(player->circuit);
    } else if (player != NULL) {
        free(player->afe);
        free(player->sensor);
    }
    free(player);
}

/* After a pause the chip keeps its registers and the rules their findings, but no edge is known. */
static void power_up_afe(struct ccdtg_player *player, ccdtg_ps now_ps) {
    struct ccdtg_afe *const afe = player->afe;
    struct ccdtg_afe_config config = *player->setup.afe;
    struct ccdtg_tally tallies[CCDTG_MAX_AFE_RULES];
    memcpy(tallies, afe->tallies, sizeof tallies);
    const struct ccdtg_needs needs = afe->needs;
    if (player->was_powered) {
        config.preset_mask = UINT16_MAX;
        memcpy(config.presets, afe->registers, sizeof config.presets);
    }
    const struct ccdtg_afe_hooks hooks = hooks_of(player);
    ccdtg_afe_init(afe, ccdtg_afe_model_of(config.part), &config, &hooks,
                   player->levels.pins & CCDTG_AFE_PORTS);
    if (player->was_powered) {
        memcpy(afe->tallies, tallies, sizeof tallies);
    }
    ccdtg_needs_resume(&afe->needs, player->was_powered ? &needs : NULL,
                       now_ps - player->paused_ps);
}

static void power_up_sensor(struct ccdtg_player *player) {
    struct ccdtg_sensor *const sensor = player->sensor;
    struct ccdtg_tally tallies[CCDTG_SENSOR_TALLIES];
    memcpy(tallies, sensor->tallies, sizeof tallies);
    ccdtg_sensor_init(sensor,
                      &(struct ccdtg_sensor_config){.spec = *player->setup.sensor, .ideal = true});
    ccdtg_sensor_power_up(sensor, ccdtg_sensor_lanes_in(ccdtg_lanes_of_ports(player->levels.pins)));
    if (player->was_powered) {
        memcpy(sensor->tallies, tallies, sizeof tallies);
    }
}

/* The player stands between the chip and the circuit, and passes every call on. */
static void power_up_circuit(struct ccdtg_player *player, ccdtg_ps now_ps) {
    ccdtg_circuit_drive(player->circuit, 0, ccdtg_lanes_of_ports(player->levels.pins));
    player->circuit_hooks = player->afe->hooks;
    player->afe->hooks = hooks_of(player);
    if (player->setup.prediction != NULL) {
        player->setup.prediction->chip = player->afe;
    }
    ccdtg_needs_resume(&player->afe->needs, NULL, now_ps);
}

/* Counts through the tallies of all its models; NULL past the last. */
static struct ccdtg_tally *tally_at(const struct ccdtg_player *player, size_t index) {
    const size_t afe_rules = player->afe != NULL ? player->afe->tally_count : 0;
    const size_t sensor_rules = player->sensor != NULL ? player->sensor->tally_count : 0;
    if (index < afe_rules + sensor_rules) {
        return index < afe_rules ? &player->afe->tallies[index]
                                 : &player->sensor->tallies[index - afe_rules];
    }
    index -= afe_rules + sensor_rules;
    return player->circuit != NULL && index < CCDTG_JOINT_RULES
               ? &player->circuit->joint.tallies[index]
               : NULL;
}

static void power_up(struct ccdtg_player *player, const struct ccdtg_batch *batch) {
    const ccdtg_ps now_ps = batch->count > 0 ? batch->instants[0].time_ps : batch->end_ps;
    ccdtg_levels_start(&player->levels, &player->pinout, player->setup.absent, batch);
    player->findings->cut_frames += player->levels.in_cut_frame;
    player->findings->derived_ports = player->levels.derived;
    player->findings->start_ps = player->was_powered ? player->findings->start_ps : now_ps;
    if (player->circuit != NULL) {
        power_up_circuit(player, now_ps);
    }
    if (player->circuit == NULL && player->afe != NULL) {
        power_up_afe(player, now_ps);
    }
    if (player->circuit == NULL && player->sensor != NULL) {
        power_up_sensor(player);
    }
    if (player->sensor != NULL) {
        ccdtg_lines_start(&player->lines, player->sensor);
    }
    struct ccdtg_tally *tally;
    for (size_t i = 0; (tally = tally_at(player, i)) != NULL; i++) {
        tally->doubt = tally->rule->unit == CCDTG_UNIT_PS ? player->setup.resolution_ps : 0;
    }
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        player->rise_ps[port] = CCDTG_LONG_AGO;
    }
    player->powered = player->was_powered = true;
}

static void vote(struct period_vote *vote, ccdtg_ps period_ps) {
    if (vote->votes == 0) {
        *vote = (struct period_vote){.candidate_ps = period_ps};
    }
    if (llabs(period_ps - vote->candidate_ps) <= vote->candidate_ps / 3) {
        vote->votes++;
        vote->sum_ps += period_ps;
        vote->count++;
    } else {
        vote->votes--;
    }
}

/* A duty cycle is as uncertain as the resolution is long beside the period of its clock. */
static void doubt_duty(struct ccdtg_player *player, unsigned port, ccdtg_ps period_ps) {
    const uint32_t clocks = CCDTG_BIT(0) | CCDTG_BIT(CCDTG_AFE_PIN_SCLK);
    const int64_t doubt = 1000 * player->setup.resolution_ps / period_ps + 1;
    if (port == CCDTG_SENSOR_PORT + CCDTG_LANE_H1 && player->sensor != NULL) {
        player->sensor->tallies[CCDTG_SENSOR_DUTY].doubt = doubt;
    }
    for (size_t i = 0; (clocks & CCDTG_PORT_BIT(port)) != 0 && i < player->afe->tally_count; i++) {
        struct ccdtg_tally *const tally = &player->afe->tallies[i];
        if (tally->rule->unit == CCDTG_UNIT_PERMILLE &&
            (tally->rule->pins & CCDTG_PORT_BIT(port)) != 0) {
            tally->doubt = doubt;
        }
    }
}

static void note_rises(struct ccdtg_player *player, ccdtg_ps now_ps, ccdtg_port_mask rose) {
    if ((rose & (SENSOR_PORT(GATE) | SENSOR_PORT(V1))) != 0) {
        player->marks += player->pixels_since_mark >= LEAST_PIXELS_IN_A_LINE;
        player->pixels_since_mark = 0;
    }
    for (; rose != 0; rose &= rose - 1) {
        const unsigned port = (unsigned)__builtin_ctzll(rose);
        const ccdtg_ps period_ps = now_ps - player->rise_ps[port];
        const bool measured = player->rise_ps[port] != CCDTG_LONG_AGO;
        player->rise_ps[port] = now_ps;
        if (measured && port == player->pixel_port) {
            vote(&player->pixel, period_ps);
            player->pixels_since_mark++;
        }
        if (measured && player->setup.resolution_ps > 0) {
            doubt_duty(player, port, period_ps);
        }
    }
}

static void note_unknowns(struct ccdtg_player *player, const struct ccdtg_instant *instant) {
    const ccdtg_port_mask known = instant->high | instant->low;
    for (ccdtg_port_mask lost = player->known & ~known & ~player->levels.shared; lost != 0;
         lost &= lost - 1) {
        struct ccdtg_port_finding *const port = &player->findings->ports[__builtin_ctzll(lost)];
        port->unknown_ps = port->unknowns++ == 0 ? instant->time_ps : port->unknown_ps;
    }
    player->known = known;
    player->ever_known |= known;
}

static void drive_circuit(struct ccdtg_player *player, ccdtg_ps now_ps, ccdtg_lane_mask lanes) {
    const struct ccdtg_player_setup *const setup = &player->setup;
    ccdtg_circuit_drive(player->circuit, now_ps, lanes);
    ccdtg_lines_follow(&player->lines, now_ps);
    const uint64_t line = player->lines.origin.number;
    if (setup->lines_a_step != 0 && line != player->stepped_line &&
        line >= setup->first_stepped_line &&
        (line - setup->first_stepped_line + 1) % setup->lines_a_step == 0) {
        player->stepped_line = line;
        const uint32_t steps = player->lines.sensor->spec.steps_per_row;
        for (uint32_t edge = 0; edge < 2 * (steps != 0 ? steps : 1); edge++) {
            const uint32_t pulse = edge % 2 == 0 ? CCDTG_BIT(CCDTG_LANE_STEP) : 0;
            ccdtg_circuit_drive(player->circuit, now_ps, lanes | pulse);
            ccdtg_lines_follow(&player->lines, now_ps);
        }
    }
    if (player->keeps) {
        player->keeps = false;
        ccdtg_lapses_note_line(&player->lapses, &player->afe->needs, line, now_ps);
        (void)ccdtg_circuit_read_bus(player->circuit, now_ps, true);
    }
}

/* What is held at an instant is the voltage from before it, as with a flip-flop. */
static void play(struct ccdtg_player *player, const struct ccdtg_instant *instant) {
    const ccdtg_port_mask before = player->levels.pins;
    const ccdtg_port_mask held = player->levels.held;
    const ccdtg_port_mask ports = ccdtg_levels_next(&player->levels, instant);
    player->findings->moved_ports |= held ^ player->levels.held;
    note_rises(player, instant->time_ps, ports & ~before);
    note_unknowns(player, instant);
    if (player->circuit != NULL) {
        drive_circuit(player, instant->time_ps, ccdtg_lanes_of_ports(ports));
    }
    if (player->circuit == NULL && player->afe != NULL) {
        ccdtg_afe_step(player->afe, instant->time_ps, ports & CCDTG_AFE_PORTS);
    }
    if (player->circuit == NULL && player->sensor != NULL) {
        ccdtg_sensor_step(player->sensor, instant->time_ps,
                          ccdtg_sensor_lanes_in(ccdtg_lanes_of_ports(ports)));
        ccdtg_lines_follow(&player->lines, instant->time_ps);
    }
    if (player->setup.pixels != NULL) {
        ccdtg_pixels_follow(player->setup.pixels, &player->afe->bus);
    }
    ccdtg_lapses_follow(&player->lapses, instant, before, &player->levels, player->afe,
                        player->sensor);
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if (!isnan(instant->volts[input]) && instant->volts[input] != player->volts[input]) {
            player->volts[input] = instant->volts[input];
            ccdtg_afe_judge_input(player->afe, instant->time_ps, input, player->volts[input]);
        }
    }
}

/* The ports that a rule needs, and that the trace lacks. */
static ccdtg_port_mask lacking(const struct ccdtg_player *player, const struct ccdtg_tally *tally,
                               ccdtg_port_mask absent) {
    const struct ccdtg_rule *const rule = tally->rule;
    for (unsigned i = 0; player->sensor != NULL && i < player->sensor->tally_count; i++) {
        if (rule == player->sensor->tallies[i].rule) {
            const ccdtg_port_mask needed = CCDTG_SENSOR_PORTS_OF(
                i < CCDTG_SENSOR_RULES
                    ? ccdtg_lanes_of_rule(player->setup.sensor, (enum ccdtg_sensor_rule)i)
                    : rule->pins);
            const bool both_phases = (needed & SENSOR_PORT(H2)) != 0 || i >= CCDTG_SENSOR_RULES;
            return needed & absent & ~(both_phases ? 0 : player->levels.derived);
        }
    }
    return rule->pins & absent;
}

static bool has_error(const struct ccdtg_player *player) {
    const struct ccdtg_tally *tally;
    for (size_t i = 0; (tally = tally_at(player, i)) != NULL; i++) {
        if (tally->violations > 0 && tally->rule->severity == CCDTG_ERROR &&
            lacking(player, tally, player->setup.absent) == 0) {
            return true;
        }
    }
    return false;
}

bool ccdtg_player_play(struct ccdtg_player *player, const struct ccdtg_batch *batch,
                       bool until_error) {
    player->findings->end_ps = batch->end_ps;
    player->findings->pauses += batch->end == CCDTG_BATCH_PAUSED;
    if (!player->powered && player->was_powered && player->circuit != NULL) {
        return true;
    }
    if (!player->powered) {
        power_up(player, batch);
    }
    for (size_t i = 0; i < batch->count; i++) {
        play(player, &batch->instants[i]);
        if (until_error && i % INSTANTS_BETWEEN_LOOKS == 0 && has_error(player)) {
            return false;
        }
    }
    if (batch->end != CCDTG_BATCH_FULL) {
        if (player->afe != NULL) {
            ccdtg_afe_advance(player->afe, batch->end_ps);
        }
        if (player->sensor != NULL) {
            ccdtg_lines_stop(&player->lines);
        }
        player->powered = false;
        player->paused_ps = batch->end_ps;
    }
    return true;
}

static void conclude(struct ccdtg_player *player) {
    struct ccdtg_trace_findings *const findings = player->findings;
    const ccdtg_ps end_ps = findings->end_ps - player->setup.resolution_ps;
    if (player->circuit != NULL) {
        ccdtg_circuit_conclude(player->circuit, findings->end_ps);
    }
    if (player->sensor != NULL) {
        const bool unlit = player->setup.circuit != NULL && player->setup.circuit->unlit;
        const uint32_t still = ccdtg_sensor_lanes_in(
            ccdtg_lanes_of_ports(~findings->absent_ports & ~findings->moved_ports));
        ccdtg_lines_conclude(&player->lines, end_ps,
                             still & ~(unlit ? player->sensor->spec.pins.shutter : 0),
                             ccdtg_sensor_lanes_in(ccdtg_lanes_of_ports(findings->moved_ports)),
                             player->circuit != NULL && findings->conversions > 0);
        findings->lines = player->lines.counts;
    }
    if (player->afe != NULL) {
        const uint64_t lines = player->sensor != NULL
                                   ? player->lines.counts.whole - player->lines_at_serial
                                   : player->marks;
        const bool kept = player->circuit != NULL &&
                          player->circuit->joint.tallies[CCDTG_CAPTURE_WINDOW].checks > 0;
        const struct ccdtg_run_end end = {
            .now_ps = end_ps,
            .absent_pins = findings->absent_ports & CCDTG_AFE_PORTS,
            .whole_lines = kept || lines >= LINES_THAT_SHOW_A_CLAMP,
            .lit_ps = player->circuit != NULL ? ccdtg_circuit_lit_ps(player->circuit) : 0};
        findings->too_short = ccdtg_afe_conclude(player->afe, &end);
        memcpy(findings->report.registers, player->afe->registers,
               sizeof findings->report.registers);
    }
}

/* The OB clamp's rule is about volts, and the chip's others are about pins alone. */
static bool lacks_volts(const struct ccdtg_player *player, const struct ccdtg_rule *rule) {
    return strstr(rule->name, ".dac_pinned") != NULL && player->circuit == NULL &&
           player->findings->codes == 0;
}

static void find_pixel_period(const struct ccdtg_player *player) {
    const struct ccdtg_sensor_spec *const sensor = player->setup.sensor;
    struct ccdtg_trace_findings *const findings = player->findings;
    if (player->pixel.count > 0) {
        const bool divided = player->afe == NULL && !ccdtg_sensor_has_reference(sensor);
        const ccdtg_ps sum_ps = player->pixel.sum_ps * (divided ? sensor->clocks_per_pixel : 1);
        const int64_t count =
            player->pixel.count * (player->afe == NULL && sensor->half_rate_clock ? 2 : 1);
        findings->clock_period_ps = player->pixel.sum_ps / player->pixel.count;
        findings->report.pixel_period_ps = (sum_ps + count / 2) / count;
        findings->report.pixel_periods =
            (uint64_t)((findings->end_ps - findings->start_ps) / findings->report.pixel_period_ps);
    }
}

void ccdtg_player_finish(struct ccdtg_player *player) {
    struct ccdtg_trace_findings *const findings = player->findings;
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        player->ever_known |=
            isnan(player->volts[input]) ? 0 : CCDTG_PORT_BIT(CCDTG_ANALOG_PORT + input);
    }
    findings->absent_ports = ~player->ever_known;
    findings->high_ports = player->levels.held;
    uint64_t seen[CCDTG_REPORT_TALLIES] = {0};
    for (size_t i = 0; i < CCDTG_COUNT(seen) && tally_at(player, i) != NULL; i++) {
        seen[i] = tally_at(player, i)->violations;
    }
    conclude(player);
    if (player->setup.framer != NULL) {
        ccdtg_framer_flush(player->setup.framer);
    }
    const struct ccdtg_tally *found;
    for (size_t i = 0; (found = tally_at(player, i)) != NULL; i++) {
        struct ccdtg_tally tally = *found;
        const ccdtg_port_mask ports = lacking(player, &tally, findings->absent_ports);
        const bool at_end = player->setup.is_stretch && ports == 0 && i < CCDTG_COUNT(seen) &&
                            seen[i] == 0 && tally.violations > 0;
        if (at_end) {
            struct ccdtg_error why;
            ccdtg_error_set(&why, "%s, which needs what lies outside this stretch",
                            tally.rule->name);
            ccdtg_report_leave_out(&findings->report, why.text);
        }
        if (ports != 0 || at_end || lacks_volts(player, tally.rule)) {
            ccdtg_tally_init(&tally, tally.rule);
        }
        /* When the host reads the bus is not in the pins. */
        if (tally.rule != &ccdtg_joint_rule_table[CCDTG_CAPTURE_WINDOW] &&
            findings->report.tally_count < CCDTG_REPORT_TALLIES) {
            findings->lacking[findings->report.tally_count] = ports;
            ccdtg_report_add_tally(&findings->report, &tally);
        }
    }
    if (player->afe != NULL && player->sensor != NULL) {
        ccdtg_lock_conclude(&player->lock, findings);
    }
    find_pixel_period(player);
    ccdtg_lapses_leave_out(&player->lapses, player->afe,
                           player->afe != NULL ? player->setup.afe->preset_mask : 0, findings);
}
