#include "hdl/instance.h"

#include "api/model.h"
#include "scenario/scene.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct ccdtg_instance *instances; /* in the order of opening */
static bool refused;                     /* one of them could not be opened */

CCDTG_PRINTF(3, 4)
static void say(const struct ccdtg_instance *instance, const char *severity, const char *format,
                ...) {
    char line[sizeof instance->model->warnings];
    (void)snprintf(line, sizeof line / 2, "ccdtg%s: %s: ", severity, instance->place);
    const size_t used = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line + used, sizeof line - used, format, arguments);
    va_end(arguments);
    instance->print(line);
}

static bool stop(struct ccdtg_instance *instance, const char *why) {
    say(instance, " error", "%s", why);
    instance->stopped = true;
    return false;
}

static void release(struct ccdtg_instance *instance) {
    ccdtg_model_close(instance->model);
    free(instance->place);
    free(instance);
}

static void say_wiring(const struct ccdtg_instance *instance) {
    struct ccdtg_error wiring = {"wiring"};
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        const char *const port = ccdtg_core_pin_name(lane);
        const char *const pin = ccdtg_model_pin_on(instance->model, port);
        if (pin[0] != '\0') {
            ccdtg_error_append(&wiring, " .%s(%s)", port, pin);
        }
    }
    say(instance, "", "%s", wiring.text);
}

struct ccdtg_instance *ccdtg_instance_open(const char *place, const char *name,
                                           const char *settings, bool fails_run,
                                           ccdtg_print_line *print) {
    struct ccdtg_instance *const instance = calloc(1, sizeof *instance);
    char *const own_place = strdup(place);
    if (instance == NULL || own_place == NULL) {
        free(instance);
        free(own_place);
        print("ccdtg error: no memory for a model");
        refused = true;
        return NULL;
    }
    instance->place = own_place;
    instance->print = print;
    instance->fails_run = fails_run;
    instance->model = ccdtg_model_open_with(name, settings, ccdtg_scene_create);
    if (!ccdtg_model_usable(instance->model)) {
        (void)stop(instance, ccdtg_model_error(instance->model));
        release(instance);
        refused = true;
        return NULL;
    }
    if (ccdtg_model_warnings(instance->model)[0] != '\0') {
        say(instance, " warning", "%s", ccdtg_model_warnings(instance->model));
    }
    if (instance->model->sensor != NULL) {
        say_wiring(instance);
    }
    struct ccdtg_instance **last = &instances;
    while (*last != NULL) {
        last = &(*last)->next;
    }
    *last = instance;
    return instance;
}

static bool read_output(ccdtg_model *model, struct ccdtg_hdl_port *port) {
    if (port->kind == CCDTG_PORT_BUS_OUT) {
        port->drive = ccdtg_model_read(model, port->name, &port->value);
        return port->drive != CCDTG_DRIVE_FAILED;
    }
    return port->kind != CCDTG_PORT_VOLTS_OUT ||
           ccdtg_model_read_volts(model, port->name, &port->volts);
}

static bool is_needed(const struct ccdtg_sensor_spec *sensor, const char *port) {
    const struct ccdtg_sensor_pins *const pins = &sensor->pins;
    for (uint32_t left = ccdtg_pixel_pins(pins) | pins->columns | pins->transfer; left != 0;
         left &= left - 1) {
        if (strcmp(ccdtg_core_pin_name(ccdtg_lowest_lane(left)), port) == 0) {
            return true;
        }
    }
    return false;
}

bool ccdtg_instance_add(struct ccdtg_instance *instance, enum ccdtg_port_kind kind,
                        const char *name) {
    if (instance->port_count == CCDTG_MAX_PORTS) {
        return stop(instance, "no model has so many ports; use the installed modules");
    }
    struct ccdtg_hdl_port *const port = &instance->ports[instance->port_count++];
    *port = (struct ccdtg_hdl_port){.kind = kind, .level = CCDTG_LOGIC_Z};
    const bool on_core_port = kind == CCDTG_PORT_PIN_IN && instance->model->sensor != NULL;
    (void)snprintf(port->name, sizeof port->name, "%s%s", on_core_port ? "port." : "", name);
    port->excused = on_core_port && ccdtg_model_pin_on(instance->model, name)[0] == '\0';
    port->needed = on_core_port && is_needed(instance->model->sensor, name);
    return read_output(instance->model, port) || stop(instance, ccdtg_model_error(instance->model));
}

void ccdtg_instance_set_level(struct ccdtg_instance *instance, size_t port,
                              enum ccdtg_logic level) {
    instance->changed |= level != instance->ports[port].level ? CCDTG_BIT(port) : 0;
    instance->ports[port].level = level;
}

void ccdtg_instance_set_volts(struct ccdtg_instance *instance, size_t port, double volts) {
    instance->changed |= volts != instance->ports[port].volts ? CCDTG_BIT(port) : 0;
    instance->ports[port].volts = volts;
}

static void blame_unknown(struct ccdtg_instance *instance, struct ccdtg_hdl_port *port,
                          const char *when) {
    if (!port->excused) {
        port->excused = true;
        instance->errors++;
        say(instance, " error", "%s is %s %s; drive it to 0 or 1", port->name,
            port->level == CCDTG_LOGIC_Z ? "floating" : "unknown", when);
    }
}

