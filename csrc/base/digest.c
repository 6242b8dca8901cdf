#include "base/digest.h"

#include <stdio.h>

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
