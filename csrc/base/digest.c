#include "base/digest.h"

#include <stdio.h>

/* x goes to factor * x + term. */
struct linear {
    uint64_t factor;
    uint64_t term;
};

static uint64_t apply(struct linear map, uint64_t times, uint64_t value) {
    for (; times > 0; times /= 2) {
        value = times % 2 != 0 ? map.factor * value + map.term : value;
        map = (struct linear){map.factor * map.factor, map.factor * map.term + map.term};
    }
    return value;
}

/* What a byte adds to a digest depends only on that digest's low byte. */
uint64_t ccdtg_digest_again(uint64_t before, uint64_t after, uint64_t numbers, uint64_t times) {
    const uint64_t factor =
        apply((struct linear){CCDTG_DIGEST_PRIME, 0}, numbers * sizeof(uint64_t), 1);
    return apply((struct linear){factor, after - factor * before}, times, after);
}

uint64_t ccdtg_digest_file(uint64_t digest, const char *path) {
    FILE *const stream = fopen(path, "rb");
    if (stream != NULL) {
        unsigned char block[1 << 14];
        for (size_t size; (size = fread(block, 1, sizeof block, stream)) > 0;) {
            digest = ccdtg_digest_bytes(digest, block, size);
        }
        (void)fclose(stream);
    }
    return ccdtg_digest_number(digest, stream != NULL);
}
