/* A sensor on a controller: the program's levels clock the model, an ideal correlated double
 * sampler takes the program's own windows, and the samples fill a frame. */
#ifndef CCDTG_PROGRAM_VIDEO_H
#define CCDTG_PROGRAM_VIDEO_H

#include "model/sensor/sensor.h"
#include "program/runner.h"

enum {
    CCDTG_VIDEO_BIAS_CODE = 1000,
    CCDTG_VIDEO_SATURATION_CODES = 60000, /* above the bias */
    CCDTG_VIDEO_MAX_SAMPLES = 1 << 26,
};

enum ccdtg_video_rule { CCDTG_VIDEO_RESET_WINDOW, CCDTG_VIDEO_SIGNAL_WINDOW, CCDTG_VIDEO_RULES };

struct ccdtg_video {
    struct ccdtg_listener listener;
    const struct ccdtg_controller_program *program;
    struct ccdtg_sensor *sensor; /* or NULL, and then samples are only counted */
    uint32_t row_lanes;          /* whose edges end a row, if no wire marks one */
    bool stops_at_frame;         /* at its start */

    /* Loops that repeat this may be skipped. */
    struct ccdtg_sampler {
        uint64_t levels;
        ccdtg_ps rose_ps[CCDTG_CONTROLS];
        ccdtg_ps clamped_ps; /* when the clamp last ended */
        ccdtg_ps due_ps;     /* when the timed windows are over; CCDTG_NEVER if there are none */
        ccdtg_ps opened_ps;  /* these three are the shutter's */
        ccdtg_ps open_ps;    /* in all, up to its last closing */
        uint64_t shutter;
        struct ccdtg_integral {
            double v_ps;
            ccdtg_ps span_ps;
            ccdtg_ps at_ps;
            ccdtg_ps level_ps; /* when the level that it took began */
            const char *flaw;  /* or NULL */
        } integrals[CCDTG_VIDEO_RULES];
        bool converted; /* since the integrator was cleared */
        bool in_frame;
        bool row_moved;
    } sampler;

    struct ccdtg_tally tallies[CCDTG_VIDEO_RULES];
    uint32_t frames; /* that have begun; only the first is stored */
    uint32_t whole_frames;
    uint32_t row;    /* in the frame, from 1 */
    uint32_t column; /* the samples that this row has had */
    ccdtg_ps sample_ps;
    ccdtg_ps row_ps;
    ccdtg_ps pixel_period_ps; /* the shortest of each, or 0 */
    ccdtg_ps row_period_ps;
    uint64_t lit_samples;
    uint32_t lit_row;          /* the last of this frame that had one, or 0 */
    bool stranded;             /* a frame ended in empty rows, with harmed ones left in the array */
    uint64_t measured_samples; /* that had windows */

    /* The first frame. */
    uint32_t width; /* of its longest row */
    uint32_t height;
    uint64_t stored;
    uint64_t room;
    struct ccdtg_stored_sample {
        uint16_t code;
        bool begins_row;
    } * samples; /* the caller frees them */
    bool overflowed;
};

/* `spec` may be NULL, and then so is `sensor`. */
void ccdtg_video_init(struct ccdtg_video *video, const struct ccdtg_controller_program *program,
                      const struct ccdtg_sensor_spec *spec, struct ccdtg_sensor *sensor,
                      uint64_t levels);
void ccdtg_video_finish(struct ccdtg_video *video, ccdtg_ps now_ps);

/* Short rows are filled up with 0. The caller frees the picture on success. */
bool ccdtg_video_picture(const struct ccdtg_video *video, struct ccdtg_picture *picture,
                         struct ccdtg_error *error);

#endif
