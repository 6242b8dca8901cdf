/* FNV-1a (Fowler, Noll and Vo): tells whether something changed. It is no defence against forgery.
 */
#ifndef CCDTG_BASE_DIGEST_H
#define CCDTG_BASE_DIGEST_H

#include <stddef.h>
#include <stdint.h>

#define CCDTG_DIGEST_START UINT64_C(0xcbf29ce484222325)
#define CCDTG_DIGEST_PRIME UINT64_C(0x100000001b3)

static inline uint64_t ccdtg_digest_bytes(uint64_t digest, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        digest = (digest ^ ((const unsigned char *)bytes)[i]) * CCDTG_DIGEST_PRIME;
    }
    return digest;
}

/* The same in either byte order. */
static inline uint64_t ccdtg_digest_number(uint64_t digest, uint64_t number) {
    for (unsigned shift = 0; shift < 64; shift += 8) {
        const unsigned char byte = (unsigned char)(number >> shift);
        digest = ccdtg_digest_bytes(digest, &byte, 1);
    }
    return digest;
}

/* So many numbers took a digest from `before` to `after`, which have the same low byte. Gives the
 * digest after they have come so many times more. Any numbers that come again and again bring the
 * low byte back within 256 times. */
uint64_t ccdtg_digest_again(uint64_t before, uint64_t after, uint64_t numbers, uint64_t times);

/* Of its bytes, and of whether it can be read at all. */
uint64_t ccdtg_digest_file(uint64_t digest, const char *path);

#endif
