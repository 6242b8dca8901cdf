/* The link's RTL and the core run on clocks of their own. The link's clock is the board's time. The
 * core falls behind while a request comes in, and catches up after the answer. */
#include "emulate/emulator.h"

#include "emulate/link_bench.h"
#include "link/link.h"
#include "model/circuit_inside.h"
#include "plan/export/parameters_file.h"
#include "sim/host.h"

#include <stdlib.h>

enum {
    UART_BITS = 10,
    RESET_CLOCKS = 64,
    LEAST_RUN_CLOCKS = 256, /* of the core after a request: about a serial frame */
    MOST_DOUBLINGS = 8,
    CHUNK_BYTES = 64, /* with wire_time, the host gets a long answer in parts */
};

struct ccdtg_emulator {
    struct ccdtg_emulator_config config;
    struct ccdtg_picture white;
    double white_v_per_s;
    enum ccdtg_light light;
    struct ccdtg_circuit *circuit;
    struct ccdtg_engine *engine;
    struct ccdtg_host host;
    bool boot_failed;

    struct ccdtg_link_bench link;
    uint64_t clocks;
    uint64_t paid_clocks; /* of the link's, up to which the core has been run */
    unsigned reads;       /* since the last write */
    bool staging; /* the last request was a write to a staged register, which nobody waits for */
    uint32_t bit_clocks;
    bool answered;    /* the last bytes ended a request */
    uint32_t hearing; /* clocks into the byte that the board is sending */
    uint32_t bits;
    uint8_t heard[8192];
    size_t heard_count;
};

static void send_heard(struct ccdtg_emulator *emulator) {
    if (emulator->heard_count > 0) {
        emulator->config.send(emulator->config.context, emulator->heard, emulator->heard_count);
    }
    emulator->heard_count = 0;
}

static void listen(struct ccdtg_emulator *emulator, uint32_t level) {
    if (emulator->hearing++ % emulator->bit_clocks != emulator->bit_clocks / 2) {
        return;
    }
    emulator->bits = emulator->bits >> 1U | level << (UART_BITS - 1U);
    if (emulator->hearing / emulator->bit_clocks == UART_BITS - 1U) {
        emulator->hearing = 0;
        emulator->heard[emulator->heard_count++] = (uint8_t)(emulator->bits >> 1U);
        if (emulator->heard_count == sizeof emulator->heard) {
            send_heard(emulator);
        }
    }
}

static void clock_link(struct ccdtg_emulator *emulator) {
    ccdtg_link_bench_clock(emulator->link.model);
    emulator->clocks++;
    if (emulator->hearing != 0 || *emulator->link.tx_o == 0) {
        listen(emulator, *emulator->link.tx_o);
    }
}

/* A buffer that is not armed ignores the stream, so it need not see it. */
static void take_beats(void *context, const struct ccdtg_beat *beats, size_t count) {
    struct ccdtg_emulator *const emulator = context;
    const struct ccdtg_link_bench *const link = &emulator->link;
    for (size_t i = 0; i < count && *link->armed_o != 0; i++) {
        *link->beat_i = 1;
        *link->sample_i = beats[i].data;
        *link->frame_start_i = (beats[i].flags & CCDTG_BEAT_FRAME_START) != 0;
        *link->row_end_i = (beats[i].flags & CCDTG_BEAT_ROW_END) != 0;
        clock_link(emulator);
        emulator->paid_clocks++;
    }
    *link->beat_i = 0;
}

static void run_core(struct ccdtg_emulator *emulator, bool in_full) {
    const uint64_t owed = (emulator->clocks - emulator->paid_clocks) * *emulator->link.core_hz_i /
                          CCDTG_LINK_BENCH_HZ;
    const uint64_t most = emulator->staging ? 0 : (uint64_t)LEAST_RUN_CLOCKS << emulator->reads;
    emulator->paid_clocks = emulator->clocks;
    ccdtg_host_run(&emulator->host,
                   in_full || emulator->config.wire_time || owed < most ? owed : most);
}

static ccdtg_ps core_now_ps(struct ccdtg_emulator *emulator) {
    ccdtg_host_run(&emulator->host, 1);
    return ccdtg_slot_time(emulator->config.plan->slot_clock,
                           (int64_t)(emulator->engine->clocks * CCDTG_SLOTS));
}

