/* A bench's ports in the terms of sim/engine.h and part/pins.h. */
#ifndef CCDTG_VERILATOR_PORTS_H
#define CCDTG_VERILATOR_PORTS_H

#include "bench.h"
#include "driver/ccdtg_regs.h"
#include "sim/engine.h"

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

/* The lanes in one slot of this clock. */
static inline ccdtg_lane_mask ccdtg_bench_lanes(const struct ccdtg_bench *bench, unsigned slot) {
    /* The product gathers the lowest bit of each byte into the top byte. */
    const uint64_t each_byte = UINT64_C(0x0101010101010101);
    const uint64_t gather = UINT64_C(0x0102040810204080);
    const uint64_t low = (*bench->low_words_o >> slot & each_byte) * gather >> 56;
    const uint64_t high = (*bench->high_words_o >> slot & each_byte) * gather >> 56;
    const uint32_t cells = (uint32_t)(low | high << 8) & *bench->used_o;
    /* The sensor's first slow lanes, the AFE's serial and static pins, and the auxiliary lanes. */
    const uint32_t levels = *bench->levels_o;
    return (cells & 0x1fU) | (levels & 0x7fU) << CCDTG_LANE_V1 | levels >> 17 << CCDTG_LANE_AUX |
           CCDTG_AFE_LANES(cells >> 5 | (levels >> 7 & 0x3ffU) << CCDTG_AFE_PIN_SELECT);
}

#endif
