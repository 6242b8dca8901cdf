/* Finds room in the line for the clamp and for the black loop. */
#ifndef CCDTG_PLAN_WINDOWS_H
#define CCDTG_PLAN_WINDOWS_H

#include "plan/planner.h"

/* A window keeps this far from anything lit. */
enum { CCDTG_GUARD_PIXELS = 1 };

/* Sets map.black, at least `pixels` wide, of which the loop reads the first `read`. With
 * `read_all` it takes what black there is, up to a sensible length. Optical black after the line
 * comes first, then that before it, and the overscan only if neither has room. */
void ccdtg_place_black(const struct ccdtg_request *request, struct ccdtg_line_map *map,
                       int64_t read, int64_t pixels, bool read_all);

/* Sets map.clamp over the blanking and the dark start of the line, for at least `pixels`, and
 * `gap` ahead of the black window if that is there too. */
void ccdtg_place_restoring_clamp(struct ccdtg_line_map *map, int64_t pixels, int64_t gap);

/* The pixels of the leading and trailing optical black that a window may use. */
struct ccdtg_span ccdtg_usable_lead_black(const struct ccdtg_line_map *map);
struct ccdtg_span ccdtg_usable_trail_black(const struct ccdtg_line_map *map);

#endif
