// Compiled once for each top, in one unit with the model. CCDTG_OPEN names the function.
#include "bench.h"

#include "../coverage/counts.hpp"

#include <cstdlib>
#include <new>
#include <verilated.h>

// Once the compiler knows that a fatal error never returns, it can fold the model's scheduler.
#define VL_FATAL_MT(...) (VL_FATAL_MT(__VA_ARGS__), std::abort())

#include "model.inc"

#define PASTE(first, second) first##second
#define EVALUATE(model) PASTE(model, ___024root___eval)

namespace {

// Left alone, a context would start a thread for every processor.
struct Context : VerilatedContext {
    Context() {
        threads(1);
    }
};

struct Model {
    Context context;
    CCDTG_MODEL top{&context};
};

void clock_once(void *model) {
    CCDTG_MODEL &top = static_cast<Model *>(model)->top;
    top.phase_i ^= 1U;
    top.eval();
}

// One function, from which the compiler drops what these inputs rule out. It goes past eval(),
// which only adds the start-up and a message queue between threads.
__attribute__((flatten)) void clock_streaming(void *model) {
    auto *const root = static_cast<Model *>(model)->top.rootp;
    root->rst_i = root->awvalid_i = root->arvalid_i = 0;
    root->tready_i = 1;
    root->phase_i ^= 1U;
    EVALUATE(CCDTG_MODEL)(root);
}

void destroy(void *model) {
    ccdtg_save_counts(static_cast<Model *>(model)->context);
    delete static_cast<Model *>(model);
}

} // namespace

extern "C" bool CCDTG_OPEN(ccdtg_bench *bench) {
    Model *model = nullptr;
    try {
        model = new Model;
    } catch (const std::bad_alloc &) {
        return false;
    }
    bench->model = model;
    bench->clock = clock_once;
    bench->clock_streaming = clock_streaming;
    bench->destroy = destroy;
#define CONNECT(bits, name) *(bench->name = &model->top.name) = 0;
    CCDTG_BENCH_PORTS(CONNECT)
    model->top.phase_i = 0;
    model->top.eval();
    return true;
}
