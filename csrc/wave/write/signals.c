#include "wave/write/signals.h"

#include <ctype.h>
#include <string.h>

static int add(struct ccdtg_wave_signals *signals, const char *scope, const char *name,
               const char *group, uint8_t bits) {
    if (name == NULL) {
        return CCDTG_WAVE_ABSENT;
    }
    signals->list[signals->count] = (struct ccdtg_wave_signal){scope, name, group, .bits = bits};
    return signals->count++;
}

/* A pin that is named like a bit of the bus is that bit, and has no signal of its own. */
static void add_lanes(struct ccdtg_wave_signals *signals, const struct ccdtg_scenario *scenario,
                      unsigned first, unsigned end, const char *group) {
    const char *const bus = scenario->afe.part->family->bus_name;
    for (unsigned lane = first; lane < end; lane++) {
        const char *name = ccdtg_scenario_pin_name(scenario, lane);
        const char *const suffix =
            name != NULL && strncmp(name, bus, strlen(bus)) == 0 ? name + strlen(bus) : "";
        if (isdigit((unsigned char)suffix[0])) {
            signals->bus_lanes[suffix[0] - '0'] = CCDTG_BIT(lane);
            name = NULL;
        } else if (strcmp(suffix, "_dir") == 0) {
            signals->turn_lane = CCDTG_BIT(lane);
        }
        signals->lanes[lane] = add(signals, "pins", name, group, 1);
    }
}

static void add_inputs(struct ccdtg_wave_signals *signals, const struct ccdtg_family *family,
                       const int8_t input_source[CCDTG_MAX_INPUTS], bool unused,
                       const char *group) {
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if ((input_source[input] == CCDTG_UNWIRED) == unused) {
            signals->inputs[input] = add(signals, "pins", family->input_names[input], group, 0);
            if (signals->inputs[input] != CCDTG_WAVE_ABSENT) {
                signals->list[signals->inputs[input]].unused = unused;
            }
        }
    }
}

void ccdtg_wave_signals_list(const struct ccdtg_scenario *scenario,
                             const int8_t input_source[CCDTG_MAX_INPUTS],
                             struct ccdtg_wave_signals *signals) {
    enum { FIRST_SLOW_PIN = 3 };
    const struct ccdtg_family *const family = scenario->afe.part->family;
    const unsigned afe = CCDTG_LANE_AFE;
    *signals = (struct ccdtg_wave_signals){.family = family};
    add_lanes(signals, scenario, 0, CCDTG_LANE_GATE, "Sensor clocks");
    add_inputs(signals, family, input_source, false, "Video and sampling");
    add_lanes(signals, scenario, afe, afe + FIRST_SLOW_PIN, "Video and sampling");
    signals->bus = add(signals, "pins", family->bus_name, "Output", family->bus_bits);
    for (size_t i = 0; i < CCDTG_COUNT(signals->flags); i++) {
        signals->flags[i] = add(signals, "pins", family->flag_names[i], "Output", 1);
    }
    signals->capture = add(signals, "bench", "capture", "Output", 1);
    for (size_t i = 0; i < CCDTG_WAVE_TAPS; i++) {
        signals->taps[i] = add(signals, "bench", family->tap_names[i], "Output", 0);
    }
    add_lanes(signals, scenario, afe + FIRST_SLOW_PIN, afe + CCDTG_AFE_PIN_SELECT,
              "Line and frame");
    add_lanes(signals, scenario, CCDTG_LANE_GATE, afe, "Line and frame");
    add_lanes(signals, scenario, afe + CCDTG_AFE_PIN_SELECT, afe + CCDTG_AFE_PIN_STATIC, "Set-up");
    signals->sdo = add(signals, "pins", family->readable ? "sdo" : NULL, "Set-up", 1);
    add_lanes(signals, scenario, afe + CCDTG_AFE_PIN_STATIC, CCDTG_LANES, "Set-up");
    add_inputs(signals, family, input_source, true, "Set-up");
}
