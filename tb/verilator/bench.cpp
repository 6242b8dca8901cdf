// Compiled once for each top, in one unit with the model. CCDTG_OPEN names the function.
#include "bench.h"

#include "model.inc"

#include <new>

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

__attribute__((flatten)) void clock_once(void *model) {
    CCDTG_MODEL &top = static_cast<Model *>(model)->top;
    top.phase_i ^= 1U;
    top.eval();
}

void destroy(void *model) {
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
    bench->destroy = destroy;
#define CONNECT(bits, name) *(bench->name = &model->top.name) = 0;
    CCDTG_BENCH_PORTS(CONNECT)
    model->top.phase_i = 0;
    model->top.eval();
    return true;
}
