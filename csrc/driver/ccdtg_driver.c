/* Status, triggering, and the AFE's registers. */
#include "ccdtg_access.h"

void ccdtg_driver_init(struct ccdtg_driver *driver, const struct ccdtg_driver_port *port) {
    /* Member by member: a compiler may turn a struct's assignment into a call to memcpy(). */
    driver->port.context = port->context;
    driver->port.read32 = port->read32;
    driver->port.write32 = port->write32;
    driver->port.wait = port->wait;
    driver->poll_limit = CCDTG_DRIVER_POLL_LIMIT;
    driver->poll_clocks = CCDTG_DRIVER_POLL_CLOCKS;
    ccdtg_access_fail(driver, CCDTG_DRIVER_OK, 0, 0);
}

enum ccdtg_driver_result ccdtg_driver_get_status(struct ccdtg_driver *driver,
                                                 struct ccdtg_driver_status *status) {
    uint32_t frames = 0;
    uint32_t dropped = 0;
    const bool read = ccdtg_access_identify(driver, &status->family) &&
                      ccdtg_access_read(driver, CCDTG_REG_STATUS, &status->flags) &&
                      ccdtg_access_read(driver, CCDTG_REG_CONTROL, &status->control) &&
                      ccdtg_access_read(driver, CCDTG_REG_FRAMES, &frames) &&
                      ccdtg_access_read(driver, CCDTG_REG_DROPPED, &dropped);
    status->frames = (uint16_t)frames;
    status->dropped = (uint16_t)dropped;
    return ccdtg_access_result(driver, read);
}

static bool is_loaded(struct ccdtg_driver *driver) {
    uint32_t status = 0;
    return ccdtg_access_await(driver, CCDTG_STATUS_BOOTING) &&
           ccdtg_access_read(driver, CCDTG_REG_STATUS, &status) &&
           ((status & CCDTG_STATUS_CLOCKING) != 0 ||
            ccdtg_access_fail(driver, CCDTG_DRIVER_NOT_LOADED, 0, 0));
}

static enum ccdtg_driver_result write_when_loaded(struct ccdtg_driver *driver, uint32_t address,
                                                  uint32_t value) {
    return ccdtg_access_result(driver,
                               is_loaded(driver) && ccdtg_access_write(driver, address, value));
}

enum ccdtg_driver_result ccdtg_driver_run(struct ccdtg_driver *driver) {
    return write_when_loaded(driver, CCDTG_REG_CONTROL, CCDTG_CONTROL_RUN);
}

enum ccdtg_driver_result ccdtg_driver_arm(struct ccdtg_driver *driver) {
    return write_when_loaded(driver, CCDTG_REG_CONTROL, CCDTG_CONTROL_EXTERNAL);
}

enum ccdtg_driver_result ccdtg_driver_shot(struct ccdtg_driver *driver) {
    return write_when_loaded(driver, CCDTG_REG_COMMAND, CCDTG_COMMAND_SHOT);
}

enum ccdtg_driver_result ccdtg_driver_stop(struct ccdtg_driver *driver) {
    return ccdtg_access_result(driver, ccdtg_access_await(driver, CCDTG_STATUS_BOOTING) &&
                                           ccdtg_access_write(driver, CCDTG_REG_CONTROL, 0));
}

enum ccdtg_driver_result ccdtg_driver_clear_overflow(struct ccdtg_driver *driver) {
    return write_when_loaded(driver, CCDTG_REG_COMMAND, CCDTG_COMMAND_CLEAR);
}

static uint32_t format_field(uint32_t format, uint32_t shift) {
    return ccdtg_access_field(format, shift, 4);
}

/* Shifts a value into its field of a frame, if it fits. */
static bool place(struct ccdtg_driver *driver, uint32_t value, uint32_t shift, uint32_t bits,
                  uint32_t *frame) {
    const uint32_t largest = ccdtg_access_field(UINT32_MAX, 0, bits);
    *frame |= value << shift;
    return value <= largest || ccdtg_access_fail(driver, CCDTG_DRIVER_OUT_OF_RANGE, largest, value);
}

