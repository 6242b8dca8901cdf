/* Finds the ports among the signals of a trace: by name, or as --map says. */
#ifndef CCDTG_CHECK_PINS_H
#define CCDTG_CHECK_PINS_H

#include "check/pinout.h"
#include "wave/read/trace.h"

enum { CCDTG_PORT_RIVALS = 4 };

struct ccdtg_port {
    const struct ccdtg_trace_signal *signal; /* if traced */
    const char *typed; /* what --map called the signal, if it gave it to this port alone */
    const struct ccdtg_trace_signal *passed_over; /* has the pin's name, but is the FPGA's own */
    const struct ccdtg_trace_signal *rivals[CCDTG_PORT_RIVALS]; /* could be the pin just as well */
    /* For a digital port on a real signal. Its level changes once the signal is the hysteresis past
     * the threshold. */
    double threshold_v;
    double hysteresis_v;
    enum { CCDTG_PORT_ABSENT, CCDTG_PORT_TRACED, CCDTG_PORT_LOW, CCDTG_PORT_HIGH } source;
    uint32_t position; /* of its bit, from the right */
    bool inverted;
    bool mapped;
    bool in_volts; /* and not only 0 and 1 */
};

/* The bit of the data bus that a pin shares, or -1. */
int ccdtg_port_bus_bit(const struct ccdtg_pinout *pinout, unsigned port);

/* A scope named `pins`, as in our own waveforms, holds nothing but pins. */
bool ccdtg_is_in_pins_scope(const struct ccdtg_trace_signal *signal);

bool ccdtg_is_taken(const struct ccdtg_port ports[CCDTG_PORTS],
                    const struct ccdtg_trace_signal *signal);

/* Each map is "PIN=SIGNAL" or "PIN=!SIGNAL", and must outlive the ports. Fails if one does not fit,
 * or if no digital pin is in the trace. */
bool ccdtg_ports_find(const struct ccdtg_trace_facts *trace, const struct ccdtg_pinout *pinout,
                      const char *const *maps, size_t map_count,
                      struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error);

/* The --map options for those of the `wanted` ports that were not found and have no rivals, with
 * the signals that may be meant. False if there is nothing to say. */
bool ccdtg_ports_advise(const struct ccdtg_trace_facts *trace, const struct ccdtg_pinout *pinout,
                        const struct ccdtg_port ports[CCDTG_PORTS], ccdtg_port_mask wanted,
                        struct ccdtg_error *advice);

/* Finds a signal as --map does: one wire if `bit` is -1, or else the bus's bit of that number. */
bool ccdtg_wire_find(const struct ccdtg_trace_facts *trace, const char *name, int bit,
                     struct ccdtg_port *port, struct ccdtg_error *error);

/* Such as "top.la[3]", or "!top.la[3]" if it is inverted. */
void ccdtg_port_describe(const struct ccdtg_port *port, char *text, size_t size);

#endif
