/* The pins that a check looks for, as numbered ports, and the names that each goes by. */
#ifndef CCDTG_CHECK_PINOUT_H
#define CCDTG_CHECK_PINOUT_H

#include "part/part.h"
#include "part/sensor.h"

/* Port n is AFE pin n. The sensor's lanes follow, and then the analog inputs. */
enum {
    CCDTG_SENSOR_PORT = CCDTG_AFE_PINS,
    CCDTG_ANALOG_PORT = CCDTG_SENSOR_PORT + CCDTG_LANE_AFE,
    CCDTG_PORTS = CCDTG_ANALOG_PORT + CCDTG_MAX_INPUTS,
    CCDTG_PORT_NAME_SIZE = 32,
};

/* A bit for each port. */
typedef uint64_t ccdtg_port_mask;

#define CCDTG_PORT_BIT(port) (UINT64_C(1) << (port))
#define CCDTG_SENSOR_PORTS_OF(lanes) ((ccdtg_port_mask)(lanes) << CCDTG_SENSOR_PORT)
#define CCDTG_AFE_PORTS (CCDTG_PORT_BIT(CCDTG_SENSOR_PORT) - 1)
#define CCDTG_SENSOR_PORTS CCDTG_SENSOR_PORTS_OF(CCDTG_SENSOR_LANES)

static inline ccdtg_lane_mask ccdtg_lanes_of_ports(ccdtg_port_mask ports) {
    return CCDTG_AFE_LANES(ports & CCDTG_AFE_PORTS) |
           (ports & CCDTG_SENSOR_PORTS) >> CCDTG_SENSOR_PORT;
}

/* Either may be NULL. */
struct ccdtg_pinout {
    const struct ccdtg_family *family;
    const struct ccdtg_sensor_spec *sensor;
};

/* NULL where there is no such port. */
const char *ccdtg_port_name(const struct ccdtg_pinout *pinout, unsigned port);

/* Counts through a port's names: ours first, then the datasheets'. False past the last. A name may
 * be empty. With no sensor, two nameless ports still listen for the pulses that mark its lines. */
bool ccdtg_port_alias(const struct ccdtg_pinout *pinout, unsigned port, size_t index,
                      char name[CCDTG_PORT_NAME_SIZE]);

/* Such as "h1, h2, rg". */
void ccdtg_append_port_names(struct ccdtg_error *words, const struct ccdtg_pinout *pinout,
                             ccdtg_port_mask ports);

/* The digital ports that are high while they do nothing. */
ccdtg_port_mask ccdtg_resting_ports(const struct ccdtg_pinout *pinout);

/* The sensor's lanes without which no line comes out. */
uint32_t ccdtg_vital_lanes(const struct ccdtg_sensor_spec *sensor);

/* Whether h1 and h2 are the two phases of its register, so that either follows from the other. */
bool ccdtg_has_phase_pair(const struct ccdtg_sensor_spec *sensor);

#endif
