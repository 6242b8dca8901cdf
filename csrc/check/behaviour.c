#include "check/behaviour.h"

#include "check/affixes.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_CLOCK_PULSES = 16, MAX_STROBE_CLOCKS = 2 };

#define MAX_CLOCK_PERIOD_PS (CCDTG_PS_PER_S / 50000)

enum role { NO_ROLE, CLOCK, LINE_PULSE };

/* What one net did in the whole trace. */
struct behaviour {
    uint64_t hash; /* the same for copies of a signal */
    uint64_t rises;
    uint64_t edges;
    ccdtg_ps edge_ps; /* the last of each */
    ccdtg_ps rise_ps;
    ccdtg_ps high_ps;
    ccdtg_ps min_period_ps; /* 0 before the second rise */
    ccdtg_ps max_period_ps;
    ccdtg_ps grid_ps; /* the greatest common divisor of the times between its edges */
    char level;
};

struct survey {
    const struct ccdtg_trace_facts *trace;
    const struct ccdtg_pinout *pinout;
    struct ccdtg_port *ports;
    struct behaviour *nets;
    ccdtg_ps fastest_ps; /* the shortest period of any */
};

static enum role role_of(const struct ccdtg_pinout *pinout, unsigned port) {
    if (port < CCDTG_SENSOR_PORT) {
        const char *const name = ccdtg_port_name(pinout, port);
        return port == pinout->family->pixel_pin ||
                       (strstr(name, "clk") != NULL && strcmp(name, "sclk") != 0)
                   ? CLOCK
                   : NO_ROLE;
    }
    const struct ccdtg_sensor_pins *const pins = &pinout->sensor->pins;
    const uint32_t lane = UINT32_C(1) << (port - CCDTG_SENSOR_PORT);
    return (ccdtg_pixel_pins(pins) & lane) != 0           ? CLOCK
           : ((pins->transfer | pins->drain) & lane) != 0 ? LINE_PULSE
                                                          : NO_ROLE;
}

static bool is_wire(const struct ccdtg_trace_signal *signal) {
    return signal->kind == CCDTG_SIGNAL_BITS && signal->width == 1 && !signal->ranged;
}

static enum ccdtg_name_fit fit_of(const struct ccdtg_trace_signal *signal,
                                  const struct ccdtg_pinout *pinout, unsigned port) {
    return is_wire(signal) ? ccdtg_name_fit(signal->path + signal->name_at, pinout, port)
                           : CCDTG_FITS_NOT;
}

static bool is_open(const struct ccdtg_pinout *pinout, const struct ccdtg_port *ports,
                    unsigned port) {
    const struct ccdtg_trace_signal *const signal = ports[port].signal;
    if (ccdtg_port_name(pinout, port) == NULL || ports[port].mapped) {
        return false;
    }
    return signal == NULL
               ? role_of(pinout, port) != NO_ROLE
               : !ccdtg_is_in_pins_scope(signal) && fit_of(signal, pinout, port) == CCDTG_FITS_ANY;
}

static void note_level(struct behaviour *net, ccdtg_ps now_ps, char level) {
    if ((level != '0' && level != '1') || level == net->level) {
        return;
    }
    const bool edge = net->level != '\0';
    net->level = level;
    net->hash = (net->hash ^ (2 * (uint64_t)(edge ? now_ps : 0) + (uint64_t)level)) *
                UINT64_C(0x100000001b3);
    if (!edge) {
        return;
    }
    for (ccdtg_ps span_ps = net->edges > 0 ? now_ps - net->edge_ps : 0; span_ps != 0;) {
        const ccdtg_ps rest_ps = net->grid_ps % span_ps;
        net->grid_ps = span_ps;
        span_ps = rest_ps;
    }
    net->edges++;
    net->edge_ps = now_ps;
    const ccdtg_ps since_ps = net->rises > 0 ? now_ps - net->rise_ps : 0;
    if (level == '0') {
        net->high_ps += since_ps;
        return;
    }
    net->min_period_ps =
        net->min_period_ps == 0 ? since_ps : ccdtg_least(net->min_period_ps, since_ps);
    net->max_period_ps = ccdtg_most(net->max_period_ps, since_ps);
    net->rises++;
    net->rise_ps = now_ps;
}

/* A fault in the file is left for the reading that judges it. Of a pipe, only names are known. */
static bool read_nets(struct ccdtg_trace *trace, struct survey *survey, struct ccdtg_error *error) {
    const struct ccdtg_trace_signal *const signals = survey->trace->signals;
    const bool rewinds = ccdtg_trace_can_rewind(trace);
    for (size_t i = 0; i < survey->trace->signal_count; i++) {
        survey->nets[i].hash = rewinds ? 0 : i;
        if (rewinds && is_wire(&signals[i])) {
            ccdtg_trace_watch(trace, signals[i].net);
        }
    }
    struct ccdtg_trace_event event;
    while (rewinds && ccdtg_trace_next(trace, &event, error) && event.kind != CCDTG_TRACE_END) {
        if (event.kind == CCDTG_TRACE_BITS) {
            note_level(&survey->nets[event.net], event.time_ps, ccdtg_trace_bit(&event, 0));
        }
    }
    for (size_t i = 0; i < survey->trace->signal_count; i++) {
        if (survey->nets[i].min_period_ps > 0) {
            survey->fastest_ps = ccdtg_least(survey->fastest_ps, survey->nets[i].min_period_ps);
        }
    }
    ccdtg_trace_watch_none(trace);
    return !rewinds || ccdtg_trace_rewind(trace, error);
}

