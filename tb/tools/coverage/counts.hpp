// Saves the line counts of a model that was Verilated for `make coverage`. Otherwise it is empty.
#ifndef CCDTG_COVERAGE_COUNTS_HPP
#define CCDTG_COVERAGE_COUNTS_HPP

#include <verilated.h>

#ifdef CCDTG_COUNTS
#include <cstdlib>
#include <unistd.h>
#include <verilated_cov.h>

inline void ccdtg_save_counts(VerilatedContext &context) {
    char path[] = CCDTG_COUNTS "/XXXXXX";
    const int descriptor = mkstemp(path);
    if (descriptor >= 0) {
        close(descriptor);
        context.coveragep()->write(path);
    }
}
#else
inline void ccdtg_save_counts(VerilatedContext &) {
}
#endif

#endif
