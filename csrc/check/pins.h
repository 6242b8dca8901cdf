/* Finds a chip's inputs among the signals of a trace: by name, or as --map says. */
#ifndef CCDTG_CHECK_PINS_H
#define CCDTG_CHECK_PINS_H

#include "part/part.h"
#include "wave/read/trace.h"

/* Port n is AFE pin n, and the analog inputs follow the pins. */
enum { CCDTG_PORTS = CCDTG_AFE_PINS + CCDTG_MAX_INPUTS };

struct ccdtg_port {
    enum { CCDTG_PORT_ABSENT, CCDTG_PORT_TRACED, CCDTG_PORT_LOW, CCDTG_PORT_HIGH } source;
    const struct ccdtg_trace_signal *signal; /* if traced */
    uint32_t position;                       /* of its bit, from the right */
};

/* NULL where the family has no such port. */
const char *ccdtg_port_name(const struct ccdtg_family *family, unsigned port);

/* The bit of the data bus that a pin shares, or -1. */
int ccdtg_port_bus_bit(const struct ccdtg_family *family, unsigned port);

/* Each map is "PIN=SIGNAL". Fails if one does not fit, or if no digital pin is in the trace. */
bool ccdtg_ports_find(const struct ccdtg_trace_facts *trace, const struct ccdtg_family *family,
                      const char *const *maps, size_t map_count,
                      struct ccdtg_port ports[CCDTG_PORTS], struct ccdtg_error *error);

/* Such as "top.la[3]". */
void ccdtg_port_describe(const struct ccdtg_port *port, char *text, size_t size);

#endif
