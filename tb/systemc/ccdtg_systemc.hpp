// SystemC modules for libccdtg's models, with the datasheets' pins. Header only, so that it is
// built with the C++ standard of your SystemC library. It needs a time resolution of 1 ps or finer.
//
//     ccdtg::lm98503 afe{"afe", "run.corner = max"};
//     ccdtg::sensor ccd{"ccd", "icx204", "scene.pattern = ramp"};
//     ccdtg::sensor mine{"mine", "my.sensor"};
//     mine.pin("p1")(p1_signal);
//
// A broken rule is reported once, with the message type "/ccdtg/RULE": an error as SC_ERROR when it
// happens, and an advisory as SC_WARNING at sc_stop(). Misuse is an SC_ERROR of type
// "/ccdtg/usage".
#ifndef CCDTG_SYSTEMC_HPP
#define CCDTG_SYSTEMC_HPP

#include <ccdtg.h>
#include <systemc>

#include <algorithm>
#include <cctype>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace ccdtg {

// Ports that may be left unbound. An input then rests at its idle level, or at 0 V.
template <class T>
using optional_in =
    sc_core::sc_port<sc_core::sc_signal_in_if<T>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;
template <class T>
using optional_out =
    sc_core::sc_port<sc_core::sc_signal_inout_if<T>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

// What the modules share. Each port of a derived class is tied to the model's pin of its name.
class module : public sc_core::sc_module {
  public:
    // Whether an output is X between its hold and its valid time, or else a mix of old and new
    // bits.
    bool x_while_changing = true;

    // For registers, margins and scenes. Its time and its pins belong to the module.
    ccdtg_model *model() const {
        return model_.get();
    }

    // Takes over an open model.
    module(const sc_core::sc_module_name &name, ccdtg_model *opened) :sc_module(name),
        model_(opened, ccdtg_model_close) {
        require(*ccdtg_model_error(opened) == '\0');
        if (*ccdtg_model_warnings(opened) != '\0') {
            SC_REPORT_WARNING(
                "/ccdtg/settings",
                (this->name() + (": " + std::string(ccdtg_model_warnings(opened)))).c_str());
        }
    }

  protected:
    std::vector<std::function<void()>> inputs_;
    std::vector<std::function<void()>> outputs_;

    void misuse(const std::string &what) const {
        SC_REPORT_ERROR("/ccdtg/usage", (name() + (": " + what)).c_str());
    }

    void require(bool succeeded) const {
        if (!succeeded) {
            misuse(ccdtg_model_error(model()));
        }
    }

    template <int Bits> sc_dt::sc_lv<Bits> output(const char *pin) const {
        uint32_t value = 0;
        const ccdtg_drive drive = ccdtg_model_read(model(), pin, &value);
        require(drive != CCDTG_DRIVE_FAILED);
        if (drive == CCDTG_DRIVE_VALID || (drive == CCDTG_DRIVE_CHANGING && !x_while_changing)) {
            return sc_dt::sc_lv<Bits>(value);
        }
        return sc_dt::sc_lv<Bits>(drive == CCDTG_DRIVE_OFF ? sc_dt::SC_LOGIC_Z : sc_dt::SC_LOGIC_X);
    }

    void tie_input(const sc_core::sc_signal_in_if<bool> *in, const std::string &pin) {
        sensitive << in->default_event();
        inputs_.push_back(
            [this, pin, in] { require(ccdtg_model_set_pin(model(), pin.c_str(), in->read())); });
    }

    // Makes the module sensitive to a port and adds its action, if it is of a sort known here.
    virtual void tie(sc_core::sc_object *port) {
        const char *const pin = port->basename();
        if (auto *const in = bound<sc_core::sc_signal_in_if<bool>>(port)) {
            tie_input(in, pin);
        } else if (auto *const in = bound<sc_core::sc_signal_in_if<double>>(port)) {
            sensitive << in->default_event();
            inputs_.push_back(
                [this, pin, in] { require(ccdtg_model_set_volts(model(), pin, in->read())); });
        } else if (auto *const out = bound<sc_core::sc_signal_inout_if<sc_dt::sc_logic>>(port)) {
            outputs_.push_back(
                [this, pin, out] { out->write(sc_dt::sc_logic(output<1>(pin)[0].value())); });
        } else if (auto *const out = bound<sc_core::sc_signal_inout_if<double>>(port)) {
            outputs_.push_back([this, pin, out] {
                double volts = 0.0;
                require(ccdtg_model_read_volts(model(), pin, &volts));
                out->write(volts);
            });
        }
        tie_bus<8>(port), tie_bus<10>(port), tie_bus<16>(port);
    }

