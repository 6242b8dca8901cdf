// A Verilated top, its pads, and the modules of its front end and sensor, wired by their ports'
// names.
#ifndef CCDTG_SYSTEMC_PLATFORM_HPP
#define CCDTG_SYSTEMC_PLATFORM_HPP

#include "ccdtg_systemc.hpp"

#include <map>

namespace ccdtg {

// With verilator --sc, a port of one bit is a bool and a wider one a uint32_t.
class platform : public sc_core::sc_module {
  public:
    // The signal on a port of the top.
    sc_core::sc_signal<bool> &bit(const std::string &port) {
        return *bits_.at(port);
    }
    sc_core::sc_signal<uint32_t> &word(const std::string &port) {
        return *words_.at(port);
    }

    // The slot in which the core's present clock keeps a sample of the bus, or -1.
    virtual int kept_slot() const = 0;

  protected:
    explicit platform(const sc_core::sc_module_name &name) : sc_module(name) {
    }

    void wire_top(const sc_core::sc_module &top) {
        for (sc_core::sc_object *const port : top.get_child_objects()) {
            wire_top_port<sc_core::sc_in<bool>>(port, bits_);
            wire_top_port<sc_core::sc_out<bool>>(port, bits_);
            wire_top_port<sc_core::sc_in<uint32_t>>(port, words_);
            wire_top_port<sc_core::sc_out<uint32_t>>(port, words_);
        }
        split("aux", 8);
    }

    void wire_chip(module &chip) {
        chip.x_while_changing = false; // a flip-flop takes some level
        for (sc_core::sc_object *const port : chip.get_child_objects()) {
            const std::string pin = port->basename();
            if (auto *const in = dynamic_cast<port_of<sc_core::sc_signal_in_if<bool>>>(port)) {
                in->bind(bit(bits_.count(pin + "_o") != 0 ? pin + "_o" : "afe_" + pin + "_o"));
            } else if (auto *const out = dynamic_cast<optional_out<sc_dt::sc_logic> *>(port)) {
                out->bind(input_pad<sc_core::sc_signal_resolved>(pin, bit(pin + "_i")));
            } else if (auto *const shared = dynamic_cast<sc_core::sc_inout_rv<6> *>(port)) {
                shared->bind(two_way_pads(pin));
            } else if (auto *const wire = dynamic_cast<sc_core::sc_inout_resolved *>(port)) {
                wire->bind(two_way_pad(pin));
            }
            wire_bus<8>(port), wire_bus<10>(port), wire_bus<16>(port);
        }
    }

  private:
    template <class Interface> using port_of = sc_core::sc_port_b<Interface> *;
    template <class T>
    using signals = std::map<std::string, std::unique_ptr<sc_core::sc_signal<T>>>;

    signals<bool> bits_;
    signals<uint32_t> words_;
    std::vector<std::unique_ptr<sc_core::sc_interface>> nets_;

    template <class Port, class T>
    static void wire_top_port(sc_core::sc_object *object, signals<T> &all) {
        if (auto *const port = dynamic_cast<Port *>(object)) {
            auto &signal = all[port->basename()];
            signal.reset(new sc_core::sc_signal<T>(port->basename()));
            port->bind(*signal);
        }
    }

    // Z and X read as 0.
    static bool levels_of(const sc_dt::sc_logic &net) {
        return net == sc_dt::SC_LOGIC_1;
    }
    static uint32_t levels_of(const sc_dt::sc_lv_base &net) {
        return net.get_word(0) & ~net.get_cword(0);
    }

    template <class Action>
    static void whenever(std::initializer_list<sc_core::sc_interface *> changes, Action action) {
        sc_core::sc_spawn_options options;
        options.spawn_method();
        for (sc_core::sc_interface *const signal : changes) {
            options.set_sensitivity(signal);
        }
        sc_core::sc_spawn(action, nullptr, &options);
    }

    // Bit n of the port NAME_o becomes NAMEn_o.
    void split(const std::string &name, unsigned width) {
        auto &whole = word(name + "_o");
        for (unsigned index = 0; index < width; index++) {
            const std::string port = name + std::to_string(index) + "_o";
            auto *const one = new sc_core::sc_signal<bool>(port.c_str());
            bits_[port].reset(one);
            whenever({&whole}, [&whole, one, index] { one->write(whole.read() >> index & 1U); });
        }
    }

    template <class Net, class T>
    Net &input_pad(const std::string &pin, sc_core::sc_signal<T> &inside) {
        Net *const net = new Net(pin.c_str());
        nets_.emplace_back(net);
        whenever({net}, [net, &inside] { inside.write(levels_of(net->read())); });
        return *net;
    }

    template <int Bits> void wire_bus(sc_core::sc_object *port) {
        if (auto *const bus = dynamic_cast<sc_core::sc_out<sc_dt::sc_lv<Bits>> *>(port)) {
            const std::string pin = port->basename();
            bus->bind(input_pad<sc_core::sc_signal_rv<Bits>>(pin, word(pin + "_i")));
        }
    }

    sc_core::sc_signal_resolved &two_way_pad(const std::string &pin) {
        auto &net = input_pad<sc_core::sc_signal_resolved>(pin, bit(pin + "_i"));
        auto &enable = bit(pin + "_dir_o");
        auto &level = bit(pin + "_o");
        whenever({&enable, &level}, [&net, &enable, &level] {
            net.write(enable.read() ? sc_dt::sc_logic(level.read()) : sc_dt::SC_LOGIC_Z);
        });
        return net;
    }

    // The FPGA drives the low three bits while its output enable is high.
    sc_core::sc_signal_rv<6> &two_way_pads(const std::string &pin) {
        auto &net = input_pad<sc_core::sc_signal_rv<6>>(pin, word(pin + "_i"));
        auto &enable = bit(pin + "_dir_o");
        auto &levels = word(pin + "_o");
        whenever({&enable, &levels}, [&net, &enable, &levels] {
            sc_dt::sc_lv<6> drive(sc_dt::SC_LOGIC_Z);
            if (enable.read()) {
                drive.range(2, 0) = levels.read();
            }
            net.write(drive);
        });
        return net;
    }
};

} // namespace ccdtg

#endif
