/* A Verilated tb/verilator/ccdtg_link_bench.v as C sees it. */
#ifndef CCDTG_EMULATE_LINK_BENCH_H
#define CCDTG_EMULATE_LINK_BENCH_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CCDTG_LINK_BENCH_HZ = 24000000 };

/* PORT(bits of its C type, name) */
/* clang-format off */
#define CCDTG_LINK_BENCH_PORTS(PORT)                                                               \
    PORT(8, board_i) PORT(32, core_hz_i) PORT(32, sensor_safe_i)                                   \
    PORT(8, rx_i) PORT(8, tx_o) PORT(8, receiving_o) PORT(8, answering_o)                          \
    PORT(8, restart_o) PORT(8, boot_o) PORT(8, begins_o) PORT(8, writes_o) PORT(8, waits_o)        \
    PORT(16, address_o) PORT(32, wdata_o) PORT(8, answer_i) PORT(8, refused_i) PORT(32, rdata_i)   \
    PORT(8, armed_o) PORT(8, beat_i) PORT(8, frame_start_i) PORT(8, row_end_i) PORT(16, sample_i)
/* clang-format on */

struct ccdtg_link_bench {
    void *model;
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name */
#define CCDTG_LINK_BENCH_MEMBER(bits, name) uint##bits##_t *name;
    CCDTG_LINK_BENCH_PORTS(CCDTG_LINK_BENCH_MEMBER)
#undef CCDTG_LINK_BENCH_MEMBER
};

/* Powers it up with all inputs low. False if memory ran out. */
bool ccdtg_link_bench_open(struct ccdtg_link_bench *bench);
void ccdtg_link_bench_close(struct ccdtg_link_bench *bench);
void ccdtg_link_bench_clock(void *model);

#ifdef __cplusplus
}
#endif

#endif
