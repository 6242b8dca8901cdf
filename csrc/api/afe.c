/* A front end behind a handle, with a coupling capacitor on each input if the settings ask. */
#include "api/model.h"
#include "model/coupling.h"
#include "scenario/sensor_file.h"

#include <stdlib.h>
#include <string.h>

struct front_end {
    struct ccdtg_afe *afe;
    struct ccdtg_afe_config config;
    double farads; /* 0 if the caller drives the pins themselves */
    double source_ohm;
    struct ccdtg_output source; /* the caller's volts, in steps */
    struct ccdtg_coupling couplings[CCDTG_MAX_INPUTS];
    struct ccdtg_input_load loads[CCDTG_MAX_INPUTS];
    bool concluded; /* the last conclusion may have left violations, which the next one withdraws */
};

static double on_hold(void *context, unsigned input, enum ccdtg_hold kind, ccdtg_ps now_ps) {
    struct front_end *const front = context;
    struct ccdtg_coupling *const coupling = &front->couplings[input];
    const struct ccdtg_input_load *const load = &front->loads[input];
    if (front->farads == 0.0 || load->kind >= CCDTG_LOAD_DIRECT) {
        return ccdtg_coupling_source_volts(coupling, now_ps);
    }
    if (load->kind == CCDTG_LOAD_SELF_BIASED) {
        return ccdtg_coupling_biased_volts(coupling, load, now_ps);
    }
    const double volts = ccdtg_coupling_hold(coupling, now_ps);
    if (kind == CCDTG_HOLD_VIDEO) {
        ccdtg_coupling_draw(coupling, load->sampling_f * (volts - load->volts));
    }
    return volts;
}

static void on_load(void *context, unsigned input, const struct ccdtg_input_load *load,
                    ccdtg_ps now_ps) {
    struct front_end *const front = context;
    front->loads[input] = ccdtg_coupling_take_bias(&front->couplings[input], load);
    load = &front->loads[input];
    if (front->farads > 0.0 &&
        (load->kind == CCDTG_LOAD_OPEN || load->kind == CCDTG_LOAD_CLAMPED)) {
        ccdtg_coupling_set_load(&front->couplings[input], now_ps, load);
    }
}

/* The volts at power-up are taken for each source's dark level. */
static void power_up(struct ccdtg_model *model) {
    struct front_end *const front = model->state;
    ccdtg_output_init(&front->source, CCDTG_MAX_INPUTS, 0, 0, 0.0);
    ccdtg_output_move(&front->source,
                      (struct ccdtg_segment){.start_ps = -1, .level = CCDTG_LEVEL_VIDEO},
                      model->volts, CCDTG_MAX_INPUTS);
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        const struct ccdtg_coupling_config config = {
            .source = &front->source,
            .output = input,
            .source_ohm = front->source_ohm,
            .dark_v = model->volts[input],
            .farads = front->farads,
            .ideal = front->config.ideal || front->farads == 0.0,
        };
        ccdtg_coupling_init(&front->couplings[input], &config);
    }
    const struct ccdtg_afe_hooks hooks = {.context = front, .hold = on_hold, .load = on_load};
    ccdtg_afe_init(front->afe, ccdtg_afe_model_of(front->config.part), &front->config, &hooks,
                   ccdtg_afe_pins_in(model->lanes));
}

/* A pin behind a capacitor is judged as it stands just after this instant. */
static void judge_inputs(struct front_end *front, ccdtg_ps now_ps, const double *source_v) {
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if (front->config.part->family->input_names[input] == NULL) {
            continue;
        }
        const struct ccdtg_coupling *const coupling = &front->couplings[input];
        const struct ccdtg_input_load *const load = &front->loads[input];
        double volts = source_v[input];
        if (front->farads > 0.0 && load->kind < CCDTG_LOAD_DIRECT) {
            volts = load->kind == CCDTG_LOAD_SELF_BIASED
                        ? ccdtg_coupling_biased_volts(coupling, load, now_ps + 1)
                        : ccdtg_coupling_volts(coupling, now_ps + 1);
        }
        ccdtg_afe_judge_input(front->afe, now_ps, input, volts);
    }
}

