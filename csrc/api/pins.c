/* A model's pins, registers and light, by name. */
#include "api/model.h"
#include "base/nearest.h"
#include "base/text.h"
#include "picture/file.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define MAX_VOLTS 1000.0
#define PORT_PREFIX "port."

enum { OUTPUT_BUS, OUTPUT_SDO, OUTPUT_SHARED_SDO, OUTPUT_FLAG };

/* The names of one sort of pin. A name's place says which pin it is; NULL is a gap. */
struct pin_list {
    const char *sort;
    const char *const *names;
    size_t count;
};

/* A bench names a pin at every edge, and the names are too short for strcasecmp() to pay. */
static CCDTG_INLINE bool is_named(const char *name, const char *typed) {
    if (name == NULL) {
        return false;
    }
    for (; *name == *typed; name++, typed++) {
        if (*name == '\0') {
            return true;
        }
    }
    return (*name ^ *typed) == ('a' ^ 'A') && strcasecmp(name, typed) == 0;
}

static CCDTG_APART CCDTG_RARE void refuse_pin(struct ccdtg_model *model, const char *pin,
                                              const char *sort, const char *const *names,
                                              size_t count) {
    struct ccdtg_nearest nearest = {.typed = pin};
    for (size_t i = 0; i < count; i++) {
        if (names[i] != NULL) {
            ccdtg_nearest_offer(&nearest, names[i]);
        }
    }
    char shown[CCDTG_EXCERPT_SIZE];
    ccdtg_error_set(&model->error, "the %s has no %s '%s'",
                    model->family != NULL ? model->family->name : "sensor", sort,
                    ccdtg_text_excerpt(pin, shown));
    (void)ccdtg_nearest_append(&nearest, &model->error);
}

/* The pin's place in the list, or -1 and the model's error. */
static CCDTG_INLINE int find_pin(struct ccdtg_model *model, const char *pin, struct pin_list list) {
    pin = pin != NULL ? pin : "";
#pragma GCC unroll 5
    for (size_t i = 0; i < list.count; i++) {
        if (is_named(list.names[i], pin)) {
            return (int)i;
        }
    }
    refuse_pin(model, pin, list.sort, list.names, list.count);
    return -1;
}

static int find_port(struct ccdtg_model *model, const char *port) {
    const char *names[CCDTG_LANE_AFE];
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        names[lane] = ccdtg_core_pin_name(lane);
    }
    const size_t count = model->sensor != NULL ? CCDTG_COUNT(names) : 0;
    return find_pin(model, port, (struct pin_list){"port", names, count});
}

const char *ccdtg_model_pin_on(ccdtg_model *model, const char *port) {
    const int lane = ccdtg_model_usable(model) ? find_port(model, port) : -1;
    if (lane < 0 || (lane == CCDTG_LANE_STROBE && model->sensor->pins.shutter == 0)) {
        return "";
    }
    const char *const name = ccdtg_sensor_pin_name(model->sensor, (enum ccdtg_lane)lane);
    return name != NULL ? name : "";
}

/* Every sensor takes its own names for the lanes, and then the timing core's. */
static int find_sensor_lane(struct ccdtg_model *model, const char *pin) {
    if (pin != NULL && strncasecmp(pin, PORT_PREFIX, strlen(PORT_PREFIX)) == 0) {
        return find_port(model, pin + strlen(PORT_PREFIX));
    }
    const char *names[2 * CCDTG_LANE_AFE];
    for (unsigned lane = 0; lane < CCDTG_LANE_AFE; lane++) {
        const char *const core = ccdtg_core_pin_name(lane);
        names[lane] = ccdtg_sensor_pin_name(model->sensor, (enum ccdtg_lane)lane);
        names[CCDTG_LANE_AFE + lane] =
            names[lane] == NULL || strcasecmp(core, names[lane]) != 0 ? core : NULL;
    }
    return find_pin(model, pin, (struct pin_list){"digital input", names, CCDTG_COUNT(names)}) %
           CCDTG_LANE_AFE;
}

static int find_afe_lane(struct ccdtg_model *model, const char *pin) {
    const int index = find_pin(
        model, pin, (struct pin_list){"digital input", model->family->pin_names, CCDTG_AFE_PINS});
    return index < 0 ? -1 : CCDTG_LANE_AFE + index;
}

bool ccdtg_model_set_pin(ccdtg_model *model, const char *pin, bool high) {
    if (!ccdtg_model_usable(model)) {
        return false;
    }
    const int lane =
        model->family != NULL ? find_afe_lane(model, pin) : find_sensor_lane(model, pin);
    if (lane >= 0 && high != ((model->lanes & CCDTG_LANE_BIT(lane)) != 0)) {
        model->lanes ^= CCDTG_LANE_BIT(lane);
        model->pending = true;
    }
    return lane >= 0;
}

