#include "link/frame.h"

#include <string.h>

enum { FIELD_BITS = 54, CRC_BITS = 16, BITS_PER_BYTE = 7, POLYNOMIAL = 0x1021 };
enum { ADDRESS_SHIFT = 32, SEQUENCE_SHIFT = 46, WRITE_SHIFT = 52, REFUSED_SHIFT = 53 };

static uint16_t crc_of(uint64_t fields, enum ccdtg_link_direction direction) {
    uint32_t crc = direction == CCDTG_LINK_REQUEST ? 0xffffU : 0x1d0fU;
    for (unsigned left = FIELD_BITS; left > 0; left--) {
        const bool differs = (((crc >> 15U) ^ (fields >> (left - 1U))) & 1U) != 0;
        crc = (crc << 1U) ^ (differs ? POLYNOMIAL : 0U);
    }
    return (uint16_t)crc;
}

/* Bit 0 of each byte marks a frame's first byte, and the other seven carry the frame. */
static uint8_t mask_of(unsigned place) {
    return (uint8_t)(2U << (place % BITS_PER_BYTE));
}

void ccdtg_link_encode(const struct ccdtg_link_frame *frame, enum ccdtg_link_direction direction,
                       uint8_t bytes[CCDTG_LINK_FRAME_BYTES]) {
    const uint64_t fields =
        (uint64_t)frame->refused << REFUSED_SHIFT | (uint64_t)frame->write << WRITE_SHIFT |
        (uint64_t)(frame->sequence & CCDTG_LINK_MAX_SEQUENCE) << SEQUENCE_SHIFT |
        (uint64_t)(frame->address / 4U) << ADDRESS_SHIFT | frame->data;
    const uint64_t crc = crc_of(fields, direction);
    memset(bytes, 0, CCDTG_LINK_FRAME_BYTES);
    bytes[0] = 1;
    for (unsigned place = 0; place < FIELD_BITS + CRC_BITS; place++) {
        const uint64_t bit = place < FIELD_BITS ? fields >> (FIELD_BITS - 1U - place)
                                                : crc >> (FIELD_BITS + CRC_BITS - 1U - place);
        if ((bit & 1U) != 0) {
            bytes[place / BITS_PER_BYTE] |= mask_of(place);
        }
    }
}

bool ccdtg_link_decode(const uint8_t bytes[CCDTG_LINK_FRAME_BYTES],
                       enum ccdtg_link_direction direction, struct ccdtg_link_frame *frame) {
    uint64_t fields = 0;
    for (unsigned place = 0; place < FIELD_BITS; place++) {
        fields = fields << 1U | ((bytes[place / BITS_PER_BYTE] & mask_of(place)) != 0);
    }
    *frame = (struct ccdtg_link_frame){
        .refused = (fields >> REFUSED_SHIFT & 1U) != 0,
        .write = (fields >> WRITE_SHIFT & 1U) != 0,
        .sequence = (uint8_t)(fields >> SEQUENCE_SHIFT & CCDTG_LINK_MAX_SEQUENCE),
        .address = (uint16_t)((fields >> ADDRESS_SHIFT) * 4U),
        .data = (uint32_t)fields,
    };
    uint8_t sound[CCDTG_LINK_FRAME_BYTES];
    ccdtg_link_encode(frame, direction, sound);
    return memcmp(bytes, sound, sizeof(sound)) == 0;
}
