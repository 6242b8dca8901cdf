// The pin-level engine: a family's top with the generic PHY at its fast clock, under SystemC.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "circuit_models.h"
#include "platform.hpp"
#include "tops.inc"

extern "C" {
#include "driver/ccdtg_regs.h"
#include "sim/engine.h"
}

// The library has a main() of its own that refers to this. Ours is used instead.
int sc_main(int, char **) {
    return 0;
}

namespace {

using sc_core::sc_time;

constexpr int64_t PHY_SLOTS = 11; // from the start of a clock until its slot 0 is on the pins
constexpr unsigned TAG_BUS = 0x03;

template <class Top, class Chip> struct family_platform : ccdtg::platform {
    Top top{"top"};
    Chip afe;
    ccdtg::sensor sensor;

    family_platform(const sc_core::sc_module_name &name, const ccdtg_circuit_models &models)
        : platform(name), afe("afe", models.afe), sensor("sensor", models.sensor) {
        wire_top(top);
        wire_chip(afe);
        wire_chip(sensor);
    }
};

ccdtg::platform *build_platform(const ccdtg_family *family, const ccdtg_circuit_models &models) {
#define CCDTG_FAMILY(id)                                                                           \
    struct id##_platform : family_platform<Vsc_##id, ccdtg::id> {                                  \
        using family_platform::family_platform;                                                    \
        int kept_slot() const override {                                                           \
            const bool kept = (top.rootp->ccdtg_##id##__DOT__phy__DOT__tag_i & TAG_BUS) != 0;      \
            return kept ? top.rootp->ccdtg_##id##__DOT__phy__DOT__bus_slot_i : -1;                 \
        }                                                                                          \
    };                                                                                             \
    if (family == &ccdtg_##id##_family) {                                                          \
        return new id##_platform("platform", models);                                              \
    }
#include "part/families.def"
#undef CCDTG_FAMILY
    return nullptr;
}

void settle() {
    while (sc_core::sc_pending_activity_at_current_time()) {
        sc_core::sc_start(sc_core::SC_ZERO_TIME);
    }
}

void run_to(ccdtg_ps time_ps) {
    sc_core::sc_start(sc_time::from_value(static_cast<uint64_t>(time_ps)) -
                      sc_core::sc_time_stamp());
}

// Each clock that is run shows the circuit the slots of the clock before it.
struct pin_engine : ccdtg_engine {
    ccdtg_slot_clock slot_clock{};
    ccdtg_circuit_models models{};
    std::unique_ptr<ccdtg::platform> platform;
    sc_core::sc_signal<bool> *clk = nullptr;
    sc_core::sc_signal<bool> *clk_fast = nullptr;
    int64_t edge = 0;       // the last rise of the fast clock
    int64_t kept_edge = -1; // the rise at which the PHY takes a sample that is kept
    bool ahead = false;     // the next clock has been run, with these outputs:
    ccdtg_host_outputs outputs{};

    ccdtg_ps time_of(int64_t rise) const {
        return rise < PHY_SLOTS ? ccdtg_slot_time(slot_clock, rise)
                                : models.origin_ps + ccdtg_slot_time(slot_clock, rise - PHY_SLOTS);
    }

    // Outputs of the chips that change at the instant of a rise come before it.
    void run_slot() {
        const ccdtg_ps last_ps = time_of(edge);
        const ccdtg_ps now_ps = time_of(++edge);
        run_to((last_ps + now_ps) / 2);
        clk_fast->write(false);
        run_to(now_ps);
        settle();
        clk_fast->write(true);
        clk->write(edge >= CCDTG_SLOTS && edge % CCDTG_SLOTS < CCDTG_SLOTS / 2);
        settle();
        ccdtg_circuit_models_commit(&models, now_ps, edge == kept_edge);
    }

    void read_outputs() {
        ccdtg::platform &top = *platform;
        outputs.awready = top.bit("s_axil_awready_o");
        outputs.wready = top.bit("s_axil_wready_o");
        outputs.bvalid = top.bit("s_axil_bvalid_o");
        outputs.arready = top.bit("s_axil_arready_o");
        outputs.rvalid = top.bit("s_axil_rvalid_o");
        outputs.tvalid = top.bit("m_axis_tvalid_o");
        outputs.bresp = static_cast<uint8_t>(top.word("s_axil_bresp_o"));
        outputs.rresp = static_cast<uint8_t>(top.word("s_axil_rresp_o"));
        outputs.rdata = top.word("s_axil_rdata_o");
        outputs.beat.data = static_cast<uint16_t>(top.word("m_axis_tdata_o"));
        outputs.beat.flags = static_cast<uint16_t>(
            top.word("m_axis_tuser_o") | (top.bit("m_axis_tlast_o") ? CCDTG_BEAT_ROW_END : 0));
    }

