/* The bridge's RTL and the core run on clocks of their own, and the bridge's is the board's time.
 * The core falls behind while a request comes in, and catches up after the answer. While a frame
 * streams they keep in step. */
#include "emulate/emulator.h"

#include "link/link.h"
#include "model/circuit_inside.h"
#include "plan/export/parameters_file.h"
#include "scenario/board_file.h"
#include "sim/host.h"

#include <math.h>
#include <stdlib.h>

enum {
    RESET_CLOCKS = 16,
    LEAST_RUN_CLOCKS = 256, /* of the core after a request: about a serial frame */
    MOST_DOUBLINGS = 8,
    STEP_CLOCKS = 32,  /* by which the core may lag in a stream */
    QUIET_CLOCKS = 64, /* after which nothing more is on its way through the bridge or the core */
    MAX_BEATS = 128,
    MAX_SKIP_S = 3600,           /* well within one turn of the board's count of milliseconds */
    MAX_SEARCH_CLOCKS = 1 << 21, /* for a skip, during which the host gets no answer */
};

/* No request takes less. An image leaves that much to a chip's reset and to its waking. */
#define REQUEST_S 67e-6

struct ccdtg_emulator {
    struct ccdtg_emulator_config config;
    struct ccdtg_picture white;
    double white_v_per_s;
    struct ccdtg_plan paced;
    uint32_t paced_baud;
    enum ccdtg_light light;
    struct ccdtg_circuit *circuit;
    struct ccdtg_engine *engine;
    struct ccdtg_host host;
    const uint16_t *pixel_clocks; /* in force in the core, less one */
    bool boot_failed;

    struct ccdtg_pipe pipe;
    uint64_t paid_clocks; /* of the bridge's, up to which the core has been run */
    unsigned reads;       /* since the last write */
    bool staging; /* the last request was a write to a staged register, which nobody waits for */
    bool restarts;
    struct ccdtg_beat beats[MAX_BEATS]; /* on their way from the core to the bridge */
    uint64_t beats_in, beats_out;
    uint64_t row_end_clock; /* of the core's; UINT64_MAX within a row */
};

static void clock_bridge(struct ccdtg_emulator *emulator) {
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    *link->beat_i = emulator->beats_out < emulator->beats_in;
    if (*link->beat_i != 0) {
        const struct ccdtg_beat beat = emulator->beats[emulator->beats_out++ % MAX_BEATS];
        *link->sample_i = beat.data;
        *link->frame_start_i = (beat.flags & CCDTG_BEAT_FRAME_START) != 0;
        *link->row_end_i = (beat.flags & CCDTG_BEAT_ROW_END) != 0;
    }
    ccdtg_pipe_clock(&emulator->pipe);
    emulator->restarts |= *link->core_rst_o != 0;
    if (*link->begins_o != 0) {
        emulator->staging = *link->writes_o != 0 && *link->address_o >= CCDTG_REG_PIXEL_CLOCKS &&
                            *link->address_o < CCDTG_REG_STEP(CCDTG_STEPS);
        emulator->reads =
            *link->writes_o != 0 ? 0 : emulator->reads + (emulator->reads < MOST_DOUBLINGS);
    }
}

/* A buffer that is not armed need not see the samples. Outside a stream they get clocks of the
 * bridge to themselves. */
static void take_beats(void *context, const struct ccdtg_beat *beats, size_t count) {
    struct ccdtg_emulator *const emulator = context;
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    for (size_t i = 0; i < count && *link->armed_o != 0; i++) {
        emulator->beats[emulator->beats_in++ % MAX_BEATS] = beats[i];
        while (emulator->beats_in - emulator->beats_out >
               (*link->streams_o != 0 ? MAX_BEATS - 1 : 0)) {
            clock_bridge(emulator);
            emulator->paid_clocks++;
        }
    }
    emulator->row_end_clock =
        (beats[count - 1].flags & CCDTG_BEAT_ROW_END) != 0 ? emulator->engine->clocks : UINT64_MAX;
}

static void run_core(struct ccdtg_emulator *emulator, bool in_full) {
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    const uint64_t owed = emulator->pipe.clocks - emulator->paid_clocks;
    const bool waits =
        *link->hold_o != 0 && emulator->row_end_clock < emulator->engine->clocks - QUIET_CLOCKS;
    const uint64_t most = *link->streams_o != 0 ? (waits ? 0 : owed)
                          : emulator->staging   ? 0
                                                : (uint64_t)LEAST_RUN_CLOCKS << emulator->reads;
    emulator->paid_clocks = emulator->pipe.clocks;
    emulator->engine->holds = *link->hold_o != 0;
    ccdtg_host_run(&emulator->host,
                   in_full || emulator->config.wire_time || owed < most ? owed : most);
}

