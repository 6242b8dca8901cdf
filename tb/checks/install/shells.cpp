// The LM9810 on a resolved bus, with no word of who drives it: a write, its data, and a fight.
// With any argument, a sensor from a file.
#include <ccdtg_systemc.hpp>

#include <cmath>
#include <iostream>

using namespace sc_core;

SC_MODULE(shells) {
    sc_clock mclk{"mclk", 62, SC_NS};
    sc_signal<bool> sampclk{"sampclk", true}, newline{"newline", true};
    sc_signal_rv<6> d{"d"};
    ccdtg::lm98x0 afe{"afe", "lm9810"};

    SC_CTOR(shells) {
        afe.mclk(mclk), afe.sampclk(sampclk), afe.newline(newline), afe.d(d);
        SC_THREAD(host);
    }

    void drive(bool sclk, bool latch, bool sdi) {
        sc_dt::sc_lv<6> levels(sc_dt::SC_LOGIC_Z);
        levels[2] = sclk, levels[1] = latch, levels[0] = sdi;
        d.write(levels);
        wait(200, SC_NS);
    }

    void host() {
        const unsigned frame = 4U << 6 | 0x15U;
        wait(500, SC_NS);
        for (int bit = 8; bit >= -3; bit--) {
            for (const bool sclk : {false, true, false}) {
                drive(sclk, bit < 0, bit >= 0 && (frame >> bit & 1U) != 0);
            }
        }
        drive(false, false, false);
        d.write("ZZZZZZ");
        wait(2, SC_US);
        std::cout << "register " << ccdtg_model_register(afe.model(), 4) << ", bus " << d.read();
        newline = false;
        wait(2, SC_US);
        std::cout << (d.read().to_string().find('Z') == std::string::npos ? ", then driven\n"
                                                                          : "\n");
        drive(true, false, true);
        drive(false, true, false);
        sc_stop();
    }
};

SC_MODULE(from_file) {
    sc_vector<sc_signal<bool>> gates{"gates", 12};
    sc_signal<bool> first{"first", true}, second{"second"}, shutter{"shutter"};
    sc_signal<double> video{"video"};
    ccdtg::sensor ccd{
        "ccd", "shells.sensor",
        "run.ideal=yes; scene.pattern=flat; scene.white=0.5V; scene.white_exposure=40us"};

    SC_CTOR(from_file) {
        for (unsigned i = 0; i < gates.size(); i++) {
            ccd.pin("abt"[i / 4] + std::to_string(i % 4 + 1))(gates[i]);
        }
        ccd.pin("V1")(first), ccd.h2(second), ccd.pin("shu")(shutter), ccd.out0(video);
        SC_THREAD(host);
    }

    void set(sc_signal<bool> & pin, bool high) {
        pin = high;
        wait(20, SC_US);
    }

    // The store has four rows.
    void host() {
        set(gates[0], true), set(shutter, true), set(shutter, false);
        for (unsigned step = 1, gate = 0; step < 24; step++) {
            const unsigned next = step < 4 ? step : step < 20 ? 4 + step % 4 : step - 12;
            set(gates[next], true), set(gates[gate], false);
            gate = next;
        }
        set(gates[11], false);
        first = false, set(second, true);
        std::cout << "the file's sensor gives " << std::lround(video * 1e3) << " mV\n";
        sc_stop();
    }
};

int sc_main(int argc, char **) {
    sc_report_handler::set_actions(SC_ERROR, SC_DISPLAY);
    const std::unique_ptr<sc_module> top(argc > 1 ? static_cast<sc_module *>(new from_file("top"))
                                                  : new shells("top"));
    sc_start();
    return 0;
}
