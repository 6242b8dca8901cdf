/* A Verilated ccdtg_bench.v as C sees it. */
#ifndef CCDTG_VERILATOR_BENCH_H
#define CCDTG_VERILATOR_BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* PORT(bits of its C type, name) */
/* clang-format off */
#define CCDTG_BENCH_PORTS(PORT)                                                                    \
    PORT(8, rst_i) PORT(8, trigger_i) PORT(8, awvalid_i) PORT(8, wvalid_i) PORT(8, bready_i)       \
    PORT(8, arvalid_i) PORT(8, rready_i) PORT(8, tready_i) PORT(16, awaddr_i) PORT(16, araddr_i)   \
    PORT(32, wdata_i) PORT(8, wstrb_i)                                                             \
    PORT(8, awready_o) PORT(8, wready_o) PORT(8, bvalid_o) PORT(8, arready_o) PORT(8, rvalid_o)    \
    PORT(8, tvalid_o) PORT(8, tlast_o) PORT(8, bresp_o) PORT(8, rresp_o) PORT(8, tuser_o)          \
    PORT(32, rdata_o) PORT(16, tdata_o)                                                            \
    PORT(64, low_words_o) PORT(32, high_words_o) PORT(16, used_o) PORT(32, levels_o)               \
    PORT(8, bus_slot_o) PORT(8, tag_o) PORT(32, sampled_i)
/* clang-format on */

enum {
    CCDTG_TAG_BUS = 0x03, /* in tag_o: this clock's sample of the bus is kept */
    CCDTG_TAG_SDO = 0x10,
    CCDTG_BENCH_DATA = 6,
    CCDTG_SAMPLED_SDO_SHIFT = 16, /* in sampled_i, above the bus */
};

struct ccdtg_bench {
    void *model;
    void (*clock)(void *model); /* one rising edge; the outputs then stand for the next clock */
    void (*clock_streaming)(void *model); /* faster, with tready high and no reset or request */
    void (*destroy)(void *model);
    void *(*find_register)(void *model, const char *path, size_t size); /* see sim/engine.h */
    void *state; /* every variable of the design */
    size_t state_size;
    uint32_t *pixels_left; /* the sequencer's counters among them, or NULL */
    uint32_t *repeats_left;
    /* The parts of it that decide nothing while no sample is on its way; NULL if not found. */
    struct ccdtg_bench_data {
        const void *start;
        size_t size;
    } data[CCDTG_BENCH_DATA];
#define CCDTG_BENCH_MEMBER(bits, name) uint##bits##_t *name;
    CCDTG_BENCH_PORTS(CCDTG_BENCH_MEMBER)
#undef CCDTG_BENCH_MEMBER
};

/* Powers a top up with all inputs low. False if memory ran out. */
typedef bool ccdtg_bench_opener(struct ccdtg_bench *bench);

#define CCDTG_FAMILY(name) ccdtg_bench_opener ccdtg_bench_open_##name;
#include "part/families.def"
#undef CCDTG_FAMILY

#ifdef __cplusplus
}
#endif

#endif