/* The widths of a frame's fields, by the family in the ID register. Zeros: no serial port. */
static const struct {
    uint8_t address_bits;
    uint8_t data_bits;
} widths[] = {{0, 0}, {4, 8}, {4, 8}, {3, 6}, {2, 8}, {3, 9}, {0, 0}};

static bool build_frame(struct ccdtg_driver *driver, uint32_t address, uint32_t value,
                        uint32_t *format, uint32_t *frame, uint32_t *data_bits) {
    uint8_t family = 0;
    if (!ccdtg_access_identify(driver, &family) || !is_loaded(driver) ||
        !ccdtg_access_read(driver, CCDTG_REG_SERIAL_FORMAT, format)) {
        return false;
    }
    if (family < sizeof widths / sizeof widths[0] && widths[family].data_bits == 0) {
        return ccdtg_access_fail(driver, CCDTG_DRIVER_NOT_READABLE, 0, 0);
    }
    if (*format == 0 || family >= sizeof widths / sizeof widths[0]) {
        return ccdtg_access_fail(driver, CCDTG_DRIVER_NOT_LOADED, 0, 0);
    }
    *data_bits = widths[family].data_bits;
    *frame = ccdtg_access_field(*format, CCDTG_FORMAT_CHIP_ADDRESS_SHIFT, 2)
             << format_field(*format, CCDTG_FORMAT_CHIP_SHIFT);
    return place(driver, address, format_field(*format, CCDTG_FORMAT_ADDRESS_SHIFT),
                 widths[family].address_bits, frame) &&
           place(driver, value, format_field(*format, CCDTG_FORMAT_DATA_SHIFT), *data_bits, frame);
}

enum ccdtg_driver_result ccdtg_driver_write_afe(struct ccdtg_driver *driver, uint32_t address,
                                                uint32_t value) {
    uint32_t format = 0;
    uint32_t frame = 0;
    uint32_t bits = 0;
    return ccdtg_access_result(driver,
                               build_frame(driver, address, value, &format, &frame, &bits) &&
                                   ccdtg_access_send(driver, frame));
}

enum ccdtg_driver_result ccdtg_driver_read_afe_wide(struct ccdtg_driver *driver, uint32_t address,
                                                    uint16_t *value) {
    uint32_t format = 0;
    uint32_t frame = 0;
    uint32_t bits = 0;
    if (!build_frame(driver, address, 0, &format, &frame, &bits)) {
        return driver->fault.result;
    }
    if ((format & CCDTG_FORMAT_READABLE) == 0) {
        ccdtg_access_fail(driver, CCDTG_DRIVER_NOT_READABLE, 0, 0);
        return driver->fault.result;
    }
    /* Some chips answer during the next frame. Asking again is a frame that does no harm. */
    frame |= UINT32_C(1) << format_field(format, CCDTG_FORMAT_READ_SHIFT);
    for (unsigned i = 0; i < 2; i++) {
        if (!ccdtg_access_send(driver, frame)) {
            return driver->fault.result;
        }
    }
    uint32_t reply = 0;
    if (!ccdtg_access_read(driver, CCDTG_REG_SERIAL, &reply)) {
        return driver->fault.result;
    }
    *value =
        (uint16_t)ccdtg_access_field(reply, format_field(format, CCDTG_FORMAT_REPLY_SHIFT), bits);
    return CCDTG_DRIVER_OK;
}

enum ccdtg_driver_result ccdtg_driver_read_afe(struct ccdtg_driver *driver, uint32_t address,
                                               uint8_t *value) {
    uint16_t wide = 0;
    if (ccdtg_driver_read_afe_wide(driver, address, &wide) != CCDTG_DRIVER_OK) {
        return driver->fault.result;
    }
    *value = (uint8_t)wide;
    return ccdtg_access_result(
        driver,
        wide <= UINT8_MAX || ccdtg_access_fail(driver, CCDTG_DRIVER_OUT_OF_RANGE, UINT8_MAX, wide));
}
