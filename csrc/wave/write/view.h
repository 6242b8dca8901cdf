/* A GTKWave view that fits a waveform: named groups, and voltages drawn as curves. */
#ifndef CCDTG_WAVE_WRITE_VIEW_H
#define CCDTG_WAVE_WRITE_VIEW_H

#include "wave/write/signals.h"

/* Writes it beside the waveform, with .gtkw for its extension. It opens on a few pixels from
 * `start_ps`. A view of that name which somebody has saved from GTKWave is left alone. */
bool ccdtg_wave_view_write(const char *wave_path, const struct ccdtg_wave_signals *signals,
                           ccdtg_ps start_ps, ccdtg_ps pixel_ps, struct ccdtg_error *error);

#endif
