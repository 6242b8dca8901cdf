#include "model/circuit_state.h"

#include "model/circuit_inside.h"
#include "model/sensor/state.h"

static void describe_tally(struct ccdtg_tally *tally, struct ccdtg_state *state) {
    CCDTG_STATE_COUNT(state, tally->checks);
    CCDTG_STATE_COUNT(state, tally->violations);
}

static void describe_needs(struct ccdtg_needs *needs, struct ccdtg_state *state) {
    for (size_t i = 0; i < CCDTG_SIGNALS; i++) {
        CCDTG_STATE_COUNT(state, needs->activity[i].edges);
    }
    for (size_t i = 0; i < needs->setup.count; i++) {
        struct ccdtg_need_record *const record = &needs->records[i];
        CCDTG_STATE_COUNT(state, record->changed_at);
        CCDTG_STATE_COUNT(state, record->active);
        CCDTG_STATE_COUNT(state, record->line_edges);
    }
}

static void describe_tallies(struct ccdtg_tally *tallies, size_t count, struct ccdtg_state *state) {
    for (size_t i = 0; i < count; i++) {
        describe_tally(&tallies[i], state);
    }
}

static void describe_bus(struct ccdtg_bus *bus, struct ccdtg_state *state) {
    for (size_t i = 0; i < CCDTG_BUS_HISTORY; i++) {
        CCDTG_STATE_PADDING(state, bus->changes[i], driven);
    }
    CCDTG_STATE_RING(state, bus->changes, bus->count);
}

static void describe_afe(struct ccdtg_afe *afe, struct ccdtg_state *state) {
    ccdtg_state_block(state, "the front end's model", afe, afe->model->size);
    describe_bus(&afe->bus, state);
    describe_bus(&afe->sdo, state);
    describe_tallies(afe->tallies, afe->tally_count, state);
    describe_needs(&afe->needs, state);
    if (afe->model->describe != NULL) {
        afe->model->describe(afe, state);
    }
}

static void describe_coupling(struct ccdtg_coupling *coupling, struct ccdtg_state *state) {
    CCDTG_STATE_HOLE(state, coupling->load.kind, coupling->load.volts);
    if (coupling->config.ideal) {
        ccdtg_state_level(state, &coupling->closed_ps);
        ccdtg_state_level(state, &coupling->closed_v_ps);
    } else {
        ccdtg_state_level(state, &coupling->across_v);
        ccdtg_state_level(state, &coupling->dark_pin_v);
    }
}

static void describe_joint(struct ccdtg_joint_rules *joint, struct ccdtg_state *state) {
    ccdtg_state_follower(state, &joint->segment, joint->output->newest);
    ccdtg_segments_describe(joint->holds, CCDTG_HOLD_HISTORY, &joint->hold_count, state);
    CCDTG_STATE_PADDING(state, joint->droop, restored);
    describe_tallies(joint->tallies, CCDTG_JOINT_RULES, state);
}

void ccdtg_circuit_describe(struct ccdtg_circuit *circuit, struct ccdtg_state *state) {
    ccdtg_state_block(state, "the circuit", circuit, sizeof *circuit);
    ccdtg_state_follower(state, &circuit->caught_up, circuit->sensor->output.newest);
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        CCDTG_STATE_HOLE(state, circuit->inputs[i].load.kind, circuit->inputs[i].load.volts);
        describe_coupling(&circuit->couplings[i], state);
    }
    describe_joint(&circuit->joint, state);
    describe_afe(circuit->afe, state);
    ccdtg_sensor_describe_state(circuit->sensor, state);
    describe_tallies(circuit->sensor->tallies, circuit->sensor->tally_count, state);
    ccdtg_wires_describe(&circuit->wires, state);
}

void ccdtg_circuit_tidy(struct ccdtg_circuit *circuit, ccdtg_ps now_ps) {
    ccdtg_circuit_advance(circuit, now_ps);
    ccdtg_circuit_catch_up(circuit, now_ps);
    ccdtg_wires_tidy(&circuit->wires);
}

void ccdtg_circuit_mute(struct ccdtg_circuit *circuit, bool muted) {
    const size_t all = circuit->observer_count + circuit->muted_count;
    circuit->sensor->on_trial = muted;
    circuit->muted_count = muted ? all : 0;
    circuit->observer_count = all - circuit->muted_count;
}

void ccdtg_circuit_save_margins(const struct ccdtg_circuit *circuit,
                                struct ccdtg_circuit_margins *margins) {
    const struct ccdtg_tally *tally;
    for (size_t i = 0; (tally = ccdtg_circuit_tally_at(circuit, i)) != NULL; i++) {
        margins->tallies[i] = *tally;
    }
}

bool ccdtg_circuit_restore_margins(struct ccdtg_circuit *circuit,
                                   const struct ccdtg_circuit_margins *margins) {
    struct ccdtg_tally *tally;
    for (size_t i = 0; (tally = (struct ccdtg_tally *)ccdtg_circuit_tally_at(circuit, i)) != NULL;
         i++) {
        const uint64_t checks = tally->checks;
        if (tally->rule->unit != CCDTG_UNIT_PS && tally->rule->unit != CCDTG_UNIT_PERMILLE) {
            continue;
        }
        if (tally->violations != margins->tallies[i].violations) {
            return false;
        }
        *tally = margins->tallies[i];
        tally->checks = checks;
    }
    return true;
}

bool ccdtg_circuit_follows_skips(const struct ccdtg_circuit *circuit, ccdtg_ps *max_delay_ps) {
    *max_delay_ps = 0;
    for (unsigned lane = 0; lane < CCDTG_LANES; lane++) {
        const ccdtg_ps delay_ps = circuit->config.wires[lane].delay_ps;
        *max_delay_ps = delay_ps > *max_delay_ps ? delay_ps : *max_delay_ps;
    }
    bool follows = false;
    for (size_t i = 0; i < circuit->observer_count; i++) {
        follows |= circuit->observers[i].skipped != NULL;
    }
    return follows;
}

void ccdtg_circuit_tell_skip(const struct ccdtg_circuit *circuit, ccdtg_ps from_ps,
                             int64_t period_slots) {
    for (size_t i = 0; i < circuit->observer_count; i++) {
        if (circuit->observers[i].skipped != NULL) {
            circuit->observers[i].skipped(circuit->observers[i].context, from_ps, period_slots);
        }
    }
}

ccdtg_ps ccdtg_circuit_unwatched_until(const struct ccdtg_circuit *circuit, ccdtg_ps now_ps,
                                       const char **why) {
    if (circuit->config.jitter_ps != 0) {
        *why = "under jitter no two periods are alike";
        return now_ps;
    }
    ccdtg_ps until_ps = CCDTG_NEVER / 2; /* so that no time stamp comes near to it */
    *why = "its edges are being recorded";
    for (size_t i = 0; i < circuit->observer_count; i++) {
        const struct ccdtg_circuit_observer *const observer = &circuit->observers[i];
        if ((observer->before != NULL || observer->pins != NULL) && observer->skipped == NULL) {
            const ccdtg_ps own_ps = observer->rests_until != NULL
                                        ? observer->rests_until(observer->context, now_ps)
                                        : now_ps;
            until_ps = own_ps < until_ps ? own_ps : until_ps;
        }
    }
    return until_ps;
}