/* A white card lies under all three rows of a colour sensor, and a page at first under one. */
static void rewind_page(struct ccdtg_emulator *emulator) {
    const struct ccdtg_sensor_spec *const sensor = &emulator->config.scenario->sensor;
    ccdtg_circuit_advance(emulator->circuit, core_now_ps(emulator));
    emulator->circuit->sensor->photodiodes.scene_row =
        emulator->light == CCDTG_LIGHT_SCENE ? 0 : ccdtg_sensor_scan_rows(sensor) - sensor->height;
    ccdtg_host_run(&emulator->host, 1);
}

static void restart_core(struct ccdtg_emulator *emulator) {
    const struct ccdtg_plan *const plan = emulator->config.plan;
    ccdtg_host_reset(&emulator->host);
    rewind_page(emulator);
    emulator->boot_failed =
        *emulator->link.boot_o != 0 && ccdtg_driver_load(&emulator->host.driver, plan->image,
                                                         plan->image_words) != CCDTG_DRIVER_OK;
}

/* An image lets the chip's reset and its waking take the time of a request, and then writes one of
 * these two registers. */
static bool write_core(struct ccdtg_emulator *emulator, uint32_t address, uint32_t value) {
    if (address == CCDTG_REG_AFE_PINS || address == CCDTG_REG_CONTROL) {
        run_core(emulator, true);
    }
    if (address == CCDTG_REG_AFE_PINS) {
        rewind_page(emulator);
    }
    return ccdtg_host_write(&emulator->host, address, value);
}

static void answer_access(struct ccdtg_emulator *emulator) {
    const struct ccdtg_link_bench *const link = &emulator->link;
    uint32_t value = 0;
    *link->refused_i = *link->writes_o != 0
                           ? !write_core(emulator, *link->address_o, *link->wdata_o)
                           : !ccdtg_host_read(&emulator->host, *link->address_o, &value);
    const bool fault = *link->address_o == CCDTG_REG_STATUS && emulator->boot_failed;
    *link->rdata_i = value | (fault ? CCDTG_STATUS_BOOT_FAULT : 0U);
    *link->answer_i = 1;
    clock_link(emulator);
    *link->answer_i = 0;
}

static void run_link(struct ccdtg_emulator *emulator, uint32_t clocks) {
    const struct ccdtg_link_bench *const link = &emulator->link;
    for (uint32_t i = 0; i < clocks; i++) {
        clock_link(emulator);
        if (*link->begins_o != 0) {
            emulator->staging = *link->writes_o != 0 &&
                                *link->address_o >= CCDTG_REG_PIXEL_CLOCKS &&
                                *link->address_o < CCDTG_LINK_ID;
            emulator->reads =
                *link->writes_o != 0 ? 0 : emulator->reads + (emulator->reads < MOST_DOUBLINGS);
        } else if (*link->restart_o != 0) {
            restart_core(emulator);
        } else if (*link->waits_o != 0) {
            answer_access(emulator);
        }
    }
}

void ccdtg_emulator_receive(struct ccdtg_emulator *emulator, const uint8_t *bytes, size_t count,
                            bool fast) {
    const struct ccdtg_link_bench *const link = &emulator->link;
    const uint32_t baud = fast ? CCDTG_LINK_FAST_BAUD : CCDTG_LINK_BAUD;
    const uint32_t bit_clocks = (CCDTG_LINK_BENCH_HZ + baud / 2) / baud;
    /* The line rests before a new rate and before a retry, which lets the receiver find its feet.
     */
    if (bit_clocks != emulator->bit_clocks || (!emulator->answered && (bytes[0] & 1U) != 0)) {
        run_link(emulator, 2 * UART_BITS * CCDTG_LINK_BENCH_HZ / CCDTG_LINK_BAUD);
        emulator->bit_clocks = bit_clocks;
    }
    for (size_t i = 0; i < count; i++) {
        const unsigned bits = 1U << (UART_BITS - 1U) | (unsigned)bytes[i] << 1U;
        for (unsigned bit = 0; bit < UART_BITS; bit++) {
            *link->rx_i = bits >> bit & 1U;
            run_link(emulator, bit_clocks);
        }
    }
    run_link(emulator, 2);
    emulator->answered = *link->answering_o != 0;
    while (*link->answering_o != 0 || emulator->hearing != 0) {
        run_link(emulator, bit_clocks);
        if (emulator->config.wire_time && emulator->heard_count >= CHUNK_BYTES) {
            send_heard(emulator);
            run_core(emulator, true);
        }
    }
    send_heard(emulator);
    /* Beats take clocks of the link, which would tear a request apart. */
    if (*link->receiving_o == 0) {
        run_core(emulator, false);
    }
}

