/* A frame as a FITS file: unsigned 16-bit codes, a plane for each colour, and a header that says
 * how it was taken. docs/commands.md lists the keywords. */
#ifndef CCDTG_FRAME_FITS_H
#define CCDTG_FRAME_FITS_H

#include "plan/plan.h"

bool ccdtg_fits_write(const char *path, const struct ccdtg_scenario *scenario,
                      const struct ccdtg_plan *plan, const struct ccdtg_picture *picture,
                      bool simulated, struct ccdtg_error *error);

#endif
