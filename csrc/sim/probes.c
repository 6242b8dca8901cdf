#include "sim/probes.h"

#include <stdio.h>
#include <string.h>

static void add_word(char text[CCDTG_WAVE_WORDS_SIZE], const char *word) {
    const size_t used = strlen(text);
    (void)snprintf(text + used, CCDTG_WAVE_WORDS_SIZE - used, "%s%s", used > 0 ? "+" : "", word);
}

static bool drives(const struct ccdtg_scenario *scenario, ccdtg_wave_value step, unsigned lane) {
    return ccdtg_scenario_pin_name(scenario, lane) != NULL &&
           ccdtg_step_drives(scenario, (struct ccdtg_step){.outputs = (uint32_t)step}, lane);
}

/* What the step under way is for. */
static void name_state(const struct ccdtg_scenario *scenario, ccdtg_wave_value step,
                       char text[CCDTG_WAVE_WORDS_SIZE]) {
    text[0] = '\0';
    if (step == CCDTG_WAVE_NO_WORDS) {
        add_word(text, "stopped");
        return;
    }
    const uint32_t transfer = scenario->sensor.pins.transfer;
    const struct {
        bool holds;
        const char *word;
    } states[] = {
        {(step & (CCDTG_STEP_KEEP_A | CCDTG_STEP_KEEP_B)) != 0, "keep"},
        {transfer != 0 && drives(scenario, step, ccdtg_lowest_lane(transfer)), "gate"},
        {drives(scenario, step, CCDTG_LANE_H1), "shift"},
        {(step & CCDTG_STEP_SERIAL) != 0, "serial"},
    };
    for (size_t i = 0; i < CCDTG_COUNT(states); i++) {
        if (states[i].holds) {
            add_word(text, states[i].word);
        }
    }
    if (text[0] == '\0') {
        add_word(text, "blank");
    }
}

static void name_pins(const struct ccdtg_scenario *scenario, ccdtg_wave_value step,
                      char text[CCDTG_WAVE_WORDS_SIZE]) {
    text[0] = '\0';
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE + CCDTG_AFE_PIN_SELECT; lane++) {
        if (step != CCDTG_WAVE_NO_WORDS && drives(scenario, step, lane)) {
            add_word(text, ccdtg_scenario_pin_name(scenario, lane));
        }
    }
    if (text[0] == '\0') {
        add_word(text, "none");
    }
}

/* The host's signals follow the registers, in the order of sample_ports(). */
enum { CORE_CLOCK, STATE, PINS, STEP_WORD, CLOCKING };

/* Each register is public in tb/verilator/bench.vlt. No name is that of a pin, so that
 * `ccdtg check` finds the same pins with these as without. */
static const struct probe {
    const char *name;
    enum ccdtg_wave_group group;
    uint8_t bits;
    bool hex;
    const char *path; /* of a register, below the core */
    ccdtg_wave_words *words;
} table[] = {
    [CORE_CLOCK] = {"core_clock", CCDTG_WAVE_SEQUENCER, .bits = 1},
    [STATE] = {"state", CCDTG_WAVE_SEQUENCER, CCDTG_WAVE_WORDS, .words = name_state},
    [PINS] = {"driven_pins", CCDTG_WAVE_SEQUENCER, CCDTG_WAVE_WORDS, .words = name_pins},
    [STEP_WORD] = {"step_word", CCDTG_WAVE_CORE, 32, true, .path = "sequencer.step_q"},
    [CLOCKING] = {"clocking", CCDTG_WAVE_CORE, 1, .path = "started"},
    {"repeats_left", CCDTG_WAVE_SEQUENCER, 24, .path = "sequencer.repeats_q"},
    {"step_index", CCDTG_WAVE_SEQUENCER, 8, .path = "sequencer.step_index_q"},
    {"pixels_left", CCDTG_WAVE_SEQUENCER, 32, .path = "sequencer.pixels_q"},
    {"first_step", CCDTG_WAVE_CORE, 8, .path = "sequencer.first_step_q"},
    {"next_entry", CCDTG_WAVE_CORE, 6, .path = "sequencer.next_q"},
    {"otherwise_entry", CCDTG_WAVE_CORE, 6, .path = "sequencer.otherwise_q"},
    {"branches", CCDTG_WAVE_CORE, 1, .path = "sequencer.branches_q"},
    {"bank", CCDTG_WAVE_CORE, 1, .path = "sequencer.bank_q"},
    {"clock_in_pixel", CCDTG_WAVE_CORE, 9, .path = "pixel_count"},
    {"control", CCDTG_WAVE_CORE, 2, .path = "registers.control_q"},
    {"commit_pending", CCDTG_WAVE_CORE, 1, .path = "commit_pending"},
    {"in_frame", CCDTG_WAVE_CORE, 1, .path = "registers.in_frame_q"},
    {"frames", CCDTG_WAVE_CORE, 16, .path = "registers.frames_q"},
    {"serial_waiting", CCDTG_WAVE_CORE, 1, .path = "serial_waiting"},
    {"fifo_head", CCDTG_WAVE_CORE, 10, .path = "video.head_q"},
    {"fifo_tail", CCDTG_WAVE_CORE, 10, .path = "video.tail_q"},
    {"fifo_overflow", CCDTG_WAVE_CORE, 1, .path = "overflow"},
};

