/* What libFuzzer calls with each input. A target aborts when a promise is broken. */
#ifndef CCDTG_FUZZ_H
#define CCDTG_FUZZ_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