/* The host is waiting if it has opened a stream, or only reads. Meanwhile nothing changes in the
 * bridge but its time. */
static void skip_wait(struct ccdtg_emulator *emulator) {
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    struct ccdtg_engine *const engine = emulator->engine;
    if (emulator->host.skipper == NULL || engine->holds ||
        (*link->streams_o == 0 && emulator->reads < MOST_DOUBLINGS)) {
        return;
    }
    const uint64_t first_clock = engine->clocks;
    emulator->host.skipper->pixel_clocks = engine->replay_clocks =
        *emulator->pixel_clocks != 0 ? *emulator->pixel_clocks + 1U : 2;
    ccdtg_host_skip(&emulator->host, first_clock + (uint64_t)MAX_SKIP_S * *link->core_hz_i);
    ccdtg_link_bench_pass_time(link->model, engine->clocks - first_clock);
    emulator->pipe.clocks += engine->clocks - first_clock;
    emulator->paid_clocks = emulator->pipe.clocks;
}

static void forget_waits(const struct ccdtg_emulator *emulator) {
    if (emulator->host.skipper != NULL) {
        ccdtg_skipper_forget(emulator->host.skipper);
    }
}

static ccdtg_ps core_now_ps(struct ccdtg_emulator *emulator) {
    ccdtg_host_run(&emulator->host, 1);
    return ccdtg_slot_time(emulator->config.plan->slot_clock,
                           (int64_t)(emulator->engine->clocks * CCDTG_SLOTS));
}

static void rewind_page(struct ccdtg_emulator *emulator) {
    ccdtg_circuit_advance(emulator->circuit, core_now_ps(emulator));
    emulator->circuit->sensor->photodiodes.scene_row = 0;
    ccdtg_host_run(&emulator->host, 1);
}

static void show_light(struct ccdtg_emulator *emulator) {
    const enum ccdtg_light light = emulator->light;
    ccdtg_circuit_set_scene(emulator->circuit, core_now_ps(emulator),
                            light == CCDTG_LIGHT_SCENE ? emulator->config.scene : &emulator->white,
                            light == CCDTG_LIGHT_DARK ? 0.0 : emulator->white_v_per_s);
    emulator->circuit->sensor->photodiodes.endless = light != CCDTG_LIGHT_SCENE;
    ccdtg_host_run(&emulator->host, 1);
}

/* scene.white holds for the planned exposure, and the scenario has two plans: the bitstream's, and
 * the one with which it is captured at the link's present rate. */
static void match_light(struct ccdtg_emulator *emulator, uint32_t pixel_clocks) {
    const struct ccdtg_emulator_config *const config = &emulator->config;
    if (emulator->paced_baud != emulator->pipe.baud) {
        struct ccdtg_link_spec link = config->scenario->board.fpga->link;
        struct ccdtg_error unused;
        emulator->paced_baud = emulator->pipe.baud;
        link.baud = link.baud != 0 ? emulator->pipe.baud : 0;
        if (!ccdtg_plan_for_link(config->scenario, config->plan, &link, &emulator->paced,
                                 &unused)) {
            emulator->paced.pixel_clocks = 0;
        }
    }
    const bool slowed =
        pixel_clocks == emulator->paced.pixel_clocks && pixel_clocks != config->plan->pixel_clocks;
    const double v_per_s =
        ccdtg_plan_circuit(config->scenario, slowed ? &emulator->paced : config->plan,
                           config->scene)
            .white_v_per_s;
    if (v_per_s != emulator->white_v_per_s) {
        emulator->white_v_per_s = v_per_s;
        show_light(emulator);
    }
}

static void restart_core(struct ccdtg_emulator *emulator) {
    const struct ccdtg_plan *const plan = emulator->config.plan;
    emulator->restarts = emulator->engine->holds = false;
    ccdtg_host_reset(&emulator->host);
    forget_waits(emulator);
    rewind_page(emulator);
    match_light(emulator, plan->pixel_clocks);
    emulator->boot_failed = *emulator->pipe.bench.boot_o != 0 &&
                            ccdtg_driver_load(&emulator->host.driver, plan->image,
                                              plan->image_words) != CCDTG_DRIVER_OK;
}

/* An image lets the chip's reset and its waking take the time of a request, and then writes one of
 * these two registers. A stream begins with the core in step. */
static bool write_core(struct ccdtg_emulator *emulator, uint32_t address, uint32_t value) {
    if (address == CCDTG_REG_AFE_PINS || address == CCDTG_REG_CONTROL ||
        *emulator->pipe.bench.streams_o != 0) {
        run_core(emulator, true);
    }
    if (address == CCDTG_REG_AFE_PINS) {
        rewind_page(emulator);
    }
    if (address == CCDTG_REG_PIXEL_CLOCKS) {
        match_light(emulator, value + 1);
    }
    forget_waits(emulator);
    return ccdtg_host_write(&emulator->host, address, value);
}

