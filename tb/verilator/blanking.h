/* Remembers what the core did in stretches of short steps that give no sample, such as those
 * between two rows. When it stands again as it did at the start of one, it need not run: the same
 * words would come, and leave it in the same state. It may differ only in the samples that have
 * left it, and in its count of lines. */
#ifndef CCDTG_VERILATOR_BLANKING_H
#define CCDTG_VERILATOR_BLANKING_H

#include "patterns.h"

enum { CCDTG_BLANKING_CLOCKS = 1024, CCDTG_BLANKING_CHANGES = 128, CCDTG_BLANKINGS = 8 };

struct ccdtg_blanking {
    size_t clocks;  /* 0 if it holds nothing */
    uint64_t moves; /* as in the patterns when it was recorded */
    uint32_t lines;
    const struct ccdtg_pattern *patterns[CCDTG_BLANKING_CLOCKS];
    size_t change_count;
    struct ccdtg_blanking_change {
        uint32_t offset;
        unsigned char value;
    } changes[CCDTG_BLANKING_CHANGES];
    unsigned char *before; /* the core's state */
};

struct ccdtg_blankings {
    const struct ccdtg_bench *bench;
    size_t newest;
    uint32_t first_repeats; /* of the one that is being recorded */
    struct ccdtg_blanking kept[CCDTG_BLANKINGS];
};

/* The sequencer compares its count of lines only with zero, so above this all counts act alike. */
enum { CCDTG_BLANKING_MIN_REPEATS = 2 };

/* `blankings` must be all zero. False if memory ran out, or if the bench cannot tell its data. */
bool ccdtg_blankings_init(struct ccdtg_blankings *blankings, const struct ccdtg_bench *bench);
void ccdtg_blankings_free(struct ccdtg_blankings *blankings);

/* One of at most so many clocks that began as the core stands now, or NULL. The core is then put
 * at its end, and the caller plays its patterns. */
const struct ccdtg_blanking *ccdtg_blankings_replay(struct ccdtg_blankings *blankings,
                                                    uint64_t moves, uint64_t tail,
                                                    uint64_t max_clocks);

/* Between these two the caller runs the core, with no sample, and fills in the patterns. */
struct ccdtg_blanking *ccdtg_blankings_begin(struct ccdtg_blankings *blankings, uint64_t moves);
void ccdtg_blankings_end(struct ccdtg_blankings *blankings, size_t clocks);

#endif
