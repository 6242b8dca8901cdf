#include "check/pinout.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* A star stands for each way to write the sheets' phi. Pins that are active low where ours is
 * active high, such as XSG and CLB, are left to --map. */
static const struct {
    const char *ours;
    const char *theirs[8];
} aliases[] = {
    {"ck", {"*M", "CLK", "*CLK", "clock"}},
    {"start", {"ICG", "ROG", "*ROG", "SI", "ST", "SP"}},
    {"shutter", {"SH"}},
    {"h1", {"*1", "*1A", "*H1"}},
    {"h2", {"*2", "*2A", "*H2"}},
    {"rg", {"RS", "*R", "*RS", "*RG"}},
    {"cp", {"*CP"}},
    {"sh", {"TG", "*TG", "*SH"}},
    {"v1", {"*V1"}},
    {"v2", {"*V2"}},
    {"v3", {"*V3"}},
    {"v4", {"*V4"}},
    {"led_r", {"LEDR"}},
    {"led_g", {"LEDG", "LED"}},
    {"led_b", {"LEDB"}},
};

static const char *const phis[] = {"phi", "phi_", "f", "\xcf\x86", "\xce\xa6", "\xcf\x95"};

const char *ccdtg_port_name(const struct ccdtg_pinout *pinout, unsigned port) {
    if (port >= CCDTG_SENSOR_PORT && port < CCDTG_ANALOG_PORT) {
        return pinout->sensor == NULL
                   ? NULL
                   : ccdtg_sensor_pin_name(pinout->sensor,
                                           (enum ccdtg_lane)(port - CCDTG_SENSOR_PORT));
    }
    return pinout->family == NULL     ? NULL
           : port < CCDTG_SENSOR_PORT ? pinout->family->pin_names[port]
                                      : pinout->family->input_names[port - CCDTG_ANALOG_PORT];
}

/* Those in the sensor's file come first. */
static bool sheet_name(const char *ours, const char *given, size_t index,
                       char name[CCDTG_PORT_NAME_SIZE]) {
    for (const char *at = given != NULL ? given : ""; *(at += strspn(at, " \t,")) != '\0';
         index--) {
        const size_t length = strcspn(at, " \t,");
        if (index == 0) {
            (void)snprintf(name, CCDTG_PORT_NAME_SIZE, "%.*s", (int)length, at);
            return true;
        }
        at += length;
    }
    for (size_t i = 0; i < CCDTG_COUNT(aliases); i++) {
        for (const char *const *theirs = aliases[i].theirs;
             *theirs != NULL && strcmp(aliases[i].ours, ours) == 0; theirs++) {
            const bool phi = **theirs == '*';
            const size_t spellings = phi ? CCDTG_COUNT(phis) : 1;
            if (index < spellings) {
                (void)snprintf(name, CCDTG_PORT_NAME_SIZE, "%s%s", phi ? phis[index] : "",
                               *theirs + phi);
                return true;
            }
            index -= spellings;
        }
    }
    return false;
}

static const char *line_mark(unsigned port, size_t index) {
    static const char *const gates[] = {"sh", "sg", "start", "rog"};
    if (port == CCDTG_SENSOR_PORT + CCDTG_LANE_GATE) {
        return index < CCDTG_COUNT(gates) ? gates[index] : NULL;
    }
    return port == CCDTG_SENSOR_PORT + CCDTG_LANE_V1 && index == 0 ? "v1" : NULL;
}

bool ccdtg_port_alias(const struct ccdtg_pinout *pinout, unsigned port, size_t index,
                      char name[CCDTG_PORT_NAME_SIZE]) {
    const char *const ours = ccdtg_port_name(pinout, port);
    if (ours == NULL || index == 0) {
        const char *const text =
            ours != NULL || pinout->sensor != NULL ? ours : line_mark(port, index);
        (void)snprintf(name, CCDTG_PORT_NAME_SIZE, "%s", text != NULL ? text : "");
        return text != NULL;
    }
    if (port < CCDTG_SENSOR_PORT || port >= CCDTG_ANALOG_PORT ||
        !sheet_name(ours, pinout->sensor->pins.aliases[port - CCDTG_SENSOR_PORT], index - 1,
                    name)) {
        return false;
    }
    for (unsigned pin = 0; pin < CCDTG_ANALOG_PORT; pin++) {
        const char *const taken = ccdtg_port_name(pinout, pin);
        if (taken != NULL && strcasecmp(taken, name) == 0) {
            name[0] = '\0';
        }
    }
    return true;
}

void ccdtg_append_port_names(struct ccdtg_error *words, const struct ccdtg_pinout *pinout,
                             ccdtg_port_mask ports) {
    const char *before = "";
    for (unsigned port = 0; port < CCDTG_PORTS; port++) {
        if ((ports & CCDTG_PORT_BIT(port)) != 0 && ccdtg_port_name(pinout, port) != NULL) {
            ccdtg_error_append(words, "%s%s", before, ccdtg_port_name(pinout, port));
            before = ", ";
        }
    }
}

ccdtg_port_mask ccdtg_resting_ports(const struct ccdtg_pinout *pinout) {
    return (pinout->family != NULL ? pinout->family->idle_pins : 0) |
           (pinout->sensor != NULL ? CCDTG_SENSOR_PORTS_OF(ccdtg_sensor_rest_lanes(pinout->sensor))
                                   : 0);
}

uint32_t ccdtg_vital_lanes(const struct ccdtg_sensor_spec *sensor) {
    const struct ccdtg_sensor_pins *const pins = &sensor->pins;
    return ccdtg_pixel_pins(pins) | pins->columns | pins->transfer | pins->shutter |
           (ccdtg_sensor_has_reference(sensor) ? 0 : pins->drain);
}

bool ccdtg_has_phase_pair(const struct ccdtg_sensor_spec *sensor) {
    return sensor->cells.serial.count == 2 &&
           ccdtg_cell_pins(&sensor->cells.serial) ==
               (CCDTG_BIT(CCDTG_LANE_H1) | CCDTG_BIT(CCDTG_LANE_H2));
}