  private:
    std::unique_ptr<ccdtg_model, void (*)(ccdtg_model *)> model_;
    sc_core::sc_event wake_;
    uint64_t ticks_per_ps_ = 0;

    template <class Interface> static Interface *bound(sc_core::sc_object *object) {
        auto *const port = dynamic_cast<sc_core::sc_port_b<Interface> *>(object);
        return port != nullptr && port->size() > 0 ? (*port)[0] : nullptr;
    }

    template <int Bits> void tie_bus(sc_core::sc_object *port) {
        if (auto *const out = bound<sc_core::sc_signal_inout_if<sc_dt::sc_lv<Bits>>>(port)) {
            outputs_.push_back([this, port, out] { out->write(output<Bits>(port->basename())); });
        }
    }

    SC_HAS_PROCESS(module);

    void end_of_elaboration() override {
        ticks_per_ps_ = sc_core::sc_time(1, sc_core::SC_PS).value();
        if (ticks_per_ps_ == 0) {
            misuse("the time resolution is too coarse; set it to 1 ps or finer");
            return;
        }
        SC_METHOD(update);
        sensitive << wake_;
        for (sc_core::sc_object *const child : get_child_objects()) {
            tie(child);
        }
    }

    void end_of_simulation() override {
        if (ticks_per_ps_ != 0) {
            ccdtg_model_advance(model(), now_ps() + 1);
            report(true);
        }
    }

    int64_t now_ps() const {
        return static_cast<int64_t>(sc_core::sc_time_stamp().value() / ticks_per_ps_);
    }

    void update() {
        require(ccdtg_model_advance(model(), now_ps()));
        for (const auto &take : inputs_) {
            take();
        }
        for (const auto &drive : outputs_) {
            drive();
        }
        const int64_t next_ps = ccdtg_model_next_ps(model());
        if (next_ps >= 0) {
            wake_.notify(
                sc_core::sc_time::from_value(static_cast<uint64_t>(next_ps) * ticks_per_ps_) -
                sc_core::sc_time_stamp());
        }
        report(false);
    }

    void report(bool advisories) const {
        for (int32_t found; (found = ccdtg_model_next_broken(model(), advisories)) >= 0;) {
            const uint32_t rule = static_cast<uint32_t>(found);
            int64_t advisory = 0;
            ccdtg_model_rule_figure(model(), rule, "advisory", &advisory);
            const std::string type = std::string("/ccdtg/") + ccdtg_model_rule_name(model(), rule);
            const std::string text =
                name() + (": " + std::string(ccdtg_model_rule_message(model(), rule)));
            sc_core::sc_report_handler::report(advisory != 0 ? sc_core::SC_WARNING
                                                             : sc_core::SC_ERROR,
                                               type.c_str(), text.c_str(), __FILE__, __LINE__);
        }
    }
};

struct lm98503 : module {
    sc_core::sc_in<bool> clk{"clk"}, shp{"shp"}, shd{"shd"}, bol{"bol"}, blkclp{"blkclp"},
        aclp{"aclp"}, reset{"reset"}, ce_n{"ce_n"}, sclk{"sclk"}, sdi{"sdi"};
    optional_in<double> vin{"vin"}, aux_in{"aux_in"};
    sc_core::sc_out<sc_dt::sc_lv<10>> d{"d"};
    optional_out<sc_dt::sc_logic> sdo{"sdo"};

    using module::module;
    explicit lm98503(const sc_core::sc_module_name &name, const char *settings = "")
        : module(name, ccdtg_model_open("lm98503", settings)) {
    }
};

