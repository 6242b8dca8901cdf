// The LM9810 on a resolved bus, with no word of who drives it: a write, its data, and a fight.
#include <ccdtg_systemc.hpp>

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

int sc_main(int, char **) {
    sc_report_handler::set_actions(SC_ERROR, SC_DISPLAY);
    shells top{"top"};
    sc_start();
    return 0;
}
