// Compiled in one unit with the model.
#include "emulate/link_bench.h"

#include "../tools/coverage/counts.hpp"

#include <new>
#include <verilated.h>

#include "model.inc"

namespace {

// Left alone, a context would start a thread for every processor.
struct Context : VerilatedContext {
    Context() {
        threads(1);
    }
};

struct Model {
    Context context;
    Vccdtg_link top{&context};
};

} // namespace

bool ccdtg_link_bench_open(ccdtg_link_bench *bench) {
    Model *model = nullptr;
    try {
        model = new Model;
    } catch (const std::bad_alloc &) {
        return false;
    }
    bench->model = model;
#define CONNECT(bits, name) *(bench->name = &model->top.name) = 0;
    CCDTG_LINK_BENCH_PORTS(CONNECT)
    model->top.phase_i = model->top.fifo_phase_i = 0;
    model->top.eval();
    return true;
}

void ccdtg_link_bench_close(ccdtg_link_bench *bench) {
    if (bench->model != nullptr) {
        ccdtg_save_counts(static_cast<Model *>(bench->model)->context);
        // A model takes its scopes out of the thread's current context, whichever that is.
        Verilated::threadContextp(&static_cast<Model *>(bench->model)->context);
        delete static_cast<Model *>(bench->model);
    }
    bench->model = nullptr;
}

void ccdtg_link_bench_clock_fifo(void *model) {
    Vccdtg_link &top = static_cast<Model *>(model)->top;
    top.fifo_phase_i ^= 1U;
    top.eval();
}

void ccdtg_link_bench_clock(void *model) {
    Vccdtg_link &top = static_cast<Model *>(model)->top;
    top.phase_i ^= 1U;
    top.eval();
}

// ms_clocks_q counts down from ms_clocks_i to -1, and ms_q counts the times that it starts again.
void ccdtg_link_bench_pass_time(void *model, uint64_t clocks) {
    auto *const root = static_cast<Model *>(model)->top.rootp;
    auto &left = root->ccdtg_link_bench__DOT__bridge__DOT__ms_clocks_q;
    auto &ms = root->ccdtg_link_bench__DOT__bridge__DOT__ms_q;
    constexpr uint32_t left_mask = (1U << 18U) - 1;
    constexpr uint32_t ms_mask = (1U << 24U) - 1;
    const uint64_t period = root->ms_clocks_i + 2;
    const uint64_t passed = ((root->ms_clocks_i - left) & left_mask) + clocks;
    left = static_cast<uint32_t>(root->ms_clocks_i - passed % period) & left_mask;
    ms = static_cast<uint32_t>(ms + passed / period) & ms_mask;
}
