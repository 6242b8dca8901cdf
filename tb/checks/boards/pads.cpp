// Compiled in one unit with the model.
#include "pads.h"

#include "../../tools/coverage/counts.hpp"
#include "model.inc"

namespace {

struct Model {
    VerilatedContext context;
    Vpads top{(context.threads(1), &context)};
};

} // namespace

void ccdtg_pads_open(ccdtg_pads *pads) {
    Model *const model = new Model;
    pads->model = model;
#define CONNECT(bits, name) *(pads->name = &model->top.name) = 0;
    CCDTG_PADS_PORTS(CONNECT)
}

void ccdtg_pads_eval(const ccdtg_pads *pads) {
    static_cast<Model *>(pads->model)->top.eval();
}

void ccdtg_pads_close(ccdtg_pads *pads) {
    ccdtg_save_counts(static_cast<Model *>(pads->model)->context);
    delete static_cast<Model *>(pads->model);
}
