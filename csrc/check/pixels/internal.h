/* What the files of this folder share. */
#ifndef CCDTG_CHECK_PIXELS_INTERNAL_H
#define CCDTG_CHECK_PIXELS_INTERNAL_H

#include "check/pixels/pixels.h"
#include "check/pixels/samples.h"

enum {
    RECENT = 32,     /* words, and so the longest delay that is tried */
    HOLDS = 128,     /* more than any pipeline has, for all its inputs */
    MOST_PHASES = 3, /* a design may send the channels of a pixel at once */
};

struct word {
    ccdtg_ps from_ps;
    struct ccdtg_word made;
    struct ccdtg_sample_place place;
};

/* How a sample is made from a word and the one before it. */
struct assembly {
    enum { EARLIER_HIGH, ONE_WORD, LATER_HIGH, JOINS } join;
    int shift; /* to the left */
    bool complement;
};

struct reading {
    struct assembly assembly;
    ccdtg_ps delays_ps[MOST_PHASES];
};

struct ccdtg_pixels {
    const struct ccdtg_trace_request *request;
    struct ccdtg_samples samples;
    struct hold {
        ccdtg_ps time_ps;
        unsigned input;
        struct ccdtg_sample_place place;
    } holds[HOLDS];
    size_t hold_count;
    uint32_t launches;
    /* The words that some sample may have come from, and when each is in the middle of its time. */
    struct word *words;
    struct ccdtg_samples values;
    size_t room;
    size_t needed;      /* of those, the ones that stay */
    size_t next_sample; /* the first that is later than the last word */
    bool out_of_memory;
    uint32_t word_bits;
    bool halves;
    uint32_t phases;
    struct ccdtg_tally tallies[CCDTG_PIXELS_RULES];
};

/* The index of the word that stood on the bus then, or 0 if no whole code had come from a level. */
size_t ccdtg_word_at(const struct ccdtg_pixels *pixels, ccdtg_ps time_ps);
/* The same for the sample of this index. */
size_t ccdtg_source_of(const struct ccdtg_pixels *pixels, const struct reading *reading,
                       size_t sample);

/* The readings have the shortest and the longest delays that explain the samples. What cannot be
 * told goes into `doubt`. */
void ccdtg_judge_places(struct ccdtg_pixels *pixels, const struct reading readings[2],
                        struct ccdtg_trace_findings *findings, struct ccdtg_error *doubt);

#endif
