/* Writes value changes as VCD or FST, in picoseconds. The file appears whole or not at all. */
#ifndef CCDTG_WAVE_WRITE_FILE_H
#define CCDTG_WAVE_WRITE_FILE_H

#include "base/output_file.h"
#include "wave/write/signals.h"

/* Microvolts, or bits: their levels, with a mask of x bits and a mask of z bits above them. */
typedef int64_t ccdtg_wave_value;
enum { CCDTG_WAVE_X_SHIFT = 16, CCDTG_WAVE_Z_SHIFT = 32 };

struct ccdtg_wave_file {
    const struct ccdtg_wave_format *format;
    const struct ccdtg_wave_signals *signals;
    struct ccdtg_output output;
    void *fst;
    uint32_t handles[CCDTG_WAVE_SIGNALS];
    uint32_t unflushed;
};

struct ccdtg_wave_format {
    const char *extension;
    bool (*begin)(struct ccdtg_wave_file *file, struct ccdtg_error *error);
    /* Times rise. */
    void (*time)(struct ccdtg_wave_file *file, ccdtg_ps now_ps);
    void (*change)(struct ccdtg_wave_file *file, int signal, ccdtg_wave_value value);
    /* Releases what `begin` took. The caller then commits or discards the output. */
    bool (*end)(struct ccdtg_wave_file *file, struct ccdtg_error *error);
};

extern const struct ccdtg_wave_format ccdtg_wave_vcd;
extern const struct ccdtg_wave_format ccdtg_wave_fst;

/* The scopes, in the order in which a file declares them. */
static const char *const ccdtg_wave_scopes[] = {"pins", "bench"};

/* One character a bit, the highest first, with no null after them. */
static inline void ccdtg_wave_spell(ccdtg_wave_value value, unsigned bits, char *text) {
    for (unsigned bit = bits; bit-- > 0; text++) {
        const ccdtg_wave_value mine = value >> bit;
        *text = "01xz"[(mine >> CCDTG_WAVE_X_SHIFT) & 1   ? 2
                       : (mine >> CCDTG_WAVE_Z_SHIFT) & 1 ? 3
                                                          : mine & 1];
    }
}

#endif