bool ccdtg_model_set_volts(ccdtg_model *model, const char *pin, double volts) {
    if (!ccdtg_model_usable(model)) {
        return false;
    }
    struct pin_list list = {.sort = "analog input"};
    if (model->family != NULL) {
        list.names = model->family->input_names;
        list.count = CCDTG_MAX_INPUTS;
    }
    const int input = find_pin(model, pin, list);
    if (input < 0) {
        return false;
    }
    if (!(fabs(volts) <= MAX_VOLTS)) {
        return CCDTG_FAIL(&model->error, "%s cannot be at %g V: give a number within +-%g", pin,
                          volts, MAX_VOLTS);
    }
    model->pending |= volts != model->volts[input];
    model->volts[input] = volts;
    return true;
}

static bool has_room(struct ccdtg_model *model, const void *result) {
    return ccdtg_model_usable(model) &&
           (result != NULL || CCDTG_FAIL(&model->error, "the pointer for the result is NULL"));
}

enum ccdtg_drive ccdtg_model_read(ccdtg_model *model, const char *pin, uint32_t *value) {
    static const enum ccdtg_drive drives[] = {[CCDTG_BUS_UNDRIVEN] = CCDTG_DRIVE_OFF,
                                              [CCDTG_BUS_VALID] = CCDTG_DRIVE_VALID,
                                              [CCDTG_BUS_CHANGING] = CCDTG_DRIVE_CHANGING};
    if (!has_room(model, value)) {
        return CCDTG_DRIVE_FAILED;
    }
    const struct ccdtg_family *const family = model->family;
    const char *names[OUTPUT_FLAG + 2] = {NULL};
    if (family != NULL) {
        names[OUTPUT_BUS] = family->bus_name;
        names[OUTPUT_SDO] = family->readable ? "sdo" : NULL;
        names[OUTPUT_SHARED_SDO] =
            family->sdi_turn_pin != 0 ? family->pin_names[CCDTG_AFE_PIN_SDI] : NULL;
        names[OUTPUT_FLAG] = family->flag_names[0];
        names[OUTPUT_FLAG + 1] = family->flag_names[1];
    }
    const int output =
        find_pin(model, pin, (struct pin_list){"digital output", names, CCDTG_COUNT(names)});
    if (output < 0 || family == NULL) {
        return CCDTG_DRIVE_FAILED;
    }
    const struct ccdtg_bus_reading reading =
        model->kind->read(model, output == OUTPUT_SDO || output == OUTPUT_SHARED_SDO);
    const int shift = output >= OUTPUT_FLAG ? family->bus_bits + output - OUTPUT_FLAG : 0;
    const int bits = output == OUTPUT_BUS ? family->bus_bits : 1;
    *value = (uint32_t)reading.value >> shift & (CCDTG_BIT(bits) - 1);
    return drives[reading.state];
}

bool ccdtg_model_read_volts(ccdtg_model *model, const char *pin, double *volts) {
    static const char *const names[] = {"out0", "out1", "out2", "out3", "out4", "out5"};
    if (!has_room(model, volts)) {
        return false;
    }
    const size_t count = model->kind->read_volts != NULL ? CCDTG_COUNT(names) : 0;
    const int output = find_pin(model, pin, (struct pin_list){"analog output", names, count});
    if (output < 0 || count == 0) {
        return false;
    }
    *volts = model->kind->read_volts(model, (unsigned)output);
    return true;
}

int32_t ccdtg_model_register(ccdtg_model *model, uint32_t address) {
    if (!ccdtg_model_usable(model)) {
        return -1;
    }
    const size_t count = model->registers != NULL ? model->family->register_count : 0;
    if (address >= count) {
        ccdtg_error_set(&model->error, "there is no register %" PRIu32 ": this model has %zu",
                        address, count);
        return -1;
    }
    return model->registers[address];
}

bool ccdtg_model_set_scene(ccdtg_model *model, const uint16_t *samples, uint32_t width,
                           uint32_t height, uint32_t channels) {
    if (!ccdtg_model_usable(model)) {
        return false;
    }
    if (model->kind->set_scene == NULL) {
        return CCDTG_FAIL(&model->error, "only a sensor has a scene");
    }
    const uint64_t pixels = (uint64_t)width * height;
    if (samples == NULL || pixels == 0 || pixels > CCDTG_MAX_PICTURE_PIXELS ||
        (channels != 1 && channels != 3)) {
        return CCDTG_FAIL(&model->error,
                          "a scene needs samples for 1 to %d pixels, in 1 or 3 channels",
                          CCDTG_MAX_PICTURE_PIXELS);
    }
    const struct ccdtg_picture picture = {width, height, channels, UINT16_MAX,
                                          .samples = (uint16_t *)samples};
    return model->kind->set_scene(model, &picture);
}
