/* Plays instants to the models: a front end, a sensor, both apart, or both in a circuit. */
#ifndef CCDTG_CHECK_PLAYER_H
#define CCDTG_CHECK_PLAYER_H

#include "check/check.h"
#include "check/framer.h"
#include "check/levels.h"
#include "check/pixels/pixels.h"
#include "frame/predict.h"

/* What it points to must outlive the player. */
struct ccdtg_player_setup {
    const struct ccdtg_afe_config *afe;     /* or NULL */
    const struct ccdtg_sensor_spec *sensor; /* or NULL */
    /* Joins the two, if it is given. A circuit does not outlast a pause in the trace. */
    const struct ccdtg_circuit_config *circuit;
    struct ccdtg_framer *framer;
    struct ccdtg_pixels *pixels;         /* or NULL */
    struct ccdtg_prediction *prediction; /* is told of the circuit's chip */
    /* For a trace with no `step`: the scene moves on after each so many lines from this one. */
    uint64_t first_stepped_line;
    uint32_t lines_a_step; /* or 0 */

    ccdtg_port_mask absent; /* ports */
    bool is_stretch;        /* of a longer trace, in which a pin that rests here may move */
    ccdtg_ps resolution_ps;
    const struct ccdtg_trace_sinks *sinks;
};

struct ccdtg_player;

/* It fills the findings as it goes, from empty. */
struct ccdtg_player *ccdtg_player_create(const struct ccdtg_player_setup *setup,
                                         struct ccdtg_trace_findings *findings,
                                         struct ccdtg_error *error);
void ccdtg_player_destroy(struct ccdtg_player *player);

/* With `until_error`, it stops soon after a rule of that severity is broken, and returns false. */
bool ccdtg_player_play(struct ccdtg_player *player, const struct ccdtg_batch *batch,
                       bool until_error);

/* Puts the tallies into the report. */
void ccdtg_player_finish(struct ccdtg_player *player);

#endif
