#include "base/noise.h"
#include "model/state_copy.h"

#include <stdlib.h>
#include <string.h>

enum { WORD = sizeof(uint64_t) };

/* Times this, a number of steps of a noise stream gives that number. */
#define NOISE_STEP_INVERSE UINT64_C(0xf1de83e19937733d)
_Static_assert((CCDTG_NOISE_STEP * NOISE_STEP_INVERSE) == 1, "they are inverses modulo 2^64");

static uint64_t word_at(const unsigned char *at) {
    uint64_t word;
    memcpy(&word, at, WORD);
    return word;
}

static void add_to_word(unsigned char *at, uint64_t step) {
    const uint64_t word = word_at(at) + step;
    memcpy(at, &word, WORD);
}

void ccdtg_state_begin(struct ccdtg_state *state) {
    state->spoilt = false;
    state->size = state->bulk_size = 0;
    state->block_count = state->ring_count = state->count_count = state->level_count = 0;
}

void ccdtg_state_free(struct ccdtg_state *state) {
    free(state->raw);
    free(state->shape);
    state->raw = state->shape = NULL;
    state->room = 0;
}

static bool require(struct ccdtg_state *state, bool condition) {
    state->spoilt |= !condition;
    return !state->spoilt;
}

static bool grow(unsigned char **bytes, size_t size) {
    unsigned char *const grown = realloc(*bytes, size);
    *bytes = grown != NULL ? grown : *bytes;
    return grown != NULL;
}

void ccdtg_state_block(struct ccdtg_state *state, const char *name, void *start, size_t size) {
    const size_t offset = state->size;
    const size_t end = offset + (size + WORD - 1) / WORD * WORD;
    if (2 * end > state->room &&
        require(state, grow(&state->raw, 2 * end) && grow(&state->shape, 2 * end))) {
        state->room = 2 * end;
    }
    if (size == 0 || !require(state, state->block_count < CCDTG_STATE_BLOCKS)) {
        return;
    }
    state->blocks[state->block_count++] = (struct ccdtg_state_block){name, start, size, offset};
    state->size = end;
    memset(state->raw + end - WORD, 0, WORD);
    memcpy(state->raw + offset, start, size);
    memcpy(state->shape + offset, state->raw + offset, end - offset);
}

/* These bytes' place in the shape, or NULL. */
static unsigned char *shape_of(struct ccdtg_state *state, const void *start, size_t size) {
    for (size_t i = state->block_count; i-- > 0 && !state->spoilt;) {
        const struct ccdtg_state_block *const block = &state->blocks[i];
        const uintptr_t within = (uintptr_t)start - (uintptr_t)block->start;
        if (within <= block->size && size <= block->size - within) {
            return state->shape + block->offset + within;
        }
    }
    state->spoilt = true;
    return NULL;
}

void ccdtg_state_ignore(struct ccdtg_state *state, const void *start, size_t size) {
    unsigned char *const shape = shape_of(state, start, size);
    if (shape != NULL) {
        memset(shape, 0, size);
    }
}

void ccdtg_state_count(struct ccdtg_state *state, void *count, size_t size) {
    ccdtg_state_ignore(state, count, size);
    if (require(state, state->count_count < CCDTG_STATE_COUNTS &&
                           (size == sizeof(uint32_t) || size == sizeof(uint64_t)))) {
        state->counts[state->count_count++] = (struct ccdtg_state_count){
            count, size, size == sizeof(uint32_t) ? *(uint32_t *)count : *(uint64_t *)count};
    }
}

void ccdtg_state_ring(struct ccdtg_state *state, void *array, size_t element_size, size_t length,
                      const uint32_t *position) {
    CCDTG_STATE_IGNORE(state, *position);
    const unsigned char *const shape = shape_of(state, array, element_size * length);
    if (require(state, state->ring_count < CCDTG_STATE_RINGS)) {
        state->rings[state->ring_count++] =
            (struct ccdtg_state_ring){(size_t)(shape - state->shape), element_size * length,
                                      element_size * (*position % length)};
    }
}

void ccdtg_state_follower(struct ccdtg_state *state, const uint32_t *follower, uint32_t position) {
    const uint32_t distance = position - *follower;
    unsigned char *const shape = shape_of(state, follower, sizeof distance);
    if (shape != NULL) {
        memcpy(shape, &distance, sizeof distance);
    }
}

void ccdtg_state_level(struct ccdtg_state *state, double *level) {
    CCDTG_STATE_IGNORE(state, *level);
    if (require(state, state->level_count < CCDTG_STATE_LEVELS)) {
        state->levels[state->level_count++] = level;
    }
}

void ccdtg_state_bulk(struct ccdtg_state *state, void *start, size_t size) {
    if (require(state, state->bulk_size == 0)) {
        state->bulk = start;
        state->bulk_size = size;
    }
}

