/* The VPI module for Icarus Verilog. Each module of tb/icarus/ calls, once,
 *
 *     $ccdtg_model(NAME, SETTINGS, USE_ERROR, errors, PORT...);
 *
 * A port has its pin's name, and then "_o" if it is an output, or perhaps "_i". A real is volts. */
#include "base/error.h"
#include "base/text.h"
#include "hdl/instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vpi_user.h>

#define PLUSARG "+ccdtg."

enum { NAME, SETTINGS, USE_ERROR, ERRORS, FIRST_PORT, PS_EXPONENT = -12, MAX_BUS_BITS = 32 };

/* Icarus's own: the exit status of vvp. */
void vpip_set_return_value(int value);

struct wire {
    struct module *module;
    vpiHandle handle;
    struct ccdtg_hdl_port shown; /* an output as it was last driven */
};

struct module {
    struct module *next;
    vpiHandle call;
    struct ccdtg_instance *instance;
    vpiHandle errors;
    int32_t shown_errors;
    int64_t due_ps; /* a timer runs for this time */
    struct wire wires[CCDTG_MAX_PORTS];
};

static struct module *modules;
static uint64_t ticks_per_ps = 1;
static bool failed;

static void print_line(const char *line) {
    (void)vpi_printf("%s\n", line);
}

static void fail(void) {
    failed = true;
    (void)vpi_control(vpiFinish, 1);
}

static void refuse(const char *place, const char *why) {
    (void)vpi_printf("ccdtg error: %s: %s\n", place, why);
    fail();
}

static uint64_t now_ticks(void) {
    s_vpi_time time = {.type = vpiSimTime};
    vpi_get_time(NULL, &time);
    return (uint64_t)time.high << 32 | time.low;
}

static int64_t now_ps(void) {
    return (int64_t)(now_ticks() / ticks_per_ps);
}

static s_vpi_value get(vpiHandle handle, PLI_INT32 format) {
    s_vpi_value value = {.format = format};
    vpi_get_value(handle, &value);
    return value;
}

static void put(vpiHandle handle, s_vpi_value value) {
    (void)vpi_put_value(handle, &value, NULL, vpiNoDelay);
}

static void drive(struct wire *wire, const struct ccdtg_hdl_port *port) {
    wire->shown = *port;
    if (port->kind == CCDTG_PORT_VOLTS_OUT) {
        put(wire->handle, (s_vpi_value){.format = vpiRealVal, .value.real = port->volts});
    } else if (port->kind == CCDTG_PORT_BUS_OUT) {
        s_vpi_vecval bits = {.aval = port->value};
        if (port->drive != CCDTG_DRIVE_VALID) {
            bits = (s_vpi_vecval){port->drive == CCDTG_DRIVE_OFF ? 0 : UINT32_MAX, UINT32_MAX};
        }
        put(wire->handle, (s_vpi_value){.format = vpiVectorVal, .value.vector = &bits});
    }
}

static void sample(const struct wire *wire) {
    struct ccdtg_instance *const instance = wire->module->instance;
    const size_t port = (size_t)(wire - wire->module->wires);
    if (instance->ports[port].kind == CCDTG_PORT_VOLTS_IN) {
        ccdtg_instance_set_volts(instance, port, get(wire->handle, vpiRealVal).value.real);
        return;
    }
    const PLI_INT32 level = get(wire->handle, vpiScalarVal).value.scalar;
    ccdtg_instance_set_level(instance, port,
                             level == vpi0   ? CCDTG_LOGIC_0
                             : level == vpi1 ? CCDTG_LOGIC_1
                             : level == vpiZ ? CCDTG_LOGIC_Z
                                             : CCDTG_LOGIC_X);
}

static PLI_INT32 on_timer(p_cb_data data);

static void start_timer(struct module *module) {
    const int64_t next_ps = ccdtg_instance_next_ps(module->instance);
    if (next_ps < 0 || next_ps == module->due_ps || (uint64_t)next_ps > UINT64_MAX / ticks_per_ps) {
        return;
    }
    module->due_ps = next_ps;
    const uint64_t ticks = (uint64_t)next_ps * ticks_per_ps - now_ticks();
    s_vpi_time delay = {
        .type = vpiSimTime, .high = (uint32_t)(ticks >> 32), .low = (uint32_t)ticks};
    (void)vpi_register_cb(&(s_cb_data){.reason = cbAfterDelay,
                                       .cb_rtn = on_timer,
                                       .time = &delay,
                                       .user_data = (PLI_BYTE8 *)module});
}

