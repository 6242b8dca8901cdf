/* Reads and writes a board's registers over its cable. docs/link.md is the manual. */
#ifndef CCDTG_LINK_LINK_H
#define CCDTG_LINK_LINK_H

#include "link/cable.h"
#include "link/frame.h"
#include "part/link.h"

/* The link's own registers, in rtl/boards/shared/ccdtg_bridge.v. Below them lie the core's. */
#define CCDTG_LINK_ID 0x8000U
#define CCDTG_LINK_MAGIC 0xccd8U /* bits 31:16; then 8 bits of version and 8 of board */
#define CCDTG_LINK_VERSION 1U
#define CCDTG_LINK_CORE_HZ 0x8004U
#define CCDTG_LINK_RESTART 0x8008U /* reads as {AUX_SAFE, SENSOR_SAFE}; a write resets the core */
#define CCDTG_RESTART_BOOT 0x1U    /* and it then runs the image in the bitstream */
#define CCDTG_LINK_LINE 0x800cU    /* write a row (15:0) and a piece to catch it */
#define CCDTG_LINE_PIECE_SHIFT 16U /* 8 bits */
#define CCDTG_LINE_INDEX 0x7ffU    /* read: the place of the last sample in the piece */
#define CCDTG_LINE_BUSY 0x10000U
#define CCDTG_LINE_LAST 0x20000U
#define CCDTG_LINE_MISSING 0x40000U
#define CCDTG_LINE_FRESH 0x80000U  /* the board has been reset since the last write to EXTRAS */
#define CCDTG_LINK_SAMPLES 0x9000U /* two to a word, the earlier in the low half */
#define CCDTG_LINE_PIECE_SAMPLES 2048U
/* The rest of these are there only if EXTRAS does not read as ID. */
#define CCDTG_LINK_EXTRAS 0x8010U
#define CCDTG_EXTRAS_BAUD 0xffffffU /* the fast rate, or 0 */
#define CCDTG_LINK_MS 0x8014U       /* the board's time, wrapping */
#define CCDTG_MS_MASK 0xffffffU
#define CCDTG_LINK_BLOCK 0xb000U /* the same words as SAMPLES, as a block after the reply */
/* These are there only if BUFFER gives a depth. */
#define CCDTG_LINK_BUFFER 0x8018U   /* 23:0: the highest baud rate, or 0 for a FIFO */
#define CCDTG_BUFFER_LOG2_SHIFT 24U /* 5 bits */
#define CCDTG_BUFFER_SINGLE_PORT 0x80000000U
#define CCDTG_LINK_WIRED 0x801cU /* the signals that have a pad */
#define CCDTG_WIRED_SIMULATED 0x80000000U
#define CCDTG_LINK_STREAM 0xc008U /* a write opens a stream, and goes to the core's COMMAND too */
#define CCDTG_STREAM_MARK 0xfff8U
#define CCDTG_STREAM_GRANT_SHIFT 16U /* in a write or a read: the first packet that may not go */
#define CCDTG_STREAM_PACKETS 32U     /* their numbers wrap */
#define CCDTG_STREAM_SENT_SHIFT 24U  /* read: the next packet's number, above the time as in MS */
#define CCDTG_STREAM_FRESH 0x40000000U
#define CCDTG_STREAM_OPEN 0x80000000U

enum { CCDTG_LINK_TRIES = 4, CCDTG_LINK_REPLY_MS = 500, CCDTG_LINK_CRC_BYTES = 4 };

struct ccdtg_link {
    struct ccdtg_cable *cable;
    const char *path; /* the caller keeps it */
    int reply_ms;     /* a request is given up after CCDTG_LINK_TRIES times this */
    uint8_t sequence;
    uint32_t baud;
    uint32_t block_words; /* the maximum in one request; 0 for a board that has no blocks */
    uint64_t retries;
    uint8_t heard[1 << 16]; /* from `first` to `end`: what has come and is not yet dealt with */
    size_t first;
    size_t end;
};

/* The path is a serial port's, or "ftdi:SERIAL". Errors here and below begin with it. */
bool ccdtg_link_open(struct ccdtg_link *link, const char *path, uint32_t baud,
                     struct ccdtg_error *error);
void ccdtg_link_close(struct ccdtg_link *link);

/* Changes to a rate, and back again if the port or the board does not follow. */
bool ccdtg_link_try_baud(struct ccdtg_link *link, uint32_t baud);

/* Each tries again if no sound reply comes, which never makes the board write twice. The first
 * access after opening must be a read: it tells the board where the sequence numbers stand. */
bool ccdtg_link_read(struct ccdtg_link *link, uint32_t address, uint32_t *value,
                     struct ccdtg_error *error);
bool ccdtg_link_write(struct ccdtg_link *link, uint32_t address, uint32_t value,
                      struct ccdtg_error *error);

/* The line buffer's first samples. A block that is damaged is asked for again in smaller ones. */
bool ccdtg_link_read_samples(struct ccdtg_link *link, uint16_t *samples, size_t count,
                             struct ccdtg_error *error);

/* The parts of a request, for a stream: give it the next number, send it, and wait until so many
 * bytes have been heard, with at most wait_ms of silence. */
struct ccdtg_link_frame ccdtg_link_number(struct ccdtg_link *link, struct ccdtg_link_frame request);
enum ccdtg_cable_outcome ccdtg_link_send(struct ccdtg_link *link,
                                         const struct ccdtg_link_frame *request);
enum ccdtg_cable_outcome ccdtg_link_await(struct ccdtg_link *link, size_t size, int wait_ms);
/* Uses up a header, samples and a CRC that have all been heard. False if they are damaged. */
bool ccdtg_link_take_samples(struct ccdtg_link *link, size_t header_bytes, uint16_t *samples,
                             size_t count);
/* The cause and the fix, for a port that has gone or timed out. */
const char *ccdtg_link_silence(const struct ccdtg_link *link, enum ccdtg_cable_outcome outcome);

#endif
