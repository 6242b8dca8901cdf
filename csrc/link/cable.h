/* The computer's end of the bytes to and from a board: a serial port, or the synchronous FIFO of an
 * FT232H or FT2232H. */
#ifndef CCDTG_LINK_CABLE_H
#define CCDTG_LINK_CABLE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum ccdtg_cable_outcome { CCDTG_CABLE_DONE, CCDTG_CABLE_TIMED_OUT, CCDTG_CABLE_GONE };

struct ccdtg_cable {
    /* Each waits at most wait_ms. `read` is done once it has a byte, and `write` with its last. */
    enum ccdtg_cable_outcome (*read)(struct ccdtg_cable *cable, uint8_t *bytes, size_t size,
                                     size_t *count, int wait_ms);
    enum ccdtg_cable_outcome (*write)(struct ccdtg_cable *cable, const uint8_t *bytes, size_t size,
                                      int wait_ms);
    /* Drops what is on its way. False if the port cannot make the rate. NULL for a FIFO. */
    bool (*set_baud)(struct ccdtg_cable *cable, uint32_t baud);
    void (*close)(struct ccdtg_cable *cable); /* also frees it */
    /* Empty, or why each reply may be held back for more than a millisecond, with the fix. */
    char slowness[256];
};

/* Each takes the port for itself. NULL on failure, with an error that begins with the path. */
struct ccdtg_cable *ccdtg_serial_open(const char *path, uint32_t baud, struct ccdtg_error *error);
/* The path is "ftdi:SERIAL", or "ftdi:" for the only such chip. */
struct ccdtg_cable *ccdtg_ftdi_open(const char *path, struct ccdtg_error *error);

/* Raw 8N1 at any rate on any terminal, with a second stop bit above 3 Mbaud; on failure errno is
 * set. And the rate that it has, or 0. */
bool ccdtg_serial_set_mode(int descriptor, uint32_t baud);
uint32_t ccdtg_serial_baud(int descriptor);
/* Writes the `slowness` of the Linux device major:minor, as the folder `sysfs` describes it.
 * `refusal` is the errno of its request for low latency, or 0. */
void ccdtg_serial_slowness(const char *sysfs, unsigned major, unsigned minor, int refusal,
                           char *text, size_t size);

/* A clock for time-outs. */
int64_t ccdtg_cable_now_ms(void);

#endif
