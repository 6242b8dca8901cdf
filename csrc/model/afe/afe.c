#include "model/afe/afe.h"

#include <string.h>

struct ccdtg_afe_config ccdtg_afe_default_config(const struct ccdtg_part *part) {
    struct ccdtg_afe_config config = {.part = part, .seed = 1};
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
    }
    model->init(afe);
}

void ccdtg_afe_reset_registers(struct ccdtg_afe *afe) {
    const struct ccdtg_family *const family = afe->model->family;
    for (size_t i = 0; i < family->register_count; i++) {
        afe->registers[i] = family->registers[i].reset;
    }
}
