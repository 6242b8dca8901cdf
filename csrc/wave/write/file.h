/* Writes value changes as VCD or FST, in picoseconds. The file appears whole or not at all. */
#ifndef CCDTG_WAVE_WRITE_FILE_H
#define CCDTG_WAVE_WRITE_FILE_H

#include "base/output_file.h"
#include "wave/write/signals.h"

struct ccdtg_wave_change {
    ccdtg_ps time_ps;
    ccdtg_wave_value value;
    int signal;
};

struct ccdtg_wave_file {
    const struct ccdtg_wave_format *format;
    const struct ccdtg_wave_signals *signals;
    struct ccdtg_output output;
    ccdtg_ps now_ps; /* the last time written, at first CCDTG_LONG_AGO */
    void *state;     /* the format's own */
};

struct ccdtg_wave_format {
    const char *extension;
    bool (*begin)(struct ccdtg_wave_file *file, struct ccdtg_error *error);
    /* Times never go back. */
    void (*write)(struct ccdtg_wave_file *file, const struct ccdtg_wave_change *changes,
                  size_t count);
    /* Releases what `begin` took. The caller then commits or discards the output. */
    bool (*end)(struct ccdtg_wave_file *file, ccdtg_ps end_ps, struct ccdtg_error *error);
};

extern const struct ccdtg_wave_format ccdtg_wave_vcd;
extern const struct ccdtg_wave_format ccdtg_wave_fst;

/* The scopes, in the order in which a file declares those that have signals. */
static const char *const ccdtg_wave_scopes[] = {"pins", "bench", "rtl"};

static inline bool ccdtg_wave_is_binary(ccdtg_wave_value value, unsigned bits) {
    return bits > CCDTG_WAVE_X_SHIFT || value >> CCDTG_WAVE_X_SHIFT == 0;
}

/* One character a bit, the highest first, with no null after them. */
static inline void ccdtg_wave_spell(ccdtg_wave_value value, unsigned bits, char *text) {
    const bool binary = ccdtg_wave_is_binary(value, bits);
    for (unsigned bit = bits; bit-- > 0; text++) {
        const ccdtg_wave_value mine = value >> bit;
        *text = "01xz"[binary                             ? mine & 1
                       : (mine >> CCDTG_WAVE_X_SHIFT) & 1 ? 2
                       : (mine >> CCDTG_WAVE_Z_SHIFT) & 1 ? 3
                                                          : mine & 1];
    }
}

#endif