struct lm98513 : module {
    sc_core::sc_in<bool> mclk{"mclk"}, shp{"shp"}, shd{"shd"}, clpin{"clpin"}, pulse_n{"pulse_n"},
        blkclp{"blkclp"}, reset_n{"reset_n"}, oe{"oe"}, ce0{"ce0"}, ce1{"ce1"}, sen_n{"sen_n"},
        sclk{"sclk"}, sdi{"sdi"};
    optional_in<double> vin_even{"vin_even"}, vin_odd{"vin_odd"}, vin_test{"vin_test"};
    sc_core::sc_out<sc_dt::sc_lv<10>> dout{"dout"};
    optional_out<sc_dt::sc_logic> sdo{"sdo"};

    using module::module;
    explicit lm98513(const sc_core::sc_module_name &name, const char *settings = "")
        : module(name, ccdtg_model_open("lm98513", settings)) {
    }
};

// The part is "lm9810" or "lm9820". D2..D0 are SCLK, Latch and SDI while the host drives them.
struct lm98x0 : module {
    sc_core::sc_in<bool> mclk{"mclk"}, sampclk{"sampclk"}, newline{"newline"};
    optional_in<double> os_r{"os_r"}, os_g{"os_g"}, os_b{"os_b"};
    sc_core::sc_inout_rv<6> d{"d"};
    // No pin of the chip: the host's output enable. Without it, a host that drives the same levels
    // as the chip is not seen to fight it.
    optional_in<bool> d_dir{"d_dir"};

    using module::module;
    lm98x0(const sc_core::sc_module_name &name, const char *part, const char *settings = "")
        : module(name, ccdtg_model_open(part, settings)) {
    }

  private:
    sc_dt::sc_lv<6> own_{sc_dt::SC_LOGIC_Z};

    void tie(sc_core::sc_object *port) override {
        if (port != &d) {
            module::tie(port);
            return;
        }
        sensitive << d->default_event();
        inputs_.push_back([this] { listen(); });
        outputs_.push_back([this] { d.write(own_ = output<6>("d")); });
    }

    // Takes the chip's own drive out of the resolved bus: where the two fight, it shows X.
    void listen() {
        static const char *const pins[] = {"d0", "d1", "d2"};
        bool host = false;
        for (int bit = 0; bit < 3; bit++) {
            host = host || d.read().get_bit(bit) != own_.get_bit(bit);
        }
        if (d_dir.size() > 0) {
            host = d_dir->read();
        } else {
            require(ccdtg_model_set_pin(model(), "d_dir", host));
        }
        for (int bit = 0; bit < 3; bit++) {
            const auto seen = d.read().get_bit(bit);
            const bool high =
                seen == sc_dt::Log_1 || (seen == sc_dt::Log_X && own_.get_bit(bit) == sc_dt::Log_0);
            require(ccdtg_model_set_pin(model(), pins[bit], host && high));
        }
    }
};

// The part is "xrd9853" or "xrd98l53".
struct xrd9853 : module {
    sc_core::sc_in<bool> shp{"shp"}, shd{"shd"}, rstccd{"rstccd"}, clamp{"clamp"},
        enablecal{"enablecal"}, clk_pol{"clk_pol"}, reset{"reset"}, stby1_n{"stby1_n"},
        stby2_n{"stby2_n"}, oe_n{"oe_n"}, load{"load"}, sclk{"sclk"}, sdi{"sdi"};
    optional_in<double> in_neg{"in_neg"}, in_pos{"in_pos"}, testvin{"testvin"};
    sc_core::sc_out<sc_dt::sc_lv<10>> db{"db"};
    optional_out<sc_dt::sc_logic> over{"over"}, under{"under"};

    using module::module;
    xrd9853(const sc_core::sc_module_name &name, const char *part, const char *settings = "")
        : module(name, ccdtg_model_open(part, settings)) {
    }
};

// SDATA goes both ways.
struct ad9826 : module {
    sc_core::sc_in<bool> cdsclk1{"cdsclk1"}, cdsclk2{"cdsclk2"}, adcclk{"adcclk"}, oeb{"oeb"},
        sload{"sload"}, sclk{"sclk"};
    optional_in<double> vinr{"vinr"}, ving{"ving"}, vinb{"vinb"}, offset{"offset"};
    sc_core::sc_out<sc_dt::sc_lv<8>> d{"d"};
    sc_core::sc_inout_resolved sdata{"sdata"};
    // No pin of the chip: the host's output enable. Without it, a host that drives the same level
    // as the chip is not seen to fight it.
    optional_in<bool> sdata_dir{"sdata_dir"};