/* PORT(name, bits, value), of which `in` are the host's inputs and `out` its outputs. */
/* clang-format off */
#define PORTS(PORT)                                                                                \
    PORT(core_reset, 1, in->reset) PORT(core_trigger, 1, in->trigger)                              \
    PORT(tvalid, 1, out->tvalid) PORT(tready, 1, in->tready) PORT(tdata, 16, out->beat.data)       \
    PORT(tuser, 2, out->beat.flags & 3) PORT(tlast, 1, out->beat.flags >> 2 & 1)                   \
    PORT(awvalid, 1, in->awvalid) PORT(awready, 1, out->awready) PORT(awaddr, 16, in->awaddr)      \
    PORT(wdata, 32, in->wdata) PORT(bvalid, 1, out->bvalid) PORT(bresp, 2, out->bresp)             \
    PORT(arvalid, 1, in->arvalid) PORT(arready, 1, out->arready) PORT(araddr, 16, in->araddr)      \
    PORT(rvalid, 1, out->rvalid) PORT(rdata, 32, out->rdata)
/* clang-format on */

size_t ccdtg_probes_list(struct ccdtg_wave_signal signals[CCDTG_MAX_PROBES]) {
    size_t count = 0;
    for (; count < CCDTG_COUNT(table); count++) {
        const struct probe *const probe = &table[count];
        signals[count] = (struct ccdtg_wave_signal){
            "rtl", probe->name, probe->group, probe->bits, probe->hex, .words = probe->words};
    }
#define LIST(name, bits, value)                                                                    \
    signals[count++] = (struct ccdtg_wave_signal){"rtl", #name, CCDTG_WAVE_HOST, bits, .hex = true};
    PORTS(LIST)
    return count;
}

static size_t size_of(const struct probe *probe) {
    return probe->bits <= 8 ? 1 : probe->bits <= 16 ? 2 : 4;
}

static void sample_registers(struct ccdtg_probes *probes) {
    ccdtg_wave_value *const values = probes->values;
    for (size_t i = STEP_WORD; i < CCDTG_COUNT(table); i++) {
        const void *const at = probes->registers[i];
        const size_t size = size_of(&table[i]);
        values[i] = size == 1   ? *(const uint8_t *)at
                    : size == 2 ? *(const uint16_t *)at
                                : *(const uint32_t *)at;
    }
    values[STATE] = values[PINS] = values[CLOCKING] ? values[STEP_WORD] : CCDTG_WAVE_NO_WORDS;
}

static void sample_ports(struct ccdtg_probes *probes, const struct ccdtg_host_inputs *in,
                         const struct ccdtg_host_outputs *out) {
    ccdtg_wave_value *next = probes->values + CCDTG_COUNT(table);
#define SAMPLE(name, bits, value) *next++ = (value);
    PORTS(SAMPLE)
}

static struct ccdtg_probes *probes_of(const struct ccdtg_engine *engine) {
    return (struct ccdtg_probes *)engine->type;
}

static ccdtg_ps time_of(const struct ccdtg_engine *engine, uint64_t slots_on) {
    return ccdtg_slot_time(probes_of(engine)->clock,
                           (int64_t)(engine->clocks * CCDTG_SLOTS + slots_on));
}

static bool is_recorded(const struct ccdtg_engine *engine, size_t clocks) {
    const struct ccdtg_time_span span = probes_of(engine)->span;
    return time_of(engine, clocks * CCDTG_SLOTS) > span.from_ps && time_of(engine, 0) <= span.to_ps;
}

static void tick(struct ccdtg_engine *engine, const struct ccdtg_host_inputs *inputs,
                 struct ccdtg_host_outputs *outputs) {
    struct ccdtg_probes *const probes = probes_of(engine);
    if (!is_recorded(engine, 1)) {
        probes->real->tick(engine, inputs, outputs);
        return;
    }
    const ccdtg_ps rise_ps = time_of(engine, 0);
    const ccdtg_ps fall_ps = time_of(engine, CCDTG_SLOTS / 2);
    const ccdtg_ps from_ps = probes->span.from_ps;
    sample_registers(probes);
    probes->real->tick(engine, inputs, outputs);
    sample_ports(probes, inputs, outputs);
    if (fall_ps > from_ps) {
        probes->values[CORE_CLOCK] = 1;
        ccdtg_wave_put_extras(probes->wave, rise_ps > from_ps ? rise_ps : from_ps, probes->values);
    }
    probes->values[CORE_CLOCK] = 0;
    ccdtg_wave_put_extras(probes->wave, fall_ps > from_ps ? fall_ps : from_ps, probes->values);
}

static size_t stream(struct ccdtg_engine *engine, size_t clocks, struct ccdtg_beat *beats) {
    if (!is_recorded(engine, clocks)) {
        return probes_of(engine)->real->stream(engine, clocks, beats);
    }
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        struct ccdtg_host_outputs outputs;
        tick(engine, &(struct ccdtg_host_inputs){.tready = true}, &outputs);
        if (outputs.tvalid) {
            beats[count++] = outputs.beat;
        }
    }
    return count;
}

bool ccdtg_probes_attach(struct ccdtg_probes *probes, struct ccdtg_engine *engine,
                         struct ccdtg_slot_clock clock, struct ccdtg_wave *wave,
                         struct ccdtg_time_span span, struct ccdtg_error *error) {
    const struct ccdtg_engine_type *const real = engine->type;
    *probes = (struct ccdtg_probes){*real, real, wave, clock, .span = span};
    for (size_t i = STEP_WORD; i < CCDTG_COUNT(table); i++) {
        if (real->find_register != NULL) {
            probes->registers[i] = real->find_register(engine, table[i].path, size_of(&table[i]));
        }
        if (probes->registers[i] == NULL) {
            return CCDTG_FAIL(error,
                              "--wave-rtl: the %s engine does not show the core's %s; use "
                              "--engine verilator",
                              real->name, table[i].path);
        }
    }
    probes->stand_in.tick = tick;
    probes->stand_in.stream = stream;
    engine->type = &probes->stand_in;
    return true;
}
