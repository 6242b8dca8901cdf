/* The PGM and PPM reader. A picture must keep to its full scale, and a refusal give a cause. */
#include "fuzz.h"

#include "picture/formats.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    FILE *const stream = size > 0 ? fmemopen((void *)data, size, "rb") : NULL;
    if (stream == NULL) {
        return 0;
    }
    struct ccdtg_picture picture;
    struct ccdtg_error error = {""};
    if (ccdtg_picture_read_stream(stream, &picture, &error)) {
        for (size_t i = 0; i < (size_t)picture.width * picture.height * picture.channels; i++) {
            if (picture.samples[i] > picture.full_scale) {
                abort();
            }
        }
        ccdtg_picture_free(&picture);
    } else if (error.text[0] == '\0') {
        abort();
    }
    (void)fclose(stream);
    return 0;
}