static void answer_access(struct ccdtg_emulator *emulator) {
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    uint32_t value = 0;
    *link->refused_i = *link->write_o != 0
                           ? !write_core(emulator, *link->address_o, *link->wdata_o)
                           : !ccdtg_host_read(&emulator->host, *link->address_o, &value);
    const bool fault = *link->address_o == CCDTG_REG_STATUS && emulator->boot_failed;
    *link->rdata_i = value | (fault ? CCDTG_STATUS_BOOT_FAULT : 0U);
    *link->answer_i = 1;
    clock_bridge(emulator);
    *link->answer_i = 0;
}

static void run(struct ccdtg_emulator *emulator, uint64_t clocks) {
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    for (uint64_t i = 0; i < clocks; i++) {
        clock_bridge(emulator);
        if (emulator->restarts && *link->core_rst_o == 0) {
            restart_core(emulator);
        } else if (*link->write_o != 0 || *link->read_o != 0) {
            answer_access(emulator);
        } else if (*link->streams_o != 0 &&
                   emulator->pipe.clocks - emulator->paid_clocks >= STEP_CLOCKS) {
            run_core(emulator, false);
        }
    }
}

static void run_for(struct ccdtg_emulator *emulator, double seconds) {
    run(emulator, (uint64_t)(seconds * *emulator->pipe.bench.core_hz_i));
}

void ccdtg_emulator_receive(struct ccdtg_emulator *emulator, const uint8_t *bytes, size_t count,
                            uint32_t baud) {
    struct ccdtg_pipe *const pipe = &emulator->pipe;
    const struct ccdtg_link_bench *const link = &pipe->bench;
    const double wire_s = ccdtg_pipe_is_fifo(pipe) ? 0.0 : 2.0 * CCDTG_LINK_FRAME_BYTES * 10 / baud;
    ccdtg_pipe_flush(pipe);
    run_for(emulator,
            fmax((double)emulator->config.latency_ps / CCDTG_PS_PER_S, REQUEST_S - wire_s));
    pipe->baud = baud;
    ccdtg_pipe_give(pipe, bytes, count);
    while ((pipe->read < pipe->given || *link->deaf_o != 0) && !ccdtg_pipe_is_blocked(pipe)) {
        run(emulator, 1);
    }
    /* A block belongs to the answer, and a stream's packets do not. */
    uint64_t end = 0;
    do {
        run(emulator, QUIET_CLOCKS / 4);
        end = end == 0 || *link->streams_o == 0 ? pipe->sent + *link->tx_valid_o : end;
    } while (pipe->delivered < end && !ccdtg_pipe_is_blocked(pipe));
    ccdtg_pipe_flush(pipe);
    run_core(emulator, false);
    skip_wait(emulator);
}

void ccdtg_emulator_idle(struct ccdtg_emulator *emulator, ccdtg_ps span_ps) {
    ccdtg_pipe_flush(&emulator->pipe);
    if (*emulator->pipe.bench.streams_o != 0) {
        run_for(emulator, (double)span_ps / CCDTG_PS_PER_S);
        ccdtg_pipe_flush(&emulator->pipe);
    }
}

bool ccdtg_emulator_has_baud(const struct ccdtg_emulator *emulator, uint32_t baud) {
    const struct ccdtg_link_bench *const link = &emulator->pipe.bench;
    return ccdtg_pipe_is_fifo(&emulator->pipe) || baud == *link->top_baud_i ||
           baud == *link->fast_baud_i || baud == ccdtg_link_base_baud(*link->top_baud_i);
}

void ccdtg_emulator_reset(struct ccdtg_emulator *emulator) {
    *emulator->pipe.bench.rst_i = 1;
    run(emulator, RESET_CLOCKS);
    *emulator->pipe.bench.rst_i = 0;
    run(emulator, RESET_CLOCKS);
}

void ccdtg_emulator_set_light(struct ccdtg_emulator *emulator, enum ccdtg_light light) {
    if (light != emulator->light) {
        emulator->light = light;
        show_light(emulator);
    }
}

void ccdtg_emulator_trigger(struct ccdtg_emulator *emulator) {
    ccdtg_host_trigger(&emulator->host);
}

double ccdtg_emulator_seconds(const struct ccdtg_emulator *emulator) {
    return (double)emulator->pipe.clocks / *emulator->pipe.bench.core_hz_i;
}

