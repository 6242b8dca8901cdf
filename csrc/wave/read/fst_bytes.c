/* An FST's numbers, and its three kinds of packing. */
#include "wave/read/fst.h"

#include <lz4.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* None of the packings does better than this, and no writer makes larger pieces. */
enum { BEST_RATIO = 1032, LARGEST_PIECE = INT32_MAX };

const uint8_t *ccdtg_fst_take(struct ccdtg_fst_bytes *bytes, uint64_t size) {
    if (size > bytes->left || bytes->at == NULL) {
        bytes->bad = true;
        bytes->left = 0;
        return NULL;
    }
    const uint8_t *const taken = bytes->at;
    bytes->at += size;
    bytes->left -= size;
    return taken;
}

uint8_t ccdtg_fst_byte(struct ccdtg_fst_bytes *bytes) {
    const uint8_t *const byte = ccdtg_fst_take(bytes, 1);
    return byte != NULL ? *byte : 0;
}

uint64_t ccdtg_fst_fixed(struct ccdtg_fst_bytes *bytes) {
    uint64_t value = 0;
    for (size_t i = 0; i < sizeof value; i++) {
        value = value << 8 | ccdtg_fst_byte(bytes);
    }
    return value;
}

uint64_t ccdtg_fst_varint(struct ccdtg_fst_bytes *bytes) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        const uint8_t byte = ccdtg_fst_byte(bytes);
        value |= (uint64_t)(byte & 0x7fU) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    bytes->bad = true;
    return 0;
}

const char *ccdtg_fst_text(struct ccdtg_fst_bytes *bytes) {
    const size_t length = bytes->at != NULL ? strnlen((const char *)bytes->at, bytes->left) : 0;
    const uint8_t *const text = ccdtg_fst_take(bytes, length + 1);
    return text != NULL ? (const char *)text : "";
}

double ccdtg_fst_real(struct ccdtg_fst_bytes *bytes, bool swapped) {
    uint64_t word = 0;
    const uint8_t *const taken = ccdtg_fst_take(bytes, sizeof word);
    if (taken != NULL) {
        memcpy(&word, taken, sizeof word);
    }
    word = swapped ? __builtin_bswap64(word) : word;
    double real;
    memcpy(&real, &word, sizeof real);
    return real;
}

void ccdtg_fst_free(struct ccdtg_fst_bytes *bytes) {
    free(bytes->memory);
    *bytes = (struct ccdtg_fst_bytes){.bad = bytes->bad};
}

static struct ccdtg_fst_bytes allocate(uint64_t size) {
    uint8_t *const memory = size < LARGEST_PIECE ? malloc(size + 1) : NULL;
    return (struct ccdtg_fst_bytes){memory, memory, memory != NULL ? size : 0, memory == NULL};
}

struct ccdtg_fst_bytes ccdtg_fst_load(int descriptor, struct ccdtg_fst_extent extent) {
    struct ccdtg_fst_bytes bytes = allocate(extent.size);
    if (bytes.bad || extent.at > INT64_MAX / 2 ||
        pread(descriptor, bytes.memory, bytes.left, (off_t)extent.at) != (ssize_t)bytes.left) {
        bytes.bad = true;
        ccdtg_fst_free(&bytes);
    }
    return bytes;
}

/* Takes zlib's and gzip's wrappings alike. */
static bool unpack_zlib(const struct ccdtg_fst_bytes *from, uint8_t *to, size_t size) {
    z_stream stream = {.next_in = from->memory + (from->at - from->memory),
                       .avail_in = (uInt)from->left,
                       .avail_out = (uInt)size};
    stream.next_out = to;
    const bool whole = inflateInit2(&stream, MAX_WBITS + 32) == Z_OK &&
                       inflate(&stream, Z_FINISH) == Z_STREAM_END && stream.avail_out == 0;
    (void)inflateEnd(&stream);
    return whole;
}

/* Debian has no FastLZ library. The top three bits of a byte give the length of a copy, or with 0
 * a run of literals. In the very first byte they choose the level; level 2 has longer copies. */
static bool unpack_fastlz(struct ccdtg_fst_bytes *from, uint8_t *to, size_t size) {
    enum { LOW_BITS = 31, LONG_COPY = 7, NEAR = 8191 };
    const bool second_level = from->left > 0 && from->at[0] > LOW_BITS;
    size_t done = 0;
    while (from->left > 0) {
        const size_t code = ccdtg_fst_byte(from) & (done == 0 ? LOW_BITS : UINT8_MAX);
        if (code <= LOW_BITS) {
            const uint8_t *const literals = ccdtg_fst_take(from, code + 1);
            if (literals == NULL || code + 1 > size - done) {
                return false;
            }
            memcpy(to + done, literals, code + 1);
            done += code + 1;
            continue;
        }
        size_t length = (code >> 5) + 2;
        for (bool more = code >> 5 == LONG_COPY; more;) {
            const uint8_t extra = ccdtg_fst_byte(from);
            length += extra;
            more = second_level && extra == UINT8_MAX;
        }
        size_t back = (code & LOW_BITS) << 8 | ccdtg_fst_byte(from);
        if (second_level && back == NEAR) {
            back += (size_t)ccdtg_fst_byte(from) << 8;
            back += ccdtg_fst_byte(from);
        }
        if (back >= done || length > size - done) {
            return false;
        }
        for (; length > 0; length--, done++) {
            to[done] = to[done - back - 1];
        }
    }
    return done == size && !from->bad;
}

void ccdtg_fst_unpack(struct ccdtg_fst_bytes *bytes, enum ccdtg_fst_packing packing,
                      uint64_t size) {
    struct ccdtg_fst_bytes whole = {.bad = true};
    if (!bytes->bad && size / BEST_RATIO <= bytes->left) {
        whole = allocate(size);
    }
    if (!whole.bad && packing == CCDTG_FST_LZ4) {
        whole.bad = LZ4_decompress_safe((const char *)bytes->at, (char *)whole.memory,
                                        (int)bytes->left, (int)size) != (int)size;
    } else if (!whole.bad && packing == CCDTG_FST_FASTLZ) {
        whole.bad = !unpack_fastlz(bytes, whole.memory, size);
    } else if (!whole.bad) {
        whole.bad = !unpack_zlib(bytes, whole.memory, size);
    }
    ccdtg_fst_free(bytes);
    *bytes = whole;
    if (bytes->bad) {
        ccdtg_fst_free(bytes);
    }
}

void ccdtg_fst_unpack_table(struct ccdtg_fst_bytes *bytes, uint64_t size) {
    if (size != bytes->left) {
        ccdtg_fst_unpack(bytes, CCDTG_FST_ZLIB, size);
    }
}