/* Driving an output may change an input, and so call this again before it returns. */
static void serve(struct module *module, const struct wire *changed) {
    struct ccdtg_instance *const instance = module->instance;
    if (!ccdtg_instance_advance(instance, now_ps())) {
        fail();
        return;
    }
    if (changed != NULL) {
        sample(changed);
    }
    for (size_t i = 0; i < instance->port_count; i++) {
        const struct ccdtg_hdl_port *const port = &instance->ports[i];
        struct wire *const wire = &module->wires[i];
        if (port->drive != wire->shown.drive || port->value != wire->shown.value ||
            port->volts != wire->shown.volts) {
            drive(wire, port);
        }
    }
    if (instance->errors != module->shown_errors) {
        module->shown_errors = instance->errors;
        put(module->errors, (s_vpi_value){.format = vpiIntVal, .value.integer = instance->errors});
    }
    start_timer(module);
}

static PLI_INT32 on_timer(p_cb_data data) {
    serve((struct module *)data->user_data, NULL);
    return 0;
}

static PLI_INT32 on_change(p_cb_data data) {
    const struct wire *const wire = (const struct wire *)data->user_data;
    serve(wire->module, wire);
    return 0;
}

static bool connect(struct module *module, vpiHandle handle) {
    char name[CCDTG_HDL_NAME_SIZE];
    const char *const whole = vpi_get_str(vpiName, handle);
    (void)snprintf(name, sizeof name, "%s", whole != NULL ? whole : "");
    char *const suffix = name + (strlen(name) > 2 ? strlen(name) - 2 : 0);
    const bool output = strcmp(suffix, "_o") == 0;
    if (output || strcmp(suffix, "_i") == 0) {
        *suffix = '\0';
    }
    const bool volts = vpi_get(vpiType, handle) == vpiRealVar;
    const size_t port = module->instance->port_count;
    if (vpi_get(vpiSize, handle) > MAX_BUS_BITS) {
        refuse(module->instance->place, "no model has so wide a port; use the installed modules");
        return false;
    }
    if (!ccdtg_instance_add(module->instance,
                            output ? (volts ? CCDTG_PORT_VOLTS_OUT : CCDTG_PORT_BUS_OUT)
                                   : (volts ? CCDTG_PORT_VOLTS_IN : CCDTG_PORT_PIN_IN),
                            name)) {
        return false;
    }
    struct wire *const wire = &module->wires[port];
    *wire = (struct wire){.module = module, .handle = handle};
    drive(wire, &module->instance->ports[port]);
    if (!output) {
        sample(wire);
        (void)vpi_register_cb(&(s_cb_data){.reason = cbValueChange,
                                           .cb_rtn = on_change,
                                           .obj = handle,
                                           .time = &(s_vpi_time){.type = vpiSuppressTime},
                                           .value = &(s_vpi_value){.format = vpiSuppressVal},
                                           .user_data = (PLI_BYTE8 *)wire});
    }
    return true;
}

/* Valid until the next string is asked for. */
static const char *place_of(const struct module *module) {
    return vpi_get_str(vpiFullName, vpi_handle(vpiScope, module->call));
}

/* The settings in "+ccdtg.PLACE=SETTINGS" if it names this module, or else NULL. */
static const char *settings_in(const char *argument, const struct module *module) {
    const char *rest = ccdtg_text_after(argument, PLUSARG);
    rest = rest != NULL ? ccdtg_text_after(rest, place_of(module)) : NULL;
    return rest != NULL ? ccdtg_text_after(rest, "=") : NULL;
}

static s_vpi_vlog_info command_line(void) {
    s_vpi_vlog_info info = {0};
    (void)vpi_get_vlog_info(&info);
    return info;
}

/* The parameter's, and after them the command line's, which so win. The caller frees them. */
static char *gather_settings(const struct module *module, vpiHandle parameter) {
    char *text = NULL;
    size_t size = 0;
    FILE *const stream = open_memstream(&text, &size);
    if (stream == NULL) {
        return NULL;
    }
    (void)fputs(get(parameter, vpiStringVal).value.str, stream);
    const s_vpi_vlog_info info = command_line();
    for (PLI_INT32 i = 0; i < info.argc; i++) {
        const char *const settings = settings_in(info.argv[i], module);
        if (settings != NULL) {
            (void)fprintf(stream, ";%s", settings);
        }
    }
    if (fclose(stream) != 0) {
        free(text);
        return NULL;
    }
    return text;
}

