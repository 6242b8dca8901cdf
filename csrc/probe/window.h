/* The stretches of a pixel in which the data bus stands still. */
#ifndef CCDTG_PROBE_WINDOW_H
#define CCDTG_PROBE_WINDOW_H

#include "probe/search.h"

enum { CCDTG_MAX_WINDOWS = 8 };

/* In slots after the planned capture. */
struct ccdtg_window {
    int64_t first;
    int64_t last;
};

static inline struct ccdtg_tweak ccdtg_window_middle(struct ccdtg_window window) {
    return (struct ccdtg_tweak){.capture_slots = (window.first + window.last) / 2};
}

/* Moves the capture of the loaded plan through a pixel, and measures the noise on the way. There is
 * a window for each word of a pixel, and none if the codes never change. */
size_t ccdtg_windows_find(struct ccdtg_search *search,
                          struct ccdtg_window windows[CCDTG_MAX_WINDOWS]);

/* In a long pixel that sweep is coarse. This finds the ends to a slot. */
void ccdtg_window_refine(struct ccdtg_search *search, struct ccdtg_window *window);

/* Which edge of the AFE's clock opens the window for a pixel's first word. */
enum ccdtg_launch { CCDTG_BY_RISE, CCDTG_BY_FALL, CCDTG_BY_EITHER };
enum ccdtg_launch ccdtg_window_launch(struct ccdtg_search *search, struct ccdtg_window window);

#endif
