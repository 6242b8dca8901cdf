/* GTKWave views that fit a waveform: named groups, voltages drawn as curves, and markers. */
#ifndef CCDTG_WAVE_WRITE_VIEW_H
#define CCDTG_WAVE_WRITE_VIEW_H

#include "wave/write/signals.h"

enum { CCDTG_WAVE_MARKERS = 26 }; /* as many as GTKWave has */

struct ccdtg_wave_marker {
    const char *name;
    ccdtg_ps time_ps;
};

struct ccdtg_wave_view {
    enum { CCDTG_WAVE_PIXEL_VIEW, CCDTG_WAVE_LINE_VIEW } scale;
    ccdtg_ps start_ps;
    ccdtg_ps width_ps;
    const struct ccdtg_wave_marker *markers; /* the cursor stands on the first */
    size_t marker_count;
};

/* Writes it beside the waveform, with .gtkw or .line.gtkw for its extension. A view of that name
 * which somebody has saved from GTKWave is left alone. */
bool ccdtg_wave_view_write(const char *wave_path, const struct ccdtg_wave_signals *signals,
                           const struct ccdtg_wave_view *view, struct ccdtg_error *error);

#endif