static bool open_model(struct module *module, const vpiHandle arguments[FIRST_PORT]) {
    char *const settings = gather_settings(module, arguments[SETTINGS]);
    char *const name = strdup(get(arguments[NAME], vpiStringVal).value.str);
    const bool fails_run = get(arguments[USE_ERROR], vpiIntVal).value.integer != 0;
    if (settings != NULL && name != NULL) {
        module->instance =
            ccdtg_instance_open(place_of(module), name, settings, fails_run, print_line);
    } else {
        refuse(place_of(module), "no memory for the settings");
    }
    free(settings);
    free(name);
    module->errors = arguments[ERRORS];
    return module->instance != NULL;
}

static bool start(struct module *module) {
    vpiHandle list = vpi_iterate(vpiArgument, module->call);
    vpiHandle arguments[FIRST_PORT];
    for (size_t i = 0; i < FIRST_PORT; i++) {
        arguments[i] = list != NULL ? vpi_scan(list) : NULL;
        if (arguments[i] == NULL) {
            refuse(place_of(module), "$ccdtg_model lacks arguments; use the installed modules");
            return false;
        }
    }
    bool sound = open_model(module, arguments);
    for (vpiHandle port = vpi_scan(list); port != NULL; port = vpi_scan(list)) {
        sound = sound && connect(module, port);
    }
    return sound;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): VPI gives the type */
static PLI_INT32 on_call(PLI_BYTE8 *unused) {
    (void)unused;
    struct module *const module = vpi_get_userdata(vpi_handle(vpiSysTfCall, NULL));
    if (failed || module == NULL || module->instance != NULL) {
        return 0;
    }
    if (start(module)) {
        start_timer(module);
    } else {
        fail();
    }
    return 0;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): VPI gives the type */
static PLI_INT32 on_compile(PLI_BYTE8 *unused) {
    (void)unused;
    struct module *const module = calloc(1, sizeof *module);
    if (module == NULL) {
        refuse("$ccdtg_model", "no memory for a model");
        return 0;
    }
    module->call = vpi_handle(vpiSysTfCall, NULL);
    module->next = modules;
    modules = module;
    (void)vpi_put_userdata(module->call, module);
    return 0;
}

static void check_plusarg(const char *argument) {
    struct ccdtg_error why = {"this names no model; give " PLUSARG
                              "INSTANCE=SETTINGS, with one of:"};
    for (const struct module *module = modules; module != NULL; module = module->next) {
        if (settings_in(argument, module) != NULL) {
            return;
        }
        ccdtg_error_append(&why, " %s", place_of(module));
    }
    refuse(argument, why.text);
}

static PLI_INT32 on_start(p_cb_data unused) {
    (void)unused;
    for (PLI_INT32 exponent = vpi_get(vpiTimePrecision, NULL); exponent < PS_EXPONENT; exponent++) {
        ticks_per_ps *= 10;
    }
    const s_vpi_vlog_info info = command_line();
    for (PLI_INT32 i = 0; i < info.argc; i++) {
        if (ccdtg_text_after(info.argv[i], "+ccdtg") != NULL) {
            check_plusarg(info.argv[i]);
        }
    }
    return 0;
}

static PLI_INT32 on_end(p_cb_data unused) {
    (void)unused;
    if (failed || !ccdtg_instances_finish(now_ps())) {
        vpip_set_return_value(EXIT_FAILURE);
    }
    return 0;
}

static void register_task(void) {
    (void)vpi_register_systf(&(s_vpi_systf_data){
        .type = vpiSysTask, .tfname = "$ccdtg_model", .calltf = on_call, .compiletf = on_compile});
    (void)vpi_register_cb(&(s_cb_data){.reason = cbStartOfSimulation, .cb_rtn = on_start});
    (void)vpi_register_cb(&(s_cb_data){.reason = cbEndOfSimulation, .cb_rtn = on_end});
}

void (*vlog_startup_routines[])(void) = {register_task, NULL};
