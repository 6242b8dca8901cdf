/* Finds pins that look inverted or swapped, by playing the opening of a failed trace again with the
 * pins changed in each likely way. */
#ifndef CCDTG_CHECK_HINTS_H
#define CCDTG_CHECK_HINTS_H

#include "check/playback.h"

/* Fills findings->hint and ->hint_maps, if it finds such pins. */
void ccdtg_find_hint(struct ccdtg_playback *playback, const struct ccdtg_player_setup *setup,
                     struct ccdtg_trace_findings *findings);

#endif
