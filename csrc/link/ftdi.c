/* The cable to the synchronous FIFO of an FT232H or FT2232H, through libftdi1 1.5 or later, which
 * is loaded when it is needed. The chip's EEPROM must set port A to "245 FIFO".
 * This has never run with a chip. `make check-ftdi` tests it against a stand-in for the library. */
#include "link/cable.h"
#include "link/ftdi_library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LIBRARY "libftdi1.so.2"
#define PREFIX "ftdi:"
#define PERMISSION_CURE "add a udev rule that lets you write to USB devices of vendor 0403"

enum {
    VENDOR = 0x0403,
    FT2232H = 0x6010,
    FT232H = 0x6014,
    ALL_PINS = 0xff,
    LATENCY_MS = 1,
    READ_CHUNK_BYTES = 16384, /* the library's maximum on Linux */
    HIGH_SPEED_PACKET_BYTES = 512,
    /* A chip answers within its latency, if only with its two status bytes. A read that times out
     * loses what it had, so the caller's wait is not used for this. */
    USB_WAIT_MS = 1000,
    /* The library's results. */
    CANNOT_OPEN = -4,
    CANNOT_CLAIM = -5,
    NO_PERMISSION = -8,
    USB_TIMED_OUT = -7,
    USB_INTERRUPTED = -10,
};

struct fifo {
    struct ccdtg_cable cable;
    struct ftdi_context *context;
#define POINTER(result, name, ...) result (*name)(__VA_ARGS__); /* NOLINT(*-macro-parentheses) */
    CCDTG_FTDI_FUNCTIONS(POINTER)
};

static struct ccdtg_ftdi_context *fields_of(const struct fifo *fifo) {
    return (struct ccdtg_ftdi_context *)fifo->context;
}

static bool find_functions(struct fifo *fifo, void *program, struct ccdtg_error *error) {
#define ENTRY(result, name, ...) {#name, &fifo->name},
    const struct {
        const char *name;
        void *pointer;
    } functions[] = {CCDTG_FTDI_FUNCTIONS(ENTRY)};
    if (dlsym(program, "ftdi_new") == NULL && dlopen(LIBRARY, RTLD_NOW | RTLD_GLOBAL) == NULL) {
        return CCDTG_FAIL(error, "cannot load libftdi1: %s; install it (libftdi1-2 in Debian)",
                          dlerror());
    }
    for (size_t i = 0; i < CCDTG_COUNT(functions); i++) {
        void *const address = dlsym(program, functions[i].name);
        if (address == NULL) {
            return CCDTG_FAIL(error, LIBRARY " has no %s; install libftdi1 1.5 or later",
                              functions[i].name);
        }
        memcpy(functions[i].pointer, &address, sizeof address);
    }
    return true;
}

/* The names are looked up in the whole program, so that a preloaded library comes first. */
static bool load(struct fifo *fifo, struct ccdtg_error *error) {
    void *const program = dlopen(NULL, RTLD_NOW);
    const bool found = find_functions(fifo, program, error);
    (void)dlclose(program);
    if (found) {
        fifo->context = fifo->ftdi_new();
    }
    return found && (fifo->context != NULL ||
                     CCDTG_FAIL(error, "libftdi1 cannot start; check that /dev/bus/usb exists"));
}

static bool fail_in_library(const struct fifo *fifo, const char *action, const char *cure,
                            struct ccdtg_error *error) {
    return CCDTG_FAIL(error, "cannot %s: %s; %s", action,
                      fifo->ftdi_get_error_string(fifo->context), cure);
}

struct search {
    const char *serial; /* empty for any */
    struct libusb_device *device;
    unsigned matches;
    bool denied;
    struct ccdtg_error names; /* of every chip, each after a space */
};

