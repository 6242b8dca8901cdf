#include "blanking.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK_BYTES = 64 };

bool ccdtg_blankings_init(struct ccdtg_blankings *blankings, const struct ccdtg_bench *bench) {
    bool ready = bench->repeats_left != NULL;
    for (size_t i = 0; i < CCDTG_BENCH_DATA; i++) {
        ready = ready && bench->data[i].start != NULL;
    }
    for (size_t i = 0; ready && i < CCDTG_BLANKINGS; i++) {
        blankings->kept[i].before = malloc(bench->state_size);
        ready = blankings->kept[i].before != NULL;
    }
    blankings->bench = ready ? bench : NULL;
    return ready;
}

void ccdtg_blankings_free(struct ccdtg_blankings *blankings) {
    for (size_t i = 0; i < CCDTG_BLANKINGS; i++) {
        free(blankings->kept[i].before);
    }
}

static void copy_in(const struct ccdtg_bench *bench, unsigned char *copy, const void *start,
                    size_t size) {
    memcpy(copy + ((const unsigned char *)start - (const unsigned char *)bench->state), start,
           size);
}

/* Makes a copy of the state agree with the core in what may differ. */
static void excuse(const struct ccdtg_bench *bench, unsigned char *copy) {
    for (size_t i = 0; i < CCDTG_BENCH_DATA; i++) {
        copy_in(bench, copy, bench->data[i].start, bench->data[i].size);
    }
    copy_in(bench, copy, bench->repeats_left, sizeof *bench->repeats_left);
}

const struct ccdtg_blanking *ccdtg_blankings_replay(struct ccdtg_blankings *blankings,
                                                    uint64_t moves, uint64_t tail,
                                                    uint64_t max_clocks) {
    const struct ccdtg_bench *const bench = blankings->bench;
    for (size_t age = 0; age < CCDTG_BLANKINGS; age++) {
        const struct ccdtg_blanking *const blanking =
            &blankings->kept[(blankings->newest - age) % CCDTG_BLANKINGS];
        if (blanking->clocks == 0 || blanking->clocks > max_clocks || blanking->moves != moves ||
            blanking->patterns[0]->tail != tail ||
            *bench->repeats_left < blanking->lines + CCDTG_BLANKING_MIN_REPEATS) {
            continue;
        }
        excuse(bench, blanking->before);
        if (memcmp(blanking->before, bench->state, bench->state_size) == 0) {
            for (size_t i = 0; i < blanking->change_count; i++) {
                ((unsigned char *)bench->state)[blanking->changes[i].offset] =
                    blanking->changes[i].value;
            }
            *bench->repeats_left -= blanking->lines;
            return blanking;
        }
    }
    return NULL;
}

struct ccdtg_blanking *ccdtg_blankings_begin(struct ccdtg_blankings *blankings, uint64_t moves) {
    struct ccdtg_blanking *const blanking = &blankings->kept[++blankings->newest % CCDTG_BLANKINGS];
    blanking->clocks = 0;
    blanking->moves = moves;
    blankings->first_repeats = *blankings->bench->repeats_left;
    memcpy(blanking->before, blankings->bench->state, blankings->bench->state_size);
    return blanking;
}

void ccdtg_blankings_end(struct ccdtg_blankings *blankings, size_t clocks) {
    const struct ccdtg_bench *const bench = blankings->bench;
    const unsigned char *const after = bench->state;
    struct ccdtg_blanking *const blanking = &blankings->kept[blankings->newest % CCDTG_BLANKINGS];
    blanking->lines = blankings->first_repeats - *bench->repeats_left;
    blanking->change_count = 0;
    excuse(bench, blanking->before);
    for (size_t chunk = 0; chunk < bench->state_size; chunk += CHUNK_BYTES) {
        const size_t left = bench->state_size - chunk;
        const size_t size = left < CHUNK_BYTES ? left : CHUNK_BYTES;
        if (memcmp(blanking->before + chunk, after + chunk, size) == 0) {
            continue;
        }
        for (size_t at = chunk; at < chunk + size; at++) {
            if (blanking->before[at] == after[at]) {
                continue;
            }
            if (blanking->change_count == CCDTG_BLANKING_CHANGES) {
                return;
            }
            blanking->changes[blanking->change_count++] =
                (struct ccdtg_blanking_change){(uint32_t)at, after[at]};
        }
    }
    blanking->clocks = clocks;
}