/* A pin that has never been 0 or 1 stays idle, as a design's outputs are unknown until its reset.
 */
static bool send_input(struct ccdtg_instance *instance, struct ccdtg_hdl_port *port) {
    if (port->kind == CCDTG_PORT_VOLTS_IN) {
        port->known |= port->volts != 0.0;
        return ccdtg_model_set_volts(instance->model, port->name, port->volts);
    }
    if (port->level == CCDTG_LOGIC_0 || port->level == CCDTG_LOGIC_1) {
        port->known = true;
        return ccdtg_model_set_pin(instance->model, port->name, port->level == CCDTG_LOGIC_1);
    }
    if (port->known) {
        char when[48];
        (void)snprintf(when, sizeof when, "at %" PRId64 " ps", instance->now_ps);
        blame_unknown(instance, port, when);
    }
    return true;
}

static void report(struct ccdtg_instance *instance, bool at_end) {
    ccdtg_model *const model = instance->model;
    for (int32_t broken = ccdtg_model_next_broken(model, at_end); broken >= 0;
         broken = ccdtg_model_next_broken(model, at_end)) {
        const uint32_t rule = (uint32_t)broken;
        int64_t advisory = 0;
        (void)ccdtg_model_rule_figure(model, rule, "advisory", &advisory);
        instance->errors += advisory == 0;
        say(instance, advisory != 0 ? " warning" : " error", "%s: %s",
            ccdtg_model_rule_name(model, rule), ccdtg_model_rule_message(model, rule));
    }
}

bool ccdtg_instance_advance(struct ccdtg_instance *instance, int64_t now_ps) {
    if (instance->stopped || now_ps == instance->now_ps) {
        return !instance->stopped;
    }
    bool sound = true;
    for (; sound && instance->changed != 0; instance->changed &= instance->changed - 1) {
        sound = send_input(instance, &instance->ports[__builtin_ctz(instance->changed)]);
    }
    sound = sound && ccdtg_model_advance(instance->model, now_ps);
    for (size_t i = 0; sound && i < instance->port_count; i++) {
        sound = read_output(instance->model, &instance->ports[i]);
    }
    if (!sound) {
        return stop(instance, ccdtg_model_error(instance->model));
    }
    instance->now_ps = now_ps;
    report(instance, false);
    return true;
}

int64_t ccdtg_instance_next_ps(const struct ccdtg_instance *instance) {
    return instance->changed != 0 ? instance->now_ps + 1 : ccdtg_model_next_ps(instance->model);
}

/* Whether any input of this kind has been driven. Of a sensor's, only those that it needs count. */
static bool is_driven(const struct ccdtg_instance *instance, enum ccdtg_port_kind kind) {
    bool driven = false;
    for (size_t i = 0; i < instance->port_count; i++) {
        const struct ccdtg_hdl_port *const port = &instance->ports[i];
        driven |=
            port->kind == kind && port->known && (port->needed || instance->model->sensor == NULL);
    }
    return driven;
}

/* An open real port reads 0 V, as one that is tied does. With no sensor to feed it, the bench may
 * be after the timing alone. */
static void blame_open_inputs(struct ccdtg_instance *instance, bool has_sensor) {
    if (!is_driven(instance, CCDTG_PORT_PIN_IN)) {
        return;
    }
    for (size_t i = 0; i < instance->port_count; i++) {
        if (instance->ports[i].needed && !instance->ports[i].known) {
            blame_unknown(instance, &instance->ports[i], "throughout");
        }
    }
    if (instance->model->family != NULL && !is_driven(instance, CCDTG_PORT_VOLTS_IN)) {
        instance->errors += has_sensor;
        say(instance, has_sensor ? " error" : " warning",
            "every analog input is open or at 0 V throughout, so the codes mean nothing; connect "
            "%s by a signal of type real",
            instance->model->family->input_names[0]);
    }
}

static bool finish(struct ccdtg_instance *instance, int64_t end_ps, bool has_sensor) {
    if (!ccdtg_instance_advance(instance, end_ps + 1)) {
        return false;
    }
    for (size_t i = 0; i < instance->port_count; i++) {
        if (instance->ports[i].level == CCDTG_LOGIC_X) {
            blame_unknown(instance, &instance->ports[i], "throughout");
        }
    }
    blame_open_inputs(instance, has_sensor);
    report(instance, true);
    say(instance, "", "%" PRId32 " error%s", instance->errors, instance->errors == 1 ? "" : "s");
    return instance->errors == 0 || !instance->fails_run;
}

bool ccdtg_instances_finish(int64_t now_ps) {
    bool cut_short = refused;
    bool has_sensor = false;
    for (const struct ccdtg_instance *each = instances; each != NULL; each = each->next) {
        now_ps = each->now_ps > now_ps ? each->now_ps : now_ps;
        cut_short |= each->stopped;
        has_sensor |= each->model->sensor != NULL && is_driven(each, CCDTG_PORT_PIN_IN);
    }
    bool passed = !cut_short;
    while (instances != NULL) {
        struct ccdtg_instance *const instance = instances;
        instances = instance->next;
        if (!cut_short && !finish(instance, now_ps, has_sensor)) {
            passed = false;
        }
        release(instance);
    }
    return passed;
}
