/* Reads and writes a board's registers over its serial port. docs/link.md is the manual. */
#ifndef CCDTG_LINK_LINK_H
#define CCDTG_LINK_LINK_H

#include "base/error.h"

#include <stdint.h>

/* The link's own registers, in rtl/boards/shared/ccdtg_system.v. Below them lie the core's. */
#define CCDTG_LINK_ID 0x8000U
#define CCDTG_LINK_MAGIC 0xccd8U /* bits 31:16; then 8 bits of version and 8 of board */
#define CCDTG_LINK_VERSION 1U
#define CCDTG_LINK_CORE_HZ 0x8004U
#define CCDTG_LINK_RESTART 0x8008U /* reads as SENSOR_SAFE; a write resets the core */
#define CCDTG_RESTART_BOOT 0x1U    /* and it then runs the image in the bitstream */
#define CCDTG_LINK_LINE 0x800cU    /* write a row (15:0) and a piece to catch it */
#define CCDTG_LINE_PIECE_SHIFT 16U /* 8 bits */
#define CCDTG_LINE_INDEX 0x7ffU    /* read: the place of the last sample in the piece */
#define CCDTG_LINE_BUSY 0x10000U
#define CCDTG_LINE_LAST 0x20000U
#define CCDTG_LINE_MISSING 0x40000U
#define CCDTG_LINK_SAMPLES 0x9000U /* two to a word, the earlier in the low half */
#define CCDTG_LINE_PIECE_SAMPLES 2048U

enum { CCDTG_LINK_TRIES = 4, CCDTG_LINK_REPLY_MS = 500 };

struct ccdtg_link {
    int descriptor;
    const char *path; /* the caller keeps it */
    int reply_ms;     /* how long each try waits */
    uint8_t sequence;
};

/* Sets the port to 460800 baud, 8N1, and locks it. Errors here and below begin with the path. */
bool ccdtg_link_open(struct ccdtg_link *link, const char *path, struct ccdtg_error *error);
void ccdtg_link_close(struct ccdtg_link *link);

/* Each tries again if no sound reply comes, which never makes the board write twice. The first
 * access after opening must be a read: it tells the board where the sequence numbers stand. */
bool ccdtg_link_read(struct ccdtg_link *link, uint32_t address, uint32_t *value,
                     struct ccdtg_error *error);
bool ccdtg_link_write(struct ccdtg_link *link, uint32_t address, uint32_t value,
                      struct ccdtg_error *error);

/* On a clock that never steps back. */
int64_t ccdtg_link_now_ms(void);

#endif