void ccdtg_state_end(struct ccdtg_state *state) {
    /* There is as much room again after the shape. */
    for (size_t i = 0; i < state->ring_count; i++) {
        const struct ccdtg_state_ring *const ring = &state->rings[i];
        unsigned char *const start = state->shape + ring->offset;
        unsigned char *const spare = state->shape + state->size;
        memcpy(spare, start, ring->turn);
        memmove(start, start + ring->turn, ring->size - ring->turn);
        memcpy(start + ring->size - ring->turn, spare, ring->turn);
    }
}

void ccdtg_state_restore(const struct ccdtg_state *state) {
    for (size_t i = 0; i < state->block_count; i++) {
        const struct ccdtg_state_block *const block = &state->blocks[i];
        memcpy(block->start, state->raw + block->offset, block->size);
    }
}

static bool described_alike(const struct ccdtg_state *a, const struct ccdtg_state *b) {
    bool alike = !a->spoilt && !b->spoilt && a->block_count == b->block_count &&
                 a->ring_count == b->ring_count && a->count_count == b->count_count &&
                 a->level_count == b->level_count;
    for (size_t i = 0; alike && i < a->block_count; i++) {
        alike = a->blocks[i].start == b->blocks[i].start && a->blocks[i].size == b->blocks[i].size;
    }
    for (size_t i = 0; alike && i < a->count_count; i++) {
        alike = a->counts[i].at == b->counts[i].at;
    }
    return alike;
}

bool ccdtg_state_repeats(const struct ccdtg_state *earlier, const struct ccdtg_state *later,
                         ccdtg_ps span_ps, struct ccdtg_state_place *place) {
    *place = (struct ccdtg_state_place){"the description", 0};
    if (!described_alike(earlier, later)) {
        return false;
    }
    for (size_t i = 0; i < later->block_count; i++) {
        const struct ccdtg_state_block *const block = &later->blocks[i];
        for (size_t at = block->offset; at < block->offset + block->size; at += WORD) {
            const uint64_t step = word_at(later->shape + at) - word_at(earlier->shape + at);
            if (step != 0 && step != (uint64_t)span_ps) {
                *place = (struct ccdtg_state_place){block->name, at - block->offset};
                return false;
            }
        }
    }
    return true;
}

int64_t ccdtg_state_count_step(const struct ccdtg_state *earlier, const struct ccdtg_state *later,
                               size_t index) {
    const uint64_t step = later->counts[index].value - earlier->counts[index].value;
    return later->counts[index].size == sizeof(uint32_t) ? (int32_t)step : (int64_t)step;
}

/* Where the byte at this offset of the shape is in `raw`. */
static size_t unturned(const struct ccdtg_state *state, size_t offset) {
    for (size_t i = 0; i < state->ring_count; i++) {
        const struct ccdtg_state_ring *const ring = &state->rings[i];
        if (offset - ring->offset < ring->size) {
            return ring->offset + (offset - ring->offset + ring->turn) % ring->size;
        }
    }
    return offset;
}

void ccdtg_state_advance(const struct ccdtg_state *earlier, const struct ccdtg_state *later,
                         uint64_t cycles, ccdtg_ps span_ps) {
    for (size_t i = 0; i < later->block_count; i++) {
        const struct ccdtg_state_block *const block = &later->blocks[i];
        for (size_t at = block->offset; at + WORD <= block->offset + block->size; at += WORD) {
            if (word_at(later->shape + at) != word_at(earlier->shape + at)) {
                add_to_word(block->start + (unturned(later, at) - block->offset),
                            (uint64_t)span_ps);
            }
        }
    }
    for (size_t i = 0; i < later->count_count; i++) {
        const struct ccdtg_state_count *const count = &later->counts[i];
        const uint64_t value =
            count->value + (uint64_t)ccdtg_state_count_step(earlier, later, i) * cycles;
        if (count->size == sizeof(uint32_t)) {
            *(uint32_t *)count->at = (uint32_t)value;
        } else {
            *(uint64_t *)count->at = value;
        }
    }
}

/* A stream is known by how it moves: any other word does so by a chance of most_draws in 2^64. */
void ccdtg_state_rewind_noise(const struct ccdtg_state *state, uint64_t most_draws,
                              struct ccdtg_state_draws *draws) {
    draws->count = 0;
    for (size_t i = 0; i < state->block_count; i++) {
        const struct ccdtg_state_block *const block = &state->blocks[i];
        for (size_t at = 0; at + WORD <= block->size; at += WORD) {
            unsigned char *const word = block->start + at;
            const uint64_t step = word_at(word) - word_at(state->raw + block->offset + at);
            if (step * NOISE_STEP_INVERSE - 1 < most_draws && draws->count < CCDTG_STATE_STREAMS) {
                draws->streams[draws->count++] = (struct ccdtg_state_stream){word, step};
                add_to_word(word, -step);
            }
        }
    }
}

void ccdtg_state_redraw(const struct ccdtg_state_draws *draws, uint64_t times) {
    for (size_t i = 0; i < draws->count; i++) {
        add_to_word(draws->streams[i].at, draws->streams[i].step * times);
    }
}
