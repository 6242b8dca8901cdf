/* A copy of a simulation's state, from which a wait is seen to repeat itself and is skipped.
 *
 * The owners of the state describe it as blocks of bytes. Two copies repeat if each 64-bit word is
 * the same in both, or is a time stamp that has moved on by the time between them. Any other change
 * stops the skip, so a model that says too little is slow and never wrong. A model therefore
 * describes only what goes on changing in a wait without changing what the model does:
 *
 *     static void describe(struct ccdtg_afe *afe, struct ccdtg_state *state) {
 *         struct chip *const chip = (struct chip *)afe;
 *         CCDTG_STATE_RING(state, chip->codes, chip->pixel);
 *         CCDTG_STATE_COUNT(state, chip->clamp_pixels);
 *     }
 *
 * It is asked again for each copy, so what it says may depend on the state. Noise streams and
 * tallies need no word. */
#ifndef CCDTG_MODEL_STATE_H
#define CCDTG_MODEL_STATE_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

struct ccdtg_state;

/* Adds memory to the state. It must be aligned for 64-bit words. The calls below name its parts. */
void ccdtg_state_block(struct ccdtg_state *state, const char *name, void *start, size_t size);

/* An integer of 32 or 64 bits that only counts. Its value may be read when the wait is over, but
 * must decide nothing until then. */
#define CCDTG_STATE_COUNT(state, count) ccdtg_state_count(state, &(count), sizeof(count))
void ccdtg_state_count(struct ccdtg_state *state, void *count, size_t size);

/* An array that is indexed modulo its length, around a uint32_t that serves nothing else. A skip
 * leaves that position where it was. */
#define CCDTG_STATE_RING(state, array, position)                                                   \
    ccdtg_state_ring(state, array, sizeof(array)[0], CCDTG_COUNT(array), &(position))
void ccdtg_state_ring(struct ccdtg_state *state, void *array, size_t element_size, size_t length,
                      const uint32_t *position);

/* A second position in a ring, of which only the distance from the first matters. */
void ccdtg_state_follower(struct ccdtg_state *state, const uint32_t *follower, uint32_t position);

/* A level that creeps in a straight line or settles exponentially, as a capacitor's voltage does.
 * It must not depend on an OB clamp. */
void ccdtg_state_level(struct ccdtg_state *state, double *level);

/* Bytes that decide nothing. A skip leaves them as they are. */
#define CCDTG_STATE_IGNORE(state, object) ccdtg_state_ignore(state, &(object), sizeof(object))
void ccdtg_state_ignore(struct ccdtg_state *state, const void *start, size_t size);

/* An assignment of a whole struct may fill its padding with anything: that between two members,
 * and that after the last. */
#define CCDTG_STATE_HOLE(state, member, next)                                                      \
    ccdtg_state_ignore(state, &(member) + 1,                                                       \
                       (size_t)((const char *)&(next) - (const char *)(&(member) + 1)))
#define CCDTG_STATE_PADDING(state, object, last)                                                   \
    ccdtg_state_ignore(                                                                            \
        state, &(object).last + 1,                                                                 \
        (size_t)((const char *)(&(object) + 1) - (const char *)(&(object).last + 1)))

/* Names the one large array, which must not change at all and so is not copied each time. */
void ccdtg_state_bulk(struct ccdtg_state *state, void *start, size_t size);

#endif