    void write_inputs(const ccdtg_host_inputs &inputs) {
        ccdtg::platform &top = *platform;
        top.bit("rst_i") = inputs.reset;
        top.bit("trigger_i") = inputs.trigger;
        top.bit("s_axil_awvalid_i") = inputs.awvalid;
        top.bit("s_axil_wvalid_i") = inputs.wvalid;
        top.bit("s_axil_bready_i") = inputs.bready;
        top.bit("s_axil_arvalid_i") = inputs.arvalid;
        top.bit("s_axil_rready_i") = inputs.rready;
        top.bit("m_axis_tready_i") = inputs.tready;
        top.word("s_axil_awaddr_i") = inputs.awaddr;
        top.word("s_axil_araddr_i") = inputs.araddr;
        top.word("s_axil_wdata_i") = inputs.wdata;
        top.word("s_axil_wstrb_i") = inputs.wstrb & 0xfU;
    }

    // From inside a clock, over the edge that ends it, to just before its slot 0 reaches the pins.
    void run_clock(const ccdtg_host_inputs &inputs) {
        const int64_t first = static_cast<int64_t>(clocks) * CCDTG_SLOTS + PHY_SLOTS;
        const int slot = platform->kept_slot();
        read_outputs();
        write_inputs(inputs);
        while (edge < first - 1) {
            run_slot();
        }
        kept_edge = slot < 0 ? -1 : first + slot;
    }
};

void catch_up(ccdtg_engine *base, const ccdtg_host_inputs *inputs) {
    pin_engine *const engine = static_cast<pin_engine *>(base);
    if (!engine->ahead) {
        engine->run_clock(*inputs);
        engine->ahead = true;
    }
}

void tick(ccdtg_engine *base, const ccdtg_host_inputs *inputs, ccdtg_host_outputs *outputs) {
    pin_engine *const engine = static_cast<pin_engine *>(base);
    catch_up(engine, inputs);
    *outputs = engine->outputs;
    engine->ahead = false;
    engine->clocks++;
}

size_t stream(ccdtg_engine *engine, size_t clocks, ccdtg_beat *beats) {
    ccdtg_host_inputs inputs{};
    inputs.tready = true;
    size_t count = 0;
    for (size_t i = 0; i < clocks; i++) {
        ccdtg_host_outputs outputs;
        tick(engine, &inputs, &outputs);
        if (outputs.tvalid) {
            beats[count++] = outputs.beat;
        }
    }
    return count;
}

void elaborate(pin_engine &engine, const ccdtg_family *family) {
    Verilated::defaultContextp()->threads(1); // or it starts a thread for every processor
    if (!ccdtg_circuit_models_open(&engine.models, family)) {
        throw std::bad_alloc();
    }
    engine.platform.reset(build_platform(family, engine.models));
    engine.clk = &engine.platform->bit("clk_i");
    engine.clk_fast = &engine.platform->bit("clk_fast_i");
    engine.platform->bit("boot_i") = true;
    sc_core::sc_start(sc_core::SC_ZERO_TIME);
    settle();
}

ccdtg_engine *create(const ccdtg_family *family, ccdtg_slot_clock clock, ccdtg_circuit *circuit,
                     ccdtg_error *error) {
    if (sc_core::sc_get_status() != sc_core::SC_ELABORATION) {
        ccdtg_error_set(error, "SystemC runs one simulation in a process; start another for this");
        return nullptr;
    }
    try {
        std::unique_ptr<pin_engine> engine(new pin_engine());
        engine->type = &ccdtg_systemc_engine;
        engine->slot_clock = clock;
        engine->models.circuit = circuit;
        engine->models.origin_ps = ccdtg_slot_time(clock, PHY_SLOTS);
        elaborate(*engine, family);
        return engine.release();
    } catch (const std::exception &failure) {
        ccdtg_error_set(error, "SystemC cannot build the %s platform: %s", family->name,
                        failure.what());
        return nullptr;
    }
}

void destroy(ccdtg_engine *engine) {
    delete static_cast<pin_engine *>(engine);
}

} // namespace

const ccdtg_engine_type ccdtg_systemc_engine = {"systemc", create,  destroy, tick,    stream,
                                                catch_up,  nullptr, nullptr, nullptr, nullptr};
