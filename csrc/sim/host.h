/* Plays the host over any engine: an AXI4-Lite master for the driver, and the video sink. */
#ifndef CCDTG_SIM_HOST_H
#define CCDTG_SIM_HOST_H

#include "base/noise.h"
#include "driver/ccdtg_driver.h"
#include "sim/skip.h"

/* Gets every beat in order, also those that come during a bus transaction or a driver call. */
typedef void ccdtg_beat_sink(void *context, const struct ccdtg_beat *beats, size_t count);

/* The driver points back at its host, so a host must not be moved. It owns nothing. */
struct ccdtg_host {
    struct ccdtg_engine *engine;
    struct ccdtg_driver driver; /* ready for ccdtg_driver_*() */
    ccdtg_beat_sink *sink;
    void *sink_context;
    uint64_t stall_below; /* tready is low when 32 random bits are less than this */
    struct ccdtg_noise stalls;
    struct ccdtg_skipper *skipper; /* NULL to simulate every clock */
    /* The driver's last read since it wrote, and when it first got that value. */
    struct ccdtg_poll {
        bool going_on; /* it has just got it again */
        uint32_t address;
        uint32_t value;
        uint64_t first_clock;
    } poll;
    uint64_t poll_budget;
};

/* Runs no clock. The sink may be NULL. Call ccdtg_host_reset() next. */
void ccdtg_host_init(struct ccdtg_host *host, struct ccdtg_engine *engine, ccdtg_beat_sink *sink,
                     void *sink_context);

/* From now on tready is low in this share of the clocks, from 0 to 1. */
void ccdtg_host_set_back_pressure(struct ccdtg_host *host, double share, uint64_t seed);

/* The driver waits at least this many core clocks for a commit or a serial frame. */
void ccdtg_host_set_poll_budget(struct ccdtg_host *host, uint64_t clocks);

void ccdtg_host_run(struct ccdtg_host *host, uint64_t clocks);

/* Skips as much of a wait as it can, which is mostly nothing, and not past last_clock. */
void ccdtg_host_skip(const struct ccdtg_host *host, uint64_t last_clock);

/* As ccdtg_host_run(), or as many such runs in one as a wait allows. Those end by last_clock, and
 * only the last of them brings a beat. */
void ccdtg_host_stride(struct ccdtg_host *host, uint64_t clocks, uint64_t last_clock);

/* Brings the circuit up to engine->clocks, so that it can be read or changed. The next clock, if
 * there is one, must be ccdtg_host_run()'s. */
void ccdtg_host_catch_up(const struct ccdtg_host *host);

/* Each holds its input high for CCDTG_HOST_PULSE_CLOCKS. A trigger is then low for as long. */
enum { CCDTG_HOST_PULSE_CLOCKS = 4 };
void ccdtg_host_reset(struct ccdtg_host *host);
void ccdtg_host_trigger(struct ccdtg_host *host);

/* One transaction each. False if the core refused it or did not answer. */
bool ccdtg_host_write(struct ccdtg_host *host, uint32_t address, uint32_t value);
bool ccdtg_host_read(struct ccdtg_host *host, uint32_t address, uint32_t *value);

/* True for CCDTG_DRIVER_OK; else it words the driver's fault.
 *     if (!ccdtg_host_check(host, ccdtg_driver_shot(&host->driver), error)) ... */
bool ccdtg_host_check(const struct ccdtg_host *host, enum ccdtg_driver_result result,
                      struct ccdtg_error *error);

#endif
