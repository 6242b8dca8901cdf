/* The foreign functions of tb/ghdl/ccdtg.vhd, which GHDL calls by VHPIDIRECT. Its VPI cannot carry
 * a real. An integer is an int32_t, a time an int64_t, and an array of fixed size a pointer. */
#include "hdl/instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vpi_user.h>

/* VHDL has no process that runs at the end, and once the events run out GHDL's time is time'high. A
 * GHDL that exports these functions can tell of every step before that. */
#pragma weak vpi_get_time
#pragma weak vpi_register_cb
#pragma weak vpi_free_object

enum { MAX_INSTANCES = 1024, NEVER = -1, STOP = -2, DRIVE_SHIFT = 16 };

/* The positions of std_ulogic's values. */
enum { STD_0 = 2, STD_1, STD_Z, STD_W, STD_L, STD_H };

int32_t ccdtg_ghdl_open(const char *place, const char *name, const char *settings,
                        int32_t fails_run, int64_t ps);
int32_t ccdtg_ghdl_add(int32_t handle, int32_t kind, const char *names);
int64_t ccdtg_ghdl_exchange(int32_t handle, int64_t now, const uint8_t *pins, const double *volts);
int32_t ccdtg_ghdl_bus(int32_t handle, int32_t port);
double ccdtg_ghdl_volts(int32_t handle, int32_t port);
int32_t ccdtg_ghdl_errors(int32_t handle);

static struct ccdtg_instance *instances[MAX_INSTANCES];
static int32_t instance_count;
static int64_t ticks_per_ps;
static int64_t last_step; /* the time of the last step, by VPI */
static bool same_clock;   /* VPI has been seen to count time as `now` does */

static void print_line(const char *line) {
    (void)puts(line);
}

static void watch_next_step(void);

static PLI_INT32 on_step(p_cb_data unused) {
    (void)unused;
    s_vpi_time time = {.type = vpiSimTime};
    vpi_get_time(NULL, &time);
    const int64_t ticks = (int64_t)((uint64_t)time.high << 32 | time.low);
    last_step = ticks < INT64_MAX ? ticks : last_step;
    watch_next_step();
    return 0;
}

static void watch_next_step(void) {
    if (vpi_get_time != NULL && vpi_register_cb != NULL && vpi_free_object != NULL) {
        (void)vpi_free_object(
            vpi_register_cb(&(s_cb_data){.reason = cbNextSimTime, .cb_rtn = on_step}));
    }
}

/* GHDL has closed its files by now, and only _exit() can still change the status. */
static void finish(void) {
    if (!ccdtg_instances_finish(same_clock ? last_step / ticks_per_ps : 0)) {
        (void)fflush(NULL);
        _exit(EXIT_FAILURE);
    }
}

/* The handle, or STOP. `ps` is that unit as a time. */
int32_t ccdtg_ghdl_open(const char *place, const char *name, const char *settings,
                        int32_t fails_run, int64_t ps) {
    if (instance_count == MAX_INSTANCES || (ticks_per_ps == 0 && atexit(finish) != 0)) {
        (void)printf("ccdtg error: %s: no room for another model; use at most %d\n", place,
                     MAX_INSTANCES);
        return STOP;
    }
    if (ticks_per_ps == 0) {
        ticks_per_ps = ps;
        watch_next_step();
    }
    instances[instance_count] =
        ccdtg_instance_open(place, name, settings, fails_run != 0, print_line);
    return instances[instance_count] != NULL ? instance_count++ : STOP;
}

/* Adds ports of one kind, with spaces between their names. The number of the first, or STOP. */
int32_t ccdtg_ghdl_add(int32_t handle, int32_t kind, const char *names) {
    const int32_t first = (int32_t)instances[handle]->port_count;
    while (*names != '\0') {
        char name[CCDTG_HDL_NAME_SIZE];
        const size_t length = strcspn(names, " ");
        (void)snprintf(name, sizeof name, "%.*s", (int)length, names);
        if (!ccdtg_instance_add(instances[handle], (enum ccdtg_port_kind)kind, name)) {
            return STOP;
        }
        names += length + strspn(names + length, " ");
    }
    return first;
}

static enum ccdtg_logic level_of(uint8_t value) {
    return value == STD_0 || value == STD_L   ? CCDTG_LOGIC_0
           : value == STD_1 || value == STD_H ? CCDTG_LOGIC_1
           : value == STD_Z                   ? CCDTG_LOGIC_Z
                                              : CCDTG_LOGIC_X;
}

/* Takes all inputs in the order of their ports. How long to wait for the outputs, NEVER or STOP. */
int64_t ccdtg_ghdl_exchange(int32_t handle, int64_t now, const uint8_t *pins, const double *volts) {
    struct ccdtg_instance *const instance = instances[handle];
    same_clock = same_clock || (now > 0 && last_step == now);
    if (!ccdtg_instance_advance(instance, now / ticks_per_ps)) {
        return STOP;
    }
    for (size_t i = 0; i < instance->port_count; i++) {
        if (instance->ports[i].kind == CCDTG_PORT_PIN_IN) {
            ccdtg_instance_set_level(instance, i, level_of(*pins++));
        } else if (instance->ports[i].kind == CCDTG_PORT_VOLTS_IN) {
            ccdtg_instance_set_volts(instance, i, *volts++);
        }
    }
    const int64_t next_ps = ccdtg_instance_next_ps(instance);
    return next_ps < 0 || next_ps > INT64_MAX / ticks_per_ps ? NEVER : next_ps * ticks_per_ps - now;
}

/* The value, and above its 16 bits an enum ccdtg_drive. */
int32_t ccdtg_ghdl_bus(int32_t handle, int32_t port) {
    const struct ccdtg_hdl_port *const output = &instances[handle]->ports[port];
    return (int32_t)((uint32_t)output->drive << DRIVE_SHIFT | output->value);
}

double ccdtg_ghdl_volts(int32_t handle, int32_t port) {
    return instances[handle]->ports[port].volts;
}

int32_t ccdtg_ghdl_errors(int32_t handle) {
    return instances[handle]->errors;
}
