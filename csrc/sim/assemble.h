/* Makes pictures from the beats of the video stream. */
#ifndef CCDTG_SIM_ASSEMBLE_H
#define CCDTG_SIM_ASSEMBLE_H

#include "frame/layout.h"
#include "sim/engine.h"

struct ccdtg_assembler {
    struct ccdtg_planned_frame frame;
    struct ccdtg_picture picture;
    uint32_t phases; /* samples in a pixel of the stream */
    uint32_t period; /* samples after which the same row of the picture comes again */
    /* Where each sample of that period in each stream row goes; NULL for those that only realign
     * colours or staggered elements. */
    uint16_t **rows;
    uint16_t *stream; /* for ccdtg_assembler_sort(), or NULL */
    uint32_t x;       /* in samples */
    uint32_t row;
    uint64_t received;
    bool misshapen; /* a row ended early or late, or the stream broke off and went on */
};

bool ccdtg_assembler_create(struct ccdtg_assembler *assembler,
                            const struct ccdtg_planned_frame *frame, uint16_t full_scale,
                            struct ccdtg_error *error);
/* The same, with room at `stream` for so many samples as they come, a whole frame's or more. That
 * is mostly the picture's own memory. */
bool ccdtg_assembler_create_with_stream(struct ccdtg_assembler *assembler,
                                        const struct ccdtg_planned_frame *frame,
                                        uint16_t full_scale, size_t samples,
                                        struct ccdtg_error *error);
void ccdtg_assembler_free(struct ccdtg_assembler *assembler);

/* Starts on an empty picture. */
void ccdtg_assembler_begin(struct ccdtg_assembler *assembler);

/* Takes beats until the frame is full or the next one starts, and returns how many it took. */
size_t ccdtg_assembler_take(struct ccdtg_assembler *assembler, const struct ccdtg_beat *beats,
                            size_t count);

/* Makes the picture from a whole frame at `stream`, which it uses up. */
void ccdtg_assembler_sort(const struct ccdtg_assembler *assembler);

static inline bool ccdtg_assembler_full(const struct ccdtg_assembler *assembler) {
    return assembler->row == assembler->frame.stream_rows;
}

#endif
