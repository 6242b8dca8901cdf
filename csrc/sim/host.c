#include "sim/host.h"

enum {
    CHUNK_CLOCKS = 2048,
    ANSWER_CLOCKS = 64, /* the core answers within a few; this only ends a wait on a broken one */
    AXI_OKAY = 0,
};

static void disturb(struct ccdtg_host *host) {
    if (host->skipper != NULL) {
        ccdtg_skipper_disturb(host->skipper);
    }
}

static void deliver(struct ccdtg_host *host, const struct ccdtg_beat *beats, size_t count) {
    if (host->sink && count > 0) {
        disturb(host);
        host->sink(host->sink_context, beats, count);
    }
}

static bool draw_ready(const struct ccdtg_host *host, struct ccdtg_noise *stalls) {
    return ccdtg_noise_bits(stalls) >> 32 >= host->stall_below;
}

/* One clock, in which the video sink does its part too. */
static struct ccdtg_host_outputs tick(struct ccdtg_host *host, struct ccdtg_host_inputs inputs) {
    struct ccdtg_host_outputs outputs;
    inputs.tready = !inputs.reset && draw_ready(host, &host->stalls);
    host->engine->type->tick(host->engine, &inputs, &outputs);
    deliver(host, &outputs.beat, inputs.tready && outputs.tvalid);
    return outputs;
}

static void hold(struct ccdtg_host *host, struct ccdtg_host_inputs inputs, uint64_t clocks) {
    for (uint64_t i = 0; i < clocks; i++) {
        tick(host, inputs);
    }
}

void ccdtg_host_run(struct ccdtg_host *host, uint64_t clocks) {
    if (host->stall_below != 0) {
        hold(host, (struct ccdtg_host_inputs){0}, clocks);
        return;
    }
    while (clocks > 0) {
        struct ccdtg_beat beats[CHUNK_CLOCKS];
        const size_t chunk = clocks < CHUNK_CLOCKS ? (size_t)clocks : CHUNK_CLOCKS;
        deliver(host, beats, host->engine->type->stream(host->engine, chunk, beats));
        clocks -= chunk;
    }
}

/* A stand-in for the host while a wait is on trial. */
struct stand_in {
    struct ccdtg_host host;
    bool beat_came;
};

static void note_beat(void *context, const struct ccdtg_beat *beats, size_t count) {
    (void)beats;
    (void)count;
    ((struct stand_in *)context)->beat_came = true;
}

static bool take_idle_turns(void *context, uint64_t clocks) {
    struct stand_in *const stand_in = context;
    stand_in->beat_came = false;
    ccdtg_host_run(&stand_in->host, clocks);
    return !stand_in->beat_came;
}

static bool take_polling_turns(void *context, uint64_t clocks) {
    struct stand_in *const stand_in = context;
    struct ccdtg_host *const host = &stand_in->host;
    const uint64_t end_clock = host->engine->clocks + clocks;
    uint32_t value = host->poll.value;
    while (host->engine->clocks < end_clock) {
        if (!take_idle_turns(context, host->driver.poll_clocks) ||
            !ccdtg_host_read(host, host->poll.address, &value) || value != host->poll.value ||
            stand_in->beat_came) {
            return false;
        }
    }
    return true;
}

static void skip(const struct ccdtg_host *host, bool (*take)(void *context, uint64_t clocks),
                 uint64_t last_clock) {
    if (host->skipper != NULL && ccdtg_skip_is_due(host->skipper, last_clock)) {
        struct stand_in stand_in = {*host, false};
        stand_in.host.sink = note_beat;
        stand_in.host.sink_context = &stand_in;
        stand_in.host.skipper = NULL;
        ccdtg_skip(host->skipper, &(struct ccdtg_turns){&stand_in, take}, last_clock);
    }
}

void ccdtg_host_skip(const struct ccdtg_host *host, uint64_t last_clock) {
    skip(host, take_idle_turns, last_clock);
}

/* Beats reach the sink at the same clocks as if nothing had been skipped. */
void ccdtg_host_stride(struct ccdtg_host *host, uint64_t clocks, uint64_t last_clock) {
    const uint64_t first_clock = host->engine->clocks;
    ccdtg_host_skip(host, last_clock > clocks ? last_clock - clocks : 0);
    const uint64_t done = (host->engine->clocks - first_clock) % clocks;
    const uint64_t to_chunk = (CHUNK_CLOCKS - done % CHUNK_CLOCKS) % CHUNK_CLOCKS;
    const uint64_t head = to_chunk < clocks - done ? to_chunk : clocks - done;
    ccdtg_host_run(host, head);
    ccdtg_host_run(host, clocks - done - head);
}

