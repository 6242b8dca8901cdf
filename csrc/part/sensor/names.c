/* The names that datasheets and designers give a sensor's pins. */
#include "part/sensor.h"

#include <stdio.h>
#include <string.h>

/* A star stands for each way to write the datasheets' phi. Pins that are active low where ours is
 * active high, such as XSG and CLB, are left to --map. */
static const struct {
    const char *ours;
    const char *theirs[8];
} aliases[] = {
    {"ck", {"*M", "CLK", "*CLK", "clock", "MCLK"}},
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

static const char *const phis[] = {"phi", "phi_", "ph", "f", "\xcf\x86", "\xce\xa6", "\xcf\x95"};

bool ccdtg_sensor_other_name(const struct ccdtg_sensor_spec *sensor, unsigned lane, size_t index,
                             char *name, size_t size) {
    const char *const ours = sensor->pins.names[lane];
    const char *const given = sensor->pins.aliases[lane];
    for (const char *at = given != NULL ? given : ""; *(at += strspn(at, " \t,")) != '\0';
         index--) {
        const size_t length = strcspn(at, " \t,");
        if (index == 0) {
            (void)snprintf(name, size, "%.*s", (int)length, at);
            return true;
        }
        at += length;
    }
    for (size_t i = 0; ours != NULL && i < CCDTG_COUNT(aliases); i++) {
        for (const char *const *theirs = aliases[i].theirs;
             *theirs != NULL && strcmp(aliases[i].ours, ours) == 0; theirs++) {
            const bool phi = **theirs == '*';
            const size_t spellings = phi ? CCDTG_COUNT(phis) : 1;
            if (index < spellings) {
                (void)snprintf(name, size, "%s%s", phi ? phis[index] : "", *theirs + phi);
                return true;
            }
            index -= spellings;
        }
    }
    return false;
}
