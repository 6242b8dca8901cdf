/* What whoever skips a wait does with copies of the state. Models need only state.h. */
#ifndef CCDTG_MODEL_STATE_COPY_H
#define CCDTG_MODEL_STATE_COPY_H

#include "base/time.h"
#include "model/state.h"

enum {
    CCDTG_STATE_BLOCKS = 48,
    CCDTG_STATE_RINGS = 48,
    CCDTG_STATE_COUNTS = 512,
    CCDTG_STATE_LEVELS = 32,
    CCDTG_STATE_STREAMS = 64,
};

/* All zero is empty. Offsets are in bytes, into `raw` and `shape`. */
struct ccdtg_state {
    bool spoilt; /* it ran out of room or was wrongly described, and repeats no other */
    size_t size;
    size_t room;
    unsigned char *raw;   /* the blocks as they stood, each padded to whole words */
    unsigned char *shape; /* the same with rings turned to their start, and without the rest */
    void *bulk;
    size_t bulk_size;

    size_t block_count;
    size_t ring_count;
    size_t count_count;
    size_t level_count;
    struct ccdtg_state_block {
        const char *name;
        unsigned char *start;
        size_t size;
        size_t offset;
    } blocks[CCDTG_STATE_BLOCKS];
    struct ccdtg_state_ring {
        size_t offset;
        size_t size;
        size_t turn; /* the offset of its position's element in it */
    } rings[CCDTG_STATE_RINGS];
    struct ccdtg_state_count {
        void *at;
        size_t size;
        uint64_t value;
    } counts[CCDTG_STATE_COUNTS];
    double *levels[CCDTG_STATE_LEVELS];
};

/* A copy is made by describing the state between these two. */
void ccdtg_state_begin(struct ccdtg_state *state);
void ccdtg_state_end(struct ccdtg_state *state);
void ccdtg_state_free(struct ccdtg_state *state);

/* Puts the blocks back as they stood. */
void ccdtg_state_restore(const struct ccdtg_state *state);

/* Where two copies first fail to repeat. */
struct ccdtg_state_place {
    const char *block;
    size_t offset;
};

/* Whether `later` repeats `earlier` after span_ps, apart from counts and levels. */
bool ccdtg_state_repeats(const struct ccdtg_state *earlier, const struct ccdtg_state *later,
                         ccdtg_ps span_ps, struct ccdtg_state_place *place);

/* How far a count moved between two copies that repeat. */
int64_t ccdtg_state_count_step(const struct ccdtg_state *earlier, const struct ccdtg_state *later,
                               size_t index);

/* For a state that stands as in `later`. Moves the counts on by `cycles` times what they moved from
 * `earlier`, and the time stamps that moved by span_ps. */
void ccdtg_state_advance(const struct ccdtg_state *earlier, const struct ccdtg_state *later,
                         uint64_t cycles, ccdtg_ps span_ps);

/* The noise streams that were drawn from, and how far each moved. */
struct ccdtg_state_draws {
    size_t count;
    struct ccdtg_state_stream {
        unsigned char *at;
        uint64_t step;
    } streams[CCDTG_STATE_STREAMS];
};

/* Winds each stream that has given up to `most_draws` since this copy back to it. */
void ccdtg_state_rewind_noise(const struct ccdtg_state *state, uint64_t most_draws,
                              struct ccdtg_state_draws *draws);
/* Winds the streams on, as if those draws were made so many times. */
void ccdtg_state_redraw(const struct ccdtg_state_draws *draws, uint64_t times);

#endif