static bool is_clock(const struct behaviour *net) {
    return net->rises >= MIN_CLOCK_PULSES && net->min_period_ps <= MAX_CLOCK_PERIOD_PS;
}

static bool runs_freely(const struct behaviour *net) {
    return is_clock(net) && net->max_period_ps < net->min_period_ps + net->min_period_ps / 2;
}

/* Whether a register on that clock could make the net. */
static bool is_made_from(const struct behaviour *net, const struct behaviour *clock) {
    return runs_freely(clock) && net->grid_ps % clock->min_period_ps == 0;
}

static bool makes_every_pin(const struct survey *survey, const struct behaviour *clock) {
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        const struct ccdtg_trace_signal *const signal = survey->ports[port].signal;
        if (signal != NULL && survey->nets[signal->net].hash != clock->hash &&
            !is_made_from(&survey->nets[signal->net], clock)) {
            return false;
        }
    }
    return runs_freely(clock);
}

static bool plays(const struct survey *survey, const struct behaviour *net, enum role role) {
    return role == CLOCK ? is_clock(net)
                         : role == LINE_PULSE && net->edges >= 2 &&
                               (net->rises < 2 ||
                                net->min_period_ps / MIN_CLOCK_PULSES >= survey->fastest_ps);
}

/* A design's clock runs freely, and faster than the pin. Its command to start comes once, or lasts
 * a clock or two. */
static bool is_designs_own(const struct survey *survey, const struct behaviour *net,
                           const struct behaviour *pin, enum role role) {
    return role == CLOCK ? runs_freely(net) && net->min_period_ps <= pin->min_period_ps / 2
                         : net->rises <= 1 || net->high_ps / (ccdtg_ps)net->rises <=
                                                  MAX_STROBE_CLOCKS * survey->fastest_ps;
}

static bool is_copy(const struct survey *survey, const struct ccdtg_trace_signal *signal,
                    const struct ccdtg_trace_signal *other) {
    return other != NULL && survey->nets[signal->net].hash == survey->nets[other->net].hash;
}

static void add_rival(const struct survey *survey, struct ccdtg_port *port,
                      const struct ccdtg_trace_signal *signal) {
    for (size_t i = 0; i < CCDTG_PORT_RIVALS && !is_copy(survey, signal, port->signal) &&
                       !is_copy(survey, signal, port->rivals[i]);
         i++) {
        if (port->rivals[i] == NULL) {
            port->rivals[i] = signal;
            return;
        }
    }
}

/* Whether a signal of any name could be the pin. It is then not the clock that makes the
 * others, nor a copy of one, unless it is a clock that the two chips may share. */
static bool could_be(const struct survey *survey, const struct ccdtg_trace_signal *signal,
                     unsigned port) {
    const struct behaviour *const net = &survey->nets[signal->net];
    const struct ccdtg_trace_signal *const taken = survey->ports[port].signal;
    const enum role role = role_of(survey->pinout, port);
    if (!is_wire(signal) || !plays(survey, net, role) || (role == LINE_PULSE && is_clock(net))) {
        return false;
    }
    const bool shared = ccdtg_name_says_clock(signal->path + signal->name_at) &&
                        !ccdtg_is_taken(survey->ports, signal);
    for (unsigned other = 0; other < CCDTG_ANALOG_PORT; other++) {
        if (is_copy(survey, signal, survey->ports[other].signal) &&
            !(shared && (other < CCDTG_SENSOR_PORT) != (port < CCDTG_SENSOR_PORT))) {
            return false;
        }
    }
    if (taken == NULL) {
        return net->min_period_ps != survey->fastest_ps || !makes_every_pin(survey, net);
    }
    return role == CLOCK && is_made_from(net, &survey->nets[taken->net]) &&
           makes_every_pin(survey, &survey->nets[taken->net]);
}

/* It takes both a name and behaviour to change a port. Behaviour alone only finds rivals. */
static void weigh_by_name(const struct survey *survey, unsigned number) {
    struct ccdtg_port *const port = &survey->ports[number];
    const enum role role = role_of(survey->pinout, number);
    bool named = false;
    for (size_t i = 0; i < survey->trace->signal_count; i++) {
        const struct ccdtg_trace_signal *const signal = &survey->trace->signals[i];
        const enum ccdtg_name_fit fit = fit_of(signal, survey->pinout, number);
        if (fit == CCDTG_FITS_PIN || (fit == CCDTG_FITS_LOOSELY && port->signal == NULL &&
                                      !ccdtg_is_taken(survey->ports, signal))) {
            add_rival(survey, port, signal);
            named |= fit == CCDTG_FITS_PIN;
        }
    }
    if (!named || port->rivals[0] == NULL || port->rivals[1] != NULL) {
        return;
    }
    const struct behaviour *const rival = &survey->nets[port->rivals[0]->net];
    if (plays(survey, rival, role) &&
        (port->signal == NULL ||
         is_designs_own(survey, &survey->nets[port->signal->net], rival, role))) {
        *port = (struct ccdtg_port){
            .source = CCDTG_PORT_TRACED, .signal = port->rivals[0], .passed_over = port->signal};
    }
}

