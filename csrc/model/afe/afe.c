#include "model/afe/afe.h"

#include <math.h>
#include <string.h>

const struct ccdtg_rule ccdtg_input_rating_rule = {
    .name = "input.rating",
    .severity = CCDTG_ADVISORY,
    .unit = CCDTG_UNIT_MICROVOLTS,
    .limit = "within 0.3 V of ground and of the supply",
    .what = "an analog input's voltage",
    .cure = "that is beyond the absolute ratings, so lower the signal or clamp the pin with "
            "Schottky diodes"};

struct ccdtg_afe_config ccdtg_afe_default_config(const struct ccdtg_part *part) {
    struct ccdtg_afe_config config = {
        .part = part, .seed = 1, .converter = part->family->converter};
    ccdtg_default_assumptions(part->family, config.assume);
    return config;
}

void ccdtg_afe_init(struct ccdtg_afe *afe, const struct ccdtg_afe_model *model,
                    const struct ccdtg_afe_config *config, const struct ccdtg_afe_hooks *hooks,
                    uint32_t pins) {
    const struct ccdtg_family *const family = model->family;
    memset(afe, 0, model->size);
    afe->model = model;
    afe->pins = pins;
    afe->due_ps = CCDTG_NEVER;
    afe->hooks = *hooks;
    afe->config = *config;
    for (size_t i = 0; i < family->register_count; i++) {
        const bool preset = (config->preset_mask & CCDTG_BIT(i)) != 0;
        afe->registers[i] = preset ? config->presets[i] : family->registers[i].reset;
    }
    for (size_t i = 0; i < family->rule_count; i++) {
        ccdtg_tally_init(&afe->tallies[i], &family->rules[i]);
        afe->tallies[i].mean.used = (family->period_rules & CCDTG_BIT(i)) != 0;
    }
    afe->tally_count = family->rule_count;
    for (size_t i = 0; i < CCDTG_NEED_RULES; i++) {
        ccdtg_tally_init(&afe->tallies[afe->tally_count++], &ccdtg_need_rules[i]);
    }
    struct ccdtg_tally *const rating = &afe->tallies[afe->tally_count++];
    ccdtg_tally_init(rating, &ccdtg_input_rating_rule);
    ccdtg_tally_limits(rating, llround(-CCDTG_OVER_RAIL_V * 1e6),
                       llround((config->part->supply_v + CCDTG_OVER_RAIL_V) * 1e6));
    const struct ccdtg_needs_setup setup = {.needs = family->needs,
                                            .count = family->need_count,
                                            .pin_names = family->pin_names,
                                            .idle_pins = family->idle_pins,
                                            .pixel_pin = family->pixel_pin,
                                            .select = CCDTG_BIT(CCDTG_AFE_PIN_SELECT),
                                            .sclk = CCDTG_BIT(CCDTG_AFE_PIN_SCLK)};
    ccdtg_needs_init(&afe->needs, &setup, pins);
    model->init(afe);
}

void ccdtg_afe_judge_input(struct ccdtg_afe *afe, ccdtg_ps now_ps, unsigned input, double volts) {
    struct ccdtg_tally *const tally = &afe->tallies[afe->tally_count - 1];
    const char *const name = afe->model->family->input_names[input];
    if (name != NULL && afe->config.part->supply_v > 0.0 && isfinite(volts) &&
        !ccdtg_tally_value(tally, now_ps, llround(volts * 1e6))) {
        ccdtg_tally_detail(tally, "%s", name);
    }
}

uint32_t ccdtg_afe_conclude(struct ccdtg_afe *afe, const struct ccdtg_run_end *end) {
    return ccdtg_needs_judge(&afe->needs, end, &afe->tallies[afe->model->family->rule_count]);
}

void ccdtg_afe_reset_registers(struct ccdtg_afe *afe) {
    const struct ccdtg_family *const family = afe->model->family;
    for (size_t i = 0; i < family->register_count; i++) {
        afe->registers[i] = family->registers[i].reset;
    }
}
