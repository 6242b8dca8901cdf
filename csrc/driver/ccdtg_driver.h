/* The timing core's driver. It is freestanding: no C library, heap, floating point or globals.
 *
 *     struct ccdtg_driver driver;
 *     ccdtg_driver_init(&driver, &port);
 *     if (ccdtg_driver_load(&driver, image, words) != CCDTG_DRIVER_OK) { see driver.fault }
 */
#ifndef CCDTG_DRIVER_H
#define CCDTG_DRIVER_H

#include "ccdtg_regs.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The way to the core's registers, by byte address. Each function returns false if it failed. */
struct ccdtg_driver_port {
    void *context;
    bool (*read32)(void *context, uint32_t address, uint32_t *value);
    bool (*write32)(void *context, uint32_t address, uint32_t value);
    /* Lets at least this many core clocks pass. If NULL, the driver counts bus reads instead. */
    bool (*wait)(void *context, uint32_t clocks);
};

/* Beside each result: the members of struct ccdtg_driver_fault that it sets. */
enum ccdtg_driver_result {
    CCDTG_DRIVER_OK,
    CCDTG_DRIVER_BUS_FAILED,     /* address */
    CCDTG_DRIVER_NO_CORE,        /* found: the ID register */
    CCDTG_DRIVER_CORE_VERSION,   /* expected, found */
    CCDTG_DRIVER_IMAGE_HEADER,   /* expected, found */
    CCDTG_DRIVER_IMAGE_DAMAGED,  /* word */
    CCDTG_DRIVER_WRONG_FAMILY,   /* expected: the image's; found: the core's */
    CCDTG_DRIVER_BOOT_TIMEOUT,   /* found: STATUS */
    CCDTG_DRIVER_COMMIT_TIMEOUT, /* found: STATUS */
    CCDTG_DRIVER_SERIAL_TIMEOUT, /* found: STATUS */
    CCDTG_DRIVER_AFE_MISMATCH,   /* word; address: the AFE's register; expected, found */
    CCDTG_DRIVER_NOT_LOADED,
    CCDTG_DRIVER_NOT_READABLE,
    CCDTG_DRIVER_OUT_OF_RANGE, /* expected: the largest allowed; found */
    CCDTG_DRIVER_NO_AUX_PINS,  /* expected: those that the image drives, as a mask */
    CCDTG_DRIVER_NO_DIVIDER,
    CCDTG_DRIVER_NO_OUTLINE,
    CCDTG_DRIVER_EXPOSURE_RANGE, /* expected, found: the shortest and the longest, in microseconds
                                  */
};

struct ccdtg_driver_fault {
    enum ccdtg_driver_result result;
    uint32_t word; /* where the operation begins in the image, from 0 */
    uint32_t address;
    uint32_t expected;
    uint32_t found;
};

/* A commit or a serial frame waits for the frame under way, exposure included. The driver waits
 * for it up to poll_limit times, for poll_clocks each, and reads STATUS in between. */
struct ccdtg_driver {
    struct ccdtg_driver_port port;
    uint32_t poll_limit;
    uint32_t poll_clocks;
    struct ccdtg_driver_fault fault; /* of the last call that failed */
};

#define CCDTG_DRIVER_POLL_LIMIT 10000000U
#define CCDTG_DRIVER_POLL_CLOCKS 16U

struct ccdtg_driver_status {
    uint8_t family;
    uint32_t flags;   /* CCDTG_STATUS_* */
    uint32_t control; /* CCDTG_CONTROL_* */
    uint16_t frames;
    uint16_t dropped;
};

/* Sets the default limits. It does not touch the bus. */
void ccdtg_driver_init(struct ccdtg_driver *driver, const struct ccdtg_driver_port *port);

/* Runs a register image. Nothing is written unless the whole image is sound and fits the core. */
enum ccdtg_driver_result ccdtg_driver_load(struct ccdtg_driver *driver, const uint32_t *image,
                                           size_t words);

/* Gives the frames after the one under way another exposure, and returns when that one has ended.
 * The image must be the one that is loaded. The AFE's gain and offset stay as they are. *made_ns,
 * unless NULL, gets the nearest whole number of pixels. An exposure that is out of range changes
 * nothing, and *made_ns gets the nearest that is not. */
enum ccdtg_driver_result ccdtg_driver_set_exposure(struct ccdtg_driver *driver,
                                                   const uint32_t *image, size_t words,
                                                   uint64_t exposure_ns, uint64_t *made_ns);

/* These need a loaded core. They return when the frame has gone, between two pictures. */
enum ccdtg_driver_result ccdtg_driver_write_afe(struct ccdtg_driver *driver, uint32_t address,
                                                uint32_t value);
enum ccdtg_driver_result ccdtg_driver_read_afe(struct ccdtg_driver *driver, uint32_t address,
                                               uint8_t *value);
/* The same for registers of any width. The call above fails on a value that does not fit. */
enum ccdtg_driver_result ccdtg_driver_read_afe_wide(struct ccdtg_driver *driver, uint32_t address,
                                                    uint16_t *value);

enum ccdtg_driver_result ccdtg_driver_get_status(struct ccdtg_driver *driver,
                                                 struct ccdtg_driver_status *status);

/* Frames one after another. */
enum ccdtg_driver_result ccdtg_driver_run(struct ccdtg_driver *driver);
/* One frame for each rising edge on trigger_i. */
enum ccdtg_driver_result ccdtg_driver_arm(struct ccdtg_driver *driver);
/* Neither of those. A frame under way is finished, and the sensor's clocks go on. */
enum ccdtg_driver_result ccdtg_driver_stop(struct ccdtg_driver *driver);
/* Asks for one frame and returns at once. */
enum ccdtg_driver_result ccdtg_driver_shot(struct ccdtg_driver *driver);
enum ccdtg_driver_result ccdtg_driver_clear_overflow(struct ccdtg_driver *driver);

/* Puts a fault into words, with its cause and its fix. The text is cut to fit and always ends in
 * a null; CCDTG_DRIVER_TEXT_SIZE bytes hold any of them whole. */
#define CCDTG_DRIVER_TEXT_SIZE 200U
void ccdtg_driver_describe(const struct ccdtg_driver_fault *fault, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