void ccdtg_host_catch_up(const struct ccdtg_host *host) {
    struct ccdtg_noise stalls = host->stalls;
    const struct ccdtg_host_inputs inputs = {.tready = draw_ready(host, &stalls)};
    if (host->engine->type->catch_up != NULL) {
        host->engine->type->catch_up(host->engine, &inputs);
    }
}

void ccdtg_host_reset(struct ccdtg_host *host) {
    disturb(host);
    hold(host, (struct ccdtg_host_inputs){.reset = true}, CCDTG_HOST_PULSE_CLOCKS);
}

void ccdtg_host_trigger(struct ccdtg_host *host) {
    disturb(host);
    hold(host, (struct ccdtg_host_inputs){.trigger = true}, CCDTG_HOST_PULSE_CLOCKS);
    ccdtg_host_run(host, CCDTG_HOST_PULSE_CLOCKS);
}

bool ccdtg_host_write(struct ccdtg_host *host, uint32_t address, uint32_t value) {
    disturb(host);
    struct ccdtg_host_inputs inputs = {.awvalid = true,
                                       .wvalid = true,
                                       .bready = true,
                                       .awaddr = (uint16_t)address,
                                       .wdata = value,
                                       .wstrb = 0xf};
    for (unsigned i = 0; i < ANSWER_CLOCKS && address <= UINT16_MAX; i++) {
        const struct ccdtg_host_outputs outputs = tick(host, inputs);
        if (outputs.bvalid) {
            return outputs.bresp == AXI_OKAY;
        }
        inputs.awvalid = inputs.awvalid && !outputs.awready;
        inputs.wvalid = inputs.wvalid && !outputs.wready;
    }
    return false;
}

bool ccdtg_host_read(struct ccdtg_host *host, uint32_t address, uint32_t *value) {
    struct ccdtg_host_inputs inputs = {
        .arvalid = true, .rready = true, .araddr = (uint16_t)address};
    for (unsigned i = 0; i < ANSWER_CLOCKS && address <= UINT16_MAX; i++) {
        const struct ccdtg_host_outputs outputs = tick(host, inputs);
        if (outputs.rvalid) {
            *value = outputs.rdata;
            return outputs.rresp == AXI_OKAY;
        }
        inputs.arvalid = inputs.arvalid && !outputs.arready;
    }
    return false;
}

static bool port_read(void *context, uint32_t address, uint32_t *value) {
    struct ccdtg_host *const host = context;
    struct ccdtg_poll *const poll = &host->poll;
    const bool answered = ccdtg_host_read(host, address, value);
    if (answered && poll->address == address && poll->value == *value) {
        poll->going_on = true;
    } else if (answered) {
        *poll = (struct ccdtg_poll){false, address, *value, host->engine->clocks};
    }
    return answered;
}

static bool port_write(void *context, uint32_t address, uint32_t value) {
    struct ccdtg_host *const host = context;
    host->poll = (struct ccdtg_poll){.address = UINT32_MAX};
    return ccdtg_host_write(host, address, value);
}

/* A driver that has read the same twice, and waits as between polls, would go on doing so. */
static bool port_wait(void *context, uint32_t clocks) {
    struct ccdtg_host *const host = context;
    if (host->poll.going_on && clocks == host->driver.poll_clocks) {
        skip(host, take_polling_turns, host->poll.first_clock + host->poll_budget);
    }
    host->poll.going_on = false;
    ccdtg_host_run(host, clocks);
    return true;
}

void ccdtg_host_init(struct ccdtg_host *host, struct ccdtg_engine *engine, ccdtg_beat_sink *sink,
                     void *sink_context) {
    *host = (struct ccdtg_host){.engine = engine, .sink = sink, .sink_context = sink_context};
    const struct ccdtg_driver_port port = {host, port_read, port_write, port_wait};
    ccdtg_driver_init(&host->driver, &port);
}

void ccdtg_host_set_back_pressure(struct ccdtg_host *host, double share, uint64_t seed) {
    host->stall_below = share > 0.0 ? (uint64_t)((share < 1.0 ? share : 1.0) * 0x1p32) : 0;
    host->stalls = ccdtg_noise_stream(seed, 0x5741);
}

void ccdtg_host_set_poll_budget(struct ccdtg_host *host, uint64_t clocks) {
    host->poll_budget = clocks;
    const uint64_t polls = clocks / host->driver.poll_clocks + 1;
    host->driver.poll_limit = polls < UINT32_MAX ? (uint32_t)polls : UINT32_MAX;
}

bool ccdtg_host_check(const struct ccdtg_host *host, enum ccdtg_driver_result result,
                      struct ccdtg_error *error) {
    if (result != CCDTG_DRIVER_OK) {
        ccdtg_driver_describe(&host->driver.fault, error->text, sizeof error->text);
    }
    return result == CCDTG_DRIVER_OK;
}
