/* A model as an instance in a four-state simulator: its ports, its unknown levels and its messages.
 * icarus.c and ghdl.c each join this to one simulator. Instances last until the run ends. */
#ifndef CCDTG_HDL_INSTANCE_H
#define CCDTG_HDL_INSTANCE_H

#include "api/ccdtg.h"

#include <stddef.h>

enum { CCDTG_MAX_PORTS = 32, CCDTG_HDL_NAME_SIZE = 24 };

enum ccdtg_port_kind {
    CCDTG_PORT_PIN_IN,
    CCDTG_PORT_VOLTS_IN,
    CCDTG_PORT_BUS_OUT,
    CCDTG_PORT_VOLTS_OUT
};

enum ccdtg_logic { CCDTG_LOGIC_0, CCDTG_LOGIC_1, CCDTG_LOGIC_Z, CCDTG_LOGIC_X };

struct ccdtg_hdl_port {
    enum ccdtg_port_kind kind;
    char name[CCDTG_HDL_NAME_SIZE];
    enum ccdtg_logic level;
    double volts;
    enum ccdtg_drive drive;
    uint32_t value;
    bool known;   /* at the end of an instant, a pin has been 0 or 1, or volts other than 0 */
    bool needed;  /* no line comes out of the sensor without it */
    bool excused; /* its unknown level has been reported, or the sensor has no pin on it */
};

typedef void ccdtg_print_line(const char *line);

struct ccdtg_instance {
    struct ccdtg_instance *next;
    ccdtg_model *model;
    char *place;
    ccdtg_print_line *print;
    bool fails_run; /* if it has an error */
    bool stopped;   /* by bad input, which has been reported */
    int32_t errors;
    int64_t now_ps;
    uint32_t changed; /* the inputs that were set at now_ps, as bits */
    size_t port_count;
    struct ccdtg_hdl_port ports[CCDTG_MAX_PORTS];
};

/* NULL, and a failed run, if the name or a setting is refused. `place` names it in messages. */
struct ccdtg_instance *ccdtg_instance_open(const char *place, const char *name,
                                           const char *settings, bool fails_run,
                                           ccdtg_print_line *print);

/* Ports are numbered in the order of these calls. */
bool ccdtg_instance_add(struct ccdtg_instance *instance, enum ccdtg_port_kind kind,
                        const char *name);

/* Moves time on, reports the rules that broke, and brings the output ports up to date. False if the
 * simulation must stop. */
bool ccdtg_instance_advance(struct ccdtg_instance *instance, int64_t now_ps);

/* An input from now on. Only its last value in an instant counts. */
void ccdtg_instance_set_level(struct ccdtg_instance *instance, size_t port, enum ccdtg_logic level);
void ccdtg_instance_set_volts(struct ccdtg_instance *instance, size_t port, double volts);

/* When to advance again if no input changes first, or -1. */
int64_t ccdtg_instance_next_ps(const struct ccdtg_instance *instance);

/* Judges what only the end shows, and closes every instance. False if the run has failed. The end
 * is at `now_ps`, or at the latest time that an instance has seen. */
bool ccdtg_instances_finish(int64_t now_ps);

#endif
