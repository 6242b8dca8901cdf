/* What the files of the FST reader share. Every size in a file is checked before it is used. */
#ifndef CCDTG_WAVE_READ_FST_H
#define CCDTG_WAVE_READ_FST_H

#include "wave/fst_layout.h"
#include "wave/read/format.h"

/* Bytes in memory, taken from the front. Taking too many gives zeros, and makes it `bad`. */
struct ccdtg_fst_bytes {
    uint8_t *memory; /* to be freed */
    const uint8_t *at;
    size_t left;
    bool bad;
};

/* A stretch of the file. */
struct ccdtg_fst_extent {
    uint64_t at;
    uint64_t size;
};

struct ccdtg_fst_chain {
    struct ccdtg_fst_bytes bytes;
    uint32_t net;
    uint64_t place; /* of its next change, in the table of times */
    unsigned flags; /* of that change */
};

struct ccdtg_fst_changes {
    uint64_t ticks; /* at `place` */
    uint64_t place;
    uint64_t places;
    struct ccdtg_fst_bytes times;
    struct ccdtg_fst_bytes frame; /* first values, if the first block has its own time for them */
    uint64_t frame_ticks;
    uint32_t frame_net;
    uint32_t frame_nets;
    struct ccdtg_fst_chain *chains; /* the watched ones, as a heap with the earliest first */
    size_t chain_count;
    char *digits; /* room for the widest net */
};

struct ccdtg_fst {
    int descriptor;
    uint32_t *widths; /* by net, as in the geometry */
    uint32_t nets;
    bool reals_swapped;
    struct ccdtg_fst_changes changes;
};

/* fst_bytes.c */
const uint8_t *ccdtg_fst_take(struct ccdtg_fst_bytes *bytes, uint64_t size); /* or NULL */
uint8_t ccdtg_fst_byte(struct ccdtg_fst_bytes *bytes);
uint64_t ccdtg_fst_fixed(struct ccdtg_fst_bytes *bytes);
uint64_t ccdtg_fst_varint(struct ccdtg_fst_bytes *bytes);
const char *ccdtg_fst_text(struct ccdtg_fst_bytes *bytes);
double ccdtg_fst_real(struct ccdtg_fst_bytes *bytes, bool swapped);
struct ccdtg_fst_bytes ccdtg_fst_load(int descriptor, struct ccdtg_fst_extent extent);
/* Puts exactly `size` unpacked bytes in the place of what is left. */
void ccdtg_fst_unpack(struct ccdtg_fst_bytes *bytes, enum ccdtg_fst_packing packing, uint64_t size);
/* The same for a table, which is packed with zlib unless it has its full size. */
void ccdtg_fst_unpack_table(struct ccdtg_fst_bytes *bytes, uint64_t size);
void ccdtg_fst_free(struct ccdtg_fst_bytes *bytes);

/* fst_changes.c. False means damage. */
bool ccdtg_fst_load_changes(struct ccdtg_fst *fst, const bool *watched, uint8_t type,
                            struct ccdtg_fst_extent block, bool first);
/* The next change's time, or the block's last time once it has no more. */
bool ccdtg_fst_peek(struct ccdtg_fst *fst, const bool *watched, bool *more, uint64_t *ticks);
/* Takes the change that the last peek found. Sets all but the event's time. */
bool ccdtg_fst_take_change(struct ccdtg_fst *fst, struct ccdtg_trace_event *event);
void ccdtg_fst_drop_changes(struct ccdtg_fst_changes *changes);

#endif
