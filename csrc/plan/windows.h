/* Finds room in the line for the clamp and for the OB clamp. */
#ifndef CCDTG_PLAN_WINDOWS_H
#define CCDTG_PLAN_WINDOWS_H

#include "plan/planner.h"

/* A window keeps this far from anything lit. */
enum { CCDTG_GUARD_PIXELS = 1 };

/* The chip applies a control pin to the pixel that comes `assumed` clocks later. By the range of
 * that assumption, a window may act up to so many pixels earlier or later than planned. */
struct ccdtg_control_delay {
    int64_t assumed;
    int64_t early;
    int64_t late;
};

/* The sum of the assumptions in this mask. */
struct ccdtg_control_delay ccdtg_control_delay(const struct ccdtg_request *request,
                                               uint32_t assumptions);

/* An OB clamp's pulse, which lasts from `pixels` to `most`. The loop reads the first `read`. */
struct ccdtg_black_need {
    int64_t read;
    int64_t pixels;
    int64_t most;
    struct ccdtg_control_delay delay;
    bool ahead; /* it must come before the lit pixels */
};

/* Sets map.black, in the middle of the optical black that best takes every delay: after the line if
 * both do. Where there is too little it keeps away from the lit pixels first, and where there is
 * none it takes the overscan. */
void ccdtg_place_black(const struct ccdtg_request *request, struct ccdtg_line_map *map,
                       struct ccdtg_black_need need);

/* Sets map.clamp on up to `most` black pixels ahead of map.black, likewise. With `dummies_serve` it
 * keeps away from the lit pixels even if that takes it off the black. */
void ccdtg_place_nulling_clamp(struct ccdtg_line_map *map, int64_t most,
                               struct ccdtg_control_delay delay, bool dummies_serve);

/* Sets map.clamp over the blanking and the dark start of the line, for at least `pixels`, and
 * `gap` ahead of the black window if that is there too. */
void ccdtg_place_restoring_clamp(struct ccdtg_line_map *map, int64_t pixels, int64_t gap);

/* The pixels of the leading and trailing optical black that a window may use. */
struct ccdtg_span ccdtg_usable_lead_black(const struct ccdtg_line_map *map);
struct ccdtg_span ccdtg_usable_trail_black(const struct ccdtg_line_map *map);

#endif
