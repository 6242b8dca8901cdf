/* Judges a trace of a sensor and a front end as the one circuit that a scenario describes. */
#ifndef CCDTG_CHECK_JOINT_H
#define CCDTG_CHECK_JOINT_H

#include "check/playback.h"

/* `apart` is the setup that judges each by itself, which it falls back on, saying why. */
bool ccdtg_check_jointly(struct ccdtg_playback *playback, const struct ccdtg_trace_request *request,
                         const struct ccdtg_player_setup *apart,
                         struct ccdtg_trace_findings *findings, struct ccdtg_error *error);

#endif
