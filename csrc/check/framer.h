/* Makes pictures from a trace alone. The sensor model knows which element stood at its output when
 * the front end held a level, and so where that level's code belongs.
 *
 * Which lines a host would keep is not in the pins. So the trace is played twice: first to scout
 * for its last whole frames, in which the last line for each row counts, and then to keep those. */
#ifndef CCDTG_CHECK_FRAMER_H
#define CCDTG_CHECK_FRAMER_H

#include "check/lines.h"
#include "plan/plan.h"

struct ccdtg_kept_frame {
    uint32_t index;
    const struct ccdtg_picture *picture;
    ccdtg_ps end_ps;
    const uint16_t *registers; /* the chip's, at its first sample */
    bool rewritten;            /* a serial frame changed one before its last sample */
};

typedef void ccdtg_picture_sink(void *context, const struct ccdtg_kept_frame *frame);

struct ccdtg_scouted {
    uint32_t frames;                /* that will be kept: at most run.frames */
    uint32_t most_rows;             /* that any frame got */
    uint64_t first_line;            /* the number of the first line that will be kept */
    struct ccdtg_light_times light; /* of those frames */
};

struct ccdtg_framer;

/* The scenario and the plan must outlive it. It begins by scouting. */
struct ccdtg_framer *ccdtg_framer_create(const struct ccdtg_scenario *scenario,
                                         const struct ccdtg_plan *plan, struct ccdtg_error *error);
void ccdtg_framer_destroy(struct ccdtg_framer *framer);

/* Whether the two plans put each sample in the same place. */
bool ccdtg_same_wiring(const struct ccdtg_plan *first, const struct ccdtg_plan *second);

/* Ends the scouting. */
struct ccdtg_scouted ccdtg_framer_keep(struct ccdtg_framer *framer, ccdtg_picture_sink *sink,
                                       void *context);

/* The front end holds the video level of an input. Returns whether that sample is kept. */
bool ccdtg_framer_hold(struct ccdtg_framer *framer, const struct ccdtg_lines *lines,
                       const struct ccdtg_afe *chip, unsigned input, ccdtg_ps now_ps);
/* Where a level that the chip holds belongs in a row of the picture. */
struct ccdtg_sample_place {
    uint32_t line;
    uint32_t slot;          /* among the row's samples */
    uint32_t slots;         /* in the row; 0 if the level has no place in it */
    uint32_t slots_a_cycle; /* that the chip holds at one instant */
    uint32_t row;           /* among the lines that make a frame */
    uint32_t rows;
};

struct ccdtg_sample_place ccdtg_framer_place(const struct ccdtg_framer *framer,
                                             const struct ccdtg_lines *lines, unsigned input,
                                             ccdtg_ps now_ps);

/* A serial frame has changed a register. */
void ccdtg_framer_rewrite(struct ccdtg_framer *framer);
void ccdtg_framer_code(struct ccdtg_framer *framer, unsigned channel, uint16_t code,
                       ccdtg_ps held_ps);

/* Delivers the last picture. */
void ccdtg_framer_flush(struct ccdtg_framer *framer);

#endif
