// A SystemC platform: a timing generator, a linear CCD under a ramp of light, and an LM98503.
//
//     c++ scanner.cpp $(pkg-config --cflags --libs ccdtg-systemc) -o scanner && ./scanner
#include <ccdtg_systemc.hpp>

#include <iostream>

using namespace sc_core;

SC_MODULE(scanner) {
    sc_signal<bool> h1{"h1", true}, h2{"h2"}, rg{"rg"}, sh{"sh"}, clk{"clk"};
    sc_signal<bool> low{"low"}, high{"high", true};
    sc_signal<double> video{"video"};
    sc_signal<sc_dt::sc_lv<10>> d{"d"};

    ccdtg::sensor ccd{"ccd", "linear",
                      "sensor.width = 9; sensor.lead_dummy = 0; sensor.lead_black = 0;"
                      "sensor.lead_guard = 0; run.ideal = yes;"
                      "scene.pattern = ramp; scene.white = 500 mV; scene.white_exposure = 100 us"};
    ccdtg::lm98503 afe{"afe", "run.ideal = yes"};

    SC_CTOR(scanner) {
        ccd.h1(h1), ccd.h2(h2), ccd.rg(rg), ccd.gate(sh), ccd.out0(video);
        afe.clk(clk), afe.vin(video), afe.d(d);
        afe.shp(high), afe.shd(high), afe.ce_n(high);
        afe.bol(low), afe.blkclp(low), afe.aclp(low), afe.reset(low), afe.sclk(low), afe.sdi(low);
        SC_THREAD(scan);
    }

    // 500 ns. The chip holds the reference as CLK rises, and the video as it falls.
    void pixel() {
        rg = true;
        wait(50, SC_NS);
        rg = false;
        wait(150, SC_NS);
        clk = true;
        wait(50, SC_NS);
        h1 = false, h2 = true;
        wait(200, SC_NS);
        clk = false;
        wait(50, SC_NS);
        h1 = true, h2 = false;
    }

    void scan() {
        wait(95, SC_US); // the exposure ends with the gate
        sh = true;
        wait(5, SC_US);
        sh = false;
        wait(5, SC_US);
        std::cout << "codes:";
        for (int count = 0; count < 9 + 7; count++) {
            pixel();
            if (count >= 7) { // the chip's latency
                std::cout << ' ' << d.read().to_uint();
            }
        }
        std::cout << '\n';
        sc_stop();
    }
};

int sc_main(int, char **) {
    scanner top{"top"};
    sc_start(); // a broken rule ends the run with an SC_ERROR
    return 0;
}
