/* The host's side of a bench. */
#ifndef CCDTG_VERILATOR_PORTS_H
#define CCDTG_VERILATOR_PORTS_H

#include "bench.h"
#include "run/engine.h"

static inline void ccdtg_bench_set_inputs(const struct ccdtg_bench *bench,
                                          const struct ccdtg_host_inputs *inputs) {
    *bench->rst_i = inputs->reset;
    *bench->trigger_i = inputs->trigger;
    *bench->awvalid_i = inputs->awvalid;
    *bench->wvalid_i = inputs->wvalid;
    *bench->bready_i = inputs->bready;
    *bench->arvalid_i = inputs->arvalid;
    *bench->rready_i = inputs->rready;
    *bench->tready_i = inputs->tready;
    *bench->awaddr_i = inputs->awaddr;
    *bench->araddr_i = inputs->araddr;
    *bench->wdata_i = inputs->wdata;
    *bench->wstrb_i = inputs->wstrb & 0xfU;
}

static inline struct ccdtg_beat ccdtg_bench_beat(const struct ccdtg_bench *bench) {
    const unsigned flags = *bench->tuser_o | (*bench->tlast_o * (unsigned)CCDTG_BEAT_ROW_END);
    return (struct ccdtg_beat){.data = *bench->tdata_o, .flags = (uint16_t)flags};
}

static inline struct ccdtg_host_outputs ccdtg_bench_outputs(const struct ccdtg_bench *bench) {
    return (struct ccdtg_host_outputs){
        .awready = *bench->awready_o,
        .wready = *bench->wready_o,
        .bvalid = *bench->bvalid_o,
        .arready = *bench->arready_o,
        .rvalid = *bench->rvalid_o,
        .tvalid = *bench->tvalid_o,
        .bresp = *bench->bresp_o,
        .rresp = *bench->rresp_o,
        .rdata = *bench->rdata_o,
        .beat = ccdtg_bench_beat(bench),
    };
}

#endif
