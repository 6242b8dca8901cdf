/* Checks a board file's pin names against a scenario's sensor and front end. */
#include "base/text.h"
#include "scenario/board_file.h"
#include "scenario/sensor_file.h"

#include <string.h>

static bool is_anyones(const struct ccdtg_board_pin *pin, struct ccdtg_board_load load) {
    for (size_t i = 0; ccdtg_part_at(i) != NULL; i++) {
        load.part = ccdtg_part_at(i);
        if (ccdtg_board_pin_signal(pin, &load, NULL) != CCDTG_NO_SIGNAL) {
            return true;
        }
    }
    for (size_t i = 0; (load.sensor = ccdtg_sensor_preset_at(i)) != NULL; i++) {
        if (ccdtg_board_pin_signal(pin, &load, NULL) != CCDTG_NO_SIGNAL) {
            return true;
        }
    }
    /* Keys add these. */
    return pin->index == 0 && ccdtg_text_has_word("dir led_r led_g led_b", pin->key);
}

/* Whether the file gives a list of pads, or an index, to a pin that is no bus. */
static bool is_one_pin(struct ccdtg_board_pin pin, const struct ccdtg_board_load *load) {
    pin.index = 0;
    return strcmp(pin.key, load->part->family->bus_name) != 0 &&
           ccdtg_board_pin_signal(&pin, load, NULL) != CCDTG_NO_SIGNAL;
}

bool ccdtg_board_check(const struct ccdtg_fpga *fpga, const struct ccdtg_board_load *load,
                       struct ccdtg_error *warnings, struct ccdtg_error *error) {
    for (size_t i = 0; i < fpga->pin_count; i++) {
        const struct ccdtg_board_pin *const pin = &fpga->pins[i];
        struct ccdtg_nearest nearest = {.typed = pin->key};
        char name[CCDTG_PIN_NAME_SIZE];
        if (ccdtg_board_pin_signal(pin, load, &nearest) != CCDTG_NO_SIGNAL) {
            continue;
        }
        if (is_one_pin(*pin, load)) {
            ccdtg_error_set(error, "pins.%s: " CCDTG_ONE_PIN_FORMAT, pin->key, pin->key);
            return ccdtg_error_in_file(error, fpga->path, pin->line);
        }
        ccdtg_error_set(error, "pins.%s: neither the %s sensor nor the %s has this pin",
                        ccdtg_board_pin_name(pin, name), load->sensor->name, load->part->name);
        (void)ccdtg_error_in_file(error, fpga->path, pin->line);
        if (!is_anyones(pin, *load)) {
            for (size_t k = 0; ccdtg_board_port_at(k) != NULL; k++) {
                ccdtg_nearest_offer(&nearest, ccdtg_board_port_at(k)->key);
            }
            if (pin->index > 0 || !ccdtg_nearest_append(&nearest, error)) {
                ccdtg_error_append(error, "; remove it");
            }
            return false;
        }
        if (pin->pad[0] != '\0') {
            ccdtg_error_append(warnings, "%s%s, so nothing drives pad %s",
                               warnings->text[0] != '\0' ? "\n" : "", error->text, pin->pad);
        }
    }
    struct ccdtg_board_pinout pinout;
    if (ccdtg_board_pinout_make(fpga, load, &pinout, error)) {
        return true;
    }
    /* The pin that is missing may stand there under another part's name. */
    if (warnings->text[0] != '\0') {
        ccdtg_error_append(error, "\n%s", warnings->text);
    }
    return false;
}
