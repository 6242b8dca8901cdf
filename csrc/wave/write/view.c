#include "wave/write/view.h"

#include "base/output_file.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char first_line[] = "[*] A GTKWave view, written by ccdtg\n";

/* GTKWave's trace flags. */
enum {
    HEX = 0x22,
    DECIMAL = 0x24,
    BINARY = 0x28,
    REAL = 0x40020,
    STEPPED_REAL = 0x48020,
    MORE_HEIGHT = 0x20000,
    GROUP_BEGIN = 0x800200,
    GROUP_END = 0x1000200,
};

enum { CURVE_ROWS = 9, LINE_CURVE_ROWS = 8, TAP_ROWS = 2 };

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
    if (signal->bits > 1 && signal->bits != CCDTG_WAVE_WORDS) {
        (void)fprintf(stream, "@%x\n%s.%s[%d:0]\n", signal->hex ? HEX : DECIMAL, signal->scope,
                      signal->name, signal->bits - 1);
        return;
    }
    const bool curve = signal->bits == CCDTG_WAVE_VOLTS && !signal->unused;
    const unsigned real = curve ? STEPPED_REAL : REAL;
    (void)fprintf(stream, "@%x\n%s.%s\n", signal->bits == CCDTG_WAVE_VOLTS ? real : BINARY,
                  signal->scope, signal->name);
    if (curve) {
        (void)fprintf(stream, "@%x\n", MORE_HEIGHT);
        for (int row = 1; row < rows; row++) {
            (void)fputs("-\n", stream);
        }
    }
}

/* What changes in every pixel is a blur at the scale of a line, but shows where it stops. */
static bool is_in_line_view(const struct ccdtg_wave_signals *signals, int index) {
    const struct ccdtg_wave_signal *const signal = &signals->list[index];
    return signal->group == CCDTG_WAVE_CLAMPS || signal->group == CCDTG_WAVE_FRAME ||
           signal->group == CCDTG_WAVE_SERIAL || signal->bits == CCDTG_WAVE_WORDS ||
           (signal->group == CCDTG_WAVE_VIDEO && signal->bits == CCDTG_WAVE_VOLTS) ||
           index == signals->capture || index == signals->lanes[CCDTG_LANE_H1];
}

/* The line view does without titles, so that it fits a screen. */
static void put_groups(FILE *stream, const struct ccdtg_wave_signals *signals, bool line) {
    static const char *const titles[CCDTG_WAVE_GROUPS] = {
        [CCDTG_WAVE_SEQUENCER] = "Sequencer",
        [CCDTG_WAVE_CLOCKS] = "Sensor clocks",
        [CCDTG_WAVE_VIDEO] = "Video and sampling",
        [CCDTG_WAVE_OUTPUT] = "Output",
        [CCDTG_WAVE_CLAMPS] = "Clamps and line",
        [CCDTG_WAVE_FRAME] = "Sensor gates",
        [CCDTG_WAVE_SERIAL] = "Serial",
        [CCDTG_WAVE_SET_UP] = "Set-up",
        [CCDTG_WAVE_CORE] = "Core",
        [CCDTG_WAVE_HOST] = "Host",
    };
    int curves = 0;
    for (int i = 0; i < signals->count; i++) {
        curves +=
            signals->list[i].group == CCDTG_WAVE_VIDEO && signals->list[i].bits == CCDTG_WAVE_VOLTS;
    }
    const int video_rows = (line ? LINE_CURVE_ROWS : CURVE_ROWS) / (curves > 0 ? curves : 1) + 1;
    for (enum ccdtg_wave_group group = 0; group < CCDTG_WAVE_GROUPS; group++) {
        bool open = false;
        for (int i = 0; i < signals->count; i++) {
            if (signals->list[i].group != group || (line && !is_in_line_view(signals, i))) {
                continue;
            }
            if (!open && !line) {
                (void)fprintf(stream, "@%x\n-%s\n", GROUP_BEGIN, titles[group]);
            }
            open = true;
            put_signal(stream, &signals->list[i],
                       group == CCDTG_WAVE_VIDEO ? video_rows : TAP_ROWS);
        }
        if (open && !line) {
            (void)fprintf(stream, "@%x\n-%s\n", GROUP_END, titles[group]);
        }
    }
}

/* At zoom z, about a fifth of this window's width stands for 2^-z picoseconds. */
static void put_place(FILE *stream, const struct ccdtg_wave_view *view) {
    const struct ccdtg_wave_marker *const markers = view->markers;
    (void)fprintf(stream, "[timestart] %" PRId64 "\n*%.2f %" PRId64, view->start_ps,
                  -log2((double)view->width_ps / 5.0),
                  view->marker_count > 0 ? markers[0].time_ps : -1);
    for (size_t i = 0; i < view->marker_count; i++) {
        (void)fprintf(stream, " %" PRId64, markers[i].time_ps);
    }
    (void)fputc('\n', stream);
    for (size_t i = 0; i < view->marker_count; i++) {
        (void)fprintf(stream, "[markername] %c%s\n", (char)('A' + i), markers[i].name);
    }
}

bool ccdtg_wave_view_write(const char *wave_path, const struct ccdtg_wave_signals *signals,
                           const struct ccdtg_wave_view *view, struct ccdtg_error *error) {
    const bool line = view->scale == CCDTG_WAVE_LINE_VIEW;
    char path[CCDTG_OUTPUT_PATH_SIZE + sizeof ".line.gtkw"];
    (void)snprintf(path, sizeof path, "%.*s%s.gtkw", (int)(strrchr(wave_path, '.') - wave_path),
                   wave_path, line ? ".line" : "");
    if (saved_by_somebody(path)) {
        return true;
    }
    struct ccdtg_output output;
    if (!ccdtg_output_open(&output, path, error)) {
        return false;
    }
    (void)fprintf(output.stream, "%s[size] 1340 800\n[signals_width] 260\n[sst_expanded] 0\n",
                  first_line);
    put_place(output.stream, view);
    put_groups(output.stream, signals, line);
    return ccdtg_output_commit(&output, error);
}
