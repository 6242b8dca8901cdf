#include "model/afe/afe.h"

#include <string.h>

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

uint32_t ccdtg_afe_conclude(struct ccdtg_afe *afe, const struct ccdtg_run_end *end) {
    return ccdtg_needs_judge(&afe->needs, end, &afe->tallies[afe->model->family->rule_count]);
}

void ccdtg_afe_reset_registers(struct ccdtg_afe *afe) {
    const struct ccdtg_family *const family = afe->model->family;
    for (size_t i = 0; i < family->register_count; i++) {
        afe->registers[i] = family->registers[i].reset;
    }
}