    using module::module;
    explicit ad9826(const sc_core::sc_module_name &name, const char *settings = "")
        : module(name, ccdtg_model_open("ad9826", settings)) {
    }

  private:
    sc_dt::sc_logic own_{sc_dt::SC_LOGIC_Z};

    void tie(sc_core::sc_object *port) override {
        if (port != &sdata) {
            module::tie(port);
            return;
        }
        sensitive << sdata->default_event();
        inputs_.push_back([this] { listen(); });
        outputs_.push_back(
            [this] { sdata.write(own_ = sc_dt::sc_logic(output<1>("sdata")[0].value())); });
    }

    // Takes the chip's own drive out of the resolved wire: where the two fight, it shows X.
    void listen() {
        const sc_dt::sc_logic seen = sdata.read();
        const bool host = sdata_dir.size() > 0 ? sdata_dir->read() : seen != own_;
        const bool high =
            seen == sc_dt::SC_LOGIC_1 || (seen == sc_dt::SC_LOGIC_X && own_ == sc_dt::SC_LOGIC_0);
        require(ccdtg_model_set_pin(model(), "sdata_dir", host));
        require(ccdtg_model_set_pin(model(), "sdata", host && high));
    }
};

// A plain converter, with settings such as "afe.bits = 14". The bits of d above those are 0.
struct adc : module {
    sc_core::sc_in<bool> clk{"clk"};
    optional_in<double> vin{"vin"};
    sc_core::sc_out<sc_dt::sc_lv<16>> d{"d"};

    using module::module;
    explicit adc(const sc_core::sc_module_name &name, const char *settings = "")
        : module(name, ccdtg_model_open("adc", settings)) {
    }
};

// A preset or a sensor file; bind the pins that it has. The inputs are the timing core's ports, and
// pin() finds one by the sensor's name for it. Output n is colour row n / taps, tap n % taps, and
// settles in steps of 1/16 of its settling time.
struct sensor : module {
    optional_in<bool> h1{"h1"}, h2{"h2"}, rg{"rg"}, cp{"cp"}, gate{"gate"}, v1{"v1"}, v2{"v2"},
        v3{"v3"}, v4{"v4"}, sub{"sub"}, step{"step"}, strobe{"strobe"};
    optional_in<bool> aux0{"aux0"}, aux1{"aux1"}, aux2{"aux2"}, aux3{"aux3"}, aux4{"aux4"},
        aux5{"aux5"}, aux6{"aux6"}, aux7{"aux7"};
    optional_out<double> out0{"out0"}, out1{"out1"}, out2{"out2"}, out3{"out3"}, out4{"out4"},
        out5{"out5"};

    using module::module;
    sensor(const sc_core::sc_module_name &name, const char *preset_or_file,
           const char *settings = "")
        : module(name, ccdtg_model_open(preset_or_file, settings)) {
    }

    // The port that carries this pin of the sensor. With none it reports that, and throws.
    optional_in<bool> &pin(std::string wanted) {
        for (char &letter : wanted) {
            letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
        }
        std::string text = "the sensor has no pin '" + wanted + "'; use one of";
        for (optional_in<bool> *const port : ports_) {
            const std::string carried = ccdtg_model_pin_on(model(), port->basename());
            if (carried.empty()) {
                continue;
            }
            if (carried == wanted) {
                return *port;
            }
            text += " " + carried;
        }
        misuse(text);
        throw std::invalid_argument(text);
    }

  protected:
    // A file may give a port's name to a pin on another port.
    void tie(sc_core::sc_object *port) override {
        const auto own = std::find(ports_.begin(), ports_.end(), port);
        if (own != ports_.end() && (*own)->size() > 0) {
            tie_input((**own)[0], std::string("port.") + port->basename());
        } else {
            module::tie(port);
        }
    }

  private:
    const std::vector<optional_in<bool> *> ports_{&h1,   &h2,   &rg,   &cp,   &gate,   &v1,   &v2,
                                                  &v3,   &v4,   &sub,  &step, &strobe, &aux0, &aux1,
                                                  &aux2, &aux3, &aux4, &aux5, &aux6,   &aux7};
};

} // namespace ccdtg

#endif
