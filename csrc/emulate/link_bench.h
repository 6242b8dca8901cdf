/* A Verilated tb/verilator/ccdtg_link_bench.v as C sees it. */
#ifndef CCDTG_EMULATE_LINK_BENCH_H
#define CCDTG_EMULATE_LINK_BENCH_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* PORT(bits of its C type, name) */
/* clang-format off */
#define CCDTG_LINK_BENCH_PORTS(PORT)                                                               \
    PORT(8, rst_i) PORT(8, board_i) PORT(32, core_hz_i) PORT(32, ms_clocks_i)                      \
    PORT(32, sensor_safe_i) PORT(32, wired_i) PORT(32, fast_baud_i) PORT(32, top_baud_i)     \
    PORT(8, buffer_log2_i) PORT(8, single_port_i)                                                  \
    PORT(8, rx_valid_i) PORT(8, rx_byte_i) PORT(8, rx_ready_o) PORT(8, deaf_o)                     \
    PORT(8, tx_valid_o) PORT(8, tx_byte_o) PORT(8, tx_ready_i) PORT(8, tx_ready_o)                 \
    PORT(8, fifo_rxf_n_i) PORT(8, fifo_txe_n_i) PORT(8, fifo_data_i) PORT(8, fifo_data_o)          \
    PORT(8, fifo_rd_n_o) PORT(8, fifo_wr_n_o) PORT(8, fifo_oe_n_o) PORT(8, fifo_drive_o)           \
    PORT(8, core_rst_o) PORT(8, boot_o) PORT(8, begins_o) PORT(8, writes_o) PORT(8, write_o)       \
    PORT(8, read_o) PORT(16, address_o) PORT(32, wdata_o) PORT(8, answer_i) PORT(8, refused_i)     \
    PORT(32, rdata_i) PORT(8, hold_o) PORT(8, armed_o) PORT(8, streams_o)                          \
    PORT(8, beat_i) PORT(8, frame_start_i) PORT(8, row_end_i) PORT(16, sample_i)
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
void ccdtg_link_bench_clock_fifo(void *model);
/* Moves the bridge's count of milliseconds on by so many clocks, and leaves the rest as it is. */
void ccdtg_link_bench_pass_time(void *model, uint64_t clocks);

#ifdef __cplusplus
}
#endif

#endif