/* A port offers only a few. Those with something of its name come first, and then any clock's. */
static void find_other_rivals(const struct survey *survey, unsigned number) {
    enum { PINS_NAME, CLOCKS_NAME, OTHER_NAME };
    struct ccdtg_port *const port = &survey->ports[number];
    for (int wanted = PINS_NAME; wanted <= OTHER_NAME; wanted++) {
        for (size_t i = 0;
             i < survey->trace->signal_count && port->rivals[CCDTG_PORT_RIVALS - 1] == NULL; i++) {
            const struct ccdtg_trace_signal *const signal = &survey->trace->signals[i];
            const int name = fit_of(signal, survey->pinout, number) != CCDTG_FITS_NOT ? PINS_NAME
                             : ccdtg_name_says_clock(signal->path + signal->name_at)  ? CLOCKS_NAME
                                                                                      : OTHER_NAME;
            if (name == wanted &&
                (could_be(survey, signal, number) || (name == PINS_NAME && port->signal == NULL &&
                                                      !ccdtg_is_taken(survey->ports, signal)))) {
                add_rival(survey, port, signal);
            }
        }
    }
}

bool ccdtg_ports_weigh(struct ccdtg_trace *trace, const struct ccdtg_pinout *pinout,
                       struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error) {
    struct survey survey = {ccdtg_trace_facts(trace), pinout, ports, .fastest_ps = CCDTG_PS_PER_S};
    bool open = false;
    bool spare = false;
    for (unsigned port = 0; port < CCDTG_ANALOG_PORT; port++) {
        open |= is_open(pinout, ports, port);
    }
    for (size_t i = 0; i < survey.trace->signal_count && open && !spare; i++) {
        const struct ccdtg_trace_signal *const signal = &survey.trace->signals[i];
        spare = is_wire(signal) && !ccdtg_is_taken(ports, signal);
    }
    if (!spare) {
        return true;
    }
    survey.nets = calloc(survey.trace->signal_count, sizeof *survey.nets);
    const bool ok =
        survey.nets != NULL ? read_nets(trace, &survey, error) : CCDTG_FAIL(error, "out of memory");
    for (unsigned port = 0; ok && port < CCDTG_ANALOG_PORT; port++) {
        if (is_open(pinout, ports, port)) {
            weigh_by_name(&survey, port);
        }
    }
    for (unsigned port = 0; ok && port < CCDTG_ANALOG_PORT; port++) {
        if (is_open(pinout, ports, port) &&
            (ports[port].signal == NULL || ports[port].rivals[0] == NULL)) {
            find_other_rivals(&survey, port);
        }
    }
    free(survey.nets);
    return ok;
}

/* Options that would not fit in a note are left off whole. */
static void append_map(struct ccdtg_error *note, size_t room, const char *pin,
                       const struct ccdtg_trace_signal *signal) {
    const size_t length = strlen(note->text);
    if (signal != NULL) {
        const bool first = note->text[length - 1] != '\'';
        ccdtg_error_append(note, "%s --map '%s=%s'", first ? "" : " or", pin, signal->path);
        note->text[!first && strlen(note->text) >= room ? length : strlen(note->text)] = '\0';
    }
}

void ccdtg_ports_note_choices(const struct ccdtg_pinout *pinout,
                              const struct ccdtg_port ports[CCDTG_PORTS],
                              struct ccdtg_report *report) {
    const size_t room = sizeof report->notes[0];
    for (unsigned number = 0; number < CCDTG_ANALOG_PORT; number++) {
        const struct ccdtg_port *const port = &ports[number];
        const char *const pin = ccdtg_port_name(pinout, number);
        struct ccdtg_error note;
        if (port->passed_over != NULL) {
            ccdtg_error_set(&note,
                            "%s behaves like the FPGA's own, so it is not taken for %s. If it is "
                            "that pin, give",
                            port->passed_over->path, pin);
            append_map(&note, room, pin, port->passed_over);
            ccdtg_report_add_note(report, note.text);
        }
        if (port->rivals[0] == NULL) {
            continue;
        }
        if (port->signal != NULL) {
            ccdtg_error_set(&note, "it is not clear which signal is %s", pin);
            ccdtg_report_leave_out(report, note.text);
            ccdtg_error_set(&note, "%s may be the FPGA's own. To choose, give", port->signal->path);
        } else {
            ccdtg_error_set(&note, "to take %s from the trace, give", pin);
        }
        append_map(&note, room, pin, port->signal);
        for (size_t i = 0; i < CCDTG_PORT_RIVALS; i++) {
            append_map(&note, room, pin, port->rivals[i]);
        }
        ccdtg_report_add_note(report, note.text);
    }
}
