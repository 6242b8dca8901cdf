/* The reader of sigrok sessions. Checksums would stop nearly every changed archive at the door, so
 * the input is a list of entries, each "@NAME\nCONTENT", which are packed here. Its first two bytes
 * then choose a place in the archive to damage, unless the first is a space. */
#include "fuzz.h"
#include "read_trace.h"

#include <zip.h>

static void add_entries(zip_t *archive, const uint8_t *at, const uint8_t *end) {
    for (int count = 0; count < 16 && at < end; count++) {
        const uint8_t *next = memchr(at + 1, '@', (size_t)(end - at - 1));
        next = next == NULL ? end : next;
        const uint8_t *const line_end = memchr(at + 1, '\n', (size_t)(next - at - 1));
        if (line_end != NULL) {
            char name[64];
            (void)snprintf(name, sizeof name, "%.*s", (int)(line_end - at - 1), at + 1);
            zip_source_t *const content =
                zip_source_buffer(archive, line_end + 1, (size_t)(next - line_end - 1), 0);
            const zip_int64_t index = zip_file_add(archive, name, content, 0);
            if (index < 0) {
                zip_source_free(content);
            } else if (count != 2) {
                (void)zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0);
            }
        }
        at = next;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static uint8_t packed[1 << 16];
    if (size < 3) {
        return 0;
    }
    zip_source_t *const source = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *const archive = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
    zip_source_keep(source);
    add_entries(archive, data + 2, data + size);
    zip_int64_t length = 0;
    if (zip_close(archive) != 0) {
        zip_discard(archive);
    } else if (zip_source_open(source) == 0) {
        length = zip_source_read(source, packed, sizeof packed);
        (void)zip_source_close(source);
    }
    zip_source_free(source);
    if (length > 0) {
        packed[(data[0] << 8 | data[1]) % length] ^= data[0] == ' ' ? 0 : data[0];
        read_trace(packed, (size_t)length);
    }
    return 0;
}
