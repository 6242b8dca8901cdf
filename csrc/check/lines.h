/* Follows a sensor model that a trace drives: which line it is giving, and how many came out whole.
 * At the end it judges what only the whole trace shows. */
#ifndef CCDTG_CHECK_LINES_H
#define CCDTG_CHECK_LINES_H

#include "check/check.h"
#include "model/sensor/sensor.h"

struct ccdtg_light_times {
    ccdtg_ps exposure_ps;
    ccdtg_ps led_ps[CCDTG_LAMPS]; /* for which each shone in it */
};

/* Where the charge of a line came from. */
struct ccdtg_line_origin {
    uint64_t number; /* counts the lines that were loaded, from 1 */
    uint64_t frame;
    /* An area sensor's active row, which may lie outside it; else the steps into this frame. */
    int64_t row;
    uint32_t lamps; /* as lanes */
    struct ccdtg_light_times light;
};

struct ccdtg_lines {
    struct ccdtg_sensor *sensor;
    struct ccdtg_line_counts counts;
    struct ccdtg_line_origin origin;                  /* of the line in the register */
    struct ccdtg_line_origin origins[CCDTG_SEGMENTS]; /* of each segment of the output */
    /* The sensor as it was last seen. */
    uint32_t segment;
    uint64_t loads;
    uint32_t step_level;
    uint64_t exposure;
    uint64_t shifted;
    uint32_t divider;
    bool lit;
    uint32_t shining;
    ccdtg_ps seen_ps;
    ccdtg_ps began_ps;            /* the exposure under way */
    ccdtg_ps led_ps[CCDTG_LAMPS]; /* in that */

    uint64_t shifts; /* in all */
    uint64_t
        exposed_shifts; /* that count, and the model's of lit rows, as the last exposure ended */
    uint64_t exposed_rows_out;
    uint64_t frame;
    uint64_t rows_moved; /* since the gate */
    uint64_t steps;
    ccdtg_ps step_ps;
};

/* For a sensor that has just been powered up. The counts go on from those in `lines`. */
void ccdtg_lines_start(struct ccdtg_lines *lines, struct ccdtg_sensor *sensor);

/* Call after each step of the sensor. */
void ccdtg_lines_follow(struct ccdtg_lines *lines, ccdtg_ps now_ps);

/* The number of the output's segment whose video a sample at this time is meant for: the one that
 * stands, or the last if its pixel is not over. */
uint32_t ccdtg_lines_video_at(const struct ccdtg_lines *lines, ccdtg_ps now_ps);

/* Counts the line under way. For the end of the trace, or of a stretch of it. */
void ccdtg_lines_stop(struct ccdtg_lines *lines);

/* Breaks the sensor's rules for pins that do nothing. `still` are the lanes that the trace has, and
 * that never move; `moved` are those that do. `converted` says that a front end took samples of the
 * sensor's output. */
void ccdtg_lines_conclude(const struct ccdtg_lines *lines, ccdtg_ps now_ps, uint32_t still,
                          uint32_t moved, bool converted);

/* The lanes without which a trace cannot be judged by this rule. */
uint32_t ccdtg_lanes_of_rule(const struct ccdtg_sensor_spec *sensor, enum ccdtg_sensor_rule rule);

#endif