static void search_in(const struct fifo *fifo, const struct ftdi_device_list *list,
                      struct search *search) {
    while (list != NULL) {
        const struct ccdtg_ftdi_device_list *const entry = (const void *)list;
        char serial[128] = "";
        const int result = fifo->ftdi_usb_get_strings(fifo->context, entry->dev, NULL, 0, NULL, 0,
                                                      serial, (int)sizeof serial);
        const bool named = result == 0 && serial[0] != '\0';
        search->denied |= result == CANNOT_OPEN;
        ccdtg_error_append(&search->names, named ? " " PREFIX "%s" : " (%s)",
                           named                   ? serial
                           : result == CANNOT_OPEN ? "one that you may not open"
                                                   : "one with no serial number");
        if (search->serial[0] == '\0' || (named && strcmp(serial, search->serial) == 0)) {
            search->device = entry->dev;
            search->matches++;
        }
        list = entry->next;
    }
}

static bool open_found(const struct fifo *fifo, const struct search *search,
                       struct ccdtg_error *error) {
    if (search->names.text[0] == '\0') {
        return CCDTG_FAIL(error, "no FT232H or FT2232H is plugged in; check the USB cable");
    }
    if (search->matches != 1) {
        return CCDTG_FAIL(error, "%s; name one of these:%s%s",
                          search->matches == 0 ? "no chip has that serial number"
                                               : "more than one chip fits",
                          search->names.text, search->denied ? ", or " PERMISSION_CURE : "");
    }
    int result = fifo->ftdi_set_interface(fifo->context, CCDTG_FTDI_INTERFACE_A);
    if (result == 0) {
        result = fifo->ftdi_usb_open_dev(fifo->context, search->device);
    }
    return result == 0 ||
           fail_in_library(fifo, "open it",
                           result == CANNOT_OPEN || result == NO_PERMISSION ? PERMISSION_CURE
                           : result == CANNOT_CLAIM
                               ? "if another program is using it, let that finish"
                               : "check the USB cable",
                           error);
}

/* The library's own search by serial number stops at the first chip that it may not open. */
static bool open_chip(const struct fifo *fifo, const char *serial, struct ccdtg_error *error) {
    static const int products[] = {FT2232H, FT232H};
    struct ftdi_device_list *lists[CCDTG_COUNT(products)] = {NULL};
    struct search search = {.serial = serial};
    bool listed = true;
    for (size_t i = 0; listed && i < CCDTG_COUNT(products); i++) {
        listed = fifo->ftdi_usb_find_all(fifo->context, &lists[i], VENDOR, products[i]) >= 0 ||
                 fail_in_library(fifo, "list the USB devices", "try again", error);
        search_in(fifo, listed ? lists[i] : NULL, &search);
    }
    const bool opened = listed && open_found(fifo, &search, error);
    for (size_t i = 0; i < CCDTG_COUNT(products); i++) {
        fifo->ftdi_list_free(&lists[i]);
    }
    return opened;
}

static bool enter_mode(struct fifo *fifo, struct ccdtg_error *error) {
    struct ftdi_context *const context = fifo->context;
    struct ccdtg_ftdi_context *const fields = fields_of(fifo);
    if (fields->type != CCDTG_FTDI_TYPE_2232H && fields->type != CCDTG_FTDI_TYPE_232H) {
        return CCDTG_FAIL(error, "this chip has no synchronous FIFO; use an FT232H or FT2232H");
    }
    if (fields->max_packet_size < HIGH_SPEED_PACKET_BYTES) {
        (void)snprintf(fifo->cable.slowness, sizeof fifo->cable.slowness,
                       "its USB port carries only about 1 MB/s; use a high-speed port and hub");
    }
    fields->usb_read_timeout = fields->usb_write_timeout = USB_WAIT_MS;
    /* A program that was killed leaves the chip in its mode, with bytes in the buffers. */
    return (fifo->ftdi_set_bitmode(context, ALL_PINS, CCDTG_FTDI_BITMODE_RESET) == 0 &&
            fifo->ftdi_set_latency_timer(context, LATENCY_MS) == 0 &&
            fifo->ftdi_read_data_set_chunksize(context, READ_CHUNK_BYTES) == 0 &&
            fifo->ftdi_setflowctrl(context, CCDTG_FTDI_SIO_RTS_CTS_HS) == 0 &&
            fifo->ftdi_tcioflush(context) == 0 &&
            fifo->ftdi_set_bitmode(context, ALL_PINS, CCDTG_FTDI_BITMODE_SYNCFF) == 0) ||
           fail_in_library(fifo, "set the synchronous FIFO mode", "check the USB cable", error);
}

