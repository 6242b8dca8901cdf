/* The frames of the serial link to a board. docs/link.md has the format. */
#ifndef CCDTG_LINK_FRAME_H
#define CCDTG_LINK_FRAME_H

#include <stdbool.h>
#include <stdint.h>

enum { CCDTG_LINK_FRAME_BYTES = 10, CCDTG_LINK_MAX_SEQUENCE = 63 };

/* The two differ in their CRC, so that an echo of a request is never taken for its reply. */
enum ccdtg_link_direction { CCDTG_LINK_REQUEST, CCDTG_LINK_REPLY };

struct ccdtg_link_frame {
    bool refused; /* in a reply */
    bool write;
    uint8_t sequence;
    uint16_t address; /* in bytes, a multiple of 4 */
    uint32_t data;
};

void ccdtg_link_encode(const struct ccdtg_link_frame *frame, enum ccdtg_link_direction direction,
                       uint8_t bytes[CCDTG_LINK_FRAME_BYTES]);

/* False if the bytes are no sound frame of that direction. */
bool ccdtg_link_decode(const uint8_t bytes[CCDTG_LINK_FRAME_BYTES],
                       enum ccdtg_link_direction direction, struct ccdtg_link_frame *frame);

#endif
