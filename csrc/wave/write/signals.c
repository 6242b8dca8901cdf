#include "wave/write/signals.h"

#include "wave/write/elements.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static int add(struct ccdtg_wave_signals *signals, const char *scope, const char *name,
               enum ccdtg_wave_group group, uint8_t bits) {
    if (name == NULL) {
        return CCDTG_WAVE_ABSENT;
    }
    signals->list[signals->count] = (struct ccdtg_wave_signal){scope, name, group, .bits = bits};
    return signals->count++;
}

/* A pin that is named like a bit of the bus is that bit, and has no signal of its own. */
static void add_lanes(struct ccdtg_wave_signals *signals, const struct ccdtg_scenario *scenario,
                      unsigned first, unsigned end, enum ccdtg_wave_group group) {
    const char *const bus = scenario->afe.part->family->bus_name;
    for (unsigned lane = first; lane < end; lane++) {
        const char *name = ccdtg_scenario_pin_name(scenario, lane);
        const char *const suffix =
            name != NULL && strncmp(name, bus, strlen(bus)) == 0 ? name + strlen(bus) : "";
        if (isdigit((unsigned char)suffix[0])) {
            signals->bus_lanes[suffix[0] - '0'] = CCDTG_LANE_BIT(lane);
            name = NULL;
        } else if (strcmp(suffix, "_dir") == 0) {
            signals->turn_lane = CCDTG_LANE_BIT(lane);
        }
        signals->lanes[lane] = add(signals, "pins", name, group, 1);
    }
}

static void add_inputs(struct ccdtg_wave_signals *signals, const struct ccdtg_family *family,
                       const int8_t input_source[CCDTG_MAX_INPUTS], bool unused,
                       enum ccdtg_wave_group group) {
    for (unsigned input = 0; input < CCDTG_MAX_INPUTS; input++) {
        if ((input_source[input] == CCDTG_UNWIRED) == unused) {
            signals->inputs[input] = add(signals, "pins", family->input_names[input], group, 0);
            if (signals->inputs[input] != CCDTG_WAVE_ABSENT) {
                signals->list[signals->inputs[input]].unused = unused;
            }
        }
    }
}

enum { ADDRESS_SHIFT = 16, READ_SHIFT = 24 };

ccdtg_wave_value ccdtg_wave_serial_code(const struct ccdtg_serial_word *word) {
    return word->data | word->address << ADDRESS_SHIFT | word->read << READ_SHIFT;
}

static void name_serial(const struct ccdtg_scenario *scenario, ccdtg_wave_value code,
                        char text[CCDTG_WAVE_WORDS_SIZE]) {
    if (code == CCDTG_WAVE_NO_WORDS) {
        (void)snprintf(text, CCDTG_WAVE_WORDS_SIZE, "none");
        return;
    }
    const struct ccdtg_family *const family = scenario->afe.part->family;
    (void)snprintf(text, CCDTG_WAVE_WORDS_SIZE, "%s%s=0x%02x",
                   code >> READ_SHIFT != 0 ? "read:" : "",
                   ccdtg_register_name(family, (uint8_t)(code >> ADDRESS_SHIFT)), (uint16_t)code);
}

static int add_words(struct ccdtg_wave_signals *signals, const char *name,
                     enum ccdtg_wave_group group, ccdtg_wave_words *words) {
    const int index = add(signals, "bench", name, group, CCDTG_WAVE_WORDS);
    signals->list[index].words = words;
    return index;
}

void ccdtg_wave_signals_list(const struct ccdtg_scenario *scenario,
                             const int8_t input_source[CCDTG_MAX_INPUTS],
                             struct ccdtg_wave_signals *signals) {
    enum { FIRST_SLOW_PIN = 3 };
    const struct ccdtg_family *const family = scenario->afe.part->family;
    const unsigned afe = CCDTG_LANE_AFE;
    const unsigned slow = CCDTG_LANE_GATE + (scenario->sensor.pins.serial >> CCDTG_LANE_GATE);
    *signals = (struct ccdtg_wave_signals){.scenario = scenario};
    add_lanes(signals, scenario, 0, slow, CCDTG_WAVE_CLOCKS);
    signals->element = add_words(signals, "element", CCDTG_WAVE_VIDEO, ccdtg_name_element);
    add_inputs(signals, family, input_source, false, CCDTG_WAVE_VIDEO);
    add_lanes(signals, scenario, afe, afe + FIRST_SLOW_PIN, CCDTG_WAVE_VIDEO);
    signals->bus = add(signals, "pins", family->bus_name, CCDTG_WAVE_OUTPUT, family->bus_bits);
    for (size_t i = 0; i < CCDTG_COUNT(signals->flags); i++) {
        signals->flags[i] = add(signals, "pins", family->flag_names[i], CCDTG_WAVE_OUTPUT, 1);
    }
    signals->capture = add(signals, "bench", "capture", CCDTG_WAVE_OUTPUT, 1);
    for (size_t i = 0; i < CCDTG_WAVE_TAPS; i++) {
        signals->taps[i] = add(signals, "bench", family->tap_names[i], CCDTG_WAVE_OUTPUT, 0);
    }
    add_lanes(signals, scenario, afe + FIRST_SLOW_PIN, afe + CCDTG_AFE_PIN_SELECT,
              CCDTG_WAVE_CLAMPS);
    add_lanes(signals, scenario, slow, CCDTG_LANE_SUB, CCDTG_WAVE_FRAME);
    add_lanes(signals, scenario, CCDTG_LANE_AUX, afe, CCDTG_WAVE_FRAME);
    add_lanes(signals, scenario, CCDTG_LANE_SUB, CCDTG_LANE_AUX, CCDTG_WAVE_FRAME);
    signals->serial = family->register_count == 0
                          ? CCDTG_WAVE_ABSENT
                          : add_words(signals, "serial", CCDTG_WAVE_SERIAL, name_serial);
    add_lanes(signals, scenario, afe + CCDTG_AFE_PIN_SELECT, afe + CCDTG_AFE_PIN_STATIC,
              CCDTG_WAVE_SERIAL);
    signals->sdo = add(signals, "pins", family->readable ? "sdo" : NULL, CCDTG_WAVE_SERIAL, 1);
    add_lanes(signals, scenario, afe + CCDTG_AFE_PIN_STATIC, CCDTG_LANES, CCDTG_WAVE_SET_UP);
    add_inputs(signals, family, input_source, true, CCDTG_WAVE_SET_UP);
}
