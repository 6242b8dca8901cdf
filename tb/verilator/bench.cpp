// Compiled once for each top, in one unit with the model. CCDTG_OPEN names the function.
#include "bench.h"

#include "../tools/coverage/counts.hpp"

#include <cstdlib>
#include <new>
#include <string>
#include <verilated.h>
#include <verilated_syms.h>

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

__attribute__((noinline)) void clock_once(void *model) {
    CCDTG_MODEL &top = static_cast<Model *>(model)->top;
    top.phase_i ^= 1U;
    top.eval();
}

// Some builds of Verilator define their version as nothing. Those get the plain function.
#define KNOWN_VERSION (VERILATOR_VERSION_INTEGER + 0)

#if defined(CCDTG_STREAMING) && KNOWN_VERSION > 0 && KNOWN_VERSION < 5050000
// The same model in one function, from which the compiler drops what cannot happen with these
// inputs and no register being written. It goes past eval(), which only adds the start-up and a
// message queue between threads.
__attribute__((flatten)) void clock_streaming(void *model) {
    auto *const root = static_cast<Model *>(model)->top.rootp;
    root->rst_i = root->awvalid_i = root->arvalid_i = 0;
    root->tready_i = 1;
    if (root->ccdtg_bench__DOT__top__DOT__core__DOT__registers__DOT__written != 0) {
        clock_once(model);
        return;
    }
    root->phase_i ^= 1U;
    EVALUATE(CCDTG_MODEL)(root);
}
#else
constexpr auto clock_streaming = clock_once;
#endif

const VerilatedVar *find_variable(void *model, const char *path) {
    const std::string whole = std::string("TOP.ccdtg_bench.top.core.") + path;
    const size_t dot = whole.rfind('.');
    const VerilatedScope *const scope =
        static_cast<Model *>(model)->context.scopeFind(whole.substr(0, dot).c_str());
    return scope != nullptr ? scope->varFind(&whole[dot + 1]) : nullptr;
}

void *find_register(void *model, const char *path, size_t size) {
    const VerilatedVar *const found = find_variable(model, path);
    return found != nullptr && found->entSize() == size ? found->datap() : nullptr;
}

uint32_t *find_counter(Model *model, const char *path) {
    return static_cast<uint32_t *>(find_register(model, path, sizeof(uint32_t)));
}

// The video FIFO is empty, so its two pointers are equal, whatever their value.
void find_data(Model *model, ccdtg_bench *bench) {
    auto *data = bench->data;
    *data++ = {&model->top.tdata_o, sizeof model->top.tdata_o};
    for (const char *path :
         {"sample", "video.beat", "video.g_ram.ram.words_q", "video.head_q", "video.tail_q"}) {
        const VerilatedVar *const found = find_variable(model, path);
        *data++ = {found != nullptr ? found->datap() : nullptr,
                   found != nullptr ? found->totalSize() : 0};
    }
}

void destroy(void *model) {
    ccdtg_save_counts(static_cast<Model *>(model)->context);
    // A model takes its scopes out of the thread's current context, whichever that is.
    Verilated::threadContextp(&static_cast<Model *>(model)->context);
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
    bench->find_register = find_register;
    // Every module is inlined, so the root holds them all.
    bench->state = model->top.rootp;
    bench->state_size = sizeof *model->top.rootp;
    bench->pixels_left = find_counter(model, "sequencer.pixels_q");
    bench->repeats_left = find_counter(model, "sequencer.repeats_q");
    find_data(model, bench);
#define CONNECT(bits, name) *(bench->name = &model->top.name) = 0;
    CCDTG_BENCH_PORTS(CONNECT)
    model->top.phase_i = 0;
    model->top.eval();
    return true;
}
