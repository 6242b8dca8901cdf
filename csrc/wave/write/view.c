#include "wave/write/view.h"

#include "base/output_file.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char first_line[] = "[*] A GTKWave view, written by ccdtg\n";

/* GTKWave's trace flags. */
enum {
    DECIMAL = 0x24,
    BINARY = 0x28,
    REAL = 0x40020,
    STEPPED_REAL = 0x48020,
    MORE_HEIGHT = 0x20000,
    GROUP_BEGIN = 0x800200,
    GROUP_END = 0x1000200,
};

enum { PIXELS_SHOWN = 5, CURVE_ROWS = 9, TAP_ROWS = 2 };

static bool saved_by_somebody(const char *path) {
    FILE *const stream = fopen(path, "r");
    if (stream == NULL) {
        return false;
    }
    char line[sizeof first_line];
    const bool ours = fgets(line, sizeof line, stream) != NULL && strcmp(line, first_line) == 0;
    (void)fclose(stream);
    return !ours;
}

static void put_signal(FILE *stream, const struct ccdtg_wave_signal *signal, int rows) {
    if (signal->bits > 1) {
        (void)fprintf(stream, "@%x\n%s.%s[%d:0]\n", DECIMAL, signal->scope, signal->name,
                      signal->bits - 1);
        return;
    }
    const bool curve = signal->bits == 0 && !signal->unused;
    const unsigned real = curve ? STEPPED_REAL : REAL;
    (void)fprintf(stream, "@%x\n%s.%s\n", signal->bits == 0 ? real : BINARY, signal->scope,
                  signal->name);
    if (curve) {
        (void)fprintf(stream, "@%x\n", MORE_HEIGHT);
        for (int row = 1; row < rows; row++) {
            (void)fputs("-\n", stream);
        }
    }
}

static void put_groups(FILE *stream, const struct ccdtg_wave_signals *signals) {
    int curves = 0;
    for (size_t i = 0; i < CCDTG_MAX_INPUTS; i++) {
        curves +=
            signals->inputs[i] != CCDTG_WAVE_ABSENT && !signals->list[signals->inputs[i]].unused;
    }
    for (int i = 0; i < signals->count; i++) {
        const struct ccdtg_wave_signal *const signal = &signals->list[i];
        if (i == 0 || strcmp(signal->group, signal[-1].group) != 0) {
            (void)fprintf(stream, "@%x\n-%s\n", GROUP_BEGIN, signal->group);
        }
        const bool tap = i == signals->taps[0] || i == signals->taps[1];
        put_signal(stream, signal, tap || curves == 0 ? TAP_ROWS : CURVE_ROWS / curves + 1);
        if (i + 1 == signals->count || strcmp(signal->group, signal[1].group) != 0) {
            (void)fprintf(stream, "@%x\n-%s\n", GROUP_END, signal->group);
        }
    }
}

bool ccdtg_wave_view_write(const char *wave_path, const struct ccdtg_wave_signals *signals,
                           ccdtg_ps start_ps, ccdtg_ps pixel_ps, struct ccdtg_error *error) {
    char path[CCDTG_OUTPUT_PATH_SIZE + sizeof ".gtkw"];
    (void)snprintf(path, sizeof path, "%.*s.gtkw", (int)(strrchr(wave_path, '.') - wave_path),
                   wave_path);
    if (saved_by_somebody(path)) {
        return true;
    }
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    /* At zoom z, about a fifth of this window's width stands for 2^-z picoseconds. */
    (void)fprintf(output.stream,
                  "%s[timestart] %" PRId64 "\n[size] 1280 800\n*%.2f -1\n"
                  "[signals_width] 200\n[sst_expanded] 0\n",
                  first_line, start_ps, -log2((double)pixel_ps * PIXELS_SHOWN / 5.0));
    put_groups(output.stream, signals);
    return ccdtg_output_commit(&output, error);
}
