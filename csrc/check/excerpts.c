#include "check/excerpts.h"

#include <stdlib.h>

static bool follow(struct ccdtg_playback *playback, struct ccdtg_excerpts *excerpts,
                   struct ccdtg_error *error) {
    struct ccdtg_batch *const batch = &playback->batch;
    if (!ccdtg_trace_rewind(playback->trace, error)) {
        return false;
    }
    ccdtg_batch_init(batch, playback->trace, playback->ports);
    ccdtg_port_mask high = 0;
    ccdtg_ps now_ps = CCDTG_LONG_AGO;
    while (batch->end != CCDTG_BATCH_LAST && now_ps < excerpts->end_ps) {
        if (!ccdtg_batch_read(batch, playback->trace, playback->ports, error)) {
            return false;
        }
        for (size_t i = 0; i < batch->count; i++) {
            high = (high | batch->instants[i].high) & ~batch->instants[i].low;
            now_ps = batch->instants[i].time_ps;
            ccdtg_excerpts_pins(excerpts, now_ps, ccdtg_lanes_of_ports(high));
        }
    }
    if (batch->end == CCDTG_BATCH_LAST) {
        ccdtg_excerpts_pins(excerpts, batch->end_ps, ccdtg_lanes_of_ports(high));
    }
    return true;
}

struct ccdtg_excerpts *ccdtg_trace_excerpts(struct ccdtg_playback *playback,
                                            const struct ccdtg_trace_findings *findings,
                                            struct ccdtg_error *error) {
    struct ccdtg_excerpts *const excerpts = ccdtg_excerpts_create(&findings->report, error);
    if (excerpts == NULL || excerpts->count == 0) {
        return excerpts;
    }
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        if ((findings->absent_ports & CCDTG_PORT_BIT(port)) == 0) {
            excerpts->names[__builtin_ctzll(ccdtg_lanes_of_ports(CCDTG_PORT_BIT(port)))] =
                ccdtg_port_name(&findings->pinout, port);
        }
    }
    if (!follow(playback, excerpts, error)) {
        free(excerpts);
        return NULL;
    }
    return excerpts;
}