void ccdtg_emulator_set_light(struct ccdtg_emulator *emulator, enum ccdtg_light light) {
    if (light != emulator->light) {
        emulator->light = light;
        ccdtg_circuit_set_scene(emulator->circuit, core_now_ps(emulator),
                                light == CCDTG_LIGHT_SCENE ? emulator->config.scene
                                                           : &emulator->white,
                                light == CCDTG_LIGHT_DARK ? 0.0 : emulator->white_v_per_s);
        ccdtg_host_run(&emulator->host, 1);
    }
}

void ccdtg_emulator_trigger(struct ccdtg_emulator *emulator) {
    ccdtg_host_trigger(&emulator->host);
}

double ccdtg_emulator_seconds(const struct ccdtg_emulator *emulator) {
    return (double)emulator->clocks / CCDTG_LINK_BENCH_HZ;
}

const struct ccdtg_tally *ccdtg_emulator_tally_at(const struct ccdtg_emulator *emulator,
                                                  size_t index) {
    return ccdtg_circuit_tally_at(emulator->circuit, index);
}

static bool build(struct ccdtg_emulator *emulator, struct ccdtg_error *error) {
    const struct ccdtg_emulator_config *const config = &emulator->config;
    const struct ccdtg_picture *const scene = config->scene;
    if (!ccdtg_picture_create(&emulator->white, scene->width, scene->height, 1, 1, error)) {
        return false;
    }
    for (size_t i = 0; i < (size_t)scene->width * scene->height; i++) {
        emulator->white.samples[i] = 1;
    }
    const struct ccdtg_circuit_config circuit =
        ccdtg_plan_circuit(config->scenario, config->plan, scene);
    emulator->white_v_per_s = circuit.white_v_per_s;
    emulator->circuit = ccdtg_circuit_create(&circuit, error);
    if (emulator->circuit == NULL) {
        return false;
    }
    /* Verilator takes its latest model for the current one, which the core must be when it ends. */
    if (!ccdtg_link_bench_open(&emulator->link)) {
        return CCDTG_FAIL(error, "no memory for the link");
    }
    emulator->engine = ccdtg_verilator_engine.create(
        config->scenario->afe.part->family, config->plan->slot_clock, emulator->circuit, error);
    return emulator->engine != NULL;
}

static void power_up(struct ccdtg_emulator *emulator) {
    const struct ccdtg_scenario *const scenario = emulator->config.scenario;
    const struct ccdtg_core_clock *const clock = &emulator->config.plan->core_clock;
    const struct ccdtg_link_bench *const link = &emulator->link;
    *link->board_i = scenario->board.fpga->id;
    *link->core_hz_i = (uint32_t)(clock->numerator_hz / clock->denominator);
    *link->sensor_safe_i = ccdtg_sensor_safe_levels(scenario);
    *link->rx_i = 1;
    emulator->bit_clocks = 1;
    for (unsigned i = 0; i < RESET_CLOCKS; i++) {
        ccdtg_link_bench_clock(link->model);
    }
    ccdtg_host_init(&emulator->host, emulator->engine, take_beats, emulator);
    restart_core(emulator);
}

struct ccdtg_emulator *ccdtg_emulator_create(const struct ccdtg_emulator_config *config,
                                             struct ccdtg_error *error) {
    struct ccdtg_emulator *const emulator = calloc(1, sizeof *emulator);
    if (emulator == NULL) {
        ccdtg_error_set(error, "no memory for a board");
        return NULL;
    }
    emulator->config = *config;
    if (!build(emulator, error)) {
        ccdtg_emulator_destroy(emulator);
        return NULL;
    }
    power_up(emulator);
    return emulator;
}

void ccdtg_emulator_destroy(struct ccdtg_emulator *emulator) {
    if (emulator != NULL) {
        ccdtg_verilator_engine.destroy(emulator->engine);
        ccdtg_link_bench_close(&emulator->link);
        ccdtg_circuit_destroy(emulator->circuit);
        ccdtg_picture_free(&emulator->white);
        free(emulator);
    }
}