/* ftdi_read_data() goes on until it has all that was asked for, or a packet comes with the status
 * bytes alone. So a trickle could hold a long read for seconds. A read of one byte makes one USB
 * transfer, and the rest of that is then in the library's buffer. */
static enum ccdtg_cable_outcome fifo_read(struct ccdtg_cable *cable, uint8_t *bytes, size_t size,
                                          size_t *count, int wait_ms) {
    const struct fifo *const fifo = (struct fifo *)cable;
    const int64_t deadline_ms = ccdtg_cable_now_ms() + wait_ms;
    *count = 0;
    if (size == 0) {
        return CCDTG_CABLE_DONE;
    }
    for (int result; (result = fifo->ftdi_read_data(fifo->context, bytes, 1)) != 1;) {
        if (result != 0 && result != USB_TIMED_OUT && result != USB_INTERRUPTED) {
            return CCDTG_CABLE_GONE;
        }
        if (ccdtg_cable_now_ms() >= deadline_ms) {
            return CCDTG_CABLE_TIMED_OUT;
        }
    }
    const size_t held = fields_of(fifo)->readbuffer_remaining;
    const int more =
        fifo->ftdi_read_data(fifo->context, bytes + 1, (int)(held < size ? held : size - 1));
    *count = 1 + (size_t)(more > 0 ? more : 0);
    return CCDTG_CABLE_DONE;
}

static enum ccdtg_cable_outcome fifo_write(struct ccdtg_cable *cable, const uint8_t *bytes,
                                           size_t size, int wait_ms) {
    const struct fifo *const fifo = (struct fifo *)cable;
    struct ccdtg_ftdi_context *const fields = fields_of(fifo);
    /* 0 would mean for ever. The time-out is for each 4 KB, and a request is far shorter. */
    fields->usb_write_timeout = wait_ms > 0 ? wait_ms : 1;
    const int written = fifo->ftdi_write_data(fifo->context, bytes, (int)size);
    fields->usb_write_timeout = USB_WAIT_MS;
    /* Every failure has the same result. A chip that is only full still answers. */
    unsigned char latency_ms = 0;
    return written == (int)size                                            ? CCDTG_CABLE_DONE
           : fifo->ftdi_get_latency_timer(fifo->context, &latency_ms) == 0 ? CCDTG_CABLE_TIMED_OUT
                                                                           : CCDTG_CABLE_GONE;
}

static void fifo_close(struct ccdtg_cable *cable) {
    struct fifo *const fifo = (struct fifo *)cable;
    if (fifo->context != NULL) {
        if (fields_of(fifo)->bitbang_enabled) {
            (void)fifo->ftdi_set_bitmode(fifo->context, ALL_PINS, CCDTG_FTDI_BITMODE_RESET);
        }
        (void)fifo->ftdi_usb_close(fifo->context);
        fifo->ftdi_free(fifo->context);
    }
    free(fifo);
}

struct ccdtg_cable *ccdtg_ftdi_open(const char *path, struct ccdtg_error *error) {
    struct fifo *const fifo = malloc(sizeof *fifo);
    if (fifo == NULL) {
        ccdtg_error_set(error, "%s: out of memory", path);
        return NULL;
    }
    *fifo = (struct fifo){.cable = {.read = fifo_read, .write = fifo_write, .close = fifo_close}};
    if (strncmp(path, PREFIX, strlen(PREFIX)) != 0) {
        ccdtg_error_set(error, "not a FIFO chip; write " PREFIX "SERIAL");
    } else if (load(fifo, error) && open_chip(fifo, path + strlen(PREFIX), error) &&
               enter_mode(fifo, error)) {
        return &fifo->cable;
    }
    ccdtg_error_prefix(error, "%s: ", path);
    fifo_close(&fifo->cable);
    return NULL;
}
