/* Finds the keys that ask for registers which somebody else chose. */
#include "plan/planner.h"

/* Notes the first key whose stated value the registers overrule. */
#define TAKE(key, value, name)                                                                     \
    (overruled =                                                                                   \
         overruled == NULL && (key) != 0 && (value) != 0 && (key) != (value) ? (name) : overruled, \
     (key) = (value) != 0 ? (value) : (key))

static struct ccdtg_register_reading read_registers(const struct ccdtg_scenario *scenario,
                                                    const uint16_t *registers) {
    const struct ccdtg_family_planner *const family = ccdtg_family_planner_of(scenario->afe.part);
    struct ccdtg_register_reading reading = {0};
    if (family->read_registers != NULL) {
        family->read_registers(scenario, registers, &reading);
    }
    return reading;
}

const char *ccdtg_take_modes(struct ccdtg_scenario *scenario, const uint16_t *registers) {
    const struct ccdtg_register_reading reading = read_registers(scenario, registers);
    struct ccdtg_afe_settings *const afe = &scenario->afe;
    const char *overruled = NULL;
    TAKE(afe->cds, reading.modes.cds, "afe.cds");
    TAKE(afe->input, reading.modes.input, "afe.input");
    TAKE(afe->clamp_mode, reading.modes.clamp_mode, "afe.clamp_mode");
    TAKE(afe->dac_format, reading.modes.dac_format, "afe.dac_format");
    TAKE(afe->colour_mode, reading.modes.colour_mode, "afe.colour_mode");
    TAKE(afe->bits, reading.modes.bits, "afe.bits");
    TAKE(afe->converter.span_v, reading.modes.converter.span_v, "afe.span");
    TAKE(afe->clamp_v, reading.modes.clamp_v, "afe.clamp_level");
    TAKE(scenario->board.buffer_inverts, reading.buffer_inverts, "board.buffer_inverts");
    return overruled;
}

void ccdtg_take_levels(struct ccdtg_scenario *scenario, const uint16_t *registers,
                       const struct ccdtg_plan *plan) {
    const struct ccdtg_register_reading reading = read_registers(scenario, registers);
    struct ccdtg_afe_settings *const afe = &scenario->afe;
    struct ccdtg_per_channel gain = {.count = plan->channel_count};
    struct ccdtg_per_channel offset = {.count = reading.modes.black_level.given ? 0 : gain.count};
    for (uint32_t i = 0; i < plan->channel_count; i++) {
        gain.values[i] = reading.values[plan->channels[i].gain_register];
        offset.values[i] = reading.values[plan->channels[i].offset_register];
    }
    if (afe->gain.count == 0) {
        afe->gain = gain;
    }
    if (afe->offset.count == 0 && !afe->black_level.given) {
        afe->offset = offset;
        afe->black_level = reading.modes.black_level;
        afe->blkclp = CCDTG_BLKCLP_AUTO;
    }
}

static void planned_registers(const struct ccdtg_family *family, const struct ccdtg_plan *plan,
                              uint16_t registers[CCDTG_MAX_REGISTERS]) {
    for (size_t address = 0; address < family->register_count; address++) {
        registers[address] = plan->registers[address].given
                                 ? (uint16_t)plan->registers[address].value
                                 : family->registers[address].reset;
    }
}

int ccdtg_unfollowed_register(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                              const struct ccdtg_plan *plan) {
    uint16_t planned[CCDTG_MAX_REGISTERS] = {0};
    planned_registers(scenario->afe.part->family, plan, planned);
    const uint32_t exact = read_registers(scenario, registers).exact;
    for (int address = 0; address < CCDTG_MAX_REGISTERS; address++) {
        if ((exact & CCDTG_BIT(address)) != 0 && registers[address] != planned[address]) {
            return address;
        }
    }
    return -1;
}

bool ccdtg_registers_as_planned(const struct ccdtg_scenario *scenario, const uint16_t *registers,
                                const struct ccdtg_plan *plan) {
    const struct ccdtg_family *const family = scenario->afe.part->family;
    const struct ccdtg_register_reading reading = read_registers(scenario, registers);
    uint16_t planned[CCDTG_MAX_REGISTERS] = {0};
    planned_registers(family, plan, planned);
    for (size_t address = 0; address < family->register_count; address++) {
        if ((reading.steered & CCDTG_BIT(address)) == 0 &&
            ((registers[address] ^ planned[address]) & family->registers[address].mask) != 0) {
            return false;
        }
    }
    return true;
}