static void step(struct ccdtg_model *model) {
    struct front_end *const front = model->state;
    if (model->now_ps == 0) {
        power_up(model);
        judge_inputs(front, 0, model->volts);
        return;
    }
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS && front->farads > 0.0; input++) {
        ccdtg_coupling_advance(&front->couplings[input], model->now_ps);
    }
    ccdtg_output_move(&front->source,
                      (struct ccdtg_segment){.start_ps = model->now_ps, .level = CCDTG_LEVEL_VIDEO},
                      model->volts, CCDTG_MAX_INPUTS);
    ccdtg_afe_step(front->afe, model->now_ps, ccdtg_afe_pins_in(model->lanes));
    judge_inputs(front, model->now_ps, model->volts);
}

static void arrive(struct ccdtg_model *model) {
    const struct front_end *const front = model->state;
    ccdtg_afe_advance(front->afe, model->now_ps);
}

static struct ccdtg_bus_reading read_output(struct ccdtg_model *model, bool sdo) {
    const struct front_end *const front = model->state;
    return ccdtg_bus_read(sdo ? &front->afe->sdo : &front->afe->bus, model->now_ps);
}

static ccdtg_ps next(struct ccdtg_model *model) {
    const struct front_end *const front = model->state;
    const ccdtg_ps bus_ps = read_output(model, false).until_ps;
    const ccdtg_ps sdo_ps = read_output(model, true).until_ps;
    const ccdtg_ps output_ps = bus_ps < sdo_ps ? bus_ps : sdo_ps;
    const ccdtg_ps due_ps = front->afe->model->quiet_wake ? CCDTG_NEVER : front->afe->due_ps;
    return output_ps < due_ps ? output_ps : due_ps;
}

static void conclude(struct ccdtg_model *model, bool goes_on) {
    struct front_end *const front = model->state;
    if (goes_on && !front->concluded && !ccdtg_needs_overdue(&front->afe->needs, model->now_ps)) {
        return;
    }
    front->concluded = !goes_on || ccdtg_needs_overdue(&front->afe->needs, model->now_ps);
    (void)ccdtg_afe_conclude(front->afe,
                             &(struct ccdtg_run_end){.now_ps = model->now_ps,
                                                     .absent_pins = model->family->optional_pins,
                                                     .goes_on = goes_on});
}

static void release(struct ccdtg_model *model) {
    struct front_end *const front = model->state;
    free(front->afe);
    free(front);
}

static const struct ccdtg_model_kind kind = {.step = step,
                                             .arrive = arrive,
                                             .next = next,
                                             .read = read_output,
                                             .conclude = conclude,
                                             .release = release};

bool ccdtg_model_open_afe(struct ccdtg_model *model, const struct ccdtg_part *part,
                          const char *settings) {
    static const char *const keys[] = {
        "run.ideal",      "run.seed",           "run.corner",   "assume.",       "registers.",
        "board.coupling", "board.dac_resistor", "board.ladder", "sensor.output", NULL};
    /* A converter with no registers has its figures from keys, and no capacitor. */
    static const char *const converter_keys[] = {
        "run.ideal",   "run.seed",         "assume.",        "afe.bits",      "afe.span",
        "afe.latency", "afe.output_delay", "afe.clock_high", "afe.clock_low", NULL};
    struct ccdtg_scenario scenario = ccdtg_model_defaults(part, ccdtg_sensor_preset_find("linear"));
    model->family = part->family;
    if (!ccdtg_model_apply_settings(
            model, settings, part->family->register_count > 0 ? keys : converter_keys, &scenario) ||
        !ccdtg_scenario_validate_chip(&scenario, &model->error)) {
        return false;
    }
    struct front_end *const front = calloc(1, sizeof *front);
    struct ccdtg_afe *const afe = malloc(ccdtg_afe_model_of(part)->size);
    if (front == NULL || afe == NULL) {
        free(front);
        free(afe);
        return CCDTG_FAIL(&model->error, "no memory for the %s", part->name);
    }
    front->afe = afe;
    front->config = ccdtg_scenario_lone_chip(&scenario);
    front->farads = scenario.board.coupling_f;
    front->source_ohm = scenario.sensor.output_ohm;
    model->kind = &kind;
    model->state = front;
    model->registers = afe->registers;
    model->tallies = afe->tallies;
    model->lanes = CCDTG_AFE_LANES(part->family->idle_pins);
    power_up(model);
    model->tally_count = (uint32_t)afe->tally_count;
    return true;
}