double ccdtg_emulator_skipped_seconds(const struct ccdtg_emulator *emulator) {
    const struct ccdtg_skipper *const skipper = emulator->host.skipper;
    return skipper != NULL ? (double)skipper->skipped_clocks / *emulator->pipe.bench.core_hz_i
                           : 0.0;
}

const struct ccdtg_tally *ccdtg_emulator_tally_at(const struct ccdtg_emulator *emulator,
                                                  size_t index) {
    return index < CCDTG_FIFO_RULES
               ? &emulator->pipe.chip.tallies[index]
               : ccdtg_circuit_tally_at(emulator->circuit, index - CCDTG_FIFO_RULES);
}

static bool build(struct ccdtg_emulator *emulator, struct ccdtg_error *error) {
    const struct ccdtg_emulator_config *const config = &emulator->config;
    const struct ccdtg_picture *const scene = config->scene;
    if (!ccdtg_picture_create_white(&emulator->white, scene->width, scene->height, error)) {
        return false;
    }
    const struct ccdtg_circuit_config circuit =
        ccdtg_plan_circuit(config->scenario, config->plan, scene);
    emulator->white_v_per_s = circuit.white_v_per_s;
    emulator->circuit = ccdtg_circuit_create(&circuit, error);
    if (emulator->circuit == NULL) {
        return false;
    }
    if (!ccdtg_link_bench_open(&emulator->pipe.bench)) {
        return CCDTG_FAIL(error, "no memory for the link");
    }
    emulator->engine = ccdtg_verilator_engine.create(
        config->scenario->afe.part->family, config->plan->slot_clock, emulator->circuit, error);
    return emulator->engine != NULL;
}

/* A wait for a trigger is left to run, so that there is time to give one. */
static void allow_skips(struct ccdtg_emulator *emulator) {
    const struct ccdtg_plan *const plan = emulator->config.plan;
    struct ccdtg_engine *const engine = emulator->engine;
    emulator->pixel_clocks = engine->type->find_register(engine, "pixel_clocks", sizeof(uint16_t));
    struct ccdtg_skipper *const skipper =
        emulator->config.no_skip || emulator->pixel_clocks == NULL
            ? NULL
            : ccdtg_skipper_create(engine, emulator->circuit, plan->slot_clock, plan->pixel_clocks,
                                   0);
    if (skipper != NULL) {
        skipper->only_finite = true;
        skipper->max_search_clocks = MAX_SEARCH_CLOCKS;
    }
    emulator->host.skipper = skipper;
}

static void power_up(struct ccdtg_emulator *emulator) {
    const struct ccdtg_scenario *const scenario = emulator->config.scenario;
    const struct ccdtg_core_clock *const clock = &emulator->config.plan->core_clock;
    const struct ccdtg_link_spec *const spec = &scenario->board.fpga->link;
    struct ccdtg_pipe *const pipe = &emulator->pipe;
    const struct ccdtg_link_bench *const link = &pipe->bench;
    *link->board_i = scenario->board.fpga->id;
    *link->core_hz_i = (uint32_t)(clock->numerator_hz / clock->denominator);
    *link->ms_clocks_i = (*link->core_hz_i + 500) / 1000 - 2;
    *link->sensor_safe_i = ccdtg_sensor_safe_levels(scenario);
    const struct ccdtg_board_load load = ccdtg_board_load_of(scenario);
    struct ccdtg_board_pinout pinout;
    struct ccdtg_error planned_already;
    (void)ccdtg_board_pinout_make(scenario->board.fpga, &load, &pinout, &planned_already);
    *link->wired_i = ccdtg_board_wired(&pinout);
    *link->top_baud_i = spec->baud;
    *link->fast_baud_i = spec->baud >= 2 * CCDTG_LINK_FAST_BAUD           ? CCDTG_LINK_FAST_BAUD
                         : spec->baud != ccdtg_link_base_baud(spec->baud) ? spec->baud
                                                                          : 0;
    *link->buffer_log2_i = spec->buffer_log2;
    *link->single_port_i = spec->single_port;
    pipe->send = emulator->config.send;
    pipe->context = emulator->config.context;
    ccdtg_fifo_chip_init(&pipe->chip, scenario->run.seed);
    ccdtg_host_init(&emulator->host, emulator->engine, take_beats, emulator);
    allow_skips(emulator);
    ccdtg_emulator_reset(emulator);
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
        ccdtg_skipper_destroy(emulator->host.skipper);
        ccdtg_verilator_engine.destroy(emulator->engine);
        ccdtg_link_bench_close(&emulator->pipe.bench);
        ccdtg_circuit_destroy(emulator->circuit);
        ccdtg_picture_free(&emulator->white);
        free(emulator);
    }
}
