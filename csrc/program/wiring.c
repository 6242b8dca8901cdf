#include "program/wiring.h"

#include "base/nearest.h"
#include "program/reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NAME_SIZE = 64 };

/* Counts through a pin's own name and its others. */
static bool name_at(const struct ccdtg_sensor_spec *sensor, uint32_t lane, size_t index,
                    char name[NAME_SIZE]) {
    if (sensor == NULL ||
        ((ccdtg_chip_pins(&sensor->pins) | sensor->pins.shutter) & CCDTG_BIT(lane)) == 0) {
        return false;
    }
    (void)snprintf(name, NAME_SIZE, "%s", sensor->pins.names[lane]);
    return index == 0 || ccdtg_sensor_other_name(sensor, lane, index - 1, name, NAME_SIZE);
}

static bool map_pin(const struct ccdtg_controller_program *program, const char *text,
                    struct ccdtg_wired_pin *pin, struct ccdtg_error *error) {
    const char *const name = text + (text[0] == '!');
    const bool high = strcmp(name, "high") == 0;
    *pin = (struct ccdtg_wired_pin){ccdtg_program_clock(program, name), text[0] == '!'};
    if (pin->clock != NULL || high || strcmp(name, "low") == 0) {
        pin->inverted ^= pin->clock == NULL && high;
        return true;
    }
    struct ccdtg_nearest nearest = {.typed = name};
    for (size_t i = 0; i < program->clock_count; i++) {
        ccdtg_nearest_offer(&nearest, program->clocks[i].name);
    }
    ccdtg_error_set(error, "the program has no such clock");
    (void)ccdtg_nearest_append(&nearest, error);
    return false;
}

static bool apply_map(const struct ccdtg_controller_program *program,
                      const struct ccdtg_sensor_spec *sensor, const char *map,
                      struct ccdtg_program_wiring *wiring, struct ccdtg_error *error) {
    const size_t length = strcspn(map, "=");
    char name[NAME_SIZE];
    ccdtg_error_set(error, "give PIN=CLOCK, with a pin of --sensor:");
    for (uint32_t lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        for (size_t i = 0; name_at(sensor, lane, i, name); i++) {
            if (map[length] == '=' && strlen(name) == length &&
                strncasecmp(name, map, length) == 0) {
                wiring->absent &= ~CCDTG_BIT(lane);
                return map_pin(program, map + length + 1, &wiring->pins[lane], error);
            }
            if (i == 0) {
                ccdtg_error_append(error, " %s", name);
            }
        }
    }
    return false;
}

static struct ccdtg_wired_state wire_state(const struct ccdtg_program_wiring *wiring,
                                           const struct ccdtg_program_state *state, bool idle) {
    struct ccdtg_wired_state wired = {0};
    for (uint32_t bit = 0; bit < CCDTG_LEVEL_BITS; bit++) {
        const struct ccdtg_wired_pin *const pin = &wiring->pins[bit];
        const uint8_t drive =
            pin->clock != NULL ? state->drives[pin->clock->wire] : CCDTG_DRIVE_LOW;
        if (drive == CCDTG_DRIVE_KEEP && !idle) {
            wired.keep |= UINT64_C(1) << bit;
        } else if ((drive == CCDTG_DRIVE_HIGH) != pin->inverted) {
            wired.high |= UINT64_C(1) << bit;
        }
    }
    return wired;
}

bool ccdtg_wire_program(const struct ccdtg_controller_program *program,
                        const struct ccdtg_sensor_spec *sensor, const char *const *maps,
                        size_t map_count, struct ccdtg_program_wiring *wiring,
                        struct ccdtg_error *error) {
    *wiring = (struct ccdtg_program_wiring){0};
    for (size_t i = 0; i < CCDTG_CONTROLS; i++) {
        wiring->pins[CCDTG_FIRST_CONTROL + i].clock = program->controls[i];
    }
    for (uint32_t lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        struct ccdtg_wired_pin *const pin = &wiring->pins[lane];
        char name[NAME_SIZE];
        size_t tried = 0;
        for (; pin->clock == NULL && name_at(sensor, lane, tried, name); tried++) {
            pin->clock = ccdtg_program_clock(program, name);
        }
        if (tried > 0 && pin->clock == NULL && sensor->pins.shutter == CCDTG_BIT(lane)) {
            *pin = (struct ccdtg_wired_pin){program->controls[CCDTG_CONTROL_SHUTTER],
                                            (sensor->pins.on_low & CCDTG_BIT(lane)) != 0};
        } else if (tried > 0 && pin->clock == NULL) {
            wiring->absent |= CCDTG_BIT(lane);
        }
    }
    for (size_t i = 0; i < map_count; i++) {
        if (!apply_map(program, sensor, maps[i], wiring, error)) {
            ccdtg_error_prefix(error, "--map %s: ", maps[i]);
            return false;
        }
    }
    wiring->states = calloc(program->state_count, sizeof *wiring->states);
    if (wiring->states == NULL) {
        return CCDTG_FAIL(error, "no memory for the program's states");
    }
    for (uint32_t i = 0; i < program->state_count; i++) {
        wiring->states[i] = wire_state(wiring, &program->states[i], false);
    }
    wiring->idle = wire_state(wiring, &program->states[program->idle_state], true).high;
    return true;
}
