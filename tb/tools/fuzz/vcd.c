/* The VCD reader. Its seeds and its dictionary lead the fuzzer there. */
#include "fuzz.h"
#include "read_trace.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_trace(data, size);
    return 0;
}
